"""Policies on the same streams for a widget, and who wins in a sentence."""

import warnings
from collections.abc import Mapping

from ptc_teach import revenue
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.comparing import summary
from ptc_teach.revenue.demand import check_draw
from ptc_teach.revenue.rounds import Rounds
from ptc_teach.revenue.trial import Score, Trial
from ptc_teach.views.kit.markup import number


def simulated(
    network: revenue.Network,
    policies: Mapping[str, Policy],
    streams: int,
    seed: int,
    cv: float,
    clock: Clock,
    resolves: int = 3,
) -> tuple[dict[str, Score], list[str]]:
    """The scores of the policies and of hindsight, with notes on what was not finished."""

    def deal(size: int, limit: Clock) -> Trial:
        drawn = revenue.draw(network, size, seed, cv, time_limit=limit)
        return Trial(network, drawn, resolves=resolves)

    check_draw(network, streams, seed, cv)
    rounds = Rounds(policies, deal, ("hindsight", Trial.hindsight), None, clock)
    rounds.check(network)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        scores = rounds.run(int(streams), network.periods, progress=False)
    return scores, [str(note.message) for note in caught if note.category is UserWarning]


def verdict(scores: Mapping[str, Score], seats: int) -> str:
    """The best policy against the second best, stream by stream, and whether that is noise."""
    if len(scores) < 2:
        return ""
    best, second, *_ = sorted(scores, key=lambda name: -scores[name].revenue.mean())
    lead = summary(scores, second, seats).loc[best].to_dict()
    if lead["streams"] < 2:
        return "One season is too few to tell which policy is better."
    over = f"Over {lead['streams']:,.0f} seasons"
    if not lead["gain_high"] > 0:
        return f"{over}, {best} and {second} earn the same."
    digits = 0 if lead["gain_high"] >= 20 else 12
    gain, low, high = (number(round(lead[c], digits)) for c in ("gain", "gain_low", "gain_high"))
    meaning = "more than noise" if lead["gain_low"] > 0 else "too little to tell from noise"
    return (
        f"{over}, {best} earns most. It leads {second} by {gain} on average, which is {meaning} "
        f"(95 % interval: {low} to {high})."
    )
