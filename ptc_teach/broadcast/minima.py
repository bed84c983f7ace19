"""Why no schedule fills every break to its minimum, and which minima would do."""

import numpy as np
from pyscipopt import quicksum

from ptc_teach.broadcast.compact import Compact
from ptc_teach.broadcast.heuristics import repaired
from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.colgen import scip
from ptc_teach.common.clock import Clock

NO_SCHEDULE = (
    "No choice of orders fills every break to its minimum. Lower a minimum, or add orders."
)
SECONDS = 2.0  # for finding minima that would do
MOST_NAMED = 10


def why_infeasible(book: OrderBook, clock: Clock) -> list[str]:
    """Notes for a book that is proven to have no schedule."""
    notes = [NO_SCHEDULE, *_lack_of_spots(book)[:MOST_NAMED]]
    nearest = _nearest_schedule(book, clock.part(most=SECONDS))
    if nearest is None:
        return notes
    changes = [
        f"{name} from {least} to {used} s"
        for name, least, used in zip(book.breaks, book.shortest, book.load(nearest), strict=True)
        if used < least
    ]
    if len(changes) > MOST_NAMED:
        changes[MOST_NAMED:] = [f"those of {len(changes) - MOST_NAMED:,} more breaks"]
    if changes:
        notes.append(f"There is a schedule if you lower the minimum of {', and '.join(changes)}.")
    return notes


def _lack_of_spots(book: OrderBook) -> list[str]:
    """The reasons that a sum shows: for each break, or else for all of them together."""
    reasons = []
    for b, spots in enumerate(book.spots_in):
        offered = sum(book.seconds[s] for s in spots if book.seconds[s] <= book.longest[b])
        if offered < book.shortest[b]:
            reasons.append(
                f"{book.breaks[b]} must last {book.shortest[b]:,} s, and the spots that could go "
                f"into it last {offered:,} s in all."
            )
    needed = sum(book.shortest)
    ordered = sum(book.seconds)
    if not reasons and ordered < needed:
        reasons.append(f"The minima add up to {needed:,} s, and all spots to {ordered:,} s.")
    return reasons


def _nearest_schedule(book: OrderBook, clock: Clock) -> Placed | None:
    """One that misses the minima by as few seconds as could be found in time."""
    with clock.within_limit():
        compact = Compact(book, minima=False, clock=clock)
        model, variables = compact.mip(clock)
        # min sum_b u_b   subject to   sum_s l_s x_sb + u_b >= dmin_b
        missing = []
        for b, least in enumerate(book.shortest):
            if least:
                aired = quicksum(seconds * variables[j] for j, seconds in compact.lines[b].entries)
                missing.append(model.addVar())
                model.addCons(aired + missing[-1] >= least)
        model.setObjective(quicksum(missing), "minimize")
        scip.optimize(model, clock)
        if model.getNSols():
            values = np.array([model.getVal(variable) for variable in variables])
            return repaired(book, compact.placed(values))
    return None
