"""The report's figures, against plain LPs and the table of stays."""

import datetime
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import ptc_teach as ptc
from ptc_teach import hotel
from ptc_teach.common.clock import Clock
from ptc_teach.hotel import comparing, solving
from ptc_teach.hotel.problem import Problem, Terms
from ptc_teach.views.hotel.price_calendar import MOST_COLUMNS, calendar_figure
from tests.hotel.oracle import block_revenue

CASES = [
    ("deterministic", {}),
    (1, {}),
    (2, {"kappa": 0.4}),
    (3, {"sigma": 15, "epsilon": 0.1}),
    (4, {"delta": 20}),
    (5, {"delta": 0.1}),
]


def town():
    market = hotel.generate(1, 2, 2, 2, days=3, longest_stay=2, seed=3)
    return replace(market, discount_factor=0.8)


def by_plain_lps(market, model, options, mode, first, second, sign=1):
    capacity = market.capacity.copy()
    capacity[0] += options.get("sigma", 0) * norm.ppf(options.get("epsilon", 0.5))
    if model == "deterministic":
        return block_revenue(market, market.first, first, mode, sign=sign)
    each = np.array(
        [block_revenue(market, block, second, mode, capacity, sign) for block in market.scenarios]
    )
    if np.isinf(each).any():
        return -math.inf
    chances = np.array([block.probability for block in market.scenarios])
    mean = chances @ each
    if model < 4:
        return mean - options.get("kappa", 0) * chances @ abs(each - mean)
    now = block_revenue(market, market.first, first, mode, sign=sign)
    return now + market.discount_factor * mean


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["follower", "leader"])
@pytest.mark.parametrize(("model", "options"), CASES)
def test_the_comparison_is_what_plain_lps_give_on_the_same_terms(model, options, mode):
    market = town()
    plan = hotel.solve(market, model, method="polished", capacity_mode=mode, **options)
    report = plan.report(60)
    values = {other.name: other.value for other in report.comparison.alternatives}

    blocks = {"deterministic": [market.first], 4: market.blocks, 5: market.blocks}
    levels = [block.prices.mean() for block in blocks.get(model, market.scenarios)]
    nearer = market.distance[1:].mean() - market.distance[0]
    premium = market.alpha.mean() * nearer + market.beta.mean() * np.array([[-0.5, 0.5]])
    lists = [(pick(levels) + premium).clip(0) for pick in (min, max, np.mean)]
    naive = max(by_plain_lps(market, model, options, mode, own, own) for own in lists)
    assert np.nan_to_num(values[comparing.FOLLOWING], nan=-np.inf) == pytest.approx(naive, abs=0.05)

    first = plan.prices.values
    second = first if plan.stage2_prices is None else plan.stage2_prices.values
    shaved = by_plain_lps(market, model, options, mode, 0.999 * first, 0.999 * second, sign=-1)
    (on_ties,) = [line for line in report.comparison.remarks if "two rooms equally" in line]
    if "however they choose" in on_ties:
        said = float(on_ties.split("it earns ")[1].split()[0].replace(",", ""))
        assert said == pytest.approx(shaved, abs=0.6) and shaved >= 0.999 * plan.revenue - 0.05
    elif "overfill" in on_ties:
        assert shaved == -math.inf
    else:
        worst = by_plain_lps(market, model, options, mode, first, second, sign=-1)
        assert worst == pytest.approx(plan.revenue, abs=0.05)


@pytest.mark.parametrize("money", [1, 1e6])
@pytest.mark.parametrize(("model", "options"), [CASES[0], CASES[1], CASES[5]])
def test_the_calendar_counts_each_night_of_each_stay_by_its_chance(model, options, money):
    market = town()
    first, *later = (replace(block, prices=block.prices * money) for block in market.blocks)
    scaled = {"alpha": market.alpha * money, "beta": market.beta * money}
    market = replace(market, first=first, scenarios=later, **scaled)
    plan = hotel.solve(market, model, method="multipath", nodes=8, **options)
    chance = {block.name: block.probability for block in market.blocks}
    sold = np.zeros((2, 3))
    for stay in plan.stays.query("hotel == 'A1'").itertuples():
        stage = int(model == 5 and stay.block != "stage 1")
        for night in range(stay.day - 1, stay.day - 1 + stay.nights):
            sold[stage, night % 3] += chance[stay.block] * stay.rooms
    _, by_night, by_price = (section.table for section in plan.sections())
    sold = sold.ravel()[: len(by_night)]
    assert sold.any() and by_night["rooms sold"].tolist() == pytest.approx(sold)
    assert by_night["share of rooms sold"].tolist() == pytest.approx(sold / market.capacity[0])
    weight = np.where(by_price.get("stage", 1) == 2, market.discount_factor, 1)
    assert (weight * by_price["revenue"]).sum() == pytest.approx(plan.revenue)
    last = [market.first] if model == "deterministic" else market.scenarios
    dearest = sum(block.probability * block.prices[:, :, -1].max() for block in last)
    assert by_night["competitors up to"].iloc[-1] == pytest.approx(dearest)


