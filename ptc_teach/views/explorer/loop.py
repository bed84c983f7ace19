"""The picture of the loop: the master hands duals to pricing, and a column comes back."""

from typing import Any

import numpy as np

from ptc_teach.colgen.protocol import Row
from ptc_teach.contract.reports import counted
from ptc_teach.views.explorer import hand
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.board import Frame, said
from ptc_teach.views.kit.cards import row_name
from ptc_teach.views.kit.drawing import WIDTH, Box, Drawing
from ptc_teach.views.kit.ideas import DUAL, IDLE, INK, NEW, SOLUTION
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.model_views import problem_of

MASTER = Box(2, 40, 208, 350)
PRICING = MASTER._replace(x=326, width=WIDTH - 328)
BETWEEN = MASTER._replace(x=MASTER.right, width=PRICING.x - MASTER.right)
MOST_COLUMNS = 5
MOST_DUALS = 3
COLUMN_HEIGHT = 42
FAINT = 0.4


def panel(shown: ShownStep) -> Frame:
    if not shown.step.solved:
        return said(shown.step.reason)
    drawing = loop(shown)
    return Frame([drawing.html("loop")], drawings={"loop": drawing})


def loop(shown: ShownStep) -> Drawing:
    """The half that has just acted is lit. The table lists pricing's cards."""
    title = "Column generation: duals go to pricing, and a better column comes back"
    drawing = Drawing(title, MASTER.bottom + 2)
    drawing.text((2, 32), problem_of(shown.chart_rows.formulation), 13, room=WIDTH - 4)
    # Each part is a group of its own, so that the browser can tell which card has moved where.
    with drawing.group():
        _frame(drawing, PRICING, NEW, lit=shown.priced)
        hand.draw(drawing, PRICING.inset(8, 6), shown)
    with drawing.group():
        _frame(drawing, MASTER, SOLUTION, lit=not shown.priced)
        _master(drawing, MASTER.inset(8, 6), shown)
    with drawing.group():
        _duals(drawing, shown)
    with drawing.group(opacity=None if shown.priced else FAINT):
        _answer(drawing, shown)
    return drawing


def _frame(drawing: Drawing, box: Box, colour: str, lit: bool) -> None:
    if lit:
        drawing.box(box, colour, fill=0.07, edge=3, corner=8)
    else:
        drawing.box(box, IDLE, fill=0, edge=1, corner=8)


def _master(drawing: Drawing, box: Box, shown: ShownStep) -> None:
    step = shown.step
    words, _ = shown.phase
    known = counted(len(step.columns), words.column, words.columns)
    drawing.text((box.x, box.y + 14), "1. Master", 16, bold=True)
    task = f"finds the best mix of its {known}" if step.columns else f"has no {words.columns} yet"
    drawing.text((box.x, box.y + 31), task, 13, room=box.width)
    value = f"{'max' if shown.sign > 0 else 'min'} {words.objective} {number(step.objective)}"
    drawing.text((box.x, box.y + 53), value, 17, bold=True, room=box.width)
    drawing.text((box.x, box.y + 69), _remark(shown), 12, room=box.width)

    listed = _columns_to_list(shown)
    most = step.values.max(initial=0.0)
    y = box.y + 76
    for j in listed:
        place = Box(box.x, y, box.width, COLUMN_HEIGHT - 3)
        amount = float(step.values[j])
        drawing.box(place, IDLE, fill=0.08)
        if amount > 0:
            drawing.box(place._replace(width=box.width * amount / most), SOLUTION, fill=0.28)
        _column(drawing, place, f"{number(amount)} ×", j, shown)
        y += COLUMN_HEIGHT
    if unlisted := len(step.columns) - len(listed):
        in_use = len(set(step.in_use) - set(listed))
        use = f"{in_use:,} of them in use" if in_use else "not in use"
        drawing.text((box.x, y + 9), f"and {unlisted:,} more, {use}", 12)


def _remark(shown: ShownStep) -> str:
    step = shown.step
    if step.artificial:
        return "with a penalty: not feasible yet"
    if len(shown.steps) < 2 or shown.steps[-2].artificial or not shown.steps[-2].solved:
        return ""
    return f"the step before: {number(shown.steps[-2].objective)}"


def _columns_to_list(shown: ShownStep) -> list[int]:
    """The most used columns, and last the one that pricing sent a step ago, used or not."""
    step = shown.step
    has_joined = len(shown.steps) > 1 and shown.steps[-2].new_columns
    joined = [len(shown.steps[-2].columns)] if has_joined else []
    by_use = sorted(step.in_use, key=lambda j: -step.values[j])
    others = [j for j in by_use if j not in joined]
    return others[: MOST_COLUMNS - len(joined)] + joined


