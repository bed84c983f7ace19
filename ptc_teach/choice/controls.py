"""Which offers a reservation system can make: those of bid prices, or those of fare classes."""

import itertools
import math
from functools import cached_property
from typing import Any

import numpy as np
from pyscipopt import quicksum

from ptc_teach.choice.market import Market
from ptc_teach.colgen import scip
from ptc_teach.colgen.master import Master
from ptc_teach.colgen.protocol import Column
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.errors import at_most
from ptc_teach.revenue.demand import blocks

MOST_SMALL = 10  # products, up to which the offers of bid prices are listed by default
MOST_STATES = 20_000  # the same for classes: the ways in which the legs can open them
MOST_DECIDED = 500
MOST_OFFERS = 1_000_000
MOST_CLASSES = 1000
TOO_MANY = "Use route='large'."


class BidPriceSets:
    """Offers that some leg prices open: a product is open just if its fare covers its legs.

    A closed product's legs must cost at least ``margin`` more than its fare.
    """

    rule = "bid prices that open exactly these products"

    def __init__(self, market: Market) -> None:
        self.market = market
        self.small = len(market.fares) <= MOST_SMALL
        dearest = float(market.fares.max()) or 1.0
        self.margin = min(max(0.01, dearest * 1e-5), dearest * 1e-4)
        self.top = dearest + 2 * self.margin  # no price need be higher; also the unit of money

    def _new_lp(self) -> Any:
        """min sum_i b_i, with a row sum_{i in A_j} b_i for each product, so far without limits."""
        lp = scip.new_lp("min")
        legs = len(self.market.legs)
        lp.addCols([[]] * legs, [1.0] * legs)
        rows = []
        for uses in self.market.consumption.T:
            rows.append([(leg, 1.0) for leg in np.flatnonzero(uses).tolist()])
        lp.addRows(rows, [0.0] * len(rows), [lp.infinity()] * len(rows))
        return lp

    def _require(self, lp: Any, j: int, is_open: bool | None) -> None:
        """Make the prices open product j, or close it. None leaves it undecided."""
        fare = float(self.market.fares[j])
        if is_open is None:
            lp.chgSide(j, 0.0, lp.infinity())
        elif is_open:  # sum_{i in A_j} b_i <= r_j
            lp.chgSide(j, 0.0, fare / self.top)
        else:  # sum_{i in A_j} b_i >= r_j + margin
            lp.chgSide(j, (fare + self.margin) / self.top, lp.infinity())

    def _solve(self, lp: Any) -> Floats | None:
        scip.solve_lp(lp, None, dual=True)
        if lp.isOptimal():
            return np.asarray(np.array(lp.getPrimal()) * self.top)
        if lp.getDualRay() is None:  # only a ray proves that there are no such prices
            raise scip.SolverError.about("the LP for an offer's bid prices")
        return None

    def prices(self, offer: Flags) -> Floats | None:
        """The least prices that open this offer; None if there are none."""
        lp = self._new_lp()
        for j, is_open in enumerate(offer.tolist()):
            self._require(lp, j, is_open)
        return self._solve(lp)

    def holds(self, offer: Flags) -> bool:
        return self.prices(offer) is not None

    @cached_property
    def offers(self) -> Flags:
        """All of them. Products are decided in turn, and an LP ends each hopeless branch."""
        lp = self._new_lp()
        found: list[list[bool]] = []
        fares = self.market.fares
        clock = scip.pricing_clock()
        at_most(
            "The number of products whose offers are listed", len(fares), MOST_DECIDED, TOO_MANY
        )

        def extend(decided: list[bool], prices: Floats) -> None:
            """List the offers that start with these decisions, which the prices bear out."""
            clock.check()
            at_most("The number of offers to list", len(found), MOST_OFFERS, TOO_MANY)
            j = len(decided)
            if j == len(fares):
                found.append(decided)
                return
            excess = prices @ self.market.consumption[:, j] - fares[j]
            for is_open in (False, True):
                self._require(lp, j, is_open)
                still_hold = excess <= 0 if is_open else excess >= self.margin
                new_prices = prices if still_hold else self._solve(lp)
                if new_prices is not None:
                    extend([*decided, is_open], new_prices)
            self._require(lp, j, None)

        extend([], np.zeros(len(self.market.legs)))
        return np.array(found)

    def constrain(self, model: Any, is_open: list[Any]) -> None:
        """Add prices b to a MIP, and rows that make them open just the products with y_j = 1."""
        market = self.market
        prices = [model.addVar(ub=1) for _ in market.legs]
        for y, fare, uses in zip(is_open, market.fares, market.consumption.T, strict=True):
            route_price = quicksum(prices[leg] for leg in np.flatnonzero(uses))
            # sum_{i in A_j} b_i <= r_j + M (1 - y_j), where M is the most that its legs can cost
            model.addCons(route_price <= fare / self.top + int(uses.sum()) * (1 - y))
            # sum_{i in A_j} b_i >= (r_j + margin) (1 - y_j)
            model.addCons(route_price >= (fare + self.margin) / self.top * (1 - y))


