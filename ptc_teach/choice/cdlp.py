"""The choice-based deterministic LP: a column is a set of products on offer for one period.

    max   sum_S R(S) x_S                         x_S: the periods in which the set S is offered
    s.t.  sum_S Q_i(S) x_S <= c_i   (pi_i)       R(S) = sum_j r_j d_j(S): its revenue in a period
          sum_S x_S        <= T     (sigma)      Q_i(S) = sum_j a_ij d_j(S): its seats on leg i

Pricing seeks the set with the largest f(S) = sum_j w_j d_j(S), at the net fares
w_j = r_j - sum_i a_ij pi_i. Its reduced cost is f(S) - sigma.
"""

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
MOST_GREEDY = 250  # products. For more, the hybrid takes the market one component at a time


class CDLP:
    """For how many periods to offer each set of products, within the seats and the horizon.

    Its value bounds the expected revenue of every policy that makes only such offers.

    Parameters
    ----------
    market
        What ``load`` returns.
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

    Raises
    ------
    InputError
        For an unknown option, or a way of pricing that does not suit the demand or the control.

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
        _check_options(market, pricing, control, route)
        self.market = market
        self.pricing = pricing
        self.control = control
        self.route = route
        self.family = None if control == "any" else CONTROLS[control](market)
        self._lists_offers = self._should_list_offers()
        self.exact = self._can_prove()
        self._last_proven: tuple[bytes, float] = b"", 0.0  # net fares, and the best f(S) at them

    def _should_list_offers(self) -> bool:
        """Whether to price by looking through all offers that the control can make."""
        if self.family is None:
            return False
        if self.route == "small" or not self.market.demand.is_plain:
            return True
        suits_the_pricing = self.pricing in ("hybrid", "enumeration")
        return self.route == "auto" and self.family.small and suits_the_pricing

    def _can_prove(self) -> bool:
        if self._lists_offers:
            return True
        if not self.market.demand.is_plain and len(self.market.fares) > exact.MOST_SHARED:
            return False  # there are too many offers to try them all
        return self.pricing not in ("greedy", "dinkelbach")

    # ----- the formulation

    def rows(self) -> list[Row]:
        market = self.market
        legs = zip(market.legs, market.capacity.tolist(), strict=True)
        seat_rows = [Row(leg, "<=", seats, "legs") for leg, seats in legs]
        time = "periods"
        while time in market.legs:
            time = f"all {time}"
        return [*seat_rows, Row(time, "<=", market.horizon, "time")]

    def initial_columns(self) -> list[Column]:
        everything = np.ones(len(self.market.fares), bool)
        return [self.column_of(everything)]

    def column_of(self, offer: Flags) -> Column:
        sales = self.market.demand.sales(offer)  # d(S)
        revenue = float(sales @ self.market.fares)  # R(S)
        seats = self.market.consumption @ sales  # Q(S)
        products = tuple(np.flatnonzero(offer).tolist())
        return Column.of(revenue, [*seats.tolist(), 1], SOURCE, products)

    def price(self, duals: Floats) -> list[Column]:
        """A heuristic's offer if that improves the master, and otherwise the best of all."""
        demand = self.market.demand
        net = self.market.net_fares(duals)  # w
        period_price = duals[-1]  # sigma
        offer = self._heuristic_offer(net)
        if offer is not None:
            column = self.column_of(offer)
            reduced_cost = demand.value(offer, net) - period_price  # f(S) - sigma
            if reduced_cost > 1e-6 * column.cost or not self.exact:
                return [column]
        offer = self.best_offer(net)
        self._last_proven = net.tobytes(), float(demand.value(offer, net))
        return [self.column_of(offer)]

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float:
        """The seats at their duals, and the best offer in every period.

        After a heuristic round the best offer is unknown, so each segment gets the one that is
        best for it alone.
        """
        market = self.market
        seat_prices = duals[:-1].clip(0)
        net = market.net_fares(seat_prices)
        proven_at, best_value = self._last_proven
        if proven_at != net.tobytes():
            best_value = market.demand.ceiling(net)
        # sum_i pi_i c_i + T max(0, max_S f(S))
        return float(seat_prices @ market.capacity + market.horizon * max(0.0, best_value))

    # ----- pricing

    def _heuristic_offer(self, net: Floats) -> Flags | None:
        """None if no heuristic is wanted, or none suits the demand and the control."""
        demand = self.market.demand
        if self._lists_offers or self.pricing in ("mip", "enumeration"):
            return None
        if self.family is None and self.pricing == "hybrid" and len(net) > MOST_GREEDY:
            parts = self.enumeration
            return None if parts.lists_all else parts.by_component(net, heuristics.greedy)
        if self.family is None and self.pricing != "dinkelbach":
            return heuristics.greedy(demand, net)
        if not isinstance(demand, Logit):
            return None
        if self.family is None:
            return heuristics.dinkelbach_type(demand, net).best
        within_the_control = partial(exact.best_linear, constrain=self.family.constrain)
        return heuristics.dinkelbach_type(demand, net, within_the_control).best

    def best_offer(self, net: Floats) -> Flags:
        """The offer that earns most at these fares, with a proof: argmax_S f(S)."""
        if self._lists_offers:
            offers, sales = self._listed
            return np.asarray(offers[(sales @ net).argmax()])
        if self.pricing != "mip":
            unconstrained = self.enumeration.best(net)
            if self.family is None or self.family.holds(unconstrained):
                return unconstrained
        side_rows = self.family.constrain if self.family else None
        return exact.best_by_mip(self.market.demand, net, side_rows)

    @cached_property
    def enumeration(self) -> exact.Enumeration:
        return exact.Enumeration(self.market.demand)

    @cached_property
    def _listed(self) -> tuple[Flags, Floats]:
        """The control's offers, and what each of them sells."""
        assert self.family is not None
        offers = self.family.offers
        if len(offers) <= MOST_FILTERED:
            offers = efficient(self.market, offers)
        return offers, self.market.demand.sales(offers)

    # ----- for people

    def column(self, products: Sequence[str]) -> Column:
        """The column in which these products are on offer.

        Parameters
        ----------
        products
            Their names. An unknown one raises an ``InputError``.

        Returns
        -------
        Column
            Its ``cost`` is the revenue in one period.

        Examples
        --------
        >>> from ptc_teach import choice
        >>> round(CDLP(choice.load("mnl_three_city")).column(["VC-TO high"]).cost, 2)
        102.86
        """
        return self.column_of(self.market.offer(products))

    def offer_of(self, column: Column) -> Flags:
        return np.isin(np.arange(len(self.market.fares)), column.data)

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
        if len(names) == len(self.market.fares):
            return "everything"
        return " + ".join(names) or "nothing"

    def sources(self) -> dict[str, str]:
        return {SOURCE: self.family.rule if self.family else "any set of products"}

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        market = self.market
        net = market.net_fares(duals).tolist()
        order = np.argsort(market.classes, kind="stable").tolist()
        return [Choice(market.products[j], f"class {market.classes[j] + 1}", net[j]) for j in order]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        return self.column([name for name, count in picks.items() if count])

    def picks(self, column: Column) -> dict[str, int]:
        return {self.market.products[j]: 1 for j in column.data}

    def check(self, column: Column) -> None:
        is_ours = isinstance(column.data, tuple)
        if not is_ours or column[:2] != self.column_of(self.offer_of(column))[:2]:
            raise InputError("Make the column with model.column(products).")
        if self.family and not self.family.holds(self.offer_of(column)):
            raise InputError(f"There are no {self.family.rule}. Open or close another product.")


def _check_options(market: Market, pricing: str, control: str, route: str) -> None:
    one_of("pricing", pricing, PRICERS)
    one_of("control", control, ["any", *CONTROLS])
    one_of("route", route, ["auto", "small", "large"])
    if pricing == "dinkelbach" and not isinstance(market.demand, Logit):
        raise InputError("'dinkelbach' prices only logit demand. Use 'greedy' or 'hybrid'.")
    if control != "any" and pricing == "greedy":
        raise InputError("'greedy' cannot keep to a control. Use 'hybrid' or 'dinkelbach'.")
    if not market.demand.is_plain:
        _check_own_rule(market, pricing, control, route)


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
