"""The four tables of a region: what their columns are called, and what their cells may hold."""

import datetime
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.errors import nearest
from ptc_teach.files.grid import Unreadable, as_text, key, listing
from ptc_teach.files.quantities import LARGEST, UNLIMITED
from ptc_teach.files.reader import Reader, Schema
from ptc_teach.files.spelling import slip_of
from ptc_teach.files.table import UNNAMED, Table
from ptc_teach.files.units import splits, unit_of

EVENTS = Schema(
    "events",
    {
        "event": ["name", "event name", "events", "attraction", "activity", "title"],
        "type": ["event type", "category", "kind", "event category"],
        "value": ["price", "unit price", "ticket price", "event value", "revenue"],
        "capacity": ["places", "seats", "cap", "max capacity", "availability"],
        "demand": ["expected demand", "forecast", "visitors", "expected visitors"],
    },
    optional=["demand"],
    titles=["event", "attractions", "activities"],
    natural={
        "event": "venue, site",
        "type": "type of event",
        "value": "admission, admission fee, admission price, entry fee, entrance fee, entry price",
        "capacity": "maximum capacity, total capacity, max visitors, maximum visitors, spaces",
        "demand": "attendance, visits, tourists, guests, customers, demand forecast, "
        "visitor numbers, visitor count, visitor demand, total visitors, total demand, footfall, "
        "max demand, maximum demand",
    },
)
PACKAGES = Schema(
    "packages",
    {
        "package": ["name", "package name", "package type", "packages", "tour", "bundle"],
        "discount": ["rebate", "reduction"],
    },
    optional=["discount"],
    titles=["package", "package types", "tours", "bundles"],
    natural={
        "discount": "discount rate, discount percentage, discount percent, discount share, "
        "discount fraction, price reduction, reduction rate, rebate rate, bundle discount, "
        "price discount, % off, percent off, disc, markdown, saving, rabatt, remise",
    },
)
SEGMENTS = Schema(
    "segments",
    {
        "segment": ["name", "segment name", "market segment"],
        "max_price": ["maximum price", "price", "budget", "reservation price", "maxprice"],
        "demand": ["size", "tourists", "customers"],
    },
    titles=["segment", "market segments"],
    natural={
        "max_price": "willingness to pay, wtp, price limit, price ceiling, max budget",
        "demand": "visitors, people, guests",
    },
)
SCENARIOS = Schema(
    "scenarios",
    {
        "scenario": ["name", "scenario name"],
        "probability": ["prob", "chance", "likelihood"],
        "demand_factor": ["factor", "multiplier", "demand multiplier", "demandfactor"],
    },
    titles=["scenario", "demand scenarios"],
    natural={"demand_factor": "demand level, demand scale, scale factor, relative demand"},
)
# Beside the counts of a packages table, columns of these names are plainly not event types.
REMARKS = {"id", "no", "no.", "nr", "#", "index", "code", "note", "notes", "comment", "comments"}
REMARKS |= {"description", "remarks", "total", "days", "duration", "year", "package id"}
UNSOLD = "these events stay unsold."

_COUNT = r"(0|[1-9][0-9]{0,5})(?:[.,]0{1,2})?"
_RANGE = re.compile(rf"{_COUNT}(?:\s*(?:\.\.\.?|…|[-–—]|to)\s*{_COUNT})?")
_DATE = re.compile(
    r"\d+[-./]\d+[-./]\d*.*|\d+/\d+|0\d[-.]\d+|\d+-0\d|\d+[-. ]+\w{3,4}|\w{3}[-. ]\d+"
)


class Tables(NamedTuple):
    """Clean tables. A count in ``packages`` is a whole number, or a text such as "1..3"."""

    events: pd.DataFrame
    packages: pd.DataFrame
    segments: pd.DataFrame | None
    scenarios: pd.DataFrame | None


