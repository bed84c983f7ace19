"""The explorer's logic, driven by the actions that its controls send."""

import html
import json
import re

import altair as alt
import numpy as np
import pytest
import vl_convert

import ptc_teach as ptc
from ptc_teach import tours, views
from ptc_teach.colgen.master import Master
from ptc_teach.views import charts
from ptc_teach.views.explorer import session
from tests.colgen.test_branching import assignment
from tests.colgen.toys import Listed, Whole, rolls, textbook


def text(board):
    return html.unescape(re.sub("<[^>]+>", "", "".join(json.loads(board.shown)["parts"])))


def do(board, *actions):
    for action in actions:
        board.send_action(*([action] if isinstance(action, str) else action))
        assert board.error == ""
        while again := json.loads(board.shown)["again"]:
            board.send_action(again)
    return text(board)


@pytest.fixture
def tiny():
    return ptc.explore(ptc.load("tiny"))


def test_stepping_back_and_forth(tiny):
    assert "no packages yet" in text(tiny)
    assert "revenue 560" in do(tiny, "step", "step")
    assert "step 2 of 6" in do(tiny, "back")
    ending = do(tiny, "end")
    assert "880 is optimal for the relaxation" in ending
    assert "The integer plan's revenue is 880" in ending
    assert "step 1 of 6" in do(tiny, "reset")


def test_half_steps_keep_pricing_hidden(tiny):
    master = do(tiny, "halves", "step")
    assert "which package would you add?" in master and "reduced cost" not in master
    assert tiny.table("pricing").empty and not tiny.table("columns")["new"].any()
    assert "reduced cost +100" in do(tiny, "step")
    assert do(tiny, "back") == master


def test_the_scales_stay_put():
    explorer = ptc.explore(ptc.IMP(ptc.load("25t6")), tab="Overview")
    first = explorer.specs
    assert len(json.loads(first)) == 4
    for _ in range(8):
        do(explorer, "step")
    assert explorer.specs == first


def test_a_given_run_is_replayed_and_never_changed():
    run = ptc.ColumnGeneration(ptc.IMP(ptc.load("tiny")))
    run.run(max_steps=3)
    explorer = ptc.explore(run)
    assert "step 1 of 6" in text(explorer) and len(explorer.run.steps) == 3
    do(explorer, "end")
    assert (len(run.steps), explorer.run.steps[-1].objective) == (3, 880)


def test_a_poor_package_is_allowed_and_explained(tiny):
    do(tiny, "end", ("at", 2), ("tab", "Be the pricer"))
    original = tiny.run.steps
    assert "Reduced cost −70" in do(tiny, "toggle 1", "toggle 2")  # Tower and Opera
    assert "Nothing moved: your package had reduced cost −70" in do(tiny, "add")
    assert (tiny.current.number, tiny.current.objective) == (3, 420)
    do(tiny, "end")
    assert tiny.current.objective == 880
    do(tiny, ("branch", 0))
    assert tiny.run.steps == original


def test_an_invalid_package_is_refused_and_the_picks_are_kept(tiny):
    do(tiny, ("tab", "Be the pricer"), "toggle 0")
    tiny.send_action("add")
    assert "takes 1 of the type concert, and this has 0" in tiny.error
    assert tiny.current.number == 1
    assert "Reduced cost +80" in do(tiny, "toggle 2")


def test_the_hint_for_a_bunch_is_a_valid_bunch(tiny):
    do(tiny, ("model", "BMP"), ("tab", "Be the pricer"), "hint", "hint", "hint")
    assert "Your bunch changed the revenue by +880" in do(tiny, "add")


def test_hints_come_in_stages_and_start_again_at_other_duals(tiny):
    do(tiny, "step", ("tab", "Be the pricer"))
    pricer = tiny.app.run_tabs.pricer
    assert "you can reach +100" in do(tiny, "hint") and not pricer.picks
    assert "The best one holds Grand" in do(tiny, "hint") and not pricer.picks
    assert "Reduced cost +100" in do(tiny, "hint")
    assert "you can reach" in do(tiny, "add", "hint") and not pricer.picks


def test_a_button_and_the_running_sum_show_the_same_figures():
    explorer = ptc.explore("lakeland", tab="Be the pricer")
    dual = round(do(explorer, "step") and explorer.current.duals["Grand Hotel"])
    said = do(explorer, "toggle 4")
    assert f"Grand Hotel 140 − {dual} = −{dual - 140}" in said
    assert f"Grand Hotel 140 − {dual}−{dual - 140}" in said


