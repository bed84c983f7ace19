"""Branching for cutting stock, on the arc flows of Valério de Carvalho (1999).

Cut each pattern widest piece first. An arc is a width at a distance from the roll's edge, and its
flow counts the rolls that have such a piece. A limit on a flow is a row of the master whose dual
adds to that piece's worth at that place, so pricing stays a knapsack. If all flows are whole, they
fall apart into whole rolls.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ptc_teach.colgen import knapsack
from ptc_teach.colgen.integer import Quantities
from ptc_teach.colgen.protocol import Entries, Row
from ptc_teach.colgen.step import Step

if TYPE_CHECKING:
    from ptc_teach.classics.cutting.formulation import CuttingStock

Arc = tuple[int, int]  # the width's position in the model, and the piece's start in steps


class Decision(NamedTuple):
    arc: Arc
    row: Row


def arcs(model: "CuttingStock", pieces: Iterable[tuple[int, int]]) -> Iterator[Arc]:
    start = 0
    for i, count in sorted(pieces, key=lambda piece: (-model.steps[piece[0]], piece[0])):
        for _ in range(count):
            yield i, start
            start += model.steps[i]


def entries(model: "CuttingStock", pieces: Iterable[tuple[int, int]]) -> Entries:
    """A pattern's entries in the rows of the decisions."""
    mine = set(arcs(model, pieces))
    return tuple((k, 1) for k, d in enumerate(model.decisions, len(model.widths)) if d.arc in mine)


def lots(model: "CuttingStock", i: int, duals: Sequence[float]) -> Iterable[knapsack.Lot]:
    """A width's part in the knapsack. Even a worthless piece counts, since it moves the next."""
    own = [
        (d.arc[1], duals[k])
        for k, d in enumerate(model.decisions, len(model.widths))
        if d.arc[0] == i
    ]
    if not own:
        return knapsack.lots(i, model.most(i), model.steps[i], duals[i])
    gains = np.full(model.capacity + 1 - model.steps[i], duals[i])
    for start, dual in own:
        gains[start] += dual
    return [(i, 1, model.steps[i], gains)] * model.most(i)


def flows(model: "CuttingStock", step: Step) -> dict[Arc, float]:
    total: dict[Arc, float] = defaultdict(float)
    for j in step.in_use:
        for arc in arcs(model, step.columns[j].data):
            total[arc] += float(step.values[j])
    return total


def split(model: "CuttingStock", step: Step) -> list[Decision]:
    """Round up, or else down, a fractional flow: of the widest piece, the nearest to going up."""
    fractional = {arc: x for arc, x in flows(model, step).items() if not _is_whole(x)}
    if not fractional:
        return []
    arc = max(
        fractional, key=lambda arc: (arc[1] > 0, round(fractional[arc] % 1, 6), model.steps[arc[0]])
    )
    (i, start) = arc
    down = math.floor(fractional[arc])
    piece = f"{model.names[i]} at {start * model.widths[i] / model.steps[i]:g}"
    return [
        Decision(arc, Row(f"{piece}: {down + 1} or more", ">=", down + 1, "decisions")),
        Decision(arc, Row(f"{piece}: {down} or fewer", "<=", down, "decisions")),
    ]


def _is_whole(flow: float) -> bool:
    return abs(flow - round(flow)) <= 1e-6 + 1e-14 * flow


def paths(model: "CuttingStock", step: Step) -> Quantities:
    """Whole flows as rolls: follow arcs from the edge for as long as there are any."""
    leaving: dict[int, dict[int, int]] = defaultdict(dict)
    for (i, start), flow in flows(model, step).items():
        if round(flow):
            leaving[start][i] = round(flow)
    rolls = []
    while leaving[0]:
        start = 0
        path = []
        pieces = defaultdict[int, int](int)
        while leaving[start]:
            i = next(iter(leaving[start]))
            path.append((start, i))
            pieces[i] += 1
            start += model.steps[i]
        count = min(leaving[start][i] for start, i in path)
        for start, i in path:
            leaving[start][i] -= count
            if not leaving[start][i]:
                del leaving[start][i]
        rolls.append((model.pattern(pieces), count))
    return tuple(rolls)
