"""The pictures in a revenue manager's report: bid prices, nested limits, and fares."""

from typing import Any

import altair as alt
import pandas as pd

from ptc_teach.contract.reports import Report
from ptc_teach.revenue.controls import Controls
from ptc_teach.views.kit.axes import colours, listed, tips
from ptc_teach.views.kit.figure import Figure, Rows, on
from ptc_teach.views.kit.ideas import ALLOWED, DUAL, PALE_DUAL, REJECTED
from ptc_teach.views.kit.plain_charts import bars

MOST_LEGS = 25
MOST_PRODUCTS = 30
MOST_LINES = 55  # in the picture of the limits
LINE_PIXELS = 19
WIDTH = 480
SEATS = {"may be sold to this class and below": ALLOWED, "protected for better classes": PALE_DUAL}
STATUS = {"open": ALLOWED, "closed": REJECTED}


def pictures(controls: Controls, _: Report) -> dict[str, Figure]:
    drawn = {"legs": bid_prices(controls.legs), "products": fares(controls.products)}
    if len(controls.limits):
        drawn["limits"] = nested_limits(controls.limits, controls.legs)
    return drawn


def bid_prices(legs: pd.DataFrame) -> Figure:
    """Each leg's bid price, the highest first."""
    shown = legs.sort_values("bid price", ascending=False, kind="stable").head(MOST_LEGS)
    title = "What a seat is worth"
    if len(shown) < len(legs):
        title += f": the top {len(shown)} of {len(legs):,} legs"
    return bars(
        shown,
        "leg",
        "bid price",
        title=title,
        unit="bid price per seat",
        shape=",.5~r",
        colours=[DUAL],
    )


def nested_limits(limits: pd.DataFrame, legs: pd.DataFrame) -> Figure:
    """Under each leg's name, a bar for each class: the seats that it may take, and the rest."""
    shown = _legs_that_fit(limits, legs)
    labels: list[str] = []
    rows: Rows = []
    for leg, own in shown:
        rows.append({"line": len(labels), "heading": str(leg)})
        labels.append("")
        for _, members in own.groupby("class"):
            rows += _class_bars(members, line=len(labels))
            labels.append(_class_label(members))
    note = f"Shown: {len(shown)} of {len(legs):,} legs, from the highest bid price down."
    is_cut = len(shown) < limits["leg"].nunique()
    title = alt.Title("Nested booking limits", subtitle=[note] if is_cut else [])
    return Figure.of(_limits_chart(labels).properties(title=title), pd.DataFrame(rows), limits)


def _legs_that_fit(limits: pd.DataFrame, legs: pd.DataFrame) -> list[tuple[object, pd.DataFrame]]:
    """Each leg with its rows, by falling bid price. The first is there even if it is too long."""
    positions = limits.groupby("leg", sort=False).indices
    by_price = legs.sort_values("bid price", ascending=False, kind="stable")["leg"]
    shown: list[tuple[object, pd.DataFrame]] = []
    lines = 0
    for leg in by_price[by_price.isin(list(positions))].unique():
        own = limits.iloc[positions[leg]]
        lines += 1 + own["class"].nunique()
        if shown and lines > MOST_LINES:
            break
        shown.append((leg, own))
    return shown


def _class_label(members: pd.DataFrame) -> str:
    best = str(members["product"].iloc[0])
    return best if len(members) == 1 else f"{best} and {len(members) - 1:,} more"


def _class_bars(members: pd.DataFrame, line: int) -> Rows:
    best = members.to_dict("records")[0]
    limit = best["booking limit"]
    protected = best["seats protected"]
    shared = {
        "line": line,
        "leg": str(best["leg"]),
        "products": _class_label(members),
        "limit": limit,
        "protected": protected,
    }
    may_be_sold, kept = SEATS
    return [
        shared | {"start": 0, "end": limit, "part": may_be_sold},
        shared | {"start": limit, "end": limit + protected, "part": kept, "mark": limit},
    ]


def _limits_chart(labels: list[str]) -> Any:
    y = _lines(len(labels))
    hover = tips(leg="leg", products="class", limit="booking limit#", protected="seats protected#")
    seats = alt.X("start:Q", title="seats", axis=alt.Axis(tickMinStep=1, tickCount=8, grid=False))
    parts = on().transform_filter("isValid(datum.part)").mark_bar()
    figures = on().transform_filter("isValid(datum.mark)").mark_text(align="left", dx=4)
    headings = on().transform_filter("isValid(datum.heading)")
    headings = headings.mark_text(align="left", fontWeight="bold", fontSize=12, limit=WIDTH, dy=2)
    chart = alt.layer(
        parts.encode(seats, y, colours("part", SEATS, labelLimit=260), x2="end:Q", tooltip=hover),
        figures.encode(alt.X("mark:Q", title="seats"), y, text=alt.Text("mark:Q", format=",")),
        headings.encode(y, x=alt.value(0), text="heading:N"),
    )
    return _sized(chart, labels)


def fares(products: pd.DataFrame) -> Figure:
    """Each fare as a bar, with a tick at the sum of its legs' bid prices."""
    at_stake = products["fare"] * products["requests"]
    shown = products[at_stake.rank(ascending=False, method="first") <= MOST_PRODUCTS]
    is_flexible = products["product"].duplicated(keep=False)[shown.index]
    names = shown["product"].astype(str)
    labels = names.where(~is_flexible, names + " by " + shown["legs"]).tolist()
    rows = shown.assign(line=range(len(shown)), cost=shown["bid prices"])
    y = _lines(len(labels))
    hover = tips(product="product", legs="legs", status="status", fare="fare#", cost="bid prices#")
    fare = alt.X("fare:Q", title="fare", axis=alt.Axis(tickCount=6))
    tick = on().mark_tick(color="#111", thickness=3, size=LINE_PIXELS, opacity=1)
    notes = ["The black tick is the sum of the bid prices."]
    if len(shown) < len(products):
        notes.append(f"The {len(shown)} of {len(products):,} with the most revenue at stake.")
    chart = alt.layer(
        on().mark_bar(size=12).encode(fare, y, colours("status", STATUS), tooltip=hover),
        tick.encode(alt.X("cost:Q", title="fare"), y, tooltip=hover),
        title=alt.Title("Fares against bid prices", subtitle=notes),
    )
    return Figure.of(_sized(chart, labels), rows, products)


def _lines(count: int) -> alt.Y:
    """An axis of numbered lines, whose names the chart holds as ``labels``."""
    axis = alt.Axis(labelExpr="labels[datum.value]", labelLimit=290, ticks=False, labelPadding=5)
    return alt.Y("line:O", title=None, scale=alt.Scale(domain=list(range(count))), axis=axis)


def _sized(chart: Any, labels: list[str]) -> Any:
    height = max(60, LINE_PIXELS * len(labels))
    return chart.add_params(listed("labels", labels)).properties(width=WIDTH, height=height)
