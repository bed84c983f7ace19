"""Split a bunch whose mean price lies in a band into packages that each do."""

from collections import Counter

import numpy as np

from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.tours.rules import Offer, Rules, Sale
from ptc_teach.tours.wrapping import EMPTY, sales_of

MOST_TOURISTS = 20_000
PATIENCE = 150  # tries in a row that gain nothing


def balanced(rules: Rules, offer: Offer, visits: Ints, tourists: int, clock: Clock) -> list[Sale]:
    """Wrap the bunch, then let tourists swap events of one type until every price fits.

    It is a local search and may fail. Tourists whose price still misses the band are left out.
    """
    sales = sales_of(rules, offer, visits, tourists)
    if 0 < tourists <= MOST_TOURISTS:
        chosen = _one_row_each(sales)
        _swap(rules, offer, chosen, clock)
        packages = Counter(tuple(sorted(e for e in row if e != EMPTY)) for row in chosen.tolist())
        sales = [Sale(offer, events, quantity) for events, quantity in packages.items()]
    return [sale for sale in sales if offer.in_band(rules.price(offer, sale.events))]


def _one_row_each(sales: list[Sale]) -> Ints:
    """A row of events for each tourist, padded with ``EMPTY``."""
    rows = np.full((len(sales), max(len(sale.events) for sale in sales)), EMPTY)
    for row, sale in zip(rows, sales, strict=True):
        row[: len(sale.events)] = sale.events
    return np.repeat(rows, [sale.quantity for sale in sales], axis=0)


def _swap(rules: Rules, offer: Offer, chosen: Ints, clock: Clock) -> None:
    """Change the rows of ``chosen``, one swap at a time, to bring their prices into the band."""
    values = np.append(rules.region.values * offer.factor, 0.0)  # EMPTY finds the last entry
    types = np.append(rules.region.type_of, EMPTY)[chosen]
    prices = values[chosen].sum(axis=1)
    low, high = offer.band
    noise = 1e-9 * high
    random = np.random.default_rng(0)

    def miss(price: Floats) -> Floats:
        return np.asarray(np.abs(price - np.clip(price, low, high)))

    idle = 0  # the tries since the last gain
    while idle < PATIENCE and not clock.expired:
        misses = miss(prices)
        outside = np.flatnonzero(misses > noise)
        if not len(outside):
            return
        # A tourist whose price misses the band gives up one event.
        tourist = random.choice(outside)
        slot = random.choice(np.flatnonzero(chosen[tourist] != EMPTY))
        given = chosen[tourist, slot]
        # It can go for any event of its type, as long as neither tourist then has one twice.
        same_type = types == types[tourist, slot]
        lacks_the_given = ~(chosen == given).any(axis=1, keepdims=True)
        new_to_tourist = ~np.isin(chosen, chosen[tourist])
        partners, slots = np.nonzero(same_type & lacks_the_given & new_to_tourist)
        shift = values[chosen[partners, slots]] - values[given]
        missed_after = miss(prices[tourist] + shift) + miss(prices[partners] - shift)
        change = missed_after - misses[tourist] - misses[partners]
        idle += 1
        if not len(partners) or change.min() > noise:  # only passing the miss on is allowed
            continue
        k = random.choice(np.flatnonzero(change <= change.min() + noise))
        partner = partners[k]
        chosen[tourist, slot] = chosen[partner, slots[k]]
        chosen[partner, slots[k]] = given
        prices[tourist] += shift[k]
        prices[partner] -= shift[k]
        if change[k] < -noise:
            idle = 0
