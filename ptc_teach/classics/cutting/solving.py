"""Solve a cut list: first fit decreasing at once, and then branch-and-price for the proof."""

import math

from ptc_teach.classics.cutting import greedy, layouts
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.cutting.mixed_stock import MixedStock
from ptc_teach.classics.cutting.plan import CuttingPlan
from ptc_teach.classics.naming import measured
from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.integer import reaches, rounded_bound
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.results import limit_notes


def solve(
    model: CuttingStock | MixedStock,
    *,
    time_limit: float | Clock | None = 10,
    progress: bool = True,
) -> CuttingPlan:
    """Find how to cut the pieces from the least stock.

    Parameters
    ----------
    model
        What ``load`` returns, or any ``CuttingStock``.
    time_limit
        Seconds, or None for no limit. At the limit, or on Ctrl-C, the best plan so far comes back.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    CuttingPlan
        Its ``objective`` is the number of stock lengths. With several stocks it is their cost or,
        if they have none, their total length. ``ptc.explore`` shows the tree of its ``run``.

    Raises
    ------
    InputError
        For something that is no cut list, and for a bad time limit.

    Examples
    --------
    >>> plan = solve(CuttingStock({"leg": 70, "rail": 45}, [4, 4], roll=230))
    >>> plan.objective, plan.status
    (2.0, 'optimal')
    >>> plan.tables["layouts"]["pieces"].tolist()
    ['2 × leg + 2 × rail']
    """
    if not isinstance(model, CuttingStock | MixedStock):
        raise InputError(f"Cannot cut a {type(model).__name__}. Give what cutting.load returns.")
    clock = Clock.of(time_limit)
    with clock.sheltered():
        search = BranchAndPrice(model)
        search.propose(search.root.quick_solution())
        bound = -math.inf
        if not model.has_own_rules:
            bound = rounded_bound(greedy.material_bound(model), -1, model.grain)
        if not reaches(search.objective, bound, -1):
            search.run(clock, progress)
        return _plan(model, search, bound, clock)


def _plan(
    model: CuttingStock | MixedStock, search: BranchAndPrice, bound: float, clock: Clock
) -> CuttingPlan:
    found = search.root.layouts(search.quantities)
    used = [layout for layout in found if layout.pieces]  # a roll may have held only surplus
    value = search.objective
    status = search.status
    if search.bound > bound:
        bound = search.bound
    if search.quantities and not model.has_own_rules:
        value = greedy.objective_of(used, model)
    if status == "optimal" or reaches(value, bound, -1):
        status = "optimal"
        bound = value
    notes = (*search.notes, *limit_notes(clock, status))
    if status == "infeasible" and isinstance(model, MixedStock):
        notes = (*model.notes, _shortage(model))  # the search's reason speaks of rows and columns
    return CuttingPlan(
        model=model,
        layouts=tuple(layouts.gathered(used, model)),
        value=value,
        bound=bound,
        status=status,
        notes=notes,
        inputs=model.inputs,
        run=search,
    )


def _shortage(model: MixedStock) -> str:
    """Why the stock is not enough. Only the pieces that fit no unlimited stock can be the cause."""
    unlimited = max((stock.length for stock in model.stocks if stock.available is None), default=0)
    long = [i for i, width in enumerate(model.widths) if width > unlimited]
    needed = math.fsum(model.widths[i] * model.demands[i] for i in long)
    limited = [stock for stock in model.stocks if stock.length > unlimited]
    supply = math.fsum(stock.length * (stock.available or 0) for stock in limited)
    which = f" longer than {measured(unlimited, model.unit)}" if unlimited else ""
    return (
        f"The pieces{which} add up to {measured(needed, model.unit)}, and cannot be cut from the "
        f"{measured(supply, model.unit)} of stock that is available for them. Raise a figure in "
        "the column 'available', or leave it empty for no limit."
    )
