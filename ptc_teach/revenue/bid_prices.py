"""Policies that set a price on seats."""

from typing import Any

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints, numbers, same_length
from ptc_teach.common.clock import Clock
from ptc_teach.common.labels import Labels, labels_of
from ptc_teach.revenue import programs
from ptc_teach.revenue.book import Book, Policy, covers
from ptc_teach.revenue.demand import blocks, check_cells, draw, sampled_demand
from ptc_teach.revenue.linear import DLP, deterministic
from ptc_teach.revenue.naming import entries
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.simulator import simulate

TUNING_STREAMS = 200
STRENGTHS = (0, 0.25, 0.5, 1, 2, 4)


class BidPrices(Policy, steady=True):
    """Fixed prices mu_i, one for each leg: sell product j if f_j >= sum_i a_ij mu_i.

    Parameters
    ----------
    prices
        One for each leg. A Series is matched to the network's legs by name. With none given,
        they are the duals of the deterministic LP, which is never solved again.

    Raises
    ------
    InputError
        If a price is negative or no number.

    Examples
    --------
    A price of 200 shuts out the fare of 150:

    >>> from ptc_teach import revenue
    >>> answers = revenue.trace(revenue.load("leg"), BidPrices([200]))
    >>> sorted(set(answers.query("accepted")["product"]))
    ['Business', 'Standard']
    """

    _legs: Labels | None = None
    _by_leg: Floats | None = None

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
        self._by_leg = self._prices_on(book.network)
        self._costs: Floats = book.network.usage @ self._by_leg

    def prices_by_leg(self, book: Book) -> Floats | None:
        return self._by_leg

    def cost(self, book: Book, modes: Ints) -> Floats:
        return self._costs.take(modes)

    def offer(self, book: Book) -> Flags:
        if type(self).cost is not BidPrices.cost:  # a subclass has costs of its own
            return super().offer(book)
        fares = book.network.fares
        return np.tile(covers(fares, self._costs[: len(fares)]), (book.streams, 1))


class Resolved(Policy, steady=True):
    """Prices from the DLP on each stream's own seats, at each time of re-solving.

    ``samples`` averages over drawn demands in place of the mean demand. ``differences`` takes the
    value that a sale removes, DLP(x) - DLP(x - A_j), in place of the duals' sum_i a_ij mu_i.
    """

    _by_leg: Floats | None = None

    def __init__(self, samples: int = 0, differences: bool = False) -> None:
        self.samples = samples
        self.differences = differences

    def resolve(self, book: Book) -> None:
        usage = book.network.usage
        model = DLP(book.network, book.clock)
        states, self._state = book.states()  # streams with the same seats left share one solve
        check_cells(len(states), len(usage), "products")
        demands = self._demands_to_come(book)
        self._costs = np.zeros((len(states), len(usage)))
        by_leg = np.zeros(len(book.network.legs))  # of the first stream
        for demand in demands:
            model.expect(demand)
            if self.differences:
                costs = model.differences(states)
            else:
                prices = model.bid_prices(states)
                costs = prices @ usage.T
                by_leg += prices[self._state[0]] / len(demands)
            self._costs += costs / len(demands)
        self._by_leg = None if self.differences else by_leg

    def prices_by_leg(self, book: Book) -> Floats | None:
        return self._by_leg

    def _demands_to_come(self, book: Book) -> Floats | Ints:
        """A row for each sample, or the one row of means."""
        network = book.network
        if not self.samples:
            return np.array([network.demand(book.period)])
        network.warn_of_own_demand("A policy that samples demand")
        return sampled_demand(network, book.period, self.samples, book.random, book.clock)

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
        self.check_network(network)
        strength = _tuned_strength(book) if self.strength is None else self.strength
        plan = deterministic(network)
        asked = _seats_asked(network, book.clock)
        mean_fare = network.demand() @ network.fares / max(1e-9, asked.sum())  # of one seat
        asked_before = asked.cumsum(axis=0) - asked
        share_gone = asked_before / np.maximum(asked.sum(axis=0), 1e-9)
        planned_sales = network.consumption @ plan.sales.to_numpy()
        self._base = np.asarray(plan.bid_prices)
        self._slope = strength * mean_fare / np.maximum(network.capacity, 1)
        self._planned_left = network.capacity - share_gone * planned_sales  # by period and leg

    def cost(self, book: Book, modes: Ints) -> Floats:
        return np.asarray((self._prices(book) * book.network.usage[modes]).sum(axis=1))

    def prices_by_leg(self, book: Book) -> Floats:
        return np.asarray(self._prices(book)[0])

    def _prices(self, book: Book) -> Floats:
        # mu_i(t, x) = max(0, mu_i + slope_i (the seats planned to be left at t - x_i))
        ahead_of_plan = self._planned_left[book.period] - book.left
        return np.asarray(np.maximum(0, self._base + self._slope * ahead_of_plan))


def _seats_asked(network: Network, clock: Clock) -> Floats:
    """The seats that are expected to be asked for, by period and leg."""
    seats = network.consumption.T.astype(float)
    parts = blocks(network.periods, seats.size // 100, clock)
    return np.concatenate([network.probabilities[part] @ seats for part in parts])


def _tuned_strength(book: Book) -> float:
    seed = int(book.random.integers(2**31, 2**32))
    return book.memory.once(("strength", seed), lambda: _best_strength(book, seed))


def _best_strength(book: Book, seed: int) -> float:
    streams = draw(book.network, TUNING_STREAMS, seed, time_limit=book.clock)

    def earned(strength: float) -> float:
        outcome = simulate(book.network, SelfAdjusting(strength), streams, clock=book.clock)
        return float(outcome.revenue.mean())

    return max(STRENGTHS, key=earned)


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
        # The sum over the legs i of V_i,t+1(x_i) - V_i,t+1(x_i - a_ij).
        later = self._values[book.period + 1]
        legs = np.arange(len(book.network.legs))
        after = (book.left - book.network.usage[modes]).clip(0)
        return np.asarray((later[legs, book.left] - later[legs, after]).sum(axis=1))

    def prices_by_leg(self, book: Book) -> Floats:
        later = self._values[book.period + 1]
        legs = np.arange(len(book.network.legs))
        left = book.left[0]
        return np.asarray(later[legs, left] - later[legs, (left - 1).clip(0)])


def _lagrangian_values(book: Book) -> Floats:
    # The rest of the time is for selling.
    search = book.clock.part(0.4, programs.LAGRANGIAN_SECONDS)
    _, values = programs.lagrangian_search(book.network, programs.STEPS, search, book.clock)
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
        # V_t+1(x) - V_t+1(x - A_j)
        later = self._values[book.period + 1]
        after = (book.left - book.network.usage[modes]).clip(0)
        return np.asarray(later[tuple(book.left.T)] - later[tuple(after.T)])
