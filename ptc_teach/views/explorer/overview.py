"""Two of the overview's four charts: the master's value with its bound, and the duals."""

import math
from typing import Any

import altair as alt

from ptc_teach.colgen.protocol import Words
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.axes import (
    Range,
    Ticks,
    colours,
    domain,
    lane_axis,
    listed,
    lit,
    span,
    step_axis,
    tick_names,
    tips,
)
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.figure import BLUE, GREEN, GREY, ORANGE, PINK, SKY, Figure, Rows, on, spec
from ptc_teach.views.kit.markup import percent


def convergence(shown: ShownStep) -> Figure:
    """The master's value and the bound, closing in."""
    has_axis = math.isfinite(shown.scales.objective[0])  # the first feasible master sets it
    rows: Rows = [
        {
            "step": step.number,
            "master": None if step.artificial or not step.solved else short(step.objective),
            "bound": short(step.bound) if has_axis and math.isfinite(step.bound) else None,
            "gap": percent(step.gap),
        }
        for step in shown.steps
    ]
    whole = shown.integer.objective if shown.integer else math.nan
    plan = [] if math.isnan(whole) else [{"step": shown.step.number, "value": whole}]
    note = [{"text": f"gap {percent(shown.step.gap)}"}]
    scales = shown.scales
    chart = _convergence(shown.words, scales.steps, scales.objective, shown.sign)
    return Figure(chart, {"rows": rows, "plan": plan, "note": note})


@spec
def _convergence(words: Words, steps: int, values: Range, sign: int) -> Any:
    x = step_axis(steps)
    scale = alt.Scale(domain=domain(values), nice=True, zero=False, clamp=True)
    y = alt.Y("value:Q", title=words.objective, scale=scale, axis=alt.Axis(tickCount=4))
    colour = colours("series", {"master": BLUE, "bound": ORANGE, "whole numbers": GREEN})
    band = on().mark_area(color=GREY, opacity=0.15).transform_calculate(value="datum.master")
    band = band.transform_filter("isValid(datum.master) && isValid(datum.bound)")
    dots = alt.OverlayMarkDef(size=26 if steps < 60 else 6)
    lines = on().transform_fold(["master", "bound"], as_=["series", "value"]).mark_line(point=dots)
    hover = tips(step="step#", master="master#", bound="bound#", gap="gap")
    plan = on("plan").transform_calculate(series="'whole numbers'")
    plan = plan.mark_point(shape="diamond", size=110, strokeWidth=2.5, opacity=1)
    note = on("note").mark_text(
        align="right", baseline="bottom" if sign > 0 else "top", fontWeight="bold", x="width", dx=-4
    )
    return alt.layer(
        band.encode(x, y, y2="bound:Q"),
        lines.encode(x, y, colour, tooltip=hover),
        plan.encode(x, y, colour, tooltip=tips(value="in whole numbers#")),
        note.encode(text="text:N", y=alt.value("height" if sign > 0 else 0)),
        title="Master value and bound",
    )


def duals(shown: ShownStep) -> Figure:
    """Each row's dual, beside its reference figure and its level one step earlier."""
    chart_rows = shown.chart_rows
    step = shown.step
    now = chart_rows.duals(step)
    before = chart_rows.duals(shown.steps[-2]) if len(shown.steps) > 1 else now
    selected = _selected_lanes(shown)
    smoothed = chart_rows.mean(step.smoothed.duals).tolist() if step.smoothed else None
    rows: Rows = []
    for lane, name in enumerate(chart_rows.names if step.solved else ()):
        row = {
            "lane": lane,
            "row": name,
            "dual": now[lane],
            "change": short(now[lane] - before[lane]),
            "reference": chart_rows.references[lane],
        }
        if smoothed:
            row["smoothed"] = short(smoothed[lane])
        row["pick"] = f"row {lane}"
        row["lit"] = not selected or lane in selected
        rows.append(row)
    referenced = any(reference is not None for reference in chart_rows.references)
    words, scales = shown.phase
    chart = _duals(
        words,
        chart_rows.ticks(8),
        len(chart_rows.names),
        scales.duals,
        referenced,
        chart_rows.summed,
        shown.smoothing,
    )
    return Figure(chart, {"rows": rows})


def _selected_lanes(shown: ShownStep) -> set[int]:
    if shown.column is not None:
        return set(shown.chart_rows.column(shown.columns[shown.column]).lanes)
    return set() if shown.lane is None else {shown.lane}


@spec
def _duals(
    words: Words,
    ticks: Ticks,
    lanes: int,
    values: Range,
    referenced: bool,
    summed: bool,
    smoothing: bool,
) -> Any:
    base = on().transform_calculate(
        left="datum.lane + 0.12",
        right="datum.lane + 0.88",
        middle="datum.lane + 0.5",
        before="datum.dual - datum.change",
        zero="0",
    )
    axis = lane_axis(ticks, labelLimit=70)
    scale = span(0, max(1, lanes))
    left = alt.X("left:Q", title=None, scale=scale, axis=axis)
    middle = alt.X("middle:Q", title=None, scale=scale, axis=axis)
    height = alt.Scale(domain=domain(values), nice=True)
    meanings = {"dual": BLUE, "rose": ORANGE, "fell": SKY}
    tooltips = {"row": words.row, "dual": "dual#", "change": "since the last step#"}
    if smoothing:
        meanings["smoothed"] = PINK
        tooltips["smoothed"] = "smoothed#"
    if referenced:
        meanings[words.reference] = GREY
        tooltips["reference"] = f"{words.reference}#"
    colour = colours("series", meanings, labelLimit=70 if smoothing else 160)

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", title=words.unit, scale=height, axis=alt.Axis(tickCount=4))

    bars = base.transform_calculate(series="'dual'").mark_rect()
    moved = base.transform_filter("datum.change != 0")
    moved = moved.transform_calculate(series="datum.change > 0 ? 'rose' : 'fell'")
    moved = moved.mark_rule(strokeWidth=2)
    marks = base.transform_filter("isValid(datum.reference)")
    marks = marks.transform_calculate(series="reference_name[0]").mark_rule(strokeWidth=2)
    layers = [
        bars.encode(left, y("dual"), colour, x2="right:Q", y2="zero:Q", opacity=lit()),
        moved.encode(middle, y("before"), colour, y2="dual:Q", opacity=lit()),
        marks.encode(left, y("reference"), colour, x2="right:Q", opacity=lit()),
    ]
    if smoothing:
        diamonds = base.transform_filter("isValid(datum.smoothed)")
        diamonds = diamonds.transform_calculate(series="'smoothed'")
        diamonds = diamonds.mark_point(shape="diamond", filled=True, size=60 if lanes < 30 else 22)
        layers.append(diamonds.encode(middle, y("smoothed"), colour, opacity=lit()))
    # An unseen bar of full height takes the clicks, as a dual of 0 has no bar to click on.
    target = base.mark_rect(opacity=0.001, cursor="pointer", y=0, y2="height")
    layers.append(target.encode(left, x2="right:Q", tooltip=tips(**tooltips)))
    chart = alt.layer(*layers, title="Mean dual by group" if summed else f"Duals by {words.row}")
    return chart.add_params(tick_names(ticks), listed("reference_name", [words.reference]))
