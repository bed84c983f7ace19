"""Policies that count seats: partitioned limits, nested limits and virtual nesting."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints, counts, numbers, same_length
from ptc_teach.common.errors import one_of, whole
from ptc_teach.common.labels import Labels, in_one_order, labels_of
from ptc_teach.revenue import partitions
from ptc_teach.revenue.book import Book, Policy
from ptc_teach.revenue.demand import check_cells
from ptc_teach.revenue.leg import emsr_b
from ptc_teach.revenue.linear import DLP
from ptc_teach.revenue.naming import as_table, entries
from ptc_teach.revenue.network import Network

PARTITION_SECONDS = 60


class Partitioned(Policy, steady=True):
    """A limit on each product's sales. Seats that one product leaves go to no other.

    Parameters
    ----------
    limits
        One for each product. A Series is matched to the network's products by name. With none
        given, they are those with the best expected revenue, from the probabilistic model.

    Raises
    ------
    InputError
        If a limit is no whole number from 0 up.

    Examples
    --------
    A second cheap request is refused, although the leg is nearly empty:

    >>> from ptc_teach import revenue
    >>> stream = revenue.Streams.of([[2, 2, 0]])
    >>> answers = revenue.trace(revenue.load("leg"), Partitioned([20, 9, 1]), stream)
    >>> answers["accepted"].tolist()
    [True, False, True]
    """

    _products: Labels | None = None

    def __init__(self, limits: Any = None) -> None:
        self._products = labels_of(limits)
        self.limits = None if limits is None else counts("limits", entries(limits), 1)

    def check_network(self, network: Network) -> None:
        if self.limits is None:
            partitions.check_size(network)
        else:
            self._given(self.limits, network)

    def _given(self, limits: Ints, network: Network) -> Ints:
        same_length(limits=limits, products=network.products)
        return np.asarray(limits)[network.product_axis.positions("limits", self._products)]

    def start(self, book: Book) -> None:
        check_cells(book.streams, len(book.network.fares), "products")
        if self.limits is None:
            limits = book.memory.once("partition", lambda: _best_limits(book))
        else:
            limits = self._given(self.limits, book.network)
        self._room = np.tile(limits, (book.streams, 1))

    def cost(self, book: Book, modes: Ints) -> Floats:
        room = self._room[book.everyone, book.network.product_of[modes]]
        return np.where(room > 0, 0.0, np.inf)

    def sold(self, book: Book, modes: Ints) -> None:
        is_sale = modes >= 0
        self._room[is_sale, book.network.product_of[modes[is_sale]]] -= 1

    def room(self, book: Book, mode: int) -> float:
        return float(self._room[0, book.network.product_of[mode]])


def _best_limits(book: Book) -> Ints:
    search = book.clock.part(0.4, PARTITION_SECONDS)  # the rest of the time is for selling
    allocation, proven = partitions.best_partition(book.network, search, book.clock)
    book.clock.check()  # after Ctrl-C, these limits must not be scored as the model's
    if not proven:
        book.memory.notes.add(partitions.UNPROVEN)
    return np.asarray(allocation.sales, np.int64)


class Nested(Policy):
    """Nested limits in seats, by leg and product, as in Müller-Bungart (2007).

    A product is sold while its limit on each of its legs covers the seats that it takes. The sale
    lowers that limit, and those of all products that rank higher.

    Parameters
    ----------
    limits
        By leg and product; one row will do for one leg. A Series or a DataFrame is matched to the
        network's legs and products by name.
    nesting
        Under "theft" a sale lowers all other limits too. Under "standard" it only caps them at
        its own.
    rank
        For each product, where higher is better. By default its fare.

    Attributes
    ----------
    current
        During a run, the limits that are left, by stream, leg and product.

    Raises
    ------
    InputError
        For another nesting, or a limit that is no whole number from 0 up.

    Examples
    --------
    A dear booking comes first. Only under theft does it use up the one cheap seat:

    >>> from ptc_teach import revenue
    >>> leg, stream = revenue.load("leg"), revenue.Streams.of([[0, 2]])
    >>> revenue.trace(leg, Nested([30, 20, 1], "standard"), stream)["accepted"].tolist()
    [True, True]
    >>> revenue.trace(leg, Nested([30, 20, 1], "theft"), stream)["accepted"].tolist()
    [True, False]
    """

    _legs: Labels | None = None
    _products: Labels | None = None
    _ranked: Labels | None = None

    def __init__(self, limits: Any, nesting: str = "standard", rank: Any = None) -> None:
        one_of("nesting", nesting, ["standard", "theft"])
        limits = as_table([limits] if _is_one_labelled_row(limits) else limits)
        self._legs = labels_of(limits)
        self._products = labels_of(limits, axis=1)
        self._ranked = labels_of(rank)
        self.limits = counts("limits", np.atleast_2d(limits), 2)
        self.nesting = nesting
        self.rank = None if rank is None else numbers("rank", entries(rank), 1, negative=True)

    def check_network(self, network: Network) -> None:
        self._given(network)

    def _given(self, network: Network) -> tuple[Ints, Floats]:
        """The limits and the ranks, in the network's order."""
        network.specific_only("Nesting")
        rank = network.fares if self.rank is None else self.rank
        same_length(limit_rows=self.limits, legs=network.legs)
        same_length(limit_columns=self.limits.T, ranks=rank, products=network.products)
        legs = network.leg_axis.positions("limits", self._legs)
        products = network.product_axis.positions("limits", self._products)
        ranked = network.product_axis.positions("rank", self._ranked)
        return self.limits[np.ix_(legs, products)], np.asarray(rank)[ranked]

    def start(self, book: Book) -> None:
        limits, self._rank = self._given(book.network)
        check_cells(book.streams, limits.size, "legs times products")
        self.current = np.tile(limits, (book.streams, 1, 1))
        ordered = limits[:, np.argsort(self._rank, kind="stable")]
        self._monotone = (np.diff(ordered, axis=1) >= 0).all(axis=1)

    def cost(self, book: Book, modes: Ints) -> Floats:
        enough = self.current[book.everyone, :, modes] >= book.network.usage[modes]
        return np.where(enough.all(axis=1), 0.0, np.inf)

    def sold(self, book: Book, modes: Ints) -> None:
        is_sale = modes[:, np.newaxis] >= 0
        taken = np.where(is_sale, book.network.usage[modes], 0)  # by stream and leg
        # Theft: b_ij = max(0, b_ij - a_ik) for every product j, after a sale of k.
        limits = np.maximum(0, self.current - taken[:, :, np.newaxis])
        if self.nesting == "standard":
            # That holds only for k and above. Below it, b_ij = min(b_ij, the new b_ik).
            own_limit = limits[book.everyone, :, modes]
            # Limits that do not rise with rank are capped by the seats left, not by each other.
            cap = np.where(self._monotone & (taken > 0), own_limit, book.left)
            capped = np.minimum(self.current, cap[:, :, np.newaxis])
            is_above = self._rank >= self._rank[modes, np.newaxis]  # by stream and product
            limits = np.where(is_above[:, np.newaxis, :], limits, capped)
        self.current = np.minimum(limits, book.left[:, :, np.newaxis])

    def room(self, book: Book, mode: int) -> float:
        return bookings_within(self.current[0, :, mode], book.network.usage[mode], book)


