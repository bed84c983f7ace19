"""Crew pairing: a column is one crew's day, from the base and back to it."""

import copy
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Self, Unpack

import pandas as pd

from ptc_teach.classics.crew import timetable
from ptc_teach.classics.crew.timetable import Flight as Flight
from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, amount, at_most, one_of
from ptc_teach.files.reader import Options

MOST_PATHS = 1_000_000  # when every pairing is listed


class Label(NamedTuple):
    """A path from the base, with the duals that it has collected and the resources it has used."""

    flights: tuple[int, ...]
    collected: float
    started: int
    flown: int


class CrewPairing:
    """Cover every flight of one day at least cost. A second crew on a flight rides along.

    Parameters
    ----------
    flights
        A DataFrame or a file with the columns ``flight, from, to, departs, arrives``, and times
        such as "06:30". Local times need a column ``duration``, or offsets as in "06:30+01:00".
        The default is an invented timetable.
    base
        Where each pairing starts and ends; by default, where the first flight leaves from.
    connection, duty, flying
        In minutes: the least between two flights, the most from first departure to last arrival,
        and the most in the air.
    fixed_cost
        A pairing costs this, and 1 for each minute of its duty.
    options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.
    """

    sense = "min"
    words = Words(
        "Crew pairing", "cost", "pairing", "pairings", "flight", "base", unit="cost per flight"
    )

    def __init__(
        self,
        flights: pd.DataFrame | str | os.PathLike[str] | None = None,
        base: str | None = None,
        *,
        connection: float = 30,
        duty: float = 600,
        flying: float = 400,
        fixed_cost: float = 300,
        **options: Unpack[Options],
    ) -> None:
        self.flights, self.notes, self.inputs = timetable.read(flights, **options)
        self.base = base or self.flights[0].origin
        one_of("base", self.base, dict.fromkeys(flight.origin for flight in self.flights))
        self.connection = amount("connection", connection)
        self.duty = amount("duty", duty)
        self.flying = amount("flying", flying)
        self.fixed_cost = amount("fixed_cost", fixed_cost, 1)
        self.grain = float(self.fixed_cost.is_integer())
        self.pool: list[Column] | None = None

    def rows(self) -> list[Row]:
        return [Row(flight.name, ">=", 1) for flight in self.flights]

    def initial_columns(self) -> list[Column]:
        return self.pool or []

    def price(self, duals: Floats) -> list[Column]:
        """A shortest path from the base back to it, within the limits on duty and flying."""
        if self.pool is not None:  # the master has the whole pool from the start
            return []
        prices = duals.tolist()
        found = (self.pairing(label.flights) for label in self._paths(prices, prune=True))
        return sorted(found, key=lambda column: column.priced(prices).reduced_cost or 0.0)[:1]

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """As Farley's: no pairing costs less than the fixed cost, so scaled duals are feasible."""
        shortfall = max([0.0, *(-(column.reduced_cost or 0.0) for column in candidates)])
        return float(duals.sum()) / (1 + shortfall / self.fixed_cost)

    def _paths(self, duals: Sequence[float], prune: bool) -> Iterator[Label]:
        """Extend paths flight by flight, and yield those that are back at the base.

        A path is pruned if another to the same flight has a reduced cost no higher, started no
        earlier and has flown no more: whatever follows, that one does as well.
        """
        at: list[list[Label]] = []
        for k, flight in scip.pricing_clock().timed(enumerate(self.flights)):
            before = [Label((), 0.0, flight.departs, 0)] if flight.origin == self.base else []
            before += [
                x for i in range(k) if self._connects(self.flights[i], flight) for x in at[i]
            ]
            minutes = flight.arrives - flight.departs
            kept = list[Label]()
            for path in sorted(
                before, key=lambda x: (-x.collected - x.started, -x.started, x.flown)
            ):
                new = Label(
                    (*path.flights, k),
                    path.collected + duals[k],
                    path.started,
                    path.flown + minutes,
                )
                legal = flight.arrives - new.started <= self.duty and new.flown <= self.flying
                if legal and not (
                    prune and any(x.started >= new.started and x.flown <= new.flown for x in kept)
                ):
                    kept.append(new)
            at.append(kept)
            if not prune:
                paths = sum(map(len, at))
                at_most("The number of paths", paths, MOST_PATHS, "Generate columns instead.")
            if flight.destination == self.base:
                yield from kept

    def _connects(self, first: Flight, second: Flight) -> bool:
        return (
            first.destination == second.origin and first.arrives + self.connection <= second.departs
        )

    def pairing(self, flights: Iterable[int]) -> Column:
        """The column for these flights, by position."""
        chosen = tuple(sorted(flights))
        duty = (
            max(self.flights[k].arrives for k in chosen) - self.flights[chosen[0]].departs
            if chosen
            else 0
        )
        return Column(self.fixed_cost + duty, tuple((k, 1) for k in chosen), self.base, chosen)

    def pairings(self) -> list[Column]:
        """Every legal pairing. Their number grows exponentially with the timetable."""
        return [
            self.pairing(x.flights) for x in self._paths([0.0] * len(self.flights), prune=False)
        ]

    def with_pool(self, pool: Iterable[Column]) -> Self:
        """The problem over these pairings alone. Its optimum and its bound hold only for them."""
        other = copy.copy(self)
        other.pool = list(pool)
        return other

    # ----- for people

    def describe(self, column: Column) -> str:
        return " → ".join(self.flights[k].name for k in column.data) or "no flight"

    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again; None for a pool."""
        lines = [(*f[:3], *(f"{t // 60}:{t % 60:02}" for t in f[3:])) for f in self.flights]
        rules = {
            n: getattr(self, n) for n in ("base", "connection", "duty", "flying", "fixed_cost")
        }
        flights = dict(zip(timetable.FLIGHTS.columns, zip(*lines, strict=True), strict=False))
        return None if self.pool is not None else rules | {"flights": flights}

    def sources(self) -> dict[str, str]:
        limits = (
            f"{self.connection:g} minutes to connect, {self.duty:g} of duty, "
            f"{self.flying:g} in the air"
        )
        return {self.base: f"a round trip with {limits}"}

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        return [Choice(_pick(f), "flights", -float(duals[k])) for k, f in enumerate(self.flights)]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        return self.pairing(k for k, flight in enumerate(self.flights) if picks.get(_pick(flight)))

    def picks(self, column: Column) -> dict[str, int]:
        return {_pick(self.flights[k]): 1 for k, _ in column.entries}

    def check(self, column: Column) -> None:
        legs = [self.flights[k] for k, _ in column.entries]
        if not legs or (legs[0].origin, legs[-1].destination) != (self.base, self.base):
            raise InputError(f"A pairing starts and ends at {self.base}.")
        for first, second in pairwise(legs):
            if not self._connects(first, second):
                raise InputError(
                    f"{second.name} must leave from {first.destination}, at least "
                    f"{self.connection:g} minutes after {first.name} lands."
                )
        duty = legs[-1].arrives - legs[0].departs
        flown = sum(f.arrives - f.departs for f in legs)
        for what, used, most in (("duty", duty, self.duty), ("flying", flown, self.flying)):
            if used > most:
                raise InputError(f"That is {used} minutes of {what}, and the limit is {most:g}.")
        if column[:4] != self.pairing(k for k, _ in column.entries)[:4]:
            raise InputError("Make the column with model.pairing(flights).")


def _pick(flight: Flight) -> str:
    time = f"{flight.departs // 60}:{flight.departs % 60:02}"
    return f"{flight.name} {time} {flight.origin}–{flight.destination}"
