"""A quick whole solution: fix the fullest columns, generate more for what is left, repeat."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ptc_teach.colgen.extensions import HasQuickSolution, HasResidual, adopted, offers
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Formulation, Quantities
from ptc_teach.colgen.scip import ZERO
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.whole_rows import Room, smallest_entries
from ptc_teach.common.clock import Clock


def inherited(model: object, columns: Iterable[Column]) -> list[Column]:
    """The columns of a related formulation, as this one has them. Those it forbids are left out."""
    unpriced = [Column(c.cost, c.entries, c.source, c.data) for c in columns]
    allowed = [column for column in adopted(model, unpriced) if column is not None]
    return list(dict.fromkeys(allowed))


def has_final_solution(step: Step) -> bool:
    """Whether real columns meet the rows, and pricing, exact or not, has found none better."""
    return step.status in ("optimal", "unproven", "stalled") and not step.artificial


def dive(
    root: Any,
    step: Step,
    solve: Callable[[Formulation, Sequence[Column], float], ColumnGeneration],
    clock: Clock,
) -> Quantities | None:
    """Start from a step's solution. ``root.residual(rhs)`` is the problem that is left.

    ``solve`` takes a formulation, its first columns and the cost fixed so far, and may give up.
    """
    fixed = Counter[Column]()
    rhs = [row.rhs for row in root.rows()]
    while not clock.expired:
        if not step.in_use:  # the columns fixed so far meet the rows, and no other is worth having
            return tuple(fixed.items())

        # Fix some columns, and take what they cover off the rows.
        newly_fixed = _columns_to_fix(root, step)
        fixed += newly_fixed
        rhs = _left_by(root, newly_fixed, rhs)

        # Generate columns for what is left.
        rest = root.residual(rhs)
        spent = sum(column.cost * count for column, count in fixed.items())
        step = solve(rest, inherited(rest, step.columns), spent).steps[-1]
        if not has_final_solution(step):
            break
    return None


def quick_dive(root: Any, step: Step) -> Quantities | None:
    """Fix columns once, and leave the rest to the model's rule of thumb.

    It solves no LP. So it goes before a dive, and also suits a root whose time ran out.
    """
    is_possible = offers(root, HasResidual) and offers(root, HasQuickSolution)
    if not (is_possible and step.solved and step.in_use):
        return None
    rows = root.rows()
    fixed = _columns_to_fix(root, step)
    rest = root.residual(_left_by(root, fixed, [row.rhs for row in rows]))
    completion = rest.quick_solution() if offers(rest, HasQuickSolution) else None
    if completion is None:
        return None
    for column, count in completion:
        for allowed in inherited(root, [column]):
            fixed[allowed] += count
    # A rule of thumb may overlook a row, and so may a column that was rounded up.
    columns = list(fixed)
    room = Room(rows, smallest_entries(rows, columns)).taking(columns, list(fixed.values()))
    return tuple(fixed.items()) if room.holds else None


def _columns_to_fix(root: Any, step: Step) -> Counter[Column]:
    """n_j = floor(x_j) for each x_j >= 1. If there is none, the largest x_j is rounded up."""
    values = step.values.tolist()
    used = step.in_use
    counts = {j: math.floor(values[j] + ZERO) for j in used if values[j] > 1 - ZERO}
    if not counts:
        counts = {max(used, key=lambda j: values[j]): 1}
    fixed = Counter[Column]()
    for j, count in counts.items():
        (column,) = inherited(root, [step.columns[j]])
        fixed[column] += count
    return fixed


def _left_by(root: Any, fixed: Counter[Column], rhs: Sequence[float]) -> list[float]:
    """b - sum_j a_j n_j"""
    rows = root.rows()
    left = list(rhs)
    for column, count in fixed.items():
        for i, a in column.entries:
            left[i] -= a * count
            if abs(left[i]) <= 1e-13 * abs(rows[i].rhs):  # used up, but for rounding error
                left[i] = 0.0
    return left
