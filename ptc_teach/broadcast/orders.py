"""Breaks, and the orders that want their seconds."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats, counts, numbers, same_length, snapped
from ptc_teach.common.errors import InputError
from ptc_teach.common.labels import in_order_of
from ptc_teach.contract.plain import summary_html

LONGEST = 86_400
Placed = dict[int, int]  # from a spot to its break, both by position


@dataclass(frozen=True, eq=False, repr=False)
class OrderBook:
    """What ``load`` and ``generate`` return. Spots, breaks and orders are named by position.

    A Series is matched by its labels to the names of the breaks, the orders or the spots.

    Parameters
    ----------
    breaks, shortest, longest
        By break: its name, and the least and the most seconds that it airs.
    orders, revenue
        By order. It pays only if all of its spots are aired.
    spots, seconds, allowed, order_of
        By spot: its name, its length, the breaks that it may be in, and its order.
    conflicts
        Sets of spots of which no break may air two.
    inputs, notes
        The files that it was read from, and what their reader had to say.

    Raises
    ------
    InputError
        If the sizes do not match, a position does not exist, two breaks or two spots share a name,
        or an order has no spot.

    Examples
    --------
    Two car makers each want a spot in the same break, which may air only one of them.

    >>> from ptc_teach import broadcast
    >>> book = OrderBook(
    ...     breaks=["20:15"], shortest=[0], longest=[60],
    ...     orders=["vans", "coupes"], revenue=[900, 1200],
    ...     spots=["van", "coupe"], seconds=[30, 30], allowed=[[0], [0]], order_of=[0, 1],
    ...     conflicts=[[0, 1]],
    ... )
    >>> broadcast.solve(book).schedule["spot"].tolist()
    ['coupe']
    """

    breaks: Sequence[str]
    shortest: Sequence[int]
    longest: Sequence[int]
    orders: Sequence[str]
    revenue: Sequence[float]
    spots: Sequence[str]
    seconds: Sequence[int]
    allowed: Sequence[Sequence[int]]
    order_of: Sequence[int]
    conflicts: Sequence[Sequence[int]] = ()
    inputs: tuple[Path, ...] = field(default=(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        self._set_by_name("breaks", self.breaks, shortest=self.shortest, longest=self.longest)
        self._set_by_name("orders", self.orders, revenue=self.revenue)
        self._set_by_name(
            "spots", self.spots, seconds=self.seconds, allowed=self.allowed, order_of=self.order_of
        )
        self._set("shortest", _lengths("shortest", self.shortest))
        self._set("longest", _lengths("longest", self.longest))
        self._set("seconds", _lengths("seconds", self.seconds))
        self._set("revenue", _figures("revenue", self.revenue, negative=True).tolist())
        breaks = len(self.breaks)
        spots = len(self.spots)
        self._set("order_of", _positions("order_of", self.order_of, len(self.orders)))
        self._set("allowed", [_set_of("allowed", own, breaks) for own in self.allowed])
        self._set("conflicts", [_set_of("conflicts", own, spots) for own in self.conflicts])
        _check_distinct("breaks", self.breaks)
        _check_distinct("spots", self.spots)
        for name, own in zip(self.orders, self.spots_of, strict=True):
            if not own:
                raise InputError(f"The order '{name}' has no spot. Give it one, or remove it.")

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _set_by_name(self, kind: str, names: Sequence[str], **fields: Any) -> None:
        """Make plain lists of the names, and in their order of the fields that go by them."""
        lists = {kind: _listed(names)}
        for name, given in fields.items():
            lists[name] = _listed(in_order_of(name, given, names))
        same_length(**lists)
        for name, values in lists.items():
            self._set(name, values)

    @cached_property
    def lengths(self) -> list[int]:
        """By order: the seconds of all its spots."""
        return [sum(self.seconds[s] for s in own) for own in self.spots_of]

    @cached_property
    def rates(self) -> list[float]:
        """By order: what it pays for a second."""
        return [
            revenue / seconds if seconds else math.copysign(math.inf, revenue)
            for revenue, seconds in zip(self.revenue, self.lengths, strict=True)
        ]

    @cached_property
    def spots_in(self) -> list[list[int]]:
        """By break: the spots that may be in it."""
        spots: list[list[int]] = [[] for _ in self.breaks]
        for s, own in enumerate(self.allowed):
            for b in own:
                spots[b].append(s)
        return spots

    @cached_property
    def conflicts_of(self) -> list[list[int]]:
        """By spot: the positions of the conflicts that it is in."""
        conflicts: list[list[int]] = [[] for _ in self.spots]
        for c, conflict in enumerate(self.conflicts):
            for s in conflict:
                conflicts[s].append(c)
        return conflicts

    @cached_property
    def spots_of(self) -> list[list[int]]:
        """By order: its spots."""
        spots: list[list[int]] = [[] for _ in self.orders]
        for s, o in enumerate(self.order_of):
            spots[o].append(s)
        return spots

    @cached_property
    def clashes(self) -> list[tuple[int, list[int]]]:
        """Each break with the spots of a conflict that may be in it, if two or more."""
        clashes = []
        for conflict in self.conflicts:
            there = defaultdict(list)
            for s in conflict:
                for b in self.allowed[s]:
                    there[b].append(s)
            clashes += [(b, spots) for b, spots in sorted(there.items()) if len(spots) > 1]
        return clashes

    @cached_property
    def clashes_of(self) -> dict[tuple[int, int], list[int]]:
        """For a spot and a break, the positions in ``clashes`` that it has a part in, if any."""
        own: dict[tuple[int, int], list[int]] = {}
        for c, (b, spots) in enumerate(self.clashes):
            for s in spots:
                own.setdefault((s, b), []).append(c)
        return own

    def load(self, placed: Placed) -> list[int]:
        """The seconds in each break."""
        seconds = [0] * len(self.breaks)
        for s, b in placed.items():
            seconds[b] += self.seconds[s]
        return seconds

    def objection(self, placed: Placed) -> str:
        """Why these spots cannot stand together; empty if they can. More may yet join them."""
        for name, seconds, most in zip(self.breaks, self.load(placed), self.longest, strict=True):
            if seconds > most:
                return f"{name} would last {seconds} s, and has {most}."
        first_there: dict[tuple[int, int], int] = {}  # from a conflict and a break to a spot
        for s, b in placed.items():
            if b not in self.allowed[s]:
                return f"{self.spots[s]} may not be in {self.breaks[b]}."
            for c in self.conflicts_of[s]:
                rival = first_there.setdefault((c, b), s)
                if rival != s:
                    both = f"{self.spots[rival]} and {self.spots[s]}"
                    return f"{both} may not share {self.breaks[b]}."
        return ""

    def earned(self, placed: Placed) -> float:
        """What the orders of these spots pay."""
        accepted = sorted({self.order_of[s] for s in placed})
        return float(sum(self.revenue[o] for o in accepted))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that ``load`` reads, by name.

        Examples
        --------
        >>> from ptc_teach import broadcast
        >>> broadcast.load("toy").tables["spots"].columns.tolist()
        ['spot', 'order', 'seconds', 'breaks', 'conflicts']
        """
        spots = {
            "spot": self.spots,
            "order": [self.orders[o] for o in self.order_of],
            "seconds": self.seconds,
            "breaks": [" | ".join(self.breaks[b] for b in own) for own in self.allowed],
            "conflicts": [
                " | ".join(f"conflict {c + 1}" for c in own) for own in self.conflicts_of
            ],
        }
        return self.short_tables() | {"spots": pd.DataFrame(spots)}

    def short_tables(self) -> dict[str, pd.DataFrame]:
        """The breaks and the orders. To write out the spots can take seconds."""
        breaks = {"break": self.breaks, "seconds": self.longest, "minimum": self.shortest}
        orders = {"order": self.orders, "revenue": self.revenue}
        return {"breaks": pd.DataFrame(breaks), "orders": pd.DataFrame(orders)}

    def __repr__(self) -> str:
        return (
            f"Order book: {len(self.orders)} orders with {len(self.spots)} spots, "
            f"{sum(self.seconds):,} s in all, for {len(self.breaks)} breaks of "
            f"{sum(self.longest):,} s"
        )

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.notes, [self.tables[t] for t in ("orders", "spots")])


