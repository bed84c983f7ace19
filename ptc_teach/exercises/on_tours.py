"""The checkers of chapters 0 to 4."""

import itertools
import math
from collections import Counter
from typing import Any

import numpy as np

from ptc_teach.colgen import Column, ColumnGeneration, what_if
from ptc_teach.common.arrays import Floats
from ptc_teach.exercises.checking import (
    Wrong,
    as_list,
    best_column,
    called,
    exercise,
    function,
    lp_value,
    number,
    optimal_duals,
)
from ptc_teach.tours import (
    BMP,
    IMP,
    Instance,
    load,
    solve,
)

TRIPS = [Column.of(40, [1, 2]), Column.of(50, [2, 1])]


@exercise("0.1")
def a_new_trip(answer: Any) -> None:
    duals = np.linalg.solve([[1, 2], [2, 1]], [40, 50])
    slips = {
        f"You have left out the dual of the {row}.": 35 - duals.sum() + dual
        for row, dual in zip(("guides", "coaches"), duals, strict=True)
    }
    number(
        answer,
        35 - duals.sum(),
        "Take what the trip earns, less what its resources are worth.",
        slips,
    )


@exercise("0.2")
def enough_guides(answer: Any) -> None:
    values = [lp_value([guides, 16], TRIPS) for guides in range(50)]
    first = int(np.argmax(np.diff(values) < 1e-9))
    number(answer, first, "Look for the point from which the curve on the right is flat.")


@exercise("0.3")
def duals_from_a_solver(answer: Any) -> None:
    optimal_duals(answer, [32, 16], TRIPS)


@exercise("1.1")
def culture_trails(answer: Any) -> None:
    truth = load("lakeland").package_counts()["Culture trail"]
    slips = {"The order of the two museums does not matter.": 2 * truth}
    number(answer, truth, "Multiply, over the types, the ways to choose that type's events.", slips)


def lakeland_with(capacity: float) -> Instance:
    events = load("lakeland").events
    events.loc[events["event"] == "Grand Hotel", "capacity"] = capacity
    return load("lakeland").replace(events=events)


@exercise("1.2")
def more_beds(answer: Any) -> None:
    revenues = {beds: solve(lakeland_with(beds)).revenue for beds in range(40, 85, 5)}
    first = min(beds for beds, revenue in revenues.items() if revenue == max(revenues.values()))
    number(answer, first, "Find the least capacity that already gives the highest revenue.")


@exercise("1.3")
def the_oacv(answer: Any) -> None:
    def oacv(events: Any) -> Any:
        places = np.floor(events[["capacity", "demand"]].min(axis=1))
        return events["value"] @ places

    def valued(column: str) -> Any:
        return lambda events: events["value"] @ events[column]

    slips = {
        "An event gets no more visitors than its demand.": valued("capacity"),
        "An event gets no more visitors than its capacity.": valued("demand"),
    }
    cases = [(load(name).events,) for name in ("lakeland", "25t3")]
    function(answer, cases, oacv, "Add up each event's value times its places.", slips)


def best_weekend(answer: Any, duals: Floats, budget: float = math.inf) -> None:
    model = IMP(load("tiny"))
    events = load("tiny").events
    chosen = model.column("weekend", as_list(answer, events["event"], "events"))
    if chosen.cost > budget:
        raise Wrong(f"That weekend costs {chosen.cost:g}, which is over the budget.")
    kinds = events.groupby("type")["event"].agg(list)
    every = (model.column("weekend", names) for names in itertools.product(*kinds))
    best_column(model, chosen, [column for column in every if column.cost <= budget], duals)


@exercise("2.1")
def the_best_weekend(answer: Any) -> None:
    best_weekend(answer, np.array([10.0, 0, 45, 0, 30, 0]))


@exercise("2.2")
def when_the_gap_is_small(answer: Any) -> None:
    steps = list(ColumnGeneration(IMP(load("tiny"))))
    first = next(step.number for step in steps if step.gap < 0.1)
    number(answer, first, "The gap is the bound less the master's value, over the bound.")


@exercise("2.3")
def a_pricing_function(answer: Any) -> None:
    events = load("tiny").events
    for duals in np.random.default_rng(1).integers(0, 60, (12, len(events))).astype(float):
        best_weekend(called(answer, events.assign(dual=duals)), duals)


@exercise("3.1")
def wrapping(answer: Any) -> None:
    if not isinstance(answer, list | tuple) or len(answer) != 5:
        raise Wrong("Give a list with a pair of castles for each of the five tourists.")
    pairs = []
    for pair in answer:
        castles = list(pair) if isinstance(pair, str) else pair  # "AB" will do
        pairs.append(as_list(castles, "ABC", "castles"))
    if any(len(pair) != 2 or pair[0] == pair[1] for pair in pairs):
        raise Wrong("Each tourist visits two different castles.")
    visits = Counter(itertools.chain(*pairs))
    for castle, wanted in zip("ABC", (4, 3, 3), strict=True):
        if visits[castle] != wanted:
            raise Wrong(
                f"Castle {castle} gets {visits[castle]} visits, and the bunch has {wanted}."
            )


@exercise("3.2")
def the_first_bunches(answer: Any) -> None:
    steps = list(ColumnGeneration(BMP(load("50t6"))))
    first = next(step for step in steps if step.objective > 0)
    slips = {"That is the bound. Read the master's value.": first.bound}
    number(
        answer,
        first.objective,
        "Read the first value above 0 in the sentence at the top.",
        slips,
        1,
    )


@exercise("3.3")
def rounding_down(answer: Any) -> None:
    for formulation in (BMP, IMP):
        step = ColumnGeneration(formulation(load("25t6"))).run()
        quantities = step.values + 1e-9
        costs = [column.cost for column in step.columns]
        to_the_nearest = np.round(quantities) @ costs
        slips = {"Rounding to the nearest can oversell an event. Round down.": to_the_nearest}
        hint = "Add up each column's cost times its quantity, rounded down."
        number(called(answer, step), np.floor(quantities) @ costs, hint, slips, within=1)


@exercise("4.1")
def duals_that_are_not_unique(answer: Any) -> None:
    optimal_duals(answer, [4, 4], [Column.of(80, [1, 1]), Column.of(50, [0, 1])])


@exercise("4.2")
def a_larger_opera(answer: Any) -> None:
    outcome = what_if(ColumnGeneration(IMP(load("tiny"))), "Opera", places=12)
    slips = {"That is what the dual predicts. What really happens?": outcome.predicted}
    number(answer, outcome.actual, "Give the change in the revenue after solving again.", slips)


@exercise("4.3")
def a_reduced_cost(answer: Any) -> None:
    def reduced_cost(column: Column, duals: Any) -> float | None:
        return column.priced(duals).reduced_cost

    def with_each_dual_once(column: Column, duals: Any) -> Any:
        return column.cost - sum(duals[row] for row, _ in column.entries)

    steps = list(ColumnGeneration(BMP(load("tiny"))))[1:4]
    cases = [(column, step.dual_values) for step in steps for column in step.candidates]
    slips = {"A row that is used several times pays its dual as often.": with_each_dual_once}
    hint = "Take the cost, less each entry times its row's dual."
    function(answer, cases, reduced_cost, hint, slips)
