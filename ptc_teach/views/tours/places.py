"""The explorer's tab for package tours: how full each event is."""

from collections import deque
from typing import Any

import altair as alt
import numpy as np

from ptc_teach.colgen.protocol import Formulation
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.views.kit.axes import Ticks, colours, lane_axis, span, tick_names, tips
from ptc_teach.views.kit.chart_rows import ChartRows, short
from ptc_teach.views.kit.figure import Figure, on, spec
from ptc_teach.views.kit.ideas import IDLE, PALE_SOLUTION, SOLUTION

# The steps of a run share their rows, and sorting those into lanes takes longer than a frame.
_latest: deque[tuple[ChartRows, Floats]] = deque(maxlen=1)


def places(formulation: Formulation, step: Step) -> Figure:
    """How full each row is. Only a full one can have a dual."""
    lanes, available = _lanes_and_places(formulation, step)
    used = lanes.mean(_places_used(step))
    duals = lanes.duals(step)
    rows = [
        {
            "lane": lane,
            "row": name,
            "used": short(used[lane]),
            "available": short(available[lane]),
            "dual": duals[lane],
            "state": "full" if used[lane] >= available[lane] - 1e-6 else "not full",
        }
        for lane, name in enumerate(lanes.names)
    ]
    return Figure(_chart(lanes.ticks(30), len(rows)), {"rows": rows})


def _places_used(step: Step) -> Floats:
    """sum_q a_eq g_q, for each row e."""
    used = np.zeros(len(step.rows))
    for q in step.in_use:
        for e, a in step.columns[q].entries:
            used[e] += a * step.values[q]
    return used


def _lanes_and_places(formulation: Formulation, step: Step) -> tuple[ChartRows, Floats]:
    for lanes, available in list(_latest):
        if lanes.rows is step.rows:
            return lanes, available
    lanes = ChartRows(formulation, step.rows)
    available = lanes.mean(np.array([row.rhs for row in step.rows], float))
    _latest.append((lanes, available))
    return lanes, available


@spec
def _chart(ticks: Ticks, lanes: int) -> Any:
    base = on().transform_calculate(left="datum.lane + 0.1", right="datum.lane + 0.9", zero="0")
    x = alt.X(
        "left:Q",
        title=None,
        scale=span(0, lanes),
        axis=lane_axis(ticks, labelAngle=-35, labelOverlap=False),
    )
    colour = colours("state", {"full": SOLUTION, "not full": PALE_SOLUTION, "available": IDLE})
    hover = tips(row="row", used="used#", available="available#", dual="dual#")
    shared: dict[str, Any] = {"x2": "right:Q", "y2": "zero:Q", "tooltip": hover}
    return alt.layer(
        base.mark_rect(color=IDLE, opacity=0.3).encode(
            x, alt.Y("available:Q", title="places"), **shared
        ),
        base.mark_rect().encode(x, alt.Y("used:Q", title="places"), colour, **shared),
        title="Places that the master uses: only a full row can have a dual",
    ).add_params(tick_names(ticks))
