"""Packages priced within a segment's band: a knapsack with counts, by dynamic programming.

    max   sum_e m_e x_e
    s.t.  sum_{e of type t} x_e = u_pt    for each event type t
          low <= sum_e v_e x_e <= high

Go through the events type by type, and take or skip each. Let F_i(c, w) be the most margin that the
events from position i on can add to a package that so far has c events of the current type, and the
price w. With e as the event at position i,

    F_i(c, w)   = max(F_{i+1}(c, w),  m_e + F_{i+1}(c + 1, w + v_e))
    F_end(0, w) = 0 if low <= w <= high, and otherwise -infinity.

After a type's last event c must be u_pt, and then starts again from 0. Prices are counted in whole
steps, so that F is a table.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.tours import mip
from ptc_teach.tours.rules import Offer, Rules, step_of
from ptc_teach.tours.sorting import Ranking

MOST_PRICES = 4000
MOST_CELLS = 250_000_000  # in all tables that are held at once: 2 GB

# A package in the making: the next position i, c, w, its margin so far, and its events.
_State = tuple[int, int, int, float, list[int]]


class _Item(NamedTuple):
    """An event to take or skip, with its value in steps and the counts allowed of its type."""

    event: int
    value: int
    margin: float
    least: int
    most: int
    last_of_type: bool


class BandSearch:
    """Lists the packages of one package type and tier, in each segment's band, by total margin.

    When the values are no multiples of a coarse enough ``step``, they are rounded down and the
    bands widened. F is then a bound and no more (``exact`` is False), but the search still misses
    nothing. Both the table and the search raise ``TimeoutError`` when the clock runs out.
    """

    def __init__(
        self,
        rules: Rules,
        offer: Offer,
        order: Ranking,
        margins: Floats,
        step: float,
        clock: Clock | None = None,
    ) -> None:
        self._clock = clock or Clock()
        self._rules = rules
        self.exact = solvable(rules, offer, step)
        top = dearest(rules, offer)
        if not self.exact:
            step = top / MOST_PRICES or 1.0
        self._items = _items(rules, offer, order, margins, step)
        self._tables = self._recursion(self._in_band(offer, top, step))

    def _recursion(self, in_band: Floats) -> list[Floats]:
        """F_0 to F_end, worked out from the end. Each is an array over (band, c, w)."""
        table = in_band[:, np.newaxis, :]
        tables = [table]
        prices = table.shape[2]
        for _, value, margin, least, most, last_of_type in self._clock.timed(self._items[::-1]):
            after = table
            if last_of_type:  # any allowed count goes on as c = 0 of the next type
                after = np.repeat(after[:, :1], most + 1, axis=1)
                after[:, :least] = -np.inf
            # Skip e: F_{i+1}(c, w)
            table = after.copy()
            if value < prices:
                # Take e: m_e + F_{i+1}(c + 1, w + v_e), wherever c and w leave room for it
                take = margin + after[:, 1:, value:]
                skip = table[:, :-1, : prices - value]
                np.maximum(skip, take, out=skip)
            tables.append(table)
        return tables[::-1]

    def _in_band(self, offer: Offer, top: float, step: float) -> Floats:
        """F_end, over (band, w). Each rounded value may have lost up to a step."""
        prices = np.arange(int(top / step + 1e-6) + 1) * step * offer.factor
        at_most = prices
        at_least = prices
        if not self.exact:
            at_most = prices + step * sum(most for _, _, most in offer.pattern)
            at_least = prices * (1 - 1e-8)
        low, high = np.array(self._rules.bands).T[:, :, np.newaxis]
        inside = (at_most >= low * (1 - 1e-12)) & (at_least <= high * (1 + 1e-12))
        return np.where(inside, 0.0, -np.inf)

    def best(self, offer: Offer) -> list[int] | None:
        """The best package in the offer's band; if the table is not exact, a good one."""
        return next(self.at_least(offer, -math.inf), None)

    def at_least(self, offer: Offer, margin: float) -> Iterator[list[int]]:
        """Every package in the band with that total margin or more, the most promising first.

        It is a depth-first search that follows a move only if F says that it can end well.
        """
        band = offer.segment or 0
        stack: list[_State] = [(0, 0, 0, 0.0, [])]
        while stack:
            self._clock.check()
            position, count, price, total, package = stack.pop()
            if position == len(self._items):
                if package and offer.in_band(self._rules.price(offer, package)):
                    yield package
                continue
            e, value, gain, least, most, last_of_type = self._items[position]
            after = self._tables[position + 1][band]
            skip = (count, price, total, package)
            take = (count + 1, price + value, total + gain, [*package, e])
            moves = []
            for new_count, w, so_far, events in (skip, take):
                if new_count > most or w >= after.shape[1] or (last_of_type and new_count < least):
                    continue
                c = 0 if last_of_type else new_count
                promise = so_far + after[c, w]  # the margin so far + F_{i+1}(c, w)
                if promise >= margin and promise > -math.inf:
                    moves.append((promise, (position + 1, c, w, so_far, events)))
            moves.sort(key=itemgetter(0))  # the better move goes on top
            stack += [state for _, state in moves]


