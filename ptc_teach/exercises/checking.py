"""``check``, and the ways in which an answer can be wrong."""

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from markupsafe import escape

from ptc_teach.colgen.master import Master
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, nearest

Checker = Callable[[Any], None]
Key = TypeVar("Key", bound=Hashable)
CHECKERS: dict[str, Checker] = {}


class Wrong(Exception):
    """What is wrong with an answer."""


class Unanswered(Exception):
    """The student's function returns nothing yet."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the answer is right. ``message`` says why not."""

    exercise: str
    correct: bool
    message: str

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return f"{self.exercise}: {self.message}"

    def _repr_html_(self) -> str:
        colour = "#009E73" if self.correct else "#E69F00"
        style = f"border-left: 4px solid {colour}; padding: 0.2em 0.6em; margin: 0"
        return f'<p class="mathjax_ignore" style="{style}">{escape(repr(self))}</p>'


def check(exercise: str, answer: Any = None) -> Verdict:
    """Check the answer to an exercise. A wrong answer raises no error.

    Parameters
    ----------
    exercise
        Its chapter and number, as in "2.1".
    answer
        What the exercise asks for: a number, a list, or a function of your own. None and ``...``
        count as not answered yet.

    Returns
    -------
    Verdict
        It is true if the answer is right. Its ``message`` names the mistake if it is a usual one.

    Raises
    ------
    InputError
        If there is no such exercise.

    Examples
    --------
    >>> check("0.1", -5)
    0.1: Not yet. The size is right and the sign is wrong.
    >>> bool(check("0.1"))
    False
    """
    name = str(exercise)
    if name not in CHECKERS:
        raise InputError(f"There is no exercise {name}. Did you mean {nearest(name, CHECKERS, 0)}?")
    try:
        if answer is None or answer is ...:
            raise Unanswered
        CHECKERS[name](answer)
    except Unanswered:
        return Verdict(name, False, "Not answered yet.")
    except (Wrong, InputError) as mistake:
        return Verdict(name, False, f"Not yet. {mistake}")
    return Verdict(name, True, "Correct.")


def exercise(name: str) -> Callable[[Checker], Checker]:
    """Register a function that raises ``Wrong`` unless its argument is right."""
    return lambda checker: CHECKERS.setdefault(name, checker)


def as_numbers(answer: Any, shape: tuple[int, ...]) -> Floats:
    try:
        values = np.array(answer, float)
    except (TypeError, ValueError):
        values = np.array(math.nan)
    if values.shape != shape or not np.isfinite(values).all():
        counts = " lists of ".join(map(str, shape))
        raise Wrong(f"Give a list of {counts} numbers." if shape else "Give one number.")
    return values


def as_list(answer: Any, known: Iterable[Key], what: str) -> list[Key]:
    """The answer as a list whose items are all known."""
    if isinstance(answer, str) or not isinstance(answer, Iterable):
        raise Wrong(f"Give a list of {what}.")
    items = list(answer)
    allowed = list(known)
    for item in items:
        if not isinstance(item, Hashable) or item not in allowed:
            raise Wrong(f"{item!r:.40} is none of the {what}: {', '.join(map(repr, allowed))}.")
    return items


def number(
    answer: Any,
    truth: Any,
    hint: str,
    slips: Mapping[str, Any] | None = None,
    within: float = 0.005,
) -> None:
    """Compare a number, or a list of them. ``slips`` names the results of usual mistakes."""
    given = as_numbers(answer, np.shape(truth))

    def is_near(other: Any) -> bool:
        return bool(np.allclose(given, other, rtol=1e-7, atol=within))

    if is_near(truth):
        return
    usual = {**(slips or {}), "The size is right and the sign is wrong.": np.negative(truth)}
    for words, result in usual.items():
        if is_near(result):
            raise Wrong(words)
    raise Wrong(hint)


def best_of(answer: Any, scores: Mapping[Key, float], hint: str) -> None:
    """Accept any option with the highest score."""
    (chosen,) = as_list([answer], scores, "options")
    if scores[chosen] < max(scores.values()) - 1e-6:
        raise Wrong(hint)


def called(function: Any, *arguments: Any) -> Any:
    """The student's function on copies of the arguments."""
    if not callable(function):
        raise Wrong("Pass the function itself, without calling it.")
    try:
        result = function(*copy.deepcopy(arguments))
    except Exception as error:
        raise Wrong(f"Your function failed with {type(error).__name__}: {error}") from error
    if result is None:
        raise Unanswered
    return result


def function(
    answer: Any,
    cases: Iterable[Sequence[Any]],
    truth: Callable[..., Any],
    hint: str,
    slips: Mapping[str, Callable[..., Any]] | None = None,
) -> None:
    """Compare the student's function with the truth on each case's arguments."""
    for case in cases:
        results = {words: slip(*case) for words, slip in (slips or {}).items()}
        number(called(answer, *case), truth(*case), hint, results, within=1e-4)


def _reduced_cost(column: Column, duals: Floats) -> float:
    return column.priced(duals.tolist()).reduced_cost or 0


def best_column(model: Formulation, chosen: Column, every: Sequence[Column], duals: Floats) -> None:
    """Accept any column with the best reduced cost. Otherwise look for duals that explain it."""
    sign = sign_of(model)
    rows = model.rows()

    def is_best_at(prices: Floats) -> bool:
        gains = [sign * _reduced_cost(column, prices) for column in (chosen, *every)]
        return gains[0] >= max(gains) - 1e-9

    if is_best_at(duals):
        return
    for i, _ in chosen.entries:
        without_this_dual = np.where(np.arange(len(rows)) == i, 0, duals)
        if is_best_at(without_this_dual):
            raise Wrong(f"That would be best if {rows[i].name} were free. Did you forget its dual?")
    if is_best_at(-duals):
        raise Wrong("That is best if the duals are added. Check their sign: they are subtracted.")
    own = chosen.priced(duals.tolist()).reduced_cost
    raise Wrong(f"That is a valid column with the reduced cost {own:g}, but there is a better one.")


def lp_value(limits: Sequence[float], columns: Sequence[Column]) -> float:
    """The most that these columns earn within these limits."""
    return Master.packing(limits, columns).solve().objective


def optimal_duals(answer: Any, limits: Sequence[float], columns: Sequence[Column]) -> None:
    """Accept any optimal duals of that LP."""
    duals = as_numbers(answer, (len(limits),))
    if duals.min() < -1e-6:
        raise Wrong(
            "Check the sign: more of a resource cannot lower a maximum, so no dual is negative."
        )
    for k, column in enumerate(columns, start=1):
        if _reduced_cost(column, duals) > 1e-4:
            raise Wrong(
                f"At these prices column {k} earns more than it pays, so they are not feasible."
            )
    if duals @ limits > lp_value(limits, columns) + 1e-3:
        raise Wrong("These duals are feasible, so they give a bound. It is not the least one.")
