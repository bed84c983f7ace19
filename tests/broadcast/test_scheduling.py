import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import broadcast
from ptc_teach.broadcast import arrivals, covers
from ptc_teach.broadcast.compact import Compact
from ptc_teach.broadcast.heuristics import HEURISTICS
from ptc_teach.broadcast.orders import numbered
from ptc_teach.common.clock import Clock

seeds = st.integers(0, 10**6)


def tiny(seed):
    random = np.random.default_rng(seed)
    return broadcast.OrderBook(
        numbered("break", 3),
        (random.integers(0, 30, 3) * (seed % 3 == 0)).tolist(),
        random.integers(30, 70, 3).tolist(),
        numbered("order", 4),
        random.integers(1, 100, 4).tolist(),
        numbered("spot", 7),
        random.choice([10, 20, 30, 45], 7).tolist(),
        [sorted(random.choice(3, random.integers(1, 3), replace=False).tolist()) for _ in range(7)],
        [0, 1, 2, 3, *random.integers(0, 4, 3).tolist()],
        [random.choice(7, size, replace=False).tolist() for size in (2, 3)],
    )


def table(book, placed):
    return pd.DataFrame(
        [(book.spots[s], book.breaks[b]) for s, b in placed], columns=["spot", "break"]
    )


def by_enumeration(book):
    best = -math.inf
    for accepted in itertools.product([0, 1], repeat=len(book.orders)):
        spots = [s for s, o in enumerate(book.order_of) if accepted[o]]
        for places in itertools.product(*(book.allowed[s] for s in spots)):
            loads = np.bincount(np.array(places, int), [book.seconds[s] for s in spots], 3)
            shared = [
                [b for s, b in zip(spots, places, strict=True) if s in c] for c in book.conflicts
            ]
            if (
                (book.shortest <= loads).all()
                and (loads <= book.longest).all()
                and all(len(set(c)) == len(c) for c in shared)
            ):
                best = max(best, np.dot(accepted, book.revenue))
    return best


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("toy", [2460, 2440, 2370, 2250]),
        ("10_breaks_small_orders", [1267093.61, 1267093.61, 1266918.99, 1261616.92]),
        ("10_breaks_large_orders", [816329.03, 750599.53, 812348.48, 750599.53]),
    ],
)
def test_the_known_values(name, values):
    book = broadcast.load(name)
    last = [
        ptc.ColumnGeneration(form(book)).run() for form in (broadcast.ByOrder, broadcast.ByBreak)
    ]
    best = broadcast.solve(book)
    assert {best.status, *(step.status for step in last)} == {"optimal"}
    assert [
        Compact(book).relax().bound,
        *(s.objective for s in last),
        best.revenue,
    ] == pytest.approx(values, abs=0.01)
    assert broadcast.audit(book, best.schedule) == []


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds)
def test_every_method_against_enumeration(seed):
    book = tiny(seed)
    best, exact = by_enumeration(book), broadcast.solve(book)
    assert exact.status == ("optimal" if best > -math.inf else "infeasible") and exact.bound == best
    for method in HEURISTICS:
        plan = broadcast.solve(book, method)
        assert plan.bound >= best - 1e-6
        if math.isnan(plan.revenue):
            assert any(book.shortest) or method in ("dive_and_fix", "force_ones")
        else:
            assert broadcast.audit(book, plan.schedule) == []
            assert plan.orders.query("accepted")["revenue"].sum() == plan.revenue <= best


@pytest.mark.slow
@settings(max_examples=30)
@given(seeds)
def test_both_masters_against_all_of_their_columns(seed):
    book = tiny(seed)
    by_order, by_break = broadcast.ByOrder(book), broadcast.ByBreak(book)
    every = {
        by_order: [
            by_order.column(o, dict(zip(own, places, strict=True)))
            for o, own in enumerate(book.spots_of)
            for places in itertools.product(range(3), repeat=len(own))
        ],
        by_break: [
            by_break.column(b, np.flatnonzero(f).tolist())
            for b in range(3)
            for f in itertools.product([0, 1], repeat=7)
        ],
    }
    for model, columns in every.items():
        valid = [c for c in columns if is_valid(model, c)]
        full, steps = (
            ptc.ColumnGeneration(model, columns=valid).run(),
            list(ptc.ColumnGeneration(model)),
        )
        assert (full.number, steps[-1].status) == (1, full.status)
        if full.solved:
            assert steps[-1].objective == pytest.approx(full.objective)
            assert (
                by_enumeration(book) - 1e-6 <= full.objective <= min(s.bound for s in steps) + 1e-6
            )
            assert full.objective <= Compact(book).relax().bound + 1e-6


