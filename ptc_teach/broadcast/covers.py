"""Cover cuts for one break, and their lifting, step by step. Items are named by position.

The break is a knapsack: sum_j l_j y_j <= capacity, with y binary. A *cover* K is a set of items
that is too long for it, so sum_{j in K} y_j <= |K| - 1. *Lifting* gives the other items the largest
coefficients a_j that keep this valid.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ptc_teach.broadcast.compact import WHOLE, Compact, Line
from ptc_teach.broadcast.orders import OrderBook
from ptc_teach.colgen.knapsack import MOST_STEPS, best_fillings
from ptc_teach.common.arrays import Floats, counts, numbers, same_length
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
        """The cover's inequality, on those of its items that are not held."""
        free = set(cover) - set(held)
        coefficients = tuple(1 if j in free else 0 for j in range(items))
        return Cut(coefficients, len(free) - 1, tuple(held), story)

    def violation(self, point: Any) -> float:
        return float(np.dot(self.coefficients, point)) - self.rhs

    def with_coefficient(self, item: int, value: int, story: str) -> "Cut":
        changed = (*self.coefficients[:item], value, *self.coefficients[item + 1 :])
        return self._replace(coefficients=changed, story=story)

    def __str__(self) -> str:
        terms = []
        for j, a in enumerate(self.coefficients):
            if a:
                terms.append(f"{a} y{j + 1}" if a > 1 else f"y{j + 1}")
        return f"{' + '.join(terms) or 0} ≤ {self.rhs}"


def _most(cut: Cut, weights: Sequence[int], room: int) -> int:
    """max sum_j a_j y_j   subject to   sum_j l_j y_j <= room."""
    options = [(j, 1, weights[j], float(a)) for j, a in enumerate(cut.coefficients) if a]
    return sum(cut.coefficients[j] for j in best_fillings(options, room)[0])


def lift_up(cut: Cut, weights: Sequence[int], capacity: int, item: int) -> Cut:
    """Give an outside item the largest coefficient that keeps the cut valid."""
    # a_item = rhs - (the largest left side that fits beside the item)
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
    # a_item = (the largest left side that fits without the item) - rhs
    room = capacity - sum(weights[j] for j in held)
    most = max(cut.rhs, _most(cut, weights, room))
    story = (
        f"Lift y{item + 1} down. Without it the left side reaches {most}, so it gets "
        f"{most} − {cut.rhs} = {most - cut.rhs}, and the right side becomes {most}."
    )
    return cut.with_coefficient(item, most - cut.rhs, story)._replace(rhs=most, held=held)


def zemel(cover: Sequence[int], weights: Sequence[int], capacity: int, order: Sequence[int]) -> Cut:
    """Up-lift a minimal cover with no knapsack, from the least weight for each left side."""
    cut = Cut.of(cover, len(weights))
    # A[z] = the least weight at which the left side reaches z: at first, the z shortest items'.
    least = np.cumsum([0, *sorted(weights[j] for j in cover)])[: len(cover)]
    for j in order:
        # a_j = |K| - 1 - max {z : A[z] <= capacity - l_j}
        within_reach = np.flatnonzero(least <= capacity - weights[j])
        alpha = cut.rhs - int(within_reach.max(initial=0))
        if alpha:  # A[z] = min(A[z], l_j + A[z - a_j])
            least[alpha:] = np.minimum(least[alpha:], weights[j] + least[:-alpha])
        cut = cut.with_coefficient(j, alpha, "")
    return cut


