"""The report's figures and the decompositions' schedules, against enumeration."""

import itertools
import math
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings

import ptc_teach as ptc
from ptc_teach import broadcast
from ptc_teach.broadcast import comparing
from ptc_teach.broadcast.schedule import Schedule
from ptc_teach.common.clock import Clock
from ptc_teach.views.broadcast import pictures
from tests.broadcast.test_scheduling import by_enumeration, seeds, table, tiny


def fit_together(book, orders):
    spots = [s for o in orders for s in book.spots_of[o]]
    ways = itertools.product(*(book.allowed[s] for s in spots))
    return any(not broadcast.audit(book, table(book, zip(spots, way, strict=True))) for way in ways)


def in_turn(book, orders):
    accepted = []
    for o in orders:
        if fit_together(book, [*accepted, o]):
            accepted.append(o)
    return sum(book.revenue[o] for o in accepted)


@pytest.mark.slow
@settings(max_examples=6)
@given(seeds)
def test_the_rules_and_the_refusals_against_enumeration(seed):
    book = replace(tiny(seed), shortest=[0, 0, 0])
    result = broadcast.solve(book)
    report = result.report(60)
    by_rate = sorted(range(4), key=lambda o: (book.revenue[o] / book.lengths[o], o), reverse=True)
    for other, orders in zip(report.comparison.alternatives, (range(4), by_rate), strict=True):
        if "moved" in other.how:
            assert other.value == in_turn(book, orders) <= result.revenue
        else:  # leaving the spots where they were happened to earn more
            assert in_turn(book, orders) < other.value <= result.revenue

    decisions, by_break = (section.table for section in report.sections)
    taken = decisions.query("decision == 'accept'")
    assert taken["revenue"].sum() == result.revenue
    assert taken["seconds"].sum() == sum(book.longest) - by_break["seconds free"].sum()
    accepted = [book.orders.index(name) for name in taken["order"]]
    assert not any(fit_together(book, [*accepted, o]) for o in range(4) if o not in accepted)


@settings(max_examples=10)
@given(seeds)
@pytest.mark.parametrize("formulation", [broadcast.ByOrder, broadcast.ByBreak])
def test_a_decomposition_gives_a_sound_schedule_and_an_honest_bound(formulation, seed):
    book = tiny(seed)
    best = by_enumeration(book)
    result = ptc.solve(formulation(book), time_limit=None)
    assert isinstance(result, Schedule) and result.run.nodes and result.bound == best
    if best > -math.inf:
        assert broadcast.audit(book, result.schedule) == []
        assert (result.status, result.revenue) == ("optimal", best)
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize(
    ("formulation", "bound"), [(broadcast.ByOrder, 2440), (broadcast.ByBreak, 2370)]
)
def test_a_decomposition_branches_from_its_own_bound_and_needs_no_time(formulation, bound):
    book = broadcast.load("toy")
    result = ptc.solve(formulation(book), time_limit=None)
    assert (result.status, result.revenue) == ("optimal", 2250)
    assert result.run.nodes[0].bound == pytest.approx(bound)
    hurried = ptc.solve(formulation(book), time_limit=0)
    assert 0 < hurried.revenue <= 2250 <= hurried.bound < math.inf
    assert "limit" in hurried.notes[-1]


def test_a_subclass_is_solved_by_its_own_columns():
    class Doubled(broadcast.ByOrder):
        def column(self, order, placed):
            column = super().column(order, placed)
            return column._replace(cost=2 * column.cost)

    assert ptc.solve(Doubled(broadcast.load("toy"))).bound == pytest.approx(2 * 2440)


@pytest.mark.parametrize(
    ("minima", "reason"),
    [
        ([0, 0, 150], "break 3 must last 150 s, and the spots that could go into it last 115 s"),
        ([100, 100, 100], "The minima add up to 300 s, and all spots to 240 s"),
        ([0, 0, 111], "lower the minimum of break 3 from 111 to 105 s"),
    ],
)
def test_an_infeasible_book_says_why_and_which_minima_would_do(minima, reason):
    longest = [200, 200, 114 if minima[2] == 111 else 200]
    book = replace(broadcast.load("toy"), shortest=minima, longest=longest)
    result = broadcast.solve(book)
    assert result.status == "infeasible" and reason in " ".join(result.report().notes)
    lowered = list(minima)
    for number, seconds in re.findall(r"break (\d) from \d+ to (\d+) s", result.notes[-1]):
        lowered[int(number) - 1] = int(seconds)
    assert by_enumeration(replace(book, shortest=lowered)) > 0


def test_a_rule_that_leaves_a_break_short_has_no_figure():
    book = broadcast.OrderBook(
        ["b"], [50], [60], ["x", "y"], [9, 1], ["s", "t"], [30, 60], [[0], [0]], [0, 1]
    )
    comparison = broadcast.solve(book).comparison(Clock())
    assert comparison.ours.value == 1
    for other in comparison.alternatives:
        assert math.isnan(other.value) and "would earn 9, but leaves 1 break below" in other.how


def test_with_no_time_the_rules_move_no_spots_or_are_not_measured(monkeypatch):
    result = broadcast.solve(broadcast.load("prime-time"))
    monkeypatch.setattr(comparing, "LEAST_SECONDS", 60)
    assert all("stays there" in other.how for other in result.comparison(Clock(0)).alternatives)
    monkeypatch.setattr(comparing, "LEAST_SECONDS", 0)
    assert all("not measured" in other.how for other in result.comparison(Clock(0)).alternatives)


def test_a_book_of_which_nothing_fits_has_a_report():
    result = broadcast.solve(replace(broadcast.load("toy"), longest=[5, 0, 5]))
    report = result.report()
    assert report.decision == "Refuse the 5 orders: none that pays can be aired in full."
    assert all("fits none of its breaks" in why for why in report.sections[0].table["why not"])
    assert pictures(result, report)["by break"].data["rows"] == []
