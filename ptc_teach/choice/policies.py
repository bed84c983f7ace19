"""Policies for customers who choose, on the shared simulator."""

import math
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from ptc_teach.choice import decomposition, nesting
from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.controls import MOST_DECIDED, ClassSets
from ptc_teach.choice.market import Market
from ptc_teach.choice.replanning import Replanner
from ptc_teach.choice.solving import solve
from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import Column
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, one_of
from ptc_teach.revenue.bid_prices import Resolved
from ptc_teach.revenue.book import Book, Policy, covers
from ptc_teach.revenue.comparing import summary
from ptc_teach.revenue.demand import check_cells, check_draw, draw
from ptc_teach.revenue.linear import DLP
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.policies import Policies, named
from ptc_teach.revenue.rounds import Rounds
from ptc_teach.revenue.simulator import Resolves, resolve_periods
from ptc_teach.revenue.trial import Score, Trial

MOST_LISTED = 300_000
MOST_PROGRAMS = 8
NESTING_SECONDS = 20


class _Planned(Policy):
    """A policy that plans with the CDLP."""

    unproven: tuple[Column, ...] = ()  # see Replanner

    def __init__(self, market: Market, control: str = "any") -> None:
        self.market = market
        self.control = control

    def start(self, book: Book) -> None:
        # Over so many re-solves it pays to list the offers. The sum bounds their number.
        legs, products = self.market.consumption.shape
        few = products <= MOST_DECIDED
        few = few and sum(math.comb(products, k) for k in range(legs + 1)) <= MOST_LISTED
        route = "small" if few and self.control == "bid prices" else "auto"
        self._planner = Replanner(
            CDLP(self.market, "enumeration", self.control, route), self.unproven
        )


class OfferSets(_Planned):
    """Offer each set for its periods, the largest first. With the control "bid prices" each set
    stands for the prices that open it, so this is BP-CG.
    """

    def resolve(self, book: Book) -> None:
        plans = self._planner.plans(book)
        self._offers = np.pad(plans.offers, ((0, 1), (0, 0)))  # after the last set, nothing
        self._ends = np.pad(
            book.period + plans.periods.cumsum(axis=1), ((0, 0), (0, 1)), constant_values=np.inf
        )
        self._state, self._at = plans.state, np.zeros(book.streams, np.int64)

    def offer(self, book: Book) -> Flags:
        while (over := self._ends[self._state, self._at] <= book.period + 0.5).any():
            self._at += over
        return np.asarray(self._offers[self._at])


class DualPrices(_Planned):
    """Open whatever covers the CDLP's duals."""

    def resolve(self, book: Book) -> None:
        plans = self._planner.plans(book)
        self._open = covers(self.market.fares, plans.duals @ self.market.consumption)[plans.state]

    def offer(self, book: Book) -> Flags:
        return self._open


class IgnoringChoice(Policy):
    """Plans as if a closed product's customers all went home: each product stays open for the
    share of its forecast that the DLP accepts.
    """

    def resolve(self, book: Book) -> None:
        forecast = book.network.demand(book.period)
        states, state = book.states()
        shares = DLP(book.network, book.clock).expect(forecast).sales(states) / forecast.clip(1e-12)
        self._closes = (book.period + shares * (book.network.periods - book.period))[state]

    def offer(self, book: Book) -> Flags:
        return np.asarray(self._closes > book.period + 0.5)


class NestedLimits(_Planned):
    """Booking limits by leg and class, first from ``nested_limits``.

    A MIP for each stream would take too long, so a re-solve allocates by the CDLP over the offers
    that classes can make. A class that has closed stays closed.
    """

    def __init__(self, market: Market, nesting: str = "standard") -> None:
        super().__init__(market, "classes")
        self.theft = nesting == "theft"

    def check_network(self, network: Network) -> None:
        nesting.check_size(ClassSets(self.market))

    def _first_limits(self, book: Book) -> Ints:
        clock = book.clock.part(0.4, NESTING_SECONDS)
        plan = nesting.nested_limits(self.market, time_limit=clock, progress=False)
        book.clock.check()  # after Ctrl-C, these limits must not be scored as the model's
        if clock.expired and plan.status != "optimal":
            book.memory.notes.add(f"The limits are the best found in {clock.limit:.2g} s.")
        return plan.limits["limit"].to_numpy().reshape(len(self.market.legs), -1)

    def resolve(self, book: Book) -> None:
        market = self.market
        if book.period == 0:
            limits = book.memory.once("nested limits", lambda: self._first_limits(book))
            check_cells(book.streams, limits.size, "legs times classes")
            self._room = np.tile(limits, (book.streams, 1, 1))
        else:
            plans = self._planner.plans(book)
            planned = nesting.allocations(market, plans.periods @ market.demand.sales(plans.offers))
            self._room = nesting.limits_of(planned[plans.state], book.left) * self._open_classes()
        self._needs = (
            (market.consumption[:, np.newaxis] * (market.classes == self._ranks[:, np.newaxis]))
            .reshape(-1, len(market.fares))
            .astype(np.float32)
        )

    @property
    def _ranks(self) -> Ints:
        return np.arange(self._room.shape[2])

    def _open_classes(self) -> Flags:
        return np.asarray(np.minimum.accumulate(self._room, axis=2) > 0)

    def offer(self, book: Book) -> Flags:
        return np.asarray(~self._open_classes().reshape(book.streams, -1) @ self._needs == 0)

    def sold(self, book: Book, modes: Ints) -> None:
        sold = np.flatnonzero(modes >= 0)
        counted = self.theft | (self._ranks <= self.market.classes[modes[sold], np.newaxis])
        self._room[sold] -= book.network.usage[modes[sold], :, np.newaxis] * counted[:, np.newaxis]


