"""The booking simulator: one policy on many streams at once. It never sells a seat twice."""

import copy
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints, counts
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.revenue.book import Book, Memory, Policy, highest_costs
from ptc_teach.revenue.demand import Streams, check_cells
from ptc_teach.revenue.network import Customers, Network

MOST_RESOLVES = 1_000_000
MOST_PACKED = 5_000_000
FEW = 200  # with so few streams and re-solves, it pays to pack the requests into fewer slots
Resolves = int | Iterable[int]


class Request(NamedTuple):
    """What a policy that is a plain function gets to see. ``left`` has the seats by leg."""

    period: int
    product: str
    fare: float
    left: tuple[int, ...]


class ByFunction(Policy):
    """Asks a function about each request that fits, one by one."""

    def __init__(self, accept: Callable[[Request], object]) -> None:
        self.accept = accept

    def cost(self, book: Book, modes: Ints) -> Floats:
        costs = np.full(book.streams, np.inf)
        asking = np.flatnonzero((modes >= 0) & book.fits(modes))
        for stream in book.clock.timed(asking.tolist()):
            answer = self.accept(_request(book, stream, modes[stream]))
            if answer is None:
                raise InputError("Your policy returned nothing. Return True to sell, or False.")
            if answer:
                costs[stream] = 0.0
        return costs


def _request(book: Book, stream: int, mode: int) -> Request:
    network = book.network
    j = network.product_of[mode]
    left = tuple(book.left[stream].tolist())
    return Request(book.period, network.products[j], float(network.fares[j]), left)


@dataclass(frozen=True, repr=False)
class Outcome:
    """``sales[slot, stream]`` is the mode sold, or -1. ``revenue`` and ``seats`` go by stream."""

    sales: Ints
    revenue: Floats
    seats: Floats


