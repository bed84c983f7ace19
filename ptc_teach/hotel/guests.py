"""The follower: guests spread over all hotels at the least total perceived cost.

A *request* k is a day of arrival, a group and a length of stay l_k. A *stay* j serves a request in
one hotel and quality. A *room row* i is a hotel and a night. At the chain's prices T, the guests
solve a linear program in the rooms x_j that they take::

    min  sum_j (c0_j + l_j T_j) x_j                        T_j is 0 at a competitor's
    s.t. sum of x_j over the stays of request k  = d_k     dual eta_k: what the request costs
         sum of x_j over the stays in room row i <= K_i    dual -mu_i: what crowding adds
         x >= 0

Here c0_j is the stay's cost beside the chain's price: distance, quality and a competitor's bill.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.market import Block, Market


class Answer(NamedTuple):
    """The guests' least ``cost``, their ``flow`` x, its ``reduced`` costs, and ``crowding`` mu."""

    cost: float
    flow: Floats
    reduced: Floats
    crowding: Floats


class Guests:
    """One block's LP. Whatever takes a clock raises ``TimeoutError`` when that runs out.

    If ``rationed``, guests see the chain's capacity; otherwise only the chain minds it.
    If price ``lists`` are given, it has only the stays that could matter at those prices.

    Attributes
    ----------
    requests, demand
        By request: its day, group and nights, all counted from 0; and d_k.
    request, hotel, quality, nights, base, rooms
        By stay: k, where it is, l_j, c0_j, and the room rows that it uses.
    ours, product
        So many stays are the chain's, and come first. For each, its place in the flat price list.
    capacity, seen, our_rooms
        By room row: K_i, and whether the guests mind it. So many are the chain's, and come first.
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
        self.days = len(block.demand)
        self.requests = np.argwhere(block.demand > 0)
        self.demand = block.demand[tuple(self.requests.T)]

        our_stays = _our_stays(market, self.requests)
        if lists:
            our_stays = our_stays[:, _best_qualities(our_stays[3], self.requests, lists)]
        stays = np.hstack([our_stays, _their_stays(market, block, self.requests, clock)])
        self.ours = our_stays.shape[1]
        self.request, self.hotel, self.quality = stays[:3].astype(np.int64)
        self.base = stays[3]
        self.product = (self.hotel * market.qualities + self.quality)[: self.ours]
        self.nights = self.requests[self.request, 2] + 1

        # The nights of all stays lie end to end in one array, in which each stay has its start.
        self._starts = np.cumsum(self.nights) - self.nights
        self._room_rows = self._room_row_of_each_night()
        rows = self._room_rows.tolist()
        spans = zip(self._starts.tolist(), self.nights.tolist(), strict=True)
        self.rooms = [rows[k : k + n] for batch in clock.batches(spans) for k, n in batch]

        self.capacity = np.repeat(market.capacity, self.days)
        self.our_rooms = market.chain * self.days
        first_seen = 0 if rationed else self.our_rooms
        self.seen = np.arange(len(self.capacity)) >= first_seen
        self._build_lps(clock)

    def _build_lps(self, clock: Clock) -> None:
        self._choice_lp = self._new_lp(np.where(self.seen, self.capacity, np.inf), clock)
        self._tie_lp = self._new_lp(self.capacity, clock)

    def _room_row_of_each_night(self) -> Ints:
        stay = np.repeat(np.arange(len(self.base)), self.nights)
        arrival = self.requests[self.request[stay], 0]
        since_arrival = np.arange(len(stay)) - self._starts[stay]
        night = (arrival + since_arrival) % self.days  # the calendar is a circle
        return np.asarray(self.hotel[stay] * self.days + night)

    def _new_lp(self, capacity: Floats, clock: Clock) -> Any:
        """The LP at prices of 0."""
        lp = scip.new_lp("min")
        requests = len(self.demand)
        # sum x_j = d_k
        lows = self.demand.tolist()
        highs = self.demand.tolist()
        # sum x_j <= K_i. A lower side of 0 could get a dual, which would pass for crowding.
        lows += [-lp.infinity()] * len(capacity)
        highs += np.minimum(capacity, lp.infinity()).tolist()
        lp.addRows([[]] * len(lows), lows, highs)
        # x_j costs c0_j, and has a 1 in the row of its request and in each of its room rows.
        stays = zip(self.request.tolist(), self.rooms, self.base.tolist(), strict=True)
        for batch in clock.batches(stays):
            columns = [
                [(k, 1.0), *[(requests + i, 1.0) for i in sorted(rooms)]] for k, rooms, _ in batch
            ]
            lp.addCols(columns, [cost for _, _, cost in batch])
        return lp

    def paid(self, prices: Floats) -> Floats:
        """By stay: what a room pays the chain, l_j T_j."""
        paid = np.zeros(len(self.base))
        paid[: self.ours] = self.nights[: self.ours] * prices.ravel()[self.product]
        return np.where(paid < np.inf, paid, 0.0)

    def on_sale(self, prices: Floats) -> Flags:
        """By stay: whether it can be booked. An infinite price closes a room."""
        on_sale = np.ones(len(self.base), bool)
        on_sale[: self.ours] = prices.ravel()[self.product] < np.inf
        return on_sale

    def over_stays(self, by_room: Floats) -> Floats:
        """By stay: the sum of a figure over its room rows."""
        if not len(self.base):
            return np.zeros(0)
        return np.add.reduceat(by_room[self._room_rows], self._starts)

    def load(self, flow: Floats) -> Floats:
        """By room row: the rooms that are taken."""
        each_night = np.repeat(flow, self.nights)
        return np.bincount(self._room_rows, each_night, len(self.capacity)).astype(float)

    def sold(self, flow: Floats, shape: tuple[int, ...]) -> Floats:
        """The chain's rooms that are taken: in the shape of a price list, and then by night."""
        nights = self.nights[: self.ours]
        product = np.repeat(self.product, nights)
        night = self._room_rows[: len(product)] % self.days
        sold = np.zeros((math.prod(shape), self.days))
        np.add.at(sold, (product, night), np.repeat(flow[: self.ours], nights))
        return sold.reshape(*shape, self.days)

    def answer(self, prices: Floats | None, clock: Clock | None = None) -> Answer:
        """Solve the LP at these prices; with None, as if the chain did not exist."""
        if not len(self.base):
            return Answer(0.0, self.base, self.base, np.zeros(len(self.capacity)))
        lp = self._choice_lp
        if prices is None:
            prices = np.full(self.product.max(initial=0) + 1, np.inf)
        costs = self.base + self.paid(prices)  # c0_j + l_j T_j
        _set_columns(lp, costs[: self.ours], self.on_sale(prices), clock)
        return self._solved(clock, dual=True)

    def _solved(self, clock: Clock | None, dual: bool) -> Answer:
        lp = self._choice_lp
        cost = scip.solve_lp(lp, clock, dual)
        if not lp.isOptimal():
            raise scip.SolverError.about("the guests' problem")
        room_duals = np.array(lp.getDual()[len(self.demand) :])
        crowding = np.maximum(0, -room_duals)
        return Answer(cost, np.array(lp.getPrimal()), np.array(lp.getRedcost()), crowding)

    def settle(
        self, prices: Floats, tolerance: float, optimistic: bool = True, clock: Clock | None = None
    ) -> Answer | None:
        """Of the flows that suit the guests, the chain's best or worst. Good prices sit exactly on
        ties, so this matters. None if no such flow fits the chain's rooms.

        A flow suits the guests exactly if it is complementary to the duals of their LP.
        """
        answer = self.answer(prices, clock)
        if not len(self.base):
            return answer
        lp = self._tie_lp
        # max sum_j l_j T_j x_j if optimistic, and otherwise min
        costs = -self.paid(prices) if optimistic else self.paid(prices)
        # x_j = 0 where its reduced cost is above 0
        tied = answer.reduced <= tolerance * self.nights
        _set_columns(lp, costs, tied & self.on_sale(prices), clock)
        # sum x_j = K_i where mu_i > 0
        for i, (rooms, crowding) in enumerate(zip(self.capacity, answer.crowding, strict=True)):
            least = rooms if crowding > tolerance else 0.0
            lp.chgSide(len(self.demand) + i, least, rooms)
        scip.solve_lp(lp, clock, dual=True)
        if not lp.isOptimal():
            return None
        return answer._replace(flow=np.array(lp.getPrimal()).clip(0))


