"""The follower: guests spread over all hotels at the least total perceived cost."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.market import Block, Market


class Answer(NamedTuple):
    """The guests' least cost, their flow and its reduced costs, and the duals of the rooms."""

    cost: float
    flow: Floats
    reduced: Floats
    crowding: Floats


class Guests:
    """One block's LP.

    A *stay* is a column: a request, a hotel and a quality. The chain's ``ours`` stays come first,
    and ``product`` is their place in its flattened price list. A *room row* is a hotel and a night.
    If ``rationed``, guests see the chain's capacity; otherwise only the chain minds it.
    If price ``lists`` are given, it has only the stays that could matter at those prices.
    Whatever takes a clock raises ``TimeoutError`` when that runs out.
    """

    def __init__(
        self,
        market: Market,
        block: Block,
        rationed: bool,
        clock: Clock,
        lists: Sequence[Floats] = (),
    ) -> None:
        self.block = block
        self.requests = np.argwhere(block.demand > 0)
        self.demand = block.demand[tuple(self.requests.T)]
        days = len(block.demand)
        ours = _our_stays(market, self.requests)
        if lists:
            ours = ours[:, _best_qualities(ours[3], self.requests, lists)]
        stays = np.hstack([ours, _their_stays(market, block, self.requests, clock)])
        self.ours = ours.shape[1]
        self.base = stays[3]
        self.request, self.hotel, self.quality = stays[:3].astype(np.int64)
        self.product = (self.hotel * market.qualities + self.quality)[: self.ours]
        self.nights = self.requests[self.request, 2] + 1
        self._starts = np.cumsum(self.nights) - self.nights
        stay = np.repeat(np.arange(len(self.base)), self.nights)  # for each night of each stay
        night = self.requests[self.request[stay], 0] + np.arange(len(stay)) - self._starts[stay]
        self._flat = self.hotel[stay] * days + night % days
        flat = self._flat.tolist()
        spans = zip(self._starts.tolist(), self.nights.tolist(), strict=True)
        self.rooms = [flat[k : k + n] for batch in clock.batches(spans) for k, n in batch]
        self.capacity = np.repeat(market.capacity, days)
        self.our_rooms = market.chain * days
        self.seen = np.arange(len(self.capacity)) >= self.our_rooms * (not rationed)
        self._choice = self._lp(np.where(self.seen, self.capacity, np.inf), clock)
        self._tie = self._lp(self.capacity, clock)

    def _lp(self, capacity: Floats, clock: Clock) -> Any:
        lp = scip.new_lp("min")
        count = len(self.demand)
        # A room row has no lower side: a dual on that would pass for crowding of the wrong sign.
        tops = np.minimum(capacity, lp.infinity()).tolist()
        lp.addRows(
            [[]] * (count + len(tops)),
            [*self.demand, *[-lp.infinity()] * len(tops)],
            [*self.demand, *tops],
        )
        stays = zip(self.request.tolist(), self.rooms, self.base.tolist(), strict=True)
        for batch in clock.batches(stays):
            lp.addCols(
                [[(k, 1.0), *[(count + row, 1.0) for row in sorted(own)]] for k, own, _ in batch],
                [cost for _, _, cost in batch],
            )
        return lp

    def paid(self, prices: Floats) -> Floats:
        """What each stay pays the chain."""
        paid = np.zeros(len(self.base))
        paid[: self.ours] = self.nights[: self.ours] * prices.ravel()[self.product]
        return paid

    def over_stays(self, by_room: Floats) -> Floats:
        """For each stay, the sum over its nights."""
        return np.add.reduceat(by_room[self._flat], self._starts) if len(self.base) else self.base

    def load(self, flow: Floats) -> Floats:
        return np.bincount(self._flat, np.repeat(flow, self.nights), len(self.capacity)).astype(
            float
        )

    def answer(self, prices: Floats | None, clock: Clock | None = None) -> Answer:
        """At these prices; with None, if the chain did not exist."""
        if not len(self.base):
            return Answer(0.0, self.base, self.base, np.zeros(len(self.capacity)))
        lp = self._choice
        costs = self.base if prices is None else self.base + self.paid(prices)
        _set_columns(lp, costs[: self.ours], np.full(self.ours, prices is not None), clock)
        cost = scip.solve_lp(lp, clock, dual=True)
        if not lp.isOptimal():
            raise scip.SolverError.about("the guests' problem")
        crowding = np.maximum(0, -np.array(lp.getDual()[len(self.demand) :]))
        return Answer(cost, np.array(lp.getPrimal()), np.array(lp.getRedcost()), crowding)

    def settle(
        self, prices: Floats, tolerance: float, optimistic: bool = True, clock: Clock | None = None
    ) -> Answer | None:
        """Of the flows that suit the guests, the chain's best or worst. Good prices sit exactly on
        ties, so this matters. None if no such flow fits the chain's rooms.
        """
        answer = self.answer(prices, clock)
        lp = self._tie
        if not len(self.base):
            return answer
        gains = self.paid(prices) * (-1 if optimistic else 1)
        _set_columns(lp, gains, answer.reduced <= tolerance * self.nights, clock)
        for row, (rooms, dual) in enumerate(zip(self.capacity, answer.crowding, strict=True)):
            lp.chgSide(len(self.demand) + row, rooms if dual > tolerance else 0.0, rooms)
        scip.solve_lp(lp, clock, dual=True)
        return answer._replace(flow=np.array(lp.getPrimal()).clip(0)) if lp.isOptimal() else None


def _set_columns(lp: Any, costs: Floats, allowed: Flags, clock: Clock | None) -> None:
    tops = np.where(allowed, lp.infinity(), 0.0).tolist()
    for batch in (clock or Clock()).batches(enumerate(costs.tolist())):
        for j, cost in batch:
            lp.chgObj(j, cost)
            lp.chgBound(j, 0.0, tops[j])


def _our_stays(market: Market, requests: Ints) -> Floats:
    """Four rows: each stay's request, hotel and quality, and its cost beside the price."""
    k, hotel, quality = np.indices((len(requests), market.chain, market.qualities)).reshape(3, -1)
    _, group, more = requests[k].T
    return np.array([k, hotel, quality, (more + 1) * market.perceived()[group, hotel, quality]])


def _best_qualities(base: Floats, requests: Ints, lists: Sequence[Floats]) -> Flags:
    """Of our stays, those that no other quality of the same hotel clearly beats on some list."""
    nights = requests[:, 2, np.newaxis, np.newaxis] + 1
    by_night = [base.reshape(-1, *prices.shape) / nights + prices for prices in lists]
    near_best = [costs <= costs.min(axis=2, keepdims=True) + 1e-3 for costs in by_night]
    return np.asarray(np.any(near_best, axis=0)).ravel()


def _their_stays(market: Market, block: Block, requests: Ints, clock: Clock) -> Floats:
    """As ``_our_stays``, with the price. Of a competitor's qualities only the best can matter."""
    rivals = np.flatnonzero(market.capacity[market.chain :])
    perceived = market.perceived()[:, market.chain + rivals, : block.prices.shape[1]]
    prices = block.prices[rivals]
    days = len(block.demand)
    stays = [np.zeros((4, 0))]
    for k, (day, g, more) in clock.timed(enumerate(requests.tolist())):
        nights = (day + np.arange(more + 1)) % days
        costs = (more + 1) * perceived[g] + prices[:, :, nights].sum(axis=2)
        request = np.full(len(rivals), k)
        stays.append(np.array([request, market.chain + rivals, costs.argmin(1), costs.min(1)]))
    return np.hstack(stays)
