import csv
import json
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach.files.grid import key
from ptc_teach.models import runs
from tests.colgen.toys import Listed, rolls
from tests.tours.oracle import small_regions

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")

AWKWARD = [
    "=1+1",
    "<script>alert(1)</script>",
    "NA",
    "0042",
    "'=x",
    "-5",
    "@a",
    'a "b", c',
    "a;=1",
    "_x000D_",
]
AWKWARD += [
    "<r>x</r>",
    "two\nlines",
    "Zámek 北京 🏰",
    "1.200",
    "TRUE",
    "$a$",
    "sep=;",
    "name",
    "a\rb",
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["C"]), min_size=1, max_size=6
).map(str.strip).filter(bool)


def hostile_region():
    events = {
        "event": AWKWARD[:2],
        "type": ["=2+2", "<img src=x onerror=alert(1)>"],
        "value": [3, 4],
        "capacity": 5,
    }
    packages = {"package": ["=3+3"], "=2+2": [1], events["type"][1]: [1]}
    return ptc.Instance(
        pd.DataFrame(events), pd.DataFrame(packages), name="</title><script>alert(1)</script>"
    )


@pytest.mark.slow
@given(
    small_regions(),
    st.lists(NAMES, min_size=18, max_size=18, unique_by=key),
    st.sampled_from([1, 1.001, 123.456]),
)
def test_a_region_saves_and_loads_unchanged(tmp_path_factory, tables, names, factor):
    fresh = iter(names)
    types = {kind: next(fresh) for kind in tables["packages"] if kind.startswith("t")}
    for table in tables.values():
        table[table.columns[0]] = [next(fresh) for _ in table.index]
    events = tables["events"]
    tables["events"] = events.assign(type=events["type"].map(types), value=events["value"] * factor)
    tables["packages"] = tables["packages"].rename(columns=types)
    region, folder = ptc.Instance(**tables), tmp_path_factory.mktemp("saved")
    assert region.event_names == events["event"].tolist()
    for path in (folder / "region", folder / "region.xlsx"):
        ptc.save(region, path)
        assert ptc.load(path) == region


@pytest.mark.slow
def test_the_workbook_holds_the_plan_and_its_analyses(tmp_path):
    plan = ptc.solve(ptc.load("25t6-scenarios"), inconvenience_cost=5)
    ptc.save(plan, tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets) == ["summary", "packages", "events", "extra place", "unused"]
    assert sheets["packages"]["revenue"].sum() == pytest.approx(plan.revenue)
    assert sheets["events"]["used"].tolist() == plan.events["used"].tolist()
    assert sheets["extra place"]["worth"].max() > 0


@pytest.mark.parametrize("cost", [0, 1000], ids=["a plan", "an empty plan"])
def test_names_stay_text_in_every_output(tmp_path, cost):
    plan = ptc.solve(hostile_region(), inconvenience_cost=cost)
    for suffix in ("xlsx", "csv", "json", "html"):
        ptc.save(plan, tmp_path / f"plan.{suffix}")
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for c in row
    ]
    assert {c.data_type for c in cells if c.value == "=1+1"} == {"s"}
    assert not [c for c in cells if c.data_type == "f"]
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]
    assert json.loads((tmp_path / "plan.json").read_bytes())["revenue"] == plan.revenue
    for page in (
        (tmp_path / "plan.html").read_text(encoding="utf-8"),
        plan._repr_html_(),
        plan.region._repr_html_(),
    ):
        assert "<script>alert" not in page and "<img src=x" not in page
        assert "&lt;script&gt;alert" in page


def test_an_input_is_never_replaced(tmp_path):
    for source in (tmp_path / "region.xlsx", tmp_path / "region"):
        ptc.save(ptc.load("tiny"), source)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    book, folder = ptc.load(tmp_path / "region.xlsx"), ptc.load(tmp_path / "region")
    os.link(tmp_path / "region.xlsx", tmp_path / "alias.xlsx")
    for subject, path in [
        (ptc.solve(book), "region.xlsx"),
        (ptc.solve(book), "alias.xlsx"),
        (book.replace(name="changed"), "region/../region.xlsx"),
        (folder, "region"),
        (ptc.solve(folder), "region/packages.csv"),
        (ptc.solve(folder), "region/Segments.csv"),
    ]:
        with pytest.raises(ptc.InputError, match="Choose another name"):
            ptc.save(subject, tmp_path / path)
    with pytest.raises(ptc.InputError, match="is an input"):
        ptc.ColumnGeneration(ptc.IMP(book)).write_lp(tmp_path / "region.xlsx")
    assert {path: path.read_bytes() for path in before} == before


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.csv").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ptc.InputError, match="No space left"):
        ptc.save(ptc.solve(ptc.load("tiny")), tmp_path / "plan.csv")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("plan.csv", b"old")]


def test_a_table_left_in_the_folder_cannot_join_the_region(tmp_path):
    ptc.save(ptc.load("25t3-segments"), tmp_path)
    with pytest.raises(ptc.InputError, match=r"segments\.csv would become part"):
        ptc.save(ptc.load("tiny"), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        ptc.IMP(ptc.load("25t6-segments"), group_size=5),
        ptc.BMP(ptc.load("lakeland"), bunch_limit=10),
        ptc.IMP(hostile_region()),
        rolls([3, 4], [5, 7], 10),
        Listed("min", [1], [[1]], ["<="], [-1]),
    ],
    ids=["segments", "bunches", "names", "own model", "infeasible"],
)
def test_a_run_saves_and_loads_whole(model, tmp_path):
    run = ptc.ColumnGeneration(model)
    run.run()
    ptc.save(run, tmp_path / "run.json")
    again = ptc.load_run(tmp_path / "run.json")
    assert again.history.equals(run.history)
    assert runs.run_bytes(again) == runs.run_bytes(run)
    for ours, theirs in zip(run.steps, again.steps, strict=True):
        assert ours.duals.equals(theirs.duals) and np.array_equal(ours.values, theirs.values)
        assert (ours.columns, ours.candidates) == (theirs.columns, theirs.candidates)
    explorer = ptc.explore(tmp_path / "run.json")
    explorer.go()
    assert (explorer.error, explorer.current.number) == ("", len(run.steps))


FORMAT_1 = Path(__file__).parent / "data" / "run-format-1.json"


def test_format_1_opens_and_goes_on():
    """This file stays as it is for good. It holds the first three steps of IMP on tiny."""
    run = ptc.load_run(FORMAT_1)
    assert run.history["objective"].tolist() == [0, 420, 560]
    assert run.steps[1].duals["Opera"] == 140
    assert run.run().objective == 880


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text.replace('"version":1', '"version":99'), "newer.*Upgrade"),
        (lambda text: text[:500], "cut short"),
        (lambda text: text.replace("420.0", "421.0"), "damaged.*checksum"),
        (lambda text: text.replace('"run":', '"rnu":'), "damaged"),
        (lambda text: "[1, 2]", "not a saved run"),
    ],
)
def test_a_newer_or_damaged_run(tmp_path, damage, words):
    (tmp_path / "run.json").write_text(
        damage(FORMAT_1.read_text(encoding="utf-8")), encoding="utf-8"
    )
    with pytest.raises(ptc.InputError, match=words):
        ptc.load_run(tmp_path / "run.json")
