"""What it is worth to plan for the scenarios, and to know which one will come."""

import math
import warnings

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import one_of
from ptc_teach.contract.information import Figure, information_table
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.problem import Problem, Terms
from ptc_teach.hotel.searching import SECONDS, Search

UNKNOWN: Figure = (math.nan, False)


def scenario_value(
    market: Market,
    model: int = 4,
    *,
    delta: float | None = None,
    capacity_mode: str = "follower",
    time_limit: float | None = 300,
    progress: bool = True,
) -> pd.DataFrame:
    """What planning for the scenarios is worth, and what a perfect forecast would add.

    EV prices for the mean scenario. EEV keeps its first stage's prices and meets the scenarios with
    one second list; it depends on which optimum EV returns, and is NaN if no second list is
    allowed. RP prices for the scenarios, and WS knows which one comes. VSS is RP - EEV, and EVPI
    is WS - RP.

    Parameters
    ----------
    market
        One with scenarios.
    model, delta, capacity_mode
        As in ``solve``. The model is 4 or 5.
    time_limit
        Seconds for all solves together, or None. If time runs out, each figure is the best found,
        or NaN if none was, and a warning says how many solves found prices.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    DataFrame
        ``measure, value, meaning, proven``, with a row for each of the six figures.

    Raises
    ------
    InputError
        For a market with no scenarios, and for a bad option.

    Examples
    --------
    The rival will ask either half as much or twice as much, and our price cannot change.

    >>> from dataclasses import replace
    >>> from ptc_teach import hotel
    >>> market = hotel.load("two-nights")
    >>> now = market.first
    >>> slump = replace(now, name="slump", probability=0.5, prices=now.prices / 2)
    >>> boom = replace(now, name="boom", probability=0.5, prices=now.prices * 2)
    >>> worth = scenario_value(replace(market, scenarios=(slump, boom)), delta=0)
    >>> dict(zip(worth["measure"], map(round, worth["value"])))
    {'EV': 2400, 'EEV': 1800, 'RP': 2000, 'WS': 2250, 'VSS': 200, 'EVPI': 250}
    """
    one_of("model", model, [4, 5])
    terms = Terms(model, capacity_mode, delta)
    clock = Clock.of(time_limit)
    scenarios = Problem(market, terms).market.scenarios  # which checks the arguments
    last_call = clock.overtime(2 * SECONDS)
    finished: list[str] = []

    def best(
        name: str, known: Market, share: float, start: Floats | None = None, keep: bool = False
    ) -> tuple[Floats | None, Figure]:
        """The best prices for what is known, and their figure, in a share of the time left.

        With ``keep``, stage 1 stays as in ``start``.
        """
        if last_call.expired or (keep and start is None):
            return start, UNKNOWN
        clock.report(name)
        problem = Problem(known, terms, scaled=True)
        money = problem.units.money
        starts = [] if start is None else [start / money]
        if keep:
            problem.fixed = starts[0][0]
        search = Search(problem, clock.part(share)).run("mip-h+", starts=starts, patience=SECONDS)
        revenue, _, status = search.verdict()
        if status == "not found":
            return start, UNKNOWN
        finished.append(name)
        return search.best.prices * money, (revenue, status == "optimal")

    with clock.sheltered(), clock.progress("Value of information", progress):
        for_the_mean, ev = best("EV", market.mean_scenario(), 0.15)
        adjusted, eev = best("EEV", market, 0.15, for_the_mean, keep=True)
        hedged, rp = best("RP", market, 0.6, adjusted)
        foreseen = [UNKNOWN] * len(scenarios)
        for k, block in enumerate(scenarios):
            if not last_call.expired:
                share = 1 / (len(scenarios) - k)
                _, foreseen[k] = best("WS", market.with_only(block), share, hedged)
    solves = 3 + len(scenarios)
    if len(finished) < solves:
        warnings.warn(f"Only {len(finished)} of {solves} solves ended in time.", stacklevel=2)
    # WS = sum_e p_e (the optimum if scenario e is sure to come)
    chances = np.array([block.probability for block in scenarios])
    values, proofs = zip(*foreseen, strict=True)
    ws = float(chances @ values), all(proofs)
    # EEV <= RP <= WS: where time ran out, the prices found with less knowledge are the best known.
    rp = _at_least(rp, eev)
    ws = _at_least(ws, rp)
    return information_table(ev, eev, rp, ws)


def _at_least(figure: Figure, floor: Figure) -> Figure:
    value, proven = figure
    return float(np.fmax(value, floor[0])), proven
