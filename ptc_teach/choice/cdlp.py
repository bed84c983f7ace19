"""The choice-based deterministic LP: a column is a set of products on offer for one period."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ptc_teach.choice import exact, heuristics
from ptc_teach.choice.controls import CONTROLS, efficient
from ptc_teach.choice.demand import Logit
from ptc_teach.choice.market import Market
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.errors import InputError, one_of

PRICERS = ("hybrid", "enumeration", "mip", "greedy", "dinkelbach")
SOURCE = "offer set"
MOST_FILTERED = 1100


class CDLP:
    """For how many periods to offer each set of products, within the seats and the horizon.

    Its value bounds the expected revenue of every policy that makes only such offers.

    Parameters
    ----------
    pricing
        "enumeration" and "mip" are exact. "greedy" and "dinkelbach" are heuristics: a run that
        has only those ends as "unproven". "hybrid" tries a heuristic first, and prices exactly
        only when that finds no column.
    control
        "any" offer; only those that "bid prices" can make, which is BP-CG; or only those that
        nested fare "classes" can make.
    route
        For a control: "small" lists its offers, drops the inefficient ones, and prices by looking
        through the rest. "large" prices with side constraints. The default goes by size.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> model = CDLP(ptc.choice.load("mnl_three_city"))
    >>> round(ptc.ColumnGeneration(model).run().objective, 2)
    13876.19
    """

    sense = "max"
    words = Words(
        "Offer sets",
        "revenue",
        "offer set",
        "offer sets",
        "resource",
        rhs="seats or periods",
        unit="revenue per seat or period",
        pick="its fare less its legs' duals. It also takes customers from the other products",
    )

    def __init__(
        self, market: Market, pricing: str = "hybrid", control: str = "any", route: str = "auto"
    ) -> None:
        if not isinstance(market, Market):
            raise InputError(f"A CDLP needs a market from choice.load, and not {market!r:.40}.")
        one_of("pricing", pricing, PRICERS)
        one_of("control", control, ["any", *CONTROLS])
        one_of("route", route, ["auto", "small", "large"])
        if pricing == "dinkelbach" and not isinstance(market.demand, Logit):
            raise InputError("'dinkelbach' prices only logit demand. Use 'greedy' or 'hybrid'.")
        if control != "any" and pricing == "greedy":
            raise InputError("'greedy' cannot keep to a control. Use 'hybrid' or 'dinkelbach'.")
        if not market.demand.is_plain:
            _check_own_rule(market, pricing, control, route)
        self.market = market
        self.pricing = pricing
        self.control = control
        self.route = route
        self.family = CONTROLS[control](market) if control != "any" else None
        small = self.family is not None and self.family.small
        self._listing = self.family is not None and (
            route == "small"
            or not market.demand.is_plain
            or (route == "auto" and small and pricing in ("hybrid", "enumeration"))
        )
        self.exact = self._listing or pricing not in ("greedy", "dinkelbach")
        if not market.demand.is_plain and len(market.fares) > exact.MOST_SHARED:
            self.exact = self._listing  # there are too many offers to try them all
        self._proven: tuple[bytes, float] = b"", 0.0

    def rows(self) -> list[Row]:
        market = self.market
        time = "periods"
        while time in market.legs:
            time = f"all {time}"
        legs = zip(market.legs, market.capacity.tolist(), strict=True)
        rows = [Row(leg, "<=", seats, "legs") for leg, seats in legs]
        return [*rows, Row(time, "<=", market.horizon, "time")]

    def initial_columns(self) -> list[Column]:
        return [self.column_of(np.ones(len(self.market.fares), bool))]

    def price(self, duals: Floats) -> list[Column]:
        net = self.market.net_fares(duals)
        if (offer := self._quick(net)) is not None:
            column = self.column_of(offer)
            reduced_cost = self.market.demand.value(offer, net) - duals[-1]
            if not self.exact or reduced_cost > 1e-6 * column.cost:
                return [column]
        offer = self.best_offer(net)
        self._proven = net.tobytes(), float(self.market.demand.value(offer, net))
        return [self.column_of(offer)]

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """The seats at their duals, and the best offer in every period. After a heuristic round
        the best offer is unknown, so each segment gets the one that is best for it alone.
        """
        market = self.market
        prices = duals[:-1].clip(0)
        net = market.net_fares(prices)
        known = self._proven[0] == net.tobytes()
        best = self._proven[1] if known else market.demand.ceiling(net)
        return float(prices @ market.capacity + market.horizon * max(0.0, best))

    def _quick(self, net: Floats) -> Flags | None:
        demand = self.market.demand
        if self._listing or self.pricing in ("mip", "enumeration"):
            return None
        if self.family is None and self.pricing != "dinkelbach":
            return heuristics.greedy(demand, net)
        if not isinstance(demand, Logit):
            return None
        linear = (
            partial(exact.best_linear, constrain=self.family.constrain) if self.family else None
        )
        return heuristics.dinkelbach_type(demand, net, linear).best

    def best_offer(self, net: Floats) -> Flags:
        """The offer that earns most at these fares, with a proof."""
        if self._listing:
            return np.asarray(self._listed[0][(self._listed[1] @ net).argmax()])
        if self.pricing == "mip":
            return exact.best_by_mip(
                self.market.demand, net, self.family.constrain if self.family else None
            )
        free = self.enumeration.best(net)
        if self.family is None or self.family.holds(free):
            return free
        return exact.best_by_mip(self.market.demand, net, self.family.constrain)

    @cached_property
    def enumeration(self) -> exact.Enumeration:
        return exact.Enumeration(self.market.demand)

    @cached_property
    def _listed(self) -> tuple[Flags, Floats]:
        assert self.family is not None
        offers = self.family.offers
        offers = efficient(self.market, offers) if len(offers) <= MOST_FILTERED else offers
        return offers, self.market.demand.sales(offers)

    def column_of(self, offer: Flags) -> Column:
        sales = self.market.demand.sales(offer)
        uses = [*(self.market.consumption @ sales).tolist(), 1]
        return Column.of(
            float(sales @ self.market.fares), uses, SOURCE, tuple(np.flatnonzero(offer).tolist())
        )

    def column(self, products: Sequence[str]) -> Column:
        """The column in which these products are on offer."""
        return self.column_of(self.market.offer(products))

    def offer_of(self, column: Column) -> Flags:
        return np.isin(np.arange(len(self.market.fares)), column.data)

    # ----- for people

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that the market was read from, which no export may replace."""
        return self.market.inputs

    def parameters(self, row: int) -> dict[str, float]:
        return {"seats" if row < len(self.market.legs) else "periods": self.rows()[row].rhs}

    def changed(self, row: int, parameter: str, value: float) -> "CDLP":
        market = self.market.scaled()
        if parameter == "seats":
            market.capacity[row] = value
        else:
            market.horizon = value
        other = copy.copy(self)
        other.market = market
        return other

    @property
    def arguments(self) -> dict[str, object]:
        return {"pricing": self.pricing, "control": self.control, "route": self.route}

    def describe(self, column: Column) -> str:
        names = [self.market.products[j] for j in column.data]
        return (
            "everything" if len(names) == len(self.market.fares) else " + ".join(names) or "nothing"
        )

    def sources(self) -> dict[str, str]:
        return {SOURCE: self.family.rule if self.family else "any products that you tick"}

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        market = self.market
        net = self.market.net_fares(duals).tolist()
        order = np.argsort(market.classes, kind="stable").tolist()
        return [Choice(market.products[j], f"class {market.classes[j] + 1}", net[j]) for j in order]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        return self.column([name for name, count in picks.items() if count])

    def picks(self, column: Column) -> dict[str, int]:
        return {self.market.products[j]: 1 for j in column.data}

    def check(self, column: Column) -> None:
        if (
            not isinstance(column.data, tuple)
            or column[:2] != self.column_of(self.offer_of(column))[:2]
        ):
            raise InputError("Make the column with model.column(products).")
        if self.family and not self.family.holds(self.offer_of(column)):
            raise InputError(f"There are no {self.family.rule}. Open or close another product.")


def _check_own_rule(market: Market, pricing: str, control: str, route: str) -> None:
    """A user's rule of choice can be priced only by trying offers."""
    name = type(market.demand).__name__
    if pricing in ("mip", "dinkelbach") or (control != "any" and route == "large"):
        raise InputError(
            f"{name} has a rule of choice of its own, which a MIP or a formula knows nothing of. "
            "Use pricing='hybrid' and route='auto'."
        )
    if pricing == "enumeration" and control == "any" and len(market.fares) > exact.MOST_SHARED:
        raise InputError(
            f"All offers of a {name} can be tried for up to {exact.MOST_SHARED} products, and "
            f"there are {len(market.fares)}. Use pricing='greedy', which proves nothing."
        )
