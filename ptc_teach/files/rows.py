"""Rows that are no data: totals and remarks, and in a text file those split in the wrong place."""

import itertools
import math
import re
import statistics
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ptc_teach.errors import Problem
from ptc_teach.files.grid import Grid, Unreadable, as_text, filled, key
from ptc_teach.files.header import Header
from ptc_teach.files.quantities import plain_numbers

REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
_WORD = (
    r"(?:(?:grand|sub) ?)?(?:totals?|sum|summe|gesamt|insgesamt|totale|totaal|somme|suma|razem"
    r"|celkem|overall|all|average|mean|σ|∑)"
)
_BARE_TOTAL = re.compile(rf"{_WORD}\W*")
_TOTAL = re.compile(rf"{_WORD}\b.{{0,30}}|.{{1,30}} (?:sub ?)?totals?:?")
_MAYBE_TOTAL = re.compile(r"tota|sum|somme|gesamt|razem|celkem|all|average|mean|σ|∑")
_FOOTNOTE = re.compile(r"(?:sources?|notes?|quelle|n\.?b\.?)\s*:|[*#†]+\s", re.IGNORECASE)
Column = Sequence[Any]


def split_wrongly(grid: Grid, header: Header) -> dict[int, Problem]:
    """In a text file, the rows that have a cell too many, such as one with 1,200 unquoted."""
    rows, width, found = grid.rows, len(header.texts), {}
    if not grid.delimiter:
        return {}
    named = max(
        (j + 1 for j, text in enumerate(header.texts) if key(text) not in {"", *REMARKS}), default=0
    )
    if named == width and max(map(len, rows)) <= width:
        return {}
    sample = [rows[i] for i in header.body[:200]]
    usual = min(map(len, sample), default=0)
    for i in (i for i in header.body if len(rows[i]) > named):
        row, in_remarks = rows[i], named < width and rows[i][named][:1].isdigit()
        longer = len(row) > max(width, usual) or (len(row) > width and in_remarks)
        if len(row) > width and filled(row[width:]):
            what = f"has {len(row)} cells, but the header has {width}."
        elif (longer or in_remarks) and grid.delimiter == "," and (j := _cut(row, sample, named)):
            what = f"has a cell too many if '{row[j - 1]},{row[j]}' is one number."
        else:
            continue
        text = grid.delimiter.join(row)[:80]
        fix = f"Put quotes around any name or number that contains {grid.delimiter!r}."
        fix += " If there is none, delete what is too much." * (not filled(row[width:]))
        found[i] = Problem(f"'{text}' {what}", fix, grid.place, i + grid.first_row, text=text)
    return found


def _cut(row: Column, sample: list[Column], named: int) -> int | None:
    """The position of what looks like the second half of a number that a comma has cut."""
    others = [other for other in sample if other is not row and len(other) < len(row)]
    others = others or [other for other in sample if not filled(other[named:])]
    last = max(j for j, cell in enumerate(row) if cell)
    # A cut pushes the last number into a column where the other rows have none.
    alone = bool(others) and not any(_digits(other, last) for other in others)
    pushed = alone and _digits(row, last) > 0 and len(row) > max(map(len, others))
    for j in range(last, 0, -1):
        whole = row[j - 1].lstrip("€£$")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}(\.\d+)?", f"{whole},{row[j]}"):
            lengths = [length for other in others if (length := _digits(other, j - 1))]
            too_small = statistics.median(lengths) > len(whole) + 1 if lengths else j == named
            if too_small or pushed:
                return j
        elif re.fullmatch(r"\d+,\d\d?", f"{whole},{row[j]}") and pushed:
            return j
    return None


def _digits(row: Column, j: int) -> int:
    """The length of the whole part of a cell's number, or 0 if it has none."""
    number = re.fullmatch(r"[€£$]?([\d,]+)(\.\d+)?", row[j]) if j < len(row) else None
    return len(number[1].replace(",", "")) if number else 0


