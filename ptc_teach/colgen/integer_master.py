"""The master as a MIP: the best whole quantities of the columns J that are at hand.

max { sum_J c_j x_j  :  sum_J a_j x_j <= b,  x_j = multiple * n_j,  n_j = 0, 1, 2, ... }
"""

import math
from collections.abc import Sequence
from typing import Any

from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import Column, Row
from ptc_teach.colgen.scaling import are_ordinary
from ptc_teach.colgen.whole_rows import repaired, smallest_entries
from ptc_teach.common.clock import Clock

LAST_DIGITS = 1e-11  # relative: how far a sum of floats may fall short of its bound
LARGEST_COST = 2.0**50  # so that one column of a huge cost does not hide all the others


def reaches(objective: float, bound: float, sign: int) -> bool:
    """Whether a solution meets its bound, but for the last digits of a float."""
    return sign * (bound - objective) <= LAST_DIGITS * abs(objective)


def value_of(columns: Sequence[Column], counts: Sequence[int]) -> float:
    """The objective:  sum_j c_j x_j."""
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

    The search starts from the quantities ``start``, if there are any. It ends early if it reaches
    ``target``, a bound that nothing can pass.
    """
    if not columns or (start is not None and reaches(value_of(columns, start), target, sign)):
        return start, True
    if clock.expired:
        return start, False
    found = None
    finished = False
    with clock.within_limit():
        model, lots = _mip(sign, rows, columns, multiple, target, clock)
        if start is not None:
            _start_from(model, lots, [count // multiple for count in start])
        status = scip.optimize(model, clock)
        finished = status in ("optimal", "primallimit", "infeasible")
        if model.getNSols():
            answer = [round(model.getVal(lot)) * multiple for lot in lots]
            found = repaired(rows, columns, answer, multiple)
            finished = finished and found == answer  # SCIP's proof is for its own answer
    known = [counts for counts in (start, found) if counts is not None]
    best = max(known, key=lambda counts: sign * value_of(columns, counts), default=None)
    return best, finished


def _mip(
    sign: int,
    rows: Sequence[Row],
    columns: Sequence[Column],
    multiple: int,
    target: float,
    clock: Clock,
) -> tuple[Any, list[Any]]:
    """The MIP in SCIP, and its variables n. Costs and rows are in units that SCIP can bear."""
    cost_unit = scip.objective_unit([column.cost for column in columns], most=LARGEST_COST)
    smallest = smallest_entries(rows, columns)
    row_units = [1.0 if are_ordinary([size]) else scip.unit_of([size]) for size in smallest]
    model = scip.new_model()

    # The objective:  sum_j c_j x_j
    lots = []
    terms: list[list[object]] = [[] for _ in rows]
    for column in clock.timed(columns):
        lot = model.addVar(vtype="I", obj=column.cost * multiple / cost_unit)
        lots.append(lot)
        for i, a in column.entries:
            terms[i].append(a * multiple / row_units[i] * lot)
    if sign > 0:
        model.setMaximize()

    # Each row i:  sum_j a_ij x_j <= b_i
    for i, row in clock.timed(enumerate(rows)):
        total = quicksum(terms[i])
        rhs = row.rhs / row_units[i]
        if row.sense == "<=":
            model.addCons(total <= rhs)
        elif row.sense == ">=":
            model.addCons(total >= rhs)
        else:
            model.addCons(total == rhs)

    if math.isfinite(target):
        good_enough = target - sign * LAST_DIGITS * abs(target)
        model.setParam("limits/primal", good_enough / cost_unit)
    return model, lots


def _start_from(model: Any, variables: Sequence[Any], values: Sequence[int]) -> None:
    solution = model.createSol()
    for variable, value in zip(variables, values, strict=True):
        model.setSolVal(solution, variable, value)
    model.addSol(solution)
