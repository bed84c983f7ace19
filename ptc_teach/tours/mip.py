"""A bunch as variables and constraints in SCIP, and the pricing problems written with it."""

import math
from typing import Any

import numpy as np
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.tours.rules import Offer, Rules


def add_bunch(
    model: Any,
    rules: Rules,
    offer: Offer,
    caps: Ints | Floats,
    tourists: Any,
    vtype: str,
    *,
    gains: Floats,
    clock: Clock,
) -> dict[int, Any]:
    """Add the visits y of so many tourists n, who share the offer's pattern and price band.

    ``tourists`` is a variable, or 1 for a single package. The band holds for the mean price,
    which for a single package is its price. ``gains`` go into the objective. Raises
    ``TimeoutError`` if the clock runs out.
    """
    visits: dict[int, Any] = {}
    for t, least, most in offer.pattern:
        # 0 <= y_e <= its cap
        events = clock.timed(rules.usable[offer.tier][t].tolist())
        of_type = {e: model.addVar(vtype=vtype, ub=float(caps[e]), obj=gains[e]) for e in events}
        # sum_{e of type t} y_e = u_pt n, or lies within a range
        total = quicksum(of_type.values())
        if least == most:
            model.addCons(total - least * tourists == 0)
        else:
            model.addCons(total - least * tourists >= 0)
            model.addCons(total - most * tourists <= 0)
        # y_e <= n. For u_pt = 1 the row above implies it, and for one package the caps do.
        if most > 1 and not isinstance(tourists, int):
            for y in clock.timed(of_type.values()):
                model.addCons(y - tourists <= 0)
        visits |= of_type
    # sum_e y_e >= n, for a package is never empty
    if not any(least for _, least, _ in offer.pattern):
        model.addCons(quicksum(visits.values()) - tourists >= 0)
    if offer.band[1] < math.inf:
        _add_band(model, rules, offer, visits, tourists, clock)
    return visits


def _add_band(
    model: Any, rules: Rules, offer: Offer, visits: dict[int, Any], tourists: Any, clock: Clock
) -> None:
    """low n <= (1 - d_p) sum_e v_e y_e <= high n, in units that suit SCIP."""
    low, high = offer.band
    unit = scip.unit_of([high]) / 4
    terms = []
    for e, y in clock.timed(visits.items()):
        price = offer.factor * rules.values[e]
        if price > high * (1 + 1e-12):  # it is in no package, and must not swamp the row
            model.chgVarUb(y, 0)
        else:
            terms.append(price / unit * y)
    takings = quicksum(terms)
    model.addCons(takings - low / unit * tourists >= 0)
    model.addCons(takings - high / unit * tourists <= 0)


def best_package(rules: Rules, offer: Offer, margins: Floats) -> list[int] | None:
    """IMP's pricing problem as a MIP: max m . x over the packages x of this offer."""
    model = scip.new_model(light=True)
    clock = scip.pricing_clock()
    once = np.ones(len(margins), np.int64)
    gains = margins / _margin_unit(rules)
    visits = add_bunch(model, rules, offer, once, 1, "B", gains=gains, clock=clock)
    model.setMaximize()
    while scip.solve_pricing(model):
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
    """BMP's pricing problem as a MIP: max m . y - f n over the bunches of this offer."""
    model = scip.new_model(light=True)
    clock = scip.pricing_clock()
    unit = _margin_unit(rules)
    tourists = model.addVar(vtype="I", lb=1, obj=-overhead / unit)
    visits = add_bunch(model, rules, offer, caps, tourists, "I", gains=margins / unit, clock=clock)
    model.setMaximize()
    if not scip.solve_pricing(model):
        return None
    return visits_in(model, visits, len(caps)), round(model.getVal(tourists))


def visits_in(model: Any, visits: dict[int, Any], events: int) -> Ints:
    """The solution's y, with an entry for each of so many events."""
    counts = np.zeros(events, np.int64)
    counts[list(visits)] = [round(model.getVal(y)) for y in visits.values()]
    return counts


def _margin_unit(rules: Rules) -> float:
    """Finer than the values need, since a margin is a small difference between two of them."""
    return scip.objective_unit(rules.worths) / 16
