"""The integer phase: the master over the generated columns, in whole numbers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.colgen.extensions import describe, multiple_of, stated_grain
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Formulation, Quantities as Quantities, Row, sign_of
from ptc_teach.colgen.scaling import are_ordinary
from ptc_teach.colgen.whole_rows import repaired, rounded as rounded, smallest_entries
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import whole
from ptc_teach.common.gaps import relative_gap


@dataclass(frozen=True)
class IntegerSolution:
    """Whole quantities of columns, and the relaxation's bound on any such solution.

    ``status`` is "optimal" only if the bound proves it: the best choice among the generated
    columns need not be the best of all. Otherwise it is "feasible" or, with NaN as the
    ``objective``, "infeasible" (the relaxation is), "unbounded", "infeasible or unbounded" or
    "not found".
    """

    objective: float
    bound: float
    status: str
    quantities: Quantities
    formulation: Any = field(default=None, compare=False, repr=False)
    notes: tuple[str, ...] = ()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        rows = self.formulation.rows()
        listed = [(describe(self.formulation, rows, c), n) for c, n in self.quantities]
        return {"solution": pd.DataFrame(listed, columns=["column", "quantity"])}

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


def integer_phase(
    run: ColumnGeneration, time_limit: float | Clock | None = 10, progress: bool = True
) -> IntegerSolution:
    """Choose whole quantities of the run's columns, starting from a rounding of its last step.

    A formulation may set ``multiple``, of which each quantity must be a multiple, and ``grain``,
    of which every whole solution's objective is then a multiple.
    """
    clock = Clock.of(time_limit)
    last = run.steps[-1] if run.steps else run.run(clock, max_steps=1, progress=False)
    if last.status == "unbounded":
        return IntegerSolution(
            math.nan, last.bound, status_of_unbounded(run, clock), (), run.formulation
        )
    if not last.solved:
        status = "infeasible" if last.status == "infeasible" else "not found"
        return IntegerSolution(math.nan, last.bound, status, (), run.formulation)
    sign = sign_of(run.formulation)
    columns = run.columns
    multiple = whole("multiple", multiple_of(run.formulation))
    target = rounded_bound(last.bound, sign, grain_of(run.formulation, columns))
    values = [*last.values, *[0.0] * len(last.new_columns)]
    start = rounded(sign, run.rows, columns, values, multiple)
    with clock.progress("Integer phase", progress):
        counts, _ = best_counts(sign, run.rows, columns, start, target, clock, multiple=multiple)
    if counts is None:
        return IntegerSolution(math.nan, last.bound, "not found", (), run.formulation)
    objective = value_of(columns, counts)
    quantities = tuple((c, n) for c, n in zip(columns, counts, strict=True) if n)
    if reaches(objective, target, sign):
        return IntegerSolution(objective, objective, "optimal", quantities, run.formulation)
    return IntegerSolution(objective, last.bound, "feasible", quantities, run.formulation)


def status_of_unbounded(run: ColumnGeneration, clock: Clock) -> str:
    """If the relaxation is unbounded, so is the problem, provided that it has a whole solution."""
    costless = [column._replace(cost=0.0) for column in run.columns]
    multiple = multiple_of(run.formulation)
    start = rounded(1, run.rows, costless, [0.0] * len(costless), multiple)
    counts, _ = best_counts(
        1, run.rows, costless, start, 0.0, clock.part(most=5), multiple=multiple
    )
    return "infeasible or unbounded" if counts is None else "unbounded"


def grain_of(formulation: Formulation, columns: Sequence[Column]) -> float:
    """The model's ``grain``; 0 if a column disproves it, as when a subclass has other costs."""
    grain = stated_grain(formulation)
    if not grain:
        return 0.0
    multiple = multiple_of(formulation)
    for column in columns:
        grains = column.cost * multiple / grain
        if abs(grains - round(grains)) > 1e-6 + 1e-12 * abs(grains):
            return 0.0
    return grain


