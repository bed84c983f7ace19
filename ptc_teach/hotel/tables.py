"""A hotel market's tables, as an analyst keeps them."""

import datetime
from collections.abc import Sequence

import numpy as np

from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import as_text, filled, key
from ptc_teach.files.reader import Reader, Schema
from ptc_teach.files.table import Table
from ptc_teach.hotel.market import FIRST, Block, Market

MOST = 366
MOST_CELLS = 5_000_000
OWNERS = {"chain": True, "ours": True, "leader": True, "competitor": False, "theirs": False}
HOTELS = Schema(
    "hotels",
    {"hotel": ["name"], "owner": [], "distance": [], "capacity": ["rooms"]},
    natural={
        "hotel": "property",
        "owner": "ownership, owned by, side",
        "distance": "distance to centre, distance to center, distance from centre",
        "capacity": "total rooms, room count, keys",
    },
)
GROUPS = Schema(
    "groups",
    {"group": ["name"], "alpha": ["distance cost"], "beta": ["quality value"]},
    titles=["guest groups", "customer groups"],
    natural={
        "group": "guest group, customer group, segment",
        "alpha": "α, cost of distance",
        "beta": "β, value of quality",
    },
)
DEMAND = Schema(
    "demand",
    {
        "group": [],
        "rooms": ["demand"],
        "day": ["night"],
        "nights": ["length of stay", "number of days"],
        "scenario": [],
    },
    optional=["day", "nights", "scenario"],
    natural={
        "group": GROUPS.natural["group"],
        "rooms": "rooms wanted, room demand, bookings, requests",
        "day": "arrival day, day of arrival, arrival, arrival date, date, check in, day number",
        "nights": "stay, stay length, los, duration, nights stayed, nights per stay",
        "scenario": "demand scenario, case",
    },
)
PRICES = Schema(
    "prices",
    {"hotel": ["competitor"], "price": [], "quality": [], "day": [], "scenario": []},
    optional=["quality", "day", "scenario"],
    titles=["competitor prices"],
    natural={
        "hotel": "property, competitor hotel",
        "price": "rate, room rate, room price, nightly rate",
        "quality": "quality level, room quality, quality step, quality class, level, tier, grade",
        "day": "night, date, day number, stay date",
        "scenario": "price scenario, case",
    },
)
SCENARIOS = Schema(
    "scenarios",
    {"scenario": ["name"], "probability": ["chance"]},
    natural={"probability": "prob, likelihood"},
)
SETTINGS = Schema(
    "settings",
    {"qualities": [], "discount_factor": []},
    optional=["qualities", "discount_factor"],
    natural={
        "qualities": "quality levels, room qualities, chain qualities, leader qualities",
        "discount_factor": "discounting factor, stage 2 weight, weight of stage 2",
    },
    settings=True,
)
Place = tuple[int | slice, ...]
EVERY = slice(None)


def from_tables(reader: Reader) -> Market:
    hotels, groups, demand, prices = reader.filled(HOTELS, GROUPS, DEMAND, PRICES)
    names = hotels.names("hotel")
    own = _owners(hotels)
    distance = hotels.numbers("distance")
    capacity = hotels.numbers("capacity", counts=True)
    rivals = [name for name, ours in zip(names, own, strict=True) if not ours]
    group_names = groups.names("group")
    alpha = groups.numbers("alpha")
    beta = groups.numbers("beta")
    blocks, chances = _scenarios(reader.table(SCENARIOS, required=False))

    first_date = _number_the_dates(demand, prices)
    arrivals = demand.wholes("day", 1, MOST, blank=0)
    stays = demand.wholes("nights", 1, MOST, blank=1)
    nights = prices.wholes("day", 1, MOST, blank=0)
    steps = prices.wholes("quality", 1, MOST, blank=1)
    days = max(*arrivals, *nights, *stays)
    cells_a_day = max(len(groups) * max(stays), len(rivals) * max(steps))
    if len(blocks) * days * cells_a_day > MOST_CELLS:
        raise InputError(f"{reader.source} is too large. Use fewer days, groups or scenarios.")

    wanted = np.zeros((len(blocks), days, len(groups), max(stays)))
    rows = zip(arrivals, demand.among("group", group_names), stays, strict=True)
    places: list[Place] = [(_day(day), group, length - 1) for day, group, length in rows]
    _fill(wanted, demand, "rooms", blocks, places)

    asked = np.full((len(blocks), len(rivals), max(steps), days), np.inf)
    rows = zip(prices.among("hotel", rivals, "competitor"), steps, nights, strict=True)
    places = [(rival, quality - 1, _day(day)) for rival, quality, day in rows]
    _fill(asked, prices, "price", blocks, places)

    qualities, discount = _settings(reader.table(SETTINGS, required=False), max(steps))
    if not reader.problems:  # a row with a mistake would leave a gap too
        has_a_full_list = np.isfinite(asked[0]).all(axis=2).any(axis=1)
        for rival in np.flatnonzero(~has_a_full_list).tolist():
            row = names.index(rivals[rival])
            fix = "Give it a row in 'prices' with no day, or one for each day."
            hotels.complain(row, "hotel", "it lacks a price on some day.", fix)
    reader.finish()

    order = np.argsort(~np.array(own), kind="stable")  # the chain's hotels first
    made = [Block(*parts) for parts in zip(blocks, chances, wanted, asked, strict=True)]
    return Market(
        hotels=[names[i] for i in order],
        distance=distance[order],
        capacity=capacity[order],
        chain=sum(own),
        qualities=qualities,
        groups=group_names,
        alpha=alpha,
        beta=beta,
        first=made[0],
        scenarios=tuple(made[1:]),
        discount_factor=discount,
        inputs=tuple(reader.paths),
        notes=tuple(reader.notes),
        first_date=first_date,
    )


