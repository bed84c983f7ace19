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
from ptc_teach.files.grid import Area, Unreadable, cell_name, check_size, moment_of
from ptc_teach.files.screen import Screen, Tab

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


class Run(NamedTuple):
    """A cell or a row, which the file repeats so many times."""

    content: Any
    times: int
    hidden: bool = False


def tabs(content: IO[bytes]) -> list[Tab]:
    found = []
    unseen_styles = set()
    rows: list[Run] = []
    columns: list[Run] = []
    marks = Screen()
    top = 0
    cell_parts = {_PARAGRAPH, TABLE + "table-cell"}
    for _, element in iterparse(content):
        if (tag := element.tag) in cell_parts:
            continue
        if tag == _ROW:
            rows.append(_run(element, "rows", _cells(element, top, marks)))
            top += rows[-1].times
            element.clear()
        elif tag == TABLE + "table-column":
            columns.append(_run(element, "columns", ""))
        elif tag == STYLE + "style":
            if any(part.get(TABLE + "display") == "false" for part in element):
                unseen_styles.add(element.get(STYLE + "name"))
        elif tag == TABLE + "table":
            screen = partial(_screen, _trimmed(rows), columns, marks)
            hidden = element.get(TABLE + "style-name", "") in unseen_styles
            found.append(Tab(element.get(TABLE + "name", ""), screen, hidden, len(rows) < 99))
            rows = []
            columns = []
            marks = Screen()
            top = 0
            element.clear()
    return found


def _cells(row: Element, top: int, marks: Screen) -> list[Run]:
    """A row's cells. Those that are merged, or that show nothing, are noted in ``marks``."""
    cells = []
    left = 0
    for cell in row:
        shown = "\n".join([_text(part) for part in cell if part.tag == _PARAGRAPH])
        cells.append(run := Run(_value(cell, shown), max(1, int(cell.get(_TIMES, 1)))))
        tall = int(cell.get(_TALL, 1))
        wide = int(cell.get(_WIDE, 1))
        if tall > 1 or wide > 1:
            marks.merged.append(Area(top, left, top + tall - 1, left + wide - 1))
        if not shown and len(cell) and type(run.content) is float:
            marks.invisible.append(cell_name(top, left))
        left += run.times
    return _trimmed(cells)


def _screen(rows: list[Run], columns: list[Run], marks: Screen, place: str) -> Screen:
    height = sum(row.times for row in rows)
    width = max((sum(cell.times for cell in row.content) for row in rows), default=0)
    check_size(place, height, height * width)
    return Screen(
        [[cell.content for cell in _expanded(row.content)] for row in _expanded(rows)],
        marks.merged,
        _hidden(rows, height),
        _hidden(columns, width),
        invisible=marks.invisible,
    )


def _run(element: Element, what: str, content: Any) -> Run:
    times = max(1, int(element.get(f"{TABLE}number-{what}-repeated", 1)))
    return Run(content, times, element.get(TABLE + "visibility", "visible") != "visible")


def _expanded(runs: list[Run]) -> list[Run]:
    return [run for run in runs for _ in range(run.times)]


def _hidden(runs: list[Run], count: int) -> set[int]:
    hidden = set[int]()
    start = 0
    for run in runs:
        if run.hidden:
            hidden.update(range(start, min(start + run.times, count)))
        start += run.times
    return hidden


def _trimmed(runs: list[Run]) -> list[Run]:
    while runs and runs[-1].content in ("", []):
        runs.pop()
    return runs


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
        return moment_of(datetime.timedelta(days, seconds, minutes=minutes, hours=hours))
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
