"""What no policy can beat."""

import warnings

import numpy as np

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputWarning, one_of, whole
from ptc_teach.revenue import programs
from ptc_teach.revenue.demand import MOST_STREAMS, sampled_demand
from ptc_teach.revenue.linear import DLP, deterministic
from ptc_teach.revenue.network import Network

METHODS = ("dlp", "rlp", "lagrangian", "exact")


def upper_bound(
    network: Network,
    method: str = "dlp",
    *,
    samples: int = 2000,
    seed: int = 1,
    time_limit: float | None = None,
    progress: bool = True,
) -> float:
    """What no policy can beat in expectation.

    Parameters
    ----------
    network
        Only "dlp", "rlp" and "exact" allow flexible products.
    method
        "dlp", "lagrangian", "exact" for a tiny network, or "rlp", which estimates the mean of
        hindsight and so has a sampling error.
    samples, seed
        For "rlp": how many demands to draw, and how.
    time_limit
        After it, or after Ctrl-C, a warning says what comes back: the mean of the samples so far,
        the best Lagrangian bound so far, or else the DLP's. "lagrangian" takes at most 60 s
        unless you give a limit.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    float
        The bound on the expected revenue.

    Raises
    ------
    InputError
        If the method does not suit the network, or the network is too large for it.

    Examples
    --------
    The exact program gives the best policy's own mean. The DLP ignores chance, and is higher:

    >>> from ptc_teach import revenue
    >>> leg = revenue.load("leg")
    >>> round(upper_bound(leg, "exact")), round(upper_bound(leg, "dlp"))
    (9062, 9400)
    """
    one_of("method", method, METHODS)
    if network.customers is not None:
        note = "This ignores that the customers choose. Their bound is choice.solve(market).bound."
        warnings.warn(note, InputWarning, stacklevel=2)
    if time_limit is None and method == "lagrangian":
        time_limit = programs.LAGRANGIAN_SECONDS
    clock = Clock.of(time_limit)
    bound = deterministic(network).value
    note = "this is the DLP's bound, which is weaker"
    with clock.progress("Upper bound", progress), clock.within_limit():
        if method == "dlp":
            return bound
        if method == "exact":
            values = programs.exact_values(network, clock)
            return float(values[0].flat[-1])  # in the first period, with all seats left
        if method == "lagrangian":
            found, _ = programs.lagrangian_search(network, programs.STEPS, clock, clock)
            if not clock.expired:
                return found
            bound = min(bound, found)
            note = "this is the best bound so far"
        else:
            count = whole("samples", samples, most=MOST_STREAMS)
            sampled = _hindsights(network, count, whole("seed", seed, least=0), clock)
            if len(sampled) == count:
                return float(np.mean(sampled))
            if len(sampled) > 1:
                bound = float(np.mean(sampled))
                note = f"this is the mean of {len(sampled):,} of {count:,} samples"
    cause = "was interrupted" if clock.interrupted else "ran out of time"
    warnings.warn(f"The method '{method}' {cause}; {note}.", stacklevel=2)
    return bound


def _hindsights(network: Network, samples: int, seed: int, clock: Clock) -> list[float]:
    """The LP's value for each sample of demand that there is time for."""
    network.warn_of_own_demand("The bound 'rlp'")
    totals = sampled_demand(network, 0, samples, np.random.default_rng(seed), clock)
    model = DLP(network, clock)
    capacity = network.capacity.tolist()
    values: list[float] = []
    with clock.within_limit():
        for requests in totals:
            model.expect(requests)
            values.append(model.solve(capacity))
    return values
