"""Rows that are no data: totals, remarks, and a header that comes again."""

import itertools
import math
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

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


def remarks(grid: Grid, header: Header, used: Sequence[Column], required: int) -> dict[int, str]:
    """Rows, by their position in the body, that only say something about the table.

    ``used`` are the columns that are read, from left to right, and so many are ``required``.
    """
    if not used:
        return {}
    found = {}
    body = header.body
    header_texts = [as_text(cell) for cell in grid.rows[header.top]]
    merged_across = {area.top for area in grid.merged if area.right > area.left}
    after_data = True  # whether only single texts follow
    following = len(body)
    for k in reversed(_odd_rows(used, set(header.texts))):
        texts = [as_text(cell) for cell in grid.rows[body[k]]]
        said = list(dict.fromkeys(filter(None, texts)))
        after_data = after_data and following == k + 1 and len(said) == 1
        following = k
        if not filled(column[k] for column in used):
            found[k] = "beside the table"
        elif len(said) > 1 and texts == header_texts:
            found[k] = "the header again"
        elif len(said) == 1 and len(used) > 1:
            spans_the_table = body[k] in merged_across and used[0][k] == used[-1][k]
            last_words = after_data and required > 1 and len(said[0].split()) > 2
            set_apart = last_words and _is_set_apart(k, body, used[0])
            if spans_the_table or set_apart or _FOOTNOTE.match(said[0]):
                found[k] = "a remark"
    return found


def _odd_rows(used: Sequence[Column], heads: set[str]) -> list[int]:
    """Those whose first two cells do not look like data. Only these get a closer look."""
    second = used[1] if len(used) > 1 else used[0]
    return [
        k
        for k, (a, b) in enumerate(zip(used[0], second, strict=True))
        if type(a) is type(b) is str and (not a or not b or a == b or a in heads)
    ]


def _is_set_apart(k: int, body: list[int], names: Column) -> bool:
    """Whether an empty row or a totals row parts the rows from ``k`` on from those above."""
    empty_row = k > 0 and body[-1] - body[k - 1] > len(body) - k
    return empty_row or bool(_BARE_TOTAL.fullmatch(key(names[k - 1])))


class Totals:
    """Finds totals rows. A name is not enough, for a museum may be called "Total" too.

    ``labels`` are the columns that may say so, the names first. No data row leaves one of
    ``required`` empty, of which the names are the last.
    """

    def __init__(self, labels: list[Column], required: list[Column], columns: list[Column]) -> None:
        self.labels = labels
        self.required = required
        self.columns = [c for c in columns if not any(c is label for label in labels)]

    def rows(self) -> list[int]:
        count = len(self.labels[0])
        found = list[int]()
        called = self._called_totals()
        if count > 2 and not as_text(self.labels[0][-1]):
            called.setdefault(count - 1, "")
        last = max((k for k in range(max(count - 9, 0), count) if k not in called), default=-1)
        for k in sorted(called):
            if self._is_total(k, called[k], found, at_end=k > last):
                found.append(k)
        return found

    def _called_totals(self) -> dict[int, str]:
        """The rows whose label sounds like a total's, and that label."""
        called = {}
        for column in self.labels:
            if not _MAYBE_TOTAL.search(" ".join(map(str, column)).lower()):
                continue  # most columns are ruled out at one go
            for k, cell in enumerate(column):
                if type(cell) is str and _MAYBE_TOTAL.search(cell.lower()):
                    label = key(cell)
                    if _TOTAL.fullmatch(label) or _BARE_TOTAL.fullmatch(label):
                        called[k] = label
        return called

    def _is_total(self, k: int, label: str, earlier: list[int], at_end: bool) -> bool:
        bare = bool(_BARE_TOTAL.fullmatch(label))
        lacking = any(not as_text(column[k]) for column in self.required)
        if as_text(self.labels[0][k]) and key(self.labels[0][k]) != label:
            return False  # it has a name of its own
        if label.startswith(("all", "mean", "average")):  # a package or a scenario may be so
            return bare and lacking and at_end
        if bare and lacking and at_end:
            return True
        sums = self._agreements(k, earlier)
        above = k - len(earlier)
        if not any(sums):  # a total may be rounded, or out of date
            return bare and (lacking or (at_end and above > 1 and self._is_largest(k)))
        if label and lacking:
            return True
        if bare and at_end and label.startswith(("total", "sum", "grand")):
            worded = any(as_text(column[k])[:1].isalpha() for column in self.required[:-1])
            return above > 1 or (all(sums) and not worded)
        return all(sums) and above > 1 and (at_end or "total" in label)

    def _agreements(self, k: int, earlier: list[int]) -> list[bool]:
        """For each number in the row: is it the sum of the rows above it, or else below it?"""
        found = []
        start = earlier[-1] + 1 if earlier else 0
        for cells, (values, running) in zip(self.columns, self._numbers, strict=True):
            if isinstance(cells[k], Unreadable):
                found.append(True)
            elif values[k] > 0:
                if k == 0:
                    sums = [running[-1] - values[0]]
                else:
                    grand_total = running[k] - sum(values[i] for i in earlier[-1000:])
                    subtotal = running[k] - running[start]
                    sums = [grand_total, subtotal]
                found.append(any(math.isclose(x, values[k], rel_tol=1e-6) for x in sums))
        return found

    def _is_largest(self, k: int) -> bool:
        filled_in = [values for values, _ in self._numbers if values[k]]
        return bool(filled_in) and all(values[k] > max(values[:k]) for values in filled_in)

    @cached_property
    def _numbers(self) -> list[tuple[list[float], list[float]]]:
        """Each column's numbers, and the sum of those above each row."""
        columns = map(plain_numbers, self.columns)
        return [(values, [0.0, *itertools.accumulate(values)]) for values in columns]
