"""A diagram in SVG: boxes, arrows and words at given places. Charts of tables are ``Figure``s.

Text takes the page's own colour and fills let the page shine through, so one drawing suits the
light and the dark theme. A drawing may have stages, which the browser plays with no kernel.
"""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup

from ptc_teach.common.atomic import expanded, write_files
from ptc_teach.views.kit.drawable import Rows, printable
from ptc_teach.views.kit.figure import picture_bytes
from ptc_teach.views.kit.ideas import INK
from ptc_teach.views.kit.lettering import BOLDER, FONT, ems, in_lines, shortened, wrapped
from ptc_teach.views.kit.markup import join, tag

WIDTH = 860
HEIGHT = 376
STAGED_HEIGHT = 346  # it leaves room for the controls of its stages
TYPE_SIZE = 14
SMALLEST = 11
LEADING = 1.2
SHAPES: dict[str, list[tuple[float, float]]] = {
    "square": [(-4, -4), (4, -4), (4, 4), (-4, 4)],
    "triangle": [(0, -7), (6.5, 4.5), (-6.5, 4.5)],
    "diamond": [(0, -6.5), (6.5, 0), (0, 6.5), (-6.5, 0)],
}
Point = tuple[float, float]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def centre(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    def meets(self, other: "Box") -> bool:
        across = self.x < other.right and other.x < self.right
        return across and self.y < other.bottom and other.y < self.bottom

    def inset(self, across: float, down: float = 0) -> "Box":
        return Box(self.x + across, self.y + down, self.width - 2 * across, self.height - 2 * down)


class Drawing:
    """A diagram. ``table`` holds the figures that it shows, and ``save`` writes it.

    It is ``WIDTH`` units wide, and y runs down. ``stages`` counts its stages, if it has any, and
    ``opening`` is the one on show at first.

    >>> drawing = Drawing("A seat", height=60)
    >>> drawing.text((10, 40), "worth 1 < 2")
    >>> "worth 1 &lt; 2" in drawing.svg()
    True
    """

    def __init__(
        self, title: str, height: float = HEIGHT, stages: int = 0, opening: int | None = None
    ) -> None:
        self.title = title
        self.height = height
        self.stages = stages
        self.opening = stages - 1 if opening is None else opening
        self.rows: Rows = []
        self.inputs: tuple[Path, ...] = ()
        self._marks: list[Markup] = []
        self.text((2, 14), title, size=15, bold=True, room=WIDTH - 4)

    # ----- shapes

    def box(
        self, box: Box, colour: str, fill: float = 0.2, edge: float = 0, corner: float = 4
    ) -> None:
        """``fill`` is an opacity, and ``edge`` the width of the outline."""
        place = {name: round(value, 1) for name, value in box._asdict().items()}
        self._marks.append(tag("rect", **place, rx=corner or None, **_paint(colour, fill, edge)))

    def blank(self, box: Box) -> None:
        """Cover what lies here with the colour of the page."""
        place = {name: round(value, 1) for name, value in box._asdict().items()}
        self._marks.append(tag("rect", **place, rx=4, fill="white", cls="ptc-paper"))

    def area(self, points: Sequence[Point], colour: str, fill: float, edge: float = 0) -> None:
        self._marks.append(tag("polygon", points=_listed(points), **_paint(colour, fill, edge)))

    def dot(
        self, at: Point, colour: str, radius: float = 5, hollow: bool = False, edge: float = 2
    ) -> None:
        paint = _paint(colour, 0, edge) if hollow else _paint(colour, 1, 0)
        x, y = at
        self._marks.append(
            tag("circle", cx=round(x, 1), cy=round(y, 1), r=round(radius, 1), **paint)
        )

    def mark(self, at: Point, shape: str, colour: str, hollow: bool = False) -> None:
        """A "dot", "square", "triangle" or "diamond"."""
        if shape == "dot":
            self.dot(at, colour, 4 if hollow else 4.5, hollow)
        else:
            corners = [(at[0] + dx, at[1] + dy) for dx, dy in SHAPES[shape]]
            self.area(corners, colour, 0 if hollow else 1, edge=2 if hollow else 0)

    def cross(self, at: Point, colour: str, radius: float = 4) -> None:
        x, y = at
        self.line([(x - radius, y - radius), (x + radius, y + radius)], colour, 2)
        self.line([(x - radius, y + radius), (x + radius, y - radius)], colour, 2)

    def line(
        self, points: Sequence[Point], colour: str, width: float = 1.5, dashed: bool = False
    ) -> None:
        dashes = "6 4" if dashed else None
        paint = _paint(colour, 0, width)
        self._marks.append(
            tag("polyline", points=_listed(points), stroke_dasharray=dashes, **paint)
        )

    def arrow(self, start: Point, tip: Point, colour: str, width: float = 2) -> None:
        length = math.dist(start, tip)
        if not length:
            return
        head = min(length, 5 + 2 * width)
        dx = (tip[0] - start[0]) / length * head
        dy = (tip[1] - start[1]) / length * head
        x = tip[0] - dx
        y = tip[1] - dy
        self.line([start, (x, y)], colour, width)
        self.area([tip, (x - dy / 2, y + dx / 2), (x + dy / 2, y - dx / 2)], colour, 1)

    # ----- words

    def text(
        self,
        at: Point,
        words: str,
        size: float = TYPE_SIZE,
        *,
        anchor: str = "start",
        bold: bool = False,
        room: float = math.inf,
        upright: bool = True,
    ) -> None:
        """One line, whose baseline is at ``at``. To fit the ``room`` it shrinks, and then loses
        words, which a tooltip keeps.
        """
        room /= BOLDER if bold else 1
        size = max(min(size, SMALLEST), min(size, room / max(ems(words), 1)))
        shown = shortened(words, room / size + 1e-6)
        x, y = round(at[0], 1), round(at[1], 1)
        attributes = {
            "font_size": round(size, 1),
            "text_anchor": None if anchor == "start" else anchor,
            "font_weight": "bold" if bold else None,
            "transform": None if upright else f"rotate(-90 {x} {y})",
        }
        whole = None if shown == words else tag("title", words[:1000])
        self._marks.append(tag("text", shown, whole, x=x, y=y, **attributes))

    def paragraph(
        self,
        box: Box,
        words: str,
        size: float = TYPE_SIZE,
        *,
        anchor: str = "start",
        bold: bool = False,
    ) -> None:
        """Lines from the top of a box, in the largest type up to ``size`` that fits it."""
        width = box.width / (BOLDER if bold else 1)

        def most_lines() -> int:
            return max(1, int(box.height / (LEADING * size) + 0.05))

        while size > SMALLEST and len(wrapped(words, width / size)) > most_lines():
            size -= 1
        x = {"start": box.x, "middle": box.centre[0], "end": box.right}[anchor]
        lines = in_lines(words, width / size, most_lines())
        with self.group(tip=None if " ".join(lines) == words else words[:1000]):
            for k, line in enumerate(lines):
                self.text(
                    (x, box.y + (0.9 + LEADING * k) * size), line, size, anchor=anchor, bold=bold
                )

    def piece(self, box: Box, name: str, colour: str) -> None:
        """A part of a bar, with its name if that fits."""
        with self.group(tip=name):
            self.box(box, colour, 0.35, edge=1.5, corner=0)
            if SMALLEST * ems(name) < box.width:
                x, y = box.centre
                self.text((x, y + 5), name, 13, anchor="middle", room=box.width)

    def caption(self, words: str, top: float = 20) -> None:
        """Two lines under the title, or three in smaller type."""
        self.paragraph(Box(2, top, WIDTH - 4, 40), words, 14)

    # ----- groups

    @contextmanager
    def group(
        self, *, tip: str | None = None, opacity: float | None = None, **attributes: object
    ) -> Iterator[None]:
        """What is drawn inside shares a tooltip, an opacity, or any attribute of SVG."""
        outside = self._marks
        self._marks = [] if tip is None else [tag("title", tip)]
        yield
        outside.append(tag("g", *self._marks, opacity=opacity, **attributes))
        self._marks = outside

    @contextmanager
    def during(self, first: int, last: int | None = None) -> Iterator[None]:
        """What is drawn inside is seen from one stage to another; by default, to the end."""
        last = self.stages - 1 if last is None else last
        display = None if first <= self.opening <= last else "none"
        with self.group(data_first=first, data_last=last, display=display):
            yield

    # ----- the result

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows)

    def svg(self, **attributes: object) -> Markup:
        return tag(
            "svg",
            *self._marks,
            viewBox=f"0 0 {WIDTH} {self.height:g}",
            font_family=FONT,
            fill=INK,
            stroke_linejoin="round",
            role="img",
            aria_label=self.title,
            **attributes,
        )

    def html(self, name: str = "") -> Markup:
        """The drawing for a board, under the controls of its stages if it has any."""
        shape = f"--shape: {self.height / HEIGHT:.3f}"
        picture = self.svg(cls="ptc-drawing", style=shape, data_drawing=name)
        return join([self._controls(), picture]) if self.stages > 1 else picture

    def _controls(self) -> Markup:
        buttons = [
            tag("button", text, type="button", data_stage=move, data_key=key, title=f"Key {key}")
            for text, move, key in [
                ("Watch", "watch", "w"),
                ("Earlier", -1, ","),
                ("Later", 1, "."),
            ]
        ]
        limits = {"min": 0, "max": self.stages - 1, "value": self.opening}
        slider = tag("input", type="range", data_stage="", aria_label="Stage of pricing", **limits)
        return tag("div", *buttons, tag("span", slider, cls="ptc-slider"), cls="ptc-bar")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an SVG, PNG or PDF file, or an HTML page. Of stages it shows the opening one."""
        target = expanded(path)
        write_files({target: self.bytes_for(target)}, self.inputs)

    def bytes_for(self, path: Path) -> bytes:
        return picture_bytes(path, self.title, self._on_white, self._on_white)

    def _on_white(self) -> Markup:
        size = {"width": WIDTH, "height": self.height}
        picture = self.svg(xmlns="http://www.w3.org/2000/svg", color="#222", **size)
        opening, _, rest = printable(str(picture)).partition(">")
        return Markup(f'{opening}><rect width="100%" height="100%" fill="white"/>{rest}')

    def _repr_svg_(self) -> str:
        return str(self._on_white())

    def __repr__(self) -> str:
        return "<Drawing: .table is its data, .save(path) writes it>"


def _paint(colour: str, fill: float, edge: float) -> dict[str, object]:
    return {
        "fill": colour if fill else "none",
        "fill_opacity": round(fill, 2) if 0 < fill < 1 else None,
        "stroke": colour if edge else None,
        "stroke_width": edge or None,
    }


def _listed(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
