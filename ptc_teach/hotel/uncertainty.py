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


def scenario_value(
    market: Market,
    model: int = 4,
    *,
    delta: float | None = None,
    capacity_mode: str = "follower",
    time_limit: float | None = 300,
    progress: bool = True,
) -> pd.DataFrame:
    """``measure, value, meaning, proven`` for model 4 or 5, whose options these are.

    EV prices for the mean scenario. EEV keeps its first stage's prices and meets the scenarios with
    one second list; it depends on which optimum EV returns, and is NaN if no second list is
    allowed. RP prices for the scenarios, and WS knows which one comes. VSS is RP - EEV, and EVPI
    is WS - RP. If time runs out, each is the best found, or NaN if none was, and a warning says
    how many solves found prices.
    """
    one_of("model", model, [4, 5])
    terms = Terms(model, capacity_mode, delta)
    clock = Clock.of(time_limit)
    scenarios = Problem(market, terms).market.scenarios  # which checks the arguments
    last_call = clock.overtime(2 * SECONDS)
    made = list[str]()

    def best(
        name: str, own: Market, share: float, start: Floats | None = None, keep: bool = False
    ) -> tuple[Floats | None, Figure]:
        """The prices and their figure. With ``keep``, stage 1 stays as in ``start``."""
        if last_call.expired or (keep and start is None):
            return start, (math.nan, False)
        clock.report(name)
        scaled = Problem(own, terms, scaled=True)
        starts = [] if start is None else [start / scaled.units.money]
        scaled.fixed = starts[0][0] if keep else None
        search = Search(scaled, clock.part(share)).run("mip", starts=starts, patience=SECONDS)
        revenue, _, status = search.verdict()
        if status == "not found":
            return start, (math.nan, False)
        made.append(name)
        return search.best.prices * scaled.units.money, (revenue, status == "optimal")

    with clock.sheltered(), clock.progress("Value of information", progress):
        planned, ev = best("EV", market.mean_scenario(), 0.15)
        kept, eev = best("EEV", market, 0.15, planned, keep=True)
        hedged, rp = best("RP", market, 0.6, kept)
        known = [(math.nan, False)] * len(scenarios)
        for k, block in enumerate(scenarios):
            if not last_call.expired:
                _, known[k] = best("WS", market.with_only(block), 1 / (len(scenarios) - k), hedged)
    if len(made) < 3 + len(scenarios):
        warnings.warn(
            f"Only {len(made)} of {3 + len(scenarios)} solves ended in time.", stacklevel=2
        )
    chances = np.array([block.probability for block in scenarios])
    ws = float(chances @ [value for value, _ in known]), all(proven for _, proven in known)
    # Where time ran out, the prices found with less knowledge are still the best known.
    rp = float(np.fmax(rp[0], eev[0])), rp[1]
    ws = float(np.fmax(ws[0], rp[0])), ws[1]
    return information_table(ev, eev, rp, ws)
