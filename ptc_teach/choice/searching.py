"""The search for closing times: a first plan, a bound, and the MIPs in units that suit them."""

import copy
import itertools
import math
from typing import NamedTuple

import numpy as np

from ptc_teach.choice import closing
from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.controls import ClassSets
from ptc_teach.choice.market import Market
from ptc_teach.choice.phases import allocations, close_when_full, phases, planned_sales
from ptc_teach.colgen import scip
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Flags, Floats, snapped
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.scaling import mip_unit

SIMPLE_SECONDS = 0.5
LONGEST = 1e5  # in a longer horizon, one period is near SCIP's tolerance
Pool = dict[object, Flags]  # offers, by the positions of their products


class Search:
    """Holds the ``best`` closing times, their ``value`` and a ``bound``, wherever it is stopped."""

    def __init__(self, model: CDLP, parts: int, whole: bool, caps: Floats, clock: Clock) -> None:
        self.model = model
        self.market = model.market
        self.clock = clock
        self.parts = parts
        self.whole = whole
        self.caps = caps
        self.best = np.zeros(caps.shape)
        self.value = 0.0
        self.bound = self.market.horizon * self.market.demand.ceiling(self.market.fares)

    def run(self, method: str, proves: bool) -> None:
        """``proves`` says that there are enough sub-horizons for every plan."""
        parts = self.caps.size if method == "closing times" else self.parts
        simple = self._simple_plans(parts, Clock(SIMPLE_SECONDS))
        mip_bound = math.inf
        with self.clock.within_limit():
            mip_bound = self._by_mips(method)
        for times in simple:
            self._keep_if_better(times)
        # A bound below a plan shows that SCIP's numbers went wrong, and proves nothing.
        is_sound = mip_bound >= self.value * (1 - 1e-7)
        if is_sound and (proves or method == "closing times"):
            self.bound = min(self.bound, mip_bound)

    def _simple_plans(self, parts: int, clock: Clock) -> list[Floats]:
        """For when the MIP has no time: open the so many highest classes while seats last."""
        classes = np.arange(self.caps.shape[1])
        plans = []
        for lowest in np.unique(np.linspace(0, classes[-1], 8).round())[::-1]:
            caps = np.where(classes <= lowest, self.caps, 0.0)
            plans.append(close_when_full(self.market, caps, parts, clock))
        return plans

    def _keep_if_better(self, times: Floats | None) -> bool:
        """Keep these times if they earn more, once they are made to fit the seats."""
        if times is None:
            return False
        times = self._fitted(times)
        earned = float(planned_sales(self.market, times) @ self.market.fares)
        if earned <= self.value * (1 + 1e-9):
            return False
        self.best = times
        self.value = earned
        return True

    def _fitted(self, times: Floats) -> Floats:
        """SCIP's tolerance may oversell. Shortening all phases alike cuts all sales alike."""
        market = self.market
        times = np.minimum.accumulate(times.clip(0, market.horizon), axis=1)
        planned = allocations(market, planned_sales(market, times))
        has_no_room = np.minimum(self.caps, market.capacity[:, np.newaxis]) == 0
        barred = (planned > 0) & has_no_room
        if barred.any():
            return self._fitted(np.where(barred, 0.0, times))
        used = np.append(planned.sum(axis=1), planned)  # by leg, and then by leg and class
        allowed = np.append(market.capacity, self.caps)
        over = used > allowed * (1 + 1e-9)
        times = times * (allowed[over] / used[over]).min(initial=1.0)
        if self.whole and np.any(times % 1):  # round each phase down, so that no sale rises
            ends, phase = np.unique(times, return_inverse=True)
            lengths = np.floor(snapped(np.diff(ends, prepend=0)))
            times = lengths.cumsum()[phase].reshape(times.shape)
        return times

    def _by_mips(self, method: str) -> float:
        """Returns the MIP's bound."""
        # The CDLP over the offers of classes lets them reopen, so it is a relaxation.
        run = ColumnGeneration(self.model)
        last = run.run(self.clock.part(0.3), progress=False)
        self.bound = min(self.bound, last.bound)
        self.clock.check()
        if method == "heuristic":
            self._improve(run, self._first_pool(run, last))
            return math.inf
        with scip.pricing_within(self.clock):
            offers = ClassSets(self.market).offers if method == "offer sets" else None
        found = self._solve(offers)
        self._keep_if_better(found.times)
        return found.bound

    def _first_pool(self, run: ColumnGeneration, last: Step) -> Pool:
        """The generated offers. Those in use are seldom nested, but what two have in common is."""
        pool = self._pool_of(run)
        in_use = [self.model.offer_of(last.columns[k]) for k in last.in_use]
        for first, second in self.clock.timed(itertools.combinations(in_use, 2)):
            common = first & second
            pool.setdefault(tuple(np.flatnonzero(common).tolist()), common)
        return pool

    def _pool_of(self, run: ColumnGeneration) -> Pool:
        return {column.data: self.model.offer_of(column) for column in run.columns}

    def _improve(self, run: ColumnGeneration, pool: Pool) -> None:
        """HANBL: solve the MIP over the pool, price again from its offers, until that stalls."""
        while True:
            found = self._solve(np.array(list(pool.values())))
            if not self._keep_if_better(found.times):
                return
            self.clock.check()
            offers, _ = phases(self.market, self.best)
            again = run.resumed([], [self.model.column_of(offer) for offer in offers])
            again.run(self.clock.part(0.3), progress=False)
            generated = self._pool_of(again)
            if generated.keys() <= pool.keys():
                return
            pool |= generated

    def _solve(self, offers: Flags | None) -> closing.Closing:
        """By the MIP over these offers, or with none by the one over closing times."""
        market, period, seat, money = in_good_units(self.market, self.bound)
        whole = self.whole and period == 1
        caps = self.caps / seat
        if offers is None:
            times, bound = closing.by_closing_times(market, whole, caps, self.clock)
        else:
            parts = min(self.parts, len(offers))
            times, bound = closing.by_offer_sets(market, offers, parts, whole, caps, self.clock)
        return closing.Closing(None if times is None else times * period, bound * money)


