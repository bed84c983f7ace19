"""The test bed of Müller-Bungart (2007), whose own instances were never published."""

import numpy as np

from ptc_teach.broadcast.orders import OrderBook, numbered
from ptc_teach.common.arrays import Ints, snapped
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

    An order pays 25 to 500 for each second.

    Parameters
    ----------
    breaks, spots_per_break
        How many breaks there are, and how many spots are ordered for each.
    alpha
        The share of the breaks that a spot may be in.
    spots_per_order
        About how many spots an order has.
    conflicts_per_break, conflict_size
        How many conflicts are drawn among the spots that may be in a break, and their size.
    seed
        The same seed gives the same book.

    Returns
    -------
    OrderBook
        With numbered breaks, orders and spots, and no minimum lengths.

    Raises
    ------
    InputError
        For a size that is no whole number or is too large, and if alpha leaves a spot no break.

    Examples
    --------
    >>> book = generate(breaks=5, spots_per_break=20, alpha=0.4)
    >>> len(book.orders), len(book.spots), len(book.allowed[0])
    (10, 100, 2)
    """
    breaks = whole("breaks", breaks, most=MOST_BREAKS)
    spots = breaks * whole("spots_per_break", spots_per_break, most=MOST_SPOTS)
    fix = "Ask for fewer breaks, or fewer spots in each."
    at_most("The number of spots", spots, MOST_SPOTS, fix)
    share = min(amount("alpha", alpha), 2)  # any share above 1 is refused, and must not overflow
    choices = int(snapped(share * breaks))
    if not 1 <= choices <= breaks:
        raise InputError(f"alpha is {alpha}. Give a share from 1/{breaks} to 1.")
    at_most("The number of ways to place a spot", spots * choices, MOST_ENTRIES, "Lower alpha.")
    spots_per_order = whole("spots_per_order", spots_per_order, most=MOST_SPOTS)
    size = whole("conflict_size", conflict_size, 2, MOST_SPOTS)
    per_break = whole("conflicts_per_break", conflicts_per_break, 0, MOST_SPOTS // breaks)
    at_most("The number of spots in conflicts", breaks * per_break * min(size, spots), MOST_ENTRIES)

    random = np.random.default_rng(whole("seed", seed, least=0))
    seconds = random.choice(list(LENGTHS), spots, p=list(LENGTHS.values()))
    allowed = [sorted(random.choice(breaks, choices, replace=False).tolist()) for _ in seconds]
    orders = np.array_split(np.arange(spots), max(1, spots // spots_per_order))
    conflicts = []
    for there in _spots_by_break(allowed, breaks):
        if len(there) >= size:
            for _ in range(per_break):
                conflicts.append(sorted(random.choice(there, size, replace=False).tolist()))
    return OrderBook(
        breaks=numbered("break", breaks),
        shortest=[0] * breaks,
        longest=[BREAK_SECONDS] * breaks,
        orders=numbered("order", len(orders)),
        revenue=[round(int(seconds[own].sum()) * random.uniform(25, 500), 2) for own in orders],
        spots=numbered("spot", spots),
        seconds=seconds.tolist(),
        allowed=allowed,
        order_of=[o for o, own in enumerate(orders) for _ in own],
        conflicts=conflicts,
    )


def _spots_by_break(allowed: list[list[int]], breaks: int) -> list[Ints]:
    """The spots that each break may air. Every spot has equally many breaks."""
    wanted = np.ravel(allowed)
    spots = np.argsort(wanted, kind="stable") // len(allowed[0])
    ends = np.bincount(wanted, minlength=breaks).cumsum()
    return np.split(spots, ends[:-1])
