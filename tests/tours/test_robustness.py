"""Any scale, absurd sizes, labels, and formulations that a student has changed."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import tours
from ptc_teach.colgen import scip
from ptc_teach.colgen.sensitivity import what_if
from ptc_teach.common.clock import Clock
from ptc_teach.tours.greedy import Bunch, Seller
from ptc_teach.tours.nonlinear import solve_nonlinear
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.rules import Rules
from tests.tours.oracle import audit, enumerated, small_regions

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")


@pytest.mark.slow
@settings(max_examples=40)
@given(small_regions(), st.integers(-8, 10))
def test_the_unit_of_money_changes_nothing(tables, power):
    optimum, unit = enumerated(tables, 1, 7.5)[1], 10.0**power
    tables["events"]["value"] *= unit
    if "segments" in tables:
        tables["segments"]["max_price"] *= unit
    plan = ptc.solve(ptc.Instance(**tables), inconvenience_cost=7.5 * unit, time_limit=None)
    assert (plan.revenue / unit, plan.status) == (pytest.approx(optimum, abs=1e-6), "optimal")


@pytest.mark.slow
@settings(max_examples=40)
@given(small_regions(), st.lists(st.sampled_from([0.01, 0.01, 1e6]), min_size=8, max_size=8))
def test_cents_beside_millions(tables, units):
    tables["events"]["value"] *= np.array(units[: len(tables["events"])])
    plan, optimum = ptc.solve(ptc.Instance(**tables), time_limit=None), enumerated(tables)[1]
    assert (plan.revenue, plan.status) == (pytest.approx(optimum, rel=1e-8), "optimal")
    audit(tables, plan)


@pytest.mark.parametrize("times", [10**6, 10**8])
def test_a_crowd_is_repaired_and_not_dropped(times):
    small = ptc.load("25t3")
    small = small.replace(packages=small.packages.assign(discount=np.linspace(0, 0.2, 5)))
    events = small.events
    events[["capacity", "demand"]] *= times
    region = small.replace(events=events)
    plan, relaxed = ptc.solve(region), ptc.ColumnGeneration(ptc.IMP(small)).run().objective
    audit(region.tables, plan)
    assert plan.revenue == pytest.approx(relaxed * times, rel=1e-8)


@settings(max_examples=40)
@given(small_regions().filter(lambda tables: "segments" not in tables), st.integers(0, 99))
def test_any_bunch_is_repaired_into_a_sound_one(tables, seed):
    rules, random = Rules(ptc.Instance(**tables)), np.random.default_rng(seed)
    seller = Seller(rules)
    for offer in rules.offers:
        visits = np.zeros(len(rules.values), np.int64)
        for t, _, _ in offer.pattern:
            events = rules.usable[offer.tier][t]
            visits[events] = random.integers(0, 6, len(events))
        seller.sell_repaired(Bunch(offer, visits, int(random.integers(1, 6))))
    audit(tables, Plan.of(rules, "exact", seller.fill(Clock()).sales(), np.inf))


@pytest.mark.parametrize("method", ["exact", "imp", "bmp"])
def test_with_no_time_a_plan_is_no_worse_than_the_greedy_one(method):
    region = ptc.load("25t6-scenarios")
    greedy = Seller(Rules(region)).fill(Clock()).revenue
    assert ptc.solve(region, method, time_limit=0).revenue >= 0.999999 * greedy


def test_a_pricing_mip_keeps_the_clock_of_its_run():
    model = ptc.BMP(ptc.generate(1500, 6, 20), pricing="mip")
    with scip.pricing_within(Clock(0)), pytest.raises(TimeoutError):
        next(model.price(np.zeros(1500)))
    assert ptc.ColumnGeneration(model).run(time_limit=0).status == "time limit"


def test_a_model_too_large_to_search_says_so(monkeypatch):
    monkeypatch.setattr(scip, "MOST_VARIABLES", 10)
    plan = ptc.solve(ptc.load("25t3-scenarios"))
    assert plan.status == "feasible" and "too large for the exact search" in plan.notes[-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda n: ptc.generate(n),
        lambda n: ptc.generate(2000, n),
        lambda n: ptc.generate(package_types=n),
        lambda n: tours.simulate(ptc.solve(ptc.load("25t3-scenarios")), n),
        lambda n: tours.Bookings(ptc.solve(ptc.load("tiny")), load=n),
        lambda n: solve_nonlinear(ptc.load("tiny"), slots=n),
        lambda n: ptc.solve(ptc.load("tiny"), group_size=n**3),
    ],
)
def test_an_absurd_size_is_refused_with_its_limit(call):
    with pytest.raises(ptc.InputError, match="the limit is"):
        call(10**9)


def test_scenarios_are_matched_by_label():
    chances = pd.Series({"high": 0.6, "low": 0.1, "medium": 0.3})
    factors = pd.Series({"medium": 1.0, "high": 1.6, "low": 0.75})
    tiny = ptc.load("tiny")
    assert tours.with_scenarios(tiny, chances, factors) == tours.with_scenarios(tiny)


class Capped(ptc.IMP):
    """Sells no package above a price, and pays a tenth in commission."""

    def price(self, duals):
        for column in super().price(duals):
            if column.cost <= 100:
                yield column._replace(cost=0.9 * column.cost)


@pytest.mark.parametrize("value", [25, 90])
def test_what_if_keeps_the_rule_of_a_subclass(value):
    events = pd.DataFrame(
        {"event": ["Keep", "Inn"], "type": ["sight", "hotel"], "value": [20, 50], "capacity": 10}
    )
    region = ptc.Instance(events, pd.DataFrame({"package": ["p"], "sight": 1, "hotel": 1}))
    outcome = what_if(ptc.ColumnGeneration(Capped(region)), "Keep", value=value)
    assert outcome.before.objective == pytest.approx(630)
    assert outcome.after.objective == pytest.approx(675 if value == 25 else 0)
