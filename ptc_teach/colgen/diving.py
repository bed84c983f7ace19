"""A quick whole solution: fix the fullest columns, generate more for what is left, repeat."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ptc_teach.colgen.extensions import adopted
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Formulation, Quantities
from ptc_teach.colgen.scip import ZERO
from ptc_teach.colgen.step import Step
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
    whole_rhs = [row.rhs for row in root.rows()]
    rhs = whole_rhs.copy()
    while not clock.expired:
        if not step.in_use:  # the columns fixed so far meet the rows, and no other is worth having
            return tuple(fixed.items())

        # Fix some columns, and take what they cover off the rows:  b = b - a_j n_j
        for j, count in _counts_to_fix(step).items():
            (column,) = inherited(root, [step.columns[j]])
            fixed[column] += count
            for i, a in column.entries:
                rhs[i] -= a * count
                if abs(rhs[i]) <= 1e-13 * abs(whole_rhs[i]):  # used up, but for rounding error
                    rhs[i] = 0.0

        # Generate columns for what is left.
        rest = root.residual(rhs)
        spent = sum(column.cost * count for column, count in fixed.items())
        step = solve(rest, inherited(rest, step.columns), spent).steps[-1]
        if not has_final_solution(step):
            break
    return None


def _counts_to_fix(step: Step) -> dict[int, int]:
    """n_j = floor(x_j) for each x_j >= 1. If there is none, the largest x_j is rounded up."""
    values = step.values.tolist()
    used = step.in_use
    counts = {j: math.floor(values[j] + ZERO) for j in used if values[j] > 1 - ZERO}
    return counts or {max(used, key=lambda j: values[j]): 1}
