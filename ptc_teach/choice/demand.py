"""How customers choose: the multinomial logit model, and ordered preference lists."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from ptc_teach.choice.customers import Demand as Demand
from ptc_teach.common.arrays import Flags, Floats, Ints, numbers, same_length
from ptc_teach.common.errors import InputError, amount
from ptc_teach.common.labels import in_one_order, labels_of, leading
from ptc_teach.revenue.naming import as_table


class Logit(Demand):
    """A customer buys an open product with the chance weight / (no_purchase + all open weights).

    For a rule of choice of your own, derive a class and replace its method ``chances``.

    Parameters
    ----------
    rates
        By segment: lambda_l, the chance to arrive in a period.
    weights
        By segment and product: v_lj. A segment does not consider a product of weight 0. A
        DataFrame's columns are matched to the market's products by name.
    no_purchase
        By segment: v_l0, the weight of buying nothing.

    Raises
    ------
    InputError
        For a negative number, a no-purchase weight of 0, or sizes that do not agree.

    Examples
    --------
    When the first product closes, some of its customers buy the second.

    >>> demand = Logit(rates=[0.5], weights=[[3, 1]], no_purchase=[4])
    >>> demand.sales(np.array([True, True])).tolist()
    [0.1875, 0.0625]
    >>> demand.sales(np.array([False, True])).tolist()
    [0.0, 0.1]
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
        self.segment_labels = leading(labels_of(rates), labels_of(weights), labels_of(no_purchase))
        self.product_labels = labels_of(weights, axis=1)
        self._by_rank = np.take_along_axis(self.weights, self.listed, 1) * (self.listed >= 0)

    def _plain_class(self) -> type[Demand]:
        return Logit

    def chances(self, segments: Ints | slice, is_open: Flags) -> Floats:
        # P_lj(S) = v_lj / (v_l0 + sum_{h in S} v_lh)
        open_weights = self._by_rank[segments] * is_open
        denominators = self.no_purchase[segments] + open_weights.sum(axis=-1)
        return np.asarray(open_weights / denominators[..., np.newaxis])

    def sales(self, offers: Flags) -> Floats:
        if type(self) is not Logit and not self.is_plain:
            return super().sales(offers)
        # d_j(S) = sum_l lambda_l v_lj / D_l(S) for j in S, with D_l(S) = v_l0 + sum_{h in S} v_lh
        denominators = self.no_purchase + offers @ self.weights.T
        return np.asarray(offers * ((self.rates / denominators) @ self.weights))

    def ceiling(self, net: Floats) -> float:
        if not self.is_plain:
            return super().ceiling(net)
        # One segment's best offer is its k dearest products, for some k. Try each k.
        dearest_first = np.argsort(-net)
        weights = self.weights[:, dearest_first]
        numerators = (weights * net[dearest_first]).cumsum(axis=1)
        denominators = self.no_purchase[:, np.newaxis] + weights.cumsum(axis=1)
        best_ratios = (numerators / denominators).max(axis=1, initial=0.0)
        return float(self.rates @ best_ratios)

    def part(self, segments: Ints, products: Ints) -> Self:
        weights = self.weights[np.ix_(segments, products)]
        part = copy.copy(self)  # a subclass may take other arguments
        Logit.__init__(part, self.rates[segments], weights, self.no_purchase[segments])
        return part


class PreferenceLists(Demand):
    """A customer goes down a list, and buys the first open product that she reaches.

    For a rule of choice of your own, derive a class and replace its method ``chances``.

    Parameters
    ----------
    rates
        By segment: lambda_l, the chance to arrive in a period.
    lists
        By segment: the positions of its products, the favourite first.
    transitions
        By segment and rank: t_lk, the chance to go on to that rank when the one before is closed.
    products
        How many there are.

    Raises
    ------
    InputError
        For a list that names a product twice or one that there is not, a chance that is not from
        0 to 1, or sizes that do not agree.

    Examples
    --------
    When the favourite closes, 40 % of its customers take their second choice.

    >>> demand = PreferenceLists(rates=[0.5], lists=[[0, 1]], transitions=[[1, 0.4]], products=2)
    >>> demand.sales(np.array([True, True])).tolist()
    [0.5, 0.0]
    >>> demand.sales(np.array([False, True])).tolist()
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
            name = f"transitions[{segment}]"
            chances = numbers(name, given, 1)
            if len(chances) != len(own) or chances.max() > 1:
                raise InputError(f"{name} needs a chance from 0 to 1 for each product of its list.")
            self.transitions[segment, : len(own)] = chances
        # q_lk = t_l1 * ... * t_lk: the chance to reach rank k when all before it are closed
        self.reach = self.transitions.cumprod(axis=1)

    def _plain_class(self) -> type[Demand]:
        return PreferenceLists

    def chances(self, segments: Ints | slice, is_open: Flags) -> Floats:
        # P_lk(S) = q_lk if k is the first open rank, and otherwise 0
        is_first_open = is_open & (is_open.cumsum(axis=-1) == 1)
        return np.asarray(self.reach[segments] * is_first_open)

    def ceiling(self, net: Floats) -> float:
        if not self.is_plain:
            return super().ceiling(net)
        # One segment's best offer is a single product: max_k q_lk w_{j_lk}
        best_ranks = (self.reach * net[self.listed]).max(axis=1, initial=0.0)
        return float(self.rates @ best_ranks)

    def part(self, segments: Ints, products: Ints) -> Self:
        lists = []
        transitions = []
        for segment in segments:
            own = self.list_of(segment)
            lists.append(np.searchsorted(products, own).tolist())
            transitions.append(self.transitions[segment, : len(own)])
        part = copy.copy(self)  # a subclass may take other arguments
        PreferenceLists.__init__(part, self.rates[segments], lists, transitions, len(products))
        return part


def aggregate(plain: Iterable[tuple[float, Sequence[int]]], products: int) -> PreferenceLists:
    """Merge plain lists, whose customers never give up, where one is a prefix of another.

    No sale changes: customers with a shorter list become those who give up on the way.

    Parameters
    ----------
    plain
        For each list, its arrival rate and the positions of its products, the favourite first.
    products
        How many there are.

    Returns
    -------
    PreferenceLists
        With one segment for each list that is the prefix of no other.

    Raises
    ------
    InputError
        For a negative rate, or a list that names a product twice or one that there is not.

    Examples
    --------
    >>> merged = aggregate([(0.1, [0]), (0.2, [0, 1]), (0.3, [0, 1, 2]), (0.4, [0, 1, 2, 3])], 4)
    >>> merged.transitions.round(3).tolist()
    [[1.0, 0.9, 0.778, 0.571]]
    """
    # For each merged list, by rank: M_k, the rate of the customers whose list is at least so long.
    reaching: dict[tuple[int, ...], Floats] = {}
    for rate, own in sorted(plain, key=lambda pair: -len(pair[1])):
        if not amount("A list's rate", rate) or not len(own):
            continue
        prefix = tuple(own)
        merged = next((longer for longer in reaching if longer[: len(prefix)] == prefix), prefix)
        by_rank = reaching.setdefault(merged, np.zeros(len(merged)))
        by_rank[: len(prefix)] += rate
    rates = []
    transitions = []
    for by_rank in reaching.values():
        # lambda = M_1, t_1 = 1, and t_k = M_k / M_{k-1}
        rates.append(by_rank[0])
        transitions.append(by_rank / np.append(by_rank[0], by_rank[:-1]))
    return PreferenceLists(rates, list(reaching), transitions, products)
