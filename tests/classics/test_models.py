import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach import classics
from tests.colgen.toys import rolls


def lp_value(model, **options):
    run = ptc.ColumnGeneration(model, **options)
    last = run.run()
    assert last.status == "optimal"
    sign = 1 if model.sense == "max" else -1
    assert all(sign * (step.bound - last.objective) >= -1e-6 for step in run.steps)
    return last.objective


def audit_rolls(model, result):
    cut = pd.Series([w for row in result.solution.itertuples() for w in row.pattern * row.rolls])
    ordered = pd.Series(np.repeat(model.widths, model.demands))
    assert sorted(cut) == sorted(ordered)
    assert all(sum(pattern) <= model.roll + 1e-9 for pattern in result.solution["pattern"])
    assert result.solution["rolls"].sum() == result.objective


def audit_jobs(model, result):
    agent, job = result.solution["agent"] - 1, result.solution["job"] - 1
    assert job.tolist() == list(range(model.profit.shape[1]))
    assert np.all(
        np.bincount(agent, model.weight[agent, job], len(model.capacity)) <= model.capacity
    )
    assert model.profit[agent, job].sum() == result.objective


orders = st.lists(st.tuples(st.integers(3, 14), st.integers(0, 5)), min_size=1, max_size=5)
smoothings = st.sampled_from([None, "auto", 0.8])


@given(orders, st.integers(14, 26), smoothings, st.sampled_from([1, 0.1]))
def test_the_cutting_stock_relaxation_agrees_with_enumeration(order, roll, smoothing, unit):
    widths, demands = zip(*order, strict=True)
    model = ptc.CuttingStock(np.round(np.array(widths) * unit, 1), demands, round(roll * unit, 1))
    listed = rolls(widths, demands, roll)
    everything = ptc.ColumnGeneration(listed, columns=listed.columns).step().objective
    assert lp_value(model, smoothing=smoothing) == pytest.approx(everything)


@given(orders, st.integers(14, 26), st.booleans(), smoothings)
def test_cutting_stock_agrees_with_the_item_to_roll_model(order, roll, diving, smoothing):
    model = ptc.CuttingStock(*zip(*order, strict=True), roll)
    result = ptc.branch_and_price(model, None, diving=diving, smoothing=smoothing)
    assert (result.objective, result.status) == (classics.solve_compact(model).objective, "optimal")
    audit_rolls(model, result)
    assert classics.solve_compact(model, relaxed=True).objective <= lp_value(model) + 1e-5


def test_a_gap_that_rounding_the_relaxation_does_not_close():
    model = ptc.CuttingStock([15, 10, 6], [1, 2, 4], 30)
    assert math.ceil(lp_value(model)) == 2
    result = ptc.branch_and_price(model, diving=False)
    assert (result.objective, result.status) == (3, "optimal")
    assert classics.solve_compact(model).objective == 3


@pytest.mark.parametrize("seed", range(6))
def test_a_deep_arc_flow_tree_finds_a_hidden_perfect_packing(seed):
    random = np.random.default_rng(seed)
    pairs = random.integers(26, 37, (7, 2))
    widths = np.column_stack([pairs, 100 - pairs.sum(axis=1)]).ravel()
    model = ptc.CuttingStock(widths, np.ones(21), 100)
    result = ptc.branch_and_price(model, None, diving=False)
    assert (result.objective, result.status) == (7, "optimal")
    audit_rolls(model, result)


