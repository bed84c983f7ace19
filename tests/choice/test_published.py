"""The theses' tables. ``KNOWN`` holds values that an independent implementation recomputed."""

import json
from pathlib import Path

import numpy as np
import pytest

from ptc_teach import choice
from ptc_teach.choice import controls, thesis

KNOWN = json.loads((Path(__file__).parents[1] / "data/choice.json").read_text(encoding="utf-8"))
NESTED = ["2014 4.3", "2014 4.6", "2014 4.8", "2014 4.10", "2014 4.13"]
FIGURES = [
    *((table, "cdlp") for table in ["2009 4.3", "2014 2.3", "2014 2.6"]),
    *((table, figure) for table in NESTED for figure in ["no_crs", "anbl"]),
    *((table, "dnbl") for table in NESTED[:4]),
]


@pytest.mark.slow
@pytest.mark.parametrize(("table", "figure"), FIGURES)
def test_values_agree_with_the_printed_ones_or_with_the_recomputed(table, figure):
    for (market, _, printed), known in zip(thesis.cases(table), KNOWN[table], strict=True):
        value = thesis.ours(market, figure)
        assert value == pytest.approx(known[figure], abs=0.2)
        if abs(known[figure] - printed[figure]) < 1:
            assert abs(value - printed[figure]) < 1


def test_the_three_cities():
    plan = choice.solve(choice.load("mnl_three_city"))
    assert (plan.status, plan.revenue) == ("optimal", pytest.approx(13876.19, abs=0.01))
    assert plan.offers["revenue"].sum() == pytest.approx(plan.revenue)
    assert (plan.legs["sold"] <= plan.legs["capacity"] + 1e-6).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "route"), [("2014 2.3", "small"), ("2014 2.3", "large"), ("2014 2.6", "large")]
)
def test_bid_price_sets_by_either_route(table, route):
    for (market, _, _), known in zip(thesis.cases(table), KNOWN[table], strict=True):
        plan = choice.solve(market, control="bid prices", route=route)
        assert (plan.status, plan.revenue) == (
            "optimal",
            pytest.approx(known["bid_price_lp"], abs=0.1),
        )
        for products, prices in zip(
            plan.offers["products"], plan.offers.filter(like="price of").values, strict=True
        ):
            assert np.array_equal(market.net_fares(prices) >= -1e-6, market.offer(products))


@pytest.mark.slow
def test_the_counts_of_compatible_sets():
    assert len(controls.BidPriceSets(choice.load("mnl_parallel_flights")).offers) == 27
    assert len(controls.BidPriceSets(choice.load("mnl_hub_7leg")).offers) == 23_232
    assert len(controls.ClassSets(choice.load("opl_hub_5leg")).offers) == 242 + 1
    assert len(controls.ClassSets(choice.load("opl_hub_7leg")).offers) == 2186 + 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("horizon", "capacity", "value"), [(100, 1, 27697.4), (1000, 0.5, 260882.2)]
)
def test_the_railway_with_its_stand_in_rates(horizon, capacity, value):
    plan = choice.solve(choice.load("railway", horizon=horizon).scaled(capacity=capacity))
    assert (plan.status, plan.revenue) == ("optimal", pytest.approx(value, abs=0.1))
    assert any("stand-ins" in note for note in plan.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "figure", "rows"),
    [
        ("2014 2.3", "bp_cg_4", slice(0, None, 4)),
        *((t, "simulated anbl", slice(3)) for t in NESTED[:2]),
    ],
)
def test_simulated_revenues(table, figure, rows):
    both = thesis.rerun(table, figure, rows)
    assert (both["difference"] / both["printed"]).abs().max() < 0.015


@pytest.mark.parametrize("method", [choice.charnes_cooper, choice.dinkelbach])
def test_one_ratio(method):
    first = method([1, 3, 2.5, 6], [2, 3, 2, 12], [[1, 2, 2.5], [2, 2, 2]], [40, 60])
    assert (first.value, *first.x) == pytest.approx((23 / 22, 0, 0, 16))
    assert method([2, 1, 8], [4, 1, 16], [[2, 3], [2, 4]], [12, 16]).value == pytest.approx(0.6)
