"""TV spots: breaks as filled time bars, a report's pictures, and the lifting of a cover."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import altair as alt
import pandas as pd

from ptc_teach.broadcast import ByBreak, ByOrder, OrderBook, lifted_cover
from ptc_teach.broadcast.schedule import ACCEPT, REFUSE, Schedule
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import Report
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.board import Widget
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.drawable import rows_of
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import (
    FRACTIONAL,
    IDLE,
    NEW,
    PALE_IDLE,
    PALE_REJECTED,
    PALE_SOLUTION,
    SOLUTION,
)
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.model_views import ModelViews, Tab
from ptc_teach.views.kit.sliders import sliders
from ptc_teach.views.kit.strips import Strip, strips

MOST_BREAKS = 25
MOST_ORDERS = 3000
WIDTH = 680
_PIXELS = "(scale('x', datum.end) - scale('x', datum.start))"  # a piece's width, for Vega
Piece = tuple[float, str, str]  # its seconds, its text and its state


def breaks(book: OrderBook, shares: Mapping[tuple[int, int], float]) -> Figure:
    """Each break with its spots. A spot that is aired in part takes that part of its seconds."""
    pieces: list[list[Piece]] = [[] for _ in book.breaks]
    for (s, b), share in sorted(shares.items()):
        seconds = share * book.seconds[s]
        if share > 1 - 1e-6:
            pieces[b].append((seconds, book.spots[s], "whole"))
        else:
            pieces[b].append((seconds, f"{share:.2f} × {book.spots[s]}", "in part"))
    return _filled(book, pieces)


def schedule(result: Schedule) -> Figure:
    """Each break as a bar of its spots, and of the seconds that stay free.

    Parameters
    ----------
    result
        From ``broadcast.solve``. Only its first 25 breaks are drawn.

    Returns
    -------
    Figure
        Its ``table`` has a row for each piece of a bar.

    Examples
    --------
    >>> from ptc_teach import broadcast
    >>> pieces = schedule(broadcast.solve(broadcast.load("toy"))).table
    >>> free = pieces.query("state == 'free'")
    >>> round(sum(free["end"] - free["start"]))
    5
    """
    pieces: dict[str, list[Piece]] = {name: [] for name in result.book.breaks}
    for name, spot, order, seconds in result.schedule.itertuples(index=False):
        pieces[name].append((seconds, f"{spot} ({order})", "whole"))
    figure = _filled(result.book, list(pieces.values()))
    return replace(figure, inputs=result.inputs)


def _filled(book: OrderBook, pieces: list[list[Piece]]) -> Figure:
    shown = []
    for b, own in enumerate(pieces[:MOST_BREAKS]):
        free = max(0, book.longest[b] - sum(seconds for seconds, _, _ in own))
        shown.append(Strip.end_to_end(book.breaks[b], [*own, (free, "", "free")]))
    note = f"the first {MOST_BREAKS} of {len(pieces)}" if len(pieces) > MOST_BREAKS else ""
    meanings = {"whole": PALE_SOLUTION, "in part": FRACTIONAL, "free": PALE_IDLE}
    extent = 0, max(book.longest)
    return strips(shown, "The breaks and their spots", "seconds", extent, meanings, note)


def pictures(result: Schedule, report: Report) -> dict[str, Figure]:
    tables = {section.name: section.table for section in report.sections}
    return {"decisions": _decisions(tables["decisions"]), "by break": _running_order(result)}


def _decisions(table: pd.DataFrame) -> Figure:
    """Each order is as wide as its seconds and as high as its rate, so its area is its revenue."""
    rows = table.rename(columns={"revenue a second": "rate"}).query("seconds > 0")
    end = rows["seconds"].cumsum()
    rows = rows.assign(start=end - rows["seconds"], end=end)
    note = "An order's area is its revenue."
    if len(rows) > MOST_ORDERS:
        note += f" Shown are the first {MOST_ORDERS:,} of {len(rows):,} orders."
    chart = _decisions_chart(note)
    return Figure(chart, Figure.rows_of(rows.head(MOST_ORDERS)), table.copy)


@spec
def _decisions_chart(note: str) -> Any:
    across = alt.Scale(nice=False)
    axis = alt.Axis(grid=False)
    title = "seconds ordered, added up"
    hover = tips(
        order="order",
        decision="decision",
        revenue="revenue#",
        seconds="seconds#",
        rate="revenue a second#",
    )
    boxes = (
        on()
        .mark_rect(stroke="white", strokeWidth=alt.ExprRef(f"{_PIXELS} > 4 ? 1 : 0"))
        .encode(
            alt.X("start:Q", title=title, scale=across, axis=axis),
            alt.Y("rate:Q", title="revenue a second", scale=alt.Scale(zero=True)),
            colours("decision", {ACCEPT: PALE_SOLUTION, REFUSE: PALE_REJECTED}),
            x2="end:Q",
            y2=alt.datum(0),
            tooltip=hover,
        )
    )
    names = (
        on()
        .transform_calculate(middle="(datum.start + datum.end) / 2")
        .mark_text(angle=270, align="left", y={"expr": "height - 5"}, limit=150, color="black")
        .encode(
            alt.X("middle:Q", title=title, scale=across, axis=axis),
            text="order:N",
            opacity=alt.value(alt.ExprRef(f"{_PIXELS} > 11 ? 1 : 0")),
            tooltip=hover,
        )
    )
    heading = alt.Title("The orders, best-paid seconds first", subtitle=note)
    return alt.layer(boxes, names).properties(title=heading, width=WIDTH, height=220)


def _running_order(result: Schedule) -> Figure:
    """As ``schedule``, at the size of a page and with each spot's order."""
    book = result.book
    shown = book.breaks[:MOST_BREAKS]
    line_of = {name: line for line, name in enumerate(shown)}
    aired = result.schedule[result.schedule["break"].isin(shown)]
    end = aired["seconds"].astype(float).groupby(aired["break"]).cumsum()
    spots = aired.assign(line=aired["break"].map(line_of), start=end - aired["seconds"], end=end)
    lanes = result.breaks.head(MOST_BREAKS).assign(line=range(len(shown)))
    lanes["free"] = lanes["seconds"] - lanes["used"]
    note = "Grey seconds are unsold."
    if len(book.breaks) > MOST_BREAKS:
        note += f" Shown are the first {MOST_BREAKS} of {len(book.breaks):,} breaks."
    chart = _running_order_chart(len(shown), max(book.longest[:MOST_BREAKS], default=0) or 1, note)
    return Figure(chart, {"rows": rows_of(spots), "breaks": rows_of(lanes)})


