"""One description of a workbook, written in each format.

No library writes xlsb, so that is built from the records of Microsoft's [MS-XLSB].
"""

import struct
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt
from openpyxl.utils import get_column_letter

SUFFIXES = [".xlsx", ".xls", ".ods", ".xlsb"]
ERROR = "#N/A"


class Look(NamedTuple):
    """A number, its format's code, and what the screen then shows."""

    number: float
    code: str
    shown: str


@dataclass
class Page:
    """``merged`` holds (top, left, bottom, right), and all positions count from 0."""

    rows: list
    merged: list = field(default_factory=list)
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False

    def cells(self):
        for i, row in enumerate(self.rows):
            yield from ((i, j, cell) for j, cell in enumerate(row) if cell != "")


def write(path, **pages):
    pages = {name: p if isinstance(p, Page) else Page(p) for name, p in pages.items()}
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods, ".xlsb": _xlsb}[path.suffix](path, pages)
    return path


def _xlsx(path, pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, page in pages.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for i, j, cell in page.cells():
            made = sheet.cell(i + 1, j + 1, cell.number if isinstance(cell, Look) else cell)
            made.number_format = cell.code if isinstance(cell, Look) else "General"
        for top, left, bottom, right in page.merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for i in page.hidden_rows:
            sheet.row_dimensions[i + 1].hidden = True
        for j in page.hidden_columns:
            sheet.column_dimensions[get_column_letter(j + 1)].hidden = True
    book.save(path)


def _xls(path, pages):
    book = xlwt.Workbook()
    for name, page in pages.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(page.hidden)
        for i, j, cell in page.cells():
            if isinstance(cell, Look):
                sheet.write(i, j, cell.number, xlwt.easyxf(num_format_str=cell.code))
            elif cell == ERROR:
                sheet.row(i).set_cell_error(j, 42)
            else:
                sheet.write(i, j, cell)
        sheet.merged_ranges.extend((top, end, left, right) for top, left, end, right in page.merged)
        for i in page.hidden_rows:
            sheet.row(i).hidden = True
        for j in page.hidden_columns:
            sheet.col(j).hidden = True
    book.save(path)


def _ods(path, pages):
    def cell_xml(cell, spans):
        if isinstance(cell, Look) and "h" in cell.code and "y" not in cell.code:
            kind = f'"time" office:time-value="PT{round(cell.number * 86400)}S"'
        elif isinstance(cell, Look) and "y" in cell.code:
            date = openpyxl.utils.datetime.from_excel(cell.number).isoformat()
            kind = f'"date" office:date-value="{date}"'
        elif isinstance(cell, str):
            kind = '"string"' + ' calcext:value-type="error"' * (cell == ERROR)
        else:
            kind = f'"float" office:value="{getattr(cell, "number", cell)!r}"'
        text = escape(str(getattr(cell, "shown", cell)))
        inside = f"office:value-type={kind}><text:p>{text}</text:p>" if cell != "" else ">"
        return f"<table:table-cell {spans} {inside}</table:table-cell>"

    def visibility(hidden):
        return f'table:visibility="{"collapse" if hidden else "visible"}"'

    tables = ""
    for name, page in pages.items():
        spans = {
            (t, left): f'table:number-rows-spanned="{b - t + 1}" '
            f'table:number-columns-spanned="{right - left + 1}"'
            for t, left, b, right in page.merged
        }
        tables += f'<table:table table:name={quoteattr(name)} table:style-name="{page.hidden}">'
        for j in range(max(map(len, page.rows), default=0)):
            tables += f"<table:table-column {visibility(j in page.hidden_columns)}/>"
        for i, row in enumerate(page.rows):
            cells = "".join(cell_xml(cell, spans.get((i, j), "")) for j, cell in enumerate(row))
            tables += (
                f"<table:table-row {visibility(i in page.hidden_rows)}>{cells}</table:table-row>"
            )
        tables += "</table:table>"
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces} xmlns:calcext="
            '"urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
            '<office:automatic-styles><style:style style:name="True" style:family="table">'
            '<style:table-properties table:display="false"/></style:style>'
            "</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


