"""The sheets of an OpenDocument workbook as grids.

The XML is read directly: it may ask for a row to be repeated a million times, and it is the only
place that tells a failed formula from an empty cell.
"""

import datetime
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from ptc_teach.files.grid import Grid, Unreadable, check_size

_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
TABLE, OFFICE, TEXT = _ODF % "table", _ODF % "office", _ODF % "text"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

Repeated = tuple[Any, int]


def sheets(path: Path) -> dict[str, Callable[[str], Grid]]:
    """For each sheet's name, a function from its place in messages to its grid."""
    found: dict[str, Callable[[str], Grid]] = {}
    rows: list[Repeated] = []
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == TABLE + "table-row":
                cells = [(_value(cell), _repeats(cell, "columns")) for cell in element]
                rows.append((_trimmed(cells, ""), _repeats(element, "rows")))
                element.clear()
            elif element.tag == TABLE + "table":
                found[element.get(TABLE + "name", "")] = partial(_grid, _trimmed(rows, []))
                rows = []
                element.clear()
    return found


def _grid(rows: list[Repeated], place: str) -> Grid:
    height = sum(times for _, times in rows)
    width = max((sum(times for _, times in cells) for cells, _ in rows), default=0)
    check_size(place, height, height * width)
    return Grid(place, _expanded([(_expanded(cells), times) for cells, times in rows]))


def _expanded(items: list[Repeated]) -> list[Any]:
    return [item for item, times in items for _ in range(times)]


def _trimmed(items: list[Repeated], empty: object) -> list[Repeated]:
    while items and items[-1][0] == empty:
        items.pop()
    return items


def _repeats(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{TABLE}number-{what}-repeated", 1)))


def _value(cell: Element) -> Any:
    kind = cell.get(OFFICE + "value-type")
    shown = "\n".join(_text(paragraph) for paragraph in cell.iterfind(TEXT + "p"))
    if cell.get(_CALC_TYPE) == "error":
        return Unreadable.error(shown)
    if kind in ("float", "percentage", "currency") and OFFICE + "value" in cell.attrib:
        return float(cell.attrib[OFFICE + "value"])
    if kind == "date":
        return datetime.date.fromisoformat(cell.attrib[OFFICE + "date-value"][:10])
    if TABLE + "formula" in cell.attrib and kind != "string" and cell.find(TEXT + "p") is None:
        return Unreadable.formula()
    return cell.get(OFFICE + "string-value", shown)


def _text(element: Element) -> str:
    if element.tag == TEXT + "s":
        return " " * min(int(element.get(TEXT + "c", 1)), 100)
    if element.tag in (TEXT + "tab", TEXT + "line-break"):
        return "\t" if element.tag == TEXT + "tab" else "\n"
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
