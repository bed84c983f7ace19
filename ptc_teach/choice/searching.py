"""The search for closing times: a first plan, a bound, and the MIPs in units that suit them."""

import copy
import itertools
import math

import numpy as np

from ptc_teach.choice import closing
from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.controls import ClassSets
from ptc_teach.choice.market import Market
from ptc_teach.colgen import scip
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.arrays import Flags, Floats, snapped
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.scaling import mip_unit

SIMPLE_SECONDS = 0.5
LONGEST = 1e5  # in a longer horizon, one period is near SCIP's tolerance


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
            self.offer(times)
        # A bound below a plan shows that SCIP's numbers went wrong, and proves nothing.
        if (proves or method == "closing times") and mip_bound >= self.value * (1 - 1e-7):
            self.bound = min(self.bound, mip_bound)

    def _simple_plans(self, parts: int, clock: Clock) -> list[Floats]:
        """For when the MIP has no time: open the so many highest classes while seats last."""
        classes = np.arange(self.caps.shape[1])
        plans = []
        for lowest in np.unique(np.linspace(0, classes[-1], 8).round())[::-1]:
            caps = np.where(classes <= lowest, self.caps, 0.0)
            plans.append(close_when_full(self.market, caps, parts, clock))
        return plans

    def offer(self, times: Floats | None) -> bool:
        """Keep these times if they earn more, once they are made to fit the seats."""
        if times is None:
            return False
        times = self._fitted(times)
        earned = float(closing.planned_sales(self.market, times) @ self.market.fares)
        if earned <= self.value * (1 + 1e-9):
            return False
        self.best = times
        self.value = earned
        return True

    def _fitted(self, times: Floats) -> Floats:
        """SCIP's tolerance may oversell. Shortening all phases alike cuts all sales alike."""
        market = self.market
        times = np.minimum.accumulate(times.clip(0, market.horizon), axis=1)
        planned = closing.allocations(market, closing.planned_sales(market, times))
        barred = (planned > 0) & (np.minimum(self.caps, market.capacity[:, np.newaxis]) == 0)
        if barred.any():
            return self._fitted(np.where(barred, 0.0, times))
        used = np.append(planned.sum(axis=1), planned)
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
        model = self.model
        run = ColumnGeneration(self.model)
        last = run.run(self.clock.part(0.3), progress=False)
        self.bound = min(self.bound, last.bound)
        self.clock.check()
        if method == "heuristic":
            pool = {column.data: model.offer_of(column) for column in run.columns}
            # The LP's offers are seldom nested; what two have in common is.
            used = [model.offer_of(last.columns[k]) for k in last.in_use]
            for first, second in self.clock.timed(itertools.combinations(used, 2)):
                pool.setdefault(tuple(np.flatnonzero(first & second).tolist()), first & second)
            self._improve(run, pool)
            return math.inf
        with scip.pricing_within(self.clock):
            offers = ClassSets(self.market).offers if method == "offer sets" else None
        found = self._solve(offers)
        self.offer(found.times)
        return found.bound

    def _improve(self, run: ColumnGeneration, pool: dict[object, Flags]) -> None:
        """With the classes fixed, price again from the offers in use, until that stalls."""
        model = self.model
        while self.offer(self._solve(np.array(list(pool.values()))).times):
            self.clock.check()
            kept = map(model.column_of, closing.phases(self.market, self.best)[0])
            again = run.resumed([], list(kept))
            again.run(self.clock.part(0.3), progress=False)
            if all(column.data in pool for column in again.columns):
                break
            pool |= {column.data: model.offer_of(column) for column in again.columns}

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


def in_good_units(market: Market, revenue: float) -> tuple[Market, float, float, float]:
    """The same market with numbers that suit SCIP, and its units of time, seats and revenue.

    An everyday market stays as it is. ``revenue`` is about what it earns.
    """
    horizon = market.horizon
    if market.demand.is_plain:
        # An offer sells at least as much as one of its products would alone, so seats run out.
        ranks = np.eye(market.demand.listed.shape[1], dtype=bool)[:, np.newaxis]
        alone = market.demand.rates[:, np.newaxis] * market.demand.chances(
            slice(None), ranks & (market.demand.listed >= 0)
        )
        sold_out = market.capacity.sum() / alone[alone > 0].min(initial=math.inf)
        horizon = math.ceil(sold_out) if sold_out < horizon / 100 else horizon
    period = 1.0 if 1 <= horizon <= LONGEST or not horizon else scip.unit_of([horizon / 1000])
    rate = float(market.demand.rates.sum()) * period
    seat = 1.0 if 0.01 <= rate <= 100 else scip.unit_of([rate])
    money = mip_unit(np.array([revenue]))
    other = copy.copy(market)
    other.horizon = horizon / period
    other.capacity = market.capacity / seat
    other.demand = market.demand.scaled(period / seat)
    sells = ~market.consumption[market.capacity == 0].any(axis=0)
    other.fares = market.fares * sells * seat / money
    return other, period, seat, money


def close_when_full(market: Market, caps: Floats, parts: int, clock: Clock) -> Floats:
    """Open everything, and close a leg when it is full, or a class when it reaches its cap.

    After so many phases, or when the clock runs out, everything closes.
    """
    classes = ClassSets(market)
    now = 0.0
    times, sold = np.zeros((2, *caps.shape))
    is_open = np.logical_and.accumulate(np.minimum(caps, market.capacity[:, np.newaxis]) > 0, 1)
    for _ in range(parts):
        if now >= market.horizon or not is_open.any() or clock.expired:
            break
        offer = classes.opened_by(is_open.sum(axis=1))
        rates = closing.allocations(market, market.demand.sales(offer))
        until_full = _time_to_sell(market.capacity - sold.sum(axis=1), rates.sum(axis=1))
        until_closed = np.minimum(until_full[:, np.newaxis], _time_to_sell(caps - sold, rates))
        length = min(float(until_closed.min()), market.horizon - now)
        now = now + length
        sold = sold + length * rates
        times[is_open] = now
        is_open = np.logical_and.accumulate(is_open & (until_closed > length), axis=1)
    return np.asarray(times)


def _time_to_sell(seats: Floats, rates: Floats) -> Floats:
    periods = np.full(rates.shape, np.inf)
    np.divide(seats.clip(0), rates, out=periods, where=rates > 0)
    return periods
