"""Sales when demand is just its mean: within a phase, each product sells at a steady rate."""

import numpy as np

from ptc_teach.choice.controls import ClassSets
from ptc_teach.choice.market import Market
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.clock import Clock


def phases(market: Market, times: Floats) -> tuple[Flags, Floats]:
    """The offers that closing times, by leg and class, make in turn; and how long each lasts."""
    boundaries = np.unique(np.append(times.ravel(), 0.0))
    ends = boundaries[1:, np.newaxis, np.newaxis]
    open_classes = (times >= ends).sum(axis=2)  # by phase and leg
    classes = ClassSets(market)
    offers = np.array([classes.opened_by(depths) for depths in open_classes], bool)
    return offers.reshape(-1, len(market.fares)), np.diff(boundaries)


def planned_sales(market: Market, times: Floats) -> Floats:
    """What these closing times sell of each product: sum_S x_S d(S)."""
    offers, lengths = phases(market, times)
    return lengths @ market.demand.sales(offers)


def allocations(market: Market, sales: Floats) -> Floats:
    """The seats that these sales take, by leg and class."""
    planned = np.zeros((*sales.shape[:-1], len(market.legs), market.classes.max() + 1))
    for fare_class in np.unique(market.classes):
        members = market.classes == fare_class
        planned[..., fare_class] = sales[..., members] @ market.consumption[:, members].T
    return planned


def close_when_full(market: Market, caps: Floats, parts: int, clock: Clock) -> Floats:
    """Open everything, and close a leg when it is full, or a class when it reaches its cap.

    Returns the closing times. After so many phases, or when the clock runs out, everything closes.
    """
    classes = ClassSets(market)
    now = 0.0
    times = np.zeros(caps.shape)
    sold = np.zeros(caps.shape)
    has_room = np.minimum(caps, market.capacity[:, np.newaxis]) > 0
    is_open = np.logical_and.accumulate(has_room, axis=1)  # a class closes with any above it
    for _ in range(parts):
        if now >= market.horizon or not is_open.any() or clock.expired:
            break
        offer = classes.opened_by(is_open.sum(axis=1))
        rates = allocations(market, market.demand.sales(offer))
        until_full = _time_to_sell(market.capacity - sold.sum(axis=1), rates.sum(axis=1))
        until_capped = _time_to_sell(caps - sold, rates)
        until_closed = np.minimum(until_full[:, np.newaxis], until_capped)
        length = min(float(until_closed.min()), market.horizon - now)
        now = now + length
        sold = sold + length * rates
        times[is_open] = now
        is_open = np.logical_and.accumulate(is_open & (until_closed > length), axis=1)
    return np.asarray(times)


def sales_with_everything_open(market: Market) -> Floats:
    """By product, if demand is just its mean and a product closes only when a leg of it is full."""
    sales = np.zeros(len(market.fares))
    seats_left = market.capacity.astype(float)
    periods_left = market.horizon
    for _ in range(len(market.legs) + 1):  # each phase fills a leg, or ends the season
        if periods_left <= 0:
            break
        is_open = np.asarray(~market.consumption[seats_left <= 0].any(axis=0))
        per_period = market.demand.sales(is_open)
        seats_per_period = market.consumption @ per_period
        until_full = _time_to_sell(seats_left, seats_per_period)
        periods = min(periods_left, float(until_full.min()))
        sales += periods * per_period
        seats_left = np.where(until_full > periods, seats_left - periods * seats_per_period, 0.0)
        periods_left -= periods
    return sales


def _time_to_sell(seats: Floats, rates: Floats) -> Floats:
    periods = np.full(rates.shape, np.inf)
    np.divide(seats.clip(0), rates, out=periods, where=rates > 0)
    return periods
