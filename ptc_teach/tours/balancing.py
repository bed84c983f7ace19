"""Split a bunch whose mean price lies in a band into packages that each do."""

from collections import Counter

import numpy as np

from ptc_teach.common.arrays import Ints
from ptc_teach.common.clock import Clock
from ptc_teach.tours.rules import Offer, Rules, Sale
from ptc_teach.tours.wrapping import sales_of

MOST_TOURISTS = 20_000
PATIENCE = 150


def balanced(rules: Rules, offer: Offer, visits: Ints, tourists: int, clock: Clock) -> list[Sale]:
    """Wrap the bunch, then let tourists swap events of one type until every price fits.

    It is a local search and may fail. Tourists whose price still misses the band are left out.
    """
    sales = sales_of(rules, offer, visits, tourists)
    if 0 < tourists <= MOST_TOURISTS:
        width = max(len(sale.events) for sale in sales)
        padded = [[*sale.events, *[-1] * (width - len(sale.events))] for sale in sales]
        chosen = np.repeat(padded, [sale.quantity for sale in sales], axis=0)
        _swap(rules, offer, chosen, clock)
        packages = Counter(tuple(sorted(e for e in row if e >= 0)) for row in chosen.tolist())
        sales = [Sale(offer, events, quantity) for events, quantity in packages.items()]
    return [sale for sale in sales if offer.in_band(rules.price(offer, sale.events))]


def _swap(rules: Rules, offer: Offer, chosen: Ints, clock: Clock) -> None:
    """``chosen`` has a row of events for each tourist, padded with -1."""
    values = np.append(rules.region.values * offer.factor, 0.0)
    types = np.append(rules.region.type_of, -1)[chosen]
    (low, high) = offer.band
    random = np.random.default_rng(0)
    prices = values[chosen].sum(axis=1)
    noise = 1e-9 * high
    idle = 0

    def miss(price: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(price - np.clip(price, low, high)))

    while idle < PATIENCE and not clock.expired:
        misses = miss(prices)
        if not len(wrong := np.flatnonzero(misses > noise)):
            return
        i = random.choice(wrong)
        a = random.choice(np.flatnonzero(chosen[i] >= 0))
        mine = chosen[i, a]
        open_to_it = ~(chosen == mine).any(axis=1, keepdims=True)
        others, slots = np.nonzero(
            (types == types[i, a]) & open_to_it & ~np.isin(chosen, chosen[i])
        )
        shift = values[chosen[others, slots]] - values[mine]
        worse = miss(prices[i] + shift) + miss(prices[others] - shift) - misses[i] - misses[others]
        idle += 1
        if len(others) and worse.min() <= noise:  # a swap that only passes the miss on is allowed
            k = random.choice(np.flatnonzero(worse <= worse.min() + noise))
            j = others[k]
            b = slots[k]
            chosen[i, a] = chosen[j, b]
            chosen[j, b] = mine
            prices[[i, j]] += shift[k], -shift[k]
            idle = 0 if worse[k] < -noise else idle
