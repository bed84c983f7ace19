"""A cutting plan, and its report in a joiner's words."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ptc_teach.classics.cutting import greedy
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.cutting.layouts import Layout, in_words, offcut
from ptc_teach.classics.cutting.mixed_stock import MixedStock
from ptc_teach.classics.naming import measured, with_unit
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, Section, counted, figure
from ptc_teach.contract.results import Result

MOST_STOCKS_NAMED = 4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CuttingPlan(Result):
    """How to cut each stock length.

    Attributes
    ----------
    model, layouts, value
        The cut list; each way to cut a length, with how often it is used; and the objective.
    tables
        ``layouts`` (``layout, stock, length, times, pieces, offcut``); ``cuts``, with a row for
        each piece of each layout; and ``usage``, with a row for each stock.
    """

    title = "Cutting plan"
    model: CuttingStock | MixedStock
    layouts: tuple[Layout, ...]
    value: float

    @property
    def objective(self) -> float:
        return self.value

    @property
    def measure(self) -> str:
        has_own_costs = self.model.has_own_rules and self.found and self.value != self._rolls
        return "cost" if has_own_costs else self.model.measure

    def _shown(self, value: float) -> str:
        return super()._shown(value) if self.measure == "cost" else figure(value)

    @property
    def sense(self) -> str:
        return "min"

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"layouts": self._layouts(), "cuts": self._cuts(), "usage": self._usage()}

    @cached_property
    def piece_names(self) -> list[str]:
        """The pieces' names or, if they have none, their lengths."""
        return self.model.piece_names if self.model.labels else self.model.names

    @cached_property
    def _used(self) -> Counter[int]:
        """How many lengths of each stock are cut."""
        used = Counter[int]()
        for layout in self.layouts:
            used[layout.stock] += layout.rolls
        return used

    @property
    def _rolls(self) -> int:
        return self._used.total()

    def _layouts(self) -> pd.DataFrame:
        lines = []
        for number, layout in enumerate(self.layouts, start=1):
            stock = self.model.stocks[layout.stock]
            pieces = in_words(layout.pieces, self.piece_names)
            left = offcut(layout, self.model)
            lines.append((number, stock.name, stock.length, layout.rolls, pieces, left))
        columns = ["layout", "stock", "length", "times", "pieces", "offcut"]
        return pd.DataFrame(lines, columns=columns)

    def _cuts(self) -> pd.DataFrame:
        lines = [
            (number, self.piece_names[i], self.model.widths[i], count, count * layout.rolls)
            for number, layout in enumerate(self.layouts, start=1)
            for i, count in layout.pieces.items()
        ]
        return pd.DataFrame(lines, columns=["layout", "piece", "length", "from each", "in all"])

    def _usage(self) -> pd.DataFrame:
        usage = pd.DataFrame(self.model.stocks, columns=["stock", "length", "cost", "available"])
        usage.insert(2, "used", [self._used[k] for k in range(len(usage))])
        usage["cost"] = (usage["cost"].astype(float) * usage["used"]).round(9)
        usage["available"] = usage["available"].astype(float)
        return usage[["stock", "length", "used", "available", "cost"]].dropna(axis=1, how="all")

    # ----- the report

    def decision(self) -> str:
        model = self.model
        if not self.layouts:
            return "Nothing is ordered, so nothing is cut."
        ways = counted(len(self.layouts), "way", "different ways")
        them = "it" if self._rolls == 1 else "them"
        sentences = [f"Take {self._what_to_take()}, and cut {them} in {ways}."]
        if model.stocks[0].cost is not None:
            sentences.append(f"That costs {figure(self._usage()['cost'].sum())}.")
        cuts = self._cuts()
        taken = math.fsum(model.stocks[k].length * count for k, count in self._used.items())
        lost = max(0.0, 1 - math.fsum(cuts["length"] * cuts["in all"]) / taken)
        sawdust = " and sawdust" if model.kerf else ""
        sentences.append(
            f"You get {counted(int(cuts['in all'].sum()), 'piece', 'pieces')}, "
            f"and {100 * lost:.1f} % of the stock is left as offcuts{sawdust}."
        )
        return " ".join(sentences)

    def _what_to_take(self) -> str:
        if len(self._used) > MOST_STOCKS_NAMED:
            return f"{self._rolls:,} lengths of {len(self._used)} different stocks"
        parts = []
        for k, count in self._used.items():
            stock = self.model.stocks[k]
            lengths = counted(count, "length", "lengths")
            parts.append(f"{lengths} of {measured(stock.length, self.model.unit)} ({stock.name})")
        return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))

    def sections(self) -> list[Section]:
        how = "Each layout is one way to cut a length, and 'times' says how many to cut that way."
        if self.model.kerf:
            how += f" Every cut takes {measured(self.model.kerf, self.model.unit)}."
        sections = [Section("layouts", "How to cut", self._with_units(self._layouts()), how)]
        if isinstance(self.model, MixedStock):
            sections.insert(0, Section("usage", "What to take", self._with_units(self._usage())))
        return sections

    def details(self, clock: Clock) -> list[Section]:
        how = "For the saw: the pieces from each length of a layout, and from all of them together."
        return [Section("cuts", "Every cut", self._with_units(self._cuts()), how)]

    def _with_units(self, table: pd.DataFrame) -> pd.DataFrame:
        headers = {name: with_unit(name, self.model.unit) for name in ("length", "offcut")}
        return table.rename(columns=headers)

    def comparison(self, clock: Clock) -> Comparison | None:
        """Against the two rules by which a cut list is worked through by hand."""
        model = self.model
        if model.has_own_rules:  # which neither rule would keep
            return None
        first_fit = greedy.first_fit_decreasing(model)
        how = "First fit decreasing: from each length, cut the longest piece left that still fits."
        if len(model.stocks) > 1:
            how += " Each time, take the stock that gives the most for its cost or its length."
        value = math.nan if first_fit is None else greedy.objective_of(first_fit, model)
        alternatives = [Outcome("the longest piece first", value, how)]
        if all(stock.available is None for stock in model.stocks):
            how = "Set the stop once, and cut all pieces of that length from fresh stock."
            value = greedy.each_length_on_its_own(model)
            alternatives.append(Outcome("one length at a time", value, how))
        ours = Outcome("this plan", self.value, "All pieces are planned together.")
        return Comparison(self.measure, "min", ours, tuple(alternatives))

    def proof(self) -> str:
        if self.measure != "stock lengths" or not math.isfinite(self.bound):
            return super().proof()
        if self.status == "optimal":
            return "It is proven that these pieces cannot be cut from fewer stock lengths."
        return (
            f"This plan is not proven optimal. No plan needs fewer than {figure(self.bound)} stock "
            f"lengths, so at most {figure(self.value - self.bound)} could still be saved."
        )

    def assumptions(self) -> list[str]:
        saw = "The saw takes nothing away. If yours does, add a column 'kerf' to the stock table."
        if self.model.kerf:
            kerf = measured(self.model.kerf, self.model.unit)
            saw = f"The saw takes {kerf} at each cut. A piece that ends with the stock needs none."
        return [
            saw,
            "Any piece can come from any part of any stock: there are no flaws, and no ends to "
            "trim. An offcut counts as lost, however long it is.",
        ]
