"""Booking curves: how a product's requests are spread over the booking horizon."""

import math

import numpy as np
from scipy.special import betainc

from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError, amount

PEAK_VARIANCE = 0.06  # of the curve that a peak in the table of products stands for


def beta_shape(peak: float, variance: float) -> tuple[float, float]:
    """The Beta density on [0, 1] that has this mode and this variance.

    Parameters
    ----------
    peak
        When requests are most frequent, from 0 to 1.
    variance
        Of a request's time: above 0, and below the 1/12 of an even spread.

    Returns
    -------
    a, b
        The density's two parameters.

    Raises
    ------
    InputError
        If no such density exists.

    Examples
    --------
    >>> [round(x, 4) for x in beta_shape(0.75, 0.02)]
    [6.6604, 2.8868]
    """
    if amount("peak", peak) > 1 or not 0 < amount("variance", variance) < 1 / 12:
        raise InputError("Give a peak from 0 to 1, and a variance above 0 and below 1/12.")
    # Any a = 1 + peak k and b = 1 + (1 - peak) k has the mode. The variance falls as k grows.
    low = 0.0
    high = 1 / variance
    for _ in range(80):
        k = (low + high) / 2
        a = 1 + peak * k
        b = 1 + (1 - peak) * k
        if a * b / ((a + b) ** 2 * (a + b + 1)) > variance:
            low = k
        else:
            high = k
    return a, b


def booking_curve(peak: float, variance: float, periods: int) -> Floats:
    """The share of a product's requests that falls in each period."""
    a, b = beta_shape(peak, variance)
    share_so_far = betainc(a, b, np.linspace(0, 1, periods + 1))
    return np.diff(share_so_far)


def periods_for(demand: Floats) -> int:
    """Enough for at most one request a period: no peak's curve rises to three times its mean."""
    return max(20, math.ceil(3 * demand.sum()))


def curves_of(peaks: Floats, periods: int) -> Floats:
    """The shares by period and product. A product whose peak is NaN books evenly."""
    curves = np.full((len(peaks), periods), 1 / periods)
    for peak in np.unique(peaks[~np.isnan(peaks)]):
        curves[peaks == peak] = booking_curve(peak, PEAK_VARIANCE, periods)
    return curves.T
