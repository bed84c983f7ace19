"""Prices that a hotelier can post: in whole steps, and just below the guests' ties.

On a tie a guest may as well go elsewhere. A little off every price keeps guests from the
competitors, and a little more off the dearer rooms keeps them from our own cheaper ones. No one cut
suits every market, so several are tried with all ties going against the chain.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.climbing import MANY_STAYS
from ptc_teach.hotel.evaluating import scaled_tolerance
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.price_calendar import NOT_SOLD
from ptc_teach.hotel.problem import CENT, Outcome, Problem
from ptc_teach.hotel.trials import Trial, Trials

TWO_CENTS = 0.02
SHARES_OFF = (0.0, 1e-6, 1e-4, 3e-4, 1e-3, 1e-2)
SMALL_LOSS = 1e-3  # of the revenue: above this, single steps up and down are tried too


@dataclass(frozen=True, eq=False, repr=False)
class PostedPrices:
    """The prices to put on sale.

    Attributes
    ----------
    prices, stage2_prices
        As a plan's, but multiples of the ``step``, and NaN for a room that is not sold.
        ``evaluate`` takes them as they are.
    revenue
        The plan's objective at these prices if every tie goes against the chain. A full hotel
        turns guests away, in either mode. NaN if there was no time to work it out.
    turns_guests_away
        Whether more guests then want one of the chain's hotels than it has rooms.

    Examples
    --------
    >>> from ptc_teach import hotel
    >>> posted = hotel.solve(hotel.load("two-nights"), price_step=1).posted
    >>> posted.prices.values.tolist(), round(posted.revenue)
    ([[59.0]], 1180)
    """

    prices: pd.DataFrame
    stage2_prices: pd.DataFrame | None
    step: float
    revenue: float
    turns_guests_away: bool

    @property
    def lists(self) -> list[pd.DataFrame]:
        """Each stage's prices."""
        return [self.prices] if self.stage2_prices is None else [self.prices, self.stage2_prices]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each stage and hotel, with "not sold" in words."""
        tables = []
        for stage, prices in enumerate(self.lists, start=1):
            table = prices.astype(object).where(prices.notna(), NOT_SOLD).reset_index()
            if self.stage2_prices is not None:
                table.insert(0, "stage", stage)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def __repr__(self) -> str:
        return self.table.to_string(index=False)


def post(
    market: Market,
    problem: Problem,
    best: Outcome,
    sells: Flags,
    step: float,
    clock: Clock,
    trials: Trials | None = None,
) -> PostedPrices:
    """The ``best`` prices made fit to post. ``market`` and ``step`` are in the user's units."""
    money = problem.units.money
    grid = _Grid(problem, sells, step / money)
    lists = list(grid.below_the_ties(best.prices))
    with clock.within_limit(), scip.failure_noted(clock):
        if best.answers:
            grid.choose(trials or Trials(problem, clock), lists, best.value, clock)
    chosen = grid.best
    steps = np.rint((chosen.prices if chosen else lists[0]) / grid.step)
    prices = np.where(sells, _in_money(steps, step), np.nan)
    tables = [market.price_table(own) for own in prices]
    stages = range(problem.stages)
    return PostedPrices(
        prices=tables[0],
        stage2_prices=tables[1] if problem.stages == 2 else None,
        step=step,
        revenue=chosen.value * problem.units.revenue if chosen else math.nan,
        turns_guests_away=bool(chosen and any(chosen.crowding(k).max() > 1e-4 for k in stages)),
    )


def _in_money(steps: Floats, step: float) -> Floats:
    """5998 steps of 0.01 are 59.98, with no stray digits."""
    return np.reshape([float(f"{count * step:.15g}") for count in steps.flat], steps.shape)


class _Grid:
    """Prices in whole steps that keep the links. A room that is not sold has an infinite one."""

    def __init__(self, problem: Problem, sells: Flags, step: float) -> None:
        self.problem = problem
        self.sells = sells
        self.step = step
        self.best: Trial | None = None
        self._score = -math.inf

    def rounded_down(self, prices: Floats) -> Floats:
        prices = np.where(self.sells, prices, np.inf)
        before = np.zeros(0)
        while not np.array_equal(prices, before):  # rounding one down may break a link again
            before = prices
            prices = np.floor(self.problem.project(prices) / self.step + 1e-6) * self.step
        return np.where(self.sells, prices, np.inf)

    def below_the_ties(self, prices: Floats) -> Iterator[Floats]:
        """Lists that may do. The first ones stay clear of what ``evaluate`` takes for a tie."""
        clear = min(TWO_CENTS / self.problem.units.money, 2 * self.step)
        rank = np.zeros(prices.shape)  # among the different prices of a stage, from 1
        for stage, sells in enumerate(self.sells):
            _, places = np.unique(prices[stage][sells].round(6), return_inverse=True)
            rank[stage][sells] = 1 + places
        for share in SHARES_OFF:
            yield self.rounded_down((1 - share) * prices - clear * rank)
        yield self.rounded_down((1 - SMALL_LOSS) * prices)
        yield self.rounded_down(prices)

    def choose(self, trials: Trials, lists: list[Floats], promised: float, clock: Clock) -> None:
        """Find the ``best`` of the lists. If that loses much, move prices by single steps."""
        tried: set[bytes] = set()

        def is_better(prices: Floats, by: float = 1e-12) -> bool:
            if prices.tobytes() in tried:
                return False
            tried.add(prices.tobytes())
            trial = trials(prices, clock, optimistic=False)
            to_beat = self._score * (1 + by)
            if trial.value <= to_beat:  # near ties can only lower it
                return False
            score = min(trial.value, self._with_near_ties_lost(prices, clock))
            if self.best is None or score > to_beat:
                self.best = trial
                self._score = score
            return self.best is trial

        for prices in lists:
            is_better(prices, by=SMALL_LOSS / 10)
        has_moved = True
        while has_moved:
            has_moved = False
            for change in self._single_steps():
                if self.best is None or self._score >= (1 - SMALL_LOSS) * promised:
                    return
                has_moved |= is_better(self.rounded_down(self.best.prices + change))

    def _with_near_ties_lost(self, prices: Floats, clock: Clock) -> float:
        """The revenue if a cent's difference counts as a tie too, as it does in ``evaluate``.

        That takes the full LPs. In a large market no single tie is worth their time.
        """
        problem = self.problem
        if problem.stays >= MANY_STAYS or not problem.rationed:
            return math.inf
        tolerance = scaled_tolerance(CENT, problem.units.money)
        return problem.evaluate(prices, tolerance, optimistic=False, clock=clock).value

    def _single_steps(self) -> Iterator[Floats]:
        """Down and up: each hotel's prices, each stage's, and each price alone."""
        stage, hotel, _ = np.indices(self.sells.shape)
        place = np.arange(self.sells.size).reshape(self.sells.shape)
        for key in (hotel, stage, place):
            for value in np.unique(np.asarray(key)[self.sells]).tolist():
                yield -self.step * (key == value)
                yield self.step * (key == value)
