"""Known answers: computed with HiGHS for ``tests/data/tours``, and printed in Novaes (2014)."""

import json
from pathlib import Path

import pytest

import ptc_teach as ptc
from ptc_teach import tours
from ptc_teach.tours import thesis
from tests.tours.oracle import audit

DATA = Path(__file__).parents[1] / "data" / "tours"
CASES = json.loads((DATA / "expected.json").read_text(encoding="utf-8"))["cases"]
PRINTED = thesis.published()["50t6"]


def named(case):
    return "-".join([case["instance"], *map(str, case["options"].values())])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=named)
def test_exact_proves_the_optimum(case):
    region = ptc.load(DATA / case["instance"])
    plan = ptc.solve(region, time_limit=None, **case["options"])
    assert (plan.revenue, plan.status) == (pytest.approx(case["optimum"], abs=1e-3), "optimal")
    audit(region.tables, plan, **case["options"])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=named)
def test_the_relaxations_reach_the_lp_value(case):
    region, options = ptc.load(DATA / case["instance"]), case["options"]
    both = region.segments is None and "group_size" not in options
    for formulation in [ptc.IMP, ptc.BMP] if both else [ptc.IMP]:
        run = ptc.ColumnGeneration(formulation(region, **options))
        assert run.run().objective == pytest.approx(case["lp_value"], abs=1e-3)
        assert run.history["bound"].min() >= case["lp_value"] - 1e-3
        assert run.history["bound"].round(5).is_monotonic_decreasing
        plan = tours.solving.plan_of(run, time_limit=0.3)
        assert plan.lp_value == run.steps[-1].objective
        assert plan.revenue <= case["optimum"] + 1e-3
        audit(region.tables, plan, **options)


@pytest.mark.slow
@pytest.mark.parametrize("case", [c for c in CASES if not c["options"]], ids=named)
def test_the_imp_plan_is_within_one_per_cent(case):
    plan = ptc.solve(ptc.load(DATA / case["instance"]), "imp", time_limit=5)
    assert plan.revenue >= 0.99 * case["optimum"]


def test_50t6_has_the_printed_totals_and_tourists():
    region = ptc.load("50t6")
    table = tours.bottlenecks(region)
    assert table["places"].tolist() == PRINTED["available_per_type"]
    assert table["value"].tolist() == PRINTED["value_per_type"]
    assert table.loc[table["bottleneck"], "type"].tolist() == ["t2", "t4", "t5"]
    plan = ptc.solve(region, "imp")
    assert plan.tourists == PRINTED["published"]["tourists"]
    assert plan.lp_value == pytest.approx(65078, rel=0.05)


@pytest.mark.parametrize("count", range(3, 10))
def test_50t6_follows_the_printed_series_over_package_types(count):
    value = ptc.ColumnGeneration(ptc.IMP(thesis.with_patterns(count))).run().objective
    assert value == pytest.approx(
        PRINTED["published"]["lp_value_by_pattern_count"][str(count)], rel=0.07
    )


def test_50t6_follows_the_printed_series_over_inconvenience_costs():
    for cost, printed in PRINTED["published"]["lp_value_by_inconvenience_cost"].items():
        model = ptc.IMP(ptc.load("50t6"), inconvenience_cost=int(cost))
        assert ptc.ColumnGeneration(model).run().objective == pytest.approx(printed, rel=0.07)


def test_beta_and_rho_are_those_of_table_2_15():
    table = tours.pattern_indicators(ptc.solve(thesis.with_patterns(9)))
    assert table["beta"].tolist() == [4, 2, 3, 2, 4, 5, 3, 1, 2]
    assert table["rho"].round(1).tolist() == [0.5, 0.5, 0, 0.5, 0.5, 0.5, 0.8, 0.5, 0.9]


@pytest.mark.parametrize("name", thesis.STANDARD_SETS)
def test_the_bundled_versions_follow_the_recipes(name):
    region = ptc.load(name)
    assert ptc.load(f"{name}-segments") == tours.with_segments(region)
    assert ptc.load(f"{name}-scenarios") == tours.with_scenarios(region)
    assert ptc.load(f"{name}-scenarios-b") == tours.with_scenarios(region, (0.6, 0.3, 0.1))
    twin = ptc.load(name[:-1] + "6")
    assert region.events.drop(columns="type").equals(twin.events.drop(columns="type"))


def test_tiny_fits_a_blackboard():
    assert 4 <= ptc.ColumnGeneration(ptc.IMP(ptc.load("tiny"))).run().number <= 8
