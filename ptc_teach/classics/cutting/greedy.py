"""How an order is cut with no optimisation, and the least that any plan needs."""

import bisect
import math
from collections.abc import Sequence

from ptc_teach.classics.cutting.cut_list import CutList
from ptc_teach.classics.cutting.layouts import Layout


def first_fit_decreasing(order: CutList) -> list[Layout] | None:
    """Fill a roll with the widest pieces that fit, and cut it as often as the orders allow.

    Of several stocks it takes the one that costs least for what it yields. None if they run out.
    """
    left = list(order.demands)
    supply = [sum(left) if stock.available is None else stock.available for stock in order.stocks]
    wanted = [i for i in order.widest_first if left[i]]
    layouts = []
    while wanted:
        options = []
        for stock, capacity in enumerate(order.capacities):
            if supply[stock] and capacity >= order.steps[wanted[0]]:
                pieces, room = _filled(capacity, wanted, order.steps, left)
                options.append((order.costs[stock] / (capacity - room), room, stock, pieces))
        if not options:
            return None
        _, _, stock, pieces = min(options)
        rolls = min(supply[stock], *(left[i] // count for i, count in pieces.items()))
        supply[stock] -= rolls
        for i, count in pieces.items():
            left[i] -= count * rolls
            if not left[i]:
                wanted.remove(i)
        layouts.append(Layout(stock, pieces, rolls))
    return layouts


def _filled(
    room: int, wanted: Sequence[int], steps: Sequence[int], left: Sequence[int]
) -> tuple[dict[int, int], int]:
    """One roll's pieces, and the room that they leave. ``wanted`` has the widest first."""
    pieces: dict[int, int] = {}
    position = 0
    while True:
        position = bisect.bisect_left(wanted, -room, position, key=lambda i: -steps[i])
        if position == len(wanted):
            return pieces, room
        i = wanted[position]
        pieces[i] = min(left[i], room // steps[i])
        room -= pieces[i] * steps[i]
        position += 1


def each_length_on_its_own(order: CutList) -> float:
    """The objective if no roll mixes widths, each from its cheapest stock however much there is."""
    ordered: dict[int, int] = {}
    for size, demand in zip(order.steps, order.demands, strict=True):
        ordered[size] = ordered.get(size, 0) + demand
    stocks = list(zip(order.costs, order.capacities, strict=True))
    return math.fsum(
        min(cost * math.ceil(demand / (room // size)) for cost, room in stocks if room >= size)
        for size, demand in ordered.items()
    )


def material_bound(order: CutList) -> float:
    """The objective if nothing were wasted: sum_i w_i d_i, at the least cost per unit of length."""
    needed = sum(size * demand for size, demand in zip(order.steps, order.demands, strict=True))
    stocks = zip(order.costs, order.capacities, strict=True)
    return min(cost * needed / capacity for cost, capacity in stocks if capacity)


def objective_of(layouts: Sequence[Layout], order: CutList) -> float:
    total = math.fsum(order.costs[layout.stock] * layout.rolls for layout in layouts)
    return total if total.is_integer() else float(f"{total:.14g}")  # 3 * 7.4 is 22.2
