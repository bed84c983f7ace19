"""One call from a hotel market to its prices."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import one_of, whole
from ptc_teach.contract.results import RevenueResult, limit_notes
from ptc_teach.hotel.evaluating import Evaluation
from ptc_teach.hotel.heuristics import Node
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.problem import Problem, Terms
from ptc_teach.hotel.searching import Search

METHODS = ("mip", "sos1", "mip-h+", "restricted", "multipath", "polished", "naive")
TIES = (
    "These prices sit on ties, which go the chain's way. Taking 0.1 % off all of them makes sure."
)
UNTRIED = (
    "These prices only follow the market: there was no time to find what the guests would pay. "
    "Give a longer time_limit."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PricePlan(RevenueResult):
    """The chain's prices.

    Attributes
    ----------
    revenue
        What the guests pay at these prices, by plain LPs. In model 2, less the penalty for risk.
    prices, stage2_prices
        For a night, by hotel and quality. Only models 4 and 5 have the second; else it is None.
    blocks, stays
        As from ``evaluate``.
    """

    title = "Hotel prices"
    prices: pd.DataFrame
    stage2_prices: pd.DataFrame | None
    blocks: pd.DataFrame
    stays: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        lists = {"prices": self.prices, "stage 2 prices": self.stage2_prices}
        shown = {name: table.reset_index() for name, table in lists.items() if table is not None}
        return shown | {"revenue": self.blocks, "stays": self.stays}


def solve(
    market: Market,
    model: int | str | None = None,
    *,
    method: str = "mip-h+",
    capacity_mode: str = "follower",
    delta: float | None = None,
    kappa: float = 0.0,
    sigma: float = 0.0,
    epsilon: float = 0.5,
    overbooking: float = 0.0,
    nodes: int = 200,
    on_node: Callable[[Node], object] | None = None,
    time_limit: float | None = 60,
    progress: bool = True,
) -> PricePlan:
    """The prices that earn the chain most, given how the guests will answer.

    Parameters
    ----------
    model
        "deterministic" is stage 1 alone. With one price list for the scenarios alone, 1 seeks the
        mean revenue, 2 is averse to risk, and 3 has a random capacity. 4 and 5 have a list for each
        stage. The default is 4 if the market has scenarios.
    method
        "mip" and "sos1" seek a proof. So does "mip-h+", which asks the guests at its nodes and so
        finds good prices sooner.
        "naive" follows the market, "polished" then raises those prices, "multipath" searches price
        cuts, and "restricted" solves the MIP within the range of that search's best nodes.
    capacity_mode
        As in ``evaluate``. The thesis uses "leader", which solves faster and never earns more.
    delta
        How far a price may move between the stages: an amount in model 4, and a share in model 5.
        With None they are not linked.
    kappa
        For model 2: the weight, up to 0.5, of the mean absolute deviation of the revenue.
    sigma, epsilon, overbooking
        For model 3: the standard deviation of a hotel's capacity, the chance that it may be
        overfilled, and the most rooms that may be sold beyond its mean.
    nodes, on_node
        For the multipath search: its length, and a function that gets each node's ``number``,
        ``prices``, ``revenue`` and the ``best`` so far. Returning True ends the search.
    time_limit
        Seconds, or None. At the limit, or on Ctrl-C, the best prices so far come back with a
        valid bound. If not even the naive ones could be evaluated, the status is "not found".
    """
    one_of("method", method, METHODS)
    clock = Clock.of(time_limit)
    terms = Terms(model, capacity_mode, delta, kappa, sigma, epsilon, overbooking)
    with clock.sheltered(), clock.progress("Hotel prices", progress):
        problem, nodes = Problem(market, terms, scaled=True), whole("nodes", nodes)
        search = Search(problem, clock).run(method, nodes, on_node)
        evaluation = Evaluation.of(search.answered_in, search.best)
    revenue, bound, status = search.verdict()
    notes = [TIES] * (method != "naive" and status != "not found") + [*market.notes, *search.notes]
    if status == "not found" and clock.expired:
        notes.append(UNTRIED)
    if problem.stages == 2 and delta is None:
        notes.append("The two stages' prices are not linked. To link them, give delta.")
    lists = [market.price_table(prices * problem.units.money) for prices in search.best.prices]
    return PricePlan(
        revenue=revenue,
        bound=bound,
        status=status,
        notes=(*notes, *limit_notes(clock, status)),
        inputs=market.inputs,
        prices=lists[0],
        stage2_prices=lists[1] if problem.stages == 2 else None,
        blocks=evaluation.blocks,
        stays=evaluation.stays,
    )