def _column(drawing: Drawing, box: Box, lead: str, position: int, shown: ShownStep) -> None:
    """A column's number, its source and what it holds, after a few leading words."""
    column = shown.columns[position]
    inner = box.inset(4)
    heading = f"{lead} {shown.words.column} #{position + 1}"
    if source := shown.source(column):
        heading = f"{lead} #{position + 1}, {source}"
    drawing.text((inner.x, box.y + 12), heading, 12, bold=True, room=inner.width)
    drawing.paragraph(Box(inner.x, box.y + 13, inner.width, 27), shown.label(column), 11)


def _duals(drawing: Drawing, shown: ShownStep) -> None:
    step = shown.step
    box = BETWEEN.inset(6)
    middle, _ = box.centre
    drawing.text((middle, box.y + 20), "2. Duals", 15, anchor="middle", bold=True)
    meaning = "what one more unit is worth"
    drawing.paragraph(Box(box.x, box.y + 25, box.width, 30), meaning, 12, anchor="middle")
    drawing.arrow((BETWEEN.x + 3, box.y + 66), (BETWEEN.right - 3, box.y + 66), DUAL, 6)
    sizes = abs(step.dual_values)
    largest = [i for i in np.argsort(-sizes, kind="stable")[:MOST_DUALS].tolist() if sizes[i]]
    y = box.y + 78
    with drawing.group(**_travelling(not shown.priced, -100)):
        for i in largest:
            drawing.box(Box(box.x, y, box.width, 43), DUAL, fill=0.25)
            name = row_name(shown.words, step, i)
            drawing.text((middle, y + 12), name, 12, anchor="middle", room=box.width - 4)
            dual = number(step.dual_values[i])
            drawing.text((middle, y + 27), dual, 14, anchor="middle", bold=True, room=box.width)
            drawing.text(
                (middle, y + 40), _limit(step.rows[i]), 11, anchor="middle", room=box.width
            )
            y += 46
    unlisted = np.count_nonzero(sizes) - len(largest)
    rest = f"and {unlisted:,} more" if unlisted else "the rest are 0"
    if len(largest) < len(sizes):
        drawing.text((middle, y + 12), rest if largest else "all are 0", 12, anchor="middle")


def _limit(row: Row) -> str:
    """A row that has a dual holds with equality."""
    rhs = number(row.rhs)
    return {"<=": f"limit of {rhs} reached", ">=": f"{rhs} needed", "=": f"exactly {rhs}"}[
        row.sense
    ]


def _answer(drawing: Drawing, shown: ShownStep) -> None:
    """The way back, and at its end the column that joins the master."""
    step = shown.step
    words = shown.words
    box = BETWEEN.inset(4)
    middle, _ = box.centre
    place = Box(MASTER.x + 8, MASTER.bottom - COLUMN_HEIGHT - 3, MASTER.width - 16, 39)
    _, y = place.centre
    count = len(step.new_columns)
    drawing.arrow((BETWEEN.right - 3, y), (BETWEEN.x + 3, y), NEW if count else IDLE, 6)
    if count:
        heading = f"4. New {words.column if count == 1 else words.columns}"
        detail = "to the master, then start again"
    elif shown.priced:
        heading = f"4. No new {words.column}"
        detail = "so the loop ends"
        drawing.cross((middle, y), INK, 9)
    else:
        heading = f"4. A new {words.column}?"
        detail = ""
    drawing.paragraph(Box(box.x, y - 77, box.width, 36), heading, 15, anchor="middle", bold=True)
    drawing.paragraph(Box(box.x, y - 41, box.width, 30), detail, 12, anchor="middle")
    if count:
        with drawing.group(**_travelling(True, 300)):
            drawing.box(place, NEW, fill=0.35, edge=2)
            lead = "new:" if count == 1 else f"{count:,} new, first"
            _column(drawing, place, lead, len(step.columns), shown)
    elif step.status == "optimal":
        drawing.text(
            (place.centre[0], y + 5),
            "This mix is optimal for the LP.",
            13,
            anchor="middle",
            bold=True,
        )


def _travelling(now: bool, distance: int) -> dict[str, Any]:
    """The attributes of a group that slides in from the side."""
    return {"cls": "ptc-travels", "style": f"--from: {distance}px"} if now else {}
