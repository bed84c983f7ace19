from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import norm

import ptc_teach as ptc
from ptc_teach import hotel
from ptc_teach.common import bundled
from ptc_teach.common.clock import Clock
from ptc_teach.hotel import heuristics
from ptc_teach.hotel.bounds import Box, Layout, valid_box
from ptc_teach.hotel.evaluating import revenue_curve
from ptc_teach.hotel.mip import SingleLevel
from ptc_teach.hotel.problem import Problem, Terms
from tests.hotel.oracle import block_revenue, two_stages

PRINTED = bundled.published("montecinos-2014")
seeds, modes = st.integers(0, 10**6), st.sampled_from(["follower", "leader"])


def near(value):
    return pytest.approx(value, rel=1e-6, abs=0.05)


def small(seed, qualities=1):
    """Whole numbers throughout, so that on stays of one night every tie is at a whole price."""
    market = hotel.generate(1, 2, qualities, 2, longest_stay=1 + seed % 2, seed=seed)
    return replace(market, alpha=market.alpha.round())


@pytest.mark.parametrize(
    ("model", "revenue", "pessimistic"),
    [("model4", 570480.96, 484607.86), ("model5", 561783.16, 436219.89)],
)
def test_the_published_prices(model, revenue, pessimistic):
    market, prices = hotel.load("small_instance"), PRINTED[model]["rp_prices"].values()
    for mode in ("follower", "leader"):
        assert hotel.evaluate(market, *prices, capacity_mode=mode).revenue == near(revenue)
    assert revenue == pytest.approx(PRINTED[model]["printed"]["RP"], rel=3e-4)
    assert hotel.evaluate(market, *prices, ties="pessimistic").revenue == near(pessimistic)


def test_the_fixed_values():
    pair, market = hotel.load("two-nights"), hotel.load("small_instance")
    assert [hotel.solve(pair, capacity_mode=m).revenue for m in ("follower", "leader")] == [
        1200,
        1000,
    ]
    assert not hotel.evaluate(pair, {"Ours": [60]}, capacity_mode="leader").allowed
    first = hotel.solve(market, "deterministic", capacity_mode="leader")
    assert (first.status, first.revenue) == ("optimal", near(309834.11))
    problem = Problem(market, Terms(4, delta=17))
    assert problem.ceilings.min() > 0  # which leaves the LPs in another state
    naive = [problem.evaluate(p).value for p in heuristics.naive_prices(problem).values()]
    assert naive == near([340695.00, 351928.77, 343237.99])


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds, modes)
def test_evaluate_agrees_with_plain_lps_whatever_was_solved_before(seed, mode):
    market = hotel.generate(longest_stay=1 + seed % 2, scenarios=0, seed=seed)
    problem, random = Problem(market, Terms(capacity_mode=mode)), np.random.default_rng(seed)
    layout = Layout(problem)
    polish = heuristics.Polisher(problem, layout, valid_box(problem, layout))
    for _ in range(3):
        prices = polish(problem.project(random.integers(0, 400, problem.shape))).outcome.prices
        for sign in (1, -1):
            theirs = block_revenue(market, market.first, prices[0], mode, sign=sign)
            assert problem.evaluate(prices, optimistic=sign > 0).value == near(theirs)


@pytest.mark.slow
@settings(max_examples=12)
@given(
    seeds,
    modes,
    st.sampled_from(
        [
            (1, {}),
            (2, {"kappa": 0.4}),
            (3, {"sigma": 15, "epsilon": 0.1}),
            (3, {"sigma": 15, "epsilon": 0.9, "overbooking": 8}),
            (4, {"delta": 20}),
            (5, {"delta": 0.1}),
        ]
    ),
)
def test_no_grid_point_beats_the_mip_and_plain_lps_confirm_it(seed, mode, case):
    (model, options), market = case, small(seed)
    plan = hotel.solve(market, model, capacity_mode=mode, **options)
    problem = Problem(market, Terms(model, mode, **options))
    grid, delta = np.arange(0, 900.0, 1 if model < 4 else 2), options.get("delta", 0)
    revenues = (
        np.array([problem.evaluate(np.full(problem.shape, t)).revenues for t in grid])
        if mode == "follower"
        else None
    )
    if model < 4:
        best = max(problem.evaluate(np.full(problem.shape, t)).value for t in grid)
        capacity = market.capacity.copy()
        shift = options.get("sigma", 0) * norm.ppf(options.get("epsilon", 0.5))
        capacity[0] += min(shift, options.get("overbooking", 0))
        each = np.array(
            [block_revenue(market, b, plan.prices.values, mode, capacity) for b in market.scenarios]
        )
        mean = problem.weights @ each
        assert plan.revenue == near(
            mean - options.get("kappa", 0) * problem.weights @ abs(each - mean)
        )
    else:
        first, second = plan.prices.values, plan.stage2_prices.values
        assert abs(second - first) <= (delta * first if model == 5 else delta) + 1e-6
        assert plan.revenue == near(two_stages(market, first, second, mode))
        linked = abs(grid - grid[:, None]) <= (delta * grid[:, None] if model == 5 else delta)
        best = (
            0
            if revenues is None
            else (revenues[:, :1] + revenues[:, 1:] @ problem.weights[1:])[linked].max()
        )
    assert (
        plan.status == "optimal"
        and best - 0.01 <= plan.revenue <= problem.weights @ problem.ceilings + 0.01
    )


