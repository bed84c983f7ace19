"""``solve``: any model's instance, file or formulation, to a result with the same fields."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from ptc_teach.colgen.loop import ColumnGeneration, Hook
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.common.protocols import offers
from ptc_teach.contract.model import check_options, options_of
from ptc_teach.contract.results import Result
from ptc_teach.contract.solutions import solve_formulation
from ptc_teach.models import registry
from ptc_teach.models.loading import load


def solve(
    region: Any,
    method: str = "exact",
    *,
    group_size: int = 1,
    inconvenience_cost: float = 0,
    bunch_limit: int | None = None,
    time_limit: float | Clock | None = 10,
    on_step: Hook | Iterable[Hook] | None = None,
    progress: bool = True,
    **options: Any,
) -> Any:
    """Solve any model.

    Parameters
    ----------
    region
        What to solve: any model's instance, a path or a bundled name, or any formulation. One of
        your own is solved in integers, by branch-and-price if it can branch.
    method
        "exact" is the model's usual method. The model's own ``solve`` lists any others.
    time_limit
        Seconds of search, or None for no limit. At the limit, or on Ctrl-C, the best answer so far
        comes back with a valid bound.
    progress
        Show a progress line once the work takes over two seconds.
    group_size, inconvenience_cost, bunch_limit, on_step, **options
        Passed on to the model's own ``solve``, which explains them, unless left as they are here.

    Returns
    -------
    Result
        With ``objective``, ``bound``, ``gap``, ``status``, ``notes`` and ``tables``, beside the
        model's own names. ``save`` writes it as a workbook, CSV, JSON or a report.

    Raises
    ------
    InputError
        For something that cannot be solved, and for an option that is bad or is another model's.

    Examples
    --------
    >>> plan = solve(load("50t6"))
    >>> plan.status, plan.tourists
    ('optimal', 279)
    >>> solve("two-nights", time_limit=30).objective
    1200.0
    """
    for name, value, default in (
        ("method", method, "exact"),
        ("group_size", group_size, 1),
        ("inconvenience_cost", inconvenience_cost, 0),
        ("bunch_limit", bunch_limit, None),
        ("on_step", on_step, None),
    ):
        if not (type(value) is type(default) and value == default):
            options[name] = value
    subject = region.formulation if isinstance(region, ColumnGeneration) else region
    if isinstance(subject, str | os.PathLike):
        # An option "model" of a model's own solve is passed on, unless it is a model's name.
        is_a_name = options.get("model") in list(registry.models())
        subject = load(subject, model=options.pop("model") if is_a_name else None)
    name, solver = _solver_for(subject)
    check_options(name, options, options_of(solver))
    return solver(subject, time_limit=time_limit, progress=progress, **options)


def _solver_for(subject: object) -> tuple[str, Callable[..., Result]]:
    """What to call the subject in a message, and the function that solves it."""
    model = registry.model_of(subject)
    if model and isinstance(subject, model.instance):
        return f"The model '{model.name}'", model.solve
    name = f"A formulation such as {type(subject).__name__}"
    for declared in model.formulations if model else ():
        if isinstance(subject, declared.kind) and declared.solve:
            return name, declared.solve
    if offers(subject, Formulation):
        return name, solve_formulation
    raise InputError(
        f"Cannot solve a {type(subject).__name__}. Give what ptc.load returns, a path, or a "
        "formulation with sense, rows, initial_columns, price and bound."
    )
