"""Whole quantities against the master's rows: the room that they leave, rounding, and repair."""

import math
from collections.abc import Sequence

import numpy as np

from ptc_teach.colgen.protocol import Column, Row
from ptc_teach.colgen.scip import ZERO


def smallest_entries(rows: Sequence[Row], columns: Sequence[Column]) -> list[float]:
    """For each row, the least that one column adds to it; 1 if none does."""
    smallest = [math.inf] * len(rows)
    for column in columns:
        for i, a in column.entries:
            if 0 < abs(a) < smallest[i]:
                smallest[i] = abs(a)
    return [size if size < math.inf else 1.0 for size in smallest]


class Room:
    """How far each row may still rise (``above``) and fall (``below``); negative if it is violated.

    Rounding error is forgiven, and is judged by the row's own numbers.
    """

    def __init__(self, rows: Sequence[Row], smallest: Sequence[float]) -> None:
        self.above = []
        self.below = []
        for row, entry in zip(rows, smallest, strict=True):
            noise = ZERO * min(1.0, entry, abs(row.rhs) or 1.0) + 1e-14 * abs(row.rhs)
            self.above.append(math.inf if row.sense == ">=" else noise + row.rhs)
            self.below.append(math.inf if row.sense == "<=" else noise - row.rhs)

    def take(self, column: Column, count: int) -> None:
        if not count:
            return
        for i, a in column.entries:
            self.above[i] -= a * count
            self.below[i] += a * count

    def taking(self, columns: Sequence[Column], counts: Sequence[int]) -> "Room":
        for column, count in zip(columns, counts, strict=True):
            self.take(column, count)
        return self

    def most(self, column: Column) -> float:
        """How many more of this column fit."""
        limits = (
            self.above[i] / a if a > 0 else self.below[i] / -a for i, a in column.entries if a
        )
        return min(limits, default=0.0)

    @property
    def holds(self) -> bool:
        return min(self.above + self.below, default=0) >= 0


def rounded(
    sign: int,
    rows: Sequence[Row],
    columns: Sequence[Column],
    values: Sequence[float],
    multiple: int = 1,
) -> list[int] | None:
    """Round down and fill the room left, as suits packing; failing that round up, for covering."""
    lots = np.array(values, dtype=float) / multiple
    smallest = smallest_entries(rows, columns)
    down = np.floor(lots + ZERO)  # 2.99999999 counts as 3
    strictly_down = np.floor(lots.clip(0))
    up = np.ceil(lots - ZERO)
    for guess in (down, strictly_down, up):
        counts = [int(n) * multiple for n in guess]
        room = Room(rows, smallest).taking(columns, counts)
        if room.holds:
            # First the columns that rounding took most from.
            order = sorted(range(len(lots)), key=lambda j: (guess[j] - lots[j], -columns[j].cost))
            for j in order:
                if sign * columns[j].cost > 0:
                    counts[j] += _fill(room, columns[j], multiple)
            return counts
    return None


def _fill(room: Room, column: Column, multiple: int) -> int:
    """Take as many more of the column as fit, and say how many: 0 if no row limits it."""
    most = room.most(column)
    if not multiple <= most < math.inf:
        return 0
    extra = int(most // multiple) * multiple
    room.take(column, extra)
    return extra


def repaired(
    rows: Sequence[Row], columns: Sequence[Column], found: Sequence[int], multiple: int
) -> list[int] | None:
    """SCIP's tolerance is relative, so it can miss a row of millions by one or two.

    Mend each such row with the columns that lose least. None if that breaks other rows.
    """
    counts = list(found)
    room = Room(rows, smallest_entries(rows, columns)).taking(columns, counts)
    if room.holds:
        return counts
    cheapest_first = sorted(range(len(columns)), key=lambda j: abs(columns[j].cost))
    for j in cheapest_first:
        for i, a in columns[j].entries:
            missing = min(room.above[i], room.below[i])
            if missing >= 0 or not a:
                continue
            lots = math.ceil(-missing / abs(a * multiple))
            is_too_full = room.above[i] < 0
            needs_fewer = is_too_full == (a > 0)
            change = -min(counts[j], lots * multiple) if needs_fewer else lots * multiple
            counts[j] += change
            room.take(columns[j], change)
    return counts if room.holds else None
