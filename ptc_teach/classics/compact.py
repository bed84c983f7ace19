"""The textbook models with no columns to generate, in SCIP: for comparison."""

import math
from typing import Any, NamedTuple

import pandas as pd

from ptc_teach.classics.assignment.compact import JobToAgent
from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.cutting.compact import item_to_roll
from ptc_teach.classics.cutting.formulation import RULES, CuttingStock
from ptc_teach.colgen import scip
from ptc_teach.colgen.integer import Quantities
from ptc_teach.colgen.protocol import sign_of
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.common.gaps import relative_gap
from ptc_teach.contract.results import limit_notes

RELAXED = "This is the relaxation: its variables may be fractional, so it has no table."


class _Figures(NamedTuple):
    objective: float
    bound: float
    status: str


class Outcome(_Figures):
    """``objective, bound, status`` as a tuple, with the ``gap``, ``notes`` and ``tables`` beside.

    ``status`` is "optimal", "infeasible", "feasible" or "not found". ``tables`` holds the
    ``solution``, as ``ptc.branch_and_price`` gives it.
    """

    notes: tuple[str, ...] = ()
    solution: pd.DataFrame | None = None

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.solution is None else {"solution": self.solution}


def solve_compact(
    model: CuttingStock | Assignment, *, relaxed: bool = False, time_limit: float | None = 60
) -> Outcome:
    """Solve the item-to-roll model, or the assignment model with a variable for each pair.

    Parameters
    ----------
    model
        A plain ``CuttingStock`` or ``Assignment``.
    relaxed
        Let all variables be fractional, which gives that model's LP bound.
    time_limit
        Seconds, or None for no limit.

    Returns
    -------
    Outcome
        With ``objective``, ``bound``, ``gap``, ``status``, ``notes`` and ``tables``.

    Raises
    ------
    InputError
        For a subclass with rules of its own, and for a model with too many variables.

    Examples
    --------
    The relaxation only divides the total width by the roll's.

    >>> model = CuttingStock([6], [3], roll=10)
    >>> solve_compact(model, relaxed=True).objective, solve_compact(model).objective
    (1.8, 3.0)
    """
    clock = Clock(time_limit)
    _check_plain(model)
    figures = _Figures(math.nan, sign_of(model) * math.inf, "not found")
    quantities: Quantities = ()
    with clock.progress("Compact model"), clock.within_limit():
        if isinstance(model, CuttingStock):
            mip = scip.new_model()
            patterns = item_to_roll(mip, model, relaxed, clock)
            figures = _optimized(mip, 1.0, clock)
            quantities = patterns() if mip.getNSols() and not relaxed else ()
        else:
            compact = JobToAgent(model, relaxed, clock)
            figures = _optimized(compact.mip, compact.unit, clock)
            agent_of = None if relaxed else compact.best()
            quantities = model.loads(agent_of) if agent_of else ()
    if figures.status == "not found" and isinstance(model, CuttingStock):
        quantities = model.quick_solution() or ()
        rolls = sum(count for _, count in quantities)
        figures = _Figures(float(rolls), figures.bound, "feasible")

    outcome = Outcome(*figures)
    outcome.notes = (*model.notes, *limit_notes(clock, outcome.status))
    if relaxed:
        outcome.notes += (RELAXED,)
    else:
        outcome.solution = model.table(quantities)
    return outcome


def _optimized(mip: Any, unit: float, clock: Clock) -> _Figures:
    status = scip.optimize(mip, clock)
    bound = round(scip.dual_bound(mip), 6) * unit
    if not mip.getNSols():
        return _Figures(math.nan, bound, "infeasible" if status == "infeasible" else "not found")
    objective = round(mip.getObjVal(), 6) * unit
    if status == "optimal":
        return _Figures(objective, objective, "optimal")
    return _Figures(objective, bound, "feasible")


def _check_plain(model: object) -> None:
    name = type(model).__name__
    if not isinstance(model, CuttingStock | Assignment):
        raise InputError(f"A {name} has no compact model here.")
    base = CuttingStock if isinstance(model, CuttingStock) else Assignment
    changed = changed_members(model, base, [*RULES, "load"])
    if changed:
        raise InputError(
            f"{name} has its own {', '.join(changed)}, which the compact model knows nothing of. "
            f"Use ptc.branch_and_price, or pass a plain {base.__name__}."
        )
