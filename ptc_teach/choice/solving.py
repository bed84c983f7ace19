"""One call from a market to its offer sets."""

import math

import numpy as np
import pandas as pd

from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.controls import BidPriceSets
from ptc_teach.choice.market import Market
from ptc_teach.choice.offer_plan import PRICE_OF, OfferPlan as OfferPlan
from ptc_teach.choice.plans import PLANNED
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import FINAL, Step
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import amount
from ptc_teach.common.gaps import verdict
from ptc_teach.contract.results import limit_notes

Used = list[tuple[Column, float]]  # offers, each with its periods


def solve(
    market: Market,
    pricing: str = "hybrid",
    control: str = "any",
    route: str = "auto",
    *,
    demand_factor: float = 1,
    time_limit: float | Clock | None = 60,
    progress: bool = True,
) -> OfferPlan:
    """Which products to offer in which periods, by column generation on the ``CDLP``.

    Parameters
    ----------
    market
        What ``load`` returns.
    pricing, control, route
        As for ``CDLP``.
    demand_factor
        Plan for so many times the customers that the market expects: 1.1 is 10 % more.
    time_limit
        Seconds, or None. After them, or after Ctrl-C, the best plan so far comes back with a
        valid bound.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    OfferPlan
        Its ``revenue`` is for demand at its mean. With random demand, no policy earns more than
        its ``bound`` on average.

    Raises
    ------
    InputError
        For an unknown option, or a way of pricing that does not suit the demand or the control.

    Examples
    --------
    >>> from ptc_teach import choice
    >>> plan = solve(choice.load("mnl_three_city"))
    >>> plan.status, round(plan.revenue)
    ('optimal', 13876)
    >>> solve(choice.load("mnl_three_city"), demand_factor=2).revenue > plan.revenue
    True
    """
    clock = Clock.of(time_limit)
    factor = amount("demand_factor", demand_factor)
    if factor != 1 and isinstance(market, Market):  # CDLP refuses anything else
        market = market.scaled(demand=factor)
        market.notes = (*market.notes, f"The plan is for {factor:g} times the customers given.")
    return solve_cdlp(CDLP(market, pricing, control, route), time_limit=clock, progress=progress)


def solve_cdlp(
    model: CDLP, *, time_limit: float | Clock | None = 60, progress: bool = True
) -> OfferPlan:
    """As ``solve``. The periods of an offer need not be whole, so the LP's optimum is the plan."""
    clock = Clock.of(time_limit)
    market = model.market
    run = ColumnGeneration(model)
    last = run.run(clock, progress=progress)
    duals = last.dual_values if last.solved else np.zeros(len(run.rows))
    # If the first pricing was cut short, the model still has a bound that needs none.
    known_bound = last.bound if math.isfinite(last.bound) else model.bound(duals, ())
    bound, status = verdict(last.objective, known_bound)
    notes = [PLANNED, *market.notes]
    if status != "optimal" and last.status in FINAL:
        notes.append(last.reason)
    used = along_the_horizon(last)
    sold = np.zeros(len(market.legs))
    for column, periods in used:  # sum_S Q_i(S) x_S
        sold += periods * market.consumption @ market.demand.sales(model.offer_of(column))
    return OfferPlan(
        revenue=last.objective,
        bound=bound,
        status=status,
        notes=(*notes, *limit_notes(clock, status)),
        inputs=market.inputs,
        market=market,
        control=model.control,
        offers=_offers_table(model, used),
        legs=market.tables["legs"].assign(sold=sold, dual=duals[:-1]),
        run=run,
    )


def _offers_table(model: CDLP, used: Used) -> pd.DataFrame:
    market = model.market
    rows = []
    for column, periods in used:
        products = tuple(market.products[j] for j in column.data)
        rows.append((products, periods, periods * column.cost))
    offers = pd.DataFrame(rows, columns=["products", "periods", "revenue"])
    offers.insert(0, "start", offers["periods"].cumsum() - offers["periods"])
    if isinstance(model.family, BidPriceSets):
        prices = [model.family.prices(model.offer_of(column)) for column, _ in used]
        offers = offers.join(pd.DataFrame(prices, columns=[PRICE_OF + leg for leg in market.legs]))
    return offers


def along_the_horizon(step: Step) -> Used:
    """The offers in use with their periods, in their turn."""
    used = [(step.columns[j], float(step.values[j])) for j in step.in_use]
    return sorted(used, key=lambda pair: turn(pair[0]))


def turn(offer: Column) -> tuple[int, float]:
    """A key for sorting. The LP gives its offers no order: ours is the largest first."""
    return -len(offer.data), -offer.cost
