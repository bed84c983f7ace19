"""Sliders for revenue management: protection levels, and policies under load and uncertainty."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach import revenue
from ptc_teach.common.arrays import Ints
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import amount
from ptc_teach.revenue.comparing import summary
from ptc_teach.revenue.demand import check_draw
from ptc_teach.revenue.policies import Policies, named
from ptc_teach.revenue.trial import Score
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Widget, show
from ptc_teach.views.kit.figure import Figure, Rows, on, palette, spec
from ptc_teach.views.kit.ideas import ALLOWED, DUAL, IDLE, PALE_DUAL
from ptc_teach.views.kit.sliders import Sliders, sliders
from ptc_teach.views.revenue.contest import simulated, verdict

RULES = {"emsr_a": "EMSR-a", "emsr_b": "EMSR-b", "optimal": "optimal"}
CLASSES = {"kept for the fare 500": DUAL, "kept for 500 and 300": PALE_DUAL, "open to all": ALLOWED}
SCARCE = 1.5  # a load at which control matters


def protection() -> Widget:
    """Three classes on one leg, with sliders for the low fare, the high demand and the capacity.

    Returns
    -------
    Widget
        It sets EMSR-a and EMSR-b beside the optimal protection levels.

    Examples
    --------
    >>> widget = protection()
    """

    def draw(
        low_fare: float, top_demand: float, spread: float, capacity: int
    ) -> tuple[str, list[Figure]]:
        fares = [500, 300, low_fare]
        means = np.array([top_demand, 40, 60])
        levels = {
            method: revenue.protection_levels(fares, means, spread * means, method)
            for method in RULES
        }
        limits = {method: revenue.booking_limits(capacity, levels[method]) for method in RULES}
        rows = []
        for method, name in RULES.items():
            rows += _shares(name, limits[method], fares)
        best = levels["optimal"]
        story = (
            f"The fares are 500, 300 and {low_fare}, with mean demands of {top_demand}, 40 and 60. "
            f"It is best to keep {best[0]:.1f} seats for the first and {best[1]:.1f} for the "
            f"first two, which leaves {limits['optimal'][-1]} for the low fare."
        )
        for method in ("emsr_a", "emsr_b"):
            excess = levels[method][1] - best[1]
            story += (
                f" {RULES[method]} keeps {abs(excess):.1f} too {'many' if excess > 0 else 'few'}."
            )
        return story, [Figure(_seats(), {"rows": rows})]

    return sliders(
        draw,
        opens_on={"low_fare": 250, "top_demand": 20, "spread": 0.5},
        low_fare=[100, 150, 200, 250],
        top_demand=[10, 20, 40],
        spread=[0.1, 0.3, 0.5],
        capacity=[100, 130, 160],
    )


def _shares(rule: str, limits: Ints, fares: Sequence[float]) -> Rows:
    """From nested limits, the seats that lie between each and the next."""
    between = (limits - np.append(limits[1:], 0)).tolist()
    rows: Rows = []
    for k, part in enumerate(CLASSES):
        start = sum(between[:k])
        row = {"rule": rule, "part": part, "seats": between[k], "order": k, "fare": fares[k]}
        rows.append(row | {"middle": start + between[k] / 2})
    return rows


@spec
def _seats() -> Any:
    scale = alt.Scale(domain=[0, 160])
    hover = tips(rule="rule", part="part", seats="seats#", fare="lowest fare#")
    base = on().encode(alt.Y("rule:N", title=None), tooltip=hover)
    shares = base.mark_bar().encode(
        alt.X("seats:Q", title="seats", scale=scale), colours("part", CLASSES), order="order:Q"
    )
    words = base.transform_filter("datum.seats >= 8").transform_calculate(
        count="datum.seats + (datum.seats < 14 ? '' : ' seats')",
        least="(datum.seats < 14 ? '' : 'for ') + datum.fare + '+'",
    )
    middle = alt.X("middle:Q", title="seats", scale=scale)
    return alt.layer(
        shares,
        words.mark_text(color="black", fontWeight="bold", dy=-8).encode(middle, text="count:N"),
        words.mark_text(color="black", dy=8).encode(middle, text="least:N"),
        title="How the seats are shared out, and the lowest fare that may buy them",
    )


def intervals(table: pd.DataFrame) -> Figure:
    """Each policy's mean revenue, with its 95 % interval.

    Parameters
    ----------
    table
        What ``revenue.compare`` or ``choice.compare`` returns.

    Returns
    -------
    Figure
        Its tooltips give the gain, the load factor and the opportunity won.

    Examples
    --------
    >>> figure = intervals(revenue.compare(revenue.load("leg"), ["emsr_b"], streams=20))
    >>> figure.table["policy"].tolist()
    ['fcfs', 'emsr_b', 'hindsight']
    """
    rows = table.reset_index()
    return Figure(_intervals(), Figure.rows_of(rows), rows.copy)


@spec
def _intervals() -> Any:
    y = alt.Y("policy:N", title=None, sort=None)
    scale = alt.Scale(zero=False)
    hover = tips(
        policy="policy",
        mean="mean#",
        gain="paired gain#",
        load_factor="load factor%",
        opportunity="opportunity won%",
    )

    def x(field: str) -> alt.X:
        return alt.X(f"{field}:Q", title="revenue", scale=scale, axis=alt.Axis(tickCount=5))

    return alt.layer(
        on().mark_rule(strokeWidth=3, color=IDLE).encode(x("low"), y, x2="high:Q", tooltip=hover),
        on().mark_circle(size=70, opacity=1).encode(x("mean"), y, tooltip=hover),
        title="Mean revenue, with its 95 % interval",
    )


@spec
def _curves(names: tuple[str, ...]) -> Any:
    return (
        on()
        .mark_line()
        .encode(
            alt.X("period:Q", title="period"),
            alt.Y(
                "sold:Q",
                title="seats sold",
                axis=alt.Axis(format="%"),
                scale=alt.Scale(domain=[0, 1]),
            ),
            colours("policy", palette(names)),
            tooltip=tips(policy="policy", period="period#", sold="sold%"),
        )
        .properties(title="Booking curves")
    )


def policy_comparison(
    network: revenue.Network,
    policies: Policies = ("static", "dlp", "davn"),
    *,
    loads: Sequence[float] = (0.9, 1.2, 1.5, 1.8),
    uncertainties: Sequence[float] = (0, 0.25, 0.5),
    streams: int = 100,
    seed: int = 1,
    time_limit: float | None = None,
) -> Widget:
    """Revenue intervals and booking curves, with sliders for the load and the demand's ``cv``.

    Parameters
    ----------
    network, policies, streams, seed
        As in ``revenue.compare``. The policies re-solve three times.
    loads
        The first slider: the seats asked for, over the seats that there are.
    uncertainties
        The second slider: the coefficient of variation of each product's level of demand.
    time_limit
        After so many seconds for one setting, or Ctrl-C, it shows the streams that are finished.

    Returns
    -------
    Widget
        It opens on the load nearest to 1.5, and simulates a setting when it is first shown.

    Raises
    ------
    InputError
        If some setting would be too large to simulate.

    Examples
    --------
    >>> widget = policy_comparison(revenue.load("leg"), ["emsr_b"], loads=[1, 1.5], streams=10)
    """
    chosen = named(["fcfs"]) | named(policies)

    def draw(load: float, uncertainty: float) -> tuple[str, list[Figure]]:
        scaled = network.with_load(load)
        scores, notes = simulated(scaled, chosen, streams, seed, uncertainty, Clock(time_limit))
        if not {"fcfs", "hindsight"} <= set(scores):
            return " ".join(notes), []
        table = summary(scores, "fcfs", scaled.total_seats)
        del scores["hindsight"]
        story = " ".join([verdict(scores, scaled.total_seats), *notes])
        return story, [intervals(table), _booking_curves(scores, scaled.total_seats)]

    app = Sliders(draw, {"load": loads, "uncertainty": uncertainties}, inputs_of(network))
    heaviest = network.with_load(max(amount("load", load) for load in app.choices["load"]))
    for uncertainty in app.choices["uncertainty"]:  # now, and not when a slider gets there
        check_draw(heaviest, streams, seed, uncertainty)
    scarce = min(app.choices["load"], key=lambda load: abs(load - SCARCE))
    return show(app.open_on({"load": scarce}))


def _booking_curves(scores: Mapping[str, Score], seats: int) -> Figure:
    """The share of the seats that each policy has sold by each period."""
    rows: Rows = []
    for name, score in scores.items():
        shares = np.cumsum(score.by_period) / max(1, seats)
        for period, share in enumerate(shares.tolist(), start=1):
            rows.append({"policy": name, "period": period, "sold": round(share, 4)})
    return Figure(_curves(tuple(scores)), {"rows": rows})
