"""The sheets of an OpenDocument workbook.

The XML is read directly. It may ask for a row to be repeated a million times, and for this format
Calamine gives no merged cells, no hidden rows, no formats and no failed formulas.
"""

import datetime
import re
from functools import partial
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from ptc_teach.files.formats import Shown, as_seen
from ptc_teach.files.grid import Area, Unreadable, cell_name, check_size, time_or_duration
from ptc_teach.files.worksheet import ListedSheet, Worksheet

_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
TABLE = _ODF % "table"
OFFICE = _ODF % "office"
TEXT = _ODF % "text"
STYLE = _ODF % "style"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# Each cell is asked for these, so they are joined just once.
_ROW = TABLE + "table-row"
_PARAGRAPH = TEXT + "p"
_KIND = OFFICE + "value-type"
_NUMBER = OFFICE + "value"
_TALL = TABLE + "number-rows-spanned"
_WIDE = TABLE + "number-columns-spanned"
_TIMES = TABLE + "number-columns-repeated"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class Repeated(NamedTuple):
    """A cell or a row, which the file repeats so many times."""

    content: Any
    times: int
    hidden: bool = False


def list_sheets(content: IO[bytes]) -> list[ListedSheet]:
    found = []
    unseen_styles = set()
    rows: list[Repeated] = []
    columns: list[Repeated] = []
    marks = Worksheet()
    top = 0
    cell_parts = {_PARAGRAPH, TABLE + "table-cell"}
    for _, element in iterparse(content):
        tag = element.tag
        if tag in cell_parts:  # they are read with their row
            continue
        if tag == _ROW:
            rows.append(_repeated(element, "rows", _cells(element, top, marks)))
            top += rows[-1].times
            element.clear()
        elif tag == TABLE + "table-column":
            columns.append(_repeated(element, "columns", ""))
        elif tag == STYLE + "style":
            if any(part.get(TABLE + "display") == "false" for part in element):
                unseen_styles.add(element.get(STYLE + "name"))
        elif tag == TABLE + "table":
            read = partial(_worksheet, _trimmed(rows), columns, marks)
            hidden = element.get(TABLE + "style-name", "") in unseen_styles
            name = element.get(TABLE + "name", "")
            found.append(ListedSheet(name, read, hidden, small=len(rows) < 99))
            rows = []
            columns = []
            marks = Worksheet()
            top = 0
            element.clear()
    return found


def _cells(row: Element, top: int, marks: Worksheet) -> list[Repeated]:
    """A row's cells. Those that are merged, or that show nothing, are noted in ``marks``."""
    cells = []
    left = 0
    for cell in row:
        shown = "\n".join([_text(part) for part in cell if part.tag == _PARAGRAPH])
        item = Repeated(_value(cell, shown), max(1, int(cell.get(_TIMES, 1))))
        cells.append(item)
        tall = int(cell.get(_TALL, 1))
        wide = int(cell.get(_WIDE, 1))
        if tall > 1 or wide > 1:
            marks.merged.append(Area(top, left, top + tall - 1, left + wide - 1))
        if not shown and len(cell) and type(item.content) is float:
            marks.invisible.append(cell_name(top, left))
        left += item.times
    return _trimmed(cells)


def _worksheet(
    rows: list[Repeated], columns: list[Repeated], marks: Worksheet, place: str
) -> Worksheet:
    height = sum(row.times for row in rows)
    width = max((sum(cell.times for cell in row.content) for row in rows), default=0)
    check_size(place, height, height * width)
    return Worksheet(
        [[cell.content for cell in _expanded(row.content)] for row in _expanded(rows)],
        marks.merged,
        _hidden(rows, height),
        _hidden(columns, width),
        invisible=marks.invisible,
    )


def _repeated(element: Element, what: str, content: Any) -> Repeated:
    times = max(1, int(element.get(f"{TABLE}number-{what}-repeated", 1)))
    return Repeated(content, times, element.get(TABLE + "visibility", "visible") != "visible")


def _expanded(items: list[Repeated]) -> list[Repeated]:
    return [item for item in items for _ in range(item.times)]


def _hidden(items: list[Repeated], count: int) -> set[int]:
    hidden = set[int]()
    start = 0
    for item in items:
        if item.hidden:
            hidden.update(range(start, min(start + item.times, count)))
        start += item.times
    return hidden


def _trimmed(items: list[Repeated]) -> list[Repeated]:
    while items and items[-1].content in ("", []):
        items.pop()
    return items


def _value(cell: Element, shown: str) -> Any:
    kind = cell.get(_KIND)
    if cell.get(_CALC_TYPE) == "error":
        return Unreadable.error(shown)
    if kind in ("float", "percentage", "currency") and _NUMBER in cell.attrib:
        number = float(cell.attrib[_NUMBER])
        if kind == "percentage":
            return Shown.of(number, shown if "%" in shown else f"{100 * number:.15g}%", 0.01, "%")
        return as_seen(number, shown.strip())
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.attrib[OFFICE + "date-value"][:19])
    if kind == "time" and (span := _DURATION.fullmatch(cell.get(OFFICE + "time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups())
        return time_or_duration(datetime.timedelta(days, seconds, minutes=minutes, hours=hours))
    if TABLE + "formula" in cell.attrib and kind != "string" and cell.find(_PARAGRAPH) is None:
        return Unreadable.formula()
    return cell.get(OFFICE + "string-value", shown)


def _text(element: Element) -> str:
    if element.tag == _PARAGRAPH and not len(element):
        return element.text or ""
    if element.tag == TEXT + "s":
        return " " * min(int(element.get(TEXT + "c", 1)), 100)
    if element.tag in (TEXT + "tab", TEXT + "line-break"):
        return "\t" if element.tag == TEXT + "tab" else "\n"
    return (element.text or "") + "".join([_text(part) + (part.tail or "") for part in element])
