"""Good prices without a proof: naive ones, polished ones, and the multipath search."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.bounds import Box, Layout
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
    walk = market.distance[market.chain :].mean() - market.distance[: market.chain].mean()
    steps = np.arange(1, market.qualities + 1) - (market.first.prices.shape[1] + 1) / 2
    theirs = (block.prices for block, _, _ in problem.blocks)
    levels = np.array([prices[np.isfinite(prices)].mean() for prices in theirs])
    rest = market.alpha.mean() * walk + market.beta.mean() * steps
    chosen = {"min": levels.min(), "max": levels.max(), "mean": levels.mean()}
    return {name: problem.project(level + rest) for name, level in chosen.items()}


class Polisher:
    """Inverse optimisation: the highest prices that keep the guests where they are.

    It raises ``TimeoutError`` when its ``clock`` runs out.
    """

    def __init__(
        self, problem: Problem, layout: Layout, box: Box, clock: Clock | None = None
    ) -> None:
        self.clock = clock or Clock()
        self.problem = problem
        self.layout = layout
        self.box = box
        self.lp = lp = scip.new_lp("max")
        lp.addCols([[]] * layout.size, lbs=box.low.tolist(), ubs=box.high.tolist())
        for rows in layout.rows:
            for batch in self.clock.batches(rows):
                lp.addRows(batch)
        for i, factor, j, room in problem.links():
            lp.addRow(sorted([(i, 1.0), (j, -factor)]), -lp.infinity(), room)

    def __call__(self, prices: Floats, tolerance: float = EXACT) -> Candidate:
        problem = self.problem
        layout = self.layout
        lp = self.lp
        rough = problem.evaluate(prices, tolerance, clock=self.clock)
        row = 0
        if not rough.answers:
            return Candidate(rough, None)
        gains = np.full(problem.shape, 1e-6).reshape(problem.stages, -1)  # unsold rooms stay dear
        for (guests, weight, stage), answer, crowding in zip(
            problem.parts, rough.answers, layout.crowding, strict=True
        ):
            np.add.at(
                gains[stage], guests.product, (weight * guests.nights * answer.flow)[: guests.ours]
            )
            tops = np.where(answer.flow > 1e-7, -guests.base, lp.infinity()).tolist()
            for batch in self.clock.batches(zip(guests.base.tolist(), tops, strict=True)):
                for base, top in batch:
                    lp.chgSide(row, -base, top)
                    row += 1
            full = guests.load(answer.flow) >= guests.capacity - 1e-7
            for k, most in enumerate(
                (self.box.high[crowding] * full).tolist(), start=crowding.start
            ):
                lp.chgBound(k, 0.0, most)
        for k, gain in enumerate(gains.ravel().tolist()):
            lp.chgObj(k, gain)
        scip.solve_lp(lp, self.clock, dual=True)
        if not lp.isOptimal():
            return Candidate(rough, None)
        point = np.array(lp.getPrimal())
        polished = point[: layout.prices].reshape(problem.shape).round(9).clip(0)
        revenues = [
            g.paid(polished[s]) @ a.flow
            for (g, _, s), a in zip(problem.parts, rough.answers, strict=True)
        ]
        return Candidate(
            Outcome(polished, problem.value(np.array(revenues)), np.array(revenues), rough.answers),
            point,
        )


def multipath(
    polish: Polisher, nodes: int, clock: Clock, on_node: Callable[[Node], object] | None = None
) -> list[Candidate]:
    """Best-first search over price cuts, after Montecinos Mery (2014). Returns the best first.

    Each child cuts one product until a guest first considers it, and then a little more. Each node
    is polished, without which the search ends far from the optimum. A child that leads nowhere new
    goes to the end of the queue with another cut: with few prices, the queue would soon be empty.
    """
    problem = polish.problem
    found = dict[int, Candidate]()
    high = polish.box.high[: polish.layout.prices].reshape(problem.shape)
    theirs = problem.market.first.prices
    step = STEP_SHARE * float(theirs[np.isfinite(theirs)].max())
    queue: list[tuple[float, int, Floats, Floats]] = []
    arrivals = itertools.count()
    extra = FIRST_STEPS * step
    best = 0.0

    def enqueue(worth: float, prices: Floats, last_cut: Floats) -> None:
        heapq.heappush(queue, (-worth, next(arrivals), problem.project(prices), last_cut))

    money = problem.units.money
    revenue = problem.units.revenue
    enqueue(0.0, high, np.zeros(problem.shape))
    with polish.clock.within_limit(), scip.failure_noted(clock):
        for number in range(1, nodes + 1):
            if not queue or clock.expired:
                break
            *_, prices, last_cut = heapq.heappop(queue)
            candidate = polish(prices)
            outcome = problem.evaluate(candidate.outcome.prices, clock=polish.clock)
            improved, best = outcome.value > best, max(best, outcome.value)
            clock.report(f"node {number}, best {best * revenue:,.2f}")
            if outcome.answers and (mark := round(1e3 * outcome.value / (step or 1))) not in found:
                found[mark], cuts = candidate, _least_cuts(problem, outcome)
                for a, q in polish.clock.timed(np.ndindex(problem.shape[1:])):
                    child, further = outcome.prices.copy(), np.zeros(problem.shape)
                    child[:, a, q] -= cuts[:, a, q] + extra
                    further[:, a, q] = extra
                    enqueue(outcome.value, child, further)
            elif not outcome.answers:  # the chain is overfull: take back half of the cut
                if last_cut.max() > step / 8:
                    enqueue(-math.inf, prices + last_cut / 2, last_cut / 2)
            elif not np.allclose(problem.project(prices - last_cut), prices):
                enqueue(-math.inf, prices - last_cut, last_cut)
            extra = min(extra + step, MOST_STEPS * step) if improved else max(extra - step, step)
            node = Node(number, outcome.prices * money, outcome.value * revenue, best * revenue)
            if on_node and on_node(node) is True:
                break
    return [found[mark] for mark in sorted(found, reverse=True)]


def _least_cuts(problem: Problem, outcome: Outcome) -> Floats:
    cuts = np.full(problem.shape, np.inf)
    for (guests, _, stage), answer in zip(problem.parts, outcome.answers, strict=True):
        by_night = (answer.reduced / guests.nights)[: guests.ours]
        np.minimum.at(cuts[stage].reshape(-1), guests.product, by_night)
    return np.asarray(np.nan_to_num(cuts, posinf=0).clip(0))
