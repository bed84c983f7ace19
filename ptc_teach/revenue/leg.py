"""Static protection levels on one leg, for normal demand that books from the cheapest class up."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints, numbers, same_length
from ptc_teach.common.errors import InputError, at_most, one_of, whole
from ptc_teach.common.labels import aligned, in_one_order, labels_of, leading

METHODS = ("littlewood", "emsr_a", "emsr_b", "emsr_b_mr", "optimal")
MOST_CLASSES = 2000
MOST_OPTIMAL = 200
TINY = 1e-300  # in place of a divisor of 0


def protection_levels(
    fares: Any, means: Any, sds: Any, method: str = "emsr_b", *, buy_up: Any = None
) -> Floats:
    """The seats to keep for class 1, for classes 1 and 2, and so on: cumulative and unrounded.

    Parameters
    ----------
    fares, means, sds
        For each class, the dearest first: its fare, and its demand's mean and standard deviation.
        Series are matched by label.
    method
        "littlewood" (two classes), "emsr_a", "emsr_b", "optimal", or "emsr_b_mr" for fares with
        no fences, where everybody buys the cheapest open class (Fiig and others, 2010).
    buy_up
        For "emsr_b": the chance that a refused customer buys a dearer class. One number, or one
        for each class after the first.

    Returns
    -------
    array
        One level fewer than there are classes. Infinity means that the next class stays closed.

    Raises
    ------
    InputError
        If the fares do not fall, the lengths differ, or the method does not suit the classes.

    Examples
    --------
    >>> protection_levels([1050, 567, 534], [17.3, 45.1, 39.6], [5.8, 15, 13.2]).round(1).tolist()
    [16.7, 50.9]
    """
    one_of("method", method, METHODS)
    order = leading(*map(labels_of, (fares, means, sds)))
    fares, means, sds = in_one_order(fares=fares, means=means, sds=sds)
    buy_up = aligned("buy_up", buy_up, None if order is None else order[1:])
    fares = numbers("fares", fares, 1)
    means = numbers("means", means, 1)
    sds = numbers("sds", sds, 1)
    same_length(fares=fares, means=means, sds=sds)
    _check_fares(fares, method)
    chances = _buy_up_chances(buy_up, len(fares), method)
    if method == "optimal":
        return _optimal(fares, means, sds)
    if method == "emsr_b_mr":
        return _marginal_revenue(fares, means, sds)
    if method == "emsr_a":
        return _emsr_a(fares, means, sds)
    return emsr_b(fares, means, sds**2, chances)  # for two classes, this is Littlewood's rule


def _check_fares(fares: Floats, method: str) -> None:
    most = MOST_OPTIMAL if method == "optimal" else MOST_CLASSES
    at_most("The number of classes", len(fares), most, "Merge classes whose fares are close.")
    for k in np.flatnonzero(np.diff(fares) >= 0):
        raise InputError(
            f"fares[{k + 1}] is {fares[k + 1]:g}, which is not below {fares[k]:g}. "
            "List the classes from the dearest down, and merge those with one fare."
        )
    if fares[-1] <= 0:
        raise InputError("The last fare is 0. Give fares above 0.")
    if method == "littlewood" and len(fares) != 2:
        raise InputError("Littlewood's rule is for two classes. For more, use 'emsr_b'.")


def _buy_up_chances(buy_up: Any, classes: int, method: str) -> Floats:
    if buy_up is None:
        return np.zeros(1)
    chances = numbers("buy_up", np.atleast_1d(buy_up), 1)
    if method != "emsr_b" or len(chances) not in (1, classes - 1) or chances.max() >= 1:
        raise InputError("buy_up is for 'emsr_b': a chance below 1, or one for each later class.")
    return chances


def _littlewood(ratio: Floats, means: Floats, sds: Floats) -> Floats:
    """Littlewood's rule: protect y seats, where P(D_1 > y) = f_2 / f_1, the ``ratio``."""
    # For normal demand, y = mu + sigma z, where Phi(z) = 1 - f_2 / f_1.
    z = ndtri(1 - np.clip(ratio, 1e-15, 1 - 1e-15))
    levels = np.maximum(0.0, means + sds * z)
    return np.where(ratio <= 0, np.inf, levels)


def _emsr_a(fares: Floats, means: Floats, sds: Floats) -> Floats:
    """Littlewood's rule for each dearer class by itself, added up."""
    levels = []
    for j in range(1, len(fares)):
        # y_j = the sum over k <= j of y_k, where P(D_k > y_k) = f_j+1 / f_k
        each_alone = _littlewood(fares[j] / fares[:j], means[:j], sds[:j])
        levels.append(each_alone.sum())
    return np.array(levels)


def emsr_b(fares: Floats, means: Floats, variances: Floats, buy_up: Floats | float = 0.0) -> Floats:
    """Littlewood's rule against all dearer classes pooled. Classes run along the last axis."""
    # S_j = D_1 + ... + D_j, at the mean fare fbar_j = sum_k f_k E[D_k] / sum_k E[D_k]
    pooled_mean = _pooled(means)
    pooled_sd = np.sqrt(_pooled(variances))
    mean_fare = _pooled(fares * means) / np.maximum(pooled_mean, TINY)
    mean_fare = np.where(pooled_mean > 0, mean_fare, fares[..., :1])
    # P(S_j > y_j) = (f_j+1 / fbar_j - q) / (1 - q), where q is the chance of buying up
    ratio = fares[..., 1:] / np.maximum(mean_fare, TINY)
    levels = _littlewood((ratio - buy_up) / (1 - buy_up), pooled_mean, pooled_sd)
    return np.maximum.accumulate(levels, axis=-1)  # nested levels never fall


