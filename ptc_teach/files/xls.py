"""The sheets of an Excel 97-2003 workbook as grids. The format itself limits their size."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ptc_teach.files.grid import Grid, Unreadable


def sheets(path: Path) -> dict[str, Callable[[str], Grid]]:
    """For each sheet's name, a function from its place in messages to its grid."""
    import xlrd

    book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable.error(xlrd.error_text_from_code.get(cell.value, ""))
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # only a formula leaves this
            return Unreadable.formula()
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def grid(sheet: Any, place: str) -> Grid:
        return Grid(place, [[value(cell) for cell in row] for row in sheet.get_rows()])

    return {sheet.name: partial(grid, sheet) for sheet in book.sheets()}