def resolve_periods(resolves: Resolves, periods: int) -> list[int]:
    """``resolves`` is a number of equally spaced times from period 0, or a list of periods."""
    if not isinstance(resolves, Iterable):
        count = min(whole("resolves", resolves, most=MOST_RESOLVES), periods)
        return [k * periods // count for k in range(count)]
    listed = list(itertools.islice(resolves, MOST_RESOLVES + 1))
    at_most("The length of resolves", len(listed), MOST_RESOLVES, "Give fewer periods.")
    return sorted(set(counts("resolves", [0, *listed], 1).tolist()))


def check_streams(network: Network, streams: Streams) -> None:
    kinds = network.arrivals.shape[1]  # the products, or the segments
    if streams.requests.max() >= kinds or streams.period[-1] >= network.periods:
        raise InputError("These streams have products or periods that the network lacks.")
    if network.customers is not None:
        check_cells(len(streams), len(network.fares), "products")


def slots(
    book: Book, policy: Policy, streams: Streams, resolves: Resolves = 1
) -> Iterator[tuple[Ints, Ints]]:
    """The booking process: each slot's requests and sales, just before the sales are made."""
    check_streams(book.network, streams)
    answer = _Seller(book, policy).way_to_answer()
    due = resolve_periods(resolves, book.network.periods)[::-1]  # the next one is last
    policy.start(book)
    for period, requests in zip(streams.period.tolist(), streams.requests, strict=True):
        book.period = period
        if due and due[-1] <= period:
            policy.resolve(book)
            while due and due[-1] <= period:
                due.pop()
        sales = answer(requests)
        yield requests, sales
        book.sell(sales)
        policy.sold(book, sales)


class _Seller:
    """From one request in each stream to the mode that is sold there, or -1."""

    def __init__(self, book: Book, policy: Policy) -> None:
        network = book.network
        self.book = book
        self.policy = policy
        # By mode. The last is that of mode -1, no request, which covers no cost.
        self.fares = np.append(highest_costs(network.fares[network.product_of]), -np.inf)
        self.other_routes = _other_routes(network)

    def way_to_answer(self) -> Callable[[Ints], Ints]:
        if self.book.network.customers is not None:
            return self.by_choice
        return self.by_offer if rules_by_offer(self.policy) else self.by_cost

    def by_cost(self, requests: Ints) -> Ints:
        """Sell j if A_j <= x and f_j >= its cost."""
        cost = self.policy.cost(self.book, requests)
        sales = np.where(self._acceptable(requests, cost), requests, -1)
        for routes in self.other_routes:
            sales, cost = self._rerouted(sales, cost, routes.take(requests))
        return sales

    def by_offer(self, requests: Ints) -> Ints:
        """A request for a product that is not on offer counts as none."""
        book = self.book
        shape = book.streams, len(book.network.fares)
        is_open = np.broadcast_to(self.policy.offer(book), shape)
        return self.by_cost(np.where(is_open[book.everyone, requests], requests, -1))

    def by_choice(self, segments: Ints) -> Ints:
        """A customer of each segment chooses among the products that are on offer and fit."""
        book = self.book
        customers = cast(Customers, book.network.customers)
        offered = self.policy.offer(book) & book.available()
        return customers.choose(segments, book.luck.random(book.streams), offered)

    def _acceptable(self, modes: Ints, cost: Floats | float) -> Flags:
        return (self.fares.take(modes) >= cost) & self.book.fits(modes)

    def _rerouted(self, sales: Ints, cost: Floats | float, modes: Ints) -> tuple[Ints, Floats]:
        """A flexible product goes by these ``modes`` if that is cheaper, or in a tie emptier."""
        best = np.where(sales >= 0, cost, np.inf)
        other = self.policy.cost(self.book, modes)
        is_emptier = self._fewest_left(modes) > self._fewest_left(sales)
        is_preferred = np.where(np.isclose(other, best, atol=0), is_emptier, other < best)
        switch = is_preferred & self._acceptable(modes, other)
        return np.where(switch, modes, sales), np.where(switch, other, best)

    def _fewest_left(self, modes: Ints) -> Floats:
        """The seats left on each mode's fullest leg."""
        is_used = self.book.network.usage[modes] > 0
        return np.asarray(np.where(is_used, self.book.left, np.inf).min(axis=1))


def rules_by_offer(policy: Policy) -> bool:
    """Whether ``offer`` was overridden later than ``cost``, which then knows nothing of it."""
    for kind in type(policy).__mro__:
        if "cost" in vars(kind):
            break
        if "offer" in vars(kind):
            return True
    return False


def _other_routes(network: Network) -> list[Ints]:
    """By product: its second mode, then its third, and so on; -1 where it has none."""
    products = len(network.fares)
    routes: list[Ints] = []
    listed = Counter[int]()
    for mode in range(products, len(network.usage)):
        j = network.product_of[mode]
        if listed[j] == len(routes):
            routes.append(np.full(products + 1, -1))
        routes[listed[j]][j] = mode
        listed[j] += 1
    return routes


def simulate(
    network: Network,
    policy: Policy,
    streams: Streams,
    resolves: Resolves = 1,
    seed: int = 1,
    clock: Clock | None = None,
    memory: Memory | None = None,
) -> Outcome:
    """Run a copy of the policy. Raises ``TimeoutError`` if the clock runs out."""
    book = Book(network, len(streams), seed)
    book.clock = clock or book.clock
    book.memory = memory or book.memory
    book.clock.check()
    policy = copy.copy(policy)
    times = resolve_periods(resolves, network.periods)
    may_pack = policy._is_steady and network.customers is None
    is_small = max(len(streams), len(times)) <= FEW and streams.requests.size <= MOST_PACKED
    if may_pack and is_small:
        return _sell_packed(book, policy, streams, times)
    return _sell(book, policy, streams, times)


def _sell(book: Book, policy: Policy, streams: Streams, resolves: Resolves) -> Outcome:
    network = book.network
    fare_of = np.append(network.fares[network.product_of], 0.0)  # mode -1 earns and takes nothing
    seats_of = np.append(network.seats, 0.0)
    sales = cast(Ints, np.empty(streams.requests.shape, np.int32))  # half the memory
    revenue = np.zeros(len(streams))
    seats = np.zeros(len(streams))
    for slot, (_, sold) in enumerate(slots(book, policy, streams, resolves)):
        sales[slot] = sold
        revenue += fare_of.take(sold)
        seats += seats_of.take(sold)
        book.clock.check()
    return Outcome(sales, revenue, seats)


def _sell_packed(book: Book, policy: Policy, streams: Streams, times: list[int]) -> Outcome:
    """The same outcome as ``_sell``, from streams whose idle slots are taken out."""
    check_streams(book.network, streams)
    packed, moved = streams.packed(times)
    outcome = _sell(book, policy, packed, times)
    sales = np.where(streams.requests >= 0, outcome.sales[moved, book.everyone], -1)
    return Outcome(sales, outcome.revenue, outcome.seats)
