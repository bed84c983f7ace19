"""Wherever the time limit or Ctrl-C strikes, a sound answer comes back, with a bound that holds."""

import itertools
import math
import signal
import threading
import time
from types import SimpleNamespace

import numpy as np
import pyscipopt
import pytest

import ptc_teach as ptc
from ptc_teach import broadcast, choice, hotel, tours
from ptc_teach.colgen import scip
from ptc_teach.colgen.watching import WatchedModel
from ptc_teach.common import clock
from ptc_teach.common.clock import Clock
from tests.tours.oracle import audit


@pytest.mark.parametrize(
    "solve",
    [
        lambda: choice.nested_limits(choice.load("opl_parallel_flights")),
        lambda: choice.nested_limits(choice.load("opl_parallel_flights"), "offer sets"),
        lambda: hotel.solve(hotel.load("seaside")),
        lambda: broadcast.solve(broadcast.load("toy")),
    ],
    ids=["closing times", "offer sets", "hotel", "broadcast"],
)
def test_an_interrupt_before_scip_starts(solve, monkeypatch):
    def interrupt(**options):
        raise KeyboardInterrupt

    optimum = solve().revenue
    monkeypatch.setattr(scip, "new_model", interrupt)
    answer = solve()
    assert answer.revenue - 1e-6 <= optimum <= answer.bound + 1e-6
    assert answer.status == "feasible" and "interrupted" in answer.notes[-1]


@pytest.fixture
def strike(monkeypatch):
    """Arrange for Ctrl-C, or for an hour to pass, when a clock is read for the n-th time."""

    def arrange(what, n):
        readings, state = itertools.count(), SimpleNamespace(struck=False, lost=0)

        def perf_counter():
            if threading.current_thread() is threading.main_thread() and next(readings) == n:
                state.struck = True
                if what == "ctrl-c":
                    signal.raise_signal(signal.SIGINT)
                state.lost = 3600 * (what == "time")
            return time.perf_counter() + state.lost

        monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=perf_counter))
        return state

    return arrange


def moments(strike, what, solve):
    """The answers when it strikes ever later, until the solve is over before it does."""
    for n in (round(2.3**k) for k in range(2, 12)):
        state = strike(what, n)
        answer = solve(time_limit=600)
        if not state.struck:
            return
        yield answer


@pytest.mark.slow
@pytest.mark.parametrize("what", ["ctrl-c", "time"])
@pytest.mark.parametrize(
    ("variant", "method"),
    [
        (lambda region: region, "exact"),
        (lambda region: region, "imp"),
        (tours.with_scenarios, "exact"),
        (tours.with_scenarios, "bmp"),
        (tours.with_segments, "exact"),
    ],
    ids=["counts", "imp", "compact", "bmp", "segments"],
)
def test_a_tour_plan_at_any_moment(strike, what, variant, method):
    region = variant(ptc.generate(9, 3, 2, seed=3))
    optimum = ptc.solve(region, time_limit=None).revenue
    plans = list(moments(strike, what, lambda **limit: ptc.solve(region, method, **limit)))
    assert plans
    for plan in plans:
        audit(region.tables, plan)
        assert 0 < plan.revenue <= optimum + 1e-6 <= plan.bound + 2e-6
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("what", ["ctrl-c", "time"])
def test_hotel_prices_at_any_moment(strike, what):
    market = hotel.generate(1, 2, 2, 2, longest_stay=2, scenarios=0, seed=3)
    optimum = hotel.solve(market).revenue
    plans = list(moments(strike, what, lambda **limit: hotel.solve(market, **limit)))
    found = [plan for plan in plans if plan.status != "not found"]
    assert found and (what == "time" or found == plans)
    assert min(plan.bound for plan in plans) >= optimum - 1e-4
    for plan in found:
        paid = hotel.evaluate(market, plan.prices, tolerance=1e-6).revenue
        assert plan.revenue == pytest.approx(paid, abs=1e-3) and paid <= optimum + 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("what", ["ctrl-c", "time"])
@pytest.mark.parametrize("method", ["mip", "greedy", "dive_and_fix"])
def test_a_schedule_at_any_moment(strike, what, method):
    book = broadcast.generate(3, 22, 0.7, 6, seed=2)
    optimum = broadcast.solve(book).revenue
    results = list(moments(strike, what, lambda **limit: broadcast.solve(book, method, **limit)))
    assert results
    for result in results:
        assert not broadcast.audit(book, result.schedule)
        assert 0 <= result.revenue <= optimum + 1e-6 <= result.bound + 2e-6


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Only")
@pytest.mark.parametrize("what", ["ctrl-c", "time"])
def test_scenario_values_keep_their_order_at_any_moment(strike, what):
    region = tours.with_scenarios(ptc.generate(9, 3, 2, seed=3))
    market = hotel.generate(1, 2, 1, 2)
    for value in (
        lambda **limit: tours.scenario_value(region, **limit),
        lambda **limit: hotel.scenario_value(market, delta=10, **limit),
    ):
        true = value(time_limit=None).set_index("measure")["value"]
        for table in moments(strike, what, value):
            table = table.set_index("measure")
            assert not (table["value"][["VSS", "EVPI"]] < 0).any()
            for measure in {"EV", "RP", "WS"} & set(table.index[table["proven"]]):
                assert table["value"][measure] == pytest.approx(true[measure])


