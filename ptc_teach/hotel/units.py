"""Units of money and of rooms in which a market's numbers suit SCIP's absolute tolerances."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen.scip import unit_of
from ptc_teach.common.arrays import Floats
from ptc_teach.hotel.market import Block, Market

AMPLE = 100  # times the busiest night's demand: more rooms than that change nothing


class Units(NamedTuple):
    """Both are powers of two, so that dividing by them changes no digit, and as a rule 1."""

    money: float = 1.0
    rooms: float = 1.0

    @property
    def revenue(self) -> float:
        return self.money * self.rooms

    @staticmethod
    def of(market: Market) -> "Units":
        level = max(_price_level(market, block) for block in market.blocks)
        return Units(_unit(level, typical=512), _unit(market.peak, typical=128))

    def applied(self, market: Market) -> Market:
        """The market in these units."""
        capacity = np.minimum(market.capacity, AMPLE * (market.peak or 1))
        if self == Units() and np.array_equal(capacity, market.capacity):
            return market
        first, *scenarios = (
            replace(block, demand=block.demand / self.rooms, prices=block.prices / self.money)
            for block in market.blocks
        )
        return replace(
            market,
            capacity=capacity / self.rooms,
            alpha=market.alpha / self.money,
            beta=market.beta / self.money,
            first=first,
            scenarios=tuple(scenarios),
        )


def _unit(size: float, typical: float) -> float:
    """1 for an ordinary size. Any other becomes about ``typical``."""
    if size == 0 or 2 <= size <= 4096:
        return 1.0
    return unit_of([size]) / typical


def _price_level(market: Market, block: Block) -> float:
    """About the most that a guest would pay the chain for a night.

    That is set by the last competitor whose rooms are needed. One beyond it, such as "no booking"
    at a price of a billion, has no say.
    """
    perceived = market.perceived()
    offered = block.prices.shape[1]
    prices = np.where(np.isfinite(block.prices), block.prices, -np.inf).max(axis=2)  # dearest night
    prices[np.isinf(prices)] = np.inf  # a quality that is never offered
    theirs = (perceived[:, market.chain :, :offered] + prices).min(axis=2)  # by group and hotel
    ours = perceived[:, : market.chain, : market.qualities].min(axis=(1, 2))
    by_preference = theirs.argsort(axis=1)
    rooms_so_far = market.capacity[market.chain :][by_preference].cumsum(axis=1)
    last_rank = (rooms_so_far > block.nightly_load().max()).argmax(axis=1)
    groups = np.arange(len(theirs))
    last_needed = by_preference[groups, last_rank]
    margins: Floats = theirs[groups, last_needed] - ours
    has_demand = block.demand.any(axis=(0, 2))
    margins = margins[np.isfinite(margins) & has_demand]
    return abs(float(margins.max())) if len(margins) else 0.0
