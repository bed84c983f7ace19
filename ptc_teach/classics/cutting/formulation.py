"""Cutting stock (Gilmore and Gomory, 1961): a column is one way to cut a roll."""

import copy
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ptc_teach.classics.cutting import arc_flow, cut_lists
from ptc_teach.colgen import knapsack
from ptc_teach.colgen.integer import Quantities
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.arrays import Floats, numbers
from ptc_teach.common.errors import InputError, whole
from ptc_teach.common.labels import in_one_order, names_of

SOURCE = "roll"
RULES = ("rows", "price", "most", "pattern", "check")  # what says which patterns there are
MOST_ORDERED = 10**12
MOST_ARCS = 200_000  # pieces in the patterns in use. Branching goes through them one by one


class CuttingStock:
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

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> model = CuttingStock([13, 30, 37, 44], [180, 350, 540, 110], roll=100)
    >>> round(ptc.ColumnGeneration(model).run().objective, 2)
    412.5
    """

    sense = "min"
    grain = 1.0
    words = Words(
        title="Cutting stock",
        objective="roll count",
        column="pattern",
        columns="patterns",
        row="width",
        source="stock",
        reference="roll share",
        unit="rolls per piece",
    )

    def __init__(
        self,
        widths: Any,
        demands: Any,
        roll: float,
        *,
        bounded: bool = False,
        patterns_per_step: int | None = None,
    ) -> None:
        widths, demands = in_one_order(widths=widths, demands=demands)
        self.labels = names_of(widths) or names_of(demands)
        sizes = numbers("widths", widths, 1)
        counts = numbers("demands", demands, 1)
        self.roll = float(numbers("roll", roll, 0))
        self.bounded = bounded
        if len(sizes) != len(counts):
            raise InputError(
                f"There are {len(sizes)} widths but {len(counts)} demands. Give one each."
            )
        self.widths: list[float] = sizes.tolist()
        self.demands = [
            whole(f"demands[{i}]", d, 0, MOST_ORDERED) for i, d in enumerate(counts.tolist())
        ]
        if impossible := [
            f"widths[{i}] is {w:g}, which does not fit a roll of {self.roll:g}. "
            "Give a width above 0 and no wider than the roll."
            for i, w in enumerate(self.widths)
            if not 0 < w <= self.roll * (1 + 1e-14)
        ]:
            raise InputError(*impossible)
        self.steps, self.capacity = knapsack.in_whole_steps(sizes, self.roll, "widths")
        twins = Counter(f"{w:.12g}" for w in self.widths)
        self.names = [
            f"{w:.12g}" + f" (#{i + 1})" * (twins[f"{w:.12g}"] > 1)
            for i, w in enumerate(self.widths)
        ]
        self.widest_first = sorted(range(len(sizes)), key=lambda i: -self.steps[i])
        self._unmerged: CuttingStock | None = None
        self.decisions: tuple[arc_flow.Decision, ...] = ()
        usual = 1 + len(sizes) // 8 if patterns_per_step is None else patterns_per_step
        self.patterns_per_step = whole("patterns_per_step", usual)

    def rows(self) -> list[Row]:
        ordered = zip(self.names, self.demands, self.widths, strict=True)
        rows = [Row(name, ">=", demand, "", width / self.roll) for name, demand, width in ordered]
        return rows + [decision.row for decision in self.decisions]

    def initial_columns(self) -> list[Column]:
        """For each width, a roll of nothing else."""
        return [self.pattern({i: self.most(i)}) for i in range(len(self.widths)) if self.most(i)]

    def price(self, duals: Floats) -> Iterator[Column]:
        """The pattern whose pieces are worth most at the duals: a knapsack."""
        prices = duals.tolist()
        if self.decisions:
            options = [lot for i in self.widest_first for lot in arc_flow.lots(self, i, prices)]
        else:
            options = [
                (i, n, width, n * prices[i]) for i, n, width, _ in self._lots if prices[i] > 0
            ]
        fillings = knapsack.best_fillings(options, self.capacity, self.patterns_per_step)
        return map(self.pattern, fillings)

    @cached_property
    def _lots(self) -> list[knapsack.Lot]:
        by_width = (knapsack.lots(i, self.most(i), self.steps[i], 0.0) for i in self.widest_first)
        return [lot for lots in by_width for lot in lots]

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """Farley's bound: divided by the best pattern's worth, the duals are feasible."""
        if any(column.cost != 1 for column in candidates):  # a subclass has costs of its own
            return None
        worth = 1 - min((column.reduced_cost or 0.0 for column in candidates), default=0.0)
        rhs = self.demands + [decision.row.rhs for decision in self.decisions]
        if self._has_own_rules:
            rhs = [row.rhs for row in self.rows()]
        return float(duals @ rhs) / max(1.0, worth)

    def first_duals(self) -> list[float]:
        return [width / self.roll for width in self.widths] + [0.0] * len(self.decisions)

    def most(self, i: int) -> int:
        fit = self.capacity // self.steps[i]
        return min(fit, self.demands[i]) if self.bounded else fit

    def pattern(self, pieces: Mapping[int, int]) -> Column:
        """The column with so many pieces of each width, by position."""
        data = tuple(sorted((i, n) for i, n in pieces.items() if n))
        return Column(
            1.0, data + arc_flow.entries(self, data) if self.decisions else data, SOURCE, data
        )

    # ----- branch-and-price

    @property
    def _has_own_rules(self) -> bool:
        """Whether a subclass allows other patterns. Merging widths, trimming a pattern and joining
        arcs into rolls could each break its rule, so a search then does none of them.
        """
        is_merged = self._unmerged is not None  # only a plain model ever is
        return not is_merged and bool(changed_members(self, CuttingStock, RULES))

    def root(self) -> Self:
        """Equal widths as one, so that the search need not tell them apart, and bounded."""
        if self._has_own_rules:
            return self
        orders = Counter[float]()
        for width, demand in zip(self.widths, self.demands, strict=True):
            orders[width] += demand
        merged = CuttingStock(list(orders), list(orders.values()), self.roll, bounded=True)
        return self._with(**vars(merged) | {"_unmerged": self})

    def branch(self, step: Step) -> list[tuple[str, Self]] | None:
        if self._has_own_rules:
            return None
        if sum(n for j in step.in_use for _, n in step.columns[j].data) > MOST_ARCS:
            return None
        decisions = arc_flow.split(self, step)
        # With billions of rolls, the LP's tolerance is more than a piece.
        if set(decisions) & set(self.decisions) or not (decisions or self._is_covered_by(step)):
            return None
        return [(d.row.name, self._with(decisions=(*self.decisions, d))) for d in decisions]

    def _is_covered_by(self, step: Step) -> bool:
        cut = Counter[int]()
        for column, rolls in self.whole(step):
            cut.update({i: count * rolls for i, count in column.data})
        return all(cut[i] >= demand for i, demand in enumerate(self.demands))

    def whole(self, step: Step) -> Quantities:
        return arc_flow.paths(self, step)

    def adopt(self, column: Column) -> Column | None:
        if self._has_own_rules:
            return column
        pieces = {i: min(n, self.most(i)) for i, n in column.data}
        return self.pattern(pieces) if any(pieces.values()) else None

    def residual(self, rhs: Sequence[float]) -> Self:
        return self._with(demands=[max(0, round(b)) for b in rhs])

    def quick_solution(self) -> Quantities | None:
        """First fit decreasing. It knows no rule of a subclass."""
        if self._has_own_rules:
            return None
        patterns = cut_lists.first_fit_decreasing(self.steps, self.demands, self.capacity)
        return tuple((self.pattern(pieces), rolls) for pieces, rolls in patterns)

    def table(self, quantities: Quantities) -> pd.DataFrame:
        """``pattern`` (a tuple of widths), ``rolls``, ``waste`` and, with labels, ``pieces``.

        No piece is cut in surplus, unless a subclass has rules of its own.
        """
        given = self._unmerged or self
        patterns = [(self._pieces(column), rolls) for column, rolls in quantities]
        if not self._has_own_rules:
            patterns = cut_lists.to_order(patterns, self.widths, given.widths, given.demands)
        return cut_lists.table(patterns, given.widths, self.roll, given.labels)

    def _pieces(self, column: Column) -> dict[int, int]:
        return {i: round(n) for i, n in column.entries if i < len(self.widths)}

    def _with(self, **changes: object) -> Self:
        other = copy.copy(self)
        vars(other).update(changes)
        vars(other).pop("_lots", None)
        return other

    # ----- for people

    def cuts(self, column: Column) -> tuple[float, ...]:
        pieces = self._pieces(column).items()
        return tuple(sorted((self.widths[i] for i, n in pieces for _ in range(n)), reverse=True))

    def describe(self, column: Column) -> str:
        pieces = self._pieces(column).items()
        parts = [f"{n} × {self.names[i]}" if n > 1 else self.names[i] for i, n in pieces]
        return " + ".join(parts) or "an uncut roll"

    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again; None for a node of a search."""
        given = {
            name: getattr(self, name)
            for name in ("widths", "demands", "roll", "bounded", "patterns_per_step")
        }
        return None if self.decisions else given

    def sources(self) -> dict[str, str]:
        return {SOURCE: f"pieces that add up to at most {self.roll:g}"}

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        return [
            Choice(name, "widths", -float(duals[i]), self.most(i))
            for i, name in enumerate(self.names)
        ]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        return self.pattern({self.names.index(name): count for name, count in picks.items()})

    def picks(self, column: Column) -> dict[str, int]:
        return {self.names[i]: n for i, n in self._pieces(column).items()}

    def check(self, column: Column) -> None:
        pieces = {i: a for i, a in column.entries if i < len(self.widths)}
        if column.cost != 1 or any(a < 0 or a % 1 for a in pieces.values()) or not pieces:
            raise InputError(
                "A pattern costs one roll, and has a whole number of pieces: one or more."
            )
        if np.dot([self.steps[i] for i in pieces], list(pieces.values())) > self.capacity:
            width = sum(self.widths[i] * a for i, a in pieces.items())
            raise InputError(f"These pieces add up to {width:g}, and the roll is {self.roll:g}.")
        for i, count in pieces.items():
            if count > self.most(i):
                raise InputError(f"Only {self.demands[i]} of {self.names[i]} are ordered.")
        if column.data != self.pattern({i: int(a) for i, a in pieces.items()}).data:
            raise InputError("Make the column with model.pattern({position: pieces}).")

    def parameters(self, row: int) -> dict[str, float]:
        return {"demand": self.demands[row]} if row < len(self.demands) else {"demand": 0}

    def changed(self, row: int, parameter: str, value: float) -> Self:
        demand = whole("The demand", value, least=0)
        demands = [demand if i == row else d for i, d in enumerate(self.demands)]
        return self._with(demands=demands, _unmerged=None)
