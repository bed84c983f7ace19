"""Which orders to accept and where to air their spots, and the report for a sales manager."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptc_teach.broadcast.auditing import audit
from ptc_teach.broadcast.comparing import against_simple_rules
from ptc_teach.broadcast.orders import OrderBook, Placed
from ptc_teach.common.clock import Clock
from ptc_teach.common.gaps import verdict
from ptc_teach.contract.reports import Comparison, Section, counted, figure
from ptc_teach.contract.results import RevenueResult

ACCEPT = "accept"
REFUSE = "refuse"
MOST_NAMED = 5  # refused orders, in the decision


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Schedule(RevenueResult):
    """What to air, and where.

    Attributes
    ----------
    schedule
        ``break, spot, order, seconds``. It has passed ``audit``. The order within a break is free.
    orders
        ``order, revenue, seconds, accepted``.
    breaks
        ``break, seconds, minimum, used``.
    book
        The orders that were decided on.

    Examples
    --------
    >>> from ptc_teach import broadcast
    >>> result = broadcast.solve(broadcast.load("toy"))
    >>> result.orders.query("not accepted")["order"].tolist()
    ['order 3', 'order 5']
    """

    title = "TV schedule"
    schedule: pd.DataFrame
    orders: pd.DataFrame
    breaks: pd.DataFrame
    book: OrderBook

    @staticmethod
    def of(book: OrderBook, placed: Placed | None, bound: float) -> "Schedule":
        """The result for a sound placement, or for None if there is none, and a proven bound."""
        revenue = math.nan if placed is None else book.earned(placed)
        bound, status = verdict(revenue, bound)
        placed = placed or {}
        begun = {book.order_of[s] for s in placed}
        accepted = [o in begun for o in range(len(book.orders))]
        tables = book.short_tables()
        return Schedule(
            revenue=revenue,
            bound=bound,
            status=status,
            notes=book.notes,
            inputs=book.inputs,
            schedule=spot_table(book, placed),
            orders=tables["orders"].assign(seconds=book.lengths, accepted=accepted),
            breaks=tables["breaks"].assign(used=book.load(placed)),
            book=book,
        )

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"schedule": self.schedule, "orders": self.orders, "breaks": self.breaks}

    def decision(self) -> str:
        refused = self.orders.loc[~self.orders["accepted"].astype(bool), "order"].tolist()
        orders = counted(len(self.orders), "order", "orders")
        accepted = len(self.orders) - len(refused)
        if not accepted:
            if self.status == "optimal":
                return f"Refuse the {orders}: none that pays can be aired in full."
            return f"No way was found to air any of the {orders} in full. Search for longer."
        if not refused:
            choice = "Accept every order."
        elif len(refused) <= MOST_NAMED:
            *others, last = map(str, refused)
            names = f"{', '.join(others)} and {last}" if others else last
            choice = f"Accept {accepted:,} of the {orders}, and refuse {names}."
        else:
            choice = f"Accept {accepted:,} of the {orders}, and refuse the other {len(refused):,}."
        aired = counted(len(self.schedule), "spot", "spots")
        seconds = f"{self.breaks['used'].sum():,} of the {self.breaks['seconds'].sum():,} seconds"
        return f"{choice} That airs {aired}, sells {seconds}, and earns {figure(self.revenue)}."

    def sections(self) -> list[Section]:
        on_orders = (
            "An order pays only if all of its spots are aired. The orders that pay most for a "
            "second come first."
        )
        on_breaks = "Within a break, the spots may run in any order."
        return [
            Section("decisions", "Orders to accept and to refuse", self._decisions(), on_orders),
            Section("by break", "The schedule, break by break", self._by_break(), on_breaks),
        ]

    def _decisions(self) -> pd.DataFrame:
        book = self.book
        accepted = self.orders["accepted"].tolist()
        table = pd.DataFrame(
            {
                "order": book.orders,
                "decision": [ACCEPT if own else REFUSE for own in accepted],
                "revenue": book.revenue,
                "spots": [len(own) for own in book.spots_of],
                "seconds": book.lengths,
                "revenue a second": book.rates,
                "why not": ["" if own else self._why_not(o) for o, own in enumerate(accepted)],
            }
        )
        return table.sort_values(
            "revenue a second", ascending=False, kind="stable", ignore_index=True
        )

    def _why_not(self, order: int) -> str:
        book = self.book
        for s in book.spots_of[order]:
            if not any(book.seconds[s] <= book.longest[b] for b in book.allowed[s]):
                return f"{book.spots[s]} fits none of its breaks"
        if book.revenue[order] <= 0:
            return "it pays nothing"
        if self.status == "optimal":  # if it fitted, this schedule would not be the best
            return "no room beside those accepted"
        return "no room was found"

    def _by_break(self) -> pd.DataFrame:
        spots_in = defaultdict(list)
        for name, spot, _, seconds in self.schedule.itertuples(index=False):
            spots_in[name].append(f"{spot} ({seconds} s)")
        length = self.breaks["seconds"]
        used = self.breaks["used"]
        table = pd.DataFrame(
            {
                "break": self.breaks["break"],
                "seconds": length,
                "minimum": self.breaks["minimum"],
                "seconds free": length - used,
                "share sold": used / np.where(length > 0, length, np.nan),
                "spots": [", ".join(spots_in[name]) for name in self.book.breaks],
            }
        )
        return table if any(self.book.shortest) else table.drop(columns="minimum")

    def comparison(self, clock: Clock) -> Comparison:
        return against_simple_rules(self.book, self.revenue, clock)

    def proof(self) -> str:
        if self.status == "optimal":
            return "This schedule is proven optimal: no choice of orders and breaks earns more."
        room = self.bound - self.revenue
        more = figure(room)
        if self.revenue > 0:
            more += f" ({100 * room / self.revenue:,.2f} %)"
        return (
            "This schedule is not proven to be the best. It is proven that none earns over "
            f"{figure(self.bound)}, so a better one could add at most {more}."
        )

    def assumptions(self) -> list[str]:
        return [
            "The schedule has been checked against every rule in the tables: the breaks' lengths, "
            "each spot's allowed breaks, and the conflicts.",
            "All orders are taken to be known and firm. No seconds are held back for later ones.",
        ]


def spot_table(book: OrderBook, placed: Placed) -> pd.DataFrame:
    """``break, spot, order, seconds``, break by break."""
    lines = [
        (book.breaks[b], book.spots[s], book.orders[book.order_of[s]], book.seconds[s])
        for b, s in sorted((b, s) for s, b in placed.items())
    ]
    return pd.DataFrame(lines, columns=["break", "spot", "order", "seconds"])


def best_sound(book: OrderBook, found: Sequence[Placed]) -> Placed | None:
    """Of the placements that pass the audit, the first that earns most."""
    sound = [placed for placed in found if not audit(book, spot_table(book, placed))]
    return max(sound, key=book.earned, default=None)
