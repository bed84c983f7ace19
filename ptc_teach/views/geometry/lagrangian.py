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
    "Pricing picks the groups that bid over π a seat. In the master's dual that column is a "
    f"constraint, or cut: bound ≥ their bids + π × ({SEATS} − their seats).",
)
PANEL = Box(66, 144, 350, 146)
GROUPS = 104  # where the groups stand, over a panel
GAP = 24  # between a panel and its track
TRACK = 78  # the height of the duals' path, under a panel


class Lagrangian(Slides):
    """A slide for each round of two runs: one plain, and one smoothed."""

    def __init__(self, smoothing: float) -> None:
        sizes = np.array(SIZES, float)
        choices = np.array(list(product([0.0, 1.0], repeat=len(sizes))))
        self.model = OneRow(sizes * OFFERS, sizes, SEATS, choices)
        self.runs = {
            "Plain": self.model.steps(),
            f"Smoothed by {smoothing:g}": self.model.steps(smoothing),
        }
        seen = [step.dual_values[0] for steps in self.runs.values() for step in steps]
        self.highest = 1.15 * max(seen)
        # L is linear between the duals at which some group's offer is just worth its seats.
        kinks = sorted({0, self.highest, *(offer for offer in OFFERS if offer < self.highest)})
        self.curve = [(dual, self.model.lagrangian(dual)) for dual in kinks]
        super().__init__("round", max(map(len, self.runs.values())), at=3)

    def slide(self, at: int) -> Frame:
        drawing = Drawing(
            "The Lagrangian function: each column is a cut, and the master's dual is the lowest "
            "point above all cuts",
            height=430,
        )
        meanings = [
            ("line", BOUND, "the true bound L(π)"),
            ("line", IDLE, "a cut"),
            ("line", SOLUTION, "the master's guess of L"),
            ("pale", SOLUTION, "above all cuts"),
            ("line", NEW, "new cut"),
            ("dot", DUAL, "master's dual"),
            ("ring", INK, "priced at"),
        ]
        for line, words in enumerate(SETTING):
            drawing.text((2, 34 + 16 * line), words, 13, room=856)
        key(drawing, (4, 71), meanings)
        top = 1.08 * max(value for _, value in self.curve)
        stories = []
        for k, (name, steps) in enumerate(self.runs.items()):
            box = PANEL._replace(x=PANEL.x + 432 * k)
            plane = Plane(box, (-0.03 * self.highest, self.highest), (0, top))
            step = steps[:at][-1]
            heading = f"{name}: master {number(step.objective)}, best bound {number(step.bound)}"
            heading += ": optimal" if step.status == "optimal" else ""
            drawing.text((box.x - 62, GROUPS - 8), heading, bold=True, room=box.width + 40)
            _groups(drawing, Box(box.x, GROUPS, box.width, 30), step)
            self._cuts(drawing, plane, step)
            self._track(drawing, plane, steps[:at])
            drawing.text((box.x, box.bottom + 17), _working(steps[:at]), 12, room=box.width + 8)
            stories.append(f"{name}: {_story(step)}")
            for made in steps[:at]:
                row = {"run": name, "round": made.number, "dual": made.dual_values[0]}
                drawing.rows.append(row | {"priced at": priced_at(made)[0], "bound": made.bound})
        if at == self.count:
            stories = [self._verdict()]
        return told(" ".join(stories), "lagrangian", drawing)

    def _verdict(self) -> str:
        plain, smoothed = self.runs.values()
        highest, calmer = (
            number(max(priced_at(step)[0] for step in steps)) for steps in (plain, smoothed)
        )
        return (
            f"The cuts meet L at π = {number(plain[-1].dual_values[0])}, with the value "
            f"{number(plain[-1].objective)}. Plain pricing looked as far as {highest}, and took "
            f"{len(plain)} rounds. Smoothed pricing looked as far as {calmer}, and took "
            f"{len(smoothed)}. With one dual smoothing seldom saves a round; it is made for many."
        )

    def _cut(self, column: Column) -> tuple[float, float, float]:
        """L(pi) >= c x + pi (b - a x), as a row of the plane:  (b - a x) pi - L <= -c x."""
        return SEATS - dict(column.entries).get(0, 0.0), -1, -column.cost

    def _cuts(self, drawing: Drawing, plane: Plane, step: Step) -> None:
        plane.y_axis(drawing, "bound on the revenue")
        drawing.line(plane.along(plane.corners[:2]), IDLE, 1)
        cuts = [self._cut(column) for column in step.columns]
        above = region(plane.corners, [(-1, 0, 0), *cuts])
        drawing.area(plane.along(above), SOLUTION, 0.1)
        for cut in cuts:
            drawing.line(plane.level(cut), IDLE, 1)
        drawing.line(plane.along(self.curve), BOUND, 3.5)
        floor = [(x, y) for x, y in above if any(abs(a * x - y - r) < 1e-6 for a, _, r in cuts)]
        drawing.line(plane.along(sorted(floor)), SOLUTION, 2.5)
        for column in step.new_columns:
            drawing.line(plane.level(self._cut(column)), NEW, 2.5)
            seats = number(SEATS - self._cut(column)[0])
            words = f"new cut: {number(column.cost)} + π × ({SEATS} − {seats})"
            drawing.text((plane.box.right - 4, plane.box.y + 14), words, 13, anchor="end")
        dual = float(step.dual_values[0])
        priced = float(priced_at(step)[0])
        drawing.line([plane.at(dual, step.objective), plane.at(dual, 0)], DUAL, dashed=True)
        drawing.dot(plane.at(dual, step.objective), DUAL, 5.5)
        drawing.dot(plane.at(priced, self.model.lagrangian(priced)), INK, 6, hollow=True)

    def _track(self, drawing: Drawing, plane: Plane, steps: Sequence[Step]) -> None:
        """The duals of each round, from the top down, on the same axis as the function."""
        box = plane.box._replace(y=plane.box.bottom + GAP, height=TRACK)
        track = Plane(box, plane.across, (self.count + 0.6, 0.4))
        drawing.box(box, IDLE, 0.08, corner=0)
        track.x_axis(drawing, "π, the dual of the seats")
        for k in range(1, self.count + 1):
            drawing.text((box.x - 6, track.y(k) + 4), f"round {k}", 11, anchor="end")
        raw = track.along((step.dual_values[0], step.number) for step in steps)
        priced = track.along((priced_at(step)[0], step.number) for step in steps)
        drawing.line(raw, DUAL)
        if priced != raw:
            drawing.line(priced, INK, 1)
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
