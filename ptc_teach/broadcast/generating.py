"""The test bed of Müller-Bungart (2007), whose own instances were never published."""

import numpy as np

from ptc_teach.broadcast.orders import OrderBook, numbered
from ptc_teach.common.arrays import snapped
from ptc_teach.common.errors import InputError, amount, at_most, whole

BREAK_SECONDS = 360
MOST_BREAKS = 10_000
MOST_SPOTS = 250_000
MOST_ENTRIES = 10_000_000
LENGTHS = {10: 0.395, 20: 0.45, 30: 0.07, 45: 0.05, 60: 0.02, 90: 0.01, 120: 0.005}


def generate(
    breaks: int = 10,
    spots_per_break: int = 25,
    alpha: float = 0.2,
    spots_per_order: int = 10,
    conflicts_per_break: int = 1,
    conflict_size: int = 2,
    *,
    seed: int = 1,
) -> OrderBook:
    """Random orders for breaks of 360 s, which 18 spots fill on average.

    A spot may be in the share ``alpha`` of the breaks. An order pays 25 to 500 for each second.
    """
    breaks = whole("breaks", breaks, most=MOST_BREAKS)
    count = breaks * whole("spots_per_break", spots_per_break, most=MOST_SPOTS)
    at_most(
        "The number of spots", count, MOST_SPOTS, "Ask for fewer breaks, or fewer spots in each."
    )
    if not 1 <= (choices := int(snapped(min(amount("alpha", alpha), 2) * breaks))) <= breaks:
        raise InputError(f"alpha is {alpha}. Give a share from 1/{breaks} to 1.")
    at_most("The number of ways to place a spot", count * choices, MOST_ENTRIES, "Lower alpha.")
    spots_per_order = whole("spots_per_order", spots_per_order, most=MOST_SPOTS)
    size = whole("conflict_size", conflict_size, 2, MOST_SPOTS)
    per_break = whole("conflicts_per_break", conflicts_per_break, 0, MOST_SPOTS // breaks)
    at_most("The number of spots in conflicts", breaks * per_break * min(size, count), MOST_ENTRIES)
    random = np.random.default_rng(whole("seed", seed, least=0))
    seconds = random.choice(list(LENGTHS), count, p=list(LENGTHS.values()))
    allowed = [sorted(random.choice(breaks, choices, replace=False).tolist()) for _ in seconds]
    orders = np.array_split(np.arange(count), max(1, count // spots_per_order))
    wanted = np.ravel(allowed)
    by_break = np.argsort(wanted, kind="stable") // choices  # the spots that each break may air
    conflicts = []
    for there in np.split(by_break, np.bincount(wanted, minlength=breaks).cumsum()[:-1]):
        for _ in range(per_break * (len(there) >= size)):
            conflicts.append(sorted(random.choice(there, size, replace=False).tolist()))
    return OrderBook(
        breaks=numbered("break", breaks),
        shortest=[0] * breaks,
        longest=[BREAK_SECONDS] * breaks,
        orders=numbered("order", len(orders)),
        revenue=[round(int(seconds[own].sum()) * random.uniform(25, 500), 2) for own in orders],
        spots=numbered("spot", count),
        seconds=seconds.tolist(),
        allowed=allowed,
        order_of=[o for o, own in enumerate(orders) for _ in own],
        conflicts=conflicts,
    )
