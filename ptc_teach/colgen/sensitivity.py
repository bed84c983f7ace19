"""What if: change one figure, re-solve from the columns at hand, and compare with the dual."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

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
    """Finish a copy of the run, set one parameter of a row, and solve again.

    >>> import ptc_teach as ptc
    >>> outcome = what_if(ptc.ColumnGeneration(ptc.IMP(ptc.load("two-events"))), "Inn", places=8)
    >>> outcome.predicted, outcome.actual
    (50.0, 50.0)
    """
    names: list[Hashable] = [r.name for r in run.rows]
    clock = Clock.of(time_limit)
    if row not in names:
        close = nearest(str(row), map(str, names), 0)
        raise InputError(f"There is no row '{row}'. Did you mean '{close}'?")
    position = names.index(row)
    known = parameters(run, names.index(row))
    if not known:
        raise InputError(f"The model's parameters() lists nothing to change in the row '{row}'.")
    if len(change) != 1:
        raise InputError(f"Give one change, such as {next(iter(known))}=10.")
    ((parameter, value),) = change.items()
    parameter = RHS if parameter == "rhs" else parameter
    one_of("The parameter", parameter, known)
    value = amount(parameter, value, least=-1e20 if parameter == RHS else 0)
    model: Any = run.formulation
    if parameter != RHS and not offers(model, Changeable):
        raise InputError(
            f"A {type(model).__name__} lists '{parameter}' in parameters(), but cannot change it. "
            "Add the method changed(row, parameter, value), which returns the changed model."
        )
    before = run.fork().run(clock.part(0.5), progress=False)
    if not before.solved or before.first_phase:
        raise InputError(f"There are no duals to predict with. {before.reason}")
    if offers(model, Changeable):
        model = model.changed(position, parameter, value)
    else:
        rows = list(run.rows)
        rows[position] = rows[position]._replace(rhs=value)
        model = _OtherRows(model, rows)
    kept = adopted(model, before.columns)
    again = ColumnGeneration(model, columns=[column for column in kept if column])
    by_rows = zip(before.dual_values, run.rows, again.rows, strict=True)
    by_columns = zip(before.values, before.columns, kept, strict=True)
    predicted = sum(dual * (new.rhs - old.rhs) for dual, old, new in by_rows)
    predicted += sum(x * (new.cost - old.cost) for x, old, new in by_columns if new)
    after = again.run(clock, progress=False)
    return WhatIf(position, parameter, known[parameter], value, float(predicted), before, after)


class _OtherRows:
    """A formulation with other right-hand sides. Its own bound would be for the old ones."""

    def __init__(self, model: Formulation, rows: Sequence[Row]) -> None:
        self._rows = rows
        self.sense = model.sense
        self.price = model.price
        self.exact = is_exact(model)

    def rows(self) -> Sequence[Row]:
        return self._rows

    def initial_columns(self) -> Iterable[Column]:
        return []

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> None:
        return None
