"""The four main views of a step: convergence, duals, columns and pricing."""

import functools
import math
from typing import Any

import altair as alt
import pandas as pd

from ptc_teach.colgen.pricing import gain
from ptc_teach.colgen.protocol import Words
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.axes import (
    Ticks,
    colours,
    lane_axis,
    listed,
    lit,
    span,
    step_axis,
    tick_names,
    tips,
    window,
)
from ptc_teach.views.kit.chart_rows import Range, domain, short
from ptc_teach.views.kit.figure import BLUE, GREEN, GREY, ORANGE, PINK, SKY, Figure, Rows, on, spec
from ptc_teach.views.kit.markup import number, percent

MOST_CELLS = 2500
MOST_COLUMNS = 500
MOST_CANDIDATES = 6


def convergence(moment: ShownStep) -> Figure:
    """The master's value and the bound, closing in."""
    has_axis = math.isfinite(moment.scales.objective[0])  # the first feasible master sets it
    rows: Rows = [
        {
            "step": step.number,
            "master": None if step.artificial or not step.solved else short(step.objective),
            "bound": short(step.bound) if has_axis and math.isfinite(step.bound) else None,
            "gap": percent(step.gap),
        }
        for step in moment.steps
    ]
    whole = moment.integer.objective if moment.integer else math.nan
    plan = [] if math.isnan(whole) else [{"step": moment.step.number, "value": whole}]
    note = [{"text": f"gap {percent(moment.step.gap)}"}]
    scales = moment.scales
    chart = _convergence(moment.lens.words, scales.steps, scales.objective, moment.sign)
    return Figure(chart, {"rows": rows, "plan": plan, "note": note})


@spec
def _convergence(words: Words, steps: int, values: Range, sign: int) -> Any:
    x = step_axis(steps)
    scale = alt.Scale(domain=domain(values), nice=True, zero=False, clamp=True)
    y = alt.Y("value:Q", title=words.objective, scale=scale, axis=alt.Axis(tickCount=4))
    colour = colours("series", {"master": BLUE, "bound": ORANGE, "whole numbers": GREEN})
    band = on().mark_area(color=GREY, opacity=0.15).transform_calculate(value="datum.master")
    band = band.transform_filter("isValid(datum.master) && isValid(datum.bound)")
    lines = on().transform_fold(["master", "bound"], as_=["series", "value"])
    lines = lines.mark_line(point=alt.OverlayMarkDef(size=26 if steps < 60 else 6)).encode(
        x, y, colour, tooltip=tips(step="step#", master="master#", bound="bound#", gap="gap")
    )
    plan = on("plan").transform_calculate(series="'whole numbers'")
    plan = plan.mark_point(shape="diamond", size=110, strokeWidth=2.5, opacity=1)
    note = on("note").mark_text(
        align="right", baseline="bottom" if sign > 0 else "top", fontWeight="bold", x="width", dx=-4
    )
    return alt.layer(
        band.encode(x, y, y2="bound:Q"),
        lines,
        plan.encode(x, y, colour, tooltip=tips(value="in whole numbers#")),
        note.encode(text="text:N", y=alt.value("height" if sign > 0 else 0)),
        title="Master value and bound",
    )


