"""Invented hotel markets of classroom size."""

import numpy as np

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

    The competitors have 1.5 times the busiest night's demand, and the chain 0.8 times. The
    scenarios differ in "prices", in "demand" or in "both".
    """
    a = whole("hotels", hotels, most=MOST)
    b = whole("competitors", competitors, most=MOST)
    q = whole("qualities", qualities, most=MOST_QUALITIES)
    days = whole("days", days, most=MOST)
    groups = whole("groups", groups, most=MOST)
    scenarios = whole("scenarios", scenarios, 0, MOST)
    shape = days, groups, whole("longest_stay", longest_stay, most=MOST)
    cells = (1 + scenarios) * days * (groups * shape[2] + b * q)
    at_most("The number of demands and prices", cells, MOST_CELLS, "Ask for a smaller market.")
    one_of("noise", noise, ["prices", "demand", "both"])
    if shape[2] > shape[0]:
        raise InputError(f"A stay of {longest_stay} nights does not fit {days} days. Add days.")
    random = np.random.default_rng(whole("seed", seed, least=0))
    distance = np.concatenate([np.sort(random.integers(10, 81, n)) for n in (a, b)]).astype(float)
    base = np.sort(random.integers(50, 501, (b, q)), axis=1)
    base = base[np.argsort(-base.mean(axis=1))]  # the nearer, the dearer
    usual = random.integers(20, 81, shape[1:])

    def block(name: str, probability: float, like: Block | None = None) -> Block:
        demand = usual + random.integers(-10, 11, shape).astype(float)
        prices = np.sort(base[..., np.newaxis] + random.integers(-40, 41, (b, q, shape[0])), axis=1)
        return Block(
            name,
            probability,
            like.demand if like and noise == "prices" else demand,
            like.prices if like and noise == "demand" else prices.astype(float),
        )

    first = block(FIRST, 1.0)
    chances = random.uniform(0, 1, scenarios)
    later = tuple(
        block(f"scenario {k + 1}", float(p / chances.sum()), first) for k, p in enumerate(chances)
    )
    peak = max(each.nightly_load().max() for each in (first, *later))
    sizes = [random.uniform(0.5, 1, n) for n in (a, b)]
    capacity = [
        np.ceil(load * peak * s / s.sum()) for load, s in zip((0.8, 1.5), sizes, strict=True)
    ]
    return Market(
        hotels=[f"{side}{k + 1}" for side, n in (("A", a), ("B", b)) for k in range(n)],
        distance=distance,
        capacity=np.concatenate(capacity),
        chain=a,
        qualities=q,
        groups=[f"G{g + 1}" for g in range(shape[1])],
        alpha=random.uniform(0.2, 9, shape[1]).round(1),
        beta=random.integers(10, 131, shape[1]).astype(float),
        first=first,
        scenarios=later,
    )
