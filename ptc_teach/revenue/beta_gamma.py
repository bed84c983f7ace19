"""The Beta-Gamma process: a product's total demand is uncertain, and its timing has a shape."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betainc, betaln, gammaln, xlog1py, xlogy

from ptc_teach.common.arrays import Floats, Ints, counts
from ptc_teach.common.errors import InputError, amount, at_most, whole

MOST_CANDIDATES = 1_000_000


@dataclass(frozen=True)
class BetaGamma:
    """One product's requests on [0, 1]: a Poisson process with the rate G beta(t).

    Parameters
    ----------
    shape, scale
        Of the Gamma variable G, which is drawn once for each stream. Its mean is their product.
    a, b
        Of the Beta density beta(t), each at least 1.

    Raises
    ------
    InputError
        For a parameter out of its range.

    Examples
    --------
    Of 20 expected requests, 15 have come by half time. So more than 20 are expected now:

    >>> before = BetaGamma(shape=4, scale=5, a=2, b=2)
    >>> after = before.updated(time=0.5, requests=15)
    >>> round(after.shape * after.scale, 1)
    27.1
    """

    shape: float
    scale: float
    a: float
    b: float

    def __post_init__(self) -> None:
        amount("shape", self.shape, 1e-9)
        amount("scale", self.scale, 1e-9)
        amount("a", self.a, 1)
        amount("b", self.b, 1)

    def density(self, time: float) -> float:
        """beta(t) = t^(a - 1) (1 - t)^(b - 1) / B(a, b).

        >>> round(BetaGamma(4, 5, a=2, b=2).density(0.5), 6)
        1.5
        """
        log_numerator = xlogy(self.a - 1, time) + xlog1py(self.b - 1, -time)
        return math.exp(log_numerator - betaln(self.a, self.b))

    def thinning(self, seed: int) -> list[tuple[float, float, bool]]:
        """One stream's candidates: each one's time, its height, and whether it is kept.

        Candidates come at the highest rate that is still ahead. One is kept if its random height
        below that rate is also below the true rate.

        >>> times = [time for time, _, kept in BetaGamma(4, 5, 2, 2).thinning(seed=1) if kept]
        >>> 0 < min(times) < max(times) < 1
        True
        """
        random = np.random.default_rng(whole("seed", seed, least=0))
        total = random.gamma(self.shape, self.scale)
        peak = (self.a - 1) / max(self.a + self.b - 2, 1e-12)
        top_rate = total * self.density(peak)
        at_most("The number of candidates", top_rate, MOST_CANDIDATES, "Give a smaller scale.")
        time = 0.0
        candidates = []
        while top_rate > 0:
            time += random.exponential(1 / top_rate)
            if time >= 1:
                break
            height = random.uniform(0, top_rate)
            candidates.append((time, height, height < total * self.density(time)))
            top_rate = total * self.density(max(time, peak))
        return candidates

    def updated(self, time: float, requests: int) -> "BetaGamma":
        """What is known of the rate after so many ``requests`` up to a ``time``."""
        # After n requests in a share w of the curve, G is Gamma(shape + n, 1 / (w + 1 / scale)).
        seen = float(betainc(self.a, self.b, amount("time", time, most=1)))
        shape = self.shape + whole("requests", requests, least=0)
        return BetaGamma(shape, 1 / (seen + 1 / self.scale), self.a, self.b)

    @staticmethod
    def estimate(bookings: Any) -> "BetaGamma":
        """Maximum likelihood, from requests by past departure and equally long interval.

        >>> fitted = BetaGamma.estimate([[1, 4, 2], [3, 9, 5], [0, 2, 1]])
        >>> round(fitted.shape * fitted.scale, 6), fitted.a > fitted.b
        (9.0, True)
        """
        table = counts("bookings", bookings, 2)
        departures, intervals = table.shape
        if departures < 2 or intervals < 3 or not table.any():
            raise InputError(
                "Give two departures or more, three intervals or more, and some requests."
            )
        totals = table.sum(axis=1)
        shape = _likeliest_shape(totals)
        a, b = _likeliest_curve(table.sum(axis=0))
        return BetaGamma(shape, float(totals.mean()) / shape, a, b)


def _likeliest_shape(totals: Ints) -> float:
    """A departure's total n is negative binomial, with the size g and the mean m."""
    from scipy.optimize import minimize_scalar

    mean = float(totals.mean())

    def misfit(log_shape: float) -> float:
        # P(n) is proportional to Gamma(n + g) / Gamma(g) (1 + m / g)^-g (1 + g / m)^-n.
        g = math.exp(log_shape)
        log_ways = gammaln(totals + g) - gammaln(g)
        log_chances = log_ways - g * np.log1p(mean / g) - totals * np.log1p(g / mean)
        return -float(log_chances.sum())

    return math.exp(minimize_scalar(misfit, bounds=(-5, 12), method="bounded").x)


def _likeliest_curve(requests: Ints) -> tuple[float, float]:
    """Maximise sum_k y_k log w_k, for y_k requests in an interval with the Beta mass w_k."""
    from scipy.optimize import minimize

    edges = np.linspace(0, 1, len(requests) + 1)

    def misfit(parameters: Floats) -> float:
        a, b = parameters
        shares = np.diff(betainc(a, b, edges)).clip(1e-300)
        return -float(requests @ np.log(shares))

    best = minimize(misfit, np.array([2.0, 2.0]), method="Nelder-Mead", bounds=[(1, 1e4)] * 2)
    return float(best.x[0]), float(best.x[1])
