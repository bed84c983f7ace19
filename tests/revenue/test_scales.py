"""Optima hold for numbers of any size, and absurd sizes are refused at once."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats
from scipy.optimize import linprog

import ptc_teach as ptc
from ptc_teach import revenue
from ptc_teach.common.clock import Clock
from ptc_teach.revenue import partitions
from ptc_teach.revenue.policies import NAMED
from tests.revenue.test_controls import tiny

seeds = st.integers(0, 10_000)


def random_lp(seed):
    random = np.random.default_rng(seed)
    legs, products = random.integers(1, 5), random.integers(2, 8)
    use = (random.random((legs, products)) < 0.4) * random.integers(1, 4, (legs, products))
    use[random.integers(legs, size=products), range(products)] = 1
    demand = random.uniform(0, 10, products) * (random.random(products) < 0.8)
    return random.integers(0, 20, legs), random.uniform(1, 10, products), use, demand


def in_fractions(capacity, fares, use, demand):
    """The simplex method with Bland's rule, and no rounding at all."""
    matrix = np.vstack([use, np.eye(len(fares))])
    table = np.column_stack([matrix, np.eye(len(matrix)), np.append(capacity, demand)])
    table = np.vstack([table, np.pad(-fares, (0, len(matrix) + 1))])
    table, basis = np.vectorize(Fraction)(table), len(fares) + np.arange(len(matrix))
    while (table[-1, :-1] < 0).any():
        j = (table[-1, :-1] < 0).argmax()
        i = min((r[-1] / r[j], basis[i], i) for i, r in enumerate(table[:-1]) if r[j] > 0)[2]
        pivot, basis[i] = table[i] / table[i, j], j
        table = table - np.outer(table[:, j], pivot)
        table[i] = pivot
    return float(table[-1, -1])


@given(seeds, st.integers(-8, 10), st.integers(0, 13))
def test_the_dlp_scales_with_its_fares_and_quantities(seed, money, size):
    capacity, fares, use, demand = random_lp(seed)
    plain = -linprog(-fares, use, capacity, bounds=[(0, most) for most in demand]).fun
    network = revenue.Network(capacity * 10**size, fares * 10.0**money, use, [demand * 10**size])
    assert revenue.upper_bound(network) == pytest.approx(plain * 10.0 ** (money + size), 1e-8, 0)


@given(seeds)
def test_the_dlp_is_exact_when_tiny_and_huge_numbers_mix(seed):
    capacity, fares, use, demand = random_lp(seed)
    random = np.random.default_rng(seed)
    capacity = capacity * 10 ** random.choice([0, 9, 13], len(capacity))
    fares = fares * 10.0 ** random.integers(-8, 11, len(fares))
    demand = demand * 10.0 ** random.choice([-10, 0, 9], len(fares))
    plan = revenue.deterministic(revenue.Network(capacity, fares, use, [demand]))
    assert plan.value == pytest.approx(in_fractions(capacity, fares, use, demand), 1e-8, 0)
    assert np.all(use @ plan.sales <= capacity * (1 + 1e-8))


def test_cents_keep_their_bid_price_beside_millions():
    use, demand = [[1, 0, 0], [0, 1, 1]], [[9, 3, 9]]
    plan = revenue.deterministic(revenue.Network([5, 5], [9e7, 0.03, 0.01], use, demand))
    assert plan.bid_prices.tolist() == pytest.approx([9e7, 0.01])
    assert plan.sales.tolist() == pytest.approx([5, 3, 2])


@pytest.mark.slow
@settings(max_examples=12)
@given(seeds, st.sampled_from([-44, -27, 33]))
def test_every_policy_and_bound_scales_with_the_fares(seed, power):
    plain, scaled = tiny(seed), tiny(seed)
    scaled.fares = scaled.fares * 2.0**power
    for method in ("dlp", "lagrangian", "exact"):
        assert revenue.upper_bound(scaled, method) / 2.0**power == pytest.approx(
            revenue.upper_bound(plain, method)
        )
    ours, theirs = (revenue.compare(n, list(NAMED), 30, 2)["mean"] for n in (scaled, plain))
    assert (ours / 2.0**power).tolist() == pytest.approx(theirs.tolist())


@settings(max_examples=25)
@given(seeds, st.booleans())
def test_partitioned_limits_agree_with_enumeration_at_any_scale(seed, huge):
    network, random = tiny(seed), np.random.default_rng(seed)
    network.fares = network.fares * 10.0 ** random.integers(-8, 11, 3)
    network.capacity[1] += huge * 10**12
    asked = np.array(list(itertools.product([0, 1], repeat=network.periods)))[:, :, np.newaxis]
    chances = np.where(asked, network.probabilities, 1 - network.probabilities).prod(axis=1)
    best = max(
        (chances * np.minimum(asked.sum(axis=1), limits)).sum(axis=0) @ network.fares
        for limits in itertools.product(range(5), repeat=3)
        if np.all(network.consumption @ limits <= network.capacity)
    )
    assert revenue.probabilistic(network).value == pytest.approx(best, 1e-8, 0)


