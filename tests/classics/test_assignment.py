"""An assignment from its tables to its answer, against enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st

import ptc_teach as ptc
from ptc_teach.classics.assignment import solving


@pytest.mark.parametrize("few_jobs", [60, 0], ids=["branch-and-price", "compact model"])
@given(st.integers(0, 10**6), st.sampled_from(["max", "min"]), st.sampled_from([1, 0.01, 1e6]))
def test_either_search_agrees_with_enumeration(few_jobs, seed, sense, unit):
    random = np.random.default_rng(seed)
    agents, jobs = random.integers(1, 4), random.integers(1, 8)
    profit = unit * random.integers(-5, 30, (agents, jobs))
    weight = random.integers(0, 10, (agents, jobs)).astype(float)
    weight[1:][random.random((agents - 1, jobs)) < 0.2] = math.inf
    capacity = random.integers(9, 14, agents)

    def keeps_the_capacities(agent_of):
        loads = np.bincount(agent_of, weight[agent_of, range(jobs)], agents)
        return (loads <= capacity).all()

    every = filter(keeps_the_capacities, itertools.product(range(agents), repeat=jobs))
    values = [profit[agent_of, range(jobs)].sum() for agent_of in every]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solving, "FEW_JOBS", few_jobs)
        answer = ptc.solve(ptc.Assignment(profit, weight, capacity, sense), time_limit=None)
    if not values:
        assert answer.status == "infeasible" and "Raise a capacity" in answer.notes[-1]
        assume(False)
    best = max(values) if sense == "max" else min(values)
    assert (answer.objective, answer.status) == (pytest.approx(best), "optimal")
    agent_of = [int(name.split()[1]) - 1 for name in answer.tables["assignment"]["agent"]]
    assert keeps_the_capacities(agent_of)
    assert profit[agent_of, range(jobs)].sum() == pytest.approx(best)
    assert answer.tables["loads"][answer.measure].sum() == pytest.approx(best)
    for other in answer.report().comparison.alternatives:  # each is some real assignment
        assert math.isnan(other.value) or np.isclose(values, other.value).any()


@pytest.fixture
def load(tmp_path):
    def read(jobs, agents="agent,capacity|north,8|south,8", **options):
        for name, text in (("jobs", jobs), ("agents", agents)):
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return ptc.load(tmp_path, **options)

    return read


def test_a_pair_with_no_row_is_forbidden_and_a_loss_counts(load):
    answer = ptc.solve(
        load("job,agent,profit,weight|door,north,-5,6|gate,north,9,3|gate,south,2,3")
    )
    assert answer.objective == -3
    assert answer.tables["assignment"]["agent"].tolist() == ["north", "south"]


def test_the_column_says_which_way_to_optimise(load):
    rows = "|door,north,5,1,2|door,south,3,4,2"
    both = f"job,agent,profit,cost,weight{rows}"
    with pytest.raises(ptc.InputError, match="both a profit and a cost"):
        load(both)
    with pytest.warns(ptc.InputWarning, match="'profit'"):
        assert ptc.solve(load(both, sense="min")).objective == 1
    assert ptc.solve(load("job,agent,cost,weight|door,north,5,2|door,south,3,2")).objective == 3


def test_minutes_meet_hours(load):
    with pytest.warns(ptc.InputWarning, match="by 60, to convert them from h"):
        model = load("job,agent,cost,weight (min)|door,north,5,90", "agent,capacity (h)|north,1.5")
    assert (model.capacity.tolist(), model.unit) == ([90], "min")


def test_a_matrix_of_jobs_by_agents_is_told_its_shape(load):
    with pytest.raises(ptc.InputError, match="If each agent has a column, turn those into rows"):
        load("job,north,south|door,5,3|gate,9,2")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("door,nroth,5,2", "row 2, column 'agent'.*'north'"),
        ("door,north,5,2|door,north,6,2", "row 3, column 'agent'.*duplicate of row 2"),
        ("door,north,5,9|door,south,6,9", "row 2, column 'weight'.*fits none"),
    ],
)
def test_a_mistake_is_named_by_its_place(load, rows, words):
    with pytest.raises(ptc.InputError, match=words):
        load(f"job,agent,profit,weight|{rows}")


def test_a_benchmark_file_is_known_by_its_shape(tmp_path):
    path = tmp_path / "some.txt"
    path.write_text("1\n2 3\n6 9 4\n4 8 9\n4 1 2\n2 2 3\n5 3\n", encoding="utf-8")
    with pytest.warns(ptc.InputWarning, match="read as profits"):
        assert ptc.solve(path).objective == 24
    assert ptc.solve(ptc.load(path, sense="min")).objective == 17
