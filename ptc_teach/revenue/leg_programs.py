"""Dynamic programs on one leg, with at most one customer in a period."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.arrays import Floats, counts, numbers, same_length
from ptc_teach.errors import InputError, amount, whole


@dataclass(frozen=True, repr=False)
class LegValues:
    """``values[t, c]`` is the best expected revenue from c seats with t periods to go.

    ``decisions`` holds, for the same t and c, the price or the set on offer, where there is one.
    """

    values: Floats
    decisions: Any = None

    @property
    def revenue(self) -> float:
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
    for t in np.flatnonzero(table.sum(axis=1) > 1 + 1e-9):
        raise InputError(
            f"Period {t} expects {table[t].sum():.4g} requests, and at most one can come. "
            "Use more, shorter periods."
        )
    return table


def dynamic_program(
    fares: Any, probabilities: Any, capacity: int, *, seats: Any = None, buy_up: Any = None
) -> LegValues:
    """Accept a request if its fare covers what its seats would earn later.

    Parameters
    ----------
    probabilities
        Of a request for each class, with a row for each period from the first.
    seats
        How many each class takes; by default 1.
    buy_up
        You's (2001) model: ``buy_up[i][j]`` is the chance that a customer who is refused class i
        asks for the dearer class j.
    """
    fares, chances = numbers("fares", fares, 1), chances_by_period(probabilities)
    size = counts("seats", np.ones(len(fares)) if seats is None else seats, 1)
    moves = numbers("buy_up", np.zeros((len(fares),) * 2) if buy_up is None else buy_up, 2)
    same_length(fares=fares, probabilities=chances.T, seats=size, buy_up=moves, columns=moves.T)
    if moves.sum(axis=1).max() > 1 + 1e-9 or np.any(moves[fares[:, np.newaxis] >= fares]):
        raise InputError("Each row of buy_up adds up to at most 1, over dearer classes only.")
    values = np.zeros((len(chances) + 1, whole("capacity", capacity, least=0) + 1))
    after = np.arange(values.shape[1]) - size[:, np.newaxis]
    for t, chance in enumerate(chances[::-1]):
        margins = fares[:, np.newaxis] - values[t] + values[t][after.clip(0)]
        margins = np.where(after >= 0, np.maximum(margins, 0), 0)
        values[t + 1] = values[t] + chance @ np.maximum(margins, moves @ margins)
    return LegValues(values)


def offer_set_program(
    fares: Any, weights: Any, arrival: float, periods: int, capacity: int
) -> LegValues:
    """Choose which classes to offer to customers who choose (Talluri and van Ryzin, 2004).

    A customer buys class j of the set S with the chance ``weights[j] / (1 + sum of S's weights)``.
    For this logit model only the sets of the dearest classes can be best. The decision is how many.
    """
    fares, weights = numbers("fares", fares, 1), numbers("weights", weights, 1)
    same_length(fares=fares, weights=weights)
    chances_by_period([[amount("arrival", arrival)]])
    order = np.argsort(-fares, kind="stable")
    offered = np.append(0, np.cumsum(weights[order]))
    takings = np.array([0, *itertools.accumulate((fares * weights)[order])]) / (1 + offered)
    values = np.zeros((whole("periods", periods) + 1, whole("capacity", capacity, least=0) + 1))
    decisions = np.zeros(values.shape, np.int64)
    for t in range(periods):
        gains = takings[:, np.newaxis] - np.outer(offered / (1 + offered), np.diff(values[t]))
        values[t + 1, 1:] = values[t, 1:] + arrival * gains.max(axis=0)
        decisions[t + 1, 1:] = gains.argmax(axis=0)
    return LegValues(values, decisions)


def dynamic_pricing(prices: Any, chances: Any, periods: int, capacity: int) -> LegValues:
    """Choose a price in each period, where ``chances[k]`` is that of a sale at ``prices[k]``."""
    prices, chances = numbers("prices", prices, 1), numbers("chances", chances, 1)
    same_length(prices=prices, chances=chances)
    chances_by_period([[chances.max()]])
    values = np.zeros((whole("periods", periods) + 1, whole("capacity", capacity, least=0) + 1))
    decisions = np.full(values.shape, np.nan)
    for t in range(periods):
        gains = chances[:, np.newaxis] * (prices[:, np.newaxis] - np.diff(values[t]))
        values[t + 1, 1:] = values[t, 1:] + np.maximum(gains.max(axis=0), 0)
        decisions[t + 1, 1:] = np.where(gains.max(axis=0) > 0, prices[gains.argmax(axis=0)], np.nan)
    return LegValues(values, decisions)


def exponential_pricing(customers: float, mean_price: float, capacity: int) -> tuple[float, float]:
    """The revenue and today's price, in the closed form of Gallego and van Ryzin (1994).

    So many ``customers`` are still expected. Each buys at p with the chance exp(-p / mean_price).
    """
    rate = np.log(amount("customers", customers, 1e-12)) - 1
    terms = np.cumsum(np.append(0, rate - np.log(np.arange(1, whole("capacity", capacity) + 1))))
    values = amount("mean_price", mean_price) * np.logaddexp.accumulate(terms)
    return float(values[-1]), float(values[-1] - values[-2] + mean_price)
