"""What stays put while a run is stepped through: the rows on show, and the scales."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ptc_teach.colgen.extensions import describe, words_of
from ptc_teach.colgen.protocol import Column, Formulation, Row
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats

MOST_ROWS = 160
Range = tuple[float, float]


class ChartRows:
    """Maps the master's rows to a chart's lanes: one a row or, if it is large, one a group."""

    def __init__(self, formulation: Formulation, rows: Sequence[Row]) -> None:
        self.formulation = formulation
        self.rows = rows
        self.words = words_of(formulation)
        self.row_names = [str(row.name) for row in rows]  # a model may name its rows 1 or (1, 2)
        group_of = [str(row.group) for row in rows]
        groups = list(dict.fromkeys(group_of))
        self.summed = len(rows) > MOST_ROWS and 1 < len(groups) <= MOST_ROWS
        self.note = ""
        if self.summed:
            members = [[i for i, own in enumerate(group_of) if own == g] for g in groups]
            self.names = tuple(groups)
            self.groups = tuple(groups)
            self.note = f"{len(rows):,} rows are summarised by group: duals are means."
        else:
            place = {group: k for k, group in enumerate(groups)}
            order = sorted(range(len(rows)), key=lambda i: place[group_of[i]])[:MOST_ROWS]
            members = [[i] for i in order]
            self.names = tuple(self.row_names[i] for i in order)
            self.groups = tuple(group_of[i] for i in order)
            if len(order) < len(rows):
                self.note = f"Only the top {MOST_ROWS} of {len(rows):,} rows are shown."
        self.members = members
        self.lane_of = np.full(len(rows), -1)
        for lane, positions in enumerate(members):
            self.lane_of[positions] = lane
        self._sizes = np.array([len(positions) for positions in members])
        self._lanes: list[int] = self.lane_of.tolist()
        self._columns: dict[int, tuple[Column, str, list[int], list[float]]] = {}
        self._duals: WeakKeyDictionary[Step, list[float]] = WeakKeyDictionary()
        references = [math.nan if row.reference is None else row.reference for row in rows]
        self.references = [
            None if math.isnan(r) else short(r) for r in self.mean(np.array(references))
        ]

    def mean(self, by_row: Floats) -> Floats:
        """A figure for each lane, from one for each row."""
        if not len(by_row):
            return np.zeros(len(self.names))
        means: Floats = np.bincount(self.lane_of + 1, by_row)[1:] / self._sizes
        return means

    def duals(self, step: Step) -> list[float]:
        if step not in self._duals:
            self._duals[step] = list(map(short, self.mean(step.dual_values).tolist()))
        return self._duals[step]

    def ticks(self, most: int) -> tuple[tuple[float, str], ...]:
        """Where to label an axis of lanes: at each one if there is room, or else at each group."""
        groups = Counter(self.groups)
        if len(self.names) <= most or not 1 < len(groups) <= 2 * most:
            every = math.ceil(len(self.names) / most) or 1
            return tuple((lane + 0.5, name) for lane, name in enumerate(self.names))[::every]
        return tuple((self.groups.index(g) + size / 2, g) for g, size in groups.items())

    def column(self, column: Column) -> tuple[str, list[int], list[float]]:
        """A column's description, the lanes that it touches, and its total in each."""
        if id(column) not in self._columns:
            totals: dict[int, float] = {}
            for i, a in column.entries:
                totals[self._lanes[i]] = totals.get(self._lanes[i], 0) + a
            totals.pop(-1, None)
            label = describe(self.formulation, self.rows, column)
            self._columns[id(column)] = (
                column,
                label,
                list(totals),
                list(map(short, totals.values())),
            )
        return self._columns[id(column)][1:]


def as_seen(column: Column, step: Step) -> Column:
    """A column as a step's master has it: in a first phase, costs play no part."""
    return column._replace(cost=0.0) if step.first_phase else column


def reduced_cost(column: Column, step: Step) -> float:
    return as_seen(column, step).priced(step.dual_values.tolist()).reduced_cost or 0.0


@dataclass(frozen=True)
class Scales:
    """The ranges of the axes. They come from steps made ahead of time, and only ever grow."""

    steps: int = 0
    columns: int = 0
    objective: Range = (math.inf, -math.inf)
    duals: Range = (0.0, 0.0)
    reduced_costs: Range = (0.0, 0.0)
    least_gap: float = 0.01

    def covering(self, steps: Sequence[Step], lens: ChartRows, open_ended: bool) -> "Scales":
        """Scales for these steps too. While more may come, they leave room to spare."""
        solved = [step for step in steps if step.solved]
        values = [
            x
            for s in solved
            for x in (s.objective, s.bound)
            if math.isfinite(x) and not s.artificial
        ]
        if not (values or open_ended or math.isfinite(self.objective[0])):  # never feasible
            values = [step.bound for step in steps if math.isfinite(step.bound)]
        duals = [f(lens.mean(s.dual_values), initial=0) for s in solved for f in (np.min, np.max)]
        references = [reference for reference in lens.references if reference is not None]
        costs = [c.reduced_cost or 0.0 for s in solved for c in s.candidates + s.new_columns]
        gaps = [step.gap for step in solved if 1e-9 < step.gap < self.least_gap]
        spare = 2 if open_ended else 1
        last = steps[-1]
        columns = len(last.columns) + len(last.new_columns)
        return Scales(
            self.steps if last.number <= self.steps else last.number * spare,
            self.columns if columns <= self.columns else columns * spare,
            _widened(self.objective, values, spare),
            _widened(self.duals, [*duals, *references], spare),
            _widened(self.reduced_costs, costs, spare),
            10 ** math.floor(math.log10(min(gaps))) if gaps else self.least_gap,
        )


def _widened(known: Range, values: Sequence[float], spare: int) -> Range:
    low = min([known[0], *values])
    high = max([known[1], *values])
    room = (spare - 1) * (high - low) / 4
    low = low - room if low < min(0, known[0]) else low
    return float(low), float(high + room if high > known[1] else high)


def domain(known: Range) -> list[float]:
    """A range that an axis can use, even if it is empty or a single point."""
    low, high = known if known[0] <= known[1] else (0.0, 1.0)
    return [low, high if high > low else low + max(1.0, abs(low) / 10)]


def short(value: float) -> float:
    """A number with the digits that a chart needs, so that frames stay small."""
    return 0.0 if abs(value) < 1e-10 else float(f"{value:.9g}")