def test_the_slider_is_full_only_at_the_last_step(monkeypatch):
    monkeypatch.setattr(session, "LOOK_AHEAD_SECONDS", 0)
    explorer = ptc.explore("tiny")
    assert "step 1 of 2 or more" in text(explorer)
    while not explorer.current.done:
        most, value = re.search(r'max=\\"(\d+)\\" value=\\"(\d+)', explorer.shown).groups()
        assert int(value) < int(most)
        do(explorer, ("at", most))
    assert "step 6 of 6" in text(explorer) and "or more" not in text(explorer)


def test_the_new_rows_of_the_dual_come_first():
    explorer = ptc.explore("lakeland", tab="Mathematics")
    dual = do(explorer, "step", "step").partition("Its dual")[2]
    assert re.findall(r"x(\d+)", dual)[:5] == ["9", "10", "11", "12", "1"]


def test_what_if_opens_on_a_row_that_has_a_dual():
    said = do(ptc.explore("lakeland", tab="What if"), "re-solve")
    assert "The final dual of Grand Hotel is 225" in said


@pytest.mark.parametrize(
    "tab",
    ["Overview", "Be the pricer", "Duals over time", "Mathematics", "What if", "Places", "Plan"],
)
def test_the_released_tabs_and_charts_keep_their_names(tab):
    explorer = ptc.explore("two-events", tab=tab)
    assert explorer.app.tab == tab and next(iter(explorer.app.run_tabs.tabs)) == "The loop"
    for name in ("convergence", "duals", "columns", "pricing", "heat map", "gap", "dual plane"):
        assert explorer.figure(name).title


def test_a_degenerate_step_is_named(tiny):
    assert "degenerate" not in do(tiny, ("model", "BMP"), "step")
    assert "This step is degenerate" in do(tiny, "step")


def test_a_selected_column_tells_its_story(tiny):
    story = do(tiny, "step", "step", ("pick", "column 2"))
    assert "generated at step 2" in story and "1 × Fort + Grand + Jazz" in story
    assert tiny.table("path")["value"].tolist() == [100, 0]


def test_the_dual_plane_cuts_off_the_current_point():
    explorer = ptc.explore(ptc.load("two-events"))
    explorer.go(2)
    data = explorer.figure("dual plane").data
    assert [(p["x"], p["y"]) for p in data["points"]] == [(0, 0), (80, 0)]
    (cut,) = [row for row in data["rows"] if row["kind"] == "new cut"]
    assert cut["y"] == cut["y2"] == 50
    assert min(p["x"] + p["y"] for p in data["region"]) == pytest.approx(80)


def test_what_if_explains_agreement_and_parting(tiny):
    assert "They agree" in do(tiny, ("tab", "What if"), ("row", 0), "re-solve")
    story = do(tiny, ("value", 12), "re-solve")
    assert "predicted a change of +70" in story and "+40" in story and "They part" in story
    tiny.send_action("value", "-3")
    tiny.send_action("re-solve")
    assert "at least 0" in tiny.error


def test_a_solver_error_is_shown_in_words_at_its_step():
    model = textbook()
    price = model.price
    model.price = lambda duals: price(duals) if not duals.any() else 1 / 0
    explorer = ptc.explore(model)
    explorer.send_action("step")
    assert "division by zero" in explorer.error
    assert explorer.current.number == 1


