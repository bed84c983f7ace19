"""The sets of legs whose seats must be counted together, if flexible bookings are placed late."""

from collections.abc import Iterable
from itertools import combinations

from ptc_teach.common.errors import InputError

MOST_POOLS = 1000


def pools_of(menus: Iterable[frozenset[int]], legs: int) -> list[frozenset[int]]:
    """Each leg by itself, and each union of menus that overlap. The smallest come first.

    >>> [sorted(pool) for pool in pools_of([frozenset([0, 1]), frozenset([1, 2])], legs=3)]
    [[0], [1], [2], [0, 1], [1, 2], [0, 1, 2]]
    """
    pools = set(menus)
    while True:
        unions = {one | other for one, other in combinations(pools, 2) if one & other}
        if unions <= pools:
            break
        pools |= unions
        if len(pools) > MOST_POOLS:
            raise InputError(
                f"The menus overlap in over {MOST_POOLS:,} ways. Route at the sale instead."
            )
    pools |= {frozenset([leg]) for leg in range(legs)}
    return sorted(pools, key=lambda pool: (len(pool), sorted(pool)))
