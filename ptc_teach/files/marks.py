"""What the texts in a column can be as numbers, and which decimal mark they prove."""

import re
from collections.abc import Sequence
from typing import Any

from ptc_teach.files.grid import key
from ptc_teach.files.numbers import Reading, marks_shown, reading

SAMPLE = 5000  # the rows of another column that are looked at for a decimal mark
FREE = re.compile(
    r"free( (entry|entrance|admission|of charge))?|(entry|entrance|admission) free|no (charge|fee)"
    r"|complimentary|foc|gr[aá]tis|gratuite?|gratuit[oa]|(eintritt )?frei|kostenlos|zdarma|nil|zero"
    r"|[€£$] ?[-–]?|[-–]? ?[€£$]"  # how the accounting format shows 0
)
_PLAIN = re.compile(r"[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")  # 1.200 has two readings


def readings_of(cells: Sequence[Any]) -> dict[str, Reading]:
    """Each different text among the cells, and its readings. The common forms are read quickly."""
    readings = {}
    for cell in set(cells):
        if not isinstance(cell, str):
            continue
        if cell.isascii() and cell.isdigit():
            readings[cell] = Reading(float(cell), float(cell))
        elif _PLAIN.fullmatch(cell):
            readings[cell] = Reading(float(cell), None)
        else:
            readings[cell] = reading(cell)
    return readings


def marks_in(columns: Sequence[Sequence[Any]]) -> set[str]:
    """The decimal marks that the columns of numbers among these prove.

    >>> marks_in([["12,5", "Free"], ["1.5", "Room 2"]])
    {','}
    """
    marks: set[str] = set()
    for cells in columns:
        readings = readings_of(cells[:SAMPLE])
        filled_in = sum(1 for text in readings if text.strip())
        free = sum(1 for text in readings if text[:1].isalpha() and FREE.fullmatch(key(text)))
        numbers = [own for own in readings.values() if own.is_number]
        if len(numbers) + free >= filled_in:
            marks |= marks_shown(numbers)
    return marks
