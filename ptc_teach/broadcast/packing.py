"""Fit the spots of given orders into the breaks, by moves and swaps.

On the way a break may be too long or too short, but no conflict is ever broken. The *misfit* is
the seconds by which the breaks miss their limits. An exchange between two breaks lowers it, or
passes it on to a break that has other neighbours.
"""

import itertools
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.common.clock import Clock

MOST_TO_PAIR = 6  # of the spots that could go from one break to another
MOST_LOOKED_AT = 12  # neighbours of a break, for one exchange
DETOURS = 0.05  # the share of the steps that may raise the misfit, where none lowers it
Spots = tuple[int, ...]


class Exchange(NamedTuple):
    """Spots that go from one break to another, and those that come back."""

    change: float  # of the misfit
    here: int
    there: int
    going: Spots
    coming: Spots


class Packing:
    """The spots of the accepted ``orders``, each ``placed`` in a break."""

    def __init__(self, book: OrderBook, seed: int) -> None:
        self.book = book
        self.placed: Placed = {}
        self.orders: set[int] = set()
        self.load = [0] * len(book.breaks)
        self._random = random.Random(seed)
        self._members: list[set[int]] = [set() for _ in book.breaks]
        self._holder: dict[tuple[int, int], int] = {}  # from a conflict and a break to its spot
        self._allowed = [
            {b for b in own if seconds <= book.longest[b]}
            for own, seconds in zip(book.allowed, book.seconds, strict=True)
        ]

    # ----- the books

    def _put(self, s: int, b: int) -> None:
        self.placed[s] = b
        self._members[b].add(s)
        self.load[b] += self.book.seconds[s]
        for c in self.book.conflicts_of[s]:
            self._holder[c, b] = s

    def _take(self, s: int) -> None:
        b = self.placed.pop(s)
        self._members[b].remove(s)
        self.load[b] -= self.book.seconds[s]
        for c in self.book.conflicts_of[s]:
            del self._holder[c, b]

    def _rivals(self, s: int, b: int) -> set[int]:
        """The spots in a break that may not share it with this one."""
        conflicts = self.book.conflicts_of[s]
        return {self._holder[c, b] for c in conflicts if (c, b) in self._holder}

    def _misfit(self, b: int, load: float) -> float:
        return max(load - self.book.longest[b], self.book.shortest[b] - load, 0)

    def misfits(self) -> dict[int, float]:
        """The breaks that are too long or too short, and by how much."""
        return {b: off for b, load in enumerate(self.load) if (off := self._misfit(b, load))}

    def overfilling(self) -> dict[int, float]:
        """By order: the seconds of overfull breaks that would be freed without it."""
        freed: dict[int, float] = {}
        for b, load in enumerate(self.load):
            if (excess := load - self.book.longest[b]) > 0:
                own: dict[int, float] = {}
                for s in self._members[b]:
                    o = self.book.order_of[s]
                    own[o] = own.get(o, 0) + self.book.seconds[s]
                for o, seconds in own.items():
                    freed[o] = freed.get(o, 0) + min(seconds, excess)
        return {o: seconds for o, seconds in freed.items() if seconds}

    # ----- orders

    def restore(self, placed: Placed) -> None:
        """Go to a placement of whole orders that breaks no conflict."""
        for s in [s for s, b in self.placed.items() if placed.get(s) != b]:
            self._take(s)
        for s in placed.keys() - self.placed.keys():
            self._put(s, placed[s])
        self.orders = {self.book.order_of[s] for s in placed}

    def refuse(self, order: int) -> None:
        for s in self.book.spots_of[order]:
            if s in self.placed:
                self._take(s)
        self.orders.discard(order)

    def accept(self, order: int) -> bool:
        """Put each spot into its emptiest break, room or not. False if conflicts prevent that."""
        self.orders.add(order)
        for s in sorted(self.book.spots_of[order], key=lambda s: len(self._allowed[s])):
            if not (self._put_somewhere(s, self._allowed[s]) or self._put_for_a_rival(s)):
                self.refuse(order)
                return False
        return True

    def _put_somewhere(self, s: int, breaks: Iterable[int]) -> bool:
        free = [b for b in breaks if not self._rivals(s, b)]
        if free:
            self._put(s, max(free, key=lambda b: self.book.longest[b] - self.load[b]))
        return bool(free)

    def _put_for_a_rival(self, s: int) -> bool:
        """Send a lone rival to another of its breaks, and take its place."""
        for b in self._allowed[s]:
            rival, *others = self._rivals(s, b)
            if not others:
                self._take(rival)
                if self._put_somewhere(rival, self._allowed[rival] - {b}):
                    self._put(s, b)
                    return True
                self._put(rival, b)
        return False

    # ----- moves and swaps

    def settle(self, patience: int, clock: Clock) -> bool:
        """Whether all breaks now fit. It gives up after so many steps with no new least misfit.

        Raises ``TimeoutError``.
        """
        misfits = self.misfits()
        least = sum(misfits.values())
        idle_steps = 0
        while misfits and idle_steps < patience:
            clock.check()
            idle_steps += 1
            exchange = self._exchange_for(self._random.choice(list(misfits)))
            if exchange is None:
                continue
            self._make(exchange)
            for b in (exchange.here, exchange.there):
                misfits[b] = self._misfit(b, self.load[b])
                if not misfits[b]:
                    del misfits[b]
            if (total := sum(misfits.values())) < least:
                least = total
                idle_steps = 0
        return not misfits

    def _exchange_for(self, here: int) -> Exchange | None:
        """One that lowers the misfit; or else one that passes it on; or now and then any."""
        book = self.book
        if self.load[here] > book.longest[here]:
            neighbours = set[int]().union(*(self._allowed[s] for s in self._members[here]))
            could_help = {b for b in neighbours if self.load[b] < book.longest[b]}
        else:
            neighbours = {self.placed[s] for s in book.spots_in[here] if s in self.placed}
            could_help = {b for b in neighbours if self.load[b] > book.shortest[b]}
        neighbours.discard(here)
        for there in self._some(could_help):
            exchange = self._best_exchange(here, there)
            if exchange and exchange.change < 0:
                return exchange
        takes_a_detour = self._random.random() < DETOURS
        for there in self._some(neighbours):
            exchange = self._best_exchange(here, there)
            if exchange and (exchange.change <= 0 or takes_a_detour):
                return exchange
        return None

    def _some(self, items: Iterable[int]) -> list[int]:
        listed = list(items)
        return self._random.sample(listed, min(MOST_LOOKED_AT, len(listed)))

    def _best_exchange(self, here: int, there: int) -> Exchange | None:
        """Of up to two spots each way. It must shift seconds in the direction that helps here."""
        load_here = self.load[here]
        load_there = self.load[there]
        before = self._misfit(here, load_here) + self._misfit(there, load_there)
        is_too_long = load_here > self.book.longest[here]
        best = None
        returns = self._bundles(there, here)
        for out, going in self._bundles(here, there).items():
            for back, coming in returns.items():
                shift = out - back
                if not shift or (shift > 0) != is_too_long:
                    continue
                after = self._misfit(here, load_here - shift)
                after += self._misfit(there, load_there + shift)
                if best is not None and after - before >= best.change:
                    continue
                may_go = self._are_welcome(going, there, coming)
                if may_go and self._are_welcome(coming, here, going):
                    best = Exchange(after - before, here, there, going, coming)
        return best

    def _bundles(self, here: int, there: int) -> dict[float, Spots]:
        """No spot, one or two that could go from here to there, by their seconds."""
        seconds = self.book.seconds
        mobile = [s for s in self._members[here] if there in self._allowed[s]]
        self._random.shuffle(mobile)
        pairs = itertools.combinations(mobile[:MOST_TO_PAIR], 2)
        bundles: dict[float, Spots] = {seconds[s] + seconds[t]: (s, t) for s, t in pairs}
        bundles |= {seconds[s]: (s,) for s in mobile}
        return bundles | {0: ()}

    def _are_welcome(self, spots: Spots, b: int, leaving: Sequence[int]) -> bool:
        return all(self._rivals(s, b).issubset(leaving) for s in spots)

    def _make(self, exchange: Exchange) -> None:
        for s in (*exchange.going, *exchange.coming):
            self._take(s)
        for s in exchange.going:
            self._put(s, exchange.there)
        for s in exchange.coming:
            self._put(s, exchange.here)
