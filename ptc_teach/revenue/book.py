"""The state of many streams at once, and what a policy is."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from types import MethodType
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.demand import check_cells
from ptc_teach.revenue.network import Network

T = TypeVar("T")


def highest_costs(fares: Floats) -> Floats:
    """A tie is accepted, also when rounding has put the bid price a hair above the fare."""
    return np.where(fares == 0, 1e-12, fares * (1 + 1e-9))


def covers(fares: Floats, costs: Floats | float) -> Flags:
    """The rule of every control: sell if the fare is at least the cost of the seats."""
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
    With three bits for a count, two legs with 5 and 0 seats are ``1101 1000``. Taking a seat of
    each leaves ``1100 0111``: the second leg has borrowed its guard, so the sale does not fit.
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
        self._left: Ints | None = None

        bits = int(max(network.capacity.max(), network.usage.max())).bit_length()
        legs_per_word = 63 // (bits + 1)
        self._word, place = np.divmod(np.arange(len(network.legs)), legs_per_word)
        self._shift = place * (bits + 1)
        self._mask = (1 << bits) - 1
        words = np.arange(self._word[-1] + 1)[:, np.newaxis]
        packing = np.where(self._word == words, 1 << self._shift, 0)  # from seats by leg to words
        self._guards = packing.sum(axis=1, keepdims=True) << bits
        unsold = self._guards + packing @ network.capacity[:, np.newaxis]
        self._seats = np.repeat(unsold, streams, axis=1)
        self._usage = np.pad(packing @ network.usage.T, ((0, 0), (0, 1)))  # mode -1 takes nothing

    @property
    def left(self) -> Ints:
        """The seats left, x, by stream and leg."""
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

    def fits(self, modes: Ints) -> Flags:
        """By stream: whether A_j <= x for its mode j."""
        after = self._seats - self._usage.take(modes, axis=1)
        return np.asarray(((after & self._guards) == self._guards).all(axis=0))

    def available(self) -> Flags:
        """By stream and mode: whether it still fits."""
        fitting = np.ones((self.streams, len(self.network.usage)), bool)
        for seats, usage, guards in zip(self._seats, self._usage, self._guards, strict=True):
            after = seats[:, np.newaxis] - usage[:-1]
            fitting &= (after & guards) == guards
        return fitting

    def sell(self, modes: Ints) -> None:
        """In each stream, x becomes x - A_j."""
        self._seats -= self._usage.take(modes, axis=1)
        self._left = None


class Policy:
    """First come, first served; and the base of all policies that answer many streams at once.

    A request is accepted if it fits and its fare covers its ``cost``. A subclass puts its rule
    into ``cost``, or else into ``offer``. Arrays have an entry for each stream. ``modes`` are the
    products asked for, or for a flexible one a way to serve it; -1 stands for no request, and its
    cost is ignored.

    A long or time-limited comparison first tries a policy on a few streams, so set up in ``start``
    whatever changes during a run. Long work can call ``book.clock.check()``.

    If its answers ignore ``book.period`` between re-solves, write ``class Mine(Policy,
    steady=True)``, and the simulator may skip idle periods. A subclass must say so again.

    Examples
    --------
    Keep the last ten seats for fares of 400 and more:

    >>> from ptc_teach import revenue
    >>> class LastTen(Policy):
    ...     def cost(self, book, modes):
    ...         return np.where(book.left[:, 0] <= 10, 400, 0)
    >>> table = revenue.compare(revenue.load("leg"), [LastTen()], streams=100)
    >>> bool(table.loc["LastTen", "gain_low"] > 0)
    True
    """

    _is_steady: ClassVar[bool] = True

    def __init_subclass__(cls, steady: bool = False, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls._is_steady = steady

    def check_network(self, network: Network) -> None:
        """Raise an ``InputError`` if the policy cannot work on this network. It must be quick."""

    def start(self, book: Book) -> None:
        """Called once, before the first ``resolve``."""

    def resolve(self, book: Book) -> None:
        """Called in period 0, and at each later time of re-solving."""

    def cost(self, book: Book, modes: Ints) -> Floats | float:
        """The least fare at which to sell, by stream or for all; infinity to refuse."""
        return 0.0

    def offer(self, book: Book) -> Flags:
        """What is open, by stream and product. By default, whatever covers its ``cost``."""
        costs = np.zeros((len(book.network.fares), book.streams))
        is_all_free = self.cost == MethodType(Policy.cost, self)
        if not is_all_free:
            for j in book.clock.timed(range(len(costs))):
                costs[j] = self.cost(book, np.full(book.streams, j))
        return covers(book.network.fares, costs.T)

    def sold(self, book: Book, modes: Ints) -> None:
        """Called after each slot with what was sold, or -1."""

    def room(self, book: Book, mode: int) -> float | None:
        """For display: how many more the first stream may sell, if the policy counts that."""
        return None

    def prices_by_leg(self, book: Book) -> Floats | None:
        """For display: the first stream's bid price on each leg, if the policy has such."""
        return None
