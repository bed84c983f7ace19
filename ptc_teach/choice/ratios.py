"""One ratio of linear functions: the two classical methods, as a lesson for pricing."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats, numbers, same_length
from ptc_teach.common.errors import InputError
from ptc_teach.common.labels import aligned, in_one_order, names_of


class Fractional(NamedTuple):
    """The best ratio, the point that has it, and for Dinkelbach's method its steps."""

    value: float
    x: Floats
    steps: pd.DataFrame | None = None


def charnes_cooper(numerator: Any, denominator: Any, rows: Any, limits: Any) -> Fractional:
    """Maximise (p.x + p0) / (d.x + d0) with ``rows @ x <= limits`` and x >= 0, by one LP.

    The numerator and the denominator list their coefficients, the constant last. With t standing
    for 1 / denominator, and y for t x, everything is linear.

    >>> round(charnes_cooper([2, 1, 8], [4, 1, 16], [[2, 3], [2, 4]], [12, 16]).value, 6)
    0.6
    """
    p, d, a, b = _checked(numerator, denominator, rows, limits)
    normal = d / np.abs(d).max()
    y = _maximise(p, np.column_stack([a, -b]), np.zeros(len(b)), A_eq=[normal], b_eq=[1])
    return Fractional(float(p @ y / (d @ y)), y[:-1] / y[-1])


def dinkelbach(numerator: Any, denominator: Any, rows: Any, limits: Any) -> Fractional:
    """The same problem by a few LPs: maximise numerator - rho * denominator until that is 0.

    ``steps`` has each ``rho``, and the ``surplus`` that the LP finds at it.
    """
    p, d, a, b = _checked(numerator, denominator, rows, limits)
    x = np.append(_maximise(-np.ones(a.shape[1]), a, b), 1)
    steps = []
    while True:
        rho = float(p @ x / (d @ x))
        best = np.append(_maximise((p - rho * d)[:-1], a, b), 1)
        steps.append({"rho": rho, "surplus": float((p - rho * d) @ best)})
        if steps[-1]["surplus"] <= 1e-10 * (np.abs(p) @ best):
            return Fractional(rho, x[:-1], pd.DataFrame(steps))
        x = best


def _checked(numerator: Any, denominator: Any, rows: Any, limits: Any) -> tuple[Floats, ...]:
    rows, limits = in_one_order(rows=rows, limits=limits)
    numerator, denominator = in_one_order(numerator=numerator, denominator=denominator)
    if (variables := names_of(numerator) or names_of(denominator)) and names_of(rows, axis=1):
        rows = aligned("rows", rows, variables[:-1], axis=1)
    p = numbers("numerator", numerator, 1, True)
    d = numbers("denominator", denominator, 1, True)
    a = numbers("rows", rows, 2, True)
    b = numbers("limits", limits, 1, True)
    same_length(numerator_coefficients=p[:-1], denominator_coefficients=d[:-1], columns=a.T)
    same_length(rows=a, limits=b)
    _maximise(np.ones(a.shape[1]), a, b)
    if d[:-1] @ _maximise(-d[:-1], a, b) + d[-1] <= 0:
        raise InputError("The denominator reaches 0. It must be positive wherever the rows allow.")
    return p, d, a, b


def _maximise(gains: Floats, rows: Floats, limits: Floats, **equal: Any) -> Floats:
    from scipy.optimize import linprog

    # The solver's tolerances are absolute, so each row and the objective are brought near 1.
    sizes = np.abs(rows).max(axis=1)
    sizes[sizes == 0] = 1.0
    objective = -gains / (np.abs(gains).max() or 1.0)
    answer = linprog(objective, A_ub=rows / sizes[:, np.newaxis], b_ub=limits / sizes, **equal)
    if answer.status:
        raise InputError("The rows allow no point, or let one go to infinity. Mend their limits.")
    return np.asarray(answer.x)
