"""One round of pricing: ask for columns, work out their reduced costs, keep the improving ones."""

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
    prices = duals.tolist()
    offered = checked_columns(formulation.price(duals), len(prices))
    columns = [column.priced(prices) for column in offered]
    candidates = best_of_each_source(columns, sign_of(formulation))
    claims = [column for column in offered if column.reduced_cost]
    return Priced(columns, candidates, valid_bound(formulation, duals, candidates), claims)


def price_with(pricer: Pricer, formulation: Formulation, duals: Floats) -> list[Column]:
    """Run a user's pricing function, and hold its columns to the model's rules."""
    prices = duals.tolist()
    return [c.priced(prices) for c in users_columns(formulation, pricer(duals), len(prices))]


def price_without_costs(pricer: Pricer, duals: Floats, cost: float) -> Iterator[list[Column]]:
    """Farkas pricing: ever closer answers to the question which column helps a first phase most.

    There the reduced cost is ``0 - duals @ entries``, but a model knows only how to price with its
    costs. At t times the duals, the costs count for 1 / t as much, and in the end for less than the
    last digit. ``cost`` is the largest that is known.
    """
    prices = duals.tolist()
    for k, stretch in enumerate(STRETCHES):
        try:
            offered = checked_columns(pricer(duals * (stretch * cost)), len(prices))
        except Exception as error:
            if k < SOLVER_STRETCHES or isinstance(error, TimeoutError):
                raise
            return
        costless = [column._replace(cost=0.0).priced(prices) for column in offered]
        yield [ours._replace(cost=c.cost) for ours, c in zip(costless, offered, strict=True)]


def best_of_each_source(columns: Iterable[Column], sign: int) -> tuple[Column, ...]:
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
        terms = sum(abs(prices[row] * a) for row, a in column.entries)
        terms += 0.0 if costless else abs(column.cost)
        return gain(column, sign) > tolerance * terms

    return _ranked((c for c in columns if gain(c, sign) > 0 and improves(c)), sign)


def _ranked(columns: Iterable[Column], sign: int) -> list[Column]:
    distinct: dict[object, Column] = {}
    for column in columns:
        distinct.setdefault((column.cost, column.entries), column)
    return sorted(distinct.values(), key=lambda column: -gain(column, sign))
