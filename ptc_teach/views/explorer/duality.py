"""A linear program with two products and two resources, beside the value of its first resource."""

from typing import Any

import altair as alt
import numpy as np

from ptc_teach.colgen.master import Master
from ptc_teach.colgen.protocol import Column
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.board import Widget
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.figure import PALETTE, Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import ALLOWED, BOUND, SOLUTION
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.sliders import sliders

TRIPS = [Column.of(40, [1, 2]), Column.of(50, [2, 1])]
MOST_GUIDES = 40
MOST_TRIPS = 26


def duality() -> Widget:
    """Sliders for the two resources of a small LP, with its optimum and its duals."""

    def draw(guides: int, coaches: int) -> tuple[str, list[Figure]]:
        best = Master.packing([guides, coaches], TRIPS).solve()
        short_trips, long_trips = best.values.tolist()
        guide, coach = best.duals.tolist()
        corners = [
            (0, 0),
            (min(guides, coaches / 2), 0),
            (short_trips, long_trips),
            (0, min(guides / 2, coaches)),
        ]
        plane: dict[str, Rows] = {
            "rows": [
                {"x": short(x), "y": short(y), "order": k} for k, (x, y) in enumerate(corners)
            ],
            "limits": [
                {"x": guides, "y": 0, "x2": 0, "y2": guides / 2, "kind": "guides"},
                {"x": coaches / 2, "y": 0, "x2": 0, "y2": coaches, "kind": "coaches"},
            ],
            "best": [{"x": short(short_trips), "y": short(long_trips), "kind": "optimum"}],
        }
        curve: Rows = []
        for hours in np.arange(0, MOST_GUIDES + 1, 2).tolist():
            # Weak duality: today's duals bound the optimum for any hours, z(b) <= π·b.
            lines = {
                "optimum": Master.packing([hours, coaches], TRIPS).solve().objective,
                "the duals' bound": guide * hours + coach * coaches,
            }
            curve += [
                {"hours": hours, "revenue": short(v), "kind": kind} for kind, v in lines.items()
            ]
        story = (
            f"Sell {number(short_trips)} short and {number(long_trips)} long trips, for "
            f"{number(best.objective)}. The duals are {number(guide)} for a guide's hour and "
            f"{number(coach)} for a coach's: {guides} × {number(guide)} + {coaches} × "
            f"{number(coach)} = {number(best.objective)}."
        )
        now = [{"hours": guides, "revenue": short(best.objective)}]
        return story, [Figure(_plane(), plane), Figure(_curve(), {"rows": curve, "now": now})]

    return sliders(draw, guides=range(14, MOST_GUIDES + 1, 2), coaches=[16, 20, 24])


@spec
def _plane() -> Any:
    x = alt.X("x:Q", title="short trips", scale=span(0, MOST_TRIPS))
    y = alt.Y("y:Q", title="long trips", scale=span(0, MOST_TRIPS))
    colour = colours("kind", {"guides": PALETTE[1], "coaches": PALETTE[3], "optimum": SOLUTION})
    allowed = on().mark_line(
        interpolate="linear-closed", fill=ALLOWED, fillOpacity=0.2, strokeWidth=0
    )
    return alt.layer(
        allowed.encode(x, y, order="order:Q"),
        on("limits")
        .mark_rule(strokeWidth=2.5, clip=True)
        .encode(x, y, colour, x2="x2:Q", y2="y2:Q", tooltip=tips(kind="limit")),
        on("best")
        .mark_circle(size=150, opacity=1)
        .encode(x, y, colour, tooltip=tips(x="short trips#", y="long trips#")),
        title="The plans that fit",
    )


@spec
def _curve() -> Any:
    x = alt.X("hours:Q", title="guides' hours")
    y = alt.Y("revenue:Q", title="revenue", scale=span(0, 1300))
    hover = tips(hours="hours#", revenue="revenue#")
    colour = colours("kind", {"optimum": SOLUTION, "the duals' bound": BOUND})
    dash = alt.condition("datum.kind == 'optimum'", alt.value([1, 0]), alt.value([5, 4]))
    return alt.layer(
        on().mark_line(clip=True).encode(x, y, colour, strokeDash=dash, tooltip=hover),
        on("now").mark_circle(size=150, color=SOLUTION, opacity=1).encode(x, y, tooltip=hover),
        title="A dual is a slope",
    )
