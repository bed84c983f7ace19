"""The textbook models with no columns to generate, in SCIP: for comparison."""

import math
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.cutting.formulation import RULES, CuttingStock
from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import sign_of
from ptc_teach.colgen.scaling import typical_size
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most

MOST_VARIABLES = 2_000_000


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
    clock = Clock(time_limit)
    vtype = "C" if relaxed else "I"
    _check_plain(model)
    sign = sign_of(model)
    unit = _cost_unit(model)
    status = "not found"
    objective = math.nan
    bound = sign * math.inf
    with clock.progress("Compact model"), clock.within_limit():
        mip = scip.new_model()
        if isinstance(model, CuttingStock):
            _item_to_roll(mip, model, vtype, clock)
        else:
            _job_to_agent(mip, model, vtype, unit, clock)
        status = scip.optimize(mip, clock)
        bound = round(scip.dual_bound(mip), 6) * unit
        if mip.getNSols():
            objective = round(mip.getObjVal(), 6) * unit
            bound = objective if status == "optimal" else bound
    if status not in ("optimal", "infeasible"):
        if math.isnan(objective) and isinstance(model, CuttingStock):
            objective = float(_quick_rolls(model))
        status = "not found" if math.isnan(objective) else "feasible"
    return Outcome(objective, bound, status)


def _check_plain(model: object) -> None:
    name = type(model).__name__
    if not isinstance(model, CuttingStock | Assignment):
        raise InputError(f"A {name} has no compact model here.")
    base = CuttingStock if isinstance(model, CuttingStock) else Assignment
    if changed := changed_members(model, base, [*RULES, "load"]):
        raise InputError(
            f"{name} has its own {', '.join(changed)}, which the compact model knows nothing of. "
            f"Use ptc.branch_and_price, or pass a plain {base.__name__}."
        )


def _cost_unit(model: CuttingStock | Assignment) -> float:
    """1 for everyday profits, which SCIP may then round its bounds to."""
    typical = typical_size(model.profit.ravel()) if isinstance(model, Assignment) else 1.0
    return 1.0 if 1 <= typical <= 2**40 else typical / 2**20


def _quick_rolls(model: CuttingStock) -> int:
    return sum(count for _, count in model.quick_solution() or ())


def _item_to_roll(mip: Any, model: CuttingStock, vtype: str, clock: Clock) -> None:
    """Kantorovich's model, with as many rolls on offer as first fit decreasing needs."""
    rolls = range(_quick_rolls(model))
    size = len(rolls) * len(model.widths)
    at_most("The number of rolls times widths", size, MOST_VARIABLES, "Use ptc.branch_and_price.")
    pieces = []
    for demand in model.demands:
        pieces.append([mip.addVar(vtype=vtype, ub=demand) for _ in clock.timed(rolls)])
    for row, demand in clock.timed(zip(pieces, model.demands, strict=True)):
        mip.addCons(quicksum(row) >= demand)
    step = model.widths[0] / model.steps[0]
    room = model.roll / step if vtype == "C" else model.capacity
    for r in clock.timed(rolls):
        cut = quicksum(width * row[r] for width, row in zip(model.steps, pieces, strict=True))
        mip.addCons(cut <= room * mip.addVar(vtype=vtype, ub=1, obj=1))


def _job_to_agent(mip: Any, model: Assignment, vtype: str, unit: float, clock: Clock) -> None:
    usable = np.isfinite(model.weight) if vtype == "C" else model.allowed
    x = []
    for profits, flags in clock.timed(zip(model.profit.tolist(), usable.tolist(), strict=True)):
        pairs = zip(profits, flags, strict=True)
        x.append([mip.addVar(vtype=vtype, ub=int(flag), obj=p / unit) for p, flag in pairs])
    for shares in clock.timed(zip(*x, strict=True)):
        mip.addCons(quicksum(shares) == 1)
    for a, row in clock.timed(enumerate(x)):
        weights, room = model.in_whole_steps(a)
        if vtype == "C":  # a share of a job may fit where the whole does not
            size = model.capacity[a] or 1.0
            weights = (np.where(usable[a], model.weight[a], 0.0) / size).tolist()
            room = model.capacity[a] / size
        mip.addCons(quicksum(w * share for w, share in zip(weights, row, strict=True)) <= room)
    if model.sense == "max":
        mip.setMaximize()