def _is_one_labelled_row(limits: Any) -> bool:
    if isinstance(limits, Mapping):
        return all(map(np.isscalar, limits.values()))
    return isinstance(limits, pd.Series)


def bookings_within(allowed: Floats | Ints, seats: Ints, book: Book) -> float:
    """How many bookings of so many ``seats`` the ``allowed`` ones hold. Both go by leg."""
    is_used = seats > 0
    return float((allowed[is_used] // seats[is_used]).min(initial=book.left.max()))


def filling_revenue(fares: Any, seats: Any, capacity: int) -> Floats:
    """What each product earns if it alone fills the leg: a rank for unequal consumption.

    Parameters
    ----------
    fares, seats, capacity
        Each product's fare and the seats that it takes, and the seats of the leg.

    Returns
    -------
    array
        f_j times the number of its bookings that fit.

    Examples
    --------
    >>> filling_revenue([180, 400, 255], [2, 5, 3], capacity=6).tolist()
    [540.0, 400.0, 510.0]
    """
    fares, seats = in_one_order(fares=fares, seats=seats)
    fares = numbers("fares", fares, 1)
    seats = counts("seats", seats, 1)
    same_length(fares=fares, seats=seats)
    capacity = whole("capacity", capacity, least=0, most=MOST_COUNTED)
    return np.asarray(fares * (capacity // np.maximum(seats, 1)))


def least_worth(fares: Floats) -> float:
    """What stands for a worth of 0 in EMSR-b, which divides by it."""
    return float(1e-9 * fares[fares > 0].min(initial=1.0))


def kept_from(worth: Floats, bucket: Ints, demand: Floats, seats: Ints, least: float) -> Floats:
    """The seats of one leg that EMSR-b keeps from each product, for those in better buckets.

    ``worth``, ``bucket`` and the result go by state and product. Bucket 0 is the best. Requests
    are Poisson, so a product's demand for seats has the mean d_j a_j and the variance d_j a_j^2.
    """
    member = bucket[:, :, np.newaxis] == np.arange(bucket.max() + 1)
    mean_seats = demand * seats + 1e-12  # so that a bucket with no demand still has a mean fare
    asked = np.where(member, mean_seats[:, np.newaxis], 0.0)  # by state, product and bucket
    means = asked.sum(axis=1)
    variances = (asked * seats[:, np.newaxis]).sum(axis=1)
    fares = (asked * worth.clip(least)[:, :, np.newaxis]).sum(axis=1) / means
    levels = emsr_b(fares, means, variances).round()
    by_bucket = np.pad(levels, ((0, 0), (1, 0)))  # nothing is kept from the best bucket
    return np.where(worth < 0, np.inf, np.take_along_axis(by_bucket, bucket, axis=1))


class DAVN(Policy, steady=True):
    """Displacement-adjusted virtual nesting; on one leg, plain EMSR-b.

    On each leg a product is worth its fare less the other legs' duals. Products are put into
    ``buckets`` of neighbouring worth, and EMSR-b protects seats for the better buckets, taking
    demand as Poisson. The levels stay fixed until the next re-solve, which is theft nesting.
    """

    def __init__(self, buckets: int = 10) -> None:
        self.buckets = whole("buckets", buckets)

    def check_network(self, network: Network) -> None:
        network.specific_only("DAVN")

    def resolve(self, book: Book) -> None:
        network = book.network
        self.check_network(network)
        demand = network.demand(book.period)
        states, self._state = book.states()
        check_cells(len(states), network.consumption.size, "legs times products")
        prices = np.zeros(states.shape)
        if len(network.legs) > 1:
            prices = DLP(network, book.clock).expect(demand).bid_prices(states)
        margins = network.fares - prices @ network.consumption
        least = least_worth(network.fares)
        self._kept = np.zeros((len(states), len(network.fares), len(network.legs)))
        for i, row in enumerate(book.clock.timed(network.consumption)):
            users = np.flatnonzero(row)
            if not len(users):
                continue
            seats = row[users]
            buckets = min(self.buckets, len(users))
            check_cells(len(states), len(users) * buckets, "products times buckets")
            # A seat of leg i sold to j is worth (f_j - sum over k != i of a_kj mu_k) / a_ij.
            worth = margins[:, users] / seats + prices[:, [i]]
            rank = np.argsort(np.argsort(-worth, axis=1), axis=1)
            bucket = rank * buckets // len(users)
            self._kept[:, users, i] = kept_from(worth, bucket, demand[users], seats, least)

    def cost(self, book: Book, modes: Ints) -> Floats:
        # Sell if on every leg the seats left afterwards cover the protection level.
        enough = book.left - book.network.usage[modes] >= self._kept[self._state, modes]
        return np.where(enough.all(axis=1), 0.0, np.inf)

    def room(self, book: Book, mode: int) -> float:
        spare = (book.left[0] - self._kept[self._state[0], mode]).clip(0)
        return bookings_within(spare, book.network.usage[mode], book)
