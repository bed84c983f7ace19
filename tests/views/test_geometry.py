"""The pictures in the plane, against SciPy's LP solver."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import linprog

import ptc_teach as ptc
from ptc_teach import views
from ptc_teach.views.geometry.dantzig_wolfe import BLOCK, LINKING, PROFITS
from ptc_teach.views.geometry.lagrangian import OFFERS, SEATS, SIZES
from ptc_teach.views.kit.markup import number
from tests.views.drawn import slides, words

small = st.integers(0, 9)
limit = st.tuples(small, small, st.integers(1, 30))


@given(small, small, st.lists(limit, max_size=3))
def test_the_pivots_climb_to_the_optimum_and_each_corners_duals_add_up(first, second, limits):
    rows = np.array([*limits, (1, 1, 20)], float)
    widget = views.simplex({"a": first, "b": second}, dict(enumerate(rows.tolist())))
    *_, last = slides(widget)
    earned = last.table["objective"]
    assert (earned.diff()[1:] >= -1e-9).all()
    best = -linprog([-first, -second], rows[:, :2], rows[:, 2]).fun
    assert earned.iloc[-1] == pytest.approx(best) and "optimal" in words(last)
    for corner in widget.app.corners:
        assert (rows[:, :2] @ corner.values[:2] <= rows[:, 2] + 1e-9).all()
        assert corner.duals @ rows[:, 2] == pytest.approx(corner.objective)
    for corner, after in pairwise(widget.app.corners):
        ratios = [corner.values[j] / rate for j, rate in corner.rates.items()]
        assert min(ratios) == pytest.approx(after.values[corner.entering], abs=1e-9)


@pytest.mark.parametrize(
    ("profits", "limits", "message"),
    [
        ({"a": 1}, {"r": (1, 1, 1)}, "two products"),
        ([1, 2], {"r": (1, 1, 1)}, "by its name"),
        ({"a": 1, "b": 1}, {"r": (1, 0, 1)}, "no end"),
        ({"a": 1, "b": 1}, {"r": (1, 1, 0)}, "above 0"),
        ({"a": 1, "b": 1}, {"r": (1, 1)}, "three numbers"),
        ({"a": 1, "b": 1}, {"r": (1, -1, 1)}, "limits"),
    ],
)
def test_a_program_that_cannot_be_drawn_is_refused(profits, limits, message):
    with pytest.raises(ptc.InputError, match=message):
        views.simplex(profits, limits)


def test_the_masters_region_gains_a_vertex_a_round_and_ends_between_the_two_bounds():
    widget = views.dantzig_wolfe()
    *_, last = slides(widget)
    rows = np.array([*BLOCK, LINKING])
    costs = -np.array(PROFITS)
    relaxed = -linprog(costs, rows[:, :2], rows[:, 2]).fun
    integer = -linprog(costs, rows[:, :2], rows[:, 2], integrality=1).fun
    points = widget.app.model.points
    mixes = linprog(
        points @ costs, [points @ LINKING[:2]], LINKING[2:], [np.ones(len(points))], [1]
    )
    assert integer < -mixes.fun < relaxed
    assert last.table["master"].iloc[-1] == pytest.approx(-mixes.fun)
    for name, value in [("relaxation", relaxed), ("bound", -mixes.fun), ("optimum", integer)]:
        assert f"{name} {number(value)}" in words(last)
    for step, drawing in zip(widget.app.steps, list(slides(widget))[2:], strict=True):
        recorded = step.candidates[0].reduced_cost
        assert f"≈ {number(recorded, signed=True)}" in words(drawing)
    assert [len(step.columns) for step in widget.app.steps] == [1, 2, 3, 4]


@pytest.mark.parametrize("smoothing", [0, 0.5, 0.9])
def test_every_cut_lies_under_the_lagrangian_function_and_touches_it_where_it_was_priced(smoothing):
    def function(dual):
        return dual * SEATS + np.dot(SIZES, np.maximum(np.array(OFFERS) - dual, 0))

    widget = views.lagrangian(smoothing)
    shown = [drawing.table for drawing in slides(widget)]
    assert shown[0]["run"].nunique() == 1 and shown[-1]["run"].nunique() == 2
    assert all(value == pytest.approx(function(dual)) for dual, value in widget.app.curve)
    relaxed = -linprog(-np.multiply(SIZES, OFFERS), [SIZES], [SEATS], bounds=(0, 1)).fun
    for steps in widget.app.runs.values():
        assert steps[-1].objective == pytest.approx(relaxed)
        for step in steps[:-1]:
            slope, _, intercept = widget.app._cut(step.new_columns[0])
            priced = step.smoothed_duals.iloc[0]
            assert slope * priced - intercept == pytest.approx(function(priced))
            assert all(slope * dual - intercept <= function(dual) + 1e-9 for dual in range(50))


def test_a_program_with_large_numbers_fits_its_picture():
    assert len(list(slides(views.simplex({"a": 3e6, "b": 2e6}, {"r": (2e-3, 1e-3, 1e4)})))) == 3
