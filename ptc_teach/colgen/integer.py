"""The integer phase: the master over the generated columns, in integers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.colgen.extensions import multiple_of, notes_of, stated_grain, words_of
from ptc_teach.colgen.integer_master import (
    best_counts as best_counts,
    reaches as reaches,
    value_of as value_of,
)
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Formulation, Quantities as Quantities, Words, sign_of
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.tables import solution_tables
from ptc_teach.colgen.whole_rows import rounded as rounded
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock, limit_notes
from ptc_teach.common.errors import whole
from ptc_teach.common.gaps import relative_gap

ONLY_THESE_COLUMNS = (
    "Only the columns that the relaxation needed were searched. Others may do better, and "
    "branch-and-price would look for them."
)
UNFINISHED = "Column generation did not prove its optimum, so better columns may exist."


class _Traits(NamedTuple):
    """What a report needs of a formulation, beside the tables."""

    sense: str
    words: Words
    inputs: tuple[Path, ...]


@dataclass(frozen=True)
class IntegerSolution:
    """Whole quantities of columns, and the relaxation's bound on any such solution.

    Attributes
    ----------
    objective, bound, gap
        The solution's value, or NaN; what no solution can beat; and the share between them.
    status
        "optimal" only if the bound proves it: the best choice among the generated columns need
        not be the best of all. Otherwise it is "feasible" or, without a solution, "infeasible"
        (the relaxation is), "unbounded", "infeasible or unbounded" or "not found".
    quantities
        Pairs of a column and how often it is taken.
    formulation, notes
        The model, and sentences on what was not proven and why. Equality looks at neither.
    tables
        ``solution``, with plain cells: the model's own ``table``, or else the columns in words.
    """

    objective: float
    bound: float
    status: str
    quantities: Quantities
    formulation: Any = field(default=None, compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return solution_tables(self.formulation, self.quantities)

    def __getstate__(self) -> dict[str, object]:
        """A copy leaves the formulation behind, which may hold a solver that cannot be copied."""
        model = self.formulation
        if model is None:
            return vars(self)
        traits = _Traits(model.sense, words_of(model), inputs_of(model))
        return vars(self) | {"tables": self.tables, "formulation": traits}


def integer_phase(
    run: ColumnGeneration, time_limit: float | Clock | None = 10, progress: bool = True
) -> IntegerSolution:
    """Choose whole quantities of the columns that a run has generated.

    Parameters
    ----------
    run
        Usually a finished one. Its formulation may set ``multiple``, of which each quantity must
        be a multiple, and ``grain``, of which every whole solution's objective is then a multiple.
    time_limit
        Seconds, or None for no limit. At the limit, or on Ctrl-C, the best so far comes back.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    IntegerSolution
        With ``objective``, ``bound``, ``gap``, ``status``, ``notes``, ``tables`` and
        ``quantities``. ``ptc.save`` writes it.

    Examples
    --------
    The relaxation needs 4.75 rolls, so a plan with 5 is optimal.

    >>> import ptc_teach as ptc
    >>> run = ptc.ColumnGeneration(ptc.CuttingStock([3, 4], [5, 7], roll=10))
    >>> round(run.run().objective, 2)
    4.75
    >>> result = ptc.integer_phase(run)
    >>> result.objective, result.status
    (5.0, 'optimal')
    """
    clock = Clock.of(time_limit)
    model = run.formulation
    last = run.steps[-1] if run.steps else run.run(clock, max_steps=1, progress=False)
    if not last.solved:
        return _without_a_start(run, last, clock)
    sign = sign_of(model)
    columns = run.columns
    multiple = whole("multiple", multiple_of(model))

    # 1. No whole solution beats the relaxation's bound, rounded to the objective's grain.
    target = rounded_bound(last.bound, sign, grain_of(model, columns))

    # 2. Round the relaxation's x, for a first solution. The newest columns have x_j = 0.
    values = [*last.values, *[0.0] * len(last.new_columns)]
    start = rounded(sign, run.rows, columns, values, multiple)

    # 3. Solve  max { c x : A x <= b, x whole }  over the generated columns alone.
    with clock.progress("Integer phase", progress):
        counts, finished = best_counts(
            sign, run.rows, columns, start, target, clock, multiple=multiple
        )
    if counts is None:
        notes = _notes(model, last, "not found", finished, clock)
        return IntegerSolution(math.nan, last.bound, "not found", (), model, notes)

    # 4. Other columns might do better, so only the bound can prove the solution optimal.
    objective = value_of(columns, counts)
    quantities = tuple((c, n) for c, n in zip(columns, counts, strict=True) if n)
    if reaches(objective, target, sign):
        return IntegerSolution(objective, objective, "optimal", quantities, model, notes_of(model))
    notes = _notes(model, last, "feasible", finished, clock)
    return IntegerSolution(objective, last.bound, "feasible", quantities, model, notes)


def _without_a_start(run: ColumnGeneration, last: Step, clock: Clock) -> IntegerSolution:
    """The answer if the master has no solution to round."""
    status = "not found"
    if last.status == "infeasible":
        status = "infeasible"
    elif last.status == "unbounded":
        status = status_of_unbounded(run, clock)
    notes = (*notes_of(run.formulation), last.reason)
    return IntegerSolution(math.nan, last.bound, status, (), run.formulation, notes)


def _notes(
    model: Formulation, last: Step, status: str, finished: bool, clock: Clock
) -> tuple[str, ...]:
    """The model's own notes, and why there is no proof."""
    notes = list(notes_of(model))
    if not finished:
        notes += limit_notes(clock, status)
    if last.status == "optimal":
        notes.append(ONLY_THESE_COLUMNS)
    else:
        notes.append(f"{UNFINISHED} {last.reason}".strip())
    return tuple(notes)


