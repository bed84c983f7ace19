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

    def at(self, counts: Floats | Ints) -> float:
        return float(self.slope @ counts + self.constant)


class EventType:
    """``wants[p]`` is u_p. ``events`` are positions in the region, in any order.

    ``reach[k, p]`` is min(u_p, k), and ``rest[k, j]`` is rest_k(S_j).
    """

    def __init__(self, events: Ints, values: Floats, places: Ints, wants: Ints) -> None:
        self.events = events[np.argsort(-values[events], kind="stable")]
        self.places = places[self.events]
        self.wants = wants
        most = int(wants.max())  # K
        self.reach: Ints = np.minimum(wants, np.arange(most + 1)[:, np.newaxis])
        self.largest = _largest_so_far(self.places, most)
        # rest_k(S_j) = (all places in S_j) - (those of its k largest), and rest_K = 0
        total = np.cumsum(self.places)
        removed = np.cumsum(np.append(self.places, 0)[self.largest], axis=0)
        self.rest: Ints = np.vstack([total, total - removed[:-1], np.zeros_like(total)])
        # v_j - v_(j+1). Only an S_j at which the value drops counts for the revenue.
        drops = -np.diff(values[self.events], append=0.0)
        self._where = np.flatnonzero(drops)
        self._drops = drops[self._where]
        self._rest = self.rest[:, self._where]

    def cut(self, counts: Floats) -> Cut:
        """The plane that touches the revenue at these counts, and lies above it everywhere."""
        # k_j: the k at which rank(S_j) has its minimum. Any other k gives an upper bound.
        choice = np.argmin((self.reach @ counts)[:, np.newaxis] + self._rest, axis=0)
        # slope_p = sum_j (v_j - v_(j+1)) min(u_p, k_j)
        slope = np.bincount(choice, self._drops, len(self.reach)).astype(float) @ self.reach
        # constant = sum_j (v_j - v_(j+1)) rest_(k_j)(S_j)
        constant = float(self._drops @ self._rest[choice, np.arange(len(choice))])
        return Cut(slope, constant, choice)

    def limits(self) -> list[tuple[Ints, int]]:
        """All tourists can be served when ``slope @ n <= limit`` for each of these."""
        # rank(all) >= sum_p u_p n_p, that is sum_p (u_p - min(u_p, k)) n_p <= rest_k(all)
        below_most = range(len(self.reach) - 1)
        return [(self.wants - self.reach[k], int(self.rest[k, -1])) for k in below_most]

    def in_cut(self, cut: Cut) -> Floats:
        """How much one more place at each event adds to a cut's constant."""
        return self._in_rest(self._where, cut.choice, self._drops)

    def in_limit(self, k: int) -> Floats:
        """How much one more place at each event adds to the k-th limit."""
        return self._in_rest(np.array([len(self.events) - 1]), np.array([k]), np.ones(1))

    def _in_rest(self, where: Ints, choice: Ints, weights: Floats) -> Floats:
        """For each event, the total weight of the terms rest_k(S_j) that count its places."""
        size = len(self.events) + 1
        weights = np.where(choice < len(self.largest), weights, 0.0)  # rest_K counts none
        # An event lies in every S_j from its own position on,
        total = np.cumsum(np.bincount(where, weights, size)[::-1])[::-1]
        # but rest_k leaves it out wherever it is one of the k largest.
        for k, largest in enumerate(self.largest):
            total = total - np.bincount(largest[where], np.where(choice > k, weights, 0.0), size)
        return total[:-1].astype(float)

    def visits(self, counts: Ints) -> Ints:
        """y[p, j]: an optimal way to send these whole numbers of tourists to the events."""
        # The j-th event gets rank(S_j) - rank(S_(j-1)) visits. Share them among the packages.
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


def _largest_so_far(places: Ints, depth: int) -> Ints:
    """``[k, j]``: the position of the k-th largest of the first j, counting both from 0.

    It is ``len(places)`` where there are too few.

    >>> _largest_so_far(np.array([5, 9, 7]), 2).tolist()
    [[0, 1, 1], [3, 0, 2]]
    """
    by_size = np.argsort(places, kind="stable")
    standing = np.argsort(by_size)  # 0 for the smallest, and -1 for none
    position_of = np.append(by_size, len(places))
    largest = np.zeros((depth, len(places)), np.int64)
    for k in range(depth):
        leader = np.maximum.accumulate(standing)
        largest[k] = position_of[leader]
        # Each newcomer meets the leader before it, and the loser goes on to the next round.
        standing = np.minimum(standing, np.append(-1, leader[:-1]))
    return largest


def _skim(left: Ints, most: int, total: int) -> Ints:
    """Take ``total`` visits, at most ``most`` from one event, by levelling down the fullest."""

    def above(level: int) -> Ints:
        return np.clip(left - level, 0, most)

    levels = range(int(left.max()) + 1)
    level = bisect.bisect_left(levels, True, key=lambda level: above(level).sum() <= total)
    taken = above(level)
    return taken + filled(above(level - 1) - taken, total - int(taken.sum()), np.arange(len(left)))
