"""The ranges of the explorer's axes, which stay put while a run is stepped through."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ptc_teach.colgen.step import Step
from ptc_teach.views.kit.axes import Range
from ptc_teach.views.kit.chart_rows import ChartRows
from ptc_teach.views.kit.model_views import priced_at

CLOSED = 1e-9  # a gap
MOST_PENALTY = 5  # times the largest value that has no penalty


@dataclass(frozen=True)
class Scales:
    """The ranges of the axes. They come from steps made ahead of time, and only ever grow."""

    steps: int = 0
    columns: int = 0
    objective: Range = (math.inf, -math.inf)
    duals: Range = (0.0, 0.0)
    reduced_costs: Range = (0.0, 0.0)
    least_gap: float = 0.01
    most_gap: float = 1.0

    def covering(self, steps: Sequence[Step], chart_rows: ChartRows, open_ended: bool) -> "Scales":
        """Scales for these steps too. While more may come, they leave room to spare."""
        values: list[float] = []
        penalised: list[float] = []
        duals = [reference for reference in chart_rows.references if reference is not None]
        costs = []
        gaps = [self.least_gap, self.most_gap]
        for step in steps:
            if math.isfinite(step.bound):
                values.append(step.bound)
            if not step.solved:
                continue
            if not step.artificial:
                values.append(step.objective)
            elif not step.first_phase:
                penalised.append(step.objective)
            for seen in (step.dual_values, priced_at(step)):
                by_lane = chart_rows.mean(seen)
                duals += [by_lane.min(initial=0), by_lane.max(initial=0)]
            costs += [column.reduced_cost or 0.0 for column in step.candidates + step.new_columns]
            if CLOSED < step.gap < math.inf:
                gaps.append(step.gap)
        # A penalty may be so large that all else would shrink to a line. It then gets no room.
        real = [abs(value) for value in (*values, *self.objective) if math.isfinite(value)]
        most = MOST_PENALTY * max(real, default=0) or math.inf
        values += [value for value in penalised if abs(value) <= most]

        spare = 2 if open_ended else 1
        last = steps[-1]
        columns = len(last.columns) + len(last.new_columns)
        return Scales(
            steps=self.steps if last.number <= self.steps else last.number * spare,
            columns=self.columns if columns <= self.columns else columns * spare,
            objective=_widened(self.objective, values, open_ended),
            duals=_widened(self.duals, duals, open_ended),
            reduced_costs=_widened(self.reduced_costs, costs, open_ended),
            least_gap=10 ** math.floor(math.log10(min(gaps))),
            most_gap=10 ** math.ceil(math.log10(max(gaps))),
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