def duals(moment: ShownStep) -> Figure:
    """Each row's dual, beside its reference figure and its level one step earlier."""
    lens = moment.lens
    step = moment.step
    now = lens.duals(step)
    before = lens.duals(moment.steps[-2:][0])
    chosen = {moment.lane} - {None}
    if moment.column is not None:
        chosen = set(lens.column(moment.columns[moment.column])[1])
    smoothed = lens.mean(step.smoothed.duals).tolist() if step.smoothed else None
    rows: Rows = []
    for lane, name in enumerate(lens.names if step.solved else ()):
        rows.append(
            {
                "lane": lane,
                "row": name,
                "dual": now[lane],
                "change": short(now[lane] - before[lane]),
                "reference": lens.references[lane],
                **({"smoothed": short(smoothed[lane])} if smoothed else {}),
                "pick": f"row {lane}",
                "lit": not chosen or lane in chosen,
            }
        )
    referenced = any(reference is not None for reference in lens.references)
    words, scales = moment.phase
    chart = _duals(
        words,
        lens.ticks(8),
        len(lens.names),
        scales.duals,
        referenced,
        lens.summed,
        moment.smoothing,
    )
    return Figure(chart, {"rows": rows})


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
    left, middle = (alt.X(f"{f}:Q", title=None, scale=scale, axis=axis) for f in ("left", "middle"))
    height = alt.Scale(domain=domain(values), nice=True)
    meanings = {"dual": BLUE, "rose": ORANGE, "fell": SKY} | (
        {"smoothed": PINK} if smoothing else {}
    )
    colour = colours(
        "series",
        meanings | ({words.reference: GREY} if referenced else {}),
        labelLimit=70 if smoothing else 160,
    )
    named = {"row": words.row, "dual": "dual#", "change": "since the last step#"}
    named |= {"smoothed": "smoothed#"} if smoothing else {}
    hover = tips(**named, **({"reference": f"{words.reference}#"} if referenced else {}))

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", title=words.unit, scale=height, axis=alt.Axis(tickCount=4))

    bars = base.transform_calculate(series="'dual'").mark_rect()
    moved = base.transform_filter("datum.change != 0")
    moved = moved.transform_calculate(series="datum.change > 0 ? 'rose' : 'fell'")
    marks = base.transform_filter("isValid(datum.reference)")
    marks = marks.transform_calculate(series="reference_name[0]").mark_rule(strokeWidth=2)
    seen = base.transform_filter("isValid(datum.smoothed)").transform_calculate(series="'smoothed'")
    seen = seen.mark_point(shape="diamond", filled=True, size=60 if lanes < 30 else 22)
    target = base.mark_rect(opacity=0.001, cursor="pointer", y=0, y2="height")
    return alt.layer(
        bars.encode(left, y("dual"), colour, x2="right:Q", y2="zero:Q", opacity=lit()),
        moved.mark_rule(strokeWidth=2).encode(
            middle, y("before"), colour, y2="dual:Q", opacity=lit()
        ),
        marks.encode(left, y("reference"), colour, x2="right:Q", opacity=lit()),
        *[seen.encode(middle, y("smoothed"), colour, opacity=lit())] * smoothing,
        target.encode(left, x2="right:Q", tooltip=hover),
        title="Mean dual by group" if summed else f"Duals by {words.row}",
    ).add_params(tick_names(ticks), listed("reference_name", [words.reference]))


def columns(moment: ShownStep) -> Figure:
    """The generated columns as a matrix, in order of birth."""
    lens = moment.lens
    step = moment.step
    in_use = set(moment.step.in_use)
    rows: Rows = []
    cells = 0
    first, last = window(len(moment.columns), moment.scales.columns, MOST_COLUMNS)
    for j in reversed(range(first - 1, len(moment.columns))):
        label, lanes, amounts = lens.column(moment.columns[j])
        blocks = _blocks(tuple(lanes), tuple(amounts))
        cells += len(blocks["lane"])
        if cells > MOST_CELLS:
            break
        state = "new" if j >= len(step.columns) else "in use" if j in in_use else "idle"
        chosen = moment.lane in lanes if moment.lane is not None else moment.column in (None, j)
        rows.append(
            {
                "column": j + 1,
                "label": label[:200],
                "source": str(moment.columns[j].source),
                "state": state,
                **blocks,
                "pick": f"column {j}",
                "lit": chosen,
            }
        )
    count = len(rows)
    total = len(moment.columns)
    note = [{"text": f"the latest {count:,} of {total:,}"}] if count < total else []
    chart = _columns(lens.words, lens.ticks(8), lens.names, first, last)
    return Figure(chart, {"rows": rows, "note": note}, lambda: _matrix(moment))


@functools.lru_cache(maxsize=2 * MOST_COLUMNS)
def _blocks(lanes: tuple[int, ...], amounts: tuple[float, ...]) -> dict[str, list[float]]:
    """A column's cells. In a dense one neighbours are drawn as one block, which is far quicker."""
    blocks: list[list[float]] = []
    for lane, amount in sorted(zip(lanes, amounts, strict=True)):
        if len(lanes) > 12 and blocks and blocks[-1][1] == lane - 1:
            blocks[-1][1:] = lane, blocks[-1][2] + amount
        else:
            blocks.append([lane, lane, amount])
    return {name: [b[k] for b in blocks] for k, name in enumerate(("lane", "last", "amount"))}


def _matrix(moment: ShownStep) -> pd.DataFrame:
    step = moment.step
    values = dict(enumerate(moment.step.values.tolist()))
    cells = [
        (j + 1, column.source, step.rows[i].name, a, values.get(j), j >= len(step.columns))
        for j, column in enumerate(moment.columns)
        for i, a in column.entries
    ]
    return pd.DataFrame(cells, columns=["column", "source", "row", "coefficient", "value", "new"])


