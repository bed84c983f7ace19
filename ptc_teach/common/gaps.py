"""How far an answer is from its bound, and what may then be claimed for it."""

import math

from ptc_teach.common.arrays import Floats


def relative_gap(value: float, bound: float) -> float:
    """The distance from a value to its bound, as a share of the larger of the two.

    >>> relative_gap(90, 100), relative_gap(0, 0), relative_gap(5, math.inf)
    (0.1, 0.0, inf)
    """
    if not (math.isfinite(value) and math.isfinite(bound)):
        return math.inf
    if bound == value:
        return 0.0
    return abs(bound - value) / max(abs(bound), abs(value))


def verdict(revenue: float, bound: float, tolerance: float = 1e-9) -> tuple[float, str]:
    """The bound to report and the status, for a revenue that is maximised.

    >>> verdict(10, 12), verdict(10, 10 + 1e-12)
    ((12, 'feasible'), (10, 'optimal'))
    """
    if math.isnan(revenue):
        return bound, "infeasible" if bound == -math.inf else "not found"
    noise = tolerance * abs(revenue) or 1e-12
    proven = bound - revenue <= noise
    return (revenue, "optimal") if proven else (bound, "feasible")


def without_noise(differences: Floats, size: float) -> Floats:
    """Differences between figures of about this size, less the digits that are rounding error.

    >>> import numpy as np
    >>> without_noise(np.array([0.3 - 0.1 - 0.2, 1e-9]), 0.3).tolist()
    [0.0, 1e-09]
    """
    if not 1e-200 < size < math.inf:
        return differences
    return differences.round(12 - math.floor(math.log10(size))) + 0.0  # -0.0 becomes 0.0
