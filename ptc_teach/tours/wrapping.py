"""Turn a bunch, which only counts the visits to each event, into real packages."""

import numpy as np

from ptc_teach.common.arrays import Ints
from ptc_teach.tours.rules import Offer, Rules, Sale


def wrap(events: Ints, visits: Ints, tourists: int) -> list[tuple[tuple[int, ...], int]]:
    """Lay the visits end to end over rows of one cell per tourist; each tourist takes a column.

    No event has more visits than there are tourists, so nobody meets one twice. If the events come
    type by type, each tourist gets each type's share, rounded up or down.

    >>> wrap(np.array([0, 1, 2]), np.array([3, 2, 1]), tourists=3)
    [((0, 1), 2), ((0, 2), 1)]
    """
    ends = np.cumsum(visits)
    if not tourists or not len(ends):
        return []
    starts = np.union1d([0], ends % tourists)  # where the next tourist's package differs
    cells = starts[:, np.newaxis] + np.arange(0, ends[-1], tourists)
    chosen = np.append(events, -1)[np.searchsorted(ends, cells, side="right")].tolist()
    packages = [tuple(row if row[-1] >= 0 else row[:-1]) for row in chosen]
    return list(zip(packages, np.diff(starts, append=tourists).tolist(), strict=True))


def sales_of(rules: Rules, offer: Offer, visits: Ints, tourists: int, times: int = 1) -> list[Sale]:
    """The real packages in so many copies of a bunch. ``visits`` has an entry for every event."""
    events = np.flatnonzero(visits)
    events = events[np.argsort(rules.region.type_of[events], kind="stable")]
    return [Sale(offer, p, n * times) for p, n in wrap(events, visits[events], tourists)]
