"""The restricted master and its dual written out, and for two rows the dual plane."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import altair as alt

from ptc_teach.colgen.protocol import Column
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.board import Frame
from ptc_teach.views.kit.chart_rows import Range, as_seen, reduced_cost, short
from ptc_teach.views.kit.figure import BLUE, GREEN, GREY, ORANGE, Figure, Rows, on, spec
from ptc_teach.views.kit.markup import Html, join, number, plot, table, tag

MOST_ROWS = 20
MOST_COLUMNS = 60
SIGNS = {"<=": "≤", ">=": "≥", "=": "="}
Point = tuple[float, float]


def panel(moment: ShownStep) -> Frame:
    step = moment.step
    if not step.solved:
        return Frame([tag("p", step.reason)])
    if len(step.rows) > MOST_ROWS or len(moment.columns) > MOST_COLUMNS:
        text = (
            f"With {len(step.rows):,} rows and {len(moment.columns):,} columns this master is too "
            "large to read. Try ptc.load('tiny') or ptc.load('two-events'), or run.write_lp(path)."
        )
        return Frame([tag("p", text)])
    primal = _master(moment)
    dual = _dual(moment)
    if len(step.rows) != 2:
        return Frame([tag("div", tag("div", primal), tag("div", dual), cls="ptc-grid ptc-scroll")])
    both = tag("div", primal, dual, cls="ptc-scroll")
    picture = plot("dual plane", "The dual plane, with a line for each column", "ptc-tall")
    return Frame([tag("div", both, picture, cls="ptc-grid")], {"dual plane": dual_plane(moment)})


def _variable(letter: str, position: int) -> Html:
    return join([tag("i", letter), tag("sub", position + 1)])


def _sum(letter: str, terms: Iterable[tuple[int, float]]) -> Html:
    parts: list[object] = []
    for position, a in terms:
        sign = "− " if a < 0 else "+ " if parts else ""
        factor = "" if abs(a) == 1 else f"{number(abs(a))} "
        parts += [tag("span", sign, factor, _variable(letter, position), cls="ptc-term"), " "]
    return join(parts or ["0"])


def _master(moment: ShownStep) -> Html:
    step = moment.step
    sense = "max" if moment.sign > 0 else "min"
    costs: object = _sum("x", enumerate(column.cost for column in step.columns))
    if step.first_phase:
        costs = "− " * (moment.sign > 0) + "the sum of the artificial columns"
    lines: list[list[object]] = [[tag("b", sense), costs, f"= {number(step.objective)}", ""]]
    for i, row in enumerate(step.rows):
        terms = [
            (j, a) for j, column in enumerate(step.columns) for k, a in column.entries if k == i
        ]
        dual = join([_variable("π", i), f" = {number(step.dual_values[i])}"])
        lines.append(
            [str(row.name), _sum("x", terms), f"{SIGNS[row.sense]} {number(row.rhs)}", dual]
        )
    used = [join([_variable("x", j), f" = {number(step.values[j])}, "]) for j in step.in_use]
    note = [
        tag("i", "x"),
        " ≥ 0 counts each column. Today: ",
        *used,
        "the rest 0." if used else "all 0.",
    ]
    if step.first_phase:
        note.append(" This first phase ignores the costs. Its artificial columns are not shown.")
    elif step.artificial:
        note.append(" The value includes the penalty on artificial columns, which are not shown.")
    written = table(["Master", "", "", "dual"], lines, "ptc-maths")
    return join([written, tag("p", *note, cls="ptc-note")])


def _dual(moment: ShownStep) -> Html:
    step = moment.step
    maximising = moment.sign > 0
    duals = step.dual_values.tolist()
    total = sum(row.rhs * y for row, y in zip(step.rows, duals, strict=True))
    rhs = _sum("π", enumerate(row.rhs for row in step.rows))
    lines: list[list[object]] = [
        [tag("b", "min" if maximising else "max"), rhs, f"= {number(total)}", ""]
    ]
    for j, column in enumerate(moment.columns):
        cells: list[object] = [
            _variable("x", j),
            _sum("π", column.entries),
            f"{'≥' if maximising else '≤'} {number(as_seen(column, step).cost)}",
            number(reduced_cost(column, step), signed=True),
        ]
        new = j >= len(step.columns)
        lines.append([tag("span", cell, cls="ptc-new") for cell in cells] if new else cells)
    signs = {
        "<=": "≥ 0" if maximising else "≤ 0",
        ">=": "≤ 0" if maximising else "≥ 0",
        "=": "free",
    }
    senses = dict.fromkeys(row.sense for row in step.rows)
    note = "; ".join(f"π {signs[sense]} for a {SIGNS[sense]} row" for sense in senses)
    note += ". Each column is a constraint here."
    if step.new_columns:
        note += " The marked ones are new: if today's duals break one, they must move."
    written = table(["Its dual", "", "", "reduced cost"], lines, "ptc-maths")
    return join([written, tag("p", note, cls="ptc-note")])


def dual_plane(moment: ShownStep) -> Figure:
    """Each column is a cut in the plane of the two duals. A new one removes the current point."""
    step = moment.step
    (words, scales) = moment.phase
    low, high = scales.duals
    box = (1.2 * low, 1.2 * high if high > low else 1.0)
    corners = [(box[0], box[0]), (box[1], box[0]), (box[1], box[1]), (box[0], box[1])]
    allowed = corners
    cuts = []
    for i, row in enumerate(step.rows):
        if row.sense != "=":
            side = moment.sign * (1 if row.sense == "<=" else -1)
            allowed, _ = _cut(allowed, Column(0.0, ((i, 1.0),)), side)
    for j, column in enumerate(moment.columns):
        if j < len(step.columns):
            allowed, _ = _cut(allowed, as_seen(column, step), moment.sign)
        if ends := _cut(corners, as_seen(column, step), moment.sign)[1]:
            (x, y) = min(ends)
            (x2, y2) = max(ends)
            kind = "in the master" if j < len(step.columns) else "new cut"
            label = moment.lens.column(column)[0]
            cuts.append({"x": x, "y": y, "x2": x2, "y2": y2, "kind": kind, "label": label})
    points: Rows = [
        {
            "step": s.number,
            "x": short(s.dual_values[0]),
            "y": short(s.dual_values[1]),
            "now": s is step,
        }
        for s in moment.steps
        if s.solved and s.first_phase == step.first_phase
    ]
    region = [{"x": x, "y": y, "order": k} for k, (x, y) in enumerate(allowed)]
    chart = _plane(moment.lens.row_names[0], moment.lens.row_names[1], words.unit, box)
    return Figure(chart, {"rows": cuts, "points": points, "region": region})


def _cut(polygon: list[Point], column: Column, sign: int) -> tuple[list[Point], list[Point]]:
    """The part of a polygon where a column does not improve, and where its line meets the edge."""
    kept = []
    ends = []
    for p, q in pairwise([*polygon, *polygon[:1]]):
        at_p, at_q = (sign * (column.priced(point).reduced_cost or 0) for point in (p, q))
        if at_p <= 0:
            kept.append(p)
        if (at_p <= 0) != (at_q <= 0):
            t = at_p / (at_p - at_q)
            ends.append((short(p[0] + t * (q[0] - p[0])), short(p[1] + t * (q[1] - p[1]))))
            kept.append(ends[-1])
    return kept, ends


@spec
def _plane(first: str, second: str, unit: str, box: Range) -> Any:
    x = alt.X("x:Q", title=f"π₁, the dual of {first} ({unit})", scale=span(*box))
    y = alt.Y("y:Q", title=f"π₂, the dual of {second}", scale=span(*box))
    meanings = {"allowed": GREEN, "in the master": GREY, "new cut": ORANGE, "duals": BLUE}
    colour = colours("kind", meanings)
    points = on("points").transform_calculate(kind="'duals'")
    now = alt.condition("datum.now", alt.value(1), alt.value(0.35))
    hover = tips(step="step#", x="π₁#", y="π₂#")
    region = on("region").mark_line(
        interpolate="linear-closed", fill=GREEN, fillOpacity=0.2, strokeWidth=0
    )
    return alt.layer(
        region.encode(x, y, order="order:Q"),
        on()
        .mark_rule(strokeWidth=2.5)
        .encode(x, y, colour, x2="x2:Q", y2="y2:Q", tooltip=tips(label="column")),
        points.mark_circle(size=150).encode(x, y, colour, opacity=now, tooltip=hover),
        points.mark_text(dx=11, dy=-9).encode(x, y, text="step:Q", opacity=now),
        title="The dual plane: a new column cuts the point off",
    )
