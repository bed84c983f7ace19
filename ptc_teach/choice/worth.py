"""What a plan is worth: simulated beside two usual ways of selling, on the same customers."""

import math
import warnings

import numpy as np
import pandas as pd

from ptc_teach.choice.market import Market
from ptc_teach.choice.phases import sales_with_everything_open
from ptc_teach.choice.simulating import IgnoringChoice, Simulation
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import Comparison, Outcome
from ptc_teach.revenue.book import Policy

SEASONS = 500
FEWEST_SEASONS = 30  # with fewer, the margins are too wide to act on
MOST_PERIODS = 5_000_000  # in all seasons together
SEED = 1

OURS = "this plan"
ALL_OPEN = "every product open"
NO_CHOICE = "a plan that ignores choice"
HOW = {
    OURS: "Sell just as printed above, with no changes during the season.",
    ALL_OPEN: "Sell every product until one of its legs is full.",
    NO_CHOICE: "Forecast each product's sales with everything open, give the seats to the best "
    "mix of those, and close each product when its share of the season is over.",
}


def worth(market: Market, policy: Policy, planned: float, clock: Clock) -> Comparison:
    """The policy beside the alternatives. If it cannot be simulated, its ``planned`` revenue."""
    obstacle = "There was no time to simulate random demand."
    try:
        with clock.within_limit():
            clock.check()
            table = _simulated(market, policy, clock)
            if table["streams"][[OURS, ALL_OPEN]].min() >= FEWEST_SEASONS:
                return _from_simulation(table)
    except InputError as refusal:
        obstacle = f"Random demand could not be simulated. {refusal}"
    if clock.interrupted:
        obstacle = "The simulation of random demand was interrupted."
    all_open = float(sales_with_everything_open(market) @ market.fares)
    return Comparison(
        "planned revenue",
        "max",
        Outcome(OURS, planned, HOW[OURS]),
        (Outcome(ALL_OPEN, all_open, HOW[ALL_OPEN]),),
        (
            f"{obstacle} So both figures of the comparison are for demand exactly as forecast, "
            "and the real gain may be smaller.",
        ),
    )


def _simulated(market: Market, policy: Policy, clock: Clock) -> pd.DataFrame:
    """The table of ``compare``, with the gains over our policy. No policy plans a second time."""
    if market.horizon < 1:
        raise InputError("The season is shorter than one period.")
    ready = market.for_simulation()
    seasons = int(np.clip(MOST_PERIODS // ready.horizon, FEWEST_SEASONS, SEASONS))
    policies = {OURS: policy, ALL_OPEN: Policy(), NO_CHOICE: IgnoringChoice()}
    simulation = Simulation(ready, policies, seasons, resolves=1, seed=SEED, clock=clock)
    with warnings.catch_warnings(action="ignore"):  # the remark says how many seasons were run
        return simulation.table(baseline=OURS, bound=math.nan, seats_sold=math.nan, progress=False)


def _from_simulation(table: pd.DataFrame) -> Comparison:
    margins = (table["high"] - table["low"]) / 2
    gain_margins = (table["gain_high"] - table["gain_low"]) / 2
    outcomes = {
        name: Outcome(name, table["mean"][name], how, margins[name], gain_margins[name])
        for name, how in HOW.items()
        if table["streams"][name]
    }
    remarks = [
        f"The average revenues come from {table['streams'][OURS]:,} simulated seasons, with the "
        "same customers for every approach. Each margin is that of a 95 % confidence interval.",
    ]
    if NO_CHOICE not in outcomes:
        remarks.append(f"There was no time to simulate {NO_CHOICE}.")
    ours = outcomes.pop(OURS)
    return Comparison("average revenue", "max", ours, tuple(outcomes.values()), tuple(remarks))