def rounded_bound(bound: float, sign: int, grain: float, error: float = 1e-7) -> float:
    """Tighten a bound to a multiple of ``grain``, with room for this relative ``error`` in it.

    >>> rounded_bound(47.3, -1, 1), rounded_bound(47.3, 1, 5), rounded_bound(47.9999999, 1, 1)
    (48.0, 45.0, 48.0)
    """
    if not grain or not math.isfinite(bound):
        return bound
    slack = min(0.5, 1e-6 + error * abs(bound) / grain)
    return float(sign * math.floor(sign * bound / grain + slack) * grain)


def common_step(numbers: Iterable[float]) -> float:
    """The largest step of which all are multiples, to six decimals; 0 if there is none.

    >>> common_step([12.5, 40]), common_step([1 / 3])
    (2.5, 0.0)
    """
    millionths = np.unique(np.fromiter(numbers, float)) * 1e6
    rounded = millionths.round()
    if np.any(np.abs(millionths - rounded) > 1e-14 * millionths):
        return 0.0
    return float(Fraction(math.gcd(*map(int, rounded)), 10**6))


def reaches(objective: float, bound: float, sign: int) -> bool:
    """Whether a solution meets its bound, but for the last digits of a float."""
    return sign * (bound - objective) <= 1e-11 * abs(objective)


def value_of(columns: Sequence[Column], counts: Sequence[int]) -> float:
    return math.fsum(column.cost * n for column, n in zip(columns, counts, strict=True))


def best_counts(
    sign: int,
    rows: Sequence[Row],
    columns: Sequence[Column],
    start: list[int] | None,
    target: float,
    clock: Clock,
    *,
    multiple: int = 1,
) -> tuple[list[int] | None, bool]:
    """The best whole quantities found, and whether no choice among these columns does better.

    The search ends early if it reaches ``target``, a bound that nothing can pass.
    """
    if not columns or (start is not None and reaches(value_of(columns, start), target, sign)):
        return start, True
    if clock.expired:
        return start, False
    best = start
    finished = False
    with clock.within_limit():
        unit = _cost_unit(columns)
        model, lots = _mip(sign, rows, columns, multiple, unit, clock)
        if math.isfinite(target):
            model.setParam("limits/primal", (target - sign * 1e-11 * abs(target)) / unit)
        if start is not None:
            solution = model.createSol()
            for lot, n in zip(lots, start, strict=True):
                model.setSolVal(solution, lot, n // multiple)
            model.addSol(solution)
        finished = scip.optimize(model, clock) in ("optimal", "primallimit", "infeasible")
        if model.getNSols():
            theirs = [round(model.getVal(lot)) * multiple for lot in lots]
            found = repaired(rows, columns, theirs, multiple)
            finished = finished and found == theirs
            if found is not None and (
                best is None or sign * value_of(columns, found) > sign * value_of(columns, best)
            ):
                best = found
    return best, finished


def _cost_unit(columns: Sequence[Column]) -> float:
    """Whole costs are left as they are, for SCIP then rounds its own bounds. Small ones grow, and
    one column of a huge cost does not hide them.
    """
    sizes = [abs(column.cost) for column in columns if column.cost] or [1.0]
    telling = min(max(sizes), 1e4 * min(sizes))
    return max(min(1.0, scip.unit_of([telling]) / 128), scip.unit_of(sizes) / 2**50)


def _mip(
    sign: int,
    rows: Sequence[Row],
    columns: Sequence[Column],
    multiple: int,
    unit: float,
    clock: Clock,
) -> tuple[Any, list[Any]]:
    """The master in SCIP, and its variables: the lots of ``multiple`` that each column gets."""
    model = scip.new_model()
    lots = []
    smallest = smallest_entries(rows, columns)
    row_units = [1.0 if are_ordinary([size]) else scip.unit_of([size]) for size in smallest]
    terms: list[list[object]] = [[] for _ in rows]
    for column in clock.timed(columns):
        lots.append(model.addVar(vtype="I", obj=column.cost * multiple / unit))
        for i, a in column.entries:
            terms[i].append(a * multiple / row_units[i] * lots[-1])
    for row, parts, row_unit in clock.timed(zip(rows, terms, row_units, strict=True)):
        total = quicksum(parts)
        rhs = row.rhs / row_unit
        if row.sense == "=":
            model.addCons(total == rhs)
        else:
            model.addCons(total <= rhs if row.sense == "<=" else total >= rhs)
    if sign > 0:
        model.setMaximize()
    return model, lots
