"""What IMP and BMP share: the rows, the bound, and what a column means to a person."""

import copy
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.errors import InputError, nearest, one_of, whole
from ptc_teach.tours.checking import check_visits, span
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Offer, Rules, Sale
from ptc_teach.tours.wrapping import sales_of

TOURISTS = "(tourists)"


class TourFormulation:
    """The master sells columns within each event's places. Subclasses say what a column is."""

    sense = "max"
    label: ClassVar[str]
    nouns: ClassVar[tuple[str, str]]

    def __init__(
        self, region: Instance, group_size: int, inconvenience_cost: float, pricing: str
    ) -> None:
        one_of("pricing", pricing, ["sorting", "mip"])
        self.rules = Rules(region, group_size, inconvenience_cost)
        self.pricing = pricing

    def under(self, rules: Rules) -> Self:
        """The same formulation for other rules."""
        other = copy.copy(self)
        other.rules = rules
        for name in list(vars(other)):
            if isinstance(getattr(type(self), name, None), cached_property):
                del vars(other)[name]
        return other

    # ----- for the loop

    def rows(self) -> list[Row]:
        return self.rules.rows()

    def initial_columns(self) -> list[Column]:
        return []

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """Lagrangian bound: the duals' value, plus each best reduced cost for all who might pay it.

        ``candidates`` must be single packages.
        """
        rhs, ceiling, crowds, everyone = self._bound_data
        by_offer = best = 0.0
        for column in candidates:
            if (gain := column.reduced_cost or 0.0) > 0:
                by_offer += gain * crowds[column.source]
                best = max(best, gain)
        return min(ceiling, float(rhs.dot(np.maximum(duals, 0))) + min(by_offer, everyone * best))

    @cached_property
    def _bound_data(self) -> tuple[Floats, float, dict[str, float], float]:
        """With the most tourists that each offer can take, and that all can take together."""
        rules = self.rules
        crowds = {}
        places = [np.bincount(rules.region.type_of, limits).tolist() for limits in rules.limits]
        for offer in rules.offers:
            mine = places[offer.tier]
            most = [mine[t] / least for t, least, _ in offer.pattern if least] or [sum(mine)]
            most += [] if offer.segment is None else [rules.buyers[offer.segment]]
            crowds[offer.name] = float(min(most))
        sizes = [sum(least for _, least, _ in offer.pattern) for offer in rules.offers]
        everyone = sum(places[-1]) / max(1, min(sizes, default=1))
        return rules.rhs, rules.ceiling, crowds, everyone

    def first_duals(self) -> Floats:
        """For smoothing: every place at its full value. These duals give the OACV as a bound."""
        rules = self.rules
        chances = -np.diff(rules.weights, append=0.0)
        duals = np.outer(chances, rules.region.values).ravel()
        return np.concatenate([duals, np.zeros(len(rules.buyers))])

    @property
    def grain(self) -> float:
        return self.rules.grain

    def sales(self, quantities: Iterable[tuple[Column, int]]) -> list[Sale]:
        """The real packages in whole quantities of columns."""
        sales = []
        type_of = self.rules.region.type_of
        for column, times in quantities:
            offer = self.offer(column.source)
            if column.data == 1:
                events = sorted((e for e, _ in self.rules.visits(column)), key=type_of.__getitem__)
                sales.append(Sale(offer, tuple(events), times))
            else:
                sales += sales_of(self.rules, offer, self._visits(column), column.data, times)
        return sales

    # ----- for people

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that the region was read from, which no export may replace."""
        return self.rules.region.inputs

    @property
    def options(self) -> dict[str, object]:
        """The arguments, after the region, that make this formulation again."""
        rules = self.rules
        return {"group_size": rules.group_size, "inconvenience_cost": rules.inconvenience_cost}

    @property
    def words(self) -> Words:
        defaults = {"group_size": 1, "inconvenience_cost": 0, "columns_per_type": 1}
        extras = [
            f", {name.replace('_', ' ')} {value:g}"
            for name, value in self.options.items()
            if isinstance(value, int | float) and value != defaults.get(name)
        ]
        return Words(
            title=f"{self.label} on {self.rules.region.name}{''.join(extras)}",
            objective="expected revenue" if self.rules.tiers else "revenue",
            column=self.nouns[0],
            columns=self.nouns[1],
            row="row" if self.rules.tiers or self.rules.segments else "event",
            source="package type",
            reference="value",
            rhs="places",
            unit="revenue per place",
        )

    def describe(self, column: Column) -> str:
        names = self.rules.region.event_names
        visits = self.rules.visits(column)
        if column.data == 1:
            return " + ".join(names[e] for e, _ in visits)
        return f"{column.data} tourists over {len(visits)} events"

    def details(self, column: Column) -> list[str]:
        """The real packages in one column."""
        names = self.rules.region.event_names
        return [
            f"{quantity} × {' + '.join(names[e] for e in events)}"
            for _, events, quantity in self.sales([(column, 1)])
        ]

    def offer(self, source: str) -> Offer:
        if source not in self._offers:
            raise InputError(
                f"There is no package type '{source}' to sell. Use one of: "
                f"{', '.join(self._offers)}."
            )
        return self._offers[source]

    @cached_property
    def _offers(self) -> dict[str, Offer]:
        return {offer.name: offer for offer in self.rules.offers}

    def _visits(self, column: Column) -> Ints:
        visits = np.zeros(len(self.rules.values), np.int64)
        for e, count in self.rules.visits(column):
            visits[e] = count
        return visits

    # ----- for making columns by hand

    def caps(self, offer: Offer) -> Ints:
        """The most visits to each event that one column may hold."""
        raise NotImplementedError

    def column(
        self, package: str, events: Iterable[str] | Mapping[str, int], tourists: int = 1
    ) -> Column:
        """A column from names: a list of events or, for a bunch, the visits to each.

        Raises ``InputError`` with the rule that it breaks.
        """
        picks = Counter([events] if isinstance(events, str) else events)
        column = self.assemble(package, {**picks, TOURISTS: whole("tourists", tourists)})
        self.check(column)
        return column

    def sources(self) -> dict[str, str]:
        types = self.rules.region.type_names
        rules = {}
        for offer in self.rules.offers:
            parts = [f"{span(least, most)} {types[t]}" for t, least, most in offer.pattern]
            band = "" if offer.segment is None else ", priced {:g} to {:g}".format(*offer.band)
            rules[offer.name] = ", ".join(parts) + band
        return rules

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        region = self.rules.region
        offer = self.offer(source)
        margins = self.rules.margins(offer, duals).tolist()
        caps = self.caps(offer).tolist()
        return [
            Choice(region.event_names[e], region.type_names[t], margins[e], caps[e])
            for t, _, _ in offer.pattern
            for e in self.rules.usable[offer.tier][t].tolist()
            if caps[e]
        ]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        positions = {name: e for e, name in enumerate(self.rules.region.event_names)}
        visits = []
        for name, count in picks.items():
            if name != TOURISTS and name not in positions:
                close = nearest(str(name), positions)
                hint = f"Did you mean '{close}'?" if close else "Use a name from region.events."
                raise InputError(f"There is no event '{name}'. {hint}")
            if name != TOURISTS and count:
                visits.append((positions[name], whole(f"The visits to {name}", count)))
        return self.rules.column(self.offer(source), sorted(visits), picks.get(TOURISTS, 1))

    def picks(self, column: Column) -> dict[str, int]:
        names = self.rules.region.event_names
        return {names[e]: y for e, y in self.rules.visits(column)} | {TOURISTS: column.data}

    def check(self, column: Column) -> None:
        rules = self.rules
        offer = self.offer(column.source)
        check_visits(rules, offer, column, self.caps(offer), self.nouns[0])
        right = rules.column(offer, rules.visits(column), column.data)
        if self._prices_its_own_way and column[:2] != right[:2]:
            right = self._as_priced(right) or right
        if right.entries != column.entries or not math.isclose(right.cost, column.cost):
            raise InputError(
                f"These events make a column that earns {right.cost:g} and has the entries "
                f"{right.entries}. Make it with .column(...)."
            )

    # ----- for asking what if

    def parameters(self, row: int) -> dict[str, float]:
        """What can be changed about a row, and its figure today."""
        rules = self.rules
        if row >= len(rules.rhs):  # a row that a subclass has added
            return {}
        if row >= rules.limits.size:
            return {"demand": float(rules.buyers[row - rules.limits.size])}
        e = row % len(rules.values)
        capacity = float(rules.region.events["capacity"].iloc[e])
        places = {} if rules.tiers else {"places": float(rules.limits[0, e])}
        return places | {"capacity": capacity, "value": rules.values[e]}

    def changed(self, row: int, parameter: str, value: float) -> Self:
        """The formulation after one change. "places" sets capacity and demand together."""
        rules = self.rules
        if row >= len(rules.rhs):
            raise InputError(
                f"{type(self).__name__} has added this row. To change it, give the class its own "
                "`parameters` and `changed`."
            )
        name = "events"
        position = row % len(rules.values)
        if row >= rules.limits.size:
            name = "segments"
            position = row - rules.limits.size
        table = rules.region.tables[name]
        for column in ["capacity", "demand"] if parameter == "places" else [parameter]:
            table[column] = np.where(table.index == position, value, table[column])
        region = rules.region.replace(**{name: table}, name=None)
        return self.under(Rules(region, rules.group_size, rules.inconvenience_cost))

    def adopt(self, column: Column) -> Column | None:
        """A column from before a change, at this formulation's values; None if no longer valid."""
        try:
            ours = self.rules.column(
                self.offer(column.source), self.rules.visits(column), column.data
            )
            self.check(ours)
        except InputError:
            return None
        return self._as_priced(ours) if self._prices_its_own_way else ours

    def price(self, duals: Floats) -> Iterable[Column]:
        raise NotImplementedError

    @property
    def _prices_its_own_way(self) -> bool:
        return type(self).price.__module__.rpartition(".")[0] != __package__

    def _as_priced(self, plain: Column) -> Column | None:
        """The column as a subclass's pricing makes it, whose rule may bar it or change its cost.

        Pricing is asked at duals that favour the column's own events and no others.
        """
        rules = self.rules
        visits = self.rules.visits(plain)
        duals = np.zeros(self._row_count)
        much = 4 * max(rules.values) or 1.0
        last_tier = duals[rules.limits.size - len(rules.values) : rules.limits.size]
        last_tier[:] = much
        last_tier[[e for e, _ in visits]] = -much
        wanted = plain.source, plain.data, visits
        same = (c for c in self.price(duals) if (c.source, c.data, rules.visits(c)) == wanted)
        return next(same, None)

    @cached_property
    def _row_count(self) -> int:
        return len(self.rows())

    def __repr__(self) -> str:
        return self.words.title
