"""The five heuristics of Müller-Bungart (2007). Each returns a schedule, or None if it fails.

All depend on which optimal vertex the LP returns.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ptc_teach.broadcast.compact import WHOLE, Compact, fractional
from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.common.clock import Clock

ORDER_SECONDS = 2
REST_SECONDS = 5


def dive_and_fix(model: Compact, clock: Clock) -> Placed | None:
    """Round and fix the fractional placements that are nearest to whole, and solve again."""
    while True:
        values = model.relax().values
        if values is None or clock.expired:
            return None
        to_round = fractional(values)
        to_round[len(model.pairs) :] = False  # y follows from x
        if not to_round.any():
            return model.placed(values)
        distance = np.where(to_round, np.abs(values - values.round()), np.inf)
        nearest = distance <= distance.min() + 1e-9
        model.fix(nearest, values[nearest] >= 0.5 - 1e-9)  # a half goes up


def order_by_order(model: Compact, clock: Clock, insist: bool) -> Placed | None:
    """By falling revenue, make one order whole and fix it, with all later ones still relaxed.

    Relax-and-Fix lets the model refuse the order. Greedy insists on it, if it fits at all.
    """
    with clock.within_limit():
        for o in sorted(model.orders, key=lambda o: -model.book.revenue[o]):
            if clock.expired:
                break
            own = model.owner == o
            model.low[model.accepts[o]] = 1 if insist else 0
            values = model.relax().values
            if values is not None and fractional(values[own]).any():
                values = model.solve(clock.part(most=ORDER_SECONDS), own).values
            model.fix(own, 0 if values is None else values[own])
    return model.placed(model.low)


def force(model: Compact, clock: Clock, value: int) -> Placed | None:
    """Fix whatever the LP has at this value, and solve the rest as a MIP."""
    relaxed = model.relax().values
    if relaxed is None:
        return None
    model.fix(np.abs(relaxed - value) <= WHOLE, value)
    start: Placed | None = {} if value == 0 else None  # with only zeroes fixed, airing nothing fits
    values = model.solve(clock.part(most=REST_SECONDS), start=start, light=False).values
    return None if values is None else model.placed(values)


def first_fit(book: OrderBook, clock: Clock | None = None) -> Placed:
    """With no LP, as a start: the best-paid seconds first, each spot into its emptiest break."""
    return _fitted(book, best_paid_first(book), book.allowed, clock or Clock())


def best_paid_first(book: OrderBook) -> list[int]:
    """The orders, by falling revenue for a second."""
    orders: list[int] = np.argsort(book.rates)[::-1].tolist()
    return orders


def repaired(book: OrderBook, placed: Placed) -> Placed:
    """A rounded schedule, less the cheapest orders that SCIP's tolerance alone let in."""
    places = [[placed[s]] if s in placed else [] for s in range(len(book.spots))]
    orders = sorted({book.order_of[s] for s in placed}, key=lambda o: -book.revenue[o])
    return _fitted(book, orders, places, Clock())


def _fitted(
    book: OrderBook, orders: list[int], allowed: Sequence[Sequence[int]], clock: Clock
) -> Placed:
    """The orders that ``fit_in_turn``, for as long as there is time."""
    placed: Placed = {}
    with clock.within_limit():
        for own in fit_in_turn(book, orders, allowed, clock):
            placed.update(own)
    return placed


def fit_in_turn(
    book: OrderBook, orders: list[int], allowed: Sequence[Sequence[int]], clock: Clock
) -> Iterator[Placed]:
    """The placement of each order that fits beside those before it. Raises ``TimeoutError``.

    The spots with the fewest ``allowed`` breaks go first, each into the one with most room.
    """
    room = list(book.longest)
    taken: list[set[int]] = [set() for _ in book.conflicts]  # the breaks that air a spot of each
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
            yield own
            continue
        for s, b in own.items():  # the order is refused: give its places back
            room[b] += book.seconds[s]
            for c in book.conflicts_of[s]:
                taken[c].discard(b)


HEURISTICS: dict[str, Callable[[Compact, Clock], Placed | None]] = {
    "dive_and_fix": dive_and_fix,
    "relax_and_fix": partial(order_by_order, insist=False),
    "force_ones": partial(force, value=1),
    "force_zeroes": partial(force, value=0),
    "greedy": partial(order_by_order, insist=True),
}
