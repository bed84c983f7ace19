"""Orders that arrive over time: Models 6.2 to 6.4 of Müller-Bungart (2007).

An accepted order must be aired, but its spots may move to make room for later ones.
"""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.broadcast.compact import Compact, Line
from ptc_teach.broadcast.heuristics import first_fit, repaired
from ptc_teach.broadcast.orders import OrderBook, Placed, checked
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, whole
from ptc_teach.revenue.comparing import Score, summary

DECISION_SECONDS = 1.0
HINDSIGHT_SECONDS = 5.0
POLICIES = ("fcfs", "bid prices", "batches", "hindsight")


class BidPrices(NamedTuple):
    """By break: the price of a second, and what a spot pays for the conflicts that it may cause."""

    second: Floats
    conflict: Floats

    def of(self, book: OrderBook, s: int, b: int) -> float:
        return float(self.second[b] * book.seconds[s] + self.conflict[b])


def bid_prices(history: Sequence[OrderBook], clock: Clock | None = None) -> BidPrices:
    """The LP's duals, averaged over past or simulated order books. A conflict's dual counts with
    the chance that a spot in that break has a part in one.
    """
    seconds = []
    conflicts = []
    for book in history:
        model = Compact(book, clock=clock)
        count = len(book.breaks)
        model.relax()
        duals = model.duals.clip(0)
        where = [b for _, b in model.pairs]
        caused = np.zeros(len(where))
        for pair, clashes in book.clashes_of.items():
            caused[model.place[pair]] = duals[count:][clashes].sum()
        seconds.append(duals[:count])
        conflicts.append(
            np.bincount(where, caused, count) / np.bincount(where, minlength=count).clip(1)
        )
    return BidPrices(np.mean(seconds, axis=0), np.mean(conflicts, axis=0))


def season(book: OrderBook, prices: BidPrices | None, batch: int, clock: Clock) -> Placed:
    """Answer the orders in the book's order, so many at a time. Raises ``TimeoutError``.

    With no prices this is first come, first served (Model 6.2). With them, an order is accepted
    only if some placement that fits costs no more than it pays (6.3), and of a batch those that
    earn most (6.4). An order is refused if no placement is found within a second.
    """
    placed: Placed = {}
    for first in range(0, len(book.orders), batch):
        clock.check()
        new = [
            o
            for o in range(first, len(book.orders))[:batch]
            if _cheapest(book, prices, o) <= book.revenue[o]
        ]
        if not new:
            continue
        old = sorted({book.order_of[s] for s in placed})
        model = Compact(book, [*old, *new], clock=clock)
        for o in old:
            model.fix(model.accepts[o], 1)
        for o in new if prices else ():
            own = np.flatnonzero(model.owner == o)[:-1].tolist()
            unit = scip.unit_of([book.revenue[o]]) / 1024  # a row's tolerance is absolute
            bill = [(j, prices.of(book, *model.pairs[j]) / unit) for j in own if prices]
            paid = model.accepts[o], -book.revenue[o] / unit
            model.lines.append(Line([*bill, paid], -np.inf, 0))
        if len(new) == 1:
            model.fix(model.accepts[new[0]], 1)
        if (
            values := model.solve(clock.part(most=DECISION_SECONDS), start=placed).values
        ) is not None:
            placed = repaired(book, model.placed(values))
    clock.check()  # or else the last order was refused for want of time
    return placed


def _cheapest(book: OrderBook, prices: BidPrices | None, order: int) -> float:
    spots = book.spots_of[order] if prices else []
    return sum(
        min((prices.of(book, s, b) for b in book.allowed[s] if prices), default=np.inf)
        for s in spots
    )


def compare(
    seasons: Sequence[OrderBook],
    history: Sequence[OrderBook],
    batch: int = 5,
    *,
    time_limit: float | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """First come first served, bid prices, bid prices on batches, and hindsight.

    Parameters
    ----------
    seasons
        Order books whose orders arrive in the order listed.
    history
        Other books for the same breaks, from which the bid prices are learnt.
    batch
        How many orders the policy "batches" sees at once.
    time_limit
        After it, or after Ctrl-C, the finished seasons are kept, and a warning says how many.

    Returns
    -------
    DataFrame
        As from ``revenue.compare``. Hindsight is the MIP's bound after at most 5 s a season.
    """
    played, past = (
        [books] if isinstance(books, OrderBook) else list(books) for books in (seasons, history)
    )
    if not (played and past) or len({tuple(checked(book).longest) for book in played + past}) > 1:
        raise InputError(
            "Give at least one season and one book of history, all with the same breaks."
        )
    if any(any(book.shortest) for book in played + past):
        raise InputError("No policy can promise a break's minimum length. Set the minima to 0.")
    clock = Clock.of(time_limit)
    batch = whole("batch", batch)
    results = []
    with clock.progress("Seasons", progress), clock.within_limit():
        clock.report("learning the bid prices")
        prices = bid_prices(past, clock)
        rules = (None, 1), (prices, 1), (prices, batch)
        for k, book in enumerate(played, start=1):
            clock.report(f"season {k} of {len(played)}")
            ends = [season(book, own, size, clock) for own, size in rules]
            model = Compact(book, clock=clock)
            start, relaxed = max([*ends, first_fit(book)], key=book.earned), model.relax().bound
            values, bound = model.solve(
                clock.part(most=HINDSIGHT_SECONDS), start=start, light=False
            )
            ends.append(start if values is None else model.placed(values))
            earned = [*map(book.earned, ends[:-1]), min(bound, relaxed)]
            results.append([earned, [sum(book.load(placed)) for placed in ends]])
    if len(results) < len(played):
        warnings.warn(f"Only {len(results)} of {len(played)} seasons finished.", stacklevel=2)
    by_policy = np.array(results or np.full((1, 2, 4), np.nan), float).T
    scores = {name: Score(*own) for name, own in zip(POLICIES, by_policy, strict=True)}
    return summary(scores, "fcfs", sum(played[0].longest))