def remarks(grid: Grid, header: Header, used: Sequence[Column], required: int) -> dict[int, str]:
    """Rows, by their position in the body, that only say something about the table.

    ``used`` are the columns that are read, from left to right, and so many are ``required``.
    """
    if not used:
        return {}
    found, body = {}, header.body
    heads = set(header.texts)
    across = {area.top for area in grid.merged if area.right > area.left}
    second = used[1] if len(used) > 1 else used[0]
    pairs = enumerate(zip(used[0], second, strict=True))
    odd = [
        k
        for k, (a, b) in pairs
        if type(a) is type(b) is str and (not a or not b or a == b or a in heads)
    ]
    after_data = True
    for k, following in zip(odd[::-1], [len(body), *odd[::-1]], strict=False):
        texts = [as_text(cell) for cell in grid.rows[body[k]]]
        said = list(dict.fromkeys(filter(None, texts)))
        after_data = after_data and following == k + 1 and len(said) == 1
        set_apart = after_data and k > 0 and body[-1] - body[k - 1] > len(body) - k
        if not filled(column[k] for column in used):
            found[k] = "beside the table"
        elif len(said) > 1 and texts == [as_text(cell) for cell in grid.rows[header.top]]:
            found[k] = "the header again"
        elif (
            len(said) == 1
            and len(used) > 1
            and (
                (body[k] in across and used[0][k] == used[-1][k])
                or _FOOTNOTE.match(said[0])
                or (required > 1 and set_apart and len(said[0].split()) > 2)
            )
        ):
            found[k] = "a remark"
    return found


class Totals:
    """Finds totals rows. A name is not enough, for a museum may be called "Total" too.

    ``labels`` are the columns that may say so, and no data row leaves one of ``required`` empty.
    """

    def __init__(self, labels: list[Column], required: list[Column], columns: list[Column]) -> None:
        self.labels, self.required = labels, required
        self.columns = [c for c in columns if not any(c is label for label in labels)]

    def rows(self) -> list[int]:
        count, found = len(self.labels[0]), list[int]()
        called = {
            k: text
            for column in self.labels
            for k, cell in enumerate(column)
            if type(cell) is str and _MAYBE_TOTAL.search(cell.lower())
            if _TOTAL.fullmatch(text := key(cell)) or _BARE_TOTAL.fullmatch(text)
        }
        if count > 2 and not as_text(self.labels[0][-1]):
            called.setdefault(count - 1, "")
        last = max((k for k in range(max(count - 9, 0), count) if k not in called), default=-1)
        for k in sorted(called):
            if self._is_total(k, called[k], found, at_end=k > last):
                found.append(k)
        return found

    def _is_total(self, k: int, label: str, earlier: list[int], at_end: bool) -> bool:
        bare = bool(_BARE_TOTAL.fullmatch(label))
        lacking = any(not as_text(column[k]) for column in self.required)
        if label.startswith(("all", "mean")) and not (bare and at_end and lacking):
            return False  # "All inclusive" is a package, and "mean" a scenario
        if bare and lacking and at_end:
            return True
        sums, above = self._agreements(k, earlier), k - len(earlier)
        if not any(sums):
            return bare and lacking
        if label and lacking:
            return True
        if bare and at_end and label.startswith(("total", "sum", "grand")):
            return all(sums) or above > 1
        return all(sums) and above > 1 and (at_end or "total" in label)

    def _agreements(self, k: int, earlier: list[int]) -> list[bool]:
        """For each number in the row: is it the sum or the mean of the rows above, or below?"""
        found, start = [], earlier[-1] + 1 if earlier else 0
        for cells, (values, running) in zip(self.columns, self._numbers, strict=True):
            if isinstance(cells[k], Unreadable):
                found.append(True)
            elif values[k] > 0:
                every = running[k] - sum(values[i] for i in earlier[-1000:])
                options = [every, running[k] - running[start], every / max(k - len(earlier), 1)]
                options = options if k else [running[-1] - values[0]]
                found.append(any(math.isclose(x, values[k], rel_tol=1e-6) for x in options))
        return found

    @cached_property
    def _numbers(self) -> list[tuple[list[float], list[float]]]:
        columns = map(plain_numbers, self.columns)
        return [(values, [0.0, *itertools.accumulate(values)]) for values in columns]
