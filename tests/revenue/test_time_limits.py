"""A comparison that is cut short keeps its finished streams. Time here passes only on request."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import revenue
from ptc_teach.colgen import scip
from ptc_teach.common.clock import Clock
from ptc_teach.common.parallel import Deadline
from ptc_teach.revenue import linear, simulator
from ptc_teach.revenue.book import Book
from ptc_teach.revenue.policies import NAMED

pools = pytest.mark.parametrize("pool", [nullcontext, lambda: ThreadPoolExecutor(1)])


@pytest.fixture
def now(monkeypatch):
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(
        "ptc_teach.common.clock.time", SimpleNamespace(perf_counter=lambda: now.seconds)
    )
    return now


class Slow(revenue.Policy):
    """First come, first served, at so many seconds for a stream."""

    def __init__(self, now, seconds):
        self.now, self.seconds = now, seconds

    def sold(self, book, modes):
        self.now.seconds += self.seconds * book.streams / book.network.periods


@pools
def test_a_cut_comparison_is_the_one_with_fewer_streams(now, pool):
    hub, policies = revenue.load("hub"), {"slow": Slow(now, 0.1), "dlp": "dlp"}
    with pool() as executor, pytest.warns(UserWarning, match="of 500,000 streams.*slowest.* slow"):
        table = revenue.compare(hub, policies, 500_000, time_limit=10, executor=executor)
    (finished,) = set(table["streams"])
    assert 30 <= finished <= 100 and now.seconds <= 10
    assert table.equals(revenue.compare(hub, policies, finished))


@pools
@pytest.mark.parametrize("order", [1, -1])
def test_a_policy_that_finishes_nothing_starves_no_other(now, pool, order):
    policies = dict([("hopeless", Slow(now, 100)), ("quick", Slow(now, 0.001))][::order])
    with pool() as executor, pytest.warns(UserWarning, match="did not finish: hopeless"):
        table = revenue.compare(revenue.load("hub"), policies, 99, time_limit=50, executor=executor)
    assert table["streams"].to_dict() == {"fcfs": 99, "hopeless": 0, "quick": 99, "hindsight": 99}
    assert table["mean"].isna().sum() == 1


def test_a_policy_that_needs_most_of_the_time_gets_what_the_others_leave(now):
    class LongStart(revenue.Policy):
        def start(self, book):
            for _ in book.clock.timed(range(6 if book.streams == 2 else 4)):
                now.seconds += 1

    table = revenue.compare(revenue.load("leg"), [LongStart(), "dlp"], 50, time_limit=10)
    assert set(table["streams"]) == {50}


def test_a_limit_that_is_not_reached_changes_no_figure(now):
    hub, policies = revenue.load("hub"), ["dlp", "rlp", "pnlp", "klein"]
    options = {"streams": 40, "cv": 0.2, "overbooking": revenue.Overbooking(2, 0.9, 200)}
    limited = revenue.compare(hub, policies, time_limit=5, **options)
    assert limited.equals(revenue.compare(hub, policies, **options))


@pools
def test_an_interrupt_keeps_the_streams_of_the_round_before(pool):
    class Impatient(revenue.Policy):
        def start(self, book):
            if book.streams > 200:
                raise KeyboardInterrupt

    with pool() as executor, pytest.warns(UserWarning, match="interrupted.* 122 of 500,000"):
        table = revenue.compare(revenue.load("hub"), [Impatient()], 500_000, executor=executor)
    assert set(table["streams"]) == {122} and table["gain"]["Impatient"] == 0


def test_an_interrupt_in_the_mip_of_partitioned_limits_leaves_the_row_empty(monkeypatch):
    def interrupted(model, clock):
        clock.interrupt()
        return "userinterrupt"

    monkeypatch.setattr(scip, "optimize", interrupted)
    hub = revenue.load("hub")
    with pytest.warns(UserWarning, match="did not finish: Partitioned, static"):
        table = revenue.compare(hub, ["dlp", revenue.Partitioned(), "static"], 20)
    assert table["mean"].isna().tolist() == [False, False, True, True, False]
    with pytest.warns(UserWarning, match="no proof"):
        plan = revenue.probabilistic(hub)
    monkeypatch.undo()
    assert np.all(hub.consumption @ plan.sales <= hub.capacity)
    assert 0.9 <= plan.value / revenue.probabilistic(hub).value <= 1 + 1e-9


@pytest.mark.parametrize("name", NAMED)
def test_every_policy_looks_at_the_clock_while_it_sets_up(name):
    book, policy = Book(revenue.load("leg"), 3, 1), pickle.loads(pickle.dumps(NAMED[name]))
    book.clock = Clock(0)
    is_instant = name in ("fcfs", "static")
    with nullcontext() if is_instant else pytest.raises(TimeoutError):
        policy.start(book)
        policy.resolve(book)


def test_with_no_time_the_floor_and_the_ceiling_still_come(now):
    with pytest.warns(UserWarning, match="2 of 1,000 streams"):
        table = revenue.compare(revenue.load("hub"), ["rfd"], time_limit=0)
    assert table["streams"].tolist() == [2, 0, 2]


def test_a_policy_that_cannot_work_is_refused_before_any_work():
    asked, network = [], revenue.Network([10**8], [1], [[1]], [[1]])
    for refused in ("decomposition", "exact", revenue.BidPrices([1, 2]), revenue.Nested([1, 2])):
        with pytest.raises(ptc.InputError):
            revenue.compare(network, [asked.append, refused])
    assert not asked


def test_a_policy_that_is_refused_later_loses_no_other_row():
    with pytest.warns(UserWarning, match="'mute' failed: Your policy returned nothing"):
        table = revenue.compare(revenue.load("leg"), {"dlp": "dlp", "mute": lambda r: None}, 20)
    assert table["streams"].tolist() == [20, 20, 0, 20]


@pytest.mark.parametrize("method", ["rlp", "lagrangian", "exact"])
def test_a_bound_with_no_time_is_the_dlps(method):
    leg = revenue.load("leg")
    with pytest.warns(UserWarning, match="DLP's bound"):
        assert revenue.upper_bound(leg, method, time_limit=0) == revenue.upper_bound(leg)


def test_a_sampled_bound_says_how_many_samples_it_has(now, monkeypatch):
    def slowly(model, demand):
        now.seconds += 1
        return expect(model, demand)

    expect, leg = linear.DLP.expect, revenue.load("leg")
    full = revenue.upper_bound(leg, "rlp")
    monkeypatch.setattr(linear.DLP, "expect", slowly)
    with pytest.warns(UserWarning, match="mean of 498 of 2,000 samples"):
        assert revenue.upper_bound(leg, "rlp", time_limit=500) == pytest.approx(full, rel=0.02)


def test_a_deadline_counts_the_wait_in_another_process(now, monkeypatch):
    monkeypatch.setattr("ptc_teach.common.parallel.time", SimpleNamespace(time=lambda: now.seconds))
    sent = pickle.dumps(Deadline(Clock(10)))
    now.seconds += 4
    assert pickle.loads(sent).clock.remaining == 6


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([0, 0.4]), st.sampled_from([1, 4, 150, [3, 4, 900]]))
def test_skipping_idle_slots_changes_no_sale(seed, cv, resolves):
    network = revenue.load("flexible" if seed % 2 else "hub")
    streams = revenue.draw(network, 3, seed, cv)
    for name in ["fcfs", "static", "dlp"] + ["davn"] * (not network.flexible):
        policy = NAMED[name]
        unpacked = simulator._sell(
            Book(network, 3, 1), pickle.loads(pickle.dumps(policy)), streams, resolves
        )
        packed = simulator.simulate(network, policy, streams, resolves)
        assert np.array_equal(packed.sales, unpacked.sales)
        assert np.array_equal(packed.revenue, unpacked.revenue)