class Decomposition(_Planned):
    """Each leg's dynamic program values its seats, and the best offer at those values is made.

    A re-solve gives each stream new duals. Programs are built for the commonest few, and a stream
    takes the one whose duals are nearest to its own.
    """

    def check_network(self, network: Network) -> None:
        decomposition.check_size(self.market, network.periods)

    def resolve(self, book: Book) -> None:
        plans = self._planner.plans(book)
        to_go = book.network.periods - book.period
        own = plans.duals[plans.state]
        fares = self.market.fares[self.market.fares > 0]
        digits = 6 - int(np.log10(fares.min(initial=1.0)))
        duals, uses = np.unique(own.round(digits), axis=0, return_counts=True)
        duals = duals[np.argsort(-uses, kind="stable")[:MOST_PROGRAMS]]
        self._program = np.abs(own[:, np.newaxis] - duals).sum(axis=2).argmin(axis=1)[:, np.newaxis]
        with scip.pricing_within(book.clock):
            programs = [decomposition.seat_values(self._planner.model, d, to_go) for d in duals]
        self._values = np.stack(programs, axis=1)

    def offer(self, book: Book) -> Flags:
        market = self.market
        later = self._values[book.network.periods - book.period - 1]
        seats: Floats = later[self._program, np.arange(len(market.legs)), book.left]
        net = np.where(
            book.available(), market.fares - seats @ market.consumption, -market.fares.max() - 1
        )
        return self._planner.model.enumeration.best_of_each(net)


def known_policies(market: Market) -> dict[str, Policy]:
    return {
        "fcfs": Policy(),
        "ignore_choice": IgnoringChoice(),
        "dlp": Resolved(),
        "cdlp": DualPrices(market),
        "offer_sets": OfferSets(market),
        "bp_cg": OfferSets(market, "bid prices"),
        "nested": NestedLimits(market),
        "nested_theft": NestedLimits(market, "theft"),
        "decomposition": Decomposition(market),
    }


def compare(
    market: Market,
    policies: Policies = ("ignore_choice", "offer_sets"),
    streams: int = 1000,
    resolves: Resolves = 5,
    seed: int = 1,
    *,
    baseline: str = "fcfs",
    executor: Executor | None = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Simulate policies on the same customers, beside leaving everything open and the CDLP's bound.

    The options and the table are those of ``revenue.compare``. Finding the bound may take up to
    a third of the ``time_limit``.

    Parameters
    ----------
    policies
        Each is a ``revenue.Policy``, a function from a ``Request`` to whether that product is open,
        or one of "ignore_choice", "dlp", "cdlp", "offer_sets", "bp_cg", "nested", "nested_theft"
        and "decomposition".
    """
    clock = Clock.of(time_limit)
    if not isinstance(market, Market):
        raise InputError(f"compare needs a market from choice.load, and not {market!r:.40}.")
    ready = market.for_simulation()
    network = ready.network()
    known = known_policies(ready)
    chosen = {"fcfs": Policy()} | named(policies, known)
    one_of("baseline", baseline, chosen)
    if isinstance(resolves, Iterable):  # in the market's periods, which may have been split
        split = ready.horizon / (market.horizon or 1)
        resolves = (round(amount("A period in resolves", period) * split) for period in resolves)
    times = resolve_periods(resolves, network.periods)
    count, seed = check_draw(network, streams, seed, 0)
    check_cells(count, len(market.fares), "products")

    def deal(size: int, limit: Clock) -> Trial:
        return Trial(network, draw(network, size, seed, time_limit=limit), times, seed)

    def ceiling(trial: Trial, limit: Clock) -> Score:
        size = len(trial.streams)
        return Score(np.full(size, plan.bound), np.full(size, plan.legs["sold"].sum()))

    rounds = Rounds(chosen, deal, ("bound", ceiling), executor, clock)
    rounds.check(network)
    bounding = clock.part(1 / 3)
    plan = solve(ready, time_limit=bounding, progress=progress)
    if plan.status != "optimal" and bounding.expired:
        warnings.warn("The CDLP was cut short, so the bound is valid but loose.", stacklevel=2)
        for policy in known.values():
            if isinstance(policy, _Planned):
                policy.unproven = plan.run.columns
    scores = rounds.run(count, network.periods, progress)
    table = summary(scores, baseline, network.total_seats, [*chosen, "bound"])
    table.attrs["notes"] = (*market.notes, *rounds.notes)
    return table
