"""An order book's tables, as an analyst keeps them."""

import datetime
import re
from collections import defaultdict

from ptc_teach.broadcast.orders import LONGEST, OrderBook
from ptc_teach.files.formats import Shown
from ptc_teach.files.grid import as_text, key, listing
from ptc_teach.files.quantities import NONE, UNKNOWN
from ptc_teach.files.reader import Reader, Schema
from ptc_teach.files.table import Table

BREAKS = Schema(
    "breaks",
    {"break": ["name"], "seconds": ["length", "maximum", "capacity"], "minimum": ["min"]},
    optional=["minimum"],
    titles=["ad breaks", "commercial breaks"],
    natural={
        "break": "slot, time, start, start time, ad break, commercial break",
        "seconds": "duration, secs, max, max seconds, max length, maximum seconds, "
        "maximum length, max duration, maximum duration, longest",
        "minimum": "min seconds, min length, min duration, min fill, minimum seconds, "
        "minimum length, minimum duration, minimum fill, shortest, at least",
    },
)
ORDERS = Schema(
    "orders",
    {"order": ["name", "advertiser"], "revenue": ["price", "value"]},
    natural={"order": "campaign, client, customer", "revenue": "amount, fee, total price"},
)
SPOTS = Schema(
    "spots",
    {"spot": ["name"], "order": [], "seconds": ["length"], "breaks": [], "conflicts": ["conflict"]},
    optional=["breaks", "conflicts"],
    natural={
        "spot": "ad, advert, commercial",
        "order": "advertiser, campaign, client, customer",
        "seconds": "duration, secs",
        "breaks": "break, allowed breaks, breaks allowed, eligible breaks, possible breaks, "
        "permitted breaks, admissible breaks, acceptable breaks, allowed, slots, allowed slots",
        "conflicts": "conflict group, conflict set, conflicts with, clash, clashes, clash code, "
        "clash group, competition group, competitor group, exclusion group",
    },
)
SECONDS = dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0)
SECONDS |= dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 60.0)
SECONDS |= {"ms": 0.001, "h": 3600.0, "hours": 3600.0}
SEPARATORS = "|,;\n"


def from_tables(reader: Reader) -> OrderBook:
    breaks, orders, spots = reader.filled(BREAKS, ORDERS, SPOTS)
    names = breaks.names("break")
    longest = _seconds(breaks, "seconds", 0)
    shortest = _seconds(breaks, "minimum", 0, blank=0)
    for b, most in enumerate(longest):
        if shortest[b] > most:
            breaks.complain(b, "minimum", f"it is above the break's {most} s.", "Lower it.")
    titles = orders.names("order")
    revenue = orders.numbers("revenue", price=True)
    order_of = spots.among("order", titles)
    for o in sorted(set(range(len(titles))) - set(order_of)):
        orders.complain(o, "order", "it has no spot.", "Give it one, or delete the row.")
    labels = spots.names("spot")
    seconds = _seconds(spots, "seconds", 1)
    allowed = _allowed(spots, names)
    conflicts = _conflicts(spots, labels)
    reader.finish()
    return OrderBook(
        breaks=names,
        shortest=shortest,
        longest=longest,
        orders=titles,
        revenue=revenue.tolist(),
        spots=labels,
        seconds=seconds,
        allowed=allowed,
        order_of=order_of,
        conflicts=conflicts,
        inputs=tuple(reader.paths),
        notes=tuple(reader.notes),
    )


def _seconds(table: Table, column: str, least: int, blank: int | None = None) -> list[int]:
    """Lengths, given as numbers or as on a stopwatch: 0:30."""
    if column in table.cells:
        table.cells[column] = [_stopwatch(cell) for cell in table.cells[column]]
    return table.wholes(column, least, LONGEST, blank, SECONDS)


def _stopwatch(cell: object) -> object:
    """A cell such as 1:30 as its seconds. Any other stays as it is."""
    text = as_text(cell)
    if not re.fullmatch(r"[0-9]{1,3}(:[0-5][0-9]){1,2}", text):
        return cell
    parts = [int(part) for part in text.split(":")]
    if isinstance(cell, datetime.time | datetime.timedelta) and len(parts) == 2:
        if parts >= [0, 10]:  # a spreadsheet takes a typed 0:30 for half an hour
            return cell
        parts.append(0)
    seconds = sum(part * 60**k for k, part in enumerate(reversed(parts)))
    return Shown.of(seconds, text, 1, "s")


def _allowed(spots: Table, breaks: list[str]) -> list[list[int]]:
    """The breaks that each spot may go into. An empty cell means all."""
    every = {"all", "any", "all breaks", "any break", "*"} - set(map(key, breaks))
    texts = ["" if key(text) in every else text for text in spots.optional("breaks", breaks)]
    listed = spots.lists("breaks", texts, breaks, "break", SEPARATORS)
    named = [{b for _, b in own} for own in listed]
    return [sorted(own or range(len(breaks))) for own in named]


def _conflicts(spots: Table, labels: list[str]) -> list[list[int]]:
    """Sets of spots, of which a break takes one. A cell names such sets, or else other spots."""
    members = defaultdict[str, list[int]](list)
    position = {key(label): s for s, label in enumerate(labels)}
    cells = [[key(name) for name in text.split("|")] for text in spots.optional("conflicts")]
    whole = {name for own in cells for name in own} | set(position)
    for s, cell in enumerate(cells):
        names = {part for name in cell for part in _split(name, whole, position)}
        for name in sorted(names - NONE - UNKNOWN - {"", "0"}):
            members[name].append(s)
    conflicts = []
    alone = []
    for name, own in members.items():
        if name in position and position[name] not in own:
            conflicts += [sorted([s, position[name]]) for s in own]
        else:
            conflicts.append(own)
            if len(own) == 1:
                alone.append(f"'{name}'")
    if alone:
        what = f"only one spot is in the conflict {listing(alone)}. Is it misspelt?"
        spots.notes.append(f"{spots.place}: {what}")
    return conflicts


def _split(name: str, whole: set[str], spots: dict[str, int]) -> list[str]:
    """A comma separates two names if one of them also stands alone somewhere."""
    parts = [key(part.strip()) for part in re.split("[,;]", name)]
    has_a_known_part = any(part and part in whole for part in parts)
    return parts if has_a_known_part and name not in spots else [name]
