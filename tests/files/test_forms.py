"""Files as people save them give the same region as clean ones."""

import csv
import io

import openpyxl
import pandas as pd
import pytest
import xlwt

import ptc_teach as ptc

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")

EVENTS = [
    ["event", "type", "value", "capacity", "demand"],
    ["Château d'Été", "castle", 1200.5, 1500, 1200],
    ["NA", "castle", 12, 40, 2000],
    ["0042", "hotel", 80.25, 30, 25],
    ['The "Old" Inn, Süd; 2', "hotel", 1200, 12, 12],
]
PACKAGES = [
    ["package", "castle", "hotel", "discount"],
    ["short", 1, 0, 0],
    ["long", "1..2", 1, 0.1],
]
CLEAN = ptc.Instance(*(pd.DataFrame(rows[1:], columns=rows[0]) for rows in (EVENTS, PACKAGES)))


def numbers(shape, *columns):
    def change(rows):
        picked = [not columns or name in columns for name in rows[0]]
        return [
            [
                shape(c) if mine and not isinstance(c, str) else c
                for c, mine in zip(row, picked, strict=True)
            ]
            for row in rows
        ]

    return change


def headers(shape):
    return lambda rows: [[shape(name) for name in rows[0]], *rows[1:]]


def cells(**swaps):
    return lambda rows: [[swaps.get(str(cell), cell) for cell in row] for row in rows]


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


SYNONYMS = {
    "event": "Name",
    "type": "Category",
    "value": "Price (€)",
    "capacity": "Seats",
    "package": "Name",
}
LAYOUTS = {
    "clean": lambda rows: rows,
    "title": lambda rows: [["Our region, 2027"], [], *rows],
    "title of two cells": lambda rows: [["Events", "draft"], *rows],
    "blank rows": lambda rows: [[], rows[0], [""] * 3, *rows[1:2], [], *rows[2:], [], [" "]],
    "empty columns": lambda rows: [["", *row, "", ""] for row in rows],
    "extra columns": lambda rows: [
        ["ID", *rows[0], "Contact"],
        *([k, *r, "ring first"] for k, r in enumerate(rows[1:], 1)),
    ],
    "columns in another order": lambda rows: [row[::-1] for row in rows],
    "capitals and spaces": headers(lambda name: f" {name.upper()}\xa0"),
    "synonyms": headers(lambda name: SYNONYMS.get(name, name)),
    "types in any case": lambda rows: [*rows[:2], *cells(castle=" CASTLE ")(rows[2:])],
    "12.0 for 12": numbers(lambda n: str(float(n))),
    "thousands": numbers(lambda n: f"{n:,}"),
    "thousands with spaces": numbers(lambda n: f"{n:,}".replace(",", "\u202f")),
    "swiss": numbers(lambda n: f"CHF {n:,}".replace(",", "'"), "value"),
    "dollars": numbers(lambda n: f"${n:,.2f}", "value"),
    "decimal commas": numbers(german),
    "euros": numbers(lambda n: f"{german(n)} €", "value"),
    "scientific": numbers(lambda n: f"{n:.5E}", "value"),
    "percentages": numbers(lambda n: f"{100 * n:g} %", "discount"),
    "percentages in the header": lambda rows: cells(discount="Discount (%)", **{"0.1": 10})(rows),
    "blank for 0": cells(**{"0": ""}),
    "range with a dash": cells(**{"1..2": "1–2"}),
}


def write_csv(folder, layout=LAYOUTS["clean"], encoding="utf-8", start="", name=str, **dialect):
    for title, rows in (("events", EVENTS), ("packages", PACKAGES)):
        text = io.StringIO()
        csv.writer(text, **dialect).writerows(layout(rows))
        (folder / name(f"{title}.csv")).write_bytes((start + text.getvalue()).encode(encoding))
    return folder


