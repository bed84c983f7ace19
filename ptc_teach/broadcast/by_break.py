"""Column generation by break: a column is a set of spots that fits one break."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Literal

from ptc_teach.broadcast.orders import OrderBook, checked
from ptc_teach.colgen import knapsack, scip
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, at_most

ACCEPTING = "accepting an order"


class ByBreak:
    """An order is accepted as far as patterns air each of its spots. Pricing a break is a knapsack
    with conflicts. The columns that accept orders are all there from the start.

    >>> import ptc_teach as ptc
    >>> round(ptc.ColumnGeneration(ByBreak(ptc.broadcast.load("toy"))).run().objective)
    2370
    """

    sense = "max"
    words = Words("TV spots, by break", "revenue", "pattern", "patterns", "row", "break")

    def __init__(self, book: OrderBook) -> None:
        self.book = checked(book)
        self._strict = any(book.shortest)
        self._spots_in = book.spots_in
        self._clashes: list[list[set[int]]] = [[] for _ in book.breaks]
        for b, spots in book.clashes:
            self._clashes[b].append(set(spots))
        # A knapsack counts the seconds one by one, up to what its spots can fill.
        offered = [sum(book.seconds[s] for s in spots) for spots in self._spots_in]
        self._room = [min(pair) for pair in zip(book.longest, offered, strict=True)]
        fix = "Use ByOrder, or a larger unit of time."
        at_most("The longest break", max(self._room, default=0), knapsack.MOST_STEPS, fix)

    def rows(self) -> list[Row]:
        """With minimum lengths, a break must air a pattern, and no spot may be aired as filler."""
        book = self.book
        aired: Literal["=", "<="] = "=" if self._strict else "<="
        rows = [Row(f"airing {name}", aired, 0, "spots") for name in book.spots]
        rows += [
            Row(f"pattern for {name}", "=" if least else "<=", 1, "breaks")
            for name, least in zip(book.breaks, book.shortest, strict=True)
        ]
        return rows + [Row(f"selling {name}", "<=", 1, "orders") for name in book.orders]

    def initial_columns(self) -> list[Column]:
        book = self.book
        first = len(self.book.spots) + len(self.book.breaks)
        return [
            Column.of(book.revenue[o], dict.fromkeys([*spots, first + o], 1), ACCEPTING, o)
            for o, spots in enumerate(book.spots_of)
        ]

    def price(self, duals: Floats) -> Iterator[Column]:
        prices = duals.tolist()
        for b, spots in enumerate(self._spots_in):
            worth_a_try = [s for s in spots if prices[s] > 0 or self.book.shortest[b]]
            if (best := self._best(b, worth_a_try, prices, -math.inf)) is not None:
                yield self.column(b, best)

    def _best(
        self, b: int, spots: list[int], prices: list[float], floor: float
    ) -> list[int] | None:
        """A knapsack's answer, if it passes the floor. If it has two rivals, try without each."""
        scip.pricing_clock().check()
        book = self.book
        options = [(s, 1, self.book.seconds[s], prices[s]) for s in spots]
        fillings = knapsack.best_fillings(options, self._room[b], least=book.shortest[b])
        if not fillings or sum(prices[s] for s in fillings[0]) <= floor:
            return None
        rivals = next(
            (both for c in self._clashes[b] if len(both := c & set(fillings[0])) > 1), None
        )
        if rivals is None:
            return list(fillings[0])
        best = None
        for dropped in sorted(rivals, key=prices.__getitem__)[:2]:
            if (
                found := self._best(b, [s for s in spots if s != dropped], prices, floor)
            ) is not None:
                best = found
                floor = sum(prices[s] for s in found)
        return best

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """Lagrangian bound: orders pay for their spots, and each break airs its dearest pattern."""
        book = self.book
        prices = duals.tolist()
        orders = zip(book.revenue, book.spots_of, strict=True)
        margins = sum(max(0.0, v - sum(prices[s] for s in spots)) for v, spots in orders)
        return float(margins + sum(prices[s] for column in candidates for s in column.data[1]))

    def column(self, position: int, spots: Iterable[int]) -> Column:
        """The pattern that airs these spots in a break, all by position."""
        aired = tuple(sorted(spots))
        entries = dict.fromkeys(aired, -1) | {len(self.book.spots) + position: 1}
        return Column.of(0, entries, self.book.breaks[position], (position, aired))

    def shares(self, step: Step) -> dict[tuple[int, int], float]:
        """How much of each spot the master airs in each break."""
        shares: dict[tuple[int, int], float] = {}
        for k in step.in_use:
            if isinstance(data := step.columns[k].data, tuple):
                for s in data[1]:
                    shares[s, data[0]] = shares.get((s, data[0]), 0.0) + float(step.values[k])
        return shares

    # ----- for people

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that the orders were read from, which no export may replace."""
        return self.book.inputs

    def describe(self, column: Column) -> str:
        if isinstance(column.data, int):
            return f"accept {self.book.orders[column.data]}"
        return " + ".join(self.book.spots[s] for s in column.data[1]) or "no spot"

    def sources(self) -> dict[str, str]:
        limits = zip(self.book.breaks, self.book.shortest, self.book.longest, strict=True)
        return {
            name: f"{least} to {most} s of spots, with no conflict" for name, least, most in limits
        }

    def _pick(self, s: int) -> str:
        return f"{self.book.spots[s]} ({self.book.seconds[s]} s)"

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        spots = self._spots_in[self.book.breaks.index(source)]
        return [Choice(self._pick(s), "spots", float(duals[s])) for s in spots]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        b = self.book.breaks.index(source)
        return self.column(b, [s for s in self._spots_in[b] if picks.get(self._pick(s))])

    def picks(self, column: Column) -> dict[str, int]:
        return {self._pick(s): 1 for s in column.data[1]}

    def check(self, column: Column) -> None:
        if column.source == ACCEPTING and column[:2] in (own[:2] for own in self.initial_columns()):
            return
        if not isinstance(column.data, tuple) or column[:2] != self.column(*column.data)[:2]:
            raise InputError("Make the column with model.column(position, spots).")
        book = self.book
        b = int(column.data[0])
        if objection := book.objection(placed := dict.fromkeys(column.data[1], b)):
            raise InputError(objection)
        if book.load(placed)[b] < book.shortest[b]:
            raise InputError(f"{book.breaks[b]} must last at least {book.shortest[b]} s.")
