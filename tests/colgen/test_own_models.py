"""Labels, and models that students change: what they give is used, or refused in words."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ptc_teach as ptc
from ptc_teach import choice, classics
from ptc_teach.colgen import what_if
from ptc_teach.models import runs
from tests.colgen.toys import Listed, textbook


@pytest.mark.parametrize(
    ("coefficients", "entries"),
    [
        (pd.Series({2: 4, 1: 1}), ((1, 1), (2, 4))),
        (pd.Series([5, 0, 7]), ((0, 5), (2, 7))),
        ({0, 1, 2}, ((0, 1), (1, 1), (2, 1))),
        (frozenset({3}), ((3, 1),)),
    ],
)
def test_a_column_goes_by_its_labels(coefficients, entries):
    assert ptc.Column.of(1, coefficients).entries == entries


@pytest.mark.parametrize("coefficients", [pd.Series({"b": 4, "a": 1}), {0.5: 1}, {"a"}])
def test_a_label_that_is_no_position_is_refused(coefficients):
    with pytest.raises(ptc.InputError, match="only by its position"):
        ptc.Column.of(1, coefficients)


def test_widths_and_demands_are_matched_by_label():
    widths, demands = pd.Series({"leg": 70, "rail": 20}), pd.Series({"rail": 5, "leg": 1})
    search = ptc.branch_and_price(ptc.CuttingStock(widths, demands, 100))
    assert (search.objective, search.status) == (2, "optimal")
    assert set(search.solution["pieces"]) == {("leg", "rail"), ("rail",) * 4}
    with pytest.raises(ptc.InputError, match="demands is labelled rail, foot"):
        ptc.CuttingStock(widths, demands.rename({"leg": "foot"}), 100)


def test_pieces_of_one_width_keep_their_labels():
    demands = {"shelf": 7, "lid": 4, "leg": 3}
    model = ptc.CuttingStock({"leg": 45, "shelf": 30, "lid": 30}, demands, 100)
    table = ptc.branch_and_price(model).solution
    assert table.explode("pieces").groupby("pieces")["rolls"].sum().to_dict() == demands


def test_an_assignment_is_matched_by_label():
    profit = pd.DataFrame([[6, 9, 4], [4, 8, 9]], ["north", "east"], ["x", "y", "z"])
    weight = pd.DataFrame([[4, 1, 2], [2, 2, 3]], profit.index, profit.columns)
    model = ptc.Assignment(profit, weight.iloc[::-1, ::-1], pd.Series({"east": 3, "north": 5}))
    search = ptc.branch_and_price(model)
    assert search.objective == 24
    assert search.solution["agent_name"].tolist() == ["north", "north", "east"]


@pytest.mark.parametrize(
    ("profit", "weight", "sense", "best"),
    [
        ([[-math.inf, 9], [4, 8]], [[1, 1], [1, 1]], "max", 13),
        ([[6, 9], [4, 8]], [[math.inf, 1], [1, 1]], "max", 13),
        ([[6, 9], [math.inf, 8]], [[1, 1], [1, 1]], "min", 14),
    ],
)
def test_infinity_forbids_a_pair(profit, weight, sense, best, tmp_path):
    model = ptc.Assignment(profit, weight, [2, 2], sense)
    assert ptc.branch_and_price(model).objective == best
    assert classics.solve_compact(model).objective == best
    assert classics.solve_compact(model, relaxed=True).objective == best
    ptc.save(ptc.ColumnGeneration(model), tmp_path / "run.json")
    assert ptc.load_run(tmp_path / "run.json").run().objective == pytest.approx(best)


def test_an_endless_profit_is_told_how_to_forbid():
    with pytest.raises(ptc.InputError, match=r"profit\[0\]\[1\] is inf.*-inf to forbid"):
        ptc.Assignment([[1, math.inf]], [[1, 1]], [2])


class ThreeKnives(ptc.CuttingStock):
    def most(self, i):
        return min(3, super().most(i))

    def price(self, duals):
        counts = itertools.product(range(4), repeat=len(self.widths))
        fitting = [n for n in counts if sum(n) <= 3 and np.dot(n, self.widths) <= self.roll]
        best = max(fitting, key=lambda n: np.dot(n, duals[: len(n)]))
        return [self.pattern(dict(enumerate(best)))]


def test_a_search_keeps_a_subclass_and_its_rule(tmp_path):
    model = ThreeKnives([10, 20], [6, 6], 100)
    search = ptc.branch_and_price(model)
    assert (search.objective, search.status) == (4, "optimal")
    assert search.solution["pattern"].map(len).max() == 3
    ptc.save(search.nodes[0].run, tmp_path / "run.json")
    assert not isinstance(ptc.load_run(tmp_path / "run.json").formulation, ptc.CuttingStock)
    with pytest.raises(ptc.InputError, match="its own price, most"):
        classics.solve_compact(model)


@pytest.mark.parametrize("seed", range(10))
def test_no_roll_of_a_subclass_breaks_its_rule(seed):
    random = np.random.default_rng(seed)
    widths, demands = random.integers(5, 60, 4), random.integers(1, 9, 4)
    search = ptc.branch_and_price(ThreeKnives(widths, demands, 100), time_limit=seed and None)
    cut = search.solution.explode("pattern").groupby("pattern")["rolls"].sum()
    assert (cut >= pd.Series(demands).groupby(widths).sum()).all()
    assert search.solution["pattern"].map(len).max() <= 3
    assert search.status != "optimal" or search.objective >= demands.sum() / 3


def test_a_method_assigned_to_a_model_counts_as_its_own(tmp_path):
    model, rule = ptc.CuttingStock([10, 20], [6, 6], 100), ThreeKnives([10, 20], [6, 6], 100)
    model.most, model.price = rule.most, rule.price
    assert ptc.branch_and_price(model).objective == 4
    ptc.save(ptc.ColumnGeneration(model), tmp_path / "run.json")
    assert not isinstance(ptc.load_run(tmp_path / "run.json").formulation, ptc.CuttingStock)


class Greedy(ptc.CuttingStock):
    exact = False

    def price(self, duals):
        room, pieces = self.roll, {}
        for i in sorted(range(len(self.widths)), key=lambda i: -duals[i] / self.widths[i]):
            pieces[i] = int(room // self.widths[i])
            room -= pieces[i] * self.widths[i]
        return [self.pattern(pieces)]


def test_a_bound_from_a_heuristic_column_is_no_bound():
    model = Greedy([3, 4], [6, 3], 10)
    run = ptc.ColumnGeneration(model)
    assert (run.run().status, run.steps[-1].bound) == ("unproven", -math.inf)
    assert ptc.integer_phase(run).status == ptc.branch_and_price(model).status == "feasible"
    assert any("exact = False" in finding for finding in ptc.check_formulation(model))
    assert ptc.ColumnGeneration(model, smoothing="auto").run().status == "unproven"


def test_a_heuristic_with_a_bound_of_its_own_can_prove():
    class ByArea(Greedy):
        def bound(self, duals, candidates):
            return np.dot(self.widths, self.demands) / self.roll

    assert ptc.ColumnGeneration(ByArea([5, 2], [4, 5], 10)).run().status == "optimal"


def test_a_heuristic_proves_no_infeasibility():
    model = Listed("min", [1], [[0]], [">="], [1])
    model.exact = False
    assert ptc.ColumnGeneration(model).run().status == "unproven"


def test_what_if_keeps_a_heuristic_unproven():
    model = textbook()
    model.exact = False
    assert what_if(ptc.ColumnGeneration(model), "r0", rhs=24).after.status == "unproven"


def assignment_data(seed):
    random = np.random.default_rng(seed)
    weight = random.integers(5, 26, (4, 14))
    return random.integers(15, 26, (4, 14)), weight, weight.sum(axis=1) // 5


@pytest.mark.parametrize("seed", range(4))
def test_a_search_with_heuristic_pricing_gives_its_best_solution(seed):
    class Unsure(ptc.Assignment):
        exact = False

        def bound(self, duals, candidates):
            return None

    best = ptc.branch_and_price(ptc.Assignment(*assignment_data(seed))).objective
    search = ptc.branch_and_price(Unsure(*assignment_data(seed)), None)
    assert (search.objective, search.status, search.bound) == (best, "feasible", math.inf)
    assert "heuristic" in search.notes[0]


def test_pricing_that_ignores_the_decisions_still_ends():
    plain = ptc.Assignment(*assignment_data(3))

    class Deaf(ptc.Assignment):
        def price(self, duals):
            return plain.price(duals)

    best = ptc.branch_and_price(plain).objective
    search = ptc.branch_and_price(Deaf(*assignment_data(3)), None)
    assert search.done and search.objective <= best <= search.bound


def test_costs_of_a_subclass_are_not_rounded_to_rolls():
    class ByWaste(ThreeKnives):
        def pattern(self, pieces):
            return super().pattern(pieces)._replace(cost=0.3)

    search = ptc.branch_and_price(ByWaste([10, 20], [6, 6], 100))
    assert search.bound == pytest.approx(search.objective) == pytest.approx(1.2)


def test_a_rule_of_choice_of_ones_own_is_priced():
    class Overwhelmed(choice.Logit):
        """Nobody buys if more than one product is open."""

        def chances(self, segments, is_open):
            return super().chances(segments, is_open) * (is_open.sum(-1, keepdims=True) == 1)

    market = choice.Market([1000], [100, 60], [[1, 1]], Overwhelmed([1], [[1, 9]], [1]), 100)
    plan = choice.solve(market)
    assert (plan.status, plan.revenue) == ("optimal", pytest.approx(100 * 0.9 * 60))
    with pytest.raises(ptc.InputError, match="rule of choice of its own"):
        choice.solve(market, "mip")


@pytest.mark.parametrize("names", [[1, 2], [("leg", 1), ("leg", 2)], [np.int64(7), frozenset()]])
def test_rows_may_have_any_names(names, tmp_path):
    model = textbook()
    rows = [row._replace(name=name) for row, name in zip(model.rows(), names, strict=True)]
    model.rows = lambda: rows
    run = ptc.ColumnGeneration(model)
    assert run.run().duals[names[0]] == pytest.approx(1 / 3)
    assert what_if(run, names[0], rhs=24).actual == pytest.approx(1)
    run.write_lp(tmp_path / "master.lp")
    ptc.save(run, tmp_path / "run.json")
    assert ptc.load_run(tmp_path / "run.json").steps[-1].duals[names[0]] == pytest.approx(1 / 3)


def test_a_parameter_that_the_model_cannot_change_is_refused():
    model = textbook()
    model.parameters = lambda row: {"price": 5}
    with pytest.raises(ptc.InputError, match=r"changed\(row, parameter, value\)"):
        what_if(ptc.ColumnGeneration(model), "r0", price=8)


def test_a_first_phase_and_its_conflict_are_saved(tmp_path):
    run = ptc.ColumnGeneration(Listed("min", [1, 1e9], [[0, 1], [0, 1]], [">=", "<="], [3, 2]))
    run.run()
    ptc.save(run, tmp_path / "run.json")
    steps = ptc.load_run(tmp_path / "run.json").steps
    assert [s.first_phase for s in steps] == [s.first_phase for s in run.steps]
    assert any(s.first_phase for s in steps) and steps[-1].reason == run.steps[-1].reason


@pytest.mark.slow
def test_a_script_that_holds_a_run_ends_in_silence():
    script = (
        "import warnings, ptc_teach as ptc\n"
        "warnings.showwarning = lambda *arguments, **options: None\n"
        "run = ptc.ColumnGeneration(ptc.IMP(ptc.load('tiny')))\n"
        "run.run()\n"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert ended.stderr == b""


@pytest.mark.parametrize("trouble", [KeyboardInterrupt, TimeoutError])
def test_a_first_round_that_is_cut_short_keeps_its_master(trouble):
    model = ptc.CuttingStock([3, 4], [6, 3], 10)

    def endless(duals):
        while trouble is TimeoutError:
            ptc.colgen.scip.pricing_clock().check()
        raise trouble

    model.price = endless
    run = ptc.ColumnGeneration(model)
    last = run.run(time_limit=0)
    assert (last.objective, last.bound) == (3.5, -math.inf)
    assert last.status == ("time limit" if trouble is TimeoutError else "interrupted")
    del model.price
    assert run.run().objective == pytest.approx(3)


def test_an_interrupt_before_the_first_master_is_a_step_too(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    run = ptc.ColumnGeneration(textbook())
    with monkeypatch.context() as patch:
        patch.setattr("ptc_teach.colgen.loop.Master", interrupt)
        last = run.run()
    assert (last.status, last.solved, last.bound) == ("interrupted", False, math.inf)
    assert run.run().objective == pytest.approx(15)


def test_a_loaded_run_is_replaced_only_by_a_run(tmp_path):
    path = tmp_path / "run.json"
    path.write_bytes(runs.run_bytes(ptc.ColumnGeneration(ptc.CuttingStock([3], [1], 10))))
    run = ptc.load_run(path)
    with pytest.raises(ptc.InputError, match="is an input"):
        ptc.save(ptc.solve(ptc.load("tiny")), path)
    run.run()
    ptc.save(run, path)
    assert ptc.load_run(path).steps[-1].status == "optimal"
