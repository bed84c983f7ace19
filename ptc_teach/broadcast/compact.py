"""Model 6.1 of Müller-Bungart (2007): a variable for each placement, and for each order.

Order o pays v_o if y_o = 1. Spot s lasts l_s, and is aired in break b if x_sb = 1::

    max  sum_o v_o y_o
    s.t. dmin_b <= sum_s l_s x_sb <= dmax_b     each break b
         sum_{s in C} x_sb <= 1                 each conflict C and break b: a *clash*
         sum_b x_sb = y_o                       each order o, and each of its spots s
         x, y binary
"""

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

    With ``minima`` off, breaks may stay short. Building it and ``relax`` raise ``TimeoutError``
    when the clock runs out.

    Attributes
    ----------
    pairs, place, accepts
        The variables are x for these pairs of a spot and a break, and then y. ``place`` gives a
        pair's variable, and ``accepts`` an order's.
    gains, owner, low, high
        By variable: its revenue, its order, and its bounds, by which the heuristics fix it.
    lines, duals
        The rows, in the order above; and their duals at the last ``relax``.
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
        self.clock = clock or Clock()
        spots = [s for o in self.orders for s in book.spots_of[o]]
        self.pairs = [(s, b) for s in self.clock.timed(spots) for b in book.allowed[s]]
        self.place: dict[tuple[int, int], int] = {}
        self.accepts = {o: len(self.pairs) + k for k, o in enumerate(self.orders)}
        self.owner = np.array([book.order_of[s] for s, _ in self.pairs] + self.orders)
        # max sum_o v_o y_o
        self.gains = np.array([0.0] * len(self.pairs) + [book.revenue[o] for o in self.orders])
        self.low = np.zeros(len(self.gains))
        self.high = np.ones(len(self.gains))
        self.lines = self._lines(spots, minima)
        self.unit = _unit(book.revenue)
        self.duals = np.zeros(0)

    def _lines(self, spots: list[int], minima: bool) -> list[Line]:
        """The rows, filled in variable by variable."""
        book = self.book
        # dmin_b <= sum_s l_s x_sb <= dmax_b
        breaks = [
            Line([], least if minima and least else -math.inf, most)
            for least, most in zip(book.shortest, book.longest, strict=True)
        ]
        # sum_{s in C} x_sb <= 1
        clashes = [Line([], -math.inf, 1) for _ in book.clashes]
        # sum_b x_sb - y_o = 0
        airings = []
        for s in self.clock.timed(spots):
            airing = Line([], 0, 0)
            for b in book.allowed[s]:
                x = len(self.place)
                self.place[s, b] = x
                breaks[b].entries.append((x, book.seconds[s]))
                for c in book.clashes_of.get((s, b), ()):
                    clashes[c].entries.append((x, 1))
                airing.entries.append((x, 1.0))
            y = self.accepts[book.order_of[s]]
            airing.entries.append((y, -1))
            airings.append(airing)
        return breaks + clashes + airings

    @cached_property
    def _lp(self) -> Any:
        lp = scip.new_lp("max")
        lp.addCols([[]] * len(self.gains), (self.gains / self.unit).tolist())
        return lp

    def relax(self) -> Found:
        """The LP within the bounds. It also sets ``duals``."""
        lp = self._lp
        new_lines = self.lines[lp.nrows() :]  # all at first, and later any cuts
        for batch in self.clock.batches(new_lines, 50):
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

    @property
    def _mip_unit(self) -> float:
        return scip.objective_unit(self.gains[self.gains != 0])

    def mip(
        self, clock: Clock, binary: Flags | None = None, light: bool = True
    ) -> tuple[Any, list[Any]]:
        """A SCIP model within the bounds, in which all variables are binary, or only these."""
        model = scip.new_model(light=light)
        if binary is None:
            binary = np.ones(len(self.gains), bool)
        gains = self.gains / self._mip_unit
        variables = []
        for is_binary, low, high, gain in clock.timed(
            zip(binary, self.low, self.high, gains, strict=True)
        ):
            kind = "B" if is_binary else "C"
            variables.append(model.addVar(vtype=kind, lb=low, ub=high, obj=gain))
        for entries, least, most in clock.timed(self.lines):
            if not entries and least <= 0:
                continue
            row = quicksum(a * variables[j] for j, a in entries) <= most
            model.addCons(row if math.isinf(least) else least <= row)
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
        return Found(values, scip.dual_bound(model) * self._mip_unit)

    def fix(self, which: Flags | int, values: Floats | float) -> None:
        """Hold these variables at these values, rounded."""
        self.low[which] = np.round(values)
        self.high[which] = self.low[which]

    def placed(self, values: Floats) -> Placed:
        """The break of each spot whose x is 1."""
        x = values[: len(self.pairs)]
        return dict(self.pairs[j] for j in np.flatnonzero(x > 0.5))


def _unit(revenues: Sequence[float]) -> float:
    """For the LP: about the largest revenue, unless the smallest would then pass for 0."""
    largest = scip.unit_of(revenues)
    smallest = scip.unit_of([min((abs(v) for v in revenues if v), default=0.0)])
    return max(min(largest, smallest * 2**14), largest / 2**20)


def fractional(values: Floats) -> Flags:
    return np.asarray(np.abs(values - values.round()) > WHOLE)
