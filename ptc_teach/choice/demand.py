"""How customers choose: the multinomial logit model, and ordered preference lists."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Flags, Floats, Ints, numbers, same_length
from ptc_teach.common.errors import InputError, amount, at_most, whole
from ptc_teach.common.labels import Labels, in_one_order, labels_of, leading
from ptc_teach.revenue.naming import as_table

MOST_PAIRS = 100_000_000
RULES = ("chances", "by_rank", "sales", "value")  # each one works from the one before


class Demand:
    """Segments, each with an arrival rate and the products that it considers.

    ``listed`` holds those by segment and rank, padded with -1. An *offer* is a row of flags, one
    for each product; the methods take one offer or a stack of them.

    A subclass with a rule of its own overrides ``chances``. The shortcuts that hold only for
    ``Logit`` and ``PreferenceLists`` are then off: see ``is_plain``.
    """

    # The labels that the arguments carried. A market matches them to its own.
    segment_labels: Labels | None = None
    product_labels: Labels | None = None

    def __init__(self, rates: Any, lists: Sequence[Sequence[int]], products: int) -> None:
        self.segment_labels = leading(labels_of(rates), labels_of(lists))
        rates, lists = in_one_order(rates=rates, lists=lists)
        self.rates = numbers("rates", rates, 1)
        self.products = whole("products", products)
        same_length(rates=self.rates, segments=lists)
        at_most("The number of segments times products", len(lists) * products, MOST_PAIRS)
        self.listed = np.full((len(lists), max(1, *map(len, lists))), -1, np.int64)
        self.considers = np.zeros((len(lists), self.products), bool)
        for segment, own in enumerate(lists):
            if len(set(own)) < len(own) or not all(j in range(self.products) for j in own):
                raise InputError(
                    f"Segment {segment + 1} lists {list(own)}. "
                    f"Give positions from 0 to {products - 1}, once each."
                )
            self.listed[segment, : len(own)] = own
            self.considers[segment, self.listed[segment, : len(own)]] = True

    def overrides(self, *methods: str) -> bool:
        """Whether a user's class has one of these methods of its own."""
        return any(getattr(type(self), name).__module__ != __name__ for name in methods)

    @property
    def is_plain(self) -> bool:
        """Whether customers choose just as in ``Logit`` or ``PreferenceLists``."""
        return not self.overrides(*RULES)

    def chances(self, segments: Ints | slice, is_open: Flags) -> Floats:
        """The chance that a segment's customer buys each rank, given which ranks are open."""
        raise NotImplementedError

    def ceiling(self, net: Floats) -> float:
        """What a period would earn at these fares if each segment had an offer of its own.

        Under an unknown rule, that is at most the dearest product for each customer.
        """
        if self.overrides("by_rank", "sales", "value"):
            return float(self.rates.sum() * net.max(initial=0.0))
        return float(self.rates @ (self.considers * net).max(axis=1, initial=0.0))

    def by_rank(self, offers: Flags) -> Floats:
        """The expected sales in one period, by segment and rank."""
        is_open = offers[..., self.listed] & (self.listed >= 0)
        return self.rates[:, np.newaxis] * self.chances(slice(None), is_open)

    def sales(self, offers: Flags) -> Floats:
        """d(S): the expected sales of each product in one period."""
        sales = np.zeros((*offers.shape[:-1], self.products + 1))
        by_rank = self.by_rank(offers)
        for segment, own in enumerate(self.listed):
            sales[..., own] += by_rank[..., segment, :]
        return sales[..., :-1]

    def value(self, offers: Flags, net: Floats) -> Floats:
        """f(S): what one period earns at the fares ``net``."""
        return np.asarray(self.sales(offers) @ net)

    def choose(self, segments: Ints, luck: Floats, offered: Flags) -> Ints:
        """What one customer in each stream buys, or -1. Segment -1 is nobody."""
        streams = np.arange(len(segments))
        own = self.listed[segments]
        is_open = offered[streams[:, np.newaxis], own] & (own >= 0)
        passed = self.chances(segments, is_open).cumsum(axis=1) > luck[:, np.newaxis]
        return np.where(passed[:, -1] & (segments >= 0), own[streams, passed.argmax(axis=1)], -1)

    def scaled(self, factor: float) -> Self:
        other = copy.copy(self)
        other.rates = self.rates * factor
        return other

    def part(self, segments: Ints, products: Ints) -> Self:
        """These segments alone, on the products that they consider."""
        raise NotImplementedError

    def components(self) -> list[tuple[Ints, Self]]:
        """Groups of segments that share no product with others, each with its products."""
        if not self.is_plain:  # an unknown rule may tie any products together
            return [(np.arange(self.products), self)]
        parts = []
        left = np.asarray(self.considers.any(axis=1))
        while left.any():
            members = np.arange(len(left)) == left.argmax()
            while True:
                products = self.considers[members].any(axis=0)
                if np.array_equal(grown := self.considers[:, products].any(axis=1), members):
                    break
                members = grown
            positions = np.flatnonzero(products)
            parts.append((positions, self.part(np.flatnonzero(members), positions)))
            left = left & ~members
        return parts


