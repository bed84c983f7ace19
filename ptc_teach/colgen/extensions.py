"""All that a formulation may offer beyond its five members, and what holds if it does not.

Each extension is a protocol. A formulation follows one by having its members, and inherits from
nothing. The library asks in one way only: ``offers(formulation, HasGrain)``.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

from ptc_teach.colgen.protocol import Choice, Column, Formulation, Quantities, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.atomic import HasInputs as HasInputs
from ptc_teach.common.protocols import offers as offers

# The loop


class MayBeHeuristic(Protocol):
    """Pricing that may miss the best column. Without this, the engine takes it to be exact."""

    @property
    def exact(self) -> bool:
        """False for a heuristic: a run then ends as "unproven", unless its bound is met."""


class HasFirstDuals(Protocol):
    """A good guess at the optimal duals."""

    def first_duals(self) -> Any:
        """One for each row, in order or by name. Smoothing takes them as its first centre."""


class ChecksColumns(Protocol):
    """Rules that a column from outside the model must keep."""

    def check(self, column: Column) -> None:
        """Raise ``InputError``, naming the broken rule, unless the column belongs to the model."""


# Whole numbers


class HasMultiple(Protocol):
    """Columns that are taken in lots."""

    @property
    def multiple(self) -> int:
        """The integer phase makes each quantity a multiple of this."""


class HasGrain(Protocol):
    """An objective that moves in steps, such as a count of rolls, so that bounds can be rounded."""

    @property
    def grain(self) -> float:
        """Every whole solution's objective is a multiple of this; 0 if there is no such step."""


class AdoptsColumns(Protocol):
    """A model that can start from the columns of a related one: its parent, or its old self."""

    def adopt(self, column: Column) -> Column | None:
        """That model's column as this one has it, or None if this one forbids it."""


@runtime_checkable
class Branchable(AdoptsColumns, Formulation, Protocol):
    """A formulation that can split itself in a way that its pricing respects."""

    def branch(self, step: Step) -> Sequence[tuple[str, "Branchable"]] | None:
        """Each child with its decision in words, the likelier first; none if the step is whole.

        None says that no split would hold. The search then chooses among the columns at hand.
        """

    def whole(self, step: Step) -> Quantities:
        """The solution of a step that needs no branching. Rows that decisions add come last."""


class HasRoot(Protocol):
    """A tighter form of the model, for branch-and-price to start from."""

    def root(self) -> Branchable:
        """It has the same whole solutions. The search asks it, not the model, for the rest."""


class HasResidual(Protocol):
    """What is left of the problem once some columns are fixed. With it, the search dives."""

    def residual(self, rhs: Sequence[float]) -> Formulation:
        """The same model with these right-hand sides."""


class RoundsSteps(Protocol):
    """The model's own way from a fractional solution to a whole one. It counts as diving."""

    def rounded(self, step: Step) -> Quantities | None:
        """Asked at every fractional node, so it should be quick. None if it finds nothing."""


class HasQuickSolution(Protocol):
    """A fallback for a search that is cut short. With ``residual``, it also ends a quick dive."""

    def quick_solution(self) -> Quantities | None:
        """A whole solution from a rule of thumb, or None if that finds none."""


# Results


class HasTable(Protocol):
    """A whole solution in the model's own terms."""

    def table(self, quantities: Quantities) -> Any:
        """A DataFrame, or whatever ``pd.DataFrame`` takes."""


class HasNotes(Protocol):
    """Remarks that belong with any answer, such as data that the model left out."""

    @property
    def notes(self) -> Sequence[str]:
        """Whole sentences."""


# What if


class HasParameters(Protocol):
    """Figures of a row that ``what_if`` can change. Without this, it is the right-hand side."""

    def parameters(self, row: int) -> Mapping[str, float]:
        """The name and the present value of each, for the row at this position."""


