"""Whole rolls: a solution as the list that goes to the saw."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from ptc_teach.classics.cutting.cut_list import CutList


class Layout(NamedTuple):
    """So many ``rolls`` of one stock, each cut into these ``pieces``: counts by their position."""

    stock: int
    pieces: dict[int, int]
    rolls: int


def to_order(layouts: Sequence[Layout], merged: Sequence[float], order: CutList) -> list[Layout]:
    """Layouts over the ``merged`` widths as layouts over the order, with no piece in surplus."""
    left = list(order.demands)
    waiting: dict[float, deque[int]] = defaultdict(deque)  # the open orders of each width
    for i, width in enumerate(order.widths):
        if left[i]:
            waiting[width].append(i)
    result = []
    for stock, pattern, rolls in layouts:
        while rolls:
            pieces = Counter[int]()
            for position, count in pattern.items():
                _share_out(count, waiting[merged[position]], left, pieces)
            times = min([rolls, *(left[i] // count for i, count in pieces.items())])
            for i, count in pieces.items():
                left[i] -= count * times
                if not left[i]:
                    waiting[order.widths[i]].remove(i)
            result.append(Layout(stock, dict(pieces), times))
            rolls -= times
    return result


def _share_out(count: int, orders: deque[int], left: list[int], pieces: Counter[int]) -> None:
    """Give a roll's pieces of one width to the orders that still want some."""
    for i in orders:
        taken = min(count, left[i] - pieces[i])
        if taken:
            pieces[i] += taken
        count -= taken
        if not count:
            return


def gathered(layouts: Sequence[Layout], order: CutList) -> list[Layout]:
    """Like rolls as one layout, its widest piece first. By stock, and then the commonest first."""
    rolls = Counter[tuple[int, tuple[tuple[int, int], ...]]]()
    for stock, pieces, count in layouts:
        widest_first = sorted(pieces.items(), key=lambda piece: (-order.widths[piece[0]], piece[0]))
        rolls[stock, tuple(widest_first)] += count
    common = [Layout(stock, dict(pieces), count) for (stock, pieces), count in rolls.most_common()]
    return sorted(common, key=lambda layout: layout.stock)


def waste(layout: Layout, order: CutList) -> float:
    """What is lost of one roll, sawdust included."""
    used = math.fsum(order.widths[i] * count for i, count in layout.pieces.items())
    return _tidy(order.stocks[layout.stock].length - used, order)


def offcut(layout: Layout, order: CutList) -> float:
    """What is left of one roll after the last cut."""
    sawdust = order.kerf * sum(layout.pieces.values())
    return max(0.0, _tidy(waste(layout, order) - sawdust, order))


def _tidy(length: float, order: CutList) -> float:
    """Without the rounding error of a sum of decimals."""
    digits = 11 - math.ceil(math.log10(order.roll))
    return round(length, digits) + 0.0


def table(layouts: Sequence[Layout], order: CutList) -> pd.DataFrame:
    """``pattern, rolls, waste``; ``pieces`` if they have labels; ``stock`` if there are several."""
    lines: dict[object, dict[str, object]] = {}
    rolls = Counter[object]()
    for layout in gathered(layouts, order):
        cut = list(Counter(layout.pieces).elements())
        pattern = tuple(order.widths[i] for i in cut)
        names = tuple(order.labels[i] for i in cut) if order.labels else ()
        alike = (layout.stock, pattern, names)
        rolls[alike] += layout.rolls
        lines[alike] = {
            "pattern": pattern,
            "rolls": rolls[alike],
            "waste": waste(layout, order),
            "pieces": names,
            "stock": order.stocks[layout.stock].name,
        }
    columns = ["pattern", "rolls", "waste"]
    if order.labels:
        columns.append("pieces")
    if len(order.stocks) > 1:
        columns.append("stock")
    return pd.DataFrame([lines[alike] for alike, _ in rolls.most_common()], columns=columns)


def in_words(pieces: Mapping[int, int], names: Sequence[str]) -> str:
    """One roll's pieces.

    >>> in_words({0: 2, 1: 1}, ["leg", "rail"])
    '2 × leg + rail'
    """
    parts = [f"{count} × {names[i]}" if count > 1 else names[i] for i, count in pieces.items()]
    return " + ".join(parts) or "an uncut roll"
