"""Limits on the prices and on the guests' duals, from which valid big-M constants follow.

The symbols are those of ``guests``.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.guests import Guests
from ptc_teach.hotel.market import Block, Market
from ptc_teach.hotel.problem import Problem

Expression = list[tuple[int, float]]  # linear: places in a point, with their coefficients


class Box(NamedTuple):
    """Limits on a point, which is the prices and then each block's duals: see ``Layout``."""

    low: Floats
    high: Floats

    def range_of(self, terms: Expression) -> tuple[float, float]:
        """The least and the greatest value of a linear expression in the box."""
        low, high = self
        least = sum(a * (low[i] if a > 0 else high[i]) for i, a in terms)
        greatest = sum(a * (high[i] if a > 0 else low[i]) for i, a in terms)
        return least, greatest


class Layout:
    """Where each variable is in a point, which holds the prices T and each block's eta and mu.

    Attributes
    ----------
    prices, size
        How many prices there are, which come first; and how many variables in all.
    costs, crowding
        By block: the places of eta, what a request costs, and of mu, what crowding adds.
    rows
        By block and stay: its reduced cost less c0_j, which is l_j T_j - eta_k + sum_i mu_i.
    """

    def __init__(self, problem: Problem, clock: Clock | None = None) -> None:
        clock = clock or Clock()
        self.prices = int(np.prod(problem.shape))
        self.size = self.prices
        self.costs: list[slice] = []
        self.crowding: list[slice] = []
        self.rows: list[list[Expression]] = []
        for guests, _, stage in problem.parts:
            first_price = stage * self.prices // problem.stages
            first_eta = self.size
            first_mu = first_eta + len(guests.demand)
            self.size = first_mu + len(guests.capacity)
            self.costs.append(slice(first_eta, first_mu))
            self.crowding.append(slice(first_mu, self.size))
            rows = []
            for k, rooms in clock.timed(zip(guests.request.tolist(), guests.rooms, strict=True)):
                crowding = [(first_mu + i, 1.0) for i in sorted(rooms)]
                rows.append([(first_eta + k, -1.0), *crowding])
            for j, product in enumerate(guests.product.tolist()):  # only our stays have a T_j
                rows[j].insert(0, (first_price + product, float(guests.nights[j])))
            self.rows.append(rows)


def loose_ceiling(market: Market, block: Block) -> float:
    """A limit on a block's revenue that needs no LP.

    Guests pay the chain at most what it saves them. Without it they could spread over the
    competitors in proportion to capacity. With it, none does better than its best room for nothing.
    """
    rooms = market.capacity[market.chain :]
    is_open = rooms > 0
    shares = rooms[is_open] / rooms.sum()
    prices = block.prices[is_open]
    perceived = market.perceived()
    our_best = perceived[:, : market.chain, : market.qualities].min(axis=(1, 2))  # by group
    theirs = perceived[:, market.chain :, : prices.shape[1], np.newaxis][:, is_open]
    bill = np.zeros(prices.shape)  # by hotel, quality and day of arrival
    total = 0.0
    for nights in range(1, block.demand.shape[2] + 1):
        bill = bill + np.roll(prices, 1 - nights, axis=2)
        demand = block.demand[:, :, nights - 1]
        for group in np.flatnonzero(demand.any(axis=0)).tolist():
            costs = (bill + nights * theirs[group]).min(axis=1)  # by hotel and day of arrival
            without_us = shares @ costs
            at_best = np.minimum(nights * our_best[group], costs.min(axis=0))
            arriving = demand[:, group] > 0
            total += float(demand[arriving, group] @ (without_us - at_best)[arriving])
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
    dual_limits: Callable[[Guests, Problem, Clock], tuple[Floats, Floats]],
    clock: Clock,
) -> Box:
    """The box that follows from upper limits on eta, and on the competitors' mu."""
    low = np.zeros(layout.size)
    high = np.zeros(layout.size)
    most_price = np.zeros(problem.shape[1:]).ravel()
    for part, eta, mu in zip(problem.parts, layout.costs, layout.crowding, strict=True):
        guests = part.guests
        ours = slice(guests.ours)
        most_eta, most_mu = dual_limits(guests, problem, clock)
        # eta_k >= min c0_j over the stays of k
        least_eta = np.full(len(most_eta), np.inf)
        np.minimum.at(least_eta, guests.request, guests.base)
        # One of our stays is used only if l_j T_j + sum_i mu_i <= eta_k - c0_j. That limits both.
        margins = (most_eta[guests.request] - guests.base)[ours]
        np.maximum.at(most_price, guests.product, margins / guests.nights[ours])
        for margin, rooms in clock.timed(zip(margins, guests.rooms[ours], strict=True)):
            most_mu[rooms] = np.maximum(most_mu[rooms], margin)
        low[eta] = least_eta
        high[eta] = most_eta
        high[mu] = np.where(guests.seen, most_mu, 0.0)
    high[: layout.prices] = np.tile(most_price, problem.stages)
    if problem.fixed is not None:
        fixed = problem.fixed.ravel()
        high[: layout.prices] = np.tile(np.maximum(most_price, fixed), problem.stages)
        low[: fixed.size] = fixed
        high[: fixed.size] = fixed
    return Box(low, high)


