"""Columns that are added up or compared, such as lengths, and so must be in one unit."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import knapsack
from ptc_teach.common.arrays import Floats
from ptc_teach.files.grid import as_text, key
from ptc_teach.files.table import Table


class Unit(NamedTuple):
    name: str
    size: float
    spellings: str


# The first of each kind is the one to fall back on.
LENGTHS = (
    Unit("mm", 1, "mm millimetre millimetres millimeter millimeters"),
    Unit("cm", 10, "cm centimetre centimetres centimeter centimeters"),
    Unit("dm", 100, "dm"),
    Unit("m", 1000, "m metre metres meter meters"),
    Unit("in", 25.4, 'in inch inches " ”'),
    Unit("ft", 304.8, "ft foot feet"),
    Unit("yd", 914.4, "yd yard yards"),
)
TIMES = (Unit("min", 1, "min mins minute minutes"), Unit("h", 60, "h hr hrs hour hours"))
Place = tuple[Table, str]  # a table and one of its columns
_WORD = re.compile(r'[^\W\d_]+|["”]')
_FRACTION = re.compile(r"(?:([0-9]{1,6})[ -])?([0-9]{1,2})/(2|4|8|16|32|64)(\D*)")


def in_one_unit(
    places: Sequence[Place], kind: Sequence[Unit], optional: Collection[str] = ()
) -> tuple[list[Floats], str]:
    """Each column's numbers in the smallest unit that a header or a cell names, and that unit."""
    by_spelling = {word: unit for unit in kind for word in unit.spellings.split()}
    present = [(table, column) for table, column in places if column in table.cells]
    named = set()
    bare = []  # the columns with a number that has no unit
    for table, column in present:
        table.cells[column] = [_without_fraction(cell) for cell in table.cells[column]]
        texts = {as_text(cell) for cell in table.cells[column]}
        in_cells = {_unit_in(text, by_spelling) for text in texts if re.search("[1-9]", text)}
        in_header = _unit_in(table.headers[column], by_spelling)
        named |= {unit for unit in (in_header, *in_cells) if unit}
        if in_header:
            table.units[column] = in_header.name
        elif None in in_cells:
            bare.append((table, column))

    scales = {}
    common = _common(named, kind) if named else None
    if common:
        scales = {word: round(unit.size / common.size, 9) for word, unit in by_spelling.items()}
        _report_bare(bare, named)
    columns = []
    for table, column in places:
        values = table.numbers(column, required=column not in optional, units=scales)
        columns.append(values.round(9) if len(named) > 1 else values)  # 1.1 m is 1100 mm exactly
    return columns, common.name if common else ""


def _without_fraction(cell: object) -> object:
    """A carpenter's 23 1/2 as 23.5. The digits that follow settle which mark is the decimal one."""
    match = _FRACTION.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if not match:
        return cell
    number = int(match[1] or 0) + int(match[2]) / int(match[3])
    return f"{number:.6f}{match[4]}" if match[4] else number


def _unit_in(text: str, by_spelling: Mapping[str, Unit]) -> Unit | None:
    """The last unit that a text names. "in" is one only at the end: not in "length in stock"."""
    words = _WORD.findall(key(text))
    units = [word for word in words[:-1] if word != "in"] + words[-1:]
    return next((by_spelling[word] for word in reversed(units) if word in by_spelling), None)


def _common(named: Collection[Unit], kind: Sequence[Unit]) -> Unit:
    """The smallest of them, unless another would then have no end of digits, as a metre in feet."""
    smallest = min(named, key=lambda unit: unit.size)
    ratios = [unit.size / smallest.size for unit in named]
    is_exact = all(math.isclose(ratio, round(ratio, 3), rel_tol=1e-12) for ratio in ratios)
    return smallest if is_exact else kind[0]


def _report_bare(bare: Sequence[Place], named: Collection[Unit]) -> None:
    """A number with no unit is in the one unit that is named. If there are several, ask."""
    names = sorted(unit.name for unit in named)
    for table, column in bare:
        if len(names) == 1:
            table.note(column, f"numbers with no unit were read as {names[0]}, like the others.")
        else:
            what = f"it has numbers with no unit, and others are in {' and '.join(names)}."
            fix = f"Put the unit in the header, as in '{table.headers[column]} ({names[0]})'."
            table.complain(None, column, what, fix)


def check_digits(place: Place, rows: Sequence[int], weights: Floats, capacity: float) -> None:
    """Name the rows whose weights have too many digits for a knapsack of this capacity."""
    if not weights.any():
        return
    step = knapsack.shared_step(weights)
    if step and capacity / step <= knapsack.MOST_STEPS:
        return
    table, column = place
    coarse = 10.0 ** math.ceil(math.log10(capacity / knapsack.MOST_STEPS))
    steps = weights / coarse
    for position in np.flatnonzero(np.abs(steps - steps.round()) > 1e-9).tolist():
        what = f"{weights[position]:.15g} has too many digits for a total of {capacity:,.15g}."
        table.complain(rows[position], column, what, f"Round it up to a multiple of {coarse:g}.")
