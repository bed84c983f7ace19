"""Networks from an analyst's tables, and from H. Topaloglu's test files."""

import math
import os
from collections.abc import Callable
from typing import Unpack

import numpy as np

from ptc_teach import bundled
from ptc_teach.arrays import Ints
from ptc_teach.errors import InputError
from ptc_teach.files.reader import Options, Reader, Schema
from ptc_teach.files.words import Words
from ptc_teach.revenue.demand import booking_curve
from ptc_teach.revenue.leg_programs import chances_by_period
from ptc_teach.revenue.network import Network

LEGS = Schema(
    "legs", {"leg": ["name", "flight", "resource"], "capacity": ["seats"]}, titles=["resources"]
)
PRODUCTS = Schema(
    "products",
    {"product": ["name"], "fare": ["price"], "legs": ["route"], "demand": ["mean"], "peak": []},
    optional=["peak"],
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
    names, capacity = legs.names("leg"), legs.numbers("capacity", counts=True)
    titles, fares = products.names("product"), products.numbers("fare")
    demand, peaks = (
        products.numbers("demand", counts=True),
        products.numbers("peak", required=False, share=True),
    )
    for j in np.flatnonzero(peaks > 1).tolist():
        products.complain(j, "peak", f"{peaks[j]:g} is past the end.", "Give a time from 0 to 1.")
    find = products.finder("legs", names, "leg")
    ways = [_ways(find, j, text, len(names)) for j, text in enumerate(products.texts("legs"))]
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


def _ways(find: Callable[[int, str], int], j: int, text: str, legs: int) -> list[Ints]:
    """The seats by leg of each way to serve a product."""
    ways = ([find(j, name) for name in way.split("+")] for way in text.split("|") if text)
    return [np.bincount(np.maximum(way, 0), minlength=legs) for way in ways]


def read_topaloglu(path: str | os.PathLike[str]) -> Network:
    """A hub-and-spoke test problem of Topaloglu (2009). Place 0 is the hub."""
    words = Words(path, ignore=r"#.*|[\[\]]")

    def some(count: int, what: str) -> tuple[int, ...]:
        return tuple(words.count(what, least=0) for _ in range(count))

    periods = words.count("the number of periods")
    flights = [
        some(3, "a leg's ends and capacity") for _ in range(words.count("the number of legs"))
    ]
    legs, fares, routes = [flight[:2] for flight in flights], {}, []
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
        chances, row = dict.fromkeys(fares, 0.0), words.row
        while words.left and words.left[0][0] == row:
            if (product := some(3, "an itinerary")) not in fares:
                raise words.fail(f"there is no itinerary {product}.", "List it above.")
            chances[product] = words.number("a probability")
        probabilities.append(list(chances.values()))
    words.end()
    return Network(
        [flight[2] for flight in flights],
        list(fares.values()),
        np.transpose(routes),
        words.build("its probabilities", chances_by_period, probabilities),
        legs=[f"{a}-{b}" for a, b in legs],
        products=[f"{a}-{b} class {c}" for a, b, c in fares],
    )
