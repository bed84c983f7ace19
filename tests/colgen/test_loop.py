import math

import pytest

import ptc_teach as ptc
from ptc_teach.colgen import what_if
from tests.colgen.toys import Listed, rolls, textbook


@pytest.fixture
def model():
    return ptc.IMP(ptc.load("tiny"))


def test_one_round_on_a_textbook_case():
    run = ptc.ColumnGeneration(textbook(), columns=[ptc.Column.of(1, [1, 2])])
    step = run.step()
    assert (step.number, step.objective, step.done) == (1, 12, False)
    assert step.duals.to_dict() == {"r0": 0, "r1": 0.5}
    assert [(c.entries, c.reduced_cost) for c in step.new_columns] == [(((0, 2), (1, 1)), 0.5)]


def test_iteration_history_and_the_end(model):
    run = ptc.ColumnGeneration(model)
    assert run.history.empty
    steps = list(run)
    assert [step.done for step in steps] == [False] * (len(steps) - 1) + [True]
    assert run.history["objective"].tolist() == [step.objective for step in steps]
    assert run.step() is run.run() is steps[-1]
    assert list(run) == []


def test_an_infeasible_start_is_repaired():
    run = ptc.ColumnGeneration(rolls([3, 4], [6, 3], 10))
    assert run.step().artificial == 9
    assert (run.run().objective, run.steps[-1].artificial) == (pytest.approx(3), 0)


def test_a_hook_watches_and_stops_and_the_run_can_go_on(model):
    seen = []
    run = ptc.ColumnGeneration(model, on_step=[seen.append, lambda step: step.number == 2])
    last = run.run()
    assert (last.number, last.status, last.done) == (2, "stopped", True)
    assert [step.status for step in seen] == ["running", "running"]
    assert run.run().objective == 880


@pytest.mark.parametrize(
    ("limit", "status"), [({"time_limit": 0}, "time limit"), ({"max_steps": 1}, "step limit")]
)
def test_limits_pause_the_run(model, limit, status):
    run = ptc.ColumnGeneration(model)
    assert (run.run(**limit).status, len(run.steps)) == (status, 1)
    assert run.run().objective == 880


def test_an_interrupt_inside_a_round_loses_nothing(model):
    price, calls = model.price, []

    def interrupted(duals):
        calls.append(1)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return price(duals)

    model.price = interrupted
    run = ptc.ColumnGeneration(model)
    last = run.run()
    assert (last.number, last.status) == (2, "interrupted")
    assert last.bound >= 880
    assert run.run().objective == 880


def test_one_column_a_round(model):
    run = ptc.ColumnGeneration(model, columns_per_step=1)
    assert run.run().objective == 880
    assert max(len(step.new_columns) for step in run.steps) == 1


def test_a_fork_with_ones_own_column_leaves_the_run_alone(model):
    run = ptc.ColumnGeneration(model)
    run.run()
    before = run.steps
    fork = run.fork(1, [model.column("day trip", ["Tower", "Jazz"])])
    assert fork.step().objective == 6 * 30
    assert fork.run().objective == 880
    assert run.steps == before
    assert (fork.steps[0].chosen_by, run.steps[0].chosen_by) == ("hand", "pricing")


def test_own_pricing_is_checked_against_the_built_in_one(model):
    def first_that_improves(duals):
        return [c for c in model.price(duals) if c.priced(duals).reduced_cost > 1e-6][:1]

    assert ptc.ColumnGeneration(model, pricing=first_that_improves).run().objective == 880
    same = model.column("day trip", ["Tower", "Jazz"])
    last = ptc.ColumnGeneration(model, pricing=lambda duals: [same]).run()
    assert last.status == "missed"
    assert last.bound >= 880
    with pytest.raises(ptc.InputError, match="earns 30"):
        ptc.ColumnGeneration(model, pricing=lambda duals: [same._replace(cost=999)]).step()


@pytest.mark.parametrize(
    "column",
    [
        ptc.Column(1, ((7, 1),)),
        ptc.Column(1, ((-1, 1),)),
        ptc.Column(1, ((0, 1), (0, 1))),
        ptc.Column(math.nan, ((0, 1),)),
        ptc.Column(1, [[0, 1]]),
        "a column",
    ],
)
def test_a_malformed_column_is_refused_before_it_reaches_scip(column):
    with pytest.raises(ptc.InputError, match=r"Column\.of"):
        ptc.ColumnGeneration(textbook(), columns=[column])


def test_a_region_is_not_a_formulation():
    with pytest.raises(ptc.InputError, match=r"ptc\.IMP\(region\)"):
        ptc.ColumnGeneration(ptc.load("tiny"))


def test_the_integer_phase_claims_no_more_than_the_bound_proves():
    run = ptc.ColumnGeneration(rolls([3, 4], [5, 7], 10))
    lp = run.run().objective
    unproven = ptc.integer_phase(run)
    assert (unproven.objective, unproven.status, unproven.bound) == (5, "feasible", lp)
    run.formulation.grain = 1
    assert ptc.integer_phase(run).status == "optimal"


def test_the_integer_phase_with_no_time_returns_its_rounding():
    run = ptc.ColumnGeneration(ptc.IMP(ptc.load("100t6")))
    lp = run.run().objective
    assert 0.95 * lp < ptc.integer_phase(run, time_limit=0).objective <= lp


def test_the_integer_phase_says_when_it_finds_nothing():
    run = ptc.ColumnGeneration(Listed("min", [1], [[2]], ["="], [3]))
    run.run()
    assert ptc.integer_phase(run).status == "not found"


@pytest.mark.parametrize(
    ("row", "change"),
    [("Fort", {"places": 12}), ("Jazz", {"value": 90}), ("Opera", {"capacity": 0})],
)
def test_what_if_agrees_with_solving_the_changed_region_afresh(model, row, change):
    outcome = what_if(ptc.ColumnGeneration(model), row, **change)
    events = model.rules.region.events.set_index("event")
    ((parameter, value),) = change.items()
    events.loc[row, ["capacity", "demand"] if parameter == "places" else parameter] = value
    afresh = ptc.ColumnGeneration(ptc.IMP(model.rules.region.replace(events=events))).run()
    assert outcome.after.objective == pytest.approx(afresh.objective)
    # The value is concave in a right-hand side and convex in a cost.
    assert (outcome.actual - outcome.predicted) * (1 if parameter == "value" else -1) >= -1e-9


def test_what_if_works_on_any_formulation():
    outcome = what_if(ptc.ColumnGeneration(textbook()), "r0", rhs=24)
    assert (outcome.predicted, outcome.actual) == pytest.approx((1, 1))
