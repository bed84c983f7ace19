"""Arguments that are arrays of numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ptc_teach.common.errors import InputError, at_most, rounding_error

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
MOST_COUNTED = 2**53  # above it, a float skips whole numbers


def numbers(name: str, given: Any, dimensions: int, negative: bool = False) -> Floats:
    """An argument as an array, or an ``InputError`` that names the first bad entry."""
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(0)
    if array.ndim != dimensions or not array.size:
        shape = ["one number", "a list of numbers", "a table of numbers"]
        raise InputError(f"{name} must be {shape[dimensions]}.")
    is_bad = ~np.isfinite(array)
    if not negative:
        is_bad |= array < 0
    if is_bad.any():
        place = np.argwhere(is_bad)[0].tolist()
        where = "".join(f"[{k}]" for k in place)
        fix = "a finite number" if negative else "a finite number of at least 0"
        raise InputError(f"{name}{where} is {array[tuple(place)]:g}. Give {fix}.")
    return array


def counts(name: str, given: Any, dimensions: int) -> Ints:
    """As ``numbers``, for whole ones. Rounding error is forgiven."""
    array = snapped(numbers(name, given, dimensions))
    if np.any(array % 1):
        raise InputError(f"{name} has {array[array % 1 > 0].flat[0]:.15g}. Give whole numbers.")
    at_most(f"The largest number in {name}", array.max(), MOST_COUNTED)
    return array.astype(np.int64)


def snapped(array: Any) -> Floats:
    """The numbers, with those that are whole but for rounding error made whole.

    >>> np.floor(snapped([100 * 1.15, 2.5])).tolist()
    [115.0, 2.0]
    """
    given = np.asarray(array, dtype=float)
    nearest = given.round()
    with np.errstate(invalid="ignore"):  # infinity less itself
        return np.where(np.abs(given - nearest) <= rounding_error(given), nearest, given)


def same_length(**arrays: Any) -> None:
    lengths = {name: len(array) for name, array in arrays.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{length} {name}" for name, length in lengths.items())
        raise InputError(f"There are {found}. Give as many of each.")
