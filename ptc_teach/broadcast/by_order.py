"""Column generation by order: a column is one way to place all spots of one order.

Placement t of order o airs a_bt seconds in break b, and e_ct spots of clash c::

    max  sum_ot v_o w_ot
    s.t. sum_ot a_bt w_ot <= dmax_b     each break      dual lambda_b
         sum_ot e_ct w_ot <= 1          each clash      dual gamma_c
         sum_t w_ot <= 1                each order      dual sigma_o
         sum_ot a_bt w_ot >= dmin_b     each minimum    dual nu_b, which is at most 0
         w >= 0
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ptc_teach.broadcast.branching import RULES, Branching
from ptc_teach.broadcast.compact import Compact
from ptc_teach.broadcast.orders import OrderBook, Placed, checked
from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import Choice, Column, Quantities, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError


class ByOrder(Branching):
    """The master shares out the breaks' seconds. Pricing an order is finding its bid price: the
    least that its spots cost at the duals.

    Parameters
    ----------
    book
        From ``load`` or ``generate``.

    Raises
    ------
    InputError
        For anything else.

    Examples
    --------
    The relaxation bounds the best schedule's 2,250.

    >>> import ptc_teach as ptc
    >>> round(ptc.ColumnGeneration(ByOrder(ptc.broadcast.load("toy"))).run().objective)
    2440
    """

    sense = "max"
    words = Words("TV spots, by order", "revenue", "placement", "placements", "row", "order")

    def __init__(self, book: OrderBook) -> None:
        super().__init__(checked(book))
        # Where the rows of each kind start, and the row of each break that has a minimum.
        self._first_clash = len(book.breaks)
        self._first_order = self._first_clash + len(book.clashes)
        first_minimum = self._first_order + len(book.orders)
        with_minimum = [b for b, least in enumerate(book.shortest) if least]
        self._minimum = {b: row for row, b in enumerate(with_minimum, start=first_minimum)}
        self._impossible: set[int] = set()  # the orders that do not fit even into empty breaks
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
        rows += self._order_rows()
        return rows + [
            Row(f"minimum of {book.breaks[b]}", ">=", book.shortest[b], "minima")
            for b in self._minimum
        ]

    def initial_columns(self) -> list[Column]:
        return []

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each order, the placement of the greatest reduced cost: v_o - sigma_o - its cost."""
        prices = duals.tolist()
        for o in range(len(self.book.orders)):
            if o in self._impossible or not self._may_be_sold(o):
                continue
            placed = self._each_in_its_cheapest_break(o, prices)
            if self.book.objection(placed):  # the order's own spots collide
                placed = self._cheapest_together(o, prices)
            if placed:
                yield self.column(o, placed)
            else:
                self._impossible = self._impossible | {o}  # a new set: a parent has the old one

    def _each_in_its_cheapest_break(self, order: int, prices: Sequence[float]) -> Placed:
        placed = {}
        for s in scip.pricing_clock().timed(self.book.spots_of[order]):
            _, placed[s] = min((self._cost(s, b, prices), b) for b in self._breaks_of(s))
        return placed

    def _cheapest_together(self, order: int, prices: Sequence[float]) -> Placed:
        """min sum_sb cost_sb x_sb in the compact model of this order alone, with y_o = 1.

        It is empty if the order's spots do not fit together.
        """
        clock = scip.pricing_clock()
        alone = Compact(self.book, [order], minima=False, clock=clock)
        costs = [self._cost(s, b, prices) for s, b in alone.pairs]
        alone.gains = -np.array([*costs, 0.0]) * 1000 / scip.unit_of(costs)  # a size for SCIP
        alone.fix(alone.accepts[order], 1)
        for (s, b), x in alone.place.items():
            if not self._may_air(s, b):
                alone.fix(x, 0)
        model, variables = alone.mip(clock)
        if not scip.solve_pricing(model):
            return {}
        return alone.placed(np.array([model.getVal(variable) for variable in variables]))

    def _cost(self, s: int, b: int, prices: Sequence[float]) -> float:
        """cost_sb = (lambda_b + nu_b) l_s + the sum of gamma_c over the spot's clashes in b."""
        return sum(prices[row] * a for row, a in self._entries(s, b))

    def _entries(self, s: int, b: int) -> list[tuple[int, float]]:
        """What a spot in a break adds to the master's rows."""
        seconds = float(self.book.seconds[s])
        entries = [(b, seconds)]
        if b in self._minimum:
            entries.append((self._minimum[b], seconds))
        for c in self.book.clashes_of.get((s, b), ()):
            entries.append((self._first_clash + c, 1.0))
        return entries

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """The rows at their duals, and each order's best reduced cost, for it is sold only once."""
        gains = sum(max(0.0, column.reduced_cost or 0.0) for column in candidates)
        return float(duals @ self._rhs + gains)

    def column(self, order: int, placed: Placed) -> Column:
        """The column that puts an order's spots into these breaks.

        Parameters
        ----------
        order, placed
            The order, and a mapping from each of its spots to a break: all by position, from 0.

        Returns
        -------
        Column
            Whether or not it keeps the rules: ``check`` tells.

        Examples
        --------
        >>> from ptc_teach import broadcast
        >>> model = ByOrder(broadcast.load("toy"))
        >>> model.describe(model.column(1, {3: 1, 4: 0}))
        'spot 4 in break 2, spot 5 in break 1'
        """
        totals = {self._first_order + order: 1.0}
        for s, b in placed.items():
            for row, a in self._entries(s, b):
                totals[row] = totals.get(row, 0.0) + a
        data = order, tuple(sorted(placed.items()))
        return Column.of(self.book.revenue[order], totals, self.book.orders[order], data)

    def placed(self, quantities: Quantities) -> Placed:
        """The break of each spot, in a whole solution of the master."""
        placed: Placed = {}
        for column, _ in quantities:
            _, pairs = column.data
            placed.update(pairs)
        return placed

    def shares(self, step: Step) -> dict[tuple[int, int], float]:
        """How much of each spot the master airs in each break."""
        shares: dict[tuple[int, int], float] = {}
        for k in step.in_use:
            _, pairs = step.columns[k].data
            for pair in pairs:
                shares[pair] = shares.get(pair, 0.0) + float(step.values[k])
        return shares

    # ----- branch-and-price

    @property
    def has_own_rules(self) -> bool:
        """Whether a subclass changes the rows or the columns, and so may overlook a decision."""
        return bool(changed_members(self, ByOrder, RULES))

    def acceptance(self, step: Step) -> Floats:
        """y_o = sum_t w_ot: how far the master accepts each order."""
        accepted = np.zeros(len(self.book.orders))
        for k in step.in_use:
            accepted[step.columns[k].data[0]] += step.values[k]
        return accepted

    def adopt(self, column: Column) -> Column | None:
        """The column, unless a decision forbids it."""
        if self.has_own_rules:
            return column
        _, pairs = column.data
        return column if all(self._may_air(s, b) for s, b in pairs) else None

    def quantities(self, placed: Placed) -> Quantities:
        """A schedule as a whole solution of the master."""
        book = self.book
        accepted = sorted({book.order_of[s] for s in placed})
        return tuple(
            (self.column(o, {s: placed[s] for s in book.spots_of[o]}), 1) for o in accepted
        )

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
        return {self._pick(s, b): (s, b) for s in spots for b in self._breaks_of(s)}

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
        if not self._is_as_its_data_say(column):
            raise InputError("Make the column with model.column(order, placed).")
        order, pairs = column.data
        if sorted(s for s, _ in pairs) != self.book.spots_of[order]:
            raise InputError(f"Place each spot of {self.book.orders[order]} exactly once.")
        if objection := self.book.objection(dict(pairs)):
            raise InputError(objection)
        self._check_decisions(dict(pairs))

    def _is_as_its_data_say(self, column: Column) -> bool:
        if not isinstance(column.data, tuple):
            return False
        made = self.column(column.data[0], dict(column.data[1]))
        return (column.cost, column.entries) == (made.cost, made.entries)
