"""A whole solution as tables whose cells are numbers and text, as a file can hold them."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from ptc_teach.colgen.extensions import HasTable, describe, offers, words_of
from ptc_teach.colgen.protocol import Column, Formulation, Quantities, Row, Words
from ptc_teach.colgen.whole_rows import Room, smallest_entries
from ptc_teach.common.gaps import without_noise


def solution_tables(model: Formulation | None, quantities: Quantities) -> dict[str, pd.DataFrame]:
    """``solution`` is the model's own ``table``. Without one it lists the columns that are used,
    and ``rows`` says how much of each row they take. Both have the model's ``words`` as headers.
    """
    rows = _numbered_rows(quantities) if model is None else tuple(model.rows())
    if offers(model, HasTable):
        return {"solution": _plain_table(pd.DataFrame(model.table(quantities)), model, rows)}

    used = [(_within(rows, column), count) for column, count in quantities]
    lines = [(describe(model, rows, c), n, c.cost, n * c.cost + 0.0) for c, n in used]
    words = words_of(model)
    if not isinstance(words, Words):  # the model means something else by "words"
        words = Words()
    header = _distinct([words.column, "quantity", "each", "total"])
    solution = pd.DataFrame(lines, columns=header)
    sources = [column.source for column, _ in used]
    if len(set(sources)) > 1:
        name = _distinct([*header, words.source])[-1]
        solution.insert(1, name, [str(source) for source in sources])
    if model is None or not used or not _meets(rows, used):
        return {"solution": solution}
    return {"solution": solution, "rows": _row_table(rows, used, words)}


def _numbered_rows(quantities: Quantities) -> tuple[Row, ...]:
    """Names for the rows of a solution that came without its model."""
    count = max((i + 1 for column, _ in quantities for i, _ in column.entries), default=0)
    return tuple(Row(f"row {i}", "<=", math.inf) for i in range(count))


def _within(rows: Sequence[Row], column: Column) -> Column:
    """The column without its entries in the rows that branching has added."""
    return column._replace(entries=tuple((i, a) for i, a in column.entries if i < len(rows)))


def _meets(rows: Sequence[Row], used: Sequence[tuple[Column, int]]) -> bool:
    """False if the columns are those of a node that has other right-hand sides than the model."""
    room = Room(rows, smallest_entries(rows, [column for column, _ in used]))
    for column, count in used:
        room.take(column, count)
    return room.holds


def _row_table(
    rows: Sequence[Row], used: Sequence[tuple[Column, int]], words: Words
) -> pd.DataFrame:
    totals = [0.0] * len(rows)
    for column, count in used:
        for i, a in column.entries:
            totals[i] += a * count
    rules = {"<=": "at most", ">=": "at least", "=": "exactly"}  # a sheet takes "=" for a formula
    lines = []
    for row, total in zip(rows, totals, strict=True):
        figures = np.array([total, abs(row.rhs - total)])
        reached, slack = without_noise(figures, max(abs(total), abs(row.rhs))).tolist()
        lines.append((_text(row.name), rules[row.sense], float(row.rhs), reached, slack))
    header = _distinct([words.row, "rule", words.rhs, "this answer", "to spare"])
    return pd.DataFrame(lines, columns=header)


def _distinct(names: Sequence[str]) -> list[str]:
    """JSON keeps only one of two columns that have the same name.

    >>> _distinct(["rule", "rule", "seats"])
    ['rule', 'rule (2)', 'seats']
    """
    return [f"{name} ({k + 1})" if name in names[:k] else name for k, name in enumerate(names)]


def _plain_table(table: pd.DataFrame, model: object, rows: Sequence[Row]) -> pd.DataFrame:
    """A model's own table. An index of names becomes a column, for a file keeps no index."""

    def plain(cell: object) -> object:
        if isinstance(cell, Column):
            return describe(model, rows, _within(rows, cell))
        if isinstance(cell, tuple | list | set | frozenset | dict | np.ndarray):
            return _text(cell)
        return cell

    if table.index.name is not None or not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index(allow_duplicates=True) if len(table) else table
    table = table.set_axis(_distinct([_text(name) for name in table.columns]), axis="columns")
    for position, kind in enumerate(table.dtypes):
        if pd.api.types.is_object_dtype(kind):
            table.isetitem(position, table.iloc[:, position].map(plain).array)
    return table


def _text(value: object) -> str:
    """A name or a cell in words. The parts of a collection are joined.

    >>> _text((45.0, 2.5, "B")), _text({"b", "a"}), _text([("AMS", 1), ("OSL", 2)])
    ('45, 2.5, B', 'a, b', 'AMS, 1; OSL, 2')
    """
    if isinstance(value, np.ndarray):
        return _text(value.tolist())
    if isinstance(value, dict):
        return ", ".join(f"{_text(key)}: {_text(part)}" for key, part in value.items())
    if isinstance(value, set | frozenset):
        numbers = all(isinstance(part, Real) for part in value)
        return _text(sorted(value) if numbers else sorted(value, key=str))
    if isinstance(value, tuple | list):
        is_nested = any(isinstance(part, tuple | list) for part in value)
        return ("; " if is_nested else ", ").join(map(_text, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)
