"""A quick whole solution: fix the fullest columns, generate more for what is left, repeat."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ptc_teach.colgen.extensions import adopted
from ptc_teach.colgen.integer import Quantities
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Formulation
from ptc_teach.colgen.scip import ZERO
from ptc_teach.colgen.step import Step
from ptc_teach.common.clock import Clock


def inherited(model: Any, columns: Iterable[Column]) -> list[Column]:
    """The columns of a related formulation, as this one has them. Those it forbids are left out."""
    unpriced = [Column(c.cost, c.entries, c.source, c.data) for c in columns]
    return list(dict.fromkeys(filter(None, adopted(model, unpriced))))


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
        values = step.values.tolist()
        used = step.in_use
        if not used:
            return tuple(fixed.items())
        counts = {j: math.floor(values[j] + ZERO) for j in used if values[j] > 1 - ZERO}
        for j, count in (counts or {max(used, key=values.__getitem__): 1}).items():
            (column,) = inherited(root, [step.columns[j]])
            fixed[column] += count
            for i, a in column.entries:
                rhs[i] -= a * count
                if abs(rhs[i]) <= 1e-13 * abs(whole_rhs[i]):  # used up, but for rounding error
                    rhs[i] = 0.0
        model = root.residual(rhs)
        spent = sum(column.cost * count for column, count in fixed.items())
        step = solve(model, inherited(model, step.columns), spent).steps[-1]
        if not has_final_solution(step):
            break
    return None
