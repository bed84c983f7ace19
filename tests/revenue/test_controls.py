"""Each control against enumeration or a closed form, and the simulator's promises."""

import functools
import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import linprog

import ptc_teach as ptc
from ptc_teach import revenue, tours
from ptc_teach.revenue.policies import NAMED
from ptc_teach.revenue.simulator import simulate

seeds = st.integers(0, 10_000)


def tiny(seed, flexible=False):
    random = np.random.default_rng(seed)
    use = [[1, 0, random.integers(1, 3)], [0, 1, 1]]
    extra = {"alternatives": {0: [[0, 1]]}} if flexible else {}
    return revenue.Network(
        random.integers(0, 4, 2),
        random.integers(1, 100, 3),
        use,
        random.dirichlet([1] * 4, 4)[:, :3],
        **extra,
    )


def expected(network, policy):
    """The exact mean, from every stream there is."""
    every = np.array(list(itertools.product(range(-1, 3), repeat=network.periods)))
    chances = np.column_stack([network.probabilities, 1 - network.probabilities.sum(axis=1)])
    outcome = simulate(network, policy, revenue.Streams.of(every), resolves=2)
    used = np.vstack([network.usage, [0, 0]])[outcome.sales].sum(axis=0)
    assert np.all(used <= network.capacity)
    return outcome.revenue @ chances[np.arange(network.periods), every].prod(axis=1)


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds)
def test_no_policy_beats_the_exact_program_and_no_bound_falls_below_it(seed):
    network = tiny(seed)
    best = revenue.upper_bound(network, "exact")
    means = {name: expected(network, policy) for name, policy in NAMED.items()}
    assert means["exact"] == pytest.approx(best)
    assert max(means.values()) <= best + 1e-7
    assert means["pnlp"] == pytest.approx(revenue.probabilistic(network).value)
    assert best - 1e-7 <= min(revenue.upper_bound(network, m) for m in ("dlp", "lagrangian"))
    assert best <= 1.05 * revenue.upper_bound(network, "rlp", samples=1000)


@settings(max_examples=25)
@given(seeds)
def test_assigning_late_beats_routing_which_beats_no_flexibility(seed):
    routed = tiny(seed, flexible=True)
    late = routed.assigned_late()
    values = [revenue.upper_bound(network, "exact") for network in (tiny(seed), routed, late)]
    assert np.all(np.diff(values) >= -1e-9)
    assert expected(routed, NAMED["exact"]) == pytest.approx(values[1])
    assert expected(routed, NAMED["dlp"]) <= values[1] + 1e-9
    assert revenue.upper_bound(late) == pytest.approx(revenue.upper_bound(routed))
    for sales in itertools.product(range(4), repeat=3):
        fixed = routed.consumption[:, 1:] @ sales[1:]
        placed = any(
            np.all(fixed + np.array([k, sales[0] - k]) <= routed.capacity)
            for k in range(sales[0] + 1)
        )
        assert placed == np.all(late.consumption @ sales <= late.capacity)


@given(seeds)
def test_the_leg_programs_agree_with_plain_recursion(seed):
    random = np.random.default_rng(seed)
    fares, chances = np.sort(random.uniform(1, 99, 3))[::-1], random.dirichlet([1] * 4, 5)[:, :3]
    seats, weights = random.integers(1, 3, 3), random.uniform(0.1, 2, 3)
    moves = np.tril(random.uniform(0, 0.5, (3, 3)), -1)

    @functools.cache
    def value(t, c):
        if t == 5:
            return 0
        wait = value(t + 1, c)
        sell = [fares[j] + value(t + 1, c - seats[j]) if c >= seats[j] else -1 for j in range(3)]
        refuse = [
            wait + sum(moves[i, j] * max(0, sell[j] - wait) for j in range(3)) for i in range(3)
        ]
        return wait + chances[t] @ (np.maximum(sell, refuse) - wait)

    assert revenue.dynamic_program(
        fares, chances, 4, seats=seats, buy_up=moves
    ).revenue == pytest.approx(value(0, 4))
    network = revenue.Network([4], fares, [seats], chances)
    plain = revenue.dynamic_program(fares, chances, 4, seats=seats).revenue
    assert [revenue.upper_bound(network, m) for m in ("exact", "lagrangian")] == pytest.approx(
        [plain] * 2
    )

    @functools.cache
    def offering(t, c):
        if not (t and c):
            return 0
        margins = fares + offering(t - 1, c - 1) - offering(t - 1, c)
        sets = (np.array(on) * weights for on in itertools.product([0, 1], repeat=3))
        return offering(t - 1, c) + 0.7 * max(w @ margins / (1 + w.sum()) for w in sets)

    assert revenue.offer_set_program(fares, weights, 0.7, 6, 2).revenue == pytest.approx(
        offering(6, 2)
    )


