"""A day's flights from a table, with all times on one clock."""

import dataclasses
import os
import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import pandas as pd

from ptc_teach.common import bundled
from ptc_teach.common.errors import InputError, Problem
from ptc_teach.files.grid import key
from ptc_teach.files.reader import Options, Reader, Schema, check_options
from ptc_teach.files.sources import Sheet, only_sheet, sheets_in
from ptc_teach.files.table import Table

FLIGHTS = Schema(
    "flights",
    {
        "flight": ["name", "flight number", "flight no"],
        "from": ["origin"],
        "to": ["destination"],
        "departs": ["departure", "departure time", "dep", "std"],
        "arrives": ["arrival", "arrival time", "arr", "sta"],
        "duration": ["minutes", "block time", "flight time", "flying time"],
        "from_offset": ["origin offset", "departure offset", "departs offset"],
        "to_offset": ["destination offset", "arrival offset", "arrives offset"],
    },
    optional=["duration", "from_offset", "to_offset"],
    titles=["timetable", "schedule"],
)

DAY = 24 * 60
_OFFSET = r"(?P<zone>z|utc|gmt)? ?(?:(?P<sign>[-+−])?(?P<h>\d\d?(?:\.\d+)?)(?::?(?P<m>[0-5]\d))?)?"
_TIME = (
    r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::00)? ?(?P<half>[ap]m)? ?"
    r"(?P<offset>(?:z|utc|gmt|[-+−]).*)?"
)
_DURATION = r"(?:(\d+(?:\.\d+)?) ?(?::|h(?:ours?|rs?)?) ?)?(?:(\d+)(?::00| ?m(?:in(?:ute)?s?)?)?)?"
ZONES = (
    "After midnight, count on: 25:10. If the airports are in different time zones, add a column "
    "'duration' in minutes, or give each time its offset, as in 07:55-05:00."
)


class Flight(NamedTuple):
    """Times are minutes after midnight."""

    name: str
    origin: str
    destination: str
    departs: int
    arrives: int


class Timetable(NamedTuple):
    """The flights in the order of their departures."""

    flights: list[Flight]
    notes: tuple[str, ...]
    inputs: tuple[Path, ...]


def clock_time(minutes: int) -> str:
    """Minutes after midnight as on a timetable.

    >>> clock_time(390), clock_time(1510)
    ('06:30', '25:10')
    """
    return f"{minutes // 60:02}:{minutes % 60:02}"


def columns_of(flights: list[Flight]) -> dict[str, list[str]]:
    """The table that ``read`` makes these flights from."""
    return {
        "flight": [flight.name for flight in flights],
        "from": [flight.origin for flight in flights],
        "to": [flight.destination for flight in flights],
        "departs": [clock_time(flight.departs) for flight in flights],
        "arrives": [clock_time(flight.arrives) for flight in flights],
    }


def read(source: Any, **options: Unpack[Options]) -> Timetable:
    """From a DataFrame, a file or a folder. None stands for the bundled, invented timetable."""
    reader = reader_of(sheets_of(source, options.get("encoding")), "flights", options)
    return finished(reader, flights_in(reader))


def reader_of(sheets: list[Sheet], source: str, options: Options) -> Reader:
    check_options(options)
    columns = options.get("columns") or {}
    constants = options.get("constants") or {}
    return Reader(sheets, source, columns, constants, options.get("decimal"))


def sheets_of(source: Any, encoding: str | None) -> list[Sheet]:
    """A source's tables. If it has only one, that is the flights, whatever its name."""
    if source is None:
        return sheets_in(bundled.folder("datasets") / "crew" / "flights.csv")
    if isinstance(source, str | os.PathLike):
        sheets = sheets_in(Path(source), encoding)
        only = only_sheet(sheets, "flights")
        return [dataclasses.replace(s, name="flights") if s is only else s for s in sheets]
    try:
        return [Sheet.of("flights", pd.DataFrame(source))]
    except (TypeError, ValueError) as error:
        raise InputError(f"flights is {source!r:.40}. Give a DataFrame or a path.") from error


def flights_in(reader: Reader) -> list[Flight]:
    """The flights by their departures. The reader keeps the mistakes until it is ``finished``."""
    table = reader.table(FLIGHTS)
    if table is None:
        return []
    if not len(table):
        fix = "Add a row for each."
        reader.problems.append(Problem("the timetable has no flights.", fix, table.place))
    return sorted(_flights(table), key=lambda flight: flight.departs)


def finished(reader: Reader, flights: list[Flight]) -> Timetable:
    reader.finish()
    return Timetable(flights, tuple(reader.notes), tuple(reader.paths))


def _flights(table: Table) -> list[Flight]:
    mistakes = len(table.problems)
    names = table.names("flight")
    origins, destinations = _airports(table)
    departs, origin_offsets = _times(table, "departs", "from_offset")
    arrives, destination_offsets = _times(table, "arrives", "to_offset")
    flights = list(map(Flight, names, origins, destinations, departs, arrives))
    if len(table.problems) > mistakes or -1 in departs + arrives or not flights:
        return flights
    if any(offset is not None for offset in origin_offsets + destination_offsets):
        flights = _by_offsets(table, flights, origin_offsets, destination_offsets)
        table.ignore("duration")
    elif "duration" in table.cells:
        flights = _by_durations(table, flights)
    for i, flight in enumerate(flights):
        if flight.arrives <= flight.departs:
            table.complain(i, "arrives", "the flight lands before it leaves.", ZONES)
    return flights


