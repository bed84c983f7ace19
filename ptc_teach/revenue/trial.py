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
    """The terms on which ``compare`` sells more seats than there are.

    Parameters
    ----------
    extra
        The seats that may be sold beyond each leg's capacity.
    show_up
        The chance that a booking shows up.
    denied_cost
        What each seat costs that a leg is then short of.

    Raises
    ------
    InputError
        For a negative number, or a chance above 1.

    Examples
    --------
    If one in five stays away, three bookings more pay:

    >>> from ptc_teach import revenue
    >>> def earned(extra):
    ...     terms = Overbooking(extra, show_up=0.8, denied_cost=600)
    ...     return revenue.compare(revenue.load("leg"), [], 50, overbooking=terms)["mean"]["fcfs"]
    >>> bool(earned(3) > earned(0))
    True
    """

    extra: int
    show_up: float
    denied_cost: float

    def __post_init__(self) -> None:
        extra = whole("extra", self.extra, least=0, most=MOST_COUNTED)
        object.__setattr__(self, "extra", extra)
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
    extra = overbooking.extra if overbooking else 0
    larger.capacity = network.capacity + extra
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
        """The DLP on each stream's own requests, which no policy can beat there."""
        model = DLP(authorised(self.network, self.overbooking), clock)
        products = len(self.network.fares)
        slots, count = self.streams.requests.shape
        revenue = np.zeros(count)
        seats = np.zeros(count)
        for block in blocks(count, slots + products, model.clock):
            totals = self.streams.part(block).totals(products)
            revenue[block], seats[block] = model.hindsight(totals)
        return Score(revenue, seats)

    def score(
        self, policy: Policy, limit: Clock | float | None = None, memory: Memory | None = None
    ) -> Score:
        """What the policy earns, less any cost of denied boarding."""
        clock = Clock.of(limit)
        on_sale = authorised(self.network, self.overbooking)
        outcome = simulate(on_sale, policy, self.streams, self.resolves, self.seed, clock, memory)
        curve = self._sold_by_period(outcome.sales, clock)
        if self.overbooking is None:
            return Score(outcome.revenue, outcome.seats, curve)
        present, short = self._show_up(outcome.sales, self.overbooking.show_up, clock)
        compensation = self.overbooking.denied_cost * short
        return Score(outcome.revenue - compensation, present - short, curve)

    def _sold_by_period(self, sales: Ints, clock: Clock) -> Floats:
        """The seats, as a mean over the streams."""
        seats_of = np.append(self.network.seats, 0)  # mode -1 takes none
        by_slot = np.zeros(len(sales))
        for block in blocks(len(sales), len(self.streams), clock):
            by_slot[block] = seats_of[sales[block]].mean(axis=1)
        return np.bincount(self.streams.period, by_slot, self.network.periods).astype(float)

    def _show_up(self, sales: Ints, chance: float, clock: Clock) -> tuple[Floats, Floats]:
        """By stream, the seats that are claimed and those that are lacking. It alters ``sales``."""
        network = self.network
        slots, count = sales.shape
        # Whether a customer shows is drawn for the request, so it is the same under every policy.
        random = np.random.default_rng([self.seed, 2])
        for block in blocks(slots, count, clock):
            stays_away = random.random(sales[block].shape) >= chance
            sales[block][stays_away] = -1
        shown = Streams(sales, self.streams.period)
        usage = network.usage.astype(float)
        present = np.zeros(count)
        short = np.zeros(count)
        for block in blocks(count, slots + len(usage), clock):
            bookings = shown.part(block).totals(len(usage))
            present[block] = bookings @ network.seats
            short[block] = (bookings @ usage - network.capacity).clip(0).sum(axis=1)
        return present, short

    def run(self, policies: Mapping[str, Policy]) -> dict[str, Score]:
        return {name: self.score(policy) for name, policy in policies.items()}