def test_a_comparison_counts_only_the_seasons_that_it_finished(strike):
    books = [broadcast.generate(2, 20, 1, 10, seed=seed) for seed in range(3)]
    first = broadcast.compare(books[:1], books)["mean"]
    counted = []
    for n in range(100, 20_000, 700):
        strike("ctrl-c", n)
        with pytest.warns(UserWarning, match="Only [01] of 3 seasons") as caught:
            table = broadcast.compare(books, books)
        if "Only 1" in str(caught[0].message):
            counted = table["mean"].tolist()
            break
        assert table["mean"].isna().all()
    assert counted[:3] == pytest.approx(first.tolist()[:3])


# ----- SCIP itself


class Stuck(pyscipopt.Heur):
    """Stands for a long LP: it finds a solution, and then hears nothing until it is released."""

    def __init__(self, variables, on_stuck):
        self.variables, self.on_stuck, self.released = variables, on_stuck, threading.Event()

    def heurexec(self, heurtiming, nodeinfeasible):
        solution = self.model.createOrigSol(self)
        self.model.setSolVal(solution, self.variables[1], 1)
        self.model.trySol(solution)
        self.on_stuck()
        self.released.wait(60)
        return {"result": pyscipopt.SCIP_RESULT.FOUNDSOL}


def knapsack():
    model = scip.new_model()
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    taken = [model.addVar(vtype="B", obj=gain) for gain in (7, 4, 4)]
    model.addCons(6 * taken[0] + 5 * taken[1] + 5 * taken[2] <= 10)
    model.setMaximize()
    return model, taken


@pytest.mark.parametrize("status", ["userinterrupt", "timelimit"])
def test_a_deaf_scip_is_left_behind_with_its_best_solution(status):
    (model, taken), limit = knapsack(), Clock(600)
    stuck = Stuck(taken, limit.interrupt if status == "userinterrupt" else limit.use_up)
    model.includeHeur(stuck, "stuck", "", "s", timingmask=pyscipopt.SCIP_HEURTIMING.BEFORENODE)
    try:
        assert scip.optimize(model, limit) == status
        assert model.left_as and model.getNSols() == 1
        assert [model.getVal(x) for x in taken] == [0, 1, 0]
        assert model.getObjVal() == model.getVal(3 * taken[1] + 1) == 4
        assert scip.dual_bound(model) >= 8
    finally:
        stuck.released.set()


def test_an_error_in_scip_is_a_status_and_a_note(monkeypatch):
    def fail(self):
        raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(WatchedModel, "optimizeNogil", fail, raising=False)
    model, limit = knapsack()[0], Clock()
    assert (scip.optimize(model, limit), model.getNSols()) == ("failed", 0)
    assert scip.dual_bound(model) == math.inf and limit.solver_failed
    with pytest.raises(ptc.InputError, match="could not solve a pricing problem"):
        scip.solve_pricing(knapsack()[0])
    for result in (
        ptc.solve(ptc.load("25t3-scenarios")),
        ptc.solve(ptc.load("25t3-segments"), time_limit=None),
        hotel.solve(hotel.load("seaside"), nodes=3),
        broadcast.solve(broadcast.load("toy")),
    ):
        assert result.status == "feasible" and 0 < result.revenue < result.bound
        assert "SCIP broke off" in result.notes[-1]


@pytest.mark.slow
def test_an_lp_goes_on_from_slice_to_slice_and_stops_with_its_clock(monkeypatch):
    def dense():
        random, lp = np.random.default_rng(1), scip.new_lp("max")
        lp.addCols([[]] * 500, random.uniform(1, 2, 500).tolist())
        rows = [list(enumerate(row)) for row in random.uniform(0, 1, (500, 500)).tolist()]
        lp.addRows(rows, [-lp.infinity()] * 500, [1.0] * 500)
        return lp

    optimum = dense().solve()
    monkeypatch.setattr(scip, "LP_SLICE_SECONDS", 0.01)
    assert scip.solve_lp(dense(), None) == pytest.approx(optimum)
    unfinished = dense()
    unfinished.setIntParam(pyscipopt.SCIP_LPPARAM.LPITLIM, 1)
    monkeypatch.setattr(scip, "time", SimpleNamespace(perf_counter=itertools.count().__next__))
    with pytest.raises(TimeoutError):
        scip.solve_lp(unfinished, Clock(0))


def test_a_second_ctrl_c_is_not_sheltered():
    limit = Clock()
    with limit.sheltered():
        signal.raise_signal(signal.SIGINT)
        assert limit.interrupted and limit.expired and not limit.overtime(600).expired
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
