"""What ``solve`` returns, and its report for a revenue manager."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.gaps import without_noise
from ptc_teach.contract.reports import Comparison, Report, Section, counted, figure
from ptc_teach.contract.results import ANALYSIS_SECONDS, RevenueResult
from ptc_teach.revenue import worth
from ptc_teach.revenue.nests import BookingLimits, Nest, is_open
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.tables import route_text

MOST_NAMED = 3
NO_GAIN = (
    "But in the simulation these limits earn no more than first come, first served, so you may "
    "as well leave every fare open."
)
LIMIT_COLUMNS = [
    "leg",
    "class",
    "product",
    "fare",
    "net fare per seat",
    "requests",
    "booking limit",
    "seats protected",
]
LEGS_TEXT = (
    "A leg's bid price is what a seat on it is worth if demand comes just as forecast: one more "
    "seat would add no more than that, and it is 0 where seats are left over. The planned sales "
    "are for that same forecast."
)
LIMITS_TEXT = (
    "Sell a request while its class is open on each of its legs. A booking limit is the most "
    "seats that a class and all classes below it may take together; the leg's other seats are "
    "protected for better classes. Products rank by net fare: the fare less the bid prices of "
    "the journey's other legs."
)
FLEXIBLE_TEXT = " A flexible product goes by the open route that has most seats left."
PRODUCTS_TEXT = (
    "A fare below the sum of its legs' bid prices earns less than the seats are worth. The booking "
    "limits decide what is open. They allow for chance, so they may admit a few such bookings, or "
    "close a fare that just covers its bid prices."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Controls(RevenueResult):
    """Bid prices and nested booking limits. The ``revenue`` is the deterministic LP's.

    Attributes
    ----------
    limits
        A row for each leg and product on it, the best class first: its ``class``, ``fare``,
        ``net fare per seat``, expected ``requests``, ``booking limit`` and ``seats protected``.
    legs
        ``leg, seats, bid price, seats asked for, planned sales, share filled``.
    products
        A row for each product, or each route of a flexible one: ``product, legs, fare, bid prices,
        fare less bid prices, requests, planned sales``, and its ``status``, open or closed.
    bid_prices
        A Series by leg.
    policy
        Just these limits, for ``compare``, ``trace`` and ``views.bookings``.
    network, seed
        What was solved, and the seed of the report's simulation.
    sales, demand, prices, nests
        The figures behind the tables: two arrays by mode, and then two by leg.
    """

    title = "Bid prices"
    network: Network
    sales: Floats
    demand: Floats
    prices: Floats
    nests: list[Nest]
    seed: int = 1

    @property
    def bid_prices(self) -> "pd.Series[float]":
        return pd.Series(self.prices, self.network.legs)

    @property
    def policy(self) -> BookingLimits:
        return BookingLimits(self.network, self.nests)

    @cached_property
    def _is_open(self) -> Flags:
        return is_open(self.network, self.nests)

    @cached_property
    def limits(self) -> pd.DataFrame:
        network = self.network
        rows = []
        for leg, seats, nest in zip(network.legs, network.capacity, self.nests, strict=True):
            for k in np.argsort(-nest.worth, kind="stable"):
                mode = nest.modes[k]
                product = network.product_of[mode]
                limit = nest.limits[nest.classes[k]]
                names = leg, nest.classes[k] + 1, self._mode_names[mode]
                money = network.fares[product], nest.worth[k]
                rows.append((*names, *money, self.demand[mode], limit, seats - limit))
        return pd.DataFrame(rows, columns=LIMIT_COLUMNS)

    @cached_property
    def _mode_names(self) -> list[str]:
        """A product's name; with the route, if it has several of which some are connections."""
        network = self.network
        routes = np.bincount(network.product_of)
        longest = np.zeros(len(routes), np.int64)
        np.maximum.at(longest, network.product_of, network.usage.sum(axis=1))
        names = [network.products[j] for j in network.product_of]
        for mode in np.flatnonzero(((routes > 1) & (longest > 1))[network.product_of]):
            names[mode] = f"{names[mode]} by {route_text(network.usage[mode], network.legs)}"
        return names

    @cached_property
    def legs(self) -> pd.DataFrame:
        network = self.network
        sold = self.sales @ network.usage
        columns = {
            "leg": network.legs,
            "seats": network.capacity,
            "bid price": self.prices,
            "seats asked for": self.demand @ network.usage,
            "planned sales": sold,
            "share filled": sold / np.maximum(network.capacity, 1),
        }
        return pd.DataFrame(columns)

    @cached_property
    def products(self) -> pd.DataFrame:
        network = self.network
        fares = network.fares[network.product_of]
        costs = network.usage @ self.prices
        columns = {
            "product": [network.products[j] for j in network.product_of],
            "legs": [route_text(seats, network.legs) for seats in network.usage],
            "status": np.where(self._is_open, "open", "closed"),
            "fare": fares,
            "bid prices": costs,
            "fare less bid prices": without_noise(fares - costs, fares.max()),
            "requests": self.demand,
            "planned sales": self.sales,
        }
        routes_together = np.argsort(network.product_of, kind="stable")
        return pd.DataFrame(columns).iloc[routes_together].reset_index(drop=True)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"limits": self.limits, "legs": self.legs, "products": self.products}

    # ----- the report

    @property
    def measure(self) -> str:
        return "revenue at mean demand"

    def heading(self) -> str:
        return f"Booking limits and bid prices for {counted(len(self.nests), 'leg', 'legs')}"

    def decision(self) -> str:
        network = self.network
        has_open_route = np.bincount(network.product_of, self._is_open) > 0
        closed = [network.products[j] for j in np.flatnonzero(~has_open_route)]
        if not has_open_route.any():
            return "Nothing can be sold: each product lacks a seat on one of its legs."
        if not self._limited_legs:
            return "Sell to all comers: no seat needs to be protected for a better fare."
        limited = counted(self._limited_legs, "leg", "legs")
        sentences = [
            f"Protect seats for the better fares on {limited}, by the booking limits below."
        ]
        if closed:
            sentences.append(f"Close {_some(closed)}.")
        if self.prices.any():
            dearest = self.prices.argmax()
            leg = network.legs[dearest]
            price = figure(self.prices[dearest])
            sentences.append(f"A seat is worth most on {leg}, whose bid price is {price}.")
        return " ".join(sentences)

    @property
    def _limited_legs(self) -> int:
        """On how many legs the lowest class may not have every seat."""
        lowest_limits = [nest.limits[-1] for nest in self.nests]
        return int(np.count_nonzero(lowest_limits < self.network.capacity))

    def sections(self) -> list[Section]:
        how = LIMITS_TEXT + (FLEXIBLE_TEXT if self.network.flexible else "")
        return [
            Section("legs", "Bid prices by leg", self.legs, LEGS_TEXT),
            Section("limits", "Booking limits by leg", self.limits, how),
            Section("products", "Open and closed products", self.products, PRODUCTS_TEXT),
        ]

    def comparison(self, clock: Clock) -> Comparison:
        simulated = worth.simulated(self.network, self.policy, self.prices, self.seed, clock)
        return simulated or worth.at_mean_demand(self.network, self.revenue)

    def report(self, seconds: float = ANALYSIS_SECONDS) -> Report:
        """The shared report. If the limits do not pay in the simulation, its decision says so."""
        report = super().report(seconds)
        if self._limited_legs and report.comparison and worth.gains_nothing(report.comparison):
            return replace(report, decision=f"{report.decision} {NO_GAIN}")
        return report

    def proof(self) -> str:
        ceiling = (
            f"It is proven that no way of accepting and refusing requests earns more than "
            f"{figure(self.bound)} on average."
        )
        if self.status == "optimal":
            plan = "That is the revenue at mean demand: the best if every forecast came true."
        else:
            plan = f"The planned sales earn {figure(self.revenue)} at mean demand."
        return (
            f"{ceiling} {plan} The booking limits follow a rule of thumb and are not proven best."
        )

    def assumptions(self) -> list[str]:
        return [
            "The forecasts are taken to be right on average, and requests to come independently. "
            "A customer who is refused does not buy another fare, and nobody cancels or fails to "
            "show up.",
            "The limits are set once, for the whole booking period. To revise them during the "
            "sale, solve again with the seats left and the demand still to come.",
        ]


def _some(names: list[str]) -> str:
    """A few names in a sentence.

    >>> _some(["A"]), _some(["A", "B", "C"]), _some(["A", "B", "C", "D", "E"])
    ('A', 'A, B and C', 'A, B, C and 2 more products')
    """
    shown = [str(name) for name in names[:MOST_NAMED]]
    if len(names) > MOST_NAMED:
        shown.append(counted(len(names) - MOST_NAMED, "more product", "more products"))
    *first, last = shown
    return f"{', '.join(first)} and {last}" if first else last
