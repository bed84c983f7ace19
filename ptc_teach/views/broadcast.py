"""TV spots: breaks as filled time bars, and the lifting of a cover, step by step."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import altair as alt

from ptc_teach.broadcast import OrderBook, lifted_cover
from ptc_teach.broadcast.solving import Schedule
from ptc_teach.common.errors import InputError
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Widget
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, SKY, Figure, Rows, on, spec
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.model_views import ModelViews, Tab
from ptc_teach.views.kit.sliders import sliders
from ptc_teach.views.kit.strips import Strip, strips

MOST_BREAKS = 25
Piece = tuple[float, str, str]


def breaks(book: OrderBook, shares: Mapping[tuple[int, int], float]) -> Figure:
    """Each break with its spots. A spot that is aired in part takes that part of its seconds."""
    pieces: list[list[Piece]] = [[] for _ in book.breaks]
    for (s, b), share in sorted(shares.items()):
        label = book.spots[s] if share > 1 - 1e-6 else f"{share:.2f} × {book.spots[s]}"
        pieces[b].append(
            (share * book.seconds[s], label, "whole" if share > 1 - 1e-6 else "in part")
        )
    return _filled(list(zip(book.breaks, book.longest, pieces, strict=True)))


def schedule(result: Schedule) -> Figure:
    """For ``broadcast.solve``: each break with its spots."""
    pieces: dict[str, list[Piece]] = {name: [] for name in result.breaks["break"]}
    for name, spot, order, seconds in result.schedule.itertuples(index=False):
        pieces[name].append((seconds, f"{spot} ({order})", "whole"))
    figure = _filled(list(zip(pieces, result.breaks["seconds"], pieces.values(), strict=True)))
    return replace(figure, inputs=result.inputs)


def _filled(lines: list[tuple[str, int, list[Piece]]]) -> Figure:
    shown = [
        Strip.end_to_end(name, [*own, (max(0, most - sum(p[0] for p in own)), "", "free")])
        for name, most, own in lines[:MOST_BREAKS]
    ]
    note = f"the first {MOST_BREAKS} of {len(lines)}" if len(lines) > MOST_BREAKS else ""
    meanings = {"whole": SKY, "in part": ORANGE, "free": "#bbbbbb"}
    return strips(
        shown,
        "The breaks and their spots",
        "seconds",
        (0, max(m for _, m, _ in lines)),
        meanings,
        note,
    )


def cover_steps(weights: Any, capacity: int, point: Any, method: str = "classic") -> Widget:
    """Step through ``broadcast.lifted_cover``, whose arguments these are."""
    if not (cuts := lifted_cover(weights, capacity, point, method)):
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
        return f"{cut.story} The cut is {cut}, and the point {verdict}.", [
            Figure(_cut(top), {"rows": rows})
        ]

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
            colours("what", {"value in the LP": BLUE, "coefficient": ORANGE, "held at 1": GREY}),
            xOffset="side:O",
            tooltip=tips(item="spot", what="what", size="size#"),
        )
        .properties(title="The LP's point and the cut")
    )


VIEWS = ModelViews(tab=Tab("Breaks", lambda model, step: breaks(model.book, model.shares(step))))
