"""Networks from an analyst's tables, and from H. Topaloglu's test files."""

import os
from pathlib import Path
from typing import Unpack

import numpy as np

from ptc_teach.common import bundled
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import listing
from ptc_teach.files.reader import Options, Reader
from ptc_teach.files.table import Table
from ptc_teach.revenue.curves import curves_of, periods_for
from ptc_teach.revenue.network import MOST_PERIODS, Network
from ptc_teach.revenue.tables import (
    CURVES,
    LEGS as LEGS,
    NATURAL as NATURAL,
    PRODUCTS as PRODUCTS,
    Forecast,
)
from ptc_teach.revenue.topaloglu import is_topaloglu, read_topaloglu as read_topaloglu

MOST_CELLS = 50_000_000


def load(source: str | os.PathLike[str], **options: Unpack[Options]) -> Network:
    """Read a network.

    The table ``legs`` has ``leg, capacity``. The table ``products`` has ``product, fare, legs,
    demand`` and, optionally, ``peak``: when its requests are most frequent, from 0 to 1.
    ``legs`` reads "A + B" for a connection, and "A | B" for a flexible product. An optional table
    ``curves``, with ``product, period, share``, spells out when the requests come.

    Parameters
    ----------
    source
        A workbook, a folder of CSV files, one of Topaloglu's test files, or a bundled name:
        "airline", "flexible", "hub" or "leg".
    **options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Returns
    -------
    Network
        Its ``notes`` say what was left out or needed a judgement.

    Raises
    ------
    InputError
        With every mistake: its file, row, column and fix.

    Examples
    --------
    >>> network = load("hub")
    >>> network
    Network(legs 3, products 10, periods 138, load 1.52)
    >>> network.legs
    ['West-Hub', 'North-Hub', 'Hub-East']
    """
    path = bundled.locate(source, "revenue")
    if is_topaloglu(path):
        return _test_problem(path, options)
    reader = Reader.open(path, **options)
    legs, products = reader.filled(LEGS, PRODUCTS)
    leg_names = legs.names("leg")
    capacity = _whole_seats(legs, leg_names)
    names = products.names("product")
    fares = products.numbers("fare", price=True)
    forecast = Forecast(products.numbers("demand", counts=True), _peaks(products))
    routes = _routes(products, leg_names)
    curves = reader.table(CURVES, required=False)
    shares = _shares(curves, names, forecast) if curves else {}
    reader.finish()
    network = Network(
        capacity,
        fares,
        np.transpose([own[0] for own in routes]),
        _probabilities(forecast, shares, source),
        legs=leg_names,
        products=names,
        alternatives={j: own[1:] for j, own in enumerate(routes) if len(own) > 1},
    )
    network.forecast = forecast
    network.inputs = tuple(reader.paths)
    network.notes = tuple(reader.notes)
    return network


def _test_problem(path: Path, options: Options) -> Network:
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{path.name} has no tables, so leave out {listing(given)}.")
    return read_topaloglu(path)


def _whole_seats(legs: Table, names: list[str]) -> Floats:
    capacity = legs.numbers("capacity", counts=True)
    if fractional := [f"'{names[i]}'" for i in np.flatnonzero(capacity % 1 > 0)]:
        legs.note("capacity", f"it was rounded down to whole seats for {listing(fractional)}.")
    return np.floor(capacity)


def _peaks(products: Table) -> Floats:
    peaks = products.numbers("peak", required=False, share=True)
    for j in np.flatnonzero(peaks > 1).tolist():
        products.complain(j, "peak", f"{peaks[j]:g} is past the end.", "Give a time from 0 to 1.")
    return peaks


def _routes(products: Table, legs: list[str]) -> list[list[Ints]]:
    """For each product, the seats by leg of each way to serve it."""
    routes = []
    for cell in products.lists("legs", products.texts("legs", legs), legs, "leg", "+|"):
        ways: list[Ints] = []
        for separator, leg in cell:
            if separator == "|" or not ways:
                ways.append(np.zeros(len(legs), np.int64))
            ways[-1][leg] += 1
        routes.append(ways)
    return routes


def _shares(curves: Table, names: list[str], forecast: Forecast) -> dict[int, dict[int, float]]:
    """For each product that has a curve: its shares by period, from 1."""
    rows = zip(
        curves.among("product", names),
        curves.wholes("period", 1, MOST_PERIODS),
        curves.numbers("share", share=True).tolist(),
        strict=True,
    )
    shares: dict[int, dict[int, float]] = {}
    first_rows: dict[int, int] = {}
    for row, (product, period, share) in enumerate(rows):
        if product < 0:  # the table has complained of its name
            continue
        first_rows.setdefault(product, row)
        if period in shares.setdefault(product, {}):
            curves.complain(row, "period", "this product has it twice.", "Delete one row.")
        shares[product][period] = share
    for product, own in shares.items():
        total = sum(own.values())
        if abs(total - 1) > 1e-6 and forecast.demand[product] > 0:
            what = f"the shares of '{names[product]}' add up to {total:.7g}."
            curves.complain(first_rows[product], "share", what, "Make them add up to 1.")
    if both := [f"'{names[j]}'" for j in shares if not np.isnan(forecast.peaks[j])]:
        curves.note("product", f"the curve was used, and not the peak, for {listing(both)}.")
    return shares


def _probabilities(
    forecast: Forecast, shares: dict[int, dict[int, float]], source: object
) -> Floats:
    """Of a request, by period and product. Typed curves set the number of periods."""
    periods = max(map(max, shares.values()), default=periods_for(forecast.demand))
    if periods * len(forecast.demand) > MOST_CELLS:
        raise InputError(
            f"{source} has too much demand to simulate request by request. Scale it down."
        )
    curves = curves_of(forecast.peaks, periods)
    for product, own in shares.items():
        curves[:, product] = 0.0
        curves[np.array(list(own)) - 1, product] = list(own.values())
    return curves * forecast.demand
