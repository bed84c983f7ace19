"""Each mistake is named with its place and its fix, and nothing is misread in silence."""

import datetime
import pickle
import zipfile

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach.files import grid
from ptc_teach.files.reader import Reader, Schema
from ptc_teach.files.sources import Sheet
from tests.files.test_forms import EVENTS, PACKAGES, write_workbook

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")

HEADER = "event,type,value,capacity\n"
GOOD = {
    "events": HEADER + "Fort,castle,30,5\nInn,hotel,40,7\n",
    "packages": "package,castle,hotel\ntrip,1,1\n",
}


def folder_with(path, **texts):
    for name, text in (GOOD | texts).items():
        (path / f"{name}.csv").write_bytes(text.encode())
    return path


def problems_of(source, **options):
    with pytest.raises(ptc.InputError) as caught:
        ptc.load(source, **options)
    return caught.value.problems


def events(*lines):
    return {"events": GOOD["events"] + "\n".join(lines)}


def packages(text):
    return {"packages": text}


@pytest.mark.parametrize(
    ("change", "row", "column", "words"),
    [
        (events("Keep,castel,1,1"), 4, "type", "Did you mean 'castle'?"),
        (events("Keep,,1,1"), 4, "type", "empty"),
        (events("", "Keep,castle,,1"), 5, "value", "missing"),
        (events(",castle,1,1"), 4, "event", "empty"),
        (events("Fort ,castle,1,1"), 4, "event", "duplicate of row 2"),
        (events("Keep,castle,1,-4"), 4, "capacity", "'-4' is negative"),
        (events("Keep,castle,1,free"), 4, "capacity", "'free' is not a number"),
        (events("Keep,castle,nan,1"), 4, "value", "not a number"),
        (events("Keep,castle,1e999,1"), 4, "value", "not a number"),
        (events("Keep,castle,1 2,1"), 4, "value", "not a number"),
        (events("Keep,castle,5%,1"), 4, "value", "percentage"),
        (events("Keep,castle,1,1e15"), 4, "capacity", "above the limit"),
        (
            events("Keep,castle,1.5,1", "A,castle,2.5,1", 'B,castle,"3,5",1'),
            6,
            "value",
            "decimal point",
        ),
        (events("Keep,castle,$1,1", "A,castle,€2,1"), 1, "value", "mixes the currencies"),
        (events("Keep,castle,12,50,9"), 4, "", "has 5 cells"),
        (events('"Keep,castle,1,1', "A,castle,2,1"), 4, "", "quotation mark"),
        (events("Total Wipeout,,5,9"), 4, "type", "empty"),
        ({"events": GOOD["events"].replace("capacity", "size")}, 1, "", "constants={'capacity'"),
        (
            {"events": GOOD["events"].replace("capacity", "capacity,demnad")},
            1,
            "demnad",
            "misspelt 'demand'",
        ),
        (
            {"events": GOOD["events"].replace("capacity", "capacity,Value")},
            1,
            "Value",
            "could each be",
        ),
        (packages("package,castle,hotel,hotl\ntrip,1,1,1"), 1, "hotl", "Did you mean 'hotel'?"),
        (packages("package,castle,hotel,zoo\ntrip,1,1,1"), 1, "zoo", "no event has the type 'zoo'"),
        (packages("package,castle,hotel\ntrip,1,02-Jan"), 2, "hotel", "turned into a date"),
        (packages("package,castle,hotel\ntrip,1,01.03.2026"), 2, "hotel", "1..3"),
        (packages("package,castle,hotel\ntrip,1,46025"), 2, "hotel", "turned into a date"),
        (packages("package,castle,hotel\ntrip,1,1.5"), 2, "hotel", "not a count"),
        (packages("package,castle,hotel\ntrip,1,-1"), 2, "hotel", "negative"),
        (packages("package,castle,hotel\ntrip,1,3..1"), 2, "hotel", "Type 1..3"),
        (packages("package,castle,hotel,discount\ntrip,1,1,10"), 2, "discount", "0.1 or 10%"),
        (
            {"scenarios": "scenario,probability,demand_factor\na,0.5,1\nb,40%,2"},
            1,
            "probability",
            "add up to 0.9",
        ),
        ({"segments": "segment,max_price,demand\na,,1"}, 2, "max_price", "missing"),
    ],
)
def test_a_mistake_is_named_once(tmp_path, change, row, column, words):
    (problem,) = problems_of(folder_with(tmp_path, **change))
    assert (problem.file, problem.row, problem.column) == (f"{next(iter(change))}.csv", row, column)
    assert words in str(problem)
    assert problem.fix