def test_dynamic_pricing_meets_the_closed_form():
    prices = np.arange(1, 600.0)
    program = revenue.dynamic_pricing(prices, 40 / 4000 * np.exp(-prices / 100), 4000, 10)
    value, price = revenue.exponential_pricing(40, 100, 10)
    assert value == pytest.approx(
        100 * math.log(sum((40 / math.e) ** k / math.factorial(k) for k in range(11)))
    )
    assert (program.revenue, program.decisions[-1, -1]) == (
        pytest.approx(value, rel=1e-3),
        pytest.approx(price, abs=1),
    )


def test_overbooking_agrees_with_enumeration():
    table = revenue.overbooking_table(3, 0.7, fare=10, denied_cost=25).set_index("bookings")
    for n in range(3, 10):
        shows = np.array(list(itertools.product([0, 1], repeat=n))).sum(axis=1)
        chance = 0.7**shows * 0.3 ** (n - shows)
        assert table.loc[n, ["risk", "denied"]].tolist() == pytest.approx(
            [chance @ (shows > 3), chance @ (shows - 3).clip(0)]
        )
    assert (
        revenue.overbooking_limit(3, 0.7, fare=10, denied_cost=25) == table["profit"].idxmax() == 4
    )
    assert revenue.overbooking_limit(3, 0.7, risk=0.25) == 4
    sure = revenue.Network([3], [10], [[1]], np.ones((9, 1)))
    simulated = revenue.compare(sure, [], 4000, overbooking=revenue.Overbooking(2, 0.7, 25)).loc[
        "fcfs"
    ]
    assert simulated["low"] - 1 < table["profit"][5] < simulated["high"] + 1


def test_buy_up_and_the_optimal_rule_reduce_to_littlewood():
    two = [100, 60], [30, 50], [8, 9]
    plain = revenue.protection_levels(*two, "littlewood")
    assert revenue.protection_levels(*two, "optimal") == pytest.approx(plain, abs=0.05)
    # With buy-up u, a seat's low sale nets 60 - 100 u against (1 - u) of the high fare.
    shifted = revenue.protection_levels([80, 40], *two[1:], "littlewood")
    assert revenue.protection_levels(*two, buy_up=0.2) == pytest.approx(shifted)
    assert revenue.protection_levels(*two, buy_up=0.7) == [np.inf]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: revenue.protection_levels([100, 200], [1, 1], [1, 1]), r"fares\[1\] is 200"),
        (lambda: revenue.protection_levels([200, 100], [1, None], [1, 1]), r"means\[1\] is nan"),
        (lambda: revenue.protection_levels([200, 100], [1, 1], [-1, 1]), r"sds\[0\] is -1"),
        (lambda: revenue.protection_levels([200, 100], [1], [1, 1]), "1 means"),
        (
            lambda: revenue.upper_bound(revenue.Network([99] * 5, [1], [[1]] * 5, [[1]]), "exact"),
            "limit is",
        ),
        (lambda: revenue.dynamic_program([1], [[1.5]], 2), "Period 0 expects 1.5"),
        (lambda: revenue.compare(revenue.load("leg"), ["magic"]), "'dlp'"),
        (
            lambda: revenue.compare(revenue.load("leg"), [lambda request: None], 2),
            "returned nothing",
        ),
        (lambda: revenue.compare(revenue.load("flexible"), ["davn"], 2), "assigned_late"),
        (lambda: revenue.overbooking_limit(10, 0.5, fare=10, denied_cost=15), "would pay"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ptc.InputError, match=words):
        call()


