"""What ``explore`` and ``compare`` take, and the names that the explorer was released with."""

import json

import pytest

import ptc_teach as ptc
from ptc_teach.views.kit.board import App, Frame, StaticBoard, show
from ptc_teach.views.kit.markup import tag
from tests.colgen.toys import textbook
from tests.views.test_explorer import do, text


def search():
    return ptc.BranchAndPrice(ptc.CuttingStock([3, 4, 5], [5, 7, 2], roll=11))


def last_values(figure):
    return figure.table.groupby("run", sort=False)["objective"].last().to_dict()


def test_a_node_of_a_tree_opens_on_the_tab_and_in_half_steps():
    tree = ptc.explore(search(), half_steps=True, tab="Mathematics")
    opened = do(tree, ("pick", 1))
    assert "Step 1, the master." in opened and "Its dual" in opened
    with pytest.raises(ptc.InputError, match="'Mathematics'"):
        ptc.explore(search(), tab="Maths")


@pytest.mark.parametrize("option", [{"half_steps": True}, {"tab": "Plan"}])
def test_an_option_that_has_no_effect_is_named(option, monkeypatch):
    (name,) = option
    with pytest.raises(ptc.InputError, match=f"Leave out {name}="):
        ptc.explore("seaside", **option)
    monkeypatch.setenv("PTC_STATIC", "1")
    with pytest.warns(ptc.InputWarning, match=f"no use for {name}="):
        ptc.explore(search(), **option)


def test_the_static_form_says_that_it_lacks_the_tab_that_was_asked_for():
    app = ptc.explore(textbook(), tab="What if").app
    assert "What if is left out of this static form" in StaticBoard(app).html()


def test_an_instance_is_compared_by_each_of_its_formulations():
    region = ptc.load("tiny")
    both = {"IMP": pytest.approx(880), "BMP": pytest.approx(880)}
    assert last_values(ptc.compare(region)) == both
    assert list(last_values(ptc.compare("tiny"))) == ["tiny: IMP", "tiny: BMP"]
    assert list(last_values(ptc.compare({"ours": region}))) == ["ours: IMP", "ours: BMP"]


def test_results_and_saved_runs_are_compared_as_they_ran(tmp_path):
    plan = ptc.solve(ptc.load("tiny"), method="imp")
    ptc.save(plan.run, tmp_path / "monday.json")
    figure = ptc.compare([plan, tmp_path / "monday.json"])
    (_, ours), (name, saved) = figure.table.groupby("run", sort=False)
    assert name == "monday"
    steps = [step.objective for step in plan.run.steps]
    assert ours["objective"].tolist() == saved["objective"].tolist() == steps


def test_no_run_is_lost_to_another_of_its_name():
    figure = ptc.compare({"1 (3)": textbook(), 1: textbook(), "1": textbook()})
    assert list(last_values(figure).values()) == [pytest.approx(15)] * 3


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (list, "nothing to compare"),
        (search, "a run for each node"),
        (lambda: ["seaside"], "no column generation"),
        (lambda: 7, "formulation"),
    ],
)
def test_what_cannot_be_compared_is_refused(make, words):
    with pytest.raises(ptc.InputError, match=words):
        ptc.compare(make())


@pytest.mark.parametrize("base", [object, App])
def test_an_app_that_has_stills_is_shown_in_both_forms(base, monkeypatch):
    class Greeting(base):
        def act(self, action, value):
            pass

        def frame(self):
            return Frame([tag("p", "Good morning")])

        def stills(self):
            yield {"at": 0}, self.frame()

    assert text(show(Greeting())) == "Good morning"
    monkeypatch.setenv("PTC_STATIC", "1")
    assert json.dumps({"at": 0}, separators=(",", ":")) in show(Greeting()).html()


def test_the_released_names_lead_to_the_same_things():
    app = ptc.explore(textbook()).app
    assert app.desk is app.run_tabs and app.desk.experiment is app.run_tabs.what_if
    app.session.hurry(None)
    shown = app.session.moment()
    assert shown.step.objective == pytest.approx(15) and not app.hurrying
    assert shown.lens is app.session.lens is app.session.chart_rows
