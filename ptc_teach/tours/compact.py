"""The compact model: count the tourists n of each offer and their visits y, then wrap.

For whole n the rest is a network flow, so only n need be declared whole. With segments the price
band holds only for each offer's mean price, so the model is a relaxation, and y must be whole too.
"""

from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.arrays import Floats, Ints
from ptc_teach.clock import Clock
from ptc_teach.colgen import scip
from ptc_teach.tours import mip, sorting
from ptc_teach.tours.rules import Offer, Rules, Sale
from ptc_teach.tours.wrapping import sales_of


class Result(NamedTuple):
    """The best sales that a method found, and its bound on all others."""

    sales: list[Sale]
    bound: float


class CompactModel:
    """The model in SCIP. Building it stops, and ``complete`` is False, if time runs out."""

    def __init__(self, rules: Rules, clock: Clock) -> None:
        self.rules, self.model = rules, scip.new_model(light=not rules.segments)
        self.unit = min(1.0, scip.unit_of(rules.values) / 32)
        self.tourists: list[Any] = []
        self.visits: list[dict[int, Any]] = []
        self.complete = self._build(clock)

    def _build(self, clock: Clock) -> bool:
        rules, model, earnings = self.rules, self.model, []
        vtype = "I" if rules.segments else "C"
        for offer in rules.offers:
            if clock.expired:
                return False
            n = model.addVar(vtype="I")
            visits = mip.add_bunch(model, rules, offer, rules.limits[offer.tier], n, vtype)
            self.tourists.append(n)
            self.visits.append(visits)
            share = offer.weight / self.unit
            earnings.append(-share * rules.inconvenience_cost * n)
            earnings += [share * offer.factor * rules.values[e] * y for e, y in visits.items()]
        for s, limits in enumerate(rules.limits.tolist()):
            selling = [v for o, v in zip(rules.offers, self.visits, strict=True) if o.tier <= s]
            for e, limit in enumerate(limits):
                if e % 1000 == 0 and clock.expired:
                    return False
                if terms := [visits[e] for visits in selling if e in visits]:
                    model.addCons(quicksum(terms) <= limit)
        for k, buyers in enumerate(rules.buyers.tolist()):
            served = [n for o, n in zip(rules.offers, self.tourists, strict=True) if o.segment == k]
            model.addCons(quicksum(served) <= buyers)
        model.setObjective(quicksum(earnings), "maximize")
        return True

    def solve(self, clock: Clock) -> float:
        """Search, and return the bound."""
        if not self.complete:
            return self.rules.ceiling
        scip.optimize(self.model, clock)
        return min(self.rules.ceiling, scip.dual_bound(self.model) * self.unit)

    def add_cut(self, offer: Offer, gains: Floats, most: float) -> None:
        """Say that no package of this offer has more than ``most`` in total of these gains."""
        position, unit = self.rules.offers.index(offer), scip.unit_of(self.rules.values)
        total = quicksum(gains[e] / unit * y for e, y in self.visits[position].items())
        self.model.addCons(total <= most / unit * self.tourists[position])

    def bunches(self) -> list[tuple[Offer, Ints, int]]:
        """The best solution: each offer with its visits and its tourists.

        Making the visits whole may fix the counts in the model, which is then of no further use.
        """
        model = self.model
        if not self.complete or not model.getNSols():
            return []
        counts = [round(model.getVal(n)) for n in self.tourists]
        flows = np.array([model.getVal(y) for visits in self.visits for y in visits.values()])
        if np.abs(flows - flows.round()).max(initial=0) > 1e-5:  # not a vertex of the flows
            model.freeTransform()
            for n, count in zip(self.tourists, counts, strict=True):
                model.fixVar(n, count)
            for visits in self.visits:
                for y in visits.values():
                    model.chgVarType(y, "I")
            scip.optimize(model, Clock(5))
            if not model.getNSols():
                return []
        left, bunches = self.rules.limits.copy(), []
        for offer, variables, n in zip(self.rules.offers, self.visits, counts, strict=True):
            chosen = mip.visits_in(model, variables, left.shape[1])
            left[offer.tier :] -= chosen
            bunches.append((offer, chosen, n))
        return bunches if left.min(initial=0) >= 0 else []


def solve(rules: Rules, clock: Clock) -> Result:
    """The optimum for rules without segments or, at the time limit, the best plan so far."""
    sales, bound = greedy(rules), rules.ceiling
    with clock.interruptible():
        clock.report(f"best {rules.revenue(sales):,.0f}; searching the compact model")
        compact = CompactModel(rules, clock)
        bound = compact.solve(clock)
        finished = compact.model.getStatus() == "optimal"
        found = [sale for bunch in compact.bunches() for sale in sales_of(rules, *bunch)]
        sales = max(found, sales, key=rules.revenue)
        if finished:
            # The search is the proof. Its own sums carry rounding error, the plan's do not.
            bound = rules.revenue(sales) if rules.revenue(sales) >= bound * (1 - 1e-9) else bound
    return Result(sales, bound)


def greedy(rules: Rules) -> list[Sale]:
    """A quick plan: again and again, sell the bunch that earns most from the places left."""
    left, no_duals = rules.limits.copy(), np.zeros(len(rules.rhs))
    offers, sales = list(rules.offers), []
    while offers:
        bunches = []
        for offer in offers:
            margins, overhead = rules.margins(offer, no_duals), rules.overhead(offer, no_duals)
            caps = left[offer.tier :].min(axis=0)
            bunch = sorting.best_bunch(rules, offer, margins, overhead, caps)
            if bunch and (earned := margins @ bunch[0] - overhead * bunch[1]) > 0:
                bunches.append((earned, offer, bunch))
        if not bunches:
            break
        _, offer, (visits, tourists) = max(bunches, key=lambda bunch: bunch[0])
        left[offer.tier :] -= visits
        sales += sales_of(rules, offer, visits, tourists)
        offers = [other for _, other, _ in bunches if other is not offer]
    return sales
