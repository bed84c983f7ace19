"""The explorer's tab for package tours: how full each event is."""

from typing import Any

import altair as alt
import numpy as np

from ptc_teach.colgen.protocol import Formulation
from ptc_teach.colgen.step import Step
from ptc_teach.views.kit.axes import Ticks, colours, lane_axis, span, tick_names, tips
from ptc_teach.views.kit.chart_rows import ChartRows, short
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, Figure, on, spec


def places(formulation: Formulation, step: Step) -> Figure:
    """How full each row is. Only a full one can have a dual."""
    lens = ChartRows(formulation, step.rows)
    used = np.zeros(len(step.rows))
    for j in step.in_use:
        for i, a in step.columns[j].entries:
            used[i] += a * step.values[j]
    limits = lens.mean(np.array([row.rhs for row in step.rows], float))
    rows = [
        {
            "lane": lane,
            "row": lens.names[lane],
            "used": short(taken),
            "available": short(limit),
            "dual": dual,
            "state": "full" if taken >= limit - 1e-6 else "not full",
        }
        for lane, (taken, limit, dual) in enumerate(
            zip(lens.mean(used), limits, lens.duals(step), strict=True)
        )
    ]
    return Figure(_places(lens.ticks(12), len(rows)), {"rows": rows})


@spec
def _places(ticks: Ticks, lanes: int) -> Any:
    base = on().transform_calculate(left="datum.lane + 0.1", right="datum.lane + 0.9", zero="0")
    x = alt.X("left:Q", title=None, scale=span(0, lanes), axis=lane_axis(ticks))
    colour = colours("state", {"full": ORANGE, "not full": BLUE, "available": GREY})
    hover = tips(row="row", used="used#", available="available#", dual="dual#")
    shared: dict[str, Any] = {"x2": "right:Q", "y2": "zero:Q", "tooltip": hover}
    return alt.layer(
        base.mark_rect(color=GREY, opacity=0.3).encode(
            x, alt.Y("available:Q", title="places"), **shared
        ),
        base.mark_rect().encode(x, alt.Y("used:Q", title="places"), colour, **shared),
        title="Places that the master uses: only a full row can have a dual",
    ).add_params(tick_names(ticks))
