"""A sheet as plain rows of cells, whatever it was stored in, and the limits on its size."""

import datetime
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.errors import InputError, Problem
from ptc_teach.files.formats import Shown

MOST_ROWS = 1_000_000
MOST_CELLS = 30_000_000
MOST_BYTES = 500_000_000
SHEET_COLUMNS = 16_384  # all that a sheet of Excel has
HEADER_WITHIN = 100
MOST_NAMED = 25
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


@dataclass(frozen=True)
class Unreadable:
    """A cell that shows something but holds no value: a failed or uncalculated formula."""

    what: str
    fix: str

    @staticmethod
    def formula() -> "Unreadable":
        return Unreadable(
            "this formula has no stored value.",
            "Open the workbook in Excel or LibreOffice, recalculate and save it.",
        )

    @staticmethod
    def error(text: str) -> "Unreadable":
        return Unreadable(f"this cell shows the error {text}.", "Mend its formula or type a value.")

    @staticmethod
    def coded(code: int) -> "Unreadable":
        """An error by its number in Excel's binary formats."""
        return Unreadable.error(ERRORS.get(code, "#N/A"))


class Area(NamedTuple):
    """A merged cell, by its first and last row and column."""

    top: int
    left: int
    bottom: int
    right: int

    def cells(self, height: int, width: int) -> Iterator[tuple[int, int]]:
        """Those that lie within a grid of this size."""
        for i in range(self.top, min(self.bottom + 1, height)):
            yield from ((i, j) for j in range(self.left, min(self.right + 1, width)))

    def size(self, height: int, width: int) -> int:
        tall = min(self.bottom + 1, height) - self.top
        wide = min(self.right + 1, width) - self.left
        return max(tall, 0) * max(wide, 0)


@dataclass(frozen=True)
class Grid:
    """Rows of cells. An empty cell is ``""``; others are text, numbers, dates or ``Unreadable``.

    ``place`` names it in messages, and ``first_row`` is the number by which the user knows
    ``rows[0]``. ``delimiter`` is empty unless it came from a text file. A ``merged`` value stands
    in each of its cells.
    """

    place: str
    rows: Sequence[Sequence[Any]]
    delimiter: str = ""
    first_row: int = 1
    note: str = ""
    merged: Sequence[Area] = ()
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()

    def remarking(self, *notes: str) -> "Grid":
        return replace(self, note=" ".join([self.note, *notes]).strip())

    @staticmethod
    def of(place: str, frame: pd.DataFrame) -> "Grid":
        """A DataFrame's rows are numbered as in the file that it would save to: the header is 1."""
        check_size(place, len(frame), frame.size)
        levels = frame.columns.nlevels
        labels = _labels(frame)
        corner = [label.name or "" for label in labels]
        header = []
        for level in range(levels):
            names = frame.columns.get_level_values(level)
            header.append(corner + ["" if pd.isna(name) is True else name for name in names])
        cells = np.column_stack([*(x.to_numpy(object) for x in labels), frame.to_numpy(object)])
        cells[pd.isna(cells)] = ""
        for j, kind in enumerate(frame.dtypes, len(labels)):
            if kind == np.dtype("O"):
                _write_out_lists(cells[:, j])
        return Grid(place, [*header, *cells.tolist()], first_row=2 - levels)


def _labels(frame: pd.DataFrame) -> list["pd.Index[Any]"]:
    """The levels of the index that say something: no mere row numbers, and no copy of a column."""
    labels = []
    for k in range(frame.index.nlevels):
        level = frame.index.get_level_values(k)
        row_numbers = level.name is None and level.dtype.kind in "iu"
        copied = level.name is not None and level.name in frame.columns
        if not (row_numbers or copied):
            labels.append(level)
    return labels


def _write_out_lists(column: Any) -> None:
    """Cells are put into sets, so one that cannot be, such as a list, becomes its text."""
    for i, cell in enumerate(column):
        if not isinstance(cell, Hashable):
            column[i] = str(cell)


def key(name: object) -> str:
    """A name without what people vary freely: letter case, spaces, underscores and hyphens.

    >>> key("  Max_Price ") == key("max price")
    True
    """
    text = unicodedata.normalize("NFKC", as_text(name)).casefold()
    return re.sub(r"[\s_\-\u200b\ufeff]+", " ", text).strip() or text


def as_text(cell: object) -> str:
    """A cell as the user sees it, less the spaces around it. Times and dates have one form.

    >>> as_text(0.1 + 0.2), as_text(datetime.time(20, 15)), as_text(datetime.datetime(2027, 3, 1))
    ('0.3', '20:15', '2027-03-01')
    """
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, float):  # a spreadsheet shows 15 digits
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and not cell.tzinfo:
        rounded = cell + datetime.timedelta(milliseconds=500)  # a sum of times may fall just short
        clock = as_text(rounded.time().replace(microsecond=0))
        return f"{rounded.date()} {clock}".removesuffix(" 00:00")
    if isinstance(cell, datetime.time) and not cell.tzinfo:
        return as_text(datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(round(cell.total_seconds())), 60)
        sign = "-" if cell.days < 0 else ""
        clock = f"{sign}{minutes // 60:02}:{minutes % 60:02}"
        return f"{clock}:{seconds:02}" if seconds else clock
    return str(cell).strip()


def time_or_duration(span: datetime.timedelta) -> datetime.time | datetime.timedelta:
    """A time of day, or a duration if it is a day or more."""
    span = datetime.timedelta(seconds=round(span.total_seconds()))
    return span if span.days else (datetime.datetime.min + span).time()


def filled(row: Iterable[Any]) -> bool:
    for cell in row:  # noqa: SIM110 - twice as quick as any(), and it runs on every row
        if not isinstance(cell, str) or cell.strip():
            return True
    return False


def column_letters(column: int) -> str:
    """XlsxWriter has this too, but takes longer to import than most tables take to read.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def listing(items: Sequence[str]) -> str:
    """Items for a note, which must not flood the screen."""
    named = ", ".join(items[:MOST_NAMED])
    more = len(items) - MOST_NAMED
    return f"{named} and {more:,} more" if more > 0 else named


def check_size(place: str, rows: int = 0, cells: int = 0, size: int = 0) -> None:
    """Refuse input past the limits, before it fills the memory."""
    if rows > MOST_ROWS + HEADER_WITHIN:
        what = f"it has more than the limit of {MOST_ROWS:,} rows."
    elif cells > MOST_CELLS:
        what = f"its filled cells span more than the limit of {MOST_CELLS:,} cells."
    elif size > MOST_BYTES:
        what = f"unpacked, it is larger than the limit of {MOST_BYTES // 10**6} MB."
    else:
        return
    raise InputError(Problem(what, "Remove what is not needed, or split it.", place))
