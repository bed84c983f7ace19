"""Cutting from several stock lengths, each with its cost and perhaps a limited supply.

Pattern p is cut from the stock k(p), which costs c_k and of which there are u_k:

    min sum_p c_k(p) x_p   subject to   sum_p a_ip x_p >= d_i          with the dual pi_i,
                                        sum_{p: k(p) = k} x_p <= u_k   with the dual mu_k.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import pandas as pd

from ptc_teach.classics.cutting import arc_flow, greedy, layouts
from ptc_teach.classics.cutting.cut_list import MOST_ORDERED, CutList, Stock
from ptc_teach.classics.cutting.formulation import WORDS
from ptc_teach.classics.cutting.layouts import Layout
from ptc_teach.classics.naming import distinct
from ptc_teach.colgen import knapsack
from ptc_teach.colgen.integer import Quantities, common_step
from ptc_teach.colgen.protocol import Column, Row
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, amount, whole


class Limit(NamedTuple):
    """A row on the number of rolls of one stock: its supply, or a decision of the search."""

    stock: int
    row: Row


class MixedStock(CutList):
    """What ``cutting.load`` gives for several stocks, or for one with a cost or a limited supply.

    The objective is the cost or, if there are no costs, the total length. With one stock it is
    the number of rolls. ``stocks`` are ``(name, length, cost, available)``, and the other
    parameters are those of ``CuttingStock``.

    >>> import ptc_teach as ptc
    >>> ptc.solve(MixedStock([3, 4], [2, 2], [("short", 7), ("long", 10)])).objective
    14.0
    """

    sense = "min"
    has_own_rules = False

    def __init__(
        self,
        widths: Any,
        demands: Any,
        stocks: Sequence[Sequence[Any]],
        *,
        kerf: float = 0,
        labels: Sequence[str] | None = None,
        unit: str = "",
    ) -> None:
        super().__init__(widths, demands, _checked(stocks), kerf, labels, unit)
        self.stock_names = distinct([f"stock of {stock.length:.12g}" for stock in self.stocks])
        self.offsets = [self.capacity - capacity for capacity in self.capacities]
        self.grain = common_step(self.costs)
        self.words = replace(WORDS, objective=self.measure, unit=f"{self.measure} per piece")
        self.decisions: tuple[arc_flow.Decision, ...] = ()
        self.limits = tuple(
            Limit(k, Row(self.stock_names[k], "<=", stock.available, "supply"))
            for k, stock in enumerate(self.stocks)
            if stock.available is not None
        )
        self._unmerged: MixedStock | None = None

    # ----- column generation

    def rows(self) -> list[Row]:
        ordered = zip(self.names, self.demands, strict=True)
        rows = [Row(name, ">=", demand, "widths") for name, demand in ordered]
        rows += [decision.row for decision in self.decisions]
        return rows + [limit.row for limit in self.limits]

    def initial_columns(self) -> list[Column]:
        """For each width, the longest stock with nothing else on it."""
        return [self.pattern({i: self.most(i)}) for i in range(len(self.widths)) if self.most(i)]

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each stock, the patterns whose pieces are worth most at the duals: a knapsack."""
        prices = duals.tolist()
        wanted = [i for i in self.widest_first if prices[i] > 0 or self.decisions]
        count = 1 + len(self.widths) // (8 * len(self.stocks))
        for stock, offset in enumerate(self.offsets):
            # max sum_i pi_i a_i  subject to  sum_i w_i a_i <= W_k
            items = [lot for i in wanted for lot in arc_flow.lots(self, i, prices, offset)]
            for pieces in knapsack.best_fillings(items, self.capacities[stock], count):
                yield self.pattern(pieces, stock)

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """Farley's bound: scale the duals down until no pattern is worth more than it costs.

        No scale does that for a free stock. Its gain counts once for each roll that could be used.
        """
        scale = 1.0
        free_gains = [0.0] * len(self.stocks)
        for column in candidates:
            gain = -(column.reduced_cost or 0.0)
            if column.cost:
                scale = max(scale, 1 + gain / column.cost)
            else:
                free_gains[column.data[0]] = max(free_gains[column.data[0]], gain)
        value = float(duals @ [row.rhs for row in self.rows()])
        return (value - sum(free_gains) * sum(self.demands)) / scale

    def most(self, i: int) -> int:
        """How many pieces of this width a pattern may hold: no more than are ordered."""
        return min(self.capacity // self.steps[i], self.demands[i])

    def pattern(self, pieces: Mapping[int, int], stock: int | None = None) -> Column:
        """The column with so many pieces of each width, from this stock or else the longest."""
        if stock is None:
            stock = self.offsets.index(0)
        counts = tuple(sorted((i, count) for i, count in pieces.items() if count))
        in_decisions = arc_flow.entries(self, counts, self.offsets[stock]) if self.decisions else ()
        limits = enumerate(self.limits, start=len(self.widths) + len(self.decisions))
        in_limits = tuple((row, 1) for row, limit in limits if limit.stock == stock)
        entries = counts + in_decisions + in_limits
        return Column(self.costs[stock], entries, self.stock_names[stock], (stock, counts))

    # ----- branch-and-price

    def root(self) -> Self:
        """Equal widths as one, so that the search need not tell them apart."""
        merged = MixedStock(*self._by_width(), self.stocks, kerf=self.kerf)
        return self._with(**vars(merged) | {"_unmerged": self})

    def branch(self, step: Step) -> list[tuple[str, Self]] | None:
        """On the number of rolls of a stock, which settles the objective; then on arc flows."""
        for stock, rolls in enumerate(self._rolls(step)):
            if not arc_flow.is_whole(rolls):
                rows = arc_flow.up_and_down(f"rolls of {self.stock_names[stock]}", rolls)
                limits = [Limit(stock, row) for row in rows]
                if set(limits) & set(self.limits):  # the LP keeps it only within its tolerance
                    return None
                return [(new.row.name, self._with(limits=(*self.limits, new))) for new in limits]
        pieces = sum(count for j in step.in_use for _, count in step.columns[j].data[1])
        if pieces > arc_flow.MOST_ARCS:
            return None
        decisions = arc_flow.split_flows(self, self._flows(step))
        if not decisions:
            cut = [(column.data[1], count) for column, count in self.whole(step)]
            return [] if arc_flow.covers(self, cut) else None
        if set(decisions) & set(self.decisions):
            return None
        return [(new.row.name, self._with(decisions=(*self.decisions, new))) for new in decisions]

    def whole(self, step: Step) -> Quantities:
        network = arc_flow.Network(self.steps, self._flows(step))
        found = []
        for stock, rolls in enumerate(self._rolls(step)):
            for pieces, count in network.take_rolls(self.offsets[stock], round(rolls)):
                found.append((self.pattern(pieces, stock), count))
        return tuple(found)

    def _rolls(self, step: Step) -> list[float]:
        """How many rolls of each stock the master's solution cuts."""
        rolls = [0.0] * len(self.stocks)
        for j in step.in_use:
            rolls[step.columns[j].data[0]] += float(step.values[j])
        return rolls

    def _flows(self, step: Step) -> dict[arc_flow.Arc, float]:
        total: dict[arc_flow.Arc, float] = defaultdict(float)
        for j in step.in_use:
            stock, pieces = step.columns[j].data
            for arc in arc_flow.arcs(self, pieces, self.offsets[stock]):
                total[arc] += float(step.values[j])
        return total

    def adopt(self, column: Column) -> Column:
        stock, pieces = column.data
        return self.pattern({i: min(count, self.most(i)) for i, count in pieces}, stock)

    def residual(self, rhs: Sequence[float]) -> Self:
        demands = [max(0, round(left)) for left in rhs[: len(self.widths)]]
        supplies = zip(self.limits, rhs[len(self.widths) :], strict=True)
        limits = [Limit(stock, row._replace(rhs=round(left))) for (stock, row), left in supplies]
        stocks = list(self.stocks)
        for k, row in limits:
            stocks[k] = stocks[k]._replace(available=max(0, round(row.rhs)))
        return self._with(demands=demands, limits=tuple(limits), stocks=tuple(stocks))

    def quick_solution(self) -> Quantities | None:
        """First fit decreasing, unless it runs out of stock."""
        found = greedy.first_fit_decreasing(self)
        if found is None:
            return None
        return tuple((self.pattern(pieces, stock), rolls) for stock, pieces, rolls in found)

    # ----- solutions

    def layout(self, column: Column, rolls: int = 1) -> Layout:
        stock, pieces = column.data
        return Layout(stock, dict(pieces), rolls)

    def layouts(self, quantities: Quantities) -> list[Layout]:
        """The rolls to cut, with no piece in surplus."""
        found = [self.layout(column, rolls) for column, rolls in quantities]
        return layouts.to_order(found, self.widths, self._unmerged or self)

    def table(self, quantities: Quantities) -> pd.DataFrame:
        return layouts.table(self.layouts(quantities), self._unmerged or self)

    def describe(self, column: Column) -> str:
        stock, pieces, _ = self.layout(column)
        return f"{layouts.in_words(pieces, self.names)} from {self.stocks[stock].length:.12g}"

    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again; None for a node of a search."""
        if self.decisions or any(limit.row.group == "decisions" for limit in self.limits):
            return None
        given = {"widths": self.widths, "demands": self.demands, "stocks": self.stocks}
        return {**given, **self._given_options()}


def _checked(given: Sequence[Sequence[Any]]) -> list[Stock]:
    stocks = []
    for k, fields in enumerate(given):
        name, length, cost, available = Stock(*fields)
        length = amount(f"The length of stocks[{k}]", length, math.ulp(0))
        if cost is not None:
            cost = amount(f"The cost of stocks[{k}]", cost)
        if available is not None:
            available = whole(f"The supply of stocks[{k}]", available, 0, MOST_ORDERED)
        stocks.append(Stock(str(name), length, cost, available))
    if len({stock.cost is None for stock in stocks}) != 1:
        raise InputError("Give at least one stock, and a cost for each of them or for none.")
    return stocks
