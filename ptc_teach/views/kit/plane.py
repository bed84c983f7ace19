"""Axes and a key for a drawing, and the clipping of polygons."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from ptc_teach.views.kit.axes import Range
from ptc_teach.views.kit.drawing import SHAPES, Box, Drawing, Point
from ptc_teach.views.kit.ideas import IDLE
from ptc_teach.views.kit.lettering import ems
from ptc_teach.views.kit.markup import number

KEY_SIZE = 12


@dataclass(frozen=True)
class Plane:
    """Puts the points of a rectangle, ``across`` by ``up``, into a box of a drawing.

    >>> Plane(Box(0, 0, 100, 100), (0, 10), (0, 10)).at(2, 10)
    (20.0, 0.0)
    """

    box: Box
    across: Range
    up: Range

    def x(self, value: float) -> float:
        low, high = self.across
        return self.box.x + self.box.width * (value - low) / (high - low)

    def y(self, value: float) -> float:
        low, high = self.up
        return self.box.bottom - self.box.height * (value - low) / (high - low)

    def at(self, x: float, y: float) -> Point:
        return self.x(x), self.y(y)

    def along(self, points: Iterable[Sequence[float]]) -> list[Point]:
        return [self.at(x, y) for x, y in points]

    @property
    def corners(self) -> list[Point]:
        left, right = self.across
        low, high = self.up
        return [(left, low), (right, low), (right, high), (left, high)]

    def level(self, row: Sequence[float]) -> list[Point]:
        """For the row (a, b, r): the ends of  a x + b y = r  in the box, if it crosses it."""
        _, ends = clipped(self.corners, partial(_excess, row))
        return self.along(sorted(ends))

    def name_line(self, drawing: Drawing, ends: Sequence[Point], name: str) -> None:
        """Write a name beside a line, near the end that is not on an axis if there is one."""
        (x, y), (x2, y2) = sorted(ends, key=lambda end: end[1] - end[0], reverse=True)
        x = x2 + 0.08 * (x - x2)
        y = y2 + 0.08 * (y - y2)
        if x > self.box.right - 100:
            drawing.text((self.box.right, y - 30), name, 13, anchor="end", room=130)
        else:
            drawing.text((x + 10, max(y - 4, self.box.y + 12)), name, 13, room=130)

    def axes(self, drawing: Drawing, across: str, up: str, whole: bool = False) -> None:
        """Both axes, with their titles. With ``whole``, they are marked at integers only."""
        self.x_axis(drawing, across, whole)
        self.y_axis(drawing, up, whole)

    def y_axis(self, drawing: Drawing, title: str, whole: bool = False) -> None:
        box = self.box
        drawing.line([(box.x, box.y), (box.x, box.bottom)], IDLE, 1)
        marks = ticks(*self.up, most=6, whole=whole)
        for value in marks:
            drawing.line([(box.x - 4, self.y(value)), (box.x, self.y(value))], IDLE, 1)
            drawing.text((box.x - 7, self.y(value) + 4), _tick(value), 12, anchor="end")
        beside = box.x - 14 - 12 * max(ems(_tick(value)) for value in marks)
        middle = (max(11, beside), box.centre[1])
        drawing.text(middle, title, 13, anchor="middle", upright=False, room=box.height)

    def x_axis(self, drawing: Drawing, title: str, whole: bool = False) -> None:
        box = self.box
        drawing.line([(box.x, box.bottom), (box.right, box.bottom)], IDLE, 1)
        for value in ticks(*self.across, most=int(box.width / 45), whole=whole):
            drawing.line([(self.x(value), box.bottom), (self.x(value), box.bottom + 4)], IDLE, 1)
            drawing.text((self.x(value), box.bottom + 16), _tick(value), 12, anchor="middle")
        drawing.text((box.centre[0], box.bottom + 32), title, 13, anchor="middle", room=box.width)


def _tick(value: float) -> str:
    """
    >>> _tick(1500), _tick(25_000), _tick(2e6)
    ('1,500', '25k', '2M')
    """
    for size, letter in ((1e9, "G"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:g}{letter}"
    return f"{value / 1000:g}k" if abs(value) >= 10_000 else number(value)


def ticks(start: float, end: float, most: int, whole: bool = False) -> list[float]:
    """Round numbers between two others.

    >>> ticks(0, 23, most=6), ticks(2, 0, most=6, whole=True)
    ([0, 5, 10, 15, 20], [0, 1, 2])
    """
    low, high = sorted((start, end))
    least = max((high - low) / most, 1 if whole else 0)
    decade = 10 ** math.floor(math.log10(least))
    step = next(k * decade for k in (1, 2, 5, 10) if k * decade >= least)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def clipped(
    polygon: Sequence[Point], excess: Callable[[Point], float]
) -> tuple[list[Point], list[Point]]:
    """The part of a polygon where a linear ``excess`` is at most 0, and where its edge is cut.

    >>> clipped([(0, 0), (2, 0), (0, 2)], lambda p: p[0] - 1)
    ([(0, 0), (1.0, 0.0), (1.0, 1.0), (0, 2)], [(1.0, 0.0), (1.0, 1.0)])
    """
    kept = []
    ends = []
    for p, q in pairwise([*polygon, *polygon[:1]]):
        at_p = excess(p)
        at_q = excess(q)
        if at_p <= 0:
            kept.append(p)
        if (at_p <= 0) != (at_q <= 0):
            # The excess is linear along the edge, so it is 0 at p + t (q - p).
            t = at_p / (at_p - at_q)
            crossing = (p[0] + t * (q[0] - p[0]), p[1] + t * (q[1] - p[1]))
            ends.append(crossing)
            kept.append(crossing)
    return kept, ends


def region(polygon: Sequence[Point], rows: Iterable[Sequence[float]]) -> list[Point]:
    """The part of a polygon that keeps  a x + b y <= r  for each of the rows (a, b, r)."""
    kept = list(polygon)
    for row in rows:
        kept, _ = clipped(kept, partial(_excess, row))
    return kept


def _excess(row: Sequence[float], point: Point) -> float:
    a, b, r = row
    return a * point[0] + b * point[1] - r


def linear(coefficients: Sequence[float]) -> str:
    """
    >>> linear([1, -2.5]), linear([-1, 1])
    ('x − 2.5 y', '−x + y')
    """
    a, b = coefficients
    first, second = ("" if abs(size) == 1 else f"{number(abs(size))} " for size in (a, b))
    return f"{'−' if a < -1e-9 else ''}{first}x {'−' if b < -1e-9 else '+'} {second}y"


def key(
    drawing: Drawing, at: Point, entries: Iterable[tuple[str, str, str]], down: bool = False
) -> None:
    """A legend, across or ``down``. An entry is a shape, its colour and what it means."""
    x, y = at
    for shape, colour, meaning in entries:
        _sample(drawing, (x + 8, y - 4), shape, colour)
        drawing.text((x + 21, y), meaning, KEY_SIZE)
        if down:
            y += 18
        else:
            x += 34 + KEY_SIZE * ems(meaning)


def _sample(drawing: Drawing, at: Point, shape: str, colour: str) -> None:
    x, y = at
    if shape in ("dot", *SHAPES):
        drawing.mark(at, shape, colour)
    elif shape == "ring":
        drawing.mark(at, "dot", colour, hollow=True)
    elif shape == "cross":
        drawing.cross(at, colour)
    elif shape in ("line", "dashes"):
        drawing.line([(x - 8, y), (x + 8, y)], colour, 2.5, dashed=shape == "dashes")
    elif shape == "arrow":
        drawing.arrow((x - 8, y), (x + 9, y), colour)
    else:
        fill = {"area": 0.35, "pale": 0.15, "outline": 0}[shape]
        drawing.box(Box(x - 8, y - 6, 16, 12), colour, fill, edge=0 if fill else 1.5, corner=0)
