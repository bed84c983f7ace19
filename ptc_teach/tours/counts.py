"""The exact method for regions of any size: cutting planes on the package counts n alone.

Given n, each event type's revenue has a closed form that is concave in n (see ``polymatroid``).
The master has one whole variable for each package type and one free one for each event type,
whatever the number of events:

    max   sum_t theta_t - f sum_p n_p
    s.t.  theta_t <= slope . n + constant    for each cut of type t that is known so far
          slope . n <= limit                 so that each type can serve all tourists
          n whole

Solve it, add the cuts that touch the true revenue at its n, and repeat until there is no new one.
"""

from typing import NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.tours.compact import Result
from ptc_teach.tours.greedy import Seller
from ptc_teach.tours.polymatroid import Cut, EventType
from ptc_teach.tours.rules import Rules, Sale
from ptc_teach.tours.wrapping import sales_of


def applies(rules: Rules) -> bool:
    """It needs one tier, no price bands, fixed counts, and the same value of an event to all."""
    return (
        bool(rules.offers)
        and len(rules.weights) == 1
        and not rules.segments
        and len({offer.factor for offer in rules.offers}) == 1
        and all(least == most for offer in rules.offers for _, least, most in offer.pattern)
    )


class Limit(NamedTuple):
    """``slope @ n <= limit``: the k-th condition for event type t to serve all tourists."""

    t: int
    k: int
    slope: Ints
    limit: int


class CountsModel:
    """The cuts found so far, and the LP and the MIP over them. Values are in ``unit``s."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        first = rules.offers[0]
        self.unit = scip.unit_of(rules.worths) / 32
        values = rules.region.values * first.weight * first.factor / self.unit
        self.overhead = first.weight * rules.inconvenience_cost / self.unit
        wants = rules.region.least[[offer.package for offer in rules.offers]]
        self.types = [
            EventType(events, values, rules.limits[0], wants[:, t])
            for t, events in enumerate(rules.usable[0])
            if wants[:, t].any()
        ]
        self.limits = [
            Limit(t, k, *limit)
            for t, kind in enumerate(self.types)
            for k, limit in enumerate(kind.limits())
        ]
        self.cuts: list[tuple[int, Cut]] = []
        self._known: set[tuple[int, bytes]] = set()
        self._row_duals: list[float] = []
        self.relaxed = False  # whether ``relax`` reached the LP's optimum

    def evaluate(self, counts: Floats) -> tuple[float, bool]:
        """The revenue at these counts, and whether they gave a cut that was not yet known."""
        revenue = -self.overhead * counts.sum()
        before = len(self.cuts)
        for t, kind in enumerate(self.types):
            cut = kind.cut(counts)
            revenue += cut.at(counts)
            name = (t, cut.choice.tobytes())
            if name not in self._known:
                self._known.add(name)
                self.cuts.append((t, cut))
        return float(revenue), len(self.cuts) > before

    def relax(self, clock: Clock) -> tuple[Floats, float]:
        """Kelley's method on the LP: its last counts, and a bound.

        Raises ``TimeoutError`` or ``SolverError`` if it cannot solve the LP.
        """
        size = len(self.rules.offers)
        lp = scip.new_lp("max")
        # The columns are each n_p, which costs f, and then each theta_t.
        objective = [-self.overhead] * size + [1.0] * len(self.types)
        lp.addCols([[] for _ in objective], objective)
        for _, _, slope, limit in self.limits:
            lp.addRow(_entries(slope), -lp.infinity(), limit)
        self.evaluate(np.zeros(size))
        while True:
            cuts_in_lp = lp.nrows() - len(self.limits)
            for t, cut in self.cuts[cuts_in_lp:]:
                # theta_t - slope . n <= constant
                lp.addRow([*_entries(-cut.slope), (size + t, 1.0)], -lp.infinity(), cut.constant)
            bound = scip.solve_lp(lp, clock, dual=True)
            if not lp.isOptimal():
                raise scip.SolverError.about("the LP on the package counts")
            counts = np.array(lp.getPrimal()[:size])
            self._row_duals = lp.getDual()
            revenue, new = self.evaluate(counts)
            self.relaxed = not new or revenue >= bound * (1 - 1e-13)
            if self.relaxed or clock.expired:
                return counts, bound

    def duals(self) -> Floats:
        """After ``relax``: optimal duals of the events' rows in the full master.

        By the chain rule, lambda_e = sum over this LP's rows of (its dual) d(its constant) / d b_e.
        """
        duals = np.zeros(len(self.rules.values))
        of_limits = self._row_duals[: len(self.limits)]
        of_cuts = self._row_duals[len(self.limits) :]  # the newest cuts are not in the LP
        for (t, k, _, _), weight in zip(self.limits, of_limits, strict=False):
            duals[self.types[t].events] += weight * self.types[t].in_limit(k)
        for (t, cut), weight in zip(self.cuts, of_cuts, strict=False):
            if weight:
                duals[self.types[t].events] += weight * self.types[t].in_cut(cut)
        return np.maximum(duals * self.unit, 0.0)

    def round_down(self, counts: Floats) -> Ints:
        nearly = np.floor(counts + 1e-6).astype(np.int64)
        return nearly if self.feasible(nearly) else np.maximum(nearly - 1, 0)

    def feasible(self, counts: Ints) -> bool:
        return all(slope @ counts <= limit for _, _, slope, limit in self.limits)

    def search(self, centre: Ints, clock: Clock) -> tuple[Ints, float, bool]:
        """The MIP over the cuts: its counts, its bound, and whether it finished.

        Its variables are moves away from ``centre``. So its numbers stay small, and SCIP's
        relative tolerances cannot hide a unit of revenue in hundreds of millions.
        """
        base, _ = self.evaluate(centre.astype(float))
        earned = [kind.cut(centre.astype(float)).at(centre) for kind in self.types]
        model = scip.new_model()
        # n = centre + moves, and theta = earned + gains
        moves = [model.addVar(vtype="I", lb=-int(n), obj=-self.overhead) for n in centre]
        gains = [model.addVar(lb=None, obj=1.0) for _ in self.types]
        for _, _, slope, limit in self.limits:
            clock.check()
            total = quicksum(a * moves[p] for p, a in _entries(slope))
            model.addCons(total <= int(limit - slope @ centre))
        for t, cut in clock.timed(self.cuts):
            total = gains[t] - quicksum(a * moves[p] for p, a in _entries(cut.slope))
            model.addCons(total <= max(0.0, cut.at(centre) - earned[t]))
        model.setMaximize()
        finished = scip.optimize(model, clock) == "optimal"
        counts = centre.copy()
        if model.getNSols():
            counts += [round(model.getVal(move)) for move in moves]
        return counts, base + scip.dual_bound(model), finished

    def sales(self, counts: Ints) -> list[Sale]:
        """Send each type's tourists to its events, and wrap the bunches into packages."""
        shares = [kind.visits(counts) for kind in self.types]
        sales = []
        for p in np.flatnonzero(counts).tolist():
            visits = np.zeros(len(self.rules.values), np.int64)
            for kind, share in zip(self.types, shares, strict=True):
                visits[kind.events] = share[p]
            sales += sales_of(self.rules, self.rules.offers[p], visits, int(counts[p]))
        return sales


