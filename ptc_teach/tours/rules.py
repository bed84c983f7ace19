"""What a package earns and uses up, under any mix of the variants. Every method reads these.

In a plain region a package earns the sum of its values v_e, and takes one of the b_e places at each
of its events. Each variant changes one thing:

- **A discount** d_p: the price is (1 - d_p) sum_e v_e.
- **An inconvenience cost** f: a package earns its price less f.
- **Groups** of r: every quantity is a multiple of r.
- **Segments**: segment k buys at most so many packages [dual mu_k], priced within its band.
- **Scenarios**, sorted by demand: the plan comes in tiers. Tier s sells if scenario s or a better
  one happens, so it earns P_s = P(scenario >= s) times its price. In scenario s the tiers up to s
  share b_es places [dual lambda_es].

So the reduced cost of a package of type p, in tier s and for segment k, is

    sum_e [P_s (1 - d_p) v_e - sum_{s' >= s} lambda_es']  -  [P_s f + mu_k],

which is the sum of its events' ``margins``, less its ``overhead``.
"""

import copy
import math
from collections.abc import Container, Iterable, Sequence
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

    In a plain region there is one offer for each package type. ``pattern`` holds u_pt as (event
    type, least, most). ``weight`` is P_s, the chance that the tier sells; ``factor`` is 1 - d_p;
    and ``band`` is the range of prices that the segment pays.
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
        low, high = self.band
        return low * (1 - 1e-12) <= price <= high * (1 + 1e-12)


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

    # ----- the master's rows

    def rows(self) -> list[Row]:
        """sum_q a_eq g_q <= b_e for each event, in each scenario; then the segments' demands."""
        region = self.region
        types = [region.type_names[t] for t in region.type_of.tolist()]
        rows = []
        for s, limits in enumerate(self.limits.tolist()):
            tier = f" [{self.tiers[s]}]" if self.tiers else ""
            events = zip(region.event_names, limits, types, self.values, strict=True)
            for name, places, kind, value in events:
                rows.append(Row(name + tier, "<=", places, kind + tier, value))
        taken = {row.name for row in rows} if self.segments else set()
        for segment, buyers in zip(self.segments, self.buyers.tolist(), strict=True):
            name = _unlike(taken, f"segment {segment}")
            taken.add(name)
            rows.append(Row(name, "<=", buyers, "segments"))
        return rows

    @property
    def rhs(self) -> Floats:
        """b: the right-hand side of each row."""
        return np.concatenate([self.limits.ravel(), self.buyers]).astype(float)

    # ----- the two parts of a reduced cost

    def margins(self, offer: Offer, duals: Floats) -> Floats:
        """m_e = v_e - lambda_e: what a visit to each event earns, less what its place is worth."""
        # P_s (1 - d_p) v_e
        margins: Floats = offer.weight * offer.factor * self.region.values
        if not self.tiers:
            return margins - duals[: len(margins)]
        # A visit in tier s takes a place in scenario s and in all better ones.
        by_scenario = duals[: self.limits.size].reshape(self.limits.shape)
        margins -= by_scenario[offer.tier :].sum(axis=0)
        return margins

    def overhead(self, offer: Offer, duals: Floats) -> float:
        """P_s f + mu_k: what each tourist takes off the reduced cost, whatever they visit."""
        overhead = offer.weight * self.inconvenience_cost
        if offer.segment is not None:
            overhead += float(duals[self.limits.size + offer.segment])
        return overhead

    # ----- the master's columns

    def price(self, offer: Offer, events: Iterable[int]) -> float:
        """(1 - d_p) sum_e v_e: what the tourist pays."""
        return offer.factor * sum([self.values[e] for e in events])

    def package(self, offer: Offer, events: Iterable[int]) -> Column:
        """The column for one tourist who visits these events."""
        events = sorted(events)
        visits = [(e, 1) for e in events]
        if self.tiers or offer.segment is not None:
            return self.column(offer, visits)
        # w = price - f, and a_e = 1 for each of its events
        cost = offer.weight * (self.price(offer, events) - self.inconvenience_cost)
        return Column(cost, tuple(visits), offer.name, 1)

    def column(self, offer: Offer, visits: Sequence[tuple[int, int]], tourists: int = 1) -> Column:
        """The column for n tourists, with (e, y_e) in rising order of event. Its ``data`` is n."""
        # w = P_s ((1 - d_p) sum_e v_e y_e - f n)
        takings = offer.factor * sum([self.values[e] * y for e, y in visits])
        cost = offer.weight * (takings - self.inconvenience_cost * tourists)
        # a_e = y_e, in the rows of its own tier and all later ones
        entries = visits
        if self.tiers:
            count = len(self.values)
            tiers = range(offer.tier, len(self.tiers))
            entries = [(s * count + e, y) for s in tiers for e, y in visits]
        if offer.segment is not None:
            entries = [*entries, (self.limits.size + offer.segment, tourists)]
        return Column(cost, tuple(entries), offer.name, tourists)

    def visits(self, column: Column) -> list[tuple[int, int]]:
        """The (e, y_e) of a column, read from the last tier's rows, which all tiers use."""
        end = self.limits.size
        first = end - len(self.values)
        return [(i - first, round(y)) for i, y in column.entries if first <= i < end]

    # ----- what a plan earns

    def prices(self, sales: Sequence[Sale]) -> Floats:
        """The ``price`` of each, all at once: a plan may have a hundred thousand."""
        events, sale_of = visits_of(sales)
        totals = np.bincount(sale_of, self.region.values[events], len(sales))
        prices: Floats = np.array([sale.offer.factor for sale in sales]) * totals
        return prices

    def earnings(self, sales: Sequence[Sale]) -> Floats:
        """P_s (price - f) quantity, for each sale."""
        weights = np.array([sale.offer.weight for sale in sales])
        quantities = np.array([sale.quantity for sale in sales], float)
        earnings: Floats = weights * (self.prices(sales) - self.inconvenience_cost) * quantities
        return earnings

    def revenue(self, sales: Iterable[Sale]) -> float:
        return math.fsum(self.earnings(list(sales)))

    @property
    def ceiling(self) -> float:
        """OACV = sum_e v_e b_e, the revenue if every place sold; with scenarios, its mean."""
        added_by_tier = np.diff(self.limits, axis=0, prepend=0)
        return float(np.array(self.weights) @ added_by_tier @ self.region.values)

    @cached_property
    def grain(self) -> float:
        """Every plan's revenue is a multiple of this; 0 if the numbers are not round enough."""
        step = step_of(self.values)
        if not step:
            return 0.0
        discounts = set(self.region.discounts)
        parts = [weight * (1 - d) * step for weight in self.weights for d in discounts]
        parts += [weight * self.inconvenience_cost for weight in self.weights]
        return self.group_size * step_of(parts)

    # ----- what there is to sell

    @cached_property
    def usable(self) -> list[list[Ints]]:
        """``usable[s][t]``: the events of type t that have a place in tier s."""
        type_of = self.region.type_of
        types = range(len(self.region.type_names))
        return [[np.flatnonzero((type_of == t) & (b > 0)) for t in types] for b in self.limits]

    @cached_property
    def offers(self) -> list[Offer]:
        """Each package type in each tier that has enough events for it, for each segment."""
        offers: dict[str, Offer] = {}
        for p, package in enumerate(self.region.package_names):
            factor = 1 - self.region.discounts[p]
            for s, weight in enumerate(self.weights):
                if not (pattern := self._pattern(p, s)):
                    continue
                tier = f", tier {self.tiers[s]}" if self.tiers else ""
                for k, band in enumerate(self.bands):
                    buyer = f" for {self.segments[k]}" if self.segments else ""
                    name = _unlike(offers, package + buyer + tier)
                    segment = k if self.segments else None
                    offers[name] = Offer(name, p, s, segment, pattern, weight, factor, band)
        return list(offers.values())

    def _pattern(self, p: int, s: int) -> tuple[tuple[int, int, int], ...]:
        """u_pt, cut down to the events that tier s has. It is empty if they are too few."""
        pattern = []
        counts = zip(self.region.least[p].tolist(), self.region.most[p].tolist(), strict=True)
        for t, (least, most) in enumerate(counts):
            on_offer = len(self.usable[s][t])
            if least > on_offer:
                return ()
            if most and on_offer:
                pattern.append((t, least, min(most, on_offer)))
        return tuple(pattern)

    @cached_property
    def worths(self) -> list[float]:
        """The distinct values of the events that some offer can use. They set a solver's scale."""
        used = np.zeros(len(self.values), bool)
        for tier, t in {(offer.tier, t) for offer in self.offers for t, _, _ in offer.pattern}:
            used[self.usable[tier][t]] = True
        return [float(value) for value in np.unique(self.region.values[used])]

    # ----- related problems

    def within(self, limits: Ints, buyers: Ints, group_size: int = 1) -> "Rules":
        """The same rules with other limits, by default for single tourists."""
        other = copy.copy(self)
        other.limits = limits
        other.buyers = buyers
        other.group_size = group_size
        for derived in ("offers", "grain", "usable", "worths"):
            other.__dict__.pop(derived, None)
        return other

    def with_places_left(self, left: Ints, buyers: Ints) -> "Rules":
        """The rules for what remains of each row. A tier also takes places in all later ones."""
        least_from_here_on = np.minimum.accumulate(left[::-1])[::-1]
        return self.within(least_from_here_on, buyers)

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


def visits_of(sales: Sequence[Sale]) -> tuple[Ints, Ints]:
    """The events of all sales end to end, and the position of the sale that each belongs to."""
    events = np.fromiter(chain.from_iterable(sale.events for sale in sales), np.int64)
    sizes = np.array([len(sale.events) for sale in sales], np.int64)
    return events, np.repeat(np.arange(len(sales)), sizes)


def _unlike(taken: Container[str], name: str) -> str:
    while name in taken:
        name += "'"
    return name


def step_of(amounts: Sequence[float]) -> float:
    """The ``common_step`` of amounts, even if the unit of money makes all of them tiny."""
    largest = max(map(abs, amounts), default=0.0)
    shift = 10.0 ** -math.floor(math.log10(largest)) if 1e-100 < largest < 1 else 1.0
    return common_step(np.array(amounts) * shift) / shift