def test_a_price_that_sells_nothing_is_called_not_sold_and_left_out_of_the_calendar():
    market = replace(hotel.load("two-nights"), qualities=2, beta=[5])
    plan = hotel.solve(market)
    _, by_night, by_price = (section.table for section in plan.sections())
    assert by_night["quality 1"].isna().all() and by_night["quality 2"].tolist() == [65, 65]
    assert by_price["remark"].tolist() == ["not sold", ""]
    assert by_price["price a night"].isna().tolist() == [True, False]
    assert plan.tables["posted prices"].values.tolist() == [["Ours", "not sold", 64.98]]
    assert "Charge 64.98 a night" in plan.decision() and "1 of the 2 prices" in plan.decision()


def test_a_rule_that_beats_the_prices_comes_first():
    plan = hotel.solve(hotel.load("two-nights"), method="naive")  # 80 sells on one night only
    comparison = plan.comparison(Clock())
    # The best of the levels are 70 % of 80 on both nights, and 120 % on one.
    assert [other.value for other in comparison.alternatives] == pytest.approx([1120, 800])
    assert "worse by 320" in comparison.in_words() and "not the best" in comparison.remarks[0]
    assert "Much better prices may exist" in plan.decision()


def test_with_no_time_the_report_says_what_it_did_not_measure(monkeypatch):
    plan = hotel.solve(hotel.load("two-nights"))
    monkeypatch.setattr(comparing, "LEAST_SECONDS", 0)
    comparison = plan.report(0).comparison
    (following,) = comparison.alternatives
    assert math.isnan(following.value) and "not measured" in following.how
    assert "not measured" in comparison.remarks[0] and "not tried" in comparison.remarks[1]


def test_a_chain_that_cannot_sell_has_a_report(tmp_path):
    plan = hotel.solve(replace(hotel.load("two-nights"), capacity=[0, 100]))
    assert plan.decision() == "No price earns the chain anything in this market."
    assert set(calendar_figure(plan.calendar).table["text"]) == {"–", "0", "0%", "100", "60"}
    assert "just as well" in plan.report().comparison.in_words()


@pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")
def test_dates_reach_the_calendar_and_survive_saving(tmp_path):
    tables = hotel.load("two-nights").tables
    for name in ("demand", "prices"):
        tables[name]["day"] = ["2027-02-28", "2027-03-01"]
    for name in ("hotels", "groups", "demand", "prices"):
        tables[name].to_csv(tmp_path / f"{name}.csv", index=False)
    ptc.save(hotel.load(tmp_path), tmp_path / "again.xlsx")
    market = hotel.load(tmp_path / "again.xlsx")
    assert market.first_date == datetime.date(2027, 2, 28)
    pd.testing.assert_frame_equal(market.tables["prices"], tables["prices"])
    assert hotel.solve(market).calendar.by_night()["night"].tolist() == ["2027-02-28", "2027-03-01"]


def test_a_long_calendar_is_drawn_in_part_and_says_so():
    plan = hotel.solve(hotel.generate(1, 1, 1, 1, days=30, scenarios=1), method="naive")
    figure = calendar_figure(plan.calendar)
    assert figure.table["when"].nunique() == MOST_COLUMNS
    assert "the first 7 of 30 nights" in figure.to_dict()["title"]["subtitle"]
    assert len(plan.calendar.by_night()) == 60


@pytest.mark.parametrize(("method", "revenue"), [("mip", 1200), ("naive", 800)])
def test_search_gives_an_outcome_and_a_bound(method, revenue):
    problem = Problem(hotel.load("two-nights"), Terms())
    outcome, bound = solving.search(problem, method, Clock())
    assert outcome.value == pytest.approx(revenue) and bound >= 1200 - 1e-6
    assert len(outcome.answers[0].flow) == problem.stays
