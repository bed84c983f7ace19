"""What a report prints is the plan, and what it compares is what it prints."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import choice
from ptc_teach.choice import worth
from ptc_teach.choice.fixed import Timetable
from ptc_teach.choice.phases import sales_with_everything_open
from ptc_teach.common.clock import Clock
from ptc_teach.views.report import report_page
from tests.choice.test_models import every_offer, full_lp, plain_sales, random_market, seeds

few = settings(max_examples=10)


def sections(plan):
    return {section.name: section.table for section in plan.sections()}


def printed_offers(plan):
    """By period and product: whether it is open, read back from the words of the report."""
    market = plan.market
    is_open = np.zeros((round(market.horizon), len(market.products)), bool)
    for product, words in sections(plan)["by product"][["product", "on sale"]].to_numpy():
        own = is_open[:, market.products.index(product)]
        own[:] = words == "all season"
        for first, last in re.findall(r"(\d+)(?: to (\d+))?", words):
            own[int(first) - 1 : int(last or first)] = True
    return is_open


def expected_revenue(market, offer_at):
    """Exactly, for one leg, by following the chance of each number of seats and of low sales."""
    chances = {(int(market.capacity[0]), 0): 1.0}
    revenue = 0.0
    for period in range(int(market.horizon)):
        following = dict.fromkeys(chances, 0.0)
        for (seats, low), chance in chances.items():
            sales = plain_sales(market.demand, offer_at(period, low) & (seats > 0))
            revenue += chance * sales @ market.fares
            following[seats, low] += chance * (1 - sales.sum())
            for j in np.flatnonzero(sales):
                after = seats - 1, low + int(market.classes[j] > 0)
                following[after] = following.get(after, 0.0) + chance * sales[j]
        chances = following
    return revenue


def one_leg():
    demand = choice.Logit([0.2, 0.4], [[4, 4], [0.5, 8]], [2, 3])
    return choice.Market([12], {"flex": 150, "saver": 80}, [[1, 1]], demand, 40, legs=["Leeds"])


def is_within_its_margin(outcome, truth):
    return abs(outcome.value - truth) <= 1.5 * outcome.margin


@few
@given(seeds, st.sampled_from(["any", "bid prices", "classes"]))
def test_the_tables_tell_one_story(seed, control):
    market = random_market(seed)
    plan = choice.solve(market, control=control)
    tables = sections(plan)
    is_open = printed_offers(plan)

    now = set(market.products)
    for first, last, _, closed, opened in tables["timetable"].to_numpy():
        now = (now - set(re.findall(r"product \d", closed))) | set(
            re.findall(r"product \d", opened)
        )
        assert (is_open[first - 1 : last] == market.offer(now)).all()
    assert last == market.horizon

    # Rounding moves each change by up to half a period. The last offer may stay on for longer.
    busy = round(plan.offers.query("revenue > 0")["periods"].sum())
    sales = sum((plain_sales(market.demand, offer) for offer in is_open[:busy]), 0 * market.fares)
    planned = tables["by product"]["planned tickets"]
    assert sales == pytest.approx(planned, abs=0.05 + len(plan.offers) / 2)
    (by_segment,) = plan.details(Clock())
    for table in (tables["by product"], by_segment.table):
        assert table["planned revenue"].sum() == pytest.approx(plan.revenue, abs=len(table) / 2)

    for first, _, *prices in tables.get("bid prices", pd.DataFrame()).to_numpy():
        covers = market.net_fares(np.array(prices)) >= -1e-6
        assert (covers == is_open[int(first) - 1]).all()


@few
@given(seeds)
def test_one_more_seat_adds_at_most_its_worth(seed):
    market = random_market(seed)
    plan = choice.solve(market)
    for leg, promised in enumerate(sections(plan)["by leg"]["worth of one more seat"]):
        larger = market.scaled()
        larger.capacity[leg] += 1
        gain = full_lp(larger, every_offer(len(market.fares))) - plan.revenue
        assert gain <= promised + 1e-5


def test_the_simulated_revenues_are_those_of_the_printed_timetable():
    market = one_leg()
    plan = choice.solve(market)
    is_open = printed_offers(plan)
    assert 0 < is_open[:, 1].sum() < market.horizon
    assert f"saver only in periods 1 to {is_open[:, 1].sum()}." in plan.decision()
    comparison = plan.comparison(Clock())
    assert is_within_its_margin(comparison.ours, expected_revenue(market, lambda t, _: is_open[t]))
    everything = expected_revenue(market, lambda *_: np.ones(2, bool))
    assert is_within_its_margin(comparison.alternatives[0], everything)

    policies = {"ours": plan.policy, "ignoring": "ignore_choice"}
    table = choice.compare(market, policies, worth.SEASONS, resolves=1, baseline="ours")
    for outcome, name in zip(comparison.alternatives, ["fcfs", "ignoring"], strict=True):
        assert -comparison.gain_over(outcome) == pytest.approx(table["gain"][name])
        assert outcome.gain_margin == pytest.approx(table["gain"][name] - table["gain_low"][name])


def test_the_simulated_revenue_is_that_of_the_printed_limits():
    market = one_leg()
    plan = choice.nested_limits(market)
    limit = int(re.search(r"at most (\d+) seats in class 2", plan.decision())[1])
    assert sections(plan)["booking limits"]["booking limit"].tolist() == [12, limit]
    truth = expected_revenue(market, lambda _, low: np.array([True, low < limit]))
    assert is_within_its_margin(plan.comparison(Clock()).ours, truth)


def test_a_timetable_keeps_its_shares_when_periods_are_split():
    demand = choice.PreferenceLists([1], [[0, 1]], [[1, 1]], 2)
    market = choice.Market([99], [100, 1], [[1, 1]], demand, 10).scaled(demand=3)
    timetable = Timetable(np.eye(2, dtype=bool), np.array([4, 10]))
    assert choice.compare(market, {"ours": timetable}, 2)["mean"]["ours"] == 12 * 100 + 18


@few
@given(seeds)
def test_everything_open_at_mean_demand_agrees_with_small_steps(seed):
    market = random_market(seed)
    sales = np.zeros(len(market.fares))
    for _ in range(300):
        is_full = market.consumption @ sales >= market.capacity - 1e-9
        sales += plain_sales(market.demand, ~market.consumption[is_full].any(axis=0)) / 10
    assert sales_with_everything_open(market) == pytest.approx(sales, abs=0.3)


def test_without_a_simulation_the_comparison_says_why(monkeypatch):
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    demand = choice.PreferenceLists([0.5], [[1, 0]], [[1, 0.5]], 2)
    market = choice.Market([30], [100, 70], [[1, 1]], demand, 100)
    hurried = choice.solve(market).comparison(Clock(0))
    assert (hurried.ours.value, hurried.alternatives[0].value) == pytest.approx((2700, 30 * 70))
    assert "no time" in hurried.remarks[0] and not hurried.ours.margin
    endless = choice.solve(market.scaled(horizon=1e9, demand=1e-9)).comparison(Clock())
    assert "the limit is" in endless.remarks[0]
    monkeypatch.setattr(worth, "draw", interrupted)
    assert "interrupted" in choice.solve(market).comparison(Clock()).remarks[0]


def test_only_a_proof_is_called_one():
    market = choice.load("east-coast")
    assert "it is proven" in choice.solve(market).proof()
    assert "bid prices can" in choice.solve(market, control="bid prices").proof()
    hurried = choice.solve(market, time_limit=0)
    assert "not proven" in hurried.proof() and "only an estimate" in hurried.sections()[-1].text


def test_solving_the_formulation_gives_the_plan():
    market = choice.load("mnl_parallel_flights")
    plan = ptc.solve(choice.CDLP(market, control="bid prices"))
    assert plan.revenue == pytest.approx(choice.solve(market, control="bid prices").revenue)
    assert (plan.offers["periods"] % 1).any() and "bid prices" in sections(plan)


def test_a_demand_factor_is_a_longer_season_and_gets_a_note():
    market = one_leg()
    plan = ptc.solve(market, demand_factor=1.5)
    assert plan.revenue == pytest.approx(full_lp(market.scaled(horizon=1.5), every_offer(2)))
    assert "1.5 times" in plan.notes[-1] and market.notes == ()


@pytest.mark.parametrize("solve", [choice.solve, choice.nested_limits])
@pytest.mark.parametrize("nothing", ["capacity", "horizon", "demand"])
def test_with_nothing_sold_there_is_still_a_report(solve, nothing):
    plan = solve(one_leg().scaled(**{nothing: 0}))
    report = plan.report(0)
    assert "nothing" in report.decision and "nan" not in plan.summary()
    assert report.comparison.alternatives[0].value == 0
    assert "What it is worth" in report_page(plan, report)


@pytest.mark.slow
def test_booking_limits_save_in_four_forms_and_names_stay_text(tmp_path):
    market = one_leg()
    market.legs, market.products = ["<script>alert(1)</script>"], ["=1+1", "class"]
    plan = choice.nested_limits(market)
    for form in ("xlsx", "csv", "json", "html"):
        ptc.save(plan, tmp_path / f"plan.{form}")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets["limits"]) == list(pd.read_csv(tmp_path / "plan.csv")) == list(plan.limits)
    assert sheets["booking limits"]["products"].tolist() == market.products
    assert json.loads((tmp_path / "plan.json").read_bytes())["objective"] == plan.revenue
    page = (tmp_path / "plan.html").read_text(encoding="utf-8").partition("<main")[2]
    assert "<script>alert" not in page and page.count("vegaEmbed(") == 2


def test_a_large_plan_is_cut_short_and_says_so():
    plan = choice.solve(choice.load("railway"))
    report = plan.report(0)
    timetable, by_product, _ = report.sections
    assert "cut short" in timetable.text and len(by_product.table) == 200
    assert "30 of the 200 products" in report_page(plan, report)
    assert max(map(len, plan.summary().splitlines())) <= 100
