"""The exact method with segments, where price bands break the compact model's flow structure.

Column generation gives a bound z and duals. From there, two routes lead to a proof.

- The compact model holds each offer's mean price in its band, so it is a relaxation, and pricing
  gives it cuts. If its bunches split into packages that each fit, the plan meets its bound.
- A plan that uses a package with reduced cost c earns at most z + c, so only packages within the
  gap can improve on the best plan. If all of those can be listed, a MIP over them settles it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, islice

import numpy as np

from ptc_teach.colgen import integer, scip
from ptc_teach.colgen.loop import ColumnGeneration, Hook
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.tours import bands, sorting
from ptc_teach.tours.balancing import balanced
from ptc_teach.tours.compact import CompactModel, Result, too_large
from ptc_teach.tours.greedy import greedy_above
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.rules import Offer, Rules

Stock = Counter[Column]  # a plan: how many of each package to sell

MOST_TRIES = 50  # in one turn, for each unit of effort, so that a turn ends whatever the clock says
MOST_LISTED = 320_000
MOST_UNLISTED = 1500  # of a list that could not be finished
BATCH = 10  # each offer's packages are listed so many at a time, in turn


def solve(rules: Rules, clock: Clock, on_step: Hook | Iterable[Hook] | None = None) -> Result:
    """The optimum or, at the time limit, the best plan so far."""
    if clock.expired and too_large(rules):  # even setting up the master would take a second
        return Result(greedy_above(rules, 0.0, clock), rules.ceiling)
    model = IMP(rules.region).under(rules)
    run = ColumnGeneration(model, on_step=on_step)
    root = last_step(run, clock.part(0.7))
    search = _Search(model, root, clock)
    with clock.within_limit(), scip.failure_noted(clock), scip.pricing_within(clock):
        if root.status == "optimal":
            search.close_the_gap()
        elif not clock.expired:
            search.solve_over(list(run.columns), Counter(), clock)
    sales = model.sales(search.best.items())
    if not integer.reaches(_value(search.best), search.bound, 1):
        sales = greedy_above(rules, _value(search.best), clock) or sales
    if root.status == "time limit":
        clock.use_up()  # what is left is too little to go on with
    return Result(sales, search.bound)


def last_step(run: ColumnGeneration, clock: Clock) -> Step:
    """Run within the clock. There is a step even if Ctrl-C comes while the master is built."""
    with clock.interruptible():
        return run.run(clock, progress=False)
    return run.run(clock, progress=False)


class _Search:
    """The ``best`` plan and the ``bound``, and three ways to bring them together.

    ``root`` is the last step of column generation, with the value z and the optimal duals.
    """

    def __init__(self, model: IMP, root: Step, clock: Clock) -> None:
        self.model = model
        self.rules = model.rules
        self.root = root
        self.clock = clock
        self.bound = integer.rounded_bound(root.bound, 1, model.grain)
        self.best = _rounded(root)
        self.cuts: list[tuple[Offer, Floats, float]] = []
        self.random = np.random.default_rng(0)

    @property
    def over(self) -> bool:
        self.clock.report(f"best {_value(self.best):,.0f}, bound {self.bound:,.0f}")
        stopped = self.clock.expired or self.clock.solver_failed
        return stopped or integer.reaches(_value(self.best), self.bound, 1)

    def close_the_gap(self) -> None:
        """Take turns at a better plan, the list and the compact model, trying harder each time."""
        clock = self.clock
        if too_large(self.rules) or not listable(self.rules):
            self.solve_over(list(self.root.columns), Counter(), clock)
            return
        self.complete(Counter(), 300, clock.part(0.1, most=0.5))
        effort = 1
        while not self.over:
            # A better plan: take a few tourists out of the best one, and fill their places anew.
            for _ in self.tries(effort, seconds=0.5 * effort):
                self.complete(self.most_of_the_best(), 500, clock.part(most=0.2 * effort))
            # A proof: choose among all packages within the gap.
            if not self.over:
                most = min(10_000 * effort, MOST_LISTED)
                self.complete(Counter(), most, clock.part(most=3 * effort))
            # A tighter bound, and perhaps a plan that meets it.
            for _ in self.tries(effort, seconds=4 * effort):
                if not self.split(1.5 * effort):
                    break
            effort *= 2

    def tries(self, effort: int, seconds: float) -> Iterator[None]:
        """One turn: it ends with its seconds, with its count of tries, or with the search."""
        turn = self.clock.part(most=seconds)
        for _ in range(MOST_TRIES * effort):
            if self.over or turn.expired:
                return
            yield

    # ----- the packages within the gap

    def most_of_the_best(self) -> Stock:
        """The best plan less a few tourists, drawn at random."""
        kept = self.best.copy()
        columns = list(self.best)
        shuffled = self.random.permutation(len(columns))
        for j in shuffled[: self.random.integers(3, 14)]:
            kept[columns[j]] -= int(self.random.integers(1, 4))
        return +kept  # without the counts of 0 or less

    def complete(self, kept: Stock, most: int, clock: Clock) -> None:
        """Fill the places that ``kept`` leaves, from the packages that could beat the best plan.

        If nothing is kept, and all of those packages are listed and searched, that is a proof.
        """
        gap = self.gap_beside(kept)
        lists = packages_within(self.left_by(kept), self.root.dual_values, gap, self.clock)
        columns, listed_all = _in_turn(list(lists), most, clock)
        if not listed_all:  # no proof will come of it, and a long list only slows the search
            columns = columns[:MOST_UNLISTED]
            if not kept:
                columns += self.root.columns
                clock = clock.part(0.4)
        searched_all = self.solve_over(columns, kept, clock)
        if listed_all and searched_all and not kept:
            self.bound = _value(self.best)

    def gap_beside(self, kept: Stock) -> float:
        """How far below 0 a package's reduced cost may lie, in a better plan that holds ``kept``.

        A plan g earns at most z + sum_q c_q g_q, and every reduced cost c_q is 0 or less.
        """
        duals = self.root.dual_values.tolist()
        z = self.root.objective
        spent = sum(n * (column.priced(duals).reduced_cost or 0) for column, n in kept.items())
        gap = z + spent - _value(self.best) + 1e-7 * z
        # A proof need only rule out the plans that are better by a whole grain.
        return gap if kept else gap - self.model.grain

    def solve_over(self, columns: list[Column], kept: Stock, clock: Clock) -> bool:
        """Add the best whole quantities of these to ``kept``. True if the search finished."""
        # The search starts from what the best plan has beyond ``kept``.
        freed = self.best - kept if kept <= self.best else Counter()
        unpriced = [column._replace(reduced_cost=None) for column in columns]
        columns = list(dict.fromkeys([*unpriced, *freed]))
        start = [freed[column] for column in columns]
        rows = self.left_by(kept).rows()
        target = self.bound - _value(kept)
        counts, finished = integer.best_counts(1, rows, columns, start, target, clock)
        added = Counter(dict(zip(columns, counts or start, strict=True)))
        self.best = max(kept + added, self.best, key=_value)
        return finished

    def left_by(self, kept: Stock) -> Rules:
        left = self.rules.rhs.astype(np.int64)
        for column, n in kept.items():
            for i, _ in column.entries:
                left[i] -= n
        limits = self.rules.limits
        places = left[: limits.size].reshape(limits.shape)
        return self.rules.with_places_left(places, buyers=left[limits.size :])

    # ----- the compact model and its cuts

    def split(self, seconds: float) -> bool:
        """Solve the compact model and split its bunches. True if one gave a cut instead."""
        if not self.cuts:
            self.add_cuts(self.model, self.root.dual_values)
        compact = CompactModel(self.rules, self.clock)
        for known in self.clock.timed(self.cuts):
            compact.add_cut(*known)
        bound = compact.solve(self.clock.part(0.5, most=seconds))
        self.bound = min(self.bound, integer.rounded_bound(bound, 1, self.model.grain))
        if self.over:
            return False
        stock = Counter[Column]()
        cut = False
        for offer, visits, tourists in compact.best(self.clock).sold:
            sales = balanced(self.rules, offer, visits, tourists, self.clock)
            stock.update({self.rules.package(offer, s.events): s.quantity for s in sales})
            if sum(sale.quantity for sale in sales) < tourists:
                cut |= self.separate(offer, visits, tourists)
        stock = _within_buyers(self.rules, stock)
        self.best = max(self.best, stock, key=_value)
        if not (cut or self.over):
            self.complete(stock, 1000, self.clock.part(most=0.5))
        return cut

    def separate(self, offer: Offer, visits: Ints, tourists: int) -> bool:
        """If not even fractions of packages make up this bunch, the duals that say so are a cut."""
        rules = self.rules
        # The same problem with the bunch's visits as its places, and only the bunch's offer.
        places = np.tile(visits, (len(rules.limits), 1))
        alone = rules.within(places, np.full(len(rules.buyers), tourists))
        # A bonus for each tourist, so that every one is worth serving.
        alone.inconvenience_cost = -1.02 * max(alone.worths) or -1.0
        alone.offers = [other for other in alone.offers if other.name == offer.name]
        if self.clock.expired:
            return False
        last = ColumnGeneration(self.model.under(alone)).run(self.clock, progress=False)
        bunch = alone.column(offer, [(e, y) for e, y in enumerate(visits.tolist()) if y], tourists)
        if last.status != "optimal" or last.objective >= bunch.cost * (1 - 1e-6):
            return False
        # An event outside the bunch had no say: give it a dual that keeps it out of any package.
        duals = last.dual_values.copy()
        of_last_tier = duals[rules.limits.size - len(visits) : rules.limits.size]
        of_last_tier[visits == 0] = 3 * offer.band[1]
        everywhere = rules.within(rules.limits, rules.buyers)
        everywhere.offers = [offer]
        self.add_cuts(self.model.under(everywhere), duals)
        return True

    def add_cuts(self, model: IMP, duals: Floats) -> None:
        """m . y <= M n, where M is the total margin of the best package that pricing finds."""
        best = {column.source: column for column in model.price(duals)}
        for offer in model.rules.offers:
            if offer.name in best:
                margins = self.rules.margins(offer, duals)
                most = sum(margins[e] for e, _ in self.rules.visits(best[offer.name]))
                self.cuts.append((offer, margins, most + 1e-9 * offer.band[1]))
            else:  # no package fits the band, so sum_e y_e <= 0
                self.cuts.append((offer, np.ones(len(self.rules.values)), 0.0))


def listable(rules: Rules) -> bool:
    """Whether the tables of ``packages_within`` fit the memory."""
    step = bands.value_step(rules)
    # The first segment's table serves all segments.
    tabled = [offer for offer in rules.offers if not offer.segment]
    return sum(bands.cells(rules, offer, step) for offer in tabled) <= bands.MOST_CELLS


def packages_within(
    rules: Rules, duals: Floats, gap: float, clock: Clock
) -> Iterator[Iterator[Column]]:
    """For each offer, its packages with a reduced cost of ``-gap`` or more."""
    step = bands.value_step(rules)
    for _, group in groupby(rules.offers, key=lambda offer: (offer.package, offer.tier)):
        offers = [offer for offer in group if rules.buyers[offer.segment or 0]]
        if not offers:
            continue
        margins = rules.margins(offers[0], duals)
        order = sorting.ranked(rules.usable[offers[0].tier], margins)
        search = bands.BandSearch(rules, offers[0], order, margins, step, clock)
        for offer in offers:
            # c = (the total margin) - overhead >= -gap
            packages = search.at_least(offer, rules.overhead(offer, duals) - gap)
            yield map(partial(rules.package, offer), packages)


def _in_turn(lists: list[Iterator[Column]], most: int, clock: Clock) -> tuple[list[Column], bool]:
    """About ``most`` packages from the heads of the lists, and whether those are all of them."""
    columns: list[Column] = []
    while lists and len(columns) < most and not clock.expired:
        unfinished = []
        for packages in lists:
            batch = list(islice(packages, BATCH))
            columns += batch
            if len(batch) == BATCH:
                unfinished.append(packages)
        lists = unfinished
    return columns, not lists


def _within_buyers(rules: Rules, stock: Stock) -> Stock:
    """The stock, less any tourists by which SCIP's tolerance has oversold a segment."""
    buyers = rules.buyers.tolist()
    kept = Counter[Column]()
    for column, n in stock.items():
        segment_row, _ = column.entries[-1]
        segment = segment_row - rules.limits.size
        kept[column] = min(n, buyers[segment])
        buyers[segment] -= kept[column]
    return +kept


def _rounded(step: Step) -> Stock:
    """A first plan: the master's solution, rounded to whole quantities that fit."""
    if not step.solved:
        return Counter()
    columns = [column._replace(reduced_cost=None) for column in step.columns + step.new_columns]
    values = [*step.values, *[0.0] * len(step.new_columns)]
    counts = integer.rounded(1, step.rows, columns, values) or [0] * len(columns)
    return +Counter(dict(zip(columns, counts, strict=True)))


def _value(stock: Stock) -> float:
    return integer.value_of(list(stock), list(stock.values()))