def test_the_series_for_rare_requests_gives_the_binomial_law(monkeypatch):
    rates = np.tile([0.002, 0.09, 0.0], (3000, 1))
    rates[7] = [0, 0, 0.9]
    monkeypatch.setattr(partitions, "MOST_STEPS", 0)
    network = revenue.Network([400], [3, 2, 1], [[1, 1, 1]], rates)
    chances, k = partitions._chance_to_sell(network, Clock()), np.arange(400)
    expected = stats.binom.sf(k, [[2999], [2999], [1]], [[0.002], [0.09], [0.9]])
    assert chances == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("last", [0, 50, 1e5, 1e12])
def test_the_last_class_plays_no_part_in_the_optimal_levels(last):
    levels = revenue.protection_levels([100, 50], [80, last], [10, 10], "optimal")
    assert levels == pytest.approx([80], abs=1e-3)


@pytest.mark.parametrize("means", [(20, 40), (20, 1e6), (1e7, 40)])
@pytest.mark.parametrize("money", [1e-8, 1e10])
def test_the_optimal_levels_meet_their_conditions(means, money):
    """Brumelle and McGill (1993): P(D1 > y1) = f2 / f1, and P(D1 > y1, D1 + D2 > y2) = f3 / f1."""
    fares = np.array([500, 300, 100]) * money
    y1, y2 = revenue.protection_levels(fares, [*means, 1e9], [4, 8, 1e8], "optimal")
    first = np.linspace(y1, means[0] + 40, 20_001)
    both = stats.norm.pdf(first, means[0], 4) * stats.norm.sf(y2 - first, means[1], 8)
    assert stats.norm.sf(y1, means[0], 4) == pytest.approx(0.6, abs=1e-4)
    assert np.trapezoid(both, first) == pytest.approx(0.2, abs=1e-3)


def test_certain_demand_is_protected_in_full():
    levels = revenue.protection_levels([500, 300, 100], [10, 20, 30], [0, 0, 0], "optimal")
    assert levels == pytest.approx([10, 30], abs=1e-6)


def test_a_leg_without_limit_suits_every_policy_but_the_programs():
    hub = revenue.load("hub")
    hub.capacity[0] = 10**15
    names = [name for name in NAMED if name not in ("exact", "lagrangian", "decomposition")]
    means = revenue.compare(hub, names, 5, overbooking=revenue.Overbooking(10**9, 1, 0))["mean"]
    assert means.tolist() == pytest.approx([means["fcfs"]] * len(means))


def test_a_small_leg_is_calibrated_beside_a_huge_one():
    network = revenue.Network([2, 10**12], [1, 1], np.eye(2), [[0.1, 0.1]])
    assert revenue.calibrate(network, 1.5).tolist() == [3, 1.5e12]


HUGE = 10**9


@pytest.mark.parametrize(
    "call",
    [
        lambda hub: revenue.compare(hub, streams=HUGE, time_limit=1),
        lambda hub: revenue.compare(hub, streams=9_000_000),
        lambda hub: revenue.compare(hub, resolves=HUGE),
        lambda hub: revenue.compare(hub, resolves=range(HUGE)),
        lambda hub: revenue.trace(hub, "dlp", resolves=HUGE),
        lambda hub: revenue.draw(hub, HUGE),
        lambda hub: revenue.draw(hub, 5, cv=HUGE),
        lambda hub: revenue.draw(revenue.Network([1], [1], [[1]], [[1e8]]), 1),
        lambda hub: revenue.upper_bound(hub, "rlp", samples=HUGE),
        lambda hub: revenue.upper_bound(hub, "rlp", samples=9_000_000),
        lambda hub: hub.with_load(HUGE),
        lambda hub: hub.with_load(1e308),
        lambda hub: revenue.probabilistic(revenue.Network([HUGE], [1], [[1]], [[HUGE]])),
        lambda hub: revenue.upper_bound(revenue.Network([HUGE], [1], [[0]], [[1]]), "lagrangian"),
        lambda hub: revenue.upper_bound(revenue.Network([0] * 70, [1], [[1]] * 70, [[1]]), "exact"),
        lambda hub: revenue.dynamic_program([1], [[0.5]], HUGE),
        lambda hub: revenue.dynamic_pricing([1], [0.5], HUGE, 5),
        lambda hub: revenue.dynamic_pricing([1], [0.5], 5, HUGE),
        lambda hub: revenue.offer_set_program([1], [1], 0.5, HUGE, 5),
        lambda hub: revenue.exponential_pricing(10, 10, HUGE),
        lambda hub: revenue.overbooking_table(HUGE, 0.9),
        lambda hub: revenue.overbooking_limit(1_000_000, 0.01, risk=0.1),
        lambda hub: revenue.booking_limits(10**30, [1]),
        lambda hub: revenue.protection_levels(*np.tile(np.arange(1e5, 0, -1), (3, 1))),
        lambda hub: revenue.BetaGamma(HUGE, 1, 2, 2).thinning(1),
    ],
)
def test_an_absurd_size_names_its_limit(call):
    with pytest.raises(ptc.InputError, match="the limit is"):
        call(revenue.load("hub"))
