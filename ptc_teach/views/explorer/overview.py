"""Two of the overview's four charts: the master's value with its bound, and the duals."""

import math
from typing import Any

import altair as alt

from ptc_teach.colgen.protocol import Words
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.axes import (
    NAME_EMS,
    Range,
    Ticks,
    colours,
    domain,
    listed,
    lit,
    row_axis,
    span,
    step_axis,
    tick_names,
    tips,
)
from ptc_teach.views.kit.chart_rows import MOST_NAMED
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import BOUND, DUAL, IDLE, INK, SOLUTION
from ptc_teach.views.kit.lettering import shortened
from ptc_teach.views.kit.markup import percent

MOST_LARGEST = 8


def convergence(shown: ShownStep) -> Figure:
    """The master's value and the bound, closing in. It is dashed while it holds a penalty."""
    low, high = shown.scales.objective
    rows: Rows = []
    for step in shown.steps:
        value = short(step.objective) if step.solved and not step.first_phase else None
        has_room = value is not None and low <= step.objective <= high
        rows.append(
            {
                "step": step.number,
                "master": None if step.artificial else value,
                "bound": short(step.bound) if math.isfinite(step.bound) else None,
                "gap": percent(step.gap),
                "penalised": value if step.artificial and has_room else None,
            }
        )
    note = f"LP gap {percent(shown.step.gap)}"
    if shown.step.artificial:
        is_drawn = rows[-1]["penalised"] is not None
        note = "master not feasible yet" + ("" if is_drawn else ": off the scale")
    plan = []
    if shown.integer and not math.isnan(shown.integer.objective):
        plan = [{"step": shown.step.number, "value": shown.integer.objective}]
        note = f"◇ integer gap {percent(shown.integer.gap)}"
        low = min(low, shown.integer.objective)
        high = max(high, shown.integer.objective)
    chart = _convergence(shown.words, shown.scales.steps, (low, high))
    return Figure(chart, {"rows": rows, "plan": plan, "note": [{"text": note}]})


@spec
def _convergence(words: Words, steps: int, values: Range) -> Any:
    x = step_axis(steps)
    scale = alt.Scale(domain=domain(values), nice=True, zero=False)
    y = alt.Y("value:Q", title=words.objective, scale=scale, axis=alt.Axis(tickCount=4))
    colour = colours("series", {"master": SOLUTION, "bound": BOUND})
    band = on().mark_area(color=IDLE, opacity=0.15).transform_calculate(value="datum.master")
    band = band.transform_filter("isValid(datum.master) && isValid(datum.bound)")
    dots = alt.OverlayMarkDef(size=26 if steps < 60 else 6)
    lines = on().transform_fold(["master", "bound"], as_=["series", "value"]).mark_line(point=dots)
    hover = tips(step="step#", master="master#", bound="bound#", gap="LP gap")
    penalised = on().transform_calculate(value="datum.penalised")
    rings = alt.OverlayMarkDef(filled=False, size=26, color=SOLUTION)
    penalised = penalised.mark_line(color=SOLUTION, strokeDash=[4, 3], point=rings)
    plan = on("plan").mark_point(
        shape="diamond", size=130, strokeWidth=2, opacity=1, color=SOLUTION
    )
    note = on("note").mark_text(align="right", baseline="bottom", fontWeight="bold", x="width")
    return alt.layer(
        band.encode(x, y, y2="bound:Q"),
        penalised.encode(x, y, tooltip=tips(step="step#", value="master, with its penalty#")),
        lines.encode(x, y, colour, tooltip=hover),
        plan.encode(x, y, tooltip=tips(value="integer plan#")),
        note.encode(text="text:N", y=alt.value("height")),
        title="Master value and bound",
    )


def duals(shown: ShownStep) -> Figure:
    """Each row's dual, beside its smoothed dual or else its reference figure."""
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
        chart_rows.ticks(MOST_NAMED),
        len(chart_rows.names),
        scales.duals,
        referenced,
        chart_rows.summed,
        shown.smoothing,
    )
    return Figure(chart, {"rows": rows, "named": _largest(rows) if len(rows) > MOST_NAMED else []})


def _largest(rows: Rows) -> Rows:
    """Where the axis can name only groups, the largest duals are named at their bars."""
    named: Rows = []
    for row in sorted(rows, key=lambda row: -abs(row["dual"]))[:MOST_LARGEST]:
        has_room = all(abs(row["lane"] - n["lane"]) * MOST_NAMED >= len(rows) for n in named)
        if row["dual"] and has_room:
            name = shortened(row["row"], NAME_EMS)
            named.append({"lane": row["lane"], "dual": row["dual"], "name": name})
    return named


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
        top="datum.lane + 0.12", bottom="datum.lane + 0.88", middle="datum.lane + 0.5", zero="0"
    )
    length = alt.Scale(domain=domain(values), nice=True)

    def x(field: str) -> alt.X:
        return alt.X(f"{field}:Q", title=words.unit, scale=length, axis=alt.Axis(tickCount=3))

    def y(field: str) -> alt.Y:
        scale = span(0, max(1, lanes), reverse=True)
        return alt.Y(f"{field}:Q", title=None, scale=scale, axis=row_axis(ticks))

    tooltips = {"row": words.row, "dual": "dual#", "change": "since the last step#"}
    if referenced:
        tooltips["reference"] = f"{words.reference}#"
    meanings = {"dual": DUAL}
    if smoothing:
        tooltips["smoothed"] = "smoothed#"
        meanings["smoothed"] = INK
    elif referenced:
        meanings[words.reference] = INK
    colour = colours("series", meanings, columnPadding=4)

    bars = base.transform_calculate(series="'dual'").mark_rect()
    layers = [bars.encode(x("dual"), y("top"), colour, x2="zero:Q", y2="bottom:Q", opacity=lit())]
    if smoothing:
        marks = base.transform_filter("isValid(datum.smoothed)")
        marks = marks.transform_calculate(series="'smoothed'")
        marks = marks.mark_point(shape="diamond", filled=True, size=70 if lanes < 30 else 26)
        layers.append(marks.encode(x("smoothed"), y("middle"), colour, opacity=lit()))
    elif referenced:
        marks = base.transform_filter("isValid(datum.reference)")
        marks = marks.transform_calculate(series="reference_name[0]").mark_rule(strokeWidth=1.5)
        layers.append(marks.encode(x("reference"), y("top"), colour, y2="bottom:Q", opacity=lit()))
    is_far = "scale('x', datum.dual) > width / 2"
    named = on("named").transform_calculate(middle="datum.lane + 0.5")
    named = named.mark_text(
        align=alt.ExprRef(f"{is_far} ? 'right' : 'left'"),
        dx=alt.ExprRef(f"{is_far} ? 0 : 3"),
        dy=alt.ExprRef(f"{is_far} ? -9 : 0"),
    )
    layers.append(named.encode(x("dual"), y("middle"), text="name:N"))
    # An unseen bar of full length takes the clicks, as a dual of 0 has no bar to click on.
    target = base.mark_rect(opacity=0.001, cursor="pointer", x=0, x2="width")
    layers.append(target.encode(y("top"), y2="bottom:Q", tooltip=tips(**tooltips)))
    chart = alt.layer(*layers, title="Mean dual by group" if summed else f"Duals by {words.row}")
    return chart.add_params(tick_names(ticks), listed("reference_name", [words.reference]))