def write_workbook(path, sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
        book.save(path)
    elif path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
    else:
        with pd.ExcelWriter(path, engine="odf") as writer:
            for title, rows in sheets.items():
                rows = [[*row, *[""] * (max(map(len, rows)) - len(row))] for row in rows]
                pd.DataFrame(rows, dtype=object).to_excel(
                    writer, sheet_name=title, header=False, index=False
                )
    return path


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_csv_layouts(tmp_path, layout, delimiter):
    assert ptc.load(write_csv(tmp_path, LAYOUTS[layout], delimiter=delimiter)) == CLEAN


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_workbook_layouts(tmp_path, layout, suffix):
    sheets = {
        "Read me": [["hello"]],
        " Events": LAYOUTS[layout](EVENTS),
        "PACKAGES": LAYOUTS[layout](PACKAGES),
    }
    assert ptc.load(write_workbook(tmp_path / f"region{suffix}", sheets)) == CLEAN


@pytest.mark.parametrize(
    "form",
    [
        *(
            {"encoding": e}
            for e in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
        ),
        {"start": "sep=;\r\n", "delimiter": ";", "encoding": "utf-8-sig"},
        {"start": "sep=|\n", "delimiter": "|"},
        {"lineterminator": "\n"},
        {"lineterminator": "\r"},
        {"quoting": csv.QUOTE_ALL},
        {"name": str.upper},
        {"name": lambda name: f" {name}.csv"},
    ],
    ids=lambda form: (
        "-".join(v if isinstance(v, str) else k for k, v in form.items())
        .encode("unicode_escape")
        .decode()
    ),
)
def test_csv_dialects(tmp_path, form):
    assert ptc.load(write_csv(tmp_path, **form)) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Schloß Köpenick", "Café Niño", "Tromsø"]),
        ("cp1250", ["Český Krumlov", "Karlštejn", "Třeboň"]),
        ("cp1250", ["Łódź", "Zamek Książ"]),
        ("cp1254", ["Topkapı Sarayı", "Dolmabahçe", "Beyoğlu"]),
        ("cp1251", ["Зимний дворец", "Большой театр", "Гостиница у озера"]),
        ("cp1253", ["Αρχαιολογικό μουσείο", "Κάστρο της Ρόδου", "Ξενοδοχείο θάλασσα"]),
    ],
)
def test_a_code_page_is_recognised_and_never_in_silence(tmp_path, encoding, names):
    text = "event,type,value,capacity\n" + "".join(f"{name},a,1,1\n" for name in names)
    (tmp_path / "events.csv").write_bytes(text.encode(encoding))
    (tmp_path / "packages.csv").write_bytes(b"package,a\np,1\n")
    with pytest.warns(ptc.InputWarning, match=f"read as {encoding}.*encoding="):
        assert ptc.load(tmp_path).event_names == names
    assert ptc.load(tmp_path, encoding=encoding).notes == ()


def test_the_names_are_as_typed():
    assert CLEAN.event_names == [row[0] for row in EVENTS[1:]]


def test_one_table_of_a_folder_stands_for_the_folder(tmp_path):
    assert ptc.load(write_csv(tmp_path) / "events.csv") == CLEAN


def test_a_real_file_with_neither_prices_nor_capacities(outside):
    arguments = {
        "source": outside / "tourism" / "france_museums_2019.csv",
        "packages": pd.DataFrame({"package": ["west"], "Bretagne": [2], "normandie": ["1..2"]}),
        "constants": {"value": 8, "capacity": 20_000},
    }
    region = ptc.load(
        **arguments, columns={"ref_musee": "event", "regions": "type", "total": "demand"}
    )
    assert len(region.event_names) == 1004
    assert "0700501" in region.event_names
    assert ptc.solve(region, time_limit=None).revenue > 0
    named = ptc.load(**arguments, columns={"nom_du_musee": "event", "regions": "type"})
    assert len(set(named.event_names)) == 1004
    assert any("equal names were told apart by 'ville'" in note for note in named.notes)
