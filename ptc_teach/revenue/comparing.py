"""Policies side by side, on the same streams."""

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ptc_teach.arrays import Floats
from ptc_teach.clock import Clock
from ptc_teach.errors import InputError, amount, one_of, whole
from ptc_teach.parallel import run_tasks
from ptc_teach.revenue.bid_prices import BidPrices, Exact, LegByLeg, Resolved, SelfAdjusting
from ptc_teach.revenue.book import Book, Policy
from ptc_teach.revenue.demand import Streams, draw
from ptc_teach.revenue.limits import DAVN, Partitioned
from ptc_teach.revenue.linear import DLP
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.simulator import ByFunction, Request, Resolves, simulate, slots

NAMED = {
    "fcfs": Policy(),
    "static": BidPrices(),
    "dlp": Resolved(),
    "rlp": Resolved(samples=30),
    "dfd": Resolved(differences=True),
    "rfd": Resolved(samples=10, differences=True),
    "klein": SelfAdjusting(),
    "davn": DAVN(),
    "emsr_b": DAVN(buckets=1000),
    "pnlp": Partitioned(),
    "decomposition": LegByLeg(),
    "lagrangian": LegByLeg(lagrangian=True),
    "exact": Exact(),
}
AnyPolicy = str | Policy | Callable[[Request], object]
Policies = Mapping[str, AnyPolicy] | Iterable[AnyPolicy] | str


@dataclass(frozen=True)
class Overbooking:
    """Sell ``extra`` seats more on each leg. Each booking shows with the chance ``show_up``, and
    each seat that a leg is then short of costs ``denied_cost``.
    """

    extra: int
    show_up: float
    denied_cost: float

    def __post_init__(self) -> None:
        whole("extra", self.extra, least=0), amount("denied_cost", self.denied_cost)
        if amount("show_up", self.show_up) > 1:
            raise InputError(f"show_up is {self.show_up}. Give a chance from 0 to 1.")


def policy_of(policy: Any) -> Policy:
    if isinstance(policy, str):
        one_of("A policy", policy, NAMED)
        return NAMED[policy]
    if isinstance(policy, Policy):
        return policy
    if callable(accept := getattr(policy, "accept", policy)):
        return ByFunction(accept)
    raise InputError(
        "A policy is a name, a Policy, a function of a request, or has an accept method."
    )


def named(policies: Policies) -> dict[str, Policy]:
    if isinstance(policies, Mapping):
        return {str(name): policy_of(policy) for name, policy in policies.items()}
    result: dict[str, Policy] = {}
    for policy in [policies] if isinstance(policies, str) else policies:
        name = (
            policy
            if isinstance(policy, str)
            else getattr(policy, "__name__", type(policy).__name__)
        )
        result[f"{name} ({len(result) + 1})" if name in result else name] = policy_of(policy)
    return result


