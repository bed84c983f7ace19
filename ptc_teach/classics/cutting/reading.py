"""A cut list from a joiner's tables, or from a benchmark file."""

import math
from typing import Unpack

import numpy as np

from ptc_teach.classics import benchmark_files
from ptc_teach.classics.cutting import benchmarks
from ptc_teach.classics.cutting.cut_list import MOST_ORDERED, Stock
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.cutting.mixed_stock import MixedStock
from ptc_teach.classics.measures import LENGTHS, check_digits, in_one_unit
from ptc_teach.classics.naming import measured
from ptc_teach.common import bundled
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import amount
from ptc_teach.files.quantities import UNLIMITED
from ptc_teach.files.reader import Options, Reader, Schema, check_options
from ptc_teach.files.table import Table

_WITH_UNITS = ", ".join(f"length {unit.name}, length in {unit.name}" for unit in LENGTHS)
PIECES = Schema(
    "pieces",
    {"piece": ["name", "part", "item"], "length": ["size"], "quantity": ["qty", "demand"]},
    titles=["cut list", "cutting list", "parts"],
    natural={
        "piece": "description, component, label, mark",
        "length": f"cut length, finished length, len, {_WITH_UNITS}, width",
        "quantity": "count, number, no, pcs, amount, needed, required, ordered",
    },
)
STOCK = Schema(
    "stock",
    {
        "stock": ["name", "material"],
        "length": ["size"],
        "cost": ["price"],
        "available": ["quantity", "qty", "in stock"],
        "kerf": ["saw kerf"],
    },
    optional=["cost", "available", "kerf"],
    titles=["stocks", "stock lengths"],
    natural={
        "stock": "board, bar, roll, timber, item, description",
        "length": f"stock length, len, {_WITH_UNITS}, width",
        "cost": "unit cost, unit price, cost each, price each",
        "available": "on hand, supply, count, pcs",
        "kerf": "blade, blade width, saw width, saw cut, kerf width",
    },
)
SUSPICIOUS_RATIO = 100  # of a stock to the longest piece: as from centimetres to metres


def load(
    source: bundled.Source,
    *,
    kerf: float | None = None,
    instance: str | int | None = None,
    **options: Unpack[Options],
) -> CuttingStock | MixedStock:
    """Read a cut list.

    Parameters
    ----------
    source
        A workbook or a folder with the tables ``pieces`` (``piece, length, quantity``) and
        ``stock`` (``stock, length``, and optionally ``cost, available, kerf``); a bin packing file
        of the OR-Library or of BPPLIB; or a bundled name.
    kerf
        The width of the saw's cut, in place of the table's. It is in the smallest unit of length
        that the tables name.
    instance
        The name or the number of one of a benchmark file's instances. By default the first.
    **options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Returns
    -------
    CuttingStock or MixedStock
        The second if there are several stocks, costs or a limited supply.

    Raises
    ------
    InputError
        With the place and the fix of every mistake, such as a piece that is longer than the stock.

    Examples
    --------
    >>> load("joinery")
    CuttingStock: 58 pieces of 8 lengths, from stock of 2,400
    >>> load("timber-yard").kerf
    3.0
    """
    check_options(options)
    if kerf is not None:
        kerf = amount("kerf", kerf)
    path = bundled.locate(source, "cutting")
    if benchmark_files.holds_tables(path, [PIECES, STOCK]):
        benchmark_files.refuse_instance(path, instance)
        return _from_tables(Reader.open(path, **options), kerf)
    plain = benchmark_files.chosen(path, benchmarks.read_either(path), instance, options)
    model = CuttingStock(plain.widths, plain.demands, plain.roll, kerf=kerf or 0)
    model.inputs = plain.inputs
    model.notes = plain.notes
    return model


