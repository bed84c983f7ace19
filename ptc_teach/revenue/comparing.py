"""Policies side by side, on the same streams."""

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, InputWarning, one_of, whole
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.demand import Streams, check_draw, draw
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.policies import Policies, named
from ptc_teach.revenue.rounds import Rounds
from ptc_teach.revenue.simulator import Resolves, check_streams, resolve_periods
from ptc_teach.revenue.trial import (
    Overbooking as Overbooking,
    Score as Score,
    Trial as Trial,
    authorised,
)

COLUMNS = ["mean", "low", "high", "gain", "gain_low", "gain_high", "load_factor", "opportunity"]


def compare(
    network: Network,
    policies: Policies = ("dlp",),
    streams: int | Streams = 1000,
    resolves: Resolves = 5,
    seed: int = 1,
    *,
    cv: float = 0.0,
    baseline: str = "fcfs",
    overbooking: Overbooking | None = None,
    executor: Executor | None = None,
    time_limit: float | Clock | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Simulate policies on the same streams, beside first come first served and hindsight.

    Parameters
    ----------
    network
        What to sell.
    policies
        A list, or a mapping from the names to show. Each is a ``Policy``; a function from a
        ``Request`` to True or False, or an object with such a method ``accept``; or one of
        "static", "dlp", "rlp", "dfd", "rfd", "klein", "davn", "emsr_b", "pnlp", "decomposition",
        "lagrangian" and "exact".
    streams, seed, cv
        How many to ``draw``, and how; or ``Streams`` of your own.
    resolves
        A number of equally spaced times from period 0, or a list of periods.
    baseline
        The row over which the gains are taken.
    overbooking
        Lets every policy sell more seats than there are.
    executor
        Any ``concurrent.futures`` executor or a Dask client, to run the policies side by side.
    time_limit
        After it, or after Ctrl-C, the table has the streams that all policies have finished, and
        a warning says how many. A policy that has finished none is left empty.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    DataFrame
        By policy: the ``mean`` revenue with its 95 % interval ``low, high``; the paired ``gain``
        over the ``baseline`` with ``gain_low, gain_high``; the ``load_factor``; the share of the
        revenue ``opportunity`` won, from fcfs to hindsight; and the number of ``streams``.
        Hindsight is an LP, so a bound. ``attrs["notes"]`` has the network's notes and the warnings.

    Raises
    ------
    InputError
        For a bad option, or a policy that does not suit the network.

    Examples
    --------
    >>> from ptc_teach import revenue
    >>> table = compare(revenue.load("leg"), ["emsr_b"], streams=100)
    >>> table["mean"].sort_values().index.tolist()
    ['fcfs', 'emsr_b', 'hindsight']
    >>> bool(table.loc["emsr_b", "gain_low"] > 1000)
    True
    """
    clock = Clock.of(time_limit)
    chosen = {"fcfs": Policy()} | named(policies)
    if not isinstance(network, Network):
        raise InputError(f"compare needs a network from revenue.load, and not {network!r:.40}.")
    one_of("baseline", baseline, [*chosen, "hindsight"])
    times = resolve_periods(resolves, network.periods)
    if isinstance(streams, Streams):
        if cv:
            note = "cv is not used, since you gave the streams. Pass it to draw."
            warnings.warn(note, InputWarning, stacklevel=2)
        check_streams(network, streams)
        count = len(streams)
        seed = whole("seed", seed, least=0)
    else:
        count, seed = check_draw(network, streams, seed, cv)

    def deal(size: int, limit: Clock) -> Trial:
        if isinstance(streams, Streams):
            drawn = streams.part(slice(size))
        else:
            drawn = draw(network, size, seed, cv, time_limit=limit)
        return Trial(network, drawn, times, seed, overbooking)

    def hindsight(trial: Trial, limit: Clock) -> Score | None:
        """Where customers choose, a request names no product, so the LP does not apply."""
        return trial.hindsight(limit) if network.customers is None else None

    rounds = Rounds(chosen, deal, ("hindsight", hindsight), executor, clock)
    rounds.check(authorised(network, overbooking))
    slots = max(network.periods, int(network.demand().sum()))
    scores = rounds.run(count, slots, progress)
    table = summary(scores, baseline, network.total_seats, [*chosen, "hindsight"])
    table.attrs["notes"] = (*network.notes, *rounds.notes)
    return table


def summary(
    results: Mapping[str, Score], baseline: str, seats: int, names: Iterable[str] | None = None
) -> pd.DataFrame:
    """A row for each of the ``names``, by default those of the results. One with none is empty.

    The first row is the floor of the revenue opportunity, and the last its ceiling.
    """
    nothing = Score(np.full(1, np.nan), np.full(1, np.nan))
    scores = {name: results.get(name, nothing) for name in names or results}
    floor, *_, ceiling = (score.revenue.mean() for score in scores.values())
    opportunity = ceiling - floor
    if opportunity <= 1e-9 * abs(floor):
        opportunity = np.nan
    base = scores.get(baseline, nothing).revenue
    rows = {}
    for name, score in scores.items():
        own = _interval(score.revenue)
        gain = _interval(score.revenue - base)  # stream by stream, so that shared luck cancels
        load_factor = score.seats.mean() / max(1, seats)
        won = (score.revenue.mean() - floor) / opportunity
        streams = int(np.isfinite(score.revenue).sum())
        rows[name] = (*own, *gain, load_factor, won, streams)
    table = pd.DataFrame.from_dict(rows, orient="index", columns=[*COLUMNS, "streams"])
    return table.rename_axis("policy")


def _interval(values: Floats) -> tuple[float, float, float]:
    """The mean, and the ends of its 95 % interval."""
    count = len(values)
    mean = float(values.mean())
    if count < 2:
        return mean, np.nan, np.nan
    # Student's t with n - 1 degrees of freedom, times s / sqrt(n)
    half = stdtrit(count - 1, 0.975) * values.std(ddof=1) / count**0.5
    return mean, mean - half, mean + half
