"""Where a person is in a run: the step on show, the steps seen, and the branches made by hand."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from ptc_teach.colgen.extensions import is_recording
from ptc_teach.colgen.integer import IntegerSolution, integer_phase
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.pricing import gain
from ptc_teach.colgen.protocol import Column, Words, sign_of
from ptc_teach.colgen.step import FINAL, Step
from ptc_teach.common.clock import Clock
from ptc_teach.views.explorer.scales import Scales
from ptc_teach.views.kit.chart_rows import ChartRows

LOOK_AHEAD_SECONDS = 0.6
INTEGER_SECONDS = 2.0


@dataclass
class Branch:
    """One history. The run may be ahead of the ``seen`` steps, so that the scales are known."""

    name: str
    run: ColumnGeneration
    seen: int
    integer: IntegerSolution | None = None


@dataclass(frozen=True)
class ShownStep:
    """What the views may show: the steps so far, the last perhaps before its pricing.

    ``lane`` and ``column`` are what the person has selected, if anything. ``integer`` is the
    outcome of the integer phase, once the last step is on show. ``winner`` is the pricing problem
    that gives this step's best column, so that both halves of a step can show the same one.
    """

    steps: tuple[Step, ...]
    priced: bool
    chart_rows: ChartRows
    scales: Scales
    integer: IntegerSolution | None
    lane: int | None
    column: int | None
    smoothing: bool
    winner: str = ""

    @property
    def step(self) -> Step:
        return self.steps[-1]

    @property
    def words(self) -> Words:
        return self.chart_rows.words

    @property
    def sign(self) -> int:
        return sign_of(self.chart_rows.formulation)

    @cached_property
    def phase(self) -> tuple[Words, Scales]:
        """The words and scales for this step's duals. Those of a first phase are not money."""
        if not self.step.first_phase:
            return self.words, self.scales
        words = replace(self.words, objective="first phase", unit="first phase")
        steps = [step for step in self.steps if step.first_phase]
        return words, Scales().covering(steps, self.chart_rows, open_ended=False)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return self.step.columns + self.step.new_columns

    @property
    def best(self) -> Column | None:
        """The column to explain: the best new one or, if none is new, pricing's best try."""
        return _to_explain(self.step, self.sign)

    def birth(self, column: int) -> int:
        """The step whose pricing made a column; 0 for one that was there from the start."""
        return sum(len(step.columns) <= column for step in self.steps)

    def source(self, column: Column) -> str:
        """The name of a column's pricing problem, unless that is the only one."""
        others = (*self.step.candidates, *self.columns)
        return str(column.source) if any(c.source != column.source for c in others) else ""

    def label(self, column: Column) -> str:
        return self.chart_rows.column(column).label

    lens = property(lambda self: self.chart_rows)  # the name under which it was first released


def best_of(columns: Iterable[Column], sign: int) -> Column | None:
    """The first with the best reduced cost, if there is any column."""
    return max(columns, key=lambda column: gain(column, sign), default=None)


def _to_explain(step: Step, sign: int) -> Column | None:
    return best_of(step.new_columns or step.candidates, sign)


def as_seen(column: Column, step: Step) -> Column:
    """A column as a step's master has it: in a first phase, costs play no part."""
    return column._replace(cost=0.0) if step.first_phase else column


def reduced_cost(column: Column, step: Step) -> float:
    """c_j - sum_i pi_i a_ij, at this step's duals."""
    return as_seen(column, step).priced(step.dual_values.tolist()).reduced_cost or 0.0


