"""One round of pricing: ask for columns, work out their reduced costs, keep the improving ones."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ptc_teach.arrays import Floats
from ptc_teach.colgen.checks import checked_columns, users_columns
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.colgen.scip import PRICING_TOLERANCE

Pricer = Callable[[Floats], Iterable[Column]]


class Priced(NamedTuple):
    """What pricing found. ``claims`` are the columns that came with a reduced cost of their own."""

    columns: list[Column]
    candidates: tuple[Column, ...]
    bound: float | None
    claims: list[Column]


def price(formulation: Formulation, duals: Floats) -> Priced:
    """Run the model's pricing. Reduced costs are worked out here, never taken on trust."""
    sign, prices = sign_of(formulation), duals.tolist()
    offered = checked_columns(formulation.price(duals), len(prices))
    columns = [column.priced(prices) for column in offered]
    best: dict[str, Column] = {}
    for column in columns:
        rival = best.setdefault(column.source, column)
        if gain(column, sign) > gain(rival, sign):
            best[column.source] = column
    candidates = tuple(best.values())
    claims = [column for column in offered if column.reduced_cost]
    return Priced(columns, candidates, formulation.bound(duals, candidates), claims)


def price_with(pricer: Pricer, formulation: Formulation, duals: Floats) -> list[Column]:
    """Run a user's pricing function, and hold its columns to the model's rules."""
    prices = duals.tolist()
    return [c.priced(prices) for c in users_columns(formulation, pricer(duals), len(prices))]


def gain(column: Column, sign: int) -> float:
    """The reduced cost, signed so that an improving column has a positive gain."""
    return sign * (column.reduced_cost or 0.0)


def improving(columns: Iterable[Column], sign: int, duals: Floats, unit: float) -> list[Column]:
    """The distinct columns whose reduced cost is more than rounding error, the best first."""
    size = max(unit, float(np.abs(duals).max(initial=0.0)))
    distinct: dict[object, Column] = {}
    for column in columns:
        if gain(column, sign) > PRICING_TOLERANCE * max(size, abs(column.cost)):
            distinct.setdefault((column.cost, column.entries), column)
    return sorted(distinct.values(), key=lambda column: -gain(column, sign))
