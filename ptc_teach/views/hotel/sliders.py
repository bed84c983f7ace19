"""Drag the chain's prices, and watch the guests move."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import altair as alt
import numpy as np
from markupsafe import Markup

from ptc_teach import hotel
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError
from ptc_teach.hotel.evaluating import revenue_curve
from ptc_teach.hotel.heuristics import naive_prices
from ptc_teach.hotel.problem import Outcome, Problem, Terms
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.figure import Figure, Rows, on, palette, spec
from ptc_teach.views.kit.ideas import IDLE, SOLUTION
from ptc_teach.views.kit.markup import button, number, percent, plot, slider, tag

MOST_SLIDERS = 24
STATIC_PRICES = 40  # the positions of a slider on a page without a kernel
STILLS = STATIC_PRICES  # the name under which it was first released


class PriceSliders:
    """Stage 1 of a market. A price pushes its neighbours along, to keep the qualities in order."""

    def __init__(self, market: hotel.Market, time_limit: float) -> None:
        self.market = market
        self.problem = Problem(market, Terms("deterministic"))
        if market.chain * market.qualities > MOST_SLIDERS:
            raise InputError(f"This view has room for {MOST_SLIDERS} prices. Use hotel.evaluate.")
        self.best = hotel.solve(market, "deterministic", time_limit=time_limit, progress=False)
        self.start = naive_prices(self.problem)["mean"][0].round()
        dearest = max(self.start.max(), self.best.prices.to_numpy().max())
        self.top = max(10, 10 * math.ceil(1.5 * dearest / 10))  # where the sliders end
        self.prices = self.start.copy()
        self.product = 0  # the price that was last moved, in the flattened list
        self.names = [
            f"{name}, quality {q + 1}"
            for name in market.hotels[: market.chain]
            for q in range(market.qualities)
        ]
        self._curves: dict[bytes, Rows] = {}  # only the latest is kept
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
        """The prices with one of them moved, and its neighbours pushed along."""
        moved = prices.copy()
        which, quality = divmod(product, self.market.qualities)
        own = moved[which]
        own[:quality] = own[:quality].clip(max=price)
        own[quality] = price
        own[quality:] = own[quality:].clip(min=price)
        return moved

    def frame(self) -> Frame:
        sliders = []
        for product, price in enumerate(self.prices.ravel().tolist()):
            name = self.names[product]
            text = f"{name}: {number(price)}"
            sliders.append(slider(name, f"price {product}", round(price), 0, self.top, text))
        buttons = button("Show the best", "best"), button("Start again", "reset")
        controls = [
            tag("div", *sliders, cls="ptc-grid ptc-sliders"),
            tag("div", *buttons, cls="ptc-bar"),
        ]
        return self._frame(self.prices, self.product, controls)

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        """The first hotel's top price moves, from the next quality's up. The rest stay best."""
        best = self.best.prices.to_numpy()
        product = self.market.qualities - 1
        low = best[0, product - 1] if product else 0
        grid = np.linspace(low, self.top, STATIC_PRICES).round().clip(low)
        values = np.unique([*grid, best[0, product]])
        for at, price in enumerate(values.tolist()):
            text = f"{self.names[product]}: {number(price)}"
            control = slider(self.names[product], "at", at, 0, len(values) - 1, text)
            yield {"at": at}, self._frame(self._with(best, product, price), product, [control])

    def _frame(self, prices: Floats, product: int, controls: list[Markup]) -> Frame:
        outcome = self.problem.evaluate(prices[np.newaxis])
        figures = {"guests": self._guests(outcome), "curve": self._curve(outcome, product)}
        figures["prices"] = self._beside_the_rivals(prices)
        boxes = [
            plot("prices", "Our prices beside the rivals'", "ptc-medium"),
            plot("guests", "Room nights by hotel and group of guests", "ptc-medium"),
            plot("curve", "The revenue as one price varies", "ptc-medium"),
        ]
        status = tag("p", self._story(outcome), cls="ptc-story ptc-short", role="status")
        return Frame([*controls, status, tag("div", *boxes, cls="ptc-grid ptc-three")], figures)

    def _story(self, outcome: Outcome) -> str:
        goal = self.best.revenue
        story = f"The chain earns {number(outcome.value)}"
        if goal:
            name = "the optimum" if self.best.status == "optimal" else "the best known"
            story += f": {percent(outcome.value / goal)} of {name}, {number(goal)}"
        worst = self.problem.evaluate(outcome.prices, optimistic=False).value
        if worst >= outcome.value - 0.01:
            return f"{story}."
        return (
            f"{story}. Some guests are on a tie. If they went the other way, it would earn "
            f"{number(worst)}."
        )

    def _curve(self, outcome: Outcome, product: int) -> Figure:
        """The saw-tooth of one price. While only that price moves, it need not be found again."""
        prices = outcome.prices[0]
        others = np.delete(prices, product).tobytes() + bytes([product])
        if others not in self._curves:
            corners = revenue_curve(self.problem, prices, product, self.top)
            rows = [{"price": short(price), "revenue": short(earned)} for price, earned in corners]
            self._curves = {others: rows}
        data: dict[str, Rows] = {
            "rows": self._curves[others],
            "now": [{"price": short(prices.flat[product]), "revenue": short(outcome.value)}],
            "goal": [{"revenue": self.best.revenue}],
            "name": [{"text": self.names[product]}],
        }
        return Figure(_curve(self.top), data)

    @property
    def _hotels(self) -> tuple[str, ...]:
        hotels = enumerate(self.market.hotels)
        return tuple(f"{name} (ours)" if i < self.market.chain else name for i, name in hotels)

    def _beside_the_rivals(self, prices: Floats) -> Figure:
        """A rival's price is its mean over the nights on which it offers that quality."""
        rivals = np.ma.masked_invalid(self.market.first.prices).mean(axis=2).filled(np.inf)
        rows: Rows = []
        for i, own in enumerate([*prices.tolist(), *rivals.tolist()]):
            whose = "ours" if i < self.market.chain else "a rival's"
            for quality, price in enumerate(own, start=1):
                if math.isfinite(price):
                    room = {"hotel": self._hotels[i], "quality": quality}
                    rows.append(room | {"price": short(price), "whose": whose})
        top = max(self.top, *(row["price"] for row in rows))
        return Figure(_prices(self._hotels, 1.15 * top), {"rows": rows})

    def _guests(self, outcome: Outcome) -> Figure:
        market = self.market
        guests = self.problem.parts[0].guests
        nights = np.zeros((len(market.hotels), len(market.groups)))
        group = guests.requests[guests.request, 1]
        np.add.at(nights, (guests.hotel, group), outcome.answers[0].flow * guests.nights)
        names = self._hotels
        rows: Rows = [
            {"hotel": names[i], "group": market.groups[g], "nights": short(size)}
            for (i, g), size in np.ndenumerate(nights)
            if size > 1e-7
        ]
        # A hotel with endless rooms must not dwarf the others.
        sizes = (market.capacity * market.days).clip(max=1.2 * nights.sum()).tolist()
        rooms = [{"hotel": name, "nights": size} for name, size in zip(names, sizes, strict=True)]
        return Figure(_guests(names, tuple(market.groups)), {"rows": rows, "rooms": rooms})


