"""Published figures."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ptc_teach import revenue
from ptc_teach.revenue.book import Book
from ptc_teach.revenue.programs import exact_values
from ptc_teach.revenue.simulator import simulate, slots


def reference(name):
    return json.loads(
        (Path(__file__).parents[1] / "data" / "revenue" / f"{name}.json").read_bytes()
    )


CASES = {case["name"]: case for case in reference("protection_levels")["cases"]}


def levels(case, method):
    return revenue.protection_levels(case["fares"], case["means"], case["sds"], method)


def scripted(capacity, fares, consumption, requests):
    network = revenue.Network(capacity, fares, consumption, np.eye(len(fares))[requests])
    return network, revenue.Streams.of([requests])


def states(network, policy, stream):
    """What was sold, and the seats and limits after each request."""
    book, after, sales = Book(network, 1, 1), [], []
    for _, sale in slots(book, policy, stream):
        sales.append(sale[0])
        after.append((book.left[0], policy.current[0].copy()))
    return sales, [*after[1:], (book.left[0], policy.current[0])]


@pytest.mark.parametrize("name", ["talluri_van_ryzin_2_3", "talluri_van_ryzin_2_4"])
def test_talluri_and_van_ryzin(name):
    case = CASES[name]
    for method in ("emsr_a", "emsr_b"):
        assert levels(case, method) == pytest.approx(case["expected"][method], abs=1e-3)
    assert levels(case, "optimal") == pytest.approx(
        case["expected"]["optimal_by_simulation"], abs=0.5
    )


def test_fiig():
    case, expected = CASES["fiig_2010"], CASES["fiig_2010"]["expected"]
    assert levels(case, "emsr_b").round().tolist() == expected["emsr_b_rounded"]
    limits = revenue.booking_limits(case["capacity"], levels(case, "emsr_b"))
    assert (-np.diff(limits, append=0)).tolist() == expected["seats_per_class"]
    assert levels(case, "emsr_b_mr").round().tolist() == [
        y or np.inf for y in expected["emsr_b_mr_rounded"]
    ]


@pytest.mark.parametrize("fare", [40, 50, 60])
def test_phillips_two_classes(fare):
    case = CASES[f"phillips_9_2_low_fare_{fare}"]
    level = revenue.protection_levels(
        case["fares"], [case["mean_high"], 0], [case["sd_high"], 0], "littlewood"
    )
    assert (
        revenue.booking_limits(100, level, "down")[1] == case["expected"]["low_fare_booking_limit"]
    )


def test_phillips_revenue_opportunity():
    case = CASES["phillips_9_7"]
    requests = np.repeat(range(4), case["realised_demand"])[::-1]
    network, stream = scripted([100], case["fares"], [[1] * 4], requests)
    table = revenue.compare(network, {"limits": revenue.Nested(case["nested_limits"])}, stream)
    assert table["mean"].tolist() == [
        case["expected"][k] for k in ("no_control", "realised", "hindsight")
    ]
    assert table["opportunity"]["limits"] == pytest.approx(case["expected"]["revenue_opportunity"])


def test_the_three_leg_dlp():
    (case,) = reference("small_network_dlp")["cases"]
    both = {k: case[k]["H"] + case[k]["N"] for k in ("fares", "demands")}
    network = revenue.Network(
        case["capacities"], both["fares"], np.transpose(case["trip_by_leg"] * 2), [both["demands"]]
    )
    result, expected = revenue.deterministic(network), case["expected"]
    assert result.value == pytest.approx(expected["objective"])
    assert result.sales.tolist() == pytest.approx(
        expected["allocation"]["H"] + expected["allocation"]["N"]
    )

    def dual_value(prices):  # optimal duals are not unique: both sets must reach the optimum
        return network.capacity @ prices + network.demand() @ (
            network.fares - prices @ network.consumption
        ).clip(0)

    assert dual_value(result.bid_prices.to_numpy()) == pytest.approx(
        dual_value(np.array(expected["bid_prices"]))
    )


@pytest.mark.parametrize("nesting", ["standard", "theft"])
def test_the_39_requests_row_by_row(nesting):
    case = reference("nesting_standard_vs_theft")
    data, others = case["data"], case["recomputed"]["not_in_book"]
    network, stream = scripted([32], data["fares"], [[1] * 3], np.array(data["requests"]) - 1)
    policy = revenue.Nested(data["nested_booking_limits"], nesting)
    sales, after = states(network, policy, stream)
    rows = [
        [sale >= 0, left[0], *b[0], *(left[0] - b[0, :2])]
        for sale, (left, b) in zip(sales, after, strict=True)
    ]
    assert rows == case["published"][nesting]["trace"]
    policies = {
        "nested": policy,
        "partitioned": revenue.Partitioned(data["partitioned_booking_limits"]),
    }
    assert revenue.compare(network, policies, stream)["mean"].to_dict() == {
        "fcfs": others["first_come_first_served_revenue"],
        "nested": case["published"][nesting]["revenue"],
        "partitioned": others["partitioned_revenue"],
        "hindsight": others["hindsight_optimum"],
    }


def test_nesting_on_two_resources():
    case = reference("nesting_two_resources")
    data, printed = case["data"], case["published"]
    network, stream = scripted(data["capacity"], [1, 2, 3], data["consumption"], [0] * 30)
    assert (
        states(network, revenue.Nested(data["initial_limits"]), stream)[1][-1][1].tolist()
        == printed["case_b"]["limits"]
    )
    network, stream = scripted([100, 40], [1, 2, 3], data["consumption"], [1, 0, 2])
    policy = revenue.Nested([[100] * 3, [40] * 3])
    assert (
        states(network, policy, stream)[1][1][1][:, 2].tolist()
        == printed["case_a"]["resource_limits"]
    )
    assert (
        revenue.trace(network, policy, stream)["limits"].iloc[-1][2]
        == printed["case_a"]["bookings_left"]
    )


def test_the_order_of_nesting_depends_on_the_capacity():
    case = reference("nesting_order_varying_consumption")
    printed = case["published"]
    earned = {
        c: revenue.filling_revenue(case["data"]["revenue"], case["data"]["consumption"], c)
        for c in range(1, 200)
    }
    assert earned[5].tolist() == printed["revenue_at_capacity_5"]
    assert {c: earned[int(c)].argmax() + 1 for c in "569"} == printed["top_product_by_capacity"]
    for pair, first in printed["order_holds_from_capacity"].items():
        a, b = int(pair[0]) - 1, int(pair[-1]) - 1
        assert 1 + max(c for c, r in earned.items() if r[a] <= r[b]) == first


def test_additive_bid_prices_are_not_optimal():
    case = reference("additive_bid_price_counterexample")
    data, others = case["data"], case["recomputed"]["not_in_book"]
    chances = [data["arrival_probability"][t] for t in "21"]
    network = revenue.Network(data["capacity"], data["revenue"], data["consumption"], chances)
    assert exact_values(network)[:2, 1, 1] == pytest.approx(
        [case["published"]["V2"], case["published"]["V1"]]
    )
    assert revenue.upper_bound(network) == pytest.approx(others["deterministic_lp_bound"])
    streams = revenue.Streams.of(list(itertools.product(range(3), [0, -1])))
    weights = np.outer(chances[0], [0.8, 0.2]).ravel()

    def first_period(prices):
        return lambda r: (
            r.period == 1
            or r.fare >= np.dot(prices, network.consumption[:, network.products.index(r.product)])
        )

    policies = (
        revenue.policies.policy_of(first_period(p))
        for p in itertools.product([0, 250, 251, 501], repeat=2)
    )
    assert max(simulate(network, p, streams).revenue @ weights for p in policies) == pytest.approx(
        others["best_additive_policy"]
    )


@pytest.mark.slow
def test_the_beta_gamma_process():
    case = reference("beta_gamma_process")
    for row in case["recomputed"]["beta_parameters"]:
        assert revenue.beta_shape(0.75, row["variance"]) == pytest.approx(
            (row["alpha"], row["beta"]), abs=1e-5
        )
    process = revenue.BetaGamma(4, 5, *revenue.beta_shape(0.75, 0.02))
    streams = [[time for time, _, kept in process.thinning(seed) if kept] for seed in range(3000)]
    network = revenue.Network(
        [1], [1], [[1]], 20 * revenue.demand.booking_curve(0.75, 0.02, 30)[:, None]
    )
    for totals in (
        np.array(list(map(len, streams))),
        revenue.draw(network, 3000, cv=0.5).totals(1),
    ):
        assert (totals.mean(), totals.var()) == (
            pytest.approx(20, abs=0.6),
            pytest.approx(120, abs=13),
        )
    assert 360 * np.concatenate(streams).mean() == pytest.approx(251.1, abs=1)
    fitted = revenue.BetaGamma.estimate([np.histogram(s, 12, (0, 1))[0] for s in streams])
    assert list(vars(fitted).values()) == pytest.approx(list(vars(process).values()), rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("k", range(4))
def test_topaloglu(outside, k):
    known = pd.read_csv(outside / "network_rm" / "published.csv").iloc[k]
    network = revenue.read_topaloglu(outside / "network_rm" / f"{known['instance']}.txt")
    assert round(revenue.upper_bound(network)) == known["bound_dlp"]
    assert 0.99 <= revenue.upper_bound(network, "lagrangian") / known["bound_lr"] <= 1.001
    assert revenue.upper_bound(network, "rlp") == pytest.approx(known["bound_rlp"], rel=0.005)
    policies = ["dlp"] + ["lagrangian", "rlp", "dfd"] * (k == 2)
    means = revenue.compare(network, policies, 500)["mean"]
    for policy in policies:
        assert means[policy] == pytest.approx(
            known[f"revenue_{policy.replace('lagrangian', 'lr')}"], rel=0.03
        )
