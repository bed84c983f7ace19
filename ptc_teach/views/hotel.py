"""Drag the chain's prices, and watch the guests move."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import altair as alt
import numpy as np

from ptc_teach import hotel
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError
from ptc_teach.hotel.evaluating import revenue_curve
from ptc_teach.hotel.heuristics import naive_prices
from ptc_teach.hotel.problem import Outcome, Problem, Terms
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, Figure, Rows, on, palette, spec
from ptc_teach.views.kit.markup import Html, button, number, percent, plot, slider, tag
from ptc_teach.views.kit.model_views import ModelViews

MOST_SLIDERS = 24
STILLS = 40


class PriceSliders:
    """Stage 1 of a market. A price pushes its neighbours along, to keep the qualities in order."""

    def __init__(self, market: hotel.Market, time_limit: float) -> None:
        self.market = market
        self.problem = Problem(market, Terms("deterministic"))
        if market.chain * market.qualities > MOST_SLIDERS:
            raise InputError(f"This view has room for {MOST_SLIDERS} prices. Use hotel.evaluate.")
        self.best = hotel.solve(market, "deterministic", time_limit=time_limit, progress=False)
        self.start = naive_prices(self.problem)["mean"][0].round()
        self.top = (
            math.ceil(1.5 * max(self.start.max(), self.best.prices.to_numpy().max()) / 10) * 10
            or 10
        )
        self.prices = self.start.copy()
        self.product = 0
        self.names = [
            f"{name}, quality {q + 1}"
            for name in market.hotels[: market.chain]
            for q in range(market.qualities)
        ]
        self._curves: dict[bytes, Rows] = {}
        self.inputs = market.inputs

    def act(self, action: str, value: str) -> None:
        if action == "reset":
            self.prices = self.start.copy()
        elif action == "best":
            self.prices = self.best.prices.to_numpy().copy()
        else:
            self.product = int(action.removeprefix("price "))
            self.prices = self._with(self.prices, self.product, float(value))

    def _with(self, prices: Floats, product: int, price: float) -> Floats:
        (a, q) = divmod(product, self.market.qualities)
        moved = prices.copy()
        moved[a, :q], moved[a, q:] = moved[a, :q].clip(max=price), moved[a, q:].clip(price)
        moved[a, q] = price
        return moved

    def frame(self) -> Frame:
        controls = [
            slider(name, f"price {k}", round(price), 0, self.top, f"{name}: {number(price)}")
            for k, (name, price) in enumerate(
                zip(self.names, self.prices.ravel().tolist(), strict=True)
            )
        ]
        buttons = tag(
            "div", button("Show the best", "best"), button("Start again", "reset"), cls="ptc-bar"
        )
        return self._frame(
            self.prices, self.product, [tag("div", *controls, cls="ptc-grid ptc-sliders"), buttons]
        )

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        """One price moves, up to the next quality's. The others stay at their best."""
        best = self.best.prices.to_numpy()
        product = self.market.qualities - 1
        low = best[0, product - 1] if product else 0
        values = np.unique(
            [*np.linspace(low, self.top, STILLS).round().clip(low), best[0, product]]
        )
        for at, price in enumerate(values.tolist()):
            text = f"{self.names[product]}: {number(price)}"
            control = slider(self.names[product], "at", at, 0, len(values) - 1, text)
            yield {"at": at}, self._frame(self._with(best, product, price), product, [control])

    def _frame(self, prices: Floats, product: int, controls: list[Html]) -> Frame:
        outcome = self.problem.evaluate(prices[np.newaxis])
        goal = self.best.revenue
        worst = self.problem.evaluate(prices[np.newaxis], optimistic=False).value
        name = "the optimum" if self.best.status == "optimal" else "the best known"
        story = f"The chain earns {number(outcome.value)}"
        story += f": {percent(outcome.value / goal)} of {name}, {number(goal)}." if goal else "."
        if worst < outcome.value - 0.01:
            story += (
                " Some guests are on a tie. If they went the other way, it would earn "
                f"{number(worst)}."
            )
        others = np.delete(prices, product).tobytes() + bytes([product])
        if others not in self._curves:
            corners = revenue_curve(self.problem, prices, product, self.top)
            self._curves = {others: [{"price": short(p), "revenue": short(r)} for p, r in corners]}
        now = {"price": short(prices.flat[product]), "revenue": short(outcome.value)}
        data = {
            "rows": self._curves[others],
            "now": [now],
            "goal": [{"revenue": goal}],
            "name": [{"text": self.names[product]}],
        }
        figures = {"guests": self._guests(outcome), "curve": Figure(_curve(self.top), data)}
        boxes = [
            plot("guests", "Room nights by hotel and group of guests", "ptc-medium"),
            plot("curve", "The revenue as one price varies", "ptc-medium"),
        ]
        status = tag("p", story, cls="ptc-story ptc-short", role="status")
        return Frame([*controls, status, tag("div", *boxes, cls="ptc-grid")], figures)

    def _guests(self, outcome: Outcome) -> Figure:
        market = self.market
        guests = self.problem.parts[0].guests
        nights = np.zeros((len(market.hotels), len(market.groups)))
        np.add.at(
            nights,
            (guests.hotel, guests.requests[guests.request, 1]),
            outcome.answers[0].flow * guests.nights,
        )
        names = tuple(
            f"{name} (ours)" if i < market.chain else name for i, name in enumerate(market.hotels)
        )
        rows: Rows = [
            {"hotel": names[i], "group": market.groups[g], "nights": short(size)}
            for (i, g), size in np.ndenumerate(nights)
            if size > 1e-7
        ]
        sizes = (market.capacity * len(market.first.demand)).clip(max=1.2 * nights.sum()).tolist()
        rooms = [{"hotel": name, "nights": size} for name, size in zip(names, sizes, strict=True)]
        return Figure(_guests(names, tuple(market.groups)), {"rows": rows, "rooms": rooms})


