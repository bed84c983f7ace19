"""A report's picture of blocks in lanes, each with a name and a detail: cuts, loads and duties."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import altair as alt
import pandas as pd

from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.figure import Figure, on

MOST_LANES = 40
WIDTH = 700
LANE_HEIGHT = 36
LEAST_TEXT_WIDTH = 18  # pixels. A narrower block has only its tooltip
CLOCK_TIME = "format(floor(datum.value), '02') + ':' + format(round(60 * (datum.value % 1)), '02')"


class Block(NamedTuple):
    """It shows its ``name`` above its ``detail``. The tooltip adds ``more``."""

    start: float
    end: float
    name: str
    detail: str
    state: str
    more: str = ""


def lanes(
    blocks: Mapping[str, Sequence[Block]],
    total: int,
    title: str,
    axis: str,
    meanings: Mapping[str, str],
    hours: tuple[int, int] | None = None,
) -> Figure:
    """The blocks by their lanes' names: the first of ``total`` lanes.

    ``meanings`` gives each state its colour. With ``hours``, the axis is a clock between them.
    """
    rows = [(lane, *block) for lane, own in blocks.items() for block in own]
    table = pd.DataFrame(rows, columns=["lane", *Block._fields])
    table["tip"] = table["more"].where(table["more"] != "", table["detail"])
    low, high = hours or (0, float(table["end"].max()) or 1.0)
    if total > len(blocks):
        title += f": the first {len(blocks)} of {total:,}"
    ticks = alt.Axis(tickCount=10)
    if hours:
        ticks = alt.Axis(labelExpr=CLOCK_TIME, tickMinStep=1, labelFlush=False)
    x = alt.X("start:Q", title=axis, scale=span(low, high), axis=ticks)
    y = alt.Y(
        "lane:N",
        title=None,
        sort=None,
        scale=alt.Scale(paddingInner=0.15),
        axis=alt.Axis(ticks=False, domain=False, labelLimit=130, labelPadding=6),
    )
    base = on().encode(y, tooltip=tips(lane="where", name="what", tip="detail", state="kind"))
    used = {state: colour for state, colour in meanings.items() if state in set(table["state"])}
    bars = base.mark_rect(stroke="#555", strokeWidth=0.7).encode(
        x, colours("state", used), x2="end:Q"
    )
    room = f"(datum.end - datum.start) * {WIDTH / (high - low)}"
    texts = (
        base.transform_filter(f"{room} >= {LEAST_TEXT_WIDTH}")
        .transform_calculate(middle="(datum.start + datum.end) / 2")
        .encode(alt.X("middle:Q", title=axis))
    )
    limit = alt.ExprRef(f"{room} - 2")
    chart = alt.layer(
        bars,
        texts.mark_text(color="black", limit=limit, dy=-6, fontSize=11).encode(text="name:N"),
        texts.mark_text(color="black", limit=limit, dy=7, fontSize=10).encode(text="detail:N"),
        title=title,
    )
    return Figure.of(chart.properties(width=WIDTH, height=LANE_HEIGHT * len(blocks)), table)
