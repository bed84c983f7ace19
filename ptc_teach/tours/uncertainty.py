"""What planning for scenarios is worth, and how a plan's revenue varies."""

import math
import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, whole
from ptc_teach.contract.information import Figure, information_table
from ptc_teach.tours.exact import exact_sales, proves
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.recourse import with_firm_tier_from
from ptc_teach.tours.rules import Rules, Sale

MOST_SEASONS = 10_000_000
SECONDS = 0.7  # past the limit, in which further solves may still begin
UNKNOWN = math.nan, False


def scenario_value(
    region: Instance,
    *,
    group_size: int = 1,
    inconvenience_cost: float = 0,
    time_limit: float | None = 30,
) -> pd.DataFrame:
    """Planning for the scenarios, against planning for the mean and against foresight.

    EEV and RP have the same recourse: both add any packages as the season turns out better. They
    differ only in the firm tier. RP chooses it freely, and EEV from the packages of the plan for
    the mean. So EEV depends on which optimal plan that is.

    Returns
    -------
    DataFrame
        ``measure`` (EV, EEV, RP, WS, VSS, EVPI), ``value``, ``meaning``, and whether every solve
        behind it was ``proven`` optimal. If time runs out, each is the best found, or NaN if none
        was, and a warning says how many solves were made.
    """
    clock = Clock.of(time_limit)
    rules = Rules(region, group_size, inconvenience_cost)
    scenarios = _scenarios(region)
    chances = scenarios["probability"].to_numpy(float)
    factors = scenarios["demand_factor"].to_numpy(float)
    ev = eev = UNKNOWN
    with clock.sheltered(), clock.progress("Valuing the scenarios"):
        tiered, rp = _best(rules, clock.part(0.3))
        last_call = clock.overtime(SECONDS)
        if not last_call.expired:
            mean, ev = _best(rules.certain(float(chances @ factors)), clock.part(0.2))
        if not last_call.expired:
            sales, bound = with_firm_tier_from(mean, rules, clock.part(0.5))
            eev = rules.revenue(sales), proves(rules, rules.revenue(sales), bound)
            if eev[0] > rp[0]:  # time ran out on RP, and this is a plan in tiers as well
                tiered = sales
                rp = (eev[0], rp[1])
        # Until a scenario is solved by itself, the plan in tiers is the best known for it.
        foreseen = _by_scenario(rules, tiered)[1]
        proofs = []
        for s, factor in enumerate(factors.tolist()):
            if last_call.expired:
                break
            _, (value, proven) = _best(rules.certain(factor), clock.part(1 / (len(factors) - s)))
            foreseen[s] = max(foreseen[s], value)
            proofs.append(proven)
    if len(proofs) < len(factors):
        made = len(proofs) + sum(not math.isnan(value) for value, _ in (rp, ev, eev))
        warnings.warn(f"Only {made} of {3 + len(factors)} solves were made in time.", stacklevel=2)
    ws = float(chances @ foreseen), sum(proofs) == len(factors)
    return information_table(ev, eev, rp, ws)


def _best(rules: Rules, clock: Clock) -> tuple[list[Sale], Figure]:
    sales, bound = exact_sales(rules, clock)
    revenue = rules.revenue(sales)
    return sales, (revenue, proves(rules, revenue, bound))


def _by_scenario(rules: Rules, sales: Iterable[Sale]) -> Floats:
    """The tourists and the revenue in each scenario, which sells its own tier and those before."""
    sold = [[0.0] * len(rules.weights), [0.0] * len(rules.weights)]
    for offer, events, quantity in sales:
        sold[0][offer.tier] += quantity
        sold[1][offer.tier] += quantity * (rules.price(offer, events) - rules.inconvenience_cost)
    return np.cumsum(sold, axis=1)


def simulate(plan: Plan, seasons: int = 1000, seed: int = 1) -> pd.DataFrame:
    """Draw a scenario for each season, and sell the plan's tiers up to it.

    Returns
    -------
    DataFrame
        ``season, scenario, tourists, revenue``, and the ``running_mean`` of the revenue.
    """
    scenarios = _scenarios(plan.region)
    seasons = whole("seasons", seasons, most=MOST_SEASONS)
    sold = _by_scenario(plan.rules, plan.sales)
    chances = scenarios["probability"].to_numpy(float)
    random = np.random.default_rng(whole("seed", seed, least=0))
    drawn = random.choice(len(chances), seasons, p=chances / chances.sum())
    count = np.arange(1, len(drawn) + 1)
    return pd.DataFrame(
        {
            "season": count,
            "scenario": scenarios["scenario"].to_numpy()[drawn],
            "tourists": sold[0, drawn].astype(np.int64),
            "revenue": sold[1, drawn],
            "running_mean": sold[1, drawn].cumsum() / count,
        }
    )


def _scenarios(region: Instance) -> pd.DataFrame:
    if (scenarios := region.scenarios) is None:
        raise InputError(
            f"{region.name} has no scenarios. Add a scenarios table, or use tours.with_scenarios."
        )
    return scenarios
