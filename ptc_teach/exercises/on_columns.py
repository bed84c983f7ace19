"""The checkers of chapters 10 to 14."""

import itertools
from typing import Any

import numpy as np

from ptc_teach.classics import Assignment, CrewPairing, CuttingStock, solve_compact
from ptc_teach.colgen import BranchAndPrice, Column, ColumnGeneration, check_formulation
from ptc_teach.common.errors import whole
from ptc_teach.exercises.checking import (
    Wrong,
    as_list,
    as_numbers,
    best_column,
    best_of,
    called,
    exercise,
    function,
    lp_value,
    number,
)


def _mill() -> CuttingStock:
    return CuttingStock([13, 30, 37, 44], [180, 350, 540, 110], roll=100)


@exercise("10.1")
def the_best_pattern(answer: Any) -> None:
    model = _mill()
    counts = [whole("A count", n, 0) for n in as_numbers(answer, (4,)).tolist()]
    chosen = model.pattern(dict(enumerate(counts)))
    model.check(chosen)
    every = []
    for pieces in itertools.product(range(8), repeat=4):
        if np.dot(pieces, model.widths) <= model.roll:
            every.append(model.pattern(dict(enumerate(pieces))))
    best_column(model, chosen, every, np.array([0.15, 0.3, 0.4, 0.5]))


@exercise("10.2")
def the_first_bound(answer: Any) -> None:
    first = ColumnGeneration(_mill()).step()
    slips = {"That is the master's value, which is an upper bound here.": first.objective}
    number(answer, first.bound, "Read the bound at step 1, once pricing has answered.", slips, 0.1)


@exercise("10.3")
def farleys_bound(answer: Any) -> None:
    slips = {
        "Check the sign: the reduced cost is 1 less the pattern's worth.": lambda z, r: z / (1 + r),
        "That counts the best pattern once, but many rolls may use it.": lambda z, r: z + r,
    }
    cases = [(450, -0.25), (100, -0.6), (12, 0.0)]
    function(
        answer,
        cases,
        lambda z, r: z / (1 - r),
        "Scale the duals until no pattern is worth over 1.",
        slips,
    )


@exercise("11.1")
def a_pairing(answer: Any) -> None:
    crew = CrewPairing()
    flown = [k for k, flight in enumerate(crew.flights) if flight.name in ("F1", "F4")]
    cost = crew.pairing(flown).cost
    slips = {
        "You have left out the fixed cost.": cost - crew.fixed_cost - 550,
        "You have left out a dual: it covers two flights.": cost - 300,
        "The duty includes the wait between the flights.": crew.fixed_cost + 140 - 550,
    }
    number(answer, cost - 550, "Take its cost, less the duals of its flights.", slips)


@exercise("11.2")
def when_the_master_is_feasible(answer: Any) -> None:
    first = next(step.number for step in ColumnGeneration(CrewPairing()) if not step.artificial)
    slips = {"At that step, artificial columns still cover something.": first - 1}
    number(answer, first, "Read the sentence at the top after each step.", slips)


@exercise("11.3")
def a_tighter_bound(answer: Any) -> None:
    model = Assignment([[9, 7, 5, 4], [4, 5, 6, 3]], [[5, 4, 4, 3], [4, 4, 5, 3]], [8, 8])
    compact = solve_compact(model, relaxed=True).objective
    master = ColumnGeneration(model).run().objective
    slips = {"That is one of the two bounds. Give their difference.": master}
    number(
        answer,
        compact - master,
        "Solve the compact model with relaxed=True, and the master to its end.",
        slips,
    )


@exercise("12.1")
def smoothed_duals(answer: Any) -> None:
    centre = np.array([0.2, 0.5])
    duals = np.array([0.6, 0.1])
    slips = {"Alpha is the weight of the centre.": 0.25 * centre + 0.75 * duals}
    number(answer, 0.75 * centre + 0.25 * duals, "Blend the two, row by row.", slips)


def _order_book() -> CuttingStock:
    random = np.random.default_rng(1)
    widths = np.sort(random.choice(np.arange(20, 100), 60, replace=False))
    return CuttingStock(widths, random.integers(1, 4, 60), roll=150, patterns_per_step=1)


@exercise("12.2")
def the_tail(answer: Any) -> None:
    steps = list(ColumnGeneration(_order_book()))
    first = next(step.number for step in steps if step.objective < 1.01 * steps[-1].objective)
    slips = {"That is the last step. The master is within 1 % much sooner.": len(steps)}
    number(
        answer,
        first,
        "Note the final value, add 1 %, and go back with the slider.",
        slips,
        within=2,
    )


