"""A plan meets tourists who arrive at random: the region as a network of packages."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach import revenue
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, at_most
from ptc_teach.tours import counts
from ptc_teach.tours.alternatives import dearest_first
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.rules import Sale
from ptc_teach.tours.solving import solve
from ptc_teach.tours.sorting import filled

MOST_CELLS = 50_000_000


class Bookings:
    """A catalogue of the plan's packages and of those that IMP generates, and demand for it.

    The demand model is invented. ``load`` times the plan's tourists are expected. The share
    ``on_plan`` of them ask for the plan's packages, in its proportions, and the others for any
    package of the catalogue alike. Requests for the cheapest package fall steadily to none over
    the season, those for the dearest rise from none, and the rest lie between. A tourist who is
    refused goes away.

    Parameters
    ----------
    plan
        One that sells, for single tourists, with fixed counts, one discount for all package types,
        and no segments or scenarios.
    load
        The requests expected for each tourist of the plan.
    on_plan
        The share of them that follow the plan.

    Attributes
    ----------
    network
        Its legs are the events and its products the catalogue.
    duals
        IMP's final duals: bid prices that assume unlimited demand for every package.

    Raises
    ------
    InputError
        For any other plan, a bad option, or a season too large to simulate.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> plan = tours.solve(tours.load("lakeland"))
    >>> bookings = Bookings(plan, load=2)
    >>> plan.tourists, round(float(bookings.network.demand().sum()))
    (185, 370)
    """

    def __init__(self, plan: Plan, load: float = 1.3, on_plan: float = 0.6) -> None:
        rules = plan.rules
        if not (plan.sales and counts.applies(rules)) or rules.tiers or rules.group_size > 1:
            raise InputError(
                "Bookings need a plan that sells, for single tourists, with fixed counts, one "
                "discount, and no segments or scenarios."
            )
        if amount("on_plan", on_plan) > 1:
            raise InputError(f"on_plan is {on_plan}. Give a share from 0 to 1.")
        expected = amount("load", load, 0.01) * plan.tourists
        _check_size(2 * expected, len(rules.values), len(plan.sales))
        self.rules = rules
        self.catalogue, self.duals = _catalogue_and_duals(plan)
        _check_size(2 * expected, len(rules.values), len(self.catalogue))
        self.allotments = np.array([sale.quantity for sale in self.catalogue])
        fares = np.array([rules.revenue([sale._replace(quantity=1)]) for sale in self.catalogue])
        shares = on_plan * self.allotments / plan.tourists + (1 - on_plan) / len(fares)
        uses = [[e in sale.events for sale in self.catalogue] for e in range(len(rules.values))]
        self.network = revenue.Network(
            rules.limits[0],
            fares,
            uses,
            _request_probabilities(fares, demand=expected * shares),
            legs=rules.region.event_names,
            products=[f"{k + 1}: {sale.offer.name}" for k, sale in enumerate(self.catalogue)],
        )

    def chosen_late(self, discount: float = 0.1) -> revenue.Network:
        """The same requests, but a tourist buys a package type, and gets its events at the end.

        The price is the type's mean in the requests, less a discount for not knowing. Bookings can
        all be served exactly when each event type's rank conditions hold, so those are the legs.

        Parameters
        ----------
        discount
            The share of the price that the tourist saves.

        Returns
        -------
        revenue.Network
            With the same products and requests as ``network``.

        Raises
        ------
        InputError
            For a discount that is not a share below 1.

        Examples
        --------
        >>> from ptc_teach import tours
        >>> bookings = Bookings(tours.solve(tours.load("lakeland")))
        >>> len(bookings.network.legs), len(bookings.chosen_late().legs)
        (17, 8)
        """
        if amount("discount", discount) >= 1:
            raise InputError(f"discount is {discount}. Give a share below 1.")
        network = self.network
        limits = counts.CountsModel(self.rules).limits
        kind = np.array([self.rules.offers.index(sale.offer) for sale in self.catalogue])
        demand = network.demand() + 1e-12
        # Each package costs the mean of its type: sum_j demand_j fare_j / sum_j demand_j
        mean = np.bincount(kind, demand * network.fares)[kind] / np.bincount(kind, demand)[kind]
        late = revenue.Network(
            [row.limit for row in limits],
            (1 - discount) * mean,
            [row.slope[kind] for row in limits],
            network.probabilities,
            products=network.products,
        )
        late.seats = network.seats
        late.total_seats = network.total_seats
        return late

    def compare(self, **options: Any) -> pd.DataFrame:
        """The usual controls on the same streams of requests.

        Parameters
        ----------
        **options
            They go to ``revenue.compare``, as in ``streams=100``.

        Returns
        -------
        DataFrame
            That function's table, with a row for each control.

        Examples
        --------
        >>> from ptc_teach import tours
        >>> bookings = Bookings(tours.solve(tours.load("tiny")))
        >>> table = bookings.compare(streams=4)
        >>> bool(table.loc["the plan as allotments", "mean"] <= table.loc["hindsight", "mean"])
        True
        """
        policies: dict[str, Any] = {
            "the plan as allotments": revenue.Partitioned(self.allotments),
            "the master's duals": revenue.BidPrices(self.duals),
            "re-solved bid prices": "dlp",
            "nested limits": "davn",
        }
        return revenue.compare(self.network, policies, **options)


def _catalogue_and_duals(plan: Plan) -> tuple[list[Sale], Floats]:
    """The plan's packages, then IMP's others with a quantity of 0; and IMP's final duals."""
    model = IMP(plan.region).under(plan.rules)
    last = ColumnGeneration(model).run()
    if last.status == "interrupted":
        raise KeyboardInterrupt  # the duals so far would pass for the final ones
    planned = {(sale.offer.name, frozenset(sale.events)) for sale in plan.sales}
    catalogue = list(plan.sales)
    for sale in model.sales((column, 0) for column in last.columns):
        if (sale.offer.name, frozenset(sale.events)) not in planned:
            catalogue.append(sale)
    return catalogue, last.dual_values.clip(0)


