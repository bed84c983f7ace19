"""A town's hotels, its groups of guests, and what is known of demand and competitors' prices."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats, numbers, same_length
from ptc_teach.common.errors import InputError, Problem, whole
from ptc_teach.common.labels import aligned, labels_of
from ptc_teach.contract.plain import summary_html

FIRST = "stage 1"
MOST_QUALITIES = 366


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
        staying = (by_length[:, k:].sum(axis=1) for k in range(by_length.shape[1]))
        return np.asarray(sum(np.roll(rooms, k) for k, rooms in enumerate(staying)))


@dataclass(frozen=True, eq=False, repr=False)
class Market:
    """What ``load`` and ``generate`` return.

    Attributes
    ----------
    hotels, distance, capacity
        By hotel. The first ``chain`` of them are the chain's, each with so many ``qualities``.
        Here and by group, a Series is matched to the names by its labels.
    groups, alpha, beta
        By group: what a unit of distance costs it a night, and what a step in quality is worth.
    first, scenarios, discount_factor
        Stage 1, the scenarios of stage 2, and the weight of stage 2's expected revenue.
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

    def __post_init__(self) -> None:
        self._by_name("hotels", "distance", "capacity")
        self._by_name("groups", "alpha", "beta")
        self._set("chain", whole("chain", self.chain, most=len(self.hotels) - 1))
        self._set("qualities", whole("qualities", self.qualities, most=MOST_QUALITIES))
        self._set("scenarios", tuple(self.scenarios))
        for block in self.blocks:
            self._check_shapes(block)
        self._check_spare_rooms()

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _by_name(self, kind: str, *fields: str) -> None:
        """Make a list of the names, and arrays in that order of the figures that go by them."""
        given_names = getattr(self, kind)
        names = list(given_names)
        for field in fields:
            given: Any = getattr(self, field)
            by_name = set(labels_of(given) or ()) == set(names)
            given = aligned(field, given, names if by_name else labels_of(given_names) or names)
            if field == "capacity":  # infinity is as good as ample
                given = [1e30 if rooms == np.inf else rooms for rooms in np.ravel(given)]
            self._set(field, numbers(field, given, 1, negative=field != "capacity"))
        same_length(**{kind: names}, **{field: getattr(self, field) for field in fields})
        self._set(kind, [name.item() if isinstance(name, np.generic) else name for name in names])

    def _check_shapes(self, block: Block) -> None:
        demand = np.shape(block.demand)
        prices = np.shape(block.prices)
        groups = len(self.groups)
        competitors = len(self.hotels) - self.chain
        if (
            len(demand) != 3
            or len(prices) != 3
            or (groups, competitors, demand[0]) != (demand[1], prices[0], prices[2])
        ):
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
                    "would pay the "
                    "chain any price, so its revenue is unbounded."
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
        return (self.first, *self.scenarios)

    @property
    def peak(self) -> float:
        """The rooms that are wanted on the busiest night of any block."""
        return max(float(block.nightly_load().max()) for block in self.blocks)

    def first_stage(self) -> "Market":
        """The market without its scenarios."""
        return replace(self, scenarios=())

    def with_only(self, scenario: Block) -> "Market":
        """The market in which this scenario is sure to come."""
        return replace(self, scenarios=(replace(scenario, probability=1.0),))

    def mean_scenario(self) -> "Market":
        """The market whose only scenario has the mean demand and the mean prices."""
        likely = [block for block in self.scenarios if block.probability] or [self.first]
        demand = np.sum([block.probability * block.demand for block in likely], axis=0)
        prices = np.sum([block.probability * block.prices for block in likely], axis=0)
        return self.with_only(Block("the mean", 1.0, demand, prices))

    def perceived(self) -> Floats:
        """What a night costs a guest beside its price, by group, hotel and quality."""
        steps = np.arange(1, max(self.qualities, self.first.prices.shape[1]) + 1)
        walk = np.outer(self.alpha, self.distance)[:, :, np.newaxis]
        return np.asarray(walk - np.outer(self.beta, steps)[:, np.newaxis, :])

    def price_table(self, prices: Floats) -> pd.DataFrame:
        hotels = pd.Index(self.hotels[: self.chain], name="hotel")
        return pd.DataFrame(prices, hotels, [f"quality {q + 1}" for q in range(self.qualities)])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that ``load`` reads."""
        demand = []
        prices = []
        for block in self.blocks:
            name = "" if block is self.first else block.name
            for (day, g, k), rooms in np.ndenumerate(block.demand):
                demand.append((name, day + 1, self.groups[g], k + 1, rooms))
            for (b, q, day), price in np.ndenumerate(block.prices):
                if np.isfinite(price):
                    prices.append((name, self.hotels[self.chain + b], q + 1, day + 1, price))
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
            f"{self.qualities}, groups {len(self.groups)}, days {len(self.first.demand)}, "
            f"scenarios {len(self.scenarios)}"
        )

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.notes, [self.tables[t] for t in ("hotels", "groups")])
