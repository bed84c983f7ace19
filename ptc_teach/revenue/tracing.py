"""One stream, request by request, with the reason for each answer."""

import copy
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.errors import InputError, at_most
from ptc_teach.revenue.book import Book, Memory, Policy, covers
from ptc_teach.revenue.demand import Streams, draw
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.policies import AnyPolicy, policy_of
from ptc_teach.revenue.simulator import ByFunction, Resolves, rules_by_offer, slots

MOST_COSTS = 2_000_000
OPEN = "open"
CLOSED = "closed"
SOLD_OUT = "sold out"
NOT_ASKED = ""  # a function answers only the requests that come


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
    # For the views: each product's status, the legs' bid prices if the policy has such, and the
    # request's own mode, its cost and its limit.
    statuses: tuple[str, ...]
    bid_prices: tuple[float, ...] | None
    mode: int
    cost: float
    limit: float | None


TRACED = list(_Answer._fields[: _Answer._fields.index("statuses")])


def trace(
    network: Network, policy: AnyPolicy, stream: Streams | int = 1, resolves: Resolves = 5
) -> pd.DataFrame:
    """One stream, or the one drawn with this seed, request by request.

    Parameters
    ----------
    network, policy, resolves
        As in ``compare``.
    stream
        A seed, or ``Streams`` of which the first is taken.

    Returns
    -------
    DataFrame
        ``period, product, fare, accepted, reason``, the ``revenue`` so far, and as tuples the
        seats ``left`` by leg afterwards, and by product beforehand the ``costs`` and ``limits``.

    Raises
    ------
    InputError
        If the network's customers choose, or the table would be too large.

    Examples
    --------
    >>> from ptc_teach import revenue
    >>> stream = Streams.of([[2, 0]])
    >>> trace(revenue.load("leg"), revenue.BidPrices([200]), stream)["reason"].tolist()
    ['Its fare is below the bid price of 200.', 'Its fare covers the bid price of 200.']
    """
    return detailed(network, policy, stream, resolves)[TRACED]


def detailed(
    network: Network,
    policy: AnyPolicy,
    stream: Streams | int,
    resolves: Resolves,
    memory: Memory | None = None,
) -> pd.DataFrame:
    """``trace``, with all that the views draw."""
    if network.customers is not None:
        raise InputError("trace cannot follow customers who choose. Use choice.compare.")
    drawn = stream if isinstance(stream, Streams) else draw(network, 1, stream)
    size = int((drawn.requests[:, 0] >= 0).sum()) * len(network.usage)
    at_most("The number of requests times products", size, MOST_COSTS, "Trace a smaller network.")
    book = Book(network, 1, 1)
    book.memory = memory or book.memory
    rule = copy.copy(policy_of(policy))
    answers: list[_Answer] = []
    for requests, sales in slots(book, rule, drawn.part(slice(1)), resolves):
        if requests[0] >= 0:
            earned = answers[-1].revenue if answers else 0.0
            answers.append(_answer(book, rule, int(requests[0]), int(sales[0]), earned))
    table = pd.DataFrame(answers, columns=list(_Answer._fields))
    return table.assign(limit=pd.Series([answer.limit for answer in answers], dtype=object))


def with_details(network: Network, steps: pd.DataFrame) -> pd.DataFrame:
    """What ``trace`` returned, in the form of ``detailed``. The rest of that is unknown."""
    asked = [network.products.index(name) for name in steps["product"]]
    limits = [by_product[j] for by_product, j in zip(steps["limits"], asked, strict=True)]
    return steps.assign(
        statuses=steps["product"].map(lambda _: (NOT_ASKED,) * len(network.fares)),
        bid_prices=None,
        mode=asked,
        cost=[costs[j] for costs, j in zip(steps["costs"], asked, strict=True)],
        limit=pd.Series(limits, steps.index, dtype=object),
    )


