"""One call from a market to its offer sets."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.controls import BidPriceSets
from ptc_teach.choice.market import Market
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import FINAL, Step
from ptc_teach.common.clock import Clock
from ptc_teach.common.gaps import verdict
from ptc_teach.contract.results import RevenueResult, limit_notes

PLANNED = "The revenue is the LP's, for demand at its mean. A policy earns less on average."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OfferPlan(RevenueResult):
    """The CDLP's answer.

    Attributes
    ----------
    offers
        ``start, periods, products, revenue``, the largest set first. With the control "bid
        prices" it has a column for each leg too, with prices that open just that set.
    legs
        ``leg, capacity, sold, dual``.
    run
        The column generation run behind it.
    """

    title = "Offer sets"
    offers: pd.DataFrame
    legs: pd.DataFrame
    run: ColumnGeneration

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        listed = self.offers.assign(products=self.offers["products"].map(" + ".join))
        return {"offers": listed, "legs": self.legs}


def solve(
    market: Market,
    pricing: str = "hybrid",
    control: str = "any",
    route: str = "auto",
    *,
    time_limit: float | Clock | None = 60,
    progress: bool = True,
) -> OfferPlan:
    """Solve the CDLP, whose options these are. At the time limit, or on Ctrl-C, the best plan so
    far comes back with a valid bound.
    """
    clock = Clock.of(time_limit)
    model = CDLP(market, pricing, control, route)
    run = ColumnGeneration(model)
    last = run.run(clock, progress=progress)
    duals = last.dual_values if last.solved else np.zeros(len(run.rows))
    # If the first pricing was cut short, the model still has a bound that needs none.
    known = last.bound if math.isfinite(last.bound) else model.bound(duals, ())
    bound, status = verdict(last.objective, known)
    unproven = [last.reason] if status != "optimal" and last.status in FINAL else []
    used = along_the_horizon(last)
    sold = np.zeros(len(market.legs))
    offers = pd.DataFrame(
        [(tuple(market.products[j] for j in c.data), x, x * c.cost) for c, x in used],
        columns=["products", "periods", "revenue"],
    )
    offers.insert(0, "start", offers["periods"].cumsum() - offers["periods"])
    for column, periods in used:
        sold += periods * market.consumption @ market.demand.sales(model.offer_of(column))
    if isinstance(model.family, BidPriceSets):
        prices = [model.family.prices(model.offer_of(column)) for column, _ in used]
        offers = offers.join(pd.DataFrame(prices, columns=[f"price of {n}" for n in market.legs]))
    legs = market.tables["legs"].assign(sold=sold, dual=duals[:-1])
    return OfferPlan(
        revenue=last.objective,
        bound=bound,
        status=status,
        notes=(PLANNED, *market.notes, *unproven, *limit_notes(clock, status)),
        inputs=market.inputs,
        offers=offers,
        legs=legs,
        run=run,
    )


def along_the_horizon(step: Step) -> list[tuple[Column, float]]:
    """The offers in use with their periods, in their turn."""
    used = [(step.columns[j], float(step.values[j])) for j in step.in_use]
    return sorted(used, key=lambda pair: turn(pair[0]))


def turn(offer: Column) -> tuple[int, float]:
    """A key for sorting. The LP gives its offers no order: ours is the largest first."""
    return -len(offer.data), -offer.cost