def test_tables_go_through_the_file_layer(tmp_path):
    (tmp_path / "Legs.csv").write_bytes(b"Flight;Seats\nOut;3\nBack;2\n")
    (tmp_path / "products.csv").write_bytes(
        b"Name;Price;Legs;Demand\nreturn;99,5;out + Back;4\nany;50;Out | Bak;1\n"
    )
    with pytest.raises(
        ptc.InputError, match=r"products\.csv, row 3, column 'Legs'.*Did you mean 'Back'"
    ):
        revenue.load(tmp_path)
    (tmp_path / "products.csv").write_bytes(
        (tmp_path / "products.csv").read_bytes().replace(b"Bak", b"Back")
    )
    network = revenue.load(tmp_path)
    assert network.usage.tolist() == [[1, 1], [1, 0], [0, 1]]
    assert revenue.upper_bound(network) == pytest.approx(2 * 99.5 + 50)


def test_calibration_gives_every_leg_the_load():
    hub = revenue.load("hub")
    assert hub.consumption @ revenue.calibrate(hub, 1.3) == pytest.approx(1.3 * hub.capacity)
    assert hub.with_load(5).load == pytest.approx(5)


def test_all_policies_face_the_same_streams_also_on_an_executor():
    hub, prices = revenue.load("hub"), np.array([100, 90, 150])

    def mine(request):
        return request.fare >= prices @ hub.consumption[:, hub.products.index(request.product)]

    policies = [mine, revenue.BidPrices(prices), "dlp"]
    table = revenue.compare(hub, policies, 200, baseline="mine")
    assert table.loc["BidPrices", ["gain", "gain_low", "gain_high"]].tolist() == [0, 0, 0]
    assert table["mean"].idxmax() == "hindsight" and table["load_factor"].max() <= 1
    assert not table.equals(revenue.compare(hub, policies, 200, seed=2, baseline="mine"))
    with ThreadPoolExecutor(2) as pool:
        assert revenue.compare(hub, policies, 200, baseline="mine", executor=pool).equals(table)


def test_an_interrupt_keeps_the_finished_policies():
    def impatient(request):
        raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="did not finish: impatient"):
        table = revenue.compare(revenue.load("leg"), ["dlp", impatient], 20)
    assert table["mean"].isna().tolist() == [False, False, True, False]


def test_packed_seats_hold_on_many_legs():
    random = np.random.default_rng(1)
    network = revenue.Network(
        random.integers(0, 70, 40),
        np.ones(9),
        random.integers(0, 9, (40, 9)) * (random.random((40, 9)) < 0.2),
        np.full((60, 9), 0.1),
    )
    streams = revenue.draw(network, 5)
    for requests, sold in zip(
        streams.requests.T, simulate(network, NAMED["fcfs"], streams).sales.T, strict=True
    ):
        left = network.capacity.copy()
        for j, sale in zip(requests, sold, strict=True):
            fits = j >= 0 and np.all(network.usage[j] <= left)
            left -= network.usage[j] * fits
            assert sale == (j if fits else -1)


def test_the_tour_master_is_a_dlp_and_late_choice_can_always_be_served():
    plan = ptc.solve(ptc.load("lakeland"))
    assert revenue.upper_bound(
        tours.Bookings(plan, load=1000 / 185, on_plan=1).network
    ) == pytest.approx(plan.revenue)
    bookings = tours.Bookings(plan, load=2)
    late, region = bookings.chosen_late(), plan.region
    assert bookings.compare(streams=20)["mean"].max() <= plan.revenue + 1e-6
    sold = simulate(late, NAMED["fcfs"], revenue.draw(late, 1)).sales[:, 0]
    n = np.bincount([bookings.catalogue[j].offer.package for j in sold[sold >= 0]], minlength=4)
    pairs = list(itertools.product(range(4), range(len(region.values))))
    wanted = [
        [p == q and region.type_of[e] == t for p, e in pairs] for q in range(4) for t in range(5)
    ]
    places = [[e == f for _, e in pairs] for f in range(len(region.values))]
    served = linprog(
        np.zeros(len(pairs)),
        places,
        region.available,
        wanted,
        (region.least * n[:, None]).ravel(),
        [(0, n[p]) for p, _ in pairs],
    )
    assert (served.status, n.sum()) == (0, 185)
    assert tours.ways_to_sell(region)["revenue"].is_monotonic_increasing


def test_a_comparison_keeps_the_notes_of_its_network():
    network = revenue.load("leg")
    network.notes = ("Row 3 is hidden.",)
    assert revenue.compare(network, streams=5).attrs["notes"] == network.notes
