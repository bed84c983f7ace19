"""Good prices without a proof: naive ones, polished ones, and the multipath search."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.bounds import Box, Layout
from ptc_teach.hotel.guests import Answer
from ptc_teach.hotel.problem import EXACT, Outcome, Problem

# The extra cut starts at 2.5 steps, and moves between 1 and 5. A step is 20 where prices reach 500.
STEP_SHARE = 0.04
FIRST_STEPS = 2.5
MOST_STEPS = 5


class Candidate(NamedTuple):
    """An outcome and, if polishing reached it, the point that has its prices and duals."""

    outcome: Outcome
    point: Floats | None


class Node(NamedTuple):
    """What the hook of the multipath search gets. ``prices`` go by stage, hotel and quality."""

    number: int
    prices: Floats
    revenue: float
    best: float


def naive_prices(problem: Problem) -> dict[str, Floats]:
    """Follow the market: the competitors' mean price, adjusted for distance and quality. The three
    lists are the least, the greatest and the mean of that over the blocks.
    """
    market = problem.market
    # T_q = mean price + mean alpha (their mean distance - ours) + mean beta (q - their mean q)
    nearer = market.distance[market.chain :].mean() - market.distance[: market.chain].mean()
    their_quality = (market.first.prices.shape[1] + 1) / 2
    better = np.arange(1, market.qualities + 1) - their_quality
    premium = market.alpha.mean() * nearer + market.beta.mean() * better
    their_prices = [block.prices for block, _, _ in problem.blocks]
    levels = np.array([prices[np.isfinite(prices)].mean() for prices in their_prices])
    chosen = {"min": levels.min(), "max": levels.max(), "mean": levels.mean()}
    return {name: problem.project(level + premium) for name, level in chosen.items()}


class Polisher:
    """Inverse optimisation: the highest prices that keep the guests where they are.

    With their flow x held fixed, the conditions of ``mip`` are an LP in T, eta and mu::

        max  sum_j l_j x_j T_j
        s.t. r_j >= 0, and r_j = 0 where x_j > 0
             mu_i = 0 where rooms are left

    It raises ``TimeoutError`` when its ``clock`` runs out.
    """

    def __init__(
        self, problem: Problem, layout: Layout, box: Box, clock: Clock | None = None
    ) -> None:
        self.clock = clock or Clock()
        self.problem = problem
        self.layout = layout
        self.box = box
        self.lp = scip.new_lp("max")
        self.lp.addCols([[]] * layout.size, lbs=box.low.tolist(), ubs=box.high.tolist())
        for rows in layout.rows:
            for batch in self.clock.batches(rows):
                self.lp.addRows(batch)
        for i, factor, j, room in problem.links():
            self.lp.addRow(sorted([(i, 1.0), (j, -factor)]), -self.lp.infinity(), room)

    def __call__(self, prices: Floats, tolerance: float = EXACT) -> Candidate:
        problem = self.problem
        rough = problem.evaluate(prices, tolerance, clock=self.clock)
        if not rough.answers:
            return Candidate(rough, None)
        self._keep_the_guests_in_place(rough.answers)
        self._maximise_what_they_pay(rough.answers)
        scip.solve_lp(self.lp, self.clock, dual=True)
        if not self.lp.isOptimal():
            return Candidate(rough, None)
        point = np.array(self.lp.getPrimal())
        polished = point[: self.layout.prices].reshape(problem.shape).round(9).clip(0)
        return Candidate(problem.outcome(polished, rough.answers), point)

    def _keep_the_guests_in_place(self, answers: list[Answer]) -> None:
        lp = self.lp
        row = 0
        for part, answer, mu in zip(self.problem.parts, answers, self.layout.crowding, strict=True):
            guests = part.guests
            # A row is r_j - c0_j. So 0 <= r_j reads -c0_j <= row, with equality where x_j > 0.
            lows = -guests.base
            highs = np.where(answer.flow > scip.ZERO, lows, lp.infinity())
            for batch in self.clock.batches(zip(lows.tolist(), highs.tolist(), strict=True)):
                for low, high in batch:
                    lp.chgSide(row, low, high)
                    row += 1
            is_full = guests.load(answer.flow) >= guests.capacity - scip.ZERO
            most_mu = np.where(is_full, self.box.high[mu], 0.0)
            for variable, most in enumerate(most_mu.tolist(), start=mu.start):
                lp.chgBound(variable, 0.0, most)

    def _maximise_what_they_pay(self, answers: list[Answer]) -> None:
        problem = self.problem
        gains = np.full(problem.shape, 1e-6).reshape(problem.stages, -1)  # unsold rooms stay dear
        for (guests, weight, stage), answer in zip(problem.parts, answers, strict=True):
            room_nights = weight * guests.nights * answer.flow
            np.add.at(gains[stage], guests.product, room_nights[: guests.ours])
        for variable, gain in enumerate(gains.ravel().tolist()):
            self.lp.chgObj(variable, gain)


class _Queue:
    """Prices that wait for their turn: by falling priority, and then as they came."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._heap: list[tuple[float, int, Floats, Floats]] = []
        self._arrivals = itertools.count()

    def __bool__(self) -> bool:
        return bool(self._heap)

    def push(self, priority: float, prices: Floats, last_cut: Floats) -> None:
        entry = -priority, next(self._arrivals), self._problem.project(prices), last_cut
        heapq.heappush(self._heap, entry)

    def pop(self) -> tuple[Floats, Floats]:
        """The next prices, and the extra cut that led to them."""
        _, _, prices, last_cut = heapq.heappop(self._heap)
        return prices, last_cut


