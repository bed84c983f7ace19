"""Pairings as paths through the timetable: a shortest path with limited resources, by labelling."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ptc_teach.classics.crew.timetable import Flight
from ptc_teach.colgen import scip


class Rules(NamedTuple):
    """What a pairing must keep to. All but the base are minutes."""

    base: str
    connection: float
    duty: float
    flying: float

    def connect(self, first: Flight, second: Flight) -> bool:
        in_time = first.arrives + self.connection <= second.departs
        return in_time and first.destination == second.origin


class Label(NamedTuple):
    """A path from the base, with the duals that it has collected and the resources it has used."""

    flights: tuple[int, ...]
    collected: float
    started: int
    flown: int

    @staticmethod
    def empty(start: int) -> "Label":
        return Label((), 0.0, start, 0)

    def then(self, k: int, minutes: int, dual: float = 0.0) -> "Label":
        """The path with the flight k after it, which takes so many minutes."""
        return Label((*self.flights, k), self.collected + dual, self.started, self.flown + minutes)


def labels_by_flight(
    flights: Sequence[Flight], rules: Rules, duals: Sequence[float], prune: bool = True
) -> Iterator[list[Label]]:
    """For each flight, in the order of departure, the legal paths from the base that end with it.

    A path's reduced cost is the fixed cost + (its last arrival - started) - collected.
    """
    labels: list[list[Label]] = []
    into: dict[str, list[int]] = defaultdict(list)  # the flights so far, by where they land
    for k, flight in scip.pricing_clock().timed(enumerate(flights)):
        # Gather: a new crew if the flight leaves the base, and every path that connects with it.
        paths = [Label.empty(flight.departs)] if flight.origin == rules.base else []
        for i in into[flight.origin]:
            if flights[i].arrives + rules.connection <= flight.departs:
                paths += labels[i]

        # Keep those that have enough duty and flying left for it.
        minutes = flight.arrives - flight.departs
        paths = [path for path in paths if flight.arrives - path.started <= rules.duty]
        paths = [path for path in paths if path.flown + minutes <= rules.flying]

        # Drop the dominated ones, and extend the rest.
        paths = undominated(paths) if prune else cheapest_first(paths)
        labels.append([path.then(k, minutes, duals[k]) for path in paths])
        into[flight.destination].append(k)
        yield labels[k]


def cheapest_first(paths: Iterable[Label]) -> list[Label]:
    """By reduced cost, for paths that end alike; then the latest start; then the least flying."""
    return sorted(paths, key=lambda p: (-p.collected - p.started, -p.started, p.flown))


def undominated(paths: Iterable[Label]) -> list[Label]:
    """A path is dominated if another has a reduced cost no higher, started no earlier and has
    flown no more: whatever follows, that one does as well.
    """
    kept: list[Label] = []
    for path in cheapest_first(paths):
        if not any(other.started >= path.started and other.flown <= path.flown for other in kept):
            kept.append(path)
    return kept
