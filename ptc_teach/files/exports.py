"""What booking systems export under the name of a workbook: a web page, or Excel 2003 XML."""

import datetime
import re
from functools import partial
from html.parser import HTMLParser
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ptc_teach.files.formats import Format, parse
from ptc_teach.files.grid import Area, Unreadable, check_size
from ptc_teach.files.screen import Screen, Tab

SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
Placed = tuple[int, int, Any]


def html_tabs(text: str, note: str) -> list[Tab]:
    """Each table of a web page, named by its caption or else by its number."""
    page = _Page()
    page.feed(text)
    page.close()
    return [
        Tab(_joined(caption) or f"Table {k}", partial(_html_screen, rows, note))
        for k, (caption, rows) in enumerate(page.tables, start=1)
    ]


class _Page(HTMLParser):
    """A table is its caption and its rows, and a cell its height, its width and its text."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[list[str], list[list[tuple[int, int, list[str]]]]]] = []
        self.text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(([], [[]]))
        elif tag == "br":
            self.text.append(" ")
        elif self.tables and tag == "caption":
            self.text = self.tables[-1][0]
        elif self.tables and tag == "tr" and self.tables[-1][1] != [[]]:
            self.tables[-1][1].append([])
        elif self.tables and tag in ("td", "th"):
            spans = {name: max(int(v), 1) for name, v in attrs if v and v.isdecimal()}
            self.text = []
            cell = spans.get("rowspan", 1), spans.get("colspan", 1), self.text
            self.tables[-1][1][-1].append(cell)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "caption", "table"):
            self.text = []

    def handle_data(self, data: str) -> None:
        self.text.append(data)


def _joined(parts: list[str]) -> str:
    return re.sub(r"[ \t\r\n]+", " ", "".join(parts)).strip()


def _html_screen(rows: list[list[tuple[int, int, list[str]]]], note: str, place: str) -> Screen:
    screen = Screen(remarks=[note] if note else [])
    taken_until = dict[int, int]()
    for i, row in enumerate(rows):
        j = 0
        for tall, wide, text in row:
            while taken_until.get(j, 0) > i:
                j += 1
            check_size(place, len(rows), len(rows) * (j + wide))
            screen.put(i, j, _joined(text))
            if tall > 1 or wide > 1:
                screen.merged.append(Area(i, j, i + tall - 1, j + wide - 1))
                taken_until |= dict.fromkeys(range(j, j + wide), i + tall)
            j += wide
    return screen


def xml_tabs(data: bytes) -> list[Tab]:
    book = ElementTree.fromstring(data.lstrip())
    formats: dict[str | None, Format] = {}
    for style in book.iter(SS + "Style"):
        for element in style.iter(SS + "NumberFormat"):
            shape = parse(element.get(SS + "Format", "").replace("Percent", "0.00%"))
            formats |= {style.get(SS + "ID"): shape} if shape and not shape.plain else {}
    return [
        Tab(
            sheet.get(SS + "Name", ""),
            partial(_xml_screen, sheet, formats),
            "Hidden" in sheet.findtext(".//{*}Visible", ""),
        )
        for sheet in book.iter(SS + "Worksheet")
    ]


def _xml_screen(sheet: Element, formats: dict[str | None, Format], place: str) -> Screen:
    screen = Screen()
    for j, last, column in _numbered(sheet, "Column", "Span"):
        if column.get(SS + "Hidden") == "1":
            screen.hidden_columns.update(range(j, min(last + 1, 2**14)))
    for i, _, row in _numbered(sheet, "Row", "Span"):
        if row.get(SS + "Hidden") == "1":
            screen.hidden_rows.add(i)
        for j, right, cell in _numbered(row, "Cell", "MergeAcross"):
            if (value := _xml_value(cell)) != "":
                check_size(place, i, i * j + j)
                screen.put(i, j, value)
            if shape := formats.get(cell.get(SS + "StyleID")):
                screen.format(i, j, shape)
            if (bottom := i + int(cell.get(SS + "MergeDown", 0))) > i or right > j:
                screen.merged.append(Area(i, j, bottom, right))
    return screen


def _numbered(parent: Element, tag: str, span: str) -> list[Placed]:
    """Rows, columns or cells, each with the first and the last position that it takes."""
    found = []
    last = -1
    for element in parent.iter(SS + tag):
        first = int(element.get(SS + "Index", last + 2)) - 1
        last = first + int(element.get(SS + span, 0))
        found.append((first, last, element))
    return found


def _xml_value(cell: Element) -> Any:
    if (data := cell.find(SS + "Data")) is None:
        return Unreadable.formula() if SS + "Formula" in cell.attrib else ""
    kind = data.get(SS + "Type")
    text = "".join(data.itertext())
    if kind == "DateTime" and text:
        moment = datetime.datetime.fromisoformat(text[:19])
        return moment.time() if moment.year < 1900 else moment
    if kind == "Error":
        return Unreadable.error(text)
    return float(text) if kind == "Number" and text else text
