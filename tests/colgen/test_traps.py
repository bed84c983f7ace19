"""What people report going wrong in their own column generation."""

import numpy as np
import pandas as pd
import pyscipopt
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import linprog

import ptc_teach as ptc
from ptc_teach.colgen.master import Master
from tests.colgen.toys import Listed, rolls, textbook


def test_rows_with_one_variable_have_duals():
    model = rolls([1, 2, 3, 4], [1, 1, 1, 1], 10)
    singles = [ptc.Column.of(1, {i: 10 // width}) for i, width in enumerate([1, 2, 3, 4])]
    run = ptc.ColumnGeneration(model, columns=singles)
    first = run.step()
    assert first.objective == pytest.approx(1.1333, abs=1e-4)
    assert first.duals.tolist() == pytest.approx([1 / 10, 1 / 5, 1 / 3, 1 / 2])
    assert run.run().objective == pytest.approx(1)


def test_duals_keep_their_sign_when_maximising():
    last = ptc.ColumnGeneration(textbook()).run()
    assert last.objective == pytest.approx(15)
    assert last.duals.to_dict() == pytest.approx({"r0": 1 / 3, "r1": 1 / 3})


@st.composite
def linear_programs(draw):
    rows, columns = draw(st.integers(1, 4)), draw(st.integers(1, 6))

    def numbers(size, low, high):
        return draw(st.lists(st.integers(low, high), min_size=size, max_size=size))

    senses = [["<=", ">=", "="][k] for k in numbers(rows, 0, 2)]
    costs = np.array(numbers(columns, -9, 9)) * draw(st.sampled_from([1, 1e6, 1e-3]))
    matrix = [numbers(columns, -2, 5) for _ in range(rows)]
    return draw(st.sampled_from(["max", "min"])), costs, matrix, senses, numbers(rows, -3, 12)


@given(linear_programs())
def test_any_lp_agrees_with_highs_and_duals_add_up_at_every_step(program):
    sense, costs, matrix, senses, rhs = program
    run = ptc.ColumnGeneration(Listed(*program))
    last, size = run.run(), max(1e-9, np.abs(costs).max())
    for step in run.steps:
        if step.solved:
            scale = max(size, np.abs(step.dual_values).max())
            assert step.duals @ rhs == pytest.approx(step.objective, abs=1e-7 * scale)

    sides = [
        (s, i) for i, kind in enumerate(senses) for s in {"<=": [1], ">=": [-1], "=": [1, -1]}[kind]
    ]
    limits = {
        "A_ub": [s * np.array(matrix[i]) for s, i in sides],
        "b_ub": [s * rhs[i] for s, i in sides],
    }
    sign = -1 if sense == "max" else 1
    theirs = linprog(sign * costs / size, **limits)
    if linprog(0 * costs, **limits).status == 2:
        assert last.status == "infeasible"
        assert last.duals.empty
    elif theirs.status != 0:
        assert last.status == "unbounded"
    else:
        assert last.status == "optimal"
        assert last.objective == pytest.approx(sign * theirs.fun * size, abs=1e-6 * size)


def test_steps_hold_copies_that_outlive_the_solver():
    run = ptc.ColumnGeneration(textbook())
    run.step()
    second = run.step()
    duals = second.duals
    run.run()
    del run
    scribbled = second.duals
    scribbled.iloc[0] = 99
    assert second.duals.equals(duals)
    with pytest.raises(ValueError, match="read-only"):
        second.dual_values[0] = 99
    with pytest.raises(AttributeError):
        second.objective = 0


def test_an_unsolved_master_has_a_status_and_no_duals():
    master = Master("max", textbook().rows())
    assert (master.solution.status, len(master.solution.duals)) == ("unsolved", 0)
    master.solve()
    master.add(textbook().columns)
    assert (master.solution.status, len(master.solution.duals)) == ("unsolved", 0)


def test_pricing_that_repeats_itself_ends_the_run_without_a_claim():
    model = textbook()
    model.price = lambda duals: [model.columns[0]._replace(reduced_cost=5)]
    last = ptc.ColumnGeneration(model).run(max_steps=50)
    assert (last.number, last.status) == (2, "stalled")
    assert "already has" in last.reason


@pytest.mark.parametrize("scale", [1e6, 1e-3, 1e-7])
@pytest.mark.parametrize("formulation", [ptc.IMP, ptc.BMP])
def test_large_and_small_values_converge(formulation, scale):
    region = ptc.load("25t6")
    scaled = region.replace(events=region.events.assign(value=region.values * scale))
    last = ptc.ColumnGeneration(formulation(scaled)).run()
    assert last.status == "optimal"
    assert last.objective / scale == pytest.approx(
        ptc.ColumnGeneration(ptc.IMP(region)).run().objective
    )
    assert ptc.solve(scaled).revenue / scale == pytest.approx(ptc.solve(region).revenue, rel=1e-12)


def awkward():
    names = ["End", "a: b <= 3\nBounds", "Zámek \\ +1", "北京"]
    events = pd.DataFrame(
        {"event": names, "type": list("aabb"), "value": [1.1, 2, 3, 4], "capacity": 5}
    )
    return ptc.IMP(ptc.Instance(events, pd.DataFrame({"package": ["p"], "a": [1], "b": [1]})))


@pytest.mark.parametrize("model", [awkward(), ptc.BMP(ptc.load("25t6")), rolls([3, 4], [5, 7], 10)])
def test_the_exported_master_solves_to_the_same_value(model, tmp_path):
    run = ptc.ColumnGeneration(model)
    last = run.run()
    run.write_lp(tmp_path / "master.lp")
    again = pyscipopt.Model()
    again.hideOutput()
    again.readProblem(str(tmp_path / "master.lp"))
    assert (again.getNVars(), again.getNConss()) == (len(run.columns), len(run.rows))
    again.optimize()
    assert again.getObjVal() == pytest.approx(last.objective)
