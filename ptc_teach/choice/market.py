"""A market: legs, products, a horizon, and customers who choose."""

import copy
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.arrays import Flags, Floats, Ints, counts, numbers, same_length
from ptc_teach.choice.demand import Demand, Logit, PreferenceLists
from ptc_teach.errors import InputError, amount, nearest
from ptc_teach.results import summary_html
from ptc_teach.revenue.network import Network


class Market:
    """What ``load`` returns.

    Parameters
    ----------
    capacity, fares
        One for each leg, and one for each product.
    consumption
        By leg and product: 1 if the product takes a seat there, and otherwise 0.
    demand
        A ``Logit`` or ``PreferenceLists``.
    horizon
        T, the number of periods. At most one customer comes in each.
    classes
        Each product's fare class, from 0 for the highest. By default, the rank of its fare among
        the products on the same legs.
    """

    inputs: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        capacity: Any,
        fares: Any,
        consumption: Any,
        demand: Demand,
        horizon: float,
        *,
        classes: Any = None,
        legs: Sequence[str] | None = None,
        products: Sequence[str] | None = None,
        segments: Sequence[str] | None = None,
    ) -> None:
        self.capacity, self.fares = numbers("capacity", capacity, 1), numbers("fares", fares, 1)
        self.consumption = counts("consumption", consumption, 2)
        self.demand, self.horizon = demand, amount("horizon", horizon)
        self.legs = _names("leg", legs, len(self.capacity))
        self.products = _names("product", products, len(self.fares))
        self.segments = _names("segment", segments, len(demand.rates))
        same_length(capacities=self.capacity, consumption_rows=self.consumption)
        same_length(
            fares=self.fares,
            consumption_columns=self.consumption.T,
            products_in_demand=range(demand.products),
        )
        if self.consumption.max() > 1 or not self.consumption.any(axis=0).all():
            raise InputError("Each product needs a leg, and takes one seat on each of its legs.")
        self.classes = self._ranks() if classes is None else counts("classes", classes, 1)
        same_length(fares=self.fares, classes=self.classes)

    def _ranks(self) -> Ints:
        route = np.unique(self.consumption.T, axis=0, return_inverse=True)[1]
        dearer = (
            self.fares[(route == r) & (self.fares > f)]
            for r, f in zip(route, self.fares, strict=True)
        )
        return np.array([len(set(fares.tolist())) for fares in dearer])

    def scaled(self, *, capacity: float = 1, horizon: float = 1, demand: float = 1) -> "Market":
        """The same market with all capacities, the horizon or all arrival rates times a factor."""
        other = copy.copy(self)
        other.capacity = self.capacity * amount("capacity", capacity)
        other.horizon = self.horizon * amount("horizon", horizon)
        other.demand = self.demand.scaled(amount("demand", demand))
        return other

    def offer(self, products: Iterable[str]) -> Flags:
        """The offer in which these products are open, as a flag for each product."""
        flags = np.zeros(len(self.products), bool)
        for name in [products] if isinstance(products, str) else products:
            if name not in self.products:
                close = nearest(str(name), self.products, 0)
                raise InputError(f"There is no product {name!r}. Did you mean '{close}'?")
            flags[self.products.index(name)] = True
        return flags

    def sales(self, products: Iterable[str]) -> "pd.Series[float]":
        """The expected sales of each product in one period, when these are open."""
        return pd.Series(self.demand.sales(self.offer(products)), self.products, name="sales")

    def net_fares(self, prices: Floats) -> Floats:
        """Each fare less the prices of its legs."""
        return np.asarray(self.fares - prices[: len(self.legs)] @ self.consumption)

    def for_simulation(self) -> "Market":
        """Whole seats and periods, the periods split until at most one customer comes in each."""
        parts = max(1, math.ceil(self.demand.rates.sum() - 1e-9))
        other = self.scaled(demand=1 / parts)
        other.capacity = np.floor(self.capacity + 1e-9)
        other.horizon = max(1, round(self.horizon * parts))
        return other

    def network(self) -> Network:
        """For the simulator. Its forecast is what sells while everything is open."""
        forecast = self.demand.sales(np.ones(len(self.fares), bool))
        network = Network(
            self.capacity,
            self.fares,
            self.consumption,
            np.tile(forecast, (int(self.horizon), 1)),
            legs=self.legs,
            products=self.products,
        )
        network.customers = self.demand
        network.inputs, network.notes = self.inputs, self.notes
        return network

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that ``load`` reads."""
        demand, names = self.demand, np.array(self.legs)
        segment, rank = np.nonzero(demand.listed >= 0)
        product = demand.listed[segment, rank]
        segments = pd.DataFrame({"segment": self.segments, "arrival_rate": demand.rates})
        preferences = pd.DataFrame(
            {
                "segment": np.array(self.segments)[segment],
                "product": np.array(self.products)[product],
            }
        )
        if isinstance(demand, Logit):
            segments["no_purchase"] = demand.no_purchase
            preferences["weight"] = demand.weights[segment, product]
        elif isinstance(demand, PreferenceLists):
            preferences["transition"] = demand.transitions[segment, rank]
        routes = [" + ".join(names[used > 0]) for used in self.consumption.T]
        products = {"product": self.products, "fare": self.fares, "legs": routes}
        return {
            "legs": pd.DataFrame({"leg": self.legs, "capacity": self.capacity}),
            "products": pd.DataFrame(products | {"class": self.classes + 1}),
            "segments": segments,
            "preferences": preferences,
            "settings": pd.DataFrame({"horizon": [self.horizon]}),
        }

    def __repr__(self) -> str:
        model = "logit" if isinstance(self.demand, Logit) else "preference lists"
        return (
            f"Market: {len(self.legs)} legs, {len(self.products)} products, "
            f"{len(self.segments)} segments ({model}), {self.horizon:g} periods"
        )

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.notes, [self.tables["products"]])


def _names(what: str, given: Sequence[str] | None, count: int) -> list[str]:
    names = [f"{what} {k + 1}" for k in range(count)] if given is None else list(map(str, given))
    if len(set(names)) != count or len(names) != count:
        raise InputError(f"Give {count} different names, one for each {what}.")
    return names
