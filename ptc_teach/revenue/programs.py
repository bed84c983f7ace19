"""Dynamic programs on a network: leg by leg, with Lagrangian fares, and exactly for tiny ones.

Here t counts the periods from the first, and V_t(x) is the best expected revenue from then on.
"""

import math

import numpy as np

from ptc_teach.common import moved
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.revenue.leg_programs import MOST_STATES as MOST_STATES, check_one_a_period
from ptc_teach.revenue.linear import deterministic
from ptc_teach.revenue.network import Network

STEPS = 80
LAGRANGIAN_SECONDS = 60
MOST_PAIRS = 10_000
MOST_LEGS = 30
SMALLER = "Use a smaller network, or an approximation such as 'dlp'."

__getattr__ = moved.forwarding("revenue.bounds")


class LegPrograms:
    """One dynamic program for each leg, in which a product earns that leg's part of its fare.

    A *pair* is a leg with a product that uses it. All legs are solved at once. A method raises
    ``TimeoutError`` if its clock runs out.
    """

    def __init__(self, network: Network) -> None:
        check_leg_programs(network)
        network.warn_of_own_demand("A program for each leg")
        self.network = network
        self.leg, self.product = np.nonzero(network.consumption)
        self.chances = network.probabilities[:, self.product]  # by period and pair
        legs = len(network.legs)
        states = int(network.capacity.max()) + 1
        self.shape = legs, states
        seats = network.consumption[self.leg, self.product]
        left_after = np.arange(states) - seats[:, np.newaxis]  # x - a_ij, by pair and x
        self.blocked = np.where(left_after < 0, np.inf, 0.0)
        # Where that state lies in a table by leg and seats, once the table is flattened.
        self.after = left_after.clip(0) + states * self.leg[:, np.newaxis]
        self.of_leg = (self.leg == np.arange(legs)[:, np.newaxis]).astype(float)  # sums up pairs

    def solve(self, parts: Floats, clock: Clock) -> tuple[Floats, list[Flags]]:
        """Values by period, leg and seats, and what is accepted. ``parts``: by period and pair."""
        values = np.zeros((self.network.periods + 1, *self.shape))
        accepted = []
        for t in clock.timed(reversed(range(self.network.periods))):
            # V_it(x) = V_i,t+1(x) + sum_j p_jt max(0, f_ijt - (V_i,t+1(x) - V_i,t+1(x - a_ij)))
            later = values[t + 1]
            margins = parts[t][:, np.newaxis] - later[self.leg] + later.take(self.after)
            margins -= self.blocked
            values[t] = later + (self.of_leg * self.chances[t]) @ np.maximum(margins, 0)
            accepted.append(margins > 0)
        return values, accepted[::-1]

    def acceptance(self, accepted: list[Flags], clock: Clock) -> Floats:
        """The chance, by period and pair, that the leg would accept the product."""
        state = np.zeros(self.shape)  # the chance that a leg has x seats left
        state[np.arange(len(state)), self.network.capacity] = 1
        chances = []
        for requests, accepts in clock.timed(zip(self.chances, accepted, strict=True)):
            open_to = state[self.leg] * accepts
            chances.append(open_to.sum(axis=1))
            # Each sale moves its chance from the state x to x - a_ij.
            sales = open_to * requests[:, np.newaxis]
            leaving = self.of_leg @ sales
            arriving = np.bincount(self.after.ravel(), sales.ravel(), state.size)
            state = state - leaving + arriving.reshape(self.shape)
        return np.array(chances)


def decomposition(network: Network, clock: Clock | None = None) -> Floats:
    """Each leg's values when a fare pays the other legs their bid prices from the DLP."""
    programs = LegPrograms(network)
    prices = np.asarray(deterministic(network).bid_prices)
    # f_ij = f_j - the sum over k != i of a_kj mu_k
    paid = network.consumption * prices[:, np.newaxis]
    net_fares = network.fares - paid.sum(axis=0) + paid
    parts = np.tile(net_fares[programs.leg, programs.product], (network.periods, 1))
    values, _ = programs.solve(parts, clock or Clock())
    return values


def lagrangian(
    network: Network, steps: int = STEPS, time_limit: float | None = LAGRANGIAN_SECONDS
) -> tuple[float, Floats]:
    """``lagrangian_search`` under one time limit. The first split is always solved."""
    clock = Clock.of(time_limit)
    with clock.progress("Lagrangian relaxation"):
        return lagrangian_search(network, whole("steps", steps), clock, Clock())


