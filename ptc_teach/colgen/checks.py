"""Checks on what a model or a user hands to the engine."""

import inspect
import math
from collections import Counter
from collections.abc import Iterable

from ptc_teach.colgen.extensions import ChecksColumns, offers
from ptc_teach.colgen.protocol import Column, Formulation, Row
from ptc_teach.common.errors import InputError, one_of
from ptc_teach.common.protocols import lacking


def refuse_class(subject: object) -> None:
    """``IMP`` for ``IMP(region)``. A class whose methods are all static is a formulation."""
    if not isinstance(subject, type):
        return
    name = subject.__name__
    if offers(subject, Formulation) and "self" in inspect.signature(subject.rows).parameters:
        raise InputError(f"{name} is a class. Make a formulation of it, as in {name}(...).")


def checked_rows(formulation: Formulation) -> tuple[Row, ...]:
    """The formulation's rows, once it is known to have all that the loop calls."""
    refuse_class(formulation)
    if missing := lacking(formulation, Formulation):
        raise InputError(
            f"A {type(formulation).__name__} is not a formulation: it lacks "
            f"{', '.join(missing)}. For a region, use ptc.IMP(region) or ptc.BMP(region)."
        )
    one_of("The formulation's sense", formulation.sense, ["max", "min"])
    rows = tuple(formulation.rows())
    for row in rows:
        if row.sense not in ("<=", ">=", "=") or not math.isfinite(row.rhs):
            raise InputError(
                f"Row '{row.name}' reads {row.sense} {row.rhs}. "
                "Use '<=', '>=' or '=', and a finite right-hand side."
            )
    if len({row.name for row in rows}) < len(rows):
        ((name, _),) = Counter(row.name for row in rows).most_common(1)
        raise InputError(f"Two rows are named '{name}'. Give each row a name of its own.")
    return rows


def checked_columns(columns: Iterable[Column], row_count: int) -> list[Column]:
    """Refuse what SCIP would crash on: a row that does not exist or is named twice, or a NaN."""
    try:
        result = list(columns)
        for column in result:
            last = -1
            total = column.cost  # finite only if every number is
            for row, coefficient in column.entries:
                last = row if row > last else row_count  # out of order counts as out of range
                total += coefficient
            if last >= row_count or not math.isfinite(total):
                raise InputError(
                    f"The column with cost {column.cost} and entries {column.entries} does not fit "
                    f"the master. Give finite numbers, and rows 0 to {row_count - 1} once each in "
                    "rising order, as Column.of does."
                )
            hash(column.entries)  # a list would fail later, when the master looks the column up
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError) as error:
        if error.__traceback__ and error.__traceback__.tb_next:
            raise  # it came from inside the caller's own generator
        raise InputError(
            "Expected a list of columns. Make each with Column.of(cost, coefficients)."
        ) from error
    return result


def users_columns(
    formulation: Formulation, columns: Iterable[Column], row_count: int
) -> list[Column]:
    """Columns from outside the model must also pass the model's own ``check``, if it has one."""
    result = checked_columns([columns] if isinstance(columns, Column) else columns, row_count)
    if offers(formulation, ChecksColumns):
        for column in result:
            formulation.check(column)
    return result
