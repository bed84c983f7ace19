"""A plan as one HTML page that needs no network."""

import math
from numbers import Real

import pandas as pd

from ptc_teach.tours.export import ANALYSIS_SECONDS, plan_tables, readable
from ptc_teach.tours.plan import Plan
from ptc_teach.views import charts
from ptc_teach.views.figure import page
from ptc_teach.views.markup import Html, join, number, table, tag

MOST_ROWS = 1000


def report(plan: Plan, seconds: float = ANALYSIS_SECONDS) -> str:
    tables, title = plan_tables(plan, seconds), f"Plan for {plan.region.name}"
    by_type = tables["packages"].groupby("package", as_index=False)[["revenue"]].sum()
    by_type = by_type.sort_values("revenue", ascending=False)
    figures = {
        "packages": charts.bars(
            by_type, "package", "revenue", title="Revenue by package type", unit="revenue"
        ),
        "events": charts.event_use(plan.events),
        "extra place": charts.place_values(tables["extra place"]),
    }
    headings = {
        "summary": "Summary",
        "packages": "Packages to sell",
        "events": "Use of each event",
        "extra place": "The value of an extra place",
        "unused": "What goes unused, and why",
    }
    parts = [tag("h1", title)]
    for name, heading in headings.items():
        parts.append(tag("h2", heading))
        if name in figures and len(tables[name]):
            parts.append(figures[name].html())
        parts.append(_table(tables[name]))
    return page(title, join(parts))


def _table(frame: pd.DataFrame) -> Html:
    if frame.empty:
        return tag("p", "None.")

    def shown(column: str, cell: object) -> object:
        if not isinstance(cell, Real):
            return cell
        if math.isnan(cell):
            return ""
        return f"{cell:.0%}" if column == "share used" else number(float(cell))

    frame = readable(frame)
    rows = [
        [shown(str(k), v) for k, v in row.items()]
        for row in frame.head(MOST_ROWS).to_dict("records")
    ]
    more = f"These are the first {MOST_ROWS:,} of {len(frame):,} rows. The workbook has them all."
    return join(
        [table(list(frame.columns), rows), tag("p", more) if len(frame) > MOST_ROWS else None]
    )
