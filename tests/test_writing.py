"""Nothing is cut on its way into a workbook or a CSV file, and no model's input is replaced."""

import csv
import io
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, strategies as st
from python_calamine import CalamineWorkbook

import ptc_teach as ptc
from ptc_teach import broadcast, choice, hotel
from ptc_teach.files.writing import csv_bytes, workbook_bytes
from ptc_teach.models import registry
from ptc_teach.saving import subjects as saving
from tests.test_atomic import LOCKED, contents, fail_at

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")


def cells(table):
    data = workbook_bytes({"sheet": table})
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()


def test_a_column_of_shares_shows_percentages_and_keeps_its_numbers():
    names = ["share", "share of revenue", "discount", "shareholders", "market share", 7]
    data = workbook_bytes({"sheet": pd.DataFrame([[0.25] * len(names)], columns=names)})
    row = openpyxl.load_workbook(io.BytesIO(data))["sheet"][2]
    assert ["%" in cell.number_format for cell in row] == [True] * 3 + [False] * 3
    assert [cell.value for cell in row] == [0.25] * len(names)


def test_an_event_type_whose_name_starts_with_share_loads_again(tmp_path):
    events = pd.DataFrame({"event": ["cab"], "type": "share taxi", "value": 9, "capacity": 4})
    region = ptc.Instance(events, pd.DataFrame({"package": ["ride"], "share taxi": [1]}))
    ptc.save(region, tmp_path / "region.xlsx")
    assert (
        openpyxl.load_workbook(tmp_path / "region.xlsx")["packages"]["B2"].number_format == "#,##0"
    )
    assert ptc.solve(ptc.load(tmp_path / "region.xlsx")).revenue == 36


@pytest.mark.slow
def test_a_long_list_of_events_is_all_in_the_workbook(tmp_path):
    names = [f"{k} {'🏰 castle ' * 30}end" for k in range(260)]
    events = pd.DataFrame({"event": names, "type": "sight", "value": 1, "capacity": 1})
    plan = ptc.solve(ptc.Instance(events, pd.DataFrame({"package": ["all"], "sight": [260]})))
    ptc.save(plan, tmp_path / "plan.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "plan.xlsx")["packages"].values
    assert header[1:5] == ("events", "events (part 2)", "events (part 3)", "price")
    assert "".join(row[1:4]) == plan.listing()["events"][0]
    assert all(any(name in part for part in row[1:4]) for name in names)
    assert row[4] == 260


@pytest.mark.parametrize("text", ["x" * 32_767, "x" * 32_768, "x" + "🏰" * 40_000], ids=len)
def test_long_text_with_no_gaps_in_a_cell_or_a_header(text):
    header, row, short = cells(pd.DataFrame({"a": [text, "b"], text: [1, 2]}))
    assert "".join(cell for cell in row if isinstance(cell, str)) == text
    assert "".join(header[row.index(1) :]) == text
    assert [cell for cell in short if cell] == ["b", 2]


def test_an_input_table_loads_back_whole_or_is_refused(tmp_path):
    breaks = [f"{k} {'x' * 900}" for k in range(100)]
    book = broadcast.generate(100, 1)
    book = replace(book, breaks=breaks, allowed=[tuple(range(100)), *book.allowed[1:]])
    with pytest.raises(ptc.InputError, match=r"spots, row 2, column 'breaks'.*32,767.*CSV"):
        ptc.save(book, tmp_path / "book.xlsx")
    assert contents(tmp_path) == {}
    ptc.save(book, tmp_path / "book")
    assert broadcast.load(tmp_path / "book").allowed[0] == list(range(100))


@pytest.mark.slow
def test_the_edges_of_a_sheet():
    assert len(cells(pd.DataFrame([range(16_384)]))[1]) == 16_384
    with pytest.raises(ptc.InputError, match=r"columns of 'sheet' is 16,385.*16,384"):
        cells(pd.DataFrame([range(16_385)]))
    with pytest.raises(ptc.InputError, match=r"rows of 'sheet' is 1,048,577.*1,048,576"):
        cells(pd.DataFrame({"a": range(1_048_576)}))


def test_any_name_gives_a_sheet():
    names = ["a/b", "a:b", "A_B", "x" * 40, "x" * 41, "'", "\x0b"]
    with pytest.warns(ptc.InputWarning, match="allows no sheet"):
        data = workbook_bytes({name: pd.DataFrame({"k": [k]}) for k, name in enumerate(names)})
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert [sheet["A2"].value for sheet in book] == list(range(7))


@given(st.floats(allow_nan=False, allow_infinity=False) | st.integers())
@example(2**53 + 1)
@example(0.1 + 0.2)
def test_every_digit_is_kept(number):
    table = pd.DataFrame({"a": pd.Series([number], dtype=object)})
    assert type(number)(cells(table)[1][0]) == number
    assert (
        type(number)(csv_bytes(table).split()[1].decode().removesuffix(".0").lstrip("'")) == number
    )


PIECES = [
    "\x00",
    "\x0b",
    "\x1f",
    "\r",
    "\n",
    " ",
    "_x000B_",
    "_x0041",
    "_",
    "<r>",
    "</r>",
    "&",
    "é",
]


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=5).map("".join))
@example("<r>\x0b</r>")
@example("_x0041_x0042_x0043_")
@example("<r>_x000B_</r>")
@example("_x0041_x000B_")
@example("_x0041\x0b")
def test_every_character_is_kept(text):
    table = pd.DataFrame({"a": [text], "b": [1]})
    try:
        assert cells(table)[1][0] == text
    except ptc.InputError:  # a control character in text that also looks like the file's own markup
        assert not text.isprintable() and ("<r>" in text or "_x0" in text)
    assert list(csv.reader(io.StringIO(csv_bytes(table).decode(), newline="")))[1][0] == text


