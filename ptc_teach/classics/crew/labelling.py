"""Pairings as paths through the timetable: a shortest path with limited resources, by labelling."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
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
    flights: Sequence[Flight],
    rules: Rules,
    duals: Sequence[float],
    prune: bool = True,
    watch: Callable[[int, list[Label], list[Label]], None] | None = None,
) -> Iterator[tuple[int, list[Label]]]:
    """Each flight's position, and the legal paths from the base that end with it.

    A path's reduced cost is the fixed cost + (its last arrival - started) - collected.
    ``watch`` is told of each flight: the paths that wait for it, and those that are kept.
    """
    keep = undominated if prune else cheapest_first
    airports: dict[str, _Airport] = defaultdict(_Airport)
    by_departure = sorted(range(len(flights)), key=lambda k: flights[k].departs)
    for k in scip.pricing_clock().timed(by_departure):
        flight = flights[k]
        minutes = flight.arrives - flight.departs

        # Gather the paths that wait for this flight, and at the base a fresh crew.
        origin = airports[flight.origin]
        paths = origin.waiting + origin.ready_by(flight.departs)
        if flight.origin == rules.base:
            paths.append(Label.empty(flight.departs))

        # Drop the dominated ones, and those whose day is over. The rest wait for later flights too.
        on_duty = [path for path in paths if flight.departs - path.started < rules.duty]
        paths = keep(on_duty)
        if watch:
            watch(k, on_duty, paths)
        origin.waiting = [path for path in paths if path.flights]

        # Extend those that have enough duty and flying left.
        paths = [path for path in paths if flight.arrives - path.started <= rules.duty]
        paths = [path for path in paths if path.flown + minutes <= rules.flying]
        extended = [path.then(k, minutes, duals[k]) for path in paths]
        airports[flight.destination].expect(extended, flight.arrives + rules.connection, k)
        yield k, extended


class _Airport:
    """The paths that wait here, and those that will once they have landed and connected."""

    def __init__(self) -> None:
        self.waiting: list[Label] = []
        self._expected: list[tuple[float, int, list[Label]]] = []

    def expect(self, paths: list[Label], ready: float, flight: int) -> None:
        heapq.heappush(self._expected, (ready, flight, paths))

    def ready_by(self, time: int) -> list[Label]:
        """Take out the expected paths that can leave at this time."""
        paths = []
        while self._expected and self._expected[0][0] <= time:
            paths += heapq.heappop(self._expected)[2]
        return paths


def cheapest_first(paths: Iterable[Label]) -> list[Label]:
    """By reduced cost, for paths that go on alike; then the latest start; then the least flying."""
    return sorted(
        paths, key=lambda p: (-p.collected - p.started, -p.started, p.flown, p.flights[-1:])
    )


def undominated(paths: Iterable[Label]) -> list[Label]:
    """A path is dominated if another has a reduced cost no higher, started no earlier and has
    flown no more: whatever follows, that one does as well.
    """
    kept: list[Label] = []
    for path in cheapest_first(paths):
        for other in reversed(kept):  # each of which costs no more
            if other.started >= path.started and other.flown <= path.flown:
                break
        else:
            kept.append(path)
    return kept