def _items(rules: Rules, offer: Offer, order: Ranking, margins: Floats, step: float) -> list[_Item]:
    values = np.floor(rules.region.values / step + 1e-9).astype(np.int64).tolist()
    gains = margins.tolist()
    return [
        _Item(e, values[e], gains[e], least, most, e == order[t][-1])
        for t, least, most in offer.pattern
        for e in order[t]
    ]


class BandPricing:
    """IMP's pricing with segments: by the table where that is exact, and otherwise by a MIP."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._step = value_step(rules)
        offers = scip.pricing_clock().timed(rules.offers)
        self._too_fine = {offer.name for offer in offers if not solvable(rules, offer, self._step)}

    def best_packages(
        self, offers: Sequence[Offer], order: Ranking, margins: Floats
    ) -> Iterator[tuple[Offer, list[int]]]:
        """Each of these offers of one tier with its best package, if any lies in its band."""
        rules = self._rules
        clock = scip.pricing_clock()
        for _, by_segment in groupby(offers, key=lambda offer: offer.package):
            search = None  # one table serves all segments
            for offer in clock.timed(by_segment):
                if offer.name in self._too_fine:
                    events = mip.best_package(rules, offer, margins)
                else:
                    if search is None:
                        few = undominated(rules, offer, order)
                        search = BandSearch(rules, offer, few, margins, self._step, clock)
                    events = search.best(offer)
                if events:
                    yield offer, events


def undominated(rules: Rules, offer: Offer, order: Ranking) -> Ranking:
    """Of the events with one type and value, pricing needs only those with the best margins."""
    kept: Ranking = [[] for _ in order]
    for t, _, most in offer.pattern:
        seen: Counter[float] = Counter()
        for e in order[t]:
            seen[rules.values[e]] += 1
            if seen[rules.values[e]] <= most:
                kept[t].append(e)
    return kept


# ----- the size of the table


def value_step(rules: Rules) -> float:
    """The largest step of which all values are multiples; 0 if there is none."""
    return step_of(rules.values) if any(rules.values) else 1.0


def dearest(rules: Rules, offer: Offer) -> float:
    """The highest sum of values that a package can have and some segment pay for."""
    usable = rules.usable[offer.tier]
    values = rules.region.values
    top = sum(np.sort(values[usable[t]])[-most:].sum() for t, _, most in offer.pattern)
    _, highest_price = rules.bands[-1]
    return min(float(top), highest_price / offer.factor)


def solvable(rules: Rules, offer: Offer, step: float) -> bool:
    """Whether the values are multiples of a step that keeps the table small."""
    return step > 0 and dearest(rules, offer) / step <= MOST_PRICES


def cells(rules: Rules, offer: Offer, step: float) -> float:
    """The size of the table over all of an offer's events."""
    prices = dearest(rules, offer) / step if solvable(rules, offer, step) else MOST_PRICES
    rows = sum(len(rules.usable[offer.tier][t]) * (most + 1) for t, _, most in offer.pattern)
    return rows * len(rules.bands) * prices
