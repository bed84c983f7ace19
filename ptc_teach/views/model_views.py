"""The one view that a model may add to the explorer."""

from collections.abc import Callable
from typing import Any

import altair as alt
import numpy as np

from ptc_teach.broadcast import ByBreak, ByOrder
from ptc_teach.choice import CDLP
from ptc_teach.classics import Assignment, CrewPairing, CuttingStock
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.tours.formulation import TourFormulation
from ptc_teach.views.axes import Ticks, colours, lane_axis, span, tick_names, tips
from ptc_teach.views.broadcast_views import breaks
from ptc_teach.views.choice_views import horizon
from ptc_teach.views.classic_views import lines_of, rolls, shares, time_line
from ptc_teach.views.figure import BLUE, GREY, ORANGE, Figure, Spec, on, spec
from ptc_teach.views.lens import short
from ptc_teach.views.session import Moment

View = tuple[str, Callable[[Moment], Figure]]


def view_of(formulation: Formulation) -> View | None:
    """The tab's name and its chart. A model of your own offers ``view(step)``: an Altair chart."""
    if own := getattr(formulation, "view", None):
        return "Model", lambda moment: Figure(Spec(own(moment.step)), {})
    if isinstance(formulation, TourFormulation):
        return "Places", places
    if isinstance(formulation, CuttingStock):
        return "Rolls", lambda moment: rolls(formulation, *lines_of(moment.step))
    if isinstance(formulation, CrewPairing):
        return "Time line", lambda moment: time_line(formulation, *lines_of(moment.step))
    if isinstance(formulation, Assignment):
        return "Shares", lambda moment: shares(formulation, moment.step)
    if isinstance(formulation, CDLP):
        return "Horizon", lambda moment: horizon(formulation, moment.step)
    if isinstance(formulation, ByOrder | ByBreak):
        return "Breaks", lambda moment: breaks(formulation.book, formulation.shares(moment.step))
    return None


def places(moment: Moment) -> Figure:
    """How full each row is. Only a full one can have a dual."""
    lens, step = moment.lens, moment.step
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
