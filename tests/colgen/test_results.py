"""What ``solve``, ``branch_and_price`` and ``integer_phase`` give for a model of one's own."""

import csv
import itertools
import json
import math
import pickle
import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from python_calamine import CalamineWorkbook

import ptc_teach as ptc
from ptc_teach.colgen import Words
from ptc_teach.colgen.integer import IntegerSolution
from ptc_teach.saving.subjects import save_all
from tests.colgen.toys import Listed, Whole

PROGRAMS = {
    "max": ("max", [5, 4], [[6, 4], [1, 2]], ["<=", "<="], [24, 6]),
    "min": ("min", [5, 4], [[6, 4], [1, 2]], [">=", ">="], [24, 6]),
    "infeasible": ("max", [1], [[1], [1]], [">=", "<="], [3, 2]),
    "unbounded": ("max", [1, 1], [[1, -1]], ["<="], [2]),
}
OBJECTIVES = {"max": 20, "min": 22, "infeasible": None, "unbounded": None}


def finished(model):
    run = ptc.ColumnGeneration(model)
    run.run()
    return run


def saved(result, folder):
    """The JSON, the CSV's lines, the workbook's sheets and the page."""
    paths = [folder / f"plan.{ending}" for ending in ("json", "csv", "xlsx", "html")]
    save_all(result, paths)
    book = CalamineWorkbook.from_path(paths[2])
    return (
        json.loads(paths[0].read_text(encoding="utf-8"), parse_constant=pytest.fail),
        list(csv.DictReader(paths[1].read_text(encoding="utf-8-sig").splitlines())),
        {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names},
        paths[3].read_text(encoding="utf-8"),
    )


@pytest.mark.parametrize("kind", [Listed, Whole])
@pytest.mark.parametrize("name", PROGRAMS)
def test_any_formulation_is_solved_and_saved_in_four_forms(kind, name, tmp_path):
    result = ptc.solve(kind(*PROGRAMS[name]))
    data, lines, sheets, page = saved(result, tmp_path)
    assert data["objective"] == OBJECTIVES[name]
    assert data["sense"] == PROGRAMS[name][0]
    assert len(lines) == len(data["tables"]["solution"]) == len(sheets["solution"]) - 1
    if result.found:
        assert result.status == ("optimal" if kind is Whole else "feasible")
        assert sum(float(line["total"]) for line in lines) == OBJECTIVES[name]
        assert ("proven optimal:" in page) == (kind is Whole)
        assert ("branch-and-price would look" in page) == (kind is Listed)
    else:
        assert (result.status, lines) == (name, [])
        assert "There is no" in page
    assert ("'r0', 'r1' cannot all be met" in " ".join(data["notes"])) == (name == "infeasible")
    assert "Column(" not in page + json.dumps(data)


@pytest.mark.parametrize("kind", [Listed, Whole])
@pytest.mark.parametrize("name", PROGRAMS)
def test_with_no_time_nothing_false_is_claimed_and_a_note_says_why(kind, name, tmp_path):
    result = ptc.solve(kind(*PROGRAMS[name]), time_limit=0)
    data, _, sheets, page = saved(result, tmp_path)
    assert result.status in ("feasible", "not found")
    assert math.isinf(result.bound)  # these models give no bound before their optimum
    (note,) = [note for note in data["notes"] if "its limit of 0 s" in note]
    assert ("before it had found an answer" in note) == (not result.found)
    assert note in page and ["note", note] in sheets["summary"]


@given(st.integers(0, 10_000), st.sampled_from([Listed, Whole]))
def test_the_tables_add_up_and_rounding_is_never_better(seed, kind):
    random = np.random.default_rng(seed)
    costs = random.integers(1, 9, 3)
    matrix = random.integers(1, 6, (2, 3))
    limits = random.integers(5, 12, 2)
    result = ptc.solve(kind("max", costs, matrix, ["<=", "<="], limits))
    points = np.array(list(itertools.product(range(12), repeat=3)))
    best = (points[(points @ matrix.T <= limits).all(axis=1)] @ costs).max()
    assert result.objective <= best <= result.bound + 1e-9
    assert kind is Listed or result.objective == best
    assert result.tables["solution"]["total"].sum() == result.objective
    taken = [sum(dict(c.entries)[i] * n for c, n in result.quantities) for i in range(2)]
    assert result.tables["rows"]["to spare"].tolist() == (limits - taken).tolist()
    assert result.report().comparison.alternatives[0].value <= result.objective


