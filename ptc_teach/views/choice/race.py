"""A race of the ways to price an offer."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.choice import Logit, Market, heuristics, thesis
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Widget, show
from ptc_teach.views.kit.chart_rows import short
from ptc_teach.views.kit.figure import Figure, Rows, on, palette, spec
from ptc_teach.views.kit.ideas import IDLE
from ptc_teach.views.kit.plain_charts import bars
from ptc_teach.views.kit.sliders import Sliders


def pricing_race(market: Market, trials: int = 100, seed: int = 1) -> Widget:
    """The pricers' quality and time on random duals, and the Dinkelbach-type path on a few of them.

    Parameters
    ----------
    market
        One with logit demand; any other raises an ``InputError``.
    trials, seed
        How many sets of duals to draw, and the seed of the first.

    Returns
    -------
    Widget
        With a slider over five trials. Those on which the heuristic cycles come first.
    """
    race = thesis.pricing_race(market, trials, seed)
    demand = market.demand
    assert isinstance(demand, Logit)
    overall = _race_results(race)
    own = race[race["pricer"] == "dinkelbach"]
    worst_first = own.sort_values(["cycled", "loss"], ascending=False)["trial"]
    examples = list(dict.fromkeys([*worst_first.head(3), *worst_first.tail(2)]))

    def draw(trial: int) -> tuple[str, list[Figure]]:
        path = heuristics.dinkelbach_type(demand, thesis.random_net_fares(market, trial))
        values = race[race["trial"] == trial].set_index("pricer")["value"]
        iterates = len(path.values)
        lines = {
            "dinkelbach": path.values.tolist(),
            "best": [float(values["enumeration"])] * iterates,
            "greedy": [float(values["greedy"])] * iterates,
        }
        rows: Rows = []
        for name, line in lines.items():
            for iterate, value in enumerate(line, start=1):
                rows.append({"iterate": iterate, "value": short(value), "line": name})
        story = (
            f"Trial {trial}: at iterate {iterates} the Dinkelbach-type heuristic {_ending(path)}. "
            f"Its best is {values['dinkelbach']:.2f}, greedy has {values['greedy']:.2f}, and "
            f"the best of all is {values['enumeration']:.2f}."
        )
        return story, [*overall, Figure(_path(), {"rows": rows})]

    return show(Sliders(draw, {"trial": examples}, market.inputs))


def _race_results(race: pd.DataFrame) -> list[Figure]:
    """How often each pricer finds the best offer, and how long it takes."""
    race = race.assign(best=race["loss"] < 1e-9)
    means = race.groupby("pricer", sort=False, as_index=False).mean()
    means["pricer"] = means["pricer"].replace("mip", f"mip ({thesis.MIP_TRIALS} trials)")
    title = "Finds the best offer"
    return [
        bars(means, "pricer", "best", title=title, unit="share of the trials", shape=".0%", most=1),
        bars(means, "pricer", "milliseconds", title="Time", unit="ms a call", shape=".3~r"),
    ]


def _ending(path: heuristics.Iterates) -> str:
    if not path.cycled:
        return "settles"
    is_the_last = [np.array_equal(offer, path.offers[-1]) for offer in path.offers]
    return f"is back at iterate {is_the_last.index(True) + 1}, and would cycle for ever"


@spec
def _path() -> Any:
    dashes = alt.Scale(domain=["dinkelbach", "greedy", "best"], range=[[1, 0], [2, 4], [8, 4]])
    return (
        on()
        .mark_line(point=True)
        .encode(
            alt.X("iterate:O", title="iterate", axis=alt.Axis(labelAngle=0)),
            alt.Y("value:Q", title="net revenue a period", scale=alt.Scale(zero=False)),
            colours("line", palette(["dinkelbach", "greedy"]) | {"best": IDLE}),
            alt.StrokeDash("line:N", scale=dashes, legend=None),
            tooltip=tips(line="pricer", iterate="iterate#", value="value#"),
        )
        .properties(title="The Dinkelbach-type iterates")
    )
