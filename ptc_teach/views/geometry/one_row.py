"""A Dantzig-Wolfe master with one linking row, over a block whose points can be listed.

max { c x : a x <= b, x in X }  becomes

    max   sum_q (c x_q) lambda_q
    s.t.  sum_q (a x_q) lambda_q <= b    [pi]
          sum_q lambda_q          = 1    [sigma]
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Row
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats


@dataclass(frozen=True)
class OneRow:
    """``points`` has a line for each point of X. The first of them must keep the linking row."""

    profits: Floats
    weights: Floats
    limit: float
    points: Floats
    sense = "max"

    def rows(self) -> list[Row]:
        return [Row("linking", "<=", self.limit), Row("convexity", "=", 1)]

    def initial_columns(self) -> list[Column]:
        return [self._column(self.points[0])]

    def price(self, duals: Floats) -> list[Column]:
        """max { (c - pi a) x : x in X }"""
        worth = self.points @ self.direction(duals[0])
        return [self._column(self.points[worth.argmax()])]

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        return self.lagrangian(float(duals[0]))

    def direction(self, dual: float) -> Floats:
        return self.profits - dual * self.weights

    def best_score(self, dual: float) -> float:
        """max { (c - pi a) x : x in X }"""
        return float((self.points @ self.direction(dual)).max())

    def lagrangian(self, dual: float) -> float:
        """L(pi) = pi b + max { (c - pi a) x : x in X }"""
        return dual * self.limit + self.best_score(dual)

    def steps(self, smoothing: float | None = None) -> list[Step]:
        return list(ColumnGeneration(self, smoothing=smoothing))

    def _column(self, point: Floats) -> Column:
        entries = [float(self.weights @ point), 1]
        return Column.of(float(self.profits @ point), entries, data=tuple(point.tolist()))
