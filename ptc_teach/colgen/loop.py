"""The column generation loop: solve the master, price its duals, add what improves."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import pandas as pd

from ptc_teach.colgen import lpfile, pricing
from ptc_teach.colgen.checks import checked_columns, checked_rows, users_columns
from ptc_teach.colgen.extensions import words_of
from ptc_teach.colgen.master import NOTHING, Master, Solution
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.colgen.rounds import Round
from ptc_teach.colgen.smoothing import checked_option
from ptc_teach.colgen.step import FINAL, PAUSED, Step, history
from ptc_teach.common.atomic import inputs_of, write_files
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, whole

Hook = Callable[[Step], object]
FIRST_STEP_SECONDS = 0.5


class ColumnGeneration:
    """A run of column generation on one formulation.

    Parameters
    ----------
    formulation
        The model: see ``Formulation``.
    on_step
        A function, or several, called with each step. One that returns True stops the run.
    columns
        Columns to start from, beside the formulation's own.
    columns_per_step
        Add at most this many columns a round, the best first. The default adds all that improve.
    pricing
        Your own pricing function, from an array of duals to columns. The built-in one runs beside
        it, gives the bound, and ends the run as "missed" if yours gives up too early.
    smoothing
        "auto", or a fixed weight below 1: price between the master's duals and the best so far.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> run = ptc.ColumnGeneration(ptc.IMP(ptc.load("tiny")))
    >>> run.step().objective
    0.0
    >>> run.run().status
    'optimal'
    """

    def __init__(
        self,
        formulation: Formulation,
        *,
        on_step: Hook | Iterable[Hook] | None = None,
        columns: Iterable[Column] = (),
        columns_per_step: int | None = None,
        pricing: pricing.Pricer | None = None,
        smoothing: float | str | None = None,
    ) -> None:
        self.formulation = formulation
        self.rows = checked_rows(formulation)
        self._steps: list[Step] = []
        self._hooks = [on_step] if callable(on_step) else list(on_step or ())
        self._most = columns_per_step
        if columns_per_step is not None:
            self._most = whole("columns_per_step", columns_per_step)
        self._pricer = pricing
        self._smoothing = checked_option(smoothing)
        self._master: Master | None = None
        self._clock: Clock | None = None
        self._columns = (
            *checked_columns(formulation.initial_columns(), len(self.rows)),
            *users_columns(formulation, columns, len(self.rows)),
        )

    def step(self) -> Step:
        """Make one round and return its record. A finished run returns its last step again."""
        if self._steps and self._steps[-1].status in FINAL:
            return self._steps[-1]
        started = perf_counter()
        master = self._master or Master(self.formulation.sense, self.rows)
        self._master = None  # if this round breaks off, the next one starts from a clean LP
        master.add(self._columns[len(master.columns) :])

        last = self._steps[-1] if self._steps else None
        bound = last.bound if last else sign_of(self.formulation) * math.inf
        before = last.smoothed if last else None
        work = Round(self.formulation, master, bound, self._pricer, self._smoothing, before)
        status = self._play_first(work) if last is None else work.play(self._clock)

        step = self._record(work, status, perf_counter() - started)
        self._steps.append(step)
        self._columns = master.columns + step.new_columns
        self._master = None if status in PAUSED else master
        answers = [hook(step) for hook in self._hooks]
        return self.pause("stopped") if any(answer is True for answer in answers) else step

    def _play_first(self, work: Round) -> str:
        """``run`` always has a step to return, so the first gets a moment even if no time is left.
        If that is not enough, it holds what was known by then.
        """
        if self._clock is None:
            return work.play(None)
        clock = self._clock.overtime(FIRST_STEP_SECONDS)
        with clock.within_limit():
            return work.play(clock)
        if clock.interrupted:
            self._clock.interrupt()
            return "interrupted"
        self._clock.use_up()
        return "time limit"

    def _record(self, work: Round, status: str, seconds: float) -> Step:
        solution = work.master.solution
        conflict = tuple[int, ...]()
        if status == "infeasible":  # the first phase's duals are the proof (Farkas's lemma)
            conflict = tuple(solution.duals.nonzero()[0].tolist())
            solution = Solution(status)
        return Step(
            number=len(self._steps) + 1,
            objective=solution.objective,
            bound=solution.objective if status == "optimal" else work.bound,
            status=status,
            rows=self.rows,
            dual_values=solution.duals,
            columns=work.master.columns,
            values=solution.values,
            candidates=work.candidates,
            new_columns=tuple(work.new_columns[: self._most]),
            master_seconds=seconds - work.pricing_seconds,
            pricing_seconds=work.pricing_seconds,
            artificial=solution.artificial,
            chosen_by="your pricing" if self._pricer else "pricing",
            smoothed=work.smoothed,
            first_phase=solution.first_phase,
            conflict=conflict,
        )

    def _unsolved_step(self) -> Step:
        return Step(
            number=1,
            objective=math.nan,
            bound=sign_of(self.formulation) * math.inf,
            status="interrupted",
            rows=self.rows,
            dual_values=NOTHING,
            columns=self._columns,
            values=NOTHING,
            candidates=(),
            new_columns=(),
            master_seconds=0.0,
            pricing_seconds=0.0,
        )

    def __iter__(self) -> Iterator[Step]:
        """The steps still to make, up to and including the one that ends the run."""
        while not (self._steps and self._steps[-1].status in FINAL):
            step = self.step()
            yield step
            if step.done:
                return

    def run(
        self,
        time_limit: float | Clock | None = None,
        max_steps: int | None = None,
        progress: bool = True,
    ) -> Step:
        """Step to the end and return the last step.

        A limit (in seconds, or in further steps) or Ctrl-C pauses the run. The last step then
        says so, its bound is still valid, and another call goes on from there.
        """
        clock = Clock.of(time_limit)
        most = math.inf if max_steps is None else whole("max_steps", max_steps)
        self._clock = clock
        try:
            with clock.progress("Column generation", progress), clock.within_limit():
                for made, step in enumerate(self, start=1):
                    clock.report(f"step {step.number}, gap {step.gap:.2%}")
                    if step.done:
                        return step
                    if made >= most:
                        return self.pause("step limit")
                    if clock.expired:
                        break
        finally:
            self._clock = None
        if not self._steps:  # Ctrl-C came before the first master was even built
            self._steps.append(self._unsolved_step())
        return self.pause("interrupted" if clock.interrupted else "time limit")

    def pause(self, status: str) -> Step:
        """Record in the last step why the run pauses, unless it has ended."""
        if self._steps[-1].status not in FINAL:
            self._steps[-1] = replace(self._steps[-1], status=status)
        return self._steps[-1]

    def fork(
        self, number: int | None = None, columns: Iterable[Column] | None = None
    ) -> "ColumnGeneration":
        """A new run, without hooks, that shares this one's first ``number`` steps (default: all).

        ``columns`` replace what pricing chose at that step, whether or not they improve.
        This run does not change.
        """
        number = len(self._steps) if number is None else whole("number", number, least=0)
        if number > len(self._steps) or (columns is not None and number == 0):
            raise InputError(f"There is no step {number} among the {len(self._steps)} made.")
        steps = self._steps[:number]
        if columns is not None:
            if not steps[-1].solved:
                raise InputError(f"Step {number} has no duals to price. {steps[-1].reason}")
            duals = steps[-1].dual_values.tolist()
            own = users_columns(self.formulation, columns, len(self.rows))
            new = tuple(column.priced(duals) for column in own)
            steps[-1] = replace(steps[-1], new_columns=new, status="running", chosen_by="hand")
        if steps:
            return self.resumed(steps, steps[-1].columns + steps[-1].new_columns)
        return self.resumed([], self._steps[0].columns if self._steps else self._columns)

    def resumed(
        self, steps: Sequence[Step], columns: Sequence[Column], hooks: bool = False
    ) -> "ColumnGeneration":
        """A run like this one that has made these steps and has these columns."""
        twin = copy.copy(self)
        twin._steps = list(steps)
        twin._hooks = self._hooks * hooks
        twin._columns = tuple(columns)
        return twin

    @property
    def settings(self) -> dict[str, object]:
        """The arguments that are plain data, and so can be saved."""
        return {"columns_per_step": self._most, "smoothing": self._smoothing}

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(self._steps)

    @property
    def columns(self) -> tuple[Column, ...]:
        """Every column so far, with those that the last step has just found."""
        return self._columns

    @property
    def history(self) -> pd.DataFrame:
        """Each step's objective, bound, gap, counts of columns, seconds and status."""
        return history(self._steps)

    def write_lp(self, path: str | Path) -> None:
        """Write the master, with all of its columns, as an LP file that other solvers read."""
        text = lpfile.lp_text(self.formulation, self.rows, self._columns)
        write_files({Path(path): text.encode("ascii")}, inputs_of(self.formulation))

    def __getstate__(self) -> dict[str, object]:
        """The LP cannot be copied or sent to another process. The next step builds it again."""
        return vars(self) | {"_master": None}

    def __repr__(self) -> str:
        last = self._steps[-1] if self._steps else "not started"
        return f"ColumnGeneration({words_of(self.formulation).title}, {last})"
