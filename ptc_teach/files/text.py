"""A CSV file as a grid, whichever delimiter it uses."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from ptc_teach.errors import InputError, Problem
from ptc_teach.files.encoding import decode
from ptc_teach.files.grid import HEADER_WITHIN, MOST_ROWS, Grid, check_size, key

DELIMITERS = ",;\t|"
# A spreadsheet runs a CSV cell that starts like this as a formula, unless an apostrophe leads it.
FORMULA = re.compile(r"'*[=+\-@]")


def guarded(text: str) -> str:
    """Text that no spreadsheet will run. ``unguarded`` undoes it.

    >>> guarded("=1+1"), unguarded(guarded("'=1+1")), guarded("'t Zand")
    ("'=1+1", "'=1+1", "'t Zand")
    """
    return "'" + text if FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def read_csv(path: Path, headers: Collection[str], encoding: str | None) -> Grid:
    """``headers`` are the keys of the expected column names: they show which delimiter is meant."""
    place = path.name
    check_size(place, size=path.stat().st_size)
    text, note = decode(path.read_bytes(), place, encoding)
    text, first_row = text.rstrip("\x1a"), 1
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(\r\n|\n|\r)', text, re.IGNORECASE):
        delimiter, text, first_row = declared[1], text[declared.end() :], 2
    else:
        delimiter = max(DELIMITERS, key=lambda mark: _fit(text[:65536], mark, headers))
    if text.count("\n") > MOST_ROWS:
        check_size(place, sum(1 for _ in re.finditer(r"(?m)^[^\w\n]*\w", text)))
    check_size(place, cells=text.count(delimiter))
    rows: list[list[str]] = []
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    padding = f'(?<=[^"{re.escape(delimiter)}\\r\\n]") +(?=[{re.escape(delimiter)}\\r\\n]|$)'
    for attempt in range(2):
        rows.clear()
        try:
            rows.extend(_reader(re.sub(padding, "", text) if attempt else text, delimiter, True))
            return Grid(place, rows, delimiter, first_row, note)
        except csv.Error:
            continue
    what = "a quotation mark opens a cell here and does not close it, or the cell is far too long."
    fix = 'Put the whole cell in quotes and double the quotes inside it: "The ""Old"" Inn".'
    raise InputError(Problem(what, fix, place, first_row + len(rows)))


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(sample: str, delimiter: str, headers: Collection[str]) -> tuple[int, int]:
    try:
        rows = list(itertools.islice(_reader(sample, delimiter), HEADER_WITHIN))
    except csv.Error:
        return 0, 0
    known = max((sum(key(cell) in headers for cell in row) for row in rows), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return known, max(widths.values(), default=0)
