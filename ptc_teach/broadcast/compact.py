"""Model 6.1 of Müller-Bungart (2007): a variable for each placement, and for each order."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.clock import Clock

WHOLE = 1e-6


class Line(NamedTuple):
    """A row of the model, between two limits."""

    entries: list[tuple[int, float]]
    low: float
    high: float


class Found(NamedTuple):
    """Values of the variables, if any were found, and a bound: -inf if there can be none."""

    values: Floats | None
    bound: float


class Compact:
    """The model over some orders, by default all.

    Its variables are the ``pairs`` of a spot and a break, and then the orders. ``low`` and ``high``
    are their bounds, by which the heuristics fix them. The first lines are the breaks, and the
    next the clashes. With ``minima`` off, breaks may stay short. Building it and ``relax`` raise
    ``TimeoutError`` when the clock runs out.
    """

    def __init__(
        self,
        book: OrderBook,
        orders: Iterable[int] | None = None,
        minima: bool = True,
        clock: Clock | None = None,
    ) -> None:
        self.book = book
        self.orders = list(range(len(book.orders)) if orders is None else orders)
        self.clock = clock = clock or Clock()
        spots = [s for o in self.orders for s in book.spots_of[o]]
        self.pairs = [(s, b) for s in clock.timed(spots) for b in book.allowed[s]]
        self.accepts = {o: len(self.pairs) + k for k, o in enumerate(self.orders)}
        self.gains = np.array([0.0] * len(self.pairs) + [book.revenue[o] for o in self.orders])
        self.low, self.high = np.zeros(len(self.gains)), np.ones(len(self.gains))
        self.owner = np.array([book.order_of[s] for s, _ in self.pairs] + self.orders)
        limits = zip(book.shortest, book.longest, strict=True)
        self.lines = [Line([], least * minima or -math.inf, most) for least, most in limits]
        self.lines += [Line([], -math.inf, 1) for _ in book.clashes]
        self.place: dict[tuple[int, int], int] = {}
        for s in clock.timed(spots):
            somewhere = []
            for b in book.allowed[s]:
                j = self.place[s, b] = len(self.place)
                somewhere.append((j, 1.0))
                self.lines[b].entries.append((j, book.seconds[s]))
                for c in book.clashes_of.get((s, b), ()):
                    self.lines[len(book.breaks) + c].entries.append((j, 1))
            self.lines.append(Line([*somewhere, (self.accepts[book.order_of[s]], -1)], 0, 0))
        self.unit = _unit(book.revenue)
        self.duals = np.zeros(0)

    @cached_property
    def _lp(self) -> Any:
        lp = scip.new_lp("max")
        lp.addCols([[]] * len(self.gains), (self.gains / self.unit).tolist())
        return lp

    def relax(self) -> Found:
        """The LP within the bounds. It also sets ``duals``."""
        lp = self._lp
        for batch in self.clock.batches(self.lines[lp.nrows() :], 50):
            entries, lows, highs = zip(*batch, strict=True)
            lp.addRows(entries, [max(low, -lp.infinity()) for low in lows], highs)
        limits = zip(self.low.tolist(), self.high.tolist(), strict=True)
        for bounds in self.clock.batches(enumerate(limits)):
            for j, (low, high) in bounds:
                lp.chgBound(j, low, high)
        value = scip.solve_lp(lp, self.clock, dual=True)
        if not lp.isOptimal():
            if lp.getDualRay() is None:
                raise scip.SolverError.about("the LP of the order book")
            return Found(None, -math.inf)
        self.duals = np.array(lp.getDual()) * self.unit
        return Found(np.array(lp.getPrimal()), value * self.unit)

    def mip(
        self, clock: Clock, binary: Flags | None = None, light: bool = True
    ) -> tuple[Any, list[Any]]:
        """A SCIP model within the bounds, in which all variables are binary, or only these."""
        model = scip.new_model(light=light)
        whole = self.high >= 0 if binary is None else binary
        gains = self.gains / scip.objective_unit(self.gains[self.gains != 0])
        variables = [
            model.addVar(vtype="B" if is_whole else "C", lb=low, ub=high, obj=gain)
            for is_whole, low, high, gain in clock.timed(
                zip(whole, self.low, self.high, gains, strict=True)
            )
        ]
        for entries, low, high in clock.timed(self.lines):
            if entries or low > 0:
                row = quicksum(a * variables[j] for j, a in entries) <= high
                model.addCons(row if math.isinf(low) else low <= row)
        model.setMaximize()
        return model, variables

    def solve(
        self,
        clock: Clock,
        binary: Flags | None = None,
        start: Placed | None = None,
        light: bool = True,
    ) -> Found:
        """The MIP, or as much of it as the clock allows."""
        try:
            model, variables = self.mip(clock, binary, light)
        except TimeoutError:
            return Found(None, math.inf)
        if start is not None:
            solution = model.createSol()
            for s, b in start.items():
                model.setSolVal(solution, variables[self.place[s, b]], 1)
                model.setSolVal(solution, variables[self.accepts[self.book.order_of[s]]], 1)
            model.addSol(solution)
        if scip.optimize(model, clock) == "infeasible":
            return Found(None, -math.inf)
        values = np.array([model.getVal(v) for v in variables]) if model.getNSols() else None
        unit = scip.objective_unit(self.gains[self.gains != 0])
        return Found(values, scip.dual_bound(model) * unit)

    def fix(self, which: Flags | int, values: Floats | float) -> None:
        self.low[which] = self.high[which] = np.round(values)

    def placed(self, values: Floats) -> Placed:
        return dict(self.pairs[j] for j in np.flatnonzero(values[: len(self.pairs)] > 0.5))


def _unit(revenues: Sequence[float]) -> float:
    """For the LP: about the largest revenue, unless the smallest would then pass for 0."""
    largest = scip.unit_of(revenues)
    smallest = scip.unit_of([min((abs(v) for v in revenues if v), default=0.0)])
    return max(min(largest, smallest * 2**14), largest / 2**20)


def fractional(values: Floats) -> Flags:
    return np.asarray(np.abs(values - values.round()) > WHOLE)
