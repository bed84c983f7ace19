"""Bars that are cut into labelled pieces: rolls, days and TV breaks."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import altair as alt

from ptc_teach.views.kit.axes import colours, corner_note, span, tips
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.lettering import whole_words


class Strip(NamedTuple):
    """A piece is its start, its end, its text and its state."""

    label: str
    pieces: list[tuple[float, float, str, str]]

    @staticmethod
    def end_to_end(label: str, pieces: Iterable[tuple[float, str, str]]) -> "Strip":
        """From each piece's length, text and state."""
        placed = []
        start = 0.0
        for length, text, state in pieces:
            placed.append((start, start + length, text, state))
            start += length
        return Strip(label, placed)


def strips(
    lines: Sequence[Strip],
    title: str,
    unit: str,
    extent: tuple[float, float],
    meanings: Mapping[str, str],
    note: str = "",
) -> Figure:
    """``meanings`` gives each state its colour."""
    rows: Rows = [
        {"line": line, "start": short(start), "end": short(end), "text": text, "state": state}
        for line, strip in enumerate(lines)
        for start, end, text, state in strip.pieces
    ]
    labels = [{"line": line, "text": strip.label} for line, strip in enumerate(lines)]
    chart = _chart(title, unit, *extent, tuple(meanings.items()))
    return Figure(chart, {"rows": rows, "labels": labels, "note": [{"text": note}]})


@spec
def _chart(
    title: str, unit: str, low: float, high: float, meanings: tuple[tuple[str, str], ...]
) -> Any:
    scale = span(low, high)
    lanes = alt.Y("line:O", axis=None, scale=alt.Scale(paddingInner=0.15))
    base = on().transform_calculate(middle="(datum.start + datum.end) / 2")
    hover = tips(text="piece", start="from#", end="to#", state="state")
    room = "max(1, scale('x', datum.end) - scale('x', datum.start))"
    size = "clamp(height / 27, 11, 16)"
    letters = f"{room} / (0.64 * {size})"
    # Two words that do not fit side by side stand one above the other, if the bar is high enough.
    parts = "split(datum.text, ' ')"
    stacked = (
        f"length(datum.text) > {letters} && length({parts}) == 2 && bandwidth('y') > 2.4 * {size}"
    )
    words = base.mark_text(
        color="black",
        text=alt.ExprRef(f"{stacked} ? {parts} : ({whole_words('datum.text', letters)})"),
        dy=alt.ExprRef(f"{stacked} ? -0.6 * {size} : 0"),
        fontSize=alt.ExprRef(size),
        limit=alt.ExprRef(room),
    )
    return alt.layer(
        base.mark_rect(stroke="#555", strokeWidth=0.7).encode(
            alt.X("start:Q", title=unit, scale=scale),
            lanes,
            colours("state", dict(meanings)),
            x2="end:Q",
            tooltip=hover,
        ),
        words.encode(alt.X("middle:Q", title=unit, scale=scale), lanes, tooltip=hover),
        on("labels").mark_text(align="right", x=-5).encode(lanes, text="text:N"),
        corner_note(),
        title=title,
    )
