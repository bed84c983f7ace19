"""Runs side by side, on shared axes."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeGuard

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.extensions import words_of
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.colgen.step import Step, history
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import counted
from ptc_teach.views.explorer.subjects import Runnable, opened, runnables_of
from ptc_teach.views.kit.axes import tips
from ptc_teach.views.kit.figure import Figure, on

MOST_RUNS = 200
COLUMNS = ["run", "step", "milliseconds", "objective", "bound", "gap", "columns"]
GIVE_A_LIST = "Give a list of runs or formulations."


def compare(runs: Any, time_limit: float | None = 60) -> Figure:
    """The master's value and the bound of several runs, by step and by time.

    Parameters
    ----------
    runs
        A list, or a dictionary by name, of runs, formulations, results that have a run, instances,
        examples' names or paths. An instance stands for each of its formulations. One of these
        alone needs no list. Whatever has made no step is run first, as a copy.
    time_limit
        Seconds for all of those together. A note names each one that it, or Ctrl-C, cut short.

    Returns
    -------
    Figure
        Its ``table`` has the columns run, step, milliseconds, objective, bound, gap and columns.

    Raises
    ------
    InputError
        If there is no run or there are over 200, or if something has no column generation.

    Examples
    --------
    >>> from ptc_teach import BMP, IMP, load
    >>> region = load("tiny")
    >>> table = compare({"single": IMP(region), "in bunches": BMP(region)}).table
    >>> table.groupby("run")["objective"].last().round().to_dict()
    {'in bunches': 880.0, 'single': 880.0}
    """
    clock = Clock(time_limit)
    named = _named(runs)
    waiting = sum(not _has_steps(given) for given in named.values())
    tables = dict[str, pd.DataFrame]()
    notes = list[str]()
    for name, given in named.items():
        if _has_steps(given):
            tables[name] = _history(given.steps, name)
            continue
        steps = _steps(given, clock.part(1 / waiting))  # time left over goes to the later ones
        waiting -= 1
        tables[name] = _history(steps, name)
        if not steps or steps[-1].status in ("running", "time limit", "interrupted"):
            notes.append(f"{name}: cut short after {counted(len(steps), 'step', 'steps')}.")
    filled = [table for table in tables.values() if len(table)]
    table = pd.concat(filled or tables.values(), ignore_index=True)[COLUMNS]
    formulations = [_formulation(given) for given in named.values()]
    chart = _chart(list(named), words_of(formulations[-1]).objective, notes)
    return replace(Figure.of(chart, table), inputs=inputs_of(*formulations))


def _named(runs: Any) -> dict[str, Runnable]:
    """Each run or formulation under a name of its own."""
    named = dict[str, Runnable]()
    for label, subject in _labelled(runs):
        for name, given in _runnables(str(label), subject):
            if len(named) == MOST_RUNS:
                raise InputError(f"The limit is {MOST_RUNS} runs. {GIVE_A_LIST}")
            while name in named:
                name += f" ({len(named) + 1})"
            named[name] = given
    if not named:
        raise InputError(f"There is nothing to compare. {GIVE_A_LIST}")
    return named


def _labelled(runs: Any) -> Iterable[tuple[object, Any]]:
    """Each subject after the name that the user gave it, or after an empty one."""
    if isinstance(runs, Mapping):
        return runs.items()
    # A name, a run and a search can be iterated over too, but are one subject each.
    if not isinstance(runs, Iterable) or isinstance(runs, str | ColumnGeneration | BranchAndPrice):
        return [("", runs)]
    return (("", subject) for subject in runs)


def _runnables(label: str, subject: Any) -> list[tuple[str, Runnable]]:
    """What one subject stands for, with the names for the legend."""
    if not label and isinstance(subject, str | os.PathLike):
        label = Path(subject).stem
    subject = opened(subject)
    if isinstance(subject, BranchAndPrice):
        raise InputError("A search has a run for each node. Give its formulation, or a node's run.")
    runnables = runnables_of(subject)
    if not runnables:
        raise InputError(f"This {type(subject).__name__} has no column generation to compare.")
    if len(runnables) > 1:
        prefix = f"{label}: " if label else ""
        return [(prefix + name, given) for name, given in runnables.items()]
    (given,) = runnables.values()
    return [(label or words_of(_formulation(given)).title, given)]


def _formulation(given: Runnable) -> Formulation:
    return given.formulation if isinstance(given, ColumnGeneration) else given


def _has_steps(given: Runnable) -> TypeGuard[ColumnGeneration]:
    return isinstance(given, ColumnGeneration) and bool(given.steps)


def _chart(names: list[str], objective: str, notes: list[str]) -> Any:
    def against(field: str, title: str) -> Any:
        legend = alt.Legend(title=None, orient="bottom", direction="vertical", labelLimit=400)
        dashes = alt.Scale(domain=["objective", "bound"], range=[[1, 0], [4, 3]])
        lines = (
            on()
            .transform_fold(["objective", "bound"], as_=["line", "value"])
            .encode(
                alt.X(f"{field}:Q", title=field),
                alt.Y("value:Q", title=objective, scale=alt.Scale(zero=False)),
                alt.Color("run:N", scale=alt.Scale(domain=names), legend=legend),
                tooltip=tips(
                    run="run", step="step#", objective="master#", bound="bound#", gap="LP gap%"
                ),
            )
        )
        dashed = lines.mark_line().encode(alt.StrokeDash("line:N", scale=dashes, legend=legend))
        return alt.layer(dashed, lines.mark_circle(size=14), title=title, width=250, height=220)

    chart = alt.hconcat(against("step", "By step"), against("milliseconds", "By time"))
    if notes:
        chart = chart.properties(title=alt.Title("Not every run has ended", subtitle=notes))
    return chart.resolve_scale(y="shared")


def _steps(given: Runnable, clock: Clock) -> Sequence[Step]:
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
