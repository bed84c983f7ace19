"""The sources' larger studies at their sizes, on regenerated data. Each solve has one core."""

import os
import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import show
from benchmarks.tours import OUTPUT
from ptc_teach import broadcast, hotel
from ptc_teach.broadcast.heuristics import HEURISTICS
from ptc_teach.broadcast.testbed import random_book
from ptc_teach.common.parallel import run_tasks

DEFAULT = "mip-h+"
# From Montecinos Mery's Tables 6.11, 6.12, 6.18, 6.19 and 6.26: hotels, competitors, qualities,
# groups, days, longest stay, scenarios, and delta in models 4 and 5.
LARGE = {
    23: (4, 5, 4, 10, 5, 2, 4, 17, 0.05),
    27: (4, 5, 5, 10, 6, 3, 3, 20, 0.19),
    31: (4, 4, 4, 9, 6, 3, 3, 7, 0.25),
    36: (4, 4, 4, 7, 6, 2, 5, 19, 0.19),
    39: (4, 4, 5, 10, 6, 2, 3, 24, 0.21),
    44: (5, 5, 5, 8, 6, 3, 3, 10, 0.11),
    48: (5, 5, 5, 8, 6, 3, 3, 17, 0.11),
}
NOISY = {
    602: (6, 6, 6, 12, 7, 3, 4, 17, 0.19),
    604: (6, 6, 6, 12, 7, 3, 4, 23, 0.08),
    607: (6, 6, 6, 12, 7, 3, 4, 5, 0.21),
    609: (6, 6, 6, 12, 7, 3, 4, 5, 0.07),
    610: (5, 6, 5, 9, 7, 3, 4, 11, 0.11),
    611: (5, 6, 5, 9, 7, 3, 4, 11, 0.19),
    614: (5, 6, 5, 9, 7, 3, 4, 8, 0.21),
}
CAPACITY = dict.fromkeys(range(1, 6), (4, 6, 4, 5, 7, 3, 3, 12, 0.1))  # one delta stands for all
NOISES = ("prices", "demand", "both")


def _market(sizes: tuple, seed: int, noise: str, capacity: float) -> hotel.Market:
    """All noises of a seed share the hotels, the guests and stage 1."""
    *counts, days, stay, scenarios, _, _ = sizes
    market = hotel.generate(*counts, days=days, longest_stay=stay, scenarios=scenarios, seed=seed)
    later = market.scenarios
    if noise in ("prices", "none"):
        later = [replace(block, demand=market.first.demand) for block in later]
    if noise in ("demand", "none"):
        later = [replace(block, prices=market.first.prices) for block in later]
    return replace(market, scenarios=later, capacity=capacity * market.capacity)


def _priced(sizes: tuple, case: dict[str, Any], seconds: float) -> dict[str, Any]:
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"
    market = _market(sizes, case["market"], case["noise"], case.get("capacity", 1))
    options = {"delta": sizes[case["model"] + 3], "time_limit": seconds, "progress": False}
    if case["method"] in ("multipath", "restricted"):
        options["nodes"] = 5000
    plan = hotel.solve(market, case["model"], method=case["method"], **options)
    return case | {"revenue": plan.revenue, "bound": plan.bound}


def _table(name: str, function: Any, tasks: list[tuple]) -> pd.DataFrame:
    rows = run_tasks(function, tasks, None, name, progress=False)
    for row in rows:
        if not isinstance(row, dict):
            raise RuntimeError(f"A solve of {name} failed: {row!r}")
    table = pd.DataFrame(rows)
    OUTPUT.mkdir(exist_ok=True)
    table.to_csv(OUTPUT / f"{name}.csv", index=False)
    return table


def _study(name: str, markets: dict[int, tuple], seconds: float, **factors: Any) -> pd.DataFrame:
    cases = pd.MultiIndex.from_product([markets, *factors.values()], names=["market", *factors])
    records = cases.to_frame().to_dict("records")
    return _table(name, _priced, [(markets[case["market"]], case, seconds) for case in records])


