"""Dynamic programs on one leg, with at most one customer in a period.

V_t(x) is the best expected revenue from x seats with t periods to go, and V_0 = 0. The last seat
is worth dV_t(x) = V_t(x) - V_t(x - 1), which is its bid price.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats, counts, numbers, same_length
from ptc_teach.common.errors import InputError, amount, at_most, whole
from ptc_teach.common.labels import Labels, aligned, in_one_order, labels_of, leading
from ptc_teach.revenue.naming import as_table

MOST_STATES = 20_000_000
MOST_VALUES = 100_000_000
MOST_PERIODS = 1_000_000
MOST_STEPS = 2_000_000_000


@dataclass(frozen=True, repr=False)
class LegValues:
    """``values[t, c]`` is the best expected revenue from c seats with t periods to go.

    ``decisions`` holds, for the same t and c, the price or the set on offer, where there is one.
    """

    values: Floats
    decisions: Any = None

    @property
    def revenue(self) -> float:
        """With all seats and all periods to go."""
        return float(self.values[-1, -1])

    def table(self) -> pd.DataFrame:
        """``periods_to_go, seats, value``, the ``bid_price`` of the last seat, and any
        ``decision``.
        """
        periods, seats = np.indices(self.values.shape)[:, 1:, 1:]
        columns = {"periods_to_go": periods, "seats": seats, "value": self.values[1:, 1:]}
        columns["bid_price"] = np.diff(self.values[:-1], axis=1)
        if self.decisions is not None:
            columns["decision"] = self.decisions[1:, 1:]
        return pd.DataFrame({name: column.ravel() for name, column in columns.items()})


def chances_by_period(probabilities: Any) -> Floats:
    table = numbers("probabilities", probabilities, 2)
    check_one_a_period(table)
    return table


def check_one_a_period(probabilities: Floats) -> None:
    expected = probabilities.sum(axis=1)
    for t in np.flatnonzero(expected > 1 + 1e-9):
        raise InputError(
            f"Period {t} expects {expected[t]:.4g} requests, and at most one can come. "
            "Use more, shorter periods."
        )


def _no_values_yet(periods: int, capacity: int, choices: int) -> Floats:
    """A program's table by periods to go and seats, unless it is too large to fill."""
    periods = whole("periods", periods, most=MOST_PERIODS)
    seats = whole("capacity", capacity, least=0) + 1
    fix = "Use fewer periods or seats."
    at_most("The number of periods times seats", periods * seats, MOST_VALUES, fix)
    at_most("The number of seats times classes", seats * choices, MOST_STATES, fix)
    steps = periods * seats * choices
    at_most("The number of periods times seats times classes", steps, MOST_STEPS, fix)
    return np.zeros((periods + 1, seats))


def dynamic_program(
    fares: Any, probabilities: Any, capacity: int, *, seats: Any = None, buy_up: Any = None
) -> LegValues:
    """Accept a request if its fare covers what its seats would earn later.

    Parameters
    ----------
    fares
        One for each class. Series and DataFrames are matched by label.
    probabilities
        Of a request for each class, with a row for each period from the first.
    capacity
        The seats of the leg.
    seats
        How many each class takes; by default 1.
    buy_up
        You's (2001) model: ``buy_up[i][j]`` is the chance that a customer who is refused class i
        asks for the dearer class j.

    Returns
    -------
    LegValues
        With the best expected ``revenue``, and a ``table()`` of values and bid prices.

    Raises
    ------
    InputError
        If a period expects more than one request, or the program is too large.

    Examples
    --------
    One seat. A sure 100 today is refused for an even chance of 300 tomorrow:

    >>> dynamic_program([300, 100], [[0, 1], [0.5, 0]], capacity=1).revenue
    150.0
    """
    probabilities = as_table(probabilities)
    buy_up = as_table(buy_up)
    order = leading(
        labels_of(fares), labels_of(probabilities, axis=1), labels_of(seats), labels_of(buy_up)
    )
    fares = numbers("fares", aligned("fares", fares, order), 1)
    chances = chances_by_period(aligned("probabilities", probabilities, order, axis=1))
    seats = np.ones(len(fares)) if seats is None else aligned("seats", seats, order)
    size = counts("seats", seats, 1)
    same_length(fares=fares, probabilities=chances.T, seats=size)
    moves = None if buy_up is None else _buy_up_table(buy_up, fares, order)
    values = _no_values_yet(len(chances), capacity, len(fares))
    left_after = np.arange(values.shape[1]) - size[:, np.newaxis]  # x - a_j, by class and seats
    fits = left_after >= 0
    left_after = left_after.clip(0)
    for t, chance in enumerate(chances[::-1]):
        # V_t+1(x) = V_t(x) + sum_j p_j max(0, f_j - (V_t(x) - V_t(x - a_j)))
        margins = fares[:, np.newaxis] - values[t] + values[t][left_after]
        gains = np.where(fits, np.maximum(margins, 0), 0)
        if moves is not None:  # refusing class i then gains sum_j u_ij gain_j, and not 0
            gains = np.maximum(gains, moves @ gains)
        values[t + 1] = values[t] + chance @ gains
    return LegValues(values)