@spec
def _running_order_chart(lines: int, longest: float, note: str) -> Any:
    def x(field: str) -> alt.X:
        return alt.X(
            f"{field}:Q", title="seconds", scale=span(0, longest), axis=alt.Axis(tickCount=8)
        )

    lane = alt.Y("line:O", axis=None, scale=alt.Scale(paddingInner=0.15))
    on_a_break = tips(**{"break": "break"}, seconds="seconds#", free="seconds free#")
    on_a_spot = tips(**{"break": "break"}, spot="spot", order="order", seconds="seconds#")
    spots = on().transform_calculate(middle="(datum.start + datum.end) / 2")
    limit = alt.ExprRef(f"max(1, {_PIXELS} - 3)")
    texts = spots.encode(x("middle"), lane, tooltip=on_a_spot)
    return alt.layer(
        on("breaks").mark_bar(color=PALE_IDLE).encode(x("seconds"), lane, tooltip=on_a_break),
        spots.mark_rect(color=PALE_SOLUTION, stroke="white").encode(
            x("start"), lane, x2="end:Q", tooltip=on_a_spot
        ),
        texts.mark_text(color="black", limit=limit, dy=-6, fontWeight="bold").encode(
            text="order:N"
        ),
        texts.mark_text(color="black", limit=limit, dy=7).encode(text="spot:N"),
        on("breaks").mark_text(align="right", x=-5, limit=150).encode(lane, text="break:N"),
    ).properties(
        title=alt.Title("Each break's orders and spots", subtitle=note),
        width=WIDTH,
        height=38 * lines,
    )


def cover_steps(weights: Any, capacity: int, point: Any, method: str = "classic") -> Widget:
    """Step through the finding and the lifting of a cover cut.

    Parameters
    ----------
    weights, capacity, point, method
        As in ``broadcast.lifted_cover``.

    Returns
    -------
    Widget
        A slider over the steps, for a notebook to show.

    Raises
    ------
    InputError
        If no cover cuts the point off.

    Examples
    --------
    There is a step for the cover, and one for the item that is lifted into it.

    >>> cover_steps([40, 50, 60, 30], 100, [1, 0, 0.5, 1]).app.choices
    {'step': [1, 2]}
    """
    cuts = lifted_cover(weights, capacity, point, method)
    if not cuts:
        raise InputError("No cover cuts this point off. Try one with more items at or near 1.")
    top = max(1, *(max(cut.coefficients) for cut in cuts))

    def draw(step: int) -> tuple[str, list[Figure]]:
        cut = cuts[step - 1]
        rows = Rows()
        for j, (weight, value, a) in enumerate(zip(weights, point, cut.coefficients, strict=True)):
            item = {"item": f"y{j + 1}: {weight} s"}
            rows.append(item | {"what": "value in the LP", "size": short(value)})
            rows.append(item | {"what": "held at 1" if j in cut.held else "coefficient", "size": a})
        violation = cut.violation(point)
        verdict = f"breaks it by {number(violation)}" if violation > 1e-9 else "does not break it"
        story = f"{cut.story} The cut is {cut}, and the point {verdict}."
        return story, [Figure(_cut(top), {"rows": rows})]

    return sliders(draw, step=range(1, len(cuts) + 1))


@spec
def _cut(top: int) -> Any:
    return (
        on()
        .transform_calculate(side="datum.what == 'value in the LP' ? 0 : 1")
        .mark_bar()
        .encode(
            alt.X("item:N", title="spot and its length", sort=None, axis=alt.Axis(labelAngle=0)),
            alt.Y("size:Q", title="value or coefficient", scale=alt.Scale(domain=[0, top])),
            colours("what", {"value in the LP": SOLUTION, "coefficient": NEW, "held at 1": IDLE}),
            xOffset="side:O",
            tooltip=tips(item="spot", what="what", size="size#"),
        )
        .properties(title="The LP's point and the cut")
    )


def problem(model: ByOrder | ByBreak) -> str:
    task = "Sell orders of TV spots, for the most revenue that fits the breaks."
    if isinstance(model, ByOrder):
        return f"{task} A column is a placement: a break for each spot of one order."
    return f"{task} A column is a pattern: the spots that share one break."


VIEWS = ModelViews(
    tab=Tab("Breaks", lambda model, step: breaks(model.book, model.shares(step))),
    pictures=pictures,
    problem=problem,
)