MODELS = {
    "segments and scenarios": lambda: ptc.IMP(
        tours.with_scenarios(tours.with_segments(ptc.load("lakeland")))
    ),
    "groups": lambda: ptc.BMP(
        ptc.load("lakeland"), group_size=5, bunch_limit=20, inconvenience_cost=9
    ),
    "nothing sells": lambda: ptc.BMP(ptc.load("tiny"), group_size=99),
    "summarised": lambda: ptc.IMP(ptc.generate(200), columns_per_type=50),
    "cutting stock": lambda: ptc.ColumnGeneration(
        ptc.CuttingStock([3, 4], [5, 7], 10), smoothing="auto"
    ),
    "assignment": assignment,
    "crew": ptc.CrewPairing,
    "minimising": lambda: rolls([3, 4], [5, 7], 10),
    "infeasible": lambda: Listed("min", [1], [[1], [1]], ["<=", ">="], [1, 2]),
    "unbounded": lambda: Listed("max", [1], [[-1]], ["<="], [1]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_every_tab_draws_for_any_formulation(name):
    explorer = ptc.explore(MODELS[name]())
    for move in ("pause", "step", "end"):
        do(explorer, move)
        for tab in explorer.app.run_tabs.tabs:
            do(explorer, ("tab", tab))
            assert "NaN" not in explorer.shown and "Infinity" not in explorer.shown
            for figure in explorer.app.frame().figures.values() if move == "step" else ():
                assert figure.title in html.unescape(vl_convert.vegalite_to_svg(figure.to_dict()))


@pytest.mark.parametrize("name", ["cutting stock", "assignment", "crew"])
def test_be_the_pricer_on_the_classics(name):
    explorer = ptc.explore(MODELS[name](), tab="Be the pricer")
    chosen = explorer.current.new_columns[0]
    assert "can improve" in do(explorer, "hint", "hint", "hint")
    do(explorer, "add")
    assert explorer.current.columns[-1][:2] == chosen[:2]
    for k in range(
        len(explorer.app.run_tabs.pricer.model.choices(chosen.source, explorer.current.dual_values))
    ):
        do(explorer, (f"count {k}", 3))
    explorer.send_action("add")
    assert re.search("add up to|weigh|must leave", explorer.error)


def test_raw_and_smoothed_duals_are_both_shown():
    explorer = ptc.explore(MODELS["cutting stock"]())
    assert "smoothed by 0.50" in text(explorer)
    table = explorer.table("duals")
    assert table["smoothed"].tolist() == pytest.approx((table["dual"] + table["reference"]) / 2)


def test_rows_are_labelled_by_tier_and_segment():
    rows = ptc.explore(MODELS["segments and scenarios"]()).table("duals")["row"].tolist()
    assert {"Salt Mine [low]", "Salt Mine [high]", "segment medium"} <= set(rows)


def test_a_large_master_is_summarised_and_says_so():
    explorer = ptc.explore(MODELS["summarised"](), tab="Overview")
    assert "200 rows are summarised by group" in text(explorer)
    assert len(explorer.table("duals")) == 6


@pytest.mark.slow
def test_200_steps_of_100_duals_draw_and_no_altair_setting_changes():
    def settings():
        registries = alt.data_transformers, alt.renderers, alt.theme
        return [(registry.active, dict(registry.options)) for registry in registries]

    before, random = settings(), np.random.default_rng(1)
    model = Listed("max", np.ones(600), random.random((100, 600)) ** 8, ["<="] * 100, [1] * 100)
    model.price = lambda duals: [c for c in model.columns if c.priced(duals).reduced_cost > 1e-6][
        :1
    ]
    explorer = ptc.explore(model)
    explorer.go(200)
    figure = explorer.figure("heat map")
    assert len(figure.table) == 20_000
    assert vl_convert.vegalite_to_svg(figure.altair.to_dict()).count("<path") >= 20_000
    assert settings() == before


def test_a_model_may_add_a_view_of_its_own():
    model = textbook()
    model.view = lambda step: (
        alt.Chart(step.duals.reset_index(), title="Mine").mark_bar().encode(x="row", y="dual")
    )
    assert ptc.explore(model).table("model")["row"].tolist() == ["r0", "r1"]


@pytest.mark.slow
def test_charts_save_for_slides(tiny, tmp_path):
    for suffix, start in {"png": b"\x89PNG", "svg": b"<svg", "pdf": b"%PDF"}.items():
        ptc.save(tiny.figure("duals"), tmp_path / f"duals.{suffix}")
        assert (tmp_path / f"duals.{suffix}").read_bytes().startswith(start)
    with pytest.raises(ptc.InputError, match="'heat map'"):
        tiny.figure("heatmap")


@pytest.mark.slow
def test_every_analysis_has_a_chart_with_its_table():
    region = tours.with_scenarios(ptc.load("lakeland"))
    plan = ptc.solve(region)
    analyses = {
        charts.thesis_table: tours.thesis_table(ptc.load("tiny")),
        charts.bottlenecks: tours.bottlenecks(region),
        charts.pattern_indicators: tours.pattern_indicators(plan),
        charts.event_use: plan.events,
        charts.place_values: tours.place_values(plan),
        charts.unused: tours.unused(plan),
        charts.scenario_value: tours.scenario_value(region),
        charts.simulation: tours.simulate(plan, 50),
    }
    for chart, table in analyses.items():
        figure = chart(table)
        assert figure.title in html.unescape(vl_convert.vegalite_to_svg(figure.to_dict()))
        assert len(figure.table) and "tooltip" in json.dumps(figure.to_dict())


def test_runs_side_by_side():
    region = ptc.load("lakeland")
    table = ptc.compare([ptc.IMP(region), ptc.BMP(region), ptc.BMP(region, bunch_limit=5)]).table
    ends = table.groupby("run")["objective"].last()
    assert "BMP on lakeland, bunch limit 5" in ends
    assert ends.tolist() == pytest.approx([35790] * 3)


def test_sliders():
    board = views.sliders(lambda n: (f"Twice {n} is {2 * n}.", []), n=[1, 5])
    assert "Twice 5 is 10." in do(board, ("n", 1))


def test_sliders_open_where_they_are_told_to():
    def draw(n):
        return f"It is {n}.", []

    board = views.sliders(draw, opens_on={"n": 5}, n=[1, 5, 9])
    assert "It is 5." in text(board)
    assert [at for at, _ in board.app.static_frames()] == [{"n": 1}, {"n": 0}, {"n": 2}]
    for wrong, words in [({"n": 4}, "cannot open on 4"), ({"m": 5}, "slider's name")]:
        with pytest.raises(ptc.InputError, match=words):
            views.sliders(draw, opens_on=wrong, n=[1, 5])


def every_tab(explorer):
    """What the tabs say, once each has been drawn."""
    said = ""
    for tab in explorer.app.run_tabs.tabs:
        said += do(explorer, ("tab", tab))
        assert "NaN" not in explorer.shown and "Infinity" not in explorer.shown
        for figure in explorer.app.frame().figures.values():
            assert figure.table is not None and json.dumps(figure.to_dict(), allow_nan=False)
    return said


@pytest.mark.slow
@pytest.mark.parametrize("names", [[1, 2], [("leg", 1), ("leg", 2)], [np.int64(1), "1"]], ids=str)
def test_rows_named_by_numbers_or_tuples(names, tmp_path):
    model = textbook()
    rows = [row._replace(name=n, group=n) for row, n in zip(model.rows(), names, strict=True)]
    model.rows = lambda: rows
    explorer = ptc.explore(model)
    do(explorer, "end", ("pick", "row 1"), ("row", 0), "re-solve")
    assert f"The final dual of {names[0]} is 0.333" in every_tab(explorer)
    assert explorer.table("duals")["row"].tolist() == list(map(str, names))
    ptc.save(explorer, tmp_path / "run.html")
    assert "15 is optimal" in (tmp_path / "run.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_first_phase_is_shown_without_costs(sense):
    cost = 7 if sense == "min" else -7
    run = ptc.ColumnGeneration(Listed(sense, [cost], [[1e-6], [0]], [">=", "<="], [1, 1]))
    run.run()
    (step,) = [step for step in run.steps if step.first_phase]
    explorer = ptc.explore(run)
    explorer.go(step.number)
    said = every_tab(explorer)
    assert "This is a first phase" in said and "at a penalty" not in said
    assert "the sum of the artificial columns" in said
    axis = explorer.figure("duals").to_dict()["layer"][0]["encoding"]["x"]
    assert (axis["title"], max(map(abs, axis["scale"]["domain"]))) == ("first phase", 1)
    do(explorer, ("pick", "column 0"), ("tab", "Overview"))
    assert explorer.table("path")["value"].abs().tolist() == pytest.approx([1e-6])
    ending = do(explorer, "step")
    assert "Costs count again" in ending and "7,000,000 is optimal" in ending


def test_a_run_that_was_interrupted_before_its_first_master(monkeypatch, tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    run = ptc.ColumnGeneration(textbook())
    with monkeypatch.context() as patch:
        patch.setattr(Master, "solve", interrupt)
        assert not run.run().solved
    explorer = ptc.explore(run)
    assert "The run was interrupted. Its master was not solved" in every_tab(explorer)
    assert "15 is optimal" in do(explorer, "end") + every_tab(explorer)
    ptc.save(run, tmp_path / "run.html")
    assert ptc.compare([run]).table["objective"].isna().all()


def heuristic(*program):
    model = Whole(*program)
    model.exact = False
    return model


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "verdict"),
    [
        (Whole("max", [1], [[2]], ["<="], [3]), "so 1 is optimal"),
        (Whole("max", [1], [[2]], ["="], [3]), "so the problem is infeasible"),
        (Whole("max", [1], [[1]], [">="], [1]), "so the problem is unbounded"),
        (heuristic("max", [1], [[2]], ["<="], [3]), "left unproven: 1 is the best found"),
        (heuristic("max", [1], [[2]], ["="], [3]), "no solution was found, though one may exist"),
    ],
)
def test_the_tree_claims_only_what_the_search_proved(model, verdict):
    search = ptc.branch_and_price(model)
    tree = ptc.explore(search)
    assert verdict in do(tree, "end")
    drawn = vl_convert.vegalite_to_svg(tree.app.frame().figures["tree"].to_dict())
    assert all(f">{node.outcome.replace('whole', 'integer')}<" in drawn for node in search.nodes)
    for node in search.nodes:
        do(tree, "tree", ("pick", node.number), "end")


def test_the_bounds_of_a_run_that_is_never_feasible_fit_their_axis():
    run = ptc.ColumnGeneration(ptc.CrewPairing(duty=200))
    assert run.run().status == "infeasible"
    explorer = ptc.explore(run)
    explorer.go(len(run.steps))
    layers = explorer.figure("convergence").to_dict()["layer"]
    low, high = layers[0]["encoding"]["y"]["scale"]["domain"]
    assert low <= run.steps[0].bound <= run.steps[-1].bound <= high
