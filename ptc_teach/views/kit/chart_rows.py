"""The master's rows as a chart shows them. Each bar or stripe of such a chart is a lane."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ptc_teach.colgen.extensions import describe, words_of
from ptc_teach.colgen.protocol import Column, Formulation, Row
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.views.kit.axes import Ticks
from ptc_teach.views.kit.drawable import short as short

MOST_ROWS = 160
MOST_NAMED = 26  # lanes, in a chart of full height
NOT_SHOWN = -1  # the lane of a row that has none


class ChartColumn(NamedTuple):
    """A column's description, the lanes that it touches, and its total in each."""

    label: str
    lanes: list[int]
    amounts: list[float]


class ChartRows:
    """Maps the master's rows to a chart's lanes: one a row or, if it is large, one a group.

    For each lane, ``members`` holds the positions of its rows, ``names`` its name, ``groups`` its
    group, and ``references`` the figure to compare its dual with, if there is one.
    """

    def __init__(self, formulation: Formulation, rows: Sequence[Row]) -> None:
        self.formulation = formulation
        self.rows = rows
        self.words = words_of(formulation)
        self.row_names = [str(row.name) for row in rows]  # a model may name its rows 1 or (1, 2)
        by_group: dict[str, list[int]] = {}
        for i, row in enumerate(rows):
            by_group.setdefault(str(row.group), []).append(i)

        self.summed = len(rows) > MOST_ROWS and 1 < len(by_group) <= MOST_ROWS
        self.note = ""
        if self.summed:
            self.members = list(by_group.values())
            self.names = tuple(by_group)
            self.note = f"{len(rows):,} rows are summarised by group: duals are means."
        else:
            order = [i for group in by_group.values() for i in group][:MOST_ROWS]
            self.members = [[i] for i in order]
            self.names = tuple(self.row_names[i] for i in order)
            if len(order) < len(rows):
                self.note = f"Only the top {MOST_ROWS} of {len(rows):,} rows are shown."
        self.groups = tuple(str(rows[positions[0]].group) for positions in self.members)

        self.lane_of = np.full(len(rows), NOT_SHOWN)
        for lane, positions in enumerate(self.members):
            self.lane_of[positions] = lane
        self._sizes = np.array([len(positions) for positions in self.members])
        self._lanes: list[int] = self.lane_of.tolist()
        # By a column's id. The column is kept too, so that no other can get that id.
        self._columns: dict[int, tuple[Column, ChartColumn]] = {}
        self._duals: WeakKeyDictionary[Step, list[float]] = WeakKeyDictionary()
        references = [math.nan if row.reference is None else row.reference for row in rows]
        self.references = [
            None if math.isnan(r) else short(r) for r in self.mean(np.array(references))
        ]

    def mean(self, by_row: Floats) -> Floats:
        """A figure for each lane, from one for each row."""
        if not len(by_row):
            return np.zeros(len(self.names))
        totals = np.bincount(self.lane_of + 1, by_row)[1:]  # the first is that of NOT_SHOWN
        means: Floats = totals / self._sizes
        return means

    def duals(self, step: Step) -> list[float]:
        if step not in self._duals:
            self._duals[step] = list(map(short, self.mean(step.dual_values).tolist()))
        return self._duals[step]

    def ticks(self, most: int) -> Ticks:
        """Where to label an axis of lanes: at each one if there is room, or else at each group."""
        groups = Counter(self.groups)
        if len(self.names) <= most or not 1 < len(groups) <= 2 * most:
            every = math.ceil(len(self.names) / most) or 1
            return tuple((lane + 0.5, name) for lane, name in enumerate(self.names))[::every]
        return tuple((self.groups.index(g) + size / 2, g) for g, size in groups.items())

    def column(self, column: Column) -> ChartColumn:
        if id(column) not in self._columns:
            totals: dict[int, float] = {}
            for i, coefficient in column.entries:
                lane = self._lanes[i]
                totals[lane] = totals.get(lane, 0) + coefficient
            totals.pop(NOT_SHOWN, None)
            label = describe(self.formulation, self.rows, column)
            drawn = ChartColumn(label, list(totals), list(map(short, totals.values())))
            self._columns[id(column)] = (column, drawn)
        return self._columns[id(column)][1]
