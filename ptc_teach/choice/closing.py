"""When to close each class on each leg, never to reopen: two MIPs with the same optimum.

Each raises ``TimeoutError`` if the clock runs out while it is built.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.choice.controls import ClassSets, ordered_by_class
from ptc_teach.choice.demand import PreferenceLists
from ptc_teach.choice.market import Market
from ptc_teach.choice.phases import (
    allocations as allocations,
    phases as phases,
    planned_sales as planned_sales,
)
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock

Terms = list[list[Any]]  # the sales of each product, as terms of a sum
Variables = list[list[Any]]  # by leg and class


class Closing(NamedTuple):
    """The closing ``times`` by leg and class, if any were found, and the MIP's bound."""

    times: Floats | None
    bound: float


def by_closing_times(market: Market, whole: bool, caps: Floats, clock: Clock) -> Closing:
    """For preference lists, with no offer sets.

    A product closes with the first of its legs, and a list buys a rank from when all better ones
    have closed until that rank does.
    """
    demand = market.demand
    assert isinstance(demand, PreferenceLists)
    classes = ClassSets(market)
    model = scip.new_model()
    extremes = _Extremes(model, market.horizon)
    # tau_ic in [0, T]: when class c closes on leg i, with tau_i,c+1 <= tau_ic
    vtype = "I" if whole else "C"
    times = ordered_by_class(model, len(market.legs), classes.count, vtype, market.horizon)
    # e_j = min_{i in A_j} tau_i,c(j): when product j closes
    ends = []
    for j in clock.timed(range(len(market.fares))):
        end, *others = classes.of_product(times, j)
        for other in others:
            end = extremes.earlier(end, other)
        ends.append(end)
    # g_lk = max(g_l,k-1, e_j): when the first k ranks of list l have all closed
    sales: Terms = [[] for _ in ends]
    for segment, rate in clock.timed(enumerate(demand.rates)):
        since: Any = 0
        for rank, j in enumerate(demand.list_of(segment)):
            until = extremes.later(since, ends[j]) if rank else ends[j]
            # Rank k sells lambda_l q_lk (g_lk - g_l,k-1).
            sales[j].append(rate * demand.reach[segment, rank] * (until - since))
            since = until
    if not _maximise_revenue(model, market, sales, caps, clock):
        return Closing(None, scip.dual_bound(model))
    return Closing(_values(model, times, whole), scip.dual_bound(model))


class _Extremes:
    """The earlier or the later of two times in a MIP. Each takes one binary, and is made once."""

    def __init__(self, model: Any, horizon: float) -> None:
        self.model = model
        self.horizon = horizon
        self.made: dict[tuple[int, frozenset[str]], Any] = {}

    def earlier(self, a: Any, b: Any) -> Any:
        return self._extreme(-1, a, b)

    def later(self, a: Any, b: Any) -> Any:
        return self._extreme(1, a, b)

    def _extreme(self, sign: int, a: Any, b: Any) -> Any:
        if a is b:
            return a
        key = (sign, frozenset([a.name, b.name]))
        if key not in self.made:
            time = self.model.addVar(ub=self.horizon)
            is_a = self.model.addVar(vtype="B")
            # For the later: a <= time <= a + T (1 - z), and b <= time <= b + T z
            for own, is_other in ((a, 1 - is_a), (b, is_a)):
                self.model.addCons(sign * (time - own) >= 0)
                self.model.addCons(sign * (time - own) <= self.horizon * is_other)
            self.made[key] = time
        return self.made[key]


