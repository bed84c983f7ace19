"""Labelled arguments mean the same in any order, and a subclass's rule is never dropped."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import revenue
from ptc_teach.revenue.bid_prices import Resolved

seeds = st.integers(0, 10_000)
few = settings(max_examples=10)
CLASSES = ["Y", "M", "Q"]


def shuffled(seed, values, *labels):
    """A Series or a DataFrame with each axis in a random order."""
    random = np.random.default_rng(seed)
    table = pd.Series(values, *labels) if len(labels) == 1 else pd.DataFrame(values, *labels)
    for axis, own in enumerate(labels):
        if own is not None:
            table = table.take(random.permutation(len(own)), axis=axis)
    return table


def mean(network, policy):
    return revenue.compare(network, {"it": policy}, 20)["mean"]["it"]


def test_protection_levels_match_series_by_label():
    fares = pd.Series({"Y": 500, "M": 300, "Q": 150})
    means, sds = pd.Series({"M": 14, "Q": 23, "Y": 8}), {"M": 4, "Q": 5, "Y": 3}
    assert revenue.protection_levels(fares, means, sds) == pytest.approx([7.24, 23.24], abs=0.005)
    assert revenue.protection_levels(fares, means, sds, buy_up={"Q": 0.1, "M": 0.3}) == (
        pytest.approx(
            revenue.protection_levels([500, 300, 150], [8, 14, 23], [3, 4, 5], buy_up=[0.3, 0.1])
        )
    )
    with pytest.raises(ptc.InputError, match="means is labelled M, Q, F"):
        revenue.protection_levels(fares, means.rename({"Y": "F"}), sds)


@few
@given(seeds)
def test_the_programs_on_one_leg_match_by_label(seed):
    fares, seats, chances = [500, 300, 150], [1, 2, 1], [0.1, 0.2, 0.4]
    moves = [[0, 0, 0], [0.3, 0, 0], [0.1, 0.4, 0]]
    f, s, c = (shuffled(seed + k, v, CLASSES) for k, v in enumerate([fares, seats, chances]))
    table, buy_up = (
        shuffled(seed, [chances] * 9, None, CLASSES),
        shuffled(seed, moves, CLASSES, CLASSES),
    )
    assert revenue.dynamic_program(f, table, 3, seats=s, buy_up=buy_up).revenue == pytest.approx(
        revenue.dynamic_program(fares, [chances] * 9, 3, seats=seats, buy_up=moves).revenue
    )
    assert revenue.dynamic_program(f, [c] * 9, 3).revenue == pytest.approx(
        revenue.dynamic_program(fares, [chances] * 9, 3).revenue
    )
    assert revenue.dynamic_pricing(f, c, 9, 3).revenue == pytest.approx(
        revenue.dynamic_pricing(fares, chances, 9, 3).revenue
    )
    assert revenue.offer_set_program(f, c, 0.5, 9, 3).revenue == pytest.approx(
        revenue.offer_set_program(fares, chances, 0.5, 9, 3).revenue
    )
    assert sorted(revenue.filling_revenue(f, s, 5)) == [600, 750, 2500]


@few
@given(seeds, st.booleans())
def test_a_network_matches_by_label(seed, named):
    hub = revenue.load("hub")
    legs, products = hub.legs, hub.products
    other = revenue.Network(
        shuffled(seed, hub.capacity, legs),
        shuffled(seed + 1, hub.fares, products),
        shuffled(seed + 2, hub.consumption, legs, products),
        shuffled(seed + 3, hub.probabilities, None, products),
        **({"legs": pd.Index(legs), "products": np.array(products)} if named else {}),
    )
    ours, theirs = revenue.deterministic(other), revenue.deterministic(hub)
    assert ours.value == pytest.approx(theirs.value)
    assert ours.sales.to_dict() == pytest.approx(theirs.sales.to_dict())
    assert not named or (other.legs, other.products) == (legs, products)


@pytest.mark.slow
@few
@given(seeds)
def test_policies_match_the_network_by_name(seed):
    hub, random = revenue.load("hub"), np.random.default_rng(seed)
    prices, limits = random.uniform(0, 200, 3), random.integers(0, 20, hub.consumption.shape)
    rank = random.permutation(len(hub.fares))
    pairs = [
        (revenue.BidPrices(prices), revenue.BidPrices(shuffled(seed, prices, hub.legs).to_dict())),
        (
            revenue.Partitioned(limits[0]),
            revenue.Partitioned(shuffled(seed, limits[0], hub.products)),
        ),
        (
            revenue.Nested(limits, rank=rank),
            revenue.Nested(
                shuffled(seed, limits, hub.legs, hub.products),
                rank=shuffled(seed + 1, rank, hub.products),
            ),
        ),
    ]
    assert [mean(hub, plain) for plain, _ in pairs] == [mean(hub, own) for _, own in pairs]


def test_names_of_every_kind():
    plain = [10, 5], [100, 60], [[1, 0], [0, 1]], [[0.3, 0.4]] * 9
    assert revenue.Network(*plain, legs=pd.Index(["A", "B"])).legs == ["A", "B"]
    table = pd.DataFrame({"name": ["Out", "Back"], "seats": [10, 5]}, ["o", "b"])
    network = revenue.Network(table["seats"][::-1], *plain[1:], legs=table["name"])
    assert dict(zip(network.legs, network.capacity, strict=True)) == {"Out": 10, "Back": 5}
    flexible = revenue.Network(
        *plain, legs=["A", "B"], products=["x", "y"], alternatives={"x": [{"B": 1, "A": 0}]}
    )
    assert (flexible.product_of[2], flexible.usage[2].tolist()) == (0, [0, 1])
    with pytest.raises(ptc.InputError, match="prices is labelled A, C"):
        mean(flexible, revenue.BidPrices({"A": 1, "C": 2}))
    with pytest.raises(ptc.InputError, match="a name for each leg"):
        revenue.Network(*plain, legs="AB")


def test_flight_numbers_and_repeated_labels():
    seats, fares = pd.Series({417: 10, 101: 5}), pd.Series([100, 60], ["Y", "Y"])
    network = revenue.Network(seats, fares, np.eye(2), [[0.3, 0.4]] * 9, products=iter("ab"))
    assert network.products == ["a", "b"]
    by_number = mean(network, revenue.BidPrices({101: 0, 417: 500}))
    assert by_number == mean(network, revenue.BidPrices([500, 0])) < mean(network, "fcfs")


def test_the_dlps_sales_are_limits_despite_rounding():
    network = revenue.Network([10], [100, 50], [[1, 1]], np.tile([0.07, 0.2], (100, 1)))
    assert revenue.Partitioned(revenue.deterministic(network).sales).limits.tolist() == [7, 3]
    assert revenue.Partitioned([6.999999999999999, 3]).limits.tolist() == [7, 3]


def test_a_rule_in_offer_holds_for_plain_requests_too():
    class OnlyDear(revenue.BidPrices):
        def offer(self, book):
            return super().offer(book) & (book.network.fares >= 200)

    hub = revenue.load("hub")
    assert mean(hub, OnlyDear([0, 0, 0])) == mean(hub, lambda r: r.fare >= 200) != mean(hub, "fcfs")


@pytest.mark.parametrize("parent", [revenue.Policy, revenue.BidPrices, Resolved])
def test_a_subclass_with_its_own_cost_sees_every_period(parent):
    class Late(parent):
        def cost(self, book, modes):
            return np.full(book.streams, 0 if book.period >= 50 else np.inf)

    hub, market = revenue.load("hub"), ptc.choice.load("mnl_parallel_flights")
    assert mean(hub, Late()) == mean(hub, lambda r: r.period >= 50)
    table = ptc.choice.compare(market, {"class": Late(), "function": lambda r: r.period >= 50}, 3)
    assert table["mean"]["class"] == table["mean"]["function"]


def test_a_rule_that_would_be_ignored_is_refused():
    class Mine(revenue.Policy):
        def accept(self, request):
            return False

    hub = revenue.load("hub")
    for policies, words in [
        ([Mine()], "never be called"),
        ([Mine], "is a class"),
        ({"hindsight": "dlp"}, "another name"),
    ]:
        with pytest.raises(ptc.InputError, match=words):
            revenue.compare(hub, policies)


def test_a_subclass_of_network_survives_and_is_told_what_is_not_used():
    class Cautious(revenue.Network):
        def demand(self, period=0):
            return super().demand(period) / 2

    network = Cautious([9, 9], [10], [[1], [0]], [[0.5]] * 8, alternatives={0: [[0, 1]]})
    network.notes = ("a note",)
    late = network.assigned_late()
    assert (revenue.upper_bound(late), late.with_load(2).notes) == (pytest.approx(20), ("a note",))
    with pytest.warns(UserWarning, match="your own method demand"):
        revenue.upper_bound(late, "exact")
