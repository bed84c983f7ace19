"""The probabilistic model: the partitioned limits b_j with the best expected revenue.

max  sum_j f_j E[min(D_j, b_j)] = sum_j f_j (P(D_j >= 1) + ... + P(D_j >= b_j))
     sum_j a_ij b_j <= c_i    for each leg i, with each b_j a whole number
"""

import warnings

import numpy as np
import pandas as pd
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import at_most
from ptc_teach.revenue.demand import blocks
from ptc_teach.revenue.linear import Allocation, deterministic
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.scaling import most_sold

MOST_COUNTS = 10_000_000
MOST_SEATS = 500_000
MOST_STEPS = 200_000_000
RARE = 0.1
UNPROVEN = "The partitioned limits are the best that were found in the time, with no proof."


def probabilistic(network: Network, time_limit: float | None = 60) -> Allocation:
    """Partitioned limits with the best expected revenue.

    A product's k-th seat earns its fare times the chance of k requests or more.

    Parameters
    ----------
    network
        With no flexible products.
    time_limit
        At the limit, or on Ctrl-C, the limits are the best found, and a warning says so.

    Returns
    -------
    Allocation
        The expected revenue as ``value``, and the limits as ``sales``.

    Examples
    --------
    >>> network = Network([2], [300, 100], [[1, 1]], [[0, 1], [0.5, 0], [0.5, 0]])
    >>> limits = probabilistic(network)
    >>> limits.value, limits.sales.tolist()
    (325.0, [1.0, 1.0])
    """
    clock = Clock.of(time_limit)
    allocation = Allocation(0.0, pd.Series(0.0, network.products), None)
    proven = False
    with clock.progress("Partitioned limits"), clock.within_limit():
        allocation, proven = best_partition(network, clock, clock.overtime(1))
    if not proven:
        warnings.warn(UNPROVEN, stacklevel=2)
    return allocation


def check_size(network: Network) -> int:
    """Refuse a network that the model does not suit. Returns how many seats of a product count."""
    network.specific_only("The probabilistic model")
    demand = network.probabilities.sum(axis=0)
    likely = np.ceil(demand + 9 * np.sqrt(demand) + 30)  # more requests are rarer than 1e-17
    fitting = most_sold(network.consumption.astype(float), network.capacity.astype(float), likely)
    fix = "Use 'dlp', or scale the demand down."
    at_most("The number of products times requests", len(demand) * likely.max(), MOST_COUNTS, fix)
    at_most("The number of seats to allot", np.minimum(fitting, 2 * demand).sum(), MOST_SEATS, fix)
    return int(likely.max())


def best_partition(network: Network, search: Clock, set_up: Clock) -> tuple[Allocation, bool]:
    """The limits, and whether they are proven best. Raises ``TimeoutError`` if there are none."""
    network.warn_of_own_demand("The probabilistic model")
    worth = network.fares[:, np.newaxis] * _chance_to_sell(network, set_up)
    never_fits = (network.capacity < network.consumption.T).any(axis=1)
    worth[never_fits] = 0
    candidates = [_greedy(network, worth)]
    proven = False
    with search.within_limit():
        found, proven = _by_mip(network, worth, search)
        candidates = [found] if proven else [found, *candidates]
    best = max(candidates, key=lambda limits: _value(limits, worth))
    sales = pd.Series(best, network.products, dtype=float)
    return Allocation(_value(best, worth), sales, None), proven


def _value(limits: Ints, worth: Floats) -> float:
    """What each product's first b_j seats are worth, added up."""
    is_allotted = np.arange(worth.shape[1]) < limits[:, np.newaxis]
    return float(worth[is_allotted].sum())


