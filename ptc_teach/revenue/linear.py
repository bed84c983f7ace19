"""The deterministic LP (DLP), in which demand is taken to be its mean.

    max  sum_j f_j y_j
         sum_j a_ij y_j <= x_i    for each leg i, whose dual mu_i is its bid price
         0 <= y_j <= d_j          for each product j

A flexible product has a y for each of its modes, and it is their sum that d_j bounds.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.colgen import scip
from ptc_teach.common import moved
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.scaling import Optimum, best_sales, most_sold

SMALL_LEGS = 20

__getattr__ = moved.forwarding("revenue.partitions")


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
        self.clock = clock or Clock()
        self.unit = scip.unit_of(network.fares.tolist())  # of money, as the solver counts it
        self._is_ordinary = _is_ordinary(network)
        self._demand: Floats | Ints = np.zeros(len(network.fares))
        self._rescaled: Optimum | None = None
        # A specific product's demand is a bound on its column; a flexible one's is a row.
        self.rows = {j: self.legs + k for k, j in enumerate(network.flexible_products)}
        self.lp = scip.new_lp("max")
        self.free = -self.lp.infinity()  # the left-hand side of a row that reads "<="
        height = self.legs + len(self.rows)
        self.lp.addRows([[]] * height, [self.free] * height, [0.0] * height)
        fares = network.fares[network.product_of]
        self.lp.addCols(self._columns(), (fares / self.unit).tolist())

    def _columns(self) -> list[list[tuple[int, int]]]:
        """For each mode, its rows and its entries there."""
        network = self.network
        columns = []
        for j, seats in zip(network.product_of.tolist(), network.usage.tolist(), strict=True):
            column = [(i, a) for i, a in enumerate(seats) if a]
            if j in self.rows:
                column.append((self.rows[j], 1))
            columns.append(column)
        return columns

    def expect(self, demand: Floats | Ints) -> "DLP":
        """Set the demand d, by product."""
        self._demand = demand
        for j, most in enumerate(demand.tolist()):
            if j in self.rows:
                self.lp.chgSide(self.rows[j], self.free, most)
            else:
                self.lp.chgBound(j, 0.0, most)
        return self

    def solve(self, seats: list[int]) -> float:
        """The best revenue from the seats x, by leg."""
        self.clock.check()
        if self._is_ordinary:
            for i, most in enumerate(seats):
                self.lp.chgSide(i, self.free, most)
            value = self._solve_warm()
            if value is not None:
                self._rescaled = None
                return value * self.unit
        self._rescaled = self._solve_rescaled(seats)
        return self._rescaled.value

    def _solve_warm(self) -> float | None:
        """None if SCIP fails. Only a large LP takes long enough to need a time limit."""
        try:
            if self.legs <= SMALL_LEGS:
                value = self.lp.solve()
            else:
                value = scip.solve_lp(self.lp, self.clock, dual=True)
        except TimeoutError:
            raise
        except Exception:  # PySCIPOpt raises no narrower class
            return None
        return float(value) if self.lp.isOptimal() else None

    def _solve_rescaled(self, seats: list[int]) -> Optimum:
        network = self.network
        flexible = np.array(list(self.rows), np.int64)
        demand_rows = network.product_of == flexible[:, np.newaxis]
        usage = np.vstack([network.usage.T, demand_rows])
        limits = np.append(seats, self._demand[flexible]).astype(float)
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
        """For each row of seats left and each mode, DLP(x) - DLP(x - A_j)."""
        # Modes that take the same seats lose the same.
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
        values = np.zeros(len(totals))
        sold = np.zeros(len(totals))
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
    sales_are_ordinary = 1e-2 <= most <= 1e6 or not demand.any()
    return bool(usage.max() <= 1e6 and sales_are_ordinary)


def deterministic(network: Network) -> Allocation:
    """Solve the deterministic LP, in which demand is taken to be its mean.

    Parameters
    ----------
    network
        It may have flexible products.

    Returns
    -------
    Allocation
        The ``value``, which no control beats on average; the ``sales`` by product; and the
        ``bid_prices`` by leg, which are the duals of the capacities.

    Examples
    --------
    The 30 seats go to the dearest fares first. The last goes to a Saver, so that is its price:

    >>> from ptc_teach import revenue
    >>> plan = deterministic(revenue.load("leg"))
    >>> plan.sales.round().to_dict()
    {'Business': 8.0, 'Standard': 14.0, 'Saver': 8.0}
    >>> round(plan.value), plan.bid_prices.round().tolist()
    (9400, [150.0])
    """
    model = DLP(network).expect(network.demand())
    prices = model.bid_prices(network.capacity[np.newaxis])[0]
    sales = np.bincount(network.product_of, model.last_sales())
    value = model.solve(network.capacity.tolist())
    return Allocation(value, pd.Series(sales, network.products), pd.Series(prices, network.legs))
