"""Axes, legends and notes that several charts share."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import altair as alt

from ptc_teach.views.kit.figure import on
from ptc_teach.views.kit.lettering import shortened

NAME_EMS = 11
Range = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]


def lane_axis(ticks: Ticks, **options: Any) -> alt.Axis:
    """Names at given places on a numeric axis. The chart needs ``tick_names`` as a parameter."""
    places = [place for place, _ in ticks]
    label = f"tick_names[indexof({places}, datum.value)]"
    plain: dict[str, Any] = {
        "grid": False,
        "ticks": False,
        "labelPadding": 3,
        "labelOverlap": "greedy",
        "labelLimit": 0,  # Vega would cut a word in two. ``tick_names`` leaves out whole ones
    }
    return alt.Axis(values=places, labelExpr=label, labelFlush=False, **(plain | options))


def tick_names(ticks: Ticks) -> alt.Parameter:
    return listed("tick_names", [shortened(name, NAME_EMS) for _, name in ticks])


def row_axis(ticks: Ticks) -> alt.Axis:
    """The names of lanes that lie one under another, in type that leaves room for each."""
    size = alt.ExprRef(f"max(9, min(0.9 * height / {max(1, len(ticks))}, height / 28))")
    return lane_axis(ticks, labelOverlap=False, labelFontSize=size)


def listed(parameter: str, names: Iterable[str]) -> alt.Parameter:
    """Names for an expression to look up. They travel as data, and are never parsed."""
    return alt.param(parameter, value=list(names))


def span(low: float, high: float, **options: Any) -> alt.Scale:
    """A scale over exactly this range."""
    return alt.Scale(domain=[low, high], nice=False, zero=False, **options)


def domain(known: Range) -> list[float]:
    """A range that an axis can use, even if it is empty or a single point.

    >>> domain((2.0, 5.0)), domain((3.0, 3.0))
    ([2.0, 5.0], [3.0, 4.0])
    """
    low, high = known
    if not low <= high:
        return [0.0, 1.0]
    if low == high:
        high += max(1.0, abs(low) / 10)
    return [low, high]


def step_axis(last: int, first: int = 1, field: str = "step", title: str = "step") -> alt.X:
    axis = alt.Axis(tickMinStep=1, tickCount=min(6, last - first + 1), format="d", grid=False)
    return alt.X(f"{field}:Q", title=title, scale=span(first - 0.5, last + 0.5), axis=axis)


def window(latest: int, known: int, most: int) -> tuple[int, int]:
    """The first and last number on an axis with room for ``most``. It moves rarely, in big jumps.

    >>> window(30, 70, 100), window(101, 400, 100)
    ((1, 70), (26, 125))
    """
    jump = most // 4
    skipped = jump * max(0, math.ceil((latest - most) / jump))
    return skipped + 1, max(1, min(known, skipped + most))


def colours(field: str, meanings: Mapping[str, str], **legend: Any) -> alt.Color:
    scale = alt.Scale(domain=list(meanings), range=list(meanings.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=alt.Legend(title=None, **legend))


def tips(**titles: str) -> list[alt.Tooltip]:
    """Tooltips, from ``field="title"``. End a number's title in "#" and a share's in "%"."""
    formats = {"#": ",.8~r", "%": ".3~%"}
    tooltips = []
    for field, title in titles.items():
        if title[-1] in formats:
            tooltips.append(alt.Tooltip(f"{field}:Q", title=title[:-1], format=formats[title[-1]]))
        else:
            tooltips.append(alt.Tooltip(f"{field}:N", title=title))
    return tooltips


def lit(dim: float = 0.2) -> Any:
    """Opacity that fades whatever the selection leaves out."""
    return alt.condition("datum.lit", alt.value(1), alt.value(dim))


def corner_note() -> Any:
    """A layer that writes the ``text`` of the data "note" above the chart's right corner."""
    text = on("note").mark_text(align="right", baseline="bottom", x="width", y=-4)
    return text.encode(text="text:N")
