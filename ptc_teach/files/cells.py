"""A table's cells by column, and what there is to say about them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ptc_teach.common.errors import Problem
from ptc_teach.files.grid import Unreadable, as_text, filled
from ptc_teach.files.marks import marks_in
from ptc_teach.files.text import DITTO

DITTOS = {DITTO, '"', "''", "“", "”", "„", "″", '-"-', '- " -', "-//-", "ditto", "Ditto", "do."}


@dataclass
class Cells:
    """``cells`` and ``headers`` go by our column names; ``others`` holds the remaining columns.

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
        header = self.headers.get(column, column)
        if position is None:
            self.problems.append(Problem(what, fix, self.place, self.header_row, header, column))
            return
        if column not in self.cells:
            return  # the missing column has been reported, once
        row = self.row_numbers[position]
        cell = self.cells[column][position]
        if isinstance(cell, Unreadable):
            self.problems.append(Problem(cell.what, cell.fix, self.place, row, header, ""))
        else:
            self.problems.append(Problem(what, fix, self.place, row, header, as_text(cell)[:80]))

    def note(self, column: str, text: str) -> None:
        """Say how a column was read, where that took a judgement."""
        note = f"{self.place}, column '{self.headers[column]}': {text}"
        if note not in self.notes:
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

    @cached_property
    def marks_shown(self) -> set[str]:
        """The decimal marks that the table's numbers prove. Its first column holds names."""
        ours = list(self.cells.values())[1:]
        theirs = [cells for _, cells in self.others]
        return marks_in(ours + theirs)
