"""The sheets of an Excel 97-2003 workbook, or an older one. The format itself limits their size."""

import datetime
import io
import re
import struct
from functools import partial
from typing import Any

from ptc_teach.files.formats import Format, formats_that_matter
from ptc_teach.files.grid import Area, Unreadable, time_or_duration
from ptc_teach.files.worksheet import ListedSheet, Worksheet

OLE = b"\xd0\xcf\x11\xe0"
# The record of a formula whose result is an empty text. It starts with its row and column.
_EMPTY_RESULT = re.compile(rb"\x06\x00..(....)..\x03\0\0\0\0\0\xff\xff", re.DOTALL)


def list_sheets(data: bytes) -> list[ListedSheet]:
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
    codes = {
        number: number_format.format_str or "" for number, number_format in book.format_map.items()
    }
    formats = formats_that_matter((style.format_key for style in book.xf_list), codes)
    read = partial(_worksheet, formats, _uncalculated(data))
    return [
        ListedSheet(sheet.name, partial(read, sheet), sheet.visibility != 0, sheet.nrows < 99)
        for sheet in book.sheets()
    ]


def _uncalculated(data: bytes) -> set[tuple[int, ...]]:
    """Programs that cannot calculate store an empty text for a formula, just as Excel does for
    ``=""``. Unlike Excel and LibreOffice, they write no summary of the document.
    """
    if "SummaryInformation".encode("utf-16-le") in data:
        return set()
    return {struct.unpack("<HH", place) for place in _EMPTY_RESULT.findall(data)}


def _worksheet(
    formats: dict[int, Format], uncalculated: set[tuple[int, ...]], sheet: Any, place: str
) -> Worksheet:
    import xlrd

    worksheet = Worksheet([sheet.row_values(i) for i in range(sheet.nrows)])
    styled = sheet.book.formatting_info
    for i, row in enumerate(worksheet.rows):
        for j, kind in enumerate(sheet.row_types(i)):
            if kind == xlrd.XL_CELL_ERROR:
                row[j] = Unreadable.coded(row[j])
            elif kind == xlrd.XL_CELL_TEXT and not row[j] and (i, j) in uncalculated:
                row[j] = Unreadable.formula()
            elif kind == xlrd.XL_CELL_BOOLEAN:
                row[j] = bool(row[j])
            elif kind == xlrd.XL_CELL_DATE:
                row[j] = _date(row[j], sheet.book.datemode)
            elif styled and formats and (number_format := formats.get(sheet.cell_xf_index(i, j))):
                worksheet.format(i, j, number_format)
    if not styled:
        worksheet.remarks.append("Its formats and merged cells cannot be read. Save it as xlsx.")
    worksheet.merged = [Area(top, left, i - 1, j - 1) for top, i, left, j in sheet.merged_cells]
    worksheet.hidden_rows = {i for i, row in sheet.rowinfo_map.items() if row.hidden}
    worksheet.hidden_columns = {j for j, c in sheet.colinfo_map.items() if c.hidden or not c.width}
    return worksheet


def _date(days: float, mode: int) -> Any:
    import xlrd

    if 0 <= days < 32:  # not January 1900, but a time of day or a duration
        return time_or_duration(datetime.timedelta(days=days))
    return xlrd.xldate_as_datetime(days, mode) if 0 < days < 2_900_000 else days
