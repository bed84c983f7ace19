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
    """Maximise (p.x + p0) / (d.x + d0) with A x <= b and x >= 0, by one LP.

    Parameters
    ----------
    numerator, denominator
        The coefficients p and d, each with its constant last.
    rows, limits
        A and b.

    Returns
    -------
    Fractional
        The best ratio as ``value``, and its point ``x``.

    Raises
    ------
    InputError
        If the rows allow no point or an infinite one, or the denominator is not always positive.

    Examples
    --------
    >>> round(charnes_cooper([2, 1, 8], [4, 1, 16], [[2, 3], [2, 4]], [12, 16]).value, 6)
    0.6
    """
    p, d, a, b = _checked(numerator, denominator, rows, limits)
    # With t = 1 / (d.x + d0) and y = t x, everything is linear in (y, t):
    #   max p.y + p0 t   s.t.   A y - b t <= 0,   d.y + d0 t = 1
    homogeneous_rows = np.column_stack([a, -b])
    normalising_row = d / np.abs(d).max()  # its scale cancels out of the ratio
    point = _maximise(p, homogeneous_rows, np.zeros(len(b)), A_eq=[normalising_row], b_eq=[1])
    y, t = point[:-1], point[-1]
    return Fractional(float(p @ point / (d @ point)), y / t)


def dinkelbach(numerator: Any, denominator: Any, rows: Any, limits: Any) -> Fractional:
    """The same problem by a few LPs: maximise numerator - rho * denominator until that is 0.

    Parameters
    ----------
    numerator, denominator, rows, limits
        As for ``charnes_cooper``, which also raises the same errors.

    Returns
    -------
    Fractional
        Its ``steps`` have each ``rho``, and the ``surplus`` that the LP finds at it.

    Examples
    --------
    >>> best = dinkelbach([2, 1, 8], [4, 1, 16], [[2, 3], [2, 4]], [12, 16])
    >>> best.steps["rho"].round(6).tolist()
    [0.5, 0.6]
    """
    p, d, a, b = _checked(numerator, denominator, rows, limits)
    any_point = _maximise(-np.ones(a.shape[1]), a, b)
    x = np.append(any_point, 1)  # the 1 multiplies the constants
    steps = []
    while True:
        # rho = N(x) / D(x)
        rho = float(p @ x / (d @ x))
        # F(rho) = max_x N(x) - rho D(x), which is 0 just if no point has a larger ratio
        gains = p - rho * d
        best = np.append(_maximise(gains[:-1], a, b), 1)
        surplus = float(gains @ best)
        steps.append({"rho": rho, "surplus": surplus})
        if surplus <= 1e-10 * (np.abs(p) @ best):
            return Fractional(rho, x[:-1], pd.DataFrame(steps))
        x = best


def _checked(numerator: Any, denominator: Any, rows: Any, limits: Any) -> tuple[Floats, ...]:
    rows, limits = in_one_order(rows=rows, limits=limits)
    numerator, denominator = in_one_order(numerator=numerator, denominator=denominator)
    variables = names_of(numerator) or names_of(denominator)
    if variables and names_of(rows, axis=1):
        rows = aligned("rows", rows, variables[:-1], axis=1)
    p = numbers("numerator", numerator, 1, True)
    d = numbers("denominator", denominator, 1, True)
    a = numbers("rows", rows, 2, True)
    b = numbers("limits", limits, 1, True)
    same_length(numerator_coefficients=p[:-1], denominator_coefficients=d[:-1], columns=a.T)
    same_length(rows=a, limits=b)
    _maximise(np.ones(a.shape[1]), a, b)  # refuses an empty or an unbounded region
    least_denominator = d[:-1] @ _maximise(-d[:-1], a, b) + d[-1]
    if least_denominator <= 0:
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
