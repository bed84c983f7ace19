"""A table whose header is known: its columns as names or numbers, with every mistake noted."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import Problem, nearest
from ptc_teach.files.formats import Shown
from ptc_teach.files.grid import Unreadable, as_text, filled, key, listing
from ptc_teach.files.lookup import Lookup
from ptc_teach.files.quantities import NONE, Quantities, marks_in
from ptc_teach.files.rows import REMARKS
from ptc_teach.files.text import DITTO, unguarded

LONGEST_NAME = 1000
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
DITTOS = {DITTO, '"', "''", "“", "”", "„", "″", '-"-', '- " -', "-//-", "ditto", "Ditto", "do."}
UNNAMED = "unnamed: "  # and its letter, for a column with no header
_PLACE = re.compile(r"\b(town|city|village|place|location|district|ville|commune|ort|stadt)\b")
_CODE = re.compile(r"\b(id|code|no|nr|number|ref|zip|postcode|year|season|day)\b")


@dataclass
class Table:
    """``cells`` and ``headers`` go by our column names; ``others`` holds the remaining columns.

    A method that meets a bad cell notes it in ``problems`` and goes on, so that the user gets all
    mistakes at once. The bad cell comes back as NaN or as empty text.

    ``units`` holds what a header says beside the name, ``guessed`` the optional columns that have
    no usual header, and ``stored`` the number behind each name that a format made.
    """

    place: str
    row_numbers: list[int]
    header_row: int
    cells: dict[str, Sequence[Any]]
    headers: dict[str, str]
    others: list[tuple[str, Sequence[Any]]]
    delimiter: str = ""
    decimal: str | None = None
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    stored: dict[str, str] = field(default_factory=dict)
    rows_left_out: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def complain(self, position: int | None, column: str, what: str, fix: str) -> None:
        """Note a mistake in one row of a column, or, with no position, in its header."""
        if position is not None and column not in self.cells:
            return  # the missing column has been reported, once
        row = self.header_row if position is None else self.row_numbers[position]
        text = column if position is None else as_text(self.cells[column][position])[:80]
        if position is not None and isinstance(bad := self.cells[column][position], Unreadable):
            what = bad.what
            fix = bad.fix
            text = ""
        header = self.headers.get(column, column)
        self.problems.append(Problem(what, fix, self.place, row, header, text))

    def note(self, column: str, text: str) -> None:
        """Say how a column was read, where that took a judgement."""
        if (note := f"{self.place}, column '{self.headers[column]}': {text}") not in self.notes:
            self.notes.append(note)

    def ignore(self, column: str) -> None:
        """Leave out a column of ours that plays no part. A note will name it."""
        if column in self.cells:
            self.others.append((self.headers.pop(column), self.cells.pop(column)))

    def unread(self) -> list[tuple[str, Sequence[Any]]]:
        """The other columns that hold something, and that nothing has made use of."""
        used = {id(cells) for cells in self.cells.values()}
        return [
            (name, cells) for name, cells in self.others if id(cells) not in used and filled(cells)
        ]

    def column(self, column: str, names: Collection[str] = ()) -> Sequence[Any]:
        """A column's cells, where a ditto mark stands for the cell above, unless it is a name."""
        cells = self.cells[column]
        marks = DITTOS.intersection(cells).difference(names)
        if not marks or cells[0] in marks:
            return cells
        self.note(column, "a ditto mark was read as the cell above it.")
        repeated = list(cells)
        for i, cell in enumerate(cells):
            if cell in marks:
                repeated[i] = repeated[i - 1]
        return repeated

    def texts(self, column: str, names: Collection[str] = ()) -> list[str]:
        """A required column of text, as typed. ``names`` are texts that are no ditto marks."""
        if column not in self.cells:
            return [""] * len(self)
        texts = self._texts(column, names)
        if (
            all(texts)
            and "".join(texts).isprintable()
            and max(map(len, [*texts, ""])) <= LONGEST_NAME
        ):
            return texts
        for i, text in enumerate(texts):
            if not text:
                self.complain(i, column, "the cell is empty.", "Fill it in, or delete the row.")
            elif len(text) > LONGEST_NAME or (not text.isprintable() and CONTROL.search(text)):
                what = f"{text[:40]!r} has control characters or is over {LONGEST_NAME} long."
                self.complain(i, column, what, "Retype it.")
        return texts

    def optional(self, column: str, names: Collection[str] = ()) -> list[str]:
        """A column of text in which cells may be empty."""
        if column not in self.cells:
            return [""] * len(self)
        for i in (i for i, cell in enumerate(self.cells[column]) if isinstance(cell, Unreadable)):
            self.complain(i, column, "", "")
        return self._texts(column, names)

    def _texts(self, column: str, names: Collection[str]) -> list[str]:
        texts = [c.strip() if type(c) is str else self._text(c) for c in self.column(column, names)]
        if self.delimiter:
            return [unguarded(text) if text[:1] == "'" else text for text in texts]
        return texts

    def _text(self, cell: object) -> str:
        if isinstance(cell, Shown):
            self.stored[cell.text] = as_text(float(cell))
        return "" if isinstance(cell, Unreadable) else as_text(cell)

    def names(self, column: str) -> list[str]:
        """A required column of text in which no two rows agree.

        Rows of one name are both kept if another column, such as their town, tells them apart.
        """
        names = self.texts(column, DITTOS)
        if len(set(names)) == len(names):
            return names
        self._tell_apart(column, names)
        first: dict[str, int] = {}
        for i, name in enumerate(names):
            if name and first.setdefault(name, i) != i:
                what = f"'{name}' is a duplicate of row {self.row_numbers[first[name]]}."
                self.complain(i, column, what, "Rename one of them, or delete one.")
        return names

    def _tell_apart(self, column: str, names: list[str]) -> None:
        rows_of: dict[str, list[int]] = {}
        for i, name in enumerate(names):
            rows_of.setdefault(name, []).append(i)
        candidates = self._distinguishing()
        renamed = []
        for name, rows in ((name, rows) for name, rows in rows_of.items() if name and rows[1:]):
            for header, cells in candidates:
                marks = [self._text(cells[i]) for i in rows]
                if len(set(map(key, marks)) - DITTOS) == len(rows):
                    for i, mark in zip(rows, marks, strict=True):
                        names[i] = f"{name} ({mark})" if mark else name
                    renamed += [f"'{names[i]}'" for i in rows]
                    self.cells[f"told apart by {header}"] = cells
                    break
        if renamed:
            by = [f"'{h}'" for h, _ in candidates if f"told apart by {h}" in self.cells]
            self.note(column, f"equal names were told apart by {listing(by)}: {listing(renamed)}.")

    def _distinguishing(self) -> list[tuple[str, Sequence[Any]]]:
        """Unread columns that say which one a row is: places, then other words, then codes."""
        ranked = []
        for header, cells in self.unread():
            wordy = any(re.search(r"[^\W\d]|\d-\d\d-|\d:\d", as_text(c)) for c in cells[:50])
            if key(header) not in REMARKS and not key(header).startswith(UNNAMED):
                rank = 0 if _PLACE.search(key(header)) else 2 if _CODE.search(key(header)) else 1
                ranked += [(rank, header, cells)] if wordy or rank != 1 else []
        return [(header, cells) for _, header, cells in sorted(ranked, key=lambda c: c[0])]

    def among(self, column: str, known: Sequence[str], what: str = "") -> list[int]:
        """A required column that names rows of another table, as their positions there."""
        find = self.finder(column, known, what or column)
        return [find(i, text) if text else -1 for i, text in enumerate(self.texts(column, known))]

    def finder(self, column: str, known: Sequence[str], what: str) -> Callable[[int, str], int]:
        """A function from a row and a name in it to the name's position in ``known``, or -1."""
        lookup = Lookup(known, self.stored)

        def find(row: int, name: str) -> int:
            if len(found := lookup.matches(name)) == 1:
                return found[0]
            if found:
                either = " or ".join(f"'{known[k]}'" for k in found[:4])
                self.complain(row, column, f"'{name.strip()}' could be {either}.", "Type that.")
                return -1
            close = nearest(name, known[:2000], 0.5) if len(self.problems) < 200 else None
            fix = f"Use one of {', '.join(known[:8])}{', …' * (len(known) > 8)}, or add it."
            fix = f"Did you mean '{close}'?" if close else fix if known else "Add it."
            self.complain(row, column, f"there is no {what} '{name.strip()}'.", fix)
            return -1

        return find

    def lists(
        self, column: str, texts: Sequence[str], known: Sequence[str], what: str, separators: str
    ) -> list[list[tuple[str, int]]]:
        """Cells that list rows of another table: each one's position, after its separator.

        A whole name wins over a separator within it. A separator too many is harmless, but for
        a plus, which is more likely a part of a misspelt name.
        """
        lookup = Lookup(known, self.stored)
        find = self.finder(column, known, what)
        found = []
        for i, text in enumerate(texts):
            parts = lookup.parts(text, separators) if text else []
            if not all(name for _, name in parts) and "+" in text:
                parts = [("", text)]
            parts = [(mark, name) for mark, name in parts if name] or [("", text)] * bool(text)
            found.append([(mark, k) for mark, name in parts if (k := find(i, name)) >= 0])
        return found

    def numbers(
        self,
        column: str,
        *,
        required: bool = True,
        share: bool = False,
        counts: bool = False,
        price: bool = False,
        units: Mapping[str, float] | None = None,
        words: Mapping[str, float] | None = None,
    ) -> Floats:
        """A column of numbers that are at least zero, times any scale. Empty cells are NaN.

        ``share`` allows percentages, and ``price`` words such as "Free". ``counts`` says that the
        column counts people or things, which helps to read "1.200". ``units`` gives the size of
        each unit that the column may be in, and ``words`` the number that a word stands for.
        """
        if column not in self.cells:
            return np.full(len(self), np.nan)
        kind = required, share, counts, price
        return Quantities(self, column, *kind, units or {}, words or {}).read()

    def wholes(
        self,
        column: str,
        least: int,
        most: int,
        blank: int | None = None,
        units: Mapping[str, float] | None = None,
    ) -> list[int]:
        """A column of whole numbers within limits. Without ``blank``, no cell may be empty."""
        words = {} if blank is None else dict.fromkeys([*NONE, "any", "all", "every"], math.nan)
        values = self.numbers(column, required=blank is None, counts=True, units=units, words=words)
        for i in np.flatnonzero((values % 1 > 0) | (values < least) | (values > most)).tolist():
            fix = f"Give a whole number from {least} to {most:,}."
            self.complain(i, column, f"it is {values[i]:.15g}.", fix)
            values[i] = least
        return [int(x) for x in np.nan_to_num(values, nan=least if blank is None else blank)]

    @cached_property
    def marks_shown(self) -> set[str]:
        """The decimal marks that the table's numbers prove."""
        return marks_in([*list(self.cells.values())[1:], *(cells for _, cells in self.others)])
