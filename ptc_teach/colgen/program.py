"""A linear program that grows by columns, and is solved rightly at any scale.

Everyday numbers go to the solver as they are, which is quick. Once a number is unusual or an answer
fails its check, ``ScaledLP`` takes over.
"""

import math
from collections.abc import Sequence

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.colgen.accuracy import Matrix, Numbers
from ptc_teach.colgen.protocol import Entries, Row
from ptc_teach.colgen.scaled import ScaledLP
from ptc_teach.colgen.scaling import are_ordinary
from ptc_teach.colgen.simplex import Answer, Simplex
from ptc_teach.common.clock import Clock

SIDES = {"<=": 1.0, ">=": -1.0, "=": 0.0}
ORDINARY_SPREAD = 1e6  # the largest cost over the smallest


class LinearProgram:
    """Maximise (``sign`` +1) or minimise (-1) the costs over the rows, with columns at least 0."""

    def __init__(self, sign: int, rows: Sequence[Row]) -> None:
        self._sign = sign
        self._sides = np.array([SIDES[row.sense] for row in rows])
        self._rhs = np.array([row.rhs for row in rows], dtype=float)
        self._costs: list[float] = []
        self._entries: list[Entries] = []
        self._matrix = Matrix.empty(len(rows))  # brought up to date only when it is needed
        self._least_cost = math.inf
        self._most_cost = 0.0
        self._unit = 1.0
        self._ordinary = are_ordinary({row.rhs for row in rows})
        self._plain: Simplex | None = None
        self._unchecked: Answer | None = None  # the solver's last, while nothing has changed
        self._scaled = ScaledLP()

    def add(self, costs: Sequence[float], entries: Sequence[Entries]) -> None:
        self._unchecked = None
        self._costs += costs
        self._entries += entries
        self._note_sizes(costs)
        if self._ordinary:
            self._ordinary = are_ordinary({a for column in entries for _, a in column})

    def set_cost(self, positions: range, cost: float) -> None:
        self._unchecked = None
        self._costs[positions.start : positions.stop] = [cost] * len(positions)
        self._note_sizes([cost])
        self._write_costs()

    def set_rhs(self, rhs: Sequence[float]) -> None:
        self._rhs = np.array(rhs, dtype=float)
        self._unchecked = None
        self._ordinary = self._ordinary and are_ordinary(rhs)
        if self._ordinary and self._plain:
            self._plain.set_rhs(self._rhs)

    def solve(self, clock: Clock | None, check: bool, feasible: bool) -> Answer:
        """Everyday numbers are checked only on request. ``feasible`` says that the rows can be met.

        "infeasible" is the solver's word and no proof, and so is the point that "unbounded" needs.
        """
        if not self._costs:
            is_met_by_zero = self._sides * self._rhs == np.abs(self._rhs)
            if not is_met_by_zero.all():
                return Answer("infeasible")
            return Answer("optimal", 0.0, duals=np.zeros(len(self._rhs)), error=0.0)
        if self._ordinary:
            answer = self._solve_plainly(clock, check, feasible)
            if answer is not None:
                return answer
        self._ordinary = False
        self._plain = None
        return self._scaled.solve(self._numbers(), clock, feasible)

    def _solve_plainly(self, clock: Clock | None, check: bool, feasible: bool) -> Answer | None:
        """None if the answer is in doubt."""
        if self._plain is None:
            self._plain = Simplex(self._sign, self._sides, self._rhs)
        simplex = self._plain
        known = len(simplex.costs)
        unit = self._unit
        simplex.add([cost / unit for cost in self._costs[known:]], self._entries[known:])
        if self._unchecked is None:
            self._unchecked = simplex.solve(clock)
        answer = self._unchecked
        if answer.status != "optimal":
            return answer if answer.status == "infeasible" and not feasible else None
        if not check:
            return Answer("optimal", answer.objective * unit, answer.values, answer.duals * unit)
        found = self._numbers(unit).checked(answer.values, answer.duals)
        if found.excess > 1:
            return None
        objective = answer.objective * unit
        duals = found.duals * unit
        return Answer("optimal", objective, found.values, duals, found.error)

    def _note_sizes(self, costs: Sequence[float]) -> None:
        """The solver counts costs in a unit near the largest, and must still see the smallest."""
        if sizes := [abs(cost) for cost in costs if cost]:
            outgrown = max(sizes) > 1000 * self._unit or not self._most_cost
            self._least_cost = min(self._least_cost, min(sizes))
            self._most_cost = max(self._most_cost, max(sizes))
            self._ordinary &= self._most_cost <= ORDINARY_SPREAD * self._least_cost
            if outgrown:
                self._unit = scip.unit_of(sizes)
                self._write_costs()

    def _write_costs(self) -> None:
        if self._ordinary and self._plain:
            known = self._costs[: len(self._plain.costs)]
            self._plain.set_costs([cost / self._unit for cost in known])

    def _numbers(self, unit: float = 1.0) -> Numbers:
        self._matrix = self._matrix.extended(self._entries[self._matrix.width :])
        costs = np.array(self._costs) / unit
        return Numbers(self._sign, costs, self._matrix, self._sides, self._rhs)
