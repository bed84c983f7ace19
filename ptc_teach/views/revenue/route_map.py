"""A network as a map: seats and bid prices on its legs, and a request's fare against their sum."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from ptc_teach import revenue
from ptc_teach.views.kit.drawing import Box, Drawing, Point
from ptc_teach.views.kit.ideas import DUAL, IDLE, REJECTED, SOLUTION
from ptc_teach.views.kit.markup import number
from ptc_teach.views.revenue.airports import Place, depths, ends_of

LEFT = 34
RIGHT = 566
SIDE = 625
TOP = 40
ROW = 80
LEAST_ROWS = 2.1
MOST_ROWS = 5
MOST_COLUMNS = 4
RADIUS = 24


class RouteMap:
    """Each leg is a box on the line between its two places. ``source`` explains a bid price."""

    def __init__(self, network: revenue.Network, source: str) -> None:
        self.source = source
        self.network = network
        self.ends = ends_of(network.legs, network.usage)

    def draw(self, step: Mapping[Any, Any], before: Mapping[Any, Any], since: int) -> Drawing:
        """``step`` is a row of ``tracing.detailed``, and ``before`` the one before it.

        ``since`` is the period of the first request that met the present bid prices.
        """
        taken = self.network.usage[step["mode"]].tolist()
        route = [i for i, seats in enumerate(taken) if seats]
        columns = self._columns(route)
        rows = max(LEAST_ROWS, *map(len, columns))
        title = f"Period {step['period'] + 1:,} of {self.network.periods:,}: "
        title += f"a request for {step['product']}, with its route lit"
        shown = sum(map(len, columns))
        if shown < len(self.ends):
            title += f" ({shown} of {len(self.ends):,} legs)"
        drawing = Drawing(title, TOP + ROW * rows)
        drawing.text((2, 33), self._setting(step, since), 13, room=856)
        # The seats that each leg is still expected to be asked for.
        expected = (self.network.consumption @ self.network.demand(step["period"])).tolist()
        boxes = _boxes(columns, ROW * rows)
        places = self._places(boxes, len(columns))
        colour = SOLUTION if step["accepted"] else REJECTED
        for i, box in sorted(boxes.items(), key=lambda pair: pair[0] in route):
            start, end = (places[place] for place in self.ends[i])
            style = (colour, 5) if i in route else (IDLE, 1.5)
            _, y = box.centre
            drawing.line([start, (box.x, y)], *style)
            drawing.arrow((box.right, y), _short_of(end, (box.right, y)), *style)
        for i, box in boxes.items():
            self._leg(drawing, box, i, step, before, expected[i])
        for place, point in places.items():
            _airport(drawing, point, place.name)
        self._balance(drawing, step, route, taken, colour)
        return drawing

    def _setting(self, step: Mapping[Any, Any], since: int) -> str:
        if step["bid_prices"] is None:
            return "A request takes a seat on each leg of its route."
        if since == step["period"]:
            return f"{self.source} These are new."
        return f"{self.source} These have stood since period {since + 1:,}."

    def _columns(self, route: Sequence[int]) -> list[list[int]]:
        """The legs that there is room for, from left to right. The route's have the first claim."""
        depth = depths(self.ends)
        by_depth = defaultdict(list)
        for i in dict.fromkeys([*route, *range(len(self.ends))]):
            by_depth[depth[self.ends[i][0]]].append(i)
        first = min((depth[self.ends[i][0]] for i in route), default=0)
        first = max(0, min(first, len(by_depth) - MOST_COLUMNS))
        return [sorted(by_depth[d][:MOST_ROWS]) for d in sorted(by_depth)[first:][:MOST_COLUMNS]]

    def _places(self, boxes: Mapping[int, Box], columns: int) -> dict[Place, Point]:
        """A place lies at the mean height of its legs, unless another is there already."""
        pitch = (RIGHT - LEFT) / columns
        lines: dict[Place, int] = {}
        heights = defaultdict(list)
        for i, box in boxes.items():
            column = int((box.centre[0] - LEFT) / pitch)
            for place, line in zip(self.ends[i], (column, column + 1), strict=True):
                lines[place] = max(line, lines.get(place, 0))
                heights[place].append(box.centre[1])
        places = {}
        lowest: dict[int, float] = {}
        for place in sorted(lines, key=lambda place: fmean(heights[place])):
            line = lines[place]
            lowest[line] = max(fmean(heights[place]), lowest.get(line, -math.inf) + 30)
            places[place] = (LEFT + pitch * line, lowest[line])
        return places

    def _leg(
        self,
        drawing: Drawing,
        box: Box,
        i: int,
        step: Mapping[Any, Any],
        last: Mapping[Any, Any],
        expected: float,
    ) -> None:
        taken = int(self.network.usage[step["mode"], i])
        colour = SOLUTION if step["accepted"] else REJECTED
        capacity = int(self.network.capacity[i])
        left = step["left"][i]
        before = left + taken * step["accepted"]
        price = None if step["bid_prices"] is None or not before else step["bid_prices"][i]
        drawing.blank(box)
        drawing.box(box, colour if taken else IDLE, 0.08, edge=3 if taken else 1)
        inner = box.inset(5)
        x, _ = box.centre
        drawing.text(
            (x, box.y + 15), self.network.legs[i], 13, anchor="middle", bold=True, room=inner.width
        )
        bar = Box(inner.x, box.y + 20, inner.width, 17)
        drawing.box(bar, IDLE, 0.15, corner=0)
        sold = capacity - left
        filled = bar._replace(width=bar.width * sold / max(1, capacity))
        drawing.box(filled, SOLUTION, 0.35, corner=0)
        seats = f"{before:,} → {left:,} left" if before > left else f"{left:,} left"
        if inner.width > 130:
            seats = f"{sold:,} sold, {seats}"
        drawing.text((x, bar.y + 13), seats, 12, anchor="middle", room=bar.width)
        demand = f"demand to come: {expected:,.0f}"
        drawing.text((x, bar.bottom + 12), demand, 11, anchor="middle", room=bar.width)
        tag = bar._replace(y=bar.bottom + 16)
        if price is not None or not before:
            words = "sold out" if price is None else f"bid price {number(price)}"
            old = last["bid_prices"] and last["bid_prices"][i]
            if price is not None and old is not None and number(old) != number(price):
                words = f"price {number(old)} → {number(price)}"
            drawing.box(tag, REJECTED if price is None else DUAL, 0.3, corner=0)
            drawing.text((x, tag.y + 13), words, 12, anchor="middle", bold=True, room=tag.width)
        drawing.rows.append(
            {
                "leg": self.network.legs[i],
                "left": left,
                "bid price": price,
                "on the route": taken > 0,
            }
        )

    def _balance(
        self,
        drawing: Drawing,
        step: Mapping[Any, Any],
        route: Sequence[int],
        taken: Sequence[int],
        colour: str,
    ) -> None:
        """The fare beside what its seats are worth, and the verdict."""
        width = 858 - SIDE
        cost = step["cost"]
        parts = [cost] if math.isfinite(cost) and step["limit"] is None else []
        if parts and step["bid_prices"] is not None:
            parts = [taken[i] * step["bid_prices"][i] for i in route]
        scale = width / (max(float(self.network.fares.max()), sum(parts)) or 1)
        drawing.text((SIDE, TOP + 18), f"Its fare: {number(step['fare'])}", bold=True)
        drawing.box(Box(SIDE, TOP + 24, scale * step["fare"], 20), SOLUTION, 0.6, corner=0)
        if parts:
            total = number(sum(parts))
            working = f"{' + '.join(map(number, parts))} = {total}" if 1 < len(parts) < 5 else total
            drawing.text((SIDE, TOP + 66), f"Its bid prices: {working}", bold=True, room=width)
            x = float(SIDE)
            for part in parts:
                drawing.box(Box(x, TOP + 72, max(0, scale * part), 20), DUAL, 0.5, edge=1, corner=0)
                x += scale * part
        elif step["limit"] is not None:
            drawing.text(
                (SIDE, TOP + 76),
                f"Its booking limit: {number(step['limit'])} left",
                bold=True,
                room=width,
            )
        verdict = Box(SIDE, TOP + 104, width, 62)
        drawing.box(verdict, colour, 0.15, edge=2)
        drawing.text(
            (SIDE + 6, verdict.y + 18), "Sold" if step["accepted"] else "Refused", 16, bold=True
        )
        drawing.paragraph(Box(SIDE + 6, verdict.y + 23, width - 12, 38), step["reason"], 13)


def _boxes(columns: Sequence[Sequence[int]], height: float) -> dict[int, Box]:
    pitch = (RIGHT - LEFT) / len(columns)
    width = min(150, 0.58 * pitch)
    boxes = {}
    for k, legs in enumerate(columns):
        for row, i in enumerate(legs):
            middle = TOP + height * (row + 0.5) / len(legs)
            boxes[i] = Box(LEFT + pitch * (k + 0.5) - width / 2, middle - 37, width, 74)
    return boxes


def _short_of(place: Point, start: Point) -> Point:
    """Where a line from ``start`` meets the place's circle."""
    share = min(1.0, RADIUS / (math.dist(place, start) or 1))
    return place[0] + share * (start[0] - place[0]), place[1] + share * (start[1] - place[1])


def _airport(drawing: Drawing, at: Point, name: str) -> None:
    if not name:
        drawing.dot(at, IDLE, 7)
        return
    x, y = at
    box = Box(x - RADIUS, y - 14, 2 * RADIUS, 28)
    drawing.blank(box)
    drawing.box(box, IDLE, 0.2, edge=1.5, corner=14)
    drawing.text((x, y + 5), name, 13, anchor="middle", bold=True, room=2 * RADIUS - 2)
