"""Booking limits to key in: worked out once from bid prices, and nested in the standard way."""

from typing import NamedTuple

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.revenue.book import Book, Policy
from ptc_teach.revenue.demand import check_cells
from ptc_teach.revenue.limits import bookings_within, kept_from, least_worth
from ptc_teach.revenue.network import Network

MOST_CLASSES = 26  # a reservation system has a letter for each


class Nest(NamedTuple):
    """One leg's booking classes. Class 0 is the best.

    ``modes`` are the products, or routes of flexible ones, that use the leg. Each has the
    ``worth`` of a seat that is sold to it, and its class in ``classes``. ``limits[k]`` is the
    most seats that class k and all below it may take together.
    """

    modes: Ints
    worth: Floats
    classes: Ints
    limits: Ints


def nests_of(network: Network, prices: Floats, demand: Floats) -> list[Nest]:
    """Displacement-adjusted virtual nesting, with EMSR-b on each leg. ``demand`` goes by mode."""
    margins = network.fares[network.product_of] - network.usage @ prices
    least = least_worth(network.fares)
    nests = []
    for leg, capacity in enumerate(network.capacity.tolist()):
        modes = np.flatnonzero(network.usage[:, leg])
        if not len(modes):
            nests.append(Nest(modes, np.zeros(0), modes, np.array([capacity])))
            continue
        seats = network.usage[modes, leg]
        # A seat of leg i sold to j is worth (f_j - sum over k != i of a_kj mu_k) / a_ij.
        worth = margins[modes] / seats + prices[leg]
        # A worth of 0 must not be closed for its rounding error.
        worth[np.abs(worth) < 1e-9 * network.fares[network.product_of[modes]]] = 0.0
        classes = _classes(worth)
        kept = kept_from(worth[np.newaxis], classes[np.newaxis], demand[modes], seats, least)[0]
        # Classes that are kept from the same seats may as well be one.
        levels, classes = np.unique(kept.clip(max=capacity).astype(np.int64), return_inverse=True)
        nests.append(Nest(modes, worth, classes, limits=capacity - levels))
    return nests


def _classes(worth: Floats) -> Ints:
    """Equal worth shares a class, and so do neighbours if there would be too many classes.

    What is worth less than nothing is closed, in a last class of its own.

    >>> _classes(np.array([90, 300, -5, 90, -20])).tolist()
    [1, 0, 2, 1, 2]
    """
    is_wanted = worth >= 0
    rounded = [float(f"{value:.9g}") for value in worth[is_wanted]]
    distinct, rank = np.unique(np.negative(rounded), return_inverse=True)
    count = min(len(distinct), MOST_CLASSES - 1)
    classes = np.full(len(worth), count)
    classes[is_wanted] = rank * count // max(1, len(distinct))
    return classes


def is_open(network: Network, nests: list[Nest]) -> Flags:
    """By mode: whether the limits admit a first request for it on all of its legs."""
    admitted = np.ones(len(network.usage), bool)
    for leg, nest in enumerate(nests):
        admitted[nest.modes] &= nest.limits[nest.classes] >= network.usage[nest.modes, leg]
    return admitted


class BookingLimits(Policy, steady=True):
    """Sells while a request's class has seats left on each of its legs. It never re-solves.

    A sale counts against its own class and all better ones, and no class has more seats left
    than a better one. Unlike ``Nested``, each leg ranks its products in its own order.
    """

    def __init__(self, network: Network, nests: list[Nest]) -> None:
        self._limits = np.zeros((len(nests) + 1, max(len(n.limits) for n in nests)), np.int64)
        # By mode, a few slots for its legs. Spare slots, and mode -1, take no seat of a spare leg.
        slots = max(1, np.count_nonzero(network.usage, axis=1).max())
        self._legs = np.full((len(network.usage) + 1, slots), len(nests))
        self._classes = np.zeros_like(self._legs)
        self._seats = np.zeros_like(self._legs)
        filled = np.zeros(len(network.usage), np.int64)
        for leg, nest in enumerate(nests):
            self._limits[leg, : len(nest.limits)] = nest.limits
            place = nest.modes, filled[nest.modes]
            self._legs[place] = leg
            self._classes[place] = nest.classes
            self._seats[place] = network.usage[nest.modes, leg]
            filled[nest.modes] += 1

    def start(self, book: Book) -> None:
        check_cells(book.streams, self._limits.size, "legs times classes")
        self._left = np.tile(self._limits, (book.streams, 1, 1))  # by stream, leg and class
        self._streams = book.everyone[:, np.newaxis]

    def cost(self, book: Book, modes: Ints) -> Floats:
        left = self._left[self._streams, self._legs[modes], self._classes[modes]]
        return np.where((left >= self._seats[modes]).all(axis=1), 0.0, np.inf)

    def sold(self, book: Book, modes: Ints) -> None:
        streams = np.flatnonzero(modes >= 0)[:, np.newaxis]
        sold = modes[modes >= 0]
        legs = self._legs[sold]
        is_own_or_better = np.arange(self._limits.shape[1]) <= self._classes[sold, :, np.newaxis]
        left = self._left[streams, legs] - is_own_or_better * self._seats[sold, :, np.newaxis]
        self._left[streams, legs] = np.minimum.accumulate(left, axis=2)

    def room(self, book: Book, mode: int) -> float:
        left = self._left[0, self._legs[mode], self._classes[mode]]
        return bookings_within(left, self._seats[mode], book)
