"""When to close each class on each leg, never to reopen: two MIPs with the same optimum.

Each raises ``TimeoutError`` if the clock runs out while it is built.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.choice.controls import ClassSets
from ptc_teach.choice.demand import PreferenceLists
from ptc_teach.choice.market import Market
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock

Terms = list[list[Any]]  # the sales of each product, as terms of a sum


class Closing(NamedTuple):
    """The closing ``times`` by leg and class, if any were found, and the MIP's bound."""

    times: Floats | None
    bound: float


def phases(market: Market, times: Floats) -> tuple[Flags, Floats]:
    """The offers that these closing times make in turn, and how long each lasts."""
    ends = np.unique(np.append(times.ravel(), 0.0))
    depths = (times >= ends[1:, np.newaxis, np.newaxis]).sum(axis=2)
    classes = ClassSets(market)
    offers = np.array([classes.opened_by(own) for own in depths], bool)
    return offers.reshape(-1, len(market.fares)), np.diff(ends)


def planned_sales(market: Market, times: Floats) -> Floats:
    offers, lengths = phases(market, times)
    return lengths @ market.demand.sales(offers)


def allocations(market: Market, sales: Floats) -> Floats:
    """The seats that these sales take, by leg and class."""
    planned = np.zeros((*sales.shape[:-1], len(market.legs), market.classes.max() + 1))
    for c in np.unique(market.classes):
        own = market.classes == c
        planned[..., c] = sales[..., own] @ market.consumption[:, own].T
    return planned


def by_closing_times(market: Market, whole: bool, caps: Floats, clock: Clock) -> Closing:
    """For preference lists, with no offer sets. A product closes with the first of its legs, and
    a list buys a rank from when all better ones have closed until that rank does.
    """
    demand = market.demand
    classes = ClassSets(market)
    model = scip.new_model()
    assert isinstance(demand, PreferenceLists)
    horizon = market.horizon
    vtype = "I" if whole else "C"
    times = [[model.addVar(vtype=vtype, ub=horizon) for _ in range(classes.count)] for _ in caps]
    for higher, lower in (pair for leg in times for pair in itertools.pairwise(leg)):
        model.addCons(lower <= higher)
    made: dict[tuple[int, frozenset[str]], Any] = {}

    def extreme(sign: int, a: Any, b: Any) -> Any:
        """The later of two times if the sign is 1, and the earlier if it is -1."""
        if a is b:
            return a
        if (key := (sign, frozenset([a.name, b.name]))) not in made:
            made[key] = time = model.addVar(ub=horizon)
            first = model.addVar(vtype="B")
            for own, slack in ((a, 1 - first), (b, first)):
                model.addCons(sign * (time - own) >= 0)
                model.addCons(sign * (time - own) <= horizon * slack)
        return made[key]

    ends = []
    for j in clock.timed(range(len(market.fares))):
        end, *others = classes.of_product(times, j)
        for other in others:
            end = extreme(-1, end, other)
        ends.append(end)
    sales: Terms = [[] for _ in ends]
    for rate, own, reach in clock.timed(
        zip(demand.rates, demand.listed, demand.reach, strict=True)
    ):
        before: Any = None
        for j, chance in zip(own[own >= 0].tolist(), reach.tolist(), strict=False):
            until = ends[j] if before is None else extreme(1, before, ends[j])
            sales[j].append(rate * chance * (until if before is None else until - before))
            before = until
    if not _solved(model, market, sales, caps, clock):
        return Closing(None, scip.dual_bound(model))
    return Closing(_values(model, times, whole), scip.dual_bound(model))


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
    per_period = market.demand.sales(offers)
    sales = [list[Any]() for _ in market.fares]
    switches = [classes.switches(model) for _ in clock.timed(range(parts))]
    lengths = [model.addVar(vtype="I" if whole else "C", ub=horizon) for _ in switches]
    model.addCons(quicksum(lengths) <= horizon)
    for earlier, later in clock.timed(itertools.pairwise(switches)):
        for before, after in zip(itertools.chain(*earlier), itertools.chain(*later), strict=True):
            model.addCons(after <= before)
    for k, own in clock.timed(enumerate(switches)):
        for z in itertools.chain(*own):
            model.chgVarBranchPriority(z, 1)
        if parts == (enough := len(market.legs) * classes.count):  # so close one class at a time
            model.addCons(quicksum(itertools.chain(*own)) == enough - k)
    for length, own in zip(lengths, switches, strict=True):
        periods = [model.addVar() for _ in clock.timed(offers)]
        model.addCons(quicksum(periods) == length)
        for j, terms in clock.timed(enumerate(sales)):
            having = np.flatnonzero(offers[:, j]).tolist()
            terms += [per_period[k, j] * periods[k] for k in having]
            on_offer = quicksum(periods[k] for k in having)
            needed = classes.of_product(own, j)
            model.addCons(length - on_offer <= horizon * quicksum(1 - z for z in needed))
            for z in needed:
                model.addCons(on_offer <= horizon * z)
    if not _solved(model, market, sales, caps, clock):
        return Closing(None, scip.dual_bound(model))
    spans = _values(model, [lengths], whole)[0]
    times = sum(span * _values(model, own, True) for span, own in zip(spans, switches, strict=True))
    return Closing(np.asarray(times), scip.dual_bound(model))


def _solved(model: Any, market: Market, sales: Terms, caps: Floats, clock: Clock) -> bool:
    sold = [quicksum(terms) for terms in clock.timed(sales)]

    def keep_within(users: Ints, seats: float) -> None:
        unit = seats if 0 < seats < 1 else 1.0  # below 1, SCIP's tolerance is absolute
        model.addCons(quicksum(sold[j] for j in clock.timed(users)) / unit <= seats / unit)

    for used, seats, limits in zip(market.consumption, market.capacity, caps, strict=True):
        users = np.flatnonzero(used)
        keep_within(users, seats)
        for c in np.flatnonzero(np.isfinite(limits)):
            keep_within(users[market.classes[users] == c], limits[c])
    earnings = (fare * own for fare, own in zip(market.fares, sold, strict=True))
    model.setObjective(quicksum(clock.timed(earnings)), "maximize")
    clock.check()
    scip.optimize(model, clock)
    return bool(model.getNSols())


def _values(model: Any, table: list[list[Any]], whole: bool) -> Floats:
    values = np.array([[model.getVal(variable) for variable in row] for row in table]).clip(0)
    return values.round() if whole else values
