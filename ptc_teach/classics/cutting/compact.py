"""Kantorovich's model of cutting stock, with a variable for each width on each roll."""

from collections.abc import Callable
from typing import Any

from pyscipopt import quicksum

from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.colgen.integer import Quantities
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import at_most

MOST_VARIABLES = 2_000_000


def item_to_roll(
    mip: Any, model: CuttingStock, relaxed: bool, clock: Clock
) -> Callable[[], Quantities]:
    """Fill an empty MIP, with as many rolls on offer as first fit decreasing needs.

    Returns the function that reads its whole solution as patterns.
    """
    vtype = "C" if relaxed else "I"
    rolls = range(sum(count for _, count in model.quick_solution() or ()))
    size = len(rolls) * len(model.widths)
    at_most("The number of rolls times widths", size, MOST_VARIABLES, "Use ptc.branch_and_price.")
    # x[i][r] pieces of width i are cut from roll r.
    x = [[mip.addVar(vtype=vtype, ub=d) for _ in clock.timed(rolls)] for d in model.demands]
    for of_width, demand in clock.timed(zip(x, model.demands, strict=True)):
        mip.addCons(quicksum(of_width) >= demand)  # sum_r x_ir >= d_i
    room: float = model.capacity
    if relaxed:  # a share of a piece can use what is left over after the last whole step
        step = (model.widths[0] + model.kerf) / model.steps[0]
        room = (model.roll + model.kerf) / step
    for r in clock.timed(rolls):
        used = mip.addVar(vtype=vtype, ub=1, obj=1)
        cut = quicksum(width * of_width[r] for width, of_width in zip(model.steps, x, strict=True))
        mip.addCons(cut <= room * used)  # sum_i w_i x_ir <= W y_r

    def solution() -> Quantities:
        best = mip.getBestSol()
        cut = [{i: round(best[of_width[r]]) for i, of_width in enumerate(x)} for r in rolls]
        return tuple((model.pattern(pieces), 1) for pieces in cut if any(pieces.values()))

    return solution
