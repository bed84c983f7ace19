"""Littlewood's rule: a seat's expected value falls, and crosses the low fare."""

import numpy as np
from scipy.special import ndtr

from ptc_teach import revenue
from ptc_teach.views.kit.board import Widget
from ptc_teach.views.kit.drawing import Box, Drawing
from ptc_teach.views.kit.ideas import DUAL, IDLE, INK, SOLUTION
from ptc_teach.views.kit.lettering import ems
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.plane import Plane, key
from ptc_teach.views.kit.sliders import sliders

HIGH_FARE = 500
SEATS = 60
PLANE = Plane(Box(60, 96, 780, 226), (0, SEATS), (0, 1.06 * HIGH_FARE))


def littlewood() -> Widget:
    """Sliders for the low fare, and for the mean and standard deviation of the high fare's demand.

    >>> "Protect 28 seats" in littlewood().shown
    True
    """
    return sliders(
        _draw,
        opens_on={"low_fare": 150, "mean_demand": 24, "standard_deviation": 8},
        low_fare=[50, 150, 250, 350, 450],
        mean_demand=[18, 24, 30],
        standard_deviation=[2, 8, 12],
    )


def _draw(low_fare: int, mean_demand: int, standard_deviation: int) -> tuple[str, list[Drawing]]:
    fares = [HIGH_FARE, low_fare]
    (level,) = revenue.protection_levels(
        fares, [mean_demand, 0], [standard_deviation, 0], "littlewood"
    )
    protected = SEATS - int(revenue.booking_limits(SEATS, [level])[1])

    def chance(seats: float) -> float:
        """P(D > y): that a customer for the high fare is left after so many seats."""
        return float(ndtr((mean_demand - seats) / standard_deviation))

    drawing = Drawing(
        "Littlewood's rule: keep a seat while it is expected to earn more than the low fare", 360
    )
    meanings = [
        (
            "line",
            DUAL,
            f"a kept seat's expected value: {HIGH_FARE} × the chance that demand reaches it",
        ),
        ("line", INK, "the low fare, certain today"),
    ]
    setting = (
        f"{SEATS} seats. The low fare of {low_fare} books first. Demand for the high fare of "
        f"{HIGH_FARE} comes later. It is normal, with the mean {mean_demand} and the standard "
        f"deviation {standard_deviation}."
    )
    drawing.text((2, 34), setting, 13, room=856)
    key(drawing, (PLANE.box.x, 56), meanings)
    marginal = []
    for seat in range(1, SEATS + 1):
        # Seat n sells if D >= n. For a normal D that is D > n - 1/2.
        worth = HIGH_FARE * chance(seat - 0.5)
        x, y = PLANE.at(seat - 0.92, worth)
        bar = Box(x, y, PLANE.x(seat - 0.08) - x, PLANE.box.bottom - y)
        with drawing.group(tip=f"Seat {seat} is expected to earn {number(worth)}"):
            drawing.box(bar, DUAL if seat <= protected else IDLE, 0.35, corner=0)
        if seat in (protected, protected + 1):
            marginal.append((bar, seat, worth))
        drawing.rows.append({"seat": seat, "expected value": worth, "protected": seat <= protected})
    curve = ((seats, HIGH_FARE * chance(seats)) for seats in np.linspace(0, SEATS, 121).tolist())
    drawing.line(PLANE.along(curve), DUAL, 3)
    PLANE.axes(
        drawing,
        "the first, second, ... seat that is kept for the high fare",
        "expected revenue of that seat",
    )
    for bar, seat, worth in marginal:
        _name_seat(drawing, bar, seat, worth, is_kept=seat == protected)
    _crossing(drawing, level, low_fare, protected)

    story = (
        f"Customers for the high fare of {HIGH_FARE} book last, about {mean_demand} of them. Seat "
        f"{protected} sells to them with a chance of {chance(protected - 0.5):.0%}, which is worth "
        f"{HIGH_FARE * chance(protected - 0.5):.0f}; the next is worth only "
        f"{HIGH_FARE * chance(protected + 0.5):.0f}. Protect {protected} seats, and offer the "
        f"other {SEATS - protected} at {low_fare}."
    )
    return story, [drawing]


def _name_seat(drawing: Drawing, bar: Box, seat: int, worth: float, is_kept: bool) -> None:
    """The last seat that is kept and the first that is not, each with its own figure."""
    drawing.box(bar, DUAL if is_kept else IDLE, 0.5, edge=1, corner=0)
    words = f"seat {seat}: {worth:.0f}"
    width = 13 * ems(words) + 6
    x = bar.x - width - 3 if is_kept else bar.right + 3
    label = Box(max(x, PLANE.box.x + 2), bar.bottom - 19, width, 16)
    drawing.blank(label)
    drawing.text((label.x + 3, label.y + 13), words, 13)


def _crossing(drawing: Drawing, level: float, low_fare: float, protected: int) -> None:
    box = PLANE.box
    x, y = PLANE.at(level, low_fare)
    drawing.line([(box.x, y), (box.right, y)], INK, 2)
    drawing.text((box.right, y + 17), f"low fare {low_fare}", anchor="end")
    drawing.line([(x, box.y - 4), (x, box.bottom)], INK, 1, dashed=True)
    drawing.dot((x, y), INK, 6)
    ratio = f"{low_fare} / {HIGH_FARE} = {low_fare / HIGH_FARE:.0%}"
    words = f"they cross at {level:.1f}, where the chance is {ratio}"
    drawing.text((x + 10, y - 9), words, bold=True, room=box.right + 15 - x)
    edge = PLANE.x(protected)
    kept = Box(box.x, box.y - 28, edge - box.x, 24)
    sold = Box(edge, kept.y, box.right - edge, 24)
    for part, colour, words in [
        (kept, DUAL, f"protect {protected}"),
        (sold, SOLUTION, f"sell up to {SEATS - protected} at the low fare"),
    ]:
        drawing.box(part, colour, 0.3, corner=0)
        drawing.text(
            (max(part.centre[0], box.x + 10), part.y + 17), words, anchor="middle", bold=True
        )
