"""What is to be cut, and from what: the data that both formulations of cutting share."""

import copy
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd

from ptc_teach.classics.naming import distinct, given_names, with_unit
from ptc_teach.colgen import knapsack
from ptc_teach.common.arrays import numbers
from ptc_teach.common.errors import InputError, amount, whole
from ptc_teach.common.labels import in_one_order, names_of

MOST_ORDERED = 10**12


class Stock(NamedTuple):
    """A length to cut from. Without ``available``, there is as much of it as is needed."""

    name: str
    length: float
    cost: float | None = None
    available: int | None = None


class CutList:
    """The pieces that are ordered, and the stock.

    Attributes
    ----------
    widths, demands, labels
        The pieces' lengths w_i, their quantities d_i, and their names if they have any.
    names
        What the master calls its rows: the widths, as text.
    stocks, roll
        What there is to cut from, and the longest of those lengths.
    costs
        What the objective charges for one length of each stock.
    kerf, unit
        The width of the saw's cut, and the unit of all lengths if it is known.
    steps, capacities, capacity
        Pieces, stocks and ``roll`` for the knapsack: each with one kerf, and in whole steps.
    inputs, notes
        The files that it was read from, and what the reader has to say about them.
    """

    inputs: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        widths: Any,
        demands: Any,
        stocks: Sequence[Stock],
        kerf: float,
        labels: Sequence[str] | None,
        unit: str,
    ) -> None:
        widths, demands = in_one_order(widths=widths, demands=demands)
        sizes = numbers("widths", widths, 1)
        counts = numbers("demands", demands, 1).tolist()
        if len(sizes) != len(counts):
            raise InputError(
                f"There are {len(sizes)} widths but {len(counts)} demands. Give one each."
            )
        self.widths: list[float] = sizes.tolist()
        self.demands = [whole(f"demands[{i}]", d, 0, MOST_ORDERED) for i, d in enumerate(counts)]
        self.labels = given_names("labels", labels, len(sizes))
        self.labels = self.labels or names_of(widths) or names_of(demands)
        self.names = distinct([f"{width:.12g}" for width in self.widths])
        self.stocks = tuple(stocks)
        self.roll = max(stock.length for stock in stocks)
        self.costs = [self._cost(stock) for stock in stocks]
        self.kerf = amount("kerf", kerf)
        self.unit = str(unit)
        self._check_widths()

        # n pieces need n - 1 cuts, so they fit if sum_i a_i (w_i + kerf) <= W + kerf.
        self.capacities = []
        for stock in stocks:
            room = stock.length + self.kerf
            self.steps, capacity = knapsack.in_whole_steps(sizes + self.kerf, room, "widths")
            self.capacities.append(capacity)
        self.capacity = max(self.capacities)
        self.widest_first = sorted(range(len(sizes)), key=lambda i: -self.steps[i])

    def _check_widths(self) -> None:
        impossible = [
            f"widths[{i}] is {width:g}, which does not fit a roll of {self.roll:g}. "
            "Give a width above 0 and no wider than the roll."
            for i, width in enumerate(self.widths)
            if not 0 < width <= self.roll * (1 + 1e-14)
        ]
        if impossible:
            raise InputError(*impossible)

    @property
    def measure(self) -> str:
        """What the objective counts."""
        if len(self.stocks) == 1:
            return "stock lengths"
        return "total length" if self.stocks[0].cost is None else "cost"

    def _cost(self, stock: Stock) -> float:
        if len(self.stocks) == 1:
            return 1.0
        return stock.length if stock.cost is None else stock.cost

    @property
    def piece_names(self) -> list[str]:
        """A name of its own for each piece."""
        if self.labels:
            return distinct(self.labels)
        return [f"piece {i + 1}" for i in range(len(self.widths))]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """``pieces`` and ``stock``, from which ``load`` makes this cut list again."""
        length = with_unit("length", self.unit)
        pieces = {"piece": self.piece_names, length: self.widths, "quantity": self.demands}
        stock = pd.DataFrame(self.stocks, columns=["stock", length, "cost", "available"])
        stock = stock.dropna(axis="columns", how="all")
        if self.kerf:
            stock[with_unit("kerf", self.unit)] = self.kerf
        return {"pieces": pd.DataFrame(pieces), "stock": stock}

    def __repr__(self) -> str:
        lengths = ", ".join(f"{stock.length:,.10g}" for stock in self.stocks)
        pieces = f"{sum(self.demands):,} pieces of {len(set(self.widths)):,} lengths"
        return f"{type(self).__name__}: {pieces}, from stock of {lengths} {self.unit}".rstrip()

    # ----- for the formulations

    def _by_width(self) -> tuple[list[float], list[int]]:
        """Each width once, with all that is ordered of it."""
        orders = Counter[float]()
        for width, demand in zip(self.widths, self.demands, strict=True):
            orders[width] += demand
        return list(orders), list(orders.values())

    def _given_options(self) -> dict[str, object]:
        """Those of the constructor's shared options that are not at their defaults."""
        options = {"kerf": self.kerf, "labels": self.labels, "unit": self.unit}
        return {name: value for name, value in options.items() if value}

    def _with(self, **changes: object) -> Self:
        """A copy with other attributes, such as a node of a search."""
        other = copy.copy(self)
        vars(other).update(changes)
        vars(other).pop("_lots", None)  # a cache that follows from the demands
        return other