def solve(rules: Rules, clock: Clock) -> Result:
    """The optimum or, at the time limit, the best plan so far."""
    model = CountsModel(rules)
    best = np.zeros(len(rules.offers), np.int64)
    bound = np.inf
    proven = False
    with clock.within_limit(), scip.failure_noted(clock):
        relaxed, bound = model.relax(clock)
        best = model.round_down(relaxed)
        revenue, _ = model.evaluate(best.astype(float))
        while not (proven or clock.expired):
            clock.report(f"best {revenue * model.unit:,.0f}, bound {bound * model.unit:,.0f}")
            counts, promised, finished = model.search(best, clock)
            bound = min(bound, promised)
            found, new = model.evaluate(counts.astype(float))
            if not model.feasible(counts):  # by SCIP's tolerance: one tourist fewer of each type
                counts = np.maximum(counts - 1, 0)
                finished = False
                if model.feasible(counts):
                    found, _ = model.evaluate(counts.astype(float))
            if found > revenue and model.feasible(counts):
                best = counts
                revenue = found
            elif not finished:
                break
            # With no new cut, the MIP valued its own optimum truly.
            proven = finished and (not new or bound <= revenue * (1 + 1e-13))
    if proven:
        sales = model.sales(best)
        return Result(sales, rules.revenue(sales))
    greedy = Seller(rules).fill(clock)
    revenue, _ = model.evaluate(best.astype(float))
    sales = greedy.sales() if greedy.revenue > revenue * model.unit else model.sales(best)
    return Result(sales, float(bound * model.unit))


def _entries(row: Floats | Ints) -> list[tuple[int, float]]:
    """The positions and values of those that are not 0."""
    return [(p, float(a)) for p, a in enumerate(row.tolist()) if a]