class Logit(Demand):
    """A customer buys an open product with the chance weight / (no_purchase + all open weights).

    Parameters
    ----------
    rates, no_purchase
        By segment: the chance to arrive in a period, and the weight of buying nothing.
    weights
        By segment and product. A segment does not consider a product of weight 0. A DataFrame's
        columns are matched to the market's products by name.

    Examples
    --------
    >>> Logit([0.5], [[3, 1]], [4]).sales(np.array([True, True])).tolist()
    [0.1875, 0.0625]
    """

    def __init__(self, rates: Any, weights: Any, no_purchase: Any) -> None:
        rates, weights, no_purchase = in_one_order(
            rates=rates, weights=as_table(weights), no_purchase=no_purchase
        )
        self.weights = numbers("weights", weights, 2)
        self.no_purchase = numbers("no_purchase", no_purchase, 1)
        same_length(weight_rows=self.weights, no_purchase_weights=self.no_purchase)
        if not self.no_purchase.all():
            raise InputError("A no-purchase weight is 0. Give each segment a positive one.")
        lists = [np.flatnonzero(row).tolist() for row in self.weights]
        super().__init__(rates, lists, self.weights.shape[1])
        self.segment_labels = leading(*map(labels_of, (rates, weights, no_purchase)))
        self.product_labels = labels_of(weights, axis=1)
        self._ranked = np.take_along_axis(self.weights, self.listed, 1) * (self.listed >= 0)

    def chances(self, segments: Ints | slice, is_open: Flags) -> Floats:
        weights = self._ranked[segments] * is_open
        total = self.no_purchase[segments] + weights.sum(axis=-1)
        return np.asarray(weights / total[..., np.newaxis])

    def sales(self, offers: Flags) -> Floats:
        if type(self) is not Logit and self.overrides("chances", "by_rank"):
            return super().sales(offers)
        per_weight = self.rates / (self.no_purchase + offers @ self.weights.T)
        return np.asarray(offers * (per_weight @ self.weights))

    def ceiling(self, net: Floats) -> float:
        if not self.is_plain:
            return super().ceiling(net)
        order = np.argsort(-net)  # one segment's best offer is its so many dearest products
        weights = self.weights[:, order]
        totals = self.no_purchase[:, np.newaxis] + weights.cumsum(axis=1)
        ratios = (weights * net[order]).cumsum(axis=1) / totals
        return float(self.rates @ ratios.max(axis=1, initial=0.0))

    def part(self, segments: Ints, products: Ints) -> Self:
        weights = self.weights[np.ix_(segments, products)]
        part = copy.copy(self)  # a subclass may take other arguments
        Logit.__init__(part, self.rates[segments], weights, self.no_purchase[segments])
        return part


class PreferenceLists(Demand):
    """A customer goes down a list, and buys the first open product that she reaches.

    Parameters
    ----------
    rates
        By segment: the chance to arrive in a period.
    lists
        By segment: the positions of its products, the favourite first.
    transitions
        By segment and rank: the chance to go on to that rank when the one before is closed.
    products
        How many there are.

    Examples
    --------
    >>> PreferenceLists([0.5], [[0, 1]], [[1, 0.4]], 2).sales(np.array([False, True])).tolist()
    [0.0, 0.2]
    """

    def __init__(
        self, rates: Any, lists: Sequence[Sequence[int]], transitions: Any, products: int
    ) -> None:
        if isinstance(transitions, pd.DataFrame):
            transitions = pd.Series(transitions.to_numpy().tolist(), transitions.index)
        rates, lists, transitions = in_one_order(rates=rates, lists=lists, transitions=transitions)
        super().__init__(rates, lists, products)
        same_length(lists=lists, transition_rows=transitions)
        self.transitions = np.zeros(self.listed.shape)
        for segment, (own, given) in enumerate(zip(lists, transitions, strict=True)):
            chances = numbers(name := f"transitions[{segment}]", given, 1)
            if len(chances) != len(own) or chances.max() > 1:
                raise InputError(f"{name} needs a chance from 0 to 1 for each product of its list.")
            self.transitions[segment, : len(own)] = chances
        self.reach = self.transitions.cumprod(axis=1)

    def chances(self, segments: Ints | slice, is_open: Flags) -> Floats:
        return np.asarray(self.reach[segments] * (is_open & (is_open.cumsum(axis=-1) == 1)))

    def ceiling(self, net: Floats) -> float:
        if not self.is_plain:
            return super().ceiling(net)
        return float(self.rates @ (self.reach * net[self.listed]).max(axis=1, initial=0.0))

    def part(self, segments: Ints, products: Ints) -> Self:
        filled = self.listed >= 0
        lists = [np.searchsorted(products, self.listed[s, filled[s]]).tolist() for s in segments]
        transitions = [self.transitions[s, filled[s]] for s in segments]
        part = copy.copy(self)  # a subclass may take other arguments
        PreferenceLists.__init__(part, self.rates[segments], lists, transitions, len(products))
        return part


def aggregate(plain: Iterable[tuple[float, Sequence[int]]], products: int) -> PreferenceLists:
    """Merge plain lists, each a rate and its products, where one is a prefix of another.

    No sale changes: customers with a shorter list become those who give up on the way.

    >>> merged = aggregate([(0.1, [0]), (0.2, [0, 1]), (0.3, [0, 1, 2]), (0.4, [0, 1, 2, 3])], 4)
    >>> merged.transitions.round(3).tolist()
    [[1.0, 0.9, 0.778, 0.571]]
    """
    reaching: dict[tuple[int, ...], Floats] = {}
    for rate, own in sorted(plain, key=lambda pair: -len(pair[1])):
        if amount("A list's rate", rate) and len(own):
            longest = next((k for k in reaching if k[: len(own)] == tuple(own)), tuple(own))
            reaching.setdefault(longest, np.zeros(len(longest)))[: len(own)] += rate
    transitions = [rates / np.append(rates[0], rates[:-1]) for rates in reaching.values()]
    return PreferenceLists([r[0] for r in reaching.values()], list(reaching), transitions, products)
