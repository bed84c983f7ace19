"""Match a source's sheets and headers to the tables that a model expects."""

import dataclasses
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict, Unpack

from ptc_teach.errors import InputError, InputWarning, Problem, nearest, one_of
from ptc_teach.files.grid import HEADER_WITHIN, Grid, Unreadable, as_text, check_size, key
from ptc_teach.files.numbers import marks_shown, reading
from ptc_teach.files.sources import TEXT_SUFFIXES, Sheet, sheets_in
from ptc_teach.files.table import Table
from ptc_teach.files.text import unguarded

_UNIT = re.compile(r"\s*(?:[(\[][^)\]]{1,8}[)\]]|(?:in )?(?:[%€£$]|eur|usd|gbp|chf)|[:*])$")
_TOTAL = re.compile(
    r"(?:(?:grand|sub) ?)?"
    r"(?:totals?|sum|summe|gesamt|totale|totaal|somme|suma|razem|celkem)\b.{0,16}"
)


class Options(TypedDict, total=False):
    """How to read tables. Every model's ``load`` takes these, and ``ptc.load`` explains them."""

    columns: Mapping[str, str | None] | None
    constants: Mapping[str, object] | None
    decimal: str | None
    encoding: str | None


def check_options(options: Options) -> None:
    if unknown := set(options) - set(Options.__annotations__):
        one_of("An option of load", min(unknown), Options.__annotations__)


@dataclass(frozen=True)
class Schema:
    """A table that a model expects. Its first column names the rows.

    ``columns`` gives the synonyms of each column, and ``titles`` those of the table's own name.
    """

    name: str
    columns: Mapping[str, Sequence[str]]
    optional: Collection[str] = ()
    titles: Sequence[str] = ()


