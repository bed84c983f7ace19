"""The best offer with a proof: by a MIP, or by enumeration within each component.

Both maximise f(S) = sum_j w_j d_j(S), where w is ``net``: each fare less the duals of its legs.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from ptc_teach.choice.demand import Demand, Logit, PreferenceLists
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats, Ints

MOST_LISTED = 10
MOST_SHARED = 15
MOST_ODDS = 1e7  # against buying nothing. Beyond, that chance is lost in SCIP's tolerance
MOST_DOUBTS = 200  # offers that the MIP may overrate, before it is given up
Constrain = Callable[[Any, list[Any]], None]  # adds side rows to a model, on its binaries y


def subsets(count: int) -> Flags:
    """All offers of so many products, the empty one first: row k holds the binary digits of k.

    >>> subsets(2).astype(int).tolist()
    [[0, 0], [1, 0], [0, 1], [1, 1]]
    """
    numbers = np.arange(2**count)[:, np.newaxis]
    return np.asarray((numbers >> np.arange(count)) & 1, bool)


def _best_among(offers: Flags, demand: Demand, net: Floats) -> Flags:
    return np.asarray(offers[demand.value(offers, net).argmax()])


# ----- the MIPs. The binary y_j, here is_open[j], says whether product j is offered.


def best_by_mip(demand: Demand, net: Floats, constrain: Constrain | None = None) -> Flags:
    """``constrain`` adds side rows on the binaries. Without them, losing products stay closed."""
    if not constrain and not (net > 0).any():
        return np.zeros(len(net), bool)
    if isinstance(demand, Logit) and np.any(demand.weights.T / demand.no_purchase > MOST_ODDS):
        return _best_at_extreme_odds(demand, net, constrain)
    gains = net / _money_unit(demand, net)
    model = scip.new_model(light=True)
    if constrain:  # a side row may force a losing product open
        is_open = [model.addVar(vtype="B") for _ in gains]
    else:  # y_j = 0 where w_j <= 0
        is_open = [model.addVar(vtype="B", ub=int(gain > 0)) for gain in gains]
        gains = gains.clip(0)
    if isinstance(demand, Logit):
        _add_logit_rows(model, demand, gains, is_open)
    elif isinstance(demand, PreferenceLists):
        _add_list_rows(model, demand, gains, is_open)
    offer = _maximise(model, is_open, constrain)
    return _confirmed(offer, model, is_open, demand, gains)


def _add_logit_rows(model: Any, demand: Logit, gains: Floats, is_open: list[Any]) -> None:
    """A segment's variables are its chances: p_0 to buy nothing, and p_j to buy product j.

    With the odds o_j = v_j / v_0, the rows make p_j = o_j p_0 if j is open, and 0 if it is closed.
    The objective is sum_l lambda_l sum_j w_j p_lj.
    """
    segments = zip(demand.rates, demand.weights, demand.no_purchase, strict=True)
    for rate, weights, no_purchase in scip.pricing_clock().timed(segments):
        buys_nothing = model.addVar(ub=1)
        chances = []
        for j in np.flatnonzero(weights).tolist():
            odds = weights[j] / no_purchase
            # p_j = unit * buys. A tiny chance gets a tiny unit, or SCIP would take it for 0.
            unit = min(1.0, 64 * odds)
            buys = model.addVar(ub=1, obj=rate * gains[j] * unit)
            chances.append(unit * buys)
            # p_j <= o_j p_0
            model.addCons(buys <= odds / unit * buys_nothing)
            # p_j <= y_j o_j / (1 + o_j), which is its chance when it is offered alone
            model.addCons(buys <= odds / (1 + odds) / unit * is_open[j])
            # p_0 - p_j / o_j <= 1 - y_j
            model.addCons(buys_nothing - unit / odds * buys <= 1 - is_open[j])
        # p_0 + sum_j p_j = 1
        model.addCons(buys_nothing + quicksum(chances) == 1)


def _add_list_rows(model: Any, demand: PreferenceLists, gains: Floats, is_open: list[Any]) -> None:
    """The variable s_k is 1 if rank k is the first open one on a segment's list.

    The objective is sum_l lambda_l sum_k q_lk w_j s_lk, where j is the product at rank k.
    """
    for segment, rate in scip.pricing_clock().timed(enumerate(demand.rates)):
        ranks_so_far = []
        for rank, j in enumerate(demand.list_of(segment)):
            is_first_open = model.addVar(ub=1, obj=rate * demand.reach[segment, rank] * gains[j])
            ranks_so_far.append(is_first_open)
            # s_k <= y_j: only an open product is bought
            model.addCons(is_first_open <= is_open[j])
            # sum_{n <= k} s_n >= y_j: nobody passes an open product
            model.addCons(quicksum(ranks_so_far) >= is_open[j])
        # sum_k s_k <= 1
        model.addCons(quicksum(ranks_so_far) <= 1)


def best_linear(gains: Floats, constrain: Constrain) -> Flags:
    """The offer that maximises sum_j gains_j y_j within the side rows."""
    model = scip.new_model(light=True)
    unit = scip.unit_of(gains.tolist())
    is_open = [model.addVar(vtype="B", obj=gain / unit) for gain in gains]
    return _maximise(model, is_open, constrain)


def _maximise(model: Any, is_open: list[Any], constrain: Constrain | None) -> Flags:
    if constrain:
        constrain(model, is_open)
    model.setMaximize()
    scip.solve_pricing(model)
    return _offer_in(model, is_open)


def _offer_in(model: Any, is_open: list[Any]) -> Flags:
    return np.array([model.getVal(y) > 0.5 for y in is_open])


# ----- guards against SCIP's tolerances


def _money_unit(demand: Demand, net: Floats) -> float:
    """No offer earns more than the ceiling, so this unit keeps the objective near 1,000."""
    ceiling = demand.ceiling(net) or demand.ceiling(np.abs(net))
    return scip.unit_of([ceiling]) / 1024


def _best_at_extreme_odds(demand: Logit, net: Floats, constrain: Constrain | None) -> Flags:
    if constrain or len(net) > MOST_SHARED:
        raise scip.SolverError.about(f"logit demand with odds of over {MOST_ODDS:g} to 1")
    return _best_among(subsets(len(net)), demand, net)


def _confirmed(offer: Flags, model: Any, is_open: list[Any], demand: Demand, net: Floats) -> Flags:
    """With extreme weights the MIP may overrate an offer. Then forbid it, and ask for another."""
    best = offer
    for _ in range(MOST_DOUBTS):
        if model.getObjVal() <= demand.value(best, net) + 1e-4:
            return best
        model.freeTransform()
        # sum_{j in S} (1 - y_j) + sum_{j not in S} y_j >= 1
        changes = (1 - y if flag else y for y, flag in zip(is_open, offer.tolist(), strict=True))
        model.addCons(quicksum(changes) >= 1)
        if not scip.solve_pricing(model):
            return best
        offer = _offer_in(model, is_open)
        if demand.value(offer, net) > demand.value(best, net):
            best = offer
    raise scip.SolverError.about("a pricing problem")


# ----- enumeration


class Component(NamedTuple):
    """Segments that share no product with others. A small one lists all offers and their sales."""

    products: Ints
    demand: Demand
    offers: Flags | None = None
    sales: Floats | None = None


class Enumeration:
    """f(S) is a sum over the components, so each is priced by itself."""

    def __init__(self, demand: Demand) -> None:
        self.products = demand.products
        self.components: list[Component] = []
        most = MOST_LISTED if demand.is_plain else MOST_SHARED
        for products, part in scip.pricing_clock().timed(demand.components()):
            if len(products) <= most:
                offers = subsets(len(products))
                self.components.append(Component(products, part, offers, part.sales(offers)))
            else:
                self.components.append(Component(products, part))

    @property
    def lists_all(self) -> bool:
        """Whether every component is small. No heuristic is then quicker than ``best``."""
        return all(component.offers is not None for component in self.components)

    def best(self, net: Floats) -> Flags:
        return self.by_component(net, _best_for_large)

    def by_component(self, net: Floats, pricer: Callable[[Demand, Floats], Flags]) -> Flags:
        """The best offer in each small component, and the pricer's in the others."""
        offer = np.zeros(self.products, bool)
        for products, demand, offers, sales in self.components:
            if offers is not None and sales is not None:
                offer[products] = offers[(sales @ net[products]).argmax()]
            else:
                offer[products] = pricer(demand, net[products])
        return offer

    def best_of_each(self, net: Floats) -> Flags:
        """For a stack of net fares. In a large component, it just opens whatever pays."""
        best = net > 0
        for products, _, offers, sales in self.components:
            if offers is not None and sales is not None:
                best[:, products] = offers[(net[:, products] @ sales.T).argmax(axis=1)]
        return best


