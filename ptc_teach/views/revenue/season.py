"""The widget that sets two policies side by side, season by season."""

from ptc_teach import revenue
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.revenue.book import Memory
from ptc_teach.revenue.policies import NAMED, Policies, named
from ptc_teach.revenue.simulator import simulate
from ptc_teach.revenue.tracing import detailed
from ptc_teach.views.kit.board import Widget, show
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.sliders import Sliders
from ptc_teach.views.revenue.contest import simulated, verdict
from ptc_teach.views.revenue.time_line import TimeLine

MOST_REQUESTS = 1000
SEASONS = 8


def season(
    network: revenue.Network,
    policies: Policies = ("fcfs", "dlp"),
    *,
    streams: int = 200,
    resolves: int = 5,
    seed: int = 1,
    time_limit: float | None = 20,
) -> Widget:
    """Two policies on the same season, one above the other, with a slider over eight seasons.

    It opens on the season whose outcome is nearest to the mean.

    Parameters
    ----------
    network, policies, resolves
        As in ``revenue.compare``. There must be two policies.
    streams, time_limit
        The seasons, and the most seconds, for telling whether one is better in the long run.
    seed
        Of those seasons and of the slider's first. ``bookings`` steps through the same one.

    Raises
    ------
    InputError
        Unless there are two policies, and at most 1,000 requests are expected.

    Examples
    --------
    >>> "more than noise" in season(revenue.load("leg"), ["fcfs", "exact"]).shown
    True
    """
    chosen = named(policies)
    if len(chosen) != 2:
        raise InputError(f"Give two policies to set side by side, and not {len(chosen)}.")
    if network.customers is not None:
        raise InputError("This view cannot follow customers who choose. Use choice.compare.")
    expected = round(float(network.demand().sum()))
    at_most("The expected number of requests", expected, MOST_REQUESTS, "Use revenue.compare.")
    seed = whole("seed", seed, least=0)
    scores, notes = simulated(network, chosen, streams, seed, 0, Clock(time_limit), resolves)
    scores = {name: scores[name] for name in chosen if name in scores}
    overall = " ".join([verdict(scores, network.total_seats), *notes])
    built_in = [name for name, policy in chosen.items() if policy is NAMED.get(name)]
    memories = {name: Memory() for name in chosen}  # so that a dynamic program is solved once

    def draw(season: int) -> tuple[str, list[Drawing]]:
        traces = {
            name: detailed(network, policy, season, resolves, memories[name])
            for name, policy in chosen.items()
        }
        time_line = TimeLine(network, traces, built_in)
        return f"{time_line.story()} {overall}", [time_line.drawing()]

    def gain(season: int) -> float:
        stream = revenue.draw(network, 1, season)
        first, second = (
            simulate(network, policy, stream, resolves, memory=memories[name]).revenue[0]
            for name, policy in chosen.items()
        )
        return float(second - first)

    seasons = range(seed, seed + SEASONS)
    typical = seed
    if len(scores) == 2:
        first, second = (score.revenue.mean() for score in scores.values())
        typical = min(seasons, key=lambda season: abs(gain(season) - (second - first)))
    app = Sliders(draw, {"season": seasons}, inputs_of(network))
    return show(app.open_on({"season": typical}))