@dataclass
class Reader:
    """Reads tables one by one, and gathers their mistakes until ``finish``.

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

    def __post_init__(self) -> None:
        if self.decimal is not None:
            one_of("decimal", self.decimal, ".,")
        self._renames = {key(theirs): ours for theirs, ours in self.columns.items()}
        self._unused = {key(name): f"columns= names '{name}'" for name in self.columns}
        self._unused |= {f"={name}": f"constants= names '{name}'" for name in self.constants}

    @staticmethod
    def open(path: Path, **options: Unpack[Options]) -> "Reader":
        """The tables of a workbook or a folder. One CSV file stands for its folder."""
        check_options(options)
        path = path.expanduser()
        path = path.parent if path.is_file() and path.suffix.lower() in TEXT_SUFFIXES else path
        sheets, decimal = sheets_in(path, options.get("encoding")), options.get("decimal")
        columns, constants = options.get("columns") or {}, options.get("constants") or {}
        return Reader(sheets, path.resolve().name, columns, constants, decimal)

    def table(
        self, schema: Schema, *, required: bool = True, further: Collection[str] = ()
    ) -> Table | None:
        """The table, or None if it is absent or unreadable.

        ``further`` are names that may head columns too. Those columns land in ``others``.
        """
        try:
            sheet = self._sheet(schema, required)
            if sheet is None:
                return None
            self.paths += [sheet.path.resolve()] if sheet.path else []
            expected = {key(name) for name in [*schema.columns, *self._renames, *further]}
            expected.update(word for words in schema.columns.values() for word in words)
            grid = sheet.read(expected)
            if not required and not any(map(_filled, grid.rows)):
                return None
            table = self._table(grid, schema, expected, {key(name) for name in further})
        except InputError as error:
            self.problems += error.problems
            return None
        return table if required or len(table) else None

    def filled(self, *schemas: Schema) -> list[Table]:
        """Required tables, each with at least one row. Otherwise it raises what is wrong."""
        tables = [self.table(schema) for schema in schemas]
        for table in tables:
            if table is not None and not len(table):
                self.problems.append(Problem("it has no rows.", "Add one.", table.place))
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
        for note in self.notes:
            warnings.warn(note, InputWarning, stacklevel=4)

    def _sheet(self, schema: Schema, required: bool) -> Sheet | None:
        for titles in ([schema.name], schema.titles):
            matches = [sheet for sheet in self.sheets if key(sheet.name) in titles]
            if len(matches) > 1:
                both = " and ".join(sheet.place for sheet in matches)
                raise InputError(f"{both} could each be the {schema.name}. Keep one of them.")
            if matches:
                return matches[0]
        names = [sheet.name for sheet in self.sheets]
        close = nearest(schema.name, names, 0.75)
        if required:
            what = f"it has no table named '{schema.name}' (found: {', '.join(names) or 'none'})."
            fix = f"Rename '{close}'." if close else "Add it: `ptc-teach template` shows the form."
            raise InputError(Problem(what, fix, self.source))
        if close:
            self.notes.append(f"'{close}' was not read. To use it, rename it to '{schema.name}'.")
        return None

    def _table(self, grid: Grid, schema: Schema, expected: set[str], further: set[str]) -> Table:
        self.notes += [grid.note] if grid.note else []
        filled = [i for i, row in enumerate(grid.rows) if _filled(row)]
        if not filled:
            what, fix = "it is empty.", f"Start with the header {', '.join(schema.columns)}."
            raise InputError(Problem(what, fix, grid.place))
        top = max(filled[:HEADER_WITHIN], key=lambda i: _headerness(grid.rows[i], expected))
        body = [i for i in filled if i > top]
        header = [as_text(cell) for cell in grid.rows[top]]
        header = [unguarded(text) for text in header] if grid.delimiter else header
        check_size(grid.place, len(body), len(body) * max(map(len, grid.rows)))
        table = Table(
            grid.place, [], top + grid.first_row, {}, {}, [], grid.delimiter, self.decimal
        )
        table.problems, table.notes = self.problems, self.notes
        body = self._without_overflow(grid, header, body)
        table.row_numbers = [i + grid.first_row for i in body]
        rows = [grid.rows[i] for i in body]
        columns = [[row[j] if j < len(row) else "" for row in rows] for j in range(len(header))]
        self._name_columns(table, schema, list(zip(header, columns, strict=False)), further)
        return self._without_totals(table, next(iter(schema.columns)))

    def _without_overflow(self, grid: Grid, header: list[str], body: list[int]) -> list[int]:
        """In a text file, a row longer than the header has been split in the wrong place."""
        width = len(header)
        rows = grid.rows
        if not grid.delimiter or max(map(len, rows)) <= width:
            return body
        long = {i for i in body if _filled(rows[i][width:])}
        for i in sorted(long):
            text = grid.delimiter.join(grid.rows[i])[:80]
            what = f"'{text}' has {len(grid.rows[i])} cells, but the header has {width}."
            fix = f"Put quotes around any name or number that contains {grid.delimiter!r}."
            self.problems.append(Problem(what, fix, grid.place, i + grid.first_row, text=text))
        return [i for i in body if i not in long]

    def _name_columns(
        self, table: Table, schema: Schema, columns: list[tuple[str, Any]], further: set[str]
    ) -> None:
        free, mapped = [], []
        for header, cells in columns:
            ours = self._renames.get(key(header), "")
            if ours is None or (ours and key(ours) in {*map(key, schema.columns), *further}):
                self._unused.pop(key(header), None)
                mapped += [(key(ours), header, cells)] if ours else []
            else:
                free.append((header, cells))
        missing = []
        for name, synonyms in schema.columns.items():
            matches = [(header, cells) for ours, header, cells in mapped if ours == key(name)]
            usable = [c for c in free if key(c[0]) not in further or key(c[0]) == key(name)]
            for words in ([key(name)], synonyms, [f"{name} id", "id"] * (not table.cells)):
                matches = matches or [c for c in usable if _plain(c[0]) in words]
            if len(matches) > 1:
                both = " and ".join(f"'{header}'" for header, _ in matches)
                fix = "Delete or rename one, or choose with columns= (--column)."
                table.complain(None, matches[1][0], f"{both} could each be the {name}.", fix)
            if matches:
                table.headers[name], table.cells[name] = matches[0]
                free = [c for c in free if not any(c is match for match in matches)]
            elif name in self.constants:
                table.headers[name], table.cells[name] = name, [self.constants[name]] * len(table)
                self._unused.pop(f"={name}", None)
            else:
                missing.append(name)
        table.others = free + [(ours, cells) for ours, _, cells in mapped if ours in further]
        spare = [header for header, _ in free if header and key(header) not in further]
        for name in missing:
            if close := nearest(name, spare, 0.8):
                fix = f"Rename it to '{name}', or leave it out with columns={{{close!r}: None}}."
                table.complain(None, close, f"'{close}' looks like a misspelt '{name}'.", fix)
            elif name not in schema.optional:
                found = ", ".join(header[:30] for header, _ in columns[:20] if header)
                fix = (
                    f"Add it, name yours with columns={{'Your header': '{name}'}} (--column), "
                    f"or give all rows one value with constants={{'{name}': ...}} (--constant)."
                )
                what = f"there is no column '{name}' (found: {found})."
                self.problems.append(Problem(what, fix, table.place, table.header_row))

    def _without_totals(self, table: Table, first: str) -> Table:
        """Report a totals row once, as what it is, and not as several empty cells."""
        columns = [*table.cells.values(), *(cells for _, cells in table.others)]
        last = len(table) - 1
        totals = [
            i
            for i, name in enumerate(table.cells.get(first, ()))
            if (i == last or str(name).lstrip()[:1] in "tTsSgGrRcC")
            and _TOTAL.fullmatch(as_text(name).casefold() or "total")
            and _sums_up(table, columns, i)
        ]
        if not totals:
            return table
        for i in totals:
            what = f"'{as_text(table.cells[first][i])}' looks like a totals row."
            table.complain(i, first, what.replace("''", "this"), "Delete the row.")
        keep = sorted(set(range(len(table))) - set(totals))
        return dataclasses.replace(
            table,
            row_numbers=[table.row_numbers[i] for i in keep],
            cells={name: [cells[i] for i in keep] for name, cells in table.cells.items()},
            others=[(name, [cells[i] for i in keep]) for name, cells in table.others],
        )


def _sums_up(table: Table, columns: list[Sequence[Any]], i: int) -> bool:
    """Whether a row called "Total", or nothing, is one: a museum may be called that too."""
    named = list(table.cells.values())
    name = as_text(named[0][i]).casefold()
    if name and any(not as_text(c[i]) and as_text(c[i - 1]) for c in named[1:2]):
        return True
    if name and i < len(table) - 1:
        return False
    sums = []
    for cells in columns[1:] if i == len(table) - 1 else ():
        readings = [reading(as_text(cell)) for cell in cells]
        mark = min(marks_shown(readings), default=".")
        *above, last = [r.value(mark) for r in readings]
        if isinstance(cells[i], Unreadable):
            sums.append(True)
        elif last and len(above) > 1:
            sums.append(abs(sum(value or 0 for value in above) - last) <= 1e-6 * last)
    return any(sums) if name.rstrip(":") in ("total", "totals", "sum") else all(sums) and any(sums)


def _filled(row: Sequence[Any]) -> bool:
    for cell in row:  # noqa: SIM110 - twice as quick as any(), and it runs on every row
        if not isinstance(cell, str) or cell.strip():
            return True
    return False


def _plain(header: object) -> str:
    return _UNIT.sub("", key(header))


def _headerness(row: Sequence[Any], expected: set[str]) -> tuple[int, int]:
    """The header is the first row with the most known names; a title has a single cell."""
    texts = [as_text(cell) for cell in row[:2000] if cell != ""]
    known = {key(text) for text in texts if key(text) in expected or _plain(text) in expected}
    return min(len(known), 3) if len(texts) > 1 else 0, len(texts) > 1
