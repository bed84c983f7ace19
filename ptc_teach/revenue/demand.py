"""Streams of requests: by per-period probabilities, or by the Beta-Gamma process."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betainc, betaln, gammaln, xlog1py, xlogy

from ptc_teach.common.arrays import Floats, Ints, counts, numbers
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, at_most, whole
from ptc_teach.revenue.curves import beta_shape as beta_shape, booking_curve as booking_curve
from ptc_teach.revenue.network import Network

MOST_STREAMS = 10_000_000
MOST_CELLS = 200_000_000
MOST_CANDIDATES = 1_000_000
BLOCK_CELLS = 2_000_000  # work on a large table goes in blocks, with a look at the clock between
ROW_CELLS = 100  # a turn of a Python loop takes about as long as so many cells


@dataclass(frozen=True, repr=False)
class Streams:
    """``requests[slot, stream]`` is a product's position, or -1. ``period`` goes by slot."""

    requests: Ints
    period: Ints

    @staticmethod
    def of(requests: Any) -> "Streams":
        """Streams written out: a row for each, with one request (or -1) in each period."""
        table = counts("requests", numbers("requests", requests, 2, negative=True) + 1, 2) - 1
        return Streams(table.T.copy(), np.arange(table.shape[1]))

    def __len__(self) -> int:
        return int(self.requests.shape[1])

    def part(self, streams: slice) -> "Streams":
        return Streams(self.requests[:, streams], self.period)

    def packed(self, breaks: list[int]) -> tuple["Streams", Ints]:
        """Between two of these periods, each stream's requests move up to fill its idle slots.

        Returns those streams, and by slot and stream the slot to which a request has moved.
        """
        is_busy = self.requests >= 0
        moved = np.empty_like(self.requests)
        periods = list[int]()
        ends = np.unique([0, *np.searchsorted(self.period, breaks), len(self.period)])
        for first, last in itertools.pairwise(ends.tolist()):
            so_far = is_busy[first:last].cumsum(axis=0)
            moved[first:last] = len(periods) + so_far - 1
            periods += [self.period[first]] * max(1, so_far.max())
        requests = np.full((len(periods), len(self)), -1)
        requests[moved[is_busy], is_busy.nonzero()[1]] = self.requests[is_busy]
        return Streams(requests, np.array(periods)), moved

    def totals(self, products: int) -> Ints:
        """The requests by stream and product."""
        check_cells(len(self), products, "products")
        cells = self.requests + 1 + (products + 1) * np.arange(len(self))
        return np.bincount(cells.ravel(), minlength=(products + 1) * len(self)).reshape(
            len(self), -1
        )[:, 1:]


