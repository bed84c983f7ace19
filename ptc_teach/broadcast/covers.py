"""Cover cuts for one break, and their lifting, step by step. Items are named by position."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ptc_teach.broadcast.compact import WHOLE, Compact, Line
from ptc_teach.broadcast.orders import OrderBook
from ptc_teach.colgen.knapsack import MOST_STEPS, best_fillings
from ptc_teach.common.arrays import counts, numbers, same_length
from ptc_teach.common.errors import InputError, at_most, one_of, whole

WORTH_A_CUT = 0.95


class Cut(NamedTuple):
    """The inequality ``coefficients @ y <= rhs``. It holds while the items ``held`` are 1."""

    coefficients: tuple[int, ...]
    rhs: int
    held: tuple[int, ...] = ()
    story: str = ""

    @staticmethod
    def of(cover: Sequence[int], items: int, held: Sequence[int] = (), story: str = "") -> "Cut":
        free = set(cover) - set(held)
        return Cut(tuple(int(j in free) for j in range(items)), len(free) - 1, tuple(held), story)

    def violation(self, point: Any) -> float:
        return float(np.dot(self.coefficients, point)) - self.rhs

    def with_coefficient(self, item: int, value: int, story: str) -> "Cut":
        changed = (*self.coefficients[:item], value, *self.coefficients[item + 1 :])
        return self._replace(coefficients=changed, story=story)

    def __str__(self) -> str:
        terms = [
            f"{a if a > 1 else ''} y{j + 1}".strip() for j, a in enumerate(self.coefficients) if a
        ]
        return f"{' + '.join(terms) or 0} ≤ {self.rhs}"


def _most(cut: Cut, weights: Sequence[int], room: int) -> int:
    """The largest left side within so much room."""
    options = [(j, 1, weights[j], float(a)) for j, a in enumerate(cut.coefficients) if a]
    return sum(cut.coefficients[j] for j in best_fillings(options, room)[0])


def lift_up(cut: Cut, weights: Sequence[int], capacity: int, item: int) -> Cut:
    """Give an outside item the largest coefficient that keeps the cut valid."""
    room = capacity - weights[item] - sum(weights[j] for j in cut.held)
    most = _most(cut, weights, room) if room >= 0 else 0
    story = (
        f"Lift y{item + 1} up. Beside it {room} s are left, in which the left side reaches {most}. "
        f"So it gets {cut.rhs} − {most} = {cut.rhs - most}."
    )
    return cut.with_coefficient(item, cut.rhs - most, story)


def lift_down(cut: Cut, weights: Sequence[int], capacity: int, item: int) -> Cut:
    """Let go of an item that was held at 1. The right side rises with its coefficient."""
    held = tuple(j for j in cut.held if j != item)
    most = max(cut.rhs, _most(cut, weights, capacity - sum(weights[j] for j in held)))
    story = (
        f"Lift y{item + 1} down. Without it the left side reaches {most}, so it gets "
        f"{most} − {cut.rhs} = {most - cut.rhs}, and the right side becomes {most}."
    )
    return cut.with_coefficient(item, most - cut.rhs, story)._replace(rhs=most, held=held)


def zemel(cover: Sequence[int], weights: Sequence[int], capacity: int, order: Sequence[int]) -> Cut:
    """Up-lift a minimal cover with no knapsack, from the least weight for each left side."""
    cut = Cut.of(cover, len(weights))
    least = np.cumsum([0, *sorted(weights[j] for j in cover)])[: len(cover)]
    for j in order:
        alpha = cut.rhs - int(np.flatnonzero(least <= capacity - weights[j]).max(initial=0))
        if alpha:
            least[alpha:] = np.minimum(least[alpha:], weights[j] + least[:-alpha])
        cut = cut.with_coefficient(j, alpha, "")
    return cut


def forced(weights: Sequence[int], room: int) -> list[int]:
    """The items without which the others cannot pass ``room``: every cover has them.

    >>> forced([1, 20, 4, 3], 25)
    [1, 2, 3]
    """
    return [j for j, weight in enumerate(weights) if weight > sum(weights) - room - 1]


def minimal(
    cover: Sequence[int], weights: Sequence[int], capacity: int, droppable: Sequence[int]
) -> list[int]:
    """Drop these items in turn, wherever the rest still is a cover."""
    kept = sorted(cover)
    for j in droppable:
        if j in kept and sum(weights[k] for k in kept) - weights[j] > capacity:
            kept.remove(j)
    return kept


def lifted_cover(weights: Any, capacity: int, point: Any, method: str = "classic") -> list[Cut]:
    """Find a cover cut for an LP's point and lift it. Returns the cut after each step, with its
    ``story``; none if no cover is worth it.

    "classic" finds the most violated cover by a knapsack. "gu" takes one greedily, holds the items
    at 1, and lifts those down, as Gu, Nemhauser and Savelsbergh do.

    >>> print(lifted_cover([40, 50, 60, 30], 100, [1, 0, 0.5, 1])[-1])
    y1 + y2 + y3 + y4 ≤ 2
    """
    one_of("method", method, ["classic", "gu"])
    sizes = counts("weights", weights, 1).tolist()
    x = numbers("point", point, 1).tolist()
    same_length(weights=sizes, values=x)
    if max(x) > 1 + WHOLE or np.dot(sizes, x) > whole("capacity", capacity, 0) + WHOLE * sum(sizes):
        raise InputError("The point must lie between 0 and 1, and within the capacity.")
    by_value = sorted(range(len(x)), key=lambda j: -x[j])
    ones = sorted((j for j in by_value if x[j] > 1 - WHOLE), key=lambda j: -sizes[j])
    parts = [j for j in by_value if WHOLE < x[j] <= 1 - WHOLE]
    spare = sum(sizes[j] for j in ones + parts) - capacity - 1
    if spare < 0 or not parts:
        return []
    fix = "Count in a larger unit."
    at_most("The capacity, or the weight beyond it,", max(capacity, spare), MOST_STEPS, fix)
    if method == "classic":  # choose what to leave out of the cover, within the seconds to spare
        left_out = best_fillings([(j, 1, sizes[j], 1 - x[j]) for j in parts], spare)[0]
        chosen = [j for j in parts if j not in left_out]
        if sum(1 - x[j] for j in chosen) >= WORTH_A_CUT:
            return []
    else:
        chosen = sorted(set(minimal(ones + parts, sizes, capacity, parts[::-1])) - set(ones))
    first = ones + chosen
    cover = minimal(ones + chosen, sizes, capacity, ones)
    names = ", ".join(f"y{j + 1}" for j in sorted(first))
    room = capacity - sum(sizes[j] for j in ones)
    needed = ", ".join(f"y{parts[k] + 1}" for k in forced([sizes[j] for j in parts], room))
    story = (
        f"{names} last {sum(sizes[j] for j in first)} s, and the break {capacity}: they "
        "are a cover."
    )
    story += f" Of the fractional ones, no cover can do without {needed}." * bool(needed)
    cuts = [Cut.of(first, len(x), story=story)]
    held = [j for j in ones if j in cover and method == "gu"]
    if len(cover) < len(first):
        cuts.append(
            Cut.of(
                cover, len(x), story="Drop items at 1, the longest first, while it stays a cover."
            )
        )
    if held:
        cuts.append(
            Cut.of(cover, len(x), held, "Hold the items at 1, and start from the fractional ones.")
        )
    outside = [j for j in by_value if j not in cover]
    room = capacity - sum(sizes[j] for j in held)
    early = [j for j in outside if x[j] > WHOLE and sizes[j] <= room]
    late = [j for j in outside if j not in early]
    for lift, items in ((lift_up, early), (lift_down, held), (lift_up, late)):
        for j in items:
            cuts.append(lift(cuts[-1], sizes, capacity, j))
    return cuts


def cutting_planes(book: OrderBook, method: str = "classic", rounds: int = 50) -> list[float]:
    """The LP's bound at first, and after each round of lifted covers on all breaks."""
    model = Compact(book)
    bounds = list[float]()
    while len(bounds) <= rounds and (found := model.relax()).values is not None:
        bounds.append(found.bound)
        before = len(model.lines)
        for entries, _, most in model.lines[: len(book.breaks)]:
            variables = [j for j, _ in entries]
            weights = [a for _, a in entries]
            point = found.values[variables].clip(0, 1)
            cuts = lifted_cover(weights, int(most), point, method) if entries else []
            if cuts and cuts[-1].violation(point) > 1e-4:
                terms = zip(variables, cuts[-1].coefficients, strict=True)
                model.lines.append(Line([(j, a) for j, a in terms if a], -np.inf, cuts[-1].rhs))
        if len(model.lines) == before:
            break
    return bounds
