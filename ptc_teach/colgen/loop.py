"""The column generation loop: solve the master, read its duals, price, and add what improves.

Start with ``ColumnGeneration.step``. The formulas here are for a master that maximises over rows
with "<=". For one that minimises, read "min" for "max", and turn each inequality round.

    a_j, c_j   column j, and what it earns        b   the right-hand sides
    x_j        how much of it is used             y   the duals, which the course calls pi
"""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ptc_teach.colgen import lpfile, pricing
from ptc_teach.colgen.checks import checked_columns, checked_rows, users_columns
from ptc_teach.colgen.extensions import words_of
from ptc_teach.colgen.master import Master
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.colgen.rounds import Round, unsolved_step
from ptc_teach.colgen.smoothing import checked_option
from ptc_teach.colgen.step import FINAL, PAUSED, Step, history
from ptc_teach.colgen.subproblem import Subproblem
from ptc_teach.common.atomic import inputs_of, write_files
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, whole

Hook = Callable[[Step], object]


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

    Attributes
    ----------
    first_bound
        What is known before the first step: nothing, or in a search the bound of the node's parent.

    Raises
    ------
    InputError
        If the formulation lacks a member, or a row, a column or an option is not valid.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> run = ptc.ColumnGeneration(ptc.CuttingStock([3, 4], [5, 7], roll=10))
    >>> for step in run:
    ...     print(round(step.objective, 2), step.duals.round(2).tolist(), step.status)
    5.17 [0.33, 0.5] running
    4.75 [0.25, 0.5] optimal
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
        self.first_bound = sign_of(formulation) * math.inf
        self._smoothing = checked_option(smoothing)
        self._master: Master | None = None
        self._clock: Clock | None = None
        self._columns = (
            *checked_columns(formulation.initial_columns(), len(self.rows)),
            *users_columns(formulation, columns, len(self.rows)),
        )

    def step(self) -> Step:
        """Make one round of column generation.

        Returns
        -------
        Step
            The round's record. A run that has ended returns its last step again.
        """
        if self._has_ended:
            return self._steps[-1]

        this_round = self._next_round()
        with this_round as (master, subproblem):
            # 1. Solve the restricted master, which has only the columns J found so far:
            #        z = max { sum_J c_j x_j  :  sum_J a_j x_j <= b,  x >= 0 }
            master.solve(this_round.clock)

            # 2. Read the duals, each the worth of one more unit of a row:
            #        y_i = dz / db_i
            duals = master.duals()

            # 3. Price: among all columns, look for those with a positive reduced cost:
            #        c_j - y a_j > 0
            improving = subproblem.price(duals)
            if not improving:
                # Then z is optimal, unless rounding error or an artificial column hides one.
                improving = this_round.make_sure()

            # 4. Add them to the master:
            #        J = J + { j : c_j - y a_j > 0 }
            master.add(improving)

        return self._record(this_round)

    def __iter__(self) -> Iterator[Step]:
        """The steps still to make, up to and including the one that ends the run."""
        while not self._has_ended:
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
        """Step to the end.

        Parameters
        ----------
        time_limit, max_steps
            Seconds, and further steps. Either limit pauses the run, and so does Ctrl-C.
        progress
            Show a progress line once the work takes over two seconds.

        Returns
        -------
        Step
            The last one. After a pause it says so, its bound is still valid, and another call
            goes on from there.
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
            self._steps.append(unsolved_step(self.formulation, self.rows, self._columns))
        return self.pause("interrupted" if clock.interrupted else "time limit")

    def pause(self, status: str) -> Step:
        """Record in the last step why the run pauses, unless it has ended."""
        if not self._has_ended:
            self._steps[-1] = replace(self._steps[-1], status=status)
        return self._steps[-1]

    def fork(
        self, number: int | None = None, columns: Iterable[Column] | None = None
    ) -> "ColumnGeneration":
        """Go another way from some step. This run does not change.

        Parameters
        ----------
        number
            How many steps to share with this run. The default is all.
        columns
            These replace what pricing chose at that step, whether or not they improve.

        Returns
        -------
        ColumnGeneration
            A new run, without hooks.

        Raises
        ------
        InputError
            If there is no such step, or a column breaks the model's rules.
        """
        number = len(self._steps) if number is None else whole("number", number, least=0)
        if number > len(self._steps) or (columns is not None and number == 0):
            raise InputError(f"There is no step {number} among the {len(self._steps)} made.")
        if number == 0:
            return self.resumed([], self._steps[0].columns if self._steps else self._columns)
        *earlier, last = self._steps[:number]
        if columns is not None:
            if not last.solved:
                raise InputError(f"Step {number} has no duals to price. {last.reason}")
            own = users_columns(self.formulation, columns, len(self.rows))
            new_columns = tuple(pricing.priced_at(own, last.dual_values))
            last = replace(last, new_columns=new_columns, status="running", chosen_by="hand")
        return self.resumed([*earlier, last], last.columns + last.new_columns)

    def resumed(
        self, steps: Sequence[Step], columns: Sequence[Column], hooks: bool = False
    ) -> "ColumnGeneration":
        """A run like this one that has made these steps and has these columns."""
        twin = copy.copy(self)
        twin._steps = list(steps)
        twin._hooks = list(self._hooks) if hooks else []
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
        """Write the master, with all of its columns, as an LP file that other solvers read.

        Parameters
        ----------
        path
            The file. If it is one of the model's inputs, this raises ``InputError``.
        """
        text = lpfile.lp_text(self.formulation, self.rows, self._columns)
        write_files({Path(path): text.encode("ascii")}, inputs_of(self.formulation))

    @property
    def _has_ended(self) -> bool:
        return bool(self._steps) and self._steps[-1].status in FINAL

    def _next_round(self) -> Round:
        """The round takes the master away: if it breaks off, the next starts from a clean LP."""
        master = self._master or Master(self.formulation.sense, self.rows)
        self._master = None
        last = self._steps[-1] if self._steps else None
        bound = last.bound if last else self.first_bound
        subproblem = Subproblem(
            self.formulation, master, last, bound, self._pricer, self._smoothing, self._most
        )
        return Round(len(self._steps) + 1, master, self._columns, subproblem, self._clock)

    def _record(self, this_round: Round) -> Step:
        """Keep the round's step and its master, and tell the hooks."""
        step = this_round.as_step()
        self._steps.append(step)
        self._columns = this_round.master.columns
        if step.status not in PAUSED:
            self._master = this_round.master
        answers = [hook(step) for hook in self._hooks]
        if any(answer is True for answer in answers):
            return self.pause("stopped")
        return step

    def __getstate__(self) -> dict[str, object]:
        """The LP cannot be copied or sent to another process. The next step builds it again."""
        return vars(self) | {"_master": None}

    def __repr__(self) -> str:
        last = self._steps[-1] if self._steps else "not started"
        return f"ColumnGeneration({words_of(self.formulation).title}, {last})"
