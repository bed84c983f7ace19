"""The experiments of Hosseinalifam (2009, 2014), rerun beside the printed figures."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.choice import exact, heuristics
from ptc_teach.choice.demand import Logit
from ptc_teach.choice.market import Market
from ptc_teach.choice.nesting import nested_limits
from ptc_teach.choice.policies import compare
from ptc_teach.choice.reading import load
from ptc_teach.choice.solving import solve
from ptc_teach.common import bundled
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, one_of, whole

MOST_TRIALS = 100_000
MIP_TRIALS = 10
# How each printed figure is made. A simulated one has a policy and its re-solves.
SIMULATED = {"bp_cg_4": ("bp_cg", 4), "simulated anbl": ("nested", 1), "opl": ("offer_sets", 1)}
NESTED = {  # the method, and whether periods are whole
    "anbl": (None, False),
    "dnbl": (None, True),
    "hanbl": ("heuristic", False),
    "hdnbl": ("heuristic", True),
}
LINEAR = {  # the pricing and the control
    "cdlp": ("hybrid", "any"),
    "greedy": ("greedy", "any"),
    "dinkelbach": ("dinkelbach", "any"),
    "no_crs": ("hybrid", "classes"),
    "bid_price_lp": ("hybrid", "bid prices"),
}


def cases(table: str) -> Iterator[tuple[Market, dict[str, Any], dict[str, float]]]:
    """Each row of a table such as "2014 2.3": its market, its settings and its printed figures."""
    tables = bundled.published("hosseinalifam")["tables"]
    one_of("table", table, tables)
    for row in tables[table]["rows"]:
        settings = dict(row["case"])
        scales = {name: settings.pop(name, 1) for name in ("capacity", "demand")}
        market = load(tables[table]["market"], **settings).scaled(**scales)
        yield market, row["case"], row["printed"]


def ours(market: Market, figure: str, streams: int = 2000, time_limit: float = 60) -> float:
    """Our value of a printed figure."""
    if figure in SIMULATED:
        policy, resolves = SIMULATED[figure]
        table = compare(market, [policy], streams, resolves, progress=False)
        return float(table["mean"][policy])
    if figure in NESTED:
        method, whole_periods = NESTED[figure]
        return nested_limits(
            market, method, whole_periods=whole_periods, time_limit=time_limit, progress=False
        ).revenue
    pricing, control = LINEAR[figure]
    return solve(market, pricing, control, time_limit=time_limit, progress=False).revenue


def rerun(table: str, figure: str, rows: slice = slice(None), **options: Any) -> pd.DataFrame:
    """A printed column: each case's settings, ``printed``, ``ours`` and ``difference``."""
    lines = []
    for market, case, printed in list(cases(table))[rows]:
        if figure in printed:
            line = {name: str(it) if isinstance(it, list) else it for name, it in case.items()}
            line["printed"] = printed[figure]
            line["ours"] = round(ours(market, figure, **options), 1)
            lines.append(line)
    both = pd.DataFrame(lines, columns=None if lines else ["printed", "ours"])
    return both.assign(difference=both["ours"] - both["printed"])


def random_net_fares(market: Market, seed: int) -> Floats:
    """Net fares at random duals: each leg's is uniform up to its cheapest fare, times two."""
    cheapest = np.where(market.consumption > 0, market.fares, market.fares.max()).min(axis=1)
    return market.net_fares(np.random.default_rng(seed).uniform(0, 2 * cheapest))


def pricing_race(market: Market, trials: int = 200, seed: int = 1) -> pd.DataFrame:
    """Each pricer on the same random duals: ``trial, pricer, value, loss, milliseconds, cycled``.

    The MIP is slow, and takes only the first ten trials.
    """
    demand = market.demand
    if not (isinstance(demand, Logit) and demand.is_plain):
        raise InputError(
            "The Dinkelbach-type heuristic prices only logit demand. Use such a market."
        )
    pricers: dict[str, Any] = {
        "enumeration": exact.Enumeration(demand).best,
        "mip": lambda net: exact.best_by_mip(demand, net),
        "greedy": lambda net: heuristics.greedy(demand, net),
        "dinkelbach": lambda net: heuristics.dinkelbach_type(demand, net).best,
    }
    rows = []
    for trial in range(seed, seed + whole("trials", trials, most=MOST_TRIALS)):
        net = random_net_fares(market, trial)
        best = 0.0
        for name, pricer in pricers.items():  # enumeration comes first, and finds the best
            if name == "mip" and trial >= seed + MIP_TRIALS:
                continue
            started = perf_counter()
            offer = pricer(net)
            milliseconds = 1000 * (perf_counter() - started)
            value = float(demand.value(offer, net))
            best = max(best, value)
            loss = 1 - value / best if best else 0
            cycled = name == "dinkelbach" and heuristics.dinkelbach_type(demand, net).cycled
            rows.append((trial, name, value, loss, milliseconds, cycled))
    return pd.DataFrame(
        rows, columns=["trial", "pricer", "value", "loss", "milliseconds", "cycled"]
    )