def read_tables(reader: Reader) -> Tables:
    """All four tables, or one ``InputError`` with every mistake in them."""
    table = reader.table(EVENTS)
    events = None if table is None else _events(table)
    types = [] if events is None else [name for name in events["type"].unique() if name]
    packages = None
    if (offered := reader.table(PACKAGES, further=types)) is not None:
        if table is not None and len(offered):
            table.require_rows("Add the events.")
        whole = table is not None and all(problem.column for problem in table.problems)
        packages = _packages(offered, types, trusted=whole)
        if table is not None and events is not None:
            _check_types(table, events["type"].tolist(), list(packages.columns[1:-1]), offered)
    segments = reader.table(SEGMENTS, required=False)
    scenarios = reader.table(SCENARIOS, required=False)
    optional = (
        None if segments is None else _segments(segments),
        None if scenarios is None else _scenarios(scenarios),
    )
    reader.finish()
    assert events is not None and packages is not None
    return Tables(events, packages, *optional)


def count_range(cell: object) -> tuple[int, int] | None:
    """The least and the most that a cell of the packages table allows; None if it is no count.

    >>> count_range("1..3"), count_range(2.0), count_range(""), count_range("two")
    ((1, 3), (2, 2), (0, 0), None)
    """
    text = as_text(float(f"{cell:.14g}") if isinstance(cell, float) else cell).lstrip("'")
    if text.lower() in ("", "-", "–", "—", "none"):
        return 0, 0
    match = _RANGE.fullmatch(text)
    if match is None:
        return None
    least, most = match.groups()
    return int(least), int(most or least)


def _events(table: Table) -> pd.DataFrame:
    names = table.names("event")
    typed = table.texts("type")
    # "Hotel" and "hotel" are one type, which is spelled as it first was.
    spelling: dict[str, str] = {}
    same = {}
    for text in dict.fromkeys(typed):
        same[text] = spelling.setdefault(key(text), text)
    for reserved in set(spelling) & set(PACKAGES.columns):
        what = f"'{reserved}' heads another column of the packages table, so it cannot be a type."
        table.complain(typed.index(spelling[reserved]), "type", what, "Rename the type.")
    value = table.numbers("value", price=True)
    capacity = table.numbers("capacity", counts=True, words=dict.fromkeys(UNLIMITED, LARGEST))
    demand = table.numbers(
        "demand", required=False, counts=True, words=dict.fromkeys(UNLIMITED, math.nan)
    )
    for i in np.flatnonzero((capacity == LARGEST) & np.isnan(demand)).tolist():
        if key(table.cells["capacity"][i]) in UNLIMITED:
            what = "neither the capacity nor a demand limits this event."
            table.complain(i, "capacity", what, "Give a number for one of them.")
    return pd.DataFrame(
        {
            "event": pd.Series(names, dtype=str),
            "type": pd.Series([same[text] for text in typed], dtype=str),
            "value": value,
            "capacity": _tidy(capacity),
            "demand": _tidy(np.where(np.isnan(demand), capacity, demand)),
        }
    )


def _tidy(numbers: np.ndarray) -> np.ndarray:
    """As whole numbers, if all of them are."""
    return numbers.astype(np.int64) if np.all(numbers % 1 == 0) else numbers


def _packages(table: Table, types: list[str], trusted: bool) -> pd.DataFrame:
    """``trusted`` is False when not all events could be read, so that a type may be missing."""
    frame: dict[str, object] = {}
    known = {key(name): name for name in types if key(name) not in PACKAGES.columns}
    for header, cells in table.others:
        name = known.get(key(header)) or _type_with_unit(header, known, table)
        if name in frame:
            table.complain(None, header, f"two columns count '{name}'.", "Delete one.")
        elif name:
            table.cells[name] = cells
            table.headers[name] = header
            counts = [_count(table, i, name, cell) for i, cell in enumerate(table.column(name))]
            frame[name] = pd.Series(counts, dtype=object if str in map(type, counts) else np.int64)
        elif trusted and header and not key(header).startswith(UNNAMED):
            _check_stray_column(table, header, cells, types)
    frame["package"] = pd.Series(table.names("package"), dtype=str)
    discount = np.nan_to_num(table.numbers("discount", required=False, share=True))
    for i in np.flatnonzero(discount >= 1).tolist():
        what = f"a discount of '{as_text(table.cells['discount'][i])}' is the whole price or more."
        table.complain(i, "discount", what, "Write ten per cent as 0.1 or 10%.")
    in_order = {name: frame[name] for name in ["package", *known.values()] if name in frame}
    return pd.DataFrame(in_order | {"discount": discount})


