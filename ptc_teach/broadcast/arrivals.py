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
        """The bid price of a spot in a break: lambda_b l_s + gamma_b."""
        return float(self.second[b] * book.seconds[s] + self.conflict[b])


def bid_prices(history: Sequence[OrderBook], clock: Clock | None = None) -> BidPrices:
    """The LP's duals, averaged over past or simulated order books. A conflict's dual counts with
    the chance that a spot in that break has a part in one.
    """
    seconds = []
    conflicts = []
    for book in history:
        model = Compact(book, clock=clock)
        model.relax()
        breaks = len(book.breaks)
        duals = model.duals.clip(0)
        seconds.append(duals[:breaks])
        # gamma_b = the mean, over the spots that may be in b, of the duals of their clashes there
        clash_duals = duals[breaks:]
        caused = np.zeros(len(model.pairs))
        for pair, clashes in book.clashes_of.items():
            caused[model.place[pair]] = clash_duals[clashes].sum()
        break_of = [b for _, b in model.pairs]
        spots = np.bincount(break_of, minlength=breaks).clip(1)
        conflicts.append(np.bincount(break_of, caused, breaks) / spots)
    return BidPrices(np.mean(seconds, axis=0), np.mean(conflicts, axis=0))


def season(
    book: OrderBook,
    prices: BidPrices | None,
    batch: int,
    clock: Clock,
    orders: Sequence[int] | None = None,
) -> Placed:
    """Answer these ``orders``, or all as listed, a ``batch`` at a time. Raises ``TimeoutError``.

    With no prices this is first come, first served (Model 6.2). With them, an order is accepted
    only if some placement that fits costs no more than it pays (6.3), and of a batch those that
    earn most (6.4). An order is refused if no placement is found within a second.
    """
    if orders is None:
        orders = range(len(book.orders))
    placed: Placed = {}
    for first in range(0, len(orders), batch):
        clock.check()
        arrived = orders[first : first + batch]
        new = [o for o in arrived if _least_bid_price(book, prices, o) <= book.revenue[o]]
        if not new:
            continue
        old = sorted({book.order_of[s] for s in placed})
        model = Compact(book, [*old, *new], clock=clock)
        for o in old:  # y_o = 1 for what has been promised
            model.fix(model.accepts[o], 1)
        if prices:
            model.lines += [_pays_its_bid_price(model, prices, o) for o in new]
        if len(new) == 1:  # the only question is whether it fits
            model.fix(model.accepts[new[0]], 1)
        values = model.solve(clock.part(most=DECISION_SECONDS), start=placed).values
        if values is not None:
            placed = repaired(book, model.placed(values))
    clock.check()  # or else the last order was refused for want of time
    return placed


def _least_bid_price(book: OrderBook, prices: BidPrices | None, order: int) -> float:
    """With each of its spots in its cheapest break, whether or not they fit."""
    if prices is None:
        return 0.0
    return sum(
        min((prices.of(book, s, b) for b in book.allowed[s]), default=np.inf)
        for s in book.spots_of[order]
    )


def _pays_its_bid_price(model: Compact, prices: BidPrices, order: int) -> Line:
    """sum_sb (lambda_b l_s + gamma_b) x_sb <= v_o y_o, over the order's spots."""
    book = model.book
    unit = scip.unit_of([book.revenue[order]]) / 1024  # a row's tolerance is absolute
    entries = [
        (model.place[s, b], prices.of(book, s, b) / unit)
        for s in book.spots_of[order]
        for b in book.allowed[s]
    ]
    entries.append((model.accepts[order], -book.revenue[order] / unit))
    return Line(entries, -np.inf, 0)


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
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    DataFrame
        As from ``revenue.compare``. Hindsight is the MIP's bound after at most 5 s a season.

    Raises
    ------
    InputError
        If the books do not all have the same breaks, or if a break has a minimum length.

    Examples
    --------
    There is one break of a minute. A cheap order comes first and would fill it, but history
    shows that better ones follow.

    >>> book = OrderBook(
    ...     breaks=["20:15"], shortest=[0], longest=[60],
    ...     orders=["cheap", "good", "best"], revenue=[600, 900, 1600],
    ...     spots=["a", "b", "c"], seconds=[60, 30, 40], allowed=[[0]] * 3, order_of=[0, 1, 2],
    ... )
    >>> compare([book], history=[book], batch=3)["mean"].round().to_dict()
    {'fcfs': 600.0, 'bid prices': 900.0, 'batches': 1600.0, 'hindsight': 1600.0}
    """
    played = _as_list(seasons)
    past = _as_list(history)
    if not (played and past) or len({tuple(checked(book).longest) for book in played + past}) > 1:
        raise InputError(
            "Give at least one season and one book of history, all with the same breaks."
        )
    if any(any(book.shortest) for book in played + past):
        raise InputError("No policy can promise a break's minimum length. Set the minima to 0.")
    clock = Clock.of(time_limit)
    batch = whole("batch", batch)
    results = []  # by season and policy: the revenue, and the seconds sold
    with clock.progress("Seasons", progress), clock.within_limit():
        clock.report("learning the bid prices")
        prices = bid_prices(past, clock)
        for k, book in enumerate(played, start=1):
            clock.report(f"season {k} of {len(played)}")
            results.append(_play(book, prices, batch, clock))
    if len(results) < len(played):
        warnings.warn(f"Only {len(results)} of {len(played)} seasons finished.", stacklevel=2)
    figures = np.array(results, float) if results else np.full((1, len(POLICIES), 2), np.nan)
    scores = {name: Score(figures[:, k, 0], figures[:, k, 1]) for k, name in enumerate(POLICIES)}
    return summary(scores, "fcfs", sum(played[0].longest))


def _as_list(books: Sequence[OrderBook] | OrderBook) -> list[OrderBook]:
    return [books] if isinstance(books, OrderBook) else list(books)


def _play(book: OrderBook, prices: BidPrices, batch: int, clock: Clock) -> list[tuple[float, int]]:
    """The revenue and the seconds sold in one season, for each of the ``POLICIES``."""
    schedules = [
        season(book, None, 1, clock),
        season(book, prices, 1, clock),
        season(book, prices, batch, clock),
    ]
    results = [(book.earned(placed), sum(book.load(placed))) for placed in schedules]
    model = Compact(book, clock=clock)
    start = max([*schedules, first_fit(book)], key=book.earned)
    relaxed = model.relax().bound
    values, bound = model.solve(clock.part(most=HINDSIGHT_SECONDS), start=start, light=False)
    in_hindsight = start if values is None else model.placed(values)
    return [*results, (min(bound, relaxed), sum(book.load(in_hindsight)))]
