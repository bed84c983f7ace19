"""The events of one type as a polymatroid: what they earn, and who goes where, given the counts.

Sort the events by falling value and let S_j be the first j. When n_p tourists each want u_p
distinct events, S_j can take

    rank(S_j) = min over k = 0..K of [ sum_p min(u_p, k) n_p + rest_k(S_j) ]

visits, where K is the largest u_p, rest_k is the places in S_j less its k largest, and rest_K = 0.
Filling the events in that order is optimal, and earns sum_j (v_j - v_(j+1)) rank(S_j).
"""

import bisect
from typing import NamedTuple

import numpy as np

from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.tours.sorting import filled


class Cut(NamedTuple):
    """The type earns at most ``slope @ n + constant``. ``choice`` is the k taken for each S_j."""

    slope: Floats
    constant: float
    choice: Ints


class EventType:
    """``wants[p]`` is u_p. ``events`` are positions in the region, in any order."""

    def __init__(self, events: Ints, values: Floats, places: Ints, wants: Ints) -> None:
        self.events = events[np.argsort(-values[events], kind="stable")]
        self.places = places[self.events]
        self.wants = wants
        count = len(events)
        most = int(wants.max())
        self.reach: Ints = np.minimum(wants, np.arange(most + 1)[:, np.newaxis])
        # largest[k, j] is the position of the k-th largest in S_j, or ``count`` if there is none.
        by_size = np.append(np.argsort(self.places, kind="stable"), count)
        standing = np.argsort(by_size[:-1])
        self.largest = np.zeros((most, count), np.int64)
        for k in range(most):
            leader = np.maximum.accumulate(standing)
            self.largest[k] = by_size[leader]
            standing = np.minimum(standing, np.append(-1, leader[:-1]))
        removed = np.cumsum(np.append(self.places, 0)[self.largest], axis=0)
        total = np.cumsum(self.places)
        self.rest: Ints = np.vstack([total, total - removed[:-1], np.zeros_like(total)])
        drops = -np.diff(values[self.events], append=0.0)
        self._where = np.flatnonzero(drops)  # only these S_j count for the revenue
        self._drops = drops[self._where]
        self._rest = self.rest[:, self._where]

    def cut(self, counts: Floats) -> Cut:
        """The plane that touches the revenue at these counts, and lies above it everywhere."""
        choice = np.argmin((self.reach @ counts)[:, np.newaxis] + self._rest, axis=0)
        slope = np.bincount(choice, self._drops, len(self.reach)).astype(float) @ self.reach
        return Cut(slope, float(self._drops @ self._rest[choice, np.arange(len(choice))]), choice)

    def limits(self) -> list[tuple[Ints, int]]:
        """All tourists can be served when ``slope @ n <= limit`` for each of these."""
        return [
            (self.wants - row, int(rest[-1]))
            for row, rest in zip(self.reach[:-1], self.rest, strict=False)
        ]

    def in_cut(self, cut: Cut) -> Floats:
        """How much one more place at each event adds to a cut's constant."""
        return self._in_rest(self._where, cut.choice, self._drops)

    def in_limit(self, k: int) -> Floats:
        """How much one more place at each event adds to the k-th limit."""
        return self._in_rest(np.array([len(self.events) - 1]), np.array([k]), np.ones(1))

    def _in_rest(self, where: Ints, choice: Ints, weights: Floats) -> Floats:
        size = len(self.events) + 1
        weights = np.where(choice < len(self.largest), weights, 0.0)
        total = np.cumsum(np.bincount(where, weights, size)[::-1])[::-1]
        for k, largest in enumerate(self.largest):
            total = total - np.bincount(largest[where], np.where(choice > k, weights, 0.0), size)
        return total[:-1].astype(float)

    def visits(self, counts: Ints) -> Ints:
        """y[p, j]: an optimal way to send these whole numbers of tourists to the events."""
        ranks = np.min((self.reach @ counts)[:, np.newaxis] + self.rest, axis=0)
        left = np.diff(ranks, prepend=0)
        visits = np.zeros((len(counts), len(left)), np.int64)
        waiting = counts * (self.wants > 0)
        for p in np.flatnonzero(waiting):
            tourists = int(waiting[p])
            waiting[p] = 0
            total = tourists * int(self.wants[p])
            # Taking whole events keeps the number of different packages small. If that leaves the
            # others stuck, take from the top of the fullest events, which never does (Ryser).
            visits[p] = filled(np.minimum(left, tourists), total, np.argsort(-left, kind="stable"))
            if not self._can_share(left - visits[p], waiting):
                visits[p] = _skim(left, tourists, total)
            left = left - visits[p]
        return visits

    def _can_share(self, left: Ints, waiting: Ints) -> bool:
        """The Gale-Ryser condition: the k fullest events need no more than all can give them."""
        fullest = np.cumsum(np.sort(left)[::-1][: len(self.reach) - 1])
        return bool(np.all(fullest <= (self.reach[1:] @ waiting)[: len(fullest)]))


def _skim(left: Ints, most: int, total: int) -> Ints:
    def above(level: int) -> Ints:
        return np.clip(left - level, 0, most)

    levels = range(int(left.max()) + 1)
    level = bisect.bisect_left(levels, True, key=lambda level: above(level).sum() <= total)
    taken = above(level)
    return taken + filled(above(level - 1) - taken, total - int(taken.sum()), np.arange(len(left)))
