"""The students' names, from a plain list or from a table such as a registry exports."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from ptc_teach.common.errors import InputError, Problem
from ptc_teach.exercises import roster_layout as layout
from ptc_teach.exercises.roster_layout import Rows
from ptc_teach.files.encoding import decode
from ptc_teach.files.grid import Grid, Unreadable, as_text, key, listing
from ptc_teach.files.sources import Sheet, beside, sheets_in
from ptc_teach.files.text import unguarded

TITLES = {*layout.FULL, "roster", "class"}
LIST_SUFFIXES = ("", ".txt")


class Roster(NamedTuple):
    names: list[str]
    notes: list[str]


def read_roster(path: Path, columns: Sequence[str] = (), encoding: str | None = None) -> Roster:
    """``columns`` are the headers, or the numbers from 1, of the columns that make up a name."""
    if not path.exists() or path.is_dir():
        raise InputError(f"There is no file '{path}'. Give a number of students, or their list.")
    if not path.is_file():  # a pipe, which can be read only once
        return _plain_list(path, encoding)
    try:
        grid = _grid(path, sheets_in(path, encoding))
    except InputError:
        if columns or path.suffix.lower() not in LIST_SUFFIXES:
            raise
        return _plain_list(path, encoding)  # "Bob" Smith is a name, though it is no CSV
    rows = _rows(grid)
    header = layout.header_row(rows)
    if header is None and not all(map(str.isdecimal, columns)):
        header = min(rows)
    if grid.delimiter and header is None and not columns:
        plain = _plain_list(path, encoding)
        if not _looks_like_a_table(path, plain.names):
            return plain
    if grid.delimiter and header is not None and len(grid.rows[header - grid.first_row]) == 1:
        # Under a lone header, the comma in "Lovelace, Ada" starts no second column.
        joint = f"{grid.delimiter} "
        rows = {number: [joint.join(filter(None, row))] for number, row in rows.items()}
    return _from_table(grid, rows, header, columns)


def _plain_list(path: Path, encoding: str | None) -> Roster:
    text, note = decode(path.read_bytes(), path.name, encoding)
    return Roster([line for line in text.splitlines() if line.strip()], [note] if note else [])


def _looks_like_a_table(path: Path, lines: list[str]) -> bool:
    """With no header to go by. In a plain list, "Lovelace, Ada" is one name."""
    if any(all(mark in line.strip() for line in lines) for mark in "\t;|"):
        return True
    if path.suffix.lower() in LIST_SUFFIXES:
        return all(re.search(r",(?! )", line) and re.search(r"[\d@]", line) for line in lines)
    return any(re.search(r'^"|^\d+,|,(?! )|, \S*[\d@]|[\t;]', line) for line in lines)


def _grid(path: Path, sheets: list[Sheet]) -> Grid:
    """Of a workbook: the sheet that is named for students, or the first that has a header."""
    grids = {sheet: sheet.read(layout.HEADERS) for sheet in sheets}
    rows_in = {sheet: _rows(grid) for sheet, grid in grids.items()}
    filled = {sheet: rows for sheet, rows in rows_in.items() if rows}
    if not filled:
        raise InputError(f"{path.name} is empty. Put a student's name on each line.")

    def doubts(sheet: Sheet) -> tuple[bool, ...]:
        return sheet.hidden, key(sheet.name) not in TITLES, not layout.header_row(filled[sheet])

    chosen = min(filled, key=doubts)
    grid = grids[chosen].remarking(*beside(chosen, list(filled)))
    if chosen.hidden or grid.hidden_rows:
        return grid.remarking(f"{chosen.place} hides rows, and their students count too.")
    return grid


def _rows(grid: Grid) -> Rows:
    width = max(map(len, grid.rows), default=0)
    rows = {}
    for number, row in enumerate(grid.rows, start=grid.first_row):
        cells = [unguarded(as_text(cell)) for cell in row]
        if any(cells):
            rows[number] = cells + [""] * (width - len(cells))
    return rows


def _from_table(grid: Grid, rows: Rows, top: int | None, asked: Sequence[str]) -> Roster:
    header = [] if top is None else rows[top]
    below = rows if top is None else {number: row for number, row in rows.items() if number > top}
    body = {number: row for number, row in below.items() if row != header}
    if not body:
        raise InputError(f"{grid.place} has a header and no students. Add a row for each.")
    width = len(body[min(body)])
    columns = layout.chosen_columns(asked, header, width)
    columns = columns or layout.name_columns(header, list(body.values()))
    _check_readable(grid, body, columns)
    names = {}
    for number, row in body.items():
        name = " ".join(row[j] for j in columns if row[j])
        if name:
            names[number] = normalize("NFC", name)

    notes = [grid.note] if grid.note else []
    if top is not None or width > 1:
        used = " and ".join(_title(header, j) for j in columns)
        place = grid.place if top is None else f"{grid.place}, below the header in row {top}"
        notes.append(f"The names are from column {used} of {place}. --column chooses others.")
    nameless = [str(number) for number in body if number not in names]
    if nameless:
        notes.append(f"These rows have no name, and get no homework: {listing(nameless)}.")

    counts = Counter(names.values())
    namesakes = [number for number, name in names.items() if counts[name] > 1]
    identifier = layout.identifier_column(header, [body[n] for n in names]) if namesakes else None
    if identifier is not None:
        for number in namesakes:
            names[number] += f" ({body[number][identifier]})"
        notes.append(f"Namesakes are told apart by column {_title(header, identifier)}.")
    return Roster(list(names.values()), notes)


def _title(header: Sequence[str], column: int) -> str:
    return f"'{header[column]}'" if header and header[column] else str(column + 1)


def _check_readable(grid: Grid, body: Rows, columns: Sequence[int]) -> None:
    problems = []
    for number in body:
        for j, cell in enumerate(grid.rows[number - grid.first_row]):
            if j in columns and isinstance(cell, Unreadable):
                problems.append(Problem(cell.what, cell.fix, grid.place, number))
    if problems:
        raise InputError(*problems)
