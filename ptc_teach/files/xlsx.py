"""The sheets of an xlsx workbook.

Calamine reads the values. It tells nothing of formats or of hidden rows, and it shows failed and
uncalculated formulas as empty cells, which would pass for "no discount". Openpyxl knows these, but
is several times slower, so the sheet's XML is searched for just them.
"""

import html
import re
from collections.abc import Iterator
from functools import partial
from xml.etree import ElementTree

from ptc_teach.files.formats import Format, formats_that_matter
from ptc_teach.files.grid import (
    MOST_CELLS,
    SHEET_COLUMNS,
    Area,
    Unreadable,
    check_size,
    column_letters,
)
from ptc_teach.files.package import Package
from ptc_teach.files.worksheet import SMALL, ListedSheet, Worksheet

_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)""")
_REFERENCE = re.compile(rb"\$?([A-Z]+)\$?(\d+)")
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)(?<!/)>(.*?)</c>', re.DOTALL)
_IRREGULAR = re.compile(rb'<(?:c|row)(?! r=")[\s>/]')
_HIDDEN_OR_FLAT = re.compile(rb' h(?:idden="[1t]|t="0(?:\.0*)?")')  # hidden="1" or ht="0"
_TRUE = (b"1", b"true")


def list_sheets(package: Package) -> list[ListedSheet]:
    book = ElementTree.fromstring(package.read(package.book))
    # Programs that cannot calculate store 0 for each formula and ask for this instead.
    stale = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    formats = _formats(package.styles())
    found = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for name, value in sheet.attrib.items() if name.endswith("}id")), "")
        name = sheet.attrib["name"]
        part = package.links.get(link, "")
        if part and "chartsheets/" not in part:
            read = partial(_worksheet, package, name, part, formats, stale)
            hidden = sheet.get("state", "visible") != "visible"
            found.append(ListedSheet(name, read, hidden, package.size(part) < SMALL))
    return found


def _formats(styles: bytes) -> dict[int, Format]:
    if not styles:
        return {}
    root = ElementTree.fromstring(styles)
    custom = root.iterfind("{*}numFmts/{*}numFmt")
    codes = {int(e.get("numFmtId", 0)): e.get("formatCode", "") for e in custom}
    return formats_that_matter(
        (int(e.get("numFmtId", 0)) for e in root.iterfind("{*}cellXfs/{*}xf")), codes
    )


def _worksheet(
    package: Package, name: str, part: str, formats: dict[int, Format], stale: bool, place: str
) -> Worksheet:
    xml = _regular(package.read(part))
    _check_extent(xml, place)
    worksheet = Worksheet(package.values(name))
    for row, column, cell in _unreadable(xml, stale):
        worksheet.put(row, column, cell)
    _apply_formats(worksheet, xml, formats)
    worksheet.merged = _merged(xml)
    worksheet.hidden_columns = _hidden_columns(xml)
    worksheet.hidden_rows = _hidden_rows(xml)
    return worksheet


def _apply_formats(worksheet: Worksheet, xml: bytes, formats: dict[int, Format]) -> None:
    used = [b"%d" % style for style in formats if b' s="%d"' % style in xml]
    if not used:
        return
    styled_cell = rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(%b)"' % b"|".join(used)
    for letters, number, style in re.findall(styled_cell, xml):
        worksheet.format(int(number) - 1, _column(letters), formats[int(style)])


def _merged(xml: bytes) -> list[Area]:
    after_the_cells = xml[xml.rfind(b"sheetData") :]
    areas = []
    for merge in _tags(b"mergeCell", after_the_cells):
        references = _REFERENCE.findall(merge[b"ref"].upper())
        corners = [(int(number) - 1, _column(letters)) for letters, number in references]
        if corners:
            areas.append(Area(*corners[0], *corners[-1]))
    return areas


def _hidden_columns(xml: bytes) -> set[int]:
    before_the_cells = xml[: xml.find(b"<sheetData")]
    hidden = set[int]()
    for span in _tags(b"col", before_the_cells):
        if span.get(b"hidden") in _TRUE or float(span.get(b"width", 1)) == 0:
            last = min(int(span[b"max"]), SHEET_COLUMNS)
            hidden.update(range(int(span[b"min"]) - 1, last))
    return hidden


def _hidden_rows(xml: bytes) -> set[int]:
    """The attribute is looked for first, and then its tag: most sheets have no such row."""
    hidden = set()
    for match in _HIDDEN_OR_FLAT.finditer(xml):
        tag = xml[xml.rfind(b"<", 0, match.start()) : match.end()]
        if row := re.match(rb'<row r="(\d+)"[^>]*$', tag):
            hidden.add(int(row[1]) - 1)
    return hidden


def _regular(xml: bytes) -> bytes:
    """The XML as Excel writes it: no prefixes, and each row and cell starts with its place."""
    if prefix := re.search(rb"<(\w+:)sheetData", xml[:200_000]):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    if not _IRREGULAR.search(xml):
        return xml
    row = 0
    column = -1

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = dict(_ATTRIBUTE.findall(tag[2]))
        given = attributes.pop(b"r", b"").upper()
        if tag[1] == b"row":
            row = int(given or row + 1)
            column = -1
            place = b"%d" % row
        else:
            reference = _REFERENCE.match(given)
            if reference:
                row = int(reference[2])
                column = _column(reference[1])
            else:
                column += 1
            place = b"%b%d" % (column_letters(column).encode(), row)
        rest = b"".join(b' %b="%b"' % pair for pair in attributes.items())
        return b'<%b r="%b"%b%b>' % (tag[1], place, rest, tag[3])

    return re.sub(rb"<(c|row)((?:\s[^>]*?)?)(/?)>", placed, xml)


def _tags(name: bytes, xml: bytes) -> Iterator[dict[bytes, bytes]]:
    return (dict(_ATTRIBUTE.findall(tag)) for tag in re.findall(rb"<%b\s[^>]*" % name, xml))


def _check_extent(xml: bytes, place: str) -> None:
    """Calamine lays out the whole rectangle, so one stray cell far away would fill the memory."""
    beyond_z = set(re.findall(rb'<c r="([A-Z][A-Z]+)', xml))
    width = max(map(_column, beyond_z), default=25) + 1
    height = max(map(int, re.findall(rb'<row r="(\d+)"', xml)), default=0)
    if width * height > MOST_CELLS or height > 1_000_000:  # perhaps only formatting: look closer
        filled = [(_column(cell[1]) + 1, int(cell[2])) for cell in _CELL.finditer(xml)] or [(0, 0)]
        width = max(x for x, _ in filled)
        height = max(y for _, y in filled)
        check_size(place, height, width * height)


def _unreadable(xml: bytes, stale: bool) -> Iterator[tuple[int, int, Unreadable]]:
    """The row and column of each error, and of each formula that was never calculated."""
    if b"<f" not in xml and b't="e"' not in xml:
        return
    formulas = []
    for letters, number, attributes, body in map(re.Match.groups, _CELL.finditer(xml)):
        failed = b't="e"' in attributes
        if failed or (b"<f" in body and re.search(rb"<f[\s>/]", body)):
            stored = re.search(rb"<v(?: [^>]*)?>([^<]+)", body)
            at = int(number) - 1, _column(letters)
            if failed:
                yield *at, Unreadable.error(html.unescape(stored[1].decode()) if stored else "")
            elif stored or b't="str"' in attributes or b"<is>" in body:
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
