"""Generalized assignment: shares of jobs, and the block structure."""

from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.classics import Assignment
from ptc_teach.colgen.step import Step
from ptc_teach.common.atomic import inputs_of
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, Figure, Rows, on, spec
from ptc_teach.views.kit.model_views import ModelViews, Tab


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
    jobs = len(model.jobs)
    cells = []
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


VIEWS = ModelViews(tab=Tab("Shares", shares))