class Rescaled(NamedTuple):
    """A market in other units, and how many of the old ones make each new one."""

    market: Market
    period: float
    seat: float
    money: float


def in_good_units(market: Market, revenue: float) -> Rescaled:
    """The same market with numbers that suit SCIP.

    An everyday market stays as it is. ``revenue`` is about what it earns.
    """
    horizon = _horizon_that_matters(market)
    period = 1.0 if 1 <= horizon <= LONGEST or not horizon else scip.unit_of([horizon / 1000])
    rate = float(market.demand.rates.sum()) * period
    seat = 1.0 if 0.01 <= rate <= 100 else scip.unit_of([rate])
    money = mip_unit(np.array([revenue]))
    other = copy.copy(market)
    other.horizon = horizon / period
    other.capacity = market.capacity / seat
    other.demand = market.demand.scaled(period / seat)
    can_be_sold = ~market.consumption[market.capacity == 0].any(axis=0)
    other.fares = market.fares * can_be_sold * seat / money
    return Rescaled(other, period, seat, money)


def _horizon_that_matters(market: Market) -> float:
    """The horizon, or a far earlier time by which any offer has sold all seats."""
    demand = market.demand
    if not demand.is_plain:
        return market.horizon
    # An offer sells at least as much as one of its products would alone.
    one_rank_each = np.eye(demand.listed.shape[1], dtype=bool)[:, np.newaxis]
    chances = demand.chances(slice(None), one_rank_each & (demand.listed >= 0))
    alone = demand.rates[:, np.newaxis] * chances
    sold_out = market.capacity.sum() / alone[alone > 0].min(initial=math.inf)
    return math.ceil(sold_out) if sold_out < market.horizon / 100 else market.horizon
