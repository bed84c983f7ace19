import pandas as pd
import pytest
from hypothesis import given, settings

import ptc_teach as ptc
from ptc_teach import tours
from ptc_teach.common.clock import Clock
from ptc_teach.tours.rules import Rules
from ptc_teach.tours.solving import exact_plan
from tests.tours.oracle import enumerated, options, small_regions

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")


def test_the_printed_gap_splits_into_weak_bound_and_heuristic_loss():
    region = ptc.load("tiny")
    table = tours.thesis_table(region, ["imp"], group_size=2)
    lp, optimum = enumerated(region.tables, group_size=2)
    (row,) = table.itertuples()
    assert (row.lrmp, row.optimum, row.proven) == (pytest.approx(lp), pytest.approx(optimum), True)
    assert row.weak_bound + row.heuristic_loss == pytest.approx(row.hrmp_gap)
    assert row.generated >= row.basic > 0


@pytest.mark.slow
@settings(max_examples=15)
@given(small_regions(plain=True), options)
def test_an_extra_place_is_worth_what_enumeration_says(tables, chosen):
    table = tours.place_values(ptc.solve(ptc.Instance(**tables), **chosen), time_limit=None)
    assert set(table["basis"]) == {"re-solved"}
    before = enumerated(tables, **chosen)[1]
    for e, worth in enumerate(table["worth"]):
        events = tables["events"].copy()
        events.loc[e, ["capacity", "demand"]] += 1
        assert worth == pytest.approx(
            enumerated(tables | {"events": events}, **chosen)[1] - before, abs=1e-5
        )


def test_a_large_region_gets_duals_and_says_so():
    plan = ptc.solve(ptc.generate(2000))
    table = tours.place_values(plan)
    assert set(table["basis"]) == {"dual"}
    assert table["worth"] @ table["available"] == pytest.approx(plan.revenue, rel=1e-3)


def test_reasons_for_what_goes_unused():
    events = pd.DataFrame(
        {
            "event": ["Fort", "Tower", "Inn", "Zoo"],
            "type": ["castle", "castle", "hotel", "park"],
            "value": [30, 20, 50, 5],
            "capacity": [9, 9, 4, 3],
        }
    )
    packages = pd.DataFrame(
        {"package": ["good", "poor", "impossible"], "castle": [1, 0, 3], "hotel": 1}
    )
    reasons = tours.unused(ptc.solve(ptc.Instance(events, packages))).set_index("name")["reason"]
    assert "30 short" in reasons["poor"]
    assert "needs 3 of the type 'castle'" in reasons["impossible"]
    assert "already does" in reasons["Fort"]
    assert "run short: hotel" in reasons["Tower"]
    assert "No package type" in reasons["Zoo"]
    assert "Inn" not in reasons


def test_scenario_values_on_a_case_worked_by_hand():
    """One place each at A or B joins the hotel. A pays more, but has no demand in a bad year."""
    events = pd.DataFrame(
        {
            "event": ["A", "B", "H"],
            "type": list("cch"),
            "value": [12, 10, 0],
            "capacity": 1,
            "demand": [1, 9, 9],
        }
    )
    packages = pd.DataFrame({"package": ["p"], "c": [1], "h": [1]})
    scenarios = pd.DataFrame(
        {"scenario": ["bad", "good"], "probability": 0.5, "demand_factor": [0.5, 1.5]}
    )
    table = tours.scenario_value(ptc.Instance(events, packages, scenarios=scenarios))
    figures = dict(zip(table["measure"], table["value"], strict=True))
    assert figures == {"EV": 12, "EEV": 6, "RP": 10, "WS": 11, "VSS": 4, "EVPI": 1}
    assert table["proven"].all()


@pytest.mark.slow
@settings(max_examples=25)
@given(small_regions().filter(lambda tables: "scenarios" in tables), options)
def test_more_knowledge_never_earns_less(tables, chosen):
    table = tours.scenario_value(ptc.Instance(**tables), time_limit=None, **chosen)
    assert table.set_index("measure").loc[["VSS", "EVPI"], "value"].min() >= -1e-7


@pytest.mark.slow
@settings(max_examples=25)
@given(small_regions().filter(lambda tables: "scenarios" in tables), options)
def test_eev_takes_only_its_firm_tier_from_the_plan_for_the_mean(tables, chosen):
    region, scenarios = ptc.Instance(**tables), tables["scenarios"]
    rules = Rules(region, **chosen)
    mean = exact_plan(rules.certain(scenarios["probability"] @ scenarios["demand_factor"]), Clock())
    table = tours.scenario_value(region, time_limit=None, **chosen).set_index("measure")
    _, eev = enumerated(tables, **chosen, firm=mean.packages)
    assert table["value"]["EEV"] == pytest.approx(eev, abs=1e-5) and table["proven"].all()


def test_a_good_season_adds_packages_to_the_plan_for_the_mean_as_well():
    """With one event there is nothing to choose, so planning for the scenarios is worth nothing."""
    events = pd.DataFrame(
        {"event": ["A"], "type": "c", "value": 1e-8, "capacity": 99, "demand": 10}
    )
    region = ptc.Instance(events, pd.DataFrame({"package": ["p"], "c": [1]}))
    table = tours.scenario_value(tours.with_scenarios(region, (0.25, 0.5, 0.25), (0.5, 1, 1.5)))
    assert (table["value"] * 1e8).tolist() == pytest.approx([10, 10, 10, 10, 0, 0])


def test_the_simulation_is_seeded_and_centres_on_the_expected_revenue():
    plan = ptc.solve(ptc.load("25t6-scenarios"), inconvenience_cost=20)
    seasons = tours.simulate(plan, 4000, seed=5)
    assert seasons.equals(tours.simulate(plan, 4000, seed=5))
    assert abs(seasons["revenue"].mean() - plan.revenue) < 4 * seasons["revenue"].sem()
    with pytest.raises(ptc.InputError, match="no scenarios"):
        tours.simulate(ptc.solve(ptc.load("tiny")))
