"""Cutting stock (Gilmore and Gomory, 1961): a column is one way to cut a roll.

Pattern p has a_ip pieces of the width w_i, and x_p rolls are cut so:

    min sum_p x_p   subject to   sum_p a_ip x_p >= d_i   for each width i, with the dual pi_i.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import pandas as pd

from ptc_teach.classics.cutting import arc_flow, greedy, layouts
from ptc_teach.classics.cutting.cut_list import CutList, Stock
from ptc_teach.classics.cutting.layouts import Layout
from ptc_teach.colgen import knapsack
from ptc_teach.colgen.integer import Quantities
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.arrays import Floats, numbers
from ptc_teach.common.errors import InputError, whole

SOURCE = "roll"
RULES = ("rows", "price", "most", "pattern", "check")  # what says which patterns there are
WORDS = Words(
    title="Cutting stock",
    objective="roll count",
    column="pattern",
    columns="patterns",
    row="width",
    source="stock",
    reference="roll share",
    unit="rolls per piece",
)


class CuttingStock(CutList):
    """Cut the pieces that are ordered from as few rolls as possible.

    Parameters
    ----------
    widths, demands
        So many pieces of each width. Widths may be decimal. With demands of 1 it is bin packing.
        Series are matched by their labels, which then name the ``pieces`` of a solution.
    roll
        The width of a roll.
    bounded
        Allow no more of a width in one pattern than is ordered, which tightens the relaxation.
    patterns_per_step
        One knapsack also gives the best pattern for each amount of waste. Offer so many of those a
        round; by default one, and one more for every eight widths.
    kerf
        What the saw takes away between two pieces.
    labels, stock, unit
        For reports: the pieces' names, the roll's name, and the unit of length.

    Raises
    ------
    InputError
        For a piece that is wider than the roll, and for widths with too many digits.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> model = CuttingStock([13, 30, 37, 44], [180, 350, 540, 110], roll=100)
    >>> round(ptc.ColumnGeneration(model).run().objective, 2)
    412.5
    >>> ptc.solve(model).objective
    413.0
    """

    sense = "min"
    grain = 1.0
    words = WORDS

    def __init__(
        self,
        widths: Any,
        demands: Any,
        roll: float,
        *,
        bounded: bool = False,
        patterns_per_step: int | None = None,
        kerf: float = 0,
        labels: Sequence[str] | None = None,
        stock: str = SOURCE,
        unit: str = "",
    ) -> None:
        only_stock = Stock(str(stock), float(numbers("roll", roll, 0)))
        super().__init__(widths, demands, [only_stock], kerf, labels, unit)
        if patterns_per_step is None:
            patterns_per_step = 1 + len(self.widths) // 8
        self.patterns_per_step = whole("patterns_per_step", patterns_per_step)
        self.bounded = bounded
        self.decisions: tuple[arc_flow.Decision, ...] = ()
        self._unmerged: CuttingStock | None = None

    # ----- column generation

    def rows(self) -> list[Row]:
        ordered = zip(self.names, self.demands, self._roll_shares(), strict=True)
        rows = [Row(name, ">=", demand, reference=share) for name, demand, share in ordered]
        return rows + [decision.row for decision in self.decisions]

    def initial_columns(self) -> list[Column]:
        """For each width, a roll of nothing else."""
        return [self.pattern({i: self.most(i)}) for i in range(len(self.widths)) if self.most(i)]

    def price(self, duals: Floats) -> Iterator[Column]:
        """The pattern whose pieces are worth most at the duals: a knapsack."""
        # max sum_i pi_i a_i  subject to  sum_i w_i a_i <= W.  The reduced cost is 1 less that.
        items = self._knapsack_items(duals.tolist())
        fillings = knapsack.best_fillings(items, self.capacity, self.patterns_per_step)
        return map(self.pattern, fillings)

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """Farley's bound: divided by the best pattern's worth, the duals are feasible."""
        if any(column.cost != 1 for column in candidates):  # a subclass has costs of its own
            return None
        # z >= sum_i pi_i d_i / max_p sum_i pi_i a_ip
        worth = 1 - min((column.reduced_cost or 0.0 for column in candidates), default=0.0)
        rhs = self.demands + [decision.row.rhs for decision in self.decisions]
        if self.has_own_rules:
            rhs = [row.rhs for row in self.rows()]
        return float(duals @ rhs) / max(1.0, worth)

    def first_duals(self) -> list[float]:
        return self._roll_shares() + [0.0] * len(self.decisions)

    def most(self, i: int) -> int:
        """How many pieces of this width a pattern may hold."""
        fit = self.capacity // self.steps[i]
        return min(fit, self.demands[i]) if self.bounded else fit

    def pattern(self, pieces: Mapping[int, int]) -> Column:
        """The column with so many pieces of each width, by position."""
        counts = tuple(sorted((i, count) for i, count in pieces.items() if count))
        in_decisions = arc_flow.entries(self, counts) if self.decisions else ()
        return Column(1.0, counts + in_decisions, SOURCE, counts)

    def _roll_shares(self) -> list[float]:
        return [(width + self.kerf) / (self.roll + self.kerf) for width in self.widths]

    def _knapsack_items(self, duals: list[float]) -> list[knapsack.Lot]:
        if self.decisions:
            return [lot for i in self.widest_first for lot in arc_flow.lots(self, i, duals)]
        return [(i, n, width, n * duals[i]) for i, n, width, _ in self._lots if duals[i] > 0]

    @cached_property
    def _lots(self) -> list[knapsack.Lot]:
        by_width = (knapsack.lots(i, self.most(i), self.steps[i], 0.0) for i in self.widest_first)
        return [lot for lots in by_width for lot in lots]

    # ----- branch-and-price

    @property
    def has_own_rules(self) -> bool:
        """Whether a subclass allows other patterns. Merging widths, trimming a pattern and joining
        arcs into rolls could each break its rule, so a search then does none of them.
        """
        is_merged = self._unmerged is not None  # only a plain model ever is
        return not is_merged and bool(changed_members(self, CuttingStock, RULES))

    def root(self) -> Self:
        """Equal widths as one, so that the search need not tell them apart, and bounded."""
        if self.has_own_rules:
            return self
        merged = CuttingStock(*self._by_width(), self.roll, bounded=True, kerf=self.kerf)
        return self._with(**vars(merged) | {"_unmerged": self})

    def branch(self, step: Step) -> list[tuple[str, Self]] | None:
        pieces = sum(sum(self._pieces(step.columns[j]).values()) for j in step.in_use)
        if self.has_own_rules or pieces > arc_flow.MOST_ARCS:
            return None
        decisions = arc_flow.split(self, step)
        if not decisions:
            rolls = [(column.data, count) for column, count in self.whole(step)]
            return [] if arc_flow.covers(self, rolls) else None
        if set(decisions) & set(self.decisions):  # the LP keeps it only within its tolerance
            return None
        return [(new.row.name, self._with(decisions=(*self.decisions, new))) for new in decisions]

    def whole(self, step: Step) -> Quantities:
        return arc_flow.paths(self, step)

    def adopt(self, column: Column) -> Column | None:
        if self.has_own_rules:
            return column
        pieces = {i: min(count, self.most(i)) for i, count in column.data}
        return self.pattern(pieces) if any(pieces.values()) else None

    def residual(self, rhs: Sequence[float]) -> Self:
        return self._with(demands=[max(0, round(left)) for left in rhs])

    def quick_solution(self) -> Quantities | None:
        """First fit decreasing. It knows no rule of a subclass."""
        found = None if self.has_own_rules else greedy.first_fit_decreasing(self)
        if found is None:
            return None
        return tuple((self.pattern(layout.pieces), layout.rolls) for layout in found)

    # ----- solutions

    def _pieces(self, column: Column) -> dict[int, int]:
        """A pattern's number of pieces of each width, by position."""
        return {i: round(count) for i, count in column.entries if i < len(self.widths)}

    def layout(self, column: Column, rolls: int = 1) -> Layout:
        return Layout(0, self._pieces(column), rolls)

    def layouts(self, quantities: Quantities) -> list[Layout]:
        """The rolls to cut, with no piece in surplus unless a subclass has rules of its own."""
        found = [self.layout(column, rolls) for column, rolls in quantities]
        if self.has_own_rules:
            return found
        return layouts.to_order(found, self.widths, self._unmerged or self)

    def table(self, quantities: Quantities) -> pd.DataFrame:
        """``pattern`` (a tuple of widths), ``rolls``, ``waste`` and, with labels, ``pieces``."""
        return layouts.table(self.layouts(quantities), self._unmerged or self)

    def cuts(self, column: Column) -> tuple[float, ...]:
        """A pattern's pieces one by one, as their widths."""
        pieces = self._pieces(column).items()
        return tuple(sorted((self.widths[i] for i, n in pieces for _ in range(n)), reverse=True))

    def describe(self, column: Column) -> str:
        return layouts.in_words(self._pieces(column), self.names)

    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again; None for a node of a search."""
        if self.decisions:
            return None
        name = self.stocks[0].name
        return {
            "widths": self.widths,
            "demands": self.demands,
            "roll": self.roll,
            "bounded": self.bounded,
            "patterns_per_step": self.patterns_per_step,
            **self._given_options(),
            **({} if name == SOURCE else {"stock": name}),
        }

    # ----- the explorer: a student builds a pattern, or changes a demand

    def sources(self) -> dict[str, str]:
        between = f", with {self.kerf:g} between them" if self.kerf else ""
        return {SOURCE: f"pieces that add up to at most {self.roll:g}{between}"}

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        names = enumerate(self.names)
        return [Choice(name, "widths", -float(duals[i]), self.most(i)) for i, name in names]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        return self.pattern({self.names.index(name): count for name, count in picks.items()})

    def picks(self, column: Column) -> dict[str, int]:
        return {self.names[i]: count for i, count in self._pieces(column).items()}

    def check(self, column: Column) -> None:
        counts = [count for i, count in column.entries if i < len(self.widths)]
        if column.cost != 1 or not counts or any(count < 0 or count % 1 for count in counts):
            raise InputError(
                "A pattern costs one roll, and holds at least one piece. Its counts are integers."
            )
        pieces = self._pieces(column)
        if sum(self.steps[i] * count for i, count in pieces.items()) > self.capacity:
            width = sum((self.widths[i] + self.kerf) * n for i, n in pieces.items()) - self.kerf
            raise InputError(f"These pieces add up to {width:g}, and the roll is {self.roll:g}.")
        for i, count in pieces.items():
            if count > self.most(i):
                raise InputError(f"Only {self.demands[i]} of {self.names[i]} are ordered.")
        if column.data != self.pattern(pieces).data:
            raise InputError("Make the column with model.pattern({position: pieces}).")

    def parameters(self, row: int) -> dict[str, float]:
        return {"demand": self.demands[row] if row < len(self.demands) else 0}

    def changed(self, row: int, parameter: str, value: float) -> Self:
        demand = whole("The demand", value, least=0)
        demands = [demand if i == row else old for i, old in enumerate(self.demands)]
        return self._with(demands=demands, _unmerged=None)
