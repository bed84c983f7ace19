"""The files of customer choice, hotels and TV: JSON, tables, workbooks and saved runs."""

import json

import openpyxl
import pytest

import ptc_teach as ptc
from ptc_teach import broadcast, choice, hotel
from ptc_teach.common import bundled

EXAMPLES = [
    (choice, "mnl_three_city"),
    (choice, "opl_parallel_flights"),
    (hotel, "two-nights"),
    (hotel, "seaside"),
    (broadcast, "toy"),
]


def document(model, name):
    return json.loads(bundled.locate(name, model).read_text(encoding="utf-8"))


def written(tmp_path, content):
    (tmp_path / "mine.json").write_text(json.dumps(content), encoding="utf-8-sig")
    return tmp_path / "mine.json"


@pytest.mark.slow
@pytest.mark.parametrize("form", ["tables", "tables.xlsx"])
@pytest.mark.parametrize(("model", "name"), EXAMPLES)
def test_tables_load_again_and_the_answer_saves(tmp_path, model, name, form):
    ptc.save(model.load(name), tmp_path / form)
    again = model.load(tmp_path / form)
    assert all(table.equals(again.tables[t]) for t, table in model.load(name).tables.items())
    answer = model.solve(again)
    ptc.save(answer, tmp_path / "answer.xlsx")
    assert openpyxl.load_workbook(tmp_path / "answer.xlsx")["summary"]["B2"].value == answer.revenue
    with pytest.raises(ptc.InputError, match="input"):
        ptc.save(answer, again.inputs[0])


@pytest.mark.parametrize(
    ("model", "name", "path", "value", "words"),
    [
        (
            "choice",
            "mnl_three_city",
            ["products", 1, "legs"],
            [2, 9],
            r"products\[1\].legs\[1\]: there is no leg 9",
        ),
        ("choice", "mnl_three_city", ["segments", 0, "products"], [1, 77], "no product 77"),
        (
            "choice",
            "mnl_three_city",
            ["segments", 2, "weights"],
            [4, -7],
            r"weights\[1\]: -7 is negative",
        ),
        ("choice", "mnl_three_city", ["segments", 2, "weights"], [4], "Give 2"),
        (
            "choice",
            "mnl_three_city",
            ["segments", 0, "arrival_rate"],
            1.5,
            "arrival_rate: 1.5 is above 1",
        ),
        ("choice", "mnl_three_city", ["segments", 0, "arrival_rate"], 0.9, "add up to 1.8"),
        ("choice", "mnl_three_city", ["segments", 0, "no_purchase_weight"], 0, "positive"),
        ("choice", "mnl_three_city", ["legs", 1, "id"], 1, "duplicate"),
        ("choice", "mnl_three_city", ["horizon"], None, "'horizon' is missing"),
        ("choice", "opl_hub_7leg", ["segments", 0, "transition", 1], 1.2, "above 1"),
        ("hotel", "small_instance", ["data", "scenarios", 0, "probability"], 0.5, "add up to 1.03"),
        (
            "hotel",
            "small_instance",
            ["data", "stage1", "demand", 1, 2, 0],
            "many",
            r"demand\[1\]\[2\]\[0\]",
        ),
        ("hotel", "two-nights", ["competitor_hotels", 0, "capacity"], 15, "unbounded.*no booking"),
        ("hotel", "two-nights", ["days"], float("nan"), "days"),
        ("broadcast", "toy", ["spot_breaks", 3], [0, 3], "no break 3"),
        ("broadcast", "toy", ["order_spots", 4], [9, 0], "in order 0 too"),
        ("broadcast", "toy", ["spot_length", 0], 2.5, "whole number"),
        ("broadcast", "toy", ["break_min"], [0, 0, 61], "above 60"),
    ],
)
def test_a_mistake_in_json_is_named(tmp_path, model, name, path, value, words):
    place = content = document(model, name)
    for step in path[:-1]:
        place = place[step]
    place[path[-1]] = value
    with pytest.raises(ptc.InputError, match=words):
        getattr(ptc, model).load(written(tmp_path, content))


@pytest.mark.parametrize("text", ["", "{", "[1]", "null", '{"data": 3}', "[" * 10**5], ids=len)
@pytest.mark.parametrize("model", [choice, hotel, broadcast])
def test_what_is_no_instance_is_refused(tmp_path, model, text):
    (tmp_path / "x.json").write_text(text, encoding="utf-8")
    with pytest.raises(ptc.InputError, match=r"x\.json"):
        model.load(tmp_path / "x.json")


