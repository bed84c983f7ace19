"""The best offer with a proof: by a MIP, or by enumeration within each component."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import quicksum

from ptc_teach.choice.demand import Demand, Logit, PreferenceLists
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats

MOST_LISTED = 10
MOST_SHARED = 15
MOST_ODDS = 1e7  # against buying nothing. Beyond, that chance is lost in SCIP's tolerance
MOST_DOUBTS = 200  # offers that the MIP may overrate, before it is given up
Constrain = Callable[[Any, list[Any]], None]


def subsets(count: int) -> Flags:
    """All offers of so many products, the empty one first."""
    return np.asarray(np.arange(2**count)[:, np.newaxis] >> np.arange(count) & 1, bool)


def best_by_mip(demand: Demand, net: Floats, constrain: Constrain | None = None) -> Flags:
    """``constrain`` adds side rows on the binaries. Without them, losing products stay closed."""
    if not constrain and not (net > 0).any():
        return np.zeros(len(net), bool)
    if isinstance(demand, Logit) and np.any(demand.weights.T / demand.no_purchase > MOST_ODDS):
        if constrain or len(net) > MOST_SHARED:
            raise scip.SolverError.about(f"logit demand with odds of over {MOST_ODDS:g} to 1")
        offers = subsets(len(net))
        return np.asarray(offers[demand.value(offers, net).argmax()])
    # No offer earns more than the ceiling. As the unit, it keeps the objective near 1,000.
    unit = scip.unit_of([demand.ceiling(net) or demand.ceiling(np.abs(net))]) / 1024
    model = scip.new_model(light=True)
    gains = net / unit
    is_open = [model.addVar(vtype="B", ub=int(bool(constrain) or gain > 0)) for gain in gains]
    gains = gains if constrain else gains.clip(0)
    if isinstance(demand, Logit):
        _logit_rows(model, demand, gains, is_open)
    elif isinstance(demand, PreferenceLists):
        _list_rows(model, demand, gains, is_open)
    best = offer = _solved(model, is_open, constrain)
    # With extreme weights, SCIP's tolerance lets it overrate an offer. Then ask for another.
    for _ in range(MOST_DOUBTS):
        if model.getObjVal() <= demand.value(best, gains) + 1e-4:
            return best
        model.freeTransform()
        changes = (1 - y if flag else y for y, flag in zip(is_open, offer.tolist(), strict=True))
        model.addCons(quicksum(changes) >= 1)
        if not scip.solve_pricing(model):
            return best
        offer = np.array([model.getVal(y) > 0.5 for y in is_open])
        best = offer if demand.value(offer, gains) > demand.value(best, gains) else best
    raise scip.SolverError.about("a pricing problem")


def best_linear(gains: Floats, constrain: Constrain) -> Flags:
    model = scip.new_model(light=True)
    unit = scip.unit_of(gains.tolist())
    return _solved(model, [model.addVar(vtype="B", obj=g / unit) for g in gains], constrain)


def _solved(model: Any, is_open: list[Any], constrain: Constrain | None) -> Flags:
    if constrain:
        constrain(model, is_open)
    model.setMaximize()
    scip.solve_pricing(model)
    return np.array([model.getVal(y) > 0.5 for y in is_open])


def _logit_rows(model: Any, demand: Logit, gains: Floats, is_open: list[Any]) -> None:
    """The variables are a segment's chances: to buy nothing, and to buy each product."""
    segments = zip(demand.rates, demand.weights, demand.no_purchase, strict=True)
    for rate, weights, outside in scip.pricing_clock().timed(segments):
        nothing = model.addVar(ub=1)
        buys = []
        for j in np.flatnonzero(weights).tolist():
            odds = weights[j] / outside
            unit = min(1.0, 64 * odds)  # a chance is never more than the odds
            chance = model.addVar(ub=1, obj=rate * gains[j] * unit)
            buys.append(unit * chance)
            model.addCons(chance <= odds / unit * nothing)
            model.addCons(chance <= odds / (1 + odds) / unit * is_open[j])
            model.addCons(nothing - unit / odds * chance <= 1 - is_open[j])
        model.addCons(nothing + quicksum(buys) == 1)


def _list_rows(model: Any, demand: PreferenceLists, gains: Floats, is_open: list[Any]) -> None:
    """A variable is 1 if its rank is the list's first open one."""
    segments = zip(demand.rates, demand.listed, demand.reach, strict=True)
    for rate, own, reach in scip.pricing_clock().timed(segments):
        firsts = []
        for j, chance in zip(own[own >= 0].tolist(), reach.tolist(), strict=False):
            firsts.append(model.addVar(ub=1, obj=rate * chance * gains[j]))
            model.addCons(firsts[-1] <= is_open[j])
            model.addCons(quicksum(firsts) >= is_open[j])
        model.addCons(quicksum(firsts) <= 1)


class Enumeration:
    """Prices each component by itself. One that is too large to enumerate goes to the MIP."""

    def __init__(self, demand: Demand) -> None:
        self.products = demand.products
        self.parts = demand.components()
        most = MOST_LISTED if demand.is_plain else MOST_SHARED
        self.tables = [
            (offers := subsets(len(own)), part.sales(offers)) if len(own) <= most else None
            for own, part in scip.pricing_clock().timed(self.parts)
        ]

    def best(self, net: Floats) -> Flags:
        offer = np.zeros(self.products, bool)
        for (own, part), table in zip(self.parts, self.tables, strict=True):
            offer[own] = (
                table[0][(table[1] @ net[own]).argmax()] if table else _large(part, net[own])
            )
        return offer

    def best_of_each(self, net: Floats) -> Flags:
        """For a stack of net fares. In a large component, it just opens whatever pays."""
        offers = net > 0
        for (own, _), table in zip(self.parts, self.tables, strict=True):
            if table:
                offers[:, own] = table[0][(net[:, own] @ table[1].T).argmax(axis=1)]
        return offers


def _large(demand: Demand, net: Floats) -> Flags:
    """Try all subsets of the products that pay. Under logit only the shared ones need that: of
    the products that it alone considers, a segment is best offered its so many dearest.
    """
    private = (demand.considers.sum(axis=0) == 1) & isinstance(demand, Logit)
    shared = np.flatnonzero((net > 0) & ~private)
    if len(shared) > (MOST_SHARED if isinstance(demand, Logit) else MOST_LISTED):
        return best_by_mip(demand, net)
    offers = np.zeros((2 ** len(shared), len(net)), bool)
    offers[:, shared] = subsets(len(shared))
    if not isinstance(demand, Logit):
        return np.asarray(offers[demand.value(offers, net).argmax()])
    above = offers @ (demand.weights * net).T
    below = demand.no_purchase + offers @ demand.weights.T
    ratios = above / below
    order = np.argsort(-net)
    for s, weights in scip.pricing_clock().timed(enumerate(demand.weights)):
        if len(own := order[(private & (net > 0) & (weights > 0))[order]]):
            more = above[:, s : s + 1] + (weights * net)[own].cumsum()
            best = (more / (below[:, s : s + 1] + weights[own].cumsum())).max(axis=1)
            ratios[:, s] = np.maximum(ratios[:, s], best)
    k = (ratios @ demand.rates).argmax()
    return np.asarray(offers[k] | (private & (net > ratios[k] @ demand.considers)))
