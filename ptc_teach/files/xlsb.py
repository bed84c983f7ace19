"""The sheets of a binary Excel workbook.

Calamine reads the values. Merged cells, hidden rows, formats and errors it does not give for this
format, so they are taken from the records, which Microsoft's [MS-XLSB] describes.
"""

import struct
from collections.abc import Iterator
from functools import partial

from ptc_teach.files.formats import Format, formats_that_matter
from ptc_teach.files.grid import SHEET_COLUMNS, Area, Unreadable, check_size
from ptc_teach.files.package import Package
from ptc_teach.files.worksheet import SMALL, ListedSheet, Worksheet

# The kinds of record.
ROW = 0
FORMAT = 44
STYLE = 47
COLUMNS = 60
SHEET = 156
MERGE = 176
CELL_STYLES = 617
FILLED = range(2, 12)  # any cell that holds something
NUMBERS = (2, 5, 9)
ERRORS = (3, 11)
# Their flags.
HIDDEN_ROW = 0x10
OWN_HEIGHT = 0x20
HIDDEN_COLUMN = 0x01


def list_sheets(package: Package) -> list[ListedSheet]:
    formats = _formats(package.styles())
    found = []
    for kind, record in _records(package.read(package.book)):
        if kind == SHEET:
            link, end = _text(record, 8)
            name = _text(record, end)[0]
            part = package.links.get(link, "")
            if part and "chartsheets/" not in part:
                read = partial(_worksheet, package, name, part, formats)
                hidden = record[0] != 0
                found.append(ListedSheet(name, read, hidden, package.size(part) < SMALL))
    return found


def _formats(styles: bytes) -> dict[int, Format]:
    codes = dict[int, str]()
    ids = list[int]()
    for kind, record in _records(styles):
        if kind == FORMAT:
            codes[int.from_bytes(record[:2], "little")] = _text(record, 2)[0]
        elif kind == CELL_STYLES:  # the styles before these belong to no cell
            ids.clear()
        elif kind == STYLE:
            ids.append(int.from_bytes(record[2:4], "little"))
    return formats_that_matter(ids, codes)


def _worksheet(
    package: Package, name: str, part: str, formats: dict[int, Format], place: str
) -> Worksheet:
    worksheet = Worksheet()
    errors = []
    styled = []
    row = height = width = 0
    for kind, record in _records(package.read(part)):
        if kind in FILLED:
            column, style = struct.unpack_from("<II", record)
            height = max(height, row + 1)
            width = max(width, column + 1)
            if kind in ERRORS:
                errors.append((row, column, Unreadable.coded(record[8])))
            elif kind in NUMBERS and (number_format := formats.get(style & 0xFFFFFF)):
                styled.append((row, column, number_format))
        elif kind == ROW:
            row, _, tall, _, flags = struct.unpack_from("<IIHBB", record)
            if flags & HIDDEN_ROW or (flags & OWN_HEIGHT and not tall):
                worksheet.hidden_rows.add(row)
        elif kind == COLUMNS:
            first, last, wide, _, flags = struct.unpack_from("<IIIIB", record)
            if flags & HIDDEN_COLUMN or not wide:
                worksheet.hidden_columns.update(range(first, min(last + 1, SHEET_COLUMNS)))
        elif kind == MERGE:
            top, bottom, left, right = struct.unpack_from("<IIII", record)
            worksheet.merged.append(Area(top, left, bottom, right))
    check_size(place, height, height * width)
    worksheet.rows = package.values(name)
    for error in errors:
        worksheet.put(*error)
    for cell in styled:
        worksheet.format(*cell)
    return worksheet


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _integer(data, at)
        size, at = _integer(data, at)
        yield kind, data[at : at + size]
        at += size


def _integer(data: bytes, at: int) -> tuple[int, int]:
    """A number and its end. Each byte holds seven bits, and the eighth says that more follow."""
    if data[at] < 128:
        return data[at], at + 1
    higher, end = _integer(data, at + 1)
    return data[at] - 128 + 128 * higher, end


def _text(record: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", record, at)
    end = at + 4 + 2 * max(length, 0)
    return record[at + 4 : end].decode("utf-16-le"), end
