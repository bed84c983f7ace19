"""The pictures in the report of a plan: when each product is on sale, seats, and limits."""

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.choice.offer_plan import OfferPlan
from ptc_teach.choice.plans import ChoicePlan
from ptc_teach.contract.reports import Report
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.figure import Figure, on
from ptc_teach.views.kit.ideas import ALLOWED, DUAL, FAINT_REJECTED
from ptc_teach.views.kit.plain_charts import bars

MOST_PRODUCTS = 30
MOST_LEGS = 15
MOST_LIMITS = 40


def pictures(plan: ChoicePlan, report: Report) -> dict[str, Figure]:
    tables = {section.name: section.table for section in report.sections}
    if not isinstance(plan, OfferPlan):
        return {"booking limits": _limits(tables["booking limits"])}
    drawn = {"timetable": _timetable(plan)}
    if tables["by leg"]["worth of one more seat"].any():
        drawn["by leg"] = _worth_of_a_seat(tables["by leg"])
    return drawn


def _timetable(plan: OfferPlan) -> Figure:
    """A lane for each product, with the stretches in which it is on sale and those between."""
    timetable = plan.policy
    periods = int(timetable.ends[-1])
    products = _worth_drawing(plan)
    names = [plan.market.products[j] for j in products]
    rows = []
    for j, name in zip(products, names, strict=True):
        next_period = 1
        for first, last in timetable.spells(j):
            rows.append((name, "closed", next_period, first - 1))
            rows.append((name, "on sale", first, last))
            next_period = last + 1
        rows.append((name, "closed", next_period, periods))
    table = pd.DataFrame(rows, columns=["product", "state", "first", "last"])
    table = table[table["first"] <= table["last"]]
    title = alt.Title("When each product is on sale")
    if len(products) < len(plan.market.products):
        title.subtitle = (
            f"{len(products)} of the {len(plan.market.products):,} products: first those that "
            "open or close during the season, then those in most demand"
        )
    lanes = alt.Scale(domain=names, paddingInner=0.2)
    chart = (
        on()
        .mark_rect()
        .encode(
            alt.X("before:Q", title="period of the booking season", scale=span(0, periods)),
            alt.Y("product:N", title=None, scale=lanes, axis=alt.Axis(labelLimit=220, ticks=False)),
            colours("state", {"on sale": ALLOWED, "closed": FAINT_REJECTED}),
            x2="last:Q",
            tooltip=tips(product="product", state="state", first="from period#", last="to period#"),
        )
        .properties(title=title, width=580, height=max(60, 20 * len(names)))
    )
    return Figure.of(chart, table.assign(before=table["first"] - 1), table)


def _worth_drawing(plan: OfferPlan) -> list[int]:
    """All products, or if they are too many those that change, and then those in most demand."""
    market = plan.market
    if len(market.products) <= MOST_PRODUCTS:
        return list(range(len(market.products)))
    offers = plan.policy.offers
    is_steady = (offers == offers[0]).all(axis=0)
    demand = market.demand.sales(np.ones(len(market.products), bool))
    chosen: list[int] = np.lexsort((-demand, is_steady))[:MOST_PRODUCTS].tolist()
    return chosen


def _worth_of_a_seat(legs: pd.DataFrame) -> Figure:
    worth = "worth of one more seat"
    title = "What one more seat is worth"
    if len(legs) > MOST_LEGS:
        dearest = legs[legs[worth] > 0].nlargest(MOST_LEGS, worth)
        title += f": the top {len(dearest)} of {len(legs):,} legs"
        legs = dearest
    return bars(
        legs, "leg", worth, title=title, unit="revenue per seat", shape=",.4~r", colours=[DUAL]
    )


def _limits(limits: pd.DataFrame) -> Figure:
    title = "Booking limits"
    if len(limits) > MOST_LIMITS:
        title += f": the first {MOST_LIMITS} of {len(limits):,}"
    shown = limits.head(MOST_LIMITS)
    shown = shown.assign(**{"class": "class " + shown["class"].astype(str)})
    unit = "seats for this class and all cheaper ones"
    return bars(shown, "leg", "booking limit", title=title, unit=unit, colour="class", grouped=True)
