"""One call from an order book to a schedule."""

import math
from dataclasses import dataclass

import pandas as pd

from ptc_teach.broadcast.auditing import audit
from ptc_teach.broadcast.compact import Compact
from ptc_teach.broadcast.heuristics import HEURISTICS, first_fit, repaired
from ptc_teach.broadcast.orders import OrderBook, Placed, checked
from ptc_teach.colgen import scip
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import one_of
from ptc_teach.common.gaps import verdict
from ptc_teach.contract.results import RevenueResult, limit_notes

NO_SCHEDULE = (
    "No choice of orders fills every break to its minimum. Lower a minimum, or add orders."
)
MOST_PLACEMENTS = 2 * scip.MOST_VARIABLES
FIRST_FIT = "The heuristic did not finish, so this schedule takes the best-paid seconds first."
TOO_LARGE = (
    f"There are over {MOST_PLACEMENTS:,} ways to place a spot, which is too many to search. "
    "The best-paid seconds were taken first. To search, allow each spot fewer breaks."
)
SECONDS = 1.0  # what the first fit may take, even past the limit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Schedule(RevenueResult):
    """What to air, and where.

    Attributes
    ----------
    schedule
        ``break, spot, order, seconds``. It has passed ``audit``. The order within a break is free.
    orders
        ``order, revenue, seconds, accepted``.
    breaks
        ``break, seconds, minimum, used``.
    """

    title = "TV schedule"
    schedule: pd.DataFrame
    orders: pd.DataFrame
    breaks: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"schedule": self.schedule, "orders": self.orders, "breaks": self.breaks}


def solve(
    book: OrderBook, method: str = "mip", *, time_limit: float | None = 60, progress: bool = True
) -> Schedule:
    """Accept the orders that earn most, and place their spots.

    Parameters
    ----------
    method
        "mip" seeks a proof with SCIP. The heuristics "dive_and_fix", "relax_and_fix", "greedy",
        "force_ones" and "force_zeroes" have only the LP's bound. Some can end as "not found".
    time_limit
        Seconds, or None. At the limit, or on Ctrl-C, the best schedule so far comes back with a
        valid bound.
    """
    one_of("method", method, ["mip", *HEURISTICS])
    clock = Clock.of(time_limit)
    book = checked(book)
    with clock.sheltered(), clock.progress("Scheduling", progress):
        large = sum(map(len, book.allowed)) > MOST_PLACEMENTS
        found, bound = ([], _best_seconds(book)) if large else _search(book, method, clock)
        quick = None
        if large or (method != "mip" and (clock.expired or clock.solver_failed)):
            found.append(quick := _quick(book, clock))
        sound = [placed for placed in found if not audit(book, _table(book, placed))]
        best = max(sound, key=book.earned, default={})
        revenue = book.earned(best) if sound else math.nan
        bound, status = verdict(revenue, bound)
        notes = [TOO_LARGE if large else FIRST_FIT] * (large or best is quick)
        notes += [NO_SCHEDULE] * (status == "infeasible")
        tables = book.short_tables()
        accepted = {book.order_of[s] for s in best}
        return Schedule(
            revenue=revenue,
            bound=bound,
            status=status,
            notes=(*book.notes, *notes, *limit_notes(clock, status)),
            inputs=book.inputs,
            schedule=_table(book, best),
            orders=tables["orders"].assign(
                seconds=book.lengths, accepted=[o in accepted for o in range(len(book.orders))]
            ),
            breaks=tables["breaks"].assign(used=book.load(best)),
        )


def _search(book: OrderBook, method: str, clock: Clock) -> tuple[list[Placed], float]:
    """The schedules that were found, which may yet miss a minimum length, and a bound."""
    found = [_quick(book, clock)] if method == "mip" else []
    bound = _best_seconds(book)
    with clock.within_limit(), scip.failure_noted(clock):
        model = Compact(book, clock=clock)
        bound = min(bound, model.relax().bound)
        placed = None
        if method != "mip":
            placed = HEURISTICS[method](model, clock)
        elif bound > -math.inf:
            values, proven = model.solve(clock, start=found[0], light=False)
            placed, bound = None if values is None else model.placed(values), min(bound, proven)
        if placed is not None:
            found.append(repaired(book, placed))
    return found, bound


def _quick(book: OrderBook, clock: Clock) -> Placed:
    """The first fit. If Ctrl-C cuts it short it gets one more try, since it is all there is."""
    before = clock.interrupted
    placed = first_fit(book, clock.overtime(SECONDS))
    if clock.interrupted and not before:
        return max(placed, first_fit(book, clock.overtime(SECONDS)), key=book.earned)
    return placed


def _best_seconds(book: OrderBook) -> float:
    """A bound with no LP: all breaks as one, filled with the best-paid seconds."""
    room = float(sum(book.longest))
    earned = 0.0
    for o in sorted(range(len(book.orders)), key=lambda o: -book.rates[o]):
        share = 1.0 if book.lengths[o] <= room else room / book.lengths[o]
        earned += share * max(0.0, book.revenue[o])
        room = max(0.0, room - book.lengths[o])
    return earned


def _table(book: OrderBook, placed: Placed) -> pd.DataFrame:
    lines = [
        (book.breaks[b], book.spots[s], book.orders[book.order_of[s]], book.seconds[s])
        for b, s in sorted((b, s) for s, b in placed.items())
    ]
    return pd.DataFrame(lines, columns=["break", "spot", "order", "seconds"])
