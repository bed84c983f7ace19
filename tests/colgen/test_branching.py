"""The search, smoothing and the checker, as parts of the engine."""

import numpy as np
import pytest

import ptc_teach as ptc
from ptc_teach import tours
from ptc_teach.models import runs
from tests.colgen.toys import rolls, textbook


def assignment(seed=3):
    random = np.random.default_rng(seed)
    weight = random.integers(5, 26, (4, 14))
    return ptc.Assignment(random.integers(15, 26, (4, 14)), weight, weight.sum(axis=1) // 5)


def stock():
    return ptc.CuttingStock(np.arange(20, 48, 3), [9, 7, 12, 5, 8, 6, 11, 4, 9, 7], 100)


def test_stepping_node_by_node():
    search = ptc.BranchAndPrice(assignment(), diving=False)
    root = search.step()
    assert (root.number, root.outcome, search.status) == (1, "branched", "not found")
    assert root.bound == np.floor(root.lp_value + 1e-6)
    nodes = [root, *search]
    assert search.status == "optimal" and search.step() is nodes[-1]
    assert search.history["overall_bound"].is_monotonic_decreasing
    assert len(nodes) == 1 + sum(len(node.children) for node in nodes)
    assert all(node.decision in nodes[node.parent - 1].children for node in nodes[1:])


def test_with_no_time_there_is_still_a_solution_and_a_bound_and_it_can_go_on():
    search = ptc.branch_and_price(stock(), time_limit=0)
    hurried = search.objective, search.bound
    assert search.status == "feasible"
    assert hurried[1] <= search.run().objective <= hurried[0]
    assert search.status == "optimal"


def test_an_interrupt_inside_a_node_loses_nothing(monkeypatch):
    best, price, calls = ptc.branch_and_price(assignment()).objective, ptc.Assignment.price, []
    search = ptc.BranchAndPrice(assignment(), diving=False)
    search.step()

    def interrupted(model, duals):
        calls.append(1)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return price(model, duals)

    monkeypatch.setattr(ptc.Assignment, "price", interrupted)
    assert not search.run().done and search.bound >= best
    assert search.run().objective == best


MODELS = {
    "cutting": stock,
    "assignment": assignment,
    "crew": ptc.CrewPairing,
    "IMP": lambda: ptc.IMP(tours.with_scenarios(tours.with_segments(ptc.load("lakeland")))),
    "BMP": lambda: ptc.BMP(ptc.load("25t6")),
    "no bound": lambda: rolls([3, 4, 5], [5, 7, 2], 13),
}


@pytest.mark.parametrize("option", ["auto", 0.9])
@pytest.mark.parametrize("name", MODELS)
def test_smoothing_reaches_the_same_value_and_only_raw_duals_end_the_run(name, option):
    model = MODELS[name]()
    run, plain = ptc.ColumnGeneration(model, smoothing=option), ptc.ColumnGeneration(model).run()
    last, sign = run.run(), 1 if model.sense == "max" else -1
    assert (last.status, last.objective) == ("optimal", pytest.approx(plain.objective))
    assert last.smoothed_duals.equals(last.duals)
    assert any(not step.smoothed_duals.equals(step.duals) for step in run.steps)
    for step in run.steps:
        assert sign * (step.bound - last.objective) >= -1e-6
        assert all(sign * c.priced(step.dual_values).reduced_cost > 0 for c in step.new_columns)


def test_a_heavy_weight_misprices_and_auto_adjusts():
    heavy, auto = (
        ptc.ColumnGeneration(assignment(), smoothing=option) for option in (0.95, "auto")
    )
    heavy.run(), auto.run()
    assert any(step.smoothed.mispricings for step in heavy.steps[:-1])
    changes = np.diff([step.smoothed.next_alpha for step in auto.steps])
    assert changes.min() < 0 < changes.max()


@pytest.mark.parametrize("name", ["cutting", "assignment", "crew"])
def test_a_smoothed_run_of_a_classic_saves_and_goes_on(name, tmp_path):
    run = ptc.ColumnGeneration(MODELS[name](), smoothing="auto")
    run.run(max_steps=4)
    ptc.save(run, tmp_path / "run.json")
    again = ptc.load_run(tmp_path / "run.json")
    assert runs.run_bytes(again) == runs.run_bytes(run)
    assert again.run().objective == pytest.approx(run.run().objective)


@pytest.mark.parametrize("name", MODELS)
def test_the_checker_passes_sound_models(name):
    assert ptc.check_formulation(MODELS[name]()) == []


class WrongSign(ptc.CuttingStock):
    def price(self, duals):
        return super().price(-duals)


class WrongSum(ptc.CuttingStock):
    def price(self, duals):
        return [
            c._replace(reduced_cost=c.priced(duals).reduced_cost - 1) for c in super().price(duals)
        ]


class WrongBound(ptc.CuttingStock):
    def bound(self, duals, candidates):
        return duals @ self.demands + candidates[0].reduced_cost


class Forgetful(ptc.CuttingStock):
    def price(self, duals):
        return super().price(np.where(np.arange(len(duals)) < 7, 0, duals))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (WrongSign, "wrong sign"),
        (WrongSum, "does not match"),
        (WrongBound, "not valid"),
        (Forgetful, "misses a better"),
    ],
)
def test_the_checker_names_the_usual_mistakes(model, words):
    findings = ptc.check_formulation(model(stock().widths, stock().demands, 100))
    assert words in findings[0]


def test_the_checker_reports_a_missing_member():
    model = textbook()
    del model.sense
    assert "lacks sense" in ptc.check_formulation(model)[0]
