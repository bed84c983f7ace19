"""Sliders for revenue management: protection levels, and policies under load and uncertainty."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach import revenue
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import amount
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.comparing import summary
from ptc_teach.revenue.demand import check_draw
from ptc_teach.revenue.policies import Policies, named
from ptc_teach.revenue.rounds import Rounds
from ptc_teach.revenue.trial import Score, Trial
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Widget, show
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, SKY, Figure, on, palette, spec
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.sliders import Sliders, sliders

RULES = {"emsr_a": "EMSR-a", "emsr_b": "EMSR-b", "optimal": "optimal"}
CLASSES = {"kept for 500": BLUE, "kept for 500 and 300": SKY, "open to all": ORANGE}


def protection() -> Widget:
    """Three classes on one leg, with sliders for the low fare, the high demand and the capacity."""

    def draw(
        low_fare: float, top_demand: float, spread: float, capacity: int
    ) -> tuple[str, list[Figure]]:
        fares = [500, 300, low_fare]
        means = np.array([top_demand, 40, 60])
        rows = []
        for method, name in RULES.items():
            levels = revenue.protection_levels(fares, means, spread * means, method)
            limits = revenue.booking_limits(capacity, levels)
            seats = zip(CLASSES, (-np.diff(limits, append=0)).tolist(), strict=True)
            rows += [
                {"rule": name, "part": part, "seats": n, "order": k}
                for k, (part, n) in enumerate(seats)
            ]
        story = (
            f"The fares are 500, 300 and {low_fare}, with mean demands of {top_demand}, 40 and 60. "
            f"It is best to keep {levels[0]:.1f} seats for the first and {levels[1]:.1f} for the "
            f"first two, which leaves {limits[2]} for the low fare."
        )
        return story, [Figure(_seats(), {"rows": rows})]

    return sliders(
        draw,
        low_fare=[100, 150, 200, 250],
        top_demand=[10, 20, 40],
        spread=[0.1, 0.3, 0.5],
        capacity=[100, 130, 160],
    )


@spec
def _seats() -> Any:
    return (
        on()
        .mark_bar()
        .encode(
            alt.X("seats:Q", title="seats", scale=alt.Scale(domain=[0, 160])),
            alt.Y("rule:N", title=None),
            colours("part", CLASSES),
            order="order:Q",
            tooltip=tips(rule="rule", part="part", seats="seats#"),
        )
        .properties(title="How the seats are shared out")
    )


def intervals(table: pd.DataFrame) -> Figure:
    """For ``revenue.compare``: each mean with its 95 % interval."""
    rows = table.reset_index()
    return Figure(_intervals(), Figure.rows_of(rows), rows.copy)


@spec
def _intervals() -> Any:
    y = alt.Y("policy:N", title=None, sort=None, axis=alt.Axis(labelLimit=200))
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
        on().mark_rule(strokeWidth=3, color=GREY).encode(x("low"), y, x2="high:Q", tooltip=hover),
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

    After ``time_limit`` seconds for one setting, or Ctrl-C, it shows the streams that are finished.
    """
    chosen = named(["fcfs"]) | named(policies)

    def draw(load: float, uncertainty: float) -> tuple[str, list[Figure]]:
        scaled = network.with_load(load)
        scores, notes = _simulated(scaled, chosen, streams, seed, uncertainty, Clock(time_limit))
        if not {"fcfs", "hindsight"} <= set(scores):
            return " ".join(notes), []
        seats = max(1, scaled.total_seats)
        count = len(scores["fcfs"].revenue)
        table = summary(scores, "fcfs", seats)
        del scores["hindsight"]
        curves = [
            {"policy": name, "period": period, "sold": round(sold / seats, 4)}
            for name, score in scores.items()
            for period, sold in enumerate(np.cumsum(score.by_period).tolist(), start=1)
        ]
        best = str(table["mean"].drop("hindsight").idxmax())
        gain, low, high = (number(round(table[c][best])) for c in ("gain", "gain_low", "gain_high"))
        story = (
            f"Over {count:,} streams, {best} earns most: {gain} more than first come, "
            f"first served ({low} to {high})."
        )
        if best == "fcfs":
            story = f"Over {count:,} streams, no policy beats first come, first served."
        return " ".join([story, *notes]), [
            intervals(table),
            Figure(_curves(tuple(scores)), {"rows": curves}),
        ]

    app = Sliders(draw, {"load": loads, "uncertainty": uncertainties}, inputs_of(network))
    heaviest = network.with_load(max(amount("load", load) for load in app.choices["load"]))
    for uncertainty in app.choices["uncertainty"]:  # now, and not when a slider gets there
        check_draw(heaviest, streams, seed, uncertainty)
    return show(app)


def _simulated(
    network: revenue.Network,
    policies: Mapping[str, Policy],
    streams: int,
    seed: int,
    cv: float,
    clock: Clock,
) -> tuple[dict[str, Score], list[str]]:
    """The scores of the policies and of hindsight, with notes on what was not finished."""

    def deal(size: int, limit: Clock) -> Trial:
        return Trial(network, revenue.draw(network, size, seed, cv, time_limit=limit), resolves=3)

    rounds = Rounds(policies, deal, ("hindsight", Trial.hindsight), None, clock)
    rounds.check(network)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        scores = rounds.run(int(streams), network.periods, progress=False)
    return scores, [str(note.message) for note in caught if note.category is UserWarning]
