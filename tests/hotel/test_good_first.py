"""The default's climb, its bound and its posted prices, against proofs and plain LPs."""

import math
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import hotel
from ptc_teach.common.clock import Clock
from ptc_teach.common.parallel import SecondCore
from ptc_teach.hotel import good_first, searching
from ptc_teach.hotel.good_first import GoodFirst
from ptc_teach.hotel.levels import level_bound
from ptc_teach.hotel.moves import Moves
from ptc_teach.hotel.problem import Problem, Terms
from ptc_teach.hotel.trials import Trials
from tests.hotel.test_report import CASES, by_plain_lps

seeds, modes = st.integers(0, 10**6), st.sampled_from(["follower", "leader"])
cases = st.sampled_from(CASES)


def near(value):
    return pytest.approx(value, rel=1e-6, abs=0.05)


def town(seed, hotels=1):
    market = hotel.generate(hotels, 2, 2, 2, longest_stay=1 + seed % 2, seed=seed)
    return replace(market, discount_factor=0.8)


def climbed(problem, seed=1):
    search = GoodFirst(problem, seed)
    search.open(np.zeros(problem.shape), Clock())
    search.search([], Clock())
    return search.best(Clock())


def assert_keeps_the_links(lists, model, options):
    for prices in lists:
        assert (np.fmax.accumulate(prices, axis=1) <= prices + 1e-6)[~np.isnan(prices)].all()
    if "delta" in options:
        most = options["delta"] * (lists[0] if model == 5 else 1)
        assert not (abs(lists[1] - lists[0]) > most + 1e-6).any()


@settings(max_examples=25)
@given(seeds, cases)
def test_the_quick_lps_give_what_plain_lps_give(seed, case):
    (model, options), market = case, town(seed)
    problem = Problem(market, Terms(model, **options))
    trials, random = Trials(problem, Clock()), np.random.default_rng(seed)
    holder = trials(np.zeros(problem.shape), Clock())
    for sign in (1, -1):
        prices = problem.project(random.integers(50, 400, problem.shape))
        paid = by_plain_lps(market, model, options, "follower", prices[0], prices[-1], sign)
        assert trials(prices, Clock(), optimistic=sign == 1).value == near(paid)
    prices[0] = 0  # as the holder's, so that this stage is not solved again
    assert trials.challenge(holder, prices, 1, Clock()).value == near(trials(prices, Clock()).value)


@settings(max_examples=15)
@given(seeds, cases, st.integers(1, 3), st.integers(1, 4))
def test_every_step_and_leap_keeps_the_links_and_spares_its_start(seed, case, hotels, qualities):
    model, options = case
    problem = Problem(hotel.generate(hotels, 2, qualities, seed=seed), Terms(model, **options))
    moves = Moves(problem, 500.0, seed)
    start = problem.project(moves.random.uniform(0, 500, problem.shape))
    trial = Trials(problem, Clock())(start.copy(), Clock())
    for _ in range(10):
        for prices in (moves.step(trial), *moves.leaps(trial)):
            assert prices.shape == problem.shape and (prices >= 0).all()
            assert_keeps_the_links(prices, model, options)
    assert np.array_equal(trial.prices, start)


@pytest.mark.slow
@settings(max_examples=30)
@given(seeds, cases, modes)
def test_the_climb_and_the_level_bound_enclose_the_proven_optimum(seed, case, mode):
    (model, options), market = case, town(seed)
    best = hotel.solve(market, model, method="sos1", capacity_mode=mode, **options)
    problem = Problem(market, Terms(model, mode, **options))
    found = climbed(problem)
    paid = by_plain_lps(market, model, options, mode, found.prices[0], found.prices[-1])
    assert best.status == "optimal" and found.value == near(paid)
    assert (
        found.value - 0.05 <= best.revenue <= level_bound(Trials(problem, Clock()), Clock()) + 0.01
    )
    assert_keeps_the_links(found.prices, model, options)
    plan = hotel.solve(market, model, capacity_mode=mode, **options)
    assert (plan.status, plan.revenue) == ("optimal", near(best.revenue))


@pytest.mark.slow
@settings(max_examples=12)
@given(seeds, st.integers(1, 3))
def test_the_level_bound_holds_where_hotels_and_qualities_compete(seed, qualities):
    market = hotel.generate(2, 3, qualities, 2, days=3, longest_stay=2, scenarios=0, seed=seed)
    best = hotel.solve(market, method="sos1")
    bound = level_bound(Trials(Problem(market, Terms()), Clock()), Clock())
    assert best.status == "optimal" and best.revenue <= bound + 0.01


def test_the_level_bound_knows_that_one_price_serves_both_nights():
    trials = Trials(Problem(hotel.load("two-nights"), Terms()), Clock())
    assert trials.ceiling(Clock()) == near(1600)  # 100 on one night, and 60 on the other
    assert 1200 <= level_bound(trials, Clock()) < 1220


def test_the_same_seed_gives_the_same_prices_and_a_fixed_stage_stays():
    problem = Problem(town(4, hotels=2), Terms(4, delta=20))
    first = climbed(problem)
    assert np.array_equal(first.prices, climbed(problem).prices)
    problem.fixed = first.prices[0] + 50
    other = climbed(problem).prices
    assert other[0] == pytest.approx(problem.fixed)
    assert_keeps_the_links(other, 4, {"delta": 20})


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["follower", "leader"])
@pytest.mark.parametrize(("model", "options"), CASES)
def test_a_market_beyond_the_mip_gets_prices_that_earn_what_is_said(
    monkeypatch, model, options, mode
):
    monkeypatch.setattr(searching, "MOST_STAYS", 0)
    market = hotel.generate(1, 3, 3, 4, days=4, longest_stay=3, seed=5)
    terms = {"capacity_mode": mode, **options}
    plan = hotel.solve(market, model, time_limit=None, **terms)
    lists = plan.calendar.prices
    assert plan.revenue == near(by_plain_lps(market, model, options, mode, lists[0], lists[-1]))
    assert_keeps_the_links(lists, model, options)
    assert plan.revenue >= hotel.solve(market, model, method="polished", **terms).revenue - 0.01


