"""A claim of optimality or of infeasibility is true whatever units the numbers come in."""

import itertools

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import ptc_teach as ptc
from ptc_teach import choice, classics
from ptc_teach.colgen import scip
from ptc_teach.colgen.whole_rows import repaired
from tests.colgen.exact import solve_exactly
from tests.colgen.toys import Listed, Whole, textbook

SEEDS = st.integers(0, 2**32)


def powers(random, size=None):
    return 10.0 ** random.integers(-8, 11, size)


def random_program(random):
    """A general LP, a covering LP or a packing LP, in small whole numbers."""
    rows, columns, kind = random.integers(1, 7), random.integers(1, 11), random.integers(3)
    low = -2 * (kind == 0)
    matrix = random.integers(low, 6, (rows, columns)) * (random.random((rows, columns)) < 0.7)
    chances = [[0.4, 0.4, 0.2], [0, 0.75, 0.25], [0.8, 0.1, 0.1]][kind]
    senses = random.choice(["<=", ">=", "="], rows, p=chances).tolist()
    sense = [random.choice(["max", "min"]), "min", "max"][kind]
    costs, rhs = random.integers(4 * low, 10, columns), random.integers(low, 13, rows)
    return str(sense), costs.astype(float), matrix.astype(float), senses, rhs.astype(float)


def by_highs(sense, costs, matrix, senses, rhs, whole=False):
    sign, kinds = -1 if sense == "max" else 1, np.array(senses)
    rows = LinearConstraint(
        matrix, np.where(kinds == "<=", -np.inf, rhs), np.where(kinds == ">=", np.inf, rhs)
    )
    given = {"constraints": rows, "integrality": int(whole), "options": {"mip_rel_gap": 0}}
    if milp(0 * costs, **given).status == 2:
        return "infeasible", None
    answer = milp(sign * costs, **given)
    return ("unbounded", None) if answer.status else ("optimal", sign * answer.fun)


def rescaled(random, program):
    """Each row and the objective in a unit of its own, and the objective's factor."""
    sense, costs, matrix, senses, rhs = program
    by_row, money = powers(random, len(rhs)), powers(random)
    return (sense, costs * money, matrix * by_row[:, np.newaxis], senses, rhs * by_row), money


def last_step(program, first=0, **options):
    model = Listed(*program)
    return ptc.ColumnGeneration(model, columns=model.columns[:first], **options).run(max_steps=300)


@given(SEEDS, st.sampled_from([0, 1, 10]), st.sampled_from([None, 0.5]))
def test_the_engine_agrees_with_highs_in_any_units(seed, first, smoothing):
    random = np.random.default_rng(seed)
    for _ in range(3):
        program = random_program(random)
        (scaled, money), (status, value) = rescaled(random, program), by_highs(*program)
        last = last_step(scaled, first, smoothing=smoothing)
        assert last.status == status
        if status == "optimal":
            assert last.objective / money == pytest.approx(value, rel=1e-8, abs=1e-9)
            assert last.duals @ scaled[-1] / money == pytest.approx(value, rel=1e-8, abs=1e-9)


@given(SEEDS, st.sampled_from([0, 1, 10]))
def test_cents_beside_millions_agree_with_exact_arithmetic(seed, first):
    random = np.random.default_rng(seed)
    sense, costs, matrix, senses, rhs = random_program(random)
    costs, rhs = costs * powers(random, len(costs)), rhs * 2.0 ** random.integers(-26, 33, len(rhs))
    status, value = solve_exactly(sense, costs, matrix, senses, rhs)
    last = last_step((sense, costs, matrix, senses, rhs), first)
    assert last.status == status
    assert value is None or last.objective == pytest.approx(value, rel=1e-8, abs=0)


@given(SEEDS, st.integers(6, 13))
def test_a_start_from_very_dear_columns(seed, digits):
    sense, costs, matrix, senses, rhs = random_program(np.random.default_rng(seed))
    starters = np.column_stack([np.diag(np.sign(rhs + 0.5)), np.ones(len(rhs))])
    dear = np.full(len(rhs) + 1, 10.0**digits * (1 if sense == "min" else -1))
    program = sense, np.append(dear, costs / 100), np.hstack([starters, matrix]), senses, rhs
    status, value = solve_exactly(*program)
    last = last_step(program, len(dear))
    assert last.status == status
    assert value is None or last.objective == pytest.approx(value, rel=1e-8, abs=0)


def test_a_dear_first_column_does_not_hide_a_gain_of_two():
    program = "min", [1e9, 12, 10, 0.5], [[1, 1, 1, 0], [0, 0, 0, 1]], [">=", ">="], [1, 0]
    last = last_step(program, 2)
    assert (last.status, last.objective) == ("optimal", 10)


def test_a_first_phase_finds_a_column_of_any_cost():
    run = ptc.ColumnGeneration(Listed("min", [0, 1e10], [[0, 1e-8]], [">="], [1]))
    assert (run.run().status, run.steps[-1].objective) == ("optimal", pytest.approx(1e18))
    assert [step.first_phase for step in run.steps[-2:]] == [True, False]