def _from_tables(reader: Reader, kerf: float | None) -> CuttingStock | MixedStock:
    pieces, stock = reader.filled(PIECES, STOCK)
    if kerf is not None:
        stock.ignore("kerf")
    places = [(pieces, "length"), (stock, "length"), (stock, "kerf")]
    (widths, lengths, kerfs), unit = in_one_unit(places, LENGTHS, optional=["kerf"])
    labels = pieces.names("piece")
    demands = pieces.wholes("quantity", 0, MOST_ORDERED)
    stocks = _stocks(stock, lengths)
    if kerf is None:
        kerf = _kerf(stock, kerfs)
    if not reader.problems:
        _check_lengths(pieces, widths, max(lengths), kerf, unit)
    reader.finish()

    first = stocks[0]
    model: CuttingStock | MixedStock
    if stocks == [Stock(first.name, first.length)]:
        model = CuttingStock(
            widths, demands, first.length, kerf=kerf, labels=labels, stock=first.name, unit=unit
        )
    else:
        model = MixedStock(widths, demands, stocks, kerf=kerf, labels=labels, unit=unit)
    model.inputs = tuple(reader.paths)
    model.notes = tuple(reader.notes)
    return model


def _stocks(table: Table, lengths: Floats) -> list[Stock]:
    """One timber may come in several lengths, so a name may occur twice."""
    names = table.texts("stock")
    costs = table.numbers("cost", required=False, price=True)
    if not np.isnan(costs).all():
        for row in np.flatnonzero(np.isnan(costs)).tolist():
            if not table.optional("cost")[row]:  # otherwise its mistake has been named
                fix = "Fill it in, with 0 for what you own already, or delete the column."
                table.complain(row, "cost", "other rows have a cost, and this has none.", fix)
    no_limit = dict.fromkeys([*UNLIMITED, "any", "plenty"], math.nan)
    supplies = table.numbers("available", required=False, counts=True, words=no_limit)
    stocks = []
    for row, name in enumerate(names):
        if lengths[row] == 0:
            table.complain(row, "length", "it is 0.", "Give its length, or delete the row.")
        if supplies[row] % 1 > 0:
            table.complain(row, "available", f"it is {supplies[row]:g}.", "Give a whole number.")
        cost = None if np.isnan(costs[row]) else float(costs[row])
        available = None if np.isnan(supplies[row]) else int(supplies[row])
        stocks.append(Stock(name, float(lengths[row]), cost, available))
    return stocks


def _kerf(table: Table, kerfs: Floats) -> float:
    """There is one saw, so one row's kerf holds for all."""
    if np.isnan(kerfs).all():
        return 0.0
    first, *others = np.flatnonzero(~np.isnan(kerfs)).tolist()
    for row in others:
        if kerfs[row] != kerfs[first]:
            what = f"it differs from the kerf in row {table.row_numbers[first]}."
            table.complain(row, "kerf", what, "Give one kerf: that of the saw that you will use.")
    return float(kerfs[first])


def _check_lengths(pieces: Table, widths: Floats, longest: float, kerf: float, unit: str) -> None:
    in_headers = "put the units in the headers, as in 'length (mm)' and 'length (m)'"
    mistakes = len(pieces.problems)
    for row, width in enumerate(widths.tolist()):
        length = measured(width, unit)
        if width == 0:
            pieces.complain(row, "length", "it is 0.", "Give its length, or delete the row.")
        elif width > longest * (1 + 1e-14):
            what = f"{length} is longer than the longest stock, {measured(longest, unit)}."
            pieces.complain(row, "length", what, f"Shorten it, add longer stock, or {in_headers}.")
        elif width < kerf:
            what = f"{length} is less than the kerf, {measured(kerf, unit)}."
            pieces.complain(row, "length", what, f"Give both in one unit, or {in_headers}.")
    if len(pieces.problems) == mistakes:
        check_digits((pieces, "length"), range(len(widths)), widths + kerf, longest + kerf)
    if widths.max() * SUSPICIOUS_RATIO <= longest and not unit:
        pieces.note("length", f"all are tiny beside the stock. If the units differ, {in_headers}.")
