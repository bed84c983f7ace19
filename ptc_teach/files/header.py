"""Find a table's header: below any title, and perhaps of two rows, or with a row of units."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ptc_teach.files.grid import HEADER_WITHIN, Grid, Unreadable, as_text, key
from ptc_teach.files.numbers import reading
from ptc_teach.files.text import unguarded
from ptc_teach.files.units import is_unit, scales, splits

_NO_UNIT = re.compile(
    r"[(\[]?(units?|name|text|string|label|einheit|unité|n/a|hh?:mm|[-–—]*):?[)\]]?"
)


class Header(NamedTuple):
    """Rows are positions in the grid. ``titles`` lie above the header, and ``units`` below it."""

    texts: list[str]
    top: int
    titles: list[int]
    units: list[int]
    body: list[int]


class _Score(NamedTuple):
    """How much a row looks like the header. An earlier field outweighs the later ones."""

    known_names: int = 0
    several_texts: bool = False
    one_known_name: bool = False


def find_header(grid: Grid, rows: list[int], expected: Collection[str]) -> Header:
    """``rows`` are the filled rows, and ``expected`` the keys of the names that may head one."""
    scores = [_score(grid.rows[i], expected) for i in rows[:HEADER_WITHIN]]
    at = scores.index(max(scores))
    top = rows[at]
    titles = rows[:at]
    units = []
    body = rows[at + 1 :]
    texts = _texts(grid, top)
    numeric = _numeric_columns(grid, body)
    if top - 1 in titles and (upper := _groups(grid, top - 1, texts)):
        joined = _joined(upper, texts, numeric, expected)
        if joined != _padded(texts, len(joined)):
            texts = joined
            titles = titles[:-1]
    if body and _continues(grid, top, body[0], texts, expected):
        lower = _texts(grid, body.pop(0))
        texts = _joined(_carried(grid, texts), lower, numeric, expected)
    if len(body) > 1 and _are_units(grid.rows[body[0]], texts, numeric):
        units = [body.pop(0)]
        below = _padded(_texts(grid, units[0]), len(texts))
        texts = [
            _with_remark(text, unit) if j in numeric and _is_informative(unit) else text
            for j, (text, unit) in enumerate(zip(texts, below, strict=False))
        ]
    return Header(texts, top, titles, units, body)


def settings_across(grid: Grid, expected: Collection[str]) -> Grid:
    """Settings that are listed downwards, each name beside its value, as a header and one row."""
    pairs = []
    for i, row in enumerate(grid.rows[:HEADER_WITHIN]):
        cells = [cell for cell in row if cell != ""]
        if len(cells) > 1 and _is_number(cells[1]):
            pairs.append((i, cells[0], cells[1]))
    if not any(_known(as_text(name), expected) for _, name, _ in pairs):
        return grid
    rows, names, values = zip(*pairs, strict=True)
    first_row = grid.first_row + rows[0] - 1
    return Grid(grid.place, [names, values], grid.delimiter, first_row, grid.note)


def _numeric_columns(grid: Grid, body: list[int]) -> set[int]:
    """Those with a number in one of the first rows."""
    numeric = set[int]()
    for i in body[:12]:
        numeric.update(j for j, cell in enumerate(grid.rows[i][:2000]) if _is_number(cell))
    return numeric


def _known(text: str, expected: Collection[str]) -> bool:
    return bool(text) and any(name in expected for name, _ in splits(text[:200]))


def _score(row: Sequence[Any], expected: Collection[str]) -> _Score:
    """The header is the first row with the most known names. A single text is a title, unless the
    table has just that column.
    """
    texts = [as_text(cell) for cell in row[:2000] if not isinstance(cell, str) or cell]
    known = {key(text) for text in texts if _known(text, expected)}
    if len(set(texts)) > 1:
        return _Score(known_names=min(len(known), 3), several_texts=True)
    return _Score(one_known_name=bool(known))


def _texts(grid: Grid, row: int) -> list[str]:
    texts = ["#N/A" if isinstance(cell, Unreadable) else as_text(cell) for cell in grid.rows[row]]
    return [unguarded(text) for text in texts] if grid.delimiter else texts


def _padded(texts: list[str], width: int) -> list[str]:
    return texts + [""] * (width - len(texts))


def _first_filled(texts: list[str]) -> int:
    """The position of the first cell that is filled."""
    return next((j for j, text in enumerate(texts) if text), len(texts))


def _is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return True
    if not reading(cell).is_number:
        return bool(re.fullmatch(r"\s*\d+(:|\.\.)[\d:]+\s*", cell))  # a time or a range
    return not (scales(cell) and cell.strip()[0] in "0'’(")  # '000 is a unit


def _is_informative(unit: str) -> bool:
    return not _NO_UNIT.fullmatch(unit.casefold())


def _groups(grid: Grid, row: int, below: list[str]) -> list[str]:
    """The row above the header, unless it is a title, which starts where the table does."""
    upper = _texts(grid, row)
    is_title = len(set(upper) - {""}) == 1 and _first_filled(upper) <= _first_filled(below)
    # A text in the corner heads the names, as in a pivot table.
    corner = _first_filled(below) == _first_filled(upper) + 1
    spans_down = any(area.top == row < area.bottom for area in grid.merged)
    if (is_title and not corner and not spans_down) or any(map(_is_number, grid.rows[row])):
        return []
    return _carried(grid, upper)


def _carried(grid: Grid, upper: list[str]) -> list[str]:
    """Where nothing can be merged, a group's scale also holds for the empty cells to its right."""
    carried = list(upper)
    for j in range(1, len(carried)):
        group = carried[j - 1]
        if grid.delimiter and not carried[j] and scales(group) and not is_unit(group):
            carried[j] = group
    return carried


