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
from ptc_teach.choice.fixed import BookingLimits, IgnoringChoice as IgnoringChoice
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
        model = CDLP(self.market, "enumeration", self.control, self._route())
        self._planner = Replanner(model, self.unproven)

    def _route(self) -> str:
        """Over so many re-solves, it pays to list the offers that bid prices can make."""
        legs, products = self.market.consumption.shape
        if self.control != "bid prices" or products > MOST_DECIDED:
            return "auto"
        # Each product is a hyperplane in the space of prices, and each offer a cell between them.
        most_offers = sum(math.comb(products, k) for k in range(legs + 1))
        return "small" if most_offers <= MOST_LISTED else "auto"


class OfferSets(_Planned):
    """Offer each set for its periods, the largest first. With the control "bid prices" each set
    stands for the prices that open it, so this is BP-CG.
    """

    def resolve(self, book: Book) -> None:
        plans = self._planner.plans(book)
        ends = book.period + plans.periods.cumsum(axis=1)  # by state and offer
        # After the last set, nothing is offered, and for ever.
        self._offers = np.pad(plans.offers, ((0, 1), (0, 0)))
        self._ends = np.pad(ends, ((0, 0), (0, 1)), constant_values=np.inf)
        self._state = plans.state
        self._current = np.zeros(book.streams, np.int64)

    def offer(self, book: Book) -> Flags:
        while True:
            is_over = self._ends[self._state, self._current] <= book.period + 0.5
            if not is_over.any():
                return np.asarray(self._offers[self._current])
            self._current += is_over


class DualPrices(_Planned):
    """Open whatever covers the CDLP's duals."""

    def resolve(self, book: Book) -> None:
        plans = self._planner.plans(book)
        # j is open if r_j >= sum_{i in A_j} pi_i
        is_open = covers(self.market.fares, plans.duals @ self.market.consumption)
        self._open = is_open[plans.state]

    def offer(self, book: Book) -> Flags:
        return self._open


class NestedLimits(BookingLimits):
    """Booking limits by leg and class, first from ``nested_limits``.

    A MIP for each stream would take too long, so a re-solve allocates by the CDLP over the offers
    that classes can make. A class that has closed stays closed.
    """

    def __init__(self, market: Market, nesting: str = "standard") -> None:
        self.market = market
        self.theft = nesting == "theft"

    def check_network(self, network: Network) -> None:
        nesting.check_size(ClassSets(self.market))

    def start(self, book: Book) -> None:
        self._planner = Replanner(CDLP(self.market, "enumeration", "classes"))
        self.limits = book.memory.once("nested limits", lambda: self._first_limits(book))
        super().start(book)

    def _first_limits(self, book: Book) -> Ints:
        clock = book.clock.part(0.4, NESTING_SECONDS)
        plan = nesting.nested_limits(self.market, time_limit=clock, progress=False)
        book.clock.check()  # after Ctrl-C, these limits must not be scored as the model's
        if clock.expired and plan.status != "optimal":
            book.memory.notes.add(f"The limits are the best found in {clock.limit:.2g} s.")
        return plan.policy.limits

    def resolve(self, book: Book) -> None:
        if book.period == 0:
            return
        plans = self._planner.plans(book)
        sales = plans.periods @ self.market.demand.sales(plans.offers)
        planned = nesting.allocations(self.market, sales)
        limits = nesting.limits_of(planned[plans.state], book.left)
        self._room = limits * self._open_classes()


class Decomposition(_Planned):
    """Each leg's dynamic program values its seats, and the best offer at those values is made.

    A re-solve gives each stream new duals. Programs are built for the commonest few, and a stream
    takes the one whose duals are nearest to its own.
    """

    def check_network(self, network: Network) -> None:
        decomposition.check_size(self.market, network.periods)

    def resolve(self, book: Book) -> None:
        plans = self._planner.plans(book)
        by_stream = plans.duals[plans.state]
        commonest = self._commonest(by_stream)
        distances = np.abs(by_stream[:, np.newaxis] - commonest).sum(axis=2)
        self._program = distances.argmin(axis=1)[:, np.newaxis]
        model = self._planner.model
        to_go = book.network.periods - book.period
        with scip.pricing_within(book.clock):
            programs = [decomposition.seat_values(model, duals, to_go) for duals in commonest]
        self._seat_values = np.stack(programs, axis=1)  # by periods to go, program, leg and seats

    def _commonest(self, duals: Floats) -> Floats:
        fares = self.market.fares[self.market.fares > 0]
        digits = 6 - int(np.log10(fares.min(initial=1.0)))
        distinct, uses = np.unique(duals.round(digits), axis=0, return_counts=True)
        return np.asarray(distinct[np.argsort(-uses, kind="stable")[:MOST_PROGRAMS]])

    def offer(self, book: Book) -> Flags:
        market = self.market
        later = self._seat_values[book.network.periods - book.period - 1]
        seat_values: Floats = later[self._program, np.arange(len(market.legs)), book.left]
        # w_j = r_j - sum_{i in A_j} dV_i(x_i), and below 0 for a product that is sold out
        net = market.fares - seat_values @ market.consumption
        net = np.where(book.available(), net, -market.fares.max() - 1)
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

    Parameters
    ----------
    market
        What ``load`` returns.
    policies
        A list, or a mapping from the names to show. Each is a ``revenue.Policy`` such as a plan's
        ``policy``, a function from a ``Request`` to whether that product is open, or one of
        "ignore_choice", "dlp", "cdlp", "offer_sets", "bp_cg", "nested", "nested_theft" and
        "decomposition".
    streams, seed
        How many seasons to simulate, and the seed of their customers.
    resolves
        When to plan: a number of equally spaced times from period 0, or a list of periods.
    baseline
        The policy that the gains are measured from. "fcfs" leaves everything open.
    executor
        Any ``concurrent.futures`` executor or a Dask client, to run the policies side by side.
    time_limit
        After it, or after Ctrl-C, the table has the streams that all policies have finished, and a
        warning says how many. Finding the bound may take up to a third of it.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    DataFrame
        By policy, with the columns of ``revenue.compare``: the ``mean`` revenue, the ``gain`` over
        the baseline, their 95 % intervals, and more. The last row is the ``bound``.

    Raises
    ------
    InputError
        For an unknown policy, a simulation too large for the memory, or a rule of choice that
        simulated customers cannot follow.

    Examples
    --------
    >>> from ptc_teach import choice
    >>> table = compare(choice.load("mnl_three_city"), ["offer_sets"], streams=200, resolves=1)
    >>> list(table.index)
    ['fcfs', 'offer_sets', 'bound']
    >>> bool(table["gain_low"]["offer_sets"] > 0), round(table["mean"]["bound"])
    (True, 13876)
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
    rounds.check(network)  # refuse what cannot work, before any time goes into the bound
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
