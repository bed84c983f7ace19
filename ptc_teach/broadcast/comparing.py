"""What a schedule is worth against the rules by which a sales desk would fill the breaks."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ptc_teach.broadcast.arrivals import season
from ptc_teach.broadcast.heuristics import best_paid_first, fit_in_turn
from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, counted, figure

LEAST_SECONDS = 0.2  # for each rule that needs no solver, even if the clock has run out
MOVING_SECONDS = 1.5  # for each rule, to make room by moving spots
MOST_TO_MOVE = 2000  # ways to place a spot: with more, a MIP for each order takes too long
AS_LISTED = "Take the orders as they are listed, and accept each that fits."
BY_RATE = "Take the orders by what they pay for a second, and accept each that fits."
SPOTS_STAY = "Each spot goes into its emptiest break, and stays there."
SPOTS_MOVE = "Earlier spots are moved to make room."


def against_simple_rules(book: OrderBook, revenue: float, clock: Clock) -> Comparison:
    """A schedule's revenue beside first come, first served, and the best-paid seconds first."""
    alternatives = (
        _rule(
            book, "first come, first served", AS_LISTED, range(len(book.orders)), clock.part(0.5)
        ),
        _rule(book, "the best-paid seconds first", BY_RATE, best_paid_first(book), clock),
    )
    remarks = [
        f"This schedule is not the best: {other.name} earns {figure(other.value)}."
        for other in alternatives
        if other.value > revenue * (1 + 1e-9)
    ]
    ours = Outcome("this schedule", revenue, "The orders and breaks above.")
    return Comparison("revenue", "max", ours, alternatives, tuple(remarks))


def _rule(book: OrderBook, name: str, how: str, orders: Sequence[int], clock: Clock) -> Outcome:
    """Accept in turn each order that fits: with or without moving spots, as earns more."""
    staying = _outcome(book, name, _without_moving(book, orders, clock), f"{how} {SPOTS_STAY}")
    moved = _with_moving(book, orders, clock)
    if moved is None:
        return staying
    moving = _outcome(book, name, moved, f"{how} {SPOTS_MOVE}")
    return moving if math.isnan(staying.value) or moving.value >= staying.value else staying


def _without_moving(book: OrderBook, orders: Sequence[int], clock: Clock) -> Placed | None:
    """None if the rule could not be followed to the last order in time."""
    clock = clock.overtime(LEAST_SECONDS)
    paying = [o for o in orders if book.revenue[o] >= 0]
    with clock.within_limit():
        placed: Placed = {}
        for own in fit_in_turn(book, paying, book.allowed, clock):
            placed.update(own)
        return placed
    return None


def _with_moving(book: OrderBook, orders: Sequence[int], clock: Clock) -> Placed | None:
    """A MIP says whether each order fits, as in Model 6.2. None if that takes too long."""
    if sum(map(len, book.allowed)) > MOST_TO_MOVE:
        return None
    clock = clock.part(most=MOVING_SECONDS)
    with clock.within_limit():
        clock.check()
        # A break's minimum cannot hold until the last order has come.
        without_minima = replace(book, shortest=[0] * len(book.breaks))
        return season(without_minima, None, 1, clock, orders)
    return None


def _outcome(book: OrderBook, name: str, placed: Placed | None, rule: str) -> Outcome:
    if placed is None:
        return Outcome(name, math.nan, "This was not measured in the time allowed.")
    earned = book.earned(placed)
    short = sum(used < least for used, least in zip(book.load(placed), book.shortest, strict=True))
    if not short:
        return Outcome(name, earned, rule)
    breaks = counted(short, "break", "breaks")
    fault = f"That would earn {figure(earned)}, but leaves {breaks} below the minimum."
    return Outcome(name, math.nan, f"{rule} {fault}")