def multipath(
    polish: Polisher, nodes: int, clock: Clock, on_node: Callable[[Node], object] | None = None
) -> list[Candidate]:
    """Best-first search over price cuts, after Montecinos Mery (2014). Returns the best first.

    Each child cuts one product until a guest first considers it, and then a little more. Each node
    is polished, without which the search ends far from the optimum. A child that leads nowhere new
    goes to the end of the queue with another cut: with few prices, the queue would soon be empty.
    """
    problem = polish.problem
    their_prices = problem.market.first.prices
    step = STEP_SHARE * float(their_prices[np.isfinite(their_prices)].max())
    extra_cut = FIRST_STEPS * step  # rho
    found: dict[int, Candidate] = {}  # by rounded revenue, so that each is branched on once
    best = 0.0
    queue = _Queue(problem)
    prohibitive = polish.box.high[: polish.layout.prices].reshape(problem.shape)
    queue.push(0.0, prohibitive, np.zeros(problem.shape))
    with polish.clock.within_limit(), scip.failure_noted(clock):
        for number in range(1, nodes + 1):
            if not queue or clock.expired:
                break
            prices, last_cut = queue.pop()
            candidate = polish(prices)
            outcome = problem.evaluate(candidate.outcome.prices, clock=polish.clock)

            if not outcome.answers:  # the chain is overfull: take back half of the cut
                if last_cut.max() > step / 8:
                    queue.push(-math.inf, prices + last_cut / 2, last_cut / 2)
            elif (rounded := round(1e3 * outcome.value / (step or 1))) not in found:
                found[rounded] = candidate
                for child, cut in polish.clock.timed(_children(problem, outcome, extra_cut)):
                    queue.push(outcome.value, child, cut)
            elif not np.allclose(problem.project(prices - last_cut), prices):
                queue.push(-math.inf, prices - last_cut, last_cut)

            if outcome.value > best:  # cut more boldly after a success
                best = outcome.value
                extra_cut = min(extra_cut + step, MOST_STEPS * step)
            else:
                extra_cut = max(extra_cut - step, step)

            node = _in_the_markets_units(problem, number, outcome, best)
            clock.report(f"node {number}, best {node.best:,.2f}")
            if on_node and on_node(node) is True:
                break
    return [found[rounded] for rounded in sorted(found, reverse=True)]


def _children(
    problem: Problem, outcome: Outcome, extra_cut: float
) -> Iterator[tuple[Floats, Floats]]:
    """For each hotel and quality: the prices with that one cut in both stages, and its rho."""
    least_cuts = _least_cuts(problem, outcome)
    for hotel, quality in np.ndindex(problem.shape[1:]):
        child = outcome.prices.copy()
        child[:, hotel, quality] -= least_cuts[:, hotel, quality] + extra_cut
        cut = np.zeros(problem.shape)
        cut[:, hotel, quality] = extra_cut
        yield child, cut


def _least_cuts(problem: Problem, outcome: Outcome) -> Floats:
    """For each price: the cut at which a guest first considers the room, min_j r_j / l_j."""
    cuts = np.full(problem.shape, np.inf)
    for (guests, _, stage), answer in zip(problem.parts, outcome.answers, strict=True):
        by_night = (answer.reduced / guests.nights)[: guests.ours]
        np.minimum.at(cuts[stage].reshape(-1), guests.product, by_night)
    return np.asarray(np.nan_to_num(cuts, posinf=0).clip(0))


def _in_the_markets_units(problem: Problem, number: int, outcome: Outcome, best: float) -> Node:
    units = problem.units
    prices = outcome.prices * units.money
    return Node(number, prices, outcome.value * units.revenue, best * units.revenue)
