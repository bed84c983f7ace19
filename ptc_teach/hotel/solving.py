"""One call from a hotel market to its prices."""

from collections.abc import Callable
from dataclasses import replace

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, one_of, whole
from ptc_teach.contract.results import limit_notes
from ptc_teach.hotel.evaluating import Evaluation
from ptc_teach.hotel.heuristics import Node
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.plan import PricePlan as PricePlan
from ptc_teach.hotel.posting import post
from ptc_teach.hotel.price_calendar import PriceCalendar
from ptc_teach.hotel.problem import Problem, Terms
from ptc_teach.hotel.searching import NODES, SECONDS, Search, search as search

METHODS = ("mip", "sos1", "mip-h+", "plain-mip-h+", "restricted", "multipath", "polished", "naive")
TIES = (
    "The best prices sit on ties, which are taken to go the chain's way. The posted prices are "
    "just below them."
)
NOTHING_BETTER = (
    "The last {:,} climbs, each from other prices, added less than 0.01 % each. That proves "
    "nothing, but it suggests that most of the gap lies in the bound."
)
MANY_CLIMBS = 20
POSTING_SECONDS = 5.0  # at most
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
    price_step: float = 0.01,
    seed: int = 1,
    nodes: int = NODES,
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
        "mip-h+" first climbs to good prices and tightens the bound. Then it seeks a proof by a MIP
        that asks the guests at its nodes. "plain-mip-h+" is that MIP without the climb, as in the
        thesis, and "mip" and "sos1" do not ask the guests either.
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
    price_step
        The posted prices are multiples of this.
    seed
        For the random steps of the climb. Its result also depends on how far it gets in its time.
    nodes, on_node
        For the multipath search: its length, and a function that gets each node's ``number``,
        ``prices``, ``revenue`` and the ``best`` so far. Returning True ends the search.
        "mip-h+" runs that search only if one of the two is given.
    time_limit
        Seconds, or None. At the limit, or on Ctrl-C, the best prices so far come back with a
        valid bound. If not even the first ones could be evaluated, the status is "not found".
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    PricePlan
        The ``prices``, their ``revenue``, a ``bound`` on what any prices earn, and the ``posted``
        prices.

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
    if not amount("price_step", price_step):
        raise InputError("price_step is 0. Give the step of the posted prices, such as 0.01 or 5.")
    clock = Clock.of(time_limit)
    terms = Terms(model, capacity_mode, delta, kappa, sigma, epsilon, overbooking)
    with clock.sheltered(), clock.progress("Hotel prices", progress):
        problem = Problem(market, terms, scaled=True)
        done = Search(problem, clock, whole("seed", seed, least=0))
        done.run(method, whole("nodes", nodes), on_node)
        evaluation = Evaluation.of(done.answered_in, done.best)
        calendar = PriceCalendar.of(market, done.answered_in, done.best)
        for_posting = clock.part(most=POSTING_SECONDS).overtime(SECONDS)
        trials = done.good_first.trials
        posted = post(market, problem, done.best, calendar.sells, price_step, for_posting, trials)
    if done.ran_out_of_time:
        clock.use_up()
    revenue, bound, status = done.verdict()

    notes = [*market.notes, *done.notes]
    if status != "not found" and method != "naive":
        notes.insert(0, TIES)
    if status == "feasible" and done.good_first.failed_leaps >= MANY_CLIMBS:
        notes.append(NOTHING_BETTER.format(done.good_first.failed_leaps))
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
        posted=posted,
    )
