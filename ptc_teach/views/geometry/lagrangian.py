"""The Lagrangian function of one row. Each column is a cut under it."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.errors import InputError, amount
from ptc_teach.views.geometry.one_row import OneRow
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.drawing import Box, Drawing
from ptc_teach.views.kit.ideas import BOUND, DUAL, IDLE, INK, NEW, SOLUTION
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.model_views import priced_at
from ptc_teach.views.kit.plane import Plane, key, region
from ptc_teach.views.kit.slides import Slides, told

# Invented: groups of these sizes offer so much a head for the seats of one coach. They are
# picked so that smoothing by 0.5 saves a round, which with a single dual is rare.
SIZES = (5, 7, 2, 2, 1, 2, 6)
OFFERS = (6, 12, 14, 16, 30, 34, 38)
SEATS = 10
SETTING = (
    f"Groups bid for a coach's {SEATS} seats. For any charge of π a seat, "
    f"L(π) = {SEATS} π + Σ max(0, bid − π × seats) is an upper bound on the revenue.",
    "Pricing picks the groups that bid over π a seat. In the dual LP that column is a "
    f"constraint, or cut: bound ≥ their bids + π × ({SEATS} − their seats).",
)
MEANINGS = [
    ("line", BOUND, "the true bound L(π)"),
    ("line", IDLE, "a cut"),
    ("line", SOLUTION, "the master's guess of L"),
    ("pale", SOLUTION, "above its cuts"),
    ("line", NEW, "new cut"),
    ("dot", DUAL, "the master's π"),
    ("ring", INK, "priced at"),
]
PLAIN = "Plain"
WIDE_PANEL = Box(66, 144, 782, 146)
PANELS = (Box(66, 144, 350, 146), Box(498, 144, 350, 146))
GROUPS = 104  # where the groups stand, over a panel
GAP = 24  # between a panel and its track
TRACK = 78  # the height of the duals' path, under a panel


class Lagrangian(Slides):
    """A slide for each round of a plain run, and then for each beside a smoothed run."""

    def __init__(self, smoothing: float) -> None:
        sizes = np.array(SIZES, float)
        choices = np.array(list(product([0.0, 1.0], repeat=len(sizes))))
        self.model = OneRow(sizes * OFFERS, sizes, SEATS, choices)
        self.runs = {
            PLAIN: self.model.steps(),
            f"Smoothed by {smoothing:g}": self.model.steps(smoothing),
        }
        seen = [step.dual_values[0] for steps in self.runs.values() for step in steps]
        self.highest = 1.15 * max(seen)
        # L is linear between the duals at which some group's offer is just worth its seats.
        kinks = sorted({0, self.highest, *(offer for offer in OFFERS if offer < self.highest)})
        self.curve = [(dual, self.model.lagrangian(dual)) for dual in kinks]
        self.rounds = max(map(len, self.runs.values()))
        self.plain_rounds = len(self.runs[PLAIN])
        super().__init__("stage", self.plain_rounds + self.rounds, at=2)

    def slide(self, at: int) -> Frame:
        title = "The Lagrangian function: each column is a cut, and the master goes to the lowest"
        title += " point above them"
        boxes = {PLAIN: WIDE_PANEL}
        round_ = at
        if at > self.plain_rounds:
            title = "Smoothing: price between the master's π and the best π so far, so that "
            title += "pricing jumps less"
            boxes = dict(zip(self.runs, PANELS, strict=True))
            round_ = at - self.plain_rounds
        drawing = Drawing(title, height=430)
        for line, words in enumerate(SETTING):
            drawing.text((2, 34 + 16 * line), words, 13, room=856)
        key(drawing, (4, 71), MEANINGS)
        stories = []
        floor = self._floor([self.runs[name][:round_][-1] for name in boxes])
        top = 1.04 * max(value for _, value in self.curve)
        for name, box in boxes.items():
            steps = self.runs[name][:round_]
            plane = Plane(box, (-0.03 * self.highest, self.highest), (floor, top))
            self._panel(drawing, plane, name, steps)
            stories.append(f"{name}: {_story(steps[-1])}")
        if at == 1:
            stories.append("The master's only column so far is the empty coach.")
        elif at == self.plain_rounds:
            stories.append(self._jumps())
        elif at == self.count:
            stories = [self._verdict()]
        return told(" ".join(stories), "lagrangian", drawing)

    def _floor(self, shown: Sequence[Step]) -> float:
        """Where the vertical axis starts. It zooms in once the masters are near the optimum."""
        near = 0.9 * self.runs[PLAIN][-1].objective
        return near if all(step.objective > near for step in shown) else 0.0

    def _panel(self, drawing: Drawing, plane: Plane, name: str, steps: Sequence[Step]) -> None:
        """One run, as far as the last of these steps."""
        box = plane.box
        step = steps[-1]
        heading = f"{name}, round {step.number}: master {number(step.objective)}"
        heading += ", optimal" if step.done else f", best bound {number(step.bound)}"
        drawing.text((box.x - 62, GROUPS - 8), heading, bold=True, room=box.width + 62)
        _groups(drawing, Box(box.x, GROUPS, PANELS[0].width, 30), step)
        self._cuts(drawing, plane, step)
        self._track(drawing, plane, steps)
        drawing.text((box.x, box.bottom + 17), _working(steps), 12, room=box.width + 8)
        for made in steps:
            row = {"run": name, "round": made.number, "dual": made.dual_values[0]}
            drawing.rows.append(row | {"priced at": priced_at(made)[0], "bound": made.bound})

    def _jumps(self) -> str:
        path = ", ".join(number(step.dual_values[0]) for step in self.runs[PLAIN])
        return (
            f"With few cuts the master guessed badly, so its π jumped about: {path}. Step on for "
            "a remedy."
        )

    def _verdict(self) -> str:
        plain, smoothed = self.runs.values()
        highest, calmer = (
            number(max(priced_at(step)[0] for step in steps)) for steps in (plain, smoothed)
        )
        return (
            f"Both end at π = {number(plain[-1].dual_values[0])}, with the value "
            f"{number(plain[-1].objective)}. Plain pricing went up to {highest}, and took "
            f"{len(plain)} rounds. Smoothed pricing went up to {calmer}, and took {len(smoothed)}. "
            "With one dual a saving is luck. Smoothing is made for masters with many duals."
        )

    def _cut(self, column: Column) -> tuple[float, float, float]:
        """L(pi) >= c x + pi (b - a x), as a row of the plane:  (b - a x) pi - L <= -c x."""
        return SEATS - dict(column.entries).get(0, 0.0), -1, -column.cost

    def _cuts(self, drawing: Drawing, plane: Plane, step: Step) -> None:
        floor, _ = plane.up
        plane.y_axis(drawing, "bound, zoomed in" if floor else "bound on the revenue")
        drawing.line(plane.along(plane.corners[:2]), IDLE, 1)
        cuts = [self._cut(column) for column in step.columns]
        above = region(plane.corners, [(-1, 0, 0), *cuts])
        drawing.area(plane.along(above), SOLUTION, 0.1)
        for cut in cuts:
            drawing.line(plane.level(cut), IDLE, 1)
        drawing.line(plane.along(self.curve), BOUND, 5)  # wide, to be seen under the master's guess
        guess = [(x, y) for x, y in above if any(abs(a * x - y - r) < 1e-6 for a, _, r in cuts)]
        drawing.line(plane.along(sorted(guess)), SOLUTION, 2)
        for column in step.new_columns:
            drawing.line(plane.level(self._cut(column)), NEW, 2.5)
            seats = number(SEATS - self._cut(column)[0])
            words = f"new cut: {number(column.cost)} + π × ({SEATS} − {seats})"
            drawing.text((plane.box.right - 4, plane.box.y + 14), words, 13, anchor="end")
        dual = float(step.dual_values[0])
        priced = float(priced_at(step)[0])
        drawing.line([plane.at(dual, step.objective), plane.at(dual, floor)], DUAL, dashed=True)
        drawing.dot(plane.at(dual, step.objective), DUAL, 5.5)
        drawing.dot(plane.at(priced, self.model.lagrangian(priced)), INK, 6, hollow=True)

    def _track(self, drawing: Drawing, plane: Plane, steps: Sequence[Step]) -> None:
        """The duals of each round, from the top down, on the same axis as the function."""
        box = plane.box._replace(y=plane.box.bottom + GAP, height=TRACK)
        track = Plane(box, plane.across, (self.rounds + 0.6, 0.4))
        drawing.box(box, IDLE, 0.08, corner=0)
        track.x_axis(drawing, "π, the dual of the seats")
        for k in range(1, self.rounds + 1):
            drawing.text((box.x - 6, track.y(k) + 4), f"round {k}", 11, anchor="end")
        raw = track.along((step.dual_values[0], step.number) for step in steps)
        priced = track.along((priced_at(step)[0], step.number) for step in steps)
        drawing.line(raw, DUAL)
        if priced != raw:
            drawing.line(priced, INK, 2.5)
        for step, dot, ring in zip(steps, raw, priced, strict=True):
            with drawing.group(tip=f"Round {step.number}: {_story(step)}"):
                drawing.dot(dot, DUAL, 3.5)
                drawing.dot(ring, INK, 4.5, hollow=True)


def _groups(drawing: Drawing, box: Box, step: Step) -> None:
    """Each group's bid and seats. Those of the new column are lit."""
    picks = step.new_columns[0].data if step.new_columns else [0] * len(SIZES)
    width = box.width / len(SIZES)
    for line, name in enumerate(("bid", "seats")):
        drawing.text((box.x - 6, box.y + 12 + 14 * line), name, 12, anchor="end")
    for k, (size, offer, picked) in enumerate(zip(SIZES, OFFERS, picks, strict=True)):
        card = box._replace(x=box.x + k * width, width=width - 3)
        with drawing.group(tip=f"{offer} a seat"):
            drawing.box(card, NEW if picked else IDLE, 0.35 if picked else 0.13)
            for line, figure in enumerate((size * offer, size)):
                place = (card.centre[0], box.y + 12 + 14 * line)
                drawing.text(place, str(figure), 12, anchor="middle")


