"""Customers who choose: offers along the horizon, where the refused go, and a race of pricers."""

from collections.abc import Iterator, Mapping
from typing import Any

import altair as alt
import numpy as np

from ptc_teach.choice import CDLP, Logit, Market, heuristics, thesis
from ptc_teach.choice.solving import along_the_horizon
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Flags
from ptc_teach.common.errors import InputError
from ptc_teach.views.kit import plain_charts
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, SKY, Figure, Rows, on, spec
from ptc_teach.views.kit.markup import Html, button, number, percent, plot, slider, tag
from ptc_teach.views.kit.model_views import ModelViews, Tab
from ptc_teach.views.kit.sliders import Sliders

MOST_PRODUCTS = 30


def horizon(model: CDLP, step: Step) -> Figure:
    """When each product is open in the master's solution."""
    market = model.market
    start = 0.0
    rows = Rows()
    for k, (column, periods) in enumerate(along_the_horizon(step), start=1):
        when = {"set": k, "start": short(start), "end": short(start := start + periods)}
        for j in column.data:
            rank = "highest class" if market.classes[j] == 0 else "lower class"
            rows.append(when | {"product": market.products[j], "rank": rank})
    return Figure(_horizon(tuple(market.products), market.horizon), {"rows": rows})


@spec
def _horizon(products: tuple[str, ...], periods: float) -> Any:
    names = alt.Scale(domain=list(products), paddingInner=0.15)
    return (
        on()
        .mark_rect(stroke="#8888", strokeWidth=0.5)
        .encode(
            alt.X("start:Q", title="period", scale=span(0, periods or 1)),
            alt.Y("product:N", title=None, scale=names, axis=alt.Axis(labelOverlap="greedy")),
            colours("rank", {"highest class": BLUE, "lower class": ORANGE}),
            x2="end:Q",
            tooltip=tips(product="product", set="offer set#", start="from#", end="to#"),
        )
        .properties(title="What is open along the horizon, the largest set first")
    )


class Diversion:
    """Close products, and see what their customers do instead."""

    def __init__(self, market: Market) -> None:
        if len(market.products) > MOST_PRODUCTS:
            raise InputError(f"This view shows up to {MOST_PRODUCTS} products. Use market.sales.")
        self.market = market
        self.open = np.ones(len(market.products), bool)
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
        bar = tag("div", tag("b", "Open"), *chips, button("Open all", "reset"), cls="ptc-chips")
        return self._frame(self.open, bar)

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        names = ["nothing", *self.market.products]
        for at, name in enumerate(names):
            bar = slider("Product closed", "at", at, 0, len(names) - 1, f"closed: {name}")
            yield {"at": at}, self._frame(np.arange(1, len(names)) != at, bar)

    def _frame(self, offer: Flags, controls: Html) -> Frame:
        market = self.market
        before, after = market.horizon * market.demand.sales(np.stack([offer | True, offer]))
        refused = before[~offer].sum()
        moved = (after - before)[offer].sum()
        rows: Rows = []
        for name, old, new in zip(market.products, before.tolist(), after.tolist(), strict=True):
            parts = {"own": min(old, new), "diverted to it": new - old, "turned away": old - new}
            rows += [
                {"product": name, "part": part, "sales": short(sales), "order": k}
                for k, (part, sales) in enumerate(parts.items())
                if sales > 1e-9
            ]
        story = (
            "With everything open and no limit on seats, the revenue is "
            f"{number(round(before @ market.fares))}."
        )
        if not offer.all():
            story = "Nothing changes: while everything is open, nobody buys what you have closed."
        if refused:
            change = number(round((after - before) @ market.fares), signed=True)
            story = (
                f"Of the {refused:.1f} customers who are turned away, {percent(moved / refused)} "
                f"buy something else, and the rest go home. The revenue changes by {change}."
            )
        parts_shown = [
            controls,
            tag("p", story, cls="ptc-story ptc-short", role="status"),
            plot(
                "sales",
                "Expected sales by product",
                "ptc-tall" if len(offer) > 12 else "ptc-medium",
            ),
        ]
        return Frame(parts_shown, {"sales": Figure(_sales(tuple(market.products)), {"rows": rows})})


