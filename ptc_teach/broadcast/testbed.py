"""The heuristics' table of Müller-Bungart (2007), rerun on a fresh sample."""

import numpy as np
import pandas as pd

from ptc_teach.broadcast.generating import generate
from ptc_teach.broadcast.heuristics import HEURISTICS
from ptc_teach.broadcast.orders import OrderBook
from ptc_teach.broadcast.solving import Schedule, solve
from ptc_teach.common import bundled
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import whole

CONFLICTS = [(0, 2), (1, 2), (1, 3), (5, 2), (5, 3)]
MOST_INSTANCES = 100_000


def heuristics_table(instances: int, seconds: float = 2, seed: int = 1) -> pd.DataFrame:
    """By heuristic, in per cent: how often it is ``feasible``, and its mean ``gap`` to the optimum,
    beside the book's Table 6.8.

    Each instance has 10 breaks and random settings. As in the book, one is left out if its optimum
    is 0, or is not proven within ``seconds``. ``instances`` counts those drawn; ``kept``, the rest.
    """
    instances = whole("instances", instances, 0, MOST_INSTANCES)
    random = np.random.default_rng(seed)
    gaps = []
    clock = Clock()

    def within(book: OrderBook, method: str, limit: float) -> Schedule:
        own = clock.part(most=Clock(limit).limit)
        schedule = solve(book, method, time_limit=own, progress=False)
        clock.check()  # after Ctrl-C, this instance does not count
        return schedule

    with clock.progress("Test bed"), clock.within_limit():
        for k in range(instances):
            clock.report(f"instance {k + 1} of {instances}")
            book = random_book(random)
            best = within(book, "mip", seconds)
            if best.status == "optimal" and best.revenue:
                values = (within(book, name, 5 * seconds).revenue for name in HEURISTICS)
                gaps.append([100 * (1 - value / best.revenue) for value in values])
    ours = pd.DataFrame(gaps, columns=list(HEURISTICS), dtype=float)
    printed = pd.DataFrame(bundled.published("mueller-bungart-2007")["heuristics"]).T
    columns = {"feasible": 100 * ours.notna().mean(), "printed feasible": printed["feasible"]}
    columns |= {"gap": ours.mean(), "printed gap": printed["gap"]}
    return pd.DataFrame(columns).assign(kept=len(ours)).rename_axis("heuristic")


def random_book(random: np.random.Generator, breaks: int = 10) -> OrderBook:
    """A book with one of the test bed's settings."""
    spots_per_break = int(random.choice([15, 18, 20, 25, 30, 35]))
    alpha = float(random.choice([0.1, 0.2]))
    spots_per_order = int(random.choice([1, 5, 10, 20, 50, 100]))
    conflicts, size = CONFLICTS[random.integers(len(CONFLICTS))]
    seed = int(random.integers(2**31))
    return generate(breaks, spots_per_break, alpha, spots_per_order, conflicts, size, seed=seed)
