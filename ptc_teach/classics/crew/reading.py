"""A timetable, and the rules for its crews, from a planner's tables."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ptc_teach.classics.crew import timetable
from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.crew.timetable import FLIGHTS
from ptc_teach.classics.measures import TIMES
from ptc_teach.common import bundled
from ptc_teach.files.grid import Grid, as_text, filled, key
from ptc_teach.files.reader import Options, Schema
from ptc_teach.files.sources import TEXT_SUFFIXES, Sheet, sheets_in
from ptc_teach.files.table import Table
from ptc_teach.files.units import splits

SETTINGS = Schema(
    "settings",
    {"base": [], "connection": [], "duty": [], "flying": [], "fixed_cost": []},
    optional=["base", "connection", "duty", "flying", "fixed_cost"],
    natural={
        "base": "crew base, home, home base",
        "connection": "connection time, min connection, minimum connection, turnaround",
        "duty": "duty time, max duty, maximum duty, duty limit",
        "flying": "flying time, max flying, maximum flying, flying limit",
        "fixed_cost": "crew cost, cost per crew",
    },
    settings=True,
)
MINUTES = {word: float(unit.size) for unit in TIMES for word in unit.spellings.split()}


def load(
    source: bundled.Source,
    *,
    base: str | None = None,
    connection: float | None = None,
    duty: float | None = None,
    flying: float | None = None,
    fixed_cost: float | None = None,
    **options: Unpack[Options],
) -> CrewPairing:
    """Read a day's timetable, and the rules for its crews.

    Parameters
    ----------
    source
        A workbook, a folder or one CSV file with the table ``flights`` (``flight, from, to,
        departs, arrives``), or a bundled name. A table ``settings`` may hold the next five.
    base, connection, duty, flying, fixed_cost
        As for ``CrewPairing``. They take the place of the table's.
    **options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Returns
    -------
    CrewPairing
        With that class's defaults for what neither the table nor an argument gives.

    Raises
    ------
    InputError
        With the place and the fix of every mistake.

    Examples
    --------
    >>> model = load("islands", duty=540)
    >>> model, model.duty, model.flying
    (CrewPairing: 20 flights, crews based at Port, 540.0, 400.0)
    """
    path = bundled.locate(source, "crew")
    sheets = [_across(sheet) for sheet in _sheets(path, options.get("encoding"))]
    reader = timetable.reader_of(sheets, path.resolve().name, options)
    flights = timetable.flights_in(reader)
    table = reader.table(SETTINGS, required=False)
    settings = _settings(table, flights) if table else {}
    given = {
        "base": None if base is None else str(base),
        "connection": connection,
        "duty": duty,
        "flying": flying,
        "fixed_cost": fixed_cost,
    }
    settings |= {name: value for name, value in given.items() if value is not None}
    return CrewPairing(timetable.finished(reader, flights), **settings)


def _sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """A CSV file that is named after a table has its folder's settings. Any other stands alone."""
    is_text = path.is_file() and path.suffix.lower() in TEXT_SUFFIXES
    if is_text and key(path.stem) == SETTINGS.name:
        return sheets_in(path.parent, encoding)
    sheets = timetable.sheets_of(path, encoding)
    if is_text and key(path.stem) in (FLIGHTS.name, *FLIGHTS.titles):
        sheets += [s for s in sheets_in(path.parent, encoding) if key(s.name) == SETTINGS.name]
    return sheets


def _across(sheet: Sheet) -> Sheet:
    """Settings that are listed downwards as one row. The reader turns only those with a number."""

    def read(headers: Collection[str]) -> Grid:
        grid = sheet.read(headers)
        rows = {i: [cell for cell in row if cell != ""] for i, row in enumerate(grid.rows)}
        pairs = {i: cells for i, cells in rows.items() if filled(cells[1:])}
        named = [i for i, cells in pairs.items() if is_header(cells[0], headers)]
        if not named or any(is_header(pairs[i][1], headers) for i in named):
            return grid
        names, values = zip(
            *(cells[:2] for i, cells in pairs.items() if i >= named[0]), strict=True
        )
        first_row = grid.first_row + named[0] - 1
        return Grid(grid.place, [names, values], grid.delimiter, first_row, grid.note)

    def is_header(cell: object, headers: Collection[str]) -> bool:
        return any(name in headers for name, _ in splits(as_text(cell)[:200]))

    return replace(sheet, read=read) if key(sheet.name) == SETTINGS.name else sheet


def _settings(table: Table, flights: list[timetable.Flight]) -> dict[str, Any]:
    numbers = {name: _minutes(table, name) for name in ("connection", "duty", "flying")}
    numbers["fixed_cost"] = float(table.numbers("fixed_cost", required=False, price=True)[0])
    if numbers["fixed_cost"] < 1:
        table.complain(0, "fixed_cost", "it is below 1.", "Give at least 1: a minute's cost.")
    settings: dict[str, Any] = {name: x for name, x in numbers.items() if not np.isnan(x)}
    (base,) = table.optional("base")
    origins = list(dict.fromkeys(flight.origin for flight in flights))
    if base and origins:
        settings["base"] = origins[table.finder("base", origins, "flight from")(0, base)]
    return settings


def _minutes(table: Table, column: str) -> float:
    """From "600", "10 h" or "10:00"; NaN if it is not given."""
    (text,) = table.optional(column)
    if hours_and_minutes := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(?::00)?", text):
        return 60 * int(hours_and_minutes[1]) + int(hours_and_minutes[2])
    return float(table.numbers(column, required=False, units=MINUTES)[0])
