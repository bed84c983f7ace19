"""A bunch as variables and constraints in SCIP, and the pricing problems written with it."""

import math
from typing import Any

import numpy as np
from pyscipopt import quicksum

from ptc_teach.arrays import Floats, Ints
from ptc_teach.clock import Clock
from ptc_teach.colgen import scip
from ptc_teach.tours.rules import Offer, Rules


def add_bunch(
    model: Any, rules: Rules, offer: Offer, caps: Ints, tourists: Any, vtype: str
) -> dict[int, Any]:
    """Add the visits y of so many tourists n, who share the offer's pattern and price band.

    ``tourists`` is a variable, or 1 for a single package. The band holds for the mean price,
    which for a single package is its price.
    """
    visits: dict[int, Any] = {}
    for t, least, most in offer.pattern:
        events = rules.usable[offer.tier][t].tolist()
        mine = {e: model.addVar(vtype=vtype, ub=int(caps[e])) for e in events}
        total = quicksum(mine.values())
        if least == most:
            model.addCons(total - least * tourists == 0)
        else:
            model.addCons(total - least * tourists >= 0)
            model.addCons(total - most * tourists <= 0)
        if most > 1 and not isinstance(tourists, int):
            for visit in mine.values():
                model.addCons(visit - tourists <= 0)
        visits |= mine
    if not any(least for _, least, _ in offer.pattern):
        model.addCons(quicksum(visits.values()) - tourists >= 0)
    if offer.band[1] < math.inf:
        unit = scip.unit_of(rules.values)
        takings = quicksum(offer.factor * rules.values[e] / unit * y for e, y in visits.items())
        model.addCons(takings - offer.band[0] / unit * tourists >= 0)
        model.addCons(takings - offer.band[1] / unit * tourists <= 0)
    return visits


def best_package(rules: Rules, offer: Offer, margins: Floats) -> list[int] | None:
    """IMP's pricing problem as a MIP."""
    model = scip.new_model(light=True)
    visits = add_bunch(model, rules, offer, np.ones(len(margins), np.int64), 1, "B")
    while _maximise(model, rules, visits, margins, 0):
        package = [e for e, y in visits.items() if model.getVal(y) > 0.5]
        if offer.in_band(rules.price(offer, package)):
            return package
        model.freeTransform()  # it lay in the band only within SCIP's tolerance: forbid it
        others = quicksum(y for e, y in visits.items() if e not in package)
        model.addCons(quicksum(visits[e] for e in package) - others <= len(package) - 1)
    return None


def best_bunch(
    rules: Rules, offer: Offer, margins: Floats, overhead: float, caps: Ints
) -> tuple[Ints, int] | None:
    """BMP's pricing problem as a MIP."""
    model = scip.new_model(light=True)
    tourists = model.addVar(vtype="I", lb=1)
    visits = add_bunch(model, rules, offer, caps, tourists, "I")
    if not _maximise(model, rules, visits, margins, overhead * tourists):
        return None
    return visits_in(model, visits, len(caps)), round(model.getVal(tourists))


def visits_in(model: Any, visits: dict[int, Any], events: int) -> Ints:
    counts = np.zeros(events, np.int64)
    counts[list(visits)] = [round(model.getVal(y)) for y in visits.values()]
    return counts


def _maximise(
    model: Any, rules: Rules, visits: dict[int, Any], margins: Floats, overhead: Any
) -> bool:
    gains = margins.tolist()
    total = quicksum(gains[e] * y for e, y in visits.items()) - overhead
    model.setObjective(total * (1024 / scip.unit_of(rules.values)), "maximize")
    clock = Clock()
    status = scip.optimize(model, clock)
    if clock.interrupted:
        raise KeyboardInterrupt
    return status == "optimal"
