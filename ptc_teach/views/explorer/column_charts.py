"""Two of the overview's four charts: the columns so far, and what pricing offers."""

import functools
from typing import Any

import altair as alt
import pandas as pd

from ptc_teach.colgen.pricing import gain
from ptc_teach.colgen.protocol import Words
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.axes import (
    Range,
    Ticks,
    colours,
    corner_note,
    domain,
    listed,
    lit,
    row_axis,
    span,
    step_axis,
    tick_names,
    tips,
    window,
)
from ptc_teach.views.kit.chart_rows import MOST_NAMED
from ptc_teach.views.kit.column_lines import STATES
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import IDLE, NEW, PALE_IDLE
from ptc_teach.views.kit.lettering import shortened
from ptc_teach.views.kit.markup import number

MOST_CELLS = 2500
MOST_COLUMNS = 500
MOST_CANDIDATES = 6
MOST_WRITTEN = 30  # columns, whose coefficients are written into their cells
NAME_EMS = 10


def columns(shown: ShownStep) -> Figure:
    """The generated columns as a matrix, in the order in which they were generated."""
    chart_rows = shown.chart_rows
    step = shown.step
    in_use = set(step.in_use)
    rows: Rows = []
    cells = 0
    first, last = window(len(shown.columns), shown.scales.columns, MOST_COLUMNS)
    for j in reversed(range(first - 1, len(shown.columns))):
        label, lanes, amounts = chart_rows.column(shown.columns[j])
        blocks = _blocks(tuple(lanes), tuple(amounts))
        cells += len(blocks["lane"])
        if cells > MOST_CELLS:
            break
        if j >= len(step.columns):
            state = "new"
        elif j in in_use:
            state = "in use"
        else:
            state = "idle"
        chosen = shown.column in (None, j) if shown.lane is None else shown.lane in lanes
        rows.append(
            {
                "column": j + 1,
                "label": label[:200],
                "source": str(shown.columns[j].source),
                "state": state,
                **blocks,
                "pick": f"column {j}",
                "lit": chosen,
            }
        )
    count = len(rows)
    is_small = len(chart_rows.names) <= MOST_NAMED and last - first < MOST_WRITTEN
    total = len(shown.columns)
    note = [{"text": f"the latest {count:,} of {total:,}"}] if count < total else []
    ticks = chart_rows.ticks(MOST_NAMED)
    chart = _columns(chart_rows.words, ticks, chart_rows.names, first, last)
    data = {"rows": rows, "note": note, "written": _coefficients(shown) if is_small else []}
    return Figure(chart, data, lambda: _matrix(shown))


def _coefficients(shown: ShownStep) -> Rows:
    rows: Rows = []
    for j, column in enumerate(shown.columns):
        _, lanes, amounts = shown.chart_rows.column(column)
        for lane, amount in zip(lanes, amounts, strict=True):
            text = number(amount).replace("0.", ".") if abs(amount) < 1 else number(amount)
            rows.append({"column": j + 1, "lane": lane + 0.46, "text": text})
    return rows


@functools.lru_cache(maxsize=2 * MOST_COLUMNS)
def _blocks(lanes: tuple[int, ...], amounts: tuple[float, ...]) -> dict[str, list[float]]:
    """A column's cells. In a dense one neighbours are drawn as one block, which is far quicker."""
    dense = len(lanes) > 12
    firsts: list[float] = []
    lasts: list[float] = []
    totals: list[float] = []
    for lane, amount in sorted(zip(lanes, amounts, strict=True)):
        if dense and lasts and lasts[-1] == lane - 1:
            lasts[-1] = lane
            totals[-1] += amount
        else:
            firsts.append(lane)
            lasts.append(lane)
            totals.append(amount)
    return {"lane": firsts, "last": lasts, "amount": totals}


