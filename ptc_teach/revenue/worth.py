"""What booking limits are worth: against first come, first served, on the same requests."""

import warnings
from collections.abc import Mapping

import pandas as pd

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import Comparison, Outcome, figure
from ptc_teach.revenue.bid_prices import BidPrices
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.comparing import compare
from ptc_teach.revenue.fluid import first_come_sales
from ptc_teach.revenue.network import Network

SEASONS = 500
FEWEST_SEASONS = 2  # that give a margin
LIMITS = "these limits"
FIRST_COME = "first come, first served"
PRICES = "bid prices alone"
HOW = {
    LIMITS: "The booking limits above, set once and never revised.",
    FIRST_COME: "Sell to everybody while there are seats.",
    PRICES: "Sell whenever the fare covers the bid prices above, with no limits.",
}


def simulated(
    network: Network, limits: Policy, prices: Floats, seed: int, clock: Clock
) -> Comparison | None:
    """The comparison over as many booking seasons as the clock allows; None if too few."""
    table = _compared(network, {LIMITS: limits, PRICES: BidPrices(prices)}, seed, clock)
    if table is None:
        return None
    table = table.rename({"fcfs": FIRST_COME})
    others = [name for name in (FIRST_COME, PRICES) if name in table.index]
    seasons = int(table["streams"][LIMITS])
    filled = table["load_factor"]
    remarks = [
        f"The averages are over {seasons:,} simulated booking seasons, with the same requests for "
        "every approach. Each 'give or take' is a 95 % confidence interval for the average; a "
        "single season varies more.",
        f"These limits fill {filled[LIMITS]:.0%} of the seats on average, and first come, first "
        f"served fills {filled[FIRST_COME]:.0%}.",
    ]
    if "hindsight" in table.index:
        remarks.append(
            "Somebody who knew each season's requests in advance could have averaged at most "
            f"{figure(table['mean']['hindsight'])} in those seasons."
        )
    alternatives = tuple(_outcome(table, name) for name in others)
    return Comparison(
        "average revenue", "max", _outcome(table, LIMITS), alternatives, tuple(remarks)
    )


def _compared(
    network: Network, policies: Mapping[str, Policy], seed: int, clock: Clock
) -> pd.DataFrame | None:
    """The rows of ``compare`` that have enough seasons, if ours and the baseline are among them."""
    if clock.expired:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the report says how many seasons there were
        try:
            table = compare(network, policies, SEASONS, 1, seed, baseline=LIMITS, time_limit=clock)
        except InputError:  # the network is too large to simulate
            return None
    table = table[table["streams"] >= FEWEST_SEASONS]
    return table if {LIMITS, "fcfs"} <= set(table.index) else None


def _outcome(table: pd.DataFrame, name: str) -> Outcome:
    row = table.to_dict("index")[name]
    margin = row["high"] - row["mean"]
    gain_margin = row["gain_high"] - row["gain"]
    return Outcome(name, row["mean"], HOW[name], margin, gain_margin)


def at_mean_demand(network: Network, planned: float) -> Comparison:
    """What can be said without simulation: the two revenues if every forecast came true."""
    first_come = float(network.fares[network.product_of] @ first_come_sales(network))
    remark = (
        "The booking limits were not simulated, for lack of time or memory. The comparison is of "
        "the planned sales, with demand just as forecast. Real demand varies, so what the limits "
        "gain may be quite different."
    )
    return Comparison(
        "revenue at mean demand",
        "max",
        Outcome("the planned sales", planned, "The planned sales above."),
        (Outcome(FIRST_COME, first_come, HOW[FIRST_COME]),),
        (remark,),
    )
