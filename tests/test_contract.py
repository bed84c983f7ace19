"""Every declared model, from its template to every saved form and back, with the same bad input."""

import csv
import html
import json
import math
import re
import shutil
from functools import cache

import openpyxl
import pandas as pd
import pytest

import ptc_teach as ptc
from ptc_teach import views
from ptc_teach.common.clock import Clock
from ptc_teach.files.writing import workbook_bytes
from ptc_teach.models import registry
from ptc_teach.saving.subjects import save_all
from tests.commands import command, contents

SECONDS = 0.5  # every template has an answer by then, though perhaps no proof
HOSTILE = "=<script>alert(1)</script>é北"


@pytest.fixture(params=registry.models())
def model(request):
    return registry.named(request.param)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr("ptc_teach.saving.backups.user_cache_path", lambda _: tmp_path / "cache")
    return tmp_path / "work"


@cache
def solved(name):
    return ptc.solve(registry.named(name).template(), time_limit=SECONDS, progress=False)


def tables_of(model):
    return {name: table.astype(object) for name, table in model.template().tables.items()}


def write(tables, path):
    path.write_bytes(workbook_bytes(tables))
    return path


def assert_same_tables(instance, other):
    assert list(instance.tables) == list(other.tables)
    for name, table in instance.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_dtype=False)


def not_json(word):
    raise AssertionError(f"{word} is not JSON")


def figure_column(model):
    """A required table, and a required column of it that holds numbers."""
    tables = model.template().tables
    for schema in model.tables:
        for column in list(schema.columns)[1:]:
            if column not in schema.optional and tables[schema.name][column].dtype.kind in "iuf":
                return schema.name, column
    schema = model.tables[0]  # a timetable has only times
    return schema.name, [name for name in schema.columns if name not in schema.optional][-1]


# ----- the way through


def test_the_eight_models_are_declared():
    names = ["tours", "revenue", "choice", "hotel", "broadcast", "cutting", "assignment", "crew"]
    assert list(registry.models())[:8] == names


@pytest.mark.filterwarnings("error::ptc_teach.InputWarning")
@pytest.mark.parametrize("name", ["in.xlsx", "in"])
def test_the_template_is_known_by_its_tables_and_loads_unchanged(model, here, name):
    assert command("template", name, "--model", model.name).code == 0
    for instance in (ptc.load(name), ptc.load(here / name, model=model.name)):
        assert isinstance(instance, model.instance) and not instance.notes
        assert {path.parts[len(here.resolve().parts)] for path in instance.inputs} == {name}
        assert_same_tables(instance, model.template())


def test_one_file_of_a_folder_stands_for_the_folder(model, here):
    ptc.save(model.template(), "in")
    assert_same_tables(ptc.load(here / "in" / f"{model.tables[0].name}.csv"), model.template())


@pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")
def test_every_example_is_known_by_its_name_and_by_its_file(model):
    for name, path in list(model.examples.items())[:8]:
        by_name, by_file = ptc.load(name), ptc.load(path)
        assert type(by_name) is type(by_file) and isinstance(by_name, model.instance)


def test_the_result_has_the_common_fields(model):
    result = solved(model.name)
    sign = {"max": 1, "min": -1}[result.sense]
    assert isinstance(result, model.result) and result.status in ("optimal", "feasible")
    assert sign * result.objective <= sign * result.bound
    assert (result.gap == 0) == (result.status == "optimal")
    assert all(isinstance(note, str) for note in result.notes)
    assert len(result.main_table()) and all(type(t) is pd.DataFrame for t in result.tables.values())


@pytest.mark.parametrize("interrupted", [False, True])
def test_with_no_time_it_claims_nothing_false_and_still_has_a_report(model, interrupted):
    clock = Clock(None if interrupted else 0)
    if interrupted:
        clock.interrupt()
    hurried = ptc.solve(model.template(), time_limit=clock, progress=False)
    known = solved(model.name)
    sign, noise = {"max": 1, "min": -1}[known.sense], 1e-9 * abs(known.objective)
    assert sign * hurried.bound >= sign * known.objective - noise
    assert not sign * hurried.objective > sign * known.bound + noise
    assert hurried.status == "optimal" or any(
        re.search("limit|interrupt", n) for n in hurried.notes
    )
    assert hurried.sheets(hurried.report(0))["summary"]["item"].tolist().count("decision") == 1
    json.loads(json.dumps(hurried.to_dict()), parse_constant=not_json)


