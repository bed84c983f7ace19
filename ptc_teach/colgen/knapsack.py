"""The knapsack problem by dynamic programming over the weight used.

    max { sum_k g_k x_k  :  sum_k w_k x_k <= W,  x_k in {0, 1} }

An item that may be taken several times is split into ``lots``, each taken whole or not at all.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.colgen.integer import common_step
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.errors import InputError, at_most

MOST_STEPS = 2_000_000
MOST_CELLS = 4_000_000_000  # of the table: its lots times its steps
QUICK_CELLS = 1_000_000  # a smaller table is filled without a look at the clock


# Copies of an item, taken together or not at all: the item, the copies, their weight and their
# gain, which may be an array that varies with where they start.
Lot = tuple[int, int, int, float | Floats]
# A lot's item, copies and weight, and for each weight before it whether it is worth taking.
Stage = tuple[int, int, int, Flags]


def lots(item: int, most: int, weight: int, gain: float) -> Iterator[Lot]:
    """Lots of 1, 2, 4, ... copies, of which some add up to any count from 0 to ``most``.

    >>> [lot[1] for lot in lots(0, 10, 1, 1.0)]
    [1, 2, 4, 3]
    """
    size = 1
    while most > 0:
        size = min(size, most)
        yield item, size, size * weight, size * gain
        most -= size
        size *= 2


def best_fillings(
    options: Sequence[Lot], capacity: int, count: int = 1, least: int = 0
) -> list[dict[int, int]]:
    """The copies of each item in the best filling, then in the best ones of other total weights.

    A filling must weigh at least ``least``. If none can, the list is empty.

    >>> best_fillings([(0, 1, 6, 7.0), (1, 1, 5, 4.0), (2, 1, 5, 4.0)], 10)
    [{1: 1, 2: 1}]
    """
    cells = len(options) * capacity
    at_most("The knapsack's table of pieces by steps", cells, MOST_CELLS, "Round to fewer digits.")
    timed = scip.pricing_clock().timed if cells > QUICK_CELLS else iter

    best, stages = _best_by_weight(timed(options), capacity)
    best[:least] = -np.inf
    if count == 1:
        totals = [int(best.argmax())]
    else:
        totals = np.argsort(-best, kind="stable")[:count].tolist()
    return [_traced_back(stages, total) for total in timed(totals) if best[total] > -np.inf]


def _best_by_weight(options: Iterable[Lot], capacity: int) -> tuple[Floats, list[Stage]]:
    """f(w), the most that lots of exactly the weight w can gain, and the choices that led there."""
    # f_0(0) = 0, and no other weight can be reached without a lot.
    best = np.full(capacity + 1, -np.inf)
    best[0] = 0.0
    stages = []
    for item, copies, weight, gain in options:
        if weight <= capacity:
            # f_k(w) = max { f_{k-1}(w),  f_{k-1}(w - w_k) + g_k },  for all w >= w_k at once
            without = best[weight:]
            with_it = best[: capacity + 1 - weight] + gain
            stages.append((item, copies, weight, with_it > without))
            np.maximum(without, with_it, out=without)
    return best, stages


def _traced_back(stages: Sequence[Stage], total: int) -> dict[int, int]:
    """The copies of each item in the best filling of this total weight, from the last lot back."""
    filling: dict[int, int] = {}
    for item, copies, weight, is_taken in reversed(stages):
        if total >= weight and is_taken[total - weight]:
            filling[item] = filling.get(item, 0) + copies
            total -= weight
    return dict(sorted(filling.items()))


def in_whole_steps(weights: Floats, capacity: float, what: str) -> tuple[list[int], int]:
    """Weights and their capacity, counted in the largest step that the weights share.

    >>> in_whole_steps(np.array([0.1, 0.25]), 1.02, "widths")
    ([2, 5], 20)
    >>> in_whole_steps(np.array([43.125, 48.875, 44.5]) / 12, 8, "widths")
    ([345, 391, 356], 768)
    """
    step = shared_step(weights) if weights.any() else max(capacity, 1.0)
    if not step or capacity / step > MOST_STEPS:
        raise InputError(_too_fine(weights, capacity, what))
    steps = capacity / step * (1 + 1e-14)
    return [round(w / step) for w in weights.tolist()], int(steps + 1e-9)


def shared_step(weights: Floats) -> float:
    """The largest step of which all are multiples, decimal or not; 0 if it is too fine to use."""
    if step := common_step(weights):
        return step
    largest = float(weights.max())
    parts = 1
    for share in (np.unique(weights) / largest).tolist():
        fraction = Fraction(share).limit_denominator(MOST_STEPS)
        parts = math.lcm(parts, fraction.denominator)
        if abs(fraction - share) > 1e-15 * share or parts > MOST_STEPS:
            return 0.0
    return largest / parts


def _too_fine(weights: Floats, capacity: float, what: str) -> str:
    """A message that names the weight with the most digits, the limit, and a step that would do."""
    coarse = 10.0 ** math.ceil(math.log10(capacity / MOST_STEPS))
    off_the_grid = np.abs(weights / coarse - (weights / coarse).round())
    worst = int(off_the_grid.argmax())
    step = shared_step(weights)
    steps = f"{capacity / step:,.0f} steps of {step:.6g}" if step else "far more"
    return (
        f"{what}[{worst}] is {weights[worst]:.15g}, which has too many digits for a total of "
        f"{capacity:,.15g}. The knapsack's limit is {MOST_STEPS:,} steps, and it would need "
        f"{steps}. Round {what} up to multiples of {coarse:g}."
    )
