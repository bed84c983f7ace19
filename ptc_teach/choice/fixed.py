"""The policies that need no CDLP during the season: what a report prints and compares."""

import numpy as np

from ptc_teach.choice.market import Market
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.revenue.book import Book, Policy
from ptc_teach.revenue.demand import check_cells
from ptc_teach.revenue.linear import DLP


class Timetable(Policy):
    """Make each of the ``offers`` in turn. Offer k lasts up to the period ``ends[k]``, from 1."""

    def __init__(self, offers: Flags, ends: Ints) -> None:
        self.offers = offers
        self.ends = ends

    @staticmethod
    def rounded(offers: Flags, lengths: Floats, horizon: float) -> "Timetable":
        """In whole periods. The last offer stays to the end, for any seats that are left.

        >>> Timetable.rounded(np.eye(3, dtype=bool), np.array([10.4, 0.05, 5]), 30).ends.tolist()
        [10, 30]
        """
        if not len(offers):
            offers = np.zeros((1, offers.shape[1]), bool)
            lengths = np.zeros(1)
        last_period = max(1, round(horizon))
        ends = lengths.cumsum().round().clip(0, last_period).astype(np.int64)
        ends[-1] = last_period
        lasts = np.diff(ends, prepend=0) > 0
        return Timetable(offers[lasts], ends[lasts])

    @property
    def starts(self) -> Ints:
        """The first period of each offer."""
        return np.append(1, self.ends[:-1] + 1)

    def spells(self, product: int) -> list[tuple[int, int]]:
        """The first and last period of each unbroken stretch in which the product is open."""
        changes = np.diff(self.offers[:, product].astype(int), prepend=0, append=0)
        firsts = self.starts[changes[:-1] > 0]
        lasts = self.ends[changes[1:] < 0]
        return list(zip(firsts.tolist(), lasts.tolist(), strict=True))

    def offer(self, book: Book) -> Flags:
        elapsed = book.period * self.ends[-1] / book.network.periods  # periods may have been split
        current = self.offers[np.searchsorted(self.ends, elapsed, side="right")]
        return np.broadcast_to(current, (book.streams, len(current)))


class BookingLimits(Policy):
    """Nested limits, by leg and class. A product is open while its class has room on all its legs.

    A sale counts against its own class and those above it; with ``theft``, against every class.
    """

    def __init__(self, market: Market, limits: Ints, theft: bool = False) -> None:
        self.market = market
        self.limits = limits
        self.theft = theft

    def start(self, book: Book) -> None:
        market = self.market
        check_cells(book.streams, self.limits.size, "legs times classes")
        self._room = np.tile(self.limits, (book.streams, 1, 1))  # by stream, leg and class
        self._classes = np.arange(self.limits.shape[1])
        is_in_class = market.classes == self._classes[:, np.newaxis]
        needs = market.consumption[:, np.newaxis] * is_in_class  # by leg, class and product
        self._needs = needs.reshape(-1, len(market.fares)).astype(np.float32)

    def _open_classes(self) -> Flags:
        """By stream, leg and class. A class closes with any class above it."""
        return np.asarray(np.minimum.accumulate(self._room, axis=2) > 0)

    def offer(self, book: Book) -> Flags:
        is_closed = ~self._open_classes().reshape(book.streams, -1)
        return np.asarray(is_closed @ self._needs == 0)

    def sold(self, book: Book, modes: Ints) -> None:
        streams = np.flatnonzero(modes >= 0)
        products = modes[streams]
        counts_against = self.theft | (self._classes <= self.market.classes[products, np.newaxis])
        seats = book.network.usage[products]
        self._room[streams] -= seats[:, :, np.newaxis] * counts_against[:, np.newaxis]


class IgnoringChoice(Policy):
    """Plans as if a closed product's customers all went home: each product stays open for the
    share of its forecast that the DLP accepts.
    """

    def resolve(self, book: Book) -> None:
        forecast = book.network.demand(book.period)
        states, state_of_stream = book.states()
        accepted = DLP(book.network, book.clock).expect(forecast).sales(states)
        shares = accepted / forecast.clip(1e-12)
        closes = book.period + shares * (book.network.periods - book.period)
        self._closes = closes[state_of_stream]

    def offer(self, book: Book) -> Flags:
        return np.asarray(self._closes > book.period + 0.5)