def _request_probabilities(fares: Floats, demand: Floats) -> Floats:
    """p_tj = (1 + season_t tilt_j) demand_j / T, which adds up to demand_j over the T periods."""
    periods = math.ceil(2 * demand.sum())  # so that no period has more than one request
    # From -1 for the cheapest package to 1 for the dearest; and from -1 at the start to 1.
    tilt = 2 * (fares - fares.min()) / (np.ptp(fares) or 1.0) - 1
    season = (2 * np.arange(periods) + 1) / periods - 1
    probabilities: Floats = (1 + np.outer(season, tilt)) * demand / periods
    return probabilities


def _check_size(periods: float, events: int, packages: int) -> None:
    """The network has a table of packages by period, and one by event."""
    fix = "Lower the load, or take a smaller region."
    cells = np.ceil(max(periods, events)) * packages
    at_most("The season's periods (or the events) times the packages", cells, MOST_CELLS, fix)


def ways_to_sell(region: Instance) -> pd.DataFrame:
    """The ``revenue`` of the optimal plan, of a greedy catalogue, and of selling events singly."""
    region = region.replace(segments=None, scenarios=None)
    plan = solve(region)
    greedy = plan.rules.revenue(dearest_first(plan.rules, Clock()))
    one_each = filled(region.available, plan.tourists, order=np.argsort(-region.values))
    ways = {
        "singly, if the plan's tourists buy one event each": region.values @ one_each,
        "greedy catalogue: always the dearest package left": greedy,
        "the optimal plan" if plan.status == "optimal" else "the best plan found": plan.revenue,
        "singly, if every place finds a visitor (OACV)": region.oacv,
    }
    return pd.DataFrame({"way": list(ways), "revenue": list(ways.values())})
