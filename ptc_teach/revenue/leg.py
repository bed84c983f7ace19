"""Static protection levels on one leg, for normal demand that books from the cheapest class up."""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints, numbers, same_length
from ptc_teach.common.errors import InputError, at_most, one_of, whole
from ptc_teach.common.labels import aligned, in_one_order, labels_of, leading

METHODS = ("littlewood", "emsr_a", "emsr_b", "emsr_b_mr", "optimal")
MOST_CLASSES = 2000
MOST_OPTIMAL = 200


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

    Examples
    --------
    >>> protection_levels([1050, 567, 534], [17.3, 45.1, 39.6], [5.8, 15, 13.2]).round(1)
    array([16.7, 50.9])
    """
    one_of("method", method, METHODS)
    order = leading(*map(labels_of, (fares, means, sds)))
    fares, means, sds = in_one_order(fares=fares, means=means, sds=sds)
    buy_up = aligned("buy_up", buy_up, None if order is None else order[1:])
    fares = numbers("fares", fares, 1)
    means = numbers("means", means, 1)
    sds = numbers("sds", sds, 1)
    same_length(fares=fares, means=means, sds=sds)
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
    chances = numbers("buy_up", np.atleast_1d(0.0 if buy_up is None else buy_up), 1)
    if (
        (buy_up is not None and method != "emsr_b")
        or len(chances) not in (1, len(fares) - 1)
        or chances.max() >= 1
    ):
        raise InputError("buy_up is for 'emsr_b': a chance below 1, or one for each later class.")
    if method == "optimal":
        return _optimal(fares, means, sds)
    if method == "emsr_b_mr":
        return _marginal_revenue(fares, means, sds)
    if method == "emsr_a":
        pairs = (
            _littlewood(fares[k] / fares[:k], means[:k], sds[:k]) for k in range(1, len(fares))
        )
        return np.array([levels.sum() for levels in pairs])
    return emsr_b(fares, means, sds**2, chances)


def _littlewood(ratio: Floats, means: Floats, sds: Floats) -> Floats:
    """The level y at which P(demand > y) is the ratio of the low fare to the high one."""
    quantile = ndtri(1 - np.clip(ratio, 1e-15, 1 - 1e-15))
    return np.where(ratio <= 0, np.inf, np.maximum(0.0, means + sds * quantile))


def emsr_b(fares: Floats, means: Floats, variances: Floats, buy_up: Floats | float = 0.0) -> Floats:
    """Littlewood's rule against all dearer classes pooled. Classes run along the last axis."""
    pooled = np.cumsum(means, axis=-1)[..., :-1]
    takings = np.cumsum(fares * means, axis=-1)[..., :-1]
    mean_fare = np.where(pooled > 0, takings / np.maximum(pooled, 1e-300), fares[..., :1])
    ratio = (fares[..., 1:] / np.maximum(mean_fare, 1e-300) - buy_up) / (1 - buy_up)
    levels = _littlewood(ratio, pooled, np.sqrt(np.cumsum(variances, axis=-1)[..., :-1]))
    return np.maximum.accumulate(levels, axis=-1)


def _marginal_revenue(fares: Floats, means: Floats, sds: Floats) -> Floats:
    """Opening a class earns only what it adds to the revenue, since dearer customers buy down."""
    sales = np.append(0, np.cumsum(means))
    variances = np.append(0, np.cumsum(sds**2))
    revenue = np.append(0, fares) * sales
    hull = [0]
    slopes = []
    while later := [k for k in range(hull[-1] + 1, len(sales)) if revenue[k] > revenue[hull[-1]]]:
        slope, k = max(
            ((revenue[k] - revenue[hull[-1]]) / (sales[k] - sales[hull[-1]]), k) for k in later
        )
        hull.append(k)
        slopes.append(slope)
    levels = np.full(len(fares), np.inf)
    if slopes:
        efficient = emsr_b(np.array(slopes), np.diff(sales[hull]), np.diff(variances[hull]))
        for first, last, level in zip(hull, hull[1:], [0.0, *efficient], strict=False):
            levels[first:last] = level  # a class off the frontier opens with the next one on it
    return levels[1:]


def _optimal(fares: Floats, means: Floats, sds: Floats, points: int = 6000) -> Floats:
    """Dynamic programming over the classes. Negative demand counts as 0.

    A level is where the last seat's worth to the dearer classes falls to the next fare. Those
    classes' demands fix it alone, so the last class's plays no part.
    """
    seats = np.zeros(1)
    worth = np.zeros(1)
    levels = [0.0]
    for fare, mean, sd, following in zip(fares, means, sds, fares[1:], strict=False):
        seats, worth = _with_class(seats, worth, fare, mean, sd, points)
        level = float(np.interp(-following, -worth, seats))
        levels.append(levels[-1] + level)
        # The next class cannot touch the protected seats, so seats now count from the level.
        beyond = seats > level
        seats = np.append(0, seats[beyond] - level)
        worth = np.append(following, worth[beyond])
    return np.array(levels[1:])


def _with_class(
    seats: Floats, worth: Floats, fare: float, mean: float, sd: float, points: int
) -> tuple[Floats, Floats]:
    """The worth of seat x once a class with the demand D books first.

    It is the fare if D >= x, and otherwise what seat x - D was worth before. The grid covers only
    the seats at which that changes, so it is as fine for a mean of a million as for one of ten.
    """
    least = max(0.0, mean - 7 * sd)
    step = max(mean + 7 * sd - least + seats[-1], 1e-9 * mean, 1e-12) / (points - 2)
    grid = step * np.arange(points)
    # Demand is rounded to the grid. Seat x sits half a step after a point, so that D >= x is exact.
    sells = ndtr((mean - least - grid - step / 2) / max(sd, 1e-6 * step))
    chances = -np.diff(sells, prepend=1)
    before = np.interp(grid + step / 2, seats, worth, right=0)
    after = fare * sells + np.convolve(before, chances)[:points]
    first = fare if least else after[0]  # the seats up to the least demand are sure to sell
    return least + np.append(0, grid + step / 2), np.append(first, after)


def booking_limits(capacity: int, levels: Any, rounding: str = "nearest") -> Ints:
    """Nested limits, the dearest class first: the capacity less the seats kept from each class.

    >>> booking_limits(100, [16.7, 50.9, np.inf])
    array([100,  83,  49,   0])
    """
    one_of("rounding", rounding, ["nearest", "down"])
    capacity = whole("capacity", capacity, least=0, most=MOST_COUNTED)
    kept = numbers("levels", np.minimum(np.append(0.0, np.array(levels, float)), capacity), 1)
    return np.array(capacity - np.floor(kept + (0.5 if rounding == "nearest" else 1e-9)), np.int64)
