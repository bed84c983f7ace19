"""A workbook's sheet as it looks: what its format's reader finds is laid out here, once for all."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ptc_teach.files.formats import Format
from ptc_teach.files.grid import Area, Grid, cell_name, check_size, listing

SMALL = 20_000  # bytes: a larger sheet is not opened just to see whether it is empty


@dataclass
class Worksheet:
    """The stored values, and what changes their look. Rows and columns count from 0."""

    rows: list[list[Any]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    invisible: list[str] = field(default_factory=list)

    def get(self, row: int, column: int) -> Any:
        inside = row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if inside else ""

    def put(self, row: int, column: int, cell: Any) -> None:
        self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        self.rows[row].extend([""] * (column + 1 - len(self.rows[row])))
        self.rows[row][column] = cell

    def format(self, row: int, column: int, number_format: Format) -> None:
        number = self.get(row, column)
        if type(number) not in (int, float):
            return
        if number_format.digits:
            self.rows[row][column] = number_format.show(number)
        else:
            self.invisible.append(cell_name(row, column))

    def grid(self, place: str) -> Grid:
        remarks = list(self.remarks)
        if self.invisible:
            remarks.append(f"A format hides the number in {listing(self.invisible)}, which counts.")
        if covered := self._spread(place):
            remarks.append(
                f"A merged cell covers the value in {listing(covered)}, which is unused."
            )
        return Grid(
            place,
            self.rows,
            note=f"{place}: {' '.join(remarks)}" if remarks else "",
            merged=self.merged,
            hidden_rows=self.hidden_rows,
            hidden_columns=self.hidden_columns,
        )

    def _spread(self, place: str) -> list[str]:
        """Give a merged value to each of its cells. Returns the cells that held another value.

        A row with nothing of its own stays empty: it only makes the row above it taller.
        """
        if not self.merged:
            return []
        height = len(self.rows)
        width = max(map(len, self.rows), default=0)
        check_size(place, cells=sum(area.size(height, width) for area in self.merged))
        covered = []
        for area in self.merged:
            for i, j in list(area.cells(height, width))[1:]:
                if self.get(i, j) not in ("", self.get(area.top, area.left)):
                    covered.append(cell_name(i, j))
                self.put(i, j, "")
        filled = [any(cell != "" for cell in row) for row in self.rows]
        for area in self.merged:
            for i, j in area.cells(height, width):
                if filled[i]:
                    self.put(i, j, self.get(area.top, area.left))
        return covered


class ListedSheet(NamedTuple):
    """A sheet that is yet to be read. ``read`` takes the sheet's place in messages."""

    name: str
    read: Callable[[str], Worksheet]
    hidden: bool = False
    small: bool = True
