"""A network's tables: their columns, and how a network is written into them."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.errors import InputError
from ptc_teach.files.lookup import Lookup
from ptc_teach.files.schema import Schema
from ptc_teach.files.table import LONGEST_NAME
from ptc_teach.revenue.curves import curves_of, periods_for

LEGS = Schema(
    "legs",
    {"leg": ["name", "flight", "resource"], "capacity": ["seats"]},
    titles=["resources"],
    natural={
        "leg": "flight no, flight number, flight leg, train, night",
        "capacity": "rooms, places, cap, inventory, seat capacity, total seats, total capacity",
    },
)
NATURAL = {
    "product": "fare product, ticket, odf",
    "fare": "ticket price, revenue, rate, value",
    "legs": "flights, resources, legs used, uses, routing, path",
}
PRODUCTS = Schema(
    "products",
    {"product": ["name"], "fare": ["price"], "legs": ["route"], "demand": ["mean"], "peak": []},
    optional=["peak"],
    natural=NATURAL
    | {
        "demand": "requests, forecast, bookings, passengers, total demand",
        "peak": "peak time, booking peak, peak at, demand peak, peak of demand, peak booking time",
    },
)
CURVES = Schema("curves", {"product": [], "period": [], "share": []}, titles=["booking curves"])
MOST_CURVE_ROWS = 1_000_000  # a sheet has no more


class Forecast(NamedTuple):
    """By product: the mean demand, and the peak of its booking curve or NaN."""

    demand: Floats
    peaks: Floats

    def gives(self, probabilities: Floats) -> bool:
        """Whether ``load`` makes just these of it, by period and product."""
        periods = periods_for(self.demand)
        if probabilities.shape != (periods, len(self.demand)):
            return False
        return np.array_equal(curves_of(self.peaks, periods) * self.demand, probabilities)


def cannot_save(reason: str, fix: str) -> InputError:
    return InputError(f"Tables cannot hold this network: {reason}. {fix}")


def route_text(seats: Ints, legs: list[str]) -> str:
    """A route as it is typed. Many seats of a leg, which no cell could list, are counted.

    >>> route_text(np.array([2, 0, 1]), ["A", "B", "C"])
    'A + A + C'
    """
    parts = []
    for i in np.flatnonzero(seats).tolist():
        if seats[i] > LONGEST_NAME:
            parts.append(f"{seats[i]:,} seats of {legs[i]}")
        else:
            parts += [str(legs[i])] * seats[i]
    return " + ".join(parts)


def routes_by_product(usage: Ints, product_of: Ints, legs: list[str]) -> list[str]:
    """The column ``legs`` of the table of products."""
    routes: dict[int, list[str]] = {}
    for product, seats in zip(product_of.tolist(), usage, strict=True):
        routes.setdefault(product, []).append(route_text(seats, legs))
    return [" | ".join(own) for own in routes.values()]


def check_names(what: str, names: list[str]) -> None:
    """Refuse names that would not come back from a table as they are."""
    for name, count in Counter(map(str, names)).items():
        if count > 1 or not name or name != name.strip():
            fix = f"Give each {what} a name of its own, with no space at its ends."
            raise cannot_save(f"a {what} is called {name!r}", fix)


def check_routes(usage: Ints, legs: list[str], products: list[str]) -> None:
    """Refuse a route that would be read as another. All but ``legs`` go by mode."""
    lookup = Lookup(list(map(str, legs)), {})
    for product, seats in zip(products, usage, strict=True):
        text = route_text(seats, legs)
        if not text or len(text) > LONGEST_NAME or seats.max() > LONGEST_NAME:
            fix = "Give it a few seats on at least one leg."
            raise cannot_save(f"'{product}' takes {seats.sum():,} seats", fix)
        if len(lookup.parts(text, "+|")) != seats.sum():
            raise cannot_save(f"the route '{text}' is also a leg's name", "Rename that leg.")


def curve_table(probabilities: Floats, products: list[str]) -> pd.DataFrame:
    """Each product's share of its demand by period, from 1. Shares of 0 are left out."""
    demand = probabilities.sum(axis=0)
    is_listed = probabilities > 0
    is_listed[-1, demand.argmax()] = True  # the last period tells how many there are
    if (rows := np.count_nonzero(is_listed)) > MOST_CURVE_ROWS:
        fix = "Use fewer periods, or type each product's demand and peak."
        raise cannot_save(f"its booking curves need {rows:,} rows", fix)
    product, period = np.nonzero(is_listed.T)
    shares = probabilities[period, product] / np.where(demand > 0, demand, 1.0)[product]
    names = [products[j] for j in product]
    return pd.DataFrame({"product": names, "period": period + 1, "share": shares})
