"""Views along the steps: the duals' heat map, the gap, and the path of one dual or one column."""

from typing import Any

import altair as alt
import pandas as pd

from ptc_teach.colgen.protocol import Words
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.axes import (
    Ticks,
    lane_axis,
    listed,
    span,
    step_axis,
    tick_names,
    tips,
    window,
)
from ptc_teach.views.kit.chart_rows import Range, domain, reduced_cost, short
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, PINK, Figure, Rows, on, spec

MOST_STEPS = 200


def heat_map(moment: ShownStep) -> Figure:
    """Rows by steps. Stripes that flicker along a row are a dual that oscillates."""
    first, last = window(moment.step.number, moment.scales.steps, MOST_STEPS)
    lens = moment.lens
    steps = [step for step in moment.steps[first - 1 :] if step.solved]
    lanes = list(range(len(lens.names)))
    rows: Rows = [{"step": s.number, "lane": lanes, "dual": lens.duals(s)} for s in steps]
    data = {"rows": rows, "chosen": [] if moment.lane is None else [{"lane": moment.lane}]}

    def tabulate() -> pd.DataFrame:
        frames = [step.duals.reset_index().assign(step=step.number) for step in moment.steps]
        return pd.concat(frames, ignore_index=True)[["step", "row", "dual"]]

    chart = _heat_map(lens.words, lens.ticks(20), lens.names, moment.scales.duals, first, last)
    return Figure(chart, data, tabulate)


@spec
def _heat_map(
    words: Words, ticks: Ticks, names: tuple[str, ...], values: Range, first: int, last: int
) -> Any:
    lanes = span(0, max(1, len(names)), reverse=True)
    y = alt.Y("lane:Q", title=None, scale=lanes, axis=lane_axis(ticks, labelLimit=110))
    cells = (
        on()
        .transform_flatten(["dual", "lane"])
        .transform_calculate(
            left="datum.step - 0.5",
            right="datum.step + 0.5",
            below="datum.lane + 1",
            row="names[datum.lane]",
            pick="'row ' + datum.lane",
        )
    )
    legend = alt.Legend(
        title=f"dual ({words.unit})",
        titleOrient="left",
        padding=4,
        gradientLength=120,
        gradientThickness=8,
        titleLimit=260,
    )
    chosen = on("chosen").transform_calculate(below="datum.lane + 1")
    return alt.layer(
        cells.mark_rect(cursor="pointer").encode(
            step_axis(last, first, "left"),
            y,
            alt.Color(
                "dual:Q", scale=alt.Scale(domain=domain(values), scheme="cividis"), legend=legend
            ),
            x2="right:Q",
            y2="below:Q",
            tooltip=tips(step="step#", row=words.row, dual="dual#"),
        ),
        chosen.mark_rect(filled=False, stroke=ORANGE, strokeWidth=2).encode(y, y2="below:Q"),
        title="Duals over time: flicker along a row is oscillation",
        usermeta={"renderer": "canvas"},
    ).add_params(listed("names", names), tick_names(ticks))


def gap(moment: ShownStep) -> Figure:
    """On a log scale, tailing off shows as a curve that flattens."""
    rows: Rows = [
        {"step": s.number, "gap": short(s.gap)} for s in moment.steps if 1e-9 < s.gap < 10
    ]
    closed = [{"step": s.number, "text": "closed "} for s in moment.steps if s.gap <= 1e-9]
    chart = _gap(moment.scales.steps, moment.scales.least_gap)
    return Figure(chart, {"rows": rows, "closed": closed[:1]})


@spec
def _gap(steps: int, least: float) -> Any:
    decades = [10.0**-k for k in range(10) if 10.0**-k >= least * 0.99]
    y = alt.Y(
        "gap:Q",
        title="gap (share of the bound)",
        scale=alt.Scale(type="log", domain=[least, 1], clamp=True),
        axis=alt.Axis(format="~%", values=decades),
    )
    x, hover = step_axis(steps), tips(step="step#", gap="gap%")
    return alt.layer(
        on().mark_line(point=True, color=BLUE).encode(x, y, tooltip=hover),
        on("closed").mark_rule(color=GREY, strokeDash=[4, 3]).encode(x),
        on("closed").mark_text(align="right", baseline="top", y=2, dx=-3).encode(x, text="text:N"),
        title="Gap, log scale: a flat stretch is tailing off",
    )


def path(moment: ShownStep) -> Figure:
    """The selected column's reduced cost since its birth, or else the selected row's dual."""
    lens = moment.lens
    steps = [step for step in moment.steps if step.solved]
    if moment.column is not None:
        column = moment.columns[moment.column]
        born = moment.birth(moment.column)
        rows: Rows = [
            {"step": s.number, "value": short(reduced_cost(column, s))}
            for s in steps
            if s.number >= born
        ]
        chart = _path("Its reduced cost since", "reduced cost", moment.scales.steps, None)
    else:
        rows = [{"step": s.number, "value": lens.duals(s)[moment.lane or 0]} for s in steps]
        for row, step in zip(rows, steps, strict=True):
            if step.smoothed:
                row["smoothed"] = short(lens.mean(step.smoothed.duals)[moment.lane or 0])
        title = "Its dual's path" + ", and smoothed (dashed)" * moment.smoothing
        chart = _path(title, "dual", moment.scales.steps, moment.scales.duals)
    return Figure(chart, {"rows": rows})


@spec
def _path(title: str, unit: str, steps: int, values: Range | None) -> Any:
    scale = alt.Scale(domain=domain(values), nice=True) if values else alt.Scale()
    y = alt.Y("value:Q", title=unit, scale=scale, axis=alt.Axis(tickCount=3))
    hover = tips(step="step#", value=f"{unit}#")
    line = on().mark_line(point=alt.OverlayMarkDef(color=ORANGE), color=ORANGE)
    smoothed = (
        on().transform_filter("isValid(datum.smoothed)").transform_calculate(value="datum.smoothed")
    )
    lines = line, smoothed.mark_line(color=PINK, strokeDash=[4, 2])
    return alt.layer(
        *(mark.encode(step_axis(steps), y, tooltip=hover) for mark in lines), title=title
    )
