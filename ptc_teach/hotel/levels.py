"""A bound on the revenue that knows that a hotel asks one price of everybody.

The simple ceiling lets the chain take from each guest all that it saves them. Here each hotel must
choose a *level*, an interval for the price of its top quality, for all groups, nights and
scenarios of a stage. A guest then pays a price in that interval, or at least beta less for a lower
quality. Who stays where is left to the chain, within one *budget* for each block::

    sum of c0_j x_j at competitors  +  sum of max(c0_j + l_j T_j, a_k) x_j at ours  <=  F

F is the guests' least cost without the chain, and a_k what request k then costs on average. The
budget holds because the guests could go back to that flow, and keep only those of our rooms that
cost less than a_k. Their own choice is no dearer than that.

Multipliers on the budget (nu), the requests (eta) and the rooms (mu, rho) leave each hotel to
choose its level alone. Any multipliers give a bound, and subgradient steps lower it. All sums of
money here are for one night.
"""

import math
from collections.abc import Iterator

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.guests import Answer
from ptc_teach.hotel.problem import Problem
from ptc_teach.hotel.trials import LeanGuests, Trials

FIRST_LEVELS = 16
ROUNDS = 12  # after each, every hotel halves its most promising levels
HALVED = 3
STEPS = 40  # in a round
FIRST_STEP = 0.02  # of the highest price
LAST_STEP = 0.0006
MOST_CELLS = 2_000_000  # rooms times requests: a larger market keeps the simple ceiling


class _Multipliers:
    """Numbers of at least 0. Each moves against the running mean of its own subgradient."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self._mean = np.zeros(values.shape)
        self._square: Floats | None = None

    def descend(self, gradient: Floats, step: float) -> None:
        square = gradient**2
        self._mean = 0.7 * self._mean + 0.3 * gradient
        self._square = square if self._square is None else 0.9 * self._square + 0.1 * square
        direction = self._mean / (np.sqrt(self._square) + 1e-9)
        self.values = np.maximum(0, self.values - step * direction)


class _Block:
    """One block's part of the Lagrangian. Arrays go by hotel, level and request."""

    def __init__(self, trials: Trials, guests: LeanGuests, without: Answer) -> None:
        market = trials.problem.market
        arrival, group, further_nights = guests.requests.T
        nights = further_nights + 1
        theirs = slice(guests.ours, None)
        self.budget = without.cost
        self.demand = guests.demand * nights  # in room nights
        # By request and night: the share of its room nights that fall on that night.
        since_arrival = (np.arange(market.days) - arrival[:, np.newaxis]) % market.days
        self.shares = (since_arrival < nights[:, np.newaxis]) / nights[:, np.newaxis]

        has_rooms = market.capacity[market.chain :] > 0
        self.their_rooms = market.capacity[market.chain :][has_rooms, np.newaxis]
        self.our_rooms = market.capacity[: market.chain, np.newaxis, np.newaxis]
        self.their_costs = guests.base[theirs].reshape(len(nights), -1).T / nights
        spent = (guests.base * without.flow)[theirs]
        self.average = np.bincount(guests.request[theirs], spent, len(nights)) / self.demand
        self.top_cost = trials.perceived[group, :, -1].T[:, np.newaxis]
        self.step_down = market.beta[group] if market.qualities > 1 else None

        crowding = without.crowding.reshape(-1, market.days)[market.chain :][has_rooms]
        self.excess = _Multipliers(np.ones(1))  # nu - 1: below 1, no price would be too high
        self.mu = _Multipliers(2 * crowding)
        self.rivalry = _Multipliers(np.zeros(len(nights)))  # of our own hotels for a request
        self.rho = _Multipliers(np.zeros((market.chain, FIRST_LEVELS, market.days)))

    def set_levels(self, edges: Floats) -> None:
        """What a guest pays in each level, and takes from the budget, in the top and next quality.

        Up to a_k - c0 a higher price takes nothing from the budget, and beyond that it takes more
        than it earns. So the best price is the one nearest to that.
        """
        lows = edges[:, :-1, np.newaxis]
        highs = edges[:, 1:, np.newaxis]
        worth = self.average - self.top_cost
        paid = np.clip(worth, lows, highs)
        self.offers = [(paid, np.maximum(self.top_cost + paid, self.average))]
        if self.step_down is not None:
            paid = np.clip(worth, self.step_down, highs) - self.step_down
            taken = np.maximum(self.top_cost + self.step_down + paid, self.average)
            self.offers.append((np.where(paid < 0, -np.inf, paid), taken))

    def values(self) -> tuple[float, Floats]:
        """The Lagrangian's constant, and what each hotel adds to it in each level."""
        nu = 1 + float(self.excess.values[0])
        at_theirs = nu * self.their_costs + self.mu.values @ self.shares.T
        self._their_best = at_theirs.argmin(axis=0)
        eta = at_theirs.min(axis=0) - self.rivalry.values
        # gain = paid - nu (what it takes from the budget) + eta - the rho of its nights
        (paid, self._taken), *lower = self.offers
        gains = paid - nu * self._taken
        for paid, taken in lower:
            lower_gains = paid - nu * taken
            self._taken = np.where(lower_gains > gains, taken, self._taken)
            gains = np.maximum(gains, lower_gains)
        gains += eta - self.rho.values @ self.shares.T
        self._sold = (gains > 0) * self.demand
        by_level = gains.clip(0) @ self.demand + (self.rho.values * self.our_rooms).sum(axis=2)
        constant = nu * self.budget + (self.mu.values * self.their_rooms).sum() - eta @ self.demand
        return float(constant), by_level

    def descend(self, chosen: Floats, step: float, highest: float) -> None:
        """Each multiplier falls if its constraint has slack, where levels are ``chosen`` so far."""
        sold = np.einsum("hl,hlk->k", chosen, self._sold)
        taken = np.einsum("hl,hlk,hlk->", chosen, self._sold, self._taken)
        rest = self.demand - sold
        at_theirs = rest * (self._their_best == np.arange(len(self.their_costs))[:, np.newaxis])
        left = self.budget - taken - (at_theirs * self.their_costs).sum()
        self.excess.descend(np.array([left]), 2 * step)
        self.rivalry.descend(rest, step * highest)
        self.mu.descend(self.their_rooms - at_theirs @ self.shares, step * highest)
        self.rho.descend(self.our_rooms - self._sold @ self.shares, step * highest)

    def split(self, parents: Ints) -> None:
        """Each new level starts with the rho of the one that it comes from."""
        rho = np.take_along_axis(self.rho.values, parents[:, :, np.newaxis], axis=1)
        self.rho = _Multipliers(rho)


