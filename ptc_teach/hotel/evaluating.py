"""What given prices earn, and where the guests go."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.colgen.scip import ZERO
from ptc_teach.common import piecewise
from ptc_teach.common.arrays import Floats, numbers
from ptc_teach.common.errors import InputError, amount, one_of
from ptc_teach.common.labels import aligned, labels_of
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.price_calendar import NOT_SOLD
from ptc_teach.hotel.problem import CENT, EXACT, Outcome, Problem, Terms

STAYS = ["block", "day", "group", "nights", "hotel", "quality", "rooms", "revenue"]


@dataclass(frozen=True, repr=False)
class Evaluation:
    """What ``evaluate`` returns.

    Attributes
    ----------
    revenue
        Stage 1's, plus the discounted mean of stage 2's. It is -inf, and ``allowed`` is False, if
        in the mode "leader" the guests would overfill one of the chain's hotels.
    blocks
        ``block, weight, revenue``, for stage 1 and each scenario.
    stays
        ``block, day, group, nights, hotel, quality, rooms, revenue``: who sleeps where.
    notes, inputs
        The market's.

    Examples
    --------
    At 80 the chain is full on the first night, when its rival asks 100, and empty on the second.

    >>> from ptc_teach import hotel
    >>> stays = hotel.evaluate(hotel.load("two-nights"), [[80]]).stays
    >>> stays[["day", "hotel", "rooms"]].values.tolist()
    [[1, 'Ours', 10.0], [1, 'Rival', 10.0], [2, 'Rival', 20.0]]
    """

    revenue: float
    blocks: pd.DataFrame
    stays: pd.DataFrame
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()

    @staticmethod
    def of(problem: Problem, outcome: Outcome) -> "Evaluation":
        """An outcome as tables, with the market's own names and units."""
        market = problem.market
        units = problem.units
        blocks = []
        stays = []
        parts = problem.parts if outcome.answers else []
        for (guests, weight, stage), answer in zip(parts, outcome.answers, strict=True):
            name = guests.block.name
            rooms = answer.flow * units.rooms
            paid = guests.paid(outcome.prices[stage] * units.money) * rooms
            blocks.append((name, weight, float(paid.sum())))
            for j in np.flatnonzero(answer.flow > ZERO).tolist():
                day, group, length = guests.requests[guests.request[j]].tolist()
                who = day + 1, market.groups[group], length + 1
                where = market.hotels[guests.hotel[j]], guests.quality[j] + 1
                stays.append((name, *who, *where, rooms[j], paid[j]))
        return Evaluation(
            outcome.value * units.revenue,
            pd.DataFrame(blocks, columns=["block", "weight", "revenue"]),
            pd.DataFrame(stays, columns=STAYS),
            market.notes,
            market.inputs,
        )

    @property
    def allowed(self) -> bool:
        return self.revenue > -np.inf

    def __repr__(self) -> str:
        if self.allowed:
            return f"These prices earn {self.revenue:,.2f}."
        return "These prices overfill one of the chain's hotels, which the mode 'leader' forbids."


def evaluate(
    market: Market,
    prices: Any,
    stage2_prices: Any = None,
    *,
    ties: str = "optimistic",
    capacity_mode: str = "follower",
    tolerance: float = CENT,
) -> Evaluation:
    """Let the guests answer a price list.

    Parameters
    ----------
    market
        From ``load`` or ``generate``.
    prices, stage2_prices
        For a night, by the chain's hotel and then quality: nested lists, a DataFrame, or a mapping
        from each hotel's name. Labels are matched. Without its own, stage 2 keeps the prices of
        stage 1. A room is closed by the words "not sold", or by a blank in a DataFrame.
    ties
        Guests who do not mind do what is best for the chain, or if "pessimistic" what is worst.
    capacity_mode
        "follower": a full hotel turns guests away. "leader": guests ignore the chain's capacity,
        and prices that overfill it are not allowed.
    tolerance
        Prices this near a tie count as tied. The default suits prices rounded to cents, and
        shrinks with them in a market whose prices are below 2.

    Returns
    -------
    Evaluation
        The ``revenue``, its parts by block, and who sleeps where.

    Raises
    ------
    InputError
        If the prices do not match the chain's hotels and qualities, or are for a stage that the
        market does not have.

    Examples
    --------
    >>> from ptc_teach import hotel
    >>> market = hotel.load("two-nights")
    >>> evaluate(market, [[60]]).revenue, evaluate(market, [[60]], ties="pessimistic").revenue
    (1200.0, 600.0)
    """
    one_of("ties", ties, ["optimistic", "pessimistic"])
    problem = Problem(market, Terms(capacity_mode=capacity_mode), scaled=True)
    if stage2_prices is not None and not market.scenarios:
        raise InputError("This market has no scenarios, and so no stage 2. Leave its prices out.")
    first = price_list(market, "prices", prices)
    second = first if stage2_prices is None else price_list(market, "stage2_prices", stage2_prices)
    money = problem.units.money
    tolerance = scaled_tolerance(tolerance, money)
    lists = np.stack([first, second]) / money
    outcome = problem.evaluate(lists, tolerance, optimistic=ties == "optimistic")
    evaluation = Evaluation.of(problem, outcome)
    if closed := int(np.isinf(first if stage2_prices is None else lists).sum()):
        note = f"Rooms with no price were taken as not sold: {closed:,} in all."
        return replace(evaluation, notes=(*evaluation.notes, note))
    return evaluation


