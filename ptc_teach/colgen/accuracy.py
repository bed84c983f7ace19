"""Check an LP's answer by the size of each row's and each column's own terms.

A solver's tolerances are absolute, so it cannot see a cent beside a million. The errors here are
relative: an answer with the error e is exactly optimal for an LP in which no number has moved by
more than the share e of itself. No scaling of rows, columns or costs changes them.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen.protocol import Entries
from ptc_teach.common.arrays import Floats, Ints

PRIMAL_TOLERANCE = 1e-9
DUAL_TOLERANCE = 1e-12
# What a solver means as 0 may be rounding error of about these shares of its largest number.
NOISE_LEVELS = (1e-11, 1e-14, 0.0)


class Matrix(NamedTuple):
    """A sparse matrix: the row, the column and the value of each entry."""

    rows: Ints
    columns: Ints
    values: Floats
    height: int
    width: int

    @staticmethod
    def empty(height: int) -> "Matrix":
        return Matrix(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), height, 0)

    def extended(self, columns: Sequence[Entries]) -> "Matrix":
        """This matrix with further columns."""
        numbers = itertools.chain.from_iterable(itertools.chain.from_iterable(columns))
        rows, values = np.fromiter(numbers, float).reshape(-1, 2).T
        width = self.width + len(columns)
        lengths = np.array([len(column) for column in columns], np.int64)
        owners = np.repeat(np.arange(self.width, width), lengths)
        return Matrix(
            np.concatenate([self.rows, rows.astype(np.int64)]),
            np.concatenate([self.columns, owners]),
            np.concatenate([self.values, values]),
            self.height,
            width,
        )

    def scaled(self, by_row: Floats, by_column: Floats) -> "Matrix":
        return self._replace(values=self.values * by_row[self.rows] * by_column[self.columns])

    def columns_from(self, first: int) -> list[Entries]:
        """The entries of this column and of each later one."""
        starts = np.searchsorted(self.columns, np.arange(first, self.width + 1))
        rows = self.rows[starts[0] :].tolist()
        values = self.values[starts[0] :].tolist()
        pairs = tuple(zip(rows, values, strict=True))
        offsets = (starts - starts[0]).tolist()
        return [pairs[start:end] for start, end in itertools.pairwise(offsets)]

    def activity(self, x: Floats) -> tuple[Floats, Floats]:
        """A x for each row, and the sum of the sizes of its terms."""
        return _sums(self.rows, self.values * x[self.columns], self.height)

    def worth(self, duals: Floats) -> tuple[Floats, Floats]:
        """duals @ A for each column, and the sum of the sizes of its terms."""
        return _sums(self.columns, self.values * duals[self.rows], self.width)


class Checked(NamedTuple):
    """Values and duals without their noise, and how far they are from optimal."""

    values: Floats
    duals: Floats
    primal_error: float
    dual_error: float

    @property
    def error(self) -> float:
        return max(self.primal_error, self.dual_error)

    @property
    def excess(self) -> float:
        """The larger error, in tolerances: the answer passes if this is at most 1."""
        return max(self.primal_error / PRIMAL_TOLERANCE, self.dual_error / DUAL_TOLERANCE)


@dataclass(frozen=True)
class Numbers:
    """An LP in arrays. ``sign`` is +1 to maximise; ``sides`` is +1 for <=, -1 for >=, 0 for =."""

    sign: int
    costs: Floats
    matrix: Matrix
    sides: Floats
    rhs: Floats

    def checked(self, values: Floats, duals: Floats) -> Checked:
        """The first way to drop the noise that passes, or else the way that comes nearest."""
        values = values.clip(0)
        # A dual of the wrong sign for its row is noise, or else the check will show the error.
        duals = np.where(self.sign * self.sides * duals < 0, 0.0, duals)
        tried = []
        for value_noise, dual_noise in itertools.product(NOISE_LEVELS, repeat=2):
            x = _without(values, value_noise)
            y = _without(duals, dual_noise)
            attempt = Checked(x, y, self._row_error(x, y, self.rhs), self._column_error(x, y))
            tried.append(attempt)
            if attempt.excess <= 1:
                break
        return min(tried, key=lambda c: (c.excess, c.primal_error + c.dual_error))

    def is_ray(self, direction: Floats) -> bool:
        """Whether the objective improves for ever in this direction, and no row objects."""
        # d >= 0,  c d > 0,  and  A d <= 0
        zeros = np.zeros(len(self.rhs))
        for noise in NOISE_LEVELS:
            ray = _without(direction.clip(0), noise)
            gain = self.sign * float(self.costs @ ray)
            improves = gain > DUAL_TOLERANCE * float(np.abs(self.costs) @ ray)
            if improves and self._row_error(ray, zeros, zeros) <= PRIMAL_TOLERANCE:
                return True
        return False

    def gains(self, duals: Floats) -> Floats:
        """Each column's reduced cost as a share of its own terms; positive if it improves."""
        worth, terms = self.matrix.worth(duals)
        return _shares(self.sign * (self.costs - worth), np.abs(self.costs) + terms)

    def _row_error(self, x: Floats, duals: Floats, rhs: Floats) -> float:
        """Each row must hold, and must be tight if it has a dual."""
        # A x <= b,  and  y_i (A x - b)_i = 0
        activity, terms = self.matrix.activity(x)
        overshoot = _shares(activity - rhs, np.abs(rhs) + terms)
        tight = (self.sides == 0) | (duals != 0)
        return float(np.where(tight, np.abs(overshoot), self.sides * overshoot).max(initial=0.0))

    def _column_error(self, x: Floats, duals: Floats) -> float:
        """No column may improve, and one in use must have the reduced cost 0."""
        # c - y A <= 0,  and  x_j (c - y A)_j = 0
        gains = self.gains(duals)
        return float(np.where(x > 0, np.abs(gains), gains).max(initial=0.0))


def _sums(groups: Ints, terms: Floats, count: int) -> tuple[Floats, Floats]:
    totals = np.bincount(groups, terms, count)
    sizes = np.bincount(groups, np.abs(terms), count)
    return totals.astype(float), sizes.astype(float)


def _shares(parts: Floats, wholes: Floats) -> Floats:
    return np.asarray(parts / np.where(wholes > 0, wholes, 1.0))


def _without(numbers: Floats, noise: float) -> Floats:
    sizes = np.abs(numbers)
    return np.where(sizes > noise * sizes.max(initial=1.0), numbers, 0.0)
