"""The record of one round. It keeps arrays, and makes pandas objects when asked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ptc_teach.colgen.protocol import Column, Row
from ptc_teach.colgen.scip import ZERO
from ptc_teach.common.arrays import Floats
from ptc_teach.common.gaps import relative_gap

MOST_NAMED = 8
FINAL = {
    "optimal": "Pricing found no improving column, so the relaxation is solved.",
    "infeasible": "No choice of columns can satisfy the master's rows.",
    "unbounded": "The master is unbounded: its columns improve the objective without limit.",
    "infeasible or unbounded": "The master has no optimum: it is either infeasible or unbounded.",
    "stalled": "Pricing calls a column improving that the master already has, or that is not.",
    "unproven": (
        "The pricing heuristic found no improving column, which does not prove that none exists."
    ),
    "numerical trouble": (
        "The solver's answer fails its check, so nothing is proven. The usual cause is numbers of "
        "very different sizes in one row: round the smallest to 0, or lower the largest."
    ),
    "missed": "Your pricing function found no improving column, but the built-in one does.",
}
PAUSED = {
    "stopped": "A hook stopped the run.",
    "cut off": "The run stops here: its bound shows that it cannot beat the best solution.",
    "step limit": "The run reached its limit of steps.",
    "time limit": "The run reached its time limit.",
    "interrupted": "The run was interrupted.",
}


class Smoothed(NamedTuple):
    """What smoothing did in one step, and all that it needs for the next.

    Pricing saw ``duals``: ``alpha`` times the centre plus the rest of the master's duals. Before
    that, ``mispricings`` tries gave no column that improves the master. ``centre`` is the duals
    that gave the best bound so far, ``centre_bound``.
    """

    duals: Floats
    alpha: float
    mispricings: int
    centre: Floats
    centre_bound: float
    next_alpha: float


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """One round: the master was solved, and pricing answered its duals.

    Attributes
    ----------
    number
        Counts from 1.
    objective
        The restricted master's value, with the penalty on any artificial columns. In a first
        phase it is that penalty alone, at 1 for each.
    bound
        The best valid bound on the full master so far; infinite while there is none.
    status
        "running", or why the run ended. ``reason`` says the same in a sentence.
    rows, dual_values
        The master's rows and their duals, as an array. ``duals`` is the labelled form.
    columns, values
        The columns that the master had, and how much it used of each.
    candidates
        The best column of each pricing problem, improving or not, with its reduced cost.
    new_columns
        The columns that join the master for the next round, with their reduced costs.
    artificial
        How much of the rows artificial columns still cover; 0 once the master is feasible.
    chosen_by
        "pricing", "your pricing" or "hand": where ``new_columns`` came from.
    smoothed
        With smoothing: its ``alpha`` and ``mispricings``. ``smoothed_duals`` is what pricing saw,
        and the ``candidates`` are the best for those. Reduced costs are always at ``duals``.
    first_phase
        Whether the master minimised the artificial columns and nothing else. Reduced costs then
        leave out the columns' costs.
    conflict
        If the master is infeasible, the positions of rows that cannot all be met.
    master_seconds, pricing_seconds
        The time that each half of the round took.

    Examples
    --------
    A roll is 10 wide. At these duals, two pieces of 3 and one of 4 are worth more than a roll:

    >>> import ptc_teach as ptc
    >>> step = ptc.ColumnGeneration(ptc.CuttingStock([3, 4], [5, 7], roll=10)).step()
    >>> step.duals.round(3).tolist()
    [0.333, 0.5]
    >>> best = step.new_columns[0]
    >>> [int(pieces) for _, pieces in best.entries], round(best.reduced_cost, 3)
    ([2, 1], -0.167)
    """

    number: int
    objective: float
    bound: float
    status: str
    rows: tuple[Row, ...]
    dual_values: Floats
    columns: tuple[Column, ...]
    values: Floats
    candidates: tuple[Column, ...]
    new_columns: tuple[Column, ...]
    master_seconds: float
    pricing_seconds: float
    artificial: float = 0.0
    chosen_by: str = "pricing"
    smoothed: Smoothed | None = None
    first_phase: bool = False
    conflict: tuple[int, ...] = ()

    @property
    def done(self) -> bool:
        return self.status != "running"

    @property
    def reason(self) -> str:
        """Why the run ended; empty while it goes on."""
        reason = (FINAL | PAUSED).get(self.status, "")
        if not self.conflict:
            return reason
        names = ", ".join(f"'{self.rows[i].name}'" for i in self.conflict[:MOST_NAMED])
        if len(self.conflict) > MOST_NAMED:
            names += f" and {len(self.conflict) - MOST_NAMED:,} more"
        verdict = "cannot all be met" if len(self.conflict) > 1 else "cannot be met"
        return f"{reason} {names} {verdict}."

    @property
    def solved(self) -> bool:
        """Whether the master had an optimal solution, and so has duals and values."""
        return not math.isnan(self.objective)

    @property
    def seconds(self) -> float:
        return self.master_seconds + self.pricing_seconds

    @property
    def gap(self) -> float:
        return math.inf if self.artificial else relative_gap(self.objective, self.bound)

    @property
    def duals(self) -> "pd.Series[float]":
        """What one more unit of each right-hand side adds to the objective, by row name."""
        return self._by_row(self.dual_values)

    @property
    def smoothed_duals(self) -> "pd.Series[float]":
        return self._by_row(self.smoothed.duals if self.smoothed else self.dual_values)

    def _by_row(self, values: Floats) -> "pd.Series[float]":
        names = [row.name for row in self.rows] if self.solved else []
        index = pd.Index(names, name="row", tupleize_cols=False)
        return pd.Series(values.copy(), index=index, name="dual")

    @property
    def in_use(self) -> list[int]:
        """The positions in ``columns`` of those with a positive value."""
        noise = ZERO * min(1.0, self.values.max(initial=0.0))
        return [int(j) for j in (self.values > noise).nonzero()[0]]

    def __repr__(self) -> str:
        return (
            f"Step({self.number}: objective {self.objective:,.8g}, bound {self.bound:,.8g}, "
            f"new columns {len(self.new_columns)}, {self.status})"
        )


def history(steps: Sequence[Step]) -> pd.DataFrame:
    """One row per step."""
    table = pd.DataFrame(
        {
            "step": [step.number for step in steps],
            "objective": [step.objective for step in steps],
            "bound": [step.bound for step in steps],
            "gap": [step.gap for step in steps],
            "columns": [len(step.columns) for step in steps],
            "in_use": [len(step.in_use) for step in steps],
            "new_columns": [len(step.new_columns) for step in steps],
            "master_seconds": [step.master_seconds for step in steps],
            "pricing_seconds": [step.pricing_seconds for step in steps],
        }
    )
    table["elapsed"] = (table["master_seconds"] + table["pricing_seconds"]).cumsum()
    table["status"] = [step.status for step in steps]
    return table
