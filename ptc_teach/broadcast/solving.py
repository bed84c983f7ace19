"""One call from an order book, or from one of its two decompositions, to a schedule."""

import math
from dataclasses import replace

from ptc_teach.broadcast.by_break import ByBreak
from ptc_teach.broadcast.by_order import ByOrder
from ptc_teach.broadcast.compact import Compact
from ptc_teach.broadcast.good_first import choose_and_pack
from ptc_teach.broadcast.heuristics import HEURISTICS, first_fit, repaired
from ptc_teach.broadcast.minima import NO_SCHEDULE as NO_SCHEDULE, why_infeasible
from ptc_teach.broadcast.orders import OrderBook, Placed, checked
from ptc_teach.broadcast.schedule import Schedule as Schedule, best_sound
from ptc_teach.colgen import scip
from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import one_of, whole
from ptc_teach.contract.results import Result, limit_notes
from ptc_teach.contract.solutions import solve_formulation

MOST_PLACEMENTS = 2 * scip.MOST_VARIABLES
FIRST_FIT = "The heuristic did not finish, so this schedule takes the best-paid seconds first."
TOO_LARGE = (
    f"There are over {MOST_PLACEMENTS:,} ways to place a spot, which is too many to search with "
    "SCIP. To have it search, allow each spot fewer breaks."
)
BEFORE_THE_MIP = 0.7  # the most of the time that choosing and packing may take
BEFORE_THE_TREE = 0.3
SECONDS = 1.0  # what the first fit may take, even past the limit


def solve(
    book: OrderBook,
    method: str = "mip",
    *,
    seed: int = 1,
    time_limit: float | Clock | None = 60,
    progress: bool = True,
) -> Schedule:
    """Accept the orders that earn most, and place their spots.

    Parameters
    ----------
    book
        From ``load`` or ``generate``.
    method
        "mip" first chooses the orders by a knapsack, and packs their spots by moves and swaps.
        Unless that meets the knapsack's bound, SCIP goes on from there. "plain-mip" is SCIP alone.
        The heuristics "dive_and_fix", "relax_and_fix", "greedy", "force_ones" and "force_zeroes"
        have only the LP's bound. Some can end as "not found".
    seed
        For the moves and swaps.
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
    one_of("method", method, ["mip", "plain-mip", *HEURISTICS])
    seed = whole("seed", seed, least=0)
    clock = Clock.of(time_limit)
    book = checked(book)
    with clock.sheltered(), clock.progress("Scheduling", progress):
        is_too_large = sum(map(len, book.allowed)) > MOST_PLACEMENTS
        if method in HEURISTICS and not is_too_large:
            return _by_a_heuristic(book, method, clock)
        found = [_quick(book, clock)]
        bound = _best_seconds(book)
        if method == "mip":
            share = 1.0 if is_too_large else BEFORE_THE_MIP
            packed, by_knapsack = choose_and_pack(book, found[0], clock.part(share), seed)
            found.insert(0, packed)
            bound = min(bound, by_knapsack)
        result = Schedule.of(book, best_sound(book, found), bound)
        if result.status == "optimal":
            return result
        if is_too_large:
            return _with_notes(result, [TOO_LARGE], clock)
        searched, proven = _search(book, "mip", clock, start=found[0])
        if searched or proven < bound:
            result = Schedule.of(book, best_sound(book, found + searched), min(bound, proven))
        return _with_notes(result, [], clock)


def _by_a_heuristic(book: OrderBook, method: str, clock: Clock) -> Schedule:
    """One that is cut short gives way to the first fit, if that is better."""
    found, proven = _search(book, method, clock)
    fallback = _quick(book, clock) if clock.expired or clock.solver_failed else None
    best = best_sound(book, found if fallback is None else [*found, fallback])
    notes = [FIRST_FIT] if fallback is not None and best is fallback else []
    return _with_notes(Schedule.of(book, best, min(proven, _best_seconds(book))), notes, clock)


def solve_decomposition(
    formulation: ByOrder | ByBreak, *, time_limit: float | Clock | None = 10, progress: bool = True
) -> Result:
    """Branch-and-price, from the schedule of ``choose_and_pack``.

    A subclass may have rules or revenues of its own, so it is solved as any other formulation.
    """
    if type(formulation) not in (ByOrder, ByBreak):
        return solve_formulation(formulation, time_limit=time_limit, progress=progress)
    book = formulation.book
    clock = Clock.of(time_limit)
    with clock.sheltered(), clock.progress("Scheduling", progress):
        packed, _ = choose_and_pack(book, _quick(book, clock), clock.part(BEFORE_THE_TREE))
        start = best_sound(book, [packed])
        search = BranchAndPrice(formulation)
        if start is not None:
            search.propose(formulation.quantities(start))
        search.run(clock, progress=False)
        found = [repaired(book, formulation.placed(search.quantities)), packed]
        bound = -math.inf if search.status == "infeasible" else search.bound
        if math.isnan(bound):  # no node is left, and none had a schedule or a proof
            bound = math.inf
        result = Schedule.of(book, best_sound(book, found), min(bound, _best_seconds(book)))
        result = replace(result, run=search)
        unproven = [node.reason for node in search.nodes if node.outcome == "unproven"]
        return _with_notes(result, unproven[:1] if result.status != "optimal" else [], clock)


def _with_notes(result: Schedule, notes: list[str], clock: Clock) -> Schedule:
    if result.status == "infeasible":
        notes = [*notes, *why_infeasible(result.book, clock)]
    return replace(result, notes=(*result.notes, *notes, *limit_notes(clock, result.status)))


def _search(
    book: OrderBook, method: str, clock: Clock, start: Placed | None = None
) -> tuple[list[Placed], float]:
    """What the compact model gives: a schedule or none, which may yet miss a minimum; a bound."""
    found = []
    bound = math.inf
    with clock.within_limit(), scip.failure_noted(clock):
        model = Compact(book, clock=clock)
        bound = model.relax().bound
        placed = None
        if method != "mip":
            placed = HEURISTICS[method](model, clock)
        elif bound > -math.inf:
            values, proven = model.solve(clock, start=start, light=False)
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
