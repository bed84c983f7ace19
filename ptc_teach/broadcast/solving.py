"""One call from an order book, or from one of its two decompositions, to a schedule."""

import math
from dataclasses import replace

from ptc_teach.broadcast.by_break import ByBreak
from ptc_teach.broadcast.by_order import ByOrder
from ptc_teach.broadcast.compact import Compact
from ptc_teach.broadcast.heuristics import HEURISTICS, first_fit, repaired
from ptc_teach.broadcast.minima import NO_SCHEDULE as NO_SCHEDULE, why_infeasible
from ptc_teach.broadcast.orders import OrderBook, Placed, checked
from ptc_teach.broadcast.schedule import Schedule as Schedule, best_sound
from ptc_teach.colgen import scip
from ptc_teach.colgen.integer import integer_phase
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import one_of
from ptc_teach.contract.results import Result, limit_notes
from ptc_teach.contract.solutions import solve_formulation

MOST_PLACEMENTS = 2 * scip.MOST_VARIABLES
FIRST_FIT = "The heuristic did not finish, so this schedule takes the best-paid seconds first."
TOO_LARGE = (
    f"There are over {MOST_PLACEMENTS:,} ways to place a spot, which is too many to search. "
    "The best-paid seconds were taken first. To search, allow each spot fewer breaks."
)
FROM_THE_COLUMNS = (
    "The search chose only among the columns that were generated, so it can miss the best "
    "schedule. To seek a proof, solve the order book itself."
)
NOT_FROM_THE_COLUMNS = "Those columns gave nothing as good as taking the best-paid seconds first."
SECONDS = 1.0  # what the first fit may take, even past the limit


def solve(
    book: OrderBook,
    method: str = "mip",
    *,
    time_limit: float | Clock | None = 60,
    progress: bool = True,
) -> Schedule:
    """Accept the orders that earn most, and place their spots.

    Parameters
    ----------
    book
        From ``load`` or ``generate``.
    method
        "mip" seeks a proof with SCIP. The heuristics "dive_and_fix", "relax_and_fix", "greedy",
        "force_ones" and "force_zeroes" have only the LP's bound. Some can end as "not found".
    time_limit
        Seconds, or None. At the limit, or on Ctrl-C, the best schedule so far comes back with a
        valid bound.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    Schedule
        With its ``revenue``, and a ``bound`` on any schedule's. If the breaks' minimum lengths
        cannot be met, the status is "infeasible" and the ``notes`` say why.

    Raises
    ------
    InputError
        For an unknown method, or something that is no order book.

    Examples
    --------
    >>> from ptc_teach import broadcast
    >>> book = broadcast.load("toy")
    >>> solve(book)
    TV schedule: revenue 2,250.00, proven optimal.

    A heuristic proves nothing beyond the LP's bound.

    >>> quick = solve(book, "greedy")
    >>> quick.status, round(quick.bound)
    ('feasible', 2460)
    """
    one_of("method", method, ["mip", *HEURISTICS])
    clock = Clock.of(time_limit)
    book = checked(book)
    with clock.sheltered(), clock.progress("Scheduling", progress):
        if sum(map(len, book.allowed)) > MOST_PLACEMENTS:
            bound = _best_seconds(book)
            best = best_sound(book, [_quick(book, clock)])
            return _with_notes(Schedule.of(book, best, bound), [TOO_LARGE], clock)
        found, bound = _search(book, method, clock)
        if method != "mip" and (clock.expired or clock.solver_failed):
            fallback = _quick(book, clock)
            best = best_sound(book, [*found, fallback])
            notes = [FIRST_FIT] if best is fallback else []
        else:
            best = best_sound(book, found)
            notes = []
        return _with_notes(Schedule.of(book, best, bound), notes, clock)


def solve_decomposition(
    formulation: ByOrder | ByBreak, *, time_limit: float | Clock | None = 10, progress: bool = True
) -> Result:
    """Column generation for a bound, and then the best schedule that its columns make.

    A subclass may have rules or revenues of its own, so it is solved as any other formulation.
    """
    if type(formulation) not in (ByOrder, ByBreak):
        return solve_formulation(formulation, time_limit=time_limit, progress=progress)
    book = formulation.book
    clock = Clock.of(time_limit)
    with clock.sheltered(), clock.progress("Scheduling", progress):
        fallback = _quick(book, clock)
        run = ColumnGeneration(formulation)
        last = run.run(clock.part(0.7), progress=False)
        whole = integer_phase(run, clock, progress=False)
        from_columns = repaired(book, formulation.placed(whole.quantities))
        best = best_sound(book, [from_columns, fallback])
        bound = -math.inf if last.status == "infeasible" else min(last.bound, _best_seconds(book))
        result = replace(Schedule.of(book, best, bound), run=run)
        notes = []
        if result.status in ("feasible", "not found"):
            notes.append(FROM_THE_COLUMNS)
            if best is fallback:
                notes.append(NOT_FROM_THE_COLUMNS)
            if last.status != "optimal":
                notes.append(last.reason)
        return _with_notes(result, notes, clock)


def _with_notes(result: Schedule, notes: list[str], clock: Clock) -> Schedule:
    if result.status == "infeasible":
        notes = [*notes, *why_infeasible(result.book, clock)]
    return replace(result, notes=(*result.notes, *notes, *limit_notes(clock, result.status)))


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
            bound = min(bound, proven)
            placed = None if values is None else model.placed(values)
        if placed is not None:
            found.append(repaired(book, placed))
    return found, bound


def _quick(book: OrderBook, clock: Clock) -> Placed:
    """The first fit. If Ctrl-C cuts it short it gets one more try, since it is all there is."""
    was_interrupted = clock.interrupted
    placed = first_fit(book, clock.overtime(SECONDS))
    if clock.interrupted and not was_interrupted:
        return max(placed, first_fit(book, clock.overtime(SECONDS)), key=book.earned)
    return placed


def _best_seconds(book: OrderBook) -> float:
    """A bound with no LP: all breaks as one knapsack, filled with the best-paid seconds."""
    room = float(sum(book.longest))
    earned = 0.0
    for o in sorted(range(len(book.orders)), key=lambda o: -book.rates[o]):
        share = 1.0 if book.lengths[o] <= room else room / book.lengths[o]
        earned += share * max(0.0, book.revenue[o])
        room = max(0.0, room - book.lengths[o])
    return earned