@pytest.mark.slow
@pytest.mark.parametrize("fails", [False, True])
def test_the_second_core_gives_the_bound_and_may_fail(monkeypatch, fails):
    def refuse(*_):
        future = Future()
        future.set_exception(OSError())
        return future

    monkeypatch.setattr(good_first, "MANY_STAYS", 0)
    monkeypatch.setattr(SecondCore, "exists", lambda: True)
    if fails:
        monkeypatch.setattr(SecondCore, "submit", refuse)
    search = GoodFirst(Problem(hotel.load("two-nights"), Terms()), seed=1)
    search.open(np.zeros((1, 1, 1)), Clock())
    search.search([], Clock())
    assert search.best(Clock()).value == near(1200)
    assert search.bound == near(1600) if fails else 1200 <= search.bound < 1220


def test_the_default_still_calls_the_hook_of_the_multipath_search():
    seen = []
    hotel.solve(hotel.load("two-nights"), on_node=seen.append)
    assert seen and seen[0].number == 1


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds, cases, modes, st.sampled_from([0.01, 0.05, 1, 7]))
def test_posted_prices_are_whole_steps_and_earn_what_is_said(seed, case, mode, step):
    (model, options), market = case, town(seed)
    plan = hotel.solve(market, model, capacity_mode=mode, price_step=step, **options)
    lists = np.array([table.values for table in plan.posted.lists])
    assert np.array_equal(np.isnan(lists), ~plan.calendar.sells)
    steps = lists[~np.isnan(lists)] / step
    assert steps == pytest.approx(steps.round(), abs=1e-9)
    assert_keeps_the_links(lists, model, options)
    closed = np.nan_to_num(lists, nan=1e5)
    worst = by_plain_lps(market, model, options, "follower", closed[0], closed[-1], sign=-1)
    assert plan.posted.revenue == near(worst)
    if step == 0.01:
        assert worst >= 0.995 * plan.revenue - 0.05


def test_the_thesis_instance_loses_a_seventh_on_ties_and_little_once_posted():
    market = hotel.load("small_instance")
    plan = hotel.solve(market, delta=17, method="multipath", nodes=30)
    on_ties = hotel.evaluate(market, plan.prices, plan.stage2_prices, ties="pessimistic")
    posted = hotel.evaluate(market, *plan.posted.lists, ties="pessimistic", tolerance=0)
    assert on_ties.revenue < 0.95 * plan.revenue
    assert 0.998 * plan.revenue <= posted.revenue == near(plan.posted.revenue)


def test_posted_prices_hold_up_under_the_default_tolerance_of_evaluate():
    market = hotel.load("seaside").first_stage()
    posted = hotel.solve(market).posted
    checked = hotel.evaluate(market, posted.prices, ties="pessimistic").revenue
    assert 0.999 * 26_500 <= checked == near(posted.revenue)


def test_a_closed_room_is_taken_in_words_or_as_a_blank_and_noted():
    market = hotel.load("seaside").first_stage()
    dear = hotel.evaluate(market, [[9999, 175], [75, 115]]).revenue
    blank = market.price_table(np.array([[math.nan, 175], [75, 115]]))
    for prices in (blank, [["not sold", 175], [75, 115]]):
        closed = hotel.evaluate(market, prices)
        assert closed.revenue == near(dear) and "not sold: 1 in all" in closed.notes[-1]
    assert hotel.evaluate(market, [["not sold"] * 2] * 2).revenue == 0
    with pytest.raises(ptc.InputError, match=r"prices\[0\]\[0\] is nan"):
        hotel.evaluate(market, blank.values)


def test_the_page_shows_a_posted_price_with_its_cents_however_large(tmp_path):
    market = hotel.load("two-nights")
    plan = hotel.solve(
        replace(market, first=replace(market.first, prices=market.first.prices * 200))
    )
    assert "Charge 11,999.98 a night" in plan.decision() and "11,999.98" in plan.summary()
    ptc.save(plan, tmp_path / "plan.html")
    assert ">11,999.98</td>" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_a_coarse_step_and_a_full_hotel_are_explained():
    market = hotel.load("two-nights")
    coarse = hotel.solve(market, price_step=5)
    assert coarse.posted.revenue == near(1100) and "may cost 100" in coarse.sections()[0].text
    assert "turned away" in hotel.solve(market, capacity_mode="leader").sections()[0].text
    for step, words in ((0, "price_step is 0"), (-1, "at least 0"), ("5", "price_step")):
        with pytest.raises(ptc.InputError, match=words):
            hotel.solve(market, price_step=step)


@pytest.mark.parametrize("mode", ["follower", "leader"])
def test_a_market_with_no_guests_earns_nothing(mode):
    market = hotel.load("two-nights")
    empty = replace(market, first=replace(market.first, demand=0 * market.first.demand))
    plan = hotel.solve(empty, capacity_mode=mode)
    assert (plan.revenue, plan.status, plan.posted.revenue) == (0, "optimal", 0)