def compare(
    network: Network,
    policies: Policies = ("dlp",),
    streams: int | Streams = 1000,
    resolves: Resolves = 5,
    seed: int = 1,
    *,
    cv: float = 0.0,
    baseline: str = "fcfs",
    overbooking: Overbooking | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Simulate policies on the same streams, beside first come first served and hindsight.

    Parameters
    ----------
    policies
        A list, or a mapping from the names to show. Each is a ``Policy``, a function from a
        ``Request`` to True or False, or one of "static", "dlp", "rlp", "dfd", "rfd", "klein",
        "davn", "emsr_b", "pnlp", "decomposition", "lagrangian" and "exact".
    streams, seed, cv
        How many to ``draw``, and how; or ``Streams`` of your own.
    resolves
        A number of equally spaced times from period 0, or a list of periods.
    executor
        Any ``concurrent.futures`` executor, to run the policies side by side.
    time_limit
        After it, or after Ctrl-C, the finished policies are kept and the others are left empty.
        With an executor it applies to each policy.

    Returns
    -------
    DataFrame
        By policy: the ``mean`` revenue with its 95 % interval ``low, high``; the paired ``gain``
        over the ``baseline`` with ``gain_low, gain_high``; the ``load_factor``; and the share of
        the revenue ``opportunity`` won, from fcfs to hindsight. Hindsight is an LP, so a bound.
    """
    chosen = {"fcfs": NAMED["fcfs"]} | named(policies)
    one_of("baseline", baseline, [*chosen, "hindsight"])
    drawn = streams if isinstance(streams, Streams) else draw(network, streams, seed, cv)
    clock, results = Clock(time_limit), dict[str, tuple[Floats, Floats]]()
    tasks = {name: (network, p, drawn, resolves, seed, overbooking) for name, p in chosen.items()}
    results["fcfs"] = _run(*tasks.pop("fcfs"), None)
    best = DLP(_authorised(network, overbooking)).hindsight(drawn.totals(len(network.fares)))
    if executor is not None:
        timed = [(*task, time_limit) for task in tasks.values()]
        for name, result in zip(
            tasks, run_tasks(_run, timed, executor, "Policies", progress), strict=True
        ):
            if isinstance(result, tuple):
                results[name] = result
            elif result is not None and not isinstance(result, TimeoutError):
                warnings.warn(f"The policy '{name}' failed: {result}", stacklevel=2)
    else:
        with clock.progress("Simulating", progress), clock.interruptible():
            for k, (name, task) in enumerate(tasks.items(), start=1):
                clock.report(f"policy {k} of {len(tasks)}: {name}")
                try:
                    results[name] = _run(*task, clock)
                except TimeoutError:
                    break
    if missing := [name for name in chosen if name not in results]:
        warnings.warn(f"These policies did not finish: {', '.join(missing)}.", stacklevel=2)
    results["hindsight"] = best
    return _summary(results, baseline, network.total_seats).reindex([*chosen, "hindsight"])


def _authorised(network: Network, overbooking: Overbooking | None) -> Network:
    larger = copy.copy(network)
    larger.capacity = network.capacity + (overbooking.extra if overbooking else 0)
    return larger


def _run(
    network: Network,
    policy: Policy,
    streams: Streams,
    resolves: Resolves,
    seed: int,
    overbooking: Overbooking | None,
    limit: Clock | float | None,
) -> tuple[Floats, Floats]:
    outcome = simulate(
        _authorised(network, overbooking), policy, streams, resolves, seed, Clock.of(limit)
    )
    if overbooking is None:
        return outcome.revenue, outcome.seats
    # Whether a customer shows is drawn for the request, so it is the same under every policy.
    shows = np.random.default_rng([seed, 2]).random(outcome.sales.shape) < overbooking.show_up
    present = Streams(np.where(shows, outcome.sales, -1), streams.period).totals(len(network.usage))
    short = (present @ network.usage - network.capacity).clip(0).sum(axis=1)
    return outcome.revenue - overbooking.denied_cost * short, present @ network.seats - short


def _summary(results: dict[str, tuple[Floats, Floats]], baseline: str, seats: int) -> pd.DataFrame:
    def interval(values: Floats) -> tuple[float, float, float]:
        count, mean = len(values), float(values.mean())
        half = stdtrit(count - 1, 0.975) * values.std(ddof=1) / count**0.5 if count > 1 else np.nan
        return mean, mean - half, mean + half

    floor, ceiling = results["fcfs"][0].mean(), results["hindsight"][0].mean()
    base = results[baseline][0] if baseline in results else np.nan
    rows = {
        name: (
            *interval(revenue),
            *interval(revenue - base),
            sold.mean() / max(1, seats),
            (revenue.mean() - floor) / (ceiling - floor)
            if ceiling > floor * (1 + 1e-9)
            else np.nan,
        )
        for name, (revenue, sold) in results.items()
    }
    columns = ["mean", "low", "high", "gain", "gain_low", "gain_high", "load_factor", "opportunity"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("policy")


def booking_curves(
    network: Network, policies: Policies, streams: Streams, resolves: Resolves = 5
) -> pd.DataFrame:
    """The mean share of the seats that is ``sold`` by each ``period``, under each ``policy``."""
    seats, frames = np.append(network.seats, 0) / max(1, network.total_seats), []
    for name, policy in named(policies).items():
        by_slot = seats[simulate(network, policy, streams, resolves).sales].mean(axis=1)
        sold = np.bincount(streams.period, by_slot, network.periods).cumsum()
        frames.append(
            pd.DataFrame({"policy": name, "period": range(1, len(sold) + 1), "sold": sold})
        )
    return pd.concat(frames, ignore_index=True)


def trace(
    network: Network, policy: AnyPolicy, stream: Streams | int = 1, resolves: Resolves = 5
) -> pd.DataFrame:
    """One stream, or the one drawn with this seed, request by request.

    Columns: ``period, product, fare, accepted, reason``, the ``revenue`` so far, and as tuples the
    seats ``left`` by leg afterwards, and by product beforehand the ``costs`` and the ``limits``.
    """
    drawn = stream if isinstance(stream, Streams) else draw(network, 1, stream)
    book, rule, rows, revenue = Book(network, 1, 1), copy.copy(policy_of(policy)), [], 0.0
    products = range(len(network.fares))
    for requests, sale in slots(book, rule, Streams(drawn.requests[:, :1], drawn.period), resolves):
        j, sold = int(requests[0]), int(sale[0])
        if j < 0:
            continue
        asks = not isinstance(rule, ByFunction)  # a user's function may keep a count of its calls
        costs = [
            float(np.ravel(rule.cost(book, np.array([m])))[0]) if asks else np.inf
            for m in range(len(network.usage))
        ]
        limits, fare = tuple(rule.room(book, k) for k in products), float(network.fares[j])
        fitting = [
            m for m in np.flatnonzero(network.product_of == j) if book.fits(np.array([m]))[0]
        ]
        cost = min((costs[m] for m in fitting), default=np.inf)
        if sold >= 0:
            reason = (
                f"Its fare covers the bid price of {cost:,.0f}."
                if 0 < cost < np.inf
                else "It is open."
            )
        elif not fitting:
            reason = (
                f"{network.legs[int((book.left[0] - network.usage[j]).argmin())]} has too "
                "few seats."
            )
        elif cost < np.inf:
            reason = f"Its fare is below the bid price of {cost:,.2f}."
        else:
            reason = (
                "The policy refuses it."
                if limits[j] is None
                else "Its booking limit is reached: the seats left are kept for others."
            )
        revenue += fare * (sold >= 0)
        left = tuple((book.left[0] - network.usage[sold] * (sold >= 0)).tolist())
        cheapest = tuple(
            min(c for c, p in zip(costs, network.product_of, strict=True) if p == k)
            for k in products
        )
        rows.append(
            (
                book.period,
                network.products[j],
                fare,
                sold >= 0,
                reason,
                revenue,
                left,
                cheapest,
                limits,
            )
        )
    return pd.DataFrame(
        rows,
        columns=[
            "period",
            "product",
            "fare",
            "accepted",
            "reason",
            "revenue",
            "left",
            "costs",
            "limits",
        ],
    )
