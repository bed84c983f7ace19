"""Where a person is in a run: the step on show, the steps seen, and the branches made by hand."""

import contextlib
import math
from dataclasses import dataclass, replace
from functools import cached_property

from ptc_teach.colgen.extensions import is_recording
from ptc_teach.colgen.integer import IntegerSolution, integer_phase
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Words, sign_of
from ptc_teach.colgen.step import FINAL, Step
from ptc_teach.common.clock import Clock
from ptc_teach.views.kit.chart_rows import ChartRows, Scales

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
    """What the views may show: the steps so far, the last perhaps before its pricing."""

    steps: tuple[Step, ...]
    priced: bool
    lens: ChartRows
    scales: Scales
    integer: IntegerSolution | None
    lane: int | None
    column: int | None
    smoothing: bool

    @property
    def step(self) -> Step:
        return self.steps[-1]

    @property
    def sign(self) -> int:
        return sign_of(self.lens.formulation)

    @cached_property
    def phase(self) -> tuple[Words, Scales]:
        """The words and scales for this step's duals. Those of a first phase are not money."""
        if not self.step.first_phase:
            return self.lens.words, self.scales
        words = replace(self.lens.words, objective="first phase", unit="first phase")
        steps = [step for step in self.steps if step.first_phase]
        return words, Scales().covering(steps, self.lens, open_ended=False)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return self.step.columns + self.step.new_columns

    def birth(self, column: int) -> int:
        """The step whose pricing made a column; 0 for one that was there from the start."""
        return sum(len(step.columns) <= column for step in self.steps)


class Session:
    """It works on a fork, so the run that it is given never changes."""

    def __init__(self, run: ColumnGeneration) -> None:
        self._given = max(1, len(run.steps))
        self.branches = [Branch("as pricing chose", run.fork(), self._given)]
        self.branch = self.branches[0]
        self.number = 1
        self.priced = True
        self.lane: int | None = None
        self.column: int | None = None
        self.lens = ChartRows(run.formulation, run.rows)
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

    def _look_ahead(self, known: int, seconds: float) -> None:
        clock = Clock(seconds)
        # A failure is met again, and reported, when the user reaches that step.
        with contextlib.suppress(Exception), clock.interruptible():
            while not self.finished and self.run.steps[-1].seconds < clock.remaining:
                self.run.step()
        self._cover(known)

    def _cover(self, known: int) -> None:
        self.scales = self.scales.covering(self.run.steps[known:], self.lens, not self.finished)

    def go(self, number: int, priced: bool = True) -> None:
        """Show a step, making it first if need be."""
        while number > len(self.run.steps) and not self.finished:
            self._cover(self.run.step().number - 1)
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

    def hurry(self, seconds: float | None) -> None:
        """Go as far as the time allows."""
        clock = Clock(seconds)
        self.go(len(self.run.steps))
        while not (self.at_end or clock.expired):
            self.forward(halves=False)

    def finish(self, seconds: float, progress: bool) -> None:
        """As ``hurry``, but it breaks off even within a step. The last step then says so."""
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

    def moment(self, priced: bool | None = None) -> ShownStep:
        """The step on show; with ``priced``, before or after its pricing whichever half is on."""
        steps = self.run.steps[: self.number]
        priced = self.priced if priced is None else priced
        if not priced and steps[-1].solved:
            bound = steps[-2].bound if len(steps) > 1 else sign_of(self.run.formulation) * math.inf
            unpriced = replace(
                steps[-1],
                bound=bound,
                status="running",
                candidates=(),
                new_columns=(),
                smoothed=None,
            )
            steps = (*steps[:-1], unpriced)
        columns = len(steps[-1].columns) + len(steps[-1].new_columns)
        column = self.column if self.column is not None and self.column < columns else None
        integer = self.branch.integer if self.at_end and priced else None
        smoothing = self.run.settings["smoothing"] is not None
        return ShownStep(
            steps, priced, self.lens, self.scales, integer, self.lane, column, smoothing
        )
