"""What the textbook leaves out of a round: its clock, the checks before a claim, and its record."""

import math
from time import perf_counter

from ptc_teach.colgen.extensions import is_exact
from ptc_teach.colgen.master import NOTHING, DeadEndError, Master, Solution
from ptc_teach.colgen.protocol import Column, Formulation, Row, sign_of
from ptc_teach.colgen.simplex import TROUBLE
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.subproblem import Subproblem
from ptc_teach.common.clock import Clock

FIRST_STEP_SECONDS = 0.5
MOST_ERROR = 1e-7  # in a master whose answer is to prove something


class Round:
    """The bookkeeping around ``ColumnGeneration.step``, whose ``with`` block it ends early if the
    master has no optimum, or if pricing fails. ``status`` then says why.

    The time limit and Ctrl-C pass through as exceptions, and leave no record. The first round is
    different, because ``run`` always has a step to return. It gets a moment even if no time is
    left and, if that is not enough, its record holds what was known by then.
    """

    def __init__(
        self,
        number: int,
        master: Master,
        columns: tuple[Column, ...],
        subproblem: Subproblem,
        run_clock: Clock | None,
    ) -> None:
        self._started = perf_counter()
        self.number = number
        self.status = "running"
        self.master = master
        self.master.add(columns[len(master.columns) :])  # a new LP has none of them yet
        self.subproblem = subproblem
        self.clock = run_clock
        if run_clock and number == 1:
            self.clock = run_clock.overtime(FIRST_STEP_SECONDS)
        self.subproblem.clock = self.clock
        self._run_clock = run_clock
        self._old_columns = master.columns

    def __enter__(self) -> tuple[Master, Subproblem]:
        return self.master, self.subproblem

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        """True if the error has become the round's status."""
        if isinstance(error, DeadEndError):
            self.status = error.status
            return True
        if self.number > 1 or self.clock is None or self._run_clock is None:
            return False
        if isinstance(error, KeyboardInterrupt):
            self.clock.interrupt()
        elif isinstance(error, TimeoutError) and self.clock.expired:
            self._run_clock.use_up()
        else:
            return False
        self.status = "interrupted" if self.clock.interrupted else "time limit"
        return True

    def make_sure(self) -> list[Column]:
        """Pricing found nothing. Rule out what could hide a column, and then end the run.

        Returns the improving columns that turn up after all. If there are none, ``status`` says
        what is proven.
        """
        master = self.master
        subproblem = self.subproblem
        improving: list[Column] = []
        while not improving:
            if master.solution.error is None:
                # The duals are the solver's word. Check them, and judge the columns more finely.
                master.solve(self.clock, check=True)
                improving = subproblem.price_again(master.duals())
            elif not master.solution.artificial:
                # x is feasible and c_j - y a_j <= 0 for all j: by LP duality, x is optimal.
                self.status = self._if_proven("optimal")
                break
            elif master.insist(column.cost for column in subproblem.candidates):
                # The artificial columns may only have been too cheap. Now they are dearer.
                subproblem.forget()
                master.solve(self.clock)
                improving = subproblem.price(master.duals())
            else:
                # The first phase has y b < 0 and all y a_j >= 0: by Farkas's lemma, no x fits.
                self.status = self._if_proven("infeasible")
                break
        return improving

    def _if_proven(self, claim: str) -> str:
        """The claim, if the master's answer passed its check and pricing missed nothing."""
        solution = self.master.solution
        if (solution.error or 0.0) > MOST_ERROR:
            return TROUBLE
        if is_exact(self.subproblem.formulation):
            return claim
        distance = abs(self.subproblem.bound - solution.objective)
        if claim == "optimal" and distance <= 1e-9 * abs(solution.objective):
            return claim
        return "unproven"

    def as_step(self) -> Step:
        """The record of the round."""
        solution = self.master.last_solution
        subproblem = self.subproblem
        conflict: tuple[int, ...] = ()
        if self.status == "infeasible":  # the proof needs only the rows that have a dual
            conflict = tuple(solution.duals.nonzero()[0].tolist())
            solution = Solution("infeasible")
        return Step(
            number=self.number,
            objective=solution.objective,
            bound=solution.objective if self.status == "optimal" else subproblem.bound,
            status=self.status,
            rows=tuple(self.master.rows),
            dual_values=solution.duals,
            columns=self._old_columns,
            values=solution.values,
            candidates=subproblem.candidates,
            new_columns=self.master.columns[len(self._old_columns) :],
            master_seconds=perf_counter() - self._started - subproblem.seconds,
            pricing_seconds=subproblem.seconds,
            artificial=solution.artificial,
            chosen_by="your pricing" if subproblem.own_pricing else "pricing",
            smoothed=subproblem.smoothed,
            first_phase=solution.first_phase,
            conflict=conflict,
        )


def unsolved_step(
    formulation: Formulation, rows: tuple[Row, ...], columns: tuple[Column, ...]
) -> Step:
    """The record of a run that was interrupted before its first round began."""
    return Step(
        number=1,
        objective=math.nan,
        bound=sign_of(formulation) * math.inf,
        status="interrupted",
        rows=rows,
        dual_values=NOTHING,
        columns=columns,
        values=NOTHING,
        candidates=(),
        new_columns=(),
        master_seconds=0.0,
        pricing_seconds=0.0,
    )