def _subsets_of(products: Ints, count: int) -> Flags:
    """All offers that open only these, out of so many products."""
    offers = np.zeros((2 ** len(products), count), bool)
    offers[:, products] = subsets(len(products))
    return offers


def _best_for_large(demand: Demand, net: Floats) -> Flags:
    """The best offer in a component that is too large to list."""
    if isinstance(demand, Logit):
        return _best_for_large_logit(demand, net)
    return _best_of_those_that_pay(demand, net)


def _best_of_those_that_pay(demand: Demand, net: Floats) -> Flags:
    """The best offer has no product with w_j <= 0. If too many others are left, use the MIP."""
    paying = np.flatnonzero(net > 0)
    if len(paying) > MOST_LISTED:
        return best_by_mip(demand, net)
    return _best_among(_subsets_of(paying, len(net)), demand, net)


def _best_for_large_logit(demand: Logit, net: Floats) -> Flags:
    """Try all subsets of only the paying products that several segments share.

    Of the *private* products, which it alone considers, a segment is best offered its k dearest.
    """
    pays = net > 0
    is_private = demand.considers.sum(axis=0) == 1
    shared = np.flatnonzero(pays & ~is_private)
    if len(shared) > MOST_SHARED:
        return best_by_mip(demand, net)
    offers = _subsets_of(shared, len(net))
    # By offer and segment: N_l = sum_j w_j v_lj y_j and D_l = v_l0 + sum_j v_lj y_j
    earnings = demand.weights * net
    numerators = offers @ earnings.T
    denominators = demand.no_purchase + offers @ demand.weights.T
    ratios = numerators / denominators
    dearest_first = np.argsort(-net)
    private = dearest_first[(pays & is_private)[dearest_first]]
    for segment, weights in scip.pricing_clock().timed(enumerate(demand.weights)):
        own = private[weights[private] > 0]
        if len(own):  # the ratio with the first k of these added, at the best k
            above = numerators[:, segment, np.newaxis] + earnings[segment, own].cumsum()
            below = denominators[:, segment, np.newaxis] + weights[own].cumsum()
            ratios[:, segment] = np.maximum(ratios[:, segment], (above / below).max(axis=1))
    # f(S) = sum_l lambda_l N_l / D_l
    best = (ratios @ demand.rates).argmax()
    # A private product raises its segment's ratio just if its net fare is above that ratio.
    ratio_to_beat = ratios[best] @ demand.considers
    return np.asarray(offers[best] | (is_private & (net > ratio_to_beat)))
