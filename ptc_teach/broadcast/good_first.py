"""A good schedule first: a knapsack chooses the orders, and moves and swaps pack their spots.

The knapsack's choice may not fit, as spots are whole. So it is first asked to leave a few seconds
of each break spare, and then fewer and fewer. If its choice with none spare fits, that is optimal.
"""

import math

from ptc_teach.broadcast.heuristics import best_paid_first
from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.broadcast.packing import Packing
from ptc_teach.broadcast.selecting import Selection
from ptc_teach.colgen import scip
from ptc_teach.common.clock import Clock

SPARE_SHARES = (0.01, 0.0, 0.001, 0.003, 0.03)  # of a break's length, in the order of their trial
STEPS_PER_BREAK = 20  # the patience in packing the knapsack's choice
FEW_STEPS = 20  # and in packing one order more, or one less
MOST_MISSES = 30  # refused orders in a row that do not fit, before the rest are left


def choose_and_pack(
    book: OrderBook, start: Placed, clock: Clock, seed: int = 1
) -> tuple[Placed, float]:
    """The best schedule that was found, or else the ``start``; and the knapsack's bound."""
    search = _Search(book, start, clock)
    with clock.within_limit(), scip.failure_noted(clock):
        clock.check()
        if book.breaks and book.orders:
            search.run(seed)
    return search.best, search.selection.bound if search.selection else math.inf


class _Search:
    def __init__(self, book: OrderBook, start: Placed, clock: Clock) -> None:
        self.book = book
        self.clock = clock
        self.best = start
        self.selection: Selection | None = None
        loads = zip(book.load(start), book.shortest, strict=True)
        is_sound = all(load >= least for load, least in loads)
        self._earned = book.earned(start) if is_sound else -math.inf

    def run(self, seed: int) -> None:
        book = self.book
        self.selection = Selection(book)
        ideal = self.selection.choose(0.0, self.clock.part(0.6))
        packing = Packing(book, seed)
        packing.restore(self.best)
        mean_length = sum(book.longest) / len(book.breaks)
        tried = []
        for share in SPARE_SHARES:
            if ideal is None or self._earned >= self._revenue(ideal):
                return
            orders = ideal
            if share:
                orders = self.selection.choose(share * mean_length, self.clock.part(0.3)) or []
            if orders not in tried and self._revenue(orders) > self._earned:
                tried.append(orders)
                self._pack(packing, orders)
        packing.restore(self.best)
        self._fill_up(packing)

    def _revenue(self, orders: list[int] | set[int]) -> float:
        return math.fsum(self.book.revenue[o] for o in orders)

    def _pack(self, packing: Packing, orders: list[int]) -> None:
        """Air these orders, or as many of them as will fit."""
        book = self.book
        for o in packing.orders - set(orders):
            packing.refuse(o)
        for o in self.clock.timed(
            sorted(set(orders) - packing.orders, key=lambda o: -book.rates[o])
        ):
            packing.accept(o)
        fits = packing.settle(STEPS_PER_BREAK * len(book.breaks), self.clock)
        while not fits and (freed := packing.overfilling()):
            # Refuse the order that loses least for each second by which it relieves the breaks.
            packing.refuse(min(freed, key=lambda o: book.revenue[o] / freed[o]))
            fits = packing.settle(FEW_STEPS + len(book.breaks), self.clock)
        if fits:
            self._keep(packing)
        if len(packing.orders) < len(orders) or not fits:
            self._fill_up(packing)

    def _fill_up(self, packing: Packing) -> None:
        """Accept each refused order that can still be fitted in, the best-paid seconds first."""
        book = self.book
        misses = 0
        for o in self.clock.timed(best_paid_first(book)):
            room = sum(book.longest) - sum(packing.load)
            if o in packing.orders or book.lengths[o] > room or misses == MOST_MISSES:
                continue
            short_by = sum(packing.misfits().values())
            if book.revenue[o] <= 0 and not short_by:
                return
            before = dict(packing.placed)
            if packing.accept(o) and packing.settle(FEW_STEPS, self.clock):
                self._keep(packing)
                misses = 0
            elif packing.overfilling() or sum(packing.misfits().values()) >= short_by:
                packing.restore(before)
                misses += 1

    def _keep(self, packing: Packing) -> None:
        if (earned := self._revenue(packing.orders)) > self._earned:
            self.best = dict(packing.placed)
            self._earned = earned
            self.clock.report(f"best {earned:,.2f}")