def status_of_unbounded(run: ColumnGeneration, clock: Clock) -> str:
    """If the relaxation is unbounded, so is the problem, provided that it has a whole solution."""
    costless = [column._replace(cost=0.0) for column in run.columns]
    multiple = multiple_of(run.formulation)
    start = rounded(1, run.rows, costless, [0.0] * len(costless), multiple)
    counts, _ = best_counts(
        1, run.rows, costless, start, 0.0, clock.part(most=5), multiple=multiple
    )
    return "infeasible or unbounded" if counts is None else "unbounded"


def grain_of(formulation: Formulation, columns: Sequence[Column]) -> float:
    """The model's ``grain``; 0 if a column disproves it, as when a subclass has other costs."""
    grain = stated_grain(formulation)
    if not grain:
        return 0.0
    multiple = multiple_of(formulation)
    for column in columns:
        grains = column.cost * multiple / grain
        if abs(grains - round(grains)) > 1e-6 + 1e-12 * abs(grains):
            return 0.0
    return grain


def rounded_bound(bound: float, sign: int, grain: float, error: float = 1e-7) -> float:
    """Tighten a bound to a multiple of ``grain``, with room for this relative ``error`` in it.

    >>> rounded_bound(47.3, -1, 1), rounded_bound(47.3, 1, 5), rounded_bound(47.9999999, 1, 1)
    (48.0, 45.0, 48.0)
    """
    if not grain or not math.isfinite(bound):
        return bound
    # grain * floor(bound / grain) when maximising, and the ceiling when minimising
    slack = min(0.5, 1e-6 + error * abs(bound) / grain)
    return float(sign * math.floor(sign * bound / grain + slack) * grain)


def common_step(numbers: Iterable[float]) -> float:
    """The largest step of which all are multiples, to six decimals; 0 if there is none.

    >>> common_step([12.5, 40]), common_step([1 / 3])
    (2.5, 0.0)
    """
    millionths = np.unique(np.fromiter(numbers, float)) * 1e6
    nearest = millionths.round()
    if np.any(np.abs(millionths - nearest) > 1e-14 * millionths):
        return 0.0
    return float(Fraction(math.gcd(*map(int, nearest)), 10**6))
