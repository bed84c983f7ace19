"""Hotel prices and TV schedules at the sizes that their sources ran, and hotels at small ones."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.common import show, target, timed
from ptc_teach import broadcast, hotel
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.good_first import GoodFirst
from ptc_teach.hotel.levels import level_bound
from ptc_teach.hotel.problem import Problem, Terms

# Hotels a side, qualities, groups, days, longest stay and scenarios; and a revenue to measure by,
# the best that an independent search found for model 4 with a delta of 20.
CHAINS = {
    (4, 4, 5, 5, 2, 3): 993_236,
    (5, 5, 9, 7, 3, 4): 6_298_456,
    (6, 7, 13, 7, 3, 5): 12_678_767,
}
MODELS = [
    ("deterministic", {}),
    (1, {}),
    (2, {"kappa": 0.4}),
    (3, {"sigma": 15, "epsilon": 0.1}),
    (4, {"delta": 20}),
    (5, {"delta": 0.1}),
]
BOOKS = [(50, 30, 0.1, 20, 5), (100, 25, 0.2, 10, 1), (100, 20, 0.2, 50, 5)]


def chain(hotels: int, qualities: int, groups: int, days: int, stay: int, scenarios: int):
    options = {"days": days, "longest_stay": stay, "scenarios": scenarios}
    return hotel.generate(hotels, hotels, qualities, groups, **options)


def chains() -> None:
    """Three generated markets at 2, 10 and 60 s; then every model and mode on the second, 10 s."""
    for sizes, known in CHAINS.items():
        market = chain(*sizes)
        for limit, least in ((2, 85), (10, 97), (60, 99.5)):
            options = {"delta": 20, "time_limit": limit, "progress": False}
            plan, seconds = timed(hotel.solve, market, 4, **options)
            name = f"chain of {sizes[0]} at {limit} s, % of {known:,}"
            target(name, 100 * plan.revenue / known, least=least)
        simple = hotel.solve(market, 4, method="naive", delta=20, progress=False).bound
        print(
            f"revenue {plan.revenue:,.2f} in {seconds:.0f} s, posted {plan.posted.revenue:,.2f}; "
            f"gap {plan.gap:.1%}, and {1 - plan.revenue / simple:.1%} to the simple ceiling\n"
            f"{plan.calendar.prices.round(6).tolist()}"
        )
    _memory()

    rows = []
    market = chain(*list(CHAINS)[1])
    for model, options in MODELS:
        row = {"model": model}
        for mode in ("follower", "leader"):
            for name, method in (("", "mip-h+"), (", plain", "plain-mip-h+")):
                terms = {"capacity_mode": mode, "method": method, **options}
                plan = hotel.solve(market, model, time_limit=10, progress=False, **terms)
                row[mode + name] = plan.revenue
        rows.append(row)
    show(rows)


def _memory() -> None:
    """The peaks of this process and of its largest child, which Linux counts in kB."""
    if sys.platform != "linux":
        return
    import resource

    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    target("GB so far", sum(resource.getrusage(who).ru_maxrss for who in whose) / 2**20, most=2)


def small_markets() -> None:
    """240 random markets: the default, its climb alone and its bound, beside a proof by SOS1."""
    rows = []
    for seed in range(240):
        model, options = MODELS[seed % 6]
        mode = ("follower", "leader")[seed // 6 % 2]
        hotels, qualities, stay = np.random.default_rng(seed).integers(1, 3, 3).tolist()
        market = hotel.generate(hotels, 2, qualities, 3, longest_stay=stay, seed=seed)
        terms = {"capacity_mode": mode, "progress": False, "time_limit": 10, **options}
        best = hotel.solve(market, model, method="sos1", **terms)
        if best.status != "optimal" or not best.revenue:
            continue
        plan = hotel.solve(market, model, **terms)
        problem = Problem(market, Terms(model, mode, **options))
        search = GoodFirst(problem, seed=1)
        search.open(np.zeros(problem.shape), Clock())
        search.search([], Clock())
        bounds = plan.bound, level_bound(search.trials, Clock())
        assert min(bounds) >= best.revenue * (1 - 1e-6)
        found = {"default": plan.revenue, "climb": search.best(Clock()).value}
        found |= {"posted": plan.posted.revenue, "level bound": bounds[1], "ceiling": search.bound}
        rows.append({name: 100 * (value / best.revenue - 1) for name, value in found.items()})
    table = pd.DataFrame(rows)
    print(f"Per cent from the optimum, on the {len(table)} with a proof of a revenue above 0")
    summary = table.agg(["mean", "min", "max"]).T.assign(equal=(table.abs() < 1e-4).sum())
    show(summary.reset_index(names="figure"))
    target("default, worst % short", max(0, -table["default"].min()), most=1e-4)


def books() -> None:
    """Three sizes of order book with five seeds each, and the same with breaks of 340 s or more."""
    rows = []
    for sizes in BOOKS:
        for minimum in (0, 340):
            row = {"book": sizes, "minimum": minimum}
            drawn = [broadcast.generate(*sizes, seed=seed) for seed in range(1, 6)]
            drawn = [replace(book, shortest=[minimum] * sizes[0]) for book in drawn]
            for limit, most in ((2, 2), (10, 0.3)):
                runs = [timed(broadcast.solve, b, time_limit=limit, progress=False) for b in drawn]
                gap = 100 * max(result.gap for result, _ in runs)
                target(f"{sizes}, minimum {minimum}, {limit} s: worst gap, %", gap, most=most)
                row[f"worst gap at {limit} s"] = gap
            row["proven"] = sum(result.status == "optimal" for result, _ in runs)
            row["median seconds"] = np.median([seconds for _, seconds in runs])
            plain = broadcast.solve(drawn[0], "plain-mip", time_limit=10, progress=False)
            rows.append(row | {"gap of SCIP alone, seed 1": 100 * plain.gap})
    show(rows)
    _memory()
