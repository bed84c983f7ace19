"""Pricing by sorting: the best package and the best bunch, given each event's margin m_e."""

import bisect
from collections.abc import Iterator

import numpy as np

from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.tours.rules import Offer, Rules

Ranking = list[list[int]]  # for each event type, its events from the best margin to the worst


def ranked(usable: list[Ints], margins: Floats) -> Ranking:
    """Sort the events of each type by falling margin. Equal ones keep their order.

    >>> ranked([np.array([0, 1, 2]), np.array([3, 4])], np.array([5, -1, 9, 2, 2]))
    [[2, 0, 1], [3, 4]]
    """
    losses = -margins
    return [events[losses[events].argsort(kind="stable")].tolist() for events in usable]


# ----- IMP


def best_packages(
    offer: Offer, order: Ranking, margins: Floats, count: int = 1
) -> Iterator[list[int]]:
    """The best package, then the best of the events still left, and so on, up to ``count``."""
    taken = [0] * len(order)  # how many of each type's events are in a package already
    for _ in range(count):
        package: list[int] = []
        for t, least, most in offer.pattern:
            events = order[t]
            first = taken[t]
            # The u_pt events of type t with the largest m_e, whatever its sign.
            end = first + least
            if end > len(events):
                return
            # If u_pt is a range, further events for as long as m_e > 0.
            while end - first < most and end < len(events) and margins[events[end]] > 0:
                end += 1
            package += events[first:end]
            taken[t] = end
        if not package:
            break
        yield package
    if not any(taken):  # every range starts at 0 and no margin is positive
        yield from _best_single_event(offer, order, margins)


def _best_single_event(offer: Offer, order: Ranking, margins: Floats) -> Iterator[list[int]]:
    """A package is never empty, so it takes the event that loses least, if there is one."""
    leaders = [order[t][0] for t, _, _ in offer.pattern if order[t]]
    if leaders:
        yield [max(leaders, key=lambda e: margins[e])]


# ----- BMP


def best_bunch(
    rules: Rules, offer: Offer, margins: Floats, overhead: float, caps: Ints
) -> tuple[Ints, int] | None:
    """The visits y and the number of tourists n that maximise m . y - f n; None if nobody fits.

    ``overhead`` is f, and ``caps`` limit the visits to each event. For a fixed n, sorting gives the
    best visits y(n). Their total margin is concave in n, so bisection finds the best n.
    """
    bunches = _Bunches(rules, offer, margins, caps)

    def one_more_gains_nothing(n: int) -> bool:
        # m . (y(n + 1) - y(n)) <= f
        return float(bunches.margins @ (bunches.visits(n + 1) - bunches.visits(n))) <= overhead

    tourists = bunches.most_tourists()
    if not tourists:
        return None
    if tourists > 1 and one_more_gains_nothing(tourists - 1):
        # The first n at which that is so.
        tourists = bisect.bisect_left(range(tourists), True, lo=1, key=one_more_gains_nothing)
    visits = np.zeros(len(caps), np.int64)
    visits[bunches.events] = bunches.visits(tourists)
    return visits, tourists


class _Bunches:
    """The best bunch of each size n.

    ``events`` are those that the offer can use: type by type, and within a type by falling margin.
    ``types``, ``margins``, ``caps`` and the result of ``visits`` are in the same order.
    """

    def __init__(self, rules: Rules, offer: Offer, margins: Floats, caps: Ints) -> None:
        type_of = rules.region.type_of
        self.least = np.zeros(len(rules.region.type_names), np.int64)
        most = np.zeros_like(self.least)
        for t, at_least, at_most in offer.pattern:
            self.least[t] = at_least
            most[t] = at_most
        usable = np.flatnonzero((caps > 0) & (most[type_of] > 0))
        self.events = usable[np.lexsort((-margins[usable], type_of[usable]))]
        self.types = type_of[self.events]
        self.margins = margins[self.events]
        self.caps = caps[self.events]
        # u_pt for each event's type. If it is a range, only a gain is worth going beyond the least.
        self._wanted = np.where(self.margins > 0, most[self.types], self.least[self.types])
        self._first_of_type = np.searchsorted(self.types, self.types)
        self._all_optional = not self.least.any()
        self._largest_cap = self.caps.max(initial=0)
        self._places_by_type = np.bincount(self.types, self.caps, len(most))

    def visits(self, n: int) -> Ints:
        """y(n): fill the events of each type in order of margin, until it has u_pt n visits."""
        # y_e <= min(n, b_e), for nobody visits an event twice
        room = np.minimum(self.caps, n)
        # The room at the better events of the same type, which fill first.
        ahead = np.cumsum(room) - room
        ahead -= ahead[self._first_of_type]
        # y_e = u_pt n - (the room ahead of e), but within 0 and its own room
        visits: Ints = np.clip(self._wanted * n - ahead, 0, room)
        if self._all_optional and visits.sum() < n:  # nobody goes empty-handed
            by_margin = np.argsort(-self.margins, kind="stable")
            visits += filled(room - visits, n - visits.sum(), by_margin)
        return visits

    def most_tourists(self) -> int:
        """The largest n that fits, or 0."""
        if self._too_many(1):
            return 0
        sizes = range(int(self.caps.sum()) + 1)
        return bisect.bisect_left(sizes, True, lo=1, key=self._too_many) - 1

    def _too_many(self, n: int) -> bool:
        # n tourists fit if sum_{e of type t} min(n, b_e) >= u_pt n for every t
        room = self._places_by_type
        if n < self._largest_cap:
            room = np.bincount(self.types, np.minimum(self.caps, n), len(self.least))
        return bool((room < self.least * n).any() or room.sum() < n)


def filled(room: Ints, total: int, order: Ints) -> Ints:
    """So many visits in all, with each event filled before the next in this order gets any.

    >>> filled(np.array([5, 5, 5]), 7, order=np.array([2, 0, 1])).tolist()
    [2, 0, 5]
    """
    ahead = np.cumsum(room[order]) - room[order]
    visits = np.zeros_like(room)
    visits[order] = np.clip(total - ahead, 0, room[order])
    return visits