def _record(kind, data=b""):
    def seven_bits_a_byte(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + seven_bits_a_byte(n // 128)

    return seven_bits_a_byte(kind) + seven_bits_a_byte(len(data)) + data


def _list(begin, records):
    return _record(begin, struct.pack("<I", len(records))) + b"".join(records) + _record(begin + 1)


def _wide(text):
    data = text.encode("utf-16-le")
    return struct.pack("<I", len(data) // 2) + data


def _xlsb_sheet(page, codes):
    width = max(map(len, page.rows), default=1)
    extent = struct.pack("<4I", 0, max(len(page.rows) - 1, 0), 0, width - 1)
    parts = [_record(129), _record(148, extent)]
    if page.hidden_columns:
        hidden = [_record(60, struct.pack("<4IH", j, j, 2340, 0, 1)) for j in page.hidden_columns]
        parts += [_record(390), *hidden, _record(391)]
    parts.append(_record(145))
    for i, row in enumerate(page.rows):
        flags = 0x10 * (i in page.hidden_rows)
        parts.append(_record(0, struct.pack("<IIHBBBI", i, 0, 300, 0, flags, 0, 0)))
        for j, cell in enumerate(row):
            start = struct.pack("<II", j, codes.index(getattr(cell, "code", "General")))
            if cell == ERROR:
                parts.append(_record(3, start + bytes([42])))
            elif isinstance(cell, str):
                parts.append(_record(6, start + _wide(cell)) if cell else _record(1, start))
            else:
                parts.append(_record(5, start + struct.pack("<d", getattr(cell, "number", cell))))
    parts.append(_record(146))
    merges = [_record(176, struct.pack("<4I", t, b, left, r)) for t, left, b, r in page.merged]
    return b"".join([*parts, _list(177, merges) * bool(merges), _record(130)])


def _xlsb(path, pages):
    def links(*pairs):
        kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        listed = "".join(
            f'<Relationship Id="rId{k}" Type="{kinds}/{kind}" Target="{target}"/>'
            for k, (kind, target) in enumerate(pairs, 1)
        )
        space = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{listed}</Relationships>'

    def style(parent, number):
        return _record(47, struct.pack("<5HBBHH", parent, number, 0, 0, 0, 0, 0, 0x1010, 1))

    used = {c.code for page in pages.values() for *_, c in page.cells() if isinstance(c, Look)}
    codes, names = (
        ["General", *sorted(used)],
        [f"worksheets/sheet{k}.bin" for k in range(len(pages))],
    )
    formats = [_record(44, struct.pack("<H", 164 + k) + _wide(c)) for k, c in enumerate(codes[1:])]
    styles = _list(615, formats) + _list(626, [style(0xFFFF, 0)])
    styles += _list(617, [style(0, 0), *(style(0, 164 + k) for k in range(len(used)))])
    sheets = b"".join(
        _record(156, struct.pack("<II", page.hidden, k) + _wide(f"rId{k}") + _wide(name))
        for k, (name, page) in enumerate(pages.items(), 1)
    )
    book = _record(153, bytes(8) + _wide("")) + _record(143) + sheets + _record(144)
    parts = {
        "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/'
        'content-types"><Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.'
        'binary.macroEnabled.main"/><Default Extension="rels" ContentType="application/vnd.'
        'openxmlformats-package.relationships+xml"/></Types>',
        "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
        "xl/workbook.bin": _record(131) + book + _record(132),
        "xl/_rels/workbook.bin.rels": links(
            *(("worksheet", name) for name in names), ("styles", "styles.bin")
        ),
        "xl/styles.bin": _record(278) + styles + _record(279),
    }
    for name, page in zip(names, pages.values(), strict=True):
        parts[f"xl/{name}"] = _xlsb_sheet(page, codes)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
