"""The simplex method on  max { c x : A x <= b, x >= 0 }  with b > 0, pivot by pivot."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ptc_teach.common.arrays import Floats

NOISE = 1e-9


class Corner(NamedTuple):
    """A basic solution. Variables count the products first, and then each row's slack.

    ``entering`` and ``leaving`` are those of the next pivot, and None at the optimum. ``rates``
    says how fast each variable falls as the entering one grows, for those that do.
    """

    values: Floats
    duals: Floats
    reduced_costs: Floats
    objective: float
    entering: int | None
    leaving: int | None
    rates: dict[int, float]


def corners(profits: Floats, usage: Floats, limits: Floats) -> Iterator[Corner]:
    """From the origin to the optimum, which must exist. With two products it cannot cycle."""
    rows, products = usage.shape
    matrix = np.hstack([usage, np.eye(rows)])
    costs = np.append(profits, np.zeros(rows))
    basis = list(range(products, products + rows))
    while True:
        inverse = np.linalg.inv(matrix[:, basis])
        values = np.zeros(len(costs))
        values[basis] = inverse @ limits  # x_B = B^-1 b
        duals = costs[basis] @ inverse  # y = c_B B^-1
        reduced_costs = costs - duals @ matrix  # c_j - y a_j
        reduced_costs[basis] = 0
        objective = float(costs @ values)

        # Pricing: the variable with the largest reduced cost enters.
        entering = int(reduced_costs.argmax())
        if reduced_costs[entering] <= NOISE * abs(profits).max():
            yield Corner(values, duals, reduced_costs, objective, None, None, {})
            return

        # The ratio test: as it grows, the first basic variable to reach 0 leaves.
        rates = inverse @ matrix[:, entering]
        falling = np.flatnonzero(rates > NOISE * abs(rates).max())
        row = int(falling[(values[basis][falling] / rates[falling]).argmin()])
        by_variable = {basis[i]: float(rates[i]) for i in falling}
        yield Corner(values, duals, reduced_costs, objective, entering, basis[row], by_variable)
        basis[row] = entering
