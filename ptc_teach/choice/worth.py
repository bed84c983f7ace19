"""What a plan is worth: simulated beside two usual ways of selling, on the same customers."""

import pandas as pd

from ptc_teach.choice.fixed import IgnoringChoice
from ptc_teach.choice.market import Market
from ptc_teach.choice.phases import sales_with_everything_open
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import Comparison, Outcome
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.comparing import summary
from ptc_teach.revenue.demand import draw
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.trial import Trial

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
    try:
        table = _simulated(market, policy, clock)
    except InputError as refusal:
        return _at_mean_demand(market, planned, f"Random demand was not simulated. {refusal}")
    if table is not None:
        return _from_simulation(table)
    if clock.interrupted:
        return _at_mean_demand(market, planned, "The simulation of random demand was interrupted.")
    return _at_mean_demand(market, planned, "There was no time to simulate random demand.")


def _simulated(market: Market, policy: Policy, clock: Clock) -> pd.DataFrame | None:
    """A few seasons first, and then as many as the time allows. None if even those do not end."""
    if market.horizon < 1:
        raise InputError("The season is shorter than one period.")
    table = None
    with clock.within_limit():
        clock.check()
        network = market.for_simulation().network()
        started = clock.elapsed
        table = _scores(network, policy, FEWEST_SEASONS, clock)
        # Much of that time went into the periods, so a further season costs at most half as much.
        seconds_each = max(clock.elapsed - started, 1e-6) / FEWEST_SEASONS / 2
        seasons = int(min(SEASONS, MOST_PERIODS / network.periods, clock.remaining / seconds_each))
        if seasons >= 2 * FEWEST_SEASONS:
            table = _scores(network, policy, seasons, clock)
    return table


def _scores(network: Network, policy: Policy, seasons: int, clock: Clock) -> pd.DataFrame:
    """What ``compare`` gives with ``resolves=1``, and with our policy as the baseline."""
    trial = Trial(network, draw(network, seasons, SEED, time_limit=clock), 1, SEED)
    policies = {OURS: policy, ALL_OPEN: Policy(), NO_CHOICE: IgnoringChoice()}
    scores = {name: trial.score(rule, clock) for name, rule in policies.items()}
    return summary(scores, OURS, network.total_seats)


def _from_simulation(table: pd.DataFrame) -> Comparison:
    margins = table["high"] - table["mean"]
    gain_margins = table["gain_high"] - table["gain"]
    ours, *others = (
        Outcome(name, table["mean"][name], how, margins[name], gain_margins[name])
        for name, how in HOW.items()
    )
    remark = (
        f"The average revenues come from {table['streams'][OURS]:,} simulated seasons, with the "
        "same customers for every approach. Each 'give or take' is a 95 % confidence interval for "
        "the average; a single season varies more."
    )
    return Comparison("average revenue", "max", ours, tuple(others), (remark,))


def _at_mean_demand(market: Market, planned: float, obstacle: str) -> Comparison:
    revenue = float(sales_with_everything_open(market) @ market.fares)
    ours = Outcome(OURS, planned, HOW[OURS])
    all_open = Outcome(ALL_OPEN, revenue, HOW[ALL_OPEN])
    remark = (
        f"{obstacle} So both figures of the comparison are for demand exactly as forecast, and the "
        "real gain may be quite different."
    )
    return Comparison("planned revenue", "max", ours, (all_open,), (remark,))
