"""A roster with no optimisation: each crew takes the next flight that it can."""

import bisect
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ptc_teach.classics.crew.labelling import Label, Rules, labels_by_flight
from ptc_teach.classics.crew.timetable import Flight, clock_time
from ptc_teach.colgen.protocol import Column


class Routes:
    """The best ways from the base to each flight, and from each flight back.

    A way includes the flight itself. A way back is a way out in a timetable that runs backwards,
    so its flights are in reverse, and its ``started`` is minus the time when it lands.
    """

    def __init__(self, flights: Sequence[Flight], rules: Rules) -> None:
        self.flights = flights
        self.rules = rules
        backwards = [
            Flight(f.name, f.destination, f.origin, -f.arrives, -f.departs) for f in flights
        ]
        self.out = _ways_out(flights, rules)
        self.back = _ways_out(backwards, rules)
        self.leaving: dict[str, list[int]] = defaultdict(list)
        for k, flight in enumerate(flights):
            self.leaving[flight.origin].append(k)

    def way_back(self, path: Label) -> Label | None:
        """The earliest way to end this path at the base within the limits, if there is one."""
        last = self.flights[path.flights[-1]]
        before = path.flown - (last.arrives - last.departs)
        for way in self.back[path.flights[-1]]:
            duty = -way.started - path.started
            if duty <= self.rules.duty and before + way.flown <= self.rules.flying:
                return way
        return None

    def way_out(self, k: int) -> Label | None:
        """The latest way to this flight after which a crew can still get back."""
        return next((path for path in self.out[k] if self.way_back(path)), None)

    def continued(self, path: Label, covered: Sequence[bool]) -> Iterator[Label]:
        """The path with each open flight that it could take next and get back, earliest first."""
        last = self.flights[path.flights[-1]]
        leaving = self.leaving[last.destination]
        ready = last.arrives + self.rules.connection
        first = bisect.bisect_left(leaving, ready, key=lambda k: self.flights[k].departs)
        for k in leaving[first:]:
            flight = self.flights[k]
            if flight.departs - path.started > self.rules.duty:
                return
            if not covered[k]:
                longer = path.then(k, flight.arrives - flight.departs)
                if self.way_back(longer):
                    yield longer

    def why_not(self, k: int) -> str | None:
        """Why no pairing has this flight, in a sentence; None if one has."""
        if self.way_out(k):
            return None
        flight = self.flights[k]
        rules = self.rules
        times = f"{clock_time(flight.departs)} to {clock_time(flight.arrives)}"
        if not self.out[k]:
            reason = f"no flights bring a crew from {rules.base} to {flight.origin} in time"
        elif not self.back[k]:
            reason = f"no later flights bring its crew from {flight.destination} to {rules.base}"
        else:
            duty = -self.back[k][0].started - self.out[k][0].started
            reason = f"a round trip with it has at least {duty} minutes of duty, and the limit is "
            reason += f"{rules.duty:g}"
            if duty <= rules.duty:
                reason = f"every round trip with it that keeps to {rules.duty:g} minutes of duty "
                reason += f"has more than {rules.flying:g} in the air"
        route = f"{flight.origin} to {flight.destination}"
        return f"No crew can fly '{flight.name}' ({route}, {times}): {reason}."


def _ways_out(flights: Sequence[Flight], rules: Rules) -> dict[int, list[Label]]:
    """For each flight, the paths from the base that start latest or fly least, the latest first.

    They may pass the limits, so that a message can say by how much.
    """
    no_limits = rules._replace(duty=math.inf, flying=math.inf)
    return dict(labels_by_flight(flights, no_limits, duals=[0.0] * len(flights)))


def next_possible_flight(routes: Routes) -> list[tuple[int, ...]] | None:
    """Send a crew to the earliest open flight, and let it take the next open one while it can.

    It rides along to get there and to get back. None if some flight is in no pairing at all.
    """
    covered = [False] * len(routes.flights)
    pairings = []
    for k in range(len(covered)):
        if covered[k]:
            continue
        path = routes.way_out(k)
        if path is None:
            return None
        while longer := next(routes.continued(path, covered), None):
            path = longer
        way_back = routes.way_back(path)
        assert way_back is not None  # each step has made sure of it
        pairings.append(tuple(sorted({*path.flights, *way_back.flights})))
        for flown in pairings[-1]:
            covered[flown] = True
    return pairings


def without_idle_crews(pairings: Sequence[Column]) -> list[Column]:
    """Send home, the dearest first, each crew whose flights all have another."""
    crews = Counter(k for pairing in pairings for k in pairing.data)
    kept = []
    for pairing in sorted(pairings, key=lambda pairing: -pairing.cost):
        if all(crews[k] > 1 for k in pairing.data):
            crews.subtract(pairing.data)
        else:
            kept.append(pairing._replace(reduced_cost=None))
    return kept


def least_crews(flights: Sequence[Flight], rules: Rules) -> int:
    """As many as are in the air or connecting at one time, and as the flying time takes."""
    starts = sorted(flight.departs for flight in flights)
    ends = sorted(flight.arrives + rules.connection for flight in flights)
    at_once = max(k + 1 - bisect.bisect_right(ends, start) for k, start in enumerate(starts))
    in_the_air = sum(flight.arrives - flight.departs for flight in flights)
    return max(at_once, math.ceil(in_the_air / min(rules.flying, rules.duty) - 1e-9))
