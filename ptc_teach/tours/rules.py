"""What a package earns and uses up, under any mix of the variants. Every method reads these."""

import copy
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen.integer import common_step
from ptc_teach.colgen.protocol import Column, Row
from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints, snapped
from ptc_teach.common.errors import InputError, amount, whole
from ptc_teach.tours.instance import Instance


class Offer(NamedTuple):
    """A package type, sold in one scenario tier to one segment: one pricing problem.

    ``pattern`` holds (event type, least, most). ``weight`` is the chance that the tier sells,
    ``factor`` is one less the discount, and ``band`` is the range of prices that the segment pays.
    """

    name: str
    package: int
    tier: int
    segment: int | None
    pattern: tuple[tuple[int, int, int], ...]
    weight: float
    factor: float
    band: tuple[float, float]

    def in_band(self, price: float) -> bool:
        return self.band[0] * (1 - 1e-12) <= price <= self.band[1] * (1 + 1e-12)


class Sale(NamedTuple):
    """So many tourists on one real package."""

    offer: Offer
    events: tuple[int, ...]
    quantity: int


class Rules:
    """A region with a group size r and an inconvenience cost f.

    ``limits[s, e]`` is what the tiers up to s may use of event e; with no scenarios there is one
    tier. The master has a row for each limit, tier by tier, and then a row for each segment.
    """

    def __init__(
        self, region: Instance, group_size: int = 1, inconvenience_cost: float = 0
    ) -> None:
        if not isinstance(region, Instance):
            raise InputError(
                f"Expected a region, not a {type(region).__name__}. "
                "Make one with ptc.load, ptc.Instance or ptc.generate."
            )
        self.region = region
        self.group_size = whole("group_size", group_size, most=MOST_COUNTED)
        self.inconvenience_cost = amount("inconvenience_cost", inconvenience_cost)
        self.values: list[float] = region.values.tolist()
        self.tiers: list[str] = []
        self.segments: list[str] = []
        self.weights = [1.0]
        self.limits = region.available[np.newaxis]
        self.bands = [(0.0, math.inf)]
        self.buyers = np.zeros(0, np.int64)
        if (scenarios := region.scenarios) is not None:
            self.tiers = scenarios["scenario"].tolist()
            chances = scenarios["probability"].tolist()
            self.weights = [math.fsum(chances[s:]) for s in range(len(chances))]
            self.limits = np.array([region.places(f) for f in scenarios["demand_factor"]])
        if (segments := region.segments) is not None:
            self.segments = segments["segment"].tolist()
            tops = segments["max_price"].tolist()
            self.bands = list(zip([0.0, *tops], tops, strict=False))
            self.buyers = np.floor(snapped(segments["demand"])).astype(np.int64)

    def within(self, limits: Ints, buyers: Ints, group_size: int = 1) -> "Rules":
        """The same rules with other limits, by default for single tourists."""
        other = copy.copy(self)
        other.limits = limits
        other.buyers = buyers
        other.group_size = group_size
        for derived in ("offers", "grain", "usable", "worths"):
            other.__dict__.pop(derived, None)
        return other

    def in_groups(self) -> "Rules":
        """The same problem with a group as its unit: a plan for it, times r, is a plan for this."""
        return self.within(self.limits // self.group_size, self.buyers // self.group_size)

    def in_tourists(self, sales: list[Sale]) -> list[Sale]:
        """A plan for ``in_groups`` as a plan for these rules."""
        if self.group_size == 1:
            return sales
        return [sale._replace(quantity=sale.quantity * self.group_size) for sale in sales]

    def certain(self, demand_factor: float) -> "Rules":
        """The same rules for a season that is known beforehand."""
        places = self.region.places(demand_factor)[np.newaxis]
        other = self.within(places, self.buyers, self.group_size)
        other.tiers = []
        other.weights = [1.0]
        return other

    @cached_property
    def usable(self) -> list[list[Ints]]:
        """``usable[s][t]``: the events of type t that have a place in tier s."""
        type_of = self.region.type_of
        types = range(len(self.region.type_names))
        return [[np.flatnonzero((type_of == t) & (b > 0)) for t in types] for b in self.limits]

    @cached_property
    def offers(self) -> list[Offer]:
        """Those for which there are enough events."""
        region = self.region
        offers = dict[str, Offer]()
        for p, package in enumerate(region.package_names):
            counts = list(zip(region.least[p].tolist(), region.most[p].tolist(), strict=True))
            for s, usable in enumerate(self.usable):
                sized = [(t, lo, min(hi, len(usable[t]))) for t, (lo, hi) in enumerate(counts)]
                pattern = tuple(part for part in sized if part[2])
                if not pattern or any(lo > hi for _, lo, hi in sized):
                    continue
                for k, band in enumerate(self.bands):
                    name = package + (f" for {self.segments[k]}" if self.segments else "")
                    name += f", tier {self.tiers[s]}" if self.tiers else ""
                    while name in offers:
                        name += "'"
                    segment = k if self.segments else None
                    factor = 1 - region.discounts[p]
                    offers[name] = Offer(
                        name, p, s, segment, pattern, self.weights[s], factor, band
                    )
        return list(offers.values())

    @cached_property
    def worths(self) -> list[float]:
        """The distinct values of the events that some offer can use. They set a solver's scale."""
        region = self.region
        parts = {(o.tier, t) for o in self.offers for t, _, _ in o.pattern}
        used = np.zeros(len(self.values), bool)
        for tier, t in parts:
            used[self.usable[tier][t]] = True
        return [float(value) for value in np.unique(region.values[used])]

    @property
    def rhs(self) -> Floats:
        return np.concatenate([self.limits.ravel(), self.buyers]).astype(float)

    def rows(self) -> list[Row]:
        region = self.region
        rows = []
        types = [region.type_names[t] for t in region.type_of.tolist()]
        for s, limits in enumerate(self.limits.tolist()):
            tier = f" [{self.tiers[s]}]" if self.tiers else ""
            events = zip(region.event_names, limits, types, self.values, strict=True)
            rows += [Row(name + tier, "<=", b, kind + tier, v) for name, b, kind, v in events]
        taken = {row.name for row in rows} if self.segments else set()
        for segment, buyers in zip(self.segments, self.buyers.tolist(), strict=True):
            name = f"segment {segment}"
            while name in taken:
                name += "'"
            taken.add(name)
            rows.append(Row(name, "<=", buyers, "segments"))
        return rows

    def margins(self, offer: Offer, duals: Floats) -> Floats:
        """What a visit to each event earns, less the duals of its own tier and all later ones."""
        paid = duals[: self.limits.size].reshape(self.limits.shape)[offer.tier :]
        margins: Floats = offer.weight * offer.factor * self.region.values
        margins -= paid[0] if len(paid) == 1 else paid.sum(axis=0)
        return margins

    def overhead(self, offer: Offer, duals: Floats) -> float:
        """What each tourist takes off the reduced cost, whichever events they visit."""
        segment = 0.0 if offer.segment is None else duals[self.limits.size + offer.segment]
        return offer.weight * self.inconvenience_cost + float(segment)

    def price(self, offer: Offer, events: Iterable[int]) -> float:
        return offer.factor * sum([self.values[e] for e in events])

    def column(self, offer: Offer, visits: Sequence[tuple[int, int]], tourists: int = 1) -> Column:
        """The column for so many tourists, with (event, visits) in rising order of event."""
        takings = offer.factor * sum([self.values[e] * y for e, y in visits])
        entries = visits
        if self.tiers:
            count = len(self.values)
            entries = [
                (s * count + e, y) for s in range(offer.tier, len(self.tiers)) for e, y in visits
            ]
        if offer.segment is not None:
            entries = [*entries, (self.limits.size + offer.segment, tourists)]
        cost = offer.weight * (takings - self.inconvenience_cost * tourists)
        return Column(cost, tuple(entries), offer.name, tourists)

    def package(self, offer: Offer, events: Iterable[int]) -> Column:
        events = sorted(events)
        visits = [(e, 1) for e in events]
        if self.tiers or offer.segment is not None:
            return self.column(offer, visits)
        cost = offer.weight * (self.price(offer, events) - self.inconvenience_cost)
        return Column(cost, tuple(visits), offer.name, 1)

    def visits(self, column: Column) -> list[tuple[int, int]]:
        """The (event, visits) of a column, read from the last tier's rows, which all tiers use."""
        first = self.limits.size - len(self.values)
        end = self.limits.size
        return [(i - first, round(y)) for i, y in column.entries if first <= i < end]

    def prices(self, sales: Sequence[Sale]) -> Floats:
        """The ``price`` of each, all at once: a plan may have a hundred thousand."""
        events = np.fromiter(chain.from_iterable(sale.events for sale in sales), np.int64)
        owners = np.repeat(np.arange(len(sales)), np.array([len(s.events) for s in sales], int))
        totals = np.bincount(owners, self.region.values[events], len(sales))
        prices: Floats = np.array([sale.offer.factor for sale in sales]) * totals
        return prices

    def earnings(self, sales: Sequence[Sale]) -> Floats:
        """What each sale earns: P(its tier sells) (price - f) quantity."""
        weights = np.array([sale.offer.weight for sale in sales])
        quantities = np.array([sale.quantity for sale in sales], float)
        earnings: Floats = weights * (self.prices(sales) - self.inconvenience_cost) * quantities
        return earnings

    def revenue(self, sales: Iterable[Sale]) -> float:
        return math.fsum(self.earnings(list(sales)))

    @property
    def ceiling(self) -> float:
        """The revenue if every place sold at its full value: the OACV, with scenarios averaged."""
        added = np.diff(self.limits, axis=0, prepend=0)
        return float(np.array(self.weights) @ added @ self.region.values)

    @cached_property
    def grain(self) -> float:
        """Every plan's revenue is a multiple of this; 0 if the numbers are not round enough."""
        step = step_of(self.values)
        parts = [w * (1 - d) * step for w in self.weights for d in set(self.region.discounts)]
        parts += [w * self.inconvenience_cost for w in self.weights]
        return self.group_size * step_of(parts) if step else 0.0


def step_of(amounts: Sequence[float]) -> float:
    """The ``common_step`` of amounts, even if the unit of money makes all of them tiny."""
    largest = max(map(abs, amounts), default=0.0)
    shift = 10.0 ** -math.floor(math.log10(largest)) if 1e-100 < largest < 1 else 1.0
    return common_step(np.array(amounts) * shift) / shift
