"""The explorer's tab for the CDLP: the offers along the horizon."""

from typing import Any

import altair as alt

from ptc_teach.choice import CDLP
from ptc_teach.choice.solving import along_the_horizon
from ptc_teach.colgen.step import Step
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import PALE_SOLUTION, SOLUTION


def horizon(model: CDLP, step: Step) -> Figure:
    """When each product is open in the master's solution."""
    market = model.market
    start = 0.0
    rows = Rows()
    for number_of_set, (column, periods) in enumerate(along_the_horizon(step), start=1):
        end = start + periods
        when = {"set": number_of_set, "start": short(start), "end": short(end)}
        for j in column.data:
            rank = "highest class" if market.classes[j] == 0 else "lower class"
            rows.append(when | {"product": market.products[j], "rank": rank})
        start = end
    return Figure(_horizon(tuple(market.products), market.horizon), {"rows": rows})


@spec
def _horizon(products: tuple[str, ...], periods: float) -> Any:
    names = alt.Scale(domain=list(products), paddingInner=0.15)
    return (
        on()
        .mark_rect(stroke="#8888", strokeWidth=0.5)
        .encode(
            alt.X("start:Q", title="period", scale=span(0, periods or 1)),
            alt.Y("product:N", title=None, scale=names, axis=alt.Axis(labelOverlap="greedy")),
            colours("rank", {"highest class": SOLUTION, "lower class": PALE_SOLUTION}),
            x2="end:Q",
            tooltip=tips(product="product", set="offer set#", start="from#", end="to#"),
        )
        .properties(title="What is open along the horizon, the largest set first")
    )
