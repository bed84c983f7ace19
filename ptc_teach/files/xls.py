"""The sheets of an Excel 97-2003 workbook, or an older one. The format itself limits their size."""

import datetime
import io
import re
import struct
from functools import partial
from typing import Any

from ptc_teach.files.formats import Format, telling
from ptc_teach.files.grid import Area, Unreadable, moment_of
from ptc_teach.files.screen import Screen, Tab

OLE = b"\xd0\xcf\x11\xe0"
# The record of a formula whose result is an empty text. It starts with its row and column.
_EMPTY_RESULT = re.compile(rb"\x06\x00..(....)..\x03\0\0\0\0\0\xff\xff", re.DOTALL)


def tabs(data: bytes) -> list[Tab]:
    import xlrd

    opened = partial(
        xlrd.open_workbook,
        file_contents=data,
        logfile=io.StringIO(),
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    try:
        book = opened(formatting_info=True)
    except Exception:  # xlrd is stricter about formats than Excel is
        book = opened()
    codes = {number: shape.format_str or "" for number, shape in book.format_map.items()}
    formats = telling((style.format_key for style in book.xf_list), codes)
    screen = partial(_screen, formats, _uncalculated(data))
    return [Tab(s.name, partial(screen, s), s.visibility != 0, s.nrows < 99) for s in book.sheets()]


def _uncalculated(data: bytes) -> set[tuple[int, ...]]:
    """Programs that cannot calculate store an empty text for a formula, just as Excel does for
    ``=""``. Unlike Excel and LibreOffice, they write no summary of the document.
    """
    if "SummaryInformation".encode("utf-16-le") in data:
        return set()
    return {struct.unpack("<HH", place) for place in _EMPTY_RESULT.findall(data)}


def _screen(
    formats: dict[int, Format], uncalculated: set[tuple[int, ...]], sheet: Any, place: str
) -> Screen:
    import xlrd

    screen = Screen([sheet.row_values(i) for i in range(sheet.nrows)])
    styled = sheet.book.formatting_info
    for i, row in enumerate(screen.rows):
        for j, kind in enumerate(sheet.row_types(i)):
            if kind == xlrd.XL_CELL_ERROR:
                row[j] = Unreadable.coded(row[j])
            elif kind == xlrd.XL_CELL_TEXT and not row[j] and (i, j) in uncalculated:
                row[j] = Unreadable.formula()
            elif kind == xlrd.XL_CELL_BOOLEAN:
                row[j] = bool(row[j])
            elif kind == xlrd.XL_CELL_DATE:
                row[j] = _date(row[j], sheet.book.datemode)
            elif styled and formats and (shape := formats.get(sheet.cell_xf_index(i, j))):
                screen.format(i, j, shape)
    if not styled:
        screen.remarks.append("Its formats and merged cells cannot be read. Save it as xlsx.")
    screen.merged = [Area(top, left, i - 1, j - 1) for top, i, left, j in sheet.merged_cells]
    screen.hidden_rows = {i for i, row in sheet.rowinfo_map.items() if row.hidden}
    screen.hidden_columns = {j for j, c in sheet.colinfo_map.items() if c.hidden or not c.width}
    return screen


def _date(days: float, mode: int) -> Any:
    import xlrd

    if 0 <= days < 32:  # not January 1900, but a time of day or a duration
        return moment_of(datetime.timedelta(days=days))
    return xlrd.xldate_as_datetime(days, mode) if 0 < days < 2_900_000 else days
