"""One season on a time line, under two policies: what was open, and where the money was lost."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ptc_teach import revenue
from ptc_teach.common.arrays import Floats
from ptc_teach.contract.reports import counted
from ptc_teach.revenue.tracing import CLOSED, OPEN, SOLD_OUT
from ptc_teach.views.kit.drawing import WIDTH, Box, Drawing
from ptc_teach.views.kit.ideas import ALLOWED, DUAL, IDLE, INK, REJECTED, SOLUTION
from ptc_teach.views.kit.lettering import ems
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.plane import key, ticks

T = TypeVar("T")
LEFT = 205
RIGHT = 730
TOP = 56
HEADING = 22
MOST_PRODUCTS = 12
MOST_LEGS = 4  # whose bid prices are drawn
LEG = 14
IN_WORDS = {
    "fcfs": "first come, first served",
    "static": "fixed bid prices",
    "dlp": "sells if the fare covers its legs' bid prices, the duals of an LP",
    "davn": "keeps seats for the fares that pay most net of other legs",
    "emsr_b": "keeps seats for dearer fares, and revises that now and then",
    "exact": "sells if the fare covers the bid price, a kept seat's worth",
}
DLP = (
    "dlp's LP maximises revenue from the seats left and the demand still expected. Its duals are "
    "the bid prices, which jump when it is solved again."
)
BANDS = {OPEN: (ALLOWED, 0.3), CLOSED: (REJECTED, 0.16), SOLD_OUT: (IDLE, 0.4)}


class TimeLine:
    """Two traces of one stream. Each request has a column, and each product a line in both.

    ``built_in`` names those of the policies that are the library's own, which it explains.
    """

    def __init__(
        self,
        network: revenue.Network,
        traces: Mapping[str, pd.DataFrame],
        built_in: Sequence[str],
    ) -> None:
        self.in_words = {name: IN_WORDS[name] for name in built_in if name in IN_WORDS}
        self.network = network
        self.traces = traces
        first, second = traces.values()
        self.asked = network.product_of[first["mode"].to_numpy(int)]
        self.differs = (first["accepted"] != second["accepted"]).to_numpy()
        self.sales = [
            np.bincount(self.asked[trace["accepted"].to_numpy(bool)], minlength=len(network.fares))
            for trace in traces.values()
        ]
        self.gains = (self.sales[1] - self.sales[0]) * network.fares  # of the second, by product
        at_stake = np.argsort(-abs(self.gains), kind="stable")[:MOST_PRODUCTS].tolist()
        self.products = sorted(at_stake, key=lambda j: -network.fares[j])
        self.line = max(13, min(32, 130 / len(self.products)))
        self.column = (RIGHT - LEFT) / max(1, len(first))

    def story(self) -> str:
        first, second = self.traces
        total = float(self.gains.sum())
        if not self.differs.any():
            return "In this season both give the same answer to every request."
        if not total:
            return "In this season their answers differ, and yet both earn the same."
        winner, loser = (second, first) if total > 0 else (first, second)
        gains = np.sign(total) * self.gains
        text = (
            f"In this season {winner} earns {number(abs(total))} more than {loser}. It gains "
            f"{number(gains.clip(min=0).sum())} on {self._led_by(gains)}"
        )
        if gains.min() < 0:
            text += f", and gives up {number(-gains.clip(max=0).sum())} on {self._led_by(-gains)}"
        return f"{text}."

    def _led_by(self, gains: Floats) -> str:
        """The products that gain, in a few words."""
        gaining = [self.network.products[j] for j in np.argsort(-gains) if gains[j] > 0]
        if len(gaining) <= 2:
            return " and ".join(gaining)
        return f"{gaining[0]} and {len(gaining) - 1:,} others"

    def drawing(self) -> Drawing:
        panel = HEADING + self.line * len(self.products)
        heights = [panel + LEG * len(self._priced_legs(trace)) for trace in self.traces.values()]
        title = "One season under two policies: the same requests"
        title += f" for {self.network.total_seats:,} seats"
        if len(self.network.legs) > 1:
            title += f" in all, on {len(self.network.legs):,} legs that products share"
        if len(self.products) < len(self.network.fares):
            title += f" ({len(self.products)} of {len(self.network.fares):,} products)"
        drawing = Drawing(title, TOP + sum(heights) + 68)
        meanings = [
            ("area", ALLOWED, OPEN),
            ("pale", REJECTED, "closed by the policy"),
            ("area", IDLE, "a leg is sold out"),
            ("dot", SOLUTION, "a request, sold"),
            ("cross", REJECTED, "refused"),
            ("ring", INK, "the other policy sold it"),
        ]
        key(drawing, (4, 36), meanings)
        drawing.text((LEFT - 5, TOP - 2), "fare", 12, anchor="end", bold=True)
        for k, trace in enumerate(self.traces.values()):
            top = TOP + sum(heights[:k])
            self._panel(drawing, k, top)
            self._bid_prices(drawing, trace, top + panel + 2)
        self._axis(drawing, TOP + sum(heights) + 1)
        footer = self._example()
        if "dlp" in self.in_words:
            footer = f"{DLP} {footer}"
        drawing.paragraph(Box(4, drawing.height - 33, WIDTH - 8, 33), footer, 13)
        return drawing

    def _example(self) -> str:
        """The first request on which the two differ, with the reason of the one that refuses it."""
        n = int(self.differs.argmax()) if self.differs.any() else None
        for name, trace in self.traces.items():
            if n is not None and not trace["accepted"][n]:
                asked = f"{trace['product'][n]} at {number(trace['fare'][n])}"
                text = f"The policies first differ at request {n + 1}: {name} refuses {asked}."
                return f"{text} {self._reason(trace.iloc[n].to_dict())}"
        return ""

    def _reason(self, step: Mapping[Any, Any]) -> str:
        seats = self.network.usage[step["mode"]]
        if (
            step["bid_prices"] is None
            or seats.sum() == 1
            or not step["fare"] < step["cost"] < np.inf
        ):
            return str(step["reason"])
        legs = zip(self.network.legs, seats * step["bid_prices"], seats, strict=True)
        terms = [f"{number(price)} on {leg}" for leg, price, taken in legs if taken]
        return f"That is below {' + '.join(terms)} = {number(step['cost'])}."

    def _panel(self, drawing: Drawing, k: int, top: float) -> None:
        name, trace = list(self.traces.items())[k]
        earned = float(self.sales[k] @ self.network.fares)
        left = trace["left"].iloc[-1] if len(trace) else self.network.capacity
        heading = (
            f"{name} earns {number(earned)}, with {counted(int(sum(left)), 'seat', 'seats')} left"
        )
        if name in self.in_words:
            heading += f": {self.in_words[name]}"
        drawing.text((4, top + 15), heading, bold=True, room=RIGHT)
        drawing.text((RIGHT + 40, top + 15), "sold", 12, anchor="end", bold=True)
        if k:
            total = number(self.gains.sum(), signed=True)
            drawing.text(
                (WIDTH - 2, top + 15), f"gain {total}", 12, anchor="end", bold=True, room=84
            )
        statuses = trace["statuses"].tolist()
        for line, j in enumerate(self.products):
            box = Box(LEFT, top + HEADING + line * self.line, RIGHT - LEFT, self.line - 1)
            y = box.centre[1] + 4
            legs = np.count_nonzero(self.network.consumption[:, j])
            product = self.network.products[j] + (f" ({legs} legs)" if legs > 1 else "")
            drawing.text((4, y), product, 12, room=LEFT - 48)
            drawing.text((LEFT - 5, y), number(self.network.fares[j]), 12, anchor="end", room=42)
            self._bands(drawing, box, [by_product[j] for by_product in statuses])
            self._requests(drawing, box, name, j)
            drawing.text((RIGHT + 40, y), f"{self.sales[k][j]:,}", 12, anchor="end")
            if k and self.gains[j]:
                gain = number(self.gains[j], signed=True)
                drawing.text((WIDTH - 2, y), gain, 12, anchor="end", bold=True, room=84)

    def _priced_legs(self, trace: pd.DataFrame) -> list[str]:
        is_priced = trace["bid_prices"].notna().any() and len(self.network.legs) <= MOST_LEGS
        return self.network.legs if is_priced else []

    def _bid_prices(self, drawing: Drawing, trace: pd.DataFrame, top: float) -> None:
        """A line for each leg, which is the darker the more a seat is worth."""
        highest = float(self.network.fares.max()) or 1.0
        for i, leg in enumerate(self._priced_legs(trace)):
            y = top + LEG * i
            name = f"bid price on {leg} ({self.network.capacity[i]:,} seats)"
            drawing.text((LEFT - 5, y + 11), name, 12, anchor="end", room=LEFT - 8)
            # A leg that is sold out has no price.
            seats = [self.network.capacity[i], *(left[i] for left in trace["left"])]
            before = zip(trace["bid_prices"], seats, strict=False)
            prices = (round(by_leg[i], 6) if by_leg and left else None for by_leg, left in before)
            for price, box in self._runs(prices, Box(LEFT, y, 0, LEG - 1)):
                if price is None:
                    drawing.box(box, *BANDS[SOLD_OUT], corner=0)
                    continue
                with drawing.group(tip=f"bid price {number(price)}"):
                    drawing.box(box, DUAL, 0.1 + 0.8 * min(1, price / highest), corner=0)
                    if 11 * ems(number(price)) + 4 < box.width:
                        drawing.line([(box.x, y), (box.x, box.bottom)], INK, 0.7)
                        drawing.text((box.x + 3, y + 10.5), number(price), 11)

    def _runs(self, by_request: Iterable[T], line: Box) -> Iterator[tuple[T, Box]]:
        """Each stretch of requests with one value, and its part of a line."""
        x = line.x
        for value, run in groupby(by_request):
            width = self.column * len(list(run))
            yield value, line._replace(x=x, width=width)
            x += width

    def _bands(self, drawing: Drawing, box: Box, statuses: Sequence[str]) -> None:
        for status, band in self._runs(statuses, box):
            if status in BANDS:
                with drawing.group(tip=status):
                    drawing.box(band, *BANDS[status], corner=0)

    def _requests(self, drawing: Drawing, box: Box, name: str, j: int) -> None:
        trace = self.traces[name]
        radius = max(2, min(4.5, self.column / 2.5, self.line / 4))
        for n in np.flatnonzero(self.asked == j).tolist():
            period, sold, reason = (trace[field][n] for field in ("period", "accepted", "reason"))
            at = (LEFT + self.column * (n + 0.5), box.centre[1])
            with drawing.group(tip=f"Period {period + 1}. {reason}"):
                if sold:
                    drawing.dot(at, SOLUTION, radius)
                else:
                    drawing.cross(at, REJECTED, 0.8 * radius)
                if self.differs[n] and not sold:
                    drawing.dot(at, INK, 1.5 * radius, hollow=True, edge=1)
            row = {"policy": name, "request": n + 1, "product": self.network.products[j]}
            drawing.rows.append(row | {"sold": bool(sold), "status": trace["statuses"][n][j]})

    def _axis(self, drawing: Drawing, y: float) -> None:
        for n in ticks(0.5, len(self.asked) + 0.6, most=10, whole=True):
            x = LEFT + self.column * (n - 0.5)
            drawing.line([(x, y), (x, y + 4)], IDLE, 1)
            drawing.text((x, y + 15), f"{n:,}", 12, anchor="middle")
        title = "time →  the season's requests, by number"
        drawing.text(((LEFT + RIGHT) / 2, y + 30), title, 13, anchor="middle")
