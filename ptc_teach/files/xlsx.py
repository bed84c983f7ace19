"""The sheets of an xlsx workbook as grids.

Calamine reads the values. It shows failed and uncalculated formulas as empty cells, which would
pass for "no discount" or "none of this type", so the sheet's XML is searched for those.
"""

import html
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ptc_teach.files.grid import MOST_CELLS, Grid, Unreadable, check_size

_CELL_ROW = re.compile(rb' r="[A-Z]*(\d+)"')
_CELL = re.compile(
    rb'<(?:\w+:)?c(?= )([^>]*? r| r)="([A-Z]+)(\d+)"([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL
)


def sheets(path: Path) -> dict[str, Callable[[str], Grid]]:
    """For each sheet's name, a function from its place in messages to its grid."""
    with zipfile.ZipFile(path) as archive:
        book = archive.read("xl/workbook.xml")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # Programs that cannot calculate store 0 for each formula and ask for this instead.
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', book) is not None
    found: dict[str, Callable[[str], Grid]] = {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        target = targets[next(v for k, v in sheet.attrib.items() if k.endswith("}id"))]
        member = target[1:] if target.startswith("/") else f"xl/{target}"
        found[sheet.attrib["name"]] = partial(_grid, path, sheet.attrib["name"], member, stale)
    return found


def _grid(path: Path, name: str, member: str, stale: bool, place: str) -> Grid:
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(path) as archive:
        xml = archive.read(member)
    _check_extent(xml, place)
    with path.open("rb") as file:
        sheet = CalamineWorkbook.from_filelike(file).get_sheet_by_name(name)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.height else []
    for row, column, cell in _unreadable(xml, stale):
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = cell
    return Grid(place, rows)


def _check_extent(xml: bytes, place: str) -> None:
    """Calamine lays out the whole rectangle, so one stray cell far away would fill the memory."""
    width = max(map(_column, set(re.findall(rb' r="([A-Z]+)', xml))), default=0) + 1
    height = max(map(int, re.findall(rb'row r="(\d+)"', xml) or _CELL_ROW.findall(xml)), default=0)
    if width * height > MOST_CELLS or height > 1_000_000:  # perhaps only formatting: look closer
        filled = [(_column(cell[2]) + 1, int(cell[3])) for cell in _CELL.finditer(xml)] or [(0, 0)]
        width, height = max(x for x, _ in filled), max(y for _, y in filled)
        check_size(place, height, width * height)


def _unreadable(xml: bytes, stale: bool) -> Iterator[tuple[int, int, Unreadable]]:
    if not any(sign in xml for sign in (b"f>", b"<f", b't="e"')):
        return
    formulas = []
    for cell in _CELL.finditer(xml):
        attributes, body = cell[1] + cell[4], cell[5]
        failed = b't="e"' in attributes
        if failed or re.search(rb"<(\w+:)?f[ >/]", body):
            stored = re.search(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)", body)
            at = int(cell[3]) - 1, _column(cell[2])
            if failed:
                yield *at, Unreadable.error(html.unescape(stored[1].decode()) if stored else "")
            elif stored or b't="str"' in attributes:
                formulas.append((at, stored[1] if stored else b""))
            else:
                yield *at, Unreadable.formula()
    if stale and all(value == b"0" for _, value in formulas):
        yield from ((*at, Unreadable.formula()) for at, _ in formulas)


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - 64
    return number - 1
