"""Runs side by side, on shared axes."""

from collections.abc import Iterable, Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Formulation, words_of
from ptc_teach.errors import InputError
from ptc_teach.views.axes import tips
from ptc_teach.views.figure import Figure, on

Comparable = ColumnGeneration | Formulation


def compare(
    runs: Mapping[str, Comparable] | Iterable[Comparable], time_limit: float | None = 60
) -> Figure:
    """The master's value and the bound of several runs, by step and by time.

    Parameters
    ----------
    runs
        Runs or formulations, in a list or by name. One that has made no step is run first, as a
        copy and for at most ``time_limit`` seconds.
    """
    named = list(runs.items()) if isinstance(runs, Mapping) else [("", run) for run in runs]
    if not named:
        raise InputError("There is nothing to compare. Give a list of runs or formulations.")
    tables: dict[str, pd.DataFrame] = {}
    for name, given in named:
        run = given.fork() if isinstance(given, ColumnGeneration) else ColumnGeneration(given)
        if not run.steps:
            run.run(time_limit)
        words = words_of(run.formulation)
        name = str(name) or words.title
        name += f" ({len(tables) + 1})" if name in tables else ""
        history = run.history.replace([np.inf, -np.inf], np.nan)
        history["objective"] = history["objective"].mask(
            np.array([s.artificial > 0 for s in run.steps])
        )
        tables[name] = history.assign(run=name, milliseconds=1000 * history["elapsed"])
    table = pd.concat(tables.values(), ignore_index=True)
    table = table[["run", "step", "milliseconds", "objective", "bound", "gap", "columns"]]

    def against(field: str, title: str) -> Any:
        legend = alt.Legend(title=None, orient="bottom", direction="vertical", labelLimit=400)
        dashes = alt.Scale(domain=["objective", "bound"], range=[[1, 0], [4, 3]])
        lines = (
            on()
            .transform_fold(["objective", "bound"], as_=["line", "value"])
            .encode(
                alt.X(f"{field}:Q", title=field),
                alt.Y("value:Q", title=words.objective, scale=alt.Scale(zero=False)),
                alt.Color("run:N", scale=alt.Scale(domain=list(tables)), legend=legend),
                tooltip=tips(
                    run="run", step="step#", objective="master#", bound="bound#", gap="gap%"
                ),
            )
        )
        dashed = lines.mark_line().encode(alt.StrokeDash("line:N", scale=dashes, legend=legend))
        return alt.layer(dashed, lines.mark_circle(size=14), title=title, width=250, height=220)

    chart = alt.hconcat(against("step", "By step"), against("milliseconds", "By time"))
    return Figure.of(chart.resolve_scale(y="shared"), table)
