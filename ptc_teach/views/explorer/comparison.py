"""Runs side by side, on shared axes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.colgen.extensions import words_of
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.colgen.step import Step, history
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import counted
from ptc_teach.views.kit.axes import tips
from ptc_teach.views.kit.figure import Figure, on

Comparable = ColumnGeneration | Formulation
MOST_RUNS = 200


def compare(
    runs: Mapping[str, Comparable] | Iterable[Comparable], time_limit: float | None = 60
) -> Figure:
    """The master's value and the bound of several runs, by step and by time.

    Parameters
    ----------
    runs
        Runs or formulations, in a list or by name. One that has made no step is run first, as a
        copy.
    time_limit
        Seconds for all of those together. A note names each one that it, or Ctrl-C, cut short.
    """
    clock = Clock(time_limit)
    if not isinstance(runs, Iterable) or isinstance(runs, ColumnGeneration):
        raise InputError("Give a list of runs or formulations, or a dictionary of them by name.")
    pairs = runs.items() if isinstance(runs, Mapping) else (("", run) for run in runs)
    named = list(islice(pairs, MOST_RUNS + 1))
    if not 0 < len(named) <= MOST_RUNS:
        what = f"The limit is {MOST_RUNS} runs" if named else "There is nothing to compare"
        raise InputError(f"{what}. Give a list of runs or formulations.")
    waiting = sum(not (isinstance(run, ColumnGeneration) and run.steps) for _, run in named)
    tables = dict[str, pd.DataFrame]()
    notes = list[str]()
    inputs = list[Path]()
    for name, given in named:
        model = given.formulation if isinstance(given, ColumnGeneration) else given
        words = words_of(model)
        name = str(name) or words.title
        name += f" ({len(tables) + 1})" if name in tables else ""
        inputs += inputs_of(model)
        if isinstance(given, ColumnGeneration) and given.steps:
            tables[name] = _history(given.steps, name)
            continue
        steps = _steps(given, clock.part(1 / waiting))  # time left over goes to the later ones
        tables[name] = _history(steps, name)
        waiting = waiting - 1
        if not steps or steps[-1].status in ("running", "time limit", "interrupted"):
            notes.append(f"{name}: cut short after {counted(len(steps), 'step', 'steps')}.")
    table = pd.concat([t for t in tables.values() if len(t)] or tables.values(), ignore_index=True)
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
    if notes:
        chart = chart.properties(title=alt.Title("Not every run has ended", subtitle=notes))
    return replace(Figure.of(chart.resolve_scale(y="shared"), table), inputs=tuple(inputs))


def _steps(given: Comparable, clock: Clock) -> Sequence[Step]:
    run: ColumnGeneration | None = None
    with clock.interruptible():
        if not clock.expired:
            run = given.fork() if isinstance(given, ColumnGeneration) else ColumnGeneration(given)
            run.run(clock)
    return run.steps if run else ()


def _history(steps: Sequence[Step], name: str) -> pd.DataFrame:
    table = history(steps).replace([np.inf, -np.inf], np.nan)
    penalised = np.array([step.artificial > 0 for step in steps], bool)
    objective = table["objective"].mask(penalised)
    return table.assign(run=name, objective=objective, milliseconds=1000 * table["elapsed"])