def hotel_methods() -> None:
    """Montecinos Mery's comparison of methods: per cent of the best revenue, with 15 s each."""
    methods = ["naive", "multipath", "restricted", "mip", "plain-mip-h+", DEFAULT]
    table = _study("hotel_methods", LARGE, 15, noise=["prices"], model=[4, 5], method=methods)
    best = table.groupby(["market", "model"])["revenue"].transform("max")
    table["share"] = 100 * table["revenue"] / best
    table["best"] = table["share"] > 100 - 1e-6
    table["gap"] = 100 * (1 - table["revenue"] / table["bound"])
    summary = table.groupby(["method", "model"], sort=False).agg(
        mean=("share", "mean"), worst=("share", "min"), best=("best", "sum"), gap=("gap", "mean")
    )
    show(summary.reset_index())


def _against(table: pd.DataFrame, factor: str, base: object) -> None:
    """For each value of a factor: by how many per cent the revenue differs from the base's."""
    others = [name for name in table.columns if name not in (factor, "revenue", "bound")]
    revenue = table.pivot(index=others, columns=factor, values="revenue")
    change = 100 * (revenue.div(revenue[base], axis=0) - 1).drop(columns=base).stack()
    summary = change.groupby(["method", "model", factor]).agg(
        mean="mean", least="min", most="max", higher=lambda own: (own > 0).sum(), of="count"
    )
    show(summary.reset_index())
    means = table.groupby("method")["revenue"].mean()
    print(f"multipath earns {100 * means['multipath'] / means[DEFAULT]:.0f} % of the default")


def hotel_noise() -> None:
    """The study of price and demand noise: per cent against no noise, with 6 s each."""
    factors = {"noise": ["none", *NOISES], "model": [4, 5], "method": ["multipath", DEFAULT]}
    _against(_study("hotel_noise", NOISY, 6, **factors), "noise", "none")


def hotel_capacity() -> None:
    """The capacity study: per cent against the regular capacity of all hotels, with 4 s each."""
    factors = {"noise": NOISES, "model": [4], "method": ["multipath", DEFAULT]}
    table = _study("hotel_capacity", CAPACITY, 4, capacity=[0.8, 1, 1.2, np.inf], **factors)
    _against(table, "capacity", 1)


def _scheduled(breaks: int, number: int, method: str) -> dict[str, Any]:
    book = random_book(np.random.default_rng([breaks, number]), breaks)
    started = time.perf_counter()
    result = broadcast.solve(book, method, time_limit=10, progress=False)
    # A heuristic that is cut short hands back the first fit, which is not its own work.
    cut_short = method in HEURISTICS and any("first" in note for note in result.notes)
    return {
        "breaks": breaks,
        "book": number,
        "method": method,
        "revenue": np.nan if cut_short else result.revenue,
        "bound": result.bound,
        "proven": result.status == "optimal",
        "seconds": time.perf_counter() - started,
    }


def spot_methods() -> None:
    """Müller-Bungart's test bed: 12 books for each number of breaks, with 10 s for each method."""
    methods = ["mip", "plain-mip", *HEURISTICS]
    tasks = [(b, k, m) for b in (10, 15, 20, 50, 100) for k in range(12) for m in methods]
    table = _table("spot_methods", _scheduled, tasks)
    books = table.groupby(["breaks", "book"])
    table["loss"] = 100 * (1 - table["revenue"] / books["revenue"].transform("max"))
    table["gap"] = 100 * (1 - table["revenue"] / table["bound"])
    table = table[books["revenue"].transform("max") > 0]  # as in the book
    summary = table.groupby(["breaks", "method"], sort=False).agg(
        books=("book", "count"),
        found=("revenue", "count"),
        proven=("proven", "sum"),
        loss=("loss", "mean"),
        worst_loss=("loss", "max"),
        worst_gap=("gap", "max"),
        seconds=("seconds", "mean"),
    )
    show(summary.reset_index())
