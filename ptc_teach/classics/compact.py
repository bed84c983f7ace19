"""The textbook models with no columns to generate, in SCIP: for comparison."""

import math
from typing import Any, NamedTuple

from pyscipopt import quicksum

from ptc_teach.classics.assignment import Assignment
from ptc_teach.classics.cutting import CuttingStock
from ptc_teach.clock import Clock
from ptc_teach.colgen import scip
from ptc_teach.errors import InputError


class Outcome(NamedTuple):
    """``status`` is "optimal", "infeasible", "feasible" or "not found"."""

    objective: float
    bound: float
    status: str


def solve_compact(
    model: CuttingStock | Assignment, *, relaxed: bool = False, time_limit: float | None = 60
) -> Outcome:
    """Solve the item-to-roll model, or the assignment model with a variable for each pair.

    ``relaxed`` lets all variables be fractional, which gives that model's LP bound.
    """
    clock, mip, vtype = Clock(time_limit), scip.new_model(), "C" if relaxed else "I"
    if isinstance(model, CuttingStock):
        _item_to_roll(mip, model, vtype)
    elif isinstance(model, Assignment):
        _job_to_agent(mip, model, vtype)
    else:
        raise InputError(f"A {type(model).__name__} has no compact model here.")
    with clock.progress("Compact model"):
        status = scip.optimize(mip, clock)
    if status not in ("optimal", "infeasible"):
        status = "feasible" if mip.getNSols() else "not found"
    objective = round(mip.getObjVal(), 6) if mip.getNSols() else math.nan
    return Outcome(objective, round(scip.dual_bound(mip), 6), status)


def _item_to_roll(mip: Any, model: CuttingStock, vtype: str) -> None:
    """Kantorovich's model, with as many rolls on offer as first fit decreasing needs."""
    rolls = range(sum(count for _, count in model.quick_solution()))
    pieces = [[mip.addVar(vtype=vtype, ub=demand) for _ in rolls] for demand in model.demands]
    for row, demand in zip(pieces, model.demands, strict=True):
        mip.addCons(quicksum(row) >= demand)
    for r in rolls:
        cut = quicksum(width * row[r] for width, row in zip(model.widths, pieces, strict=True))
        mip.addCons(cut <= model.roll * mip.addVar(vtype=vtype, ub=1, obj=1))


def _job_to_agent(mip: Any, model: Assignment, vtype: str) -> None:
    x = [[mip.addVar(vtype=vtype, ub=1, obj=p) for p in row] for row in model.profit.tolist()]
    for shares in zip(*x, strict=True):
        mip.addCons(quicksum(shares) == 1)
    for row, weights, room in zip(x, model.weight.tolist(), model.capacity.tolist(), strict=True):
        mip.addCons(quicksum(w * share for w, share in zip(weights, row, strict=True)) <= room)
    if model.sense == "max":
        mip.setMaximize()
