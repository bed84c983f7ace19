"""A workbook is read as it looks on the screen, in each of its formats."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach import broadcast, choice, revenue
from ptc_teach.files.formats import parse
from ptc_teach.files.sources import sheets_in
from tests.files import books
from tests.files.books import ERROR, SUFFIXES, Look, Page

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")

DATA = Path(__file__).parents[1] / "data" / "workbooks"
HEAD = ["event", "type", "value", "capacity", "demand"]
BODY = [
    ["Fort", "sight", 10, 100, 40],
    ["Tower", "sight", 20, 100, 40],
    ["Inn", "meal", 30, 50, 50],
    ["Ferry", "boat", 40, 50, 50],
]
EVENTS = [HEAD, *BODY]
PACKAGES = [["package", "sight", "meal", "boat", "discount"]]
PACKAGES += [["land", 1, 1, 0, 0.2], ["sea", 1, 0, 1, 0.2]]


@pytest.fixture(params=SUFFIXES)
def book(request, tmp_path):
    return lambda **pages: books.write(tmp_path / f"book{request.param}", **pages)


def region(book, events=EVENTS, packages=PACKAGES, **more):
    return ptc.load(book(events=events, packages=packages, **more))


def changed(rows, *edits):
    rows = [list(row) for row in rows]
    for i, j, cell in edits:
        rows[i][j] = cell
    return rows


def column(rows, j, header, shape):
    return changed(rows, (0, j, header), *((i, j, shape(r[j])) for i, r in enumerate(rows) if i))


def said(model):
    return "\n".join(model.notes)


@pytest.mark.parametrize(
    ("name", "earns", "note"),
    [
        ("merged-discount", 3280, ""),
        ("merged-count", 3280, ""),
        ("merged-demand", 3280, ""),
        ("percent-twice", 2460, ""),
        ("hidden-row", 3280, "hidden or filtered out, but used all the same: row"),
        ("hidden-sheet", 2460, "sheet 'scenarios': this sheet is hidden"),
        ("free-entry", 2960, ""),
        ("near-names", 3280, "no column for 'mausoleum'"),
        ("parts-at-top", 3280, ""),
    ],
)
def test_workbooks_that_were_misread(name, earns, note):
    plan = ptc.solve(ptc.load(DATA / f"{name}.xlsx"))
    assert (plan.revenue, plan.status) == (pytest.approx(earns), "optimal")
    assert note in said(plan) and len(plan.notes) == bool(note)


@pytest.mark.parametrize("name", ["tabs.xls", "empty-text.xls"])
def test_an_xls_that_is_text_or_has_an_empty_text(name, tmp_path):
    (tmp_path / "p.csv").write_text("package,sight\nday,1\n", encoding="utf-8")
    loaded = ptc.load(DATA / name, packages=tmp_path / "p.csv")
    assert (ptc.solve(loaded).revenue, loaded.notes) == (1000, ())


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_what_libreoffice_saves(suffix):
    loaded = ptc.load(DATA / f"libreoffice{suffix}")
    assert loaded.event_names == ["0042", "F007", "Inn", "Ferry"]
    assert loaded.events["capacity"].tolist() == [115_000, 100_000, 50_000, 50_000]
    assert loaded.events["demand"].tolist() == [40_000, 40_000, 50_000, 50_000]
    assert (loaded.values.tolist(), loaded.discounts) == ([0, 20, 30, 40], [0.2, 0.2])
    for words in ("row 6 'Inn'", "(totals)", "column 'discount (%)'", "sheet is hidden", "'check'"):
        assert words in said(loaded)


def test_a_clean_workbook_has_no_notes(book):
    clean = region(book, Empty=[])
    assert (ptc.solve(clean).revenue, clean.notes) == (3280, ())


def spread(rows):
    """Each row as two, of which the second is empty."""
    return [line for row in rows for line in (row, [""] * len(row))]


MERGED = {
    "values": Page(
        changed(EVENTS, (2, 1, ""), (2, 4, ""), (3, 4, ""), (4, 3, ""), (4, 4, "")),
        [(1, 1, 2, 1), (1, 4, 2, 4), (3, 3, 4, 4)],
    ),
    "title": Page([["Events"], *EVENTS], [(0, 0, 0, 4)]),
    "tall title": Page([["Our region"], [], *EVENTS], [(0, 0, 1, 4)]),
    "tall header": Page([HEAD, [], *BODY], [(0, j, 1, j) for j in range(5)]),
    "two-row header": Page(
        [[*HEAD[:3], "Places"], ["", "", "", *HEAD[3:]], *BODY],
        [(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 1, 2), (0, 3, 0, 4)],
    ),
    "a group that has a column's name": Page(
        [[*HEAD[:3], "Visitors"], ["", "", "", *HEAD[3:]], *BODY], [(0, 3, 0, 4)]
    ),
    "groups above": Page(
        [["Event", "", "Figures"], ["name", *HEAD[1:]], *BODY], [(0, 0, 0, 1), (0, 2, 0, 4)]
    ),
    "a scale above two columns": Page(
        [["", "", "", "in thousands"], HEAD, *([*r[:3], r[3] / 1e3, r[4] / 1e3] for r in BODY)],
        [(0, 3, 0, 4)],
    ),
    "wide names": Page(
        [[row[0], "", *row[1:]] for row in EVENTS], [(i, 0, i, 1) for i in range(5)]
    ),
    "tall rows": Page(
        spread(EVENTS), [(i, j, i + 1, j) for i in range(0, 10, 2) for j in range(5)]
    ),
    "headings and a footnote": Page(
        [HEAD, ["Sights"], *BODY[:2], ["Others"], *BODY[2:], ["As of May"]],
        [(1, 0, 1, 4), (4, 0, 4, 4), (7, 0, 7, 4)],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", MERGED)
def test_merged_cells(book, form):
    clean = region(book)
    assert region(book, MERGED[form]) == clean


@pytest.mark.parametrize(
    "header", ["discount", "Discount (%)", "discount %", "Discount in percent"]
)
@pytest.mark.parametrize(
    "cell", [Look(0.2, "0%", "20%"), Look(0.2, "0.0 %", "20,0 %"), Look(20, '0"%"', "20%"), "20%"]
)
def test_a_cell_that_shows_per_cent_is_divided_once(book, header, cell):
    loaded = region(book, packages=column(PACKAGES, 4, header, lambda _: cell))
    assert (loaded.discounts, loaded.notes) == ([0.2, 0.2], ())


def test_a_number_that_is_shown_as_0_is_still_itself(book):
    events = changed(EVENTS, (0, 4, "demand ('000)"), (1, 4, Look(400, "0,", "0")))
    loaded = region(book, events, changed(PACKAGES, (1, 4, Look(0.004, "0%", "0%"))))
    assert (loaded.events["demand"][0], loaded.discounts[0]) == (400, 0.004)


def test_a_bare_number_beside_a_percentage(book):
    packages = changed(PACKAGES, (0, 4, "discount (%)"), (1, 4, Look(0.5, "0%", "50%")), (2, 4, 5))
    assert region(book, packages=packages).discounts == [0.5, 0.05]


@pytest.mark.parametrize(
    ("header", "shape", "note"),
    [
        ("demand ('000)", lambda n: Look(1000 * n, "#,##0,", f"{n}"), "multiplied by 1,000"),
        ("demand ('000)", lambda n: Look(n, "0.0", f"{n}.0"), "multiplied by 1,000"),
        ("demand", lambda n: Look(1000 * n, "#,##0,", f"{n}"), "shows 50,000 as 50"),
        ("demand", lambda n: Look(1000 * n, '0,"k"', f"{n}k"), ""),
        ("demand (k)", lambda n: Look(1000 * n, '0," K"', f"{n} K"), ""),
        ("demand", lambda n: Look(n, '0"k"', f"{n}k"), ""),
        ("demand", lambda n: Look(1000 * n, '0.00,,"M"', f"0.0{n // 10}M"), ""),
        ("demand", lambda n: Look(1000 * n, '#,##0" Gäste"', f"{n}.000 Gäste"), ""),
        ("demand", lambda n: Look(1000 * n, ";;;", ""), "hides the number in E2, E3"),
    ],
)
def test_a_scale_counts_once(book, header, shape, note):
    loaded = region(book, column(EVENTS, 4, header, shape))
    assert loaded.events["demand"].tolist() == [40_000, 40_000, 50_000, 50_000]
    assert note in said(loaded) and len(loaded.notes) == bool(note)


@pytest.mark.parametrize(
    ("j", "cells", "words"),
    [
        (3, [Look(0.8, "0%", "80%")], "'80%' is a percentage"),
        (2, [Look(5, '"$"0', "$5"), Look(5, "0 [$€-407]", "5 €")], "mixes the currencies"),
        (4, [ERROR], "row 2, column 'demand': this cell shows the error #N/A"),
        (4, [Look(0.5, "hh:mm", "12:00")], "'12:00' is a date or a time"),
    ],
)
def test_what_looks_wrong_is_named(book, j, cells, words):
    with pytest.raises(ptc.InputError, match=words):
        region(book, changed(EVENTS, *((i, j, cell) for i, cell in enumerate(cells, 1))))


def test_a_name_is_as_shown_and_is_found_by_its_number_too(book):
    legs = [
        ["leg", "capacity"],
        [Look(42, "0000", "0042"), 100 * 1.15],
        [Look(7, '"F"000', "F007"), 9],
    ]
    products = [["product", "fare", "legs", "demand"], ["a", 1, "0042 + F007", 1]]
    network = revenue.load(book(legs=legs, products=[*products, ["b", 1, 42, 1], ["c", 1, 7, 1]]))
    assert (list(network.legs), network.capacity.tolist()) == (["0042", "F007"], [115, 9])
    assert network.consumption.tolist() == [[1, 1, 0], [1, 0, 1]]


@pytest.mark.parametrize(
    ("code", "numbers", "listed"),
    [
        ("hh:mm", [20.25 / 24, 21 / 24], "20:15 | 21:00"),
        ("h:mm AM/PM", [20.25 / 24, 21 / 24], "8:15 PM, 9pm"),
        ("hh:mm:ss", [20.25 / 24, 21 / 24], "20:15:00;21.00"),
        ("[h]:mm", [25.25 / 24, 1 / 24], "25:15 | 1:00"),
        ("d mmm yyyy", [46447, 46448], "1 Mar 2027 | March 2nd, 2027"),
        ("dd/mm/yyyy", [46447, 46448], "01/03/2027 | 2.3.27"),
        ("mm/dd/yyyy", [46447, 46448], "3/1/2027 | 2027-03-02"),
        ("ddd d mmm yy hh:mm", [46447 + 20.25 / 24, 46448 + 20.25 / 24], "Mon 20:15 | 2 Mar 20:15"),
    ],
)
def test_a_time_or_date_matches_however_it_is_shown(book, code, numbers, listed):
    times = [Look(number, code, "") for number in numbers]
    orders = broadcast.load(
        book(
            breaks=[["break", "seconds"], ["late", 60], *([time, 60] for time in times)],
            orders=[["order", "revenue"], ["o", 5]],
            spots=[
                ["spot", "order", "seconds", "breaks"],
                ["a", "o", 30, listed],
                ["b", "o", 30, times[1]],
            ],
        )
    )
    assert [list(own) for own in orders.allowed] == [[1, 2], [2]]


def test_what_is_hidden_is_used_and_named(book):
    clean = region(book)
    old = [[*row, "value" if row is HEAD else 1] for row in EVENTS]
    loaded = region(book, Page(old, hidden_rows=(2, 3), hidden_columns=(4, 5)))
    assert loaded == clean
    assert "used all the same: the column 'demand', row 3 'Tower', row 4 'Inn'." in said(loaded)
    assert "left out: the column 'value'." in said(loaded)
    hidden = region(book, packages=Page(PACKAGES, hidden_columns=(2,), hidden=True), Old=[["x"]])
    for words in ("sheet is hidden", "the same: the column 'meal'", "left out: sheet 'Old'"):
        assert words in said(ptc.solve(hidden.replace(segments=None)))


def test_merged_segments_of_a_market(book):
    products = Page([["product", "fare", "legs"], ["P0", 100, "L"], ["P1", 60, ""]], [(1, 2, 2, 2)])
    weights = [["segment", "product", "weight"], ["S", "P0", Look(1, "0%", "100%")], ["", "P1", 2]]
    path = book(
        legs=[["leg", "capacity"], ["L", 999]],
        products=products,
        segments=[["segment", "customers", "no_purchase"], ["S", 100, 1]],
        preferences=Page(weights, [(1, 0, 2, 0)]),
    )
    assert choice.solve(choice.load(path)).revenue == pytest.approx(5500)


@given(st.lists(st.lists(st.integers(1, 2), min_size=3, max_size=3), min_size=2, max_size=6))
def test_merging_equal_neighbours_changes_nothing(tmp_path_factory, numbers):
    rows = [HEAD, *([f"e{i}", "sight", *row] for i, row in enumerate(numbers))]
    pairs = [(i, j) for i in range(1, len(numbers), 2) for j in (1, 2, 3, 4)]
    pairs = [(i, j) for i, j in pairs if rows[i][j] == rows[i + 1][j]]
    merged = Page(
        changed(rows, *((i + 1, j, "") for i, j in pairs)), [(i, j, i + 1, j) for i, j in pairs]
    )
    folder = tmp_path_factory.mktemp("merged")
    for suffix in SUFFIXES:
        (sheet,) = sheets_in(books.write(folder / f"book{suffix}", events=merged))
        assert sheet.read(()).rows == rows


@pytest.mark.parametrize(
    ("code", "number", "shown"),
    [
        ("00000", 42, "00042"),
        ("000-000", 1234, "001-234"),
        (r"00\:00", 630, "06:30"),
        ('"No. "0', 7, "No. 7"),
        ('General" h"', 2.5, "2.5 h"),
        ("[Red]0.0%;(0.0%)", 0.125, "12.5%"),
        ('0.0,,"m"_)', 1_250_001, "1.3m"),
    ],
)
def test_a_format_shows_what_a_spreadsheet_shows(code, number, shown):
    assert parse(code).show(number).text == shown


def repacked(tmp_path, change, events=EVENTS, name=lambda name: name):
    source = books.write(tmp_path / "source.xlsx", events=events, packages=PACKAGES)
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as new:
        for part in old.namelist():
            text = old.read(part).decode()
            new.writestr(name(part), change(text) if "worksheets/" in part else text)
    return tmp_path / "book.xlsx"


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<c r="\w+"', "<c", xml),
        lambda xml: re.sub(r'<c (r="\w+")([^>]*)>', r"<c\2 \1>", xml),
        lambda xml: xml.replace('"', "'"),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    ],
    ids=["no places", "no places of cells", "places last", "single quotes", "prefixes"],
)
def test_xml_as_other_programs_write_it(tmp_path, change):
    events = changed(EVENTS, (1, 0, Look(42, "0000", "0042")))
    assert ptc.load(repacked(tmp_path, change, events)).event_names[0] == "0042"
    with pytest.raises(ptc.InputError, match=r"row 4, column 'demand'.*#N/A"):
        ptc.load(repacked(tmp_path, change, changed(EVENTS, (3, 4, ERROR))))


def test_a_zip_file_with_backslashes_or_with_times_that_disagree(tmp_path):
    assert ptc.load(repacked(tmp_path, str, name=lambda n: n.replace("/", "\\"))).oacv == 4700
    data = bytearray((path := repacked(tmp_path, str)).read_bytes())
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            data[member.header_offset + 10 : member.header_offset + 14] = bytes(4)
    path.write_bytes(data)
    assert ptc.load(path).oacv == 4700


def test_the_content_decides_and_not_the_name(book, tmp_path):
    clean = region(book)
    for name in ("a.xls", "a.xlsx", "a.csv", "a"):
        assert ptc.load(shutil.copy(clean.inputs[0], tmp_path / name)) == clean


def test_a_folder_of_one_workbook_for_each_table(book, tmp_path):
    clean = region(book)
    (folder := tmp_path / "tables").mkdir()
    for name, rows in (("events", EVENTS), ("packages", PACKAGES)):
        path = book(Sheet1=rows, Sheet2=[])
        path.rename(folder / f"{name}{path.suffix}")
    assert (ptc.load(folder), ptc.load(folder).notes) == (clean, ())


WEB_PAGE = """<html><body><table><tr><th>event<th>type<th>value<th>capacity</tr>
<tr><td>Caf&eacute;</td><td rowspan=2>sight</td><td colspan="2">10</td></tr>
<tr><td><b>Old</b> Mill</td><td>1,200.50</td><td>2</td></tr></table></body></html>"""
XML_2003 = """<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Export"><Table>
<Row>(event)(type)(value)(capacity)</Row>
<Row>(Café)<Cell ss:MergeDown="1"><Data ss:Type="String">sight</Data></Cell>
<Cell ss:MergeAcross="1"><Data ss:Type="Number">10</Data></Cell></Row>
<Row>(Old Mill)<Cell ss:Index="3"><Data ss:Type="Number">1200.5</Data></Cell>(2)</Row>
</Table></Worksheet></Workbook>"""
XML_2003 = re.sub(r"\((.*?)\)", r'<Cell><Data ss:Type="String">\1</Data></Cell>', XML_2003)


@pytest.mark.parametrize("text", [WEB_PAGE, XML_2003], ids=["web page", "XML"])
def test_an_export_that_is_only_called_xls(tmp_path, text):
    (tmp_path / "export.xls").write_text(text, encoding="utf-8")
    (tmp_path / "p.csv").write_text("package,sight\nday,1\n", encoding="utf-8")
    loaded = ptc.load(tmp_path / "export.xls", packages=tmp_path / "p.csv")
    assert (loaded.event_names, loaded.oacv) == (["Café", "Old Mill"], 2501)
