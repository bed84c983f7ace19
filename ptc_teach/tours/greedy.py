"""Quick plans, for when time runs out, and the repair of a plan that SCIP has oversold."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from ptc_teach.common.arrays import Ints
from ptc_teach.common.clock import Clock
from ptc_teach.tours import sorting
from ptc_teach.tours.rules import Offer, Rules, Sale
from ptc_teach.tours.wrapping import sales_of

SECONDS = 0.15  # what each half of the greedy rule may take, even past the limit


class Bunch(NamedTuple):
    """So many tourists on one offer, with their visits to each event of the region."""

    offer: Offer
    visits: Ints
    tourists: int


class Seller:
    """Sells bunches from the places left, and never more. It knows nothing of price bands."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.left = rules.limits.copy()
        self.sold: list[Bunch] = []
        self._no_duals = np.zeros(len(rules.rhs))

    @property
    def revenue(self) -> float:
        return math.fsum(map(self.earnings, self.sold))

    def sales(self) -> list[Sale]:
        return [sale for bunch in self.sold for sale in sales_of(self.rules, *bunch)]

    def earnings(self, bunch: Bunch) -> float:
        """P_s ((1 - d_p) v . y - f n)"""
        offer = bunch.offer
        rules = self.rules
        takings = offer.factor * float(rules.region.values @ bunch.visits)
        return offer.weight * (takings - rules.inconvenience_cost * bunch.tourists)

    def room(self, offer: Offer) -> Ints:
        """A tier uses its own places and those of all later ones."""
        room: Ints = self.left[offer.tier :].min(axis=0)
        return room

    def best_bunch(self, offer: Offer, caps: Ints) -> Bunch | None:
        """The bunch within these caps that earns most, if one earns anything."""
        margins = self.rules.margins(offer, self._no_duals)
        overhead = self.rules.overhead(offer, self._no_duals)
        found = sorting.best_bunch(self.rules, offer, margins, overhead, caps)
        if found is None:
            return None
        bunch = Bunch(offer, *found)
        return bunch if self.earnings(bunch) > 0 else None

    def sell(self, bunch: Bunch | None) -> None:
        if bunch and bunch.tourists:
            self.left[bunch.offer.tier :] -= bunch.visits
            self.sold.append(bunch)

    def sell_repaired(self, bunch: Bunch) -> bool:
        """Sell a rounded bunch or, if it breaks a rule, its best part. True if it was sound.

        SCIP's tolerance is relative, so it may oversell a hundred million places by a few.
        """
        caps = np.minimum(bunch.visits, self.room(bunch.offer)).clip(0)
        sound = np.array_equal(caps, bunch.visits) and self._keeps_the_pattern(bunch)
        self.sell(bunch if sound else self.best_bunch(bunch.offer, caps))
        return sound

    def _keeps_the_pattern(self, bunch: Bunch) -> bool:
        offer, visits, tourists = bunch
        if not visits.max(initial=0) <= tourists <= visits.sum():
            return False
        usable = self.rules.usable[offer.tier]
        return all(
            least * tourists <= int(visits[usable[t]].sum()) <= most * tourists
            for t, least, most in offer.pattern
        )

    def fill(self, clock: Clock) -> "Seller":
        """Again and again, sell the bunch that earns most from the places left.

        An offer earns ever less as places go, so only the one that led last needs a new look.
        """
        offers = [offer for offer in self.rules.offers if not offer.segment]  # one stands for all
        # A heap of (minus what an offer last promised, its position). At first nothing is known.
        queue = [(-math.inf, k) for k in range(len(offers))]
        comparing = clock.overtime(SECONDS)
        with comparing.within_limit():
            while queue:
                comparing.check()
                _, k = queue[0]
                bunch = self.best_bunch(offers[k], self.room(offers[k]))
                heapq.heappop(queue)
                if bunch is None:
                    continue
                entry = (-self.earnings(bunch), k)
                if queue and entry > queue[0]:
                    heapq.heappush(queue, entry)
                else:
                    self.sell(bunch)
        # With no time to compare, sell the offers in turn: those known to be good come first.
        queue.sort(key=lambda entry: (math.isinf(entry[0]), entry))
        selling = clock.overtime(SECONDS)
        with selling.within_limit():
            for _, k in selling.timed(queue):
                self.sell(self.best_bunch(offers[k], self.room(offers[k])))
        return self


def greedy_above(rules: Rules, revenue: float, clock: Clock) -> list[Sale]:
    """The greedy plan if it earns more than this, and otherwise no sales."""
    seller = Seller(rules).fill(clock)
    if seller.revenue <= revenue:
        return []
    sales = _to_segments(rules, seller.sales()) if rules.segments else seller.sales()
    return sales if rules.revenue(sales) > revenue else []


def _to_segments(rules: Rules, sales: list[Sale]) -> list[Sale]:
    """Each package goes to a segment that pays its price, for as long as that has buyers."""
    offers: dict[tuple[int, int], list[Offer]] = {}
    for offer in rules.offers:
        offers.setdefault((offer.package, offer.tier), []).append(offer)
    buyers = rules.buyers.tolist()
    kept = []
    for (sold, events, quantity), price in zip(sales, rules.prices(sales).tolist(), strict=True):
        if price <= rules.inconvenience_cost:
            continue
        unsold = quantity
        for k, offer in enumerate(offers[sold.package, sold.tier]):
            bought = min(unsold, buyers[k])
            if bought and offer.in_band(price):
                kept.append(Sale(offer, events, bought))
                buyers[k] -= bought
                unsold -= bought
    return kept