@spec
def _sales(products: tuple[str, ...]) -> Any:
    return (
        on()
        .mark_bar()
        .encode(
            alt.X("sales:Q", title="expected customers over the horizon"),
            alt.Y("product:N", title=None, scale=alt.Scale(domain=list(products))),
            colours("part", {"own": SKY, "diverted to it": ORANGE, "turned away": GREY}),
            order="order:Q",
            tooltip=tips(product="product", part="customers", sales="how many#"),
        )
        .properties(title="Where the customers of a closed product go")
    )


def diversion(market: Market) -> Widget:
    """Close a product, and see where its customers go."""
    return show(Diversion(market))


def pricing_race(market: Market, trials: int = 100, seed: int = 1) -> Widget:
    """The pricers' quality and time on random duals, and the Dinkelbach-type path on a few of
    them. Those on which it cycles come first.
    """
    table = thesis.pricing_race(market, trials, seed)
    demand = market.demand
    assert isinstance(demand, Logit)
    means = (
        table.assign(best=table["loss"] < 1e-9).groupby("pricer", sort=False, as_index=False).mean()
    )
    means["pricer"] = means["pricer"].replace("mip", "mip (10 trials)")
    labels: dict[str, Any] = {"title": "Finds the best offer", "unit": "share of the trials"}
    overall = [
        plain_charts.bars(means, "pricer", "best", shape=".0%", most=1, **labels),
        plain_charts.bars(
            means, "pricer", "milliseconds", title="Time", unit="ms a call", shape=".3~r"
        ),
    ]
    own = table[table["pricer"] == "dinkelbach"].sort_values(["cycled", "loss"], ascending=False)
    examples = list(dict.fromkeys([*own["trial"].head(3), *own["trial"].tail(2)]))

    def draw(trial: int) -> tuple[str, list[Figure]]:
        net = thesis.random_net_fares(market, trial)
        path = heuristics.dinkelbach_type(demand, net)
        values = table[table["trial"] == trial].set_index("pricer")["value"]
        lines = {
            "dinkelbach": path.values,
            "best": values["enumeration"],
            "greedy": values["greedy"],
        }
        rows: Rows = [
            {"iterate": k, "value": short(value), "line": name}
            for name, own in lines.items()
            for k, value in enumerate(np.broadcast_to(own, len(path.values)).tolist(), start=1)
        ]
        ending = "settles"
        if path.cycled:
            first = next(k for k, o in enumerate(path.offers, 1) if (o == path.offers[-1]).all())
            ending = f"is back at iterate {first}, and would cycle for ever"
        story = (
            f"Trial {trial}: at iterate {len(path.offers)} the Dinkelbach-type heuristic {ending}. "
            f"Its best is {values['dinkelbach']:.2f}, greedy has {values['greedy']:.2f}, and "
            f"the best of all is {values['enumeration']:.2f}."
        )
        return story, [*overall, Figure(_path(), {"rows": rows})]

    return show(Sliders(draw, {"trial": examples}, market.inputs))


@spec
def _path() -> Any:
    dashes = alt.Scale(domain=["dinkelbach", "best", "greedy"], range=[[1, 0], [8, 4], [2, 4]])
    return (
        on()
        .mark_line(point=True)
        .encode(
            alt.X("iterate:O", title="iterate", axis=alt.Axis(labelAngle=0)),
            alt.Y("value:Q", title="net revenue a period", scale=alt.Scale(zero=False)),
            colours("line", {"dinkelbach": BLUE, "best": GREY, "greedy": ORANGE}),
            alt.StrokeDash("line:N", scale=dashes, legend=None),
            tooltip=tips(line="pricer", iterate="iterate#", value="value#"),
        )
        .properties(title="The Dinkelbach-type iterates")
    )


VIEWS = ModelViews(tab=Tab("Horizon", horizon))
