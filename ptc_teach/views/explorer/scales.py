"""The ranges of the explorer's axes, which stay put while a run is stepped through."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ptc_teach.colgen.step import Step
from ptc_teach.views.kit.axes import Range
from ptc_teach.views.kit.chart_rows import ChartRows


@dataclass(frozen=True)
class Scales:
    """The ranges of the axes. They come from steps made ahead of time, and only ever grow."""

    steps: int = 0
    columns: int = 0
    objective: Range = (math.inf, -math.inf)
    duals: Range = (0.0, 0.0)
    reduced_costs: Range = (0.0, 0.0)
    least_gap: float = 0.01

    def covering(self, steps: Sequence[Step], chart_rows: ChartRows, open_ended: bool) -> "Scales":
        """Scales for these steps too. While more may come, they leave room to spare."""
        values: list[float] = []
        duals = [reference for reference in chart_rows.references if reference is not None]
        costs = []
        least_gap = self.least_gap
        for step in steps:
            if not step.solved:
                continue
            if not step.artificial:
                values += filter(math.isfinite, [step.objective, step.bound])
            by_lane = chart_rows.mean(step.dual_values)
            duals += [by_lane.min(initial=0), by_lane.max(initial=0)]
            costs += [column.reduced_cost or 0.0 for column in step.candidates + step.new_columns]
            if 1e-9 < step.gap < least_gap:
                least_gap = 10 ** math.floor(math.log10(step.gap))
        never_feasible = not (values or open_ended or math.isfinite(self.objective[0]))
        if never_feasible:
            values = [step.bound for step in steps if math.isfinite(step.bound)]

        spare = 2 if open_ended else 1
        last = steps[-1]
        columns = len(last.columns) + len(last.new_columns)
        return Scales(
            steps=self.steps if last.number <= self.steps else last.number * spare,
            columns=self.columns if columns <= self.columns else columns * spare,
            objective=_widened(self.objective, values, open_ended),
            duals=_widened(self.duals, duals, open_ended),
            reduced_costs=_widened(self.reduced_costs, costs, open_ended),
            least_gap=least_gap,
        )


def _widened(known: Range, values: Sequence[float], open_ended: bool) -> Range:
    """A range that holds the values too. The top, or a negative bottom, gets room as it moves."""
    low = min([known[0], *values])
    high = max([known[1], *values])
    room = (high - low) / 4 if open_ended else 0.0
    if low < min(0, known[0]):
        low -= room
    if high > known[1]:
        high += room
    return float(low), float(high)
