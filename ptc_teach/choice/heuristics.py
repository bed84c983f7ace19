"""Quick ways to a good offer. ``net`` is each fare less the duals of its legs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ptc_teach.choice.demand import Demand, Logit
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats

MOST_ITERATES = 200
MOST_CELLS = 2_000_000  # of offers by segments by ranks, between two looks at the clock


def greedy(demand: Demand, net: Floats) -> Flags:
    """Keep opening the product that raises the value most, until none raises it."""
    if isinstance(demand, Logit) and demand.is_plain:
        return _greedy_logit(demand, net)
    offer = np.zeros(len(net), bool)
    value = 0.0
    single = np.eye(len(net), dtype=bool)[net > 0]
    clock = scip.pricing_clock()
    at_once = max(1, MOST_CELLS // demand.listed.size)
    while len(single):
        starts = clock.timed(range(0, len(single), at_once))
        values = np.concatenate(
            [demand.value(offer | single[k : k + at_once], net) for k in starts]
        )
        if values.max() <= value * (1 + 1e-12):
            break
        offer = offer | single[values.argmax()]
        value = float(values.max())
    return offer


def _greedy_logit(demand: Logit, net: Floats) -> Flags:
    """The same, keeping each segment's numerator and denominator up to date."""
    barred = np.where(net > 0, 0.0, np.inf)
    value = 0.0
    offer = np.zeros(len(net), bool)
    earned = demand.weights * net
    above = earned.copy()
    below = demand.no_purchase[:, np.newaxis] + demand.weights
    clock = scip.pricing_clock()
    while True:
        clock.check()
        values = demand.rates @ (above / below) - barred
        if values[j := int(values.argmax())] <= value * (1 + 1e-12):
            return offer
        offer[j] = True
        barred[j] = np.inf
        value = values[j]
        above += earned[:, j : j + 1]
        below += demand.weights[:, j : j + 1]


class Iterates(NamedTuple):
    """The offers visited and their values. If it ``cycled``, the last repeats an earlier one."""

    offers: list[Flags]
    values: Floats
    cycled: bool

    @property
    def best(self) -> Flags:
        return self.offers[int(self.values.argmax())]


def dinkelbach_type(
    demand: Logit, net: Floats, best_linear: Callable[[Floats], Flags] | None = None
) -> Iterates:
    """The heuristic of Hosseinalifam (2009): freeze each segment's ratio, and so go linear.

    As printed it can cycle for ever, so it stops at the first offer that comes twice.
    ``best_linear`` maximises a linear gain under side constraints; the start is then empty.
    """
    offers = [np.zeros(len(net), bool) if best_linear else net > 0]
    cycled = False
    while not cycled and len(offers) < MOST_ITERATES:
        below = demand.no_purchase + demand.weights @ offers[-1]
        ratios = demand.weights @ (net * offers[-1]) / below
        gains = (demand.rates / below) @ (demand.weights * (net - ratios[:, np.newaxis]))
        following = best_linear(gains) if best_linear else gains > 0
        if gains @ following <= gains @ offers[-1] + 1e-12 * np.abs(gains).sum():
            break
        cycled = any(np.array_equal(following, offer) for offer in offers)
        offers.append(following)
    return Iterates(offers, demand.value(np.array(offers), net), cycled)
