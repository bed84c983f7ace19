"""What a planner earns by a rule of thumb, under the same limits as the plan."""

import heapq
import math
from collections import deque
from collections.abc import Callable

import numpy as np

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, figure
from ptc_teach.tours import bands, sorting
from ptc_teach.tours.greedy import Seller
from ptc_teach.tours.rules import Offer, Rules, Sale

SECONDS = 0.2  # what each rule may take, even past the limit


def dearest_first(rules: Rules, clock: Clock) -> list[Sale]:
    """Again and again, sell the dearest package that the places left allow, until it runs out.

    With scenarios it plans the surest tier first. Raises ``TimeoutError`` if time runs out.
    """
    stock = _Stock(rules, rules.region.values, clock)
    for tier in range(len(rules.weights)):
        offers = stock.open_tier(tier)
        # Each offer's dearest package, as last seen. Prices only fall as places go, so if the
        # leader can still be sold, it is the dearest of all.
        queue: list[tuple[float, int, list[int]]] = [(-math.inf, k, []) for k in range(len(offers))]
        while queue:
            _, k, events = heapq.heappop(queue)
            stock.sell(offers[k], events)
            if successor := stock.best_package(offers[k]):
                heapq.heappush(queue, (-rules.price(offers[k], successor), k, successor))
    return stock.sales


def by_rank(rules: Rules, clock: Clock) -> list[Sale]:
    """The package types take turns. Each bundles the events most in demand that have places left.

    With scenarios it plans the surest tier first. Raises ``TimeoutError`` if time runs out.
    """
    stock = _Stock(rules, rules.region.events["demand"].to_numpy(float), clock)
    for tier in range(len(rules.weights)):
        turns = deque(stock.open_tier(tier))
        while turns:
            offer = turns.popleft()
            if events := stock.best_package(offer):
                stock.sell(offer, events)
                turns.append(offer)
    return stock.sales


def type_by_type(rules: Rules, clock: Clock) -> list[Sale]:
    """Sell all that can be sold of the package type that earns most, and then of the next.

    It knows nothing of segments. Raises ``TimeoutError`` if time runs out.
    """
    seller = Seller(rules).fill(clock)
    clock.check()
    return seller.sales()


class _Stock:
    """The places and buyers left, and the packages of them with the most ``appeal``."""

    def __init__(self, rules: Rules, appeal: Floats, clock: Clock) -> None:
        self.sales: list[Sale] = []
        self._rules = rules
        self._appeal = appeal
        self._clock = clock
        self._types: list[int] = rules.region.type_of.tolist()
        self._step = bands.value_step(rules) if rules.segments else 0.0
        self._buyers: list[int] = rules.buyers.tolist()
        self._places = [0] * len(appeal)
        self._ranking: sorting.Ranking = []

    def open_tier(self, tier: int) -> list[Offer]:
        """Add the places that this tier has beyond the one before, and give its offers."""
        rules = self._rules
        places = self._places + np.diff(rules.limits, axis=0, prepend=0)[tier]
        self._places = places.tolist()
        with_places = [events[places[events] > 0] for events in rules.usable[tier]]
        self._ranking = sorting.ranked(with_places, self._appeal)
        return [offer for offer in rules.offers if offer.tier == tier]

    def best_package(self, offer: Offer) -> list[int] | None:
        """None if no package of this offer is left, or if its best one would earn nothing."""
        self._clock.check()
        rules = self._rules
        if offer.segment is not None and not self._buyers[offer.segment]:
            return None
        events = next(sorting.best_packages(offer, self._ranking, self._appeal), None)
        if events and not offer.in_band(rules.price(offer, events)):
            few = bands.undominated(rules, offer, self._ranking)
            search = bands.BandSearch(rules, offer, few, self._appeal, self._step, self._clock)
            events = search.best(offer)
        if events and rules.price(offer, events) > rules.inconvenience_cost:
            return events
        return None

    def sell(self, offer: Offer, events: list[int]) -> None:
        """Sell the package until one of its events is full, or its segment has no buyers left."""
        quantity = min([self._places[e] for e in events], default=0)
        if offer.segment is not None:
            quantity = min(quantity, self._buyers[offer.segment])
            self._buyers[offer.segment] -= quantity
        if not quantity:
            return
        self.sales.append(Sale(offer, tuple(events), quantity))
        for e in events:
            self._places[e] -= quantity
            if not self._places[e]:
                self._ranking[self._types[e]].remove(e)


# Each rule with its name and its words. The most obvious one comes first.
RULES_OF_THUMB: dict[Callable[[Rules, Clock], list[Sale]], tuple[str, str]] = {
    dearest_first: (
        "the dearest-first rule",
        "Sell the dearest package that can still be made until it runs out, again and again.",
    ),
    by_rank: (
        "bundling by popularity",
        "The package types take turns, and each bundles the events most in demand that have room.",
    ),
    type_by_type: (
        "one package type at a time",
        "Sell all that can be sold of the package type that earns most, and then of the next.",
    ),
}


def comparison(rules: Rules, revenue: float, measure: str, clock: Clock) -> Comparison:
    """A plan's revenue beside that of each rule of thumb that finishes in time."""
    applicable = [rule for rule in RULES_OF_THUMB if not (rules.segments and rule is type_by_type)]
    groups = rules.in_groups()
    outcomes = []
    with clock.sheltered(), clock.progress("Trying rules of thumb"):
        for done, rule in enumerate(applicable):
            name, how = RULES_OF_THUMB[rule]
            # The obvious alternative matters most: it has all the time that it needs.
            share = 1 / (len(applicable) - done) if done else 1.0
            turn = clock.part(share).overtime(SECONDS)
            earned = math.nan
            with turn.within_limit():
                earned = groups.revenue(rule(groups, turn)) * rules.group_size
            outcomes.append(Outcome(name, earned, how))
    finished = [outcome for outcome in outcomes if not math.isnan(outcome.value)]
    remarks = _remarks(rules, revenue, finished)
    if late := [outcome.name for outcome in outcomes if math.isnan(outcome.value)]:
        remarks.append(f"Time ran out before {' and '.join(late)} could be worked out.")
    ours = Outcome("this plan", revenue, "Choose all packages and their quantities together.")
    return Comparison(measure, "max", ours, tuple(finished or outcomes[:1]), tuple(remarks))


def _remarks(rules: Rules, revenue: float, finished: list[Outcome]) -> list[str]:
    if not finished:
        return []
    remarks = ["The rules of thumb were worked out on the same data, and keep the same limits."]
    if rules.tiers:
        remarks[0] += " They too add packages in the scenarios with more demand."
    strongest = max(finished, key=lambda outcome: outcome.value)
    lead = revenue - strongest.value
    if lead < -1e-9 * abs(revenue):
        remarks.append(
            f"You would earn {figure(-lead)} more with {strongest.name}. Solve again "
            "with the exact method, or with more time."
        )
    return remarks
