"""Any scale, no time, absurd sizes, and labels."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import broadcast
from ptc_teach.broadcast import solving
from ptc_teach.broadcast.heuristics import HEURISTICS, first_fit, repaired

units = st.one_of(
    st.integers(-12, 6).map(lambda power: [10.0**power] * 6),
    st.lists(st.sampled_from([1e-6, 1e-6, 1e3, 1e6]), min_size=6, max_size=6),
)


def by_enumeration(book):
    """Every order has one spot, and there are no conflicts."""
    best = 0.0
    for breaks in itertools.product(*([None, *own] for own in book.allowed)):
        aired = [s for s, b in enumerate(breaks) if b is not None]
        loads = np.bincount([breaks[s] for s in aired], [book.seconds[s] for s in aired], 2)
        if (loads <= book.longest).all():
            best = max(best, sum(book.revenue[s] for s in aired))
    return best


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**6), units, st.sampled_from([15, 40, 10**12]))
def test_revenues_of_any_size(seed, units, seconds):
    book = broadcast.generate(2, 3, 1, 1, 0, seed=seed)
    book = replace(book, revenue=np.multiply(book.revenue, units), longest=[seconds, 25])
    optimum, result = by_enumeration(book), broadcast.solve(book)
    assert (result.revenue, result.status) == (pytest.approx(optimum, rel=2e-9, abs=0), "optimal")
    assert broadcast.solve(book, "greedy").bound >= optimum * (1 - 2e-9)
    assert solving._best_seconds(book) >= optimum * (1 - 1e-12)


@pytest.mark.parametrize("method", ["mip", *HEURISTICS])
def test_with_no_time_the_first_fit_comes_back(method):
    book = broadcast.generate(20, 25, 0.2, 10)
    result = broadcast.solve(book, method, time_limit=0)
    assert result.revenue == book.earned(first_fit(book)) > 0.9 * result.bound
    assert "limit of 0 s" in result.notes[-1]


def test_a_book_too_large_to_search_says_so(monkeypatch):
    monkeypatch.setattr(solving, "MOST_PLACEMENTS", 3)
    result = broadcast.solve(broadcast.load("toy"))
    assert result.status == "feasible" and "too many to search" in result.notes[-1]


def test_an_overfull_break_loses_only_its_cheapest_order():
    book = broadcast.OrderBook(
        ["b"], [0], [60], list("xyz"), [3, 1, 2], list("stu"), [30] * 3, [[0]] * 3, [0, 1, 2]
    )
    assert repaired(book, {0: 0, 1: 0, 2: 0}) == {0: 0, 2: 0}


@pytest.mark.parametrize(
    "size", ["breaks", "spots_per_break", "spots_per_order", "conflicts_per_break", "conflict_size"]
)
def test_an_absurd_size_is_refused_with_its_limit(size):
    with pytest.raises(ptc.InputError, match=f"{size} is 1,000,000,000, and the limit is"):
        broadcast.generate(**{size: 10**9})


def test_a_book_matches_labels_and_forgives_rounding_error():
    book = broadcast.load("toy")
    other = replace(
        book,
        breaks=pd.Index(book.breaks),
        orders=np.array(book.orders),
        revenue=pd.Series(book.revenue, book.orders)[::-1],
        seconds=pd.Series(book.seconds, book.spots)[::-1] * (1 + 2e-16),
        order_of=np.array(book.order_of, float),
    )
    assert all(other.tables[name].equals(table) for name, table in book.tables.items())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: {"revenue": pd.Series(book.revenue).rename(str)}, "revenue is labelled"),
        (lambda book: {"revenue": book.revenue[1:]}, "as many of each"),
        (lambda book: {"allowed": [[99]] * len(book.spots)}, "the position 99"),
        (lambda book: {"order_of": [0] * len(book.spots)}, "has no spot"),
        (lambda book: {"spots": ["same"] * len(book.spots)}, "are called 'same'"),
    ],
)
def test_a_book_that_does_not_hang_together_is_refused(change, message):
    book = broadcast.load("toy")
    with pytest.raises(ptc.InputError, match=message):
        replace(book, **change(book))


@pytest.mark.parametrize("formulation", [broadcast.ByOrder, broadcast.ByBreak])
def test_a_run_knows_its_input_and_never_replaces_it(formulation, tmp_path):
    mine = tmp_path / "mine.json"
    mine.write_text("{}", encoding="utf-8")
    model = formulation(replace(broadcast.load("toy"), inputs=(Path(mine),)))
    with pytest.raises(ptc.InputError):
        ptc.ColumnGeneration(model).write_lp(mine)
    assert mine.read_text(encoding="utf-8") == "{}"