def test_a_market_needs_no_names_or_classes_and_may_keep_its_settings_in_results(tmp_path):
    content = document("choice", "mnl_three_city")
    for item in content["legs"] + content["products"]:
        item.pop("name"), item.pop("fare_class", None)
    weights = [segment.pop("no_purchase_weight") for segment in content["segments"]]
    content["results"] = [{"horizon": content.pop("horizon"), "no_purchase_weights": weights}]
    with pytest.warns(ptc.InputWarning, match=r"results\[0\]"):
        market = choice.load(written(tmp_path, content))
    assert choice.solve(market).revenue == pytest.approx(13876.19, abs=0.01)
    assert market.classes.tolist() == [0] * 4 + [1] * 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "name", "table", "old", "new", "words"),
    [
        (
            choice,
            "mnl_three_city",
            "products",
            "VC-TO + TO-MTL",
            "VC-TO + TO-MLT",
            "row 3.*Did you mean 'TO-MTL'",
        ),
        (
            choice,
            "mnl_three_city",
            "preferences",
            "VC-MTL high,9",
            "VC-MTL high,-9",
            "row 2.*negative",
        ),
        (choice, "mnl_three_city", "segments", "0.3", "0.9", "add up to 1.6"),
        (hotel, "seaside", "hotels", "Motel,competitor", "Motel,rival", "row 5.*no owner"),
        (hotel, "seaside", "prices", "festival,Grand", "festivl,Grand", "Did you mean 'festival'"),
        (hotel, "seaside", "demand", ",2,families", ",1,families", "gives this figure already"),
        (
            broadcast,
            "toy",
            "spots",
            "break 2 | break 3",
            "break 2 | break 9",
            "row 2.*no break 'break 9'",
        ),
        (broadcast, "toy", "spots", "spot 10,order 5", "spot 10,order 4", "row 6.*no spot"),
    ],
)
def test_a_mistake_in_a_table_is_named(tmp_path, model, name, table, old, new, words):
    ptc.save(model.load(name), tmp_path)
    path = tmp_path / f"{table}.csv"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(
        ptc.InputError, match=f"{table if 'no spot' not in words else 'orders'}.csv.*{words}"
    ):
        model.load(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        choice.CDLP(choice.load("mnl_three_city"), "greedy"),
        choice.CDLP(choice.load("opl_hub_5leg").scaled(demand=1.5), control="classes"),
        broadcast.ByOrder(broadcast.load("toy")),
        broadcast.ByBreak(broadcast.load("toy")),
    ],
    ids=lambda model: type(model).__name__,
)
def test_a_saved_run_goes_on_and_every_tab_draws(tmp_path, model):
    run = ptc.ColumnGeneration(model)
    run.step()
    ptc.save(run, tmp_path / "run.json")
    assert ptc.load_run(tmp_path / "run.json").run().objective == pytest.approx(run.run().objective)
    explorer = ptc.explore(tmp_path / "run.json")
    for action in [
        *(("tab", tab) for tab in explorer.app.run_tabs.tabs),
        *[("hint",)] * 3,
        ("add",),
        ("re-solve",),
    ]:
        explorer.send_action(*action)
        assert explorer.error == ""
    assert explorer.current.number == 2


def test_a_json_file_in_a_code_page_says_how_it_was_read(tmp_path):
    content = document("choice", "mnl_three_city")
    content["legs"][0]["name"] = "Łódź"
    path = tmp_path / "mine.json"
    path.write_text(json.dumps(content, ensure_ascii=False), encoding="cp1250")
    with pytest.warns(ptc.InputWarning, match=r"mine\.json is not UTF-8 and was read as cp1250"):
        assert choice.load(path).legs[0] == "Łódź"
    assert choice.load(path, encoding="cp1250").legs[0] == "Łódź"


def test_a_repeated_key_is_named_unless_nothing_reads_it(tmp_path):
    text, path = json.dumps(document("choice", "mnl_three_city")), tmp_path / "mine.json"
    path.write_text(text.replace('"fare":', '"fare": 1, "fare":', 1), encoding="utf-8")
    with pytest.raises(ptc.InputError, match=r"products\[0\]: 'fare' is given more than once"):
        choice.load(path)
    path.write_text(text.replace("{", '{"//": "a remark", "//": "another", ', 1), encoding="utf-8")
    assert choice.load(path).fares.tolist() == choice.load("mnl_three_city").fares.tolist()


@pytest.mark.parametrize("model", [choice, hotel, broadcast])
def test_no_option_is_ignored(tmp_path, model):
    path = written(tmp_path, {})
    with pytest.raises(ptc.InputError, match="'horizen'"):
        model.load(path, horizen=5)
    with pytest.raises(ptc.InputError, match=r"mine\.json: constants= is for tables"):
        model.load(path, constants={"capacity": 5})


def test_tables_have_no_variants(tmp_path):
    ptc.save(choice.load("mnl_three_city"), tmp_path)
    with pytest.raises(ptc.InputError, match="no variants"):
        choice.load(tmp_path, variant="high")


def test_an_id_may_have_a_decimal_point_and_a_name_a_joiner(tmp_path):
    content, name = document("choice", "mnl_three_city"), "Night\u200ctrain"
    content["legs"][0] |= {"id": float(content["legs"][0]["id"]), "name": name}
    market = choice.load(written(tmp_path, content))
    assert market.legs[0] == name
    assert (market.consumption == choice.load("mnl_three_city").consumption).all()
    content["legs"][0]["name"] = "Night\x00train"
    with pytest.raises(ptc.InputError, match=r"legs\[0\]\.name"):
        choice.load(written(tmp_path, content))


@pytest.mark.filterwarnings("error::ptc_teach.InputWarning")
def test_what_an_argument_replaces_is_not_called_left_out():
    market = choice.load("mnl_hub_7leg", horizon=50, no_purchase=[2] * 10)
    assert market.horizon == 50 and not market.notes
