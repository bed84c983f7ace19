"""Pricing as a knapsack: its table fills row by row, and then gives up the best filling.

    f_k(w) = max over n of  f_k-1(w - n w_k) + n g_k

is the most that the first k items can be worth within the room w.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen.knapsack import lots
from ptc_teach.common.arrays import Floats
from ptc_teach.views.kit.drawing import STAGED_HEIGHT, WIDTH, Box, Drawing
from ptc_teach.views.kit.ideas import DUAL, IDLE, INK, NEW
from ptc_teach.views.kit.lettering import ems
from ptc_teach.views.kit.markup import fine
from ptc_teach.views.kit.plane import Plane, key

TABLE = Box(150, 82, WIDTH - 200, 192)
KEY = 345  # where a stage adds to the key
MOST_ROWS = 9
MOST_TRIES = 4
MOST_CELLS = 5_000_000
MOST_ACROSS = 150  # of a longer row, only so many cells are looked at
MOST_APART = 24  # in a longer row, neighbours that are alike are drawn as one
MOST_PIECES = 30


class Item(NamedTuple):
    """Its ``weight`` is in whole steps. The column that pricing found has ``taken`` of it."""

    name: str
    weight: int
    gain: float
    most: int
    taken: int


class Knapsack(NamedTuple):
    """``step`` is the size of one step, in the unit that ``room`` names."""

    items: Sequence[Item]
    capacity: int
    step: float
    room: str


class _Row(NamedTuple):
    """f_k-1 and f_k, and the room that the best filling gives to the first k items."""

    item: Item
    before: Floats
    values: Floats
    used: int


def knapsack_table(knapsack: Knapsack, title: str, ending: str) -> Drawing | str:
    """A stage for each row and one for the answer, which ``ending`` explains; or why not."""
    capacity = knapsack.capacity
    items = [item for item in knapsack.items if item.gain > 0 and item.weight <= capacity]
    if not items or not capacity:
        return "At these duals nothing that fits is worth anything, so the best filling is empty."
    if len(items) * capacity > MOST_CELLS:
        return f"This knapsack's table has {len(items) * capacity:,} cells: too many to draw."
    rows = list(_filled(items, capacity))
    worth = math.fsum(item.gain * item.taken for item in knapsack.items)
    if not math.isclose(worth, rows[-1].values[-1], rel_tol=1e-7):
        return "Here pricing has rules of its own, so a plain knapsack's table would mislead."

    claims = sorted(range(len(rows)), key=lambda k: (k < len(rows) - 1, not rows[k].item.taken))
    shown = [rows[k] for k in sorted(claims[:MOST_ROWS])]
    drawing = Drawing(
        f"{title}, and a cell holds the most that fits its room",
        STAGED_HEIGHT,
        stages=len(shown) + 1,
    )
    across = (-0.5 * knapsack.step, (capacity + 0.5) * knapsack.step)
    axis = Plane(TABLE._replace(height=TABLE.height + 34), across, (0, 1))
    notes = [f"{len(shown)} of the {len(rows)} rows"] if len(shown) < len(rows) else []
    if capacity >= MOST_ACROSS:
        notes.append(f"{MOST_ACROSS} of the {capacity + 1:,} cells of a row")
    note = f" (shown: {'; '.join(notes)})" if notes else ""
    axis.x_axis(drawing, knapsack.room + note, whole=knapsack.step % 1 == 0)
    meanings = [
        ("area", DUAL, "better with this row's item"),
        ("pale", IDLE, "no better than above"),
    ]
    key(drawing, (4, TABLE.y - 9), meanings)
    drawing.text((WIDTH - 2, TABLE.y - 9), "last cell", 12, anchor="end", bold=True)

    table = _Table(drawing, knapsack, shown)
    for k in range(len(shown)):
        table.row(k)
    with drawing.during(len(shown)):
        table.way_back(spare=capacity - rows[-1].used)
        table.best_filling(rows)
        key(drawing, (KEY, TABLE.y - 9), [("outline", NEW, "the way back from the last cell")])
        drawing.caption(
            "The last cell is the answer. On the way back from it, each row takes its share and "
            f"hands the rest of the room to the row above. {ending}"
        )
    return drawing


def _filled(items: Sequence[Item], capacity: int) -> Iterator[_Row]:
    values = np.zeros(capacity + 1)
    used = 0
    for item in items:
        before = values
        values = before.copy()
        for _, _, weight, gain in lots(0, item.most, item.weight, item.gain):
            if weight <= capacity:
                values[weight:] = np.maximum(
                    values[weight:], values[: capacity + 1 - weight] + gain
                )
        used += item.taken * item.weight
        yield _Row(item, before, values, used)


class _Table:
    def __init__(self, drawing: Drawing, knapsack: Knapsack, rows: Sequence[_Row]) -> None:
        self.drawing = drawing
        self.knapsack = knapsack
        self.rows = rows
        self.height = min(64, TABLE.height / len(rows))
        self.cell = TABLE.width / (knapsack.capacity + 1)
        self.blocks = [self._blocks(row) for row in rows]

    def x(self, room: float) -> float:
        """The middle of a cell."""
        return TABLE.x + self.cell * (room + 0.5)

    def y(self, k: float) -> float:
        return TABLE.y + k * self.height

    def row(self, k: int) -> None:
        drawing = self.drawing
        row = self.rows[k]
        name = f"+ {row.item.name}" if k else row.item.name
        worth = f"worth {fine(row.item.gain)}"
        lines = [f"{name}, {worth}"]
        if self.height > 30:
            lines = [name, f"takes {fine(row.item.weight * self.knapsack.step)}, {worth}"]
        for n, line in enumerate(lines):
            y = self.y(k + 0.5) + 4 + 15 * (n - (len(lines) - 1) / 2)
            drawing.text((TABLE.x - 6, y), line, 13 - n, anchor="end", room=TABLE.x - 8)
        drawing.box(Box(TABLE.x, self.y(k), TABLE.width, self.height - 2), IDLE, 0, 0.4, corner=0)
        with drawing.during(k):
            for first, end in self.blocks[k]:
                self._block(k, first, end)
            last = (TABLE.right + 5, self.y(k + 0.5) + 4)  # its cell may be too narrow for it
            drawing.text(last, fine(row.values[-1]), 13, bold=True, room=44)
        with drawing.during(k, k):
            self._last_cell(k)

    def _blocks(self, row: _Row) -> list[tuple[int, int]]:
        """Each block's first cell, and the one after its last."""
        count = len(row.values)
        cells = np.linspace(0, count - 1, min(count, MOST_ACROSS)).round().astype(int).tolist()
        if count > MOST_APART:
            alike = groupby(cells, lambda w: (f"{row.values[w]:.9g}", _is_better(row, w)))
            cells = [next(block) for _, block in alike]
        return list(zip(cells, [*cells[1:], count], strict=True))

    def _box(self, k: int, first: int, end: int) -> Box:
        width = self.cell * (end - first)
        return Box(self.x(first - 0.5), self.y(k), max(width - 1, 0.5), self.height - 2)

    def _block(self, k: int, first: int, end: int) -> None:
        drawing = self.drawing
        row = self.rows[k]
        value = float(row.values[first])
        room = first * self.knapsack.step
        box = self._box(k, first, end)
        text = fine(value)
        with drawing.group(tip=f"In a room of {fine(room)}: {text}"):
            if _is_better(row, first):
                drawing.box(box, DUAL, 0.2 + 0.4 * value / self.rows[-1].values[-1], corner=0)
            else:
                drawing.box(box, IDLE, 0.15, corner=0)
            x, y = box.centre
            if 11 * ems(text) <= box.width:
                drawing.text((x, y + 4), text, 12, anchor="middle", room=box.width)
            elif 11 * ems(text) <= box.height and box.width > 9:
                drawing.text((x + 4, y), text, 11, anchor="middle", upright=False)
        drawing.rows.append({"item": row.item.name, "room": room, "worth": value})

    def _last_cell(self, k: int) -> None:
        """The recursion in numbers, for the whole room."""
        item, before, values, _ = self.rows[k]
        capacity = self.knapsack.capacity
        counts = np.arange(min(item.most, capacity // max(1, item.weight)) + 1)
        rests = capacity - counts * item.weight
        totals = counts * item.gain + before[rests]
        best = int(totals.argmax())
        first = max(0, min(best - 1, len(counts) - MOST_TRIES))
        tries = [
            f"{n} × {fine(item.gain)} + {fine(before[rests[n]])} = {fine(totals[n])}"
            for n in range(len(counts))[first:][:MOST_TRIES]
        ]
        tries = [words.replace(" ", "\N{NO-BREAK SPACE}") for words in tries]
        self.drawing.caption(
            f"This row allows {item.name} too. A cell tries each count of it, and fills the rest "
            f"of its room as the row above does. The last cell tries {'; '.join(tries)}, and "
            f"keeps {fine(values[-1])}."
            if k
            else f"The first row allows only {item.name}. Each cell takes as many as fit its room, "
            f"so the last holds {best} × {fine(item.gain)} = {fine(values[-1])}."
        )
        if k and self.rows[k - 1].values is before:
            self._outline(k, capacity, INK, 1.5)
            self._outline(k - 1, int(rests[best]), INK, 1.5)
            self._back(k, capacity, int(rests[best]), INK)
            step = self.knapsack.step
            room = f"{fine(capacity * step)} − {best} × {fine(item.weight * step)}"
            meaning = f"its best try leaves a room of {room} = {fine(rests[best] * step)}"
            key(self.drawing, (KEY, TABLE.y - 9), [("arrow", INK, meaning)])

    def _outline(self, k: int, room: int, colour: str, edge: float) -> None:
        first, end = next(block for block in self.blocks[k] if room < block[1])
        self.drawing.box(self._box(k, first, end), colour, 0, edge=edge, corner=0)

    def _back(self, k: int, room: int, rest: int, colour: str) -> None:
        """Along row k to the room that its item leaves, and up into the row above."""
        y = self.y(k) + self.height / 16
        start = (self.x(room), y)
        turn = (self.x(rest), y)
        if k:
            self.drawing.line([start, turn], colour, 2.5)
            self.drawing.arrow(turn, (turn[0], self.y(k) - self.height / 5 - 3), colour, 2.5)
        else:
            self.drawing.arrow(start, turn, colour, 2.5)

    def way_back(self, spare: int) -> None:
        """From the last cell up. The ``spare`` room is what the best filling leaves empty."""
        drawing = self.drawing
        for k, row in enumerate(self.rows):
            room = row.used + spare
            rest = room - row.item.taken * row.item.weight
            self._outline(k, room, NEW, 3)
            self._back(k, room, rest, NEW)
            # Of two fillings that are worth the same, pricing may have found either.
            tie = " (a tie)" if row.item.taken and not _is_better(row, room) else ""
            name = f"take {row.item.taken:,}{tie}"
            label = Box(0, self.y(k) + self.height / 16 - 6, 12 * ems(name) + 6, 12)
            if row.item.taken and self.height > 30:
                middle = (self.x(rest) + self.x(room) - label.width) / 2
                label = label._replace(x=min(middle, TABLE.right - label.width))
                drawing.blank(label)
                drawing.text((label.centre[0], label.y + 10), name, 12, anchor="middle")

    def best_filling(self, rows: Sequence[_Row]) -> None:
        """Under the table, the items of all rows end to end."""
        drawing = self.drawing
        strip = Box(self.x(0), TABLE.bottom + 5, self.x(self.knapsack.capacity) - self.x(0), 24)
        drawing.box(strip, IDLE, 0.15, corner=0)
        drawing.text((TABLE.x - 6, strip.y + 17), "the best filling", 13, anchor="end", bold=True)
        for item, _, _, used in rows:
            start = used - item.taken * item.weight
            pieces = [1] * item.taken if item.taken <= MOST_PIECES else [item.taken]
            for count in pieces:
                piece = Box(self.x(start), strip.y, self.cell * count * item.weight, strip.height)
                name = item.name if count == 1 else f"{count:,} × {item.name}"
                drawing.piece(piece, name, NEW)
                start += count * item.weight


def _is_better(row: _Row, room: int) -> bool:
    return bool(row.values[room] > row.before[room] * (1 + 1e-12))