def _buy_up_table(given: Any, fares: Floats, order: Labels | None) -> Floats:
    by_row = aligned("buy_up", given, order)
    moves = numbers("buy_up", aligned("buy_up", by_row, order, axis=1), 2)
    same_length(fares=fares, buy_up=moves, columns=moves.T)
    is_no_dearer = fares[:, np.newaxis] >= fares
    if moves.sum(axis=1).max() > 1 + 1e-9 or moves[is_no_dearer].any():
        raise InputError("Each row of buy_up adds up to at most 1, over dearer classes only.")
    return moves


def offer_set_program(
    fares: Any, weights: Any, arrival: float, periods: int, capacity: int
) -> LegValues:
    """Choose which classes to offer to customers who choose (Talluri and van Ryzin, 2004).

    A customer buys class j of the set S with the chance ``weights[j] / (1 + sum of S's weights)``.
    For this logit model only the sets of the dearest classes can be best. The decision is how many.

    Parameters
    ----------
    fares, weights
        One of each for each class.
    arrival
        The chance of a customer in a period.
    periods, capacity
        The length of the horizon, and the seats of the leg.

    Returns
    -------
    LegValues
        Its ``decisions`` are the numbers of classes on offer.

    Examples
    --------
    With one seat, the cheap class opens only in the last period:

    >>> program = offer_set_program([300, 200], [1, 2], arrival=1, periods=3, capacity=1)
    >>> program.table()["decision"].tolist()
    [2, 1, 1]
    """
    fares, weights = in_one_order(fares=fares, weights=weights)
    fares = numbers("fares", fares, 1)
    weights = numbers("weights", weights, 1)
    same_length(fares=fares, weights=weights)
    chances_by_period([[amount("arrival", arrival)]])
    # S_k holds the k dearest classes. A customer buys with the chance Q(S_k), and pays R(S_k).
    dearest_first = np.argsort(-fares, kind="stable")
    weight_offered = np.append(0, np.cumsum(weights[dearest_first]))
    chance_to_buy = weight_offered / (1 + weight_offered)
    takings = np.append(0, np.cumsum((fares * weights)[dearest_first])) / (1 + weight_offered)
    values = _no_values_yet(periods, capacity, len(fares))
    decisions = np.zeros(values.shape, np.int64)
    for t in range(len(values) - 1):
        # V_t+1(x) = V_t(x) + lambda max_S (R(S) - Q(S) dV_t(x))
        gains = takings[:, np.newaxis] - np.outer(chance_to_buy, np.diff(values[t]))
        values[t + 1, 1:] = values[t, 1:] + arrival * gains.max(axis=0)
        decisions[t + 1, 1:] = gains.argmax(axis=0)
    return LegValues(values, decisions)


def dynamic_pricing(prices: Any, chances: Any, periods: int, capacity: int) -> LegValues:
    """Choose a price in each period, by the seats and the time that are left.

    Parameters
    ----------
    prices, chances
        The prices to choose from, and at each the chance of a sale in a period.
    periods, capacity
        The length of the horizon, and the seats to sell.

    Returns
    -------
    LegValues
        Its ``decisions`` are the prices; NaN where it is best not to sell.

    Raises
    ------
    InputError
        If a chance is above 1, or the program is too large.

    Examples
    --------
    The price of a last seat is low with one period to go, and high with more:

    >>> program = dynamic_pricing([100, 200], [0.8, 0.35], periods=3, capacity=1)
    >>> program.table()["decision"].tolist()
    [100.0, 200.0, 200.0]
    """
    prices, chances = in_one_order(prices=prices, chances=chances)
    prices = numbers("prices", prices, 1)
    chances = numbers("chances", chances, 1)
    same_length(prices=prices, chances=chances)
    chances_by_period([[chances.max()]])
    values = _no_values_yet(periods, capacity, len(prices))
    decisions = np.full(values.shape, np.nan)
    for t in range(len(values) - 1):
        # V_t+1(x) = V_t(x) + max(0, max_p d(p) (p - dV_t(x)))
        gains = chances[:, np.newaxis] * (prices[:, np.newaxis] - np.diff(values[t]))
        best = gains.max(axis=0)
        values[t + 1, 1:] = values[t, 1:] + np.maximum(best, 0)
        decisions[t + 1, 1:] = np.where(best > 0, prices[gains.argmax(axis=0)], np.nan)
    return LegValues(values, decisions)


def exponential_pricing(customers: float, mean_price: float, capacity: int) -> tuple[float, float]:
    """The revenue and today's price, in the closed form of Gallego and van Ryzin (1994).

    Parameters
    ----------
    customers, mean_price
        So many are still expected, n. Each buys at p with the chance exp(-p / mean_price).
    capacity
        The seats left, x.

    Returns
    -------
    revenue, price
        The best expected revenue, and the price to ask now.

    Examples
    --------
    >>> [round(figure) for figure in exponential_pricing(50, mean_price=100, capacity=10)]
    [1470, 170]
    """
    # V(x) = mean_price log(sum over i <= x of (n / e)^i / i!), with each term as its logarithm
    log_rate = np.log(amount("customers", customers, 1e-12)) - 1
    seats = np.arange(1, whole("capacity", capacity, most=MOST_STATES) + 1)
    log_terms = np.cumsum(np.append(0, log_rate - np.log(seats)))
    values = amount("mean_price", mean_price) * np.logaddexp.accumulate(log_terms)
    # p(x) = dV(x) + mean_price
    return float(values[-1]), float(values[-1] - values[-2] + mean_price)
