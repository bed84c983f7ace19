"""What planning for scenarios is worth, and how a plan's revenue varies."""

import math
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, whole
from ptc_teach.contract.information import information_table
from ptc_teach.tours.exact import exact_sales, proves
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.recourse import with_firm_tier_from
from ptc_teach.tours.rules import Rules, Sale

MOST_SEASONS = 10_000_000
SECONDS = 0.7  # past the limit, in which further solves may still begin


class _Value(NamedTuple):
    """A revenue, and whether it is proven to be the best."""

    value: float
    proven: bool


UNKNOWN = _Value(math.nan, proven=False)


def scenario_value(
    region: Instance,
    *,
    group_size: int = 1,
    inconvenience_cost: float = 0,
    time_limit: float | Clock | None = 30,
) -> pd.DataFrame:
    """Planning for the scenarios, against planning for the mean and against foresight.

    EEV and RP have the same recourse: both add any packages as the season turns out better. They
    differ only in the firm tier. RP chooses it freely, and EEV from the packages of the plan for
    the mean. So EEV depends on which optimal plan that is.

    Parameters
    ----------
    region
        One with a table of scenarios.
    group_size, inconvenience_cost
        As for ``solve``.
    time_limit
        Seconds for all solves together, or None for no limit.

    Returns
    -------
    DataFrame
        ``measure`` (EV, EEV, RP, WS, VSS, EVPI), ``value``, ``meaning``, and whether every solve
        behind it was ``proven`` optimal. If time runs out, each is the best found, or NaN if none
        was, and a warning says how many solves were made.

    Raises
    ------
    InputError
        If the region has no scenarios, and for a bad option.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> region = tours.with_scenarios(tours.load("lakeland"))
    >>> values = scenario_value(region).set_index("measure")["value"]
    >>> [round(values[measure]) for measure in ("RP", "WS", "EVPI")]
    [37634, 37775, 141]
    """
    clock = Clock.of(time_limit)
    rules = Rules(region, group_size, inconvenience_cost)
    scenarios = _scenarios(region)
    chances = scenarios["probability"].to_numpy(float)
    factors = scenarios["demand_factor"].to_numpy(float)
    ev = UNKNOWN
    eev = UNKNOWN
    with clock.sheltered(), clock.progress("Valuing the scenarios"):
        # RP = max_x E[revenue(x, s)]: one plan in tiers for all scenarios
        tiered, rp = _best(rules, clock.part(0.3))
        last_call = clock.overtime(SECONDS)
        if not last_call.expired:
            # EV = max_x revenue(x, E[s]): the plan for the mean demand
            mean, ev = _best(rules.certain(float(chances @ factors)), clock.part(0.2))
        if not last_call.expired:
            # EEV: as RP, but the firm tier comes from the plan for the mean
            sales, bound = with_firm_tier_from(mean, rules, clock.part(0.5))
            eev = _valued(rules, sales, bound)
            if eev.value > rp.value:  # time ran out on RP, and this is a plan in tiers as well
                tiered = sales
                rp = rp._replace(value=eev.value)
        # WS = E[max_x revenue(x, s)]: a plan of its own for each scenario.
        # Until a scenario is solved by itself, the plan in tiers is the best known for it.
        _, foreseen = _by_scenario(rules, tiered)
        proofs = []
        for s, factor in enumerate(factors.tolist()):
            if last_call.expired:
                break
            _, alone = _best(rules.certain(factor), clock.part(1 / (len(factors) - s)))
            foreseen[s] = max(foreseen[s], alone.value)
            proofs.append(alone.proven)
    if len(proofs) < len(factors):
        made = len(proofs) + sum(not math.isnan(value) for value, _ in (rp, ev, eev))
        warnings.warn(f"Only {made} of {3 + len(factors)} solves were made in time.", stacklevel=2)
    ws = _Value(float(chances @ foreseen), proven=sum(proofs) == len(factors))
    return information_table(ev, eev, rp, ws)


def _best(rules: Rules, clock: Clock) -> tuple[list[Sale], _Value]:
    sales, bound = exact_sales(rules, clock)
    return sales, _valued(rules, sales, bound)


def _valued(rules: Rules, sales: list[Sale], bound: float) -> _Value:
    revenue = rules.revenue(sales)
    return _Value(revenue, proves(rules, revenue, bound))


def _by_scenario(rules: Rules, sales: Iterable[Sale]) -> tuple[Floats, Floats]:
    """The tourists and the revenue in each scenario, which sells its own tier and those before."""
    tourists = [0.0] * len(rules.weights)
    revenue = [0.0] * len(rules.weights)
    for offer, events, quantity in sales:
        tourists[offer.tier] += quantity
        revenue[offer.tier] += quantity * (rules.price(offer, events) - rules.inconvenience_cost)
    return np.cumsum(tourists), np.cumsum(revenue)


def simulate(plan: Plan, seasons: int = 1000, seed: int = 1) -> pd.DataFrame:
    """Draw a scenario for each season, and sell the plan's tiers up to it.

    Parameters
    ----------
    plan
        One for a region with scenarios.
    seasons
        How many to draw.
    seed
        The same seed gives the same seasons.

    Returns
    -------
    DataFrame
        ``season, scenario, tourists, revenue``, and the ``running_mean`` of the revenue.

    Raises
    ------
    InputError
        If the plan's region has no scenarios, and for a bad count or seed.

    Examples
    --------
    No season earns the expected revenue, but their mean comes close to it.

    >>> from ptc_teach import tours
    >>> plan = tours.solve(tours.with_scenarios(tours.load("lakeland")))
    >>> seasons = simulate(plan, seasons=10_000)
    >>> seasons["revenue"].nunique(), round(float(seasons["revenue"].mean()) / plan.revenue, 2)
    (3, 1.0)
    """
    scenarios = _scenarios(plan.region)
    seasons = whole("seasons", seasons, most=MOST_SEASONS)
    tourists, revenue = _by_scenario(plan.rules, plan.sales)
    chances = scenarios["probability"].to_numpy(float)
    random = np.random.default_rng(whole("seed", seed, least=0))
    drawn = random.choice(len(chances), seasons, p=chances / chances.sum())
    numbers = np.arange(1, seasons + 1)
    return pd.DataFrame(
        {
            "season": numbers,
            "scenario": scenarios["scenario"].to_numpy()[drawn],
            "tourists": tourists[drawn].astype(np.int64),
            "revenue": revenue[drawn],
            "running_mean": revenue[drawn].cumsum() / numbers,
        }
    )


def _scenarios(region: Instance) -> pd.DataFrame:
    if (scenarios := region.scenarios) is None:
        raise InputError(
            f"{region.name} has no scenarios. Add a scenarios table, or use tours.with_scenarios."
        )
    return scenarios
