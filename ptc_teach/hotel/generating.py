"""Invented hotel markets of classroom size."""

from dataclasses import replace

import numpy as np

from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, at_most, one_of, whole
from ptc_teach.hotel.market import FIRST, MOST_QUALITIES, Block, Market

MOST = 1000
MOST_CELLS = 5_000_000


def generate(
    hotels: int = 2,
    competitors: int = 2,
    qualities: int = 2,
    groups: int = 3,
    *,
    days: int = 2,
    longest_stay: int = 1,
    scenarios: int = 2,
    noise: str = "both",
    seed: int = 1,
) -> Market:
    """A random market, with demand and prices in the ranges of Montecinos Mery (2014).

    The competitors have 1.5 times the busiest night's demand, and the chain 0.8 times.

    Parameters
    ----------
    hotels, competitors
        How many hotels the chain has, and how many the others have.
    qualities, groups
        How many qualities of room each hotel offers, and how many groups of guests there are.
    days, longest_stay
        The nights of the calendar, and of the longest stay.
    scenarios, noise
        How many scenarios there are, and whether they differ in "prices", "demand" or "both".
    seed
        The same seed gives the same market.

    Returns
    -------
    Market
        With the chain's hotels A1, A2, ..., the competitors B1, B2, ... and the groups G1, G2, ...

    Raises
    ------
    InputError
        For a size that is no whole number or is too large, and for a stay longer than the calendar.

    Examples
    --------
    >>> generate(hotels=1, competitors=3, days=7, longest_stay=2)
    Hotel market: 1 of 4 hotels are the chain's; qualities 2, groups 3, days 7, scenarios 2
    """
    hotels = whole("hotels", hotels, most=MOST)
    competitors = whole("competitors", competitors, most=MOST)
    qualities = whole("qualities", qualities, most=MOST_QUALITIES)
    days = whole("days", days, most=MOST)
    groups = whole("groups", groups, most=MOST)
    scenarios = whole("scenarios", scenarios, 0, MOST)
    longest_stay = whole("longest_stay", longest_stay, most=MOST)
    cells = (1 + scenarios) * days * (groups * longest_stay + competitors * qualities)
    at_most("The number of demands and prices", cells, MOST_CELLS, "Ask for a smaller market.")
    one_of("noise", noise, ["prices", "demand", "both"])
    if longest_stay > days:
        raise InputError(f"A stay of {longest_stay} nights does not fit {days} days. Add days.")

    random = np.random.default_rng(whole("seed", seed, least=0))
    distances = [np.sort(random.integers(10, 81, count)) for count in (hotels, competitors)]
    usual_prices = np.sort(random.integers(50, 501, (competitors, qualities)), axis=1)
    usual_prices = usual_prices[np.argsort(-usual_prices.mean(axis=1))]  # the nearer, the dearer
    usual_demand = random.integers(20, 81, (groups, longest_stay))

    def drawn(name: str, probability: float) -> Block:
        demand = usual_demand + random.integers(-10, 11, (days, groups, longest_stay))
        by_night = random.integers(-40, 41, (competitors, qualities, days))
        prices = np.sort(usual_prices[..., np.newaxis] + by_night, axis=1)
        return Block(name, probability, demand.astype(float), prices.astype(float))

    def rooms(count: int, total: float) -> Floats:
        sizes = random.uniform(0.5, 1, count)
        return np.asarray(np.ceil(total * sizes / sizes.sum()))

    first = drawn(FIRST, 1.0)
    chances = random.uniform(0, 1, scenarios)
    chances /= chances.sum()
    later = [drawn(f"scenario {k + 1}", chance) for k, chance in enumerate(chances.tolist())]
    if noise == "prices":
        later = [replace(block, demand=first.demand) for block in later]
    elif noise == "demand":
        later = [replace(block, prices=first.prices) for block in later]
    peak = max(block.nightly_load().max() for block in (first, *later))
    our_names = [f"A{k + 1}" for k in range(hotels)]
    their_names = [f"B{k + 1}" for k in range(competitors)]
    return Market(
        hotels=our_names + their_names,
        distance=np.concatenate(distances).astype(float),
        capacity=np.concatenate([rooms(hotels, 0.8 * peak), rooms(competitors, 1.5 * peak)]),
        chain=hotels,
        qualities=qualities,
        groups=[f"G{k + 1}" for k in range(groups)],
        alpha=random.uniform(0.2, 9, groups).round(1),
        beta=random.integers(10, 131, groups).astype(float),
        first=first,
        scenarios=tuple(later),
    )