def test_an_infeasible_master_names_the_rows_in_conflict():
    last = last_step(("min", [1, 1], [[1, 0], [0, 1], [0, 1]], [">=", ">=", "<="], [1, 3, 2]))
    assert (last.status, last.conflict) == ("infeasible", (1, 2))
    assert "'r1', 'r2' cannot all be met" in last.reason


def test_pricing_by_a_mip_bears_the_first_phase():
    class ByMip(Listed):
        def price(self, duals):
            model = scip.new_model()
            costs = [column.priced(duals).reduced_cost for column in self.columns]
            picks = [model.addVar(vtype="B", obj=cost) for cost in costs]
            model.addCons(sum(picks) == 1)
            model.optimize()
            return [self.columns[np.argmax([model.getVal(pick) for pick in picks])]]

    model = ByMip("min", [1, 1], [[1, 0], [0, 1], [0, 1]], [">=", ">=", "<="], [1, 3, 2])
    assert ptc.ColumnGeneration(model).run().status == "infeasible"


def test_a_solver_that_fails_gives_a_status(monkeypatch):
    def fail(*arguments):
        raise scip.SolverError.about("it")

    monkeypatch.setattr(scip, "solve_lp", fail)
    assert ptc.ColumnGeneration(textbook()).run().status == "numerical trouble"
    search = ptc.branch_and_price(Whole("max", [1], [[2]], ["<="], [3]))
    assert search.status == "not found" and "nothing is proven" in search.notes[0]


@given(SEEDS)
def test_branch_and_price_agrees_with_highs_in_any_units(seed):
    random = np.random.default_rng(seed)
    sense, costs, matrix, senses, rhs = random_program(random)
    program = sense, costs, np.vstack([matrix, 1 + 0 * costs]), [*senses, "<="], np.append(rhs, 9)
    (scaled, money), (status, value) = rescaled(random, program), by_highs(*program, whole=True)
    search = ptc.branch_and_price(Whole(*scaled), None)
    assert search.status == status
    assert value is None or search.objective / money == pytest.approx(value, abs=1e-6)

    run = ptc.ColumnGeneration(Whole(*scaled))
    run.run()
    chosen = ptc.integer_phase(run)
    counts = np.zeros(len(costs))
    for column, count in chosen.quantities:
        counts[column.data] = count
    if chosen.status in ("optimal", "feasible"):
        over, kinds = matrix @ counts - rhs, np.array(senses)
        assert np.all(over[kinds != ">="] <= 0) and np.all(over[kinds != "<="] >= 0)
        assert chosen.status == "feasible" or costs @ counts == pytest.approx(value)


