"""Networks from an analyst's tables, and from H. Topaloglu's test files."""

import math
import os
from typing import Unpack

import numpy as np

from ptc_teach.common import bundled
from ptc_teach.common.arrays import Ints
from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import listing
from ptc_teach.files.reader import Options, Reader, Schema
from ptc_teach.files.words import Words
from ptc_teach.revenue.demand import booking_curve
from ptc_teach.revenue.leg_programs import chances_by_period
from ptc_teach.revenue.network import Network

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
MOST_CELLS = 50_000_000


def load(source: str | os.PathLike[str], **options: Unpack[Options]) -> Network:
    """A network from a folder, a workbook, or a bundled name: "leg", "hub" or "flexible".

    ``options`` are ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    The table ``legs`` has ``leg, capacity``. The table ``products`` has ``product, fare, legs,
    demand`` and, optionally, ``peak``: when its requests are most frequent, from 0 to 1.
    ``legs`` reads "A + B" for a connection, and "A | B" for a flexible product.
    """
    path = bundled.locate(source, "revenue")
    reader = Reader.open(path, **options)
    legs, products = reader.filled(LEGS, PRODUCTS)
    names = legs.names("leg")
    capacity = legs.numbers("capacity", counts=True)
    titles = products.names("product")
    fares = products.numbers("fare", price=True)
    demand = products.numbers("demand", counts=True)
    peaks = products.numbers("peak", required=False, share=True)
    for j in np.flatnonzero(peaks > 1).tolist():
        products.complain(j, "peak", f"{peaks[j]:g} is past the end.", "Give a time from 0 to 1.")
    if parts := [f"'{names[i]}'" for i in np.flatnonzero(capacity % 1 > 0)]:
        legs.note("capacity", f"it was rounded down to whole seats for {listing(parts)}.")
    routes = products.lists("legs", products.texts("legs", names), names, "leg", "+|")
    ways = [_ways(route, len(names)) for route in routes]
    reader.finish()
    periods = max(20, math.ceil(3 * demand.sum()))  # no curve rises to three times its mean
    if periods * len(titles) > MOST_CELLS:
        raise InputError(
            f"{source} has too much demand to simulate request by request. Scale it down."
        )
    curves = [
        np.full(periods, 1 / periods) if np.isnan(p) else booking_curve(p, 0.06, periods)
        for p in peaks
    ]
    network = Network(
        np.floor(capacity),
        fares,
        np.transpose([own[0] for own in ways]),
        np.transpose(curves) * demand,
        legs=names,
        products=titles,
        alternatives={j: own[1:] for j, own in enumerate(ways) if own[1:]},
    )
    network.inputs, network.notes = tuple(reader.paths), tuple(reader.notes)
    return network


def _ways(route: list[tuple[str, int]], legs: int) -> list[Ints]:
    """The seats by leg of each way to serve a product."""
    ways: list[Ints] = []
    for separator, leg in route:
        if separator == "|" or not ways:
            ways.append(np.zeros(legs, np.int64))
        ways[-1][leg] += 1
    return ways


def read_topaloglu(path: str | os.PathLike[str]) -> Network:
    """A hub-and-spoke test problem of Topaloglu (2009). Place 0 is the hub."""
    words = Words(path, ignore=r"#.*|[\[\]]")

    def some(count: int, what: str) -> tuple[int, ...]:
        return tuple(words.count(what, least=0) for _ in range(count))

    periods = words.count("the number of periods")
    flights = [
        some(3, "a leg's ends and capacity") for _ in range(words.count("the number of legs"))
    ]
    legs = [flight[:2] for flight in flights]
    fares = {}
    routes = []
    for _ in range(words.count("the number of itineraries")):
        start, end, _ = product = some(3, "an itinerary")
        route = [(start, end)] if (start, end) in legs else [(start, 0), (0, end)]
        if product in fares or not set(route) <= set(legs):
            raise words.fail(
                f"the itinerary {product} comes twice or lacks a leg.", "Mend or remove it."
            )
        fares[product] = words.number("a fare")
        routes.append([leg in route for leg in legs])
    probabilities = []
    for period in range(periods):
        if some(1, "a period's number") != (period,):
            raise words.fail(f"period {period} should start here.", "Give each period one line.")
        chances = dict.fromkeys(fares, 0.0)
        row = words.row
        while words.left and words.left[0][0] == row:
            if (product := some(3, "an itinerary")) not in fares:
                raise words.fail(f"there is no itinerary {product}.", "List it above.")
            chances[product] = words.number("a probability")
        probabilities.append(list(chances.values()))
    words.end()
    network = Network(
        [flight[2] for flight in flights],
        list(fares.values()),
        np.transpose(routes),
        words.build("its probabilities", chances_by_period, probabilities),
        legs=[f"{a}-{b}" for a, b in legs],
        products=[f"{a}-{b} class {c}" for a, b, c in fares],
    )
    network.inputs = words.inputs
    network.notes = words.notes
    return network
