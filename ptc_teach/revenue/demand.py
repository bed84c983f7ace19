"""Streams of requests: by per-period probabilities, or by the Beta-Gamma process."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ptc_teach.common.arrays import Floats, Ints, counts, numbers
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, at_most, whole
from ptc_teach.revenue.beta_gamma import BetaGamma as BetaGamma
from ptc_teach.revenue.curves import beta_shape as beta_shape, booking_curve as booking_curve
from ptc_teach.revenue.network import Network

MOST_STREAMS = 10_000_000
MOST_CELLS = 200_000_000
BLOCK_CELLS = 2_000_000  # work on a large table goes in blocks, with a look at the clock between
ROW_CELLS = 100  # a turn of a Python loop takes about as long as so many cells


@dataclass(frozen=True, repr=False)
class Streams:
    """Booking seasons side by side. In each *slot*, a stream has one request or none.

    Attributes
    ----------
    requests
        By slot and stream: a product's position, or -1.
    period
        By slot. A period has several slots if it can have several requests.

    Examples
    --------
    >>> streams = Streams.of([[0, -1, 1], [1, 1, 1]])
    >>> len(streams), streams.totals(products=2).tolist()
    (2, [[1, 1], [0, 3]])
    """

    requests: Ints
    period: Ints

    @staticmethod
    def of(requests: Any) -> "Streams":
        """Streams written out: a row for each, with one request (or -1) in each period."""
        given = numbers("requests", requests, 2, negative=True)
        table = counts("requests", given + 1, 2) - 1  # whole numbers from -1 up
        return Streams(table.T.copy(), np.arange(table.shape[1]))

    def __len__(self) -> int:
        return int(self.requests.shape[1])

    def part(self, streams: slice) -> "Streams":
        """Some of the streams."""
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
        _, stream = is_busy.nonzero()
        requests[moved[is_busy], stream] = self.requests[is_busy]
        return Streams(requests, np.array(periods)), moved

    def totals(self, products: int) -> Ints:
        """The requests by stream and product."""
        check_cells(len(self), products, "products")
        # Each stream has a row of counters, of which the first is for its idle slots.
        width = products + 1
        counters = self.requests + 1 + width * np.arange(len(self))
        table = np.bincount(counters.ravel(), minlength=width * len(self))
        return table.reshape(len(self), width)[:, 1:]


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

    Parameters
    ----------
    network
        Whose probabilities to follow.
    streams, seed
        How many to draw, and the seed of the random numbers.
    cv
        The coefficient of variation of each product's level of demand.
    time_limit
        In seconds.

    Returns
    -------
    Streams
        For ``compare`` and ``trace``.

    Raises
    ------
    InputError
        If the streams would fill the memory.
    TimeoutError
        At the time limit, since half a stream is of no use.

    Examples
    --------
    >>> network = Network([10], [300, 100], [[1, 1]], [[0.1, 0.4]] * 20)
    >>> draw(network, 2000).totals(products=2).mean(axis=0).round().tolist()
    [2.0, 8.0]
    """
    clock = Clock.of(time_limit)
    rates = network.arrivals
    count, seed = check_draw(network, streams, seed, cv)
    random = np.random.default_rng(seed)
    if not cv and at_most_one_a_period(rates):
        return _one_a_period(rates, count, random, clock)
    levels = np.ones((count, 1))
    if cv > 1e-100:  # below that, the Gamma's shape overflows
        levels = random.gamma(cv**-2, cv**2, (count, rates.shape[1]))  # with the mean 1
    return _poisson(rates, levels, random, clock)


def _poisson(rates: Floats, levels: Floats, random: np.random.Generator, clock: Clock) -> Streams:
    """In each period, a Poisson number of requests. ``levels`` scale the rates in each stream."""
    count = len(levels)
    slots = [np.full(count, -1)]  # so that there is a slot even if no request comes
    periods = [0]
    for period, row in enumerate(clock.timed(rates)):
        edges = np.cumsum(levels * row, axis=1)
        total = edges[:, -1]
        arrivals = random.poisson(total)
        check_cells(count, (len(slots) + arrivals.max()) // 2, "half their length")
        for k in clock.timed(range(arrivals.max())):
            # The products share [0, total] by their rates, and a random point picks one.
            point = random.random(count) * total
            product = (edges <= point[:, np.newaxis]).sum(axis=1)
            slots.append(np.where(arrivals > k, product, -1))
            periods.append(period)
    return Streams(np.array(slots), np.array(periods))


def _one_a_period(rates: Floats, count: int, random: np.random.Generator, clock: Clock) -> Streams:
    """The products share [0, 1] by their chances. A random point picks one, or else nothing."""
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


def calibrate(network: Network, load: float) -> Floats:
    """Mean demands that give every leg this nominal load (Müller-Bungart, 2007, Algorithm 5.2).

    The leg with the least left to fill shares that equally among its products still unset. A
    flexible product counts evenly on its alternatives.

    Parameters
    ----------
    network, load
        Its own demand plays no part. The load is the seats asked for, over the seats there are.

    Returns
    -------
    array
        The mean demand of each product.

    Raises
    ------
    InputError
        If a leg cannot reach the load, or is overloaded.

    Examples
    --------
    >>> network = Network([10, 30], [100, 100, 150], [[1, 0, 1], [0, 1, 1]], [[0, 0, 0]])
    >>> calibrate(network, load=1.2).tolist()
    [6.0, 30.0, 6.0]
    """
    is_mode_of = network.product_of == np.arange(len(network.fares))[:, np.newaxis]
    usage = is_mode_of @ network.usage / is_mode_of.sum(axis=1, keepdims=True)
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
