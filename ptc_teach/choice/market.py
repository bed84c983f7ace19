"""A market: legs, products, a horizon, and customers who choose."""

import copy
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.choice.demand import Demand, Logit, PreferenceLists
from ptc_teach.common.arrays import Flags, Floats, Ints, counts, numbers, same_length, snapped
from ptc_teach.common.errors import InputError, amount, nearest
from ptc_teach.common.labels import Labels, aligned, labels_of
from ptc_teach.contract.plain import summary_html
from ptc_teach.revenue.naming import are_names, as_table, numbered, order_and_names
from ptc_teach.revenue.network import Network, check_periods


class Market:
    """What ``load`` returns.

    Arguments that carry pandas labels are matched by label. Plain ones, and the positions in
    preference lists, follow the order of ``legs`` and ``products``, which default to the labels.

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
    legs, products, segments
        Their names. By default they are the labels, or else numbered.

    Raises
    ------
    InputError
        For a negative number, sizes or labels that do not agree, or a product with no leg.

    Examples
    --------
    >>> demand = Logit(rates=[0.5], weights=[[1, 3]], no_purchase=[4])
    >>> market = Market([20], {"flex": 100, "saver": 60}, [[1, 1]], demand, horizon=100)
    >>> market
    Market: 1 legs, 2 products, 1 segments (logit), 100 periods
    >>> market.sales(["flex"]).to_dict()
    {'flex': 0.1, 'saver': 0.0}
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
        if not isinstance(demand, Demand):
            raise InputError(f"demand is {demand!r:.40}. Give a Logit or PreferenceLists.")
        consumption = as_table(consumption)
        # First put everything that carries labels into one order.
        by_leg, legs = order_and_names("leg", legs, labels_of(capacity), labels_of(consumption))
        labels = labels_of(fares), labels_of(consumption, axis=1), labels_of(classes)
        by_product, products = order_and_names("product", products, *labels, demand.product_labels)
        consumption = aligned("consumption", consumption, by_leg)
        consumption = aligned("consumption", consumption, by_product, axis=1)
        classes = aligned("classes", classes, by_product)
        segments = _segment_names(segments, demand.segment_labels)
        self.capacity = numbers("capacity", aligned("capacity", capacity, by_leg), 1)
        self.fares = numbers("fares", aligned("fares", fares, by_product), 1)
        self.consumption = counts("consumption", consumption, 2)
        self.demand = _in_order(demand, by_product)
        self.horizon = amount("horizon", horizon)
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
        """For each product, how many different fares on the same legs are dearer."""
        _, routes = np.unique(self.consumption.T, axis=0, return_inverse=True)
        ranks = []
        for route, fare in zip(routes, self.fares, strict=True):
            dearer = self.fares[(routes == route) & (self.fares > fare)]
            ranks.append(len(set(dearer.tolist())))
        return np.array(ranks)

    def scaled(self, *, capacity: float = 1, horizon: float = 1, demand: float = 1) -> "Market":
        """The same market with all capacities, the horizon or all arrival rates times a factor.

        Parameters
        ----------
        capacity, horizon, demand
            The three factors.

        Returns
        -------
        Market

        Examples
        --------
        >>> from ptc_teach import choice
        >>> choice.load("mnl_three_city").scaled(capacity=2).capacity.tolist()
        [10.0, 20.0, 10.0]
        """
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
        """The expected sales of each product in one period, when these are open.

        Parameters
        ----------
        products
            Their names. An unknown one raises an ``InputError``.

        Returns
        -------
        Series
            d(S), by product.

        Examples
        --------
        >>> from ptc_teach import choice
        >>> sales = choice.load("mnl_three_city").sales(["VC-TO high", "VC-TO low"])
        >>> sales[sales > 0].round(3).to_dict()
        {'VC-TO high': 0.086, 'VC-TO low': 0.15}
        """
        return pd.Series(self.demand.sales(self.offer(products)), self.products, name="sales")

    def net_fares(self, prices: Floats) -> Floats:
        """Each fare less the prices of its legs: w_j = r_j - sum_i a_ij pi_i."""
        return np.asarray(self.fares - prices[: len(self.legs)] @ self.consumption)

    def for_simulation(self) -> "Market":
        """Whole seats and periods, the periods split until at most one customer comes in each."""
        parts = max(1, math.ceil(self.demand.rates.sum() - 1e-9))
        other = self.scaled(demand=1 / parts)
        other.capacity = np.floor(snapped(self.capacity))
        other.horizon = max(1, round(self.horizon * parts))
        return other

    def network(self) -> Network:
        """For the simulator. Its forecast is what sells while everything is open."""
        if not self.demand.can_be_simulated:
            raise InputError(
                f"{type(self.demand).__name__} does not override chances, which simulated "
                "customers follow. Put your rule there, and the sales will follow too."
            )
        widest = max(len(self.fares), len(self.segments))
        check_periods(self.horizon, widest, "Scale the horizon or the demand down.")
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
        network.inputs = self.inputs
        network.notes = self.notes
        return network

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that ``load`` reads, by name.

        >>> from ptc_teach import choice
        >>> list(choice.load("mnl_three_city").tables)
        ['legs', 'products', 'segments', 'preferences', 'settings']
        """
        demand = self.demand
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
        legs = np.array(self.legs)
        routes = [" + ".join(legs[uses > 0]) for uses in self.consumption.T]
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


def _in_order(demand: Demand, products: Labels | None) -> Demand:
    """The demand, with the columns of its weights in the order of these products."""
    if demand.product_labels is None:
        return demand
    own = pd.Series(range(demand.products), demand.product_labels)
    order = aligned("weights", own, products).to_numpy()
    if np.array_equal(order, own):
        return demand
    if not demand.is_plain:
        raise InputError("Give the weights' columns in the order of the market's products.")
    reordered = demand.part(np.arange(len(demand.rates)), order)
    reordered.segment_labels = demand.segment_labels
    reordered.product_labels = products
    return reordered


def _segment_names(given: Sequence[str] | None, labels: Labels | None) -> Sequence[str] | None:
    """The segments keep the demand's order, so names that are its labels take that order too."""
    own = list(map(str, labels or ()))
    if are_names(labels) and (given is None or set(map(str, given)) == set(own)):
        return own
    return given


def _names(what: str, given: Sequence[str] | None, count: int) -> list[str]:
    names = numbered(what, count) if given is None else list(map(str, given))
    if len(set(names)) != count or len(names) != count:
        raise InputError(f"Give {count} different names, one for each {what}.")
    return names
