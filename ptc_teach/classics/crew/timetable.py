"""A day's flights from a table, with all times on one clock."""

import dataclasses
import os
import re
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import pandas as pd

from ptc_teach.common import bundled
from ptc_teach.common.errors import InputError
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
_TIME = r"(\d\d?):([0-5]\d)(?::00)? ?([ap]m)? ?((?:z|utc|gmt|[-+−]).*)?"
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


def read(source: Any, **options: Unpack[Options]) -> Timetable:
    """From a DataFrame, a file or a folder. None stands for the bundled, invented timetable."""
    check_options(options)
    columns = options.get("columns") or {}
    constants = options.get("constants") or {}
    sheets = _sheets(source, options.get("encoding"))
    reader = Reader(sheets, "flights", columns, constants, options.get("decimal"))
    table = reader.table(FLIGHTS)
    flights = [] if table is None else _flights(table)
    reader.finish()
    if not flights:
        raise InputError("The timetable has no flights. Add a row for each.")
    flights.sort(key=lambda flight: flight.departs)
    return Timetable(flights, tuple(reader.notes), tuple(reader.paths))


def _sheets(source: Any, encoding: str | None) -> list[Sheet]:
    if source is None:
        return sheets_in(bundled.folder("datasets") / "crew")
    if isinstance(source, str | os.PathLike):
        sheets = sheets_in(Path(source), encoding)
        only = only_sheet(sheets, "flights")
        return [dataclasses.replace(s, name="flights") if s is only else s for s in sheets]
    try:
        return [Sheet.of("flights", pd.DataFrame(source))]
    except (TypeError, ValueError) as error:
        raise InputError(f"flights is {source!r:.40}. Give a DataFrame or a path.") from error


def _flights(table: Table) -> list[Flight]:
    mistakes = len(table.problems)
    places = table.names("flight"), table.texts("from"), table.texts("to")
    departs, origin_offsets = _times(table, "departs", "from_offset")
    arrives, destination_offsets = _times(table, "arrives", "to_offset")
    flights = [Flight(*cells) for cells in zip(*places, departs, arrives, strict=True)]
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


def _times(table: Table, column: str, offsets: str) -> tuple[list[int], list[int | None]]:
    """Minutes on the local clock, -1 where there are none, and each one's offset if it is given."""
    minutes = list[int]()
    zones = list[int | None]()
    for i, (text, zone) in enumerate(
        zip(table.texts(column), table.optional(offsets), strict=True)
    ):
        match = re.fullmatch(_TIME, text.casefold())
        if text and not match:
            table.complain(i, column, f"'{text}' is not a time.", "Type it as 06:30.")
        hour = int(match[1]) if match else 0
        if match and match[3]:
            hour = hour % 12 + 12 * (match[3] == "pm")
        minutes.append(60 * hour + int(match[2]) if match else -1)
        if match and match[4]:
            zones.append(_offset(table, i, column, match[4]))
        else:
            zones.append(_offset(table, i, offsets, zone) if zone else None)
    return minutes, zones


def _offset(table: Table, i: int, column: str, text: str) -> int:
    """Minutes ahead of UTC, from "+01:00", "UTC-5" or a number of hours."""
    match = re.fullmatch(_OFFSET, text.casefold())
    minutes = round(60 * float(match["h"] or 0)) + int(match["m"] or 0) if match else DAY
    if not match or minutes > 14 * 60:
        table.complain(i, column, f"'{text}' is not an offset from UTC.", "Type it as +01:00.")
        return 0
    return -minutes if match["sign"] in ("-", "−") else minutes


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
        ahead.setdefault(flight.origin, []).extend([(flight.destination, shift)] * bool(duration))
        ahead.setdefault(flight.destination, []).extend([(flight.origin, -shift)] * bool(duration))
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
