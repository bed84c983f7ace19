"""The what-if panel: the dual's prediction beside what really happens."""

from typing import Any

import altair as alt
import numpy as np

from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Words
from ptc_teach.colgen.sensitivity import WhatIf, parameters, what_if
from ptc_teach.colgen.step import PAUSED
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import counted
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Frame
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import DUAL, SOLUTION
from ptc_teach.views.kit.markup import button, menu, number, number_box, plot, tag

SECONDS = 10.0
CURVE_SECONDS = 0.7


class WhatIfPanel:
    """The change that the student has set up, and its outcomes on the way there."""

    def __init__(self, run: ColumnGeneration) -> None:
        self.run = run
        # Open on the row that matters most, as far as the run knows.
        duals = run.steps[-1].dual_values if run.steps else ()
        self.row = int(np.abs(duals).argmax()) if len(duals) else 0
        self._choose(None)

    def _choose(self, parameter: str | None) -> None:
        self.known = parameters(self.run, self.row)
        self.parameter = parameter if parameter in self.known else next(iter(self.known))
        self.value = self.known[self.parameter] + 1
        self.outcomes: list[WhatIf] = []

    def act(self, action: str, value: str, run: ColumnGeneration) -> None:
        if action == "row":
            self.row = int(value)
            self._choose(self.parameter)
        elif action == "parameter":
            self._choose(value)
        elif action == "value":
            if not value.strip():
                raise InputError(f"Type a number for the new {self.parameter}.")
            self.value = float(value)
            self.outcomes = []
        else:
            self._solve(run)

    def _solve(self, run: ColumnGeneration) -> None:
        base = run.fork()
        name = run.rows[self.row].name
        clock = Clock(SECONDS)
        base.run(clock.part(0.5), progress=False)
        old = self.known[self.parameter]
        self.outcomes = [what_if(base, name, clock, **{self.parameter: self.value})]
        # The points on the way there only make the curve, and get little time.
        between = np.linspace(old, self.value, 9)[1:-1]
        if old % 1 == 0 and self.value % 1 == 0:
            between = np.setdiff1d(between.round(), [old, self.value])
        clock = Clock(CURVE_SECONDS)
        for value in between.tolist():
            if not clock.expired:
                self.outcomes.append(what_if(base, name, clock, **{self.parameter: value}))

    def panel(self, shown: ShownStep) -> Frame:
        words = shown.words
        old = self.known[self.parameter]
        names = {str(i): str(row.name) for i, row in enumerate(self.run.rows)}
        controls = tag(
            "div",
            menu(words.row.capitalize(), "row", names, self.row),
            menu("change its", "parameter", {name: name for name in self.known}, self.parameter),
            number_box(f"from {number(old)} to", "value", self.value, "New figure", step="any"),
            button("Re-solve", "re-solve", cls="ptc-main"),
            cls="ptc-bar",
        )
        if not self.outcomes:
            text = (
                "Change one figure of the finished run, and solve again from the columns at hand. "
                "Predict first: what does the dual say will happen?"
            )
            return Frame([controls, tag("p", text)])
        text = tag(
            "div",
            *(tag("p", line) for line in explain(self.outcomes[0], words)),
            aria_live="polite",
        )
        picture = plot("what if", "The predicted and the real change", "ptc-medium")
        return Frame(
            [controls, tag("div", text, picture, cls="ptc-grid")], {"what if": self.figure(words)}
        )

    def figure(self, words: Words) -> Figure:
        rows: Rows = [{"figure": self.outcomes[0].old, "predicted": 0, "happened": 0}]
        rows += [
            {"figure": o.new, "predicted": short(o.predicted), "happened": short(o.actual)}
            for o in sorted(self.outcomes, key=lambda outcome: outcome.new)
            if o.after.status == "optimal"
        ]
        return Figure(_chart(words.objective, self.parameter), {"rows": rows})


def explain(outcome: WhatIf, words: Words) -> list[str]:
    """What was predicted, what happened, and why the two agree or part."""
    before = outcome.before
    after = outcome.after
    row = outcome.row
    on_rows = before.rows != after.rows and before.rows[row].reference == after.rows[row].reference
    dual = number(before.dual_values[row])
    basis = "The final solution"
    if on_rows:
        basis = f"The final dual of {before.rows[row].name} is {dual}, which"
    lines = [f"{basis} predicted a change of {number(outcome.predicted, signed=True)}."]
    if not after.solved or after.artificial:
        unforeseen = "" if after.status in PAUSED else " A dual cannot foresee that."
        return [*lines, f"What happened: {after.reason}{unforeseen}"]
    lines.append(
        f"What happened: {number(outcome.actual, signed=True)}, from {number(before.objective)} to "
        f"{number(after.objective)}, in {counted(after.number, 'step', 'steps')} from "
        "the columns at hand."
    )
    if unfinished := [step for step in (before, after) if step.status != "optimal"]:
        lines.append(f"This is not final. {unfinished[0].reason}")
    elif before.rows == after.rows and outcome.old != outcome.new and not outcome.predicted:
        lines.append(
            f"Nothing in the master changed: the {outcome.parameter} is not what limits it."
        )
    elif abs(outcome.actual - outcome.predicted) <= 1e-7 * abs(before.objective):
        lines.append(
            "They agree: the change is small enough for the same rows to stay the bottleneck."
        )
    elif on_rows:
        lines.append(
            "They part because a dual is only a slope at today's figures. On the way, other rows "
            f"became the bottleneck, and the dual is now {number(after.dual_values[row])}. "
            "At a kink, the two can part from the very first unit."
        )
    else:
        lines.append(
            "They part because the prediction keeps today's quantities. With a change this large, "
            f"other {words.columns} become the better choice."
        )
    return lines


@spec
def _chart(objective: str, parameter: str) -> Any:
    return (
        on()
        .transform_fold(["predicted", "happened"], as_=["series", "change"])
        .mark_line(point=True)
        .encode(
            alt.X("figure:Q", title=parameter, scale=alt.Scale(zero=False, nice=False)),
            alt.Y("change:Q", title=f"change in {objective}"),
            colours("series", {"predicted": DUAL, "happened": SOLUTION}),
            strokeDash=alt.condition(
                "datum.series == 'predicted'", alt.value([5, 4]), alt.value([1, 0])
            ),
            strokeWidth=alt.condition("datum.series == 'predicted'", alt.value(6), alt.value(2)),
            tooltip=tips(figure=f"{parameter}#", predicted="predicted#", happened="happened#"),
        )
        .properties(title="Prediction and outcome")
    )
