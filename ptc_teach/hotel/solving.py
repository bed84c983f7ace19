"""One call from a hotel market to its prices."""

from collections.abc import Callable
from dataclasses import replace

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import one_of, whole
from ptc_teach.contract.results import limit_notes
from ptc_teach.hotel.evaluating import Evaluation
from ptc_teach.hotel.heuristics import Node
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.plan import PricePlan as PricePlan
from ptc_teach.hotel.price_calendar import PriceCalendar
from ptc_teach.hotel.problem import Problem, Terms
from ptc_teach.hotel.searching import Search, search as search

METHODS = ("mip", "sos1", "mip-h+", "restricted", "multipath", "polished", "naive")
TIES = (
    "These prices sit on ties, which go the chain's way. Taking 0.1 % off all of them makes sure."
)
UNTRIED = (
    "These prices only follow the market: there was no time to find what the guests would pay. "
    "Give a longer time_limit."
)
UNLINKED = "The two stages' prices are not linked. To link them, give delta."


def solve(
    market: Market,
    model: int | str | None = None,
    *,
    method: str = "mip-h+",
    capacity_mode: str = "follower",
    delta: float | None = None,
    kappa: float = 0.0,
    sigma: float = 0.0,
    epsilon: float = 0.5,
    overbooking: float = 0.0,
    nodes: int = 200,
    on_node: Callable[[Node], object] | None = None,
    time_limit: float | Clock | None = 60,
    progress: bool = True,
) -> PricePlan:
    """The prices that earn the chain most, given how the guests will answer.

    Parameters
    ----------
    market
        From ``load`` or ``generate``.
    model
        "deterministic" is stage 1 alone. With one price list for the scenarios alone, 1 seeks the
        mean revenue, 2 is averse to risk, and 3 has a random capacity. 4 and 5 have a list for each
        stage. The default is 4 if the market has scenarios.
    method
        "mip" and "sos1" seek a proof. So does "mip-h+", which asks the guests at its nodes and so
        finds good prices sooner.
        "naive" follows the market, "polished" then raises those prices, "multipath" searches price
        cuts, and "restricted" solves the MIP within the range of that search's best nodes.
    capacity_mode
        As in ``evaluate``. The thesis uses "leader", which solves faster and never earns more.
    delta
        How far a price may move between the stages: an amount in model 4, and a share in model 5.
        With None they are not linked.
    kappa
        For model 2: the weight, up to 0.5, of the mean absolute deviation of the revenue.
    sigma, epsilon, overbooking
        For model 3: the standard deviation of a hotel's capacity, the chance that it may be
        overfilled, and the most rooms that may be sold beyond its mean.
    nodes, on_node
        For the multipath search: its length, and a function that gets each node's ``number``,
        ``prices``, ``revenue`` and the ``best`` so far. Returning True ends the search.
    time_limit
        Seconds, or None. At the limit, or on Ctrl-C, the best prices so far come back with a
        valid bound. If not even the naive ones could be evaluated, the status is "not found".
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    PricePlan
        The ``prices``, their ``revenue``, and a ``bound`` on what any prices earn.

    Raises
    ------
    InputError
        For a bad option, one that belongs to another model, or a market that is too large.

    Examples
    --------
    The rival asks 100 on one night and 60 on the other. At 60 our ten rooms fill on both, but too
    many guests come on the first. If none may be turned away, the price must be 100.

    >>> from ptc_teach import hotel
    >>> market = hotel.load("two-nights")
    >>> for mode in ("follower", "leader"):
    ...     plan = solve(market, capacity_mode=mode)
    ...     print(mode, round(plan.prices.iloc[0, 0]), round(plan.revenue), plan.status)
    follower 60 1200 optimal
    leader 100 1000 optimal
    """
    one_of("method", method, METHODS)
    clock = Clock.of(time_limit)
    terms = Terms(model, capacity_mode, delta, kappa, sigma, epsilon, overbooking)
    with clock.sheltered(), clock.progress("Hotel prices", progress):
        problem = Problem(market, terms, scaled=True)
        done = Search(problem, clock).run(method, whole("nodes", nodes), on_node)
        evaluation = Evaluation.of(done.answered_in, done.best)
        calendar = PriceCalendar.of(market, done.answered_in, done.best)
    revenue, bound, status = done.verdict()

    notes = [*market.notes, *done.notes]
    if status != "not found" and method != "naive":
        notes.insert(0, TIES)
    if status == "not found" and clock.expired:
        notes.append(UNTRIED)
    if problem.stages == 2 and delta is None:
        notes.append(UNLINKED)
    lists = [market.price_table(prices.copy()) for prices in calendar.prices]
    return PricePlan(
        revenue=revenue,
        bound=bound,
        status=status,
        notes=(*notes, *limit_notes(clock, status)),
        inputs=market.inputs,
        prices=lists[0],
        stage2_prices=lists[1] if problem.stages == 2 else None,
        blocks=evaluation.blocks,
        stays=evaluation.stays,
        market=market,
        terms=replace(terms, model=problem.model),
        calendar=calendar,
    )
