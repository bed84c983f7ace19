"""From a grid to a table: which column is which, which rows are data, and what is hidden."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from operator import itemgetter

from ptc_teach.common.errors import InputError, Problem
from ptc_teach.files.grid import (
    Grid,
    Unreadable,
    as_text,
    check_size,
    column_letters,
    filled,
    key,
    listing,
)
from ptc_teach.files.header import find_header
from ptc_teach.files.overflow import split_wrongly
from ptc_teach.files.rows import Totals, remarks
from ptc_teach.files.schema import Match, Schema, matches
from ptc_teach.files.spelling import slip_of
from ptc_teach.files.table import UNNAMED, Table
from ptc_teach.files.units import SCALES, splits, unit_of


@dataclass
class Layout:
    """``renames`` maps the keys of the user's headers to ours, and ``further`` are the keys of
    other headers that the model reads.
    """

    grid: Grid
    schema: Schema
    expected: Collection[str]
    further: Collection[str]
    renames: Mapping[str, str | None]

    def __post_init__(self) -> None:
        grid = self.grid
        rows = [i for i, row in enumerate(grid.rows) if filled(row)]
        if not rows:
            fix = f"Start with the header {', '.join(self.schema.columns)}."
            raise InputError(Problem("it is empty.", fix, grid.place))
        header = find_header(grid, rows, self.expected)
        self.header = header
        width = max(map(len, grid.rows))
        check_size(grid.place, len(header.body), len(header.body) * width)
        self.split = split_wrongly(grid, header)
        self.body = header.body
        if self.split:
            self.body = [i for i in header.body if i not in self.split]
        if grid.delimiter:
            width = len(header.texts)
        self.texts = header.texts + [""] * (width - len(header.texts))
        data = [grid.rows[i] for i in self.body]
        data = [row if len(row) >= width else [*row, *[""] * (width - len(row))] for row in data]
        self.columns = {j: list(map(itemgetter(j), data)) for j in range(width)}
        self._join_merged_columns()
        self.renamed: set[str] = set()
        self.constant: set[str] = set()

    def fill(self, table: Table, constants: Mapping[str, object]) -> None:
        """Give an empty table its rows and columns."""
        table.header_row = self.header.top + self.grid.first_row
        table.problems += self.split.values()
        found, others = self._match(constants)
        ours = [own[0].position for own in found.values()]
        read = sorted(ours + self._further(others))
        table.rows_left_out += self._keep_data_rows(found, read)
        table.row_numbers = [i + self.grid.first_row for i in self.body]
        table.others = [(text, self.columns[j]) for j, text in others.items()]
        for name in self.schema.columns:
            if name in found:
                self._take(table, name, found[name])
            elif name in constants:
                table.headers[name] = name
                table.cells[name] = [_cell(constants[name])] * len(table)
                self.constant.add(name)
        self._report_missing(table)
        self._report_hidden(table, read)

    def _join_merged_columns(self) -> None:
        """Under a header that is merged across two columns, one value may be written so too."""
        in_header = [
            area for area in self.grid.merged if area.top <= self.header.top <= area.bottom
        ]
        for area in in_header:
            for j in range(area.left + 1, min(area.right + 1, len(self.texts))):
                own = self.columns.get(j, ())
                first = self.columns.get(area.left, [])
                pairs = list(zip(first, own, strict=False))
                agree = all(a == b or "" in (a, b) for a, b in pairs)
                if agree and self.texts[j] == self.texts[area.left] and j in self.columns:
                    first[:] = [b if a == "" else a for a, b in pairs]
                    del self.columns[j]

    def _match(self, constants: Collection[str]) -> tuple[dict[str, list[Match]], dict[int, str]]:
        """Our columns' headers, and the other headers by their position."""
        ours = {key(name): name for name in self.schema.columns}
        found: dict[str, list[Match]] = {}
        others: dict[int, str] = {}
        for j in self.columns:
            text = self.texts[j]
            theirs = next((name for name, _ in splits(text) if name in self.renames), "")
            target = self.renames.get(theirs, "")
            if target is None:  # the user wants it left out
                self.renamed.add(theirs)
            elif target and key(target) in ours:
                self.renamed.add(theirs)
                found.setdefault(ours[key(target)], []).append(Match(j, _unit_of_any(text)))
            elif target and key(target) in self.further:
                self.renamed.add(theirs)
                others[j] = target
            else:
                others[j] = text or UNNAMED + column_letters(j)
        free = {j: t for j, t in others.items() if key(t) not in self.further or key(t) in ours}
        wanted = [name for name in self.schema.columns if name not in found]
        found |= matches(self.schema, free, wanted, self.grid.hidden_columns, constants)
        self._name_rows_by_labels(found, free)
        taken = {match.position for own in found.values() for match in own}
        return found, {j: text for j, text in others.items() if j not in taken}

    def _name_rows_by_labels(self, found: dict[str, list[Match]], free: Mapping[int, str]) -> None:
        """Where the corner is empty, as above a DataFrame's index, the labels are the names."""
        first = next(iter(self.schema.columns))
        j = next((j for j, cells in self.columns.items() if self.texts[j] or filled(cells)), -1)
        if first not in found and key(free.get(j, "")).startswith(UNNAMED):
            labels = [as_text(cell) for cell in self.columns[j]]
            if labels != [str(k) for k in range(len(labels))]:
                found[first] = [Match(j)]
                self.texts[j] = first

    def _further(self, others: Mapping[int, str]) -> list[int]:
        return [j for j, t in others.items() if any(name in self.further for name, _ in splits(t))]

    def _keep_data_rows(self, found: dict[str, list[Match]], read: list[int]) -> list[str]:
        """Take out the rows that are no data, and say which they were."""
        left_out = dict.fromkeys(self.header.titles, "above the header")
        left_out |= dict.fromkeys(self.header.units, "units")
        first, *rest = self.schema.columns
        if first in found:  # otherwise the table is refused, and its rows mean nothing
            needed = [name for name in rest if name in found and name not in self.schema.optional]
            required = [found[name][0].position for name in needed]
            header = self.header._replace(body=self.body)
            used = [self.columns[j] for j in read]
            left_out |= self._drop(remarks(self.grid, header, used, 1 + len(required)))
            totals = self._totals(found[first][0].position, required, read)
            left_out |= self._drop(dict.fromkeys(totals, "totals"))
        if self.schema.settings:
            left_out |= self._drop(dict.fromkeys(range(1, len(self.body)), "only one row counts"))
        return [self._described(i, why) for i, why in sorted(left_out.items())]

    def _totals(self, names: int, required: list[int], read: list[int]) -> list[int]:
        """The totals rows. Their label is among the names, or in a column at the far left."""
        labels = dict.fromkeys([names, min(read), min(self.columns)])
        return Totals(
            labels=[self.columns[j] for j in labels],
            required=[self.columns[j] for j in [*required, names]],
            columns=list(self.columns.values()),
        ).rows()

    def _drop(self, reasons: dict[int, str]) -> dict[int, str]:
        """Take out rows by their position in the body. Returns the reasons by row of the grid."""
        dropped = {self.body[k]: why for k, why in reasons.items()}
        if reasons:
            keep = [k for k in range(len(self.body)) if k not in reasons]
            self.body = [self.body[k] for k in keep]
            self.columns = {j: [cells[k] for k in keep] for j, cells in self.columns.items()}
        return dropped

    def _described(self, row: int, why: str) -> str:
        cells = [as_text(cell) for cell in self.grid.rows[row] if not isinstance(cell, Unreadable)]
        text = ", ".join(dict.fromkeys(filter(None, cells)))
        if why in ("above the header", "a remark") and (unit_of(text).scale or 0) >= SCALES["k"]:
            why += "; its scale is NOT applied, as it is in no column's header"
        return f"row {row + self.grid.first_row} '{text[:60]}' ({why})"

    def _take(self, table: Table, name: str, own: list[Match]) -> None:
        if len(own) > 1:
            both = " and ".join(f"'{self.texts[match.position]}'" for match in own)
            what = f"{both} could each be the {name}."
            fix = "Delete or rename one, or choose with columns= (--column)."
            table.complain(None, self.texts[own[1].position], what, fix)
        j, unit, guessed = own[0]
        table.units[name] = unit
        table.headers[name] = self.texts[j]
        table.cells[name] = self.columns[j]
        if guessed and name in self.schema.optional:
            table.guessed.add(name)
            if not any(text in self.schema.words(name) for text, _ in splits(self.texts[j])):
                table.note(name, f"it was taken for '{name}'.")

    def _report_missing(self, table: Table) -> None:
        spare = [header for header, _ in table.others if key(header) not in self.further]
        missing = [name for name in self.schema.columns if name not in table.cells]
        for name in missing:
            words = [word for word in self.schema.words(name) if word == key(name) or len(word) > 5]
            if close := next((h for h in spare if slip_of(splits(h)[-1][0], words)), None):
                fix = f"Rename it to '{name}', or leave it out with columns={{{close!r}: None}}."
                table.complain(None, close, f"'{close}' looks like a misspelt '{name}'.", fix)
            elif name not in self.schema.optional:
                found = ", ".join(header[:30] for header in self.texts[:20] if header)
                fix = (
                    f"Add it, name yours with columns={{'Your header': '{name}'}} (--column), "
                    f"or give all rows one value with constants={{'{name}': ...}} (--constant)."
                )
                what = f"there is no column '{name}' (found: {found})."
                table.problems.append(Problem(what, fix, table.place, table.header_row))

    def _report_hidden(self, table: Table, read: list[int]) -> None:
        grid = self.grid
        names = next(iter(table.cells.values()), [""] * len(table))
        hidden = [f"the column '{self.texts[j]}'" for j in read if j in grid.hidden_columns]
        rows = [k for k, i in enumerate(self.body) if i in grid.hidden_rows]
        hidden += [f"row {table.row_numbers[k]} '{as_text(names[k])[:40]}'" for k in rows]
        if hidden:
            how = "hidden or filtered out" if rows else "hidden"
            table.notes.append(f"{table.place}: {how}, but used all the same: {listing(hidden)}.")


def left_out(table: Table) -> list[str]:
    """One note on all that a table holds and the model does not use, if there is any."""
    names = [_label(header) for header, _ in table.unread()]
    parts = []
    if names:
        parts.append(f"the {'columns' if len(names) > 1 else 'column'} {listing(names)}")
    if table.rows_left_out:
        parts.append(listing(table.rows_left_out))
    return [f"{table.place}: left out: {'; '.join(parts)}."] if parts else []


def _cell(constant: object) -> object:
    return constant if isinstance(constant, Hashable) else str(constant)


def _label(header: str) -> str:
    unnamed = header.startswith(UNNAMED)
    return f"{header.removeprefix(UNNAMED)} (no header)" if unnamed else f"'{header[:60]}'"


def _unit_of_any(header: str) -> str:
    """The unit in a header whose name is unknown. A lone letter may well belong to the name."""
    units = [unit for _, unit in splits(header)]
    return units[1] if len(units[-1]) == 1 and units[-1].isalpha() else units[-1]
