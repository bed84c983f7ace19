"""The restricted master: the LP over the columns so far, with a first phase if it needs one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.program import LinearProgram
from ptc_teach.colgen.protocol import Column, Entries, Row
from ptc_teach.colgen.scaling import are_ordinary
from ptc_teach.colgen.simplex import Answer
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock

FIRST_PENALTY, LAST_PENALTY = 10.0, 100.0  # times the largest cost


def frozen(values: Sequence[float] | Floats) -> Floats:
    """A read-only copy."""
    array: Floats = np.asarray(values, dtype=float) + 0.0  # adding zero turns -0.0 into 0.0
    array.flags.writeable = False
    return array


NOTHING = frozen([])


class Solution(NamedTuple):
    """A copy of what the LP found. Unless ``status`` is "optimal" it holds no numbers.

    ``artificial`` is how much of the rows the artificial columns still cover. In the
    ``first_phase``, the objective and the duals are those of covering as little as can be.
    ``error`` is the largest relative error that a check found, or None if there was no check.
    """

    status: str
    objective: float = float("nan")
    duals: Floats = NOTHING
    values: Floats = NOTHING
    artificial: float = 0.0
    first_phase: bool = False
    error: float | None = None


class Master:
    """The LP over the columns so far.

    If these cannot satisfy the rows, each row that zero violates gets an artificial column. At
    first these have a modest penalty, so that the duals ask for columns that are cheap as well as
    missing. If that does not drive them out, a first phase minimises them and nothing else. It
    either removes them for good, or proves that the rows cannot be met.
    """

    def __init__(self, sense: str, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.columns: tuple[Column, ...] = ()
        self.solution = Solution("unsolved")
        self.unit = 1.0  # near the largest cost
        self._sign = 1 if sense == "max" else -1
        self._largest = 0.0
        self._known: set[object] = set()
        self._lp = LinearProgram(self._sign, rows)
        self._artificial = range(0)  # their positions in the LP
        self._penalty = 0.0
        self._first_phase = False
        self._unmet = _unmet_by_zero(rows)
        self._feasible = not self._unmet  # whether the real columns are known to meet the rows

    @staticmethod
    def packing(limits: Iterable[float], columns: Sequence[Column]) -> "Master":
        """The LP that earns most from these columns within these limits."""
        master = Master("max", [Row(str(i), "<=", limit) for i, limit in enumerate(limits)])
        master.add(columns)
        return master

    def __contains__(self, column: Column) -> bool:
        return (column.cost, column.entries) in self._known

    def add(self, columns: Sequence[Column]) -> None:
        if not columns:
            return
        self.columns += tuple(columns)
        self._known.update([(column.cost, column.entries) for column in columns])
        self._hand_over(columns)
        self.solution = Solution("unsolved")
        largest = max([abs(column.cost) for column in columns])
        if largest > 1000 * self._largest:
            self._largest, self.unit = largest, scip.unit_of([largest])

    def limit(self, sides: Sequence[float]) -> None:
        """Give the rows, which must all read "<=", other right-hand sides. The basis is kept."""
        self._lp.set_rhs(sides)

    def solve(self, clock: Clock | None = None, check: bool = False) -> Solution:
        """Raises ``TimeoutError`` if the clock runs out first.

        With everyday numbers the answer is checked only on request, as a proof needs it.
        """
        feasible = self._feasible or bool(self._artificial)
        answer = self._lp.solve(clock, check or self._first_phase, feasible)
        if answer.status == "infeasible":
            self._add_artificials(FIRST_PENALTY * self.unit)
            return self.solve(clock, check)
        if answer.status == "unbounded" and not self._feasible:  # a ray needs a point to start from
            self._start_phase(first=True)
            return self.solve(clock, check)
        self.solution = self._solution(answer)
        if self.solution.first_phase and not self.solution.artificial:
            self._start_phase(first=False)
            return self.solve(clock, check)
        return self.solution

    def insist(self, costs: Iterable[float] = ()) -> bool:
        """Press harder on the artificial columns, knowing that real ones have costs like these.

        False in the first phase: if no column helps there, the rows cannot be met.
        """
        if self._first_phase:
            return False
        if self._penalty < LAST_PENALTY * max(self.unit, scip.unit_of([self._largest, *costs])):
            self._penalty *= 30
            self._lp.set_cost(self._artificial, -self._sign * self._penalty)
        else:
            self._start_phase(first=True)
        return True

    def improving(self, columns: Iterable[Column]) -> list[Column]:
        """Those that are new and would improve the last solution, the best first.

        They must carry their reduced costs at its duals.
        """
        duals = self.solution.duals
        error = self.solution.error
        if error is None:
            better = pricing.improving(columns, self._sign, duals, self.unit)
        else:
            costless = self.solution.first_phase
            better = pricing.improving_at_all(columns, self._sign, duals, error, costless)
        return [column for column in better if column not in self]

    def _hand_over(self, columns: Sequence[Column]) -> None:
        costs = [0.0 if self._first_phase else column.cost for column in columns]
        self._lp.add(costs, [column.entries for column in columns])

    def _add_artificials(self, penalty: float) -> None:
        self._artificial = range(len(self.columns), len(self.columns) + len(self._unmet))
        self._penalty = penalty
        self._lp.add([-self._sign * penalty] * len(self._unmet), self._unmet)

    def _start_phase(self, first: bool) -> None:
        """The first phase has only the artificial columns' costs, and the second only the real."""
        self._first_phase, self._feasible, self._artificial = first, not first, range(0)
        self._lp = LinearProgram(self._sign, self.rows)
        self._hand_over(self.columns)
        if first:
            self._add_artificials(1.0)

    def _solution(self, answer: Answer) -> Solution:
        if answer.status != "optimal":
            return Solution(answer.status)
        values = answer.values
        artificial = 0.0
        if span := self._artificial:
            noise = scip.ZERO if answer.error is None else 0.0
            covers = zip(values[span.start : span.stop].tolist(), self._unmet, strict=True)
            artificial = float(sum(x * abs(entries[0][1]) for x, entries in covers if x > noise))
            values = np.concatenate([values[: span.start], values[span.stop :]])
        objective = answer.objective + 0.0
        duals = frozen(answer.duals)
        return Solution(
            "optimal", objective, duals, frozen(values), artificial, self._first_phase, answer.error
        )


def _unmet_by_zero(rows: Sequence[Row]) -> list[Entries]:
    """An artificial column for each row that needs one. Its entry is 1, or the right-hand side."""
    return [
        ((i, float(np.sign(row.rhs)) if are_ordinary([row.rhs]) else float(row.rhs)),)
        for i, row in enumerate(rows)
        if (row.rhs > 0 and row.sense != "<=") or (row.rhs < 0 and row.sense != ">=")
    ]