def _matrix(shown: ShownStep) -> pd.DataFrame:
    step = shown.step
    values = dict(enumerate(step.values.tolist()))
    cells = [
        (j + 1, column.source, step.rows[i].name, a, values.get(j), j >= len(step.columns))
        for j, column in enumerate(shown.columns)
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
    x = step_axis(last, first, "left", f"{words.columns}, as they were generated")
    y = alt.Y("lane:Q", title=None, scale=lanes, axis=row_axis(ticks))
    # A coefficient that is too long to lie in its cell stands upright, if it fits so.
    across = f"width / {last - first + 1}"
    down = f"height / {max(1, len(names))}"
    length = "0.56 * length(datum.text)"
    lying = f"min(height / 22, {down}, 0.95 * {across} / ({length}))"
    upright = f"min(height / 22, 1.1 * {across}, 0.95 * {down} / ({length}))"
    written = on("written").transform_calculate(left="datum.column")
    written = written.mark_text(
        color="black",
        fontSize=alt.ExprRef(f"max({lying}, {upright})"),
        angle=alt.ExprRef(f"{lying} >= min(9, {upright}) ? 0 : 270"),
        opacity=alt.ExprRef(f"max({lying}, {upright}) >= 6 ? 1 : 0"),
    )
    return alt.layer(
        cells.mark_rect(cursor="pointer").encode(
            x,
            y,
            colours("state", STATES | {"idle": PALE_IDLE}, columnPadding=4),
            x2="right:Q",
            y2="below:Q",
            opacity=lit(0.12),
            tooltip=hover + tips(row=words.row, amount="coefficient, in all#"),
        ),
        written.transform_calculate(pick="'column ' + (datum.column - 1)").encode(
            x, y, text="text:N", tooltip=tips(column="number#", text="coefficient")
        ),
        corner_note(),
        title=f"Generated {words.columns}",
        usermeta={"renderer": "canvas"},
    ).add_params(listed("names", names), tick_names(ticks))


def pricing(shown: ShownStep) -> Figure:
    """The best candidate of each pricing problem, and its reduced cost."""
    step = shown.step
    candidates = list(step.candidates)
    added = {(c.cost, c.entries): len(step.columns) + j for j, c in enumerate(step.new_columns)}
    note = "" if shown.priced else "not answered yet"
    if shown.priced and step.first_phase:
        note = "costs left out"
    if len(candidates) > MOST_CANDIDATES:
        note = f"the best {MOST_CANDIDATES} of {len(candidates)}"
        candidates = sorted(candidates, key=lambda c: -gain(c, shown.sign))[:MOST_CANDIDATES]
    rows: Rows = []
    for slot, column in enumerate(candidates):
        label = shown.label(column)[:200]
        cost = short(column.reduced_cost or 0)
        position = added.get((column.cost, column.entries))
        name = str(column.source) if len(step.candidates) > 1 else label
        rows.append(
            {
                "slot": slot,
                "source": str(column.source),
                "label": label,
                "reduced_cost": cost,
                "name": shortened(name, NAME_EMS),
                "text": number(cost, signed=True),
                "state": "not added" if position is None else "added",
                "pick": "" if position is None else f"column {position}",
            }
        )
    words, scales = shown.phase
    chart = _pricing(words, scales.reduced_costs)
    # A lone bar must not fill the chart, and a note needs a line.
    extent = [{"slot": max(3, len(rows) + bool(note))}, {"slot": 0}]
    return Figure(chart, {"rows": rows, "note": [{"text": note}], "extent": extent})


@spec
def _pricing(words: Words, values: Range) -> Any:
    slots = alt.Scale(reverse=True, nice=False)
    scale = alt.Scale(domain=domain(values), nice=True)
    base = on().transform_calculate(
        top="datum.slot + 0.08", bottom="datum.slot + 0.92", middle="datum.slot + 0.5", zero="0"
    )
    hover = tips(source=words.source, label=words.column, reduced_cost="reduced cost#")
    x = alt.X("reduced_cost:Q", title="reduced cost", scale=scale, axis=alt.Axis(tickCount=3))

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", scale=slots, axis=None)

    # Names stand to the left of the bars' room and figures to its right, so none lies on a bar.
    names = base.mark_text(align="right", x=-5, cursor="pointer")
    figures = base.mark_text(align="left", x="width", dx=5, fontWeight="bold")
    return alt.layer(
        on("extent").mark_rule(opacity=0).encode(y("slot")),
        base.mark_rect().encode(
            x,
            y("top"),
            colours("state", {"added": NEW, "not added": IDLE}, columnPadding=3),
            x2="zero:Q",
            y2="bottom:Q",
            tooltip=hover,
        ),
        names.encode(y("middle"), text="name:N", tooltip=hover),
        figures.encode(y("middle"), text="text:N", tooltip=hover),
        on("note")
        .mark_text(align="right", baseline="bottom", x="width", y="height")
        .encode(text="text:N"),
        title=f"Pricing's best {words.columns}",
    )
