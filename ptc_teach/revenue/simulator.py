"""The booking simulator: one policy on many streams at once. It never sells a seat twice."""

import copy
import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ptc_teach.common.arrays import Floats, Ints, counts
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.revenue.book import Book, Memory, Policy, highest_costs
from ptc_teach.revenue.demand import Streams, check_cells
from ptc_teach.revenue.network import Network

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
        network = book.network
        costs = np.full(book.streams, np.inf)
        for k in book.clock.timed(np.flatnonzero((modes >= 0) & book.fits(modes))):
            j = network.product_of[modes[k]]
            left = tuple(book.left[k].tolist())
            answer = self.accept(
                Request(book.period, network.products[j], float(network.fares[j]), left)
            )
            if answer is None:
                raise InputError("Your policy returned nothing. Return True to sell, or False.")
            costs[k] = 0.0 if answer else np.inf
        return costs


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
    kinds = network.arrivals.shape[1]
    if streams.requests.max() >= kinds or streams.period[-1] >= network.periods:
        raise InputError("These streams have products or periods that the network lacks.")
    if network.customers is not None:
        check_cells(len(streams), len(network.fares), "products")


def slots(
    book: Book, policy: Policy, streams: Streams, resolves: Resolves = 1
) -> Iterator[tuple[Ints, Ints]]:
    """Each slot's requests and the policy's answer, just before the sale is made."""
    network = book.network
    check_streams(network, streams)
    times = resolve_periods(resolves, network.periods)[::-1]
    fares = np.append(highest_costs(network.fares[network.product_of]), -np.inf)
    menus = _menus(network)
    by_offer = _rules_by_offer(policy)
    policy.start(book)
    for period, requests in zip(streams.period.tolist(), streams.requests, strict=True):
        book.period = period
        if times and times[-1] <= period:
            while times and times[-1] <= period:
                times.pop()
            policy.resolve(book)
        if network.customers is not None:
            offered = policy.offer(book) & book.available()
            sale = network.customers.choose(requests, book.luck.random(book.streams), offered)
        elif by_offer:
            is_open = np.broadcast_to(policy.offer(book), (book.streams, len(network.fares)))
            let_in = np.where(is_open[book.everyone, requests], requests, -1)
            sale = _answer(book, policy, let_in, fares, menus)
        else:
            sale = _answer(book, policy, requests, fares, menus)
        yield requests, sale
        book.sell(sale)
        policy.sold(book, sale)


def _rules_by_offer(policy: Policy) -> bool:
    """Whether a subclass has put its rule into ``offer``, of which ``cost`` then knows nothing."""
    nearest = next(vars(k) for k in type(policy).__mro__ if {"cost", "offer"} & set(vars(k)))
    return "cost" not in nearest


def _answer(book: Book, policy: Policy, requests: Ints, fares: Floats, menus: list[Ints]) -> Ints:
    cost = policy.cost(book, requests)
    sale = np.where((fares.take(requests) >= cost) & book.fits(requests), requests, -1)
    for menu in menus:  # a flexible product goes the cheapest way, and in a tie the emptiest
        modes = menu.take(requests)
        best = np.where(sale >= 0, cost, np.inf)
        cost = policy.cost(book, modes)
        tied = np.isclose(cost, best, atol=0)
        preferred = np.where(tied, _room(book, modes) > _room(book, sale), cost < best)
        better = (fares.take(modes) >= cost) & book.fits(modes) & preferred
        sale = np.where(better, modes, sale)
        cost = np.where(better, cost, best)
    return sale


def _room(book: Book, modes: Ints) -> Floats:
    return np.asarray(np.where(book.network.usage[modes] > 0, book.left, np.inf).min(axis=1))


def _menus(network: Network) -> list[Ints]:
    """Each product's second mode, its third, and so on; -1 where it has none."""
    menus: list[Ints] = []
    for mode in range(len(network.fares), len(network.usage)):
        j = network.product_of[mode]
        if not (free := [menu for menu in menus if menu[j] < 0]):
            menus += (free := [np.full(len(network.fares) + 1, -1)])
        free[0][j] = mode
    return menus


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
    policy = copy.copy(policy)
    book.clock, book.memory = clock or book.clock, memory or book.memory
    book.clock.check()
    is_steady = vars(type(policy)).get("_is_steady") and network.customers is None
    times = resolve_periods(resolves, network.periods)
    is_small = max(len(streams), len(times)) <= FEW and streams.requests.size <= MOST_PACKED
    if not (is_steady and is_small):
        return _sell(book, policy, streams, times)
    check_streams(network, streams)
    packed, moved = streams.packed(times)
    outcome = _sell(book, policy, packed, times)
    sales = np.where(streams.requests >= 0, outcome.sales[moved, book.everyone], -1)
    return Outcome(sales, outcome.revenue, outcome.seats)


def _sell(book: Book, policy: Policy, streams: Streams, resolves: Resolves) -> Outcome:
    network = book.network
    fares = np.append(network.fares[network.product_of], 0.0)
    seats = np.append(network.seats, 0.0)
    outcome = Outcome(np.empty(streams.requests.shape, np.int32), *np.zeros((2, len(streams))))
    for slot, (_, sale) in enumerate(slots(book, policy, streams, resolves)):
        outcome.sales[slot] = sale
        outcome.revenue[:] += fares.take(sale)
        outcome.seats[:] += seats.take(sale)
        book.clock.check()
    return outcome
