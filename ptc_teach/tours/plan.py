"""The answer: which packages to sell and how many, with an honest bound."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Report, Section, figure
from ptc_teach.contract.results import STATUS_WORDS, RevenueResult
from ptc_teach.tours import alternatives, reporting
from ptc_teach.tours.exact import proves
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Rules, Sale, visits_of


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(RevenueResult):
    """What to sell. ``solve`` makes it, and ``ptc.save`` writes it as a workbook or a report.

    Attributes
    ----------
    revenue
        After discounts and inconvenience costs; with scenarios, its expected value.
    bound
        No plan earns more. ``gap`` is the share of it that this plan misses.
    status
        "optimal" only with a proof, otherwise "feasible".
    packages
        ``package, events, price, quantity``, and ``segment`` and ``scenario`` where they apply.
        ``price`` is what the tourist pays. ``scenario`` is the tier: the row sells in that
        scenario and in all better ones.
    events
        ``event, type, value, available, used, unused``; with scenarios, in the best one.
    lp_value
        The relaxation's optimum, if "imp" or "bmp" reached it; otherwise None.
    run, columns_used
        The column generation run behind "imp" and "bmp", and how many of its columns are sold.
    notes
        Anything that the reader should know, such as a time limit that was hit.
    method, rules
        How it was found; and the ``region``, group size and inconvenience cost that it is for.
    sales
        The rows of ``packages``, with positions in place of names.
    inputs
        The files that the region was read from, which saving never replaces.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> plan = ptc.solve(ptc.load("lakeland"))
    >>> plan.revenue, plan.status, plan.tourists
    (35790.0, 'optimal', 185)
    >>> hotels = plan.events[plan.events["type"] == "hotel"]
    >>> hotels["unused"].tolist()
    [0, 0, 0, 0]
    """

    rules: Rules
    method: str
    packages: pd.DataFrame
    sales: tuple[Sale, ...]
    lp_value: float | None = None
    run: ColumnGeneration | None = None
    columns_used: int | None = None

    @staticmethod
    def of(rules: Rules, method: str, sales: Iterable[Sale], bound: float) -> "Plan":
        """The plan of these sales. It is "optimal" if they meet the bound."""
        listed = _merged(rules, sales)
        listed.sort(key=lambda sale: (sale.offer.tier, sale.offer.package, -sale.quantity))
        revenue = rules.revenue(listed)
        proven = proves(rules, revenue, bound)
        return Plan(
            rules=rules,
            method=method,
            revenue=revenue,
            bound=revenue if proven else min(bound, rules.ceiling),
            status="optimal" if proven else "feasible",
            packages=_table(rules, listed),
            sales=tuple(listed),
            notes=tuple(rules.region.notes),
            inputs=tuple(rules.region.inputs),
        )

    @property
    def region(self) -> Instance:
        return self.rules.region

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"packages": self.listing(), "events": self.events}

    @property
    def measure(self) -> str:
        return "expected revenue" if self.rules.tiers else "revenue"

    @property
    def tourists(self) -> int:
        return sum(sale.quantity for sale in self.sales)

    @cached_property
    def events(self) -> pd.DataFrame:
        visited, sale_of = visits_of(self.sales)
        quantities = np.array([sale.quantity for sale in self.sales], np.int64)
        used = np.zeros(len(self.rules.values), np.int64)
        np.add.at(used, visited, quantities[sale_of])
        available = self.rules.limits[-1]
        table = self.region.events[["event", "type", "value"]]
        return table.assign(available=available, used=used, unused=available - used)

    def listing(self) -> pd.DataFrame:
        """``packages`` with each one's events as one text, the largest quantities first."""
        largest = self.packages.sort_values("quantity", ascending=False, kind="stable")
        return largest.assign(events=[" + ".join(events) for events in largest["events"]])

    # ----- the report

    def heading(self) -> str:
        return f"Plan for {self.region.name}"

    def decision(self) -> str:
        return reporting.decision(self, self.main_table())

    def sections(self) -> list[Section]:
        return reporting.sections(self, self.main_table())

    def comparison(self, clock: Clock) -> Comparison:
        return alternatives.comparison(self.rules, self.revenue, self.measure, clock)

    def proof(self) -> str:
        if self.status == "optimal":
            return "This plan is proven optimal: with these data, no plan earns more."
        return (
            f"This plan is not proven optimal. No plan earns more than {figure(self.bound)}, so it "
            f"falls short of the best by at most {100 * self.gap:.3g} %."
        )

    def assumptions(self) -> list[str]:
        return reporting.assumptions(self)

    def details(self, clock: Clock) -> list[Section]:
        return reporting.details(self, clock)

    # ----- the saved forms

    def figures(self) -> list[tuple[str, object]]:
        tier_note = [reporting.TIERS] if self.rules.tiers else []
        return [
            ("region", self.region.name),
            (self.measure, self.revenue),
            ("status", STATUS_WORDS[self.status]),
            ("no plan earns more than", self.bound),
            ("gap to that bound", f"{self.gap:.3%}"),
            ("tourists", self.tourists),
            ("different packages", len(self.sales)),
            ("method", self.method),
            ("group size", self.rules.group_size),
            ("inconvenience cost", self.rules.inconvenience_cost),
            *[("note", note) for note in (*self.notes, *tier_note, reporting.EXTRA_PLACE)],
        ]

    def sheets(self, report: Report | None = None) -> dict[str, pd.DataFrame]:
        """The workbook: summary, packages, events, extra place and unused."""
        report = report or self.report()
        without_notes = replace(report, notes=())  # ``figures`` has listed them
        sheets = {"summary": super().sheets(without_notes)["summary"]}
        for section in (*report.sections, *report.details):
            if isinstance(section, reporting.SheetSection):
                sheets[section.name] = reporting.readable(section.sheet)
        return sheets

    def main_table(self) -> pd.DataFrame:
        """The ``listing``, with a ``revenue`` column that adds up to the plan's."""
        table = self.listing()
        earnings = _without_rounding_error(self.rules.earnings(self.sales))
        return table.assign(revenue=earnings[table.index])

    def to_dict(self) -> dict[str, Any]:
        """What ``ptc-teach solve --json`` prints. It holds no timings."""
        names = self.packages.columns.tolist()
        rows = zip(*(self.packages[name].tolist() for name in names), strict=True)
        own = {
            "revenue": self.revenue,
            "bound": self.bound,
            "gap": self.gap,
            "status": self.status,
            "packages": [dict(zip(names, row, strict=True)) for row in rows],
        }
        return own | super().to_dict()

    def summary(self, most: int = 20) -> str:
        """The headline and the largest packages, as plain text."""
        lines = [repr(self)]
        if self.sales:
            lines += ["", f"{'quantity':>8} {'price':>10}  package"]
        for row in self.listing().head(most).to_dict("records"):
            labels = ", ".join(row[key] for key in ("package", "segment", "scenario") if key in row)
            lines.append(f"{row['quantity']:8,} {row['price']:10,.2f}  {labels}: {row['events']}")
        if len(self.sales) > most:
            lines.append(
                f"... and {len(self.sales) - most:,} more. --out plan.xlsx saves them all."
            )
        return "\n".join(lines)

    def __repr__(self) -> str:
        proof = f"at most {self.gap:.3%} below the best (bound {self.bound:,.2f})"
        if self.status == "optimal":
            proof = "proven optimal"
        return (
            f"Plan for {self.region.name}: {self.measure} {self.revenue:,.2f}, {proof}. "
            f"{self.tourists:,} tourists in {len(self.sales):,} different packages."
        )