def _listed(given: Any) -> list[Any]:
    return list(given.tolist() if isinstance(given, np.ndarray | pd.Series | pd.Index) else given)


def _check_distinct(kind: str, names: Sequence[str]) -> None:
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"{count} {kind} are called '{name}'. Give each its own name.")


def _figures(name: str, given: Sequence[float], negative: bool = False) -> Floats:
    return numbers(name, given, 1, negative) if given else np.zeros(0)


def _lengths(name: str, given: Sequence[float]) -> list[float]:
    seconds = snapped(_figures(name, given)).tolist()
    return [int(length) if length.is_integer() else length for length in seconds]


def _positions(name: str, given: Any, count: int) -> list[int]:
    """Whole numbers from 0 to ``count`` - 1."""
    listed = _listed(given)
    if set(map(type, listed)) - {int}:  # plain ints need no conversion, and there may be millions
        listed = counts(name, listed, 1).tolist()
    if listed and not 0 <= min(listed) <= max(listed) < count:
        wrong = next(position for position in listed if not 0 <= position < count)
        raise InputError(f"{name} has the position {wrong}. Count from 0 to {count - 1}.")
    return listed


def _set_of(name: str, given: Any, count: int) -> list[int]:
    return list(dict.fromkeys(_positions(name, given, count)))


def numbered(what: str, count: int) -> list[str]:
    return [f"{what} {k + 1}" for k in range(count)]


def checked(book: object) -> OrderBook:
    if not isinstance(book, OrderBook):
        raise InputError(
            f"Give orders from broadcast.load or broadcast.generate, not {book!r:.40}."
        )
    return book
