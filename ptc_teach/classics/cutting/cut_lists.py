"""Whole rolls: a quick way to cut an order, and a solution as the list that goes to the saw."""

import bisect
import math
from collections import Counter, defaultdict, deque
from collections.abc import Sequence

import pandas as pd

# The pieces on one roll, by the position of their width, and the number of such rolls.
Pattern = tuple[dict[int, int], int]


def first_fit_decreasing(
    steps: Sequence[int], demands: Sequence[int], capacity: int
) -> list[Pattern]:
    """Fill a roll with the widest pieces that fit, and cut it as often as the orders allow."""
    left = list(demands)
    patterns = []
    wanted = sorted((i for i in range(len(steps)) if left[i]), key=lambda i: -steps[i])
    while wanted:
        room = capacity
        pieces = {}
        k = 0
        while (k := bisect.bisect_left(wanted, -room, k, key=lambda i: -steps[i])) < len(wanted):
            i = wanted[k]
            pieces[i] = min(left[i], room // steps[i])
            room -= pieces[i] * steps[i]
            k += 1
        rolls = min(left[i] // count for i, count in pieces.items())
        for i, count in pieces.items():
            left[i] -= count * rolls
            if not left[i]:
                wanted.remove(i)
        patterns.append((pieces, rolls))
    return patterns


def to_order(
    patterns: Sequence[Pattern],
    merged: Sequence[float],
    widths: Sequence[float],
    demands: Sequence[int],
) -> list[Pattern]:
    """Patterns over the ``merged`` widths as patterns over the orders, with no piece in surplus."""
    left = list(demands)
    result = []
    waiting: dict[float, deque[int]] = defaultdict(deque)
    for i, width in enumerate(widths):
        if left[i]:
            waiting[width].append(i)
    for pattern, rolls in patterns:
        while rolls:
            pieces = Counter[int]()
            for position, count in pattern.items():
                for i in waiting[merged[position]]:
                    taken = min(count, left[i] - pieces[i])
                    pieces[i] += taken
                    if not (count := count - taken):
                        break
            pieces = +pieces
            times = min([rolls, *(left[i] // count for i, count in pieces.items())])
            for i, count in pieces.items():
                left[i] -= count * times
                if not left[i]:
                    waiting[widths[i]].remove(i)
            result.append((dict(pieces), times))
            rolls -= times
    return result


def table(
    patterns: Sequence[Pattern], widths: Sequence[float], roll: float, labels: Sequence[str] | None
) -> pd.DataFrame:
    """Like rolls as one line, the commonest first."""
    rolls = Counter[tuple[tuple[float, ...], tuple[str, ...]]]()
    for pieces, count in patterns:
        order = sorted(Counter(pieces).elements(), key=lambda i: (-widths[i], i))
        names = tuple(labels[i] for i in order) if labels else ()
        rolls[tuple(widths[i] for i in order), names] += count
    digits = 11 - math.ceil(math.log10(roll))
    lines = [
        (cuts, count, round(roll - math.fsum(cuts), digits) + 0.0, names)
        for (cuts, names), count in rolls.most_common()
    ]
    listed = pd.DataFrame(lines, columns=["pattern", "rolls", "waste", "pieces"])
    return listed if labels else listed.drop(columns="pieces")