class Session:
    """A place in a run. It works on a fork, so the run that it is given never changes."""

    def __init__(self, run: ColumnGeneration) -> None:
        self._given = max(1, len(run.steps))
        self.branches = [Branch("as pricing chose", run.fork(), self._given)]
        self.branch = self.branches[0]
        self.number = 1
        self.priced = True
        self.lane: int | None = None
        self.column: int | None = None
        self.chart_rows = ChartRows(run.formulation, run.rows)
        self.scales = Scales()
        if not run.steps:
            self.branch.run.step()
        self._look_ahead(0, LOOK_AHEAD_SECONDS)

    @property
    def run(self) -> ColumnGeneration:
        return self.branch.run

    @property
    def finished(self) -> bool:
        """Whether the branch has no further step to make."""
        last = self.run.steps[-1]
        replay = is_recording(self.run.formulation)
        return last.status in FINAL or last.status == "cut off" or replay

    @property
    def at_end(self) -> bool:
        return self.priced and self.finished and self.number == len(self.run.steps)

    @property
    def fewest_steps(self) -> int:
        """The length of the branch or, while it goes on, the least that this can be."""
        return len(self.run.steps) + (not self.finished)

    def _look_ahead(self, known: int, seconds: float) -> None:
        clock = Clock(seconds)
        # A failure is met again, and reported, when the user reaches that step.
        with contextlib.suppress(Exception), clock.interruptible():
            while not self.finished and self.run.steps[-1].seconds < clock.remaining:
                self.run.step()
        self._cover(known)

    def _cover(self, known: int) -> None:
        """Widen the scales for the steps after the first ``known``."""
        self.scales = self.scales.covering(
            self.run.steps[known:], self.chart_rows, not self.finished
        )

    def go(self, number: int, priced: bool = True) -> None:
        """Show a step, making it first if need be."""
        while number > len(self.run.steps) and not self.finished:
            known = len(self.run.steps)
            self.run.step()
            self._cover(known)
        self.number = max(1, min(number, len(self.run.steps)))
        self.priced = priced or not self.run.steps[self.number - 1].solved
        self.branch.seen = max(self.branch.seen, self.number)

    def forward(self, halves: bool) -> None:
        if not self.priced:
            self.priced = True
        elif not self.at_end:
            self.go(self.number + 1, priced=not halves)

    def back(self, halves: bool) -> None:
        if halves and self.priced and self.run.steps[self.number - 1].solved:
            self.priced = False
        elif self.number > 1:
            self.go(self.number - 1)

    def run_for(self, seconds: float | None) -> None:
        """Go as far as the time allows."""
        clock = Clock(seconds)
        self.go(len(self.run.steps))
        while not (self.at_end or clock.expired):
            self.forward(halves=False)

    def finish(self, seconds: float, progress: bool) -> None:
        """As ``run_for``, but it breaks off even within a step. The last step then says so."""
        known = len(self.run.steps)
        if not self.finished:
            self.run.run(seconds, progress=progress)
            self._cover(known - 1)
        self.go(len(self.run.steps))

    def reset(self, halves: bool) -> None:
        """Back to the start of the first branch. Branches made by hand stay in their menu."""
        self.switch(0)
        self.branch.seen = self._given
        self.lane = None
        self.go(1, priced=not halves)

    def switch(self, branch: int) -> None:
        self.branch = self.branches[branch]
        self.column = None
        self.go(min(self.number, self.branch.seen))

    def add_by_hand(self, column: Column, halves: bool) -> None:
        """Start a branch in which this column, not pricing's, answers the current duals."""
        run = self.run.fork(self.number, [column])
        run.step()
        name = f"{len(self.branches)}: yours at step {self.number}"
        self.branch = Branch(name, run, self.number)
        self.column = None
        self.branches.append(self.branch)
        self._look_ahead(self.number - 1, LOOK_AHEAD_SECONDS / 6)
        self.go(self.number + 1, priced=not halves)

    @property
    def needs_integer(self) -> bool:
        return self.at_end and self.branch.integer is None and self.run.steps[-1].solved

    def solve_integer(self) -> None:
        if self.needs_integer:
            self.branch.integer = integer_phase(self.run, INTEGER_SECONDS, progress=False)

    def shown_step(self, priced: bool | None = None) -> ShownStep:
        """The step on show; with ``priced``, before or after its pricing whichever half is on."""
        steps = self.run.steps[: self.number]
        best = _to_explain(steps[-1], sign_of(self.chart_rows.formulation))
        if priced is None:
            priced = self.priced
        if not priced and steps[-1].solved:
            steps = (*steps[:-1], self._before_pricing(steps))
        columns = len(steps[-1].columns) + len(steps[-1].new_columns)
        column_exists = self.column is not None and self.column < columns
        return ShownStep(
            steps=steps,
            priced=priced,
            chart_rows=self.chart_rows,
            scales=self.scales,
            integer=self.branch.integer if self.at_end and priced else None,
            lane=self.lane,
            column=self.column if column_exists else None,
            smoothing=self.run.settings["smoothing"] is not None,
            winner=best.source if best else "",
        )

    def _before_pricing(self, steps: tuple[Step, ...]) -> Step:
        """The last of these steps, without all that its pricing found. That includes its bound."""
        return replace(
            steps[-1],
            bound=steps[-2].bound if len(steps) > 1 else self.run.first_bound,
            status="running",
            candidates=(),
            new_columns=(),
            smoothed=None,
        )

    # The names under which these were first released.
    moment = shown_step
    hurry = run_for
    lens = property(lambda self: self.chart_rows)
