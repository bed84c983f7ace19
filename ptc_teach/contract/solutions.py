"""The result for a formulation that has none of its own, such as one that a user wrote."""

from dataclasses import dataclass, replace

import pandas as pd

from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.extensions import Branchable, offers, words_of
from ptc_teach.colgen.integer import IntegerSolution, Quantities, integer_phase
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import counted
from ptc_teach.contract.results import Result

NO_BRANCHING = (
    "This is the best choice among the columns that were generated. The formulation cannot "
    "branch, so a better one may exist."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Result):
    """Whole quantities of a formulation's columns.

    Attributes
    ----------
    value
        The objective.
    quantities
        Pairs of a column and how often it is taken.
    solution
        The same as a table.
    """

    title = "Solution"
    formulation: Formulation
    value: float
    quantities: Quantities
    solution: pd.DataFrame

    @staticmethod
    def of(found: BranchAndPrice | IntegerSolution) -> "Solution":
        """What a search has found so far, or what the integer phase found."""
        return Solution(
            formulation=found.formulation,
            value=found.objective,
            bound=found.bound,
            status=found.status,
            quantities=found.quantities,
            solution=found.tables["solution"],
            notes=found.notes,
            inputs=inputs_of(found.formulation),
            run=found if isinstance(found, BranchAndPrice) else None,
        )

    @property
    def objective(self) -> float:
        return self.value

    @property
    def measure(self) -> str:
        return words_of(self.formulation).objective

    @property
    def sense(self) -> str:
        return self.formulation.sense

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"solution": self.solution}

    def heading(self) -> str:
        return words_of(self.formulation).title

    def decision(self) -> str:
        words = words_of(self.formulation)
        different = counted(len(self.quantities), words.column, f"different {words.columns}")
        total = sum(quantity for _, quantity in self.quantities)
        return f"Use {different}, {total:,} in all."


def solve_formulation(
    formulation: Formulation, *, time_limit: float | Clock | None = 10, progress: bool = True
) -> Solution:
    """Whole quantities of columns: by branch-and-price if the formulation can branch, and otherwise
    by column generation and then the integer phase.
    """
    clock = Clock.of(time_limit)
    if offers(formulation, Branchable):
        return Solution.of(BranchAndPrice(formulation).run(clock, progress))
    run = ColumnGeneration(formulation)
    with clock.sheltered(), clock.progress(words_of(formulation).title, progress):
        last = run.run(clock.part(0.8), progress=False)
        solution = Solution.of(integer_phase(run, clock, progress=False))
    notes = solution.notes
    if solution.status in ("feasible", "not found"):
        notes += (NO_BRANCHING if last.status == "optimal" else last.reason,)
    return replace(solution, notes=notes, run=run)
