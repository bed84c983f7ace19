"""Crew pairing: a column is one crew's day, from the base and back to it.

Pairing p costs c_p, and is flown if x_p = 1:

    min sum_p c_p x_p   subject to   sum_{p has f} x_p >= 1   for each flight, with the dual pi_f.
"""

import copy
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Self, Unpack

import pandas as pd

from ptc_teach.classics.crew import timetable
from ptc_teach.classics.crew.labelling import Rules, labels_by_flight
from ptc_teach.classics.crew.timetable import Flight, Timetable, clock_time
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, amount, at_most, one_of, whole
from ptc_teach.files.reader import Options

MOST_PATHS = 1_000_000  # when every pairing is listed
RULES = ("rows", "price", "pairing", "check")  # what says which pairings there are, at what cost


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
    pairings_per_step
        How many of the best pairings to offer a round.
    options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Raises
    ------
    InputError
        With the row and the fix of every mistake in the timetable.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> model = CrewPairing()
    >>> run = ptc.ColumnGeneration(model)
    >>> round(run.run().objective), len(run.columns) < len(model.pairings())
    (3650, True)
    """

    sense = "min"
    words = Words(
        "Crew pairing", "cost", "pairing", "pairings", "flight", "base", unit="cost per flight"
    )

    def __init__(
        self,
        flights: pd.DataFrame | Timetable | str | os.PathLike[str] | None = None,
        base: str | None = None,
        *,
        connection: float = 30,
        duty: float = 600,
        flying: float = 400,
        fixed_cost: float = 300,
        pairings_per_step: int = 1,
        **options: Unpack[Options],
    ) -> None:
        if not isinstance(flights, Timetable):
            flights = timetable.read(flights, **options)
        self.flights, self.notes, self.inputs = flights
        self.base = base or self.flights[0].origin
        one_of("base", self.base, dict.fromkeys(flight.origin for flight in self.flights))
        self.connection = amount("connection", connection)
        self.duty = amount("duty", duty)
        self.flying = amount("flying", flying)
        self.fixed_cost = amount("fixed_cost", fixed_cost, 1)
        self.pairings_per_step = whole("pairings_per_step", pairings_per_step)
        self.grain = 1.0 if self.fixed_cost.is_integer() else 0.0
        self.pool: list[Column] | None = None

    # ----- column generation

    def rows(self) -> list[Row]:
        return [Row(flight.name, ">=", 1) for flight in self.flights]

    def initial_columns(self) -> list[Column]:
        return self.pool or []

    def price(self, duals: Floats) -> list[Column]:
        """A shortest path from the base back to it, within the limits on duty and flying."""
        if self.pool is not None:  # the master has the whole pool from the start
            return []
        # min_p c_p - sum_{f in p} pi_f
        prices = duals.tolist()
        pairings = []
        for k, paths in labels_by_flight(self.flights, self.limits, prices):
            if self.flights[k].destination == self.base:
                pairings += [self.pairing(path.flights) for path in paths]
        pairings.sort(key=lambda pairing: pairing.priced(prices).reduced_cost or 0.0)
        return pairings[: self.pairings_per_step]

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """As Farley's: no pairing costs less than the fixed cost, so scaled duals are feasible."""
        # z >= sum_f pi_f / (1 + |the least reduced cost| / the fixed cost)
        shortfall = max([0.0, *(-(column.reduced_cost or 0.0) for column in candidates)])
        return float(duals.sum()) / (1 + shortfall / self.fixed_cost)

    def pairing(self, flights: Iterable[int]) -> Column:
        """The column for these flights, by position."""
        chosen = tuple(sorted(flights))
        duty = 0
        if chosen:
            duty = max(self.flights[k].arrives for k in chosen) - self.flights[chosen[0]].departs
        return Column(self.fixed_cost + duty, tuple((k, 1) for k in chosen), self.base, chosen)

    @property
    def limits(self) -> Rules:
        return Rules(self.base, self.connection, self.duty, self.flying)

    # ----- without pricing

    def pairings(self, most_paths: int | None = None) -> list[Column]:
        """Every legal pairing. Their number grows exponentially with the timetable.

        It raises ``InputError`` after ``most_paths`` paths from the base, by default a million.
        """
        no_duals = [0.0] * len(self.flights)
        limit = most_paths or MOST_PATHS
        round_trips = []
        count = 0
        for k, paths in labels_by_flight(self.flights, self.limits, no_duals, prune=False):
            count += len(paths)
            at_most("The number of paths", count, limit, "Generate columns instead.")
            if self.flights[k].destination == self.base:
                round_trips += paths
        return [self.pairing(path.flights) for path in round_trips]

    def with_pool(self, pool: Iterable[Column]) -> Self:
        """The problem over these pairings alone. Its optimum and its bound hold only for them."""
        other = copy.copy(self)
        other.pool = list(pool)
        return other

    @property
    def has_own_rules(self) -> bool:
        """Whether a pool or a subclass allows other pairings than the limits alone do."""
        return self.pool is not None or bool(changed_members(self, CrewPairing, RULES))

    # ----- its data

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """``flights`` and ``settings``, from which ``load`` makes this model again."""
        flights = pd.DataFrame(timetable.columns_of(self.flights))
        return {"flights": flights, "settings": pd.DataFrame([self._settings()])}

    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again; None for a pool."""
        if self.pool is not None:
            return None
        given = self._settings() | {"flights": timetable.columns_of(self.flights)}
        if self.pairings_per_step > 1:
            given["pairings_per_step"] = self.pairings_per_step
        return given

    def _settings(self) -> dict[str, object]:
        return self.limits._asdict() | {"fixed_cost": self.fixed_cost}

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {len(self.flights):,} flights, crews based at {self.base}"

    # ----- the explorer: a student builds a pairing

    def describe(self, column: Column) -> str:
        return " → ".join(self.flights[k].name for k in column.data) or "no flight"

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
            if not self.limits.connect(first, second):
                raise InputError(
                    f"{second.name} must leave from {first.destination}, at least "
                    f"{self.connection:g} minutes after {first.name} lands."
                )
        duty = legs[-1].arrives - legs[0].departs
        flown = sum(leg.arrives - leg.departs for leg in legs)
        for what, used, most in (("duty", duty, self.duty), ("flying", flown, self.flying)):
            if used > most:
                raise InputError(f"That is {used} minutes of {what}, and the limit is {most:g}.")
        if column[:4] != self.pairing(k for k, _ in column.entries)[:4]:
            raise InputError("Make the column with model.pairing(flights).")


def _pick(flight: Flight) -> str:
    time = clock_time(flight.departs).removeprefix("0")
    return f"{flight.name} {time} {flight.origin}–{flight.destination}"