def test_the_alternative_is_the_rounded_relaxation():
    # The relaxation takes 3 and 1.5. Rounded down that earns 19, and nothing more fits.
    comparison = ptc.solve(Whole(*PROGRAMS["max"])).report().comparison
    assert (comparison.ours.value, comparison.alternatives[0].value) == (20, 19)


def test_a_search_that_is_cut_short_rounds_its_root_and_then_goes_on():
    search = ptc.BranchAndPrice(Whole(*PROGRAMS["max"]))
    search.step()
    search.run(time_limit=0)
    assert (search.objective, search.status) == (19, "feasible")
    assert search.notes == (
        "The search reached its limit of 0 s; this is the best that it had found.",
    )
    assert (search.run().objective, search.notes) == (20, ())


@pytest.mark.parametrize("kind", [Listed, Whole])
def test_ctrl_c_gives_a_result_that_says_so(kind):
    calls = itertools.count()

    class Interrupted(kind):
        def price(self, duals):
            if next(calls) == 2:
                raise KeyboardInterrupt
            return super().price(duals)

    result = ptc.solve(Interrupted(*PROGRAMS["max"]))
    assert result.status == "feasible" and 0 < result.objective <= 20
    assert "was interrupted" in result.notes[0]


def test_a_models_own_table_gets_plain_cells_and_its_text_stays_text(tmp_path):
    class Mine(Whole):
        words = Words(title="<script>Menu", objective="takings", column="dish", columns="dishes")
        notes = ("The soup was left out.",)

        def table(self, quantities):
            lines = [(c, (2.5, "=1+1"), {10, 9}, n) for c, n in quantities]
            names = pd.Index(["first"] * len(lines), name="course")
            return pd.DataFrame(lines, names, ["dish", "parts", ("table", 1), "plates"])

    search = ptc.branch_and_price(Mine(*PROGRAMS["max"]))
    assert search.solution["parts"].iloc[0] == (2.5, "=1+1")
    data, _, _, page = saved(search, tmp_path)
    line = {"course": "first", "dish": "6 × r0 + r1", "parts": "2.5, =1+1", "table, 1": "9, 10"}
    assert data["tables"] == {"solution": [line | {"plates": 4}]}
    assert data["notes"] == ["The soup was left out."]
    assert "Use 1 dish, 4 in all. Takings: 20." in page and "<script>Menu" not in page


def test_the_integer_phase_of_a_bundled_model_lists_what_it_counts():
    result = ptc.integer_phase(finished(ptc.CuttingStock([3, 4, 3], [2, 7, 3], roll=10)))
    table = result.tables["solution"]
    cuts = zip(table["pattern"], table["rolls"], strict=True)
    pieces = [width for pattern, rolls in cuts for width in pattern.split(", ") * rolls]
    assert (pieces.count("3"), pieces.count("4")) == (5, 7)
    assert table["rolls"].sum() == result.objective


def test_an_integer_solution_is_made_compared_and_pickled_as_it_was(tmp_path):
    model = Listed(*PROGRAMS["min"])
    model.solver = threading.Lock()  # like a SCIP model, it cannot be pickled
    found = ptc.integer_phase(finished(model))
    by_hand = IntegerSolution(found.objective, found.bound, found.status, found.quantities)
    sent = pickle.loads(pickle.dumps(found))
    assert found.notes and len({found, by_hand, sent}) == 1 and repr(found) == repr(by_hand)
    for copy, row in ((by_hand, "row 0"), (sent, "r0")):
        ptc.save(copy, tmp_path / "plan.json")
        data = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
        assert (data["objective"], data["sense"]) == (22, "min")
        assert row in data["tables"]["solution"][0]["column"]