def _chance_to_sell(network: Network, clock: Clock) -> Floats:
    """By product and k from 1: the chance of k requests or more."""
    rates = network.probabilities
    likely = check_size(network)
    parts = max(1, int(np.ceil(rates.max())))  # an expected number above 1 is so many periods
    exactly = np.zeros((rates.shape[1], likely + 1))
    exactly[:, 0] = 1  # by product and k from 0: the chance of just k requests so far
    seats = int(network.capacity.max()) if network.consumption.any(axis=0).all() else likely
    if len(rates) * exactly[:, : seats + 1].size > MOST_STEPS:
        is_rare = rates.max(axis=1) <= RARE * parts
        exactly = _rare_requests(rates, is_rare, parts, likely, clock)
        rates = rates[~is_rare]
    exactly = exactly[:, : seats + 1].copy()
    for row in rates:
        for _ in clock.timed(range(parts)):
            # After one more period with the chance p: P(k) = (1 - p) P(k) + p P(k - 1).
            moved = exactly * (row / parts)[:, np.newaxis]
            exactly -= moved
            exactly[:, 1:] += moved[:, :-1]
    chances = 1 - exactly.cumsum(axis=1)[:, :-1]
    # Subtracting from 1 leaves a rounding error, which a dear fare would turn into money.
    noise = 1e-12 * np.minimum(1, network.probabilities.sum(axis=0))
    return np.where(chances > noise[:, np.newaxis], chances, 0.0)


def _rare_requests(rates: Floats, is_rare: Flags, parts: int, most: int, clock: Clock) -> Floats:
    """By product and k from 0: the chance of k requests in all the periods with small chances p.

    The logarithm of its generating function is the sum of log(1 + p (z - 1)) over the periods.
    Its series in z - 1 needs only the sums of the powers of p, and an FFT gives the chances.
    """
    largest = np.clip(rates.max(axis=1)[is_rare].max(initial=0.0) / parts, 1e-9, RARE)
    terms = int(np.ceil(np.log(1e-16) / np.log(2 * largest))) + 1
    sums = np.zeros((terms, rates.shape[1]))
    for block in blocks(len(rates), rates.shape[1] * terms, clock):
        chances = rates[block] * (is_rare[block, np.newaxis] / parts)
        power = np.ones_like(chances)
        for own in sums:
            power *= chances
            own += parts * power.sum(axis=0)
    z = np.exp(-2j * np.pi * np.fft.rfftfreq(most + 1))
    # log(1 + p (z - 1)) = -(the sum over n of p^n (1 - z)^n / n)
    orders = np.arange(1, terms + 1)[:, np.newaxis]
    logarithm = -sums.T @ ((1 - z) ** orders / orders)
    return np.fft.irfft(np.exp(logarithm), most + 1).clip(0)


def _greedy(network: Network, worth: Floats) -> Ints:
    """Allot seat after seat, first those that earn most beside their cost at the DLP's prices."""
    prices = np.asarray(deterministic(network).bid_prices)
    costs = prices @ network.consumption + 1e-6 * network.fares
    products, seats = np.nonzero(worth)
    order = np.argsort(-worth[products, seats] / costs[products], kind="stable")
    uses = [[(i, a) for i, a in enumerate(way) if a] for way in network.consumption.T.tolist()]
    left = network.capacity.tolist()
    limits = [0] * len(worth)
    for j in products[order].tolist():
        if all(left[i] >= a for i, a in uses[j]):
            limits[j] += 1
            for i, a in uses[j]:
                left[i] -= a
    return np.array(limits)


def _by_mip(network: Network, worth: Floats, clock: Clock) -> tuple[Ints, bool]:
    """The best limits that SCIP finds, and whether they are proven best."""
    model = scip.new_model(light=True)
    unit = scip.objective_unit([worth.max(initial=0.0)])
    limits = [model.addVar(vtype="I") for _ in worth]
    for limit, row in zip(limits, worth / unit, strict=True):
        # b_j = sum_k z_jk. The worth of seat k falls with k, so the z_jk fill up in order.
        seats = [model.addVar(ub=1, obj=w) for w in clock.timed(row[row > 1e-9].tolist())]
        model.addCons(quicksum(seats) == limit)
    for row, capacity in clock.timed(zip(network.consumption, network.capacity, strict=True)):
        # sum_j a_ij b_j <= c_i
        taken = quicksum(int(row[j]) * limits[j] for j in np.flatnonzero(row))
        model.addCons(taken <= int(capacity))
    model.setMaximize()
    status = scip.optimize(model, clock)
    chosen = np.zeros(len(limits), np.int64)
    if model.getNSols():
        chosen[:] = [round(model.getVal(limit)) for limit in limits]
    if np.any(network.consumption @ chosen > network.capacity):  # SCIP's tolerance is relative
        return np.zeros_like(chosen), False
    return chosen, status == "optimal"
