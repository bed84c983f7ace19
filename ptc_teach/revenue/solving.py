"""One call from a network to its bid prices and booking limits."""

from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, whole
from ptc_teach.common.gaps import verdict
from ptc_teach.contract.results import limit_notes
from ptc_teach.revenue.controls import Controls
from ptc_teach.revenue.fluid import first_come_sales
from ptc_teach.revenue.linear import DLP
from ptc_teach.revenue.nests import nests_of
from ptc_teach.revenue.network import Network

AT_MEAN_DEMAND = (
    "The revenue is that at mean demand, as if every forecast came true. "
    "On average, no control earns more than the bound, and these limits usually earn less."
)
NO_PRICES = "No bid prices were found, so each leg's limits ignore the other legs."
LEAST_SECONDS = 0.5  # for the LP, even if the time limit is shorter


class Plan(NamedTuple):
    """Sales by mode and bid prices by leg, at mean demand. No such plan earns above the bound."""

    sales: Floats
    prices: Floats
    bound: float


def solve(
    network: Network,
    *,
    demand_factor: float = 1.0,
    seed: int = 1,
    time_limit: float | Clock | None = 10,
    progress: bool = True,
) -> Controls:
    """Bid prices from the deterministic LP, and nested booking limits for each leg.

    Parameters
    ----------
    network
        What ``load`` returns. It may have flexible products.
    demand_factor
        Multiplies every product's demand, as in 1.1 for a tenth more.
    seed
        For the booking seasons that a report simulates. The limits do not depend on it.
    time_limit
        Seconds for the LP. If it is cut short, the sales are those of first come, first served,
        and the status is "feasible".
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    Controls
        With the tables ``limits``, ``legs`` and ``products``, and the limits as a ``policy``.
        Its ``revenue`` is the LP's optimum: the revenue at mean demand, and an upper bound on
        what any control earns on average.

    Raises
    ------
    InputError
        For a bad option, and for a network whose customers choose.

    Examples
    --------
    >>> from ptc_teach import revenue
    >>> controls = solve(revenue.load("leg"))
    >>> round(controls.revenue), controls.status
    (9400, 'optimal')
    >>> controls.limits["booking limit"].tolist()
    [30, 23, 7]
    """
    if not isinstance(network, Network):
        raise InputError(f"solve needs a network from revenue.load, and not {network!r:.40}.")
    if network.customers is not None:
        raise InputError("These customers choose. Use choice.solve(market).")
    clock = Clock.of(time_limit)
    seed = whole("seed", seed, least=0)
    notes = [AT_MEAN_DEMAND, *network.notes]
    if amount("demand_factor", demand_factor) != 1 and network.load:
        network = network.with_load(demand_factor * network.load)
        notes.append(f"All demand is {demand_factor:g} times that of the data.")
    with clock.sheltered(), clock.progress("Bid prices", progress):
        plan = _best_plan(network, clock)
        if plan is None:
            plan = _plan_without_prices(network)
            notes.append(NO_PRICES)
        revenue = float(network.fares[network.product_of] @ plan.sales)
        bound, status = verdict(revenue, plan.bound)
        demand = _demand_by_mode(network, plan)
        return Controls(
            revenue=revenue,
            bound=bound,
            status=status,
            notes=(*notes, *limit_notes(clock, status)),
            inputs=network.inputs,
            network=network,
            sales=plan.sales,
            prices=plan.prices,
            demand=demand,
            nests=nests_of(network, plan.prices, demand),
            seed=seed,
        )


def _best_plan(network: Network, clock: Clock) -> Plan | None:
    """The deterministic LP's solution and duals; None if it was not solved."""
    limit = clock.overtime(LEAST_SECONDS)
    with limit.within_limit(), scip.failure_noted(limit):
        model = DLP(network, limit).expect(network.demand())
        prices = model.bid_prices(network.capacity[np.newaxis])[0]
        sales = model.last_sales().clip(0)
        return Plan(sales, prices, bound=float(network.fares[network.product_of] @ sales))
    return None


def _plan_without_prices(network: Network) -> Plan:
    all_demand = float(network.fares @ network.demand())
    return Plan(first_come_sales(network), np.zeros(len(network.legs)), bound=all_demand)


def _demand_by_mode(network: Network, plan: Plan) -> Floats:
    """A flexible product's demand goes where the plan sells it, and the rest the cheapest way."""
    if not network.flexible:
        return network.demand()
    unsold = network.demand() - np.bincount(network.product_of, plan.sales)
    by_cost = np.argsort(network.usage @ plan.prices, kind="stable")
    _, first = np.unique(network.product_of[by_cost], return_index=True)
    demand = plan.sales.copy()
    demand[by_cost[first]] += unsold.clip(0)
    return demand
