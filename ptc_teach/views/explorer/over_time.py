"""Views along the steps: the duals' heat map, the gap, and the path of one dual or one column."""

import math
from typing import Any

import altair as alt
import pandas as pd

from ptc_teach.colgen.protocol import Words
from ptc_teach.views.explorer.scales import CLOSED
from ptc_teach.views.explorer.session import ShownStep, reduced_cost
from ptc_teach.views.kit.axes import (
    Range,
    Ticks,
    domain,
    listed,
    row_axis,
    span,
    step_axis,
    tick_names,
    tips,
    window,
)
from ptc_teach.views.kit.chart_rows import MOST_NAMED
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import BOUND, DUAL, DUAL_SHADES, IDLE, NEW

MOST_STEPS = 200


def heat_map(shown: ShownStep) -> Figure:
    """Rows by steps. Stripes that flicker along a row are a dual that oscillates."""
    first, last = window(shown.step.number, shown.scales.steps, MOST_STEPS)
    chart_rows = shown.chart_rows
    steps = [step for step in shown.steps[first - 1 :] if step.solved]
    lanes = list(range(len(chart_rows.names)))
    rows: Rows = [{"step": s.number, "lane": lanes, "dual": chart_rows.duals(s)} for s in steps]
    data = {"rows": rows, "chosen": [] if shown.lane is None else [{"lane": shown.lane}]}

    def tabulate() -> pd.DataFrame:
        frames = [step.duals.reset_index().assign(step=step.number) for step in shown.steps]
        return pd.concat(frames, ignore_index=True)[["step", "row", "dual"]]

    chart = _heat_map(
        chart_rows.words,
        chart_rows.ticks(MOST_NAMED),
        chart_rows.names,
        shown.scales.duals,
        first,
        last,
    )
    return Figure(chart, data, tabulate)


@spec
def _heat_map(
    words: Words, ticks: Ticks, names: tuple[str, ...], values: Range, first: int, last: int
) -> Any:
    lanes = span(0, max(1, len(names)), reverse=True)
    y = alt.Y("lane:Q", title=None, scale=lanes, axis=row_axis(ticks))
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
                "dual:Q",
                scale=alt.Scale(domain=domain(values), range=list(DUAL_SHADES)),
                legend=legend,
            ),
            x2="right:Q",
            y2="below:Q",
            tooltip=tips(step="step#", row=words.row, dual="dual#"),
        ),
        chosen.mark_rect(filled=False, stroke=DUAL, strokeWidth=2).encode(y, y2="below:Q"),
        title="Duals over time: flicker is oscillation",
        usermeta={"renderer": "canvas"},
    ).add_params(listed("names", names), tick_names(ticks))


def gap(shown: ShownStep) -> Figure:
    """On a log scale, tailing off shows as a curve that flattens."""
    rows: Rows = [
        {"step": s.number, "gap": short(s.gap)} for s in shown.steps if CLOSED < s.gap < math.inf
    ]
    closed = [{"step": s.number, "text": "closed "} for s in shown.steps if s.gap <= CLOSED]
    chart = _gap(shown.scales.steps, shown.scales.least_gap, shown.scales.most_gap)
    return Figure(chart, {"rows": rows, "closed": closed[:1]})


@spec
def _gap(steps: int, least: float, most: float) -> Any:
    decades = [10.0**k for k in range(round(math.log10(least)), round(math.log10(most)) + 1)]
    y = alt.Y(
        "gap:Q",
        title="master to bound, as a share",
        scale=alt.Scale(type="log", domain=[least, most]),
        axis=alt.Axis(format="~%", values=decades),
    )
    x = step_axis(steps)
    hover = tips(step="step#", gap="LP gap%")
    return alt.layer(
        on().mark_line(point=True, color=BOUND).encode(x, y, tooltip=hover),
        on("closed").mark_rule(color=IDLE, strokeDash=[4, 3]).encode(x),
        on("closed").mark_text(align="right", baseline="top", y=2, dx=-3).encode(x, text="text:N"),
        title="LP gap, log scale: flat is tailing off",
    )


def path(shown: ShownStep) -> Figure:
    """The selected column's reduced cost from its first step on, or else a row's dual."""
    if shown.column is None:
        return _path_of_dual(shown, shown.lane or 0)
    return _path_of_column(shown, shown.column)


def _path_of_column(shown: ShownStep, position: int) -> Figure:
    column = shown.columns[position]
    born = shown.birth(position)
    rows: Rows = [
        {"step": step.number, "value": short(reduced_cost(column, step))}
        for step in shown.steps
        if step.solved and step.number >= born
    ]
    chart = _path("Its reduced cost since", "reduced cost", shown.scales.steps, None)
    return Figure(chart, {"rows": rows})


def _path_of_dual(shown: ShownStep, lane: int) -> Figure:
    rows: Rows = []
    for step in shown.steps:
        if not step.solved:
            continue
        row = {"step": step.number, "value": shown.chart_rows.duals(step)[lane]}
        if step.smoothed:
            row["smoothed"] = short(shown.chart_rows.mean(step.smoothed.duals)[lane])
        rows.append(row)
    title = "Its dual, and smoothed (dashed)" if shown.smoothing else "Its dual's path"
    return Figure(_path(title, "dual", shown.scales.steps, shown.scales.duals), {"rows": rows})


@spec
def _path(title: str, unit: str, steps: int, values: Range | None) -> Any:
    scale = alt.Scale(domain=domain(values), nice=True) if values else alt.Scale()
    y = alt.Y("value:Q", title=unit, scale=scale, axis=alt.Axis(tickCount=3))
    hover = tips(step="step#", value=f"{unit}#")
    colour = DUAL if values else NEW
    line = on().mark_line(point=alt.OverlayMarkDef(color=colour), color=colour)
    smoothed = on().transform_filter("isValid(datum.smoothed)")
    smoothed = smoothed.transform_calculate(value="datum.smoothed")
    dashed = smoothed.mark_line(color=IDLE, strokeDash=[4, 2])
    x = step_axis(steps)
    return alt.layer(
        line.encode(x, y, tooltip=hover), dashed.encode(x, y, tooltip=hover), title=title
    )