@given(
    st.integers(0, 10_000),
    st.integers(1, 3),
    st.integers(2, 7),
    st.sampled_from(["max", "min"]),
    st.booleans(),
    smoothings,
)
def test_assignment_agrees_with_enumeration_and_the_compact_model(
    seed, agents, jobs, sense, diving, smoothing
):
    random = np.random.default_rng(seed)
    profit, weight = random.integers(-5, 30, (agents, jobs)), random.integers(1, 9, (agents, jobs))
    capacity = np.maximum(8, random.integers(2, 6, agents) * jobs // agents)
    model, every = ptc.Assignment(profit, weight, capacity, sense), np.arange(jobs)
    values = [
        profit[choice, every].sum()
        for choice in itertools.product(range(agents), repeat=jobs)
        if np.all(np.bincount(choice, weight[choice, every], agents) <= capacity)
    ]
    result = ptc.branch_and_price(model, None, diving=diving, smoothing=smoothing)
    assert (
        result.status
        == classics.solve_compact(model).status
        == ("optimal" if values else "infeasible")
    )
    if values:
        best, sign = (max(values), 1) if sense == "max" else (min(values), -1)
        assert result.objective == result.bound == best
        assert all(sign * (node.overall_bound - best) >= 0 for node in result.nodes)
        assert (
            sign * (classics.solve_compact(model, relaxed=True).objective - lp_value(model))
            >= -1e-5
        )
        audit_jobs(model, result)
    else:
        assert math.isnan(result.objective) and result.solution.empty


def test_crew_pricing_agrees_with_a_pool_of_every_pairing():
    model = ptc.CrewPairing()
    legal = []
    for size in range(1, 7):
        for flights in itertools.combinations(range(len(model.flights)), size):
            legs = [model.flights[k] for k in flights]
            if all(a.destination == b.origin for a, b in itertools.pairwise(legs)):
                try:
                    model.check(model.pairing(flights))
                except ptc.InputError:
                    continue
                legal.append(model.pairing(flights))
    assert sorted(model.pairings()) == sorted(legal)
    assert lp_value(model) == pytest.approx(lp_value(model.with_pool(legal)))
    for seed in range(20):
        duals = np.random.default_rng(seed).uniform(0, 400, len(model.flights))
        best = min(column.priced(duals).reduced_cost for column in legal)
        assert model.price(duals)[0].priced(duals).reduced_cost == pytest.approx(best)


def test_a_flight_that_no_crew_can_reach_is_infeasible():
    assert ptc.ColumnGeneration(ptc.CrewPairing(duty=200)).run().status == "infeasible"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ptc.CuttingStock([3, 11], [1, 1], 10), r"widths\[1\] is 11, which does not fit"),
        (lambda: ptc.CuttingStock([3], [1, 1], 10), "1 widths but 2 demands"),
        (lambda: ptc.CuttingStock([3], [1.5], 10), r"demands\[0\]"),
        (lambda: ptc.CuttingStock([3, math.pi], [1, 1], 10), r"widths\[1\] is 3.14.*2,000,000"),
        (lambda: ptc.CuttingStock([3, None], [1, 1], 10), r"widths\[1\] is nan"),
        (lambda: ptc.Assignment([[1, 1]], [[1, 9]], [5]), "Job 2 .* fits nobody"),
        (lambda: ptc.Assignment([[1, 1]], [[1]], [5]), "a row in both"),
        (
            lambda: ptc.CrewPairing(
                {"flight": ["a"], "from": "X", "to": "Y", "departs": "6h", "arrives": "7:00"}
            ),
            "row 2, column 'departs'",
        ),
        (lambda: ptc.branch_and_price(ptc.IMP(ptc.load("tiny"))), r"cannot branch.*ptc\.solve"),
        (lambda: ptc.ColumnGeneration(ptc.CrewPairing(), smoothing=1), "smoothing is 1"),
    ],
)
def test_impossible_input_is_named(make, words):
    with pytest.raises(ptc.InputError, match=words):
        make()


@pytest.mark.parametrize(
    "text", ["4\n10\n6\n3\n6\n2.5\n", "\ufeff3\r\n10\r\n6\t2\r\n3 1\r\n2.5 1\r\n\r\n"]
)
def test_both_bpplib_formats(tmp_path, text):
    (tmp_path / "a.txt").write_bytes(text.encode())
    model = classics.read_bpplib(tmp_path / "a.txt")
    assert (model.widths, model.demands, model.roll) == ([6, 3, 2.5], [2, 1, 1], 10)


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (classics.read_bpplib, "2\n10\n6\n11", "row 4: an item of 11 does not fit"),
        (classics.read_bpplib, "3\n10\n6\n4", "ends before an item's size"),
        (classics.read_bpplib, "1\n10\n6\n4", "row 4: '4' comes after"),
        (classics.read_bin_packing, "1\na\n10 2 1\n4\n3,5", "row 5: '3,5' stands where"),
        (classics.read_assignment, "1\n1 2\n5 5\n1 9\n3", "instance 1: Job 2"),
    ],
)
def test_a_bad_file_is_named_by_line(tmp_path, read, text, words):
    (tmp_path / "a.txt").write_bytes(text.encode())
    with pytest.raises(ptc.InputError, match=words):
        read(tmp_path / "a.txt")


def test_the_tutorial_cases(outside):
    for case in json.loads((outside / "cutting_stock" / "tutorial_cases.json").read_bytes()):
        model = ptc.CuttingStock(case["widths"], case["demands"], case["roll"])
        assert lp_value(model) == pytest.approx(case["lp_unbounded"], abs=1e-4)
        result = ptc.branch_and_price(model, None)
        assert result.objective == case["published"].get("rolls", math.ceil(case["lp_unbounded"]))
        audit_rolls(model, result)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["u120_00", "u120_08", "u120_19", "t60_00", "t60_01"])
def test_a_sample_of_falkenauer(outside, name):
    known = pd.read_csv(outside / "cutting_stock" / "optima.csv", index_col="instance").loc[name]
    model = classics.read_bin_packing(outside / "cutting_stock" / known["file"])[name]
    bounded = ptc.CuttingStock(model.widths, model.demands, model.roll, bounded=True)
    assert (lp_value(model), lp_value(bounded)) == pytest.approx(
        (known["lp_unbounded"], known["lp_bounded"]), abs=2e-3
    )
    result = ptc.branch_and_price(model, None)
    assert (result.objective, result.status) == (known["optimum"], "optimal")
    audit_rolls(model, result)


@pytest.mark.parametrize("sense", ["max", "min"])
def test_a_sample_of_the_or_library_assignments(outside, sense):
    for case in pd.read_csv(outside / "gap" / "optima.csv").iloc[::5].itertuples():
        model = classics.read_assignment(outside / "gap" / case.file, sense)[case.position - 1]
        result = ptc.branch_and_price(model, None)
        assert (result.objective, result.status) == (getattr(case, f"optimum_{sense}"), "optimal")
        audit_jobs(model, result)
