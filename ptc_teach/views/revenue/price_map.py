"""One leg's dynamic program as a map of bid prices, with the path of one season across it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ptc_teach import revenue
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, at_most
from ptc_teach.contract.reports import counted
from ptc_teach.revenue.book import highest_costs
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.drawing import HEIGHT, WIDTH, Box, Drawing, Point
from ptc_teach.views.kit.ideas import DUAL, IDLE, INK, REJECTED, SOLUTION
from ptc_teach.views.kit.lettering import ems, shortened
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.plane import Plane, key
from ptc_teach.views.kit.slides import told
from ptc_teach.views.revenue.requests import Requests

MAP = Box(56, 68, 690, 268)
SCALE = Box(830, 80, 22, 240)
SHADES = 10
SHADE = 0.16  # the opacity of each. They lie on top of one another
MOST_REQUESTS = 1000
MOST_FARES = 5
MOST_TERMS = 3
SHAPES = ("dot", "square", "triangle", "diamond")  # for the fares, if there are no more


class PriceMap(Requests):
    """A slide for each request. It opens on a refusal in the middle of the season."""

    def __init__(self, network: revenue.Network, stream: revenue.Streams | int) -> None:
        if len(network.legs) != 1 or (network.usage != 1).any() or not network.capacity[0]:
            raise InputError(
                "This map is for one leg with seats, of which each product takes one. "
                "For any other network, use views.bookings."
            )
        seats = int(network.capacity[0])
        values = revenue.dynamic_program(network.fares, network.probabilities, seats).values
        # By period and seats left, from 1:  dV(x) = V(x) - V(x - 1)  over the periods after it.
        self.values: Floats = values[-2::-1]
        self.prices: Floats = np.diff(self.values, axis=1)
        steps = revenue.trace(network, "exact", stream)
        at_most("The number of requests", len(steps), MOST_REQUESTS, "Use a shorter season.")
        super().__init__(network, steps)
        self.plane = Plane(MAP, (network.periods + 0.5, 0.5), (-0.5, seats + 1))
        self.names = dict(zip(network.fares.tolist(), network.products, strict=True))
        self.names = {fare: shortened(self.names[fare], 9) for fare in sorted(self.names)}
        self.shapes = (
            dict(zip(self.names, SHAPES, strict=False)) if len(self.names) <= len(SHAPES) else {}
        )
        self.at = self.next_refusal(self.count // 3) or self.next_refusal(0) or self.count

    def slide(self, at: int) -> Frame:
        drawing = Drawing(
            "The dynamic program: sell a seat for at least its bid price, what it is expected to "
            "earn if it is kept",
            HEIGHT + 34,
        )
        meanings = [
            ("line", SOLUTION, "this season's seats; faint where it is still to come"),
            ("dot", SOLUTION, "sold"),
            ("ring", REJECTED, "refused"),
            ("dashes", INK, "the bid price equals a fare"),
        ]
        key(drawing, (MAP.x, 36), meanings)
        fares = [
            (shape, IDLE, f"{self.names[fare]} {number(fare)}")
            for fare, shape in self.shapes.items()
        ]
        key(drawing, (MAP.x, 55), fares)
        self._shades(drawing)
        self.plane.axes(drawing, "periods left until departure", "seats left", whole=True)
        self._fares(drawing)
        with drawing.group(opacity=0.35):
            self._path(drawing, at, self.count)
        self._path(drawing, 0, at)
        step = self.steps[at - 1]
        self._callout(drawing, step)
        drawing.paragraph(Box(2, HEIGHT - 1, WIDTH - 4, 34), self._recursion(step), 13)
        return told(self._story(step), "bid price map", drawing)

    def _seats_before(self, step: Mapping[Any, Any]) -> int:
        return int(step["left"][0] + step["accepted"])

    def _price(self, step: Mapping[Any, Any]) -> float | None:
        seats = self._seats_before(step)
        return float(self.prices[step["period"], seats - 1]) if seats else None

    def _place(self, step: Mapping[Any, Any]) -> Point:
        return self.plane.at(self.network.periods - step["period"], self._seats_before(step))

    def _story(self, step: Mapping[Any, Any]) -> str:
        asked = f"{step['product']} asks for a seat at {number(step['fare'])}"
        price = self._price(step)
        if price is None:
            return f"{asked}, but the leg is sold out."
        verdict = (
            "The fare covers that: sold." if step["accepted"] else "The fare is less: refused."
        )
        seats = self._seats_before(step)
        fewer, kept = self.values[step["period"], seats - 1 : seats + 1].tolist()
        return (
            f"{asked}. The rest of the season is expected to earn {number(kept)} with "
            f"{counted(seats, 'seat', 'seats')}, and {number(fewer)} with {seats - 1}. The "
            f"difference, {number(price)}, is the bid price. {verdict} "
            f"Revenue so far: {number(step['revenue'])}."
        )

    def _recursion(self, step: Mapping[Any, Any]) -> str:
        """V_t(x) = V_t-1(x) + sum_j p_j max(0, f_j - dV_t-1(x)), with this request's numbers."""
        text = "The map is filled from departure backwards."
        price = self._price(step)
        if price is None:
            return text
        later = self.values[step["period"], self._seats_before(step)]
        chances = self.network.probabilities[step["period"]].tolist()
        classes = zip(chances, self.network.fares.tolist(), strict=True)
        worth_selling = [(chance, fare) for chance, fare in classes if chance and fare > price]
        gain = sum(chance * (fare - price) for chance, fare in worth_selling)
        terms = [f"{number(p)} × ({number(f)} − {number(price)})" for p, f in worth_selling]
        if not 0 < len(terms) <= MOST_TERMS:
            terms = [number(gain)]
        return (
            f"{text} Each period adds, for each fare above the bid price, its chance × (fare − bid "
            f"price). So a period earlier these seats are worth {number(later)} + "
            f"{' + '.join(terms)} = {number(later + gain)}."
        )

    def _callout(self, drawing: Drawing, step: Mapping[Any, Any]) -> None:
        price = self._price(step)
        words = "sold out"
        if price is not None:
            relation, verdict = ("≥", "sold") if step["accepted"] else ("<", "refused")
            words = f"fare {number(step['fare'])} {relation} bid price {number(price)}: {verdict}"
        x, y = self._place(step)
        box = Box(x + 22, max(MAP.y, y - 44), 14 * ems(words) + 22, 22)
        box = box._replace(x=min(box.x, MAP.right + 30 - box.width))
        drawing.line([(x + 6, y - 7), (min(x + 22, box.right), box.bottom)], INK, 1)
        drawing.dot((x, y), INK, 10, hollow=True)
        drawing.blank(box)
        drawing.box(box, SOLUTION if step["accepted"] else REJECTED, 0.1, edge=1.5)
        drawing.text((box.centre[0], box.y + 16), words, anchor="middle", bold=True)

    def _border(self, level: float) -> list[Point]:
        """Below this line the bid price is above the level, since it falls with each seat."""
        seats = (self.prices > level).sum(axis=1) + 0.5
        periods = len(seats)
        points = [(periods + 0.5, seats[0])]
        for period in (np.flatnonzero(np.diff(seats)) + 1).tolist():
            edge = periods - period + 0.5
            points += [(edge, seats[period - 1]), (edge, seats[period])]
        return self.plane.along([*points, (0.5, seats[-1])])

    def _shades(self, drawing: Drawing) -> None:
        highest = float(self.network.fares.max()) or 1.0
        scale = Plane(SCALE, (0, 1), (0, highest))
        floor = self.plane.y(0.5)
        for level in np.linspace(0, highest, SHADES + 1)[1:-1].tolist():
            with drawing.group(tip=f"a bid price above {number(level)}"):
                below = [*self._border(level), (MAP.right, floor), (MAP.x, floor)]
                drawing.area(below, DUAL, SHADE)
            drawing.box(SCALE._replace(height=scale.y(level) - SCALE.y), DUAL, SHADE, corner=0)
        scale.y_axis(drawing, "bid price")

    def _fares(self, drawing: Drawing) -> None:
        """No bid price passes the highest fare, so that has no line."""
        fares = list(self.names)[:-1][:MOST_FARES]
        levels = highest_costs(np.array(fares)).tolist()
        for level in levels:
            drawing.line(self._border(level), INK, 1.2, dashed=True)
        # Name each region where it is a sixth of the way across, if it is high enough there.
        early = self.prices[len(self.prices) // 6]
        edges = [self.plane.y((early > level).sum() + 0.5) for level in [*levels, np.inf]]
        for k, (top, bottom) in enumerate(pairwise(edges)):
            if bottom - top > 16:
                name = f"price over {number(fares[k])}: {self.names[fares[k]]} is refused"
                name += " too" if k else ""
                drawing.text((MAP.x + 8, (top + bottom) / 2 + 5), name, bold=True, room=270)
        if (
            fares
            and (self.prices[-len(self.prices) // 4 :, len(early) * 3 // 4 :] <= levels[0]).all()
        ):
            drawing.text(
                (MAP.right - 8, MAP.y + 12),
                "above all dashes, every fare is accepted",
                anchor="end",
                bold=True,
            )

    def _path(self, drawing: Drawing, first: int, last: int) -> None:
        """The requests after the ``first`` so many, up to the ``last``."""
        seats = self.steps[first - 1]["left"][0] if first else self.network.capacity[0]
        start = self._place(self.steps[first - 1])[0] if first else MAP.x
        points = [(start, self.plane.y(seats))]
        for step in self.steps[first:last]:
            x, y = self._place(step)
            points += [(x, y), (x, self.plane.y(step["left"][0]))]
        drawing.line(points, SOLUTION, 2.5)
        for step in self.steps[first:last]:
            with drawing.group(
                tip=f"{step['product']} at {number(step['fare'])}. {step['reason']}"
            ):
                shape = self.shapes.get(step["fare"], "dot")
                colour = SOLUTION if step["accepted"] else REJECTED
                drawing.mark(self._place(step), shape, colour, hollow=not step["accepted"])
            if not first:
                row = {name: step[name] for name in ("period", "product", "fare", "accepted")}
                drawing.rows.append(
                    row | {"seats": self._seats_before(step), "bid price": self._price(step)}
                )


def bid_price_map(network: revenue.Network, stream: revenue.Streams | int = 1) -> Widget:
    """Step through one season on the map of a leg's optimal bid prices.

    Parameters
    ----------
    network
        One leg, of which each product takes one seat. Any other raises an ``InputError``.
    stream
        A seed, or ``Streams`` of which the first is taken.

    Examples
    --------
    >>> "refused" in bid_price_map(revenue.load("leg")).shown
    True
    """
    return show(PriceMap(network, stream))
