"""Factors that bring an LP's numbers near 1. All are powers of two, which change no digit."""

from collections.abc import Collection

import numpy as np

from ptc_teach.colgen.accuracy import Matrix
from ptc_teach.common.arrays import Floats, Ints

# An LP whose entries and right-hand sides all lie in this range goes to the solver as it is.
SMALLEST_ORDINARY = 1e-4
LARGEST_ORDINARY = 1e6
PASSES = 12


def are_ordinary(numbers: Collection[float]) -> bool:
    """Whether each is 0 or of an everyday size.

    >>> are_ordinary([0, -3, 2500]), are_ordinary([1, 1e-7])
    (True, False)
    """
    sizes = [abs(number) for number in numbers if number]
    return not sizes or (min(sizes) >= SMALLEST_ORDINARY and max(sizes) <= LARGEST_ORDINARY)


def row_factors(matrix: Matrix, rhs: Floats) -> Floats:
    """Geometric scaling: in turn, give each column and each row the geometric mean 1.

    It starts from rows with a right-hand side of 1, so the unit that a row came in does not matter.
    """
    logs = _logs(matrix.values)
    row_logs = -_logs(rhs)
    has_entries = np.bincount(matrix.rows, minlength=matrix.height) > 0
    for _ in range(PASSES):
        column_logs = -_means(matrix.columns, logs + row_logs[matrix.rows], matrix.width)
        means = _means(matrix.rows, logs + column_logs[matrix.columns], matrix.height)
        row_logs = np.where(has_entries, -means, row_logs)
    return np.asarray(2.0 ** row_logs.round())


def column_factors(matrix: Matrix, by_row: Floats) -> Floats:
    """What gives each column the geometric mean 1, once the rows have these factors."""
    logs = _logs(matrix.values * by_row[matrix.rows])
    return np.asarray(2.0 ** -_means(matrix.columns, logs, matrix.width).round())


def typical_size(numbers: Floats) -> float:
    """A power of two near the median size, which one huge number does not move. Zeros do not count.

    >>> typical_size(np.array([0, 10, 15, 1e9]))
    16.0
    """
    logs = _logs(numbers[numbers != 0])
    return 2.0 ** round(float(np.median(logs))) if len(logs) else 1.0


def _logs(numbers: Floats) -> Floats:
    return np.asarray(np.log2(np.where(numbers == 0, 1.0, np.abs(numbers))))


def _means(groups: Ints, numbers: Floats, count: int) -> Floats:
    sizes = np.bincount(groups, minlength=count)
    return np.asarray(np.bincount(groups, numbers, count) / np.maximum(sizes, 1))
