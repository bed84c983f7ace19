"""What every model's ``solve`` returns: a revenue, an honest bound, a status, and tables."""

import html
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import pandas as pd

from ptc_teach.arrays import Floats
from ptc_teach.clock import Clock

Figure = tuple[float, bool]
SOLVER_FAILED = (
    "SCIP broke off with an error, usually a sign of numbers of very different sizes; "
    "this is the best that had been found."
)


def relative_gap(value: float, bound: float) -> float:
    """The distance from a value to its bound, as a share of the larger of the two.

    >>> relative_gap(90, 100), relative_gap(0, 0), relative_gap(5, math.inf)
    (0.1, 0.0, inf)
    """
    if not (math.isfinite(value) and math.isfinite(bound)):
        return math.inf
    return abs(bound - value) / max(abs(bound), abs(value)) if bound != value else 0.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The part that all answers share. ``ptc.save`` writes any of them as a workbook.

    Attributes
    ----------
    revenue
        What the answer earns; NaN if there is none.
    bound
        No answer earns more. ``gap`` is the share of it that this one misses.
    status
        "optimal" or "infeasible" only with a proof; otherwise "feasible" or "not found".
    notes
        Anything that the reader should know, such as a time limit that was hit.
    """

    title: ClassVar[str] = "Result"
    revenue: float
    bound: float
    status: str
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()

    @property
    def gap(self) -> float:
        return relative_gap(self.revenue, self.bound)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The answer in full, the main table first."""
        raise NotImplementedError

    def sheets(self) -> dict[str, pd.DataFrame]:
        """The workbook: a summary, and then the tables."""
        words = {"optimal": "optimal (proven)", "feasible": "feasible (not proven optimal)"}
        summary: list[tuple[str, object]] = [
            ("revenue", self.revenue),
            ("status", words.get(self.status, self.status)),
            ("nothing earns more than", self.bound),
            *(("note", note) for note in self.notes),
        ]
        return {"summary": pd.DataFrame(summary, columns=["item", "figure"]), **self.tables}

    def __repr__(self) -> str:
        if math.isnan(self.revenue):
            return f"{self.title}: {self.status}."
        proof = f"at most {self.gap:.3%} below the best (bound {self.bound:,.2f})"
        verdict = "proven optimal" if self.status == "optimal" else proof
        return f"{self.title}: revenue {self.revenue:,.2f}, {verdict}."

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.notes, list(self.tables.values())[:1])


def verdict(revenue: float, bound: float, tolerance: float = 1e-9) -> tuple[float, str]:
    """The bound to report and the status, for a revenue that is maximised.

    >>> verdict(10, 12), verdict(10, 10 + 1e-12)
    ((12, 'feasible'), (10, 'optimal'))
    """
    if math.isnan(revenue):
        return bound, "infeasible" if bound == -math.inf else "not found"
    proven = bound - revenue <= (tolerance * abs(revenue) or 1e-12)
    return (revenue, "optimal") if proven else (bound, "feasible")


def limit_notes(clock: Clock, status: str) -> tuple[str, ...]:
    """A note for an answer that the clock, or an error in SCIP, cut short."""
    if status in ("optimal", "infeasible"):
        return ()
    if not clock.expired:
        return (SOLVER_FAILED,) if clock.solver_failed else ()
    cause = "was interrupted" if clock.interrupted else f"reached its limit of {clock.limit:g} s"
    return (f"The search {cause}; this is the best that it had found.",)


def information_table(ev: Figure, eev: Figure, rp: Figure, ws: Figure) -> pd.DataFrame:
    """What planning for scenarios and a forecast are worth, from four values and their proofs."""
    eev = eev[0], eev[1] and ev[1]
    rows = [
        ("EV", *ev, "what the plan for the mean scenario promises"),
        ("EEV", *eev, "what that plan earns on average when the scenarios happen"),
        ("RP", *rp, "what the plan for the scenarios earns on average"),
        ("WS", *ws, "the average if the scenario were known beforehand"),
        ("VSS", rp[0] - eev[0], rp[1] and eev[1], "RP - EEV: the value of planning for scenarios"),
        ("EVPI", ws[0] - rp[0], ws[1] and rp[1], "WS - RP: the value of a perfect forecast"),
    ]
    table = pd.DataFrame(rows, columns=["measure", "value", "proven", "meaning"])
    table["value"] = without_noise(table["value"].to_numpy(float), table["value"].abs().max())
    return table[["measure", "value", "meaning", "proven"]]


def without_noise(differences: Floats, size: float) -> Floats:
    """Differences between figures of about this size, less the digits that are rounding error.

    >>> import numpy as np
    >>> without_noise(np.array([0.3 - 0.1 - 0.2, 1e-9]), 0.3)
    array([0.e+00, 1.e-09])
    """
    if not 1e-200 < size < math.inf:
        return differences
    return differences.round(12 - math.floor(math.log10(size))) + 0.0  # -0.0 becomes 0.0


def summary_html(headline: str, notes: Iterable[str], tables: Iterable[pd.DataFrame]) -> str:
    """A short display for a notebook, in which a name is neither markup nor mathematics."""
    parts = [f"<p><b>{html.escape(headline)}</b></p>"]
    parts += [f"<p>{html.escape(note)}</p>" for note in notes]
    for table in tables:
        with pd.option_context("display.max_colwidth", 200):
            parts.append(table.head(10).to_html(index=False, float_format="{:,.2f}".format))
        if len(table) > 10:
            parts.append(f"<p>... and {len(table) - 10:,} more rows.</p>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
