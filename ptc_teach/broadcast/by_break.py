"""Column generation by break: a column is a set of spots that fits one break.

Break b airs pattern p as far as z_bp says, and order o is accepted as far as y_o says::

    max  sum_o v_o y_o
    s.t. y_o - sum of z_bp over the patterns with s <= 0    each spot s of order o    dual pi_s
         sum_p z_bp <= 1                                    each break                dual sigma_b
         y_o <= 1                                           each order
         y, z >= 0
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from ptc_teach.broadcast.branching import RULES, Branching
from ptc_teach.broadcast.orders import OrderBook, Placed, checked
from ptc_teach.colgen import knapsack, scip
from ptc_teach.colgen.protocol import Choice, Column, Quantities, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, at_most

ACCEPTING = "accepting an order"


class ByBreak(Branching):
    """An order is accepted as far as patterns air each of its spots. Pricing a break is a knapsack
    with conflicts. The columns that accept orders are all there from the start.

    Parameters
    ----------
    book
        From ``load`` or ``generate``.

    Raises
    ------
    InputError
        For anything else, and for a break too long for the knapsack to count its seconds.

    Examples
    --------
    The relaxation bounds the best schedule's 2,250, and here more tightly than ``ByOrder``'s.

    >>> import ptc_teach as ptc
    >>> round(ptc.ColumnGeneration(ByBreak(ptc.broadcast.load("toy"))).run().objective)
    2370
    """

    sense = "max"
    words = Words("TV spots, by break", "revenue", "pattern", "patterns", "row", "break")

    def __init__(self, book: OrderBook) -> None:
        super().__init__(checked(book))
        self._has_minima = any(book.shortest)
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
        aired: Literal["=", "<="] = "=" if self._has_minima else "<="
        rows = [Row(f"airing {name}", aired, 0, "spots") for name in book.spots]
        rows += [
            Row(f"pattern for {name}", "=" if least else "<=", 1, "breaks")
            for name, least in zip(book.breaks, book.shortest, strict=True)
        ]
        return rows + self._order_rows()

    def initial_columns(self) -> list[Column]:
        """Each y_o, with a 1 in the rows of its spots and in its own."""
        book = self.book
        first_order = len(book.spots) + len(book.breaks)
        return [
            Column.of(book.revenue[o], dict.fromkeys([*spots, first_order + o], 1), ACCEPTING, o)
            for o, spots in enumerate(book.spots_of)
            if self._decided.get(o, True)
        ]

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each break, the pattern of the greatest reduced cost: sum_s pi_s - sigma_b."""
        prices = duals.tolist()
        for b, spots in enumerate(self._spots_in):
            if not self.book.shortest[b]:  # only a minimum calls for a spot that earns nothing
                spots = [s for s in spots if prices[s] > 0]
            if not self.is_root:
                spots = [s for s in spots if self._may_air(s, b)]
            pattern = self._best_pattern(b, spots, prices, to_beat=-math.inf)
            if pattern is not None:
                yield self.column(b, pattern)

    def _best_pattern(
        self, b: int, spots: list[int], prices: list[float], to_beat: float
    ) -> list[int] | None:
        """Branch and bound on the conflicts. None if no pattern is worth more than ``to_beat``."""
        scip.pricing_clock().check()
        # Relax the conflicts: max sum_s pi_s x_s   subject to   dmin_b <= sum_s l_s x_s <= dmax_b
        options = [(s, 1, self.book.seconds[s], prices[s]) for s in spots]
        fillings = knapsack.best_fillings(options, self._room[b], least=self.book.shortest[b])
        if not fillings:
            return None
        pattern = list(fillings[0])
        if sum(prices[s] for s in pattern) <= to_beat:
            return None
        rivals = self._rivals(b, set(pattern))
        if not rivals:
            return pattern
        # Of two rivals, at least one must go: try without each.
        best = None
        for dropped in sorted(rivals, key=prices.__getitem__)[:2]:
            others = [s for s in spots if s != dropped]
            better = self._best_pattern(b, others, prices, to_beat)
            if better is not None:
                best = better
                to_beat = sum(prices[s] for s in better)
        return best

    def _rivals(self, b: int, pattern: set[int]) -> set[int]:
        """The pattern's spots in the first conflict that it breaks; empty if it breaks none."""
        for clash in self._clashes[b]:
            rivals = clash & pattern
            if len(rivals) > 1:
                return rivals
        return set()

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """Lagrangian bound: orders pay for their spots, and each break airs its dearest pattern."""
        prices = duals.tolist()
        # sum_o max(0, v_o - sum_{s of o} pi_s) + sum_b max_p sum_{s in p} pi_s
        margins = [
            revenue - sum(prices[s] for s in spots)
            for revenue, spots in zip(self.book.revenue, self.book.spots_of, strict=True)
        ]
        # In the tree, an order that is accepted pays even at a loss, and one that is refused never.
        gains = [self._decided.get(o, margin > 0) * margin for o, margin in enumerate(margins)]
        aired = [s for column in candidates for s in column.data[1]]
        return float(sum(gains) + sum(prices[s] for s in aired))

    def column(self, position: int, spots: Iterable[int]) -> Column:
        """The pattern that airs these spots in a break.

        Parameters
        ----------
        position, spots
            The break and the spots, all by position, from 0.

        Returns
        -------
        Column
            Whether or not it keeps the rules: ``check`` tells.

        Examples
        --------
        >>> from ptc_teach import broadcast
        >>> model = ByBreak(broadcast.load("toy"))
        >>> model.describe(model.column(0, [2, 3]))
        'spot 3 + spot 4'
        """
        aired = tuple(sorted(spots))
        entries = dict.fromkeys(aired, -1)
        entries[len(self.book.spots) + position] = 1
        return Column.of(0, entries, self.book.breaks[position], (position, aired))

    def placed(self, quantities: Quantities) -> Placed:
        """The break of each spot, in a whole solution of the master.

        Its patterns may air a spot twice, or air one whose order is refused. Those are left out.
        """
        accepted = set()
        aired: Placed = {}
        for column, _ in quantities:
            if isinstance(column.data, tuple):
                b, spots = column.data
                aired.update(dict.fromkeys(spots, b))
            else:
                accepted.add(column.data)
        return {s: b for s, b in aired.items() if self.book.order_of[s] in accepted}

    def shares(self, step: Step) -> dict[tuple[int, int], float]:
        """How much of each spot the master airs in each break."""
        shares: dict[tuple[int, int], float] = {}
        for k in step.in_use:
            if isinstance(step.columns[k].data, tuple):  # a pattern
                b, spots = step.columns[k].data
                for s in spots:
                    shares[s, b] = shares.get((s, b), 0.0) + float(step.values[k])
        return shares

    # ----- branch-and-price

    @property
    def has_own_rules(self) -> bool:
        """Whether a subclass changes the rows or the columns, and so may overlook a decision."""
        return bool(changed_members(self, ByBreak, RULES))

    def acceptance(self, step: Step) -> Floats:
        """y_o: how far the master accepts each order."""
        accepted = np.zeros(len(self.book.orders))
        for k in step.in_use:
            if not isinstance(step.columns[k].data, tuple):
                accepted[step.columns[k].data] += step.values[k]
        return accepted

    def adopt(self, column: Column) -> Column | None:
        """The column, unless a decision forbids it. A pattern may go on without such spots."""
        if self.has_own_rules:
            return column
        if not isinstance(column.data, tuple):
            return column if self._decided.get(column.data, True) else None
        b, spots = column.data
        kept = [s for s in spots if self._may_air(s, b)]
        is_long_enough = sum(self.book.seconds[s] for s in kept) >= self.book.shortest[b]
        return self.column(b, kept) if is_long_enough else None

    def quantities(self, placed: Placed) -> Quantities:
        """A schedule as a whole solution of the master."""
        accepted = {self.book.order_of[s] for s in placed}
        columns = [y for y in self.initial_columns() if y.data in accepted]
        for b, spots in enumerate(self._spots_in):
            if aired := [s for s in spots if placed.get(s) == b]:
                columns.append(self.column(b, aired))
        return tuple((column, 1) for column in columns)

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
        b = self.book.breaks.index(source)
        spots = [s for s in self._spots_in[b] if self._may_air(s, b)]
        return [Choice(self._pick(s), "spots", float(duals[s])) for s in spots]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        b = self.book.breaks.index(source)
        return self.column(b, [s for s in self._spots_in[b] if picks.get(self._pick(s))])

    def picks(self, column: Column) -> dict[str, int]:
        return {self._pick(s): 1 for s in column.data[1]}

    def check(self, column: Column) -> None:
        if column.source == ACCEPTING and any(_same(column, y) for y in self.initial_columns()):
            return
        if not isinstance(column.data, tuple) or not _same(column, self.column(*column.data)):
            raise InputError("Make the column with model.column(position, spots).")
        book = self.book
        b = int(column.data[0])
        placed = dict.fromkeys(column.data[1], b)
        if objection := book.objection(placed):
            raise InputError(objection)
        self._check_decisions(placed)
        if book.load(placed)[b] < book.shortest[b]:
            raise InputError(f"{book.breaks[b]} must last at least {book.shortest[b]} s.")


def _same(one: Column, other: Column) -> bool:
    return (one.cost, one.entries) == (other.cost, other.entries)
