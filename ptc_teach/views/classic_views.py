"""Pictures of the classic problems: cut rolls, shares of jobs, a time line, a block structure."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.classics import Assignment, CrewPairing, CuttingStock
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.views.axes import colours, span, tips
from ptc_teach.views.figure import BLUE, GREY, ORANGE, SKY, Figure, Rows, on, spec
from ptc_teach.views.lens import short
from ptc_teach.views.markup import number

MOST_LINES = 14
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
    rows: Rows = []
    for line, (column, _, state) in enumerate(lines):
        cuts = model.cuts(column)
        pieces = [(width, f"{width:g}", state) for width in cuts]
        if len(cuts) > 60:  # too fine to draw one by one
            pieces = [
                (n * model.widths[i], f"{n} × {model.widths[i]:g}", state) for i, n in column.data
            ]
        pieces.append((model.roll - sum(cuts), "", "waste"))
        for (width, text, kind), end in zip(pieces, accumulate(p[0] for p in pieces), strict=True):
            rows.append(
                {"line": line, "start": end - width, "end": end, "text": text, "state": kind}
            )
    chart = _bars("Patterns as cut rolls", "width", 0, model.roll, ("waste",))
    return Figure(chart, _with_labels(rows, lines, note))


def time_line(model: CrewPairing, lines: Sequence[Line], note: str = "") -> Figure:
    """Each pairing as its flights along the day."""
    rows: Rows = [
        {
            "line": line,
            "start": short(flight.departs / 60),
            "end": short(flight.arrives / 60),
            "text": f"{flight.name} {flight.destination}",
            "state": state,
        }
        for line, (column, _, state) in enumerate(lines)
        for flight in (model.flights[k] for k in column.data)
    ]
    first, last = model.flights[0].departs // 60, max(f.arrives for f in model.flights) // 60 + 1
    chart = _bars("Pairings along the day, with where each flight lands", "hour", first, last, ())
    return Figure(chart, _with_labels(rows, lines, note))


def _with_labels(rows: Rows, lines: Sequence[Line], note: str) -> dict[str, Rows]:
    labels = [{"line": line, "text": label} for line, (_, label, _) in enumerate(lines)]
    return {"rows": rows, "labels": labels, "note": [{"text": note}]}


@spec
def _bars(title: str, unit: str, low: float, high: float, extra: tuple[str, ...]) -> Any:
    scale, lanes = span(low, high), alt.Y("line:O", axis=None, scale=alt.Scale(paddingInner=0.15))
    base = on().transform_calculate(middle="(datum.start + datum.end) / 2")
    meanings = {"new": ORANGE, "in use": SKY} | dict.fromkeys(extra, "#bbbbbb")
    hover = tips(text="piece", start="from#", end="to#", state="state")
    limit = alt.ExprRef("max(1, scale('x', datum.end) - scale('x', datum.start))")
    return alt.layer(
        base.mark_rect(stroke="#555", strokeWidth=0.7).encode(
            alt.X("start:Q", title=unit, scale=scale),
            lanes,
            colours("state", meanings),
            x2="end:Q",
            tooltip=hover,
        ),
        base.mark_text(color="black", limit=limit).encode(
            alt.X("middle:Q", title=unit, scale=scale), lanes, text="text:N", tooltip=hover
        ),
        on("labels").mark_text(align="right", x=-5).encode(lanes, text="text:N"),
        on("note")
        .mark_text(align="right", baseline="bottom", x="width", y=-4)
        .encode(text="text:N"),
        title=title,
    )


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
            alt.Y("row:N", title="constraint", sort=model.jobs + model.agents),
            colours(
                "part", dict(zip(table["part"][:2], (BLUE, ORANGE), strict=True)), labelLimit=220
            ),
            tooltip=tips(variable="variable", row="constraint", coefficient="coefficient#"),
        )
    )
    return Figure.of(chart.properties(title="The compact model's matrix"), table)
