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

MOST_SMALL, MOST_STATES = 10, 20_000  # up to these, listing the offers is the default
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
        self.top = dearest + 2 * self.margin

    def _lp(self) -> Any:
        lp = scip.new_lp("min")
        legs = len(self.market.legs)
        lp.addCols([[]] * legs, [1.0] * legs)
        rows = [[(i, 1.0) for i in np.flatnonzero(a).tolist()] for a in self.market.consumption.T]
        lp.addRows(rows, [0.0] * len(rows), [lp.infinity()] * len(rows))
        return lp

    def _set(self, lp: Any, j: int, is_open: bool | None) -> None:
        fare = float(self.market.fares[j])
        least = fare + self.margin if is_open is False else 0.0
        lp.chgSide(j, least / self.top, fare / self.top if is_open else lp.infinity())

    def _solve(self, lp: Any) -> Floats | None:
        scip.solve_lp(lp, None, dual=True)
        if lp.isOptimal():
            return np.asarray(np.array(lp.getPrimal()) * self.top)
        if lp.getDualRay() is None:  # only a ray proves that there are no such prices
            raise scip.SolverError.about("the LP for an offer's bid prices")
        return None

    def prices(self, offer: Flags) -> Floats | None:
        """The least prices that open this offer; None if there are none."""
        lp = self._lp()
        for j, is_open in enumerate(offer.tolist()):
            self._set(lp, j, is_open)
        return self._solve(lp)

    def holds(self, offer: Flags) -> bool:
        return self.prices(offer) is not None

    @cached_property
    def offers(self) -> Flags:
        """All of them. Products are decided in turn, and an LP ends each hopeless branch."""
        lp = self._lp()
        found = list[list[bool]]()
        fares = self.market.fares
        clock = scip.pricing_clock()
        at_most(
            "The number of products whose offers are listed", len(fares), MOST_DECIDED, TOO_MANY
        )

        def extend(decided: list[bool], prices: Floats) -> None:
            clock.check()
            at_most("The number of offers to list", len(found), MOST_OFFERS, TOO_MANY)
            if (j := len(decided)) == len(fares):
                return found.append(decided)
            above = prices @ self.market.consumption[:, j] - fares[j]
            for is_open in (False, True):
                self._set(lp, j, is_open)
                still_good = above <= 0 if is_open else above >= self.margin
                if (witness := prices if still_good else self._solve(lp)) is not None:
                    extend([*decided, is_open], witness)
            self._set(lp, j, None)

        extend([], np.zeros(len(self.market.legs)))
        return np.array(found)

    def constrain(self, model: Any, is_open: list[Any]) -> None:
        prices = [model.addVar(ub=1) for _ in self.market.legs]
        for y, fare, used in zip(
            is_open, self.market.fares, self.market.consumption.T, strict=True
        ):
            paid = quicksum(prices[i] for i in np.flatnonzero(used))
            model.addCons(paid <= fare / self.top + int(used.sum()) * (1 - y))
            model.addCons(paid >= (fare + self.margin) / self.top * (1 - y))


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
        self.needs = market.consumption * (market.classes + 1)

    def opened_by(self, depths: Any) -> Flags:
        """The offer when each leg opens so many classes."""
        return np.asarray((np.asarray(depths)[..., np.newaxis] >= self.needs).all(axis=-2))

    def holds(self, offer: Flags) -> bool:
        return np.array_equal(self.opened_by((self.needs * offer).max(axis=1)), offer)

    @cached_property
    def offers(self) -> Flags:
        legs = len(self.market.legs)
        depths = self.count + 1
        size = math.prod([float(depths)] * legs)
        at_most("The number of offers to list", size, MOST_OFFERS, TOO_MANY)
        states = np.array(list(itertools.product(range(depths), repeat=legs)))
        parts = blocks(len(states), self.needs.size, scip.pricing_clock())
        packed = {row.tobytes() for part in parts for row in self.opened_by(states[part])}
        return np.frombuffer(b"".join(sorted(packed)), bool).reshape(len(packed), -1).copy()

    def switches(self, model: Any) -> list[list[Any]]:
        """A binary for each leg and class, of which none is open below a closed one."""
        legs = [[model.addVar(vtype="B") for _ in range(self.count)] for _ in self.market.legs]
        for higher, lower in (pair for leg in legs for pair in itertools.pairwise(leg)):
            model.addCons(lower <= higher)
        return legs

    def of_product(self, by_leg: list[list[Any]], j: int) -> list[Any]:
        """The entries, of a table by leg and class, that a product depends on."""
        legs = np.flatnonzero(self.market.consumption[:, j])
        return [by_leg[i][self.market.classes[j]] for i in legs]

    def constrain(self, model: Any, is_open: list[Any]) -> None:
        switches = self.switches(model)
        for j, y in enumerate(is_open):
            own = self.of_product(switches, j)
            model.addCons(y >= 1 - quicksum(1 - z for z in own))
            for z in own:
                model.addCons(y <= z)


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
        master.limit(use.tolist())
        blend = master.solve(clock).values
        # To keep an offer is always safe, so the blend must hold up without the LP's tolerance.
        fits = len(blend) > 0 and np.all(
            blend.clip(0) @ uses <= use * (1 + 1e-8) + 1e-14 * use.max()
        )
        kept.append(not (fits and blend @ revenues > revenue * (1 + 1e-7) + 1e-14 * revenues.max()))
    return np.asarray(offers[kept])
