"""The first model of Novaes (2014): binary contents times a whole quantity. It is here to fail.

Each slot q holds one package, with x_eq = 1 if it visits event e, and sells it g_q times:

    max   sum_q sum_e v_e x_eq g_q
    s.t.  sum_{e of type t} x_eq = u_pt    for each slot q of package type p, and each type t
          sum_q x_eq g_q <= b_e            for each event e
          x binary, g whole
"""

from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.tours import mip
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Rules

MOST_TERMS = 100_000


class Attempt(NamedTuple):
    """How far SCIP got. ``finished`` says that it proved its revenue the best for these slots."""

    variables: int
    revenue: float
    bound: float
    finished: bool
    seconds: float


def solve_nonlinear(region: Instance, slots: int | None = None, time_limit: float = 10) -> Attempt:
    """Give each package type so many slots to fill and sell; by default, one for each event."""
    rules = Rules(region)
    clock = Clock.of(time_limit)
    if rules.tiers or rules.segments:
        raise InputError("The non-linear model has no segments or scenarios. Use ptc.solve.")
    slots = len(rules.values) if slots is None else whole("slots", slots)
    terms = slots * len(rules.offers) * len(rules.values)
    at_most("Slots times package types times events", terms, MOST_TERMS, "Give fewer slots.")
    model = scip.new_model()
    unit = scip.objective_unit(rules.worths)
    best = 0.0
    bound = rules.ceiling
    finished = False
    variables = 0
    with clock.progress("Non-linear model"), clock.within_limit():
        _build(model, rules, slots, unit, clock)
        variables = model.getNVars() - 1  # all but the one that stands for the objective
        finished = scip.optimize(model, clock) == "optimal"
        best = round(model.getObjVal(), 4) * unit if model.getNSols() else 0.0
        bound = scip.dual_bound(model) * unit
    return Attempt(variables, best, bound, finished, clock.elapsed)


def _build(model: Any, rules: Rules, slots: int, unit: float, clock: Clock) -> None:
    places = rules.region.available
    count = len(rules.values)
    once = np.ones(count, np.int64)
    no_gains = np.zeros(count)
    visits: list[list[object]] = [[] for _ in rules.values]
    takings = []
    for offer in rules.offers * slots:
        quantity = model.addVar(vtype="I", ub=int(places.max()))
        contents = mip.add_bunch(model, rules, offer, once, 1, "B", gains=no_gains, clock=clock)
        for e, chosen in contents.items():
            visits[e].append(chosen * quantity)
            takings.append(offer.factor * rules.values[e] / unit * chosen * quantity)
    for terms, limit in clock.timed(zip(visits, places.tolist(), strict=True)):
        model.addCons(quicksum(terms) <= limit)
    revenue = model.addVar(obj=1.0)  # SCIP's objective must be linear
    model.addCons(revenue <= quicksum(takings))
    model.setMaximize()