def _check_stray_column(
    table: Table, header: str, cells: Iterable[object], types: list[str]
) -> None:
    """A column that names no event type is a mistake if it seems to hold counts."""
    ranges = [count_range(cell) for cell in cells if as_text(cell)]
    counts = [allowed for allowed in ranges if allowed is not None]
    if key(header) in REMARKS or not any(most for _, most in counts):
        return
    if close := nearest(header, types):
        fix = f"Did you mean '{close}'?"
    elif 2 * len(counts) >= len(ranges):
        fix = f"The types: {', '.join(types[:12]) or 'none'}."
    else:
        return
    fix += f" To leave it out, use columns={{{header!r}: None}} (--ignore)."
    table.complain(None, header, f"no event has the type '{header}'.", fix)


def _type_with_unit(header: str, known: dict[str, str], table: Table) -> str | None:
    """The type that a header such as "hotel (nights)" counts, unless it has a plainer column."""
    headers = {key(other) for other, _ in table.others}
    for name, unit in splits(header):
        if name in known and name not in headers and unit_of(unit) == unit_of(""):
            return known[name]
    return None


def _count(table: Table, i: int, column: str, cell: object) -> int | str:
    """A cell of the packages table as a count or a range; 0, with a complaint, if it is neither."""
    text = as_text(cell)[:80]
    counts = count_range(cell)
    if counts:
        is_date = 30_000 < counts[0] < 60_000  # how a date looks once its format is cleared
    else:
        is_date = isinstance(cell, datetime.date) or bool(_DATE.fullmatch(text))
    if is_date:
        what = f"'{text}' looks like a range that a spreadsheet turned into a date."
        table.complain(i, column, what, "Type the range with two dots, as 1..3.")
    elif not counts or isinstance(cell, Unreadable):
        what = f"'{text}' is {'negative' if re.match(r'-[0-9]', text) else 'not a count'}."
        table.complain(i, column, what, "Type a whole number such as 2, or a range such as 1..3.")
    elif counts[0] > counts[1]:
        table.complain(i, column, f"'{text}' runs backwards.", f"Type {counts[1]}..{counts[0]}.")
    else:
        return counts[0] if counts[0] == counts[1] else f"{counts[0]}..{counts[1]}"
    return 0


def _check_types(events: Table, typed: list[str], counted: list[str], packages: Table) -> None:
    """A type that no column counts is a mistake if it misses one that is counted by a key."""
    if not counted and typed and len(packages) and not packages.problems:
        fix = f"Add a column for each type that you sell, such as '{typed[0]}'."
        packages.complain(None, "", "no column is named after an event type.", fix)
    stray = sorted(set(typed) - set(counted) - {""})
    meant = {name: close for name in stray if (close := slip_of(name, counted))}
    for i, name in enumerate(typed):
        if name in meant:
            fix = f"Did you mean '{meant[name]}'? If not, give it a column in the packages table."
            events.complain(i, "type", f"the type '{name}' is in no package.", fix)
    if stray:
        names = listing([f"'{name}'" for name in stray])
        events.notes.append(f"{packages.place} has no column for {names}: {UNSOLD}")


def _segments(table: Table) -> pd.DataFrame:
    frame = {
        "segment": table.names("segment"),
        "max_price": table.numbers("max_price", price=True),
        "demand": _tidy(table.numbers("demand", counts=True)),
    }
    return pd.DataFrame(frame).sort_values("max_price", kind="stable", ignore_index=True)


def _scenarios(table: Table) -> pd.DataFrame:
    names = table.names("scenario")
    probability = table.numbers("probability", share=True)
    if abs(probability.sum() - 1) > 1e-6:
        what = f"the probabilities add up to {probability.sum():.7g}."
        table.complain(None, "probability", what, "Make them add up to 1, or to 100% with % signs.")
    factor = table.numbers("demand_factor", share=True)
    frame = pd.DataFrame({"scenario": names, "probability": probability, "demand_factor": factor})
    return frame.sort_values("demand_factor", kind="stable", ignore_index=True)
