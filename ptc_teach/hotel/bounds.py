"""Limits on the prices and on the guests' duals, from which valid big-M constants follow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.guests import Guests
from ptc_teach.hotel.market import Block, Market
from ptc_teach.hotel.problem import Problem


class Box(NamedTuple):
    """Limits on a point, which is the prices and then each block's duals: see ``Layout``."""

    low: Floats
    high: Floats


class Layout:
    """A point holds the flattened prices and, for each block, the duals of its requests (what a
    stay costs them) and of its room rows (what crowding adds).
    """

    def __init__(self, problem: Problem, clock: Clock | None = None) -> None:
        clock = clock or Clock()
        self.prices = self.size = int(np.prod(problem.shape))
        self.costs: list[slice] = []
        self.crowding: list[slice] = []
        self.rows: list[list[list[tuple[int, float]]]] = []  # each stay's reduced cost, less base
        for guests, _, stage in problem.parts:
            start = self.size
            middle = self.size + len(guests.demand)
            self.size = middle + len(guests.capacity)
            self.costs.append(slice(start, middle))
            self.crowding.append(slice(middle, self.size))
            rows = [
                [(start + k, -1.0), *((middle + room, 1.0) for room in sorted(rooms))]
                for k, rooms in clock.timed(zip(guests.request.tolist(), guests.rooms, strict=True))
            ]
            for row, product, nights in zip(
                rows, guests.product.tolist(), guests.nights, strict=False
            ):
                row.insert(0, (stage * self.prices // problem.stages + product, float(nights)))
            self.rows.append(rows)


def loose_ceiling(market: Market, block: Block) -> float:
    """A limit on a block's revenue that needs no LP.

    Guests pay the chain at most what it saves them. Without it they could spread over the
    competitors in proportion to capacity. With it, none does better than its best room for nothing.
    """
    rooms = market.capacity[market.chain :]
    perceived = market.perceived()
    shares = rooms[rooms > 0] / rooms.sum()
    theirs = perceived[:, market.chain :][:, rooms > 0]
    prices = block.prices[rooms > 0]
    bill = np.zeros(prices.shape)
    total = 0.0
    ours = perceived[:, : market.chain, : market.qualities].min(axis=(1, 2))
    for more in range(block.demand.shape[2]):
        bill = bill + np.roll(prices, -more, axis=2)  # by hotel, quality and day of arrival
        for g in np.flatnonzero(block.demand[:, :, more].any(axis=0)).tolist():
            costs = (bill + (more + 1) * theirs[g, :, : prices.shape[1], np.newaxis]).min(axis=1)
            savings = shares @ costs - np.minimum((more + 1) * ours[g], costs.min(axis=0))
            wanted = block.demand[:, g, more]
            total += float(wanted[wanted > 0] @ savings[wanted > 0])
    return total


def valid_box(problem: Problem, layout: Layout, clock: Clock | None = None) -> Box:
    """Some optimal solution lies in this box. Raises ``TimeoutError`` or ``SolverError``."""
    return _box(problem, layout, _greatest_duals, clock or Clock())


def rough_box(problem: Problem, layout: Layout, clock: Clock) -> Box:
    """A quick box for the heuristics. With stays of several nights it may miss the optimum."""
    return _box(problem, layout, _duals_without_the_chain, clock)


def _box(
    problem: Problem,
    layout: Layout,
    limits: Callable[[Guests, Problem, Clock], tuple[Floats, Floats]],
    clock: Clock,
) -> Box:
    low = np.zeros(layout.size)
    high = np.zeros(layout.size)
    top = np.zeros(problem.shape[1:])
    for (guests, _, _), costs, crowding in zip(
        problem.parts, layout.costs, layout.crowding, strict=True
    ):
        ours = slice(guests.ours)
        dearest, crowded = limits(guests, problem, clock)
        cheapest = np.full(len(dearest), np.inf)
        np.minimum.at(cheapest, guests.request, guests.base)
        margins = (dearest[guests.request] - guests.base)[ours]
        np.maximum.at(top.reshape(-1), guests.product, margins / guests.nights[ours])
        for margin, rooms in clock.timed(zip(margins, guests.rooms, strict=False)):
            crowded[rooms] = np.maximum(crowded[rooms], margin)
        low[costs] = cheapest
        high[costs] = dearest
        high[crowding] = crowded * guests.seen
    if problem.fixed is not None:
        top = np.maximum(top, problem.fixed)
    high[: layout.prices] = np.tile(top.ravel(), problem.stages)
    if problem.fixed is not None:
        low[: top.size] = high[: top.size] = problem.fixed.ravel()
    return Box(low, high)


def _duals_without_the_chain(guests: Guests, _: Problem, clock: Clock) -> tuple[Floats, Floats]:
    """What each request costs, and what crowding adds, if there are only the competitors."""
    theirs = slice(guests.ours, None)
    crowded = guests.answer(None, clock).crowding
    crowded[: guests.our_rooms] = 0
    dearest = np.full(len(guests.demand), np.inf)
    costs = guests.base + guests.over_stays(crowded)
    np.minimum.at(dearest, guests.request[theirs], costs[theirs])
    return dearest, crowded


def _greatest_duals(guests: Guests, problem: Problem, clock: Clock) -> tuple[Floats, Floats]:
    """The most that a request can cost, and that crowding at a competitor can add."""
    theirs = slice(guests.ours, None)
    requests = len(guests.demand)
    # More rooms cannot raise the least duals of a transport problem.
    if guests.nights.max(initial=1) == 1:
        return _duals_without_the_chain(guests, problem, clock)
    # Any optimal duals suit the competitors' stays, and are worth at least the cost at prices of 0.
    lp = scip.new_lp("max")
    rooms = [room for room, size in enumerate(guests.capacity) if room >= guests.our_rooms and size]
    count = requests + len(guests.capacity)
    endless = lp.infinity()
    lp.addCols([[]] * count, lbs=[-endless] * requests + [0.0] * len(guests.capacity))
    for k, own, base in zip(
        guests.request[theirs].tolist(), guests.rooms[theirs], guests.base[theirs], strict=True
    ):
        clock.check()
        lp.addRow([(k, 1.0), *((requests + room, -1.0) for room in sorted(own))], -endless, base)
    worth = [
        *enumerate(guests.demand),
        *((requests + room, -guests.capacity[room]) for room in rooms),
    ]
    floor = guests.answer(np.zeros(problem.shape[1:]), clock).cost
    lp.addRow(worth, floor - 1e-9 * abs(floor), endless)
    most = np.zeros(count)
    for variable, _ in clock.timed(worth):
        lp.chgObj(variable, 1.0)
        most[variable] = scip.solve_lp(lp, clock)
        if not lp.isOptimal():
            raise scip.SolverError.about("the LP that bounds the guests' duals")
        lp.chgObj(variable, 0.0)
    return most[:requests], most[requests:]
