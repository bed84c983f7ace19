"""A plan night by night: the price that holds, the rooms that sell, and what competitors ask."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptc_teach.colgen.scip import ZERO
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.hotel.market import Block, Market
from ptc_teach.hotel.problem import Outcome, Problem

NOT_SOLD = "not sold"


@dataclass(frozen=True, eq=False)
class PriceCalendar:
    """Where there are scenarios, rooms and the competitors' prices are their weighted means.

    Attributes
    ----------
    prices
        By stage, hotel and quality. A stage's price holds on all of its nights.
    sold
        The rooms sold, by stage, hotel, quality and night.
    lowest, highest
        The competitors' prices, by stage and night.
    """

    market: Market
    prices: Floats
    sold: Floats
    lowest: Floats
    highest: Floats

    @staticmethod
    def of(market: Market, problem: Problem, outcome: Outcome) -> "PriceCalendar":
        """The calendar of an outcome, in the units of the market that the problem was made of."""
        units = problem.units
        sold = np.zeros((*problem.shape, market.days))
        lowest = np.zeros((problem.stages, market.days))
        highest = np.zeros((problem.stages, market.days))
        for number, answer in enumerate(outcome.answers):
            guests, weight, stage = problem.parts[number]
            chance = guests.block.probability if stage else weight  # stage 2's weight is discounted
            if not chance:
                continue
            flow = np.where(answer.flow > ZERO, answer.flow, 0.0)
            sold[stage] += chance * guests.sold(flow, problem.shape[1:])
            cheapest, dearest = _competitors_range(market, guests.block)
            lowest[stage] += chance * cheapest
            highest[stage] += chance * dearest
        return PriceCalendar(
            market=market,
            prices=outcome.prices * units.money,
            sold=sold * units.rooms,
            lowest=lowest * units.money,
            highest=highest * units.money,
        )

    @property
    def stages(self) -> int:
        return len(self.prices)

    @property
    def sells(self) -> Flags:
        """By stage, hotel and quality: whether any room is expected to sell."""
        return np.asarray(self.sold.any(axis=3))

    @property
    def occupancy(self) -> Floats:
        """The share of the rooms that is sold, by stage, hotel and night. NaN without rooms."""
        rooms = self.market.capacity[: self.market.chain, np.newaxis]
        return np.asarray(self.sold.sum(axis=2) / np.where(rooms > 0, rooms, np.nan))

    def by_night(self) -> pd.DataFrame:
        """A row for each stage, night and hotel. A price that sells nothing is left blank."""
        market = self.market
        stage, night, hotel = np.indices((self.stages, market.days, market.chain)).reshape(3, -1)
        offered = np.where(self.sells, self.prices, np.nan)
        columns = {
            "night": np.array(market.day_labels)[night],
            "hotel": np.array(market.hotels, object)[hotel],
            **{f"quality {q + 1}": offered[stage, hotel, q] for q in range(market.qualities)},
            "rooms sold": self.sold.sum(axis=2)[stage, hotel, night],
            "share of rooms sold": self.occupancy[stage, hotel, night],
            "competitors from": self.lowest[stage, night],
            "competitors up to": self.highest[stage, night],
        }
        return self._with_stages(pd.DataFrame(columns), stage + 1)

    def by_price(self) -> pd.DataFrame:
        """A row for each stage, hotel and quality."""
        stage, hotel, quality = np.indices(self.prices.shape).reshape(3, -1)
        room_nights = self.sold.sum(axis=3).ravel()
        columns = {
            "hotel": np.array(self.market.hotels, object)[hotel],
            "quality": quality + 1,
            "price a night": np.where(self.sells, self.prices, np.nan).ravel(),
            "room nights sold": room_nights,
            "revenue": self.prices.ravel() * room_nights,
        }
        if not self.sells.all():
            columns["remark"] = np.where(self.sells.ravel(), "", NOT_SOLD)
        return self._with_stages(pd.DataFrame(columns), stage + 1)

    def _with_stages(self, table: pd.DataFrame, stage: Ints) -> pd.DataFrame:
        if self.stages > 1:
            table.insert(0, "stage", stage)
        return table


def _competitors_range(market: Market, block: Block) -> tuple[Floats, Floats]:
    """By night: the lowest and the highest price at the competitors that have rooms."""
    prices = block.prices[market.capacity[market.chain :] > 0]
    offered = np.isfinite(prices)
    return prices.min(axis=(0, 1)), prices.max(axis=(0, 1), where=offered, initial=0.0)
