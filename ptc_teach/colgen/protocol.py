"""What a model tells the engine: its rows, its first columns, how to price and how to bound."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

from ptc_teach.common import moved
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError
from ptc_teach.common.protocols import offers

__getattr__ = moved.forwarding("colgen.extensions")

Entries = tuple[tuple[int, float], ...]


class Row(NamedTuple):
    """A constraint of the master.

    Attributes
    ----------
    name
        Its own among the rows. It may also be a number or a tuple.
    sense, rhs
        "<=", ">=" or "=", and the right-hand side b.
    group
        Gathers like rows in the views.
    reference
        A figure to show beside the row's dual, such as an event's value.

    Examples
    --------
    >>> seats = Row("AMS-OSL", "<=", 120, group="legs")
    >>> seats.rhs, seats._replace(rhs=150).rhs
    (120, 150)
    """

    name: str
    sense: Literal["<=", ">=", "="]
    rhs: float
    group: str = ""
    reference: float | None = None


class Column(NamedTuple):
    """A variable of the master, at least zero and with no upper bound.

    Attributes
    ----------
    cost
        Its objective coefficient: a revenue when maximising.
    entries
        Pairs of row position and coefficient, in rising order of row. ``Column.of`` makes them.
    source
        The name of the pricing problem that it comes from.
    data
        Whatever else the model needs to know the column again: numbers, text and tuples of them.
    reduced_cost
        ``cost`` less the duals times ``entries``. The engine fills it in.

    Examples
    --------
    A trip that earns 100 takes one place in row 0 and two in row 2.

    >>> trip = Column.of(100, {0: 1, 2: 2})
    >>> trip.priced([30, 99, 25]).reduced_cost
    20.0
    """

    cost: float
    entries: Entries
    source: str = ""
    data: Any = None
    reduced_cost: float | None = None

    @staticmethod
    def of(
        cost: float,
        coefficients: Mapping[int, float] | Iterable[float],
        source: str = "",
        data: Any = None,
    ) -> "Column":
        """A column from its coefficients, in whichever form they are at hand.

        Parameters
        ----------
        cost, source, data
            As in ``Column``.
        coefficients
            One for each row; a mapping or a Series from a row's position to its coefficient; or
            the set of the positions that have a 1.

        Returns
        -------
        Column
            Its entries leave out the zeros.

        Raises
        ------
        InputError
            If a label is not a position.

        Examples
        --------
        >>> Column.of(5, [1, 0, 2]).entries
        ((0, 1.0), (2, 2.0))
        """
        entries = tuple((i, float(a)) for i, a in _by_position(coefficients) if a)
        return Column(float(cost), entries, source, data)

    def priced(self, duals: Sequence[float]) -> "Column":
        """Work out the reduced cost  c - y a.

        Parameters
        ----------
        duals
            y, one for each row, by position.

        Returns
        -------
        Column
            This column with its ``reduced_cost``.
        """
        reduced_cost = self.cost
        for row, coefficient in self.entries:
            reduced_cost -= duals[row] * coefficient
        return Column(self.cost, self.entries, self.source, self.data, reduced_cost)


# A whole solution: each column that is used, and how often.
Quantities = tuple[tuple[Column, int], ...]


class _Labelled(Protocol):
    """A mapping or a Series."""

    def items(self) -> Iterable[tuple[Any, float]]: ...


def _by_position(coefficients: Any) -> Iterable[tuple[int, float]]:
    if isinstance(coefficients, Set):
        coefficients = dict.fromkeys(coefficients, 1.0)
    if isinstance(coefficients, list | tuple) or not offers(coefficients, _Labelled):
        return enumerate(coefficients)
    return sorted((_position(label), a) for label, a in coefficients.items())


def _position(label: Any) -> int:
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if int(label) == float(label):
            return int(label)
    raise InputError(
        f"A coefficient is labelled {label!r}, and Column.of knows a row only by its position. "
        "Label them 0, 1, 2, ..., or pass a list in the order of the rows."
    )


@runtime_checkable
class Formulation(Protocol):
    """A model that column generation can solve. Any object with these members will do.

    ``colgen.extensions`` declares all that it may offer beyond them.

    Examples
    --------
    Cover three shifts with as few people as can be, if each works two of them.

    >>> import ptc_teach as ptc
    >>> class Shifts:
    ...     sense = "min"
    ...
    ...     def rows(self):
    ...         return [Row(name, ">=", 1) for name in ("early", "late", "night")]
    ...
    ...     def initial_columns(self):
    ...         return []
    ...
    ...     def price(self, duals):
    ...         return [Column.of(1, set(duals.argsort()[-2:]))]  # the two dearest shifts
    ...
    ...     def bound(self, duals, candidates):
    ...         return None
    >>> round(ptc.ColumnGeneration(Shifts()).run().objective, 6)
    1.5
    """

    @property
    def sense(self) -> str:
        """``"max"`` or ``"min"``."""

    def rows(self) -> Sequence[Row]:
        """The master's constraints, with distinct names."""

    def initial_columns(self) -> Iterable[Column]:
        """The columns to start from. They need not make the master feasible."""

    def price(self, duals: Floats) -> Iterable[Column]:
        """The best column of each pricing problem, improving or not, and any others worth a try."""

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """A bound on the full master, given each pricing problem's best column; None if unknown."""


@dataclass(frozen=True)
class Words:
    """What a model calls things. A formulation may offer it as ``words``, for the views.

    Attributes
    ----------
    title
        The name of the model.
    objective, column, columns, row
        As in "rolls", "pattern", "patterns" and "width".
    source
        One of its pricing problems.
    reference, rhs
        A row's ``reference`` and its right-hand side.
    unit
        What a dual is measured in.
    pick
        The figure beside each choice in "Be the pricer".

    Examples
    --------
    >>> words = Words(title="Rosters", objective="wages", column="roster", columns="rosters")
    >>> words.columns, words.row
    ('rosters', 'row')
    """

    title: str = "Column generation"
    objective: str = "objective"
    column: str = "column"
    columns: str = "columns"
    row: str = "row"
    source: str = "pricing problem"
    reference: str = "reference"
    rhs: str = "right-hand side"
    unit: str = "objective per unit of the row"
    pick: str = "what one pick adds to the reduced cost"


@dataclass(frozen=True)
class Choice:
    """One thing that a student may put into a column, up to ``most`` times."""

    name: str
    group: str
    gain: float
    most: int = 1


def sign_of(formulation: Formulation) -> int:
    """+1 when maximising and -1 when minimising: times this, more is always better."""
    return 1 if formulation.sense == "max" else -1


def tighter(bound: float, other: float, sign: int) -> float:
    """The better of two valid bounds: the lower when maximising, and the higher when minimising."""
    return sign * min(sign * bound, sign * other)
