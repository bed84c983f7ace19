"""One stream, request by request, with the reason for each answer."""

import copy
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, at_most
from ptc_teach.revenue.book import Book
from ptc_teach.revenue.demand import Streams, draw
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.policies import AnyPolicy, policy_of
from ptc_teach.revenue.simulator import ByFunction, Resolves, slots

MOST_COSTS = 2_000_000


class _Answer(NamedTuple):
    period: int
    product: str
    fare: float
    accepted: bool
    reason: str
    revenue: float
    left: tuple[int, ...]
    costs: tuple[float, ...]
    limits: tuple[float | None, ...]


def trace(
    network: Network, policy: AnyPolicy, stream: Streams | int = 1, resolves: Resolves = 5
) -> pd.DataFrame:
    """One stream, or the one drawn with this seed, request by request.

    Columns: ``period, product, fare, accepted, reason``, the ``revenue`` so far, and as tuples the
    seats ``left`` by leg afterwards, and by product beforehand the ``costs`` and the ``limits``.
    """
    if network.customers is not None:
        raise InputError("trace cannot follow customers who choose. Use choice.compare.")
    drawn = stream if isinstance(stream, Streams) else draw(network, 1, stream)
    size = int((drawn.requests[:, 0] >= 0).sum()) * len(network.usage)
    at_most("The number of requests times products", size, MOST_COSTS, "Trace a smaller network.")
    book = Book(network, 1, 1)
    rule = copy.copy(policy_of(policy))
    rows = []
    revenue = 0.0
    products = range(len(network.fares))
    modes = np.arange(len(network.usage))[:, np.newaxis]
    asks = not isinstance(rule, ByFunction)  # a user's function may keep a count of its calls
    for requests, sale in slots(book, rule, drawn.part(slice(1)), resolves):
        j = int(requests[0])
        sold = int(sale[0])
        if j < 0:
            continue
        costs = np.array([np.ravel(rule.cost(book, m))[0] if asks else np.inf for m in modes])
        limits = tuple(rule.room(book, k) for k in products)
        fare = float(network.fares[j])
        fitting = costs[(network.product_of == j) & book.available()[0]]
        reason = _reason(book, j, sold >= 0, fitting, limits[j] is not None)
        revenue += fare * (sold >= 0)
        left = tuple((book.left[0] - network.usage[sold] * (sold >= 0)).tolist())
        cheapest = tuple(float(costs[network.product_of == k].min()) for k in products)
        asked = book.period, network.products[j], fare
        rows.append(_Answer(*asked, sold >= 0, reason, revenue, left, cheapest, limits))
    return pd.DataFrame(rows, columns=list(_Answer._fields))


def _reason(book: Book, product: int, sold: bool, costs: Floats, limited: bool) -> str:
    """``costs`` are those of the ways to serve the product that still fit."""
    if not len(costs):
        short = int((book.left[0] - book.network.usage[product]).argmin())
        return f"{book.network.legs[short]} has too few seats."
    cost = costs.min()
    if sold:
        priced = 0 < cost < np.inf
        return f"Its fare covers the bid price of {cost:,.0f}." if priced else "It is open."
    if cost < np.inf:
        return f"Its fare is below the bid price of {cost:,.2f}."
    if limited:
        return "Its booking limit is reached: the seats left are kept for others."
    return "The policy refuses it."
