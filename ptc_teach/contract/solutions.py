"""The result for a formulation that has none of its own, such as one that a user wrote."""

import math
from dataclasses import dataclass, field, replace

import pandas as pd

from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.extensions import Branchable, multiple_of, offers, words_of
from ptc_teach.colgen.integer import IntegerSolution, integer_phase, rounded, value_of
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Formulation, Quantities, Words, sign_of
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, Section, counted, figure
from ptc_teach.contract.results import Result

GENERATION_SHARE = 0.8  # of the time limit; the integer phase gets the rest
ROUNDING = (
    "Solve with fractions allowed. Round each quantity down and fill the room that is left or, if "
    "that falls short, round each one up."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Result):
    """Whole quantities of a formulation's columns.

    Attributes
    ----------
    formulation
        The model. It is None for an ``IntegerSolution`` that was made without one.
    value
        The objective.
    quantities
        Pairs of a column and how often it is taken.
    solution, further_tables
        The same as a table, and how much of each row it takes unless the model has its own table.
    """

    title = "Solution"
    formulation: Formulation | None
    value: float
    quantities: Quantities
    solution: pd.DataFrame
    further_tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    @staticmethod
    def of(found: BranchAndPrice | IntegerSolution) -> "Solution":
        """What a search has found so far, or what the integer phase found."""
        tables = dict(found.tables)
        return Solution(
            formulation=found.formulation,
            value=found.objective,
            bound=found.bound,
            status=found.status,
            quantities=found.quantities,
            solution=tables.pop("solution"),
            further_tables=tables,
            notes=found.notes,
            inputs=inputs_of(found.formulation),
            run=found if isinstance(found, BranchAndPrice) else None,
        )

    @property
    def objective(self) -> float:
        return self.value

    @property
    def words(self) -> Words:
        return Words(title=self.title) if self.formulation is None else words_of(self.formulation)

    @property
    def measure(self) -> str:
        return self.words.objective

    @property
    def sense(self) -> str:
        if self.formulation is None:  # the side on which the bound lies shows it
            return "min" if self.bound < self.value else "max"
        return self.formulation.sense

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"solution": self.solution, **self.further_tables}

    def heading(self) -> str:
        return self.words.title

    def decision(self) -> str:
        words = self.words
        worth = f"{_capitalised(self.measure)}: {figure(self.value)}."
        if not self.quantities:
            return f"Use no {words.columns} at all. {worth}"
        different = counted(len(self.quantities), words.column, f"different {words.columns}")
        total = sum(quantity for _, quantity in self.quantities)
        return f"Use {different}, {total:,} in all. {worth}"

    def sections(self) -> list[Section]:
        sections = [Section("solution", f"The {self.words.columns} to use", self.solution)]
        if "rows" in self.further_tables:
            heading = f"How each {self.words.row} is met"
            sections.append(Section("rows", heading, self.further_tables["rows"]))
        return sections

    def comparison(self, clock: Clock) -> Comparison | None:
        """Against rounding the relaxation, if that was solved on the way."""
        run = self.run
        if isinstance(run, BranchAndPrice):
            run = run.nodes[0].run if run.nodes else None
        if run is None or not run.steps or run.steps[-1].status != "optimal":
            return None
        last = run.steps[-1]
        model = run.formulation
        values = last.values.tolist()
        counts = rounded(sign_of(model), last.rows, last.columns, values, multiple_of(model))
        value = math.nan if counts is None else value_of(last.columns, counts)
        ours = Outcome("this answer", self.value, "Search for an integer solution.")
        return Comparison(self.measure, self.sense, ours, (Outcome("rounding", value, ROUNDING),))


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def solve_formulation(
    formulation: Formulation, *, time_limit: float | Clock | None = 10, progress: bool = True
) -> Solution:
    """Whole quantities of columns: by branch-and-price if the formulation can branch, and otherwise
    by column generation and then the integer phase.
    """
    clock = Clock.of(time_limit)
    with clock.sheltered():
        if offers(formulation, Branchable):
            return Solution.of(BranchAndPrice(formulation).run(clock, progress))
        run = ColumnGeneration(formulation)
        with clock.progress(words_of(formulation).title, progress):
            run.run(clock.part(GENERATION_SHARE), progress=False)
            found = integer_phase(run, clock, progress=False)
        return replace(Solution.of(found), run=run)
