"""The error for all bad input, and the warning for input that needed a judgement."""

import difflib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

MOST_LISTED = 200


@dataclass(frozen=True)
class Problem:
    """One mistake: where it is, what is wrong and how to mend it."""

    what: str
    fix: str = ""
    file: str = ""
    row: int | None = None
    column: str = ""
    text: str = ""

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column:
            place.append(f"column '{self.column}'")
        where = f"{', '.join(place)}: " if place else ""
        return f"{where}{self.what} {self.fix}".strip()


class InputError(ValueError):
    """Bad input, with every mistake that was found and how to mend each.

    Parameters
    ----------
    *problems
        Each a ``Problem``, or a sentence. The attribute ``problems`` holds them all as records,
        with ``what``, ``fix``, ``file``, ``row`` and ``column``.

    Examples
    --------
    >>> error = InputError(Problem("-3 is negative.", "Give 0 or more.", "legs.csv", 4, "seats"))
    >>> print(error)
    legs.csv, row 4, column 'seats': -3 is negative. Give 0 or more.
    >>> error.problems[0].row
    4
    """

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"{len(self.problems)} problems:"]
        lines += [f"- {problem}" for problem in self.problems[:MOST_LISTED]]
        if len(self.problems) > MOST_LISTED:
            lines.append(f"... and {len(self.problems) - MOST_LISTED:,} more.")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """The input was usable, but something in it was left out or needed a judgement.

    Examples
    --------
    A script that must not go on after such a judgement turns the warning into an error:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", InputWarning)
    ...     try:
    ...         warnings.warn("The column 'colour' is not used.", InputWarning)
    ...     except InputWarning as warning:
    ...         print(warning)
    The column 'colour' is not used.
    """


def nearest(text: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that looks most like ``text``, if any is close.

    >>> nearest("Castel", ["hotel", "castle"])
    'castle'
    """
    folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(text.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def one_of(name: str, value: object, allowed: Iterable[object]) -> None:
    """Refuse an argument that is none of the allowed words."""
    words = list(allowed)
    if value not in words:
        raise InputError(f"{name} is {value!r}. Use one of: {', '.join(map(repr, words))}.")


def amount(name: str, value: object, least: float = 0, most: float = math.inf) -> float:
    """An argument that must be a finite number from ``least`` to ``most``."""
    number = _as_float(value)
    if not least <= number < math.inf:
        raise InputError(f"{name} is {value!r}. Give a number of at least {least:g}.")
    at_most(name, number, most)
    return number


def whole(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """An argument that must be a whole number from ``least`` to ``most``, but for rounding error.

    >>> whole("seats", 100 * 1.15)
    115
    """
    number = _as_float(value)
    is_whole = math.isfinite(number) and abs(number - round(number)) <= rounding_error(number)
    if not is_whole or round(number) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of at least {least}.")
    at_most(name, round(number), most)
    return round(number)


def at_most(what: str, size: float, limit: float, fix: str = "Give a smaller one.") -> None:
    """Refuse a size that would exhaust the memory or never end, before any work is done."""
    if size > limit:
        raise InputError(f"{what} is {size:,.15g}, and the limit is {limit:,.15g}. {fix}")


def rounding_error(number: Any) -> Any:
    """How far a spreadsheet's or an LP's arithmetic may have moved a number or an array."""
    return 1e-9 + 1e-13 * abs(number)


def _as_float(value: object) -> float:
    """NaN for whatever is no number that a float can hold."""
    try:
        return float(value) if isinstance(value, Real) else math.nan
    except OverflowError:
        return math.nan