def forced(weights: Sequence[int], room: int) -> list[int]:
    """The items without which the others cannot pass ``room``: every cover has them.

    >>> forced([1, 20, 4, 3], 25)
    [1, 2, 3]
    """
    spare = sum(weights) - room - 1
    return [j for j, weight in enumerate(weights) if weight > spare]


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
    """Find a cover cut for an LP's point, and lift it.

    Parameters
    ----------
    weights, capacity
        The items' lengths and the break's, in whole seconds.
    point
        Each item's value in the LP, from 0 to 1.
    method
        "classic" finds the most violated cover by a knapsack. "gu" takes one greedily, holds the
        items at 1, and lifts those down, as Gu, Nemhauser and Savelsbergh do.

    Returns
    -------
    list of Cut
        The cut after each step, with its ``story``; none if no cover is worth it.

    Raises
    ------
    InputError
        For a point that does not fit the break, and for lengths that are not whole.

    Examples
    --------
    >>> first, *_, last = lifted_cover([40, 50, 60, 30], 100, [1, 0, 0.5, 1])
    >>> print(first, "becomes", last)
    y1 + y3 + y4 ≤ 2 becomes y1 + y2 + y3 + y4 ≤ 2
    """
    one_of("method", method, ["classic", "gu"])
    sizes = counts("weights", weights, 1).tolist()
    y = numbers("point", point, 1).tolist()
    same_length(weights=sizes, values=y)
    if max(y) > 1 + WHOLE or np.dot(sizes, y) > whole("capacity", capacity, 0) + WHOLE * sum(sizes):
        raise InputError("The point must lie between 0 and 1, and within the capacity.")
    by_value = sorted(range(len(y)), key=lambda j: -y[j])
    ones = sorted((j for j in by_value if y[j] > 1 - WHOLE), key=lambda j: -sizes[j])
    parts = [j for j in by_value if WHOLE < y[j] <= 1 - WHOLE]

    # Separation: the items at 1, and enough of the fractional ones to make a cover.
    chosen = _to_complete_a_cover(ones, parts, sizes, capacity, y, method)
    if chosen is None:
        return []
    first = ones + chosen
    cuts = [Cut.of(first, len(y), story=_why_a_cover(first, ones, parts, sizes, capacity))]

    cover = minimal(first, sizes, capacity, droppable=ones)
    if len(cover) < len(first):
        story = "Drop items at 1, the longest first, while it stays a cover."
        cuts.append(Cut.of(cover, len(y), story=story))
    held = [j for j in ones if j in cover] if method == "gu" else []
    if held:
        story = "Hold the items at 1, and start from the fractional ones."
        cuts.append(Cut.of(cover, len(y), held, story))

    # Lifting. The earlier an item's turn, the larger its coefficient: so those in use go first.
    outside = [j for j in by_value if j not in cover]
    room = capacity - sum(sizes[j] for j in held)
    early = [j for j in outside if y[j] > WHOLE and sizes[j] <= room]
    late = [j for j in outside if j not in early]
    for lift, items in ((lift_up, early), (lift_down, held), (lift_up, late)):
        for j in items:
            cuts.append(lift(cuts[-1], sizes, capacity, j))
    return cuts


def _to_complete_a_cover(
    ones: list[int], parts: list[int], sizes: list[int], capacity: int, y: list[float], method: str
) -> list[int] | None:
    """The fractional items that join those at 1. None if there is no cover that is worth a cut."""
    spare = sum(sizes[j] for j in ones + parts) - capacity - 1  # what a cover can do without
    if spare < 0 or not parts:
        return None
    fix = "Count in a larger unit."
    at_most("The capacity, or the weight beyond it,", max(capacity, spare), MOST_STEPS, fix)
    if method == "gu":  # drop the smallest values first
        cover = minimal(ones + parts, sizes, capacity, droppable=parts[::-1])
        return [j for j in cover if j not in ones]
    # The cut is violated if zeta = sum_{j in K} (1 - y_j) is below 1. To make zeta least is a
    # knapsack in what is left out: max sum (1 - y_j)   subject to   sum l_j <= spare.
    left_out = best_fillings([(j, 1, sizes[j], 1 - y[j]) for j in parts], spare)[0]
    chosen = [j for j in parts if j not in left_out]
    zeta = sum(1 - y[j] for j in chosen)
    return chosen if zeta < WORTH_A_CUT else None


def _why_a_cover(
    cover: list[int], ones: list[int], parts: list[int], sizes: list[int], capacity: int
) -> str:
    seconds = sum(sizes[j] for j in cover)
    story = f"{_named(sorted(cover))} last {seconds} s, and the break {capacity}: they are a cover."
    room = capacity - sum(sizes[j] for j in ones)
    needed = [parts[k] for k in forced([sizes[j] for j in parts], room)]
    if needed:
        story += f" Of the fractional ones, no cover can do without {_named(needed)}."
    return story


def _named(items: list[int]) -> str:
    return ", ".join(f"y{j + 1}" for j in items)


def cutting_planes(book: OrderBook, method: str = "classic", rounds: int = 50) -> list[float]:
    """The LP's bound at first, and after each round of lifted covers on all breaks."""
    model = Compact(book)
    bounds: list[float] = []
    while len(bounds) <= rounds:
        values, bound = model.relax()
        if values is None:
            break
        bounds.append(bound)
        cuts = [_violated_cover(row, values, method) for row in model.lines[: len(book.breaks)]]
        if not any(cuts):
            break
        model.lines += filter(None, cuts)
    return bounds


def _violated_cover(row: Line, values: Floats, method: str) -> Line | None:
    """A new row that cuts off the LP's values, from a break's row."""
    if not row.entries:
        return None
    variables = [j for j, _ in row.entries]
    weights = [seconds for _, seconds in row.entries]
    point = values[variables].clip(0, 1)
    steps = lifted_cover(weights, int(row.high), point, method)
    if not steps or steps[-1].violation(point) <= 1e-4:
        return None
    cut = steps[-1]
    entries = [(j, float(a)) for j, a in zip(variables, cut.coefficients, strict=True) if a]
    return Line(entries, -np.inf, cut.rhs)
