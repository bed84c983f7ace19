"""The compact model: count the tourists n of each offer and their visits y, then wrap.

    max   sum_p (sum_e v_e y_pe - f n_p)
    s.t.  sum_{e of type t} y_pe = u_pt n_p    for each offer p and event type t
          0 <= y_pe <= n_p                     nobody visits an event twice
          sum_p y_pe <= b_e                    for each event e
          n whole

For whole n the rest is a network flow, so only n need be declared whole. With segments the price
band holds only for each offer's mean price, so the model is a relaxation, and y must be whole too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.tours import mip
from ptc_teach.tours.greedy import Bunch, Seller
from ptc_teach.tours.rules import Offer, Rules, Sale

CROWD = 1_000_000  # from so many tourists on, SCIP's relative tolerance nears a whole place
RELEASED = 20  # the tourists of each package who are planned again, in a crowd


class Result(NamedTuple):
    """The best sales that a method found, and its bound on all others."""

    sales: list[Sale]
    bound: float


def too_large(rules: Rules) -> bool:
    """Whether the model would have more variables y_pe than SCIP can search."""
    visits = sum(len(rules.usable[o.tier][t]) for o in rules.offers for t, _, _ in o.pattern)
    return visits > scip.MOST_VARIABLES


class CompactModel:
    """The model in SCIP. Building it raises ``TimeoutError`` if time runs out.

    If there is a ``stock``, the first tier sells only from that: ``drawn`` says how much of each.
    With a ``lot`` above 1 it is the LP relaxation, and counts tourists and places in such lots.
    """

    def __init__(
        self, rules: Rules, clock: Clock, stock: Sequence[Sale] | None = None, lot: float = 1
    ) -> None:
        self.lot = lot
        self.rules = rules
        self.model = scip.new_model(light=not rules.segments)
        self.unit = scip.objective_unit(rules.worths)
        self.offers = [offer for offer in rules.offers if stock is None or offer.tier]
        self.tourists: list[Any] = []
        self.visits: list[dict[int, Any]] = []
        self.drawn: list[Any] = []
        # Who takes each event's places and each segment's buyers, from which tier on.
        self._visitors: dict[int, list[tuple[int, Any]]] = {}
        self._served: dict[int | None, list[Any]] = {}
        for offer in self.offers:
            self._add_offer(offer, clock)
        for sale in clock.timed(stock or ()):
            self._add_stock(sale)
        self._add_limits(clock)
        self.model.setMaximize()

    def _add_offer(self, offer: Offer, clock: Clock) -> None:
        """n_p and y_pe, with their rows and their part of the objective."""
        rules = self.rules
        weight = offer.weight / self.unit
        # Each tourist costs f, and each visit earns v_e.
        cost = weight * rules.inconvenience_cost
        gains = weight * offer.factor * rules.region.values
        n = self.model.addVar(vtype="I" if self.lot == 1 else "C", obj=-cost)
        caps = rules.limits[offer.tier] / self.lot
        vtype = "I" if rules.segments else "C"
        visits = mip.add_bunch(self.model, rules, offer, caps, n, vtype, gains=gains, clock=clock)
        self.tourists.append(n)
        self.visits.append(visits)
        self._served.setdefault(offer.segment, []).append(n)
        for e, y in visits.items():
            self._visitors.setdefault(e, []).append((offer.tier, y))

    def _add_stock(self, sale: Sale) -> None:
        gain = self.rules.revenue([sale._replace(quantity=1)]) / self.unit
        x = self.model.addVar(vtype="I", ub=sale.quantity, obj=gain)
        self.drawn.append(x)
        self._served.setdefault(sale.offer.segment, []).append(x)
        for e in sale.events:
            self._visitors.setdefault(e, []).append((0, x))

    def _add_limits(self, clock: Clock) -> None:
        """sum_p y_pe <= b_es over the tiers up to s; and each segment's n_p within its demand."""
        for s, limits in enumerate(self.rules.limits.tolist()):
            for e, limit in clock.timed(enumerate(limits)):
                if terms := [y for tier, y in self._visitors.get(e, ()) if tier <= s]:
                    self.model.addCons(quicksum(terms) <= limit / self.lot)
        for k, buyers in enumerate(self.rules.buyers.tolist()):
            self.model.addCons(quicksum(self._served.get(k, ())) <= buyers)

    def solve(self, clock: Clock) -> float:
        """Search, and return the bound."""
        if scip.optimize(self.model, clock) == "infeasible":  # yet selling nothing is feasible
            clock.note_failure()
            return self.rules.ceiling
        return min(self.rules.ceiling, scip.dual_bound(self.model) * self.unit * self.lot)

    def add_cut(self, offer: Offer, gains: Floats, most: float) -> None:
        """Say that no package of this offer has more than ``most`` in total of these gains."""
        position = self.offers.index(offer)
        unit = scip.unit_of(self.rules.worths)
        total = quicksum(gains[e] / unit * y for e, y in self.visits[position].items())
        self.model.addCons(total <= most / unit * self.tourists[position])

    def best(self, clock: Clock) -> Seller:
        """The best solution, in whole numbers that keep every limit.

        Making the visits whole may fix the counts in the model, which is then of no further use.
        """
        model = self.model
        seller = Seller(self.rules)
        if not model.getNSols():
            return seller
        bunches, whole = self._rounded()
        if not whole and model.getStatus() == "optimal" and self.lot == 1:  # not a vertex
            with clock.within_limit():
                model.freeTransform()
                for n, bunch in zip(self.tourists, bunches, strict=True):
                    model.fixVar(n, bunch.tourists)
                for y in clock.timed(y for visits in self.visits for y in visits.values()):
                    model.chgVarType(y, "I")
                if scip.optimize(model, clock) == "optimal":
                    bunches, _ = self._rounded()
        sound = [seller.sell_repaired(bunch) for bunch in bunches]
        if not all(sound) and not self.rules.segments:
            seller.fill(clock)  # a repair may have freed places
        return seller

    def _rounded(self) -> tuple[list[Bunch], bool]:
        """The solution's bunches, and whether its visits were whole."""
        bunches = []
        whole = True
        for offer, n, visits in zip(self.offers, self.tourists, self.visits, strict=True):
            flows = np.zeros(len(self.rules.values))
            tourists = round(self.model.getVal(n) * self.lot)
            if tourists:
                flows[list(visits)] = [self.model.getVal(y) * self.lot for y in visits.values()]
            whole = whole and np.abs(flows - flows.round()).max() <= 1e-5
            bunches.append(Bunch(offer, flows.round().astype(np.int64), tourists))
        return bunches, whole