def _answer(book: Book, rule: Policy, product: int, sold: int, earned: float) -> _Answer:
    """One row, just before the mode ``sold`` is taken from the book."""
    network = book.network
    products = range(len(network.fares))
    costs = _costs(book, rule)
    limits = tuple(rule.room(book, j) for j in products)
    available = book.available()[0]
    fitting = (network.product_of == product) & available
    statuses = _statuses(book, rule, np.where(available, costs, np.inf), available)
    if fitting.any():  # a policy that draws lots may have answered otherwise just now
        statuses[product] = OPEN if sold >= 0 else CLOSED
    cheapest = min(np.flatnonzero(fitting).tolist(), key=lambda m: costs[m], default=product)
    mode = sold if sold >= 0 else cheapest
    fare = float(network.fares[product])
    accepted = sold >= 0
    left = book.left[0] - network.usage[sold] if accepted else book.left[0]
    return _Answer(
        period=book.period,
        product=network.products[product],
        fare=fare,
        accepted=accepted,
        reason=_reason(book, product, accepted, costs[fitting], limits[product] is not None),
        revenue=earned + fare if accepted else earned,
        left=tuple(left.tolist()),
        costs=tuple(float(costs[network.product_of == j].min()) for j in products),
        limits=limits,
        statuses=tuple(statuses),
        bid_prices=_bid_prices(book, rule, costs, available),
        mode=mode,
        cost=float(costs[mode]) if available[mode] else np.inf,
        limit=limits[product],
    )


def _statuses(book: Book, rule: Policy, costs: Floats, available: Flags) -> list[str]:
    """What a request for each product would be told now, by the simulator's own tests."""
    network = book.network
    count = len(network.fares)
    fits = np.bincount(network.product_of, available, count) > 0
    if isinstance(rule, ByFunction):
        return [NOT_ASKED if fit else SOLD_OUT for fit in fits]
    is_covered = covers(network.fares[network.product_of], costs)
    is_open = np.bincount(network.product_of, is_covered, count) > 0
    if rules_by_offer(rule):
        luck = book.random.bit_generator.state  # looking must not change the season
        is_open &= np.broadcast_to(rule.offer(book), (1, count))[0].astype(bool)
        book.random.bit_generator.state = luck
    return list(np.where(fits, np.where(is_open, OPEN, CLOSED), SOLD_OUT).tolist())


def _bid_prices(
    book: Book, rule: Policy, costs: Floats, available: Flags
) -> tuple[float, ...] | None:
    """By leg, if the cost of every mode that fits is the sum over its legs."""
    usage = book.network.usage[available]
    prices = rule.prices_by_leg(book)
    if prices is None and usage.shape[1] == 1 and usage.any() and costs[available].any():
        prices = costs[available][[usage.argmax()]] / usage.max()  # one leg has all the cost
    if prices is None or not np.isfinite(prices).all() or rule.room(book, 0) is not None:
        return None
    return tuple(prices.tolist()) if np.allclose(usage @ prices, costs[available]) else None


def _costs(book: Book, rule: Policy) -> Floats:
    """By mode. A user's function is not asked, for it may keep a count of its calls."""
    costs = np.full(len(book.network.usage), np.inf)
    if not isinstance(rule, ByFunction):
        for mode in range(len(costs)):
            costs[mode] = np.ravel(rule.cost(book, np.array([mode])))[0]
    return costs


def _price(cost: float) -> str:
    """
    >>> _price(1200), _price(150.854), _price(0.00123)
    ('1,200', '150.85', '0.00123')
    """
    return f"{cost:,.2f}".removesuffix(".00") if cost >= 1 else f"{cost:.3g}"


def _reason(book: Book, product: int, sold: bool, costs: Floats, limited: bool) -> str:
    """``costs`` are those of the ways to serve the product that still fit."""
    if not len(costs):
        short = int((book.left[0] - book.network.usage[product]).argmin())
        return f"{book.network.legs[short]} has too few seats."
    cost = costs.min()
    if sold:
        priced = 0 < cost < np.inf
        return f"Its fare covers the bid price of {_price(cost)}." if priced else "It is open."
    if cost < np.inf and not covers(book.network.fares[product], cost):
        return f"Its fare is below the bid price of {_price(cost)}."
    if limited:
        return "Its booking limit is reached: the seats left are kept for others."
    return "The policy refuses it."
