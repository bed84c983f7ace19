"""Pictures of the classic problems: cut rolls, shares of jobs, a time line, a block structure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.atomic import inputs_of
from ptc_teach.classics import Assignment, CrewPairing, CuttingStock
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.views.axes import colours, tips
from ptc_teach.views.figure import BLUE, GREY, ORANGE, SKY, Figure, Rows, on, spec
from ptc_teach.views.markup import number
from ptc_teach.views.strips import Strip, strips

MOST_LINES, STATES = 14, {"new": ORANGE, "in use": SKY}
Line = tuple[Column, str, str]  # a column, its label and its state


def lines_of(step: Step) -> tuple[list[Line], str]:
    """The new columns and the most used ones, with a note if there are more."""
    used = sorted(step.in_use, key=lambda j: -step.values[j])
    lines = [(column, "new", "new") for column in step.new_columns[:3]]
    lines += [(step.columns[j], f"{number(step.values[j])} ×", "in use") for j in used]
    note = f"the {MOST_LINES} most used of {len(lines)}" if len(lines) > MOST_LINES else ""
    return lines[:MOST_LINES], note


def rolls(model: CuttingStock, lines: Sequence[Line], note: str = "") -> Figure:
    """Each pattern as a roll with its cuts."""
    shown = []
    for column, label, state in lines:
        cuts = model.cuts(column)
        pieces = [(width, f"{width:g}", state) for width in cuts]
        if len(cuts) > 60:  # too fine to draw one by one
            pieces = [
                (n * model.widths[i], f"{n} × {model.widths[i]:g}", state) for i, n in column.data
            ]
        shown.append(Strip.end_to_end(label, [*pieces, (model.roll - sum(cuts), "", "waste")]))
    meanings = STATES | {"waste": "#bbbbbb"}
    return strips(shown, "Patterns as cut rolls", "width", (0, model.roll), meanings, note)


def time_line(model: CrewPairing, lines: Sequence[Line], note: str = "") -> Figure:
    """Each pairing as its flights along the day."""
    shown = []
    for column, label, state in lines:
        flights = (model.flights[k] for k in column.data)
        pieces = [
            (f.departs / 60, f.arrives / 60, f"{f.name} {f.destination}", state) for f in flights
        ]
        shown.append(Strip(label, pieces))
    hours = model.flights[0].departs // 60, max(f.arrives for f in model.flights) // 60 + 1
    title = "Pairings along the day, with where each flight lands"
    return strips(shown, title, "hour", hours, STATES, note)


def shares(model: Assignment, step: Step) -> Figure:
    """How much of each job each agent has in the master's solution."""
    x = model.shares(step)
    rows: Rows = [
        {
            "agent": a + 1,
            "job": j + 1,
            "share": round(float(share), 2),
            "state": "whole"
            if share > 1 - 1e-6
            else "fractional"
            if share > 1e-6
            else "none"
            if model.allowed[a, j]
            else "ruled out",
        }
        for (a, j), share in np.ndenumerate(x)
    ]
    return Figure(_shares(), {"rows": rows})


@spec
def _shares() -> Any:
    x = alt.X("job:O", title="job", axis=alt.Axis(labelAngle=0, labelOverlap=True))
    base = on().encode(
        x, alt.Y("agent:O", title="agent"), tooltip=tips(agent="agent#", job="job#", share="share#")
    )
    meanings = {"whole": BLUE, "fractional": ORANGE, "none": "#88888822", "ruled out": GREY}
    text = base.transform_filter("datum.state == 'fractional'").mark_text(color="black")
    return alt.layer(
        base.mark_rect(stroke="#88888855").encode(colours("state", meanings)),
        text.encode(text="share:Q"),
        title="Each agent's share of each job",
    )


def block_structure(model: Assignment) -> Figure:
    """The compact model's matrix: rows that link all agents, and one small block for each."""
    jobs, cells = len(model.jobs), []
    for (a, j), weight in np.ndenumerate(model.weight):
        name = f"{model.agents[a]}, {model.jobs[j]}"
        cells.append((a * jobs + j + 1, name, model.jobs[j], 1.0, "linking: stays in the master"))
        cells.append((a * jobs + j + 1, name, model.agents[a], weight, "block: goes to pricing"))
    table = pd.DataFrame(cells, columns=["position", "variable", "row", "coefficient", "part"])
    chart = (
        on()
        .mark_rect()
        .encode(
            alt.X(
                "position:O",
                title="variable, agent by agent",
                axis=alt.Axis(labels=False, ticks=False),
            ),
            alt.Y(
                "row:N", title="constraint", scale=alt.Scale(domain=[*model.jobs, *model.agents])
            ),
            colours(
                "part", dict(zip(table["part"][:2], (BLUE, ORANGE), strict=True)), labelLimit=220
            ),
            tooltip=tips(variable="variable", row="constraint", coefficient="coefficient#"),
        )
    )
    figure = Figure.of(chart.properties(title="The compact model's matrix"), table)
    return replace(figure, inputs=inputs_of(model))
