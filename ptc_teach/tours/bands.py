"""Packages priced within a segment's band: a knapsack with counts, by dynamic programming."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.tours.rules import Offer, Rules, step_of

MOST_PRICES = 4000
MOST_CELLS = 250_000_000  # in all tables that are held at once: 2 GB


class BandSearch:
    """Lists the packages of one package type and tier, in each segment's band, by total margin.

    ``future[i][k, c, v]`` is the most that the events from position i on can add, to a package
    for band k that has c events of the current type and a value of v steps so far. When the values
    are no multiples of a coarse enough step they are rounded down and the bands widened. The table
    is then a bound and no more (``exact`` is False), but the search still misses nothing.
    Both the table and the search raise ``TimeoutError`` when the clock runs out.
    """

    def __init__(
        self,
        rules: Rules,
        offer: Offer,
        order: list[list[int]],
        margins: Floats,
        step: float,
        clock: Clock | None = None,
    ) -> None:
        self._clock = clock or Clock()
        self._rules = rules
        self._margins = margins.tolist()
        self._items = [
            (e, least, most, e == order[t][-1])
            for t, least, most in offer.pattern
            for e in order[t]
        ]
        top = dearest(rules, offer)
        self.exact = solvable(rules, offer, step)
        step = step if self.exact else top / MOST_PRICES or 1.0
        self._steps = np.floor(rules.region.values / step + 1e-9).astype(np.int64).tolist()
        prices = np.arange(int(top / step + 1e-6) + 1) * step * offer.factor
        slack = 0 if self.exact else sum(most for _, _, most in offer.pattern) * step
        low, high = np.array(rules.bands).T[:, :, np.newaxis]
        inside = (prices + slack >= low * (1 - 1e-12)) & (
            prices * (1 - 1e-8 * (not self.exact)) <= high * (1 + 1e-12)
        )
        table = np.where(inside, 0.0, -np.inf)[:, np.newaxis, :]
        self._future = [table]
        for e, least, most, last_of_type in self._clock.timed(reversed(self._items)):
            if last_of_type:
                table = np.repeat(table[:, :1], most + 1, axis=1)
                table[:, :least] = -np.inf
            after = table
            table = table.copy()
            if (room := len(prices) - self._steps[e]) > 0:
                taken = after[:, 1:, self._steps[e] :] + self._margins[e]
                np.maximum(table[:, :-1, :room], taken, out=table[:, :-1, :room])
            self._future.append(table)
        self._future.reverse()

    def best(self, offer: Offer) -> list[int] | None:
        """The best package in the offer's band. It needs an exact table."""
        return next(self.at_least(offer, -math.inf), None)

    def at_least(self, offer: Offer, margin: float) -> Iterator[list[int]]:
        """Every package in the band with that total margin or more, the most promising first."""
        band = offer.segment or 0
        stack: list[tuple[int, int, int, float, list[int]]] = [(0, 0, 0, 0.0, [])]
        while stack:
            self._clock.check()
            position, count, value, total, package = stack.pop()
            if position == len(self._items):
                if package and offer.in_band(self._rules.price(offer, package)):
                    yield package
                continue
            e, least, most, last_of_type = self._items[position]
            after = self._future[position + 1][band]
            moves = []
            for c, v, gained, events in (
                (count, value, total, package),
                (count + 1, value + self._steps[e], total + self._margins[e], [*package, e]),
            ):
                if c <= most and v < after.shape[1] and not (last_of_type and c < least):
                    c = 0 if last_of_type else c
                    promise = gained + after[c, v]
                    if promise >= margin and promise > -math.inf:
                        moves.append((promise, (position + 1, c, v, gained, events)))
            stack += [move for _, move in sorted(moves, key=lambda move: move[0])]


def dearest(rules: Rules, offer: Offer) -> float:
    """The highest sum of values that a package can have and some segment pay for."""
    usable = rules.usable[offer.tier]
    values = rules.region.values
    top = sum(np.sort(values[usable[t]])[-most:].sum() for t, _, most in offer.pattern)
    return min(float(top), rules.bands[-1][1] / offer.factor)


def solvable(rules: Rules, offer: Offer, step: float) -> bool:
    """Whether the values are multiples of a step that keeps the table small."""
    return step > 0 and dearest(rules, offer) / step <= MOST_PRICES


def cells(rules: Rules, offer: Offer, step: float) -> float:
    """The size of the table over all of an offer's events."""
    prices = dearest(rules, offer) / step if solvable(rules, offer, step) else MOST_PRICES
    rows = sum(len(rules.usable[offer.tier][t]) * (most + 1) for t, _, most in offer.pattern)
    return rows * len(rules.bands) * prices


def value_step(rules: Rules) -> float:
    return step_of(rules.values) if any(rules.values) else 1.0


def undominated(rules: Rules, offer: Offer, order: list[list[int]]) -> list[list[int]]:
    """Of the events with one type and value, pricing needs only those with the best margins."""
    kept: list[list[int]] = [[] for _ in order]
    for t, _, most in offer.pattern:
        seen: Counter[float] = Counter()
        for e in order[t]:
            seen[rules.values[e]] += 1
            if seen[rules.values[e]] <= most:
                kept[t].append(e)
    return kept
