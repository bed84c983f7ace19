"""A day's roster, and its report in a crew planner's words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.crew.timetable import Flight, clock_time
from ptc_teach.colgen.protocol import Column
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, Section, counted, figure
from ptc_teach.contract.results import Result

WORKS = "works"
RIDES = "rides along"
MOST_RIDES_NAMED = 3


class Leg(NamedTuple):
    """A flight in a crew's day, which it works or rides along on."""

    flight: Flight
    role: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Roster(Result):
    """A day for each crew.

    Attributes
    ----------
    model, pairings, value
        The data; each crew's column, the earliest first; and the cost.
    by_hand
        The pairings of the greedy rule that the search started from. A pool or a subclass has none.
    tables
        ``roster`` (``crew, flight, from, to, departs, arrives, role``), and ``duties`` with a row
        for each crew.
    """

    title = "Crew roster"
    model: CrewPairing
    pairings: tuple[Column, ...]
    value: float
    by_hand: tuple[Column, ...] = ()

    @property
    def objective(self) -> float:
        return self.value

    @property
    def measure(self) -> str:
        return "cost"

    @property
    def sense(self) -> str:
        return "min"

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"roster": self._roster(), "duties": self._duties()}

    @property
    def days(self) -> list[list[Leg]]:
        """Each crew's flights. Of several crews on a flight, the first works it."""
        worked: set[int] = set()
        days = []
        for pairing in self.pairings:
            own = [k for k, _ in pairing.entries if k < len(self.model.flights)]
            days.append([Leg(self.model.flights[k], RIDES if k in worked else WORKS) for k in own])
            worked.update(own)
        return days

    def _roster(self) -> pd.DataFrame:
        lines = []
        for crew, day in enumerate(self.days, start=1):
            for flight, role in day:
                times = clock_time(flight.departs), clock_time(flight.arrives)
                lines.append((crew, flight.name, flight.origin, flight.destination, *times, role))
        columns = ["crew", "flight", "from", "to", "departs", "arrives", "role"]
        return pd.DataFrame(lines, columns=columns)

    def _duties(self) -> pd.DataFrame:
        lines = []
        for crew, (day, pairing) in enumerate(zip(self.days, self.pairings, strict=True), start=1):
            start = day[0].flight.departs
            end = day[-1].flight.arrives
            names = [f"{f.name} ({RIDES})" if role == RIDES else f.name for f, role in day]
            flown = sum(flight.arrives - flight.departs for flight, _ in day)
            times = clock_time(start), clock_time(end)
            lines.append((crew, *times, " → ".join(names), end - start, flown, pairing.cost))
        columns = ["crew", "starts", "ends", "flights", "duty (min)", "in the air (min)", "cost"]
        return pd.DataFrame(lines, columns=columns)

    # ----- the report

    def decision(self) -> str:
        crews = counted(len(self.pairings), "crew", "crews")
        flights = counted(len(self.model.flights), "flight", "flights")
        text = f"Roster {crews} from {self.model.base} for the {flights}, at a cost of "
        text += f"{figure(self.value)}."
        rides = [
            f"crew {crew} on {flight.name}"
            for crew, day in enumerate(self.days, start=1)
            for flight, role in day
            if role == RIDES
        ]
        if not rides:
            return f"{text} No crew has to ride along."
        if len(rides) > MOST_RIDES_NAMED:
            return f"{text} Crews ride along as passengers {len(rides):,} times."
        return f"{text} Book seats as passengers for {', '.join(rides)}."

    def sections(self) -> list[Section]:
        text = "A day runs from the first departure to the last arrival."
        if max(flight.arrives for flight in self.model.flights) >= 24 * 60:
            text += " After midnight the hours count on: 25:10 is 01:10."
        return [Section("duties", "Each crew's day", self._duties(), text)]

    def details(self, clock: Clock) -> list[Section]:
        text = "Where two crews are on one flight, either of them could work it."
        return [Section("roster", "Flight by flight", self._roster(), text)]

    def comparison(self, clock: Clock) -> Comparison | None:
        """Against building one crew's day after another."""
        if not self.by_hand:
            return None
        how = (
            "A crew goes to the earliest open flight, and then always takes the next one that "
            f"still lets it get home. {self._needs(self.by_hand)}"
        )
        cost = math.fsum(pairing.cost for pairing in self.by_hand)
        other = Outcome("the next possible flight", cost, how)
        how = f"All days are planned together. {self._needs(self.pairings)}"
        return Comparison("cost", "min", Outcome("this roster", self.value, how), (other,))

    def _needs(self, pairings: Sequence[Column]) -> str:
        on_board = [k for pairing in pairings for k in pairing.data]
        rides = counted(len(on_board) - len(set(on_board)), "ride", "rides")
        return f"That takes {counted(len(pairings), 'crew', 'crews')}, and {rides} as passengers."

    def assumptions(self) -> list[str]:
        model = self.model
        return [
            f"Each crew starts and ends at {model.base}. It has at least {model.connection:g} "
            f"minutes between flights, and at most {model.duty:g} of duty and {model.flying:g} in "
            "the air. Riding along counts as time in the air.",
            f"A crew costs {figure(model.fixed_cost)}, and 1 for each minute of its duty. Any crew "
            "can fly any flight, and every flight is on time.",
        ]
