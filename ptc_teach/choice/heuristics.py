"""Quick ways to a good offer.

They seek a large f(S) = sum_j w_j d_j(S), where w is ``net``: each fare less the duals of its legs.
Under logit demand that is a sum of ratios, one for each segment l:

    f(S) = sum_l lambda_l N_l / D_l,   N_l = sum_{j in S} w_j v_lj,   D_l = v_l0 + sum_{j in S} v_lj
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ptc_teach.choice.demand import Demand, Logit
from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats

MOST_ITERATES = 200
MOST_CELLS = 2_000_000  # of offers by segments by ranks, between two looks at the clock
NOISE = 1e-12  # a smaller relative gain is rounding error


def greedy(demand: Demand, net: Floats) -> Flags:
    """Keep opening the product that raises the value most, until none raises it.

    >>> greedy(Logit([1], [[1, 1, 1]], [1]), np.array([100.0, 80, 20])).tolist()
    [True, True, False]
    """
    if isinstance(demand, Logit) and demand.is_plain:
        return _greedy_logit(demand, net)
    offer = np.zeros(len(net), bool)
    value = 0.0
    singles = np.eye(len(net), dtype=bool)[net > 0]  # {j}, for each product that pays
    while len(singles):
        values = _values_with_each(singles, offer, demand, net)  # f(S + {j})
        best = values.argmax()
        if values[best] <= value * (1 + NOISE):
            break
        offer = offer | singles[best]
        value = float(values[best])
    return offer


def _values_with_each(singles: Flags, offer: Flags, demand: Demand, net: Floats) -> Floats:
    """In batches, to spare the memory and to heed the clock."""
    size = max(1, MOST_CELLS // demand.listed.size)
    starts = scip.pricing_clock().timed(range(0, len(singles), size))
    return np.concatenate([demand.value(offer | singles[k : k + size], net) for k in starts])


def _greedy_logit(demand: Logit, net: Floats) -> Flags:
    """The same, but it updates N and D and need not work out f afresh."""
    clock = scip.pricing_clock()
    offer = np.zeros(len(net), bool)
    value = 0.0
    barred = np.where(net > 0, 0.0, np.inf)  # infinite for a product that loses, or is open
    earnings = demand.weights * net  # w_j v_lj
    # By segment l and product j: N_l and D_l of the offer S + {j}
    numerators = earnings.copy()
    denominators = demand.no_purchase[:, np.newaxis] + demand.weights
    while True:
        clock.check()
        values = demand.rates @ (numerators / denominators) - barred  # f(S + {j})
        best = int(values.argmax())
        if values[best] <= value * (1 + NOISE):
            return offer
        offer[best] = True
        barred[best] = np.inf
        value = values[best]
        numerators += earnings[:, best, np.newaxis]
        denominators += demand.weights[:, best, np.newaxis]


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
    offer = np.zeros(len(net), bool) if best_linear else net > 0
    visited = [offer]
    cycled = False
    while not cycled and len(visited) < MOST_ITERATES:
        # Freeze D_l and rho_l = N_l / D_l at the current offer.
        denominators = demand.no_purchase + demand.weights @ offer
        ratios = demand.weights @ (net * offer) / denominators
        # F(y) = sum_l lambda_l (N_l(y) - rho_l D_l(y)) / D_l is linear in y, with the gains
        # g_j = sum_l lambda_l v_lj (w_j - rho_l) / D_l
        gains = (demand.rates / denominators) @ (demand.weights * (net - ratios[:, np.newaxis]))
        following = best_linear(gains) if best_linear else gains > 0
        # F is 0 at the current offer. Stop if it is no more at its maximum.
        if gains @ following <= gains @ offer + NOISE * np.abs(gains).sum():
            break
        cycled = any(np.array_equal(following, earlier) for earlier in visited)
        offer = following
        visited.append(offer)
    return Iterates(visited, demand.value(np.array(visited), net), cycled)
