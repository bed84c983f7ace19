"""A table whose header is known: its columns as names or numbers, with every mistake noted."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import Problem, nearest
from ptc_teach.files.cells import DITTOS, Cells
from ptc_teach.files.formats import Shown
from ptc_teach.files.grid import Unreadable, as_text, key, listing
from ptc_teach.files.lookup import Lookup
from ptc_teach.files.quantities import NONE, Quantities
from ptc_teach.files.rows import REMARKS
from ptc_teach.files.text import unguarded

LONGEST_NAME = 1000
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
UNNAMED = "unnamed: "  # and its letter, for a column with no header
_PLACE = re.compile(r"\b(town|city|village|place|location|district|ville|commune|ort|stadt)\b")
_CODE = re.compile(r"\b(id|code|no|nr|number|ref|zip|postcode|year|season|day)\b")
_WORD_DATE_OR_TIME = re.compile(r"[^\W\d]|\d-\d\d-|\d:\d")
MOST_SUGGESTIONS = 200  # looking for a similar name is slow


class Table(Cells):
    """What a model's ``load`` asks for its columns: as texts, names, references or numbers.

    A method that meets a bad cell notes it in ``problems`` and goes on, so that the user gets all
    mistakes at once. The bad cell comes back as NaN or as empty text.
    """

    def texts(self, column: str, names: Collection[str] = ()) -> list[str]:
        """A required column of text, as typed. ``names`` are texts that are no ditto marks."""
        if column not in self.cells:
            return [""] * len(self)
        texts = self._texts(column, names)
        longest = max(map(len, texts), default=0)
        if all(texts) and "".join(texts).isprintable() and longest <= LONGEST_NAME:
            return texts  # the usual case, checked at one go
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
        for i, cell in enumerate(self.cells[column]):
            if isinstance(cell, Unreadable):
                self.complain(i, column, cell.what, cell.fix)
        return self._texts(column, names)

    def require_rows(self, fix: str) -> None:
        """Report an empty table, unless a mistake in it explains why no row was read."""
        explained = any(problem.file == self.place for problem in self.problems)
        if not len(self) and not explained:
            self.problems.append(Problem("it has no rows.", fix, self.place))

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
        for name, rows in rows_of.items():
            if not name or len(rows) == 1:
                continue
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
        places = []
        words = []
        codes = []
        for header, cells in self.unread():
            name = key(header)
            if name in REMARKS or name.startswith(UNNAMED):
                continue
            if _PLACE.search(name):
                places.append((header, cells))
            elif _CODE.search(name):
                codes.append((header, cells))
            elif any(_WORD_DATE_OR_TIME.search(as_text(cell)) for cell in cells[:50]):
                words.append((header, cells))
        return places + words + codes

    def among(self, column: str, known: Sequence[str], what: str = "") -> list[int]:
        """A required column that names rows of another table, as their positions there."""
        find = self.finder(column, known, what or column)
        return [find(i, text) if text else -1 for i, text in enumerate(self.texts(column, known))]

    def finder(self, column: str, known: Sequence[str], what: str) -> Callable[[int, str], int]:
        """A function from a row and a name in it to the name's position in ``known``, or -1."""
        lookup = Lookup(known, self.stored)
        named = [name for name in known if name]

        def find(row: int, name: str) -> int:
            found = lookup.matches(name)
            if len(found) == 1:
                return found[0]
            if known and not named and self.problems:
                return -1  # the other table lacks its names, which is the mistake to report
            if found:
                either = " or ".join(f"'{known[k]}'" for k in found[:4])
                self.complain(row, column, f"'{name.strip()}' could be {either}.", "Type that.")
            else:
                fix = self._fix_for_unknown(name, named)
                self.complain(row, column, f"there is no {what} '{name.strip()}'.", fix)
            return -1

        return find

    def _fix_for_unknown(self, name: str, known: Sequence[str]) -> str:
        if not known:
            return "Add it."
        if len(self.problems) < MOST_SUGGESTIONS and (close := nearest(name, known[:2000], 0.5)):
            return f"Did you mean '{close}'?"
        more = ", …" if len(known) > 8 else ""
        return f"Use one of {', '.join(known[:8])}{more}, or add it."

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
            parts = _listed_in(text, lookup, separators)
            positions = [(separator, find(i, name)) for separator, name in parts]
            found.append([(separator, k) for separator, k in positions if k >= 0])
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
        units = units or {}
        words = words or {}
        return Quantities(self, column, required, share, counts, price, units, words).read()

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
        wrong = (values % 1 > 0) | (values < least) | (values > most)
        for i in np.flatnonzero(wrong).tolist():
            fix = f"Give a whole number from {least} to {most:,}."
            self.complain(i, column, f"it is {values[i]:.15g}.", fix)
            values[i] = least
        return [int(x) for x in np.nan_to_num(values, nan=least if blank is None else blank)]


def _listed_in(text: str, lookup: Lookup, separators: str) -> list[tuple[str, str]]:
    """The names that a cell lists, each after its separator."""
    if not text:
        return []
    parts = lookup.parts(text, separators)
    named = [(separator, name) for separator, name in parts if name]
    stray_plus = len(named) < len(parts) and "+" in text
    return [("", text)] if stray_plus or not named else named
