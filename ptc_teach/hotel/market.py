"""A town's hotels, its groups of guests, and what is known of demand and competitors' prices."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats, numbers, same_length
from ptc_teach.common.errors import InputError, Problem, whole
from ptc_teach.common.labels import in_order_of
from ptc_teach.contract.plain import summary_html

FIRST = "stage 1"
MOST_QUALITIES = 366
AMPLE = 1e30  # rooms, for a capacity without limit


@dataclass(frozen=True, eq=False)
class Block:
    """Stage 1 or one scenario.

    ``demand`` goes by arrival day, group and length of stay. The competitors' ``prices`` go by
    hotel, quality and night, and are infinite for a quality that is not offered.
    """

    name: str
    probability: float
    demand: Floats
    prices: Floats

    def nightly_load(self) -> Floats:
        """The rooms that are wanted each night. The calendar is a circle."""
        by_length = self.demand.sum(axis=1)
        load = np.zeros(len(by_length))
        for since_arrival in range(by_length.shape[1]):
            still_there = by_length[:, since_arrival:].sum(axis=1)  # by day of arrival
            load += np.roll(still_there, since_arrival)
        return load


@dataclass(frozen=True, eq=False, repr=False)
class Market:
    """A chain's hotels, its competitors and their guests: what ``load`` and ``generate`` return.

    Parameters
    ----------
    hotels, distance, capacity
        By hotel: its name, its distance from where guests want to be, and its rooms. Here and by
        group, a Series is matched to the names by its labels.
    chain, qualities
        The first ``chain`` hotels are the chain's, and each offers so many qualities of room.
    groups, alpha, beta
        By group: its name, what a unit of distance costs it a night, and what a step in quality is
        worth to it.
    first, scenarios, discount_factor
        Stage 1, the scenarios of stage 2, and the weight of stage 2's expected revenue.
    inputs, notes
        The files that it was read from, and what their reader had to say.
    first_date
        The date of day 1, if the days have dates.

    Raises
    ------
    InputError
        If the sizes do not match, or if the competitors cannot house all demand with room to spare.

    Examples
    --------
    A changed copy is checked like any other market.

    >>> from dataclasses import replace
    >>> from ptc_teach import hotel
    >>> market = hotel.load("two-nights")
    >>> larger = replace(market, capacity={"Rival": 100, "Ours": 15})
    >>> larger.hotels, larger.capacity.tolist()
    (['Ours', 'Rival'], [15.0, 100.0])
    >>> round(hotel.solve(market).revenue), round(hotel.solve(larger).revenue)
    (1200, 1800)
    """

    hotels: list[str]
    distance: Floats
    capacity: Floats
    chain: int
    qualities: int
    groups: list[str]
    alpha: Floats
    beta: Floats
    first: Block
    scenarios: tuple[Block, ...] = ()
    discount_factor: float = 1.0
    inputs: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    first_date: datetime.date | None = None

    def __post_init__(self) -> None:
        capacity = in_order_of("capacity", self.capacity, self.hotels)
        capacity = [AMPLE if rooms == np.inf else rooms for rooms in np.ravel(capacity)]
        self._set("distance", _figures("distance", self.distance, self.hotels))
        self._set("capacity", numbers("capacity", capacity, 1))
        self._set("hotels", _plain_names(self.hotels))
        same_length(hotels=self.hotels, distance=self.distance, capacity=self.capacity)

        self._set("alpha", _figures("alpha", self.alpha, self.groups))
        self._set("beta", _figures("beta", self.beta, self.groups))
        self._set("groups", _plain_names(self.groups))
        same_length(groups=self.groups, alpha=self.alpha, beta=self.beta)

        self._set("chain", whole("chain", self.chain, most=len(self.hotels) - 1))
        self._set("qualities", whole("qualities", self.qualities, most=MOST_QUALITIES))
        self._set("scenarios", tuple(self.scenarios))
        for block in self.blocks:
            self._check_shapes(block)
        self._check_spare_rooms()
        if self.first_date is not None and type(self.first_date) is not datetime.date:
            raise InputError(f"first_date is {self.first_date!r}. Give a datetime.date, or None.")

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _check_shapes(self, block: Block) -> None:
        demand = np.shape(block.demand)
        prices = np.shape(block.prices)
        groups = len(self.groups)
        competitors = len(self.hotels) - self.chain
        fits = (
            len(demand) == len(prices) == 3
            and demand[0] == prices[2]  # the days
            and demand[1] == groups
            and prices[0] == competitors
        )
        if not fits:
            raise InputError(
                f"{block.name} has demand of the shape {demand} and prices of the shape {prices}. "
                f"Give (days, {groups} groups, nights) and ({competitors} competitors, qualities, "
                "days)."
            )

    def _check_spare_rooms(self) -> None:
        rooms = self.capacity[self.chain :].sum()
        problems = []
        for block in self.blocks:
            load = block.nightly_load()
            if load.max() >= rooms:
                what = (
                    f"the demand is {load.max():g} rooms on night {load.argmax() + 1}, and the "
                    f"competitors have {rooms:g}. With no room to spare there, guests "
                    "would pay the chain any price, so its revenue is unbounded."
                )
                fix = (
                    "Raise a competitor's capacity, or add a competitor 'no booking' with ample "
                    "capacity, at the price at which guests stay at home."
                )
                problems.append(Problem(what, fix, block.name))
        if problems:
            raise InputError(*problems)

    @property
    def blocks(self) -> tuple[Block, ...]:
        """Stage 1, and then the scenarios."""
        return (self.first, *self.scenarios)

    @property
    def days(self) -> int:
        return len(self.first.demand)

    @property
    def dates(self) -> list[datetime.date] | None:
        """Each day's date, if the days have dates."""
        if self.first_date is None:
            return None
        return [self.first_date + datetime.timedelta(days=day) for day in range(self.days)]

    @property
    def day_labels(self) -> list[str] | list[int]:
        """What a table calls each day: its date, or else its number from 1."""
        if dates := self.dates:
            return [date.isoformat() for date in dates]
        return list(range(1, self.days + 1))

    @property
    def peak(self) -> float:
        """The rooms that are wanted on the busiest night of any block."""
        return max(float(block.nightly_load().max()) for block in self.blocks)

    def first_stage(self) -> "Market":
        """The market without its scenarios.

        Returns
        -------
        Market
            One for the deterministic model.

        Examples
        --------
        >>> from ptc_teach import hotel
        >>> hotel.load("seaside").first_stage().scenarios
        ()
        """
        return replace(self, scenarios=())

    def with_only(self, scenario: Block) -> "Market":
        """The market in which this scenario is sure to come."""
        return replace(self, scenarios=(replace(scenario, probability=1.0),))

    def mean_scenario(self) -> "Market":
        """The market whose only scenario has the mean demand and the mean prices.

        Returns
        -------
        Market
            With the same stage 1.

        Examples
        --------
        The Grand asks 190 at the festival, whose chance is 0.4, and otherwise 110.

        >>> from ptc_teach import hotel
        >>> (mean,) = hotel.load("seaside").mean_scenario().scenarios
        >>> round(float(mean.prices[0, 0, 0]))
        142
        """
        likely = [block for block in self.scenarios if block.probability] or [self.first]
        demand = np.sum([block.probability * block.demand for block in likely], axis=0)
        prices = np.sum([block.probability * block.prices for block in likely], axis=0)
        return self.with_only(Block("the mean", 1.0, demand, prices))

    def perceived(self) -> Floats:
        """What a night costs a guest beside its price, by group, hotel and quality."""
        steps = np.arange(1, max(self.qualities, self.first.prices.shape[1]) + 1)
        # u = alpha_g distance - beta_g quality
        cost_of_distance = np.outer(self.alpha, self.distance)[:, :, np.newaxis]
        worth_of_quality = np.outer(self.beta, steps)[:, np.newaxis, :]
        return np.asarray(cost_of_distance - worth_of_quality)

    def price_table(self, prices: Floats) -> pd.DataFrame:
        """One price list, with a row for each of the chain's hotels and a column a quality."""
        hotels = pd.Index(self.hotels[: self.chain], name="hotel")
        return pd.DataFrame(prices, hotels, [f"quality {q + 1}" for q in range(self.qualities)])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that ``load`` reads, by name.

        Examples
        --------
        >>> from ptc_teach import hotel
        >>> hotel.load("two-nights").tables["prices"]["price"].tolist()
        [100.0, 60.0]
        """
        days = self.day_labels
        demand = []
        prices = []
        for block in self.blocks:
            name = "" if block is self.first else block.name
            for (day, group, length), rooms in np.ndenumerate(block.demand):
                demand.append((name, days[day], self.groups[group], length + 1, rooms))
            for (rival, quality, day), price in np.ndenumerate(block.prices):
                if np.isfinite(price):
                    hotel = self.hotels[self.chain + rival]
                    prices.append((name, hotel, quality + 1, days[day], price))
        owners = ["chain" if i < self.chain else "competitor" for i in range(len(self.hotels))]
        hotels = pd.DataFrame({"hotel": self.hotels, "owner": owners})
        chances = [(block.name, block.probability) for block in self.scenarios]
        return {
            "hotels": hotels.assign(distance=self.distance, capacity=self.capacity),
            "groups": pd.DataFrame({"group": self.groups, "alpha": self.alpha, "beta": self.beta}),
            "demand": pd.DataFrame(demand, columns=["scenario", "day", "group", "nights", "rooms"]),
            "prices": pd.DataFrame(
                prices, columns=["scenario", "hotel", "quality", "day", "price"]
            ),
            "scenarios": pd.DataFrame(chances, columns=["scenario", "probability"]),
            "settings": pd.DataFrame(
                {"qualities": [self.qualities], "discount_factor": [self.discount_factor]}
            ),
        }

    def __repr__(self) -> str:
        return (
            f"Hotel market: {self.chain} of {len(self.hotels)} hotels are the chain's; qualities "
            f"{self.qualities}, groups {len(self.groups)}, days {self.days}, "
            f"scenarios {len(self.scenarios)}"
        )

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.notes, [self.tables[t] for t in ("hotels", "groups")])


def _figures(name: str, given: Any, names: Any) -> Floats:
    return numbers(name, in_order_of(name, given, names), 1, negative=True)


def _plain_names(names: Iterable[Any]) -> list[Any]:
    return [name.item() if isinstance(name, np.generic) else name for name in names]
