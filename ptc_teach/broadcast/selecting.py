"""Choose the orders as if a spot could be cut into pieces, and spread over its breaks.

That is a knapsack over the seconds of all breaks, and its value bounds every schedule's::

    max  sum_o v_o y_o
    s.t. sum_o y_o (the seconds of o's spots that allow only breaks in S) <= sum_{b in S} dmax_b
         y binary

At first S is the set of all breaks. Where orders crowd into a few breaks, such as prime time, a
maximum flow from the spots to the breaks finds a smaller S whose row is broken. That row is added.
"""

import math
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from pyscipopt import quicksum
from scipy.sparse import csgraph, csr_array

from ptc_teach.broadcast.orders import OrderBook
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.clock import Clock

MOST_ROUNDS = 8
MOST_NODES = 2000  # of one knapsack's tree
MOST_UNITS = 2**30  # SciPy's flows are whole numbers of 32 bits


class Limit(NamedTuple):
    """A row: what each order takes, what there is, and over how many breaks that is spread."""

    taken: Floats
    there: float
    breaks: int


class Selection:
    """``bound`` is the least that any ``choose`` has proven."""

    def __init__(self, book: OrderBook) -> None:
        self.book = book
        self.bound = math.inf
        self._seconds = np.array(book.seconds, float)
        self._order_of = np.array(book.order_of, int)
        self._room = np.array(book.longest, float)
        if not (self._seconds % 1).any() and 0 < self._seconds.sum() < MOST_UNITS:
            # Spots of 10, 20 and 45 s can use only 55 s of a break of 59.
            self._room -= self._room % np.gcd.reduce(self._seconds.astype(int))
        spot = np.repeat(np.arange(len(book.spots)), [len(own) for own in book.allowed])
        position = np.concatenate([[], *book.allowed]).astype(int)
        fits = self._seconds[spot] <= np.array(book.longest)[position]
        shape = len(book.spots), len(book.breaks)
        self._allowed = csr_array((np.ones(fits.sum(), int), (spot[fits], position[fits])), shape)
        self._is_hopeless = self._by_order(self._allowed.sum(axis=1) == 0) > 0
        self._limits = [self._limit_for(np.ones(len(book.breaks), bool)), *self._on_conflicts()]

    def _by_order(self, by_spot: Floats | Flags) -> Floats:
        return np.bincount(self._order_of, by_spot, len(self.book.orders)).astype(float)

    def _limit_for(self, breaks: Flags) -> Limit:
        is_confined = self._allowed @ ~breaks == 0
        taken = self._by_order(self._seconds * is_confined)
        return Limit(taken, float(self._room[breaks].sum()), int(breaks.sum()))

    def _on_conflicts(self) -> list[Limit]:
        """The spots of a conflict need a break each."""
        book = self.book
        limits = []
        for spots in book.conflicts:
            if len(spots) > max((len(book.allowed[s]) for s in spots), default=0):
                breaks = set[int]().union(*(book.allowed[s] for s in spots))
                if len(spots) > len(breaks):
                    taken = np.zeros(len(book.orders))
                    for o, count in Counter(book.order_of[s] for s in spots).items():
                        taken[o] = count
                    limits.append(Limit(taken, len(breaks), 0))
        return limits

    def choose(self, spare: float, clock: Clock) -> list[int] | None:
        """The best orders that leave so many seconds ``spare`` in each break, on average.

        None if none were found. Only with nothing spare does this prove a bound.
        """
        chosen = None
        for _ in range(MOST_ROUNDS):
            chosen = self._knapsack(spare, clock.part(0.7))
            broken = self._broken_limits(chosen) if chosen else []
            self._limits += broken
            if not broken or clock.expired:
                break
        return chosen

    def _knapsack(self, spare: float, clock: Clock) -> list[int] | None:
        book = self.book
        unit = scip.objective_unit(book.revenue)
        model = scip.new_model(light=True)
        model.setParam("limits/nodes", MOST_NODES)
        y = {
            o: model.addVar(vtype="B", obj=book.revenue[o] / unit)
            for o in np.flatnonzero(~self._is_hopeless).tolist()
        }
        for taken, there, breaks in self._limits:
            used = quicksum(taken[o] * y[o] for o in np.flatnonzero(taken).tolist() if o in y)
            model.addCons(used <= max(0.0, there - spare * breaks))
        if any(book.shortest):
            model.addCons(quicksum(book.lengths[o] * y[o] for o in y) >= sum(book.shortest))
        model.setMaximize()
        if scip.optimize(model, clock) == "infeasible":
            return None
        if not spare:
            self.bound = min(self.bound, scip.dual_bound(model) * unit)
        return [o for o in y if model.getVal(y[o]) > 0.5] if model.getNSols() else None

    def _broken_limits(self, orders: Collection[int]) -> list[Limit]:
        """The rows of the sets of breaks that these orders overfill, however spots are spread."""
        wanted = self._seconds * np.isin(self._order_of, list(orders))
        is_stuck, is_full = self._beyond_the_flow(wanted)
        # Full breaks that no stuck spot links are sets of their own.
        stuck = self._allowed[np.flatnonzero(is_stuck)]
        _, group = csgraph.connected_components(stuck.T @ stuck, directed=False)
        limits = [self._limit_for(group == g) for g in np.unique(group[is_full]).tolist()]
        return [limit for limit in limits if limit.taken[list(orders)].sum() > limit.there + 1e-6]

    def _beyond_the_flow(self, wanted: Floats) -> tuple[Flags, Flags]:
        """The spots and the breaks on the source's side of a minimum cut.

        The flow goes from a source to each spot, on to its breaks, and from those to a sink.
        """
        spots, breaks = self._allowed.shape
        source = spots + breaks
        sink = source + 1
        unit = max(1.0, wanted.sum() / MOST_UNITS)
        spot, position = self._allowed.nonzero()
        tails = np.concatenate([np.full(spots, source), spot, spots + np.arange(breaks)])
        heads = np.concatenate([np.arange(spots), spots + position, np.full(breaks, sink)])
        sizes = np.concatenate([wanted / unit, np.full(len(spot), np.inf), self._room / unit])
        arcs = tails.astype(np.int32), heads.astype(np.int32)
        network = csr_array((sizes.clip(0, MOST_UNITS).astype(np.int32), arcs), (sink + 1,) * 2)
        residual = network - csgraph.maximum_flow(network, source, sink).flow
        reached = csgraph.breadth_first_order(residual > 0, source, return_predecessors=False)
        is_reached = np.isin(np.arange(source), reached)
        return is_reached[:spots], is_reached[spots:]