class Changeable(Protocol):
    """A model that can make a copy of itself with one figure changed."""

    def changed(self, row: int, parameter: str, value: float) -> Formulation:
        """The copy. ``parameter`` is one of ``parameters(row)``, or else "right-hand side"."""


# The explorer


class HasWords(Protocol):
    """The model's own terms for rows, columns and the objective."""

    @property
    def words(self) -> Words | None:
        """Without them, the title is the name of the class."""


class DescribesColumns(Protocol):
    """A name for each column. Without this, its entries are listed."""

    def describe(self, column: Column) -> str:
        """The column in a few words."""


class HasDetails(Protocol):
    """More about the column that a student selects."""

    def details(self, column: Column) -> Sequence[str]:
        """A short text for each of its parts."""


@runtime_checkable
class Buildable(ChecksColumns, Protocol):
    """A formulation whose columns a student can put together by hand, in "Be the pricer"."""

    def sources(self) -> Mapping[str, str]:
        """Each pricing problem's name, and its rule in words."""

    def choices(self, source: str, duals: Floats) -> Sequence[Choice]:
        """What there is to pick from, with what one pick adds to the reduced cost."""

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        """The column that these picks make, whether or not it keeps the rules."""

    def picks(self, column: Column) -> Mapping[str, int]:
        """The picks that make this column."""


class Drawn(Protocol):
    """A formulation of your own that has a tab in the explorer."""

    def view(self, step: Step) -> Any:
        """An Altair chart of the step."""


class MayBeRecording(Protocol):
    """A stand-in for the model of a saved run, which cannot price."""

    @property
    def replay_only(self) -> bool:
        """If True, the explorer shows the steps that were made, and makes no more."""


EXTENSIONS: tuple[type, ...] = (
    MayBeHeuristic,
    HasFirstDuals,
    ChecksColumns,
    HasMultiple,
    HasGrain,
    AdoptsColumns,
    Branchable,
    HasRoot,
    HasResidual,
    RoundsSteps,
    HasQuickSolution,
    HasTable,
    HasNotes,
    HasInputs,
    HasParameters,
    Changeable,
    HasWords,
    DescribesColumns,
    HasDetails,
    Buildable,
    Drawn,
    MayBeRecording,
)

# The defaults: each function gives the model's own answer, or else what holds without one.


def is_exact(model: object) -> bool:
    return bool(model.exact) if offers(model, MayBeHeuristic) else True


def multiple_of(model: object) -> int:
    return model.multiple if offers(model, HasMultiple) else 1


def stated_grain(model: object) -> float:
    """``integer.grain_of`` also checks it against the columns."""
    return float(model.grain or 0.0) if offers(model, HasGrain) else 0.0


def adopted(model: object, columns: Sequence[Column]) -> list[Column | None]:
    if offers(model, AdoptsColumns):
        return [model.adopt(column) for column in columns]
    return list(columns)


def root_of(model: Branchable) -> Branchable:
    return model.root() if offers(model, HasRoot) else model


def notes_of(model: object) -> tuple[str, ...]:
    """Only sentences count: a model may mean something else by the word, such as banknotes."""
    notes: object = model.notes if offers(model, HasNotes) else ()
    listed = notes if isinstance(notes, tuple | list) else [notes]
    return tuple(note for note in listed if isinstance(note, str) and note)


def words_of(model: object) -> Words:
    own = model.words if offers(model, HasWords) else None
    return own or Words(title=type(model).__name__)


def describe(formulation: object, rows: Sequence[Row], column: Column) -> str:
    if offers(formulation, DescribesColumns):
        return str(formulation.describe(column))
    parts = [f"{rows[i].name}" if a == 1 else f"{a:g} × {rows[i].name}" for i, a in column.entries]
    return " + ".join(parts) or "nothing"


def details_of(model: object, rows: Sequence[Row], column: Column) -> Sequence[str]:
    return model.details(column) if offers(model, HasDetails) else [describe(model, rows, column)]


def is_recording(model: object) -> bool:
    return offers(model, MayBeRecording) and bool(model.replay_only)