def solve(rules: Rules, clock: Clock) -> Result:
    """The optimum for rules without segments or, at the time limit, the best plan so far."""
    greedy = Seller(rules).fill(clock)
    bound = rules.ceiling
    sales = greedy.sales()
    clock.report(f"best {greedy.revenue:,.0f}; searching the compact model")
    if too_large(rules):
        return Result(sales, bound)
    most = max((bunch.tourists for bunch in greedy.sold), default=0)
    crowd = most >= CROWD
    lots: list[float] = [1]
    if crowd:  # branching gets nowhere, and rounding the LP loses next to nothing: try that first
        lots.insert(0, min(scip.unit_of([most]) / 2**10, 2**20))
    with clock.within_limit():
        for lot in lots:
            compact = CompactModel(rules, clock, lot=lot)
            bound = min(bound, compact.solve(clock))
            finished = compact.model.getStatus() == "optimal"
            sales = max(compact.best(clock).sales(), sales, key=rules.revenue)
            if crowd:
                sales = max(sales, _replanned(rules, sales, clock.part(0.5)), key=rules.revenue)
            # The search is the proof. Its own sums carry rounding error, the plan's do not.
            revenue = rules.revenue(sales)
            if finished and revenue >= bound * (1 - 1e-9):
                return Result(sales, revenue)
    return Result(sales, bound)


def _replanned(rules: Rules, sales: list[Sale], clock: Clock) -> list[Sale]:
    """Keep the bulk of a plan, and solve for the rest, whose numbers are small enough for SCIP."""
    kept = [s._replace(quantity=s.quantity - RELEASED) for s in sales if s.quantity > RELEASED]
    left = rules.limits.copy()
    for offer, events, quantity in kept:
        left[offer.tier :, list(events)] -= quantity
    remainder = rules.with_places_left(left.clip(max=CROWD // 10), rules.buyers)
    with clock.within_limit():
        rest = CompactModel(remainder, clock)
        rest.solve(clock)
        return kept + rest.best(clock).sales()
    return sales
