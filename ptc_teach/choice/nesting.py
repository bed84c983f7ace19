"""Nested booking limits that a reservation system can keep."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptc_teach.choice import closing
from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.closing import allocations as allocations
from ptc_teach.choice.controls import ClassSets
from ptc_teach.choice.demand import PreferenceLists
from ptc_teach.choice.market import Market
from ptc_teach.choice.searching import Search
from ptc_teach.choice.solving import PLANNED
from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints, snapped
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, at_most, one_of, whole
from ptc_teach.common.gaps import verdict
from ptc_teach.contract.results import RevenueResult, limit_notes

METHODS = ("closing times", "offer sets", "heuristic")
MOST_SWITCHES = 5000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NestedPlan(RevenueResult):
    """Booking limits.

    Attributes
    ----------
    limits
        ``leg, class, closes, allocation, limit``. Class 1 is the highest, ``closes`` is the period
        in which the plan closes the class, and ``allocation`` is its planned sales.
    """

    title = "Nested booking limits"
    limits: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"limits": self.limits}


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
    """
    clock = Clock.of(time_limit)
    model = CDLP(market, control="classes")
    classes = ClassSets(market)
    method = _checked_method(method, classes)
    enough = check_size(classes)
    most = _caps(market, {} if caps is None else caps)
    parts = enough if sub_horizons is None else min(enough, whole("sub_horizons", sub_horizons))
    search = Search(model, parts, whole_periods, most, clock)
    with clock.progress("Nested limits", progress), clock.within_limit():
        search.run(method, proves=parts >= enough)
    best = search.best
    bound, status = verdict(search.value, search.bound, 1e-7)
    planned = allocations(market, closing.planned_sales(market, best))
    leg, rank = np.indices(best.shape).reshape(2, -1)
    table = pd.DataFrame({"leg": np.array(market.legs)[leg], "class": rank + 1})
    table = table.assign(closes=best.ravel(), allocation=planned.ravel())
    return NestedPlan(
        revenue=search.value,
        bound=bound,
        status=status,
        notes=(PLANNED, *market.notes, *limit_notes(clock, status)),
        inputs=market.inputs,
        limits=table.assign(limit=limits_of(planned, market.capacity).ravel()),
    )


def check_size(classes: ClassSets) -> int:
    """The number of closing times, unless it is too large."""
    count = len(classes.market.legs) * classes.count
    at_most("The number of legs times classes", count, MOST_SWITCHES, "Merge some classes.")
    return count


def _checked_method(method: str | None, classes: ClassSets) -> str:
    demand = classes.market.demand
    lists = isinstance(demand, PreferenceLists) and demand.is_plain
    one_of("method", method := method or ("closing times" if lists else "heuristic"), METHODS)
    if method == "closing times" and not lists:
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
    limits = planned[..., ::-1].cumsum(axis=-1)[..., ::-1].round()
    limits[..., 0] = np.inf
    return np.asarray(
        np.minimum(limits, snapped(seats)[..., np.newaxis].clip(0, MOST_COUNTED)), np.int64
    )


def _caps(market: Market, given: Mapping[tuple[str, int], float]) -> Floats:
    caps = np.full((len(market.legs), market.classes.max() + 1), np.inf)
    for key, most in given.items():
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"A cap is for {key!r}. Name a leg and a class: ('morning', 2).")
        one_of("A cap's leg", key[0], market.legs)
        if (number := whole("A cap's class", key[1])) > caps.shape[1]:
            raise InputError(f"There is no class {number}. Use 1 to {caps.shape[1]}.")
        caps[market.legs.index(key[0]), number - 1] = amount("A cap", most)
    return caps
