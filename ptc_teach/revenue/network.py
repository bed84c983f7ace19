"""A network: legs with capacities, products with fares, and when requests come."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Flags, Floats, Ints, counts, numbers, same_length
from ptc_teach.common.errors import InputError, InputWarning, amount, at_most
from ptc_teach.common.labels import Labels, aligned, labels_of
from ptc_teach.revenue import tables
from ptc_teach.revenue.naming import Axis, as_table, numbered, order_and_names
from ptc_teach.revenue.pools import pools_of

MOST_PERIODS = 5_000_000
MOST_PROBABILITIES = 50_000_000


class Customers(Protocol):
    """Segments of customers who choose among the products on offer."""

    @property
    def rates(self) -> Floats:
        """Each segment's chance to arrive in a period."""

    def choose(self, segments: Ints, luck: Floats, offered: Flags) -> Ints:
        """What one customer in each stream buys, or -1. ``luck`` is uniform on [0, 1)."""


class Network:
    """Products that share legs.

    Arguments that carry pandas labels are matched by label. Plain ones follow the order of
    ``legs`` and ``products``, which default to the labels.

    Parameters
    ----------
    capacity, fares
        One for each leg, c_i, and one for each product, f_j.
    consumption
        The seats a_ij that a product takes, by leg and then product.
    probabilities
        Of a request, p_jt, by period from the first and then product. Where a row adds up to more
        than 1, they are expected numbers, which the dynamic programs refuse.
    legs, products
        Their names.
    alternatives
        For a flexible product, by position or name: its other ways to be served, each the seats
        by leg. The way is chosen at the sale; see ``assigned_late``.

    Attributes
    ----------
    usage, product_of
        A *mode* is a way to serve a product: the seats by mode and leg, and each mode's product.
        The first modes are the products themselves.
    customers
        If set, a request names a segment, whose customer then chooses. ``probabilities`` is then
        only the forecast of a policy that ignores choice.
    inputs, notes
        The files that the network was loaded from, and what their reader has to say.

    Raises
    ------
    InputError
        For a negative number, a part of a seat, or lengths or labels that do not match.

    Examples
    --------
    Two legs, each with a local product, and a connection over both:

    >>> network = Network([5, 5], [100, 100, 150], [[1, 0, 1], [0, 1, 1]], [[0.25] * 3] * 20)
    >>> network.demand().tolist(), network.load
    ([5.0, 5.0, 5.0], 2.0)
    """

    customers: Customers | None = None
    forecast: tables.Forecast | None = None
    inputs: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    _is_pooled = False
    _labels: tuple[Labels | None, Labels | None] = None, None

    def __init__(
        self,
        capacity: Any,
        fares: Any,
        consumption: Any,
        probabilities: Any,
        *,
        legs: Sequence[str] | None = None,
        products: Sequence[str] | None = None,
        alternatives: Mapping[int, Any] | None = None,
    ) -> None:
        consumption = as_table(consumption)
        probabilities = as_table(probabilities)
        by_leg, legs = order_and_names("leg", legs, labels_of(capacity), labels_of(consumption))
        columns = [labels_of(table, axis=1) for table in (consumption, probabilities)]
        by_product, products = order_and_names("product", products, labels_of(fares), *columns)
        consumption = aligned("consumption", consumption, by_leg)
        consumption = aligned("consumption", consumption, by_product, axis=1)
        probabilities = aligned("probabilities", probabilities, by_product, axis=1)
        self.capacity = counts("capacity", aligned("capacity", capacity, by_leg), 1)
        self.fares = numbers("fares", aligned("fares", fares, by_product), 1)
        self.consumption = counts("consumption", consumption, 2)
        self.probabilities = numbers("probabilities", probabilities, 2)
        self.legs: list[str] = legs or numbered("leg", len(self.capacity))
        self.products: list[str] = products or numbered("product", len(self.fares))
        self._labels = by_leg, by_product
        same_length(capacities=self.capacity, legs=self.legs, consumption_rows=self.consumption)
        same_length(
            fares=self.fares,
            products=self.products,
            consumption_columns=self.consumption.T,
            probability_columns=self.probabilities.T,
        )
        modes = list(enumerate(self.consumption.T))
        if alternatives is not None:
            for product, ways in alternatives.items():
                modes += self._other_modes(product, ways)
        self.product_of = np.array([j for j, _ in modes], np.int64)
        self.usage = np.array([way for _, way in modes], np.int64)
        # For the load factor: the real seats of each mode, and of the network.
        self.seats = self.usage.sum(axis=1)
        self.total_seats = sum(self.capacity.tolist())

    def _other_modes(self, product: Any, ways: Any) -> list[tuple[int, Ints]]:
        name = f"alternatives[{product!r}]"
        ways = as_table(ways)
        count = len(self.fares)
        is_named = product not in range(count) and product in self.products
        j = self.products.index(product) if is_named else product
        seats = counts(name, ways, 2)
        if j not in range(count) or seats.shape[1] != len(self.legs):
            raise InputError(f"{name} needs a product's position or name, and seats by leg.")
        legs = self.leg_axis.positions(name, labels_of(ways, axis=1))
        return [(j, way[legs]) for way in seats]

    @property
    def leg_axis(self) -> Axis:
        return Axis("leg", self.legs, self._labels[0])

    @property
    def product_axis(self) -> Axis:
        return Axis("product", self.products, self._labels[1])

    @property
    def periods(self) -> int:
        """The length of the booking horizon."""
        return len(self.probabilities)

    @property
    def flexible(self) -> bool:
        """Whether some product can be served in several ways."""
        return len(self.usage) > len(self.fares)

    @property
    def flexible_products(self) -> list[int]:
        """The positions of those products."""
        return sorted(set(self.product_of[len(self.fares) :].tolist()))

    @property
    def arrivals(self) -> Floats:
        """The chance of a request for each product, or from each segment, by period."""
        if self.customers is None:
            return self.probabilities
        return np.broadcast_to(self.customers.rates, (self.periods, len(self.customers.rates)))

    def demand(self, period: int = 0) -> Floats:
        """The expected requests for each product, from a period on."""
        return np.asarray(self.probabilities[period:].sum(axis=0))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables from which ``load`` makes it again. ``curves`` is there if peaks will not do.

        It raises an ``InputError`` if tables would hold another network than this one.

        >>> Network([5], [100], [[2]], [[0.25], [0.5]]).tables["products"].to_dict("records")
        [{'product': 'product 1', 'fare': 100.0, 'legs': 'leg 1 + leg 1', 'demand': 0.75}]
        """
        self._check_tables()
        routes = tables.routes_by_product(self.usage, self.product_of, self.legs)
        legs = pd.DataFrame({"leg": self.legs, "capacity": self.capacity})
        products = pd.DataFrame({"product": self.products, "fare": self.fares, "legs": routes})
        typed = self.forecast
        if typed and typed.gives(self.probabilities):
            products = products.assign(demand=typed.demand, peak=typed.peaks)
            return {"legs": legs, "products": products}
        curves = tables.curve_table(self.probabilities, self.products)
        return {"legs": legs, "products": products.assign(demand=self.demand()), "curves": curves}

    def _check_tables(self) -> None:
        if self.customers is not None:
            raise tables.cannot_save("its customers choose", "Save the market instead.")
        if not np.allclose(self.demand(), self.probabilities.sum(axis=0), rtol=1e-12, atol=0):
            fix = "Put that demand into its probabilities."
            raise tables.cannot_save("it has a method demand of its own", fix)
        if self._is_pooled:
            fix = "Save the network that assigned_late was called on."
            raise tables.cannot_save("some of its legs are pools of others", fix)
        tables.check_names("leg", self.legs)
        tables.check_names("product", self.products)
        tables.check_routes(self.usage, self.legs, [self.products[j] for j in self.product_of])

    def warn_of_own_demand(self, what: str) -> None:
        """For a method that needs each period's probabilities, and cannot use their sum."""
        if type(self).demand is not Network.demand:
            note = f"{what} works from the probabilities, and not from your own method demand."
            warnings.warn(note, InputWarning, stacklevel=3)

    @property
    def load(self) -> float:
        """The seats that are asked for, over the seats that there are."""
        asked = float(self.demand() @ self.seats[: len(self.fares)])
        return asked / max(1, self.total_seats)

    def with_load(self, load: float) -> "Network":
        """The same network with all demand scaled, and periods split as far as that needs.

        >>> Network([5], [100], [[1]], [[0.5]] * 10).with_load(3)
        Network(legs 1, products 1, periods 20, load 3.00)
        """
        if not self.load:
            raise InputError("This network has no demand to scale.")
        if self.customers is not None:
            raise InputError("These customers choose. Use market.scaled(demand=...).")
        busiest = float(self.probabilities.sum(axis=1).max()) * amount("load", load) / self.load
        parts = max(1.0, float(np.ceil(busiest - 1e-9)))
        if parts > 1:
            check_periods(self.periods * parts, len(self.fares), "Give a smaller load.")
        other = copy.copy(self)
        scaled = self.probabilities * load / self.load
        other.probabilities = np.repeat(scaled / parts, int(parts), axis=0)
        return other

    def specific_only(self, what: str) -> None:
        """Raise an ``InputError`` in the name of ``what`` if a product is flexible."""
        if self.flexible:
            raise InputError(f"{what} cannot route flexible products. Use network.assigned_late().")

    def assigned_late(self) -> "Network":
        """The network in which flexible bookings get their leg only after the last sale.

        By Hall's theorem they can all be placed if every pool of legs can hold the bookings that
        are confined to it. So each union of menus becomes a leg of its own, and the result has
        only specific products. Each alternative must be one seat on one leg.

        >>> either = Network([2, 3], [100], [[1], [0]], [[1]], alternatives={0: [[0, 1]]})
        >>> late = either.assigned_late()
        >>> late.legs, late.capacity.tolist()
        (['leg 1', 'leg 2', 'leg 1 or leg 2'], [2, 3, 5])
        """
        if np.any(self.seats[np.isin(self.product_of, self.flexible_products)] != 1):
            raise InputError("To assign late, each alternative must be one seat on one leg.")
        menus = {j: self._menu(j) for j in self.flexible_products}
        pools = pools_of(menus.values(), len(self.legs))
        members = np.zeros((len(pools), len(self.legs)), np.int64)
        for row, pool in zip(members, pools, strict=True):
            row[list(pool)] = 1
        consumption = members @ self.consumption
        for j, menu in menus.items():
            consumption[:, j] = [menu <= pool for pool in pools]
        names = [" or ".join(self.legs[i] for i in sorted(pool)) for pool in pools]
        late = copy.copy(self)  # it keeps its class, its files and its notes
        Network.__init__(
            late,
            members @ self.capacity,
            self.fares,
            consumption,
            self.probabilities,
            legs=names,
            products=self.products,
        )
        late.seats = self.seats[: len(self.fares)]
        late.total_seats = self.total_seats
        late._is_pooled = len(pools) > len(self.legs)
        return late

    def _menu(self, product: int) -> frozenset[int]:
        """The legs on which a flexible product may be served."""
        return frozenset(self.usage[self.product_of == product].argmax(axis=1).tolist())

    def __repr__(self) -> str:
        return (
            f"Network(legs {len(self.legs)}, products {len(self.products)}, "
            f"periods {self.periods}, load {self.load:.2f})"
        )


def check_periods(periods: float, products: int, fix: str) -> None:
    """Refuse a table of probabilities that would fill the memory, before it is made."""
    at_most("The number of periods", periods, MOST_PERIODS, fix)
    at_most("The number of periods times products", periods * products, MOST_PROBABILITIES, fix)
