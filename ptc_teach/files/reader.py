"""Match a source's sheets to the tables that a model expects, and gather what there is to say."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict, Unpack

from ptc_teach.common.errors import InputError, InputWarning, Problem, nearest, one_of
from ptc_teach.files.grid import Grid, filled, key, listing
from ptc_teach.files.header import settings_across
from ptc_teach.files.layout import Layout, left_out
from ptc_teach.files.schema import Schema as Schema
from ptc_teach.files.sources import TEXT_SUFFIXES, Sheet, sheets_in
from ptc_teach.files.spelling import loose
from ptc_teach.files.table import Table


class Options(TypedDict, total=False):
    """How to read tables. Every model's ``load`` takes these, and ``ptc.load`` explains them."""

    columns: Mapping[str, str | None] | None
    constants: Mapping[str, object] | None
    decimal: str | None
    encoding: str | None


def check_options(options: Options) -> None:
    if unknown := set(options) - set(Options.__annotations__):
        one_of("An option of load", min(unknown), Options.__annotations__)


@dataclass
class Reader:
    """Reads tables one by one, and gathers their mistakes and notes until ``finish``.

    ``columns`` maps the user's headers to ours, or to None to leave a column out. ``constants``
    fill columns that a table lacks. ``decimal`` is "." or ",", where the files leave it open.
    """

    sheets: list[Sheet]
    source: str = ""
    columns: Mapping[str, str | None] = field(default_factory=dict)
    constants: Mapping[str, object] = field(default_factory=dict)
    decimal: str | None = None
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal is not None:
            one_of("decimal", self.decimal, ".,")
        self._renames = {key(theirs): ours for theirs, ours in self.columns.items()}
        # Each option that has had no effect so far, and how to say so.
        self._unused = {key(name): f"columns= names '{name}'" for name in self.columns}
        self._unused |= {f"={name}": f"constants= names '{name}'" for name in self.constants}
        self._unread = list(self.sheets)
        self._absent = list[str]()
        self._stored: dict[str, str] = {}

    @staticmethod
    def open(path: Path, **options: Unpack[Options]) -> "Reader":
        """The tables of a workbook or a folder. One CSV file stands for its folder."""
        check_options(options)
        if path.is_file() and path.suffix.lower() in TEXT_SUFFIXES:
            path = path.parent
        sheets = sheets_in(path, options.get("encoding"))
        decimal = options.get("decimal")
        columns = options.get("columns") or {}
        constants = options.get("constants") or {}
        return Reader(sheets, path.resolve().name, columns, constants, decimal)

    def table(
        self, schema: Schema, *, required: bool = True, further: Collection[str] = ()
    ) -> Table | None:
        """The table, or None if it is absent or unreadable.

        ``further`` are names that may head columns too. Those columns land in ``others``.
        """
        try:
            sheet = self._sheet(schema, required)
            table = None if sheet is None else self._read(sheet, schema, required, further)
        except InputError as error:
            self.problems += error.problems
            return None
        return table if required or table else None

    def filled(self, *schemas: Schema) -> list[Table]:
        """Required tables, each with at least one row. Otherwise it raises what is wrong."""
        tables = [self.table(schema) for schema in schemas]
        for table in tables:
            if table is not None:
                table.require_rows("Add one.")
        if not all(tables):
            self.finish()
        return [table for table in tables if table]

    def finish(self) -> None:
        """Raise one ``InputError`` for all mistakes; if there are none, warn of the notes."""
        if not self.problems:
            fix = "Check its spelling, or leave it out."
            self.problems += [Problem(f"{s}, to no effect.", fix) for s in self._unused.values()]
        if self.problems:
            files = list(dict.fromkeys(problem.file for problem in self.problems))
            raise InputError(
                *sorted(self.problems, key=lambda p: (files.index(p.file), p.row or 0))
            )
        self.notes += [note for table in self.tables.values() for note in left_out(table)]
        self.notes += self._unread_sheets()
        self.notes[:] = dict.fromkeys(self.notes)
        for note in self.notes:
            warnings.warn(note, InputWarning, stacklevel=4)

    def _sheet(self, schema: Schema, required: bool) -> Sheet | None:
        usual = [sheet for sheet in self.sheets if not sheet.spare]
        titles = {loose(title) for title in (schema.name, *schema.titles)}
        best_first = (
            [sheet for sheet in usual if key(sheet.name) == schema.name],
            [sheet for sheet in usual if key(sheet.name) in schema.titles],
            [sheet for sheet in self.sheets if key(sheet.name) == schema.name],
            [sheet for sheet in self._unread if required and loose(sheet.name) in titles],
        )
        for fitting in best_first:
            visible = [sheet for sheet in fitting if not sheet.hidden]
            found = visible or fitting
            if len(found) > 1:
                both = " and ".join(sheet.place for sheet in found)
                raise InputError(f"{both} could each be the {schema.name}. Keep one of them.")
            if found:
                return found[0]
        if not required:
            self._absent.append(schema.name)
            return None
        names = [sheet.name for sheet in self.sheets]
        close = nearest(schema.name, names, 0.75)
        what = f"it has no table named '{schema.name}' (found: {', '.join(names) or 'none'})."
        fix = f"Rename '{close}'." if close else "Add it: `ptc-teach template` shows the form."
        raise InputError(Problem(what, fix, self.source))

    def _read(
        self, sheet: Sheet, schema: Schema, required: bool, further: Collection[str]
    ) -> Table | None:
        self._unread = [other for other in self._unread if other is not sheet]
        if sheet.path:
            self.paths.append(sheet.path.resolve())
        others = {key(name) for name in further}
        expected = {word for column in schema.columns for word in schema.words(column)}
        expected |= {*self._renames, *others}
        grid = sheet.read(expected)
        if not required and not any(map(filled, grid.rows)):
            return None
        if schema.settings:
            grid = settings_across(grid, expected)
        if grid.note:
            self.notes.append(grid.note)
        table = self._empty_table(grid)
        layout = Layout(grid, schema, expected, others, self._renames)
        layout.fill(table, self.constants)
        for name in [*layout.renamed, *(f"={name}" for name in layout.constant)]:
            self._unused.pop(name, None)
        if sheet.hidden and table:
            self.notes.append(f"{sheet.place}: this sheet is hidden, but used all the same.")
        self.tables[schema.name] = table
        return table

    def _empty_table(self, grid: Grid) -> Table:
        """All tables write to the reader's own problems and notes."""
        return Table(
            place=grid.place,
            row_numbers=[],
            header_row=0,
            cells={},
            headers={},
            others=[],
            delimiter=grid.delimiter,
            decimal=self.decimal,
            problems=self.problems,
            notes=self.notes,
            stored=self._stored,
        )

    def _unread_sheets(self) -> list[str]:
        sheets = [sheet for sheet in self._unread if not sheet.is_empty()]
        if not sheets:
            return []
        places = [sheet.place.removeprefix(f"{self.source}, ") for sheet in sheets]
        note = f"{self.source or 'The input'}: left out: {listing(places)}."
        for name in self._absent:
            if close := nearest(name, [sheet.name for sheet in sheets], 0.7):
                note += f" '{close}' was not read. To use it, rename it to '{name}'."
        return [note]