def _owners(hotels: Table) -> list[bool]:
    """By hotel: whether it is the chain's."""
    words = [key(text) for text in hotels.texts("owner")]
    for k, word in enumerate(words):
        if word and word not in OWNERS:
            hotels.complain(k, "owner", f"'{word}' is no owner.", "Type 'chain' or 'competitor'.")
    own = [OWNERS.get(word, False) for word in words]
    if len(set(own)) < 2 and set(words) <= set(OWNERS):
        fix = "Add a 'chain' and a 'competitor'."
        hotels.complain(None, "owner", "one side has no hotel.", fix)
    return own


def _scenarios(table: Table | None) -> tuple[list[str], list[float]]:
    """The blocks' names and probabilities, with stage 1 first."""
    if table is None:
        return [FIRST], [1.0]
    chances = table.numbers("probability", share=True)
    if abs(chances.sum() - 1) > 1e-6:
        table.complain(None, "probability", f"they add up to {chances.sum():g}.", "Make that 1.")
    return [FIRST, *table.names("scenario")], [1.0, *chances.tolist()]


def _settings(table: Table | None, their_qualities: int) -> tuple[int, float]:
    """The chain's number of qualities, and the discount factor."""
    if not table:
        return their_qualities, 1.0
    qualities = table.wholes("qualities", 1, MOST, blank=their_qualities)[0]
    discount = table.numbers("discount_factor", required=False, share=True)[0]
    return qualities, float(np.nan_to_num(discount, nan=1))


def _number_the_dates(*tables: Table) -> datetime.date | None:
    """If the days are dates, count them from the earliest, and return that."""
    dated = [table for table in tables if "day" in table.cells]
    texts = {as_text(cell) for table in dated for cell in table.cells["day"]} - {""}
    try:
        dates = {text: datetime.datetime.strptime(text, "%Y-%m-%d").date() for text in texts}
    except ValueError:
        return None
    if not dates:
        return None
    first = min(dates.values())
    days = {text: (date - first).days + 1 for text, date in dates.items()}
    for table in dated:
        if filled(table.cells["day"]):
            table.cells["day"] = [days.get(as_text(cell), "") for cell in table.cells["day"]]
            table.note("day", f"{first} is day 1.")
    return first


def _day(number: int) -> int | slice:
    """A day's place in an array. A blank cell, which is read as 0, means every day."""
    return number - 1 if number else EVERY


def _fill(
    array: Floats, table: Table, column: str, blocks: list[str], places: Sequence[Place]
) -> None:
    """A row with no scenario holds in all of them, and one with no day on all days. A row that
    names the scenario, and after that the day, goes first.
    """
    values = table.numbers(column, counts=column == "rooms", price=column == "price")
    find = table.finder("scenario", blocks, "scenario")
    texts = table.optional("scenario", blocks)
    block_of = [find(row, text) if text else 0 for row, text in enumerate(texts)]

    def how_specific(row: int) -> tuple[bool, bool]:
        return block_of[row] > 0, EVERY not in places[row]

    seen: dict[str, int] = {}
    for row in sorted(range(len(table)), key=how_specific):  # later rows overwrite earlier ones
        if block_of[row] < 0 or -1 in places[row]:  # an unknown name, which has been reported
            continue
        place = (block_of[row] or EVERY, *places[row])
        earlier = seen.setdefault(repr(place), row)  # before Python 3.12, a slice is no key
        if earlier != row:
            what = f"row {table.row_numbers[earlier]} gives this figure already."
            table.complain(row, column, what, "Delete one of the two, or join them.")
        array[place] = values[row]
