"""Dynamic programs on a network: leg by leg, with Lagrangian fares, and exactly for tiny ones."""

import math

import numpy as np

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most
from ptc_teach.revenue.leg_programs import MOST_STATES as MOST_STATES, check_one_a_period
from ptc_teach.revenue.linear import deterministic
from ptc_teach.revenue.network import Network

STEPS = 80
LAGRANGIAN_SECONDS = 60
MOST_PAIRS = 10_000
MOST_LEGS = 30
SMALLER = "Use a smaller network, or an approximation such as 'dlp'."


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
        self.chances = network.probabilities[:, self.product]
        self.shape = len(network.legs), int(network.capacity.max()) + 1
        after = (
            np.arange(self.shape[1]) - network.consumption[self.leg, self.product][:, np.newaxis]
        )
        self.blocked = np.where(after < 0, np.inf, 0.0)
        self.after = after.clip(0) + self.shape[1] * self.leg[:, np.newaxis]
        self.of_leg = (self.leg == np.arange(self.shape[0])[:, np.newaxis]).astype(float)

    def solve(self, parts: Floats, clock: Clock) -> tuple[Floats, list[np.ndarray]]:
        """Values by period, leg and seats, and what is accepted. ``parts``: by period and pair."""
        values = np.zeros((self.network.periods + 1, *self.shape))
        accepted = []
        for t in clock.timed(reversed(range(self.network.periods))):
            later = values[t + 1]
            margins = (
                parts[t][:, np.newaxis] - later[self.leg] + later.take(self.after) - self.blocked
            )
            accepted.append(margins > 0)
            values[t] = later + (self.of_leg * self.chances[t]) @ np.maximum(margins, 0)
        return values, accepted[::-1]

    def acceptance(self, accepted: list[np.ndarray], clock: Clock) -> Floats:
        """The chance, by period and pair, that the leg would accept the product."""
        state = np.zeros(self.shape)
        chances = []
        state[np.arange(self.shape[0]), self.network.capacity] = 1
        for rates, accepts in clock.timed(zip(self.chances, accepted, strict=True)):
            open_to = state[self.leg] * accepts
            chances.append(open_to.sum(axis=1))
            sales = open_to * rates[:, np.newaxis]
            arriving = np.bincount(self.after.ravel(), sales.ravel(), state.size)
            state = state - self.of_leg @ sales + arriving.reshape(self.shape)
        return np.array(chances)


def decomposition(network: Network, clock: Clock | None = None) -> Floats:
    """Each leg's values when a fare pays the other legs their bid prices from the DLP."""
    programs = LegPrograms(network)
    prices = np.asarray(deterministic(network).bid_prices)
    paid = network.consumption * prices[:, np.newaxis]
    parts = (network.fares - paid.sum(axis=0) + paid)[programs.leg, programs.product]
    return programs.solve(np.tile(parts, (network.periods, 1)), clock or Clock())[0]


def lagrangian_search(
    network: Network, steps: int, search: Clock, set_up: Clock
) -> tuple[float, Floats]:
    """Topaloglu's (2009) bound, and each leg's values. Any split of the fares gives a valid bound.

    A subgradient step takes fare from the legs that accept a product more often than its others.
    The steps end with the clock ``search``. The first split has until ``set_up`` runs out.
    """
    programs = LegPrograms(network)
    product = programs.product
    legs = np.arange(len(network.legs))
    together = (product == product[:, np.newaxis]) / np.bincount(product)[product]
    fares = network.fares[product]
    prices = np.asarray(deterministic(network).bid_prices) + 0.1 * (network.fares.mean() or 1.0)
    weights = network.consumption * prices[:, np.newaxis]
    split = weights[programs.leg, product] / weights.sum(axis=0)[product]
    parts = np.tile(fares * split, (network.periods, 1))
    free = float(network.demand() @ np.where(network.consumption.any(axis=0), 0, network.fares))

    def bound_of(values: Floats) -> float:
        return float(values[0, legs, network.capacity].sum()) + free

    best, accepted = programs.solve(parts, set_up)
    with search.within_limit():
        for step in range(1, steps):
            chances = programs.acceptance(accepted, search)
            parts -= 0.3 / math.sqrt(step) * fares * (chances - chances @ together)
            values, accepted = programs.solve(parts, search)
            best = min(best, values, key=bound_of)
    return bound_of(best), best


def exact_values(network: Network, clock: Clock | None = None) -> Floats:
    """The best expected revenue by period and by the seats left on each leg."""
    check_exact(network)
    network.warn_of_own_demand("The exact program")
    chances = network.probabilities
    shape = (network.capacity + 1).tolist()
    clock = clock or Clock()
    values = np.zeros((network.periods + 1, *shape))
    for t in reversed(range(network.periods)):
        later = values[t + 1]
        values[t] = later
        for j in clock.timed(np.flatnonzero(chances[t])):
            best = np.zeros(shape)
            for way in network.usage[network.product_of == j].tolist():
                before = tuple(slice(a, None) for a in way)
                after = tuple(
                    slice(0, max(0, size - a)) for size, a in zip(shape, way, strict=True)
                )
                best[before] = np.maximum(
                    best[before], network.fares[j] + later[after] - later[before]
                )
            values[t] += chances[t, j] * best
    return values


def check_leg_programs(network: Network) -> None:
    network.specific_only("A program for each leg")
    check_one_a_period(network.probabilities)
    pairs = int(np.count_nonzero(network.consumption))
    seats = int(network.capacity.max()) + 1
    rows = max(pairs, len(network.legs))
    at_most("The number of legs in all products", pairs, MOST_PAIRS, SMALLER)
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