def scaled_tolerance(tolerance: float, money: float) -> float:
    """The tolerance in the problem's unit of money, and no finer than its LPs can tell."""
    scaled = amount("tolerance", tolerance) / money
    if tolerance == CENT:  # where prices are tiny, a cent would make a tie of everything
        scaled = min(scaled, CENT)
    return max(scaled, 1e-9 if money == 1 else EXACT)


def price_list(market: Market, name: str, given: Any) -> Floats:
    """A user's prices as an array by hotel and quality. ``name`` is what an error calls them."""
    hotels = market.hotels[: market.chain]
    if isinstance(given, Mapping):
        if set(given) != set(hotels):
            raise InputError(f"{name} names {list(given)}. Name the chain's hotels: {hotels}.")
        given = [given[hotel] for hotel in hotels]
    given = aligned(name, given, hotels)
    if isinstance(given, pd.DataFrame):
        given = _by_quality(market, name, given, axis=1)
    elif isinstance(given, list | tuple | pd.Series):
        given = [_by_quality(market, name, row) for row in given]
    prices = _with_closed_rooms(name, given)
    if prices.shape != (market.chain, market.qualities):
        raise InputError(
            f"{name} has {prices.shape[0]} rows of {prices.shape[1]}. Give {market.chain} rows, "
            f"one for each of the chain's hotels, of {market.qualities}, one for each quality."
        )
    return prices


def _with_closed_rooms(name: str, given: Any) -> Floats:
    """The prices, with an infinite one for each room that is not sold."""
    if isinstance(given, pd.DataFrame):
        given = given.astype(object).where(given.notna(), NOT_SOLD)
    try:
        cells = np.array(given, dtype=object)
        is_closed = cells == NOT_SOLD
    except (TypeError, ValueError):  # no table at all, as ``numbers`` will say
        return numbers(name, given, 2)
    return np.where(is_closed, np.inf, numbers(name, np.where(is_closed, 0, cells).tolist(), 2))


def _by_quality(market: Market, name: str, given: Any, axis: int = 0) -> Any:
    """Labels such as "quality 2", or 2, are matched. Other names go from the lowest quality up."""
    labels = set(map(str, labels_of(given, axis) or ()))
    steps = range(1, market.qualities + 1)
    for order in ([f"quality {q}" for q in steps], steps, range(market.qualities)):
        if labels == set(map(str, order)):
            return aligned(name, given, order, axis)
    if any(label.startswith("quality ") for label in labels):
        raise InputError(f"{name} has {sorted(labels)}. Give 'quality 1' to 'quality {steps[-1]}'.")
    return given


def revenue_curve(
    problem: Problem, prices: Floats, product: int, top: float
) -> list[tuple[float, float]]:
    """Stage 1's revenue as one price runs from 0 to ``top``: the corners of the saw's teeth.

    Minus the guests' cost is convex in the price, and its kinks are the ties.
    """
    guests = problem.parts[0].guests
    varying = np.zeros(prices.shape)
    varying.flat[product] = 1
    nights_at_it = guests.paid(varying)  # by stay

    def at(price: float) -> Floats:
        return np.where(varying, price, prices)

    def piece(price: float) -> piecewise.Piece:
        """The tangent to minus the cost. The cost's slope is the room nights sold at the price."""
        answer = guests.answer(at(price))
        slope = float(nights_at_it @ answer.flow)
        return slope * price - answer.cost, -slope

    corners = {0.0, top}
    for tie, _ in piecewise.corners(piece, top, 1e-6, 1e-6)[1:-1]:
        corners |= {max(0, tie - 1e-3), tie, min(top, tie + 1e-3)}
    return [(price, problem.evaluate(at(price)[np.newaxis]).value) for price in sorted(corners)]