def test_all_mistakes_come_at_once_and_survive_a_process_boundary(tmp_path):
    change = events("Fort,castel,x,-1") | packages("package,castle,hotel\ntrip,one,1")
    problems = problems_of(folder_with(tmp_path, **change))
    assert sorted(p.text for p in problems) == ["-1", "Fort", "castel", "one", "x"]
    assert pickle.loads(pickle.dumps(ptc.InputError(*problems))).problems == problems


def test_dataframes_are_checked_like_files():
    tiny = ptc.load("tiny")
    with pytest.raises(
        ptc.InputError, match="events, row 3, column 'value': the number is missing"
    ):
        ptc.Instance(tiny.events.assign(value=[1, None, 3, 4, 5, 6]), tiny.packages)


def test_an_event_may_be_called_total(tmp_path):
    assert len(ptc.load(folder_with(tmp_path, **events("Total,castle,3,3"))).event_names) == 3


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ('a,castle,"1,200",5\nb,hotel,2.5,7', "value", 1200),
        ('a,castle,2.5,"1,200"\nb,hotel,2,7', "capacity", 1200),
        ('a,castle,2,"1,200"\nb,hotel,2,7', "capacity", 1200),
        ("a;castle;1,200;5\nb;hotel;2,5;7", "value", 1.2),
        ("a;castle;2,5;1.200\nb;hotel;2;7", "capacity", 1200),
        ("a,castle,1.200,5\nb,hotel,2,7", "value", 1.2),
        ("a;castle;1,200;5\nb;hotel;2;7", "value", None),
        ("a;castle;1.200;5\nb;hotel;2;7", "value", None),
        ('a,castle,"1,200",5\nb,hotel,2,7', "value", None),
        ("a;castle;2;12.000\nb;hotel;2;7", "capacity", None),
        ("a,castle,2,1.200\nb,hotel,2,7", "capacity", None),
    ],
)
def test_the_rest_of_the_file_settles_a_number_or_the_error_names_the_option(
    tmp_path, text, column, expected
):
    folder = folder_with(tmp_path, events=HEADER.replace(",", text[1]) + text)
    if expected:
        assert ptc.load(folder).events[column][0] == expected
    else:
        (problem,) = problems_of(folder)
        assert "ambiguous" in problem.what and "decimal=" in problem.fix
        both = sorted(ptc.load(folder, decimal=mark).events[column][0] for mark in ".,")
        assert both[1] == 1000 * both[0]


def test_columns_and_constants(tmp_path):
    folder = folder_with(
        tmp_path, events="Was,Art,Eintritt,price\nFort,castle,30,1\nInn,hotel,40,1"
    )
    columns = {"was": "event", "Art": "type", "Eintritt": "value"}
    region = ptc.load(folder, columns=columns, constants={"capacity": 9})
    assert (region.values.tolist(), region.available.tolist()) == ([30, 40], [9, 9])
    (problem,) = problems_of(
        folder, columns=columns | {"Typo": "demand"}, constants={"capacity": 9}
    )
    assert "'Typo', to no effect" in problem.what


