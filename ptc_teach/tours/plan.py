"""The answer: which packages to sell and how many, with an honest bound."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Report, Section, figure
from ptc_teach.contract.results import STATUS_WORDS, RevenueResult
from ptc_teach.tours import reporting
from ptc_teach.tours.exact import proves
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Rules, Sale


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(RevenueResult):
    """What to sell.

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
        offers = {offer.name: offer for offer in rules.offers}
        merged = dict[object, Sale]()
        for sale in sales:
            offer = offers[sale.offer.name]
            name = (sale.offer.name, sale.events)
            before = merged[name].quantity if name in merged else 0
            as_it_is = not before and sale.offer == offer
            merged[name] = sale if as_it_is else Sale(offer, sale.events, before + sale.quantity)
        listed = [sale for sale in merged.values() if sale.quantity]
        listed.sort(key=lambda sale: (sale.offer.tier, sale.offer.package, -sale.quantity))
        revenue = rules.revenue(listed)
        bound = min(bound, rules.ceiling)
        proven = proves(rules, revenue, bound)
        status, bound = ("optimal", revenue) if proven else ("feasible", bound)
        return Plan(
            rules=rules,
            method=method,
            revenue=revenue,
            bound=bound,
            status=status,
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
        used = np.zeros(len(self.rules.values), np.int64)
        visited = np.fromiter(chain.from_iterable(sale.events for sale in self.sales), np.int64)
        quantities = np.array([sale.quantity for sale in self.sales], np.int64)
        np.add.at(used, visited, np.repeat(quantities, [len(sale.events) for sale in self.sales]))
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
        own = {
            "revenue": self.revenue,
            "bound": self.bound,
            "gap": self.gap,
            "status": self.status,
            "packages": self.packages.to_dict("records"),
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
        return (
            f"Plan for {self.region.name}: {self.measure} {self.revenue:,.2f}, "
            f"{'proven optimal' if self.status == 'optimal' else proof}. "
            f"{self.tourists:,} tourists in {len(self.sales):,} different packages."
        )


def _without_rounding_error(amounts: Floats) -> Floats:
    """To 14 digits, so that 0.1 + 0.2 is listed as 0.3."""
    distinct, which = np.unique(amounts, return_inverse=True)
    rounded: Floats = np.array([float(f"{amount:.14g}") for amount in distinct.tolist()])
    return rounded[which]


def _table(rules: Rules, sales: list[Sale]) -> pd.DataFrame:
    region = rules.region
    names = rules.region.event_names
    table = pd.DataFrame(
        {
            "package": pd.Series([region.package_names[s.offer.package] for s in sales], dtype=str),
            "events": pd.Series(
                [tuple(map(names.__getitem__, s.events)) for s in sales], dtype=object
            ),
            "price": _without_rounding_error(rules.prices(sales)),
            "quantity": np.array([s.quantity for s in sales], np.int64),
        }
    )
    if rules.segments:
        table["segment"] = [rules.segments[s.offer.segment or 0] for s in sales]
    if rules.tiers:
        table["scenario"] = [rules.tiers[s.offer.tier] for s in sales]
    return table