def test_the_command_solves_the_template_and_saves_every_form(model, here):
    command("template", "in.xlsx", "--model", model.name)
    outs = [f"--out=plan.{form}" for form in ("xlsx", "html", "csv", "json")]
    done = command("solve", "in.xlsx", "--json", "--time-limit", SECONDS, *outs)
    assert done.code == 0, done.errors
    printed = json.loads(done.out, parse_constant=not_json)
    assert printed == json.loads((here / "plan.json").read_text(encoding="utf-8"))
    known = solved(model.name)
    if printed["status"] == known.status == "optimal":
        assert printed["objective"] == pytest.approx(known.objective)

    sheets = pd.read_excel(here / "plan.xlsx", sheet_name=None, engine="openpyxl")
    summary = dict(sheets["summary"].to_numpy().tolist())
    assert summary[known.measure] == pytest.approx(printed["objective"])
    for name, rows in printed["tables"].items():
        assert len(sheets[name]) == len(rows)
    with (here / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert len(list(csv.DictReader(file))) == len(next(iter(printed["tables"].values())))

    page = (here / "plan.html").read_text(encoding="utf-8").partition("<main")[2]
    assert re.findall("<h2[^>]*>(.*?)</h2>", page)[:3] == [
        "The decision",
        "What it is worth",
        "How sure we are",
    ]
    text = html.unescape(page).replace("\N{NO-BREAK SPACE}", " ")
    assert summary["decision"] in text and summary["what it is worth"] in text
    assert "vegaEmbed(" in page.partition("What it is worth")[0]  # the decision has a picture


def test_each_formulation_saves_goes_on_and_solves(model):
    known = solved(model.name)
    sign, noise = {"max": 1, "min": -1}[known.sense], 1e-7 * abs(known.objective)
    for formulation in model.formulations_of(model.template()).values():
        run = ptc.ColumnGeneration(formulation)
        run.step()
        ptc.save(run, "run.json")
        loaded = ptc.load_run("run.json")
        assert type(loaded.formulation) is type(formulation)
        relaxation = run.run(progress=False).objective
        assert loaded.run(progress=False).objective == pytest.approx(relaxation)
        assert sign * relaxation >= sign * known.objective - noise
        result = ptc.solve(formulation, time_limit=5, progress=False)
        assert sign * result.objective <= sign * known.bound + noise
        assert sign * result.bound >= sign * known.objective - noise


@pytest.mark.slow
def test_the_explorer_opens_a_file(model):
    ptc.save(model.template(), "in.xlsx")
    widget = ptc.explore("in.xlsx")
    frame = widget.app.frame()
    assert widget.error == "" and (frame.figures or frame.drawings)


@pytest.mark.slow
def test_the_upload_widget_solves_the_template(model):
    uploads = views.upload()
    uploads.seconds.value = 1
    content = workbook_bytes(model.template().tables, to_load=True)
    uploads.chooser.value = [{"name": "mine.xlsx", "content": content}]
    assert isinstance(uploads.plan, model.result), uploads.result.value
    assert re.findall('download="(.*?)"', uploads.result.value) == [
        "mine-plan.xlsx",
        "mine-plan.html",
    ]
    shown = {
        name
        for name, own in uploads.settings.items()
        for box in own.values()
        if not box.layout.display
    }
    assert shown <= {model.name}
    assert {setting.name for setting in model.settings} <= set(model.own_options)


@pytest.mark.slow
def test_a_name_stays_text_in_every_form(model, here):
    tables = tables_of(model)
    old = str(tables[model.tables[0].name].iloc[0, 0])
    whole_name = re.compile(rf"(?<![\w-]){re.escape(old)}(?![\w-])")

    def renamed(cell):
        return whole_name.sub(HOSTILE, cell) if isinstance(cell, str) else cell

    write({name: table.map(renamed) for name, table in tables.items()}, here / "in.xlsx")
    result = ptc.solve("in.xlsx", time_limit=SECONDS, progress=False)
    save_all(result, ["plan.xlsx", "plan.html", "plan.csv", "plan.json"], seconds=0.2)
    page = (here / "plan.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page and html.escape(HOSTILE) in page
    book = openpyxl.load_workbook(here / "plan.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert any(HOSTILE in str(cell.value) for cell in cells)
    assert not any(cell.data_type == "f" for cell in cells)
    with (here / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)


def test_what_is_not_used_gets_a_note_that_reaches_the_result(model, here):
    tables = tables_of(model)
    tables[model.tables[0].name]["colour"] = "red"
    tables["scribbles"] = pd.DataFrame({"ring": ["the office"]})
    with pytest.warns(ptc.InputWarning):
        instance = ptc.load(write(tables, here / "in.xlsx"))
    notes = " ".join(ptc.solve(instance, time_limit=0, progress=False).notes)
    assert notes.count("'colour'") == 1 and notes.count("'scribbles'") == 1


# ----- the same bad inputs for each


def refused(here, *arguments):
    """The message of a command that must end with 2, and print and change nothing."""
    before = contents(here)
    done = command("solve", *arguments, "--json", "--out", "plan.csv")
    assert (done.code, done.out) == (2, ""), done.errors
    assert contents(here) == before
    return done.errors


@pytest.mark.parametrize("cell", ["plenty", -5, ""])
def test_a_bad_cell_is_named_by_sheet_row_and_column(model, here, cell):
    tables, (table, column) = tables_of(model), figure_column(model)
    tables[table].loc[0, column] = cell
    write(tables, here / "in.xlsx")
    assert f"sheet '{table}', row 2, column '{column}'" in refused(here, "in.xlsx")


def test_a_missing_column_is_named(model, here):
    tables, (table, column) = tables_of(model), figure_column(model)
    write(tables | {table: tables[table].drop(columns=column)}, here / "in.xlsx")
    message = refused(here, "in.xlsx")
    assert f"sheet '{table}'" in message and f"'{column}'" in message


def test_a_table_without_its_names_is_the_only_one_blamed(model, here):
    tables, first = tables_of(model), model.tables[0]
    tables[first.name][next(iter(first.columns))] = ""
    write(tables, here / "in.xlsx")
    message = refused(here, "in.xlsx", "--model", model.name)
    assert set(re.findall("sheet '(.*?)'", message)) == {first.name}


def test_a_missing_table_is_named(model, here):
    tables, last = tables_of(model), model.tables[-1].name
    tables["unrelated"] = pd.DataFrame({"ring": ["the office"]})
    del tables[last]
    write(tables, here / "in.xlsx")
    assert f"'{last}'" in refused(here, "in.xlsx")
    assert f"no table named '{last}'" in refused(here, "in.xlsx", "--model", model.name)


def test_a_table_without_rows_is_named(model, here):
    tables, first = tables_of(model), model.tables[0].name
    write(tables | {first: tables[first].head(0)}, here / "in.xlsx")
    assert f"sheet '{first}'" in refused(here, "in.xlsx")


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("kept", [0, 900])
def test_a_file_that_is_empty_or_cut_short_is_named(model, here, kept, named):
    (here / "in.xlsx").write_bytes(workbook_bytes(model.template().tables)[:kept])
    assert "in.xlsx" in refused(here, "in.xlsx", *["--model", model.name] * named)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--time-limit", -1], "time_limit is -1"),
        (["--option", "colour=red"], "no option 'colour'"),
        (["--method", "magic"], "method"),
        (["--out", "in.xlsx"], "is an input"),
        (["--out", "plan.doc"], ".html"),
        (["--column", "Nothing=nothing"], "'Nothing'"),
    ],
)
def test_a_bad_argument_is_refused(model, here, arguments, words):
    ptc.save(model.template(), "made.xlsx")
    shutil.move("made.xlsx", "in.xlsx")
    assert words in refused(here, "in.xlsx", *arguments)


@pytest.mark.parametrize("time_limit", [-1, math.nan, "soon"])
def test_a_bad_time_limit_is_refused(model, time_limit):
    with pytest.raises(ptc.InputError, match="time_limit"):
        ptc.solve(model.template(), time_limit=time_limit)


@pytest.mark.slow
@pytest.mark.parametrize("value", ["nonsense", "-3", "[1]", "NaN"])
def test_no_value_of_an_option_gives_a_traceback(model, value):
    ptc.save(model.template(), "in.xlsx")
    for option in model.own_options:
        done = command("solve", "in.xlsx", "--time-limit=0", f"--option={option}={value}")
        assert done.code == 2 and done.errors.startswith("Error: "), option


def test_a_result_is_never_saved_over_its_input(model, here):
    ptc.save(model.template(), "in")
    result, before = ptc.solve("in", time_limit=0, progress=False), contents(here)
    for table in model.all_tables:
        with pytest.raises(ptc.InputError, match="input"):
            ptc.save(result, here / "in" / f"{table.name}.csv")
    assert contents(here) == before


def test_two_models_in_one_workbook_are_named_and_either_can_be_chosen(model, here):
    own = model.template().tables
    for other in registry.models().values():
        theirs = other.template().tables
        if {table.name for table in model.all_tables} & set(theirs) or set(own) & {
            t.name for t in other.all_tables
        }:
            continue
        path = write(theirs | own, here / f"{other.name}.xlsx")
        with pytest.raises(ptc.InputError, match="could be for the model") as error:
            ptc.load(path)
        assert set(re.findall(r"'(\w+)'", error.value.problems[0].what)) == {model.name, other.name}
        with pytest.warns(ptc.InputWarning, match="left out"):
            assert_same_tables(ptc.load(path, model=model.name), model.template())