def by_offer_sets(
    market: Market, offers: Flags, parts: int, whole: bool, caps: Floats, clock: Clock
) -> Closing:
    """ANBL of Hosseinalifam (2014): so many sub-horizons, each with its classes and offer sets.

    Its linking rows, one for each set and product, are summed over the sets, which is tighter.
    With ``whole`` periods it is DNBL, in which a run of like periods counts as one sub-horizon.
    """
    classes = ClassSets(market)
    model = scip.new_model(light=True)
    horizon = market.horizon
    per_period = market.demand.sales(offers)  # d_j(S)
    # Z_ich: whether class c is open on leg i in sub-horizon h
    switches = [classes.switches(model) for _ in clock.timed(range(parts))]
    # L_h: its length, with sum_h L_h <= T
    lengths = [model.addVar(vtype="I" if whole else "C", ub=horizon) for _ in switches]
    model.addCons(quicksum(lengths) <= horizon)
    # Z_ic,h+1 <= Z_ich: a closed class never reopens
    for earlier, later in clock.timed(itertools.pairwise(switches)):
        for before, after in zip(_flat(earlier), _flat(later), strict=True):
            model.addCons(after <= before)
    _guide_the_search(model, switches, clock)
    sales: Terms = [[] for _ in market.fares]
    for length, open_classes in zip(lengths, switches, strict=True):
        # x_hS: the periods of offer S in this sub-horizon, with sum_S x_hS = L_h
        periods = [model.addVar() for _ in clock.timed(offers)]
        model.addCons(quicksum(periods) == length)
        for j, terms in clock.timed(enumerate(sales)):
            containing = np.flatnonzero(offers[:, j]).tolist()
            terms += [per_period[k, j] * periods[k] for k in containing]
            on_offer = quicksum(periods[k] for k in containing)
            needed = classes.of_product(open_classes, j)
            # L_h - sum_{S with j} x_hS <= T sum_i (1 - Z_i,c(j),h): open on all legs, so offered
            model.addCons(length - on_offer <= horizon * quicksum(1 - z for z in needed))
            # sum_{S with j} x_hS <= T Z_i,c(j),h: closed on one leg, so not offered
            for z in needed:
                model.addCons(on_offer <= horizon * z)
    if not _maximise_revenue(model, market, sales, caps, clock):
        return Closing(None, scip.dual_bound(model))
    # tau_ic = sum_h L_h Z_ich
    times = np.zeros(caps.shape)
    for span, open_classes in zip(_values(model, [lengths], whole)[0], switches, strict=True):
        times += span * _values(model, open_classes, whole=True)
    return Closing(times, scip.dual_bound(model))


def _guide_the_search(model: Any, switches: list[Variables], clock: Clock) -> None:
    """Branch on the switches first. With a sub-horizon for each, let one close at a time."""
    for closed, by_leg in clock.timed(enumerate(switches)):
        own = _flat(by_leg)
        for z in own:
            model.chgVarBranchPriority(z, 1)
        if len(switches) == len(own):
            model.addCons(quicksum(own) == len(own) - closed)


def _flat(table: Variables) -> list[Any]:
    return list(itertools.chain.from_iterable(table))


def _maximise_revenue(model: Any, market: Market, sales: Terms, caps: Floats, clock: Clock) -> bool:
    """Add the seats, the caps and the objective, and solve. Returns whether a plan was found."""
    sold = [quicksum(terms) for terms in clock.timed(sales)]

    def keep_within(products: Ints, seats: float) -> None:
        unit = seats if 0 < seats < 1 else 1.0  # below 1, SCIP's tolerance is absolute
        model.addCons(quicksum(sold[j] for j in clock.timed(products)) / unit <= seats / unit)

    for uses, seats, class_caps in zip(market.consumption, market.capacity, caps, strict=True):
        # sum_j a_ij sold_j <= c_i, and the same for each class that has a cap
        products = np.flatnonzero(uses)
        keep_within(products, seats)
        for fare_class in np.flatnonzero(np.isfinite(class_caps)):
            keep_within(products[market.classes[products] == fare_class], class_caps[fare_class])
    # max sum_j r_j sold_j
    earnings = (fare * tickets for fare, tickets in zip(market.fares, sold, strict=True))
    model.setObjective(quicksum(clock.timed(earnings)), "maximize")
    clock.check()
    scip.optimize(model, clock)
    return bool(model.getNSols())


def _values(model: Any, table: Variables, whole: bool) -> Floats:
    values = np.array([[model.getVal(variable) for variable in row] for row in table]).clip(0)
    return values.round() if whole else values