@spec
def _prices(hotels: tuple[str, ...], top: float) -> Any:
    base = on().encode(
        alt.X("price:Q", title="price a night", scale=span(0, top), axis=alt.Axis(tickCount=4)),
        alt.Y("hotel:N", title=None, scale=alt.Scale(domain=list(hotels))),
        yOffset="quality:O",
        tooltip=tips(hotel="hotel", quality="quality#", price="price#"),
    )
    return alt.layer(
        base.mark_bar(stroke="#8888").encode(
            colours("whose", {"ours": SOLUTION, "a rival's": IDLE})
        ),
        base.mark_text(align="left", dx=3).encode(text=alt.Text("price:Q", format=",.4~r")),
        title="Prices, lowest quality first",
    )


@spec
def _guests(hotels: tuple[str, ...], groups: tuple[str, ...]) -> Any:
    x = alt.X("nights:Q", title="room nights; grey is empty")
    y = alt.Y("hotel:N", title=None, scale=alt.Scale(domain=list(hotels)))
    colour = colours("group", palette(groups), columns=2, columnPadding=3)
    return alt.layer(
        on("rooms").mark_bar(color=IDLE, opacity=0.25).encode(x, y),
        on()
        .mark_bar()
        .encode(x, y, colour, tooltip=tips(hotel="hotel", group="group", nights="room nights#")),
        title="Who sleeps where",
    )


@spec
def _curve(top: float) -> Any:
    x = alt.X("price:Q", title="price a night", scale=span(0, top), axis=alt.Axis(tickCount=5))
    y = alt.Y("revenue:Q", title="revenue")
    hover = tips(price="price#", revenue="revenue#")
    goal = on("goal").encode(y, tooltip=tips(revenue="to beat#"))
    return alt.layer(
        on().mark_line(color=SOLUTION).encode(x, y, tooltip=hover),
        goal.mark_rule(color=IDLE, strokeDash=[5, 4]),
        goal.mark_text(text="to beat", align="right", x="width", dy=9),
        on("now").mark_circle(color=SOLUTION, size=130, opacity=1).encode(x, y, tooltip=hover),
        on("name")
        .mark_text(align="right", baseline="bottom", x="width", y={"expr": "height - 4"})
        .encode(text="text:N"),
        title="Revenue as one price varies",
    )


def hotel_prices(market: hotel.Market, time_limit: float = 5) -> Widget:
    """Sliders for stage 1's prices, the guests' answer, and the optimum to beat.

    Parameters
    ----------
    market
        From ``hotel.load`` or ``hotel.generate``.
    time_limit
        Seconds for finding that optimum.

    Returns
    -------
    Widget
        For a notebook to show. ``ptc.explore(market)`` opens the same.

    Raises
    ------
    InputError
        If the chain has over 24 prices.

    Examples
    --------
    The sliders start at the market's mean price.

    >>> widget = hotel_prices(hotel.load("two-nights"))
    >>> widget.app.prices.tolist(), round(widget.app.best.revenue)
    ([[80.0]], 1200)
    """
    return show(PriceSliders(market, time_limit))