@pytest.mark.parametrize("write", [csv_bytes, cells])
def test_half_a_character_is_refused(write):
    with pytest.raises(ptc.InputError, match="half a character"):
        write(pd.DataFrame({"a": pd.Series(["Inn\ud83c"], dtype=object)}))


MODELS = {
    "tours": (ptc.tours, lambda: ptc.load("tiny"), ptc.IMP, "Scenarios.csv.csv"),
    "choice": (choice, lambda: choice.load("mnl_parallel_flights"), choice.CDLP, "resources.csv"),
    "hotel": (hotel, lambda: hotel.generate(seed=1), None, "Scenarios.csv"),
    "broadcast": (broadcast, lambda: broadcast.generate(6, 3), broadcast.ByOrder, "Spots.csv.csv"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_nothing_that_comes_from_a_folder_changes_what_it_loads_as(tmp_path, name):
    model, example, formulation, table = MODELS[name]
    ptc.save(example(), folder := tmp_path / "mine")
    instance, before = model.load(folder), contents(folder)
    result, source = model.solve(instance, time_limit=1), instance.inputs[0]
    attempts = [(instance, folder), (result, source), (result, folder / table)]
    if formulation:
        for suffix in ("json", "html", "svg"):
            os.link(source, tmp_path / f"link.{suffix}")
        explorer = ptc.explore(run := ptc.ColumnGeneration(formulation(instance)))
        attempts += [(run, "link.json"), (explorer, "link.json"), (explorer, "link.html")]
        attempts += [(explorer.figure("duals"), "link.svg"), (ptc.compare([run]), "link.svg")]
    for subject, path in attempts:
        with pytest.raises(ptc.InputError, match="Choose another name"):
            ptc.save(subject, tmp_path / path)
    assert contents(folder) == before
    ptc.save(result, folder / "answer.csv")


def test_a_stranger_cannot_replace_an_input_or_add_to_it(tmp_path):
    ptc.save(ptc.load("tiny"), tmp_path / "made")
    ptc.load(folder := shutil.copytree(tmp_path / "made", tmp_path / "mine"))
    stranger = ptc.solve(ptc.load("two-events"))
    for name in ("events.csv", "segments.csv"):
        with pytest.raises(ptc.InputError, match="Choose another name"):
            ptc.save(stranger, folder / name)
    ptc.save(stranger, folder / "prices.csv")  # a table of hotels, but not of a region


def test_a_workbook_beside_the_tables(tmp_path):
    ptc.save(ptc.load("tiny"), tmp_path)
    plan = ptc.solve(ptc.load(tmp_path))
    with pytest.raises(ptc.InputError, match="would be read as one"):
        ptc.save(plan, tmp_path / "segments.xlsx")
    ptc.save(plan, tmp_path / "packages.xlsx")  # packages.csv wins over it
    assert ptc.load(tmp_path) == plan.region


@pytest.mark.slow
def test_an_earlier_answer_in_the_folder_is_no_input(tmp_path):
    ptc.save(ptc.load("tiny"), folder := tmp_path / "mine")
    for name in ("plan.csv", "plan.xlsx"):
        ptc.save(ptc.solve(ptc.load("tiny")), tmp_path / name)
        shutil.copy(tmp_path / name, folder)  # as if from yesterday
        ptc.save(ptc.solve(ptc.load(folder), group_size=2), folder / name)
        assert (folder / name).read_bytes() != (tmp_path / name).read_bytes()


def test_the_tables_of_every_model_are_known():
    sources = [path.read_text(encoding="utf-8") for path in Path(ptc.__file__).parent.rglob("*.py")]
    written = {name for text in sources for name in re.findall(r'= Schema\(\s*"(\w+)"', text)}
    assert written == {t.name for model in registry.models().values() for t in model.all_tables}


@pytest.mark.slow
def test_saving_loading_and_saving_again(tmp_path):
    for name in ("tiny", "25t3-segments"):
        for path in (tmp_path / "region", tmp_path / "region.xlsx"):
            ptc.save(ptc.load(name), path)
            assert ptc.load(path) == ptc.load(name)
    ptc.save(ptc.ColumnGeneration(ptc.IMP(ptc.load("tiny"))), tmp_path / "made.json")
    run = ptc.load_run(path := shutil.copy(tmp_path / "made.json", tmp_path / "run.json"))
    run.run()
    ptc.save(run, path)
    assert ptc.load_run(path).steps[-1].objective == 880


def test_several_files_are_written_all_or_none(tmp_path, monkeypatch):
    ptc.save(ptc.load("tiny"), tmp_path)
    before, plan = contents(tmp_path), ptc.solve(ptc.load("tiny"))
    with pytest.raises(ptc.InputError, match="End the name"):
        saving.save_all(plan, [tmp_path / "plan.csv", tmp_path / "plan.doc"])
    fail_at(monkeypatch, "replace", 2, LOCKED)
    with pytest.raises(ptc.InputError, match=r"packages\.csv.*Close it"):
        ptc.save(ptc.load("lakeland"), tmp_path)
    assert contents(tmp_path) == before


def test_a_table_left_in_the_folder_cannot_join_any_model(tmp_path):
    (tmp_path / "Scenarios.csv.csv").write_text("scenario,probability\nwet,1\n", encoding="utf-8")
    with pytest.raises(ptc.InputError, match="would become part"):
        ptc.save(hotel.generate(seed=1), tmp_path)
