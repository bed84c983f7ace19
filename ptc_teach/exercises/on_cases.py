"""The checkers of chapters 24 to 27."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from ptc_teach import broadcast, hotel
from ptc_teach.colgen import ColumnGeneration
from ptc_teach.exercises.checking import Wrong, as_list, as_numbers, exercise, number
from ptc_teach.hotel.problem import Problem, Terms


@exercise("24.1")
def one_price_for_two_nights(answer: Any) -> None:
    market = hotel.load("two-nights")
    first = replace(market.first, prices=np.array([[[100.0, 50]]]))
    market = replace(market, capacity=np.array([25.0, 100]), first=first)
    price = float(as_numbers(answer, ()))
    earned = hotel.evaluate(market, [[price]], tolerance=0).revenue
    if earned < hotel.solve(market).revenue - 1e-6:
        raise Wrong(f"That earns {earned:,.0f}. Between two ties, a higher price loses no guest.")


def _good_prices(answer: Any, share: float, ties: str, hint: str) -> None:
    market = hotel.load("seaside").first_stage()
    prices = as_numbers(answer, (2, 2))
    if (np.diff(prices) < 0).any():
        raise Wrong("A higher quality must not cost less.")
    earned = hotel.evaluate(market, prices, ties=ties, tolerance=1e-6).revenue
    reached = earned / hotel.solve(market).revenue
    if reached < share:
        raise Wrong(f"These prices earn {reached:.1%} of the optimum. {hint}")


@exercise("24.2")
def near_the_optimum(answer: Any) -> None:
    _good_prices(
        answer, 0.9, "optimistic", "Move one price to the top of a tooth, and then the next."
    )


@exercise("24.3")
def safe_from_ties(answer: Any) -> None:
    hint = (
        "Guests on a tie between two of your own rooms now take the cheaper. Cut the "
        "dearer by more."
    )
    _good_prices(answer, 0.995, "pessimistic", hint)


@exercise("25.1")
def the_link(answer: Any) -> None:
    problem = Problem(hotel.load("seaside"), Terms(5, delta=0.2))
    highest = problem.project(np.array([1000.0, 80])[:, np.newaxis, np.newaxis])[0, 0, 0]
    slips = {"The 20 % is a share of the price in stage 1.": 80 * 1.2}
    number(answer, highest, "Solve the link's lower side for the price in stage 1.", slips)


@exercise("25.2")
def room_enough(answer: Any) -> None:
    market = hotel.load("seaside")
    free = hotel.solve(market, method="sos1").revenue

    def is_enough(delta: float) -> bool:
        return hotel.solve(market, delta=delta, method="sos1").revenue >= 0.95 * free

    least = next(filter(is_enough, (0, 10, 20, 40, 80)))
    number(answer, least, "Find the least delta at which the sentence says 95 % or more.")


@exercise("25.3")
def a_perfect_forecast(answer: Any) -> None:
    worth = hotel.scenario_value(hotel.load("seaside"), 5, delta=0.1).set_index("measure")["value"]
    slips = {"That is the VSS.": worth["VSS"]}
    number(answer, worth["EVPI"], "Use model 5, and give delta as a share.", slips, 1)


@exercise("26.1")
def a_violated_cover(answer: Any) -> None:
    seconds = np.array([45, 40, 30, 20])
    point = np.array([0.8, 0.6, 0.4, 0.4])
    chosen = np.isin([1, 2, 3, 4], as_list(answer, [1, 2, 3, 4], "spots"))
    if seconds @ chosen <= 80:
        raise Wrong(f"Those last {seconds @ chosen} s and fit together, so they are no cover.")
    if point @ chosen <= chosen.sum() - 1 + 1e-9:
        raise Wrong("That is a cover, but the point keeps its cut. Try fewer spots.")


@exercise("26.2")
def the_lifted_cut(answer: Any) -> None:
    cuts = broadcast.lifted_cover([20, 20, 20, 45, 30], 50, [1, 1, 0.5, 0, 0])
    slips = {"That is the cover before lifting.": cuts[0].coefficients}
    number(answer, cuts[-1].coefficients, "Move the slider to the last step.", slips)


@exercise("26.3")
def a_promised_order(answer: Any) -> None:
    book = broadcast.load("toy")
    findings = broadcast.audit(book, answer)
    if findings:
        raise Wrong(findings[0])
    placed = dict.fromkeys(map(list(book.spots).index, answer["spot"]), 0)
    if not set(book.spots_of[4]) <= set(placed):
        raise Wrong("The schedule keeps the rules, but it does not air order 5.")
    bonus = sum(book.revenue)  # so large that the best schedule airs the order
    best = broadcast.solve(replace(book, revenue=[*book.revenue[:4], book.revenue[4] + bonus]))
    if book.earned(placed) < best.revenue - bonus:
        raise Wrong(f"That earns {book.earned(placed):,.0f}, and more is possible.")


@exercise("27.1")
def an_orders_bid_price(answer: Any) -> None:
    book = broadcast.load("toy")
    prices = [9, 5, 7]
    spots = book.spots_of[1]
    seconds = [book.seconds[spot] for spot in spots]
    cheapest = [min(prices[allowed] for allowed in book.allowed[spot]) for spot in spots]
    slips = {
        "The duals are prices for a second.": sum(cheapest),
        "One of the spots may not be in the cheapest break.": min(prices) * sum(seconds),
    }
    hint = "Put each spot into its cheapest allowed break."
    number(answer, np.dot(seconds, cheapest), hint, slips)


@exercise("27.2")
def the_first_revenue(answer: Any) -> None:
    run = ColumnGeneration(broadcast.ByBreak(broadcast.load("toy")))
    first = next(step.number for step in run if step.objective > 2000)
    number(answer, first, "Switch to By break, and step until the master passes 2,000.")


@exercise("27.3")
def the_patterns_of_a_break(answer: Any) -> None:
    book = broadcast.load("toy")
    spots = [spot for spot, allowed in enumerate(book.allowed) if 1 in allowed]
    every = []
    for size in range(1, len(spots) + 1):
        every += [dict.fromkeys(chosen, 1) for chosen in itertools.combinations(spots, size)]
    truth = sum(not book.objection(placed) for placed in every)
    short_enough = sum(book.load(placed)[1] <= book.longest[1] for placed in every)
    slips = {"Did you count the empty set, or one with a conflict?": short_enough}
    number(answer, truth, "Count the sets of its allowed spots that fit into its seconds.", slips)
