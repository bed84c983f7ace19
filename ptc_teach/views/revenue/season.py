"""One season on a time line, under two policies: what was open, and where the money was lost."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from ptc_teach import revenue
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.contract.reports import counted
from ptc_teach.revenue.book import Memory
from ptc_teach.revenue.policies import NAMED, Policies, named
from ptc_teach.revenue.simulator import simulate
from ptc_teach.revenue.tracing import CLOSED, OPEN, SOLD_OUT, detailed
from ptc_teach.views.kit.board import Widget, show
from ptc_teach.views.kit.drawing import WIDTH, Box, Drawing
from ptc_teach.views.kit.ideas import ALLOWED, IDLE, INK, REJECTED, SOLUTION
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.plane import key, ticks
from ptc_teach.views.kit.sliders import Sliders
from ptc_teach.views.revenue.contest import simulated, verdict

LEFT = 205
RIGHT = 730
TOP = 56
HEADING = 22
MOST_PRODUCTS = 12
MOST_REQUESTS = 1000
SEASONS = 8
IN_WORDS = {
    "fcfs": "first come, first served",
    "static": "fixed bid prices",
    "dlp": "sells if the fare covers its legs' bid prices: an LP's duals, renewed at times",
    "davn": "on each leg, keeps seats for the fares that pay most net of their other legs",
    "emsr_b": "keeps seats for dearer fares, and revises that now and then",
    "exact": "the best bid price for the seats and time left",
}
BANDS = {OPEN: (ALLOWED, 0.3), CLOSED: (REJECTED, 0.16), SOLD_OUT: (IDLE, 0.4)}


class _TimeLine:
    """Two traces of one stream. Each request has a column, and each product a line in both."""

    def __init__(
        self,
        network: revenue.Network,
        traces: Mapping[str, pd.DataFrame],
        in_words: Mapping[str, str],
    ) -> None:
        self.in_words = in_words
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
            f"In this season {winner} earns {number(abs(total))} more than {loser}, most of all "
            f"from {self.network.products[gains.argmax()]} ({number(gains.max(), signed=True)})"
        )
        if gains.min() < 0:
            given_up = self.network.products[gains.argmin()]
            text += f", for which it gives up {given_up} ({number(gains.min())})"
        return f"{text}."

    def drawing(self) -> Drawing:
        panel = HEADING + self.line * len(self.products)
        title = "One season under two policies: the same requests"
        title += f" for {self.network.total_seats:,} seats"
        if len(self.network.legs) > 1:
            title += f" on {len(self.network.legs):,} legs, which the products share"
        if len(self.products) < len(self.network.fares):
            title += f" ({len(self.products)} of {len(self.network.fares):,} products)"
        drawing = Drawing(title, TOP + 2 * panel + 50)
        meanings = [
            ("area", ALLOWED, OPEN),
            ("pale", REJECTED, "closed by the policy"),
            ("area", IDLE, "a leg is sold out"),
            ("dot", SOLUTION, "a request, sold"),
            ("cross", REJECTED, "refused"),
            ("ring", INK, "the other policy did the opposite"),
        ]
        key(drawing, (4, 36), meanings)
        drawing.text((LEFT - 5, TOP - 2), "fare", 12, anchor="end", bold=True)
        for k in range(2):
            self._panel(drawing, k, TOP + k * panel)
        self._axis(drawing, TOP + 2 * panel)
        drawing.text((4, drawing.height - 3), self._example(), 13, room=WIDTH - 8)
        return drawing

    def _example(self) -> str:
        """The first request on which the two differ, with the reason of the one that refuses it."""
        n = int(self.differs.argmax()) if self.differs.any() else None
        for name, trace in self.traces.items():
            if n is not None and not trace["accepted"][n]:
                asked = f"{trace['product'][n]} at {number(trace['fare'][n])}"
                text = f"They first differ at request {n + 1}, where {name} refuses {asked}."
                return f"{text} {trace['reason'][n]}"
        return ""

    def _panel(self, drawing: Drawing, k: int, top: float) -> None:
        name, trace = list(self.traces.items())[k]
        earned = float(self.sales[k] @ self.network.fares)
        left = trace["left"].iloc[-1] if len(trace) else self.network.capacity
        heading = (
            f"{name} earns {number(earned)}, with {counted(int(sum(left)), 'seat', 'seats')} left"
        )
        drawing.text(
            (4, top + 15), heading, bold=True, room=300 if name in self.in_words else RIGHT
        )
        if name in self.in_words:
            drawing.text((RIGHT, top + 15), self.in_words[name], 12, anchor="end")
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

    def _bands(self, drawing: Drawing, box: Box, statuses: Sequence[str]) -> None:
        x = box.x
        for status, run in groupby(statuses):
            width = self.column * len(list(run))
            if status in BANDS:
                with drawing.group(tip=status):
                    drawing.box(box._replace(x=x, width=width), *BANDS[status], corner=0)
            x += width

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
                if self.differs[n]:
                    drawing.dot(at, INK, 1.8 * radius, hollow=True, edge=1)
            row = {"policy": name, "request": n + 1, "product": self.network.products[j]}
            drawing.rows.append(row | {"sold": bool(sold), "status": trace["statuses"][n][j]})

    def _axis(self, drawing: Drawing, y: float) -> None:
        for n in ticks(0.5, len(self.asked) + 0.6, most=10, whole=True):
            x = LEFT + self.column * (n - 0.5)
            drawing.line([(x, y), (x, y + 4)], IDLE, 1)
            drawing.text((x, y + 15), f"{n:,}", 12, anchor="middle")
        title = "time →  the season's requests, by number"
        drawing.text(((LEFT + RIGHT) / 2, y + 30), title, 13, anchor="middle")


def season(
    network: revenue.Network,
    policies: Policies = ("fcfs", "dlp"),
    *,
    streams: int = 200,
    resolves: int = 5,
    seed: int = 1,
    time_limit: float | None = 20,
) -> Widget:
    """Two policies on the same season, one above the other, with a slider over eight seasons.

    It opens on the season whose outcome is nearest to the mean.

    Parameters
    ----------
    network, policies, resolves
        As in ``revenue.compare``. There must be two policies.
    streams, time_limit
        The seasons, and the most seconds, for telling whether one is better in the long run.
    seed
        Of those seasons and of the slider's first. ``bookings`` steps through the same one.

    Raises
    ------
    InputError
        Unless there are two policies, and at most 1,000 requests are expected.

    Examples
    --------
    >>> "more than noise" in season(revenue.load("leg"), ["fcfs", "exact"]).shown
    True
    """
    chosen = named(policies)
    if len(chosen) != 2:
        raise InputError(f"Give two policies to set side by side, and not {len(chosen)}.")
    if network.customers is not None:
        raise InputError("This view cannot follow customers who choose. Use choice.compare.")
    expected = round(float(network.demand().sum()))
    at_most("The expected number of requests", expected, MOST_REQUESTS, "Use revenue.compare.")
    seed = whole("seed", seed, least=0)
    scores, notes = simulated(network, chosen, streams, seed, 0, Clock(time_limit), resolves)
    scores = {name: scores[name] for name in chosen if name in scores}
    overall = " ".join([verdict(scores, network.total_seats), *notes])
    in_words = {name: words for name, words in IN_WORDS.items() if chosen.get(name) is NAMED[name]}
    memories = {name: Memory() for name in chosen}  # so that a dynamic program is solved once

    def draw(season: int) -> tuple[str, list[Drawing]]:
        traces = {
            name: detailed(network, policy, season, resolves, memories[name])
            for name, policy in chosen.items()
        }
        time_line = _TimeLine(network, traces, in_words)
        return f"{time_line.story()} {overall}", [time_line.drawing()]

    def gain(season: int) -> float:
        stream = revenue.draw(network, 1, season)
        first, second = (
            simulate(network, policy, stream, resolves, memory=memories[name]).revenue[0]
            for name, policy in chosen.items()
        )
        return float(second - first)

    seasons = range(seed, seed + SEASONS)
    typical = seed
    if len(scores) == 2:
        first, second = (score.revenue.mean() for score in scores.values())
        typical = min(seasons, key=lambda season: abs(gain(season) - (second - first)))
    app = Sliders(draw, {"season": seasons}, inputs_of(network))
    return show(app.open_on({"season": typical}))
