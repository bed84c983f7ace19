"""Rows of a text file that have a cell too many, such as one with 1,200 and no quotes."""

import re
import statistics
from collections.abc import Sequence

from ptc_teach.common.errors import Problem
from ptc_teach.files.grid import Grid, filled, key
from ptc_teach.files.header import Header
from ptc_teach.files.rows import REMARKS

Row = Sequence[str]


def split_wrongly(grid: Grid, header: Header) -> dict[int, Problem]:
    """A problem for each such row. A delimiter too many at the end is harmless by itself."""
    if not grid.delimiter:
        return {}
    rows = grid.rows
    width = len(header.texts)
    heads = [key(text) for text in header.texts]
    sample = [rows[i] for i in header.body[:500]]
    named = width  # the columns before those at the end that hold only remarks or other words
    while named and (heads[named - 1] in {"", *REMARKS} or _holds_words(sample, named - 1)):
        named -= 1
    if max(map(len, rows)) <= named:
        return {}
    usual = max(width, min((len(rows[i]) for i in header.body), default=0))

    def suspect(row: Row) -> bool:
        in_remarks = named < min(width, len(row)) and row[named][:1].isdigit()
        return grid.delimiter == "," and (len(row) > usual or in_remarks)

    sound = [row for row in sample if not suspect(row)]
    typical = _typical_digits(sound, min(width, 500))
    if not sound and named < width and heads[named]:  # no remark is a number in every row
        typical[named - 1] = 9
    found = {}
    for i in header.body:
        row = rows[i]
        if len(row) > width and filled(row[width:]):
            what = f"has {len(row)} cells, but the header has {width}."
        elif suspect(row) and (j := _cut(row, typical, len(row) > usual, named)):
            what = f"has a cell too many if '{row[j - 1]},{row[j]}' is one number."
        else:
            continue
        text = grid.delimiter.join(row)[:80]
        fix = f"Put quotes around any name or number that contains {grid.delimiter!r}."
        if not filled(row[width:]):
            fix += " If there is none, delete what is too much."
        found[i] = Problem(f"'{text}' {what}", fix, grid.place, i + grid.first_row, text=text)
    return found


def _typical_digits(rows: list[Row], width: int) -> dict[int, float]:
    """For each column that has numbers, the median length of their whole parts."""
    typical = {}
    for j in range(width):
        lengths = [_digits(row, j) for row in rows]
        if any(lengths):
            typical[j] = statistics.median(filter(None, lengths))
    return typical


def _cut(row: Row, typical: dict[int, float], longer: bool, named: int) -> int | None:
    """The position of what looks like the second half of a number that a comma has cut.

    ``typical`` is the number of digits in each column where the sound rows have numbers, and
    the columns after the first ``named`` hold remarks.
    """
    last = max(j for j, cell in enumerate(row) if cell)
    # A cut pushes the last number into a column where the other rows have none.
    pushed = longer and last not in typical and _digits(row, last) > 0
    for j in range(last, 0, -1):
        whole = row[j - 1].lstrip("€£$")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}(\.\d+)?", f"{whole},{row[j]}"):
            if pushed or typical.get(j - 1, 0) > len(whole) + 1:
                return j
        elif pushed and last >= named and re.fullmatch(r"\d+,\d\d?", f"{whole},{row[j]}"):
            return j
    return None


def _holds_words(rows: list[Row], j: int) -> bool:
    starts = [row[j][0] for row in rows if j < len(row) and row[j]]
    return 0 < len(starts) <= 2 * sum(map(str.isalpha, starts))


def _digits(row: Row, j: int) -> int:
    """The length of the whole part of a cell's number, or 0 if it has none."""
    number = re.fullmatch(r"[€£$]?([\d,]+)(\.\d+)?", row[j]) if j < len(row) else None
    return len(number[1].replace(",", "")) if number else 0
