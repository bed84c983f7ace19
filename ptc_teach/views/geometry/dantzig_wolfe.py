"""Dantzig-Wolfe decomposition in the plane: the master's region gains a vertex each round."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

from ptc_teach.colgen.step import Step
from ptc_teach.views.geometry.one_row import OneRow
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.drawing import Box, Drawing, Point
from ptc_teach.views.kit.ideas import ALLOWED, BOUND, DUAL, IDLE, INK, NEW, SOLUTION
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.plane import Plane, key, linear, region
from ptc_teach.views.kit.slides import Slides, told

# An invented program, in which the three bounds differ. A row (a, b, r) is  a x + b y <= r.
PROFITS = (2, 4)
LINKING = (3, 1, 16)
BLOCK = [(-7, 2, 1), (-1, 2, 13), (2, 7, 45), (2, 0, 17)]
ACROSS = 9
UP = 7
UNIT = 42
PLANE = Plane(Box(46, 28, UNIT * (ACROSS + 0.3), UNIT * (UP + 0.3)), (-0.3, ACROSS), (-0.3, UP))
SIDE = 470
BARS = 286  # where the bars of the bounds start
BAR = 22


class DantzigWolfe(Slides):
    """A slide for each round of the engine's own run."""

    def __init__(self) -> None:
        grid = product(range(ACROSS + 1), range(UP + 1))
        points: list[Point] = [
            (x, y) for x, y in grid if all(a * x + b * y <= r for a, b, r in BLOCK)
        ]
        *weights, limit = LINKING
        self.model = OneRow(np.array(PROFITS), np.array(weights), limit, np.array(points, float))
        self.steps = self.model.steps()
        self.hull = _hull(points)
        quadrant: list[Point] = [(0, 0), (ACROSS, 0), (ACROSS, UP), (0, UP)]
        self.relaxed = region(quadrant, BLOCK)
        self.feasible = [point for point in points if np.dot(weights, point) <= limit]
        super().__init__("round", len(self.steps))

    def slide(self, at: int) -> Frame:
        step = self.steps[at - 1]
        drawing = Drawing(
            "Dantzig-Wolfe: the master mixes the vertices found so far, and pricing adds one"
        )
        self._problem(drawing)
        self._round(drawing, step)
        self._name_linking_row(drawing)
        self._key(drawing)
        self._pricing(drawing, step)
        self._bounds(drawing, step)
        if step.done:
            self._optima(drawing)
        for made in self.steps[:at]:
            x, y = _solution(made)
            row = {"round": made.number, "x": x, "y": y, "master": made.objective}
            drawing.rows.append(row | {"dual": made.dual_values[0], "bound": made.bound})
        return told(self._story(step), "dantzig-wolfe", drawing)

    def _story(self, step: Step) -> str:
        dual = float(step.dual_values[0])
        text = (
            f"The master's best mix is {_mix(step)}, worth {number(step.objective)}. "
            f"With the linking row priced at {number(dual)}, pricing maximises "
            f"{linear(self.model.direction(dual).tolist())} over the block"
        )
        if not step.new_columns:
            return f"{text}, and finds nothing better."
        return f"{text}, and finds {_written(step.new_columns[0].data)}."

    def _problem(self, drawing: Drawing) -> None:
        drawing.line(PLANE.along([*self.relaxed, self.relaxed[0]]), IDLE, 1.5, dashed=True)
        drawing.area(PLANE.along(region(self.relaxed, [LINKING])), IDLE, 0.2)
        drawing.area(PLANE.along(self.hull), ALLOWED, 0, edge=3)
        for point in self.model.points.tolist():
            drawing.dot(PLANE.at(*point), INK, 2.2)
        drawing.line(PLANE.level(LINKING), DUAL, 3)
        PLANE.axes(drawing, "x", "y", whole=True)

    def _name_linking_row(self, drawing: Drawing) -> None:
        x, y = min(PLANE.level(LINKING), key=lambda end: end[1])
        drawing.blank(Box(x + 10, y, 142, 16))
        drawing.text((x + 12, y + 12), f"linking row: {linear(LINKING[:2])} ≤ {LINKING[2]}", 13)

    def _optima(self, drawing: Drawing) -> None:
        """The LP's optimum and the integer one, in the plane and beside their bars."""
        optima = {"square": region(self.relaxed, [LINKING]), "diamond": self.feasible}
        for line, (shape, points) in enumerate(optima.items()):
            drawing.mark(PLANE.at(*_best(points)), shape, INK)
            drawing.mark((SIDE + 22, BARS + 10 + 2 * BAR * line), shape, INK)

    def _round(self, drawing: Drawing, step: Step) -> None:
        known = _hull([column.data for column in step.columns])
        drawing.area(PLANE.along(known), SOLUTION, 0, edge=2)
        drawing.area(PLANE.along(region(known, [LINKING])), SOLUTION, 0.35)
        if len(known) == 2:  # a segment has no area
            drawing.line(PLANE.along(region(known, [LINKING])), SOLUTION, 5)
        for vertex in known:
            with drawing.group(tip=f"a column: {_written(vertex)}"):
                drawing.dot(PLANE.at(*vertex), SOLUTION, 5)
        x, y = PLANE.at(*_solution(step))
        drawing.dot((x, y), INK, 9, hollow=True)
        dx, dy = self.model.direction(step.dual_values[0]).tolist()
        farthest = float((self.model.points @ (dx, dy)).max())
        drawing.line(PLANE.level((dx, dy, farthest)), NEW, 2, dashed=True)
        stretch = 40 / math.hypot(dx, dy)
        drawing.arrow((x, y), (x + stretch * dx, y - stretch * dy), NEW, 4)
        for column in step.new_columns:
            x, y = PLANE.at(*column.data)
            drawing.dot((x, y), NEW, 8)
            left = x + 10 if x > PLANE.box.centre[0] else x - 88
            label = Box(min(left, SIDE - 90), y - 30, 78, 18)
            drawing.blank(label)
            drawing.text((label.x + 2, label.y + 14), f"new: {_written(column.data)}", bold=True)

    def _key(self, drawing: Drawing) -> None:
        *weights, limit = LINKING
        problem = f"max {linear(PROFITS)}, over the block, with {linear(weights)} ≤ {limit}"
        drawing.text((SIDE, 42), problem, bold=True, room=385)
        meanings = [
            ("dashes", IDLE, "the block's own rows"),
            ("dot", INK, "the block: the integer points within them"),
            ("outline", ALLOWED, "their convex hull, where pricing searches"),
            ("pale", IDLE, "the LP relaxation: within the rows of both kinds"),
            ("outline", SOLUTION, "all mixes of the master's columns, which are vertices"),
            ("area", SOLUTION, f"the master's region: mixes with {linear(weights)} ≤ {limit}"),
            ("ring", INK, "the master's solution, which may be fractional"),
            ("arrow", NEW, "pricing's direction; no point lies beyond its dashed line"),
        ]
        key(drawing, (SIDE, 59), meanings, down=True)

    def _pricing(self, drawing: Drawing, step: Step) -> None:
        dual = float(step.dual_values[0])
        direction = _written(self.model.direction(dual).tolist())
        working = f"{_written(PROFITS)} − {number(dual)} × {_written(LINKING[:2])} = {direction}"
        # The dual of the convexity row is the score of each vertex in the mix.
        best = float((self.model.points @ self.model.direction(dual)).max())
        known = float(step.dual_values[1])
        scores = f"Best score {number(best)} − the mix's {number(known)}"
        outcome = f"{scores} = reduced cost {number(best - known, signed=True)}"
        drawing.box(Box(SIDE, 196, 388, 60), NEW, 0.15)
        drawing.text((SIDE + 6, 213), "Direction: profits − the dual × the linking row")
        drawing.text((SIDE + 6, 231), working, bold=True)
        drawing.text((SIDE + 6, 249), outcome, room=378)

    def _bounds(self, drawing: Drawing, step: Step) -> None:
        values = {
            "LP relaxation": (_worth(_best(region(self.relaxed, [LINKING]))), IDLE),
            "Dantzig-Wolfe bound": (_worth(_best(region(self.hull, [LINKING]))), BOUND),
            "integer optimum": (_worth(_best(self.feasible)), IDLE),
            "the master now": (step.objective, SOLUTION),
        }
        heading = "The hull bounds the integer optimum more tightly"
        drawing.text((SIDE, BARS - 8), heading, bold=True)
        scale = 190 / values["LP relaxation"][0]
        for line, (name, (value, colour)) in enumerate(values.items()):
            bar = Box(SIDE + 142, BARS + BAR * line, scale * value, BAR - 2)
            drawing.text((bar.x - 6, bar.y + 16), name, anchor="end")
            drawing.box(bar, colour, 0.6, corner=0)
            drawing.text((bar.right + 5, bar.y + 16), number(value), bold=True)


def _hull(points: Sequence[Point]) -> list[Point]:
    """The vertices, in their order round the hull."""
    if len(points) < 3:
        return list(points)
    return [points[int(k)] for k in ConvexHull(np.array(points)).vertices]


def _worth(point: Point) -> float:
    return float(np.dot(point, PROFITS))


def _best(points: Sequence[Point]) -> Point:
    return max(points, key=_worth)


def _solution(step: Step) -> Point:
    """x = sum_q lambda_q x_q"""
    x, y = step.values @ np.array([column.data for column in step.columns])
    return float(x), float(y)


def _mix(step: Step) -> str:
    terms = [f"{number(step.values[q])} × {_written(step.columns[q].data)}" for q in step.in_use]
    solution = _written(_solution(step))
    return f"{' + '.join(terms)} = {solution}" if len(terms) > 1 else solution


def _written(point: Sequence[float]) -> str:
    return f"({number(point[0])}, {number(point[1])})"


def dantzig_wolfe() -> Widget:
    """Step through the decomposition of an invented integer program with two variables.

    >>> widget = dantzig_wolfe()
    >>> widget.app.steps[-1].status
    'optimal'
    """
    return show(DantzigWolfe())
