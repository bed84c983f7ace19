"""A chart for each analysis of package tours."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from ptc_teach.common.errors import one_of
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.figure import Figure, on
from ptc_teach.views.kit.ideas import IDLE, PALE_IDLE, SOLUTION
from ptc_teach.views.kit.plain_charts import bars

MOST_BARS = 25


def _top(table: pd.DataFrame, by: str, title: str) -> tuple[pd.DataFrame, str]:
    """The rows with the largest figures, and a title that says if others are left out."""
    if len(table) > MOST_BARS:
        title += f" (top {MOST_BARS} of {len(table):,})"
    return table.sort_values(by, ascending=False, kind="stable").head(MOST_BARS), title


def _parts(table: pd.DataFrame, keep: Sequence[str], **parts: str) -> pd.DataFrame:
    """A row for each ``part`` and its ``amount``. ``parts`` maps columns to the names to show."""
    return table.rename(columns=parts).melt(list(keep), list(parts.values()), "part", "amount")


def thesis_table(table: pd.DataFrame, show: str = "gaps") -> Figure:
    """For ``tours.thesis_table``. ``show`` is "gaps", "columns" or "homogeneity"."""
    one_of("show", show, ["gaps", "columns", "homogeneity"])
    runs = table.assign(run=table["region"] + ", " + table["method"].str.upper())
    if show == "homogeneity":
        title = "Homogeneity of the plans"
        unit = "tourists on the commonest package type"
        return bars(runs, "run", "largest_share", title=title, unit=unit, shape=".3~%")
    if show == "columns":
        long = _parts(runs, ["run"], generated="generated", basic="basic", used="used")
        title = "Columns generated, in the LP's solution and in the plan"
        return bars(long, "run", "amount", title=title, unit="columns", colour="part", grouped=True)
    long = _parts(runs, ["run"], weak_bound="weak bound", heuristic_loss="heuristic loss")
    title = "What the integer phase's gap is made of"
    unit = "share of the relaxation's value"
    return bars(long, "run", "amount", title=title, unit=unit, colour="part", shape=".3~%")


def bottlenecks(table: pd.DataFrame) -> Figure:
    """For ``tours.bottlenecks``."""
    kinds = table.assign(kind=table["bottleneck"].map({True: "bottleneck", False: "plentiful"}))
    return bars(kinds, "type", "places", title="Places by event type", unit="places", colour="kind")


def pattern_indicators(table: pd.DataFrame) -> Figure:
    """For ``tours.pattern_indicators``."""
    base = (
        on()
        .transform_calculate(state="datum.tourists > 0 ? 'sold' : 'not sold'")
        .encode(
            alt.X("beta:Q", title="beta: events of bottleneck types", axis=alt.Axis(tickMinStep=1)),
            alt.Y("rho:Q", title="rho: how unevenly they are spread"),
            tooltip=tips(package="package type", beta="beta#", rho="rho#", tourists="tourists#"),
        )
    )
    dots = base.mark_circle(size=140, opacity=0.8).encode(
        colours("state", {"sold": SOLUTION, "not sold": IDLE})
    )
    # The names of package types that share a dot are listed one under another.
    names = base.transform_window(k="row_number()", groupby=["beta", "rho"]).mark_text(
        align="left", dx=9, dy=alt.ExprRef("12 * (datum.k - 1)")
    )
    chart = alt.layer(
        dots, names.encode(text="package:N"), title="Package types and the bottlenecks"
    )
    return Figure.of(chart, table)


def revenue_by_type(table: pd.DataFrame, measure: str = "revenue") -> Figure:
    """For ``plan.main_table()``. Any segments, or else any scenarios, split each bar."""
    split = next((name for name in ("segment", "scenario") if name in table), None)
    totals = table.groupby("package", as_index=False)[["revenue"]].sum()
    top, title = _top(totals, "revenue", f"{measure.capitalize()} by package type")
    if split:
        parts = table.groupby(["package", split], as_index=False, sort=False)[["revenue"]].sum()
        top = top[["package"]].merge(parts)
    return bars(top, "package", "revenue", title=title, unit=measure, colour=split)


def event_use(table: pd.DataFrame) -> Figure:
    """How full a plan makes each event.

    Parameters
    ----------
    table
        ``plan.events``.

    Returns
    -------
    Figure
        Used and unused places: by event, or by type if there are over 25 or they have no names.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> plan = tours.solve(tours.load("lakeland"))
    >>> event_use(plan.events).title
    'Places used, by event'
    """
    by = "event" if "event" in table and len(table) <= MOST_BARS else "type"
    totals = table.groupby(by, sort=False, as_index=False)[["available", "used", "unused"]].sum()
    title = f"Places used, by {by}"
    if len(totals) > MOST_BARS:
        totals, title = _top(totals, "available", title)
    long = _parts(totals, [by], used="used", unused="unused")
    shades = [SOLUTION, PALE_IDLE]
    return bars(long, by, "amount", title=title, unit="places", colour="part", colours=shades)


def place_values(table: pd.DataFrame) -> Figure:
    """What one more place at each event is worth.

    Parameters
    ----------
    table
        From ``tours.place_values``.

    Returns
    -------
    Figure
        The 25 largest, coloured by whether capacity or demand must grow.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> plan = tours.solve(tours.load("lakeland"))
    >>> place_values(tours.place_values(plan)).table["event"].tolist()[:2]
    ['Grand Hotel', 'Vineyard Lodge']
    """
    top, title = _top(table, "worth", "What one more place is worth")
    top = top.assign(limit="limited by " + top["limited_by"].astype(str))
    return bars(top, "event", "worth", title=title, unit="extra revenue", colour="limit")


def unused(table: pd.DataFrame) -> Figure:
    """The events whose places go unused.

    Parameters
    ----------
    table
        From ``tours.unused``.

    Returns
    -------
    Figure
        The 25 whose places left have the highest value.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> plan = tours.solve(tours.load("lakeland"))
    >>> float(unused(tours.unused(plan)).table["value"].sum())
    5985.0
    """
    top, title = _top(table[table["kind"] == "event"], "value", "Places that go unused")
    return bars(top, "name", "value", title=title, unit="value of the places left")


def scenario_value(table: pd.DataFrame) -> Figure:
    """What planning for scenarios, and then a perfect forecast, add to the plan for the mean.

    Parameters
    ----------
    table
        From ``tours.scenario_value``.

    Returns
    -------
    Figure
        Three bars, of which each is the one before and one part more.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> region = tours.with_scenarios(tours.load("tiny"))
    >>> scenario_value(tours.scenario_value(region)).table["part"].tolist()
    ['EEV', 'EEV', 'VSS', 'EEV', 'VSS', 'EVPI']
    """
    eev, vss, evpi = table.set_index("measure").loc[["EEV", "VSS", "EVPI"], "value"]
    parts = [("EEV", eev), ("VSS", vss), ("EVPI", evpi)]
    plans = ["plan for the mean (EEV)", "plan for scenarios (RP)", "perfect forecast (WS)"]
    rows = []
    for count, plan in enumerate(plans, start=1):  # RP = EEV + VSS, and WS = RP + EVPI
        rows += [(plan, part, amount) for part, amount in parts[:count]]
    long = pd.DataFrame(rows, columns=["plan", "part", "amount"])
    title = "What better planning adds"
    return bars(long, "plan", "amount", title=title, unit="expected revenue", colour="part")


def simulation(table: pd.DataFrame) -> Figure:
    """How a plan's revenue varies from season to season.

    Parameters
    ----------
    table
        From ``tours.simulate``.

    Returns
    -------
    Figure
        The first 2,000 seasons as dots, and their running mean as a line.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> plan = tours.solve(tours.with_scenarios(tours.load("lakeland")))
    >>> simulation(tours.simulate(plan, seasons=50)).title
    'Simulated revenue settles on its expected value'
    """
    x = alt.X("season:Q", title="season")
    hover = tips(
        season="season#", scenario="scenario", revenue="revenue#", running_mean="mean so far#"
    )
    colour = colours("series", {"one season": IDLE, "mean so far": SOLUTION})
    scale = alt.Scale(zero=False)
    dots = on().transform_calculate(series="'one season'").mark_circle(size=12)
    mean = on().transform_calculate(series="'mean so far'").mark_line()
    chart = alt.layer(
        dots.encode(x, alt.Y("revenue:Q", title="revenue", scale=scale), colour, tooltip=hover),
        mean.encode(
            x, alt.Y("running_mean:Q", title="revenue", scale=scale), colour, tooltip=hover
        ),
        title="Simulated revenue settles on its expected value",
    )
    return Figure.of(chart, table.head(2000), table)
