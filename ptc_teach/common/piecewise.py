"""The corners of a function that is known only through an optimiser."""

from collections.abc import Callable

Piece = tuple[float, float]  # a line's value at 0, and its slope


def corners(
    piece_at: Callable[[float], Piece], top: float, flat: float, noise: float
) -> list[tuple[float, float]]:
    """The points at 0, at each kink and at ``top`` of a convex, piecewise linear function.

    Where two known pieces cross lies a kink, or else that point shows a new piece. Slopes within
    ``flat`` of each other count as equal, and so do values within ``noise``.

    >>> lines = [(4, -2), (3, -1), (0, 0)]
    >>> corners(lambda x: max(lines, key=lambda line: line[0] + line[1] * x), 5.0, 0, 0)
    [(0.0, 4), (1.0, 2.0), (3.0, 0.0), (5.0, 0.0)]
    """
    first = piece_at(0.0)
    last = piece_at(top)
    kinks = {}
    pairs = [(first, last)]
    while pairs:
        left, right = pairs.pop()
        if right[1] - left[1] <= flat:
            continue
        # The lines a + b x and a' + b' x cross at  x = (a - a') / (b' - b).
        crossing = (left[0] - right[0]) / (right[1] - left[1])
        x = min(max(crossing, 0.0), top)
        middle = piece_at(x)
        if _value(middle, x) > _value(left, x) + noise:
            pairs += [(left, middle), (middle, right)]
        else:
            kinks[x] = _value(middle, x)
    return [(0.0, first[0]), *sorted(kinks.items()), (top, _value(last, top))]


def _value(piece: Piece, x: float) -> float:
    at_zero, slope = piece
    return at_zero + slope * x
