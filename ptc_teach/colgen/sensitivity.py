"""What if: change one figure, re-solve from the columns at hand, and compare with the dual."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from ptc_teach.colgen.extensions import Changeable, HasParameters, adopted, is_exact, offers
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Formulation, Row
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, nearest, one_of

RHS = "right-hand side"


@dataclass(frozen=True)
class WhatIf:
    """One change, and what came of it.

    ``predicted`` is the change in the objective if the duals and the quantities stayed as they
    were. ``actual`` is the change after re-solving; it is final if ``after.status`` is "optimal".
    """

    row: int
    parameter: str
    old: float
    new: float
    predicted: float
    before: Step
    after: Step

    @property
    def actual(self) -> float:
        return self.after.objective - self.before.objective


def parameters(run: ColumnGeneration, row: int) -> dict[str, float]:
    """What can be changed about a row: the model's own ``parameters``, or its right-hand side."""
    if offers(run.formulation, HasParameters):
        return dict(run.formulation.parameters(row))
    return {RHS: float(run.rows[row].rhs)}


def what_if(
    run: ColumnGeneration, row: Hashable, time_limit: float | Clock | None = 10, **change: float
) -> WhatIf:
    """Finish a copy of the run, change one figure of a row, and solve again.

    Parameters
    ----------
    run
        It need not have finished, and does not change.
    row
        The row's name.
    time_limit
        Seconds for both solves together, or None for no limit.
    **change
        One new value: ``rhs=``, or one of the model's own ``parameters`` of that row.

    Returns
    -------
    WhatIf
        The change in the objective that the duals ``predicted``, the ``actual`` one, and the last
        steps ``before`` and ``after``.

    Raises
    ------
    InputError
        If there is no such row or parameter, or the run has no duals to predict with.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> outcome = what_if(ptc.ColumnGeneration(ptc.IMP(ptc.load("two-events"))), "Inn", places=8)
    >>> round(outcome.predicted, 6), round(outcome.actual, 6)
    (50.0, 50.0)
    """
    clock = Clock.of(time_limit)
    position = _position_of(row, run.rows)
    known = parameters(run, position)
    if not known:
        raise InputError(f"The model's parameters() lists nothing to change in the row '{row}'.")
    parameter, value = _checked_change(run.formulation, change, known)

    before = run.fork().run(clock.part(0.5), progress=False)
    if not before.solved or before.first_phase:
        raise InputError(f"There are no duals to predict with. {before.reason}")

    model = _changed(run, position, parameter, value)
    kept = adopted(model, before.columns)
    again = ColumnGeneration(model, columns=[column for column in kept if column])
    after = again.run(clock, progress=False)

    # While the basis stays optimal:  dz = sum_i y_i db_i + sum_j x_j dc_j
    by_rows = zip(before.dual_values, run.rows, again.rows, strict=True)
    by_columns = zip(before.values, before.columns, kept, strict=True)
    predicted = sum(y * (new.rhs - old.rhs) for y, old, new in by_rows)
    predicted += sum(x * (new.cost - old.cost) for x, old, new in by_columns if new)
    return WhatIf(position, parameter, known[parameter], value, float(predicted), before, after)


def _position_of(name: Hashable, rows: Sequence[Row]) -> int:
    names: list[Hashable] = [row.name for row in rows]
    if name not in names:
        close = nearest(str(name), map(str, names), 0)
        raise InputError(f"There is no row '{name}'. Did you mean '{close}'?")
    return names.index(name)


def _checked_change(
    model: Formulation, change: dict[str, float], known: dict[str, float]
) -> tuple[str, float]:
    """The parameter's full name, and its new value."""
    if len(change) != 1:
        raise InputError(f"Give one change, such as {next(iter(known))}=10.")
    ((parameter, value),) = change.items()
    parameter = RHS if parameter == "rhs" else parameter
    one_of("The parameter", parameter, known)
    value = amount(parameter, value, least=-1e20 if parameter == RHS else 0)
    if parameter != RHS and not offers(model, Changeable):
        raise InputError(
            f"A {type(model).__name__} lists '{parameter}' in parameters(), but cannot change it. "
            "Add the method changed(row, parameter, value), which returns the changed model."
        )
    return parameter, value


def _changed(run: ColumnGeneration, position: int, parameter: str, value: float) -> Formulation:
    if offers(run.formulation, Changeable):
        return run.formulation.changed(position, parameter, value)
    rows = list(run.rows)
    rows[position] = rows[position]._replace(rhs=value)
    return _OtherRows(run.formulation, rows)


class _OtherRows:
    """A formulation with other right-hand sides. Its own bound would be for the old ones."""

    def __init__(self, model: Formulation, rows: Sequence[Row]) -> None:
        self._rows = rows
        self.sense = model.sense
        self._model = model
        self.exact = is_exact(model)

    def rows(self) -> Sequence[Row]:
        return self._rows

    def initial_columns(self) -> Iterable[Column]:
        return []

    def price(self, duals: Floats) -> Iterable[Column]:
        return self._model.price(duals)

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> None:
        return None