def _merged(rules: Rules, sales: Iterable[Sale]) -> list[Sale]:
    """One sale for each package that sells, with the offer as these rules have it."""
    offers = {offer.name: offer for offer in rules.offers}
    merged: dict[tuple[str, tuple[int, ...]], Sale] = {}
    for sale in sales:
        offer = offers[sale.offer.name]
        package = (offer.name, sale.events)
        if package in merged:
            merged[package] = Sale(offer, sale.events, merged[package].quantity + sale.quantity)
        elif sale.offer != offer:  # it was made for other limits, as when counting in groups
            merged[package] = sale._replace(offer=offer)
        else:
            merged[package] = sale
    return [sale for sale in merged.values() if sale.quantity]


def _without_rounding_error(amounts: Floats) -> Floats:
    """To 14 digits, so that 0.1 + 0.2 is listed as 0.3."""
    distinct, which = np.unique(amounts, return_inverse=True)
    rounded: Floats = np.array([float(f"{amount:.14g}") for amount in distinct.tolist()])
    return rounded[which]


def _table(rules: Rules, sales: list[Sale]) -> pd.DataFrame:
    region = rules.region
    packages = [region.package_names[sale.offer.package] for sale in sales]
    name_of = region.event_names.__getitem__
    events = [tuple(map(name_of, sale.events)) for sale in sales]
    table = pd.DataFrame(
        {
            "package": pd.Series(packages, dtype=str),
            "events": pd.Series(events, dtype=object),
            "price": _without_rounding_error(rules.prices(sales)),
            "quantity": np.array([sale.quantity for sale in sales], np.int64),
        }
    )
    if rules.segments:
        table["segment"] = [rules.segments[s.offer.segment or 0] for s in sales]
    if rules.tiers:
        table["scenario"] = [rules.tiers[s.offer.tier] for s in sales]
    return table
