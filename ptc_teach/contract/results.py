"""What every model's ``solve`` returns: an objective, an honest bound, a status, and tables."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.clock import SOLVER_FAILED as SOLVER_FAILED, Clock, limit_notes as limit_notes
from ptc_teach.common.gaps import relative_gap
from ptc_teach.contract.plain import plain, records, summary_html
from ptc_teach.contract.reports import Comparison, Report, Section, figure

ANALYSIS_SECONDS = 10.0  # for a report's comparison and details
STATUS_WORDS = {"optimal": "optimal (proven)", "feasible": "feasible (not proven optimal)"}
WITHOUT_AN_ANSWER = {
    "infeasible": "There is no answer: the data ask for more than can be done.",
    "not found": "No answer was found, though there may be one.",
    "unbounded": "There is no best answer: the objective can be improved without end.",
    "infeasible or unbounded": "There is either no answer, or no best one.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The part that all answers share. ``ptc.save`` writes any of them in four forms.

    A model's subclass gives ``objective`` and ``tables``. For a report in its trade's words it
    also gives ``decision``, ``sections``, ``comparison``, ``assumptions`` and ``details``.

    Attributes
    ----------
    objective
        What the answer earns or costs; NaN if there is none.
    bound
        No answer is better.
    gap
        The distance between those two, as a share of the larger.
    status
        "optimal" or "infeasible" only with a proof; otherwise "feasible" or "not found".
    notes
        Anything that the reader should know, such as a time limit that was hit.
    tables
        The answer in full, as DataFrames by name, the main one first.
    run
        The column generation or the search behind the answer, if one is kept. ``ptc.explore``
        steps through it.
    """

    title: ClassVar[str] = "Result"
    bound: float
    status: str
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()
    run: ColumnGeneration | BranchAndPrice | None = None

    @property
    def objective(self) -> float:
        raise NotImplementedError

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        raise NotImplementedError

    @property
    def measure(self) -> str:
        """What the objective counts, as in "revenue" or "rolls"."""
        return "objective"

    @property
    def sense(self) -> str:
        """Whether the objective is maximised or minimised: "max" or "min"."""
        return "max"

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def found(self) -> bool:
        """Whether there is an answer at all."""
        return not math.isnan(self.objective)

    # ----- the parts of a report. Those with a clock may work until it runs out.

    def heading(self) -> str:
        return self.title

    def decision(self) -> str:
        """What to do, in a sentence or two."""
        return repr(self)

    def sections(self) -> list[Section]:
        """The decision in full. One that has the name of a table stands for that table."""
        return [Section(name, name.capitalize(), table) for name, table in self.tables.items()]

    def comparison(self, clock: Clock) -> Comparison | None:
        """The answer beside the obvious alternative."""
        return None

    def proof(self) -> str:
        """What is proven about the answer."""
        if self.status == "optimal":
            return "This answer is proven optimal: with these data, none is better."
        if not math.isfinite(self.bound):
            return "This answer keeps every rule, but nothing is known about how good it is."
        beyond = "above" if self.sense == "max" else "below"
        return (
            f"This answer is not proven optimal. No answer has {self.measure} {beyond} "
            f"{figure(self.bound)}, so the gap is at most {100 * self.gap:.3g} %."
        )

    def assumptions(self) -> list[str]:
        """What the model takes for granted, and a manager should weigh."""
        return []

    def details(self, clock: Clock) -> list[Section]:
        """Further tables and analyses."""
        return []

    def report(self, seconds: float = ANALYSIS_SECONDS) -> Report:
        """The parts together. The comparison and the details share the ``seconds``."""
        if not self.found:
            return Report(
                title=self.heading(),
                decision=WITHOUT_AN_ANSWER.get(self.status, self.status),
                sections=(),
                comparison=None,
                certainty=("That is proven.",) if self.status == "infeasible" else (),
                notes=self.notes,
                details=(),
            )
        clock = Clock(seconds)
        comparison = self.comparison(clock.part(0.8))
        remarks = comparison.remarks if comparison else ()
        return Report(
            title=self.heading(),
            decision=self.decision(),
            sections=tuple(self.sections()),
            comparison=comparison,
            certainty=(self.proof(), *remarks, *self.assumptions()),
            notes=self.notes,
            details=tuple(self.details(clock)),
        )

    # ----- the saved forms

    def figures(self) -> list[tuple[str, object]]:
        """The first rows of the workbook's summary."""
        limit = "nothing earns more than" if self.sense == "max" else "nothing needs less than"
        return [
            (self.measure, self.objective),
            ("status", STATUS_WORDS.get(self.status, self.status)),
            (limit, self.bound),
        ]

    def sheets(self, report: Report | None = None) -> dict[str, pd.DataFrame]:
        """The workbook: a summary, and then every table of the report and of the answer."""
        report = report or self.report()
        summary = [*self.figures(), ("decision", report.decision)]
        if comparison := report.comparison:
            summary.append(("what it is worth", comparison.in_words()))
            for other in comparison.alternatives:
                value = "no answer found" if math.isnan(other.value) else other.value
                summary.append((f"{comparison.measure} with {other.name}", value))
        summary += [("how sure", sentence) for sentence in report.certainty]
        summary += [("note", note) for note in report.notes]
        sheets = {"summary": pd.DataFrame(summary, columns=["item", "figure"])}
        for section in (*report.sections, *report.details):
            sheets[section.name] = section.table
        for name, table in self.tables.items():
            sheets.setdefault(name, table)
        return sheets

    def main_table(self) -> pd.DataFrame:
        """What a CSV file holds."""
        return next(iter(self.tables.values()))

    def to_dict(self) -> dict[str, Any]:
        """What ``ptc-teach solve --json`` prints. It holds no timings, and None for NaN."""
        return {
            "objective": plain(self.objective),
            "sense": self.sense,
            "bound": plain(self.bound),
            "gap": plain(self.gap),
            "status": self.status,
            "notes": list(self.notes),
            "tables": {name: records(table) for name, table in self.tables.items()},
        }

    def summary(self, most: int = 20) -> str:
        """The headline, the decision and the top of the main table, as plain text."""
        if not self.found:
            return repr(self)
        lines = list(dict.fromkeys([repr(self), self.decision()]))
        table = self.main_table()
        if len(table):
            head = table.head(most)
            lines += ["", head.to_string(index=False, na_rep="", float_format=figure)]
        if len(table) > most:
            lines.append(f"... and {len(table) - most:,} more. --out plan.xlsx saves them all.")
        return "\n".join(lines)

    def __repr__(self) -> str:
        if not self.found:
            return f"{self.title}: {self.status}."
        side = "below" if self.sense == "max" else "above"
        verdict = f"at most {self.gap:.3%} {side} the best (bound {self._shown(self.bound)})"
        if self.status == "optimal":
            verdict = "proven optimal"
        return f"{self.title}: {self.measure} {self._shown(self.objective)}, {verdict}."

    def _shown(self, value: float) -> str:
        """The objective or its bound in the headline: by default as money."""
        return f"{value:,.2f}"

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.notes, list(self.tables.values())[:1])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RevenueResult(Result):
    """An answer whose objective is a ``revenue``."""

    revenue: float

    @property
    def objective(self) -> float:
        return self.revenue

    @property
    def measure(self) -> str:
        return "revenue"