def _set_columns(lp: Any, costs: Floats, allowed: Flags, clock: Clock | None) -> None:
    """Give the first columns these costs, and hold those that are not allowed at 0."""
    clock = clock or Clock()
    tops = np.where(allowed, lp.infinity(), 0.0).tolist()
    for batch in clock.batches(enumerate(costs.tolist())):
        for j, cost in batch:
            lp.chgObj(j, cost)
            lp.chgBound(j, 0.0, tops[j])


def _our_stays(market: Market, requests: Ints) -> Floats:
    """Four rows: each stay's request, hotel and quality, and its cost c0_j."""
    k, hotel, quality = np.indices((len(requests), market.chain, market.qualities)).reshape(3, -1)
    group = requests[k, 1]
    nights = requests[k, 2] + 1
    # c0 = l (alpha_g distance - beta_g quality)
    return np.array([k, hotel, quality, nights * market.perceived()[group, hotel, quality]])


def _best_qualities(base: Floats, requests: Ints, lists: Sequence[Floats]) -> Flags:
    """Of our stays, those that no other quality of the same hotel clearly beats on some list."""
    nights = requests[:, 2, np.newaxis, np.newaxis] + 1
    base_a_night = base.reshape(-1, *lists[0].shape) / nights  # by request, hotel and quality
    near_best = np.zeros(base_a_night.shape, bool)
    for prices in lists:
        costs = base_a_night + prices
        near_best |= costs <= costs.min(axis=2, keepdims=True) + 1e-3
    return near_best.ravel()


def _their_stays(market: Market, block: Block, requests: Ints, clock: Clock) -> Floats:
    """As ``_our_stays``. Of a competitor's qualities only the best for the request can matter."""
    rivals = np.flatnonzero(market.capacity[market.chain :])
    hotels = market.chain + rivals
    perceived = market.perceived()[:, hotels, : block.prices.shape[1]]
    prices = block.prices[rivals]
    days = len(block.demand)
    stays = [np.zeros((4, 0))]
    for k, (arrival, group, further_nights) in clock.timed(enumerate(requests.tolist())):
        length = further_nights + 1
        nights = (arrival + np.arange(length)) % days
        # c0 = l (alpha_g distance - beta_g quality) + the sum of the nights' prices
        costs = length * perceived[group] + prices[:, :, nights].sum(axis=2)
        request = np.full(len(rivals), k)
        stays.append(np.array([request, hotels, costs.argmin(axis=1), costs.min(axis=1)]))
    return np.hstack(stays)
