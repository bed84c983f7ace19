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
    return 1.0 if not size or 2 <= size <= 4096 else unit_of([size]) / typical


def _price_level(market: Market, block: Block) -> float:
    """About the most that a guest would pay the chain for a night.

    That is set by the last competitor whose rooms are needed. One beyond it, such as "no booking"
    at a price of a billion, has no say.
    """
    perceived = market.perceived()
    offered = block.prices.shape[1]
    prices = np.where(np.isfinite(block.prices), block.prices, -np.inf).max(axis=2)
    prices[np.isinf(prices)] = np.inf
    theirs = (perceived[:, market.chain :, :offered] + prices).min(axis=2)  # by group and hotel
    ours = perceived[:, : market.chain, : market.qualities].min(axis=(1, 2))
    order = theirs.argsort(axis=1)
    enough = market.capacity[market.chain :][order].cumsum(axis=1) > block.nightly_load().max()
    groups = np.arange(len(theirs))
    margins: Floats = theirs[groups, order[groups, enough.argmax(axis=1)]] - ours
    margins = margins[np.isfinite(margins) & block.demand.any(axis=(0, 2))]
    return abs(float(margins.max())) if len(margins) else 0.0
