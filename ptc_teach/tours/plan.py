"""The answer: which packages to sell and how many, with an honest bound."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from ptc_teach.colgen.integer import reaches, rounded_bound
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.contract.results import RevenueResult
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

    def to_dict(self) -> dict[str, object]:
        """What ``ptc-teach solve --json`` prints. It holds no timings."""
        figures = {name: getattr(self, name) for name in ("revenue", "bound", "gap", "status")}
        return figures | {"packages": self.packages.to_dict("records")}

    def listing(self) -> pd.DataFrame:
        """``packages`` with each one's events as one text, the largest quantities first."""
        largest = self.packages.sort_values("quantity", ascending=False, kind="stable")
        return largest.assign(events=[" + ".join(events) for events in largest["events"]])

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
        word = "expected revenue" if self.rules.tiers else "revenue"
        proof = f"at most {self.gap:.3%} below the best (bound {self.bound:,.2f})"
        return (
            f"Plan for {self.region.name}: {word} {self.revenue:,.2f}, "
            f"{'proven optimal' if self.status == 'optimal' else proof}. "
            f"{self.tourists:,} tourists in {len(self.sales):,} different packages."
        )


def proves(rules: Rules, revenue: float, bound: float) -> bool:
    """Whether a revenue meets its bound, once that is rounded down to what a plan can earn."""
    return reaches(revenue, rounded_bound(min(bound, rules.ceiling), 1, rules.grain), 1)


def _table(rules: Rules, sales: list[Sale]) -> pd.DataFrame:
    region = rules.region
    names = rules.region.event_names
    prices, which = np.unique(rules.prices(sales), return_inverse=True)
    table = pd.DataFrame(
        {
            "package": pd.Series([region.package_names[s.offer.package] for s in sales], dtype=str),
            "events": pd.Series(
                [tuple(map(names.__getitem__, s.events)) for s in sales], dtype=object
            ),
            "price": np.array([float(f"{price:.14g}") for price in prices.tolist()])[which],
            "quantity": np.array([s.quantity for s in sales], np.int64),
        }
    )
    if rules.segments:
        table["segment"] = [rules.segments[s.offer.segment or 0] for s in sales]
    if rules.tiers:
        table["scenario"] = [rules.tiers[s.offer.tier] for s in sales]
    return table
