"""Where a search for prices starts, and the random changes that it tries."""

from collections.abc import Iterator

import numpy as np

from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.hotel.problem import Problem
from ptc_teach.hotel.trials import NUDGE, Trial

# Shares of the highest price, in an order that soon covers them all roughly.
LEVELS = (0.5, 0.3, 0.7, 0.4, 0.6, 0.2, 0.8, 0.1, 0.9)
SMALLEST_CUT = 1e-6
SMALLEST_STEP = 0.001
LARGEST_STEP = 0.15


class Moves:
    """Each returns prices by stage, hotel and quality that keep the problem's links.

    ``highest`` is about the most that any guest would pay. All steps are shares of it.
    """

    def __init__(self, problem: Problem, highest: float, seed: int) -> None:
        self.problem = problem
        self.highest = highest
        self.random = np.random.default_rng(seed)
        distance = problem.market.distance[: problem.market.chain]
        self._further = (distance - distance.min())[:, np.newaxis]

    def allowed(self, prices: Floats, upwards: bool = False) -> Floats:
        """Where a link is broken, the higher price comes down, or else the lower one goes up."""
        problem = self.problem
        prices = problem.project_up(prices) if upwards else problem.project(prices)
        if problem.fixed is None:
            return prices
        lowest = problem.project_up(np.stack([problem.fixed, np.zeros_like(problem.fixed)]))
        highest = problem.project(np.stack([problem.fixed, np.maximum(prices[1], lowest[1])]))
        return np.stack([problem.fixed, highest[1]])

    def starts(self) -> Iterator[Floats]:
        """One price for each hotel: a level, less a slope for each unit of distance."""
        slopes = dict.fromkeys([0.0, float(np.median(self.problem.market.alpha))])
        for level in LEVELS:
            for slope in slopes:
                yield self.allowed(level * self.highest - slope * self._further)

    def to_the_ties(self, trial: Trial, share: float, part: float | Flags = 1.0) -> Floats:
        """Raise each hotel's prices by its crowding mu, which guests bear and do not pay for.

        By the least mu over its nights, no guest leaves. By more, it stays full on all but this
        ``share`` of them. ``part`` is how much of that rise to make, or in which hotels.
        """
        stages = range(self.problem.stages)
        rise = np.array([np.quantile(trial.crowding(stage), share, axis=1) for stage in stages])
        rise *= part
        return self.allowed(trial.prices + rise[..., np.newaxis], upwards=share > 0)

    def to_a_lower_tie(self, trial: Trial, hotels: Flags) -> Floats:
        """Cut these hotels' prices until one of the next few guests considers them: by r_j / l_j.

        In the mode "leader" such a tie may be the only price nearby that both sells and fits.
        """
        stage = self.random.integers(self.problem.stages)
        cuts = [np.zeros(1)]
        for part, answer in zip(trial.answered_in.parts, trial.outcome.answers, strict=True):
            if part.stage == stage:
                guests = part.guests
                reduced = answer.reduced + NUDGE * guests.paid(trial.prices[stage])
                is_cut = hotels[guests.hotel[: guests.ours]]
                cuts.append((reduced / guests.nights)[: guests.ours][is_cut])
        distinct = np.unique(np.concatenate(cuts).round(9))
        distinct = distinct[distinct > SMALLEST_CUT * self.highest]
        if not len(distinct):
            return trial.prices
        prices = trial.prices.copy()
        prices[stage, hotels] -= distinct[min(self.random.geometric(0.3), len(distinct)) - 1]
        return self.allowed(prices)

    def one_room_cut(self, trial: Trial) -> Floats:
        """Cut one quality of one hotel until a guest first considers it, and then some more."""
        random = self.random
        problem = self.problem
        hotel = random.integers(problem.market.chain)
        quality = random.integers(problem.market.qualities)
        perceived = problem.market.perceived()[:, hotel, quality]  # by group
        prices = trial.prices.copy()
        highest = np.zeros(problem.stages)  # at which some guest takes it
        for part, answer in zip(trial.answered_in.parts, trial.outcome.answers, strict=True):
            guests = part.guests
            there = np.flatnonzero(guests.hotel == hotel)
            # A request would come for (c0_j + l_j T_j - r_j) / l_j a night, all told.
            costs = guests.base + guests.paid(prices[part.stage]) - answer.reduced
            group = guests.requests[guests.request[there], 1]
            worth = costs[there] / guests.nights[there] - perceived[group]
            highest[part.stage] = worth.max(initial=highest[part.stage])
        extra = random.uniform(0, 0.15) * random.random() * self.highest
        prices[:, hotel, quality] = np.minimum(prices[:, hotel, quality], highest) - extra
        return self.allowed(prices)

    def step(self, trial: Trial) -> Floats:
        """A change that is likely to be small."""
        random = self.random
        hotels = self._some_hotels()
        kind = random.random()
        if kind < 0.15:
            return self.to_the_ties(trial, random.uniform(0, 0.5), hotels)
        if kind < 0.25 and self.problem.market.qualities > 1:
            rise = random.choice([0.0, random.random(), 1.0])
            return self._with_a_cheaper_quality(trial.prices, hotels, rise)
        if kind < (0.35 if self.problem.rationed else 0.55):
            return self.to_a_lower_tie(trial, hotels)
        size = np.exp(random.uniform(np.log(SMALLEST_STEP), np.log(LARGEST_STEP)))
        change = random.normal() * size * self.highest
        stages = slice(None) if random.random() < 0.6 else random.integers(self.problem.stages)
        moving = np.zeros(self.problem.shape, bool)
        moving[stages, hotels] = True
        if kind > 0.9:  # only the qualities from one on, up or down
            is_better = self._from_some_quality()
            moving &= is_better if random.random() < 0.5 else ~is_better
        return self.allowed(trial.prices + change * moving, upwards=change > 0)

    def leap(self, trial: Trial) -> Floats:
        """A change that small ones would not reach, for it loses revenue on the way."""
        random = self.random
        market = self.problem.market
        prices = trial.prices.copy()
        if market.qualities > 1 and random.random() < 0.4:
            hotels = self._some_hotels() | (random.random() < 0.5)
            return self._with_a_cheaper_quality(prices, hotels, random.uniform(0.2, 0.8))
        hotel = random.integers(market.chain)
        kind = random.random()
        if kind < 0.4:  # start afresh
            slope = random.uniform(0, 1) * random.choice(market.alpha)
            prices[:] = random.uniform(0.1, 0.9) * self.highest - slope * self._further
            discounted = np.full(market.chain, random.random() < 0.6)
            return self._with_a_cheaper_quality(prices, discounted, rise=0.0)
        if kind < 0.6:  # close a hotel, which lets the others ask more
            prices += random.uniform(0, 0.1) * self.highest
            prices[:, hotel] = self.highest
        elif kind < 0.8:  # fill a hotel
            prices[:, hotel] = random.uniform(0.3, 1) * prices[:, :, -1].min()
        else:
            prices[:, self._some_hotels()] += random.normal() * 0.1 * self.highest
        return self.allowed(prices)

    def _some_hotels(self) -> Flags:
        """One, several or all, each about equally often."""
        chain = self.problem.market.chain
        hotels: Flags = self.random.random(chain) < self.random.choice([0.0, 0.5, 1.0])
        hotels[self.random.integers(chain)] = True
        return hotels

    def _from_some_quality(self) -> Flags:
        qualities = self.problem.market.qualities
        return np.arange(qualities) >= self.random.integers(min(1, qualities - 1), qualities)

    def _with_a_cheaper_quality(self, prices: Floats, hotels: Flags, rise: float) -> Floats:
        """Lower qualities cost less by a group's beta for each step, so that it does not mind.

        Those that care less for quality step down. So the top price can go up for the others:
        by this share of the greatest discount.
        """
        random = self.random
        qualities = self.problem.market.qualities
        most_steps = 1 if random.random() < 0.5 else random.integers(qualities)
        steps_down = np.minimum(np.arange(qualities)[::-1], most_steps)
        # On the tie itself that group stays with the top quality. A hair beyond, it steps down.
        beta = random.choice(self.problem.market.beta) * random.choice([1.0, 1.0, 1.0001])
        discounts = beta * steps_down
        prices = prices.copy()
        prices[:, hotels] = prices[:, hotels, -1:] + rise * discounts[0] - discounts
        return self.allowed(prices)