def is_valid(model, column):
    try:
        model.check(column)
    except ptc.InputError:
        return False
    return True


def test_the_audit_finds_each_kind_of_mistake():
    book = replace(broadcast.load("toy"), shortest=[5, 0, 0])
    findings = " ".join(
        broadcast.audit(book, table(book, [(0, 1), (6, 1), (1, 1), (7, 2), (7, 2)]))
    )
    for words in [
        "twice",
        "may not be in",
        "lasts 95 s",
        "lasts 0 s",
        "without spot 3",
        "conflict in break 2",
    ]:
        assert words in findings


def test_the_books_cut_examples():
    weights, cover = [40, 50, 60, 30], covers.Cut.of([0, 1, 2], 4)
    assert cover.rhs == 2 and cover.violation([1, 1, 1 / 6, 0]) > 0
    for cut, item, point in [
        (cover, 3, [1, 0, 0.5, 1]),
        (covers.Cut.of([0, 1, 3], 4), 2, [0.25, 0, 1, 1]),
    ]:
        lifted = covers.lift_up(cut, weights, 100, item)
        assert lifted.coefficients[item] == 1 and cut.violation(point) <= 0 < lifted.violation(
            point
        )
    assert covers.minimal([0, 1, 2], [30, 20, 45], 70, [0, 1]) == [0, 2]
    assert covers.lift_down(covers.Cut.of([0, 1, 2], 3, [2]), [1, 1, 1000], 1001, 2)[:2] == (
        (1, 1, 1),
        2,
    )
    assert covers.forced([1, 20, 4, 3], 25) == [1, 2, 3]


@settings(max_examples=200)
@given(seeds)
def test_lifting_equals_exact_lifting_and_every_cut_is_valid(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(1, 60, 8).tolist()
    capacity = int(random.integers(max(weights), sum(weights)))
    points = np.array(
        [x for x in itertools.product([0, 1], repeat=8) if np.dot(x, weights) <= capacity]
    )
    cover = covers.minimal(range(8), weights, capacity, random.permutation(8).tolist())
    order, cut = [j for j in range(8) if j not in cover], covers.Cut.of(cover, 8)
    for j in order:
        exact = cut.rhs - (points[points[:, j] == 1] @ cut.coefficients).max()
        cut = covers.lift_up(cut, weights, capacity, j)
        assert cut.coefficients[j] == exact
    assert covers.zemel(cover, weights, capacity, order)[:2] == cut[:2]
    order = random.permutation(8)
    point, sizes = np.zeros(8), np.array(weights)[order]
    point[order] = ((capacity - sizes.cumsum() + sizes) / sizes).clip(0, 1)
    for method in ("classic", "gu"):
        for last in broadcast.lifted_cover(weights, capacity, point, method)[-1:]:
            assert (points @ last.coefficients).max() <= last.rhs


@pytest.mark.parametrize("method", ["classic", "gu"])
def test_cuts_lower_the_bound_and_keep_the_optimum(method):
    bounds = covers.cutting_planes(broadcast.load("toy"), method)
    assert bounds[0] == pytest.approx(2460) and 2250 - 1e-6 <= bounds[-1] < 2459


def test_the_generator():
    book = broadcast.generate(20, 35, 0.2, 50, 5, 3, seed=2)
    assert (len(book.spots), len(book.orders), len(book.conflicts)) == (700, 14, 100)
    assert {len(own) for own in book.allowed} == {4} and abs(np.mean(book.seconds) - 20) < 2
    quick = broadcast.solve(book, time_limit=0)
    assert (
        quick.status == "feasible"
        and 0 < quick.revenue < quick.bound
        and not broadcast.audit(book, quick.schedule)
    )


@pytest.mark.slow
def test_orders_over_time():
    books = [broadcast.generate(3, 30, 0.7, 9, seed=seed) for seed in range(25)]
    result = broadcast.compare(books[:4], books[4:], 3)["mean"]
    assert result.idxmax() == "hindsight" and result["bid prices"] > result["fcfs"]
    prices = arrivals.bid_prices(books[4:])
    for rule in [(None, 1), (prices, 1), (prices, 3)]:
        placed = arrivals.season(books[0], *rule, Clock())
        assert placed and broadcast.audit(books[0], table(books[0], placed.items())) == []