def blocks(count: int, cells_each: int, clock: Clock) -> Iterator[slice]:
    """So many rows, a few at a time. Raises ``TimeoutError`` if the clock runs out."""
    step = max(1, BLOCK_CELLS // max(1, cells_each))
    return clock.timed(slice(first, first + step) for first in range(0, count, step))


def check_cells(streams: int, cells_each: float, what: str) -> None:
    """Refuse a table, with a row for each stream, that would fill the memory."""
    at_most(f"The number of streams times {what}", streams * cells_each, MOST_CELLS, "Use fewer.")


def check_draw(network: Network, streams: int, seed: int, cv: float) -> tuple[int, int]:
    """The number of streams and the seed, or an ``InputError``."""
    count = whole("streams", streams, most=MOST_STREAMS)
    rates = network.arrivals
    check_cells(count, max(np.ceil(rates.sum()), len(rates)), "their length")
    if amount("cv", cv, most=100) or not at_most_one_a_period(rates):
        check_cells(count, rates.shape[1], "products")
        at_most("The number of requests in a stream", rates.sum(), 5e6, "Scale the demand down.")
    return count, whole("seed", seed, least=0)


def at_most_one_a_period(rates: Floats) -> bool:
    return bool(rates.sum(axis=1).max() <= 1 + 1e-9)


def draw(
    network: Network,
    streams: int,
    seed: int = 1,
    cv: float = 0.0,
    *,
    time_limit: float | Clock | None = None,
) -> Streams:
    """Streams with the network's expected requests.

    With ``cv`` 0, each period has at most one request. Otherwise each product's rate is scaled,
    once in each stream, by a Gamma variable with that coefficient of variation, and requests are
    Poisson: with Beta booking curves, that is the Beta-Gamma process.

    Half a stream is of no use, so a ``time_limit`` raises ``TimeoutError``.
    """
    clock = Clock.of(time_limit)
    rates = network.arrivals
    count, seed = check_draw(network, streams, seed, cv)
    random = np.random.default_rng(seed)
    if not cv and at_most_one_a_period(rates):
        return _one_a_period(rates, count, random, clock)
    varies = cv > 1e-100  # below that, the Gamma's shape overflows
    scale = random.gamma(cv**-2, cv**2, (count, rates.shape[1])) if varies else np.ones((count, 1))
    slots = [np.full(count, -1)]
    periods = [0]
    for period, row in enumerate(clock.timed(rates)):
        edges = np.cumsum(scale * row, axis=1)
        arrivals = random.poisson(edges[:, -1])
        check_cells(count, (len(slots) + arrivals.max()) // 2, "half their length")
        for k in clock.timed(range(arrivals.max())):
            chosen = (edges <= random.random((count, 1)) * edges[:, -1:]).sum(axis=1)
            slots.append(np.where(arrivals > k, chosen, -1))
            periods.append(period)
    return Streams(np.array(slots), np.array(periods))


def _one_a_period(rates: Floats, count: int, random: np.random.Generator, clock: Clock) -> Streams:
    periods, products = rates.shape
    requests = np.empty((periods, count), np.int64)
    for block in blocks(periods, max(products // 4, count, ROW_CELLS), clock):
        edges = rates[block].T.copy()
        asked = requests[block]
        for j in range(1, products):  # several times quicker than cumsum, on a long horizon
            edges[j] += edges[j - 1]
        for row, own, luck in zip(asked, edges.T, random.random(asked.shape), strict=True):
            row[:] = own.searchsorted(luck, "right")
        asked[asked == products] = -1
    return Streams(requests, np.arange(periods))


def sampled_demand(
    network: Network,
    period: int,
    samples: int,
    random: np.random.Generator,
    clock: Clock | None = None,
) -> Ints:
    """Draws of the requests for each product from a period on."""
    rates = network.probabilities[period:]
    clock = clock or Clock()
    periods, products = rates.shape
    size = samples * max(periods, products)
    at_most("The number of samples times periods or products", size, MOST_CELLS, "Use fewer.")
    if not at_most_one_a_period(rates):
        return random.poisson(rates.sum(axis=0), (samples, products))
    drawn = _one_a_period(rates, samples, random, clock)
    parts = blocks(samples, periods + products, clock)
    return np.concatenate([drawn.part(block).totals(products) for block in parts])


@dataclass(frozen=True)
class BetaGamma:
    """One product's requests on [0, 1]: a Gamma(shape, scale) total rate, spread as Beta(a, b)."""

    shape: float
    scale: float
    a: float
    b: float

    def __post_init__(self) -> None:
        for name, least in (("shape", 1e-9), ("scale", 1e-9), ("a", 1), ("b", 1)):
            amount(name, getattr(self, name), least)

    def density(self, time: float) -> float:
        return math.exp(
            xlogy(self.a - 1, time) + xlog1py(self.b - 1, -time) - betaln(self.a, self.b)
        )

    def thinning(self, seed: int) -> list[tuple[float, float, bool]]:
        """One stream's candidates: each one's time, its height below the top rate, and if it is
        kept.
        """
        random = np.random.default_rng(whole("seed", seed, least=0))
        time = 0.0
        candidates = []
        total = random.gamma(self.shape, self.scale)
        peak = (self.a - 1) / max(self.a + self.b - 2, 1e-12)
        expected = total * self.density(peak)
        at_most("The number of candidates", expected, MOST_CANDIDATES, "Give a smaller scale.")
        while (top := total * self.density(max(time, peak))) > 0:
            if (time := time + random.exponential(1 / top)) >= 1:
                break
            height = random.uniform(0, top)
            candidates.append((time, height, height < total * self.density(time)))
        return candidates

    def updated(self, time: float, requests: int) -> "BetaGamma":
        """What is known of the rate after so many requests up to a time."""
        seen = float(betainc(self.a, self.b, amount("time", time, most=1)))
        scale = 1 / (seen + 1 / self.scale)
        return BetaGamma(self.shape + whole("requests", requests, least=0), scale, self.a, self.b)

    @staticmethod
    def estimate(bookings: Any) -> "BetaGamma":
        """Maximum likelihood, from requests by past departure and equally long interval."""
        from scipy.optimize import minimize, minimize_scalar

        table = counts("bookings", bookings, 2)
        totals = table.sum(axis=1)
        edges = np.linspace(0, 1, table.shape[1] + 1)
        if len(table) < 2 or table.shape[1] < 3 or not totals.any():
            raise InputError(
                "Give two departures or more, three intervals or more, and some requests."
            )
        mean = float(totals.mean())

        def by_totals(log_shape: float) -> float:
            g = math.exp(log_shape)
            terms = (
                gammaln(totals + g)
                - gammaln(g)
                - g * np.log1p(mean / g)
                - totals * np.log1p(g / mean)
            )
            return -float(terms.sum())

        def by_times(ab: Floats) -> float:
            shares = np.diff(betainc(ab[0], ab[1], edges)).clip(1e-300)
            return -float(table.sum(axis=0) @ np.log(shares))

        shape = math.exp(minimize_scalar(by_totals, bounds=(-5, 12), method="bounded").x)
        a, b = minimize(
            by_times, np.array([2.0, 2.0]), method="Nelder-Mead", bounds=[(1, 1e4)] * 2
        ).x
        return BetaGamma(shape, mean / shape, float(a), float(b))


def calibrate(network: Network, load: float) -> Floats:
    """Mean demands that give every leg this nominal load (Müller-Bungart, 2007, Algorithm 5.2).

    The leg with the least left to fill shares that equally among its products still unset. A
    flexible product counts evenly on its alternatives.
    """
    modes = network.product_of == np.arange(len(network.fares))[:, np.newaxis]
    usage = modes @ network.usage / modes.sum(axis=1, keepdims=True)
    budget = amount("load", load) * network.capacity
    means = np.full(len(usage), np.nan)
    noise = 1e-9 * budget + 1e-12  # by leg: a small leg may lie beside a huge one
    while np.any(budget > noise):
        leg = int(np.where(budget > noise, budget, np.inf).argmin())
        unset = np.isnan(means) & (usage[:, leg] > 0)
        if not unset.any():
            raise InputError(
                f"{network.legs[leg]} cannot reach the load. Give it a product of its own."
            )
        means[unset] = budget[leg] / unset.sum() / usage[unset, leg]
        budget = budget - means[unset] @ usage[unset]
    if np.any(budget < -noise):
        name = network.legs[int(budget.argmin())]
        raise InputError(
            f"Unequal consumption overloads {name}. Set its products' demands yourself."
        )
    return np.where(np.isnan(means), 0.0, means)
