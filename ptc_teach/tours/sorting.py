"""Pricing by sorting: the best packages and the best bunch, given each event's margin."""

import bisect
from collections.abc import Iterator

import numpy as np

from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.tours.rules import Offer, Rules


def ranked(usable: list[Ints], margins: Floats) -> list[list[int]]:
    """For each type, its events from the best margin to the worst."""
    losses = -margins
    return [events[losses[events].argsort(kind="stable")].tolist() for events in usable]


def best_packages(
    offer: Offer, order: list[list[int]], margins: Floats, count: int = 1
) -> Iterator[list[int]]:
    """The best package, then the best of the events still left, and so on, up to ``count``.

    Of each type it takes the least number allowed, and then more while they add something.
    """
    taken = [0] * len(order)
    for _ in range(count):
        package: list[int] = []
        for t, least, most in offer.pattern:
            events = order[t]
            first = taken[t]
            end = first + least
            if end > len(events):
                return
            while end - first < most and end < len(events) and margins[events[end]] > 0:
                end += 1
            package += events[first:end]
            taken[t] = end
        if package:
            yield package
        else:  # a package is never empty
            if not any(taken):
                yield [max((order[t][0] for t, _, _ in offer.pattern), key=margins.__getitem__)]
            return


def best_bunch(
    rules: Rules, offer: Offer, margins: Floats, overhead: float, caps: Ints
) -> tuple[Ints, int] | None:
    """The visits y and the number of tourists n with the highest total margin, if any fit.

    ``caps`` limit the visits to each event. For a fixed n the best y fills the events in order of
    margin. Its total is concave in n, so bisections find the most that fit, and the best n.
    """
    wanted = np.zeros((2, len(rules.region.type_names)), np.int64)
    for t, least, most in offer.pattern:
        wanted[:, t] = least, most
    type_of = rules.region.type_of
    events = np.flatnonzero((caps > 0) & (wanted[1, type_of] > 0))
    events = events[np.lexsort((-margins[events], type_of[events]))]
    types = type_of[events]
    gains = margins[events]
    room = caps[events]
    first_of_type = np.searchsorted(types, types)
    each = np.where(gains > 0, wanted[1, types], wanted[0, types])

    def fill(n: int) -> Ints:
        free = np.minimum(room, n)
        before = np.cumsum(free) - free
        visits: Ints = np.clip(each * n - before + before[first_of_type], 0, free)
        if not wanted[0].any() and (short := n - visits.sum()) > 0:  # nobody goes empty-handed
            by_gain = np.argsort(-gains, kind="stable")
            spare = (free - visits)[by_gain]
            visits[by_gain] += np.clip(short - np.cumsum(spare) + spare, 0, spare)
        return visits

    fullest = room.max(initial=0)
    all_places = np.bincount(types, room, wanted.shape[1])

    def too_many(n: int) -> bool:
        places = all_places
        if n < fullest:
            places = np.bincount(types, np.minimum(room, n), wanted.shape[1])
        return bool((places < wanted[0] * n).any() or places.sum() < n)

    def past_the_best(n: int) -> bool:
        return float(gains @ (fill(n + 1) - fill(n))) <= overhead

    if too_many(1):
        return None
    tourists = bisect.bisect_left(range(int(room.sum()) + 1), True, lo=1, key=too_many) - 1
    if tourists > 1 and past_the_best(tourists - 1):
        tourists = bisect.bisect_left(range(tourists), True, lo=1, key=past_the_best)
    visits = np.zeros(len(caps), np.int64)
    visits[events] = fill(tourists)
    return visits, tourists
