"""Random markets, against plain loops and against the LP over every offer."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import linprog

import ptc_teach as ptc
from ptc_teach import choice
from ptc_teach.choice import controls, exact, heuristics, policies, thesis
from ptc_teach.revenue.demand import draw
from ptc_teach.revenue.simulator import simulate

seeds = st.integers(0, 10**6)
few = settings(max_examples=15)


def random_market(seed, products=None, lists=None):
    random = np.random.default_rng(seed)
    legs, count = random.integers(1, 4), products or random.integers(1, 7)
    consumption = random.random((legs, count)) < 0.3
    consumption[random.integers(legs, size=count), range(count)] = True
    rates = random.dirichlet(np.ones(random.integers(2, 6)))[1:]
    own = [random.permutation(count)[: random.integers(1, count + 1)].tolist() for _ in rates]
    if seed % 2 if lists is None else lists:
        steps = [[1, *random.uniform(0.2, 1, len(o) - 1)] for o in own]
        demand = choice.PreferenceLists(rates, own, steps, count)
    else:
        weights = [[random.uniform(0.1, 10) * (j in o) for j in range(count)] for o in own]
        demand = choice.Logit(rates, weights, random.uniform(0.5, 10, len(rates)))
    fares, classes = random.integers(1, 50, count) * 10, random.integers(0, 2, count)
    return choice.Market(
        random.integers(0, 12, legs), fares, consumption, demand, 30, classes=classes
    )


def plain_sales(demand, offer):
    sales = np.zeros(len(offer))
    for s, rate in enumerate(demand.rates):
        if isinstance(demand, choice.Logit):
            total = demand.no_purchase[s] + sum(demand.weights[s][offer])
            sales += [rate * w * o / total for w, o in zip(demand.weights[s], offer, strict=True)]
            continue
        for j, step in zip(demand.listed[s], demand.transitions[s], strict=True):
            rate *= step
            if j >= 0 and offer[j]:
                sales[j] += rate
                break
    return sales


def every_offer(count):
    return np.array(list(itertools.product([False, True], repeat=count)))


def full_lp(market, offers):
    sales = np.array([plain_sales(market.demand, offer) for offer in offers])
    rows = np.vstack([market.consumption @ sales.T, np.ones(len(offers))])
    return -linprog(-sales @ market.fares, rows, [*market.capacity, market.horizon]).fun


@given(seeds, st.sampled_from([None, 12]))
def test_exact_pricers_agree_with_enumeration(seed, products):
    demand = (market := random_market(seed, products)).demand
    net = np.random.default_rng(seed).normal(60, 100, len(market.fares))
    best = demand.value(every_offer(len(net)), net).max()
    for offer in (exact.best_by_mip(demand, net), exact.Enumeration(demand).best(net)):
        assert plain_sales(demand, offer) @ net == pytest.approx(best, abs=1e-6)
    assert (
        demand.value(heuristics.greedy(demand, net), net)
        <= best + 1e-9
        <= demand.ceiling(net) + 1e-6
    )


@given(seeds, st.sampled_from(["hybrid", "enumeration", "greedy"]), st.sampled_from([None, "auto"]))
def test_every_step_brackets_the_lp_over_all_offers(seed, pricing, smoothing):
    market = random_market(seed)
    best = full_lp(market, every_offer(len(market.fares)))
    steps = list(ptc.ColumnGeneration(choice.CDLP(market, pricing), smoothing=smoothing))
    assert all(s.objective - 1e-5 <= best <= s.bound + 1e-5 < np.inf for s in steps)
    assert steps[-1].status in ["optimal", "unproven"][: 1 + (pricing == "greedy")]


@few
@given(seeds, st.sampled_from(list(controls.CONTROLS)))
def test_a_control_by_both_routes_and_by_listing(seed, control):
    market = random_market(seed)
    family = controls.CONTROLS[control](market)
    allowed = [offer for offer in every_offer(len(market.fares)) if family.holds(offer)]
    assert len(allowed) == len(family.offers)
    for route in ("small", "large"):
        plan = choice.solve(market, control=control, route=route)
        assert plan.revenue == pytest.approx(full_lp(market, allowed), rel=1e-6, abs=1e-6)


@given(seeds, st.floats(0.1, 50))
def test_scaling_capacity_and_horizon_scales_the_value(seed, factor):
    market = random_market(seed)
    larger = choice.solve(market.scaled(capacity=factor, horizon=factor))
    assert larger.revenue == pytest.approx(factor * choice.solve(market).revenue, abs=1e-6)


def test_the_dinkelbach_type_heuristic_cycles_and_proves_nothing():
    market = choice.load("mnl_hub_7leg")
    race = thesis.pricing_race(market, 40, seed=100)
    assert race["cycled"].any() and race["loss"].min() >= 0
    plan = choice.solve(market, "dinkelbach")
    assert (plan.run.steps[-1].status, plan.status) == ("unproven", "feasible")
    assert plan.revenue <= choice.solve(market).revenue <= plan.bound


@given(seeds)
def test_aggregation_changes_no_sale(seed):
    random = np.random.default_rng(seed)
    orders = [random.permutation(4).tolist() for _ in range(2)]
    plain = [(random.random() / 8, orders[k % 2][: random.integers(1, 5)]) for k in range(8)]
    rates, lists = zip(*plain, strict=True)
    apart = choice.PreferenceLists(rates, lists, [[1] * len(own) for own in lists], 4)
    merged = choice.aggregate(plain, 4)
    assert len(merged.rates) <= 2
    assert merged.sales(every_offer(4)) == pytest.approx(apart.sales(every_offer(4)))


@pytest.mark.slow
@few
@given(seeds, st.booleans(), st.sampled_from([None, {("leg 1", 1): 2}]))
def test_closing_times_agree_with_the_model_over_offer_sets(seed, whole, caps):
    market = random_market(seed, lists=True)
    quick, slow, rough = (
        choice.nested_limits(market, method, whole_periods=whole, caps=caps)
        for method in ("closing times", "offer sets", "heuristic")
    )
    assert (quick.status, slow.status) == ("optimal", "optimal")
    assert quick.revenue == pytest.approx(slow.revenue, rel=1e-6, abs=1e-5)
    assert rough.revenue - 1e-3 <= quick.revenue <= rough.bound + 1e-3


@pytest.mark.slow
@settings(max_examples=8)
@given(seeds)
def test_no_policy_beats_the_bound(seed):
    market = random_market(seed)
    table = choice.compare(market, list(policies.known_policies(market))[1:], 150, 2)
    error = (table["high"] - table["low"]) / 3.92
    assert (table["mean"] - 4 * error <= table["mean"]["bound"] + 1e-6).all()


@pytest.mark.parametrize("seed", [2, 3])
def test_simulated_customers_buy_as_the_model_says(seed):
    market = random_market(seed, 5).scaled(demand=1.5)
    market.capacity[:] = 1000
    ready = market.for_simulation()
    network = ready.network()
    sales = simulate(network, ptc.revenue.Policy(), draw(network, 4000)).sales
    expected = market.horizon * plain_sales(market.demand, np.ones(5, bool))
    assert np.bincount(sales.ravel() + 1)[1:] / 4000 == pytest.approx(expected, abs=0.2)


def test_on_one_leg_the_decomposition_is_the_exact_program():
    weights, fares = [0.2, 0.5, 2], [500, 300, 150]
    market = choice.Market([10], fares, [[1, 1, 1]], choice.Logit([0.5], [weights], [1]), 60)
    best = ptc.revenue.offer_set_program(fares, weights, 0.5, 60, 10).revenue
    row = choice.compare(market, ["decomposition"], 5000, 2).loc["decomposition"]
    assert abs(row["mean"] - best) < row["high"] - row["low"]


def test_ignoring_choice_costs_and_a_function_is_a_policy():
    def only_high(request):
        return request.product.endswith("high")

    market = choice.load("mnl_parallel_flights")
    table = choice.compare(market, ["ignore_choice", "offer_sets"], 200, baseline="ignore_choice")
    assert table["gain_low"]["offer_sets"] > 0
    assert choice.compare(market, [only_high], 5)["gain"]["only_high"] > 0


def test_a_time_limit_keeps_a_valid_bound():
    plan = choice.solve(choice.load("railway").scaled(capacity=0.5), time_limit=0)
    assert plan.status == "feasible" and plan.revenue < 260882 < plan.bound
    assert "limit" in plan.notes[-1]
    limits = choice.nested_limits(choice.load("opl_hub_7leg"), time_limit=0)
    assert limits.status == "feasible" and limits.revenue <= 264336 <= limits.bound


@pytest.mark.parametrize("pool", [nullcontext, ThreadPoolExecutor])
def test_an_interrupt_while_the_bound_is_found_ends_the_comparison(monkeypatch, pool):
    def interrupted(model, duals):
        if next(rounds):  # the first round must end, or there is no bound to keep
            raise KeyboardInterrupt
        return price(model, duals)

    rounds, price = itertools.count(), choice.CDLP.price
    market = choice.load("mnl_parallel_flights")
    optimum = choice.solve(market).revenue
    monkeypatch.setattr(choice.CDLP, "price", interrupted)
    with pool() as executor, pytest.warns(UserWarning, match="did not finish: ignore_choice"):
        table = choice.compare(market, ["ignore_choice"], 20, executor=executor)
    assert table["mean"]["fcfs"] > 0 and np.isnan(table["mean"]["ignore_choice"])
    assert table["mean"]["bound"] >= optimum - 1e-6


@pytest.mark.parametrize("with_a_large_group", [False, True])
def test_the_hybrid_takes_a_large_market_group_by_group(with_a_large_group):
    """Against the sales-based LP of Gallego, Ratliff and Shebalov, exact for disjoint segments."""
    random = np.random.default_rng(1)
    sizes = [2] * 124 + ([12] if with_a_large_group else [2] * 6)
    segment_of = np.repeat(range(len(sizes)), sizes)
    considers = segment_of == np.arange(len(sizes))[:, np.newaxis]
    weights = random.uniform(1, 6, len(segment_of))
    fares = random.integers(50, 400, len(segment_of))
    consumption = segment_of % 4 == np.arange(4)[:, np.newaxis]
    rates = np.full(len(sizes), 1 / len(sizes))
    demand = choice.Logit(rates, considers * weights, np.full(len(sizes), 3))
    plan = choice.solve(choice.Market([40] * 4, fares, consumption, demand, 500), time_limit=None)
    # x_j / v_j <= (the segment's customers - all that it buys) / v_0
    scales = np.diag(3 / weights) + considers[segment_of]
    limits = [*(500 * rates[segment_of]), *[40] * 4]
    direct = linprog(-fares, np.vstack([scales, consumption]), limits)
    assert (plan.status, plan.revenue) == ("optimal", pytest.approx(-direct.fun))