@exercise("12.3")
def the_best_weight(answer: Any) -> None:
    runs = {alpha: ColumnGeneration(_order_book(), smoothing=alpha) for alpha in (0, 0.3, 0.6, 0.9)}
    scores = {alpha: -run.run().number for alpha, run in runs.items()}
    best_of(answer, scores, "Another weight needs fewer rounds.")


@exercise("13.1")
def where_to_branch(answer: Any) -> None:
    shares = np.zeros((3, 4))
    for agent, jobs in [(1, [1, 2]), (1, [2, 3]), (2, [3]), (2, [1])]:
        shares[agent, jobs] += 0.5
    agent, job = as_numbers(answer, (2,)).tolist()
    as_list([agent], [1, 2], "agents")
    as_list([job], [1, 2, 3], "jobs")
    share = shares[int(agent), int(job)]
    if share % 1 == 0:
        raise Wrong(f"That share adds up to {share:g}, so one child would keep the same solution.")


@exercise("13.2")
def the_first_whole_solution(answer: Any) -> None:
    random = np.random.default_rng(1)
    weight = random.integers(5, 26, (4, 14))
    model = Assignment(random.integers(15, 26, (4, 14)), weight, weight.sum(axis=1) // 5)
    first = next(node.number for node in BranchAndPrice(model, diving=False) if node.found_by)
    number(answer, first, "Step until the sentence at the top first names a whole solution.")


@exercise("13.3")
def inheriting(answer: Any) -> None:
    """The chosen agent's load without the job may stay or go: the job's row rules it out."""
    for agent, jobs, keeps in [(0, {2, 5}, True), (1, {2, 5}, False), (1, {2, 3}, True)]:
        if bool(called(answer, agent, jobs, 0, 5)) != keeps:
            whose = "another agent's" if agent else "the chosen agent's"
            having = "with" if 5 in jobs else "without"
            raise Wrong(f"Think again about {whose} load {having} the job.")


@exercise("14.1")
def the_heaviest_set(answer: Any) -> None:
    duals = [0.5, 0.4, 0.3, 0.6, 0.5]
    chosen = set(as_list(answer, range(5), "vertices"))
    for vertex in chosen:
        neighbour = (vertex + 1) % 5
        if neighbour in chosen:
            raise Wrong(f"That is no valid column: {vertex} and {neighbour} are neighbours.")
    heaviest = max(duals[vertex] + duals[(vertex + 2) % 5] for vertex in range(5))
    if sum(duals[vertex] for vertex in chosen) < heaviest - 1e-9:
        raise Wrong("That set is independent, but another is heavier.")


def _fractional_colours(size: int, edges: list[tuple[int, int]]) -> float:
    """By the dual: the heaviest weights that give no independent set more than 1."""
    independent = []
    for count in range(1, size):
        for subset in itertools.combinations(range(size), count):
            if not any(a in subset and b in subset for a, b in edges):
                independent.append(subset)
    weights = [Column.of(1, [vertex in own for own in independent]) for vertex in range(size)]
    return lp_value([1] * len(independent), weights)


@exercise("14.2")
def the_sum_of_the_duals(answer: Any) -> None:
    edges = []
    for k in range(5):  # the Petersen graph: a ring, a star, and spokes between them
        edges += [(k, (k + 1) % 5), (k + 5, (k + 2) % 5 + 5), (k, k + 5)]
    total = _fractional_colours(10, edges)
    slips = {"That is one vertex's dual. Add up all ten.": total / 10}
    number(answer, total, "Run to the end, and point at each dual's bar.", slips, 0.02)


@exercise("14.3")
def a_tournament(answer: Any) -> None:
    findings = check_formulation(answer)
    if findings:
        raise Wrong(findings[0])
    games = list(itertools.combinations(range(5), 2))
    run = ColumnGeneration(answer)
    if len(run.rows) != len(games):
        raise Wrong(f"Your master has {len(run.rows)} rows. What must be covered?")
    clashes = [
        (a, b)
        for a, b in itertools.combinations(range(len(games)), 2)
        if set(games[a]) & set(games[b])
    ]
    hint = (
        "The model is sound, but its columns are not the possible rounds: nobody plays "
        "twice in one."
    )
    number(run.run(10).objective, _fractional_colours(len(games), clashes), hint)
