"""The checkers of chapters 15 to 20."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from ptc_teach import revenue, tours
from ptc_teach.exercises.checking import (
    Wrong,
    as_list,
    best_of,
    called,
    exercise,
    function,
    number,
)


@exercise("15.1")
def littlewood(answer: Any) -> None:
    (level,) = revenue.protection_levels([200, 50], [30, 0], [10, 0], "littlewood")
    other_tail = 30 + 10 * ndtri(0.25)
    slips = {"That is the other tail: a much dearer fare protects more than its mean.": other_tail}
    number(answer, level, "Find the level that demand passes with the chance 50/200.", slips, 0.35)


@exercise("15.2")
def seats_for_the_low_fare(answer: Any) -> None:
    means = np.array([20, 40, 60])
    levels = revenue.protection_levels([500, 300, 100], means, 0.5 * means, "optimal")
    slips = {"Those seats are protected. How many are left for the low fare?": levels[1]}
    number(answer, revenue.booking_limits(130, levels)[2], "Check all four sliders.", slips, 0.6)


@exercise("15.3")
def the_recursion(answer: Any) -> None:
    def best(fares: Any, chances: Any, periods: int, seats: int) -> float:
        return revenue.dynamic_program(fares, [chances] * periods, seats).revenue

    def unlimited(fares: Any, chances: Any, periods: int, seats: int) -> Any:
        return periods * np.dot(fares, chances)

    slips = {"That ignores the capacity: a sale gives up the seat's later value.": unlimited}
    cases = [([100, 40], [0.3, 0.6], 2, 1), ([500, 300, 150], [0.1, 0.2, 0.4], 30, 8)]
    function(
        answer,
        cases,
        best,
        "Work out each period's values from those of the period after it.",
        slips,
    )


@exercise("16.1")
def one_booking_more(answer: Any) -> None:
    profit = revenue.overbooking_table(2, 0.5, 100, 400)["profit"]
    slips = {"The new customer must show, too, for anybody to be denied.": 100 - 400 * 0.5**2}
    number(answer, profit[1] - profit[0], "Take the fare, less the expected compensation.", slips)


@exercise("16.2")
def past_the_naive_rule(answer: Any) -> None:
    limit = revenue.overbooking_limit(100, 0.8, fare=100, denied_cost=150)
    number(
        answer,
        limit,
        "Set both sliders to their lowest values.",
        {"That is the naive rule's.": 100 / 0.8},
    )


@exercise("16.3")
def todays_price(answer: Any) -> None:
    def price(customers: float, seats: int) -> float:
        return revenue.exponential_pricing(customers, 100, seats)[1]

    def bid_price(customers: float, seats: int) -> float:
        return price(customers, seats) - 100

    slips = {"That is the seat's bid price. The best price is above it.": bid_price}
    function(answer, [(40, 10), (40, 1), (5, 8)], price, "The bid price is V(s) - V(s - 1).", slips)


def _three_classes(requests: list[int]) -> tuple[revenue.Network, revenue.Streams]:
    leg = revenue.Network([32], [100, 300, 500], [[1, 1, 1]], np.eye(3)[requests])
    return leg, revenue.Streams.of([requests])


def _nested(nesting: str) -> revenue.Nested:
    return revenue.Nested([8, 20, 32], nesting)


@exercise("17.1")
def two_ways_to_count(answer: Any) -> None:
    leg, stream = _three_classes([1] * 5 + [0])
    left = [
        revenue.trace(leg, _nested(n), stream)["limits"].iloc[-1][0] for n in ("standard", "theft")
    ]
    number(
        answer,
        left,
        "Which rule lowers the cheaper limits at once?",
        {"You have the two rules swapped.": left[::-1]},
    )


@exercise("17.2")
def the_refusals(answer: Any) -> None:
    leg, stream = _three_classes([0, 1, 2] + [1] * 12 + [0] * 7 + [1] * 2 + [2] * 15)
    refused = revenue.trace(leg, _nested("standard"), stream).query("not accepted and fare == 500")
    slips = {"That request is still sold.": refused.index[0]}
    number(
        answer, refused.index[0] + 1, "Look for the first dear request that finds no seat.", slips
    )


@exercise("17.3")
def when_standard_wins(answer: Any) -> None:
    requests = [int(j) for j in as_list(answer, range(3), "products")]
    if not requests:
        raise Wrong("Give at least one request.")
    leg, stream = _three_classes(requests)
    standard = revenue.trace(leg, _nested("standard"), stream)["revenue"].iloc[-1]
    theft = revenue.trace(leg, _nested("theft"), stream)["revenue"].iloc[-1]
    if standard <= theft:
        raise Wrong(
            f"Standard nesting earns {standard:,.0f} on it, and theft nesting {theft:,.0f}."
        )


@exercise("18.1")
def what_the_prices_close(answer: Any) -> None:
    hub = revenue.load("hub")
    named = set(as_list(answer, hub.products, "products"))
    costs = np.array([120, 90, 85]) @ hub.consumption
    leg_counts = hub.consumption.sum(axis=0)
    for name, fare, cost, legs in zip(hub.products, hub.fares, costs, leg_counts, strict=True):
        if name in named and fare >= cost:
            raise Wrong("A tie is accepted." if fare == cost else f"{name} covers its bid price.")
        if name not in named and fare < cost:
            if legs > 1:
                raise Wrong("You have left out a dual: a connection pays for both legs.")
            raise Wrong("A local product is missing.")


@exercise("18.2")
def the_best_under_load(answer: Any) -> None:
    table = revenue.compare(revenue.load("hub").with_load(1.8), ["static", "dlp", "davn"], 100, 3)
    best_of(answer, table["mean"].drop("hindsight").to_dict(), "Another policy earns more there.")


@exercise("18.3")
def a_policy_of_your_own(answer: Any) -> None:
    policies = {"yours": lambda request: called(answer, request)}
    table = revenue.compare(revenue.load("hub"), policies, 100, progress=False)
    if not table["gain_low"]["yours"] > 0:
        gain = table["gain"]["yours"]
        raise Wrong(
            f"It gains {gain:,.0f} a season on first come, first served, which is no "
            "clear win. When is a cheap sale a mistake?"
        )


@exercise("19.1")
def room_in_the_pool(answer: Any) -> None:
    late = revenue.load("flexible").assigned_late()
    left = late.capacity - late.consumption @ [10, 7, 9]
    slips = {"The flexible bookings need seats too, and the evening cannot take them all.": left[0]}
    number(
        answer,
        left[late.consumption[:, 0] > 0].min(),
        "Check the flight, and then the pool.",
        slips,
    )


@exercise("19.2")
def flexible_sales(answer: Any) -> None:
    requests = revenue.trace(revenue.load("flexible").assigned_late(), "exact", 3)
    asked = requests.query("product == 'Either'")
    slips = {"So many asked. How many were sold?": len(asked)}
    number(answer, asked["accepted"].sum(), "Count the requests for Either that are sold.", slips)


@exercise("19.3")
def a_cheaper_flexible_fare(answer: Any) -> None:
    network = revenue.load("flexible")
    network.fares[2] = 100
    slips = {"There are not enough seats for all requests.": network.demand() @ network.fares}
    number(
        answer,
        revenue.upper_bound(network),
        "Change the third fare, and solve the DLP.",
        slips,
        0.5,
    )


@exercise("20.1")
def a_package_at_bid_prices(answer: Any) -> None:
    prices = np.array([120, 30, 60])
    slips = {
        f"You have left out the dual of the {name}.": 200 - prices.sum() + p
        for name, p in zip(("hotel", "castle", "concert"), prices, strict=True)
    }
    number(answer, 200 - prices.sum(), "Take its price, less the bid prices of its events.", slips)


@exercise("20.2")
def when_tourists_are_plentiful(answer: Any) -> None:
    plan = tours.solve(tours.load("lakeland"))
    table = tours.Bookings(plan, 2.5, 1).compare(streams=30, resolves=3)
    best_of(answer, table["mean"].drop("hindsight").to_dict(), "Another policy earns more there.")


@exercise("20.3")
def the_greedy_catalogue(answer: Any) -> None:
    _, greedy, best, oacv = tours.ways_to_sell(tours.load("25t6"))["revenue"]
    slips = {"No plan earns the OACV. Compare with the optimal plan.": oacv - greedy}
    number(answer, best - greedy, "Give the difference in revenue.", slips, 0.5)
