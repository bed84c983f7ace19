"""Policies that set a price on seats."""

from typing import Any

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints, numbers, same_length
from ptc_teach.common.labels import Labels, labels_of
from ptc_teach.revenue import programs
from ptc_teach.revenue.book import Book, Policy, covers
from ptc_teach.revenue.demand import blocks, check_cells, draw, sampled_demand
from ptc_teach.revenue.linear import DLP, deterministic
from ptc_teach.revenue.naming import entries
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.simulator import simulate

TUNING_STREAMS = 200


class BidPrices(Policy):
    """Fixed prices, one for each leg. With none given, the DLP's duals, never solved again.

    A Series is matched to the network's legs by name.
    """

    _is_steady = True
    _legs: Labels | None = None

    def __init__(self, prices: Any = None) -> None:
        self._legs = labels_of(prices)
        self.prices = None if prices is None else numbers("prices", entries(prices), 1)

    def check_network(self, network: Network) -> None:
        if self.prices is not None:
            self._prices_on(network)

    def _prices_on(self, network: Network) -> Floats:
        if self.prices is None:
            return np.asarray(deterministic(network).bid_prices)
        same_length(prices=self.prices, legs=network.legs)
        return np.asarray(self.prices)[network.leg_axis.positions("prices", self._legs)]

    def start(self, book: Book) -> None:
        self._costs: Floats = book.network.usage @ self._prices_on(book.network)

    def cost(self, book: Book, modes: Ints) -> Floats:
        return self._costs.take(modes)

    def offer(self, book: Book) -> Flags:
        if type(self).cost is not BidPrices.cost:  # a subclass has costs of its own
            return super().offer(book)
        fares = book.network.fares
        return np.tile(covers(fares, self._costs[: len(fares)]), (book.streams, 1))


class Resolved(Policy):
    """Prices from the DLP on each stream's own seats, at each time of re-solving.

    ``samples`` averages over drawn demands in place of the mean demand. ``differences`` takes the
    value that a sale removes in place of the duals.
    """

    _is_steady = True

    def __init__(self, samples: int = 0, differences: bool = False) -> None:
        self.samples = samples
        self.differences = differences

    def resolve(self, book: Book) -> None:
        network = book.network
        model = DLP(book.network, book.clock)
        states, self._state = book.states()
        check_cells(len(states), len(network.usage), "products")
        demands: Any = [network.demand(book.period)]
        if self.samples:
            network.warn_of_own_demand("A policy that samples demand")
            demands = sampled_demand(network, book.period, self.samples, book.random, book.clock)
        self._costs = np.zeros((len(states), len(network.usage)))
        for demand in demands:
            model.expect(demand)
            costs = (
                model.differences(states)
                if self.differences
                else model.bid_prices(states) @ network.usage.T
            )
            self._costs += costs / len(demands)

    def cost(self, book: Book, modes: Ints) -> Floats:
        return self._costs[self._state, modes]

    def offer(self, book: Book) -> Flags:
        if type(self).cost is not Resolved.cost:  # a subclass has costs of its own
            return super().offer(book)
        return covers(book.network.fares, self._costs)[self._state]


class SelfAdjusting(Policy):
    """Klein's (2007) prices: the DLP's duals, plus so much for each seat sold, less so much for
    each seat of the demand expected so far.

    Both slopes follow from one ``strength``, such that a leg that sells as planned keeps its price.
    With none given, it is tuned by simulation on streams of its own.
    """

    def __init__(self, strength: float | None = None) -> None:
        self.strength = strength

    def check_network(self, network: Network) -> None:
        network.specific_only("Klein's policy")

    def start(self, book: Book) -> None:
        network = book.network
        strength = self.strength
        self.check_network(network)
        if strength is None:
            seed = int(book.random.integers(2**31, 2**32))
            strength = book.memory.once(("strength", seed), lambda: _best_strength(book, seed))
        plan = deterministic(network)
        seats = network.consumption.T.astype(float)
        parts = blocks(network.periods, seats.size // 100, book.clock)
        asked = np.concatenate([network.probabilities[part] @ seats for part in parts])
        self._base = np.asarray(plan.bid_prices)
        per_seat = network.demand() @ network.fares / max(1e-9, asked.sum())
        self._slope = strength * per_seat / np.maximum(network.capacity, 1)
        share = (asked.cumsum(axis=0) - asked) / np.maximum(asked.sum(axis=0), 1e-9)
        self._planned = network.capacity - share * (network.consumption @ plan.sales.to_numpy())

    def cost(self, book: Book, modes: Ints) -> Floats:
        prices = np.maximum(0, self._base + self._slope * (self._planned[book.period] - book.left))
        return np.asarray((prices * book.network.usage[modes]).sum(axis=1))


def _best_strength(book: Book, seed: int) -> float:
    streams = draw(book.network, TUNING_STREAMS, seed, time_limit=book.clock)

    def earned(strength: float) -> float:
        outcome = simulate(book.network, SelfAdjusting(strength), streams, clock=book.clock)
        return float(outcome.revenue.mean())

    return max((0, 0.25, 0.5, 1, 2, 4), key=earned)


class LegByLeg(Policy):
    """Each leg's own dynamic program prices its seats. These follow the seats and the time, and
    are solved only once.
    """

    def __init__(self, lagrangian: bool = False) -> None:
        self.lagrangian = lagrangian

    def check_network(self, network: Network) -> None:
        programs.check_leg_programs(network)

    def start(self, book: Book) -> None:
        def values() -> Floats:
            if self.lagrangian:
                return _lagrangian_values(book)
            return programs.decomposition(book.network, book.clock)

        self._values = book.memory.once(("leg values", self.lagrangian), values)

    def cost(self, book: Book, modes: Ints) -> Floats:
        later = self._values[book.period + 1]
        legs = np.arange(len(book.network.legs))
        after = (book.left - book.network.usage[modes]).clip(0)
        return np.asarray((later[legs, book.left] - later[legs, after]).sum(axis=1))


def _lagrangian_values(book: Book) -> Floats:
    search = book.clock.part(
        0.4, programs.LAGRANGIAN_SECONDS
    )  # the rest of the time is for selling
    values = programs.lagrangian_search(book.network, programs.STEPS, search, book.clock)[1]
    book.clock.check()
    if search.expired:
        book.memory.notes.add("The time ran out before the last subgradient step.")
    return values


class Exact(Policy):
    """The optimal policy, from the dynamic program over all legs at once."""

    def check_network(self, network: Network) -> None:
        programs.check_exact(network)

    def start(self, book: Book) -> None:
        network = book.network
        clock = book.clock
        self._values = book.memory.once("exact", lambda: programs.exact_values(network, clock))

    def cost(self, book: Book, modes: Ints) -> Floats:
        later = self._values[book.period + 1]
        after = (book.left - book.network.usage[modes]).clip(0)
        return np.asarray(later[tuple(book.left.T)] - later[tuple(after.T)])