def level_bound(trials: Trials, clock: Clock) -> float:
    """The least bound that the steps reach in time; infinite if there is none."""
    market = trials.problem.market
    requests = sum(len(guests.demand) for guests in trials.guests)
    if (market.beta < 0).any() or requests * market.chain * market.days > MOST_CELLS:
        return math.inf
    bound = math.inf
    with clock.within_limit():
        for value in clock.timed(_bounds(trials, clock)):
            bound = min(bound, value + 1e-9 * abs(value))
    return bound


def _bounds(trials: Trials, clock: Clock) -> Iterator[float]:
    """The Lagrangian's value at each step."""
    problem = trials.problem
    market = problem.market
    highest = trials.highest_price(clock) or 1.0
    parts = zip(trials.guests, trials.without_the_chain(clock), problem.blocks, strict=True)
    blocks = [
        (_Block(trials, guests, without), weight, stage)
        for guests, without, (_, weight, stage) in parts
        if len(guests.demand)
    ]
    edges = np.tile([*np.linspace(0, highest, FIRST_LEVELS), np.inf], (market.chain, 1))
    room_nights = np.maximum(market.capacity[: market.chain, np.newaxis] * market.days, 1e-9)
    for steps in np.geomspace(FIRST_STEP, LAST_STEP, ROUNDS * STEPS).reshape(ROUNDS, STEPS):
        is_linked = _linked(problem, edges)
        for block, _, _ in blocks:
            block.set_levels(edges)
        for step in steps.tolist():
            total = 0.0
            by_stage = np.zeros((2, *edges[:, 1:].shape))
            for block, weight, stage in blocks:
                constant, by_level = block.values()
                total += weight * constant
                by_stage[stage] += weight * by_level
            # Each hotel takes its best pair of levels, one for each stage.
            pairs = by_stage[0][:, :, np.newaxis] + by_stage[1][:, np.newaxis]
            pairs = np.where(is_linked, pairs, -np.inf)
            best = pairs.max(axis=(1, 2), keepdims=True)
            yield total + float(best.sum())

            # For the step, pairs that are nearly as good count too. That keeps it from zigzagging.
            chosen = np.exp((pairs - best) / (2 * step * highest * room_nights[..., np.newaxis]))
            chosen /= chosen.sum(axis=(1, 2), keepdims=True)
            for block, _, stage in blocks:
                block.descend(chosen.sum(axis=2 - stage), step, highest)

        # The most that a hotel adds with a level in some stage.
        promise = np.max([pairs.max(axis=2 - stage) for stage in range(problem.stages)], axis=0)
        edges, parents = _halved(edges, promise / room_nights)
        for block, _, _ in blocks:
            block.split(parents)


def _linked(problem: Problem, edges: Floats) -> Flags:
    """By hotel and each stage's level: whether two prices in them can keep the link."""
    lows = edges[:, :-1, np.newaxis]  # stage 1's
    highs = edges[:, 1:, np.newaxis]
    if problem.delta is None:
        return np.ones((*lows.shape[:2], lows.shape[1]), bool)
    if problem.model == 4:
        least = lows - problem.delta
        most = highs + problem.delta
    else:
        least = lows * (1 - problem.delta)
        most = highs * (1 + problem.delta)
    return np.asarray((least <= highs.transpose(0, 2, 1)) & (lows.transpose(0, 2, 1) <= most))


def _halved(edges: Floats, promise: Floats) -> tuple[Floats, Ints]:
    """The edges with some levels cut in two, and the old level that each new one lies in.

    Those are cut that promise most for a room night, and are wide. The last has no middle.
    """
    widths = np.diff(edges[:, :-1])
    picked = np.argsort(-(promise[:, :-1] + widths), axis=1)[:, :HALVED]
    middles = np.take_along_axis(edges[:, :-2] + widths / 2, picked, axis=1)
    levels = np.indices(promise.shape)[1]
    return np.sort(np.hstack([edges, middles])), np.sort(np.hstack([levels, picked]))