def test_model_3_overfills_as_often_as_it_says():
    market = replace(hotel.load("two-nights"), scenarios=(hotel.load("two-nights").first,))
    plan = hotel.solve(market, 3, sigma=2, epsilon=0.1)
    sold = plan.stays.query("hotel == 'Ours'").groupby("day")["rooms"].sum().max()
    assert (sold > np.random.default_rng(1).normal(10, 2, 20_000)).mean() == pytest.approx(
        0.1, abs=0.01
    )


@pytest.mark.slow
@settings(max_examples=10)
@given(seeds, modes)
def test_all_forms_agree_and_larger_constants_change_nothing(seed, mode):
    market, options = small(seed, 2).first_stage(), {"capacity_mode": mode}
    best = hotel.solve(market, **options)
    assert (np.diff(best.prices) >= -1e-6).all()
    for method in ("sos1", "mip"):
        plan = hotel.solve(market, method=method, nodes=1, **options)
        assert (plan.status, plan.revenue) == ("optimal", near(best.revenue))
    problem = Problem(market, Terms(**options))
    low, high = valid_box(problem, layout := Layout(problem))
    wider = Box(low - 9 * abs(low), high + 9 * abs(high))
    assert SingleLevel(problem, layout, wider).solve(Clock())[1] == near(best.revenue)
    values = [
        hotel.solve(market, method=m, nodes=30)
        for m in ("naive", "polished", "multipath", "restricted")
    ]
    rationed = hotel.solve(market).revenue
    assert np.diff([0, *(plan.revenue for plan in values), rationed]).min() >= -0.01
    assert best.revenue <= rationed + 0.01 and min(plan.bound for plan in values) >= rationed - 0.01
    assert values[-1].revenue == near(block_revenue(market, market.first, values[-1].prices.values))


@pytest.mark.slow
@settings(max_examples=5)
@given(seeds)
def test_the_orderings(seed):
    market = small(2 * seed)
    worth = hotel.scenario_value(market, delta=15).set_index("measure")
    assert worth["proven"].all() and worth["value"][["VSS", "EVPI"]].min() >= -0.01
    by_delta = [hotel.solve(market, delta=delta).revenue for delta in (0, 15, 60, None)]
    assert np.diff(by_delta).min() >= -0.01 and by_delta[1] == near(worth["value"]["RP"])
    assert hotel.solve(market, 2, kappa=0).revenue == near(hotel.solve(market, 1).revenue)


def test_the_saw_tooth_is_exact_between_its_corners():
    problem, prices = (
        Problem(hotel.load("seaside"), Terms("deterministic")),
        np.array([[90.0, 170], [70, 120]]),
    )
    corners = np.array(revenue_curve(problem, prices, 1, 300))
    for price in np.arange(0.5, 300, 7):
        prices[0, 1] = price
        assert np.interp(price, *corners.T) == near(problem.evaluate(prices[None]).value)


@pytest.mark.parametrize("seed", [4, 6, 7, 19, 25])
def test_the_search_gets_past_a_wide_tooth(seed):
    """One price, whose first cut is polished back to where it began."""
    market = small(seed)
    found, polished = (hotel.solve(market, 1, method=m) for m in ("multipath", "polished"))
    assert 2 * polished.revenue < found.revenue <= hotel.solve(market, 1).revenue + 0.01


def test_the_hook_and_the_time_limit():
    market, seen = hotel.load("small_instance"), []
    plan = hotel.solve(
        market, delta=17, method="multipath", on_node=lambda n: seen.append(n) or n.number == 8
    )
    assert len(seen) == 8 and plan.revenue >= seen[-1].best - 0.01
    quick = hotel.solve(market, delta=17, time_limit=0)
    assert (
        quick.status == "feasible"
        and 0 < quick.revenue < 570480 < quick.bound
        and "limit" in quick.notes[-1]
    )
    assert hotel.evaluate(
        market, quick.prices, quick.stage2_prices, tolerance=1e-6
    ).revenue == near(quick.revenue)


def test_unbounded_markets_and_bad_options_are_refused():
    market = hotel.load("seaside")
    with pytest.raises(ptc.InputError, match=r"(?s)festival.*unbounded.*no booking"):
        replace(market, capacity=np.array([50.0, 60, 70, 100]))
    for options, words in [
        ({"model": 1, "delta": 3}, "model 4 or 5"),
        ({"model": 5, "delta": 5}, "0.05"),
        ({"model": 2, "kappa": 1}, "0.5"),
        ({"delta": -1}, "at least 0"),
    ]:
        with pytest.raises(ptc.InputError, match=words):
            hotel.solve(market, **options)
    with pytest.raises(ptc.InputError, match="Give 2 rows"):
        hotel.evaluate(market, [[1, 2, 3]])
