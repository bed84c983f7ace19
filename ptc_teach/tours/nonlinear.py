"""The first model of Novaes (2014): binary contents times a whole quantity. It is here to fail."""

from typing import NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.clock import Clock
from ptc_teach.colgen import scip
from ptc_teach.errors import InputError, whole
from ptc_teach.tours import mip
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Rules


class Attempt(NamedTuple):
    """How far SCIP got. ``finished`` says that it proved its revenue the best for these slots."""

    variables: int
    revenue: float
    bound: float
    finished: bool
    seconds: float


def solve_nonlinear(region: Instance, slots: int | None = None, time_limit: float = 10) -> Attempt:
    """Give each package type so many slots to fill and sell; by default, one for each event."""
    rules, clock = Rules(region), Clock(time_limit)
    if rules.tiers or rules.segments:
        raise InputError("The non-linear model has no segments or scenarios. Use ptc.solve.")
    slots = len(rules.values) if slots is None else whole("slots", slots)
    model, once = scip.new_model(), np.ones(len(rules.values), np.int64)
    visits: list[list[object]] = [[] for _ in rules.values]
    takings = []
    for offer in rules.offers * slots:
        quantity = model.addVar(vtype="I", ub=int(region.available.max()))
        for e, chosen in mip.add_bunch(model, rules, offer, once, 1, "B").items():
            visits[e].append(chosen * quantity)
            takings.append(offer.factor * rules.values[e] * chosen * quantity)
    for terms, places in zip(visits, region.available.tolist(), strict=True):
        model.addCons(quicksum(terms) <= places)
    revenue = model.addVar(obj=1.0)
    model.addCons(revenue <= quicksum(takings))
    model.setMaximize()
    variables = model.getNVars() - 1
    with clock.progress("Non-linear model"):
        finished = scip.optimize(model, clock) == "optimal"
    best = round(model.getObjVal(), 4) if model.getNSols() else 0.0
    return Attempt(variables, best, scip.dual_bound(model), finished, clock.elapsed)