def _pooled(by_class: Floats) -> Floats:
    """The sums over the classes 1 to j, for each j but the last."""
    return np.cumsum(by_class, axis=-1)[..., :-1]


def _marginal_revenue(fares: Floats, means: Floats, sds: Floats) -> Floats:
    """Opening a class earns only what it adds to the revenue, since dearer customers buy down."""
    # With the classes 1 to k open, Q_k customers buy, all at f_k: R_k = f_k Q_k.
    sales = np.append(0, np.cumsum(means))
    variances = np.append(0, np.cumsum(sds**2))
    revenue = np.append(0, fares) * sales
    efficient = _efficient_frontier(sales, revenue)
    levels = np.full(len(fares), np.inf)
    if len(efficient) > 1:
        # Each step along the frontier is a class with the demand dQ and the fare dR / dQ.
        added_sales = np.diff(sales[efficient])
        marginal_fares = np.diff(revenue[efficient]) / added_sales
        kept = emsr_b(marginal_fares, added_sales, np.diff(variances[efficient]))
        for (first, last), level in zip(pairwise(efficient), [0.0, *kept], strict=True):
            levels[first:last] = level  # a class off the frontier opens with the next one on it
    return levels[1:]


def _efficient_frontier(sales: Floats, revenue: Floats) -> list[int]:
    """The corners of the upper concave hull of the points (Q_k, R_k), as far as it rises."""
    corners = [0]
    while True:
        last = corners[-1]
        better = [k for k in range(last + 1, len(sales)) if revenue[k] > revenue[last]]
        if not better:
            return corners
        slopes = (revenue[better] - revenue[last]) / (sales[better] - sales[last])
        _, steepest = max(zip(slopes, better, strict=True))
        corners.append(steepest)


def _optimal(fares: Floats, means: Floats, sds: Floats, points: int = 6000) -> Floats:
    """Dynamic programming over the classes. Negative demand counts as 0.

    A level is where the last seat's worth to the dearer classes falls to the next fare. Those
    classes' demands fix it alone, so the last class's plays no part.
    """
    seats = np.zeros(1)
    worth = np.zeros(1)
    levels = [0.0]
    for fare, mean, sd, next_fare in zip(fares, means, sds, fares[1:], strict=False):
        seats, worth = _with_class(seats, worth, fare, mean, sd, points)
        # y_j = max{x : dV_j(x) > f_j+1}. The worth falls, and interp needs a rising curve.
        level = float(np.interp(-next_fare, -worth, seats))
        levels.append(levels[-1] + level)
        # The next class cannot touch the protected seats, so seats now count from the level.
        beyond = seats > level
        seats = np.append(0, seats[beyond] - level)
        worth = np.append(next_fare, worth[beyond])
    return np.array(levels[1:])


def _with_class(
    seats: Floats, worth: Floats, fare: float, mean: float, sd: float, points: int
) -> tuple[Floats, Floats]:
    """The worth dV_j(x) of seat x once a class with the demand D books first.

    It is the fare if D >= x, and otherwise what seat x - D was worth before. The grid covers only
    the seats at which that changes, so it is as fine for a mean of a million as for one of ten.
    """
    least = max(0.0, mean - 7 * sd)
    width = max(mean + 7 * sd - least + seats[-1], 1e-9 * mean, 1e-12)
    step = width / (points - 2)
    grid = step * np.arange(points)
    # Demand is rounded to the grid. Seat x sits half a step after a point, so that D >= x is exact.
    sells = ndtr((mean - least - grid - step / 2) / max(sd, 1e-6 * step))
    chances = -np.diff(sells, prepend=1)
    before = np.interp(grid + step / 2, seats, worth, right=0)
    # dV_j(x) = f_j P(D >= x) + the sum over d < x of P(D = d) dV_j-1(x - d)
    after = fare * sells + np.convolve(before, chances)[:points]
    first = fare if least else after[0]  # the seats up to the least demand are sure to sell
    return least + np.append(0, grid + step / 2), np.append(first, after)


def booking_limits(capacity: int, levels: Any, rounding: str = "nearest") -> Ints:
    """Nested limits, the dearest class first: the capacity less the seats kept from each class.

    Parameters
    ----------
    capacity
        The seats of the leg, C.
    levels
        The protection levels y_1, y_2, ..., as ``protection_levels`` gives them.
    rounding
        Of the levels: "nearest" or "down".

    Returns
    -------
    array
        b_1 = C and b_j = C - y_j-1: the most seats for class j and all cheaper ones together.

    Raises
    ------
    InputError
        For a negative capacity or level.

    Examples
    --------
    >>> booking_limits(100, [16.7, 50.9, np.inf]).tolist()
    [100, 83, 49, 0]
    """
    one_of("rounding", rounding, ["nearest", "down"])
    capacity = whole("capacity", capacity, least=0, most=MOST_COUNTED)
    kept = np.append(0.0, np.array(levels, float))  # nothing is kept from the dearest class
    kept = numbers("levels", np.minimum(kept, capacity), 1)
    nudge = 0.5 if rounding == "nearest" else 1e-9
    return np.array(capacity - np.floor(kept + nudge), np.int64)
