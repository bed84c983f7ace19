"""The restricted master and its dual written out, and for two rows the dual plane."""

from collections.abc import Iterable
from typing import Any

import altair as alt
from markupsafe import Markup

from ptc_teach.colgen.protocol import Column
from ptc_teach.views.explorer.session import ShownStep, as_seen, reduced_cost
from ptc_teach.views.kit.axes import Range, colours, span, tips
from ptc_teach.views.kit.board import Frame, said
from ptc_teach.views.kit.drawable import short
from ptc_teach.views.kit.drawing import Point
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import ALLOWED, DUAL, IDLE, NEW
from ptc_teach.views.kit.markup import join, number, plot, table, tag
from ptc_teach.views.kit.plane import clipped

MOST_ROWS = 20
MOST_COLUMNS = 60
SIGNS = {"<=": "≤", ">=": "≥", "=": "="}


def panel(shown: ShownStep) -> Frame:
    step = shown.step
    if not step.solved:
        return said(step.reason)
    if len(step.rows) > MOST_ROWS or len(shown.columns) > MOST_COLUMNS:
        text = (
            f"With {len(step.rows):,} rows and {len(shown.columns):,} columns this master is too "
            "large to read. Try ptc.load('tiny') or ptc.load('two-events'), or run.write_lp(path)."
        )
        return said(text)
    primal = _master(shown)
    dual = _dual(shown)
    if len(step.rows) != 2:
        sides = [tag("div", side, cls="ptc-scroll", tabindex=0) for side in (primal, dual)]
        return Frame([tag("div", *sides, cls="ptc-grid")])
    both = tag("div", primal, dual, cls="ptc-scroll")
    picture = plot("dual plane", "The dual plane, with a line for each column", "ptc-tall")
    return Frame([tag("div", both, picture, cls="ptc-grid")], {"dual plane": dual_plane(shown)})


def _variable(letter: str, position: int) -> Markup:
    return join([tag("i", letter), tag("sub", position + 1)])


def _sum(letter: str, terms: Iterable[tuple[int, float]]) -> Markup:
    """Such as x₁ + 2 x₃, from each term's position and coefficient."""
    parts: list[object] = []
    for position, a in terms:
        sign = "+ " if parts else ""
        if a < 0:
            sign = "− "
        factor = "" if abs(a) == 1 else f"{number(abs(a))} "
        parts += [tag("span", sign, factor, _variable(letter, position), cls="ptc-term"), " "]
    return join(parts or ["0"])


def _master(shown: ShownStep) -> Markup:
    """max or min sum_j c_j x_j, subject to sum_j a_ij x_j (≤, ≥ or =) b_i for each row i."""
    step = shown.step
    sense = "max" if shown.sign > 0 else "min"
    costs: object = _sum("x", enumerate(column.cost for column in step.columns))
    if step.first_phase:
        minus = "− " if shown.sign > 0 else ""
        costs = f"{minus}the sum of the artificial columns"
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


def _dual(shown: ShownStep) -> Markup:
    """min sum_i b_i π_i, subject to sum_i a_ij π_i ≥ c_j for each column j; reversed for a min."""
    step = shown.step
    maximising = shown.sign > 0
    duals = step.dual_values.tolist()
    total = sum(row.rhs * y for row, y in zip(step.rows, duals, strict=True))
    rhs = _sum("π", enumerate(row.rhs for row in step.rows))
    goal = tag(
        "p",
        tag("b", "Its dual: min " if maximising else "Its dual: max "),
        rhs,
        f"= {number(total)}",
        cls="ptc-maths",
    )
    lines: list[list[object]] = []
    # The new ones come first, so that they are seen with no scrolling.
    old = len(step.columns)
    for j in [*range(old, len(shown.columns)), *range(old)]:
        column = shown.columns[j]
        cells: list[object] = [
            _variable("x", j),
            _sum("π", column.entries),
            f"{'≥' if maximising else '≤'} {number(as_seen(column, step).cost)}",
            number(reduced_cost(column, step), signed=True),
        ]
        lines.append([tag("span", cell, cls="ptc-new") for cell in cells] if j >= old else cells)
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
    written = table(["for", "subject to", "", "reduced cost"], lines, "ptc-maths")
    return join([goal, written, tag("p", note, cls="ptc-note")])


def dual_plane(shown: ShownStep) -> Figure:
    """Each column is a cut in the plane of the two duals. A new one removes the current point."""
    step = shown.step
    words, scales = shown.phase
    least, most = scales.duals
    low = 1.2 * least
    high = 1.2 * most if most > least else 1.0
    square = [(low, low), (high, low), (high, high), (low, high)]
    region = [{"x": x, "y": y, "order": k} for k, (x, y) in enumerate(_allowed(shown, square))]
    cuts = []
    for j, column in enumerate(shown.columns):
        _, ends = _cut(square, as_seen(column, step), shown.sign)
        if ends:
            x, y = min(ends)
            x2, y2 = max(ends)
            kind = "in the master" if j < len(step.columns) else "new cut"
            label = shown.label(column)
            cuts.append({"x": x, "y": y, "x2": x2, "y2": y2, "kind": kind, "label": label})
    points: Rows = [
        {
            "step": s.number,
            "x": short(s.dual_values[0]),
            "y": short(s.dual_values[1]),
            "now": s is step,
        }
        for s in shown.steps
        if s.solved and s.first_phase == step.first_phase
    ]
    first, second = shown.chart_rows.row_names
    chart = _plane(first, second, words.unit, (low, high))
    return Figure(chart, {"rows": cuts, "points": points, "region": region})


def _allowed(shown: ShownStep, polygon: list[Point]) -> list[Point]:
    """The part of a polygon that is feasible for the restricted master's dual."""
    step = shown.step
    for i, row in enumerate(step.rows):
        if row.sense != "=":  # its slack is a column too, which fixes the sign of its dual
            slack = Column(0.0, ((i, 1.0 if row.sense == "<=" else -1.0),))
            polygon, _ = _cut(polygon, slack, shown.sign)
    for column in step.columns:
        polygon, _ = _cut(polygon, as_seen(column, step), shown.sign)
    return polygon


def _cut(polygon: list[Point], column: Column, sign: int) -> tuple[list[Point], list[Point]]:
    """The part of a polygon where a column does not improve, and where its line meets the edge."""
    kept, ends = clipped(polygon, lambda duals: sign * (column.priced(duals).reduced_cost or 0))
    return [(short(x), short(y)) for x, y in kept], [(short(x), short(y)) for x, y in ends]


@spec
def _plane(first: str, second: str, unit: str, box: Range) -> Any:
    x = alt.X("x:Q", title=f"π₁, the dual of {first} ({unit})", scale=span(*box))
    y = alt.Y("y:Q", title=f"π₂, the dual of {second}", scale=span(*box))
    meanings = {"allowed": ALLOWED, "in the master": IDLE, "new cut": NEW, "duals": DUAL}
    colour = colours("kind", meanings)
    points = on("points").transform_calculate(kind="'duals'")
    now = alt.condition("datum.now", alt.value(1), alt.value(0.35))
    hover = tips(step="step#", x="π₁#", y="π₂#")
    region = on("region").mark_line(
        interpolate="linear-closed", fill=ALLOWED, fillOpacity=0.2, strokeWidth=0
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
