"""A CSV file as a grid, whichever delimiter it uses."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from ptc_teach.common.errors import InputError, Problem
from ptc_teach.files.encoding import decode
from ptc_teach.files.grid import HEADER_WITHIN, MOST_ROWS, Grid, check_size, key

DELIMITERS = ",;\t|"
DITTO = "〃"
# A spreadsheet runs a CSV cell that starts like this as a formula, unless an apostrophe leads it.
FORMULA = re.compile(r"'*[=+\-@]")
_QUOTE_IT = 'Put the whole cell in quotes and double the quotes inside it: "The ""Old"" Inn".'
Rows = list[list[str]]


def guarded(text: str) -> str:
    """Text that no spreadsheet will run. ``unguarded`` undoes it.

    >>> guarded("=1+1"), unguarded(guarded("'=1+1")), guarded("'t Zand")
    ("'=1+1", "'=1+1", "'t Zand")
    """
    return "'" + text if FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def unfenced(text: str) -> str:
    """Text without the ``` lines that come with it when it is copied from a web page."""
    if not (text.startswith("```") and text.rstrip().endswith("```")):
        return text
    return re.sub(r"^```\w*", "", text.rstrip().removesuffix("```"))


def read_csv(path: Path, headers: Collection[str], encoding: str | None) -> Grid:
    """``headers`` are the keys of the expected column names: they show which delimiter is meant."""
    place = path.name
    check_size(place, size=path.stat().st_size)
    text, note = decode(path.read_bytes(), place, encoding)
    text = unfenced(text.rstrip("\x1a"))
    first_row = 1
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(\r\n|\n|\r)', text, re.IGNORECASE):
        delimiter = declared[1]
        text = text[declared.end() :]
        first_row = 2
    else:
        delimiter = max(DELIMITERS, key=lambda mark: _fit(text[:65536], mark, headers))
    if text.count("\n") > MOST_ROWS:  # empty rows do not count
        check_size(place, sum(1 for _ in re.finditer(r"(?m)^[^\w\n]*\w", text)))
    check_size(place, cells=text.count(delimiter))
    rows, complete = _rows(text, delimiter)
    if '"' in text:
        rows, complete = _with_ditto_marks(text, delimiter, rows, complete)
    if not complete:
        what = (
            "a quotation mark opens a cell here and does not close it, or the cell is far too long."
        )
        raise InputError(Problem(what, _QUOTE_IT, place, first_row + len(rows)))
    if '"' in text and (lost := _swallowed(rows, delimiter)):
        row, line = lost
        what = f"a quotation mark opens a cell here that takes in the next row, '{line[:60]}'."
        raise InputError(Problem(what, _QUOTE_IT, place, first_row + row))
    return Grid(place, rows, delimiter, first_row, note)


def _rows(text: str, delimiter: str) -> tuple[Rows, bool]:
    """The rows up to the first that cannot be read, and whether those are all."""
    rows, complete = _strict_rows(text, delimiter)
    if complete:
        return rows, True
    # Spaces after a closing quote do no harm, but the strict reader stops at them.
    edge = f"{re.escape(delimiter)}\\r\\n"
    unpadded = re.sub(f'(?<=[^"{edge}]") +(?=[{edge}]|$)', "", text)
    return _strict_rows(unpadded, delimiter)


def _strict_rows(text: str, delimiter: str) -> tuple[Rows, bool]:
    rows: Rows = []
    try:
        rows.extend(_reader(text, delimiter, strict=True))
    except csv.Error:
        return rows, False
    return rows, True


def _with_ditto_marks(text: str, delimiter: str, rows: Rows, complete: bool) -> tuple[Rows, bool]:
    """A quotation mark alone in a cell is a ditto mark, if the file is more regular that way."""
    edge = f"{re.escape(delimiter)}\\r\\n"
    marked, count = re.subn(f'(?<![^{edge}]) *" *(?![^{edge}])', DITTO, text)
    if not count:
        return rows, complete
    others, others_complete = _rows(marked, delimiter)
    widths = Counter(len(row) for row in others if len(row) > 1)
    usual = max(widths, key=lambda width: widths[width], default=None)

    def regular(candidates: Rows) -> int:
        return sum(len(row) == usual for row in candidates)

    # A mark that really opens or closes a cell leaves its partner behind, inside another cell.
    quotes = sum(cell.count('"') for row in rows for cell in row)
    orphans = complete and sum(cell.count('"') for row in others for cell in row) > quotes
    better = not complete or (regular(others) > regular(rows) and not orphans)
    return (others, True) if others_complete and better else (rows, complete)


def _swallowed(rows: Rows, delimiter: str) -> tuple[int, str] | None:
    """A row with a cell of several lines, one of which has numbers just where the rows have."""

    def numeric_cells(cells: list[str]) -> set[int]:
        return {j for j, cell in enumerate(cells) if re.fullmatch(r"[\d.,]+", cell.strip())}

    for i, row in enumerate(rows):
        text = "".join(row)
        if delimiter in text and ("\n" in text or "\r" in text):
            first_line, *lines = delimiter.join(row).splitlines()
            first = first_line.split(delimiter)
            numeric = numeric_cells(first)
            for line in lines:
                own = line.split(delimiter)
                if numeric and len(own) == len(first) > 1 and numeric <= numeric_cells(own):
                    return i, line
    return None


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(sample: str, delimiter: str, headers: Collection[str]) -> tuple[int, int]:
    """With this delimiter: the most known headers in a row, and the most rows of one width."""
    try:
        rows = list(itertools.islice(_reader(sample, delimiter), HEADER_WITHIN))
    except csv.Error:
        return 0, 0
    known = max((sum(key(cell) in headers for cell in row) for row in rows), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return known, max(widths.values(), default=0)
