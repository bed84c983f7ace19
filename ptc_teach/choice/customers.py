"""Customers in segments, who choose among the products on offer: what all demand models share."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints, numbers, same_length
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.common.labels import Labels, in_one_order, labels_of, leading

MOST_PAIRS = 100_000_000


class Demand:
    """Segments, each with an arrival rate and the products that it considers.

    An *offer*, S, is a row of flags, one for each product; the methods take one offer or a stack of
    them. A product's *rank* is its position in a segment's list.

    This class is an extension point. Each of these four methods works from the one before, so a
    rule of your own needs to replace only the first:

    ============  ===============================================================
    ``chances``   what one customer buys. Simulated customers follow only this.
    ``by_rank``   the expected sales in a period, by segment and rank
    ``sales``     the same by product: d(S)
    ``value``     what they earn: f(S)
    ============  ===============================================================

    Once any of them is replaced, the demand is no longer ``is_plain``. The formulas and MIPs that
    hold only for ``Logit`` and ``PreferenceLists`` are then off, and pricing tries offers instead.

    Attributes
    ----------
    rates
        By segment: lambda_l, the chance that one of its customers arrives in a period.
    products
        How many there are.
    listed
        By segment and rank: the product, or -1 past the end of the list.
    considers
        By segment and product: whether it is on the list.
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
        longest = max(1, *map(len, lists))
        self.listed = np.full((len(lists), longest), -1, np.int64)
        self.considers = np.zeros((len(lists), self.products), bool)
        for segment, own in enumerate(lists):
            if len(set(own)) < len(own) or not all(j in range(self.products) for j in own):
                raise InputError(
                    f"Segment {segment + 1} lists {list(own)}. "
                    f"Give positions from 0 to {products - 1}, once each."
                )
            self.listed[segment, : len(own)] = own
            self.considers[segment, self.list_of(segment)] = True

    def list_of(self, segment: int) -> list[int]:
        """The products that a segment considers, by rank."""
        padded = self.listed[segment]
        products: list[int] = padded[padded >= 0].tolist()
        return products

    # ----- the rule of choice

    def chances(self, segments: Ints | slice, is_open: Flags) -> Floats:
        """P_lk(S): the chance that a segment's customer buys each rank, given the open ranks."""
        raise NotImplementedError

    def by_rank(self, offers: Flags) -> Floats:
        """lambda_l P_lk(S): the expected sales in one period, by segment and rank."""
        is_open = offers[..., self.listed] & (self.listed >= 0)
        return self.rates[:, np.newaxis] * self.chances(slice(None), is_open)

    def sales(self, offers: Flags) -> Floats:
        """d(S): the expected sales of each product in one period."""
        by_rank = self.by_rank(offers)
        sales = np.zeros((*offers.shape[:-1], self.products + 1))  # the last takes the padding
        for segment, products in enumerate(self.listed):
            sales[..., products] += by_rank[..., segment, :]
        return sales[..., :-1]

    def value(self, offers: Flags, net: Floats) -> Floats:
        """f(S) = sum_j w_j d_j(S): what one period earns at the fares ``net``, w."""
        return np.asarray(self.sales(offers) @ net)

    # ----- whether a subclass has replaced the rule

    def _plain_class(self) -> "type[Demand]":
        """The class whose rule of choice the formulas and the MIPs were derived for."""
        return Demand

    @property
    def has_own_chances(self) -> bool:
        return type(self).chances is not self._plain_class().chances

    @property
    def has_own_sales(self) -> bool:
        """Whether the sales may differ from those that follow from ``chances``."""
        own = type(self)
        plain = self._plain_class()
        return (own.by_rank, own.sales, own.value) != (plain.by_rank, plain.sales, plain.value)

    @property
    def is_plain(self) -> bool:
        """Whether customers choose just as in ``Logit`` or ``PreferenceLists``."""
        if type(self) is self._plain_class():
            return True
        return not (self.has_own_chances or self.has_own_sales)

    @property
    def can_be_simulated(self) -> bool:
        """False if the sales have a rule of their own, of which ``choose`` knows nothing."""
        has_own_customers = self.has_own_chances or type(self).choose is not Demand.choose
        return has_own_customers or not self.has_own_sales

    # ----- for pricing and for the simulator

    def ceiling(self, net: Floats) -> float:
        """What a period would earn at these fares if each segment had an offer of its own.

        Under an unknown rule, that is at most the dearest product for each customer.
        """
        if self.has_own_sales:
            return float(self.rates.sum() * net.max(initial=0.0))
        dearest_considered = (self.considers * net).max(axis=1, initial=0.0)
        return float(self.rates @ dearest_considered)

    def choose(self, segments: Ints, luck: Floats, offered: Flags) -> Ints:
        """What one customer in each stream buys, or -1. Segment -1 is nobody.

        She takes the first rank at which the sum of the chances passes her ``luck``, from 0 to 1.
        """
        streams = np.arange(len(segments))
        lists = self.listed[segments]
        is_open = offered[streams[:, np.newaxis], lists] & (lists >= 0)
        passed = self.chances(segments, is_open).cumsum(axis=1) > luck[:, np.newaxis]
        buys = passed[:, -1] & (segments >= 0)
        return np.where(buys, lists[streams, passed.argmax(axis=1)], -1)

    def scaled(self, factor: float) -> Self:
        """The same customers, with all arrival rates times the factor."""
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
        components = []
        ungrouped = np.asarray(self.considers.any(axis=1))
        while ungrouped.any():
            members = self._linked_to(int(ungrouped.argmax()))
            products = np.flatnonzero(self.considers[members].any(axis=0))
            components.append((products, self.part(np.flatnonzero(members), products)))
            ungrouped = ungrouped & ~members
        return components

    def _linked_to(self, segment: int) -> Flags:
        """The segments that share a product with this one, directly or through others."""
        members = np.arange(len(self.rates)) == segment
        while True:
            products = self.considers[members].any(axis=0)
            grown = np.asarray(self.considers[:, products].any(axis=1))
            if np.array_equal(grown, members):
                return grown
            members = grown
