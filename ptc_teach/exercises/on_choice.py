"""The checkers of chapters 21 to 23."""

import itertools
from typing import Any

import numpy as np

from ptc_teach import choice
from ptc_teach.choice.nesting import limits_of
from ptc_teach.exercises.checking import (
    Wrong,
    as_list,
    as_numbers,
    best_of,
    exercise,
    function,
    number,
)


@exercise("21.1")
def a_logit_share(answer: Any) -> None:
    segment = choice.Logit([1], [[9, 5]], [4])
    alone = segment.sales(np.array([False, True]))[1]
    beside_the_first = segment.sales(np.array([True, True]))[1]
    slips = {
        "A closed product's weight leaves the denominator.": beside_the_first,
        "She may also buy nothing.": 1,
    }
    number(answer, alone, "Divide its weight by all that she can still do.", slips)


@exercise("21.2")
def the_product_to_close(answer: Any) -> None:
    market = choice.load("mnl_three_city")
    everything = set(market.products)
    scores = {name: market.sales(everything - {name}) @ market.fares for name in market.products}
    best_of(answer, scores, "Closing another product, and only that one, earns more.")


@exercise("21.3")
def logit_sales(answer: Any) -> None:
    def sales(rate: float, weights: Any, outside: float, is_open: Any) -> Any:
        return choice.Logit([rate], [weights], [outside]).sales(is_open)

    def with_all_in_the_denominator(rate: float, weights: Any, outside: float, is_open: Any) -> Any:
        return sales(rate, weights, outside, np.ones_like(is_open)) * is_open

    slips = {
        "You have left out the arrival rate.": lambda _, *rest: sales(1, *rest),
        "Only the open products count in the denominator.": with_all_in_the_denominator,
    }
    weights = np.array([9.0, 5, 2])
    cases = [(0.3, weights, 4, np.array(flags)) for flags in ([True, False, True], [True] * 3)]
    function(
        answer,
        cases,
        sales,
        "A closed product sells nothing, and no purchase is always open.",
        slips,
    )


@exercise("22.1")
def the_best_offer(answer: Any) -> None:
    segment = choice.Logit([1], [[1, 2, 4]], [2])
    net = np.array([100.0, 60, 20])
    offer = np.isin([1, 2, 3], as_list(answer, [1, 2, 3], "products"))
    every = np.array(list(itertools.product([False, True], repeat=3)))
    value = segment.value(offer, net)
    if value < segment.value(every, net).max() - 1e-9:
        raise Wrong(
            f"That earns {value:.1f} a customer. A product helps only if its net fare "
            "is above that."
        )


@exercise("22.2")
def the_cost_of_bid_prices(answer: Any) -> None:
    market = choice.load("mnl_parallel_flights")
    slips = {"That is the value with any offer allowed.": choice.solve(market).revenue}
    number(answer, choice.solve(market, control="bid prices").revenue, "Run to the end.", slips, 1)


@exercise("22.3")
def prices_for_an_offer(answer: Any) -> None:
    market = choice.load("mnl_three_city")
    prices = as_numbers(answer, (3,))
    if prices.min() < 0:
        raise Wrong("Check the sign: a bid price is at least 0.")
    wanted = market.offer(["VC-MTL high", "VC-TO high", "VC-TO low", "TO-MTL high"])
    margins = market.net_fares(prices)
    for name, margin, is_open in zip(market.products, margins, wanted, strict=True):
        if (margin >= 0) != is_open:
            effect = "close" if is_open else "open"
            raise Wrong(f"These prices {effect} {name}. A tie opens a product.")


@exercise("23.1")
def merged_lists(answer: Any) -> None:
    merged = choice.aggregate([(0.2, [0]), (0.1, [0, 1]), (0.1, [0, 1, 2])], 3)
    slips = {"A transition counts only those who reached the rank before.": merged.reach[0]}
    number(answer, merged.transitions[0], "Of those who reach a rank, what share goes on?", slips)


@exercise("23.2")
def where_they_go(answer: Any) -> None:
    market = choice.load("opl_parallel_flights")
    closed = "morning low"
    change = market.sales(set(market.products) - {closed}) - market.sales(market.products)
    best_of(
        answer,
        change.to_dict(),
        "Another product gains more of them. Look for the longest orange bar.",
    )


@exercise("23.3")
def limits_from_allocations(answer: Any) -> None:
    def limits(allocations: Any) -> Any:
        return limits_of(np.array([allocations], float), np.array([sum(allocations)]))[0]

    slips = {"A class may use the seats of the classes below it, not of those above.": np.cumsum}
    function(
        answer,
        [([5, 10, 6],), ([3, 0, 4, 9],)],
        limits,
        "The highest class may sell every seat.",
        slips,
    )
