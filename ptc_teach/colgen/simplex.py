"""One SCIP LP that keeps its basis. It takes numbers as they come, and raises no solver's error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import Entries
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock

TROUBLE = "numerical trouble"


class Answer(NamedTuple):
    """``status`` is "optimal", "infeasible", "unbounded" or "numerical trouble".

    The ``values`` of an unbounded LP are its ray. ``error`` is the largest relative error that a
    check found, or None if there was no check.
    """

    status: str
    objective: float = math.nan
    values: Floats = np.zeros(0)
    duals: Floats = np.zeros(0)
    error: float | None = None


class Simplex:
    """Columns are at least 0. ``sides`` is +1 for a row with <=, -1 for >=, and 0 for =."""

    def __init__(self, sign: int, sides: Floats, rhs: Floats) -> None:
        self.costs: list[float] = []
        self._sides = sides
        self._rhs = rhs
        self._lp = scip.new_lp("max" if sign > 0 else "min")
        self._lp.addRows([[] for _ in rhs], *self._limits(rhs))

    def add(self, costs: Sequence[float], entries: Sequence[Entries]) -> None:
        if len(costs):
            self._lp.addCols(entries, costs)
            self.costs += costs

    def set_costs(self, costs: Sequence[float]) -> None:
        for position, (old, new) in enumerate(zip(self.costs, costs, strict=True)):
            if new != old:
                self._lp.chgObj(position, new)
        self.costs = list(costs)

    def set_rhs(self, rhs: Floats) -> None:
        lower, upper = self._limits(rhs)
        for position in np.flatnonzero(rhs != self._rhs).tolist():
            self._lp.chgSide(position, lower[position], upper[position])
        self._rhs = rhs

    def solve(self, clock: Clock | None) -> Answer:
        """Raises ``TimeoutError`` if the clock runs out first."""
        lp = self._lp
        try:
            objective = scip.solve_lp(lp, clock)
        except scip.SolverError:
            return Answer(TROUBLE)
        if lp.isOptimal():
            return Answer("optimal", objective, np.array(lp.getPrimal()), np.array(lp.getDual()))
        if lp.getDualRay() is not None:
            return Answer("infeasible")
        if (ray := lp.getPrimalRay()) is not None:
            return Answer("unbounded", values=np.array(ray))
        return Answer(TROUBLE)

    def _limits(self, rhs: Floats) -> tuple[list[float], list[float]]:
        infinity = self._lp.infinity()
        lower = np.where(self._sides > 0, -infinity, rhs)
        upper = np.where(self._sides < 0, infinity, rhs)
        return lower.tolist(), upper.tolist()
