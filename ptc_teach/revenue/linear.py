"""The deterministic LP and its randomised form."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.scaling import Optimum, best_sales, most_sold

SMALL_LEGS = 20


class Allocation(NamedTuple):
    """A model's value, its sales by product, and for an LP its bid prices by leg."""

    value: float
    sales: "pd.Series[float]"
    bid_prices: "pd.Series[float] | None"


class DLP:
    """One warm LP: sell within the seats and the demand. Only its right-hand sides change.

    Where the numbers are far apart, each solve scales an LP of its own instead, which is slower.
    A solve raises ``TimeoutError`` if the clock has run out.
    """

    def __init__(self, network: Network, clock: Clock | None = None) -> None:
        self.network = network
        self.legs = len(network.legs)
        self.lp = scip.new_lp("max")
        self.unit, self.free = scip.unit_of(network.fares.tolist()), -self.lp.infinity()
        self.clock = clock or Clock()
        self._is_ordinary = _is_ordinary(network)
        self._demand: Floats | Ints = np.zeros(len(network.fares))
        self._rescaled: Optimum | None = None
        # A specific product's demand is a bound on its column; a flexible one's is a row.
        shared = np.unique(network.product_of[len(network.fares) :]).tolist()
        self.rows = {j: self.legs + k for k, j in enumerate(shared)}
        height = self.legs + len(shared)
        self.lp.addRows([[]] * height, [self.free] * height, [0.0] * height)
        columns = [
            [(i, a) for i, a in enumerate(way) if a]
            + ([(self.rows[j], 1)] if j in self.rows else [])
            for j, way in zip(network.product_of.tolist(), network.usage.tolist(), strict=True)
        ]
        self.lp.addCols(columns, (network.fares[network.product_of] / self.unit).tolist())

    def expect(self, demand: Floats | Ints) -> "DLP":
        self._demand = demand
        for j, most in enumerate(demand.tolist()):
            if j in self.rows:
                self.lp.chgSide(self.rows[j], self.free, most)
            else:
                self.lp.chgBound(j, 0.0, most)
        return self

    def solve(self, seats: list[int]) -> float:
        self.clock.check()
        if self._is_ordinary:
            for i, most in enumerate(seats):
                self.lp.chgSide(i, self.free, most)
            if (value := self._solve_warm()) is not None:
                self._rescaled = None
                return value * self.unit
        self._rescaled = self._solve_rescaled(seats)
        return self._rescaled.value

    def _solve_warm(self) -> float | None:
        """None if SCIP fails. Only a large LP takes long enough to need a time limit."""
        try:
            is_small = self.legs <= SMALL_LEGS
            value = self.lp.solve() if is_small else scip.solve_lp(self.lp, self.clock, dual=True)
        except TimeoutError:
            raise
        except Exception:  # PySCIPOpt raises no narrower class
            return None
        return float(value) if self.lp.isOptimal() else None

    def _solve_rescaled(self, seats: list[int]) -> Optimum:
        network = self.network
        shared = np.array(list(self.rows), np.int64)
        usage = np.vstack([network.usage.T, network.product_of == shared[:, np.newaxis]])
        limits = np.append(seats, self._demand[shared]).astype(float)
        fares = network.fares[network.product_of]
        demand = self._demand[network.product_of]
        return best_sales(fares, usage, limits, demand.astype(float), self.clock)

    def last_sales(self) -> Floats:
        """By mode, from the latest solve."""
        return np.array(self.lp.getPrimal()) if self._rescaled is None else self._rescaled.sales

    def bid_prices(self, states: Ints) -> Floats:
        """The legs' duals for each row of seats left."""
        prices = np.zeros(states.shape)
        for own, seats in zip(prices, states, strict=True):
            self.solve(seats.tolist())
            if self._rescaled is None:
                own[:] = self.lp.getDual()[: self.legs]
            else:
                own[:] = self._rescaled.duals[: self.legs] / self.unit
        return np.asarray(np.maximum(prices * self.unit, 0.0))

    def sales(self, states: Ints) -> Floats:
        """The sales by mode for each row of seats left."""
        sales = np.zeros((len(states), len(self.network.usage)))
        for own, seats in zip(sales, states, strict=True):
            self.solve(seats.tolist())
            own[:] = self.last_sales()
        return sales

    def differences(self, states: Ints) -> Floats:
        """For each row of seats left and each mode, the value that a sale takes away."""
        ways, way_of = np.unique(self.network.usage, axis=0, return_inverse=True)
        losses = np.full((len(states), len(ways)), np.inf)
        for k, seats in enumerate(states):
            value = self.solve(seats.tolist())
            for w, after in enumerate((seats - ways).tolist()):
                if min(after) >= 0:
                    losses[k, w] = value - self.solve(after)
        return losses[:, way_of.ravel()]

    def hindsight(self, totals: Ints) -> tuple[Floats, Floats]:
        """The value, and the seats sold, for each row of requests."""
        capacity = self.network.capacity.tolist()
        seats = self.network.seats.astype(float)
        values, sold = np.zeros((2, len(totals)))
        for k, requests in enumerate(totals):
            values[k] = self.expect(requests).solve(capacity)
            sold[k] = seats @ self.last_sales()
        return values, sold


def _is_ordinary(network: Network) -> bool:
    """Whether one unit of money and whole seats keep every number clear of the tolerances."""
    fares = network.fares[network.fares > 0]
    if len(fares) and fares.max() > 1e5 * fares.min():
        return False
    usage = network.usage.T.astype(float)
    demand = network.demand()[network.product_of]
    most = most_sold(usage, network.capacity.astype(float), demand).max()
    return bool(usage.max() <= 1e6 and (1e-2 <= most <= 1e6 or not demand.any()))


def deterministic(network: Network) -> Allocation:
    """The DLP: demand is taken to be its mean. Flexible products are included."""
    model = DLP(network).expect(network.demand())
    prices = model.bid_prices(network.capacity[np.newaxis])[0]
    sales = np.bincount(network.product_of, model.last_sales())
    value = model.solve(network.capacity.tolist())
    return Allocation(value, pd.Series(sales, network.products), pd.Series(prices, network.legs))