class ClassSets:
    """Offers that fare classes make: each leg opens its so many highest, and a product is open
    just if its class is open on all of its legs.
    """

    rule = "classes that are open from the top down on each leg"

    def __init__(self, market: Market) -> None:
        self.market = market
        self.count = int(market.classes.max()) + 1
        at_most("The number of classes", self.count, MOST_CLASSES, "Number them without gaps.")
        self.small = (self.count + 1) ** len(market.legs) <= MOST_STATES
        # By leg and product: how many classes the leg must open for it; 0 if it does not use it.
        self.needs = market.consumption * (market.classes + 1)

    def opened_by(self, depths: Any) -> Flags:
        """The offer when each leg opens so many classes."""
        return np.asarray((np.asarray(depths)[..., np.newaxis] >= self.needs).all(axis=-2))

    def holds(self, offer: Flags) -> bool:
        """Whether the fewest classes that open these products open no others."""
        depths = (self.needs * offer).max(axis=1)
        return np.array_equal(self.opened_by(depths), offer)

    @cached_property
    def offers(self) -> Flags:
        """All of them: each leg opens from none to all of its classes."""
        legs = len(self.market.legs)
        depths = self.count + 1
        size = math.prod([float(depths)] * legs)
        at_most("The number of offers to list", size, MOST_OFFERS, TOO_MANY)
        states = np.array(list(itertools.product(range(depths), repeat=legs)))
        distinct: set[bytes] = set()  # several states may make the same offer
        for block in blocks(len(states), self.needs.size, scip.pricing_clock()):
            distinct.update(offer.tobytes() for offer in self.opened_by(states[block]))
        flags = np.frombuffer(b"".join(sorted(distinct)), bool)
        return flags.reshape(len(distinct), -1).copy()

    def switches(self, model: Any) -> list[list[Any]]:
        """z_ic: a binary for each leg and class, of which none is open below a closed one."""
        return ordered_by_class(model, len(self.market.legs), self.count, "B", 1)

    def of_product(self, by_leg: list[list[Any]], j: int) -> list[Any]:
        """The entries, of a table by leg and class, that a product depends on."""
        legs = np.flatnonzero(self.market.consumption[:, j])
        return [by_leg[i][self.market.classes[j]] for i in legs]

    def constrain(self, model: Any, is_open: list[Any]) -> None:
        """Add switches z to a MIP, and rows that make them open just the products with y_j = 1."""
        switches = self.switches(model)
        for j, y in enumerate(is_open):
            needed = self.of_product(switches, j)
            # y_j >= 1 - sum_{i in A_j} (1 - z_i,c(j))
            model.addCons(y >= 1 - quicksum(1 - z for z in needed))
            # y_j <= z_i,c(j) for each i in A_j
            for z in needed:
                model.addCons(y <= z)


def ordered_by_class(
    model: Any, legs: int, classes: int, vtype: str, most: float
) -> list[list[Any]]:
    """New variables by leg and class, of which a lower class never has more than a higher one."""
    table = [[model.addVar(vtype=vtype, ub=most) for _ in range(classes)] for _ in range(legs)]
    for by_class in table:
        for higher, lower in itertools.pairwise(by_class):
            model.addCons(lower <= higher)
    return table


CONTROLS: dict[str, type[BidPriceSets | ClassSets]] = {
    "bid prices": BidPriceSets,
    "classes": ClassSets,
}


def efficient(market: Market, offers: Flags) -> Flags:
    """The efficiency filter: drop an offer if a blend of these earns more from no more seats."""
    sales = market.demand.sales(offers)
    revenues = sales @ market.fares
    uses = np.column_stack([sales @ market.consumption.T, np.ones(len(offers))])
    columns = [Column.of(revenue, use) for revenue, use in zip(revenues, uses, strict=True)]
    master = Master.packing(uses[0], columns)
    clock = scip.pricing_clock()
    kept = []
    for revenue, use in clock.timed(zip(revenues, uses, strict=True)):
        # max sum_S a_S R(S)   s.t.   sum_S a_S Q(S) <= Q(this offer),   sum_S a_S <= 1
        master.limit(use.tolist())
        blend = master.solve(clock).values
        if not len(blend):
            kept.append(True)
            continue
        # To keep an offer is always safe, so the blend must hold up without the LP's tolerance.
        fits = np.all(blend.clip(0) @ uses <= use * (1 + 1e-8) + 1e-14 * use.max())
        earns_more = blend @ revenues > revenue * (1 + 1e-7) + 1e-14 * revenues.max()
        kept.append(not (fits and earns_more))
    return np.asarray(offers[kept])
