"""Where a network's legs lie. A network knows no places, so they are read from the legs' names."""

import re
from collections import Counter
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from ptc_teach.common.arrays import Ints

# "West-Hub", "Oslo to Bergen", and "LHR-JFK am", whose last word tells two flights apart.
_BETWEEN = re.compile(r"\s*(?:->|→|>)\s*|\s+(?:to|-|–)\s+")
_DASH = re.compile("[-–]")


class Place(NamedTuple):
    """``copy`` tells apart places that have no name, and one that is drawn twice."""

    name: str
    copy: int = 0


Ends = tuple[Place, Place]


def ends_of(legs: Sequence[str], usage: Ints) -> list[Ends]:
    """Each leg's start and end. No chain of legs comes back to where it began.

    >>> import numpy as np
    >>> ends = ends_of(["EDI-LHR", "LHR-JFK am", "LHR-JFK pm"], np.eye(3, dtype=int))
    >>> [(start.name, end.name) for start, end in ends]
    [('EDI', 'LHR'), ('LHR', 'JFK'), ('LHR', 'JFK')]
    """
    pairs = [_split(leg) for leg in legs]
    named = [pair for pair in pairs if pair]
    if len(named) < len(legs) / 2:
        return _by_connections(len(legs), usage)
    starts = {start for start, _ in named}
    stems = Counter(end.rpartition(" ")[0] for _, end in set(named))
    ends = []
    for i, pair in enumerate(pairs):
        if pair is None:
            ends.append((Place("", 2 * i), Place("", 2 * i + 1)))
            continue
        start, end = pair
        stem = end.rpartition(" ")[0]
        is_a_flight = (
            end not in starts and stem and (stem in starts or (stem.isupper() and stems[stem] > 1))
        )
        ends.append((Place(start), Place(stem if is_a_flight else end)))
    return ends if _is_acyclic(ends) else _through_the_hub(ends)


def _split(leg: str) -> tuple[str, str] | None:
    for separator in (_BETWEEN, _DASH):
        parts = [part.strip() for part in separator.split(leg)]
        if len(parts) == 2 and all(parts) and parts[0] != parts[1]:
            return parts[0], parts[1]
    return None


def _by_connections(count: int, usage: Ints) -> list[Ends]:
    """With no names to go by, a leg starts where the one before it in some product ends."""
    ends = [(Place("", 0), Place("", i + 1)) for i in range(count)]
    for way in usage:
        used = way.nonzero()[0].tolist()
        for first, second in pairwise(used):
            ends[second] = ends[first][1], ends[second][1]
    return ends


def _through_the_hub(ends: Sequence[Ends]) -> list[Ends]:
    """Draw every place but the busiest twice: as a start on the left, and an end on the right."""
    ((hub, _),) = Counter(place for pair in ends for place in pair).most_common(1)
    return [(start, end if end == hub else end._replace(copy=-1 - end.copy)) for start, end in ends]


def _is_acyclic(ends: Sequence[Ends]) -> bool:
    try:
        depths(ends)
    except CycleError:
        return False
    return True


def depths(ends: Sequence[Ends]) -> dict[Place, int]:
    """For each place, the most legs that lead to it one after another."""
    before: dict[Place, list[Place]] = {place: [] for pair in ends for place in pair}
    for start, end in ends:
        before[end].append(start)
    depth: dict[Place, int] = {}
    for place in TopologicalSorter(before).static_order():
        depth[place] = max((depth[start] + 1 for start in before[place]), default=0)
    return depth
