"""The state of many streams at once, and what a policy is."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.demand import check_cells
from ptc_teach.revenue.network import Network

T = TypeVar("T")


def highest_costs(fares: Floats) -> Floats:
    """A tie is accepted, also when rounding has put the bid price a hair above the fare."""
    return np.asarray(fares * (1 + 1e-9) + 1e-12 * (fares == 0))


def covers(fares: Floats, costs: Floats | float) -> Flags:
    return np.asarray(highest_costs(fares) >= costs)


@dataclass
class Memory:
    """What a policy keeps from one round of a comparison to the next, and what it has to say."""

    results: dict[Hashable, Any] = field(default_factory=dict)
    notes: set[str] = field(default_factory=set)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """A result that depends on the network alone."""
        if key not in self.results:
            self.results[key] = compute()
        return cast(T, self.results[key])


class Book:
    """The seats left in every stream. A policy reads ``network``, ``period`` and ``left``.

    A stream's seats on all legs are packed into a few 64-bit words, each count under a guard bit.
    One subtraction then tries a sale on all legs, and a guard that is lost shows a shortage.
    """

    def __init__(self, network: Network, streams: int, seed: int) -> None:
        check_cells(streams, len(network.legs), "legs")
        self.network = network
        self.streams = streams
        self.period = 0
        self.random = np.random.default_rng([seed, 1])
        self.luck = np.random.default_rng([seed, 3])  # the customers', the same for every policy
        self.everyone = np.arange(streams)
        self.clock = Clock()
        self.memory = Memory()
        bits = int(max(network.capacity.max(), network.usage.max())).bit_length()
        self._word, place = np.divmod(np.arange(len(network.legs)), 63 // (bits + 1))
        self._shift = place * (bits + 1)
        self._mask = (1 << bits) - 1
        packing = (self._word == np.arange(self._word[-1] + 1)[:, np.newaxis]) * (1 << self._shift)
        self._guards = packing.sum(axis=1, keepdims=True) << bits
        self._seats = np.repeat(
            self._guards + packing @ network.capacity[:, np.newaxis], streams, 1
        )
        self._usage = np.pad(packing @ network.usage.T, ((0, 0), (0, 1)))  # mode -1 takes nothing
        self._left: Ints | None = None

    @property
    def left(self) -> Ints:
        """By stream and leg."""
        if self._left is None:
            self._left = (self._seats[self._word].T >> self._shift) & self._mask
            self._left.flags.writeable = False
        return self._left

    def states(self) -> tuple[Ints, Ints]:
        """The different rows of ``left``, sorted, and each stream's position among them."""
        left = self.left.astype(np.min_scalar_type(self._mask))  # short integers sort quickest
        order = np.lexsort(left.T[::-1])
        ranked = left[order]
        is_new = np.append(True, (ranked[1:] != ranked[:-1]).any(axis=1))
        state = np.empty(self.streams, np.int64)
        state[order] = is_new.cumsum() - 1
        return ranked[is_new].astype(np.int64), state

    def fits(self, modes: Ints) -> np.ndarray:
        after = self._seats - self._usage.take(modes, axis=1)
        return np.asarray((after & self._guards == self._guards).all(axis=0))

    def available(self) -> Flags:
        """By stream and mode: whether it still fits."""
        fitting = np.ones((self.streams, self._usage.shape[1] - 1), bool)
        for seats, usage, guards in zip(self._seats, self._usage, self._guards, strict=True):
            fitting &= (seats[:, np.newaxis] - usage[:-1]) & guards == guards
        return fitting

    def sell(self, modes: Ints) -> None:
        self._seats -= self._usage.take(modes, axis=1)
        self._left = None


class Policy:
    """First come, first served; and the base of all policies.

    A request is accepted if it fits and its fare covers its ``cost``. Arrays have an entry for
    each stream. ``modes`` are the products asked for, or for a flexible one a way to serve it;
    -1 stands for no request, and its cost is ignored.

    A long or time-limited comparison first tries a policy on a few streams, so set up in ``start``
    whatever changes during a run. Long work can call ``book.clock.check()``.
    """

    # Between re-solves its answers do not depend on the period, so idle slots can be skipped.
    # The simulator looks for this in the class itself: a subclass does not inherit it.
    _is_steady = True

    def check_network(self, network: Network) -> None:
        """Raise an ``InputError`` if the policy cannot work on this network. It must be quick."""

    def start(self, book: Book) -> None:
        """Called once, before the first ``resolve``."""

    def resolve(self, book: Book) -> None:
        """Called in period 0, and at each later time of re-solving."""

    def cost(self, book: Book, modes: Ints) -> Floats | float:
        """The least fare at which to sell; infinity to refuse."""
        return 0.0

    def offer(self, book: Book) -> Flags:
        """For customers who choose: what is open, by stream and product."""
        costs = np.zeros((len(book.network.fares), book.streams))
        if getattr(self.cost, "__func__", None) is not Policy.cost:  # which is 0 for all
            for j in book.clock.timed(range(len(costs))):
                costs[j] = self.cost(book, np.full(book.streams, j))
        return covers(book.network.fares, costs.T)

    def sold(self, book: Book, modes: Ints) -> None:
        """Called after each slot with what was sold, or -1."""

    def room(self, book: Book, mode: int) -> float | None:
        """For display: how many more the first stream may sell, if the policy counts that."""
        return None
