"""A sheet as plain rows of cells, whatever it was stored in, and the limits on its size."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ptc_teach.errors import InputError, Problem

MOST_ROWS = 1_000_000
MOST_CELLS = 30_000_000
MOST_BYTES = 500_000_000
HEADER_WITHIN = 100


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


@dataclass(frozen=True)
class Grid:
    """Rows of cells. An empty cell is ``""``; others are text, numbers, dates or ``Unreadable``.

    ``place`` names it in messages, and ``first_row`` is the number by which the user knows
    ``rows[0]``. ``delimiter`` is empty unless it came from a text file.
    """

    place: str
    rows: Sequence[Sequence[Any]]
    delimiter: str = ""
    first_row: int = 1
    note: str = ""

    @staticmethod
    def of(place: str, frame: pd.DataFrame) -> "Grid":
        """A DataFrame's rows are numbered as in the file that it would save to: the header is 1."""
        check_size(place, len(frame), frame.size)
        if frame.index.name is not None and frame.index.name not in frame.columns:
            frame = frame.reset_index()
        cells = frame.astype(object).where(frame.notna(), "")
        return Grid(place, [list(frame.columns), *cells.to_numpy().tolist()])


def key(name: object) -> str:
    """A name without what people vary freely: letter case, spaces, underscores and hyphens.

    >>> key("  Max_Price ") == key("max price")
    True
    """
    text = unicodedata.normalize("NFKC", as_text(name)).casefold()
    return re.sub(r"[\s_\-\u200b\ufeff]+", " ", text).strip() or text


def as_text(cell: object) -> str:
    """A cell as the user typed it, less the spaces around it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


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
