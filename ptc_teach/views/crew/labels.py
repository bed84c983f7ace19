"""Pricing by labelling: paths spread over the flights, and the dominated ones are struck out."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ptc_teach.classics import CrewPairing
from ptc_teach.classics.crew.labelling import Label, labels_by_flight
from ptc_teach.classics.crew.timetable import clock_time
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.contract.reports import counted
from ptc_teach.views.kit.drawing import STAGED_HEIGHT, WIDTH, Box, Drawing, Point
from ptc_teach.views.kit.ideas import ALLOWED, IDLE, INK, NEW, REJECTED
from ptc_teach.views.kit.lettering import ems
from ptc_teach.views.kit.markup import factor, number
from ptc_teach.views.kit.model_views import priced_at
from ptc_teach.views.kit.plane import Plane, key, ticks

NETWORK = Box(70, 104, WIDTH - 80, 132)
LIST = 270  # where the list of labels starts
CAPTION = 39
LINE = 16
MOST_LISTED = 5
MOST_TERMS = 6
MOST_FLIGHTS = 60
MOST_AIRPORTS = 10
HEADINGS = {
    "label: the path so far": 22,
    "cost − its flights' duals": 225,
    "began": 520,
    "flown": 570,
}
VERDICT = 635


class _Stage(NamedTuple):
    """The labels that wait for a flight: those kept, those dominated, and those that take it."""

    flight: int
    kept: list[Label]
    dominated: list[Label]
    extended: list[Label]


def labels_at_work(model: CrewPairing, step: Step, column: Column) -> Drawing | str:
    """A stage for each flight, in the order of departure, and one for the best pairing."""
    airports = list(dict.fromkeys(p for f in model.flights for p in (f.origin, f.destination)))
    if model.has_own_rules:
        return "Here pricing has rules of its own, so the plain labelling would mislead."
    if len(model.flights) > MOST_FLIGHTS or len(airports) > MOST_AIRPORTS:
        return f"This picture has room for {MOST_FLIGHTS} flights and {MOST_AIRPORTS} airports."
    duals = priced_at(step).tolist()
    stages = _stages(model, duals)
    busiest = max(range(len(stages)), key=lambda k: _interest(stages[k]))
    title = "Pricing by labelling: find the pairing that costs least, after its flights' duals"
    drawing = Drawing(title, STAGED_HEIGHT + 14, stages=len(stages) + 1, opening=busiest)
    picture = _Picture(drawing, model, airports, duals)
    picture.timetable()
    for k, stage in enumerate(stages):
        with drawing.during(k, k):
            picture.comparison(stage)
    with drawing.during(len(stages)):
        picture.best(stages, column)
    picture.names(stages)
    return drawing


def _stages(model: CrewPairing, duals: Sequence[float]) -> list[_Stage]:
    compared: dict[int, tuple[list[Label], list[Label]]] = {}

    def watch(flight: int, gathered: list[Label], kept: list[Label]) -> None:
        compared[flight] = kept, [label for label in gathered if label not in kept]

    labelled = labels_by_flight(model.flights, model.limits, duals, watch=watch)
    return [_Stage(k, *compared[k], extended) for k, extended in labelled]


def _interest(stage: _Stage) -> tuple[bool, int]:
    """The best stage to open on strikes out many labels, and can still list them all."""
    fits = len(stage.kept) + len(stage.dominated) <= MOST_LISTED
    return fits and bool(stage.dominated), len(stage.dominated) + len(stage.extended)


class _Picture:
    def __init__(
        self, drawing: Drawing, model: CrewPairing, airports: list[str], duals: Sequence[float]
    ) -> None:
        self.drawing = drawing
        self.model = model
        self.duals = duals
        others = [airport for airport in airports if airport != model.base]
        half = len(others) // 2
        self.airports = [*others[:half], model.base, *others[half:]]
        first = min(flight.departs for flight in model.flights)
        last = max(flight.arrives for flight in model.flights)
        self.plane = Plane(NETWORK, (first - 15, last + 15), (len(airports) - 0.9, -0.1))

    def ends(self, k: int) -> tuple[Point, Point]:
        flight = self.model.flights[k]
        start = self.plane.at(flight.departs, self.airports.index(flight.origin))
        return start, self.plane.at(flight.arrives, self.airports.index(flight.destination))

    def route(self, flights: Sequence[int], until: int | None = None) -> list[Point]:
        """Along these flights, with the waits between them, and ``until`` another one leaves."""
        points = [point for k in flights for point in self.ends(k)]
        return points if until is None else [*points, self.ends(until)[0]]

    def name(self, label: Label) -> str:
        return " → ".join(self.model.flights[k].name for k in label.flights) or "a fresh crew"

    def timetable(self) -> None:
        drawing = self.drawing
        model = self.model
        rules = (
            f"Every flight needs a crew. A pairing is one crew's day from {model.base} and back: "
            f"at most {model.duty:g} minutes, {model.flying:g} of them in the air. It costs "
            f"{number(model.fixed_cost)} + its minutes."
        )
        drawing.text((2, 32), rules, 13, room=WIDTH - 4)
        meanings = [
            ("arrow", IDLE, "a flight"),
            ("arrow", INK, "the next to leave"),
            ("dot", ALLOWED, "how many labels took it"),
            ("line", ALLOWED, "kept; thick if it dominates"),
            ("dashes", REJECTED, "dominated"),
            ("line", NEW, "the best"),
        ]
        key(drawing, (4, NETWORK.y - 17), meanings)
        for line, airport in enumerate(self.airports):
            y = self.plane.y(line)
            is_base = airport == self.model.base
            drawing.line([(NETWORK.x, y), (NETWORK.right, y)], IDLE, 0.5)
            drawing.text((NETWORK.x - 5, y + 4), airport, 12, anchor="end", bold=is_base, room=64)
        start, end = self.plane.across
        for hour in ticks(start / 60, end / 60, most=12, whole=True):
            place = (self.plane.x(60 * hour), NETWORK.bottom + 18)
            drawing.text(place, clock_time(round(60 * hour)), 11, anchor="middle")
        for k, flight in enumerate(self.model.flights):
            (x, y), (x2, y2) = self.ends(k)
            with drawing.group(tip=f"{flight.name}, with the dual {number(self.duals[k])}"):
                drawing.arrow((x, y), (x2, y2), IDLE, 1.2)

    def names(self, stages: Sequence[_Stage]) -> None:
        """Each flight's name on its arrow and, once it has left, how many labels took it."""
        drawing = self.drawing
        arrows = {stage.flight: np.linspace(*self.ends(stage.flight), 15) for stage in stages}
        taken: list[Box] = []
        for k, stage in enumerate(stages):
            name = self.model.flights[stage.flight].name
            count = str(len(stage.extended))
            width = min(50, 11 * ems(name) + 2)
            badge = 6 + 6 * len(count)
            spots = _clearest_first(arrows, stage.flight)
            boxes = (Box(x - width, y - 6, width + badge, 12) for x, y in spots)
            box = next((box for box in boxes if not any(map(box.meets, taken))), None)
            if box is None:  # its tooltip still names it
                continue
            taken.append(box)
            drawing.blank(box._replace(width=width))
            drawing.text((box.x + 1, box.y + 10), name, 11, room=50)
            with drawing.during(k):
                box = box._replace(x=box.x + width, width=badge)
                drawing.blank(box)
                drawing.box(box, ALLOWED, 0.6, corner=6)
                drawing.text((box.centre[0], box.y + 10), count, 11, anchor="middle")

    def comparison(self, stage: _Stage) -> None:
        drawing = self.drawing
        flight = self.model.flights[stage.flight]
        waiting = len(stage.kept) + len(stage.dominated)
        drawing.caption(
            "A label is a path so far. It is dominated if another costs no more after duals, began "
            "no earlier and has flown no more, for that one can go on in all the same ways. "
            f"Labels that wait at {flight.origin} for {flight.name}: {waiting}. Dominated, and so "
            f"dropped: {len(stage.dominated) or 'none'}.",
            top=CAPTION,
        )
        dominated = stage.dominated[: max(2, MOST_LISTED - len(stage.kept))]
        kept = stage.kept[: MOST_LISTED - len(dominated)]
        winners = [_dominating(label, stage.kept) for label in dominated]
        for label in kept:
            width = 5 if label in winners else 2.5
            drawing.line(self.route(label.flights, stage.flight), ALLOWED, width)
        for label in dominated:
            drawing.line(self.route(label.flights, stage.flight), REJECTED, 2, dashed=True)
        drawing.arrow(*self.ends(stage.flight), INK, 3)

        self._headings(waiting - len(kept) - len(dominated))
        flying = {label.flights[:-1] for label in stage.extended}
        for line, label in enumerate([*kept, *dominated], start=1):
            verdict = f"takes {flight.name}, with its dual of {number(self.duals[stage.flight])}"
            if label.flights not in flying:
                verdict = "would break a limit"
            if label in dominated:
                verdict = f"dominated by {self.name(_dominating(label, stage.kept))}"
            self._line(
                line, label, flight.departs, verdict, REJECTED if label in dominated else ALLOWED
            )
        for label in [*stage.kept, *stage.dominated]:
            row = {"flight": flight.name, "path": self.name(label)}
            cost = self._cost(label, flight.departs)
            drawing.rows.append(row | {"cost": cost, "dominated": label in stage.dominated})

    def best(self, stages: Sequence[_Stage], column: Column) -> None:
        flights = self.model.flights
        home = [
            (label, flights[stage.flight].arrives)
            for stage in stages
            for label in stage.extended
            if flights[stage.flight].destination == self.model.base
        ]
        home.sort(key=lambda pair: (pair[0].flights != column.data, self._cost(*pair)))
        dropped = sum(len(stage.dominated) for stage in stages)
        collected = math.fsum(self.duals[k] for k in column.data)
        self.drawing.caption(
            f"Dominance has dropped {counted(dropped, 'label', 'labels')}, and all that would have "
            f"grown from them. Each label that is back at {self.model.base} is a pairing. The best "
            f"costs {number(column.cost)} and collects duals of {number(collected)}: a reduced "
            f"cost of {number(column.cost - collected, signed=True)}.",
            top=CAPTION,
        )
        self.drawing.line(self.route(column.data), NEW, 4)
        self._headings(len(home) - MOST_LISTED)
        for line, (label, time) in enumerate(home[:MOST_LISTED], start=1):
            is_best = label.flights == column.data
            self._line(
                line, label, time, "the best" if is_best else "", NEW if is_best else ALLOWED
            )

    def _cost(self, label: Label, time: int) -> float:
        """The reduced cost so far: the fixed cost + the minutes on duty - the duals collected."""
        return self.model.fixed_cost + time - label.started - label.collected

    def _headings(self, unlisted: int) -> None:
        for heading, x in HEADINGS.items():
            self.drawing.text((x, LIST + 4), heading, 12, bold=True)
        if unlisted > 0:
            self.drawing.text((VERDICT, LIST + 4), f"({unlisted:,} more are not listed)", 12)

    def _line(self, line: int, label: Label, time: int, verdict: str, colour: str) -> None:
        drawing = self.drawing
        y = LIST + 5 + LINE * line
        reduced_cost = self._cost(label, time)
        duals = [self.duals[k] for k in label.flights]
        if not 0 < len(duals) <= MOST_TERMS:
            duals = [label.collected]
        terms = " − ".join(map(factor, duals))
        cost = f"{number(reduced_cost + label.collected)} − {terms}"
        cost += f" = {number(reduced_cost, signed=True)}"
        cells = [self.name(label), cost, clock_time(label.started), f"{label.flown} min"]
        for cell, (x, end) in zip(cells, pairwise([*HEADINGS.values(), VERDICT]), strict=True):
            drawing.text((x, y), cell, 13, room=end - x - 6)
        drawing.text((VERDICT, y), verdict, 13, room=WIDTH - VERDICT)
        if colour == REJECTED:
            drawing.cross((10, y - 4), colour)
            # Only the path is struck out, so that its figures can still be compared.
            drawing.box(Box(2, y - 12, WIDTH - 4, LINE - 1), colour, 0.1, corner=0)
            path_end = min(24 + 13 * ems(cells[0]), 219)
            drawing.line([(20, y - 4), (path_end, y - 4)], colour, 1.5)
        else:
            drawing.dot((10, y - 4), colour, 4.5)


def _clearest_first(arrows: Mapping[int, Floats], flight: int) -> list[Point]:
    """Points in the middle of a flight's arrow, those farthest from all other arrows first."""
    spots = arrows[flight][3:-3]
    others = [points for k, points in arrows.items() if k != flight] or [np.zeros((1, 2))]
    clearance = cdist(spots, np.vstack(others)).min(axis=1)
    return [(x, y) for x, y in spots[np.argsort(-clearance, kind="stable")].tolist()]


def _dominating(label: Label, kept: Sequence[Label]) -> Label:
    """The cheapest of the kept labels that began no earlier and has flown no more."""
    return next(k for k in kept if k.started >= label.started and k.flown <= label.flown)
