"""Where a search for prices starts, and the random changes that it tries."""

from collections.abc import Iterable, Iterator

import numpy as np

from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.hotel.problem import Problem
from ptc_teach.hotel.trials import NUDGE, Trial

# Shares of the highest price, in an order that soon covers them all roughly.
LEVELS = (0.5, 0.3, 0.7, 0.4, 0.6, 0.2, 0.8, 0.1, 0.9)
SMALLEST_CUT = 1e-6
SMALLEST_STEP = 0.001
LARGEST_STEP = 0.15
# At a discount of its beta a group stays with the top quality. A hair beyond, it steps down.
BEYOND = 1.0001
RUNGS = 4  # of a ladder, from no rise of the top price to a rise by the whole discount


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
        """A change that is likely to be small.

        Most hotels sell at two prices, the top quality's and the next one's. Half of the steps
        change the discount between them, which decides who pays which.
        """
        if self.problem.market.qualities > 1:
            kind = self.random.random()
            if kind < 0.3:
                return self._top_or_the_rest(trial.prices)
            if kind < 0.5:
                return self._with_another_discount(trial.prices)
        return self._other_step(trial)

    def _top_or_the_rest(self, prices: Floats) -> Floats:
        """In some hotels, move either the top price or all the others."""
        is_top = self._steps_down(1) == 0
        moving = np.zeros(self.problem.shape, bool)
        moving[:, self._some_hotels()] = is_top if self.random.random() < 0.5 else ~is_top
        change = self._change(5 * SMALLEST_STEP)
        return self.allowed(prices + change * moving, upwards=change > 0)

    def _with_another_discount(self, prices: Floats) -> Floats:
        """Make the discount some group's beta. The top price stays, or the next one, or neither."""
        random = self.random
        market = self.problem.market
        hotels = self._some_hotels() if random.random() < 0.4 else self._one_hotel()
        beta = random.choice(market.beta) * random.choice([1.0, BEYOND])
        top = prices[:, hotels, -1:]
        discount = top - prices[:, hotels, -2:-1]
        rise = random.choice([0.0, random.random(), random.random(), 1.0]) * (beta - discount)
        prices = prices.copy()
        prices[:, hotels] = top + rise - beta * self._steps_down(1)
        return self.allowed(prices)

    def _other_step(self, trial: Trial) -> Floats:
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
        change = self._change(SMALLEST_STEP)
        stages = slice(None) if random.random() < 0.6 else random.integers(self.problem.stages)
        moving = np.zeros(self.problem.shape, bool)
        moving[stages, hotels] = True
        if kind > 0.9:  # only the qualities from one on, up or down
            is_better = self._from_some_quality()
            moving &= is_better if random.random() < 0.5 else ~is_better
        return self.allowed(trial.prices + change * moving, upwards=change > 0)

    def leaps(self, trial: Trial) -> Iterable[Floats]:
        """Where small changes would not get, for they lose revenue on the way. Take the best."""
        if self.problem.market.qualities > 1 and self.random.random() < 0.5:
            return self._ladder(trial.prices)
        return [self._leap(trial)]

    def _ladder(self, prices: Floats) -> Iterator[Floats]:
        """One discount in all hotels, at several levels: it pays only near the right one."""
        random = self.random
        most_steps = 1 if random.random() < 0.7 else self.problem.market.qualities
        steps_down = self._steps_down(most_steps)
        beta = random.choice(self.problem.market.beta)
        rises = (np.arange(-1, RUNGS) + random.random()) / RUNGS * beta
        for rise in rises:
            yield self.allowed(prices[:, :, -1:] + rise - beta * steps_down)

    def _leap(self, trial: Trial) -> Floats:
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
        """One, several or all, or those on one side of some distance.

        Guests are torn between hotels that are next in distance. Moving a whole side keeps all
        of those ties but one.
        """
        random = self.random
        if random.random() < 0.4:
            further = self._further[:, 0]
            nearer: Flags = further <= random.choice(further)
            return nearer if nearer.all() or random.random() < 0.5 else ~nearer
        chance = random.choice([0.0, 0.5, 1.0])
        several: Flags = random.random(self.problem.market.chain) < chance
        return several | self._one_hotel()

    def _one_hotel(self) -> Flags:
        chain = self.problem.market.chain
        return np.asarray(np.arange(chain) == self.random.integers(chain))

    def _change(self, smallest: float) -> float:
        """Up or down. Each order of magnitude from the ``smallest`` step on is equally likely."""
        size = np.exp(self.random.uniform(np.log(smallest), np.log(LARGEST_STEP)))
        return float(self.random.normal() * size * self.highest)

    def _steps_down(self, most: int) -> Ints:
        """By quality: how many steps it lies below the top one, counting up to ``most``."""
        return np.asarray(np.minimum(np.arange(self.problem.market.qualities)[::-1], most))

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
        most_steps = 1 if random.random() < 0.5 else int(random.integers(qualities))
        beta = random.choice(self.problem.market.beta) * random.choice([1.0, 1.0, BEYOND])
        discounts = beta * self._steps_down(most_steps)
        prices = prices.copy()
        prices[:, hotels] = prices[:, hotels, -1:] + rise * discounts[0] - discounts
        return self.allowed(prices)