@spec
def _columns(words: Words, ticks: Ticks, names: tuple[str, ...], first: int, last: int) -> Any:
    lanes = span(0, max(1, len(names)), reverse=True)
    cells = (
        on()
        .transform_flatten(["lane", "last", "amount"])
        .transform_calculate(
            left="datum.column - 0.45",
            right="datum.column + 0.45",
            below="datum.last + 0.92",
            row="names[datum.lane] + (datum.last > datum.lane ? ' to ' + names[datum.last] : '')",
        )
    )
    hover = tips(column="number#", source=words.source, label=words.column, state="state")
    return alt.layer(
        cells.mark_rect(cursor="pointer").encode(
            step_axis(last, first, "left", f"{words.column}, in order of birth"),
            alt.Y("lane:Q", title=None, scale=lanes, axis=lane_axis(ticks, labelLimit=80)),
            colours("state", {"new": ORANGE, "in use": BLUE, "idle": "#a6a6a6"}),
            x2="right:Q",
            y2="below:Q",
            opacity=lit(0.12),
            tooltip=hover + tips(row=words.row, amount="coefficient, in all#"),
        ),
        on("note")
        .mark_text(align="right", baseline="bottom", x="width", y=-4)
        .encode(text="text:N"),
        title=f"Generated {words.columns}",
        usermeta={"renderer": "canvas"},
    ).add_params(listed("names", names), tick_names(ticks))


def pricing(moment: ShownStep) -> Figure:
    """The best candidate of each pricing problem, and its reduced cost."""
    step = moment.step
    candidates = list(moment.step.candidates)
    added = {(c.cost, c.entries): len(step.columns) + j for j, c in enumerate(step.new_columns)}
    note = "" if moment.priced else "Pricing has not answered yet."
    if moment.priced and step.first_phase:
        note = "first phase: costs left out"
    if len(candidates) > MOST_CANDIDATES:
        note = f"the best {MOST_CANDIDATES} of {len(candidates)}"
        candidates = sorted(candidates, key=lambda c: -gain(c, moment.sign))[:MOST_CANDIDATES]
    rows: Rows = []
    for slot, column in enumerate(candidates):
        label = moment.lens.column(column)[0][:200]
        cost = short(column.reduced_cost or 0)
        position = added.get((column.cost, column.entries))
        rows.append(
            {
                "slot": slot,
                "source": str(column.source),
                "label": label,
                "reduced_cost": cost,
                "text": (
                    f"{number(cost, signed=True)} · "
                    f"{column.source}{': ' * bool(column.source)}{label}"
                ),
                "state": "not added" if position is None else "added",
                "pick": "" if position is None else f"column {position}",
            }
        )
    words, scales = moment.phase
    chart = _pricing(words, scales.reduced_costs)
    return Figure(
        chart,
        {
            "rows": rows,
            "note": [{"text": note}],
            "extent": [{"slot": max(3, len(rows))}, {"slot": 0}],
        },
    )


@spec
def _pricing(words: Words, values: Range) -> Any:
    slots = alt.Scale(reverse=True, nice=False)
    scale = alt.Scale(domain=domain(values), nice=True)
    base = on().transform_calculate(
        top="datum.slot + 0.08", bottom="datum.slot + 0.92", middle="datum.slot + 0.5", zero="0"
    )
    hover = tips(source=words.source, label=words.column, reduced_cost="reduced cost#")
    title = f"reduced cost ({words.objective} per {words.column})"

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", scale=slots, axis=None)

    text = base.mark_text(align="left", x=4, limit=alt.ExprRef("width - 4"), cursor="pointer")
    return alt.layer(
        on("extent").mark_rule(opacity=0).encode(y("slot")),
        base.mark_rect(opacity=0.55).encode(
            alt.X("reduced_cost:Q", title=title, scale=scale, axis=alt.Axis(tickCount=5)),
            y("top"),
            colours("state", {"added": ORANGE, "not added": GREY}),
            x2="zero:Q",
            y2="bottom:Q",
            tooltip=hover,
        ),
        text.encode(y("middle"), text="text:N", tooltip=hover),
        on("note")
        .mark_text(align="right", baseline="bottom", x="width", y=-4)
        .encode(text="text:N"),
        title=f"Pricing: the best of each {words.source}",
    )
