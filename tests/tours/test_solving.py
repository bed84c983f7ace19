import _thread
import pickle
import subprocess
import sys
import threading

import pandas as pd
import pytest

import ptc_teach as ptc
from ptc_teach import tours
from ptc_teach.colgen import scip
from ptc_teach.tours.nonlinear import solve_nonlinear
from tests.tours.oracle import audit


@pytest.mark.slow
def test_a_country_gets_a_whole_plan_with_a_proof():
    region = ptc.generate(20_000, seed=2)
    plan = ptc.solve(region, time_limit=None)
    assert plan.status == "optimal"
    audit(region.tables, plan)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["50t6", "50t6-scenarios", "25t6-segments"])
@pytest.mark.parametrize("method", ["exact", "imp"])
def test_with_no_time_the_plan_and_the_bound_are_still_valid(name, method):
    region = ptc.load(name)
    hurried, best = ptc.solve(region, method, time_limit=0), ptc.solve(region, time_limit=None)
    audit(region.tables, hurried)
    assert 0 < hurried.revenue < best.revenue <= hurried.bound
    assert (hurried.status, hurried.lp_value) == ("feasible", None)
    assert "limit of 0 s" in hurried.notes[-1]


@pytest.mark.parametrize(("name", "method"), [("100t6", "imp"), ("100t3-segments", "exact")])
def test_an_interrupt_while_scip_works_gives_the_best_plan_so_far(name, method, monkeypatch):
    optimize = scip.optimize

    def interrupted(model, clock):
        monkeypatch.undo()
        threading.Timer(0.02, _thread.interrupt_main).start()
        return optimize(model, clock)

    monkeypatch.setattr(scip, "optimize", interrupted)
    region = ptc.load(name)
    plan = ptc.solve(region, method, time_limit=None)
    audit(region.tables, plan)
    assert plan.gap < 0.05
    assert "interrupted" in plan.notes[-1]


def test_a_hook_ends_the_generation_and_still_gets_a_plan():
    plan = ptc.solve(ptc.load("50t6"), "imp", on_step=lambda step: step.number == 3)
    assert (len(plan.run.steps), plan.lp_value, plan.status) == (3, None, "feasible")
    audit(plan.region.tables, plan)


@pytest.mark.parametrize("method", ["exact", "imp", "bmp"])
def test_a_region_where_nothing_sells_gives_an_empty_plan(method):
    tiny = ptc.load("tiny")
    with pytest.warns(
        ptc.InputWarning, match="'grand' is left out: it needs 3 of the type 'hotel'"
    ):
        region = ptc.Instance(
            tiny.events,
            pd.DataFrame({"package": ["grand"], "hotel": [3], "castle": 0, "concert": 0}),
        )
    bare = ptc.Instance(tiny.events.iloc[:0], pd.DataFrame({"package": []}))
    for plan in (
        ptc.solve(region, method),
        ptc.solve(bare, method),
        ptc.solve(tiny, method, inconvenience_cost=1000),
    ):
        assert (plan.revenue, plan.gap, plan.status) == (0, 0, "optimal")
        assert list(plan.packages) == ["package", "events", "price", "quantity"]
        assert plan.packages.empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "simplex"}, "'exact', 'imp', 'bmp'"),
        ({"group_size": 0}, "group_size is 0"),
        ({"group_size": 2.5}, "whole number"),
        ({"inconvenience_cost": float("nan")}, "inconvenience_cost is nan"),
        ({"time_limit": -1}, "time_limit"),
        ({"method": "bmp", "bunch_limit": 2, "group_size": 5}, "use IMP"),
    ],
)
def test_bad_options_are_named(arguments, message):
    with pytest.raises(ptc.InputError, match=message):
        ptc.solve(ptc.load("tiny"), **arguments)


def test_segments_have_no_bmp_form():
    with pytest.raises(ptc.InputError, match=r"no BMP form.*Use IMP"):
        ptc.solve(ptc.load("25t3-segments"), "bmp")


def test_several_columns_a_round_reach_the_same_value_in_fewer_rounds():
    one, many = (
        ptc.ColumnGeneration(ptc.IMP(ptc.load("100t6"), columns_per_type=k)).run() for k in (1, 10)
    )
    assert many.objective == pytest.approx(one.objective)
    assert many.number < one.number


@pytest.mark.parametrize(
    ("events", "message"),
    [
        (["Fort", "Jazz"], "takes 1 of the type hotel, and this has 0"),
        (["Fort", "Tower", "Inn", "Jazz"], "takes 1 of the type castle, and this has 2"),
        (["Fort", "Fort", "Inn", "Jazz"], "Nobody visits an event twice"),
        (["Frot"], "Did you mean 'Fort'"),
        ([], "never empty"),
    ],
)
def test_an_invalid_package_is_refused_with_its_rule(events, message):
    with pytest.raises(ptc.InputError, match=message):
        ptc.IMP(ptc.load("tiny")).column("weekend", events)


def test_the_non_linear_model_agrees_on_the_smallest_region():
    attempt = solve_nonlinear(ptc.load("two-events"), time_limit=120)
    assert (attempt.revenue, attempt.finished) == (pytest.approx(470), True)


def test_generate_is_seeded_and_keeps_to_the_ranges():
    region = ptc.generate(events=40, event_types=6, package_types=7, seed=3)
    assert region == ptc.generate(40, 6, 7, seed=3) != ptc.generate(40, 6, 7, seed=4)
    assert region.events["value"].between(10, 50).all()
    assert region.least.sum(axis=1).tolist() == [6] * 7
    assert not region.left_out
    assert not ptc.generate(3, 3, 9).left_out and not ptc.generate(40, 30).left_out


def test_a_plan_crosses_to_another_process_with_its_run():
    plan = pickle.loads(pickle.dumps(ptc.solve(ptc.load("tiny"), "imp")))
    assert plan.run.fork(2).run().objective == plan.revenue == 880


def test_package_counts():
    assert ptc.load("tiny").package_counts().tolist() == [4, 8]
    assert ptc.load("two-events").package_counts().tolist() == [3]


def test_a_region_does_not_change_with_its_tables():
    region = ptc.load("tiny")
    events = region.events
    events.loc[0, "value"] = 0
    assert region == ptc.load("tiny")
    assert tours.with_scenarios(region).replace(scenarios=None) == region


@pytest.mark.slow
def test_solving_never_imports_the_views():
    code = (
        "import sys, ptc_teach as p; assert 'pandas' not in sys.modules;"
        "[p.solve(p.load('tiny'), m) for m in ('exact', 'imp', 'bmp')];"
        "print([m for m in ('altair', 'ipywidgets', 'anywidget') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
