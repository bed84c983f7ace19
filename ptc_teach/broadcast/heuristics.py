"""The five heuristics of Müller-Bungart (2007). Each returns a schedule, or None if it fails.

All depend on which optimal vertex the LP returns.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ptc_teach.broadcast.compact import WHOLE, Compact, fractional
from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.common.clock import Clock

ORDER_SECONDS = 2
REST_SECONDS = 5


def dive_and_fix(model: Compact, clock: Clock) -> Placed | None:
    """Round and fix the fractional placements that are nearest to whole, and solve again."""
    while (values := model.relax().values) is not None and not clock.expired:
        distance = np.where(fractional(values), np.abs(values - values.round()), np.inf)
        distance[len(model.pairs) :] = np.inf
        if np.isinf(distance.min()):
            return model.placed(values)
        nearest = distance <= distance.min() + 1e-9
        model.fix(nearest, values[nearest] >= 0.5 - 1e-9)
    return None


def order_by_order(model: Compact, clock: Clock, insist: bool) -> Placed | None:
    """By falling revenue, make one order whole and fix it, with all later ones still relaxed.

    Relax-and-Fix lets the model refuse the order. Greedy insists on it, if it fits at all.
    """
    with clock.within_limit():
        for o in sorted(model.orders, key=lambda o: -model.book.revenue[o]):
            if clock.expired:
                break
            own = model.owner == o
            model.low[model.accepts[o]] = insist
            values = model.relax().values
            if values is not None and fractional(values[own]).any():
                values = model.solve(clock.part(most=ORDER_SECONDS), own).values
            model.fix(own, 0 if values is None else values[own])
    return model.placed(model.low)


def force(model: Compact, clock: Clock, value: int) -> Placed | None:
    """Fix whatever the LP has at this value, and solve the rest as a MIP."""
    if (values := model.relax().values) is not None:
        model.fix(np.abs(values - value) <= WHOLE, value)
        start = None if value else dict[int, int]()
        values = model.solve(clock.part(most=REST_SECONDS), start=start, light=False).values
    return None if values is None else model.placed(values)


def first_fit(book: OrderBook, clock: Clock | None = None) -> Placed:
    """With no LP, as a start: the best-paid seconds first, each spot into its emptiest break."""
    return _fitted(book, np.argsort(book.rates)[::-1].tolist(), book.allowed, clock or Clock())


def repaired(book: OrderBook, placed: Placed) -> Placed:
    """A rounded schedule, less the cheapest orders that SCIP's tolerance alone let in."""
    places = [[placed[s]] if s in placed else [] for s in range(len(book.spots))]
    orders = sorted({book.order_of[s] for s in placed}, key=lambda o: -book.revenue[o])
    return _fitted(book, orders, places, Clock())


def _fitted(
    book: OrderBook, orders: list[int], allowed: Sequence[Sequence[int]], clock: Clock
) -> Placed:
    """Accept in turn each order whose spots fit, for as long as there is time."""
    placed: Placed = {}
    room = list(book.longest)
    taken: list[set[int]] = [set() for _ in book.conflicts]  # the breaks that air a spot of each
    with clock.within_limit():
        for o in orders:
            own: Placed = {}
            spots = sorted(book.spots_of[o], key=lambda s: (len(allowed[s]), -book.seconds[s]))
            for s in clock.timed(spots):
                barred = set[int]().union(*(taken[c] for c in book.conflicts_of[s]))
                free = [b for b in allowed[s] if b not in barred] if barred else allowed[s]
                b = max(free, key=room.__getitem__, default=None)
                if b is None or room[b] < book.seconds[s]:
                    break
                own[s] = b
                room[b] -= book.seconds[s]
                for c in book.conflicts_of[s]:
                    taken[c].add(b)
            if len(own) == len(spots):
                placed.update(own)
                continue
            for s, b in own.items():  # the order is refused: give its places back
                room[b] += book.seconds[s]
                for c in book.conflicts_of[s]:
                    taken[c].discard(b)
    return placed


HEURISTICS: dict[str, Callable[[Compact, Clock], Placed | None]] = {
    "dive_and_fix": dive_and_fix,
    "relax_and_fix": partial(order_by_order, insist=False),
    "force_ones": partial(force, value=1),
    "force_zeroes": partial(force, value=0),
    "greedy": partial(order_by_order, insist=True),
}
