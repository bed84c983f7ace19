"""What the explorer asks of IMP and BMP: their words, columns made by hand, and what if.

None of this is needed to solve. ``colgen.extensions`` documents each member.
"""

import copy
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.errors import InputError, nearest, whole
from ptc_teach.tours.checking import check_visits, span
from ptc_teach.tours.rules import Offer, Rules
from ptc_teach.tours.wrapping import packages_in

TOURISTS = "(tourists)"  # among the picks, beside the events: how many the column is for
DEFAULT_OPTIONS = {"group_size": 1, "inconvenience_cost": 0, "columns_per_type": 1}


class Explorable:
    """A formulation's face to people. It rests on ``rules``, ``rows``, ``price`` and ``caps``."""

    label: ClassVar[str]
    nouns: ClassVar[tuple[str, str]]  # for one column, and for several
    rules: Rules

    def rows(self) -> list[Row]:
        raise NotImplementedError

    def price(self, duals: Floats) -> Iterable[Column]:
        raise NotImplementedError

    def caps(self, offer: Offer) -> Ints:
        """The most visits to each event that one column may hold."""
        raise NotImplementedError

    def under(self, rules: Rules) -> Self:
        """The same formulation for other rules, with nothing cached from the old ones."""
        other = copy.copy(self)
        other.rules = rules
        for kind in type(self).__mro__:
            for name, member in vars(kind).items():
                if isinstance(member, cached_property):
                    vars(other).pop(name, None)
        return other

    def offer(self, source: str) -> Offer:
        """The offer that a column names as its ``source``."""
        if source not in self._offers:
            raise InputError(
                f"There is no package type '{source}' to sell. Use one of: "
                f"{', '.join(self._offers)}."
            )
        return self._offers[source]

    @cached_property
    def _offers(self) -> dict[str, Offer]:
        return {offer.name: offer for offer in self.rules.offers}

    # ----- words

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
        title = f"{self.label} on {self.rules.region.name}"
        for name, value in self.options.items():
            if isinstance(value, int | float) and value != DEFAULT_OPTIONS.get(name):
                title += f", {name.replace('_', ' ')} {value:g}"
        return Words(
            title=title,
            objective="expected revenue" if self.rules.tiers else "revenue",
            column=self.nouns[0],
            columns=self.nouns[1],
            row="row" if self.rules.tiers or self.rules.segments else "event",
            source="package type",
            reference="value",
            rhs="places",
            unit="revenue per place",
            pick="the event's value − its dual = what it adds to the reduced cost",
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
            for _, events, quantity in packages_in(self.rules, self.offer(column.source), column)
        ]

    def __repr__(self) -> str:
        return self.words.title

    # ----- columns made by hand

    def column(
        self, package: str, events: Iterable[str] | Mapping[str, int], tourists: int = 1
    ) -> Column:
        """A column from names, for a pricing function of your own.

        Parameters
        ----------
        package
            The name of the package type.
        events
            The names of its events or, for a bunch, the visits to each.
        tourists
            n: how many tourists a bunch is for.

        Returns
        -------
        Column
            With its revenue as ``cost``, and the places that it takes as ``entries``.

        Raises
        ------
        InputError
            With the rule that the column breaks.

        Examples
        --------
        >>> import ptc_teach as ptc
        >>> imp = ptc.IMP(ptc.load("lakeland"))
        >>> imp.column("Music break", ["Water Palace", "Grand Hotel", "Opera on the Lake"]).cost
        247.0
        """
        visits = Counter([events] if isinstance(events, str) else events)
        column = self.assemble(package, {**visits, TOURISTS: whole("tourists", tourists)})
        self.check(column)
        return column

    def sources(self) -> dict[str, str]:
        types = self.rules.region.type_names
        in_words = {}
        for offer in self.rules.offers:
            parts = [f"{span(least, most)} {types[t]}" for t, least, most in offer.pattern]
            if offer.segment is not None:
                parts.append("priced {:g} to {:g}".format(*offer.band))
            in_words[offer.name] = ", ".join(parts)
        return in_words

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
            if name == TOURISTS:
                continue
            if name not in positions:
                close = nearest(str(name), positions)
                hint = f"Did you mean '{close}'?" if close else "Use a name from region.events."
                raise InputError(f"There is no event '{name}'. {hint}")
            if count:
                visits.append((positions[name], whole(f"The visits to {name}", count)))
        return self.rules.column(self.offer(source), sorted(visits), picks.get(TOURISTS, 1))

    def picks(self, column: Column) -> dict[str, int]:
        names = self.rules.region.event_names
        visits = {names[e]: count for e, count in self.rules.visits(column)}
        return visits | {TOURISTS: column.data}

    def check(self, column: Column) -> None:
        rules = self.rules
        offer = self.offer(column.source)
        check_visits(rules, offer, column, self.caps(offer), self.nouns[0])
        right = rules.column(offer, rules.visits(column), column.data)
        differs = (column.cost, column.entries) != (right.cost, right.entries)
        if differs and self._prices_its_own_way:
            right = self._as_priced(right) or right
        if right.entries != column.entries or not math.isclose(right.cost, column.cost):
            raise InputError(
                f"These events make a column that earns {right.cost:g} and has the entries "
                f"{right.entries}. Make it with .column(...)."
            )

    # ----- what if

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
        if row >= rules.limits.size:
            name = "segments"
            position = row - rules.limits.size
        else:
            name = "events"
            position = row % len(rules.values)
        table = rules.region.tables[name]
        headers = ["capacity", "demand"] if parameter == "places" else [parameter]
        for header in headers:
            table[header] = np.where(table.index == position, value, table[header])
        region = rules.region.replace(**{name: table}, name=None)
        return self.under(Rules(region, rules.group_size, rules.inconvenience_cost))

    def adopt(self, column: Column) -> Column | None:
        """A column from before a change, at this formulation's values; None if no longer valid."""
        try:
            offer = self.offer(column.source)
            ours = self.rules.column(offer, self.rules.visits(column), column.data)
            self.check(ours)
        except InputError:
            return None
        return self._as_priced(ours) if self._prices_its_own_way else ours

    # ----- a student's subclass, whose pricing may bar a column or change its cost

    @property
    def _prices_its_own_way(self) -> bool:
        """Whether ``price`` was written outside this package."""
        home, _, _ = type(self).price.__module__.rpartition(".")
        return home != __package__

    def _as_priced(self, plain: Column) -> Column | None:
        """The column as the subclass's pricing makes it; None if that never would.

        Pricing is asked at duals that favour the column's own events and no others.
        """
        rules = self.rules
        visits = rules.visits(plain)
        more_than_any_value = 4 * max(rules.values) or 1.0
        duals = np.zeros(self._row_count)
        of_last_tier = duals[rules.limits.size - len(rules.values) : rules.limits.size]
        of_last_tier[:] = more_than_any_value
        of_last_tier[[e for e, _ in visits]] = -more_than_any_value
        wanted = (plain.source, plain.data, visits)
        for column in self.price(duals):
            if (column.source, column.data, rules.visits(column)) == wanted:
                return column
        return None

    @cached_property
    def _row_count(self) -> int:
        return len(self.rows())
