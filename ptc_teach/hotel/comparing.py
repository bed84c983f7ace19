"""What prices are worth against following the market, and how much of that hangs on ties."""

import math
from collections.abc import Sequence

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, figure
from ptc_teach.hotel.heuristics import naive_prices
from ptc_teach.hotel.problem import Problem

LEVELS = np.arange(3, 21) / 10  # of the market's prices, from 30 to 200 %
MOST_QUOTED = 8  # prices, in a sentence
SHAVED = 0.999  # of each price: guests on a tie then prefer the room that pays the chain most
LEAST_SECONDS = 0.3  # for the first alternative, even if the clock has run out
FOLLOWING = "the market's prices"
AT_THE_BEST_LEVEL = "the best general discount or surcharge"
FOLLOWING_RULE = (
    "Follow the market: each hotel asks the competitors' mean price, adjusted for quality and "
    "for the chain's mean distance."
)
BEST_OF_THREE = "It is taken from the cheapest, the dearest or the mean period, as earns most."
OVERFILLS = "These prices would overfill one of the chain's hotels, which is not allowed."


def against_the_market(
    problem: Problem, prices: Floats, ours: Outcome, measure: str, clock: Clock
) -> Comparison:
    """Our prices, in the market's units, beside others in the same problem.

    Whatever the clock leaves no time for is named in the remarks.
    """
    naive = naive_prices(problem)
    following = _following(problem, list(naive.values()), clock.overtime(LEAST_SECONDS))
    remarks = [_on_ties(problem, prices / problem.units.money, ours.value, clock)]
    alternatives = [following]
    if levelled := _at_the_best_level(problem, naive["mean"], clock):
        alternatives.append(levelled)
    else:
        remarks.append("The market's prices were not tried at other levels in the time allowed.")
    # Where a rule of thumb beats our prices, that is what the reader must see first.
    beating = [other for other in alternatives if other.value > ours.value * (1 + 1e-6) + 1e-9]
    if beating:
        best = max(beating, key=lambda other: other.value)
        alternatives.sort(key=lambda other: other is not best)
        warning = f"These prices are not the best: {best.name} would earn {figure(best.value)}."
        remarks.insert(0, f"{warning} Use that rule, or search for longer.")
    return Comparison(measure, "max", ours, tuple(alternatives), tuple(remarks))


def _earnings(
    problem: Problem, lists: Sequence[Floats], clock: Clock, optimistic: bool = True
) -> Floats | None:
    """What each list earns, or -inf if it is not allowed. None if that could not be worked out."""
    with clock.within_limit(), scip.failure_noted(clock):
        clock.check()
        narrowed = problem.narrowed(lists)
        narrowed.build(clock)
        outcomes = [narrowed.evaluate(own, optimistic=optimistic, clock=clock) for own in lists]
        return np.array([outcome.value * problem.units.revenue for outcome in outcomes])
    return None


def _following(problem: Problem, lists: Sequence[Floats], clock: Clock) -> Outcome:
    earned = _earnings(problem, lists, clock)
    if earned is None:
        return Outcome(FOLLOWING, math.nan, "This was not measured in the time allowed.")
    if earned.max() == -math.inf:
        return Outcome(FOLLOWING, math.nan, f"{FOLLOWING_RULE} {OVERFILLS}")
    rule = f"{FOLLOWING_RULE} {BEST_OF_THREE}" if len(problem.blocks) > 1 else FOLLOWING_RULE
    return Outcome(FOLLOWING, float(earned.max()), rule)


def _at_the_best_level(problem: Problem, prices: Floats, clock: Clock) -> Outcome | None:
    """What a hotelier would find by trying a general discount or surcharge."""
    lists = [problem.project(level * prices) for level in LEVELS]
    earned = _earnings(problem, lists, clock)
    if earned is None:
        return None
    tried = f"{100 * LEVELS[0]:.0f} to {100 * LEVELS[-1]:.0f} % in steps of 10"
    if earned.max() == -math.inf:
        return Outcome(AT_THE_BEST_LEVEL, math.nan, f"The mean prices, at {tried}. {OVERFILLS}")
    best = int(earned.argmax())
    rule = f"Ask {100 * LEVELS[best]:.0f} % of the market's mean prices, the best of {tried}."
    by_quality = lists[best][0, 0] * problem.units.money  # the same in every stage and hotel
    if len(by_quality) <= MOST_QUOTED:
        rule += f" By rising quality, that is {' / '.join(map(figure, by_quality))}."
    return Outcome(AT_THE_BEST_LEVEL, float(earned.max()), rule)


def _on_ties(problem: Problem, prices: Floats, promised: float, clock: Clock) -> str:
    """What is earned if guests who do not mind do what is worst for the chain, and the remedy."""
    earned = _earnings(problem, [prices, SHAVED * prices], clock, optimistic=False)
    if earned is None or earned[0] == -math.inf:
        return (
            "Guests who like two rooms equally are taken to choose the one that suits the chain. "
            "What it would lose if they did not was not measured."
        )
    at_worst, shaved = earned.tolist()
    if at_worst >= promised * (1 - 1e-6):
        return "No revenue hangs on guests who like two rooms equally."
    risk = (
        "At these prices some guests like two rooms equally, and are taken to choose the one that "
        f"suits the chain. If all chose the other, it would earn only {figure(at_worst)}."
    )
    if shaved == -math.inf:
        return f"{risk} With 0.1 % off every price, too many would come and overfill a hotel."
    return f"{risk} With 0.1 % off every price, it earns {figure(shaved)} however they choose."
