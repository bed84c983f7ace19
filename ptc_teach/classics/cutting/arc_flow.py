"""Branching for cutting stock, on the arc flows of Valério de Carvalho (1999).

Cut each pattern widest piece first. An arc is a width at a distance from the roll's edge, and its
flow counts the rolls that have such a piece. A limit on a flow is a row of the master whose dual
adds to that piece's worth at that place, so pricing stays a knapsack. If all flows are whole, they
fall apart into whole rolls.

A shorter stock is laid against the far end of the longest, so its patterns start at an ``offset``.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ptc_teach.colgen import knapsack
from ptc_teach.colgen.integer import Quantities
from ptc_teach.colgen.nodes import Because
from ptc_teach.colgen.protocol import Column, Entries, Row
from ptc_teach.colgen.step import Step

MOST_ARCS = 200_000  # pieces in the patterns in use. Branching goes through them one by one
Arc = tuple[int, int]  # the width's position in the model, and the piece's start in steps
Pieces = Iterable[tuple[int, int]]  # pairs of a width's position and a count


class Decision(NamedTuple):
    """A limit on an arc's flow."""

    arc: Arc
    row: Row


class Node(Protocol):
    """A cutting model in a search. The rows of its decisions follow those of its widths."""

    widths: list[float]
    demands: list[int]
    names: list[str]
    kerf: float
    steps: list[int]
    capacity: int
    decisions: tuple[Decision, ...]

    def most(self, i: int) -> int:
        """How many pieces of this width a pattern may hold."""

    def pattern(self, pieces: Mapping[int, int]) -> Column:
        """The column with so many pieces of each width."""


def arcs(model: Node, pieces: Pieces, offset: int = 0) -> Iterator[Arc]:
    """A pattern's pieces, each with the place where it starts."""
    start = offset
    for i, count in sorted(pieces, key=lambda piece: (-model.steps[piece[0]], piece[0])):
        for _ in range(count):
            yield i, start
            start += model.steps[i]


def entries(model: Node, pieces: Pieces, offset: int = 0) -> Entries:
    """A pattern's entries in the rows of the decisions."""
    own = set(arcs(model, pieces, offset))
    decisions = enumerate(model.decisions, start=len(model.widths))
    return tuple((row, 1) for row, decision in decisions if decision.arc in own)


def lots(model: Node, i: int, duals: Sequence[float], offset: int = 0) -> Iterable[knapsack.Lot]:
    """A width's part in the knapsack. Even a worthless piece counts, since it moves the next."""
    decisions = enumerate(model.decisions, start=len(model.widths))
    own = [(decision.arc[1], duals[row]) for row, decision in decisions if decision.arc[0] == i]
    if not own:
        return knapsack.lots(i, model.most(i), model.steps[i], duals[i])
    # A piece that starts at s is worth pi_i, plus the duals of the decisions on the arc (i, s).
    gains = np.full(model.capacity + 1 - model.steps[i], duals[i])
    for start, dual in own:
        gains[start] += dual
    return [(i, 1, model.steps[i], gains[offset:])] * model.most(i)


def flows(model: Node, step: Step) -> dict[Arc, float]:
    """For each arc, the sum of x_p over the patterns p that have it."""
    total: dict[Arc, float] = defaultdict(float)
    for j in step.in_use:
        for arc in arcs(model, step.columns[j].data):
            total[arc] += float(step.values[j])
    return total


def split(model: Node, step: Step) -> list[Decision]:
    """The two ways to round one of a step's flows; none if they are all whole."""
    return split_flows(model, flows(model, step))


def split_flows(model: Node, flow: Mapping[Arc, float]) -> list[Decision]:
    """Round a fractional flow up, or else down."""
    fractional = [arc for arc, value in flow.items() if not is_whole(value)]
    if not fractional:
        return []

    def preference(arc: Arc) -> tuple[bool, float, int]:
        """Not at the edge; then the nearest to going up; then the widest."""
        return arc[1] > 0, round(flow[arc] % 1, 6), model.steps[arc[0]]

    arc = max(fractional, key=preference)
    i, start = arc
    distance = start * (model.widths[i] + model.kerf) / model.steps[i]
    subject = f"pieces of {model.names[i]} starting at {distance:g}"
    return [Decision(arc, row) for row in up_and_down(subject, flow[arc])]


def up_and_down(subject: str, value: float) -> list[Row]:
    """Two rows, of which each integer keeps one, and this value neither."""
    down = math.floor(value)
    up = Because.of(f"{subject}: {down + 1} or more", subject, value)
    at_most = f"{subject}: {down} or fewer" if down else f"{subject}: none"
    return [Row(up, ">=", down + 1, "decisions"), Row(at_most, "<=", down, "decisions")]


def is_whole(flow: float) -> bool:
    return abs(flow - round(flow)) <= 1e-6 + 1e-14 * flow


def paths(model: Node, step: Step) -> Quantities:
    """A step's whole flows as rolls."""
    flow = flows(model, step)
    rolls = sum(round(value) for (_, start), value in flow.items() if start == 0)
    found = Network(model.steps, flow).take_rolls(0, rolls)
    return tuple((model.pattern(pieces), count) for pieces, count in found)


def covers(model: Node, rolls: Iterable[tuple[Pieces, int]]) -> bool:
    """Whether these rolls hold all that is ordered.

    Whole flows may not: with billions of rolls, the LP's tolerance is more than a piece.
    """
    cut = Counter[int]()
    for pieces, times in rolls:
        cut.update({i: count * times for i, count in pieces})
    return all(cut[i] >= demand for i, demand in enumerate(model.demands))


class Network:
    """Whole flows, from which rolls are taken out path by path."""

    def __init__(self, steps: Sequence[int], flow: Mapping[Arc, float]) -> None:
        self.steps = steps
        self.leaving: dict[int, dict[int, int]] = defaultdict(dict)  # by start, and then by width
        for (i, start), value in flow.items():
            if round(value):
                self.leaving[start][i] = round(value)

    def take_rolls(self, offset: int, rolls: int) -> Iterator[tuple[Counter[int], int]]:
        """Up to so many rolls that start at the offset, as their pieces and their number."""
        while rolls and self.leaving[offset]:
            path = self._path(offset)
            count = min(rolls, *(self.leaving[start][i] for i, start in path))
            for i, start in path:
                self.leaving[start][i] -= count
                if not self.leaving[start][i]:
                    del self.leaving[start][i]
            rolls -= count
            yield Counter(i for i, _ in path), count

    def _path(self, start: int) -> list[Arc]:
        """Follow arcs for as long as there are any."""
        path = []
        while self.leaving[start]:
            i = next(iter(self.leaving[start]))
            path.append((i, start))
            start += self.steps[i]
        return path