def _working(steps: Sequence[Step]) -> str:
    """Where the last of these steps priced, and why there."""
    step = steps[-1]
    dual = number(step.dual_values[0])
    before = steps[-2].smoothed if len(steps) > 1 else None
    if before is None or step.smoothed is None:
        return f"priced at the master's dual, {dual}"
    alpha = step.smoothed.alpha
    if not alpha:
        return f"no smoothed π gave a cut, so it priced at the master's {dual}"
    mix = f"{alpha:g} × {number(before.centre[0])} (π of best bound) + {1 - alpha:g} × {dual}"
    return f"priced at {mix} = {number(step.smoothed.duals[0])}"


def _story(step: Step) -> str:
    dual = number(step.dual_values[0])
    if not step.new_columns:
        return f"at π = {dual} the cuts meet L, so round {step.number} proves the optimum."
    priced = number(priced_at(step)[0])
    if priced == dual:
        return f"the blue line is lowest at π = {dual}, where pricing adds the cut that touches L."
    return (
        f"the blue line is lowest at π = {dual}, but pricing looks at {priced}, pulled back "
        "towards the π of the best bound so far."
    )


def lagrangian(smoothing: float = 0.5) -> Widget:
    """Step through column generation as cutting planes, on an invented problem with one dual.

    ``smoothing`` is the weight of the best dual so far, in the second of the two runs.

    >>> plain, smoothed = lagrangian().app.runs.values()
    >>> round(plain[-1].objective, 6) == round(smoothed[-1].objective, 6)
    True
    """
    if amount("smoothing", smoothing) >= 1:
        raise InputError(f"smoothing is {smoothing:g}. Use a weight from 0 to below 1.")
    return show(Lagrangian(float(smoothing)))
