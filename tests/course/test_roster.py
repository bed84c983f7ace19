"""A roster is read as a table, and a plain list as it always was."""

import unicodedata

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach.exercises.roster import read_roster

BOTH = ["Ada Lovelace", "José Núñez"]


def read(tmp_path, text, name="roster.csv", encoding="utf-8", columns=()):
    (tmp_path / name).write_bytes(text.replace(" / ", "\r\n").encode(encoding))
    return read_roster(tmp_path / name, columns)


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "text",
    [
        "name / Ada Lovelace / José Núñez",
        "Name,Email / Ada Lovelace,ada@example.org / José Núñez,jn@example.org",
        "Student,Name,Role / 17,Ada Lovelace,Student / 18,José Núñez,Student",
        "ID,Last name,First name(s) / 17,Lovelace,Ada / 18,Núñez,José",
        "Matrikelnummer,Name,Vorname / 17,Lovelace,Ada / 18,Núñez,José",
        "Name,Surname / Ada,Lovelace / José,Núñez",
        "Name,First name / Ada Lovelace,Ada / José Núñez,José",
        "Class of 2027, /  / Group,Full name / A,Ada Lovelace / B,José Núñez / ,",
        "Tutor,Name as registered,ID / Mr Day,Ada Lovelace,1 / Ms Eve,José Núñez,2",
        "Numer,Osoba / 17,Ada Lovelace / 18,José Núñez",
        "name,id / Ada Lovelace,1 / name,id / José Núñez,2",
        "17,Ada Lovelace,Maths / 18,José Núñez,Physics",
        "Ada,Lovelace,ada@example.org / José,Núñez,jn@example.org",
        "Ada Lovelace,Student / José Núñez,Student",
        "Ada Lovelace / José Núñez",
    ],
)
def test_every_layout_gives_the_same_two_students(tmp_path, text, delimiter):
    assert read(tmp_path, text.replace(",", delimiter)).names == BOTH


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["roster.csv", "roster.txt"])
def test_any_encoding(tmp_path, encoding, name):
    assert read(tmp_path, "id;name / 1;Ada Lovelace / 2;José Núñez", name, encoding).names == BOTH


@pytest.mark.parametrize("name", ["names.txt", "names.csv", "names"])
@pytest.mark.parametrize(
    "names",
    [
        ["Lovelace, Ada", "King, Martin Luther, Jr."],
        ["Ada", "Last", "Ann Lee 2", "Lee, Ann"],
        ["s1024", "s1025"],
        ["student 1", "student 2"],
        ["Ada  Lovelace"],
    ],
)
def test_each_line_of_a_plain_list_is_one_name(tmp_path, name, names):
    assert read(tmp_path, " / ".join(names), name) == (names, [])


def test_quotation_marks_belong_to_a_name_in_a_list_but_not_in_a_table(tmp_path):
    names = ['"Bob" Smith', "Ada"]
    assert read(tmp_path, " / ".join(names), "names.txt").names == names
    assert read(tmp_path, '"Lovelace, Ada" / Bob').names == ["Lovelace, Ada", "Bob"]


@pytest.mark.parametrize("name", ["names.txt", "names.csv"])
def test_a_list_with_a_header_keeps_the_commas_in_its_names(tmp_path, name):
    names = ["Lovelace, Ada", "Bob", "Lee, Ann", "Cy", "Di"]
    assert read(tmp_path, " / ".join(["Name", *names]), name).names == names


def test_a_workbook_with_a_title_other_sheets_and_a_hidden_row(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("2027")
    for row in [["Operations research"], [], ["ID", "Name"], *enumerate(BOTH), [2, None]]:
        sheet.append(row)
    sheet.row_dimensions[4].hidden = True
    book.save(tmp_path / "roster.xlsx")
    names, notes = read_roster(tmp_path / "roster.xlsx")
    assert names == BOTH
    for words in ["not 'Sheet'", "hides rows", "column 'Name'", "in row 3", "no homework: 6"]:
        assert words in " ".join(notes)

    sheet["B5"] = "#N/A"
    book.save(tmp_path / "broken.xlsx")
    with pytest.raises(ptc.InputError, match=r"row 5.*#N/A"):
        read_roster(tmp_path / "broken.xlsx")


def test_namesakes_are_told_apart_by_their_numbers(tmp_path):
    composed, decomposed = (unicodedata.normalize(form, "José") for form in ("NFC", "NFD"))
    names, notes = read(tmp_path, f"name,id / {composed},7 / Ada,8 / {decomposed},9")
    assert names == [f"{composed} (7)", "Ada", f"{composed} (9)"] and "'id'" in notes[-1]


def test_the_user_may_choose_the_columns(tmp_path):
    text = "Tutor,Tutee / Day,Ada / Eve,Bob"
    assert read(tmp_path, text, columns=["tutee"]).names == ["Ada", "Bob"]
    assert read(tmp_path, "Day,Ada / Eve,Bob", columns=["2", "1"]).names == ["Ada Day", "Bob Eve"]
    with pytest.raises(ptc.InputError, match=r"no column 'name'.*'Tutee'"):
        read(tmp_path, text, columns=["name"])


@pytest.mark.parametrize(("text", "words"), [("", "empty"), ("name,id", "no students")])
def test_a_roster_without_students(tmp_path, text, words):
    with pytest.raises(ptc.InputError, match=words):
        read(tmp_path, text)


@pytest.mark.slow
@given(
    names=st.lists(st.from_regex(r"[A-Zéम][a-zी',;\" -]{0,9}[xß]", fullmatch=True), min_size=1),
    order=st.permutations(["name", "id", "email"]),
    delimiter=st.sampled_from(",;\t"),
)
def test_a_table_that_pandas_wrote_gives_its_names_back(tmp_path, names, order, delimiter):
    names = list(dict.fromkeys(names))
    table = pd.DataFrame({"name": names, "id": range(len(names)), "email": "a@example.org"})
    table[order].to_csv(tmp_path / "roster.csv", sep=delimiter, index=False)
    assert read_roster(tmp_path / "roster.csv").names == names