def _continues(grid: Grid, top: int, row: int, texts: list[str], expected: Collection[str]) -> bool:
    """Whether the next row is the header's lower half. It has no name in the first column."""
    first = _first_filled(texts)
    lower = _padded(_texts(grid, row), len(texts) + 1)
    if any(area[:2] == (top, first) and area.bottom >= row for area in grid.merged):
        return True
    if lower[first] or any(map(_is_number, grid.rows[row])):
        return False
    return any(_known(text, expected) and not is_unit(text) for text in lower)


def _are_units(row: Sequence[Any], texts: list[str], numeric: set[int]) -> bool:
    """Whether this row has words where the columns have numbers, and those words are units."""
    cells = _padded([as_text(cell) for cell in row], len(texts) + 1)
    words = [cells[j] for j in numeric if j < len(texts) and cells[j].strip("-–— ")]
    if not numeric or any(map(_is_number, row)) or any(cells[len(texts) :]):
        return False
    name = cells[_first_filled(texts)]
    if _is_informative(name):
        return len(words) == len(numeric) and all(map(is_unit, words))
    only_units = not any(_is_informative(cell) for j, cell in enumerate(cells) if j not in numeric)
    return only_units or (bool(words) and (bool(name) or any(map(is_unit, words))))


def _with_remark(name: str, remark: str) -> str:
    bare = re.sub(r"[()\[\]]", "", remark)
    return f"{name} ({bare})"


def _joined(
    upper: list[str], lower: list[str], numeric: set[int], expected: Collection[str]
) -> list[str]:
    """One header from two rows."""
    width = max(len(upper), len(lower))
    upper = _padded(upper, width)
    lower = _padded(lower, width)
    joined = []
    for j, (group, own) in enumerate(zip(upper, lower, strict=True)):
        is_a_remark = not _known(own, expected) or (is_unit(own) and upper.count(group) == 1)
        if not (group and own) or group == own:
            joined.append(own or group)
        elif key(f"{group} {own}") in expected:  # "max" above "price"
            joined.append(f"{group} {own}")
        elif _known(group, expected) and is_a_remark:  # "price" above "EUR"
            joined.append(_with_remark(group, own))
        elif lower.count(own) > 1:  # "adult" and "child", each above "price"
            joined.append(_with_remark(own, group))
        elif j in numeric and scales(group):  # "visitors in thousands" above "demand"
            unit = group if is_unit(group) else splits(group)[-1][1]
            joined.append(_with_remark(own, unit or group))
        else:
            joined.append(own)
    return joined
