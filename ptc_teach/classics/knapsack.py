"""The knapsack problem by dynamic programming over the weight used."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ptc_teach.colgen.integer import common_step
from ptc_teach.colgen.protocol import Floats
from ptc_teach.errors import InputError

MOST_STEPS = 2_000_000


class Lot(NamedTuple):
    """Copies of an item, taken together or not at all. ``gain`` may vary with where they start."""

    item: int
    copies: int
    weight: int
    gain: float | Floats


def lots(item: int, most: int, weight: int, gain: float) -> Iterator[Lot]:
    """Lots of 1, 2, 4, ... copies, of which some add up to any count from 0 to ``most``.

    >>> [lot.copies for lot in lots(0, 10, 1, 1.0)]
    [1, 2, 4, 3]
    """
    size = 1
    while most > 0:
        size = min(size, most)
        yield Lot(item, size, size * weight, size * gain)
        most, size = most - size, 2 * size


def best_fillings(options: Sequence[Lot], capacity: int, count: int = 1) -> list[dict[int, int]]:
    """The copies of each item in the best filling, then in the best ones of other total weights.

    >>> best_fillings([Lot(0, 1, 6, 7.0), Lot(1, 1, 5, 4.0), Lot(2, 1, 5, 4.0)], 10)
    [{1: 1, 2: 1}]
    """
    best = np.full(capacity + 1, -np.inf)
    best[0] = 0.0
    stages = []
    for lot in options:
        if lot.weight <= capacity:
            with_it, without = best[: capacity + 1 - lot.weight] + lot.gain, best[lot.weight :]
            stages.append((lot, with_it > without))
            np.maximum(without, with_it, out=without)
    ends = [int(best.argmax())] if count == 1 else np.argsort(-best, kind="stable")[:count].tolist()
    fillings = []
    for used in (end for end in ends if best[end] > -np.inf):
        filling: dict[int, int] = {}
        for lot, taken in reversed(stages):
            if used >= lot.weight and taken[used - lot.weight]:
                filling[lot.item] = filling.get(lot.item, 0) + lot.copies
                used -= lot.weight
        fillings.append(dict(sorted(filling.items())))
    return fillings


def in_whole_steps(weights: Floats, capacity: float, what: str) -> tuple[list[int], int]:
    """Decimal weights and their capacity, counted in the largest step that they share.

    >>> in_whole_steps(np.array([0.1, 0.25]), 1.02, "widths")
    ([2, 5], 20)
    """
    step = common_step(weights) if weights.any() else 1.0
    if not step or capacity / step > MOST_STEPS:
        raise InputError(
            f"The {what} have too many digits: the knapsack would need over {MOST_STEPS:,} steps. "
            "Round them up to fewer."
        )
    return [round(w / step) for w in weights.tolist()], int(capacity / step + 1e-9)


def numbers(name: str, given: Any, dimensions: int, negative: bool = False) -> Floats:
    """An argument as an array, or an ``InputError`` that names the first bad entry."""
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.ndim != dimensions or not array.size:
        shape = ["one number", "a list of numbers", "a table of numbers, a row for each agent"]
        raise InputError(f"{name} must be {shape[dimensions]}.")
    for place in np.argwhere(~np.isfinite(array) | ((array < 0) & (not negative))).tolist():
        where = "".join(f"[{k}]" for k in place)
        fix = "a finite number" if negative else "a finite number of at least 0"
        raise InputError(f"{name}{where} is {array[tuple(place)]:g}. Give {fix}.")
    return array
