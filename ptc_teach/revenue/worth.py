"""What booking limits are worth: against first come, first served, on the same requests."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.reports import Comparison, Outcome, figure
from ptc_teach.revenue.bid_prices import BidPrices
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.comparing import summary
from ptc_teach.revenue.demand import draw
from ptc_teach.revenue.fluid import first_come_sales
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.trial import Score, Trial

# Seasons run side by side, so 40 take little longer than one. The rest follow if there is time.
BATCHES = (40, 160)
LIMITS = "these limits"
FIRST_COME = "first come, first served"
PRICES = "bid prices alone"
HINDSIGHT = "hindsight"
HOW = {
    LIMITS: "The booking limits above, set once and never revised.",
    FIRST_COME: "Sell to everybody while there are seats.",
    PRICES: "Sell whenever the fare covers the bid prices above, with no limits.",
    HINDSIGHT: "Suppose that each season's requests were known in advance.",
}


def simulated(
    network: Network, limits: Policy, prices: Floats, seed: int, clock: Clock
) -> Comparison | None:
    """The comparison over as many booking seasons as the clock allows; None if there are none."""
    trials, scores = _main_scores(network, limits, seed, clock)
    if not trials:
        return None
    with clock.within_limit():
        scores[PRICES] = _joined([trial.score(BidPrices(prices), clock) for trial in trials])
        scores[HINDSIGHT] = _joined([trial.hindsight(clock) for trial in trials])
    table = summary(scores, LIMITS, network.total_seats)
    others = tuple(_outcome(table, name) for name in (FIRST_COME, PRICES) if name in scores)
    return Comparison("average revenue", "max", _outcome(table, LIMITS), others, _remarks(table))


def _main_scores(
    network: Network, limits: Policy, seed: int, clock: Clock
) -> tuple[list[Trial], dict[str, Score]]:
    """The batches that the limits and first come, first served both finish, and their scores."""
    finished: list[tuple[Trial, Score, Score]] = []
    # An InputError says that the network is too large to simulate.
    with clock.within_limit(), suppress(InputError):
        for number, seasons in enumerate(BATCHES):
            clock.check()
            streams = draw(network, seasons, len(BATCHES) * seed + number, time_limit=clock)
            trial = Trial(network, streams, resolves=1)
            finished.append((trial, trial.score(Policy(), clock), trial.score(limits, clock)))
            if clock.remaining < 3 * clock.elapsed:  # another batch would crowd out the other rows
                break
    if not finished:
        return [], {}
    trials, first_come, limited = map(list, zip(*finished, strict=True))
    return trials, {FIRST_COME: _joined(first_come), LIMITS: _joined(limited)}


def _joined(batches: list[Score]) -> Score:
    revenue = np.concatenate([batch.revenue for batch in batches])
    seats = np.concatenate([batch.seats for batch in batches])
    return Score(revenue, seats)


def _outcome(table: pd.DataFrame, name: str) -> Outcome:
    row = table.to_dict("index")[name]
    figures = [row["mean"], row["high"] - row["mean"], row["gain_high"] - row["gain"]]
    if row["mean"] >= 1000:  # cents would pretend to a precision that a simulation lacks
        figures = [float(round(amount)) for amount in figures]
    mean, margin, gain_margin = figures
    return Outcome(name, mean, HOW[name], margin, gain_margin)


def _remarks(table: pd.DataFrame) -> tuple[str, ...]:
    filled = table["load_factor"]
    remarks = [
        f"The averages are over {table['streams'][LIMITS]:,} simulated booking seasons, with the "
        "same requests for every approach. Each 'give or take' is a 95 % confidence interval for "
        "the average; a single season varies more.",
        f"These limits fill {filled[LIMITS]:.0%} of the seats on average, and first come, first "
        f"served fills {filled[FIRST_COME]:.0%}.",
    ]
    if HINDSIGHT in table.index:
        best = _outcome(table, HINDSIGHT)
        remarks.append(
            f"{best.how} That would average at most {figure(best.value)}, "
            f"give or take {figure(best.margin)}."
        )
    return tuple(remarks)


def gains_nothing(comparison: Comparison) -> bool:
    """Whether simulated limits earned no more than first come, first served."""
    first_come = comparison.alternatives[0]
    return comparison.ours.name == LIMITS and comparison.gain_over(first_come) <= 0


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