@spec
def _guests(hotels: tuple[str, ...], groups: tuple[str, ...]) -> Any:
    x = alt.X("nights:Q", title="room nights; the grey ones are empty")
    y = alt.Y("hotel:N", title=None, scale=alt.Scale(domain=list(hotels)))
    colour = colours("group", palette(groups))
    return alt.layer(
        on("rooms").mark_bar(color=GREY, opacity=0.25).encode(x, y),
        on()
        .mark_bar()
        .encode(x, y, colour, tooltip=tips(hotel="hotel", group="group", nights="room nights#")),
        title="Who sleeps where",
    )


@spec
def _curve(top: float) -> Any:
    x = alt.X("price:Q", title="price a night", scale=span(0, top))
    y, hover = alt.Y("revenue:Q", title="revenue"), tips(price="price#", revenue="revenue#")
    goal = on("goal").encode(y, tooltip=tips(revenue="to beat#"))
    return alt.layer(
        on().mark_line(color=BLUE).encode(x, y, tooltip=hover),
        goal.mark_rule(color=GREY, strokeDash=[5, 4]),
        goal.mark_text(text="to beat", align="right", x="width", dy=9),
        on("now").mark_circle(color=ORANGE, size=130, opacity=1).encode(x, y, tooltip=hover),
        on("name")
        .mark_text(align="right", baseline="bottom", x="width", y={"expr": "height - 4"})
        .encode(text="text:N"),
        title="Revenue as the last-moved price varies",
    )


def hotel_prices(market: hotel.Market, time_limit: float = 5) -> Widget:
    """Sliders for stage 1's prices, the guests' answer, and the optimum to beat.

    ``time_limit`` is for finding that optimum.
    """
    return show(PriceSliders(market, time_limit))


VIEWS = ModelViews(widget=hotel_prices)
