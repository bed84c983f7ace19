"""Nested booking limits that a reservation system can keep."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.controls import ClassSets
from ptc_teach.choice.demand import PreferenceLists
from ptc_teach.choice.market import Market
from ptc_teach.choice.nested_plan import NestedPlan as NestedPlan
from ptc_teach.choice.phases import allocations as allocations, planned_sales
from ptc_teach.choice.plans import PLANNED
from ptc_teach.choice.searching import Search
from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints, snapped
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, at_most, one_of, whole
from ptc_teach.common.gaps import verdict
from ptc_teach.contract.results import limit_notes

METHODS = ("closing times", "offer sets", "heuristic")
MOST_SWITCHES = 5000


def nested_limits(
    market: Market,
    method: str | None = None,
    *,
    whole_periods: bool = False,
    sub_horizons: int | None = None,
    caps: Mapping[tuple[str, int], float] | None = None,
    time_limit: float | Clock | None = 60,
    progress: bool = True,
) -> NestedPlan:
    """The best plan in which each leg closes its classes from the bottom up, and never reopens.

    Parameters
    ----------
    market
        What ``load`` returns.
    method
        "closing times" is exact and quick, and the default for preference lists. "offer sets" is
        the thesis's MIP over all offers that classes can make: exact, for any demand, and slow.
        "heuristic" is that MIP over the offers that column generation finds, and their overlaps.
    whole_periods
        False gives the aggregate model ANBL, and True the disaggregate DNBL.
    sub_horizons
        For the MIP over offer sets. The default always suffices.
    caps
        The most that may be allocated, by leg and class, as in ``{("morning", 2): 10}``.
    time_limit
        After it, or after Ctrl-C, the best plan so far comes back with a valid bound.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    NestedPlan
        With the table ``limits``. Its ``revenue`` is for demand at its mean.

    Raises
    ------
    InputError
        For a method that does not suit the market, a cap on a leg or class that there is not, or
        more than 5,000 legs times classes.

    Examples
    --------
    Half of the customers of the low fare would pay the high one, so it closes early.

    >>> demand = PreferenceLists(rates=[0.5], lists=[[1, 0]], transitions=[[1, 0.5]], products=2)
    >>> market = Market([30], fares=[100, 70], consumption=[[1, 1]], demand=demand, horizon=100)
    >>> plan = nested_limits(market)
    >>> plan.status, round(plan.revenue), plan.limits["limit"].tolist()
    ('optimal', 2700, [30, 10])
    """
    clock = Clock.of(time_limit)
    model = CDLP(market, control="classes")
    classes = ClassSets(market)
    method = _checked_method(method, classes)
    enough = check_size(classes)  # each phase ends with the closing of some class on some leg
    most = _caps(market, {} if caps is None else caps)
    parts = enough if sub_horizons is None else min(enough, whole("sub_horizons", sub_horizons))
    search = Search(model, parts, whole_periods, most, clock)
    with clock.progress("Nested limits", progress), clock.within_limit():
        search.run(method, proves=parts >= enough)
    bound, status = verdict(search.value, search.bound, 1e-7)
    notes = [PLANNED, *market.notes]
    if np.isfinite(most).any():
        notes.append("The plan, and what is proven about it, keep to the caps that you gave.")
    return NestedPlan(
        revenue=search.value,
        bound=bound,
        status=status,
        notes=(*notes, *limit_notes(clock, status)),
        inputs=market.inputs,
        market=market,
        limits=_limits_table(market, search.best),
    )


def _limits_table(market: Market, closing_times: Floats) -> pd.DataFrame:
    planned = allocations(market, planned_sales(market, closing_times))
    leg, fare_class = np.indices(closing_times.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "leg": np.array(market.legs)[leg],
            "class": fare_class + 1,
            "closes": closing_times.ravel(),
            "allocation": planned.ravel(),
            "limit": limits_of(planned, market.capacity).ravel(),
        }
    )


def check_size(classes: ClassSets) -> int:
    """The number of closing times, unless it is too large."""
    count = len(classes.market.legs) * classes.count
    at_most("The number of legs times classes", count, MOST_SWITCHES, "Merge some classes.")
    return count


def _checked_method(method: str | None, classes: ClassSets) -> str:
    demand = classes.market.demand
    has_plain_lists = isinstance(demand, PreferenceLists) and demand.is_plain
    if not method:
        return "closing times" if has_plain_lists else "heuristic"
    one_of("method", method, METHODS)
    if method == "closing times" and not has_plain_lists:
        raise InputError(
            "Closing times need plain preference lists. Use 'offer sets' or 'heuristic'."
        )
    if method == "offer sets" and not classes.small:
        raise InputError("This market has too many offers to list. Use 'heuristic'.")
    return method


def limits_of(planned: Floats, seats: Floats | Ints) -> Ints:
    """A class may sell its own allocation and those below it. The highest may sell every seat.

    >>> limits_of(np.array([[5.0, 10, 5]]), np.array([20])).tolist()
    [[20, 15, 5]]
    """
    # b_ic = sum_{k >= c} a_ik
    from_the_lowest = planned[..., ::-1].cumsum(axis=-1)
    limits = from_the_lowest[..., ::-1].round()
    limits[..., 0] = np.inf
    capacity = snapped(seats)[..., np.newaxis].clip(0, MOST_COUNTED)
    return np.asarray(np.minimum(limits, capacity), np.int64)


def _caps(market: Market, given: Mapping[tuple[str, int], float]) -> Floats:
    """By leg and class; infinite where none is given."""
    caps = np.full((len(market.legs), market.classes.max() + 1), np.inf)
    for key, most in given.items():
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"A cap is for {key!r}. Name a leg and a class: ('morning', 2).")
        leg, fare_class = key
        one_of("A cap's leg", leg, market.legs)
        number = whole("A cap's class", fare_class)
        if number > caps.shape[1]:
            raise InputError(f"There is no class {number}. Use 1 to {caps.shape[1]}.")
        caps[market.legs.index(leg), number - 1] = amount("A cap", most)
    return caps
