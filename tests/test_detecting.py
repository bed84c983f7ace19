"""``ptc.load`` tells the model from untidy sources too, and ``ptc.solve`` passes options on."""

import json

import pandas as pd
import pytest

import ptc_teach as ptc
from ptc_teach.files.writing import workbook_bytes
from ptc_teach.models import registry
from tests.commands import command

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")


@pytest.fixture
def book(tmp_path):
    def write(**sheets):
        (tmp_path / "in.xlsx").write_bytes(workbook_bytes(sheets))
        return tmp_path / "in.xlsx"

    return write


def template(name):
    return registry.named(name).template().tables


def model_of(source, **options):
    return registry.model_of(ptc.load(source, **options)).name


@pytest.mark.parametrize("stray", ["schedule", "flights", "hotels", "orders", "stock", "Products"])
def test_a_regions_other_sheets_do_not_make_it_another_model(book, stray):
    notes = pd.DataFrame({"name": ["Mill"], "from": ["9:00"], "to": ["17:00"], "price": [3]})
    assert model_of(book(**template("tours"), **{stray: notes})) == "tours"


def test_a_whole_model_wins_over_one_real_table_of_another(book):
    assert model_of(book(hotels=template("hotel")["hotels"], **template("tours"))) == "tours"


@pytest.mark.parametrize("name", registry.models())
def test_sheets_may_have_capitals_and_come_in_any_order(book, name):
    sheets = {title.upper(): table for title, table in reversed(template(name).items())}
    assert model_of(book(**sheets)) == name


def test_headers_that_the_user_explains_count_as_ours(book):
    region = template("tours")
    events = region["events"].rename(columns={"value": "Eintritt"})
    path = book(events=events, packages=region["packages"], **template("crew"))
    with pytest.raises(ptc.InputError, match="'tours' or 'crew'"):
        ptc.load(path, columns={"Eintritt": "value"})


def test_a_single_table_is_known_by_its_headers(book, tmp_path):
    flights = template("crew")["flights"]
    flights.to_csv(tmp_path / "monday.csv", index=False)
    assert model_of(book(Sheet1=flights)) == model_of(tmp_path / "monday.csv") == "crew"


def test_an_option_of_one_model_says_which_it_is(book):
    region = template("tours")
    assert model_of(book(schedule=region["events"]), packages=region["packages"]) == "tours"
    with pytest.raises(ptc.InputError, match="An option of load for hotel is 'packages'"):
        ptc.load("seaside", model="hotel", packages=region["packages"])


def test_what_is_no_models_gets_the_names_that_would_do(book, tmp_path):
    with pytest.raises(ptc.InputError, match=r"found: Sheet1.*'pieces', 'stock' for cutting"):
        ptc.load(book(Sheet1=pd.DataFrame({"ring": ["the office"]})))
    for text in ("[1]", '{"colour": 1}'):
        (tmp_path / "in.json").write_text(text, encoding="utf-8")
        with pytest.raises(ptc.InputError, match=r"keys of no model.*hotel: leader_hotels"):
            ptc.load(tmp_path / "in.json")
    with pytest.raises(ptc.InputError, match="Did you mean 'seaside'"):
        ptc.load("seasid")
    with pytest.raises(ptc.InputError, match=r"model is 'hotels'.*'hotel'"):
        ptc.load("seaside", model="hotels")


def test_a_saved_run_and_a_models_json_are_told_apart(tmp_path):
    ptc.save(ptc.ColumnGeneration(ptc.IMP(ptc.load("tiny"))), tmp_path / "run.json")
    with pytest.raises(ptc.InputError, match="load_run"):
        ptc.load(tmp_path / "run.json")
    assert type(ptc.explore(tmp_path / "run.json").run.formulation) is ptc.IMP
    orders = registry.named("broadcast").examples["toy"]
    assert type(ptc.explore(orders).run.formulation) is ptc.broadcast.ByOrder


def test_a_file_of_ones_own_wins_over_an_example_but_not_over_a_template(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ptc.save(ptc.load("toy"), "lakeland")
    assert model_of("lakeland") == "broadcast"
    assert command("template", "new.xlsx").code == 0 and model_of("new.xlsx") == "tours"


def test_options_reach_the_models_own_load_and_solve():
    market = ptc.choice.load("mnl_parallel_flights", horizon=100, no_purchase=[1, 5, 5, 1])
    options = ["--option", "horizon=100", "--option", "no-purchase=[1,5,5,1]"]
    done = command("solve", "mnl_parallel_flights", *options, "--json")
    assert json.loads(done.out)["objective"] == pytest.approx(ptc.choice.solve(market).revenue)
    own = ptc.hotel.solve(ptc.load("seaside"), "deterministic", method="naive")
    assert ptc.solve("seaside", "naive", model="deterministic").objective == own.revenue
    assert ptc.solve("two-nights", model="hotel").objective == 1200


def test_an_option_that_would_have_no_effect_is_refused():
    with pytest.raises(ptc.InputError, match="'broadcast' has no option 'group_size'"):
        ptc.solve("toy", group_size=10)
    with pytest.raises(ptc.InputError, match="IMP has no option 'group_size'"):
        ptc.solve(ptc.IMP(ptc.load("tiny")), group_size=10)
    assert "twice" in command("solve", "tiny", "--group-size=2", "--option=group_size=3").errors


@pytest.mark.parametrize("subject", [None, 5, pd.DataFrame()])
def test_what_cannot_be_solved_is_refused(subject):
    with pytest.raises(ptc.InputError, match="Cannot solve a"):
        ptc.solve(subject)


@pytest.mark.parametrize("kind", [ptc.IMP, ptc.CuttingStock])
@pytest.mark.parametrize(
    "function",
    [ptc.solve, ptc.ColumnGeneration, ptc.explore, ptc.branch_and_price],
)
def test_a_class_in_place_of_its_formulation_is_refused(function, kind):
    with pytest.raises(ptc.InputError, match=rf"{kind.__name__} is a class"):
        function(kind)


def test_the_list_of_models_names_each_table_option_and_example():
    listed = command("models").out.replace(",", " ").split()
    for model in registry.models().values():
        assert {f"{model.name}:", *model.own_options, *model.examples} <= set(listed)
    assert command("models", "boats").code == 2
