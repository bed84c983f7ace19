"""Any scale, no time, absurd sizes, and labels."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import hotel
from ptc_teach.colgen import scip
from ptc_teach.hotel import bounds, searching
from ptc_teach.hotel.problem import Problem, Terms
from tests.hotel.oracle import block_revenue, two_stages

seeds, modes = st.integers(0, 10**6), st.sampled_from(["follower", "leader"])


def small(seed):
    return hotel.generate(1, 2, 1, 2, longest_stay=1 + seed % 2, scenarios=1, seed=seed)


def with_blocks(market, change, **fields):
    first, *scenarios = map(change, market.blocks)
    return replace(market, first=first, scenarios=scenarios, **fields)


@pytest.mark.slow
@settings(max_examples=12)
@given(seeds, modes, st.integers(-8, 10), st.sampled_from([1, 1e-6, 1e9]))
def test_the_units_change_nothing(seed, mode, power, rooms):
    market, money = small(seed), 10.0**power
    scaled = with_blocks(
        market,
        lambda block: replace(block, demand=block.demand * rooms, prices=block.prices * money),
        capacity=market.capacity * rooms,
        alpha=market.alpha * money,
        beta=market.beta * money,
    )
    best = pytest.approx(hotel.solve(market, delta=20, capacity_mode=mode).revenue, rel=1e-6)
    plan = hotel.solve(scaled, delta=20 * money, capacity_mode=mode)
    assert (plan.revenue / money / rooms, plan.status) == (best, "optimal")
    again = hotel.evaluate(scaled, plan.prices, plan.stage2_prices, capacity_mode=mode)
    assert again.revenue == pytest.approx(plan.revenue, rel=1e-3)
    assert plan.stays["revenue"].sum() == pytest.approx(plan.blocks["revenue"].sum())


@pytest.mark.parametrize("seed", [1, 2])
def test_an_endless_competitor_whom_nobody_needs_changes_nothing(seed):
    market = small(seed)
    dear = np.full((1, 1, 2), 1e10)
    wider = with_blocks(
        market,
        lambda block: replace(block, prices=np.concatenate([block.prices, dear])),
        hotels=[*market.hotels, "no booking"],
        distance=[*market.distance, 0],
        capacity=[*market.capacity, np.inf],
    )
    plan = hotel.solve(wider)
    assert (plan.revenue, plan.status) == (pytest.approx(hotel.solve(market).revenue), "optimal")


@settings(max_examples=15)
@given(seeds)
def test_the_ceiling_without_an_lp_is_above_the_one_with_it(seed):
    market = hotel.generate(days=3, longest_stay=1 + seed % 3, scenarios=0, seed=seed)
    assert bounds.loose_ceiling(market, market.first) >= Problem(market, Terms()).ceilings[0] - 1e-6


@settings(max_examples=10)
@given(seeds, modes)
def test_naive_prices_on_the_smaller_lps_earn_what_plain_lps_say(seed, mode):
    market = hotel.generate(qualities=3, longest_stay=2, scenarios=0, seed=seed)
    plan = hotel.solve(market, method="naive", capacity_mode=mode)
    paid = block_revenue(market, market.first, plan.prices.values, mode)
    assert np.nan_to_num(plan.revenue, nan=-np.inf) == pytest.approx(paid, abs=0.05)


def test_without_a_valid_box_there_are_prices_but_no_proof(monkeypatch):
    def fail(*_):
        raise scip.SolverError.about("the bounds")

    market = small(1)
    optimum, naive = (hotel.solve(market, method=method).revenue for method in ("mip", "naive"))
    monkeypatch.setattr(searching, "valid_box", fail)
    plan = hotel.solve(market, nodes=20)
    assert plan.status == "feasible" and "SCIP broke off" in plan.notes[-1]
    assert naive <= plan.revenue <= optimum + 1e-3 <= plan.bound
    paid = two_stages(market, plan.prices.values, plan.stage2_prices.values)
    assert plan.revenue == pytest.approx(paid, abs=0.05)


@pytest.mark.parametrize(
    "size", ["hotels", "competitors", "qualities", "groups", "days", "longest_stay", "scenarios"]
)
def test_an_absurd_size_is_refused_with_its_limit(size):
    with pytest.raises(ptc.InputError, match=f"{size} is 1,000,000,000, and the limit is"):
        hotel.generate(**{size: 10**9})


def test_a_market_that_would_exhaust_the_memory_is_refused():
    with pytest.raises(ptc.InputError, match="the limit is 10,000,000"):
        hotel.solve(hotel.generate(500, 2, 100, 20, days=50, scenarios=0))


def test_a_market_matches_labels_and_takes_any_list_of_names():
    market = hotel.load("seaside")
    other = replace(
        market,
        hotels=pd.Index(market.hotels),
        groups=np.array(market.groups),
        capacity=pd.Series(market.capacity, market.hotels)[::-1],
        beta=dict(zip(market.groups[::-1], market.beta[::-1], strict=True)),
    )
    assert all(other.tables[name].equals(table) for name, table in market.tables.items())
    with pytest.raises(ptc.InputError, match="capacity is labelled w, x, y, z"):
        replace(market, capacity=pd.Series(market.capacity, list("wxyz")))
    with pytest.raises(ptc.InputError, match="Give as many of each"):
        replace(market, distance=[1, 2])


def test_prices_are_matched_by_hotel_and_by_quality():
    market = replace(hotel.load("seaside"), notes=("a note",), inputs=(Path("town.json"),))
    table = market.price_table(np.array([[95.0, 175], [75, 115]]))
    plain, turned = hotel.evaluate(market, table.values), table.iloc[::-1, ::-1]
    for prices in (turned, turned.to_dict("index"), turned.set_axis([2, 1], axis=1)):
        assert hotel.evaluate(market, prices).revenue == plain.revenue
    assert (plain.notes, plain.inputs) == (market.notes, market.inputs)
    for wrong in (table.T, table.set_axis(["x", "y"])):
        with pytest.raises(ptc.InputError, match="is labelled"):
            hotel.evaluate(market, wrong)
