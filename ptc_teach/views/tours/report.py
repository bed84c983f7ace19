"""The pictures in a plan's report."""

import altair as alt
import pandas as pd

from ptc_teach.contract.reports import Report
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.reporting import SheetSection
from ptc_teach.tours.rules import Sale
from ptc_teach.views.kit.axes import listed, tips
from ptc_teach.views.kit.figure import Figure, on
from ptc_teach.views.tours import charts

MOST_PACKAGES = 15
MOST_EVENTS = 32  # side by side in the picture of the packages
CELL = 18  # pixels


def pictures(plan: Plan, report: Report) -> dict[str, Figure]:
    """By the name of the section that each belongs to."""
    sections = (*report.sections, *report.details)
    sheets = {part.name: part.sheet for part in sections if isinstance(part, SheetSection)}
    drawn = {
        "package types": charts.revenue_by_type(sheets["packages"], plan.measure),
        "events": charts.event_use(plan.events),
        "extra place": charts.place_values(sheets["extra place"]),
    }
    if largest := _largest(plan):
        drawn["packages"] = _contents(plan, largest)
    return drawn


def _largest(plan: Plan) -> list[Sale]:
    """The first rows of the plan's listing, for as long as their events fit side by side."""
    shown = []
    events: set[int] = set()
    for sale in sorted(plan.sales, key=lambda sale: -sale.quantity)[:MOST_PACKAGES]:
        events.update(sale.events)
        if len(events) > MOST_EVENTS:
            break
        shown.append(sale)
    return shown


def _contents(plan: Plan, sales: list[Sale]) -> Figure:
    """A row for each package, with a square under each event that it visits."""
    region = plan.region
    visited = {e for sale in sales for e in sale.events}
    events = sorted(visited, key=lambda e: (region.type_of[e], e))
    packages = [f"{sale.quantity:,} × {region.package_names[sale.offer.package]}" for sale in sales]
    squares = [
        {
            "row": row,
            "column": events.index(e),
            "package": packages[row],
            "price": plan.rules.price(sale.offer, sale.events),
            "event": region.event_names[e],
            "kind": region.type_names[region.type_of[e]],
            "value": region.values[e],
        }
        for row, sale in enumerate(sales)
        for e in sale.events
    ]
    title = "What each package holds"
    if len(sales) < len(plan.sales):
        title += f" (the {len(sales)} best sellers of {len(plan.sales):,})"
    across = alt.Axis(labelExpr="events[datum.value]", labelAngle=-45, labelLimit=150, ticks=False)
    down = alt.Axis(labelExpr="packages[datum.value]", labelLimit=190, ticks=False, grid=True)
    kinds = list(dict.fromkeys(region.type_names[region.type_of[e]] for e in events))
    legend = alt.Legend(title=None, columns=6, labelLimit=110)
    chart = (
        on()
        .mark_square(size=(CELL - 4) ** 2, opacity=1)
        .encode(
            alt.X("column:O", title="event", axis=across),
            alt.Y("row:O", title="tourists × package type", axis=down),
            alt.Color("kind:N", scale=alt.Scale(domain=kinds), legend=legend),
            tooltip=tips(package="package", price="price#", event="event", value="its value#"),
        )
        .add_params(listed("events", [region.event_names[e] for e in events]))
        .add_params(listed("packages", packages))
        .properties(
            title=title, width=max(400, CELL * len(events)), height=max(90, CELL * len(sales))
        )
    )
    return Figure.of(chart, pd.DataFrame(squares))