@pytest.mark.parametrize(
    ("suffix", "cell", "words"),
    [
        (".xlsx", "=1+1", "no stored value"),
        (".xlsx", "#REF!", "shows the error #REF!"),
        (".xlsx", datetime.date(2026, 1, 3), "turned into a date"),
        (".ods", datetime.date(2026, 1, 3), "turned into a date"),
        (".xls", xlwt.Formula("1+1"), "no stored value"),
    ],
)
def test_a_cell_that_would_pass_for_empty(tmp_path, suffix, cell, words):
    sheets = {"events": EVENTS, "packages": [*PACKAGES, ["odd", 1, cell, 0]]}
    (problem,) = problems_of(write_workbook(tmp_path / f"r{suffix}", sheets))
    assert (problem.file, problem.row, problem.column) == (
        f"r{suffix}, sheet 'packages'",
        4,
        "hotel",
    )
    assert words in problem.what


@pytest.mark.parametrize("stored", [0, 7])
def test_a_formula_counts_only_if_it_was_calculated(tmp_path, stored):
    with xlsxwriter.Workbook(tmp_path / "r.xlsx") as book:
        for title, rows in (("packages", PACKAGES), ("events", EVENTS)):
            sheet = book.add_worksheet(title)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
        sheet.write_formula(1, 2, "=3+4", None, stored)
    if stored:
        assert ptc.load(tmp_path / "r.xlsx").values[0] == 7
    else:
        assert "no stored value" in problems_of(tmp_path / "r.xlsx")[0].what


@pytest.mark.slow
def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "r.xlsx") as book:
        sheet = book.add_worksheet("events")
        sheet.write("A1", "event")
        sheet.write("XFD900000", "oops")
    assert "30,000,000 cells" in problems_of(tmp_path / "r.xlsx")[0].what


def test_the_limits_on_rows_and_on_unpacked_size(tmp_path, monkeypatch):
    folder = folder_with(tmp_path, events=HEADER + "a,b,1,1\n" * 1_000_200)
    assert "limit of 1,000,000 rows" in problems_of(folder)[0].what
    monkeypatch.setattr(grid, "MOST_BYTES", 2_000_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 3_000_000)
    assert "larger than the limit of 2 MB" in problems_of(tmp_path / "big.xlsx")[0].what


@pytest.mark.parametrize("name", ["r.xlsx", "r.xls", "r.ods", "r.pdf"])
@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0\0\0", b"\x89PNG\0\0\1"]
)
def test_a_damaged_file(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert name in str(problems_of(tmp_path / name)[0])


def test_a_missing_source_or_table(tmp_path):
    assert "Did you mean '50t6'?" in str(problems_of("50t66")[0])
    (folder_with(tmp_path) / "packages.csv").rename(tmp_path / "pakages.csv")
    assert "Rename 'pakages'" in str(problems_of(tmp_path)[0])


JUNK = st.sampled_from([*b',;\t"\n\r-.%1\xff\0 ']).map(lambda byte: bytes([byte]))


@given(
    st.sampled_from(list(GOOD)),
    st.lists(st.tuples(st.integers(0, 60), st.integers(0, 9), JUNK), max_size=4),
)
def test_no_damage_gives_a_traceback(tmp_path_factory, table, edits):
    folder, data = folder_with(tmp_path_factory.mktemp("r")), GOOD[table].encode()
    for start, length, junk in edits:
        data = data[:start] + junk + data[start + length :]
    (folder / f"{table}.csv").write_bytes(data)
    try:
        region = ptc.load(folder)
    except ptc.InputError as error:
        assert all(problem.file for problem in error.problems)
    else:
        assert isinstance(ptc.solve(region).packages, pd.DataFrame)


def test_a_table_with_no_rows_may_have_a_scale_in_its_header():
    sheet = Sheet.of("legs", pd.DataFrame(columns=["leg", "seats (thousands)"]))
    table = Reader([sheet]).table(Schema("legs", {"leg": [], "seats": []}))
    assert table.numbers("seats").tolist() == []
