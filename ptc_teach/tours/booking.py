"""A plan meets tourists who arrive at random: the region as a network of packages."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach import revenue
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.errors import InputError, amount, at_most
from ptc_teach.tours import counts, sorting
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.rules import Rules, Sale
from ptc_teach.tours.solving import solve

MOST_CELLS = 50_000_000


class Bookings:
    """A catalogue of the plan's packages and of those that IMP generates, and demand for it.

    The demand model is invented. ``load`` times the plan's tourists are expected. The share
    ``on_plan`` of them ask for the plan's packages, in its proportions, and the others for any
    package of the catalogue alike. Requests for the cheapest package fall steadily to none over
    the season, those for the dearest rise from none, and the rest lie between. A tourist who is
    refused goes away.

    Attributes
    ----------
    network
        Its legs are the events and its products the catalogue.
    duals
        IMP's final duals: bid prices that assume unlimited demand for every package.
    """

    def __init__(self, plan: Plan, load: float = 1.3, on_plan: float = 0.6) -> None:
        rules = self.rules = plan.rules
        if not (plan.sales and counts.applies(rules)) or rules.tiers or rules.group_size > 1:
            raise InputError(
                "Bookings need a plan that sells, for single tourists, with fixed counts, one "
                "discount, and no segments or scenarios."
            )
        if amount("on_plan", on_plan) > 1:
            raise InputError(f"on_plan is {on_plan}. Give a share from 0 to 1.")
        expected = amount("load", load, 0.01) * plan.tourists
        _check_size(2 * expected, len(rules.values), len(plan.sales))
        model = IMP(rules.region).under(rules)
        last = ColumnGeneration(model).run()
        if last.status == "interrupted":
            raise KeyboardInterrupt  # the duals so far would pass for the final ones
        self.duals = last.dual_values.clip(0)
        known = {(s.offer.name, frozenset(s.events)) for s in plan.sales}
        generated = model.sales((column, 1) for column in last.columns)
        extra = [
            s._replace(quantity=0)
            for s in generated
            if (s.offer.name, frozenset(s.events)) not in known
        ]
        self.catalogue = [*plan.sales, *extra]
        _check_size(2 * expected, len(rules.values), len(self.catalogue))
        self.allotments = np.array([sale.quantity for sale in self.catalogue])
        fares = np.array([rules.revenue([sale._replace(quantity=1)]) for sale in self.catalogue])
        shares = on_plan * self.allotments / plan.tourists + (1 - on_plan) / len(fares)
        demand = expected * shares
        periods = math.ceil(2 * demand.sum())
        tilt = 2 * (fares - fares.min()) / (np.ptp(fares) or 1.0) - 1
        season = (2 * np.arange(periods) + 1) / periods - 1
        uses = [[e in sale.events for sale in self.catalogue] for e in range(len(rules.values))]
        self.network = revenue.Network(
            rules.limits[0],
            fares,
            uses,
            (1 + np.outer(season, tilt)) * demand / periods,
            legs=rules.region.event_names,
            products=[f"{k + 1}: {sale.offer.name}" for k, sale in enumerate(self.catalogue)],
        )

    def chosen_late(self, discount: float = 0.1) -> revenue.Network:
        """The same requests, but a tourist buys a package type, and gets its events at the end.

        The price is the type's mean in the requests, less a discount for not knowing. Bookings can
        all be served exactly when each event type's rank conditions hold, so those are the legs.
        """
        if amount("discount", discount) >= 1:
            raise InputError(f"discount is {discount}. Give a share below 1.")
        network = self.network
        limits = counts.CountsModel(self.rules).limits
        kind = np.array([self.rules.offers.index(sale.offer) for sale in self.catalogue])
        demand = network.demand() + 1e-12
        mean = np.bincount(kind, demand * network.fares)[kind] / np.bincount(kind, demand)[kind]
        late = revenue.Network(
            [limit for *_, limit in limits],
            (1 - discount) * mean,
            [slope[kind] for _, _, slope, _ in limits],
            network.probabilities,
            products=network.products,
        )
        late.seats = network.seats
        late.total_seats = network.total_seats
        return late

    def compare(self, **options: Any) -> pd.DataFrame:
        """The usual controls on the same streams. ``options`` go to ``revenue.compare``."""
        policies: dict[str, Any] = {
            "the plan as allotments": revenue.Partitioned(self.allotments),
            "the master's duals": revenue.BidPrices(self.duals),
            "re-solved bid prices": "dlp",
            "nested limits": "davn",
        }
        return revenue.compare(self.network, policies, **options)


def _check_size(periods: float, events: int, packages: int) -> None:
    """The network has a table of packages by period, and one by event."""
    fix = "Lower the load, or take a smaller region."
    cells = np.ceil(max(periods, events)) * packages
    at_most("The season's periods (or the events) times the packages", cells, MOST_CELLS, fix)


def ways_to_sell(region: Instance) -> pd.DataFrame:
    """The ``revenue`` of the optimal plan, of a greedy catalogue, and of selling events singly."""
    region = region.replace(segments=None, scenarios=None)
    plan = solve(region)
    rules = Rules(region)
    left = rules.limits.copy()
    sales = list[Sale]()
    while offers := (rest := rules.within(left, rules.buyers)).offers:
        order = sorting.ranked(rest.usable[0], region.values)
        dearest = [
            Sale(o, tuple(next(sorting.best_packages(o, order, region.values))), 1) for o in offers
        ]
        sale = max(dearest, key=lambda sale: rules.revenue([sale]))
        sales.append(sale._replace(quantity=int(left[0, list(sale.events)].min())))
        left[0, list(sale.events)] -= sales[-1].quantity
    by_value = np.argsort(-region.values)
    places = region.available[by_value]
    one_each = np.clip(plan.tourists - places.cumsum() + places, 0, places)
    ways = {
        "singly, if the plan's tourists buy one event each": region.values[by_value] @ one_each,
        "greedy catalogue: always the dearest package left": rules.revenue(sales),
        "the optimal plan" if plan.status == "optimal" else "the best plan found": plan.revenue,
        "singly, if every place finds a visitor (OACV)": region.oacv,
    }
    return pd.DataFrame({"way": list(ways), "revenue": list(ways.values())})
