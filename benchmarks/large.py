"""Invented inputs that no solver finishes in two seconds. All are seeded."""

import numpy as np
import pandas as pd

import ptc_teach as ptc
from ptc_teach import broadcast, choice, hotel, revenue, tours


def discounted_region(events: int = 10_000) -> ptc.Instance:
    region = ptc.generate(events, 8, 20)
    discounts = np.linspace(0, 0.2, len(region.packages)).round(3)
    return region.replace(packages=region.packages.assign(discount=discounts))


def uncertain_region(events: int = 10_000) -> ptc.Instance:
    return tours.with_scenarios(ptc.generate(events, 6, 10))


def cut_list(widths: int = 3000) -> ptc.CuttingStock:
    random = np.random.default_rng(1)
    return ptc.CuttingStock(
        random.integers(5000, 60_000, widths), random.integers(1, 4, widths), 100_000
    )


def assignment(agents: int = 20, jobs: int = 1600) -> ptc.Assignment:
    random = np.random.default_rng(1)
    weight = random.integers(1, 101, (agents, jobs))
    cost = 121 - weight + random.integers(-10, 11, weight.shape)
    return ptc.Assignment(cost, weight, (0.8 * weight.sum(axis=1) / agents).round(), "min")


def timetable(flights: int = 4000) -> ptc.CrewPairing:
    random = np.random.default_rng(1)
    departs = random.integers(300, 1300, flights)
    arrives = departs + random.integers(30, 90, flights)
    origin = random.integers(0, 4, flights)
    table = {
        "flight": [f"F{k}" for k in range(flights)],
        "from": [f"A{k}" for k in origin],
        "to": [f"A{k}" for k in (origin + random.integers(1, 4, flights)) % 4],
        "departs": [f"{t // 60}:{t % 60:02}" for t in departs],
        "arrives": [f"{t // 60}:{t % 60:02}" for t in arrives],
    }
    return ptc.CrewPairing(pd.DataFrame(table))


def nights(count: int = 90, periods: int = 20_000) -> revenue.Network:
    """A hotel as a network: stays of one to seven nights, at three rates."""
    stays = [(first, n) for first in range(count) for n in range(1, 8) if first + n <= count]
    night = np.arange(count)
    uses = [(first <= night) & (night < first + n) for first, n in stays for _ in range(3)]
    fares = [rate * n for _, n in stays for rate in (200, 140, 90)]
    demand = np.array([share / n**2 for _, n in stays for share in (1, 2, 3)])
    chances = np.tile(0.5 * demand / demand.sum(), (periods, 1))
    return revenue.Network([150] * count, fares, np.transpose(uses).astype(int), chances)


def market(legs: int = 50, products: int = 400, segments: int = 120) -> choice.Market:
    """Logit customers whose segments overlap, so that exact pricing needs the MIP."""
    random = np.random.default_rng(1)
    consumption, weights = np.zeros((legs, products), int), np.zeros((segments, products))
    for j in range(products):
        consumption[random.choice(legs, 1 + j % 2, replace=False), j] = 1
    for row in weights:
        row[random.choice(products, 12, replace=False)] = random.uniform(1, 10, 12)
    demand = choice.Logit(np.full(segments, 0.9 / segments), weights, np.full(segments, 10))
    return choice.Market([40] * legs, random.integers(50, 900, products), consumption, demand, 3000)


def hotels() -> hotel.Market:
    return hotel.generate(6, 6, 3, 8, days=7, longest_stay=3, scenarios=3)


def order_book(seed: int = 1) -> broadcast.OrderBook:
    return broadcast.generate(150, 25, 0.2, 10, seed=seed)
