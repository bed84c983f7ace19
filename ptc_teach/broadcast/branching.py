"""Branch-and-price for both decompositions: first on an order's y_o, then on a spot's x_sb.

Both are variables of the compact model. A decision on either only takes choices away from pricing,
which so stays a choice of cheapest breaks, or a knapsack.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from ptc_teach.broadcast.compact import WHOLE, fractional
from ptc_teach.broadcast.good_first import STEPS_PER_BREAK, choose_and_pack
from ptc_teach.broadcast.heuristics import first_fit
from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.broadcast.packing import Packing
from ptc_teach.broadcast.schedule import spot_table
from ptc_teach.colgen.nodes import Because
from ptc_teach.colgen.protocol import Quantities, Row
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError

RULES = ("rows", "initial_columns", "price", "bound", "column")
QUICK_SECONDS = 0.5


class Branching(ABC):
    """The decisions on the way to a node, and how to make the next."""

    def __init__(self, book: OrderBook) -> None:
        self.book = book
        self._decided: dict[int, bool] = {}  # by order: whether it is accepted
        self._narrowed: dict[int, list[int]] = {}  # by spot: the breaks that are left to it

    @property
    @abstractmethod
    def has_own_rules(self) -> bool: ...

    @abstractmethod
    def acceptance(self, step: Step) -> Floats: ...

    @abstractmethod
    def shares(self, step: Step) -> dict[tuple[int, int], float]: ...

    @abstractmethod
    def quantities(self, placed: Placed) -> Quantities: ...

    @abstractmethod
    def placed(self, quantities: Quantities) -> Placed: ...

    @property
    def is_root(self) -> bool:
        """Whether no decision has been made."""
        return not (self._decided or self._narrowed)

    def branch(self, step: Step) -> list[tuple[str, Self]] | None:
        """Two children, or none if the step is a schedule."""
        if self.has_own_rules:
            return None
        book = self.book
        accepted = self.acceptance(step)
        distance_from_whole = np.minimum(accepted, 1 - accepted)
        if distance_from_whole.max(initial=0) > WHOLE:
            # Of the orders that are split, take the one with most seconds at stake.
            is_split = distance_from_whole > WHOLE
            o = int((is_split * distance_from_whole * (1 + np.array(book.lengths))).argmax())
            share = f"share of {book.orders[o]} accepted"
            accept = Because.of(f"accept {book.orders[o]}", share, accepted[o])
            return [
                (accept, self._with_order(o, accepted=True)),
                (f"refuse {book.orders[o]}", self._with_order(o, accepted=False)),
            ]
        # All orders are whole. Take the longest spot that is split, and the break with most of it.
        homes = self._homes(step)
        split = [s for s, (share, _) in homes.items() if share < 1 - WHOLE]
        if not split:
            return []
        s = max(split, key=lambda s: (book.seconds[s], homes[s]))
        part, b = homes[s]
        others = [other for other in self._breaks_of(s) if other != b]
        there = f"{book.spots[s]} in {book.breaks[b]}"
        return [
            (Because.of(there, f"share of {there}", part), self._with_breaks(s, [b])),
            (f"{book.spots[s]} not in {book.breaks[b]}", self._with_breaks(s, others)),
        ]

    def whole(self, step: Step) -> Quantities:
        """The schedule of a step in which no order and no spot is split."""
        return self.quantities({s: b for s, (_, b) in self._homes(step).items()})

    def rounded(self, step: Step) -> Quantities | None:
        """Where the orders have just become whole, try to pack their spots by moves and swaps."""
        accepted = self.acceptance(step)
        if self._narrowed or fractional(accepted).any():
            return None
        packing = Packing(self.book, seed=1)
        are_placed = all(packing.accept(o) for o in np.flatnonzero(accepted > 0.5).tolist())
        if are_placed and packing.settle(STEPS_PER_BREAK * len(self.book.breaks), Clock()):
            return self.quantities(packing.placed)
        return None

    def quick_solution(self) -> Quantities | None:
        """A schedule for a search that was cut short, unless a subclass has other rules."""
        if self.has_own_rules:
            return None
        clock = Clock(QUICK_SECONDS)
        placed, _ = choose_and_pack(self.book, first_fit(self.book, clock), clock)
        loads = zip(self.book.load(placed), self.book.shortest, strict=True)
        return self.quantities(placed) if all(load >= least for load, least in loads) else None

    def table(self, quantities: Quantities) -> pd.DataFrame:
        """``break, spot, order, seconds``, for a whole solution of the master."""
        return spot_table(self.book, self.placed(quantities))

    def _homes(self, step: Step) -> dict[int, tuple[float, int]]:
        """For each spot of an accepted order: its greatest share x_sb, and that break."""
        is_accepted = self.acceptance(step) > 0.5
        homes: dict[int, tuple[float, int]] = {}
        for (s, b), share in self.shares(step).items():
            if is_accepted[self.book.order_of[s]]:
                homes[s] = max(homes.get(s, (0.0, b)), (share, b))
        return homes

    def _with_order(self, order: int, accepted: bool) -> Self:
        child = copy.copy(self)
        child._decided = self._decided | {order: accepted}
        return child

    def _with_breaks(self, spot: int, breaks: list[int]) -> Self:
        child = copy.copy(self)
        child._narrowed = self._narrowed | {spot: breaks}
        return child

    def _order_rows(self) -> list[Row]:
        """y_o <= 1, or y_o = 1 once the order is accepted. A refused one has no columns."""
        return [
            Row(f"selling {name}", "=" if self._decided.get(o) else "<=", 1, "orders")
            for o, name in enumerate(self.book.orders)
        ]

    def _breaks_of(self, spot: int) -> Sequence[int]:
        if not self._decided.get(self.book.order_of[spot], True):
            return ()
        return self._narrowed.get(spot, self.book.allowed[spot])

    def _may_air(self, spot: int, position: int) -> bool:
        return position in self._breaks_of(spot)

    def _check_decisions(self, placed: Placed) -> None:
        for s, b in placed.items():
            if not self._may_air(s, b):
                book = self.book
                raise InputError(f"A decision keeps {book.spots[s]} out of {book.breaks[b]}.")

    def _may_be_sold(self, order: int) -> bool:
        return all(self._breaks_of(s) for s in self.book.spots_of[order])
