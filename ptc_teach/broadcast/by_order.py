"""Column generation by order: a column is one way to place all spots of one order."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ptc_teach.broadcast.compact import Compact
from ptc_teach.broadcast.orders import OrderBook, Placed, checked
from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError


class ByOrder:
    """The master shares out the breaks' seconds. Pricing an order is finding its bid price: the
    least that its spots cost at the duals.

    >>> import ptc_teach as ptc
    >>> round(ptc.ColumnGeneration(ByOrder(ptc.broadcast.load("toy"))).run().objective)
    2440
    """

    sense = "max"
    words = Words("TV spots, by order", "revenue", "placement", "placements", "row", "order")

    def __init__(self, book: OrderBook) -> None:
        self.book = checked(book)
        self._first_order = len(book.breaks) + len(book.clashes)
        short = [b for b, least in enumerate(book.shortest) if least]
        self._minimum = {b: self._first_order + len(book.orders) + k for k, b in enumerate(short)}
        self._impossible = {book.order_of[s] for s, own in enumerate(book.allowed) if not own}
        self._rhs = np.array([row.rhs for row in self.rows()])

    def rows(self) -> list[Row]:
        book = self.book
        rows = [
            Row(f"seconds of {name}", "<=", most, "breaks")
            for name, most in zip(book.breaks, book.longest, strict=True)
        ]
        rows += [
            Row(f"clash {c + 1} in {book.breaks[b]}", "<=", 1, "clashes")
            for c, (b, _) in enumerate(book.clashes)
        ]
        rows += [Row(f"selling {name}", "<=", 1, "orders") for name in book.orders]
        return rows + [
            Row(f"minimum of {book.breaks[b]}", ">=", book.shortest[b], "minima")
            for b in self._minimum
        ]

    def initial_columns(self) -> list[Column]:
        return []

    def price(self, duals: Floats) -> Iterator[Column]:
        """Each spot goes to its cheapest break. Only if they then collide is a MIP needed."""
        book = self.book
        prices = duals.tolist()
        clock = scip.pricing_clock()
        for o, spots in enumerate(book.spots_of):
            if o in self._impossible:
                continue
            placed = {
                s: min((self._cost(s, b, prices), b) for b in book.allowed[s])[1]
                for s in clock.timed(spots)
            }
            if book.objection(placed):
                alone = Compact(book, [o], minima=False, clock=clock)
                costs = [self._cost(s, b, prices) for s, b in alone.pairs]
                alone.gains = -np.array([*costs, 0.0]) * 1000 / scip.unit_of(costs)
                alone.fix(alone.accepts[o], 1)
                model, variables = alone.mip(clock)
                if not scip.solve_pricing(model):
                    self._impossible.add(o)
                    continue
                placed = alone.placed(np.array([model.getVal(v) for v in variables]))
            yield self.column(o, placed)

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """The rows at their duals, and each order's best reduced cost, for it is sold only once."""
        return float(duals @ self._rhs + sum(max(0.0, c.reduced_cost or 0.0) for c in candidates))

    def _entries(self, s: int, b: int) -> list[tuple[int, float]]:
        book = self.book
        seconds = [
            (row, float(book.seconds[s])) for row in (b, self._minimum.get(b)) if row is not None
        ]
        return seconds + [(len(book.breaks) + c, 1.0) for c in book.clashes_of.get((s, b), ())]

    def _cost(self, s: int, b: int, prices: Sequence[float]) -> float:
        return sum(prices[row] * a for row, a in self._entries(s, b))

    def column(self, order: int, placed: Placed) -> Column:
        """The column that puts an order's spots into these breaks, all by position."""
        totals = {self._first_order + order: 1.0}
        for row, a in (entry for s, b in placed.items() for entry in self._entries(s, b)):
            totals[row] = totals.get(row, 0.0) + a
        data = order, tuple(sorted(placed.items()))
        return Column.of(self.book.revenue[order], totals, self.book.orders[order], data)

    def shares(self, step: Step) -> dict[tuple[int, int], float]:
        """How much of each spot the master airs in each break."""
        shares: dict[tuple[int, int], float] = {}
        for k in step.in_use:
            for pair in step.columns[k].data[1]:
                shares[pair] = shares.get(pair, 0.0) + float(step.values[k])
        return shares

    # ----- for people

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that the orders were read from, which no export may replace."""
        return self.book.inputs

    def describe(self, column: Column) -> str:
        return ", ".join(self.picks(column))

    def sources(self) -> dict[str, str]:
        return dict.fromkeys(self.book.orders, "each of its spots in one break")

    def _pairs(self, source: str) -> dict[str, tuple[int, int]]:
        book = self.book
        spots = book.spots_of[book.orders.index(source)]
        return {self._pick(s, b): (s, b) for s in spots for b in book.allowed[s]}

    def _pick(self, s: int, b: int) -> str:
        return f"{self.book.spots[s]} in {self.book.breaks[b]}"

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        book = self.book
        prices = duals.tolist()
        pairs = self._pairs(source).items()
        return [
            Choice(name, f"{book.seconds[s]} s", -self._cost(s, b, prices))
            for name, (s, b) in pairs
        ]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        pairs = tuple(pair for name, pair in self._pairs(source).items() if picks.get(name))
        order = self.book.orders.index(source)
        return self.column(order, dict(pairs))._replace(data=(order, pairs))

    def picks(self, column: Column) -> dict[str, int]:
        return {self._pick(s, b): 1 for s, b in column.data[1]}

    def check(self, column: Column) -> None:
        if (
            not isinstance(column.data, tuple)
            or column[:2] != self.column(column.data[0], dict(column.data[1]))[:2]
        ):
            raise InputError("Make the column with model.column(order, placed).")
        order, pairs = column.data
        if sorted(s for s, _ in pairs) != self.book.spots_of[order]:
            raise InputError(f"Place each spot of {self.book.orders[order]} exactly once.")
        if objection := self.book.objection(dict(pairs)):
            raise InputError(objection)
