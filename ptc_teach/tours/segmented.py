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

Stock = Counter[Column]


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
        if too_large(self.rules) or not listable(self.rules):
            self.solve_over(list(self.root.columns), Counter(), self.clock)
            return
        effort = 1
        self.complete(Counter(), 300, self.clock.part(0.1, most=0.5))
        while not self.over:
            turn = self.clock.part(most=0.5 * effort)
            while not (self.over or turn.expired):
                self.complete(self.most_of_the_best(), 500, self.clock.part(most=0.2 * effort))
            if not self.over:
                self.complete(Counter(), 10_000 * effort, self.clock.part(most=3 * effort))
            turn = self.clock.part(most=4 * effort)
            while not (self.over or turn.expired) and self.split(1.5 * effort):
                pass
            effort = min(2 * effort, 32)

    def split(self, seconds: float) -> bool:
        """Solve the compact model and split its bunches. True if one gave a cut instead."""
        if not self.cuts:
            self.add_cuts(self.model, self.root.dual_values)
        compact = CompactModel(self.rules, self.clock)
        for known in self.clock.timed(self.cuts):
            compact.add_cut(*known)
        bound = compact.solve(self.clock.part(0.5, most=seconds))
        self.bound = min(self.bound, integer.rounded_bound(bound, 1, self.model.grain))
        stock = Counter[Column]()
        cut = False
        for offer, visits, tourists in [] if self.over else compact.best(self.clock).sold:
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
        limits = np.tile(visits, (len(self.rules.limits), 1))
        alone = self.rules.within(limits, np.full(len(self.rules.buyers), tourists))
        # A bonus for each tourist, so that every one is worth serving.
        alone.inconvenience_cost = -1.02 * max(alone.worths) or -1.0
        alone.offers = [other for other in alone.offers if other.name == offer.name]
        if self.clock.expired:
            return False
        last = ColumnGeneration(self.model.under(alone)).run(self.clock, progress=False)
        whole = alone.column(offer, [(e, y) for e, y in enumerate(visits.tolist()) if y], tourists)
        if last.status != "optimal" or last.objective >= whole.cost * (1 - 1e-6):
            return False
        # An event outside the bunch had no say: give it a dual that keeps it out of any package.
        duals = last.dual_values.copy()
        duals[self.rules.limits.size - len(visits) + np.flatnonzero(visits == 0)] = (
            3 * offer.band[1]
        )
        everywhere = self.rules.within(self.rules.limits, self.rules.buyers)
        everywhere.offers = [offer]
        self.add_cuts(self.model.under(everywhere), duals)
        return True

    def add_cuts(self, model: IMP, duals: Floats) -> None:
        """Whatever the duals, no package has a larger total margin than pricing's best."""
        best = {column.source: column for column in model.price(duals)}
        for offer in model.rules.offers:
            if offer.name in best:
                margins = self.rules.margins(offer, duals)
                most = sum(margins[e] for e, _ in self.rules.visits(best[offer.name]))
                self.cuts.append((offer, margins, most + 1e-9 * offer.band[1]))
            else:  # no package fits the band
                self.cuts.append((offer, np.ones(len(self.rules.values)), 0.0))

    def most_of_the_best(self) -> Stock:
        """The best plan less a few tourists, drawn at random."""
        kept = self.best.copy()
        columns = list(self.best)
        for j in self.random.permutation(len(columns))[: self.random.integers(3, 14)]:
            kept[columns[j]] -= int(self.random.integers(1, 4))
        return +kept

    def complete(self, kept: Stock, most: int, clock: Clock) -> None:
        """Fill the places that ``kept`` leaves, from the packages that could beat the best plan."""
        duals = self.root.dual_values
        rules = self.left_by(kept)
        prices = duals.tolist()
        spent = sum(n * (column.priced(prices).reduced_cost or 0) for column, n in kept.items())
        gap = self.root.objective + spent - _value(self.best) + 1e-7 * self.root.objective
        lists = list(
            packages_within(rules, duals, gap - (0 if kept else self.model.grain), self.clock)
        )
        columns: list[Column] = []
        while lists and len(columns) < most and not clock.expired:
            batches = [list(islice(packages, 10)) for packages in lists]
            lists = [p for p, batch in zip(lists, batches, strict=True) if len(batch) == 10]
            columns += [column for batch in batches for column in batch]
        if lists:  # no proof will come of it, and a long list only slows the search for a plan
            columns = columns[:1500]
            clock = clock.part(1 if kept else 0.4)
        known = list(self.root.columns) if lists and not kept else []
        if self.solve_over(columns + known, kept, clock) and not lists and not kept:
            self.bound = _value(self.best)

    def solve_over(self, columns: list[Column], kept: Stock, clock: Clock) -> bool:
        """Add the best whole quantities of these to ``kept``. True if the search finished."""
        freed = self.best - kept if kept <= self.best else Counter()
        columns = list(dict.fromkeys([*(c._replace(reduced_cost=None) for c in columns), *freed]))
        rows = self.left_by(kept).rows()
        start = [freed[column] for column in columns]
        target = self.bound - _value(kept)
        counts, finished = integer.best_counts(1, rows, columns, start, target, clock)
        found = kept + Counter(dict(zip(columns, counts or start, strict=True)))
        self.best = max(found, self.best, key=_value)
        return finished

    def left_by(self, kept: Stock) -> Rules:
        left = self.rules.rhs.astype(np.int64)
        for column, n in kept.items():
            for i, _ in column.entries:
                left[i] -= n
        limits = left[: self.rules.limits.size].reshape(self.rules.limits.shape)
        limits = np.minimum.accumulate(limits[::-1])[::-1]  # a tier also uses all later rows
        return self.rules.within(limits, left[limits.size :])


def listable(rules: Rules) -> bool:
    """Whether the tables of ``packages_within`` fit the memory."""
    step = bands.value_step(rules)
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
            packages = search.at_least(offer, rules.overhead(offer, duals) - gap)
            yield map(partial(rules.package, offer), packages)


def _within_buyers(rules: Rules, stock: Stock) -> Stock:
    """The stock, less any tourists by which SCIP's tolerance has oversold a segment."""
    buyers = rules.buyers.tolist()
    kept = Counter[Column]()
    for column, n in stock.items():
        segment = column.entries[-1][0] - rules.limits.size
        kept[column] = min(n, buyers[segment])
        buyers[segment] -= kept[column]
    return +kept


def _rounded(step: Step) -> Stock:
    if not step.solved:
        return Counter()
    columns = [column._replace(reduced_cost=None) for column in step.columns + step.new_columns]
    values = [*step.values, *[0.0] * len(step.new_columns)]
    counts = integer.rounded(1, step.rows, columns, values) or [0] * len(columns)
    return +Counter(dict(zip(columns, counts, strict=True)))


def _value(stock: Stock) -> float:
    return integer.value_of(list(stock), list(stock.values()))
