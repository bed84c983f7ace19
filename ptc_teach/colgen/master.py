"""The restricted master: the LP over the columns J so far, with a first phase if it needs one.

    the master      max  c x          subject to  A x     <= b,  x    >= 0
    with a penalty  max  c x - M 1 s  subject to  A x - s <= b,  x, s >= 0
    first phase     max        - 1 s  subject to  A x - s <= b,  x, s >= 0

The artificial columns s cover what the columns in J cannot. Scaling and the checks on the solver's
answer are in ``program``.
"""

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

FIRST_PENALTY = 10.0  # M, as a multiple of the largest cost
LAST_PENALTY = 100.0
PENALTY_GROWTH = 30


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


UNSOLVED = Solution("unsolved")


class DeadEndError(Exception):
    """A round cannot go on. The loop catches this, and ends the run with the ``status``."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class Master:
    """The LP over the columns so far.

    If these cannot satisfy the rows, each row that zero violates gets an artificial column. At
    first these have a modest penalty, so that the duals ask for columns that are cheap as well as
    missing. If that does not drive them out, a first phase minimises them and nothing else. It
    either removes them for good, or proves that the rows cannot be met.

    Attributes
    ----------
    solution
        That of the master as it stands: "unsolved" once a column is added.
    last_solution
        What ``solve`` last returned.
    unit
        A power of two near the largest cost, by which tolerances and penalties are measured.
    """

    def __init__(self, sense: str, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.columns: tuple[Column, ...] = ()
        self.solution = UNSOLVED
        self.last_solution = UNSOLVED
        self.unit = 1.0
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

    def solve(self, clock: Clock | None = None, check: bool = False) -> Solution:
        """Solve the LP from its last basis. Raises ``TimeoutError`` if the clock runs out first.

        With everyday numbers the answer is checked only on request, as a proof needs it.
        """
        while True:
            is_feasible = self._feasible or bool(self._artificial)
            answer = self._lp.solve(clock, check or self._first_phase, is_feasible)
            if answer.status == "infeasible":
                # No x meets the rows yet: let s cover the rest, at the penalty M.
                self._add_artificials(FIRST_PENALTY * self.unit)
                continue
            if answer.status == "unbounded" and not self._feasible:
                # A ray proves nothing without a point to start from, so look for one.
                self._start_first_phase()
                continue
            self.solution = self._solution(answer)
            self.last_solution = self.solution
            if self.solution.first_phase and not self.solution.artificial:
                # s = 0, so the real columns meet the rows: back to the real costs.
                self._start_second_phase()
                continue
            return self.solution

    def duals(self) -> Floats:
        """y, one for each row. Raises ``DeadEndError`` if there is no optimum to read them from."""
        if self.solution.status != "optimal":
            raise DeadEndError(self.solution.status)
        return self.solution.duals

    def add(self, columns: Sequence[Column]) -> None:
        """Give the LP further columns. It keeps its basis, so the next solve is quick."""
        if not columns:
            return
        self.columns += tuple(columns)
        self._known.update([(column.cost, column.entries) for column in columns])
        self._hand_over(columns)
        self.solution = UNSOLVED
        largest = max([abs(column.cost) for column in columns])
        if largest > 1000 * self._largest:
            self._largest = largest
            self.unit = scip.unit_of([largest])

    def limit(self, sides: Sequence[float]) -> None:
        """Give the rows, which must all read "<=", other right-hand sides. The basis is kept."""
        self._lp.set_rhs(sides)

    def insist(self, costs: Iterable[float] = ()) -> bool:
        """Press harder on the artificial columns, knowing that real ones have costs like these.

        False in the first phase: if no column helps there, the rows cannot be met.
        """
        if self._first_phase:
            return False
        largest_cost = max(self.unit, scip.unit_of([self._largest, *costs]))
        if self._penalty < LAST_PENALTY * largest_cost:
            self._penalty *= PENALTY_GROWTH
            self._lp.set_cost(self._artificial, -self._sign * self._penalty)
        else:
            self._start_first_phase()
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

    def _start_first_phase(self) -> None:
        """A new LP in which only the artificial columns cost anything."""
        self._first_phase = True
        self._feasible = False
        self._rebuild()
        self._add_artificials(1.0)

    def _start_second_phase(self) -> None:
        """A new LP with the real costs, and without the artificial columns."""
        self._first_phase = False
        self._feasible = True
        self._rebuild()

    def _rebuild(self) -> None:
        self._artificial = range(0)
        self._lp = LinearProgram(self._sign, self.rows)
        self._hand_over(self.columns)

    def _solution(self, answer: Answer) -> Solution:
        """The LP's answer, with the artificial columns taken out of its values."""
        if answer.status != "optimal":
            return Solution(answer.status)
        values = answer.values
        artificial = 0.0
        if span := self._artificial:
            noise = scip.ZERO if answer.error is None else 0.0
            covers = zip(values[span.start : span.stop].tolist(), self._unmet, strict=True)
            artificial = float(sum(s * abs(entry) for s, ((_, entry),) in covers if s > noise))
            values = np.concatenate([values[: span.start], values[span.stop :]])
        return Solution(
            status="optimal",
            objective=answer.objective + 0.0,
            duals=frozen(answer.duals),
            values=frozen(values),
            artificial=artificial,
            first_phase=self._first_phase,
            error=answer.error,
        )


def _unmet_by_zero(rows: Sequence[Row]) -> list[Entries]:
    """An artificial column for each row that x = 0 violates.

    Its entry is 1 or -1. For a right-hand side of unusual size it is that number itself.
    """
    artificials: list[Entries] = []
    for i, row in enumerate(rows):
        is_violated = (row.rhs > 0 and row.sense != "<=") or (row.rhs < 0 and row.sense != ">=")
        if is_violated:
            entry = np.sign(row.rhs) if are_ordinary([row.rhs]) else row.rhs
            artificials.append(((i, float(entry)),))
    return artificials
