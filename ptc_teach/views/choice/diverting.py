"""Where the customers of a closed product go."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
from markupsafe import Markup

from ptc_teach.choice import Market
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.errors import InputError
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import PALE_SOLUTION, REJECTED, SOLUTION
from ptc_teach.views.kit.markup import button, number, percent, plot, slider, tag

MOST_PRODUCTS = 30


class Diversion:
    """Close products, and see what their customers do instead."""

    def __init__(self, market: Market, closed: Sequence[str] | None = None) -> None:
        if len(market.products) > MOST_PRODUCTS:
            raise InputError(f"This view shows up to {MOST_PRODUCTS} products. Use market.sales.")
        self.market = market
        self.open = _diverting_most(market) if closed is None else ~market.offer(closed)
        self.inputs = market.inputs

    def act(self, action: str, value: str) -> None:
        if action == "toggle":
            self.open[int(value)] ^= True
        else:
            self.open[:] = True

    def frame(self) -> Frame:
        chips = [
            button(name, "toggle", j, pressed=bool(self.open[j]))
            for j, name in enumerate(self.market.products)
        ]
        offer = tag("div", *chips, button("Open all", "reset"))
        bar = tag("div", tag("b", "Open"), offer, cls="ptc-chips")
        return self._frame(self.open, bar)

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        names = ["nothing", *self.market.products]
        first = 0 if self.open.all() else 1 + int(self.open.argmin())
        for at in sorted(range(len(names)), key=lambda at: at != first):
            bar = slider("Product closed", "at", at, 0, len(names) - 1, f"closed: {names[at]}")
            yield {"at": at}, self._frame(np.arange(1, len(names)) != at, bar)

    def _frame(self, offer: Flags, controls: Markup) -> Frame:
        market = self.market
        everything = np.ones_like(offer)
        before, after = market.horizon * market.demand.sales(np.stack([everything, offer]))
        rows: Rows = []
        for name, old, new in zip(market.products, before.tolist(), after.tolist(), strict=True):
            parts = {"own": min(old, new), "diverted to it": new - old, "turned away": old - new}
            for order, (part, sales) in enumerate(parts.items()):
                if sales > 1e-9:
                    row = {"product": name, "part": part, "sales": short(sales), "order": order}
                    rows.append(row)
        height = "ptc-tall" if len(offer) > 12 else "ptc-medium"
        shown = [
            controls,
            tag("p", self._story(offer, before, after), cls="ptc-story ptc-short", role="status"),
            plot("sales", "Expected sales by product", height),
        ]
        fares = [f"fare {number(fare)}" for fare in market.fares]
        ends = zip(market.products, np.maximum(before, after).tolist(), fares, strict=True)
        beside = [{"product": name, "sales": short(end), "fare": fare} for name, end, fare in ends]
        figure = Figure(_sales(tuple(market.products)), {"rows": rows, "fares": beside})
        return Frame(shown, {"sales": figure})

    def _story(self, offer: Flags, before: Floats, after: Floats) -> str:
        """From the sales with everything open, and those with this offer."""
        fares = self.market.fares
        if offer.all():
            revenue = number(round(float(before @ fares)))
            return f"With everything open and no limit on seats, the revenue is {revenue}."
        refused = before[~offer].sum()
        if not refused:
            return "Nothing changes: while everything is open, nobody buys what you have closed."
        diverted = (after - before)[offer].sum()
        change = number(round(float((after - before) @ fares)), signed=True)
        return (
            f"Of the {refused:.1f} customers who find their choice closed, "
            f"{percent(diverted / refused)} buy something else, and the rest go home. "
            f"The revenue changes by {change}."
        )


def _diverting_most(market: Market) -> Flags:
    """All products but the one whose closing sends most customers to the others."""
    offers = ~np.eye(len(market.products), dtype=bool)
    before = market.demand.sales(np.ones(len(offers), bool))
    diverted = (market.demand.sales(offers) - before).clip(0).sum(axis=1)
    return np.array(offers[diverted.argmax()])


@spec
def _sales(products: tuple[str, ...]) -> Any:
    x = alt.X("sales:Q", title="expected customers over the horizon", axis=alt.Axis(tickCount=8))
    y = alt.Y("product:N", title=None, scale=alt.Scale(domain=list(products)))
    meanings = {"own": PALE_SOLUTION, "diverted to it": SOLUTION, "turned away": REJECTED}
    hover = tips(product="product", part="customers", sales="how many#")
    return alt.layer(
        on().mark_bar().encode(x, y, colours("part", meanings), order="order:Q", tooltip=hover),
        on("fares").mark_text(align="left", dx=4).encode(x, y, text="fare:N"),
        title="Where the customers of a closed product go",
    )


def diversion(market: Market, closed: Sequence[str] | None = None) -> Widget:
    """Close a product, and see where its customers go.

    Parameters
    ----------
    market
        What ``choice.load`` returns.
    closed
        The products that are closed at first. By default it is the one that diverts most.

    Returns
    -------
    Widget
        A button for each product, and the expected sales over the horizon with no limit on seats.

    Raises
    ------
    InputError
        For a market of over 30 products.

    Examples
    --------
    >>> from ptc_teach import choice
    >>> widget = diversion(choice.load("east-coast"), closed=[])
    >>> widget.send_action("toggle", 5)  # a click on the sixth product
    >>> sales = widget.app.frame().figures["sales"].table
    >>> sales[sales["part"] == "diverted to it"]["product"].tolist()
    ['York-London Flex']
    """
    return show(Diversion(market, closed))
