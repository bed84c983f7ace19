"""Pricing: ask the model for columns, work out their reduced costs, and keep those that improve.

At the duals y, a column with the cost c and the entries a has the reduced cost  c - y a.
It improves a master that maximises if that is positive, and one that minimises if it is negative.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.colgen.accuracy import DUAL_TOLERANCE
from ptc_teach.colgen.checks import checked_columns, users_columns
from ptc_teach.colgen.extensions import is_exact
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError

Pricer = Callable[[Floats], Iterable[Column]]
# A first phase multiplies its duals by the largest cost and by each of these in turn. A solver
# inside a model's pricing must bear the first two, and may refuse the others.
STRETCHES = (2.0**12, 2.0**30, 2.0**48, 2.0**140)
SOLVER_STRETCHES = 2


class Priced(NamedTuple):
    """What pricing found. ``claims`` are the columns that came with a reduced cost of their own."""

    columns: list[Column]
    candidates: tuple[Column, ...]
    bound: float | None
    claims: list[Column]


def price(formulation: Formulation, duals: Floats) -> Priced:
    """Run the model's pricing. Reduced costs are worked out here, never taken on trust."""
    # The model solves  max { c - y a }  over the columns of each pricing problem k.
    offered = checked_columns(formulation.price(duals), len(duals))
    columns = priced_at(offered, duals)
    candidates = best_of_each_source(columns, sign_of(formulation))

    # If a solution takes at most K_k columns from problem k, whose best reduced cost is r_k, then
    # z* <= y b + sum_k K_k max(0, r_k). Only the model knows K_k, so it gives the bound.
    bound = valid_bound(formulation, duals, candidates)

    claims = [column for column in offered if column.reduced_cost]
    return Priced(columns, candidates, bound, claims)


def priced_at(columns: Iterable[Column], duals: Floats) -> list[Column]:
    """The columns, each with its reduced cost  c - y a."""
    prices = duals.tolist()  # a list is quicker to index than an array
    return [column.priced(prices) for column in columns]


def price_with(pricer: Pricer, formulation: Formulation, duals: Floats) -> list[Column]:
    """Run a user's pricing function, and hold its columns to the model's rules."""
    return priced_at(users_columns(formulation, pricer(duals), len(duals)), duals)


def price_without_costs(pricer: Pricer, duals: Floats, cost: float) -> Iterator[list[Column]]:
    """Farkas pricing: ever closer answers to the question which column helps a first phase most.

    There the reduced cost is  0 - y a,  but a model knows only how to price with its costs. So it
    gets t times the duals. ``cost`` is the largest that is known, and t is measured in it.
    """
    for attempt, stretch in enumerate(STRETCHES):
        # argmax { c - t y a } = argmax { c / t - y a },  which tends to  argmax { 0 - y a }.
        t = stretch * cost
        try:
            offered = checked_columns(pricer(t * duals), len(duals))
        except Exception as error:
            if attempt < SOLVER_STRETCHES or isinstance(error, TimeoutError):
                raise
            return
        costless = priced_at([column._replace(cost=0.0) for column in offered], duals)
        pairs = zip(offered, costless, strict=True)
        yield [column._replace(reduced_cost=free.reduced_cost) for column, free in pairs]


def best_of_each_source(columns: Iterable[Column], sign: int) -> tuple[Column, ...]:
    """The column with the best reduced cost in each pricing problem."""
    best: dict[str, Column] = {}
    for column in columns:
        rival = best.setdefault(column.source, column)
        if rival is not column and gain(column, sign) > gain(rival, sign):
            best[column.source] = column
    return tuple(best.values())


def valid_bound(
    formulation: Formulation, duals: Floats, candidates: Sequence[Column]
) -> float | None:
    """The model's bound, unless it rests on columns that only a heuristic took for the best."""
    if is_exact(formulation):
        return formulation.bound(duals, candidates)
    try:
        return formulation.bound(duals, Withheld())
    except WithheldError:
        return None


class WithheldError(InputError):
    """A bound asked for the best columns, and heuristic pricing does not know them."""


class Withheld(Sequence[Column]):
    """Stands for the candidates of heuristic pricing."""

    def __len__(self) -> int:
        raise WithheldError

    def __getitem__(self, position: Any) -> Any:
        raise WithheldError


def gain(column: Column, sign: int) -> float:
    """The reduced cost, signed so that an improving column has a positive gain."""
    return sign * (column.reduced_cost or 0.0)


def improving(columns: Iterable[Column], sign: int, duals: Floats, unit: float) -> list[Column]:
    """The distinct columns that plainly improve, even beside the largest dual; the best first."""
    size = max(unit, float(np.abs(duals).max(initial=0.0)))
    tolerance = scip.PRICING_TOLERANCE
    # c - y a > tolerance max(|c|, |y|)
    better = [c for c in columns if gain(c, sign) > tolerance * max(size, abs(c.cost))]
    return _ranked(better, sign)


def improving_at_all(
    columns: Iterable[Column], sign: int, duals: Floats, error: float, costless: bool = False
) -> list[Column]:
    """The same for checked duals: a reduced cost counts unless it is rounding error in its own
    terms. ``error`` is the duals' own. ``costless`` leaves the costs out, as a first phase does.
    """
    tolerance = 10 * max(DUAL_TOLERANCE, error)
    prices = duals.tolist()

    def improves(column: Column) -> bool:
        # c - y a > tolerance (|c| + sum_i |y_i a_i|)
        terms = sum(abs(prices[row] * a) for row, a in column.entries)
        if not costless:
            terms += abs(column.cost)
        return gain(column, sign) > tolerance * terms

    return _ranked((c for c in columns if gain(c, sign) > 0 and improves(c)), sign)


def _ranked(columns: Iterable[Column], sign: int) -> list[Column]:
    """Each column once, the best first."""
    distinct: dict[object, Column] = {}
    for column in columns:
        distinct.setdefault((column.cost, column.entries), column)
    return sorted(distinct.values(), key=lambda column: -gain(column, sign))
