"""One set of streams, and what a policy or hindsight earns on them."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, whole
from ptc_teach.revenue.book import Memory, Policy
from ptc_teach.revenue.demand import Streams, blocks
from ptc_teach.revenue.linear import DLP
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.simulator import Resolves, simulate

NO_CURVE = np.zeros(0)


@dataclass(frozen=True)
class Overbooking:
    """Sell ``extra`` seats more on each leg. Each booking shows with the chance ``show_up``, and
    each seat that a leg is then short of costs ``denied_cost``.
    """

    extra: int
    show_up: float
    denied_cost: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "extra", whole("extra", self.extra, least=0, most=MOST_COUNTED))
        amount("denied_cost", self.denied_cost)
        if amount("show_up", self.show_up) > 1:
            raise InputError(f"show_up is {self.show_up}. Give a chance from 0 to 1.")


class Score(NamedTuple):
    """The ``revenue`` and the ``seats`` sold by stream, and the mean seats sold by period."""

    revenue: Floats
    seats: Floats
    by_period: Floats = NO_CURVE


def authorised(network: Network, overbooking: Overbooking | None) -> Network:
    """The network as a policy sees it, with the seats that may be sold."""
    larger = copy.copy(network)
    larger.capacity = larger.capacity + (overbooking.extra if overbooking else 0)
    return larger


@dataclass(frozen=True)
class Trial:
    """Streams, and the terms on which every policy meets them.

    Its methods raise ``TimeoutError`` if their clock runs out.
    """

    network: Network
    streams: Streams
    resolves: Resolves
    seed: int = 1
    overbooking: Overbooking | None = None

    def hindsight(self, clock: Clock | None = None) -> Score:
        model = DLP(authorised(self.network, self.overbooking), clock)
        products = len(self.network.fares)
        (slots, count) = self.streams.requests.shape
        revenue, seats = np.zeros((2, count))
        for block in blocks(count, slots + products, model.clock):
            totals = self.streams.part(block).totals(products)
            revenue[block], seats[block] = model.hindsight(totals)
        return Score(revenue, seats)

    def score(
        self, policy: Policy, limit: Clock | float | None = None, memory: Memory | None = None
    ) -> Score:
        network = self.network
        streams = self.streams
        clock = Clock.of(limit)
        on_sale = authorised(network, self.overbooking)
        outcome = simulate(on_sale, policy, streams, self.resolves, self.seed, clock, memory)
        seats = np.append(network.seats, 0)
        by_slot = np.zeros(len(streams.period))
        for block in blocks(len(by_slot), len(streams), clock):
            by_slot[block] = seats[outcome.sales[block]].mean(axis=1)
        curve = np.bincount(streams.period, by_slot, network.periods).astype(float)
        if self.overbooking is None:
            return Score(outcome.revenue, outcome.seats, curve)
        present, short = self._show_up(outcome.sales, self.overbooking.show_up, clock)
        return Score(outcome.revenue - self.overbooking.denied_cost * short, present - short, curve)

    def _show_up(self, sales: Ints, chance: float, clock: Clock) -> tuple[Floats, Floats]:
        """By stream, the seats that are claimed and those that are lacking. It alters ``sales``."""
        network = self.network
        (slots, count) = sales.shape
        # Whether a customer shows is drawn for the request, so it is the same under every policy.
        random = np.random.default_rng([self.seed, 2])
        for block in blocks(slots, count, clock):
            sales[block][random.random(sales[block].shape) >= chance] = -1
        shown = Streams(sales, self.streams.period)
        usage = network.usage.astype(float)
        present, short = np.zeros((2, count))
        for block in blocks(count, slots + len(usage), clock):
            bookings = shown.part(block).totals(len(usage))
            present[block] = bookings @ network.seats
            short[block] = (bookings @ usage - network.capacity).clip(0).sum(axis=1)
        return present, short

    def run(self, policies: Mapping[str, Policy]) -> dict[str, Score]:
        return {name: self.score(policy) for name, policy in policies.items()}