def _airports(table: Table) -> tuple[list[str], list[str]]:
    """Where each flight leaves and lands, with each airport in its commonest spelling."""
    origins = table.texts("from")
    destinations = table.texts("to")
    spelt: dict[str, str] = {}
    for name, _ in Counter(origins + destinations).most_common():
        usual = spelt.setdefault(key(name), name)
        if usual != name:
            table.note("from" if name in origins else "to", f"'{name}' was read as '{usual}'.")
    return [spelt[key(name)] for name in origins], [spelt[key(name)] for name in destinations]


def _times(table: Table, column: str, offsets: str) -> tuple[list[int], list[int | None]]:
    """Minutes on the local clock, -1 where there are none, and each one's offset if it is given."""
    minutes: list[int] = []
    zones: list[int | None] = []
    cells = zip(table.texts(column), table.optional(offsets), strict=True)
    for i, (text, zone) in enumerate(cells):
        match = re.fullmatch(_TIME, text.casefold())
        if text and not match:
            table.complain(i, column, f"'{text}' is not a time.", "Type it as 06:30.")
        minutes.append(_after_midnight(match) if match else -1)
        if match and match["offset"]:
            zones.append(_offset(table, i, column, match["offset"]))
        elif zone:
            zones.append(_offset(table, i, offsets, zone))
        else:
            zones.append(None)
    return minutes, zones


def _after_midnight(time: re.Match[str]) -> int:
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "pm" else 0)
    return 60 * hour + int(time["minute"])


def _offset(table: Table, i: int, column: str, text: str) -> int:
    """Minutes ahead of UTC, from "+01:00", "UTC-5" or a number of hours."""
    match = re.fullmatch(_OFFSET, text.casefold())
    if match:
        minutes = round(60 * float(match["h"] or 0)) + int(match["m"] or 0)
        if minutes <= 14 * 60:
            return -minutes if match["sign"] in ("-", "−") else minutes
    table.complain(i, column, f"'{text}' is not an offset from UTC.", "Type it as +01:00.")
    return 0


def _by_offsets(
    table: Table, flights: list[Flight], leaving: list[int | None], landing: list[int | None]
) -> list[Flight]:
    universal = []
    for i, (flight, here, there) in enumerate(zip(flights, leaving, landing, strict=True)):
        if here is None or there is None:
            column = "departs" if here is None else "arrives"
            table.complain(i, column, "other times have an offset.", "Give this one its own.")
        departs = flight.departs - (here or 0)
        arrives = flight.arrives - (there or 0)
        universal.append(flight._replace(departs=departs, arrives=arrives))
    return _on_first_clock(table, flights, universal)


def _by_durations(table: Table, flights: list[Flight]) -> list[Flight]:
    """A duration says how far the destination's clock is ahead of the origin's."""
    durations = [_duration(table, text) for text in table.optional("duration")]
    offsets = _offsets(flights, durations)
    if offsets is None:
        table.note(
            "duration",
            "no time zones explain these durations, so they were left out, and all times were read "
            "as on one clock.",
        )
        return flights
    universal = []
    for flight, duration in zip(flights, durations, strict=True):
        departs = flight.departs - offsets[flight.origin]
        arrives = departs + duration if duration else flight.arrives - offsets[flight.destination]
        universal.append(flight._replace(departs=departs, arrives=arrives))
    return _on_first_clock(table, flights, universal)


def _duration(table: Table, text: str) -> int | None:
    """Minutes, from "55", "1:05" or "1h 5m"; a plain number is hours if the header says so."""
    in_hours = re.search(r"\b(h|hrs?|hours?)\b", table.headers["duration"].casefold())
    if in_hours and re.fullmatch(r"\d+([.,]\d+)?", text):
        return round(60 * float(text.replace(",", ".")))
    match = re.fullmatch(_DURATION, text.casefold())
    return round(60 * float(match[1] or 0)) + int(match[2] or 0) if match else None


def _offsets(flights: list[Flight], durations: list[int | None]) -> dict[str, int] | None:
    """Each airport's clock against the first one's; None if the durations contradict each other.

    A duration is None if it cannot be read, and 0 if it is blank.
    """
    ahead: dict[str, list[tuple[str, int]]] = {}
    for flight, duration in zip(flights, durations, strict=True):
        shift = flight.arrives - flight.departs - (duration or 0)
        if duration is None or (duration and shift % 15):  # zones differ by quarters of an hour
            return None
        from_origin = ahead.setdefault(flight.origin, [])
        from_destination = ahead.setdefault(flight.destination, [])
        if duration:
            from_origin.append((flight.destination, shift))
            from_destination.append((flight.origin, -shift))
    offsets: dict[str, int] = {}
    for start in ahead:
        waiting = [] if start in offsets else [(start, 0)]
        while waiting:
            airport, offset = waiting.pop()
            offset = (offset + DAY // 2) % DAY - DAY // 2
            if airport not in offsets:
                offsets[airport] = offset
                waiting += [(other, offset + shift) for other, shift in ahead[airport]]
            elif offsets[airport] != offset:
                return None
    return offsets


def _on_first_clock(table: Table, local: list[Flight], universal: list[Flight]) -> list[Flight]:
    """The flights by the clock of the airport that the first one leaves from."""
    first = min(range(len(local)), key=lambda k: universal[k].departs)
    shift = local[first].departs - universal[first].departs
    flights = [f._replace(departs=f.departs + shift, arrives=f.arrives + shift) for f in universal]
    if flights != local:
        table.note("departs", f"times are shown by the clock of {local[first].origin}.")
    return flights
