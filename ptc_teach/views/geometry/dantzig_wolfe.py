"""Dantzig-Wolfe decomposition in the plane: the master's region gains a vertex each round."""

import math
from collections.abc import Mapping, Sequence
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
BARS = 272  # where the bars of the bounds start
BAR = 25
STAGES_BEFORE = 2  # the first round


class DantzigWolfe(Slides):
    """Two slides state the idea, and then there is one for each round of the engine's run."""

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
        self.lp_region = region(self.relaxed, [LINKING])
        self.hull_region = region(self.hull, [LINKING])
        self.feasible = [point for point in points if np.dot(weights, point) <= limit]
        super().__init__("stage", STAGES_BEFORE + len(self.steps))

    def slide(self, at: int) -> Frame:
        if at == 1:
            return self._program()
        if at == 2:
            return self._decomposition()
        rounds = self.steps[: at - STAGES_BEFORE]
        step = rounds[-1]
        title = f"Dantzig-Wolfe, round {step.number}: the master mixes its vertices"
        drawing = Drawing(f"{title}, and pricing finds {'no better' if step.done else 'another'}")
        drawing.area(PLANE.along(self.hull), ALLOWED, 0, edge=3)
        self._points_and_link(drawing)
        self._round(drawing, step)
        meanings = [
            ("outline", ALLOWED, "the block's hull, where pricing searches"),
            ("dot", SOLUTION, "the master's columns: vertices of that hull"),
            ("area", SOLUTION, "the master's region: their mixes that keep the linking row"),
            ("ring", INK, "the master's solution"),
            ("arrow", NEW, "pricing's direction; no point lies beyond its dashed line"),
        ]
        self._key(drawing, meanings)
        self._pricing(drawing, step)
        self._bounds(drawing, {"the master now": (step.objective, SOLUTION)})
        for made in rounds:
            x, y = _solution(made)
            row = {"round": made.number, "x": x, "y": y, "master": made.objective}
            drawing.rows.append(row | {"dual": made.dual_values[0], "bound": made.bound})
        return told(self._story(step), "dantzig-wolfe", drawing)

    def _program(self) -> Frame:
        drawing = Drawing("An integer program, and its LP relaxation")
        drawing.area(PLANE.along(self.lp_region), IDLE, 0.25)
        self._block_rows(drawing)
        self._points_and_link(drawing)
        drawing.mark(PLANE.at(*_best(self.lp_region)), "square", INK)
        drawing.mark(PLANE.at(*_best(self.feasible)), "diamond", INK)
        meanings = [
            ("dashes", IDLE, "four rows, which are easy by themselves: the block"),
            ("dot", INK, "the block's integer points"),
            ("line", DUAL, "one more row, which makes it hard: the linking row"),
            ("pale", IDLE, "the LP relaxation's region: all five rows, any x and y"),
            ("square", INK, "the LP's optimum, which is fractional"),
            ("diamond", INK, "the integer optimum"),
        ]
        self._key(drawing, meanings)
        self._bounds(drawing, {}, with_hull=False)
        story = (
            "We want the best integer point. The LP relaxation bounds it, but loosely, because its "
            "region has corners that no integer point comes near."
        )
        return told(story, "dantzig-wolfe", drawing)

    def _decomposition(self) -> Frame:
        drawing = Drawing("Dantzig-Wolfe: replace the block's rows by the hull of its points")
        drawing.area(PLANE.along(self.lp_region), IDLE, 0.25)
        drawing.area(PLANE.along(self.hull_region), ALLOWED, 0.4)
        self._block_rows(drawing)
        drawing.area(PLANE.along(self.hull), ALLOWED, 0, edge=3)
        self._points_and_link(drawing)
        drawing.dot(PLANE.at(*_best(self.hull_region)), BOUND, 7)
        meanings = [
            ("outline", ALLOWED, "the convex hull: all mixes of the block's integer points"),
            ("area", ALLOWED, "the part of it that keeps the linking row"),
            ("pale", IDLE, "what the LP allowed, and the hull cuts off"),
            ("dot", BOUND, "the best point that is left: the Dantzig-Wolfe bound"),
        ]
        self._key(drawing, meanings)
        self._bounds(drawing, {})
        story = (
            "The hull keeps every integer point and cuts off corners, so its bound is valid and "
            "tighter. A real block has too many vertices to list: column generation finds a few."
        )
        return told(story, "dantzig-wolfe", drawing)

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

    def _block_rows(self, drawing: Drawing) -> None:
        drawing.line(PLANE.along([*self.relaxed, self.relaxed[0]]), IDLE, 1.5, dashed=True)

    def _points_and_link(self, drawing: Drawing) -> None:
        for point in self.model.points.tolist():
            drawing.dot(PLANE.at(*point), INK, 2.2)
        drawing.line(PLANE.level(LINKING), DUAL, 3)
        PLANE.axes(drawing, "x", "y", whole=True)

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
        farthest = self.model.best_score(step.dual_values[0])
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

    def _key(self, drawing: Drawing, meanings: Sequence[tuple[str, str, str]]) -> None:
        *weights, limit = LINKING
        row = f"{linear(weights)} ≤ {limit}"
        x, y = min(PLANE.level(LINKING), key=lambda end: end[1])
        drawing.blank(Box(x + 10, y, 150, 16))
        drawing.text((x + 12, y + 12), f"linking row: {row}", 13)
        problem = f"max {linear(PROFITS)}, over the block, with {row}"
        drawing.text((SIDE, 42), problem, bold=True, room=385)
        key(drawing, (SIDE, 62), meanings, down=True)

    def _pricing(self, drawing: Drawing, step: Step) -> None:
        dual = float(step.dual_values[0])
        direction = _written(self.model.direction(dual).tolist())
        working = f"{_written(PROFITS)} − {number(dual)} × {_written(LINKING[:2])} = {direction}"
        best = self.model.best_score(dual)
        # The dual of the convexity row is the score of each vertex in the mix.
        known = float(step.dual_values[1])
        gain = f"{number(best)} − {number(known)} ≈ {number(best - known, signed=True)}"
        drawing.box(Box(SIDE, 152, 388, 88), NEW, 0.15)
        drawing.text((SIDE + 6, 170), "Direction: profits − the dual × the linking row")
        drawing.text((SIDE + 6, 188), working, bold=True)
        drawing.text((SIDE + 6, 213), "Scored in that direction: best vertex − master's point")
        drawing.text((SIDE + 6, 231), f"reduced cost: {gain}", bold=True)

    def _bounds(
        self, drawing: Drawing, more: Mapping[str, tuple[float, str]], with_hull: bool = True
    ) -> None:
        """A bar for each value. ``more`` gives others, with their colours."""
        values = {"LP relaxation": (_worth(_best(self.lp_region)), IDLE)}
        if with_hull:
            values["Dantzig-Wolfe bound"] = (_worth(_best(self.hull_region)), BOUND)
        values["integer optimum"] = (_worth(_best(self.feasible)), IDLE)
        drawing.text((SIDE, BARS - 8), "The objective's value", bold=True)
        scale = 190 / values["LP relaxation"][0]
        for line, (name, (value, colour)) in enumerate({**values, **more}.items()):
            bar = Box(SIDE + 142, BARS + BAR * line, scale * value, BAR - 4)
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
