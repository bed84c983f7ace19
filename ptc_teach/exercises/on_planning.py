"""The checkers of chapters 5 to 9."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.colgen import Column, ColumnGeneration
from ptc_teach.exercises.checking import (
    Wrong,
    best_of,
    called,
    exercise,
    lp_value,
    number,
)
from ptc_teach.exercises.on_tours import best_weekend, lakeland_with
from ptc_teach.tours import (
    IMP,
    Instance,
    generate,
    load,
    scenario_value,
    solve,
    thesis,
    with_scenarios,
)


@exercise("5.1")
def coaches(answer: Any) -> None:
    region = load("lakeland")
    beds = region.available[region.events["type"] == "hotel"]
    slips = {"A group stays together, so round each hotel down by itself.": beds.sum() // 25 * 25}
    number(
        answer,
        (beds // 25).sum() * 25,
        "A hotel's places are the lesser of its capacity and its demand.",
        slips,
    )


@exercise("5.2")
def the_first_tourist_lost(answer: Any) -> None:
    region = load("lakeland")
    tourists = {cost: solve(region, inconvenience_cost=cost).tourists for cost in range(0, 250, 50)}
    first = min(cost for cost, count in tourists.items() if count < tourists[0])
    number(answer, first, "Keep the group size at 1, and watch the number of tourists.")


@exercise("5.3")
def pricing_on_a_budget(answer: Any) -> None:
    events = load("tiny").events
    for duals in np.random.default_rng(2).integers(0, 30, (8, len(events))).astype(float):
        for budget in (90, 110, 125):
            best_weekend(called(answer, events.assign(dual=duals), budget), duals, budget)


@exercise("6.1")
def a_package_in_a_tier(answer: Any) -> None:
    chances = np.array([0.3, 0.4, 0.3])
    duals = np.array([20, 50, 30])
    earned = 200 * chances[1:].sum()
    paid = duals[1:].sum()
    one_dual_short = earned - duals[1]
    slips = {
        "The tier also sells when demand is high.": 200 * chances[1] - paid,
        "You have left out a dual: it takes its places when demand is high, too.": one_dual_short,
        "It takes no place when demand is low.": earned - duals.sum(),
    }
    number(answer, earned - paid, "Weigh the price by the chance that the tier sells.", slips)


def _worth(region: Instance) -> "pd.Series[float]":
    return scenario_value(region).set_index("measure")["value"]


@exercise("6.2")
def the_largest_vss(answer: Any) -> None:
    scores = {}
    for spread in (0, 0.2, 0.4, 0.6, 0.8):
        region = with_scenarios(load("lakeland"), (0.3, 0.4, 0.3), (1 - spread, 1, 1 + spread))
        scores[spread] = _worth(region)["VSS"]
    best_of(answer, scores, "Planning in tiers adds more at another spread.")


@exercise("6.3")
def a_gloomy_forecast(answer: Any) -> None:
    worth = _worth(with_scenarios(load("lakeland"), (0.6, 0.3, 0.1), (0.5, 1, 1.5)))
    slips = {
        "That is the EVPI.": worth["EVPI"],
        "EV is only a promise. Compare with EEV.": worth["RP"] - worth["EV"],
    }
    number(
        answer, worth["VSS"], "Check the order of the probabilities: low, medium, high.", slips, 1
    )


@exercise("7.1")
def whose_fault(answer: Any) -> None:
    relaxed = 1000
    best = 900
    found = 850
    slips = {
        "That is the plan's share.": (best - found) / (relaxed - found),
        "Divide by the gap, not by the bound.": 1 - best / relaxed,
    }
    number(
        answer, (relaxed - best) / (relaxed - found), "Give a share between 0 and 1.", slips, 0.01
    )


@exercise("7.2")
def the_best_new_recipe(answer: Any) -> None:
    revenues = pd.Series(
        {count: solve(thesis.with_patterns(count)).revenue for count in range(3, 10)}
    )
    best_of(
        answer, revenues.diff().dropna().to_dict(), "Another recipe adds more to the one before it."
    )


@exercise("7.3")
def other_draws(answer: Any) -> None:
    regions = [generate(50, 6, seed=seed) for seed in range(1, 11)]
    shares = [solve(region).revenue / region.oacv for region in regions]
    slips = {"That is the mean. Give the range.": np.mean(shares)}
    number(
        answer,
        np.ptp(shares),
        "Give the largest share less the smallest, as a number below 1.",
        slips,
        0.002,
    )


def _visits(places: list[int], singles: int, doubles: int) -> float:
    """The most visits that these events can take: a flow, by LP."""
    events = len(places)
    # The rows: each event's places, each package's visits, and at most one visit by each tourist.
    limits = [*places, singles, 2 * doubles, *[singles] * events, *[doubles] * events]
    arcs = []
    for event, package in itertools.product(range(events), range(2)):
        package_row = events + package
        arc_row = events + 2 + package * events + event
        arcs.append(Column.of(1, {event: 1, package_row: 1, arc_row: 1}))
    return lp_value(limits, arcs)


@exercise("8.1")
def a_rank(answer: Any) -> None:
    slips = {
        "Nobody visits a castle twice, so the larger one cannot fill up.": 10 + 2 * 90,
        "The tourists do not want so many visits.": 80 + 120,
    }
    number(
        answer,
        _visits([80, 120], 10, 90),
        "Work out the formula for k = 0, 1 and 2, and take the least.",
        slips,
    )


@exercise("8.2")
def the_third_castle(answer: Any) -> None:
    def needs_the_third(doubles: int) -> bool:
        return _visits([80, 120, 70], 0, doubles) > _visits([80, 120], 0, doubles) + 1e-6

    first = next(filter(needs_the_third, range(40, 160, 10)))
    number(answer, first, "Leave the first slider at 0, and watch for the third bar.")


@exercise("8.3")
def never_there_to_be_won(answer: Any) -> None:
    relaxed = ColumnGeneration(IMP(load("25t6"))).run().objective
    best = solve(load("25t6"), group_size=50).revenue
    slips = {"That is the optimum itself. Subtract it from the relaxation's value.": best}
    number(
        answer,
        relaxed - best,
        "Compare the relaxation with the exact method, not with a heuristic.",
        slips,
        1,
    )


@exercise("9.1")
def beds_that_nobody_wants(answer: Any) -> None:
    event = load("lakeland").events.set_index("event").loc["Vineyard Lodge"].to_dict()
    capacity = event["capacity"]
    demand = event["demand"]
    slips = {"Its demand limits it, too.": 20}
    number(
        answer,
        min(capacity + 20, demand) - min(capacity, demand),
        "Work out its places before and after.",
        slips,
    )


@exercise("9.2")
def an_edited_template(answer: Any) -> None:
    unedited = solve(load("lakeland")).revenue
    edited = solve(lakeland_with(52)).revenue
    slips = {"That is the template as it came. Did you save your change?": unedited}
    number(answer, edited, "Change only the Grand Hotel's capacity.", slips)


@exercise("9.3")
def a_region_from_tables(answer: Any) -> None:
    if not isinstance(answer, Instance):
        raise Wrong("Give the region itself, from ptc.Instance.")
    events = {
        "event": list("abcd"),
        "type": list("wwwl"),
        "value": [8, 12, 15, 25],
        "capacity": [30, 20, 10, 25],
    }
    truth = Instance(pd.DataFrame(events), pd.DataFrame({"package": ["day"], "w": [2], "l": [1]}))
    given_events = sorted(zip(answer.values, answer.available, strict=True))
    true_events = sorted(zip(truth.values, truth.available, strict=True))
    if given_events != true_events:
        raise Wrong("The events' values or capacities are not those of the question.")
    if solve(answer).revenue != solve(truth).revenue:
        raise Wrong("The events are right. Check how many of each type the package asks for.")