def _duals_without_the_chain(guests: Guests, _: Problem, clock: Clock) -> tuple[Floats, Floats]:
    """The duals eta and mu if there are only the competitors."""
    theirs = slice(guests.ours, None)
    mu = guests.answer(None, clock).crowding
    mu[: guests.our_rooms] = 0
    # eta_k = min (c0_j + sum_i mu_i) over the competitors' stays of k
    costs = guests.base + guests.over_stays(mu)
    eta = np.full(len(guests.demand), np.inf)
    np.minimum.at(eta, guests.request[theirs], costs[theirs])
    return eta, mu


def _greatest_duals(guests: Guests, problem: Problem, clock: Clock) -> tuple[Floats, Floats]:
    """The most that each eta, and each of the competitors' mu, can be at any prices."""
    if guests.nights.max(initial=1) == 1:
        # That is a transport problem, whose least duals more rooms cannot raise.
        return _duals_without_the_chain(guests, problem, clock)
    lp, variables = _possible_duals(guests, problem, clock)
    most = np.zeros(lp.ncols())
    for variable in clock.timed(variables):
        lp.chgObj(variable, 1.0)
        most[variable] = scip.solve_lp(lp, clock)
        if not lp.isOptimal():
            raise scip.SolverError.about("the LP that bounds the guests' duals")
        lp.chgObj(variable, 0.0)
    first_mu = len(guests.demand)
    return most[:first_mu], most[first_mu:]


def _possible_duals(guests: Guests, problem: Problem, clock: Clock) -> tuple[Any, list[int]]:
    """An LP in eta and mu that holds the optimal duals of any prices, and the variables in use."""
    lp = scip.new_lp("max")
    endless = lp.infinity()
    first_mu = len(guests.demand)
    lows = [-endless] * first_mu + [0.0] * len(guests.capacity)
    lp.addCols([[]] * len(lows), lbs=lows)
    # eta_k - sum_i mu_i <= c0_j for each stay at a competitor's
    for j in clock.timed(range(guests.ours, len(guests.base))):
        crowding = [(first_mu + i, -1.0) for i in sorted(guests.rooms[j])]
        lp.addRow([(int(guests.request[j]), 1.0), *crowding], -endless, guests.base[j])
    # sum_k d_k eta_k - sum_i K_i mu_i >= the guests' cost at prices of 0
    dual_value = list(enumerate(guests.demand))
    for i in range(guests.our_rooms, len(guests.capacity)):
        if guests.capacity[i]:
            dual_value.append((first_mu + i, -guests.capacity[i]))
    floor = guests.answer(np.zeros(problem.shape[1:]), clock).cost
    lp.addRow(dual_value, floor - 1e-9 * abs(floor), endless)
    return lp, [variable for variable, _ in dual_value]