def assignment_by_highs(profit, weight, capacity, sense):
    agents, jobs = profit.shape
    once = LinearConstraint(np.tile(np.eye(jobs), agents), 1, 1)
    loads = LinearConstraint(np.repeat(np.eye(agents), jobs, 1) * weight.ravel(), 0, capacity)
    sign = -1 if sense == "max" else 1
    answer = milp(
        sign * profit.ravel(),
        constraints=[once, loads],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return ("infeasible", None) if answer.status == 2 else ("optimal", sign * answer.fun)


@given(SEEDS, st.sampled_from(["max", "min"]), st.sampled_from([0, 1e9]))
def test_assignments_agree_with_highs_in_any_units(seed, sense, constant):
    random = np.random.default_rng(seed)
    profit, weight = random.integers(1, 30, (3, 8)), random.integers(5, 20, (3, 8))
    capacity = np.maximum(20, weight.sum(axis=1) * random.uniform(0.2, 0.4)).round()
    status, value = assignment_by_highs(profit, weight, capacity, sense)
    by_agent, money = powers(random, 3), 1 if constant else powers(random)
    weights = weight * by_agent[:, np.newaxis]
    model = ptc.Assignment(profit * money + constant, weights, capacity * by_agent, sense)
    for answer in (ptc.branch_and_price(model, None), classics.solve_compact(model)):
        assert answer.status == status
        assert value is None or (answer.objective - 8 * constant) / money == pytest.approx(value)


@pytest.mark.parametrize("seed", range(8))
def test_tight_assignments_end_with_a_proof(seed):
    sizes = [59, 57, 69, 63, 56, 62, 59, 55, 69, 55, 63, 65, 58, 57, 66, 62, 67, 57]
    capacity = np.array([720, 378])
    if seed:
        sizes = np.random.default_rng(seed).integers(55, 70, 18)
        capacity = np.array([720, sizes.sum() - 721 + seed % 2])
    given = np.ones((2, 18)), np.array([sizes, sizes]), capacity, "min"
    assert ptc.branch_and_price(ptc.Assignment(*given)).status == assignment_by_highs(*given)[0]


@pytest.mark.parametrize(
    ("program", "status"),
    [
        (("max", [1], [[1]], [">="], [1]), "unbounded"),
        (("max", [1, 1], [[2, -2]], ["="], [1]), "infeasible or unbounded"),
    ],
)
def test_an_unbounded_search_is_a_status(program, status):
    search = ptc.branch_and_price(Whole(*program))
    assert (search.status, search.bound, search.done) == (status, np.inf, True)
    assert ptc.integer_phase(search.nodes[0].run).status == status


@pytest.mark.parametrize("unit", [1e-8, 1 / 12, 1 / 3, 1e10])
def test_cutting_in_any_unit(unit):
    model = ptc.CuttingStock(np.array([43.125, 48.875, 44.5]) * unit, [1, 1, 3], 96 * unit)
    for answer in (ptc.branch_and_price(model), classics.solve_compact(model)):
        assert (answer.objective, answer.status) == (3, "optimal")


def test_an_oversold_row_is_repaired_and_not_dropped():
    columns = [ptc.Column.of(5, [1, 1]), ptc.Column.of(2, [1, 0])]
    rows = [ptc.Row("a", "<=", 10**8), ptc.Row("b", ">=", 40)]
    assert repaired(rows, columns, [40, 10**8 - 38], 1) == [40, 10**8 - 40]
    assert repaired(rows, columns, [39, 5], 1) == [40, 5]


def random_market(random, logit):
    consumption = np.vstack([random.integers(0, 2, (2, 6)), np.ones(6, int)])
    rates = random.uniform(0.05, 0.3, 3)
    if logit:
        weights = random.integers(0, 9, (3, 6))
        demand = choice.Logit(
            rates, weights, random.uniform(1, 9, 3) * 10.0 ** random.integers(-5, 6)
        )
    else:
        lists = [random.permutation(6)[:4].tolist() for _ in rates]
        demand = choice.PreferenceLists(rates, lists, random.uniform(0.3, 1, (3, 4)), 6)
    everything = consumption @ demand.sales(np.ones(6, bool)) * 100
    capacity = everything * random.uniform(0.3, 1.1, 3)
    return choice.Market(capacity, random.integers(50, 900, 6), consumption, demand, 100)


def cdlp_by_highs(market):
    sales = market.demand.sales(np.array(list(itertools.product([False, True], repeat=6))))
    size = sales.max()
    uses = np.vstack([market.consumption @ sales.T / size, np.ones(len(sales))])
    limits = [*market.capacity / size, market.horizon]
    return -linprog(-sales @ market.fares / size, uses, limits).fun * size


@given(SEEDS, st.booleans(), st.sampled_from(["hybrid", "enumeration", "mip"]))
def test_the_choice_lp_agrees_with_highs_in_any_units(seed, logit, pricing):
    random = np.random.default_rng(seed)
    market = random_market(random, logit)
    money, seats, periods = powers(random, 3)
    scaled = market.scaled(capacity=seats, horizon=periods, demand=seats / periods)
    scaled.fares = market.fares * money
    plan = choice.solve(scaled, pricing)
    assert plan.status == "optimal"
    assert plan.revenue / (money * seats) == pytest.approx(cdlp_by_highs(market), rel=1e-7)
    assert plan.offers["revenue"].sum() == pytest.approx(plan.revenue, rel=1e-6, abs=0)


def test_a_long_horizon_of_rare_customers():
    market = choice.load("mnl_parallel_flights").scaled(horizon=1e5, demand=1e-5)
    plan = choice.solve(market)
    assert (plan.status, plan.revenue) == ("optimal", pytest.approx(79_155.65, abs=0.01))


@pytest.mark.parametrize("pricing", ["hybrid", "mip"])
@pytest.mark.parametrize("seed", [1, 64, 109, 199, 208])
def test_customers_who_almost_surely_buy_agree_with_exact_arithmetic(seed, pricing):
    random = np.random.default_rng(seed)
    market = random_market(random, logit=True)
    weights = market.demand.weights * 10.0 ** random.integers(-4, 5, (3, 6))
    market.demand = choice.Logit(market.demand.rates, weights, 10.0 ** random.integers(-7, 4, 3))
    sales = market.demand.sales(np.array(list(itertools.product([False, True], repeat=6))))
    uses = np.vstack([market.consumption @ sales.T, np.ones(len(sales))])
    limits = [*market.capacity, market.horizon]
    _, value = solve_exactly("max", sales @ market.fares, uses, ["<="] * 4, limits)
    plan = choice.solve(market, pricing)
    assert (plan.status, plan.revenue) == ("optimal", pytest.approx(value))


def test_billions_of_pieces_beside_a_few_are_all_cut():
    demands = [3_000_000_007, 5, 700_000_003, 20_001]
    search = ptc.branch_and_price(ptc.CuttingStock([17, 40, 29, 53], demands, 100), 1)
    cut = search.solution.explode("pattern").groupby("pattern")["rolls"].sum()
    assert cut[[17, 40, 29, 53]].tolist() == demands
    assert search.bound <= search.objective