def lagrangian_search(
    network: Network, steps: int, search: Clock, set_up: Clock
) -> tuple[float, Floats]:
    """Topaloglu's (2009) bound, and each leg's values. Any split of the fares gives a valid bound.

    The steps end with the clock ``search``. The first split has until ``set_up`` runs out.
    """
    programs = LegPrograms(network)
    product = programs.product
    fares = network.fares[product]
    # Multiplying by this gives each pair the mean over all pairs of its product.
    averaging = (product == product[:, np.newaxis]) / np.bincount(product)[product]
    legs = np.arange(len(network.legs))
    takes_seats = network.consumption.any(axis=0)
    needing_no_seats = float(network.demand() @ np.where(takes_seats, 0, network.fares))

    def bound_of(values: Floats) -> float:
        """V_0(c) <= sum_i V_i0(c_i), as long as each fare's parts add up to it."""
        return float(values[0, legs, network.capacity].sum()) + needing_no_seats

    parts = np.tile(fares * _first_split(programs), (network.periods, 1))
    best, accepted = programs.solve(parts, set_up)
    with search.within_limit():
        for step in range(1, steps):
            # A subgradient step takes fare from the legs that accept more often than the others.
            chances = programs.acceptance(accepted, search)
            step_size = 0.3 / math.sqrt(step)
            parts -= step_size * fares * (chances - chances @ averaging)
            values, accepted = programs.solve(parts, search)
            best = min(best, values, key=bound_of)
    return bound_of(best), best


def _first_split(programs: LegPrograms) -> Floats:
    """By pair, the leg's share of the fare: by its bid price, plus a little so that none is 0."""
    network = programs.network
    a_little = 0.1 * (network.fares.mean() or 1.0)
    prices = np.asarray(deterministic(network).bid_prices) + a_little
    weights = network.consumption * prices[:, np.newaxis]
    totals = weights.sum(axis=0)
    return np.asarray(weights[programs.leg, programs.product] / totals[programs.product])


def exact_values(network: Network, clock: Clock | None = None) -> Floats:
    """The best expected revenue by period and by the seats left on each leg."""
    check_exact(network)
    network.warn_of_own_demand("The exact program")
    clock = clock or Clock()
    chances = network.probabilities
    shape = (network.capacity + 1).tolist()
    values = np.zeros((network.periods + 1, *shape))
    for t in reversed(range(network.periods)):
        # V_t(x) = V_t+1(x) + sum_j p_jt max(0, f_j - (V_t+1(x) - V_t+1(x - A_j)))
        later = values[t + 1]
        values[t] = later
        for j in clock.timed(np.flatnonzero(chances[t])):
            gain = np.zeros(shape)
            for seats in network.usage[network.product_of == j]:  # a flexible one takes its best
                before, after = _states_of_a_sale(seats, shape)
                margin = network.fares[j] + later[after] - later[before]
                gain[before] = np.maximum(gain[before], margin)
            values[t] += chances[t, j] * gain
    return values


def _states_of_a_sale(seats: Ints, shape: list[int]) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """All states x in which these seats A fit, and the states x - A in the same order."""
    taken = seats.tolist()
    before = tuple(slice(a, None) for a in taken)
    after = tuple(slice(0, max(0, size - a)) for size, a in zip(shape, taken, strict=True))
    return before, after


def check_leg_programs(network: Network) -> None:
    network.specific_only("A program for each leg")
    check_one_a_period(network.probabilities)
    pairs = int(np.count_nonzero(network.consumption))
    seats = int(network.capacity.max()) + 1
    rows = max(pairs, len(network.legs))
    at_most("The number of legs in all products", pairs, MOST_PAIRS, SMALLER)
    # What is kept for each period is a flag, which takes about a tenth of a value's memory.
    _check_size(max(network.periods, 10) * rows * seats // 10)


def check_exact(network: Network) -> None:
    check_one_a_period(network.probabilities)
    at_most("The number of legs in the exact program", len(network.legs), MOST_LEGS, SMALLER)
    _check_size(math.prod((network.capacity + 1.0).tolist()) * (network.periods + 1))


def _check_size(states: float) -> None:
    if states > MOST_STATES:
        raise InputError(
            f"This dynamic program needs {states:.2g} states, and the limit is {MOST_STATES:,}. "
            + SMALLER
        )
