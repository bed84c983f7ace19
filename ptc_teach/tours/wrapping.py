"""Turn a bunch, which only counts the visits to each event, into real packages."""

import numpy as np

from ptc_teach.colgen.protocol import Column
from ptc_teach.common.arrays import Ints
from ptc_teach.tours.rules import Offer, Rules, Sale

EMPTY = -1  # in place of an event


def wrap(events: Ints, visits: Ints, tourists: int) -> list[tuple[tuple[int, ...], int]]:
    """Lay the visits end to end over rows of one cell per tourist; each tourist takes a column.

    No event has more visits than there are tourists, so nobody meets one twice. If the events come
    type by type, each tourist gets each type's share, rounded up or down.

    >>> wrap(np.array([0, 1, 2]), np.array([3, 2, 1]), tourists=3)
    [((0, 1), 2), ((0, 2), 1)]
    """
    if not tourists or not len(events):
        return []
    # Number the cells row by row. Each event's visits run up to the cell before its end.
    ends = np.cumsum(visits)
    # A tourist's package differs from the one before only where some event's visits end.
    firsts = np.union1d([0], ends % tourists)
    quantities = np.diff(firsts, append=tourists).tolist()
    # Tourist i has the cells i, i + n, i + 2n, ... In the last row, some may be empty.
    cells = firsts[:, np.newaxis] + np.arange(0, ends[-1], tourists)
    owners = np.searchsorted(ends, cells, side="right")
    chosen = np.append(events, EMPTY)[owners].tolist()
    packages = [tuple(row[:-1] if row[-1] == EMPTY else row) for row in chosen]
    return list(zip(packages, quantities, strict=True))


def sales_of(rules: Rules, offer: Offer, visits: Ints, tourists: int, times: int = 1) -> list[Sale]:
    """The real packages in so many copies of a bunch. ``visits`` has an entry for every event."""
    visited = np.flatnonzero(visits)
    by_type = visited[np.argsort(rules.region.type_of[visited], kind="stable")]
    packages = wrap(by_type, visits[by_type], tourists)
    return [Sale(offer, events, quantity * times) for events, quantity in packages]


def packages_in(rules: Rules, offer: Offer, column: Column, times: int = 1) -> list[Sale]:
    """The real packages in so many copies of a column of IMP or BMP."""
    tourists = column.data
    if tourists == 1:
        events = [e for e, _ in rules.visits(column)]
        events.sort(key=rules.region.type_of.__getitem__)
        return [Sale(offer, tuple(events), times)]
    visits = np.zeros(len(rules.values), np.int64)
    for e, count in rules.visits(column):
        visits[e] = count
    return sales_of(rules, offer, visits, tourists, times)
