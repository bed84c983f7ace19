"""An LP with numbers of any size: scale it, solve it, check the answer, and look closer."""

import math
from dataclasses import replace

import numpy as np

from ptc_teach.colgen import scaling
from ptc_teach.colgen.accuracy import DUAL_TOLERANCE, PRIMAL_TOLERANCE, Numbers
from ptc_teach.colgen.simplex import TROUBLE, Answer, Simplex
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock

ZOOM = 2.0**10
MOST_TRIES = 10
LARGEST_NUMBER = 2.0**62  # in the solver, which takes 1e20 for infinite
DRIFT = 2.0**7  # how far a row's factor may be from the best one before the LP is built anew
DEAR = 2.0**7  # times the dearest column in use


class ScaledLP:
    """The solver sees row i times ``by_row[i]``, and column j times ``by_column[j]``."""

    def __init__(self) -> None:
        self._by_row = np.ones(0)
        self._by_column = np.ones(0)
        self._simplex: Simplex | None = None

    def solve(self, lp: Numbers, clock: Clock | None, feasible: bool) -> Answer:
        """``lp`` has the columns of the last call, and perhaps more."""
        self._rescale(lp)
        answer = self._solve_closely(lp, clock, feasible)
        return self._with_modest_duals(lp, answer, clock) if answer.status == "optimal" else answer

    def _rescale(self, lp: Numbers) -> None:
        best = scaling.row_factors(lp.matrix, lp.rhs)
        if self._simplex is None or _spread(best / self._by_row) > DRIFT:
            self._by_row = best
            self._simplex = None
        self._by_column = scaling.column_factors(lp.matrix, self._by_row)

    def _solve_closely(self, lp: Numbers, clock: Clock | None, feasible: bool) -> Answer:
        """The solver overlooks what is smaller than its tolerance. So if a column's reduced cost is
        wrong, count the costs in a smaller unit; if a row is violated, the right-hand sides.
        """
        costs = lp.costs * self._by_column
        rhs = lp.rhs * self._by_row
        matrix = lp.matrix.scaled(self._by_row, self._by_column)
        cost_unit = scaling.typical_size(costs) / 64
        rhs_unit = scaling.typical_size(rhs) / 64
        best = Answer(TROUBLE)
        least_excess = math.inf
        failures = 0
        for _ in range(MOST_TRIES):
            cost_unit = _large_enough(cost_unit, costs)
            rhs_unit = _large_enough(rhs_unit, rhs)
            seen = Numbers(lp.sign, costs / cost_unit, matrix, lp.sides, rhs / rhs_unit)
            answer = self._simplex_on(seen).solve(clock)
            if answer.status == "infeasible" and not feasible:
                return answer
            if answer.status == "unbounded" and seen.is_ray(answer.values):
                return Answer("unbounded")
            if answer.status != "optimal":  # try from a fresh basis, and then from further away
                self._simplex = None
                failures += 1
                if failures > 1 and answer.status != "unbounded":
                    rhs_unit *= ZOOM
                if failures > 1 and answer.status != "infeasible":
                    cost_unit *= ZOOM
                continue

            # Keep the most accurate answer, in the LP's own units, and zoom in on what is wrong.
            found = seen.checked(answer.values, answer.duals)
            if found.excess < least_excess:
                values = found.values * self._by_column * rhs_unit
                duals = found.duals * self._by_row * cost_unit
                best = Answer("optimal", math.fsum(lp.costs * values), values, duals, found.error)
                least_excess = found.excess
            if found.excess <= 1:
                break
            if found.dual_error > DUAL_TOLERANCE:
                cost_unit /= ZOOM
            if found.primal_error > PRIMAL_TOLERANCE:
                rhs_unit /= ZOOM
        return best

    def _simplex_on(self, lp: Numbers) -> Simplex:
        """The solver, brought up to date. It keeps its basis."""
        simplex = self._simplex or Simplex(lp.sign, lp.sides, lp.rhs)
        known = len(simplex.costs)
        costs = lp.costs.tolist()
        simplex.set_rhs(lp.rhs)
        simplex.set_costs(costs[:known])
        simplex.add(costs[known:], lp.matrix.columns_from(known))
        self._simplex = simplex
        return simplex

    def _with_modest_duals(self, lp: Numbers, answer: Answer, clock: Clock | None) -> Answer:
        """A very dear column can stay in the basis with the value 0. The duals are then as large as
        its cost, and they cancel so badly that pricing is blind.

        So make such columns cheaper. If they are still not used, the new duals are optimal too.
        """
        losses = -lp.sign * lp.costs * self._by_column
        in_use = np.abs(losses[answer.values > 0]).max(initial=0.0)
        cap = DEAR * max(in_use, np.abs(losses[losses != 0]).min(initial=math.inf))
        binding = lp.gains(answer.duals) > -1e-6
        while np.any(binding & (losses > cap)):
            dear = losses > cap
            costs = np.where(dear, -lp.sign * cap / self._by_column, lp.costs)
            modest = self._solve_closely(replace(lp, costs=costs), clock, feasible=True)
            as_exact = (modest.error or 0.0) <= max(answer.error or 0.0, PRIMAL_TOLERANCE)
            if modest.status == "optimal" and as_exact and not modest.values[dear].any():
                return modest
            cap *= DEAR
        return answer


def _spread(factors: Floats) -> float:
    return float(factors.max() / factors.min()) if len(factors) else 1.0


def _large_enough(unit: float, numbers: Floats) -> float:
    """The unit, doubled until no number is too large for the solver."""
    while np.abs(numbers).max(initial=0.0) > LARGEST_NUMBER * unit:
        unit *= 2
    return unit
