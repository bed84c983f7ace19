"""What booking systems export under the name of a workbook: a web page, or Excel 2003 XML."""

import datetime
import re
from functools import partial
from html.parser import HTMLParser
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ptc_teach.files.formats import Format, parse
from ptc_teach.files.grid import SHEET_COLUMNS, Area, Unreadable, check_size
from ptc_teach.files.worksheet import ListedSheet, Worksheet

SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
Placed = tuple[int, int, Any]


class _Cell(NamedTuple):
    """A cell of a web page: how many rows and columns it spans, and the pieces of its text."""

    tall: int
    wide: int
    text: list[str]


class _Table(NamedTuple):
    caption: list[str]
    rows: list[list[_Cell]]


def list_html_sheets(text: str, note: str) -> list[ListedSheet]:
    """Each table of a web page, named by its caption or else by its number."""
    page = _Page()
    page.feed(text)
    page.close()
    return [
        ListedSheet(_joined(caption) or f"Table {k}", partial(_html_worksheet, rows, note))
        for k, (caption, rows) in enumerate(page.tables, start=1)
    ]


class _Page(HTMLParser):
    """Gathers a page's tables. Text goes to ``text``, which belongs to the open cell or caption."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table(caption=[], rows=[[]]))
        elif tag == "br":
            self.text.append(" ")
        elif self.tables:
            self._add_to(self.tables[-1], tag, attrs)

    def _add_to(self, table: _Table, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "caption":
            self.text = table.caption
        elif tag == "tr" and table.rows != [[]]:  # the first row is there from the start
            table.rows.append([])
        elif tag in ("td", "th"):
            spans = {name: max(int(v), 1) for name, v in attrs if v and v.isdecimal()}
            self.text = []
            table.rows[-1].append(
                _Cell(spans.get("rowspan", 1), spans.get("colspan", 1), self.text)
            )

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "caption", "table"):
            self.text = []

    def handle_data(self, data: str) -> None:
        self.text.append(data)


def _joined(parts: list[str]) -> str:
    return re.sub(r"[ \t\r\n]+", " ", "".join(parts)).strip()


def _html_worksheet(rows: list[list[_Cell]], note: str, place: str) -> Worksheet:
    worksheet = Worksheet(remarks=[note] if note else [])
    taken_until = dict[int, int]()
    for i, row in enumerate(rows):
        j = 0
        for tall, wide, text in row:
            while taken_until.get(j, 0) > i:
                j += 1
            check_size(place, len(rows), len(rows) * (j + wide))
            worksheet.put(i, j, _joined(text))
            if tall > 1 or wide > 1:
                worksheet.merged.append(Area(i, j, i + tall - 1, j + wide - 1))
                taken_until |= dict.fromkeys(range(j, j + wide), i + tall)
            j += wide
    return worksheet


def list_xml_sheets(data: bytes) -> list[ListedSheet]:
    book = ElementTree.fromstring(data.lstrip())
    formats: dict[str | None, Format] = {}
    for style in book.iter(SS + "Style"):
        for element in style.iter(SS + "NumberFormat"):
            number_format = parse(element.get(SS + "Format", "").replace("Percent", "0.00%"))
            if number_format and not number_format.plain:
                formats[style.get(SS + "ID")] = number_format
    return [
        ListedSheet(
            sheet.get(SS + "Name", ""),
            partial(_xml_worksheet, sheet, formats),
            "Hidden" in sheet.findtext(".//{*}Visible", ""),
        )
        for sheet in book.iter(SS + "Worksheet")
    ]


def _xml_worksheet(sheet: Element, formats: dict[str | None, Format], place: str) -> Worksheet:
    worksheet = Worksheet()
    for j, last, column in _numbered(sheet, "Column", "Span"):
        if column.get(SS + "Hidden") == "1":
            worksheet.hidden_columns.update(range(j, min(last + 1, SHEET_COLUMNS)))
    for i, _, row in _numbered(sheet, "Row", "Span"):
        if row.get(SS + "Hidden") == "1":
            worksheet.hidden_rows.add(i)
        for j, right, cell in _numbered(row, "Cell", "MergeAcross"):
            if (value := _xml_value(cell)) != "":
                check_size(place, i, i * j + j)
                worksheet.put(i, j, value)
            if number_format := formats.get(cell.get(SS + "StyleID")):
                worksheet.format(i, j, number_format)
            bottom = i + int(cell.get(SS + "MergeDown", 0))
            if bottom > i or right > j:
                worksheet.merged.append(Area(i, j, bottom, right))
    return worksheet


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
        stamp = datetime.datetime.fromisoformat(text[:19])
        return stamp.time() if stamp.year < 1900 else stamp
    if kind == "Error":
        return Unreadable.error(text)
    return float(text) if kind == "Number" and text else text
