"""Markets with labels, rules of their own, extreme numbers, and too little time."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import linprog

import ptc_teach as ptc
from ptc_teach import choice
from ptc_teach.colgen import scip
from tests.choice.test_models import every_offer, full_lp, random_market, seeds
from tests.revenue.test_labels import shuffled

few = settings(max_examples=15)


@few
@given(seeds, st.booleans())
def test_a_market_matches_by_label(seed, named):
    plain = random_market(seed, 5, lists=False)
    legs, products, segments, own = plain.legs, plain.products, plain.segments, plain.demand
    demand = choice.Logit(
        shuffled(seed, own.rates, segments),
        shuffled(seed + 1, own.weights, segments, products),
        shuffled(seed + 2, own.no_purchase, segments),
    )
    names = {"legs": pd.Index(legs), "products": products, "segments": segments}
    market = choice.Market(
        shuffled(seed + 3, plain.capacity, legs),
        shuffled(seed + 4, plain.fares, products),
        shuffled(seed + 5, plain.consumption, legs, products),
        demand,
        plain.horizon,
        classes=shuffled(seed + 6, plain.classes, products),
        **(names if named else {}),
    )
    for name, keys in [("segments", ["segment"]), ("preferences", ["segment", "product"])]:
        ours, theirs = (m.tables[name].set_index(keys).sort_index() for m in (market, plain))
        assert ours.equals(theirs)
    assert choice.solve(market, control="classes").revenue == pytest.approx(
        choice.solve(plain, control="classes").revenue
    )


def test_preference_lists_match_by_label():
    lists = choice.PreferenceLists(
        pd.Series({"b": 0.1, "a": 0.4}), {"a": [0, 1], "b": [1]}, {"a": [1, 0.5], "b": [1]}, 2
    )
    market = choice.Market([9], [100, 60], [[1, 1]], lists, 10)
    assert market.segments == ["b", "a"]
    assert market.sales(["product 2"]).tolist() == pytest.approx([0, 0.3])
    with pytest.raises(ptc.InputError, match="weights is labelled x, z"):
        weights = pd.DataFrame([[1, 2]], columns=["x", "z"])
        choice.Market([9], {"x": 9, "y": 6}, [[1, 1]], choice.Logit([1], weights, [1]), 10)


class Overwhelmed:
    """Nobody buys from more than one product."""

    def chances(self, segments, is_open):
        return super().chances(segments, is_open) * (is_open.sum(axis=-1, keepdims=True) == 1)


class OverwhelmedLogit(Overwhelmed, choice.Logit):
    def __init__(self):
        super().__init__([0.5], [[1, 2, 4]], [1])


class OverwhelmedLists(Overwhelmed, choice.PreferenceLists):
    def __init__(self):
        super().__init__([0.25], [[1, 0, 2]], [[1, 1, 1]], 3)


@pytest.mark.parametrize("demand", [OverwhelmedLogit(), OverwhelmedLists()])
def test_a_subclass_keeps_its_rule_of_choice(demand):
    market = choice.Market([99], [100, 70, 20], [[1, 1, 1]], demand, 40)
    assert not market.sales(market.products).any()
    assert choice.solve(market).revenue == pytest.approx(1000)  # the dearest alone: 40 * 0.25 * 100
    assert choice.nested_limits(market).revenue == pytest.approx(1000)
    table = choice.compare(market, ["offer_sets"], 200, 1)
    assert table["mean"].tolist() == pytest.approx([0, 1000, 1000], rel=0.06)
    with pytest.raises(ptc.InputError, match="plain preference lists"):
        choice.nested_limits(market, "closing times")


def test_a_rule_that_simulated_customers_cannot_follow_is_refused():
    class Halved(choice.Logit):
        def sales(self, offers):
            return super().sales(offers) / 2

    market = choice.Market([99], [100], [[1]], Halved([1], [[1]], [1]), 40)
    assert choice.solve(market).revenue == pytest.approx(1000)
    with pytest.raises(ptc.InputError, match="does not override chances"):
        choice.compare(market)


def by_every_order_of_closing(market):
    """An LP for each order in which the classes can close, with its rows and columns scaled."""
    legs, classes, best = len(market.legs), market.classes.max() + 1, 0.0
    limits = np.append(market.capacity, market.horizon)
    for order in set(itertools.permutations(np.repeat(range(legs), classes).tolist())):
        depths = classes - np.eye(legs)[list(order)].cumsum(axis=0) + np.eye(legs)[list(order)]
        needs = market.consumption * (market.classes + 1)
        sales = market.demand.sales((depths[:, :, np.newaxis] >= needs).all(axis=1))
        rows = np.vstack([market.consumption @ sales.T, np.ones(len(sales))])
        alone = np.where(rows > 0, limits[:, np.newaxis] / rows.clip(1e-200), np.inf).min(axis=0)
        if (earned := sales @ market.fares * alone).any():
            shares = rows * alone / limits.clip(1e-200)[:, np.newaxis]
            found = linprog(-1e4 * earned / earned.max(), shares, np.ones(len(limits)))
            best = max(best, -found.fun * earned.max() / 1e4)
    return best


@pytest.mark.slow
@settings(max_examples=20)
@given(seeds, st.integers(-8, 10), st.integers(0, 9), st.integers(-6, 10))
def test_nested_limits_are_optimal_at_any_scale(seed, money, finer, larger):
    market, random = random_market(seed), np.random.default_rng(seed)
    market = market.scaled(
        horizon=10.0 ** (finer + larger), demand=10.0**-finer, capacity=10.0**larger
    )
    market.fares = market.fares * 10.0**money * random.choice([1e-9, 1], len(market.fares))
    market.capacity = market.capacity * random.choice([1e-5, 1, 1e9], len(market.legs))
    plan = choice.nested_limits(market, "closing times" if seed % 2 else "offer sets")
    best = by_every_order_of_closing(market)
    assert plan.revenue <= best * (1 + 1e-6) and best <= plan.bound * (1 + 1e-6)
    assert plan.revenue == pytest.approx(best, 1e-4, 0)
    assert np.all(plan.limits.groupby("leg")["allocation"].sum() <= market.capacity * (1 + 1e-8))


@settings(max_examples=6)
@given(seeds, st.sampled_from([2.0**-30, 2.0**30]))
def test_policies_scale_with_the_fares(seed, factor):
    plain, scaled = random_market(seed, 4), random_market(seed, 4)
    scaled.fares = scaled.fares * factor
    names = ["ignore_choice", "dlp", "cdlp", "offer_sets", "decomposition"]
    ours, theirs = (choice.compare(m, names, 10, 1)["mean"] for m in (scaled, plain))
    assert (ours / factor).tolist() == pytest.approx(theirs.tolist())


@few
@given(seeds, st.booleans())
def test_with_no_time_nested_limits_still_sell_within_seats_and_caps(seed, whole):
    market, caps = random_market(seed, lists=True), {("leg 1", 1): 2}
    hasty, best = (
        choice.nested_limits(market, whole_periods=whole, caps=pd.Series(caps), time_limit=limit)
        for limit in (0, None)
    )
    assert hasty.revenue - 1e-6 <= best.revenue <= hasty.bound + 1e-6
    assert hasty.limits["allocation"][0] <= 2 + 1e-8
    assert np.all(hasty.limits.groupby("leg")["allocation"].sum() <= market.capacity + 1e-8)
    assert not whole or not (hasty.limits["closes"] % 1).any()


def test_an_interrupt_in_the_mip_of_nested_limits(monkeypatch):
    def interrupted(model, clock):
        raise KeyboardInterrupt

    market = choice.load("opl_parallel_flights")
    best = choice.nested_limits(market).revenue
    monkeypatch.setattr(scip, "optimize", interrupted)
    plan = choice.nested_limits(market)
    assert 0.8 * best < plan.revenue <= best <= plan.bound + 1e-6 and "interrupt" in plan.notes[-1]
    with pytest.warns(UserWarning, match="did not finish: nested"):
        table = choice.compare(market, ["dlp", "nested"], 10)
    assert table["streams"].tolist() == [10, 10, 0, 10]


def test_offer_sets_go_on_with_greedy_pricing_when_exact_pricing_is_too_slow(monkeypatch):
    def too_slow(model, net):
        scip.pricing_clock().use_up()
        raise TimeoutError

    market = choice.load("mnl_parallel_flights")
    exact = choice.compare(market, ["offer_sets"], 30)["mean"]
    monkeypatch.setattr(choice.CDLP, "best_offer", too_slow)
    with pytest.warns(UserWarning) as caught:
        hasty = choice.compare(market, ["offer_sets"], 30, time_limit=9999)["mean"]
    assert "greedy pricing" in " ".join(str(warning.message) for warning in caught)
    assert hasty["offer_sets"] == pytest.approx(exact["offer_sets"], rel=0.01)
    assert hasty["bound"] >= full_lp(market, every_offer(len(market.fares))) - 1e-6


def test_whole_numbers_from_numpy_and_split_periods_as_resolves():
    market = choice.load("mnl_three_city").scaled(demand=2)
    by_count = choice.compare(market, ["dlp"], np.int64(5), np.int64(2))
    assert by_count.equals(choice.compare(market, ["dlp"], 5, [market.horizon / 2]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        lambda market: choice.compare(market, streams=10**9),
        lambda market: choice.compare(market, resolves=10**9),
        lambda market: choice.compare(market, resolves=range(10**9)),
        lambda market: choice.compare(market.scaled(horizon=1e9)),
        lambda market: choice.compare(market.scaled(demand=1e9)),
        lambda market: choice.PreferenceLists([1], [[0]], [[1]], 10**9),
        lambda market: choice.solve(
            choice.Market([1] * 40, [1], [[1]] * 40, choice.Logit([1], [[1]], [1]), 9),
            control="classes",
            route="small",
        ),
        lambda market: choice.nested_limits(
            choice.Market([1], [1], [[1]], choice.Logit([1], [[1]], [1]), 9, classes=[10**9])
        ),
    ],
)
def test_an_absurd_size_names_its_limit(call):
    with pytest.raises(ptc.InputError, match="the limit is"):
        call(choice.load("mnl_three_city"))
