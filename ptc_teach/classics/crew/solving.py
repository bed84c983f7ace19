"""Solve a timetable: a greedy roster at once, then column generation, then whole pairings."""

import copy
import math
from collections.abc import Sequence
from contextlib import suppress

from ptc_teach.classics.crew import greedy
from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.crew.roster import Roster
from ptc_teach.colgen import scip
from ptc_teach.colgen.integer import best_counts, integer_phase, reaches, rounded_bound
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.results import limit_notes
from ptc_teach.contract.solutions import solve_formulation

MOST_PATHS = 200_000  # that are listed for a proof
MOST_FLIGHTS_NAMED = 20
TOO_MANY = (
    "This is the best roster from the pairings that were generated. There are too many others to "
    "try them all, so a better one may exist."
)


def solve(
    model: CrewPairing, *, time_limit: float | Clock | None = 10, progress: bool = True
) -> Roster:
    """Find the crews' days that cover every flight at the least cost.

    Parameters
    ----------
    model
        What ``load`` returns, or any ``CrewPairing``.
    time_limit
        Seconds, or None for no limit. At the limit, or on Ctrl-C, the best so far comes back.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    Roster
        With the tables ``roster`` and ``duties``. ``ptc.explore`` steps through its ``run``. If it
        is "infeasible", its ``notes`` name the flights that no crew can fly, and say why.

    Raises
    ------
    InputError
        For something that is no ``CrewPairing``, and for a bad time limit.

    Examples
    --------
    >>> roster = solve(CrewPairing())
    >>> roster.objective, roster.status
    (3650.0, 'optimal')
    >>> solve(CrewPairing(duty=200)).status
    'infeasible'
    """
    if not isinstance(model, CrewPairing):
        raise InputError(f"Cannot crew a {type(model).__name__}. Give what crew.load returns.")
    clock = Clock.of(time_limit)
    if model.has_own_rules:
        return _with_own_rules(model, clock, progress)
    with clock.sheltered(), clock.progress("Crew pairing", progress):
        routes = greedy.Routes(model.flights, model.limits)
        chained = greedy.next_possible_flight(routes)
        if chained is None:
            return _infeasible(model, routes)
        by_hand = greedy.without_idle_crews([model.pairing(flights) for flights in chained])
        run = ColumnGeneration(_with_more_columns(model), columns=by_hand)
        best, bound = _search(model, run, by_hand, clock)
        status = "optimal" if bound == _cost(best) else "feasible"
        return Roster(
            model=model,
            pairings=tuple(sorted(best, key=lambda pairing: pairing.data)),
            value=_cost(best),
            by_hand=tuple(by_hand),
            bound=bound,
            status=status,
            notes=(*model.notes, *_why_unproven(status, run.steps[-1], clock)),
            inputs=model.inputs,
            run=run,
        )


def _search(
    model: CrewPairing, run: ColumnGeneration, best: list[Column], clock: Clock
) -> tuple[list[Column], float]:
    """The best roster that the time allows, and a bound, which is its cost if that is proven."""
    last = run.run(clock.part(0.8), progress=False)
    converged = last.status == "optimal"
    bound = rounded_bound(max(last.bound, _simple_bound(model)), -1, model.grain)
    if not reaches(_cost(best), bound, -1):
        share = 0.7 if converged else 1.0  # the rest is for the proof
        whole = integer_phase(run, clock.part(share), progress=False)
        best = _better(best, [pairing for pairing, _ in whole.quantities])
    proven = reaches(_cost(best), bound, -1)
    if converged and not proven:
        best, proven = _among_all_pairings(model, last, best, bound, clock)
    return best, _cost(best) if proven else bound


def _among_all_pairings(
    model: CrewPairing, last: Step, best: list[Column], bound: float, clock: Clock
) -> tuple[list[Column], bool]:
    """The best roster of all, and whether that is proven.

    A roster costs at least the relaxation's value plus the reduced costs of its pairings. So a
    better one has only pairings whose reduced cost is below the gap, and those are few.
    """
    duals = last.duals.tolist()
    gap = _cost(best) * (1 + 1e-6) - last.objective
    with clock.within_limit(), scip.pricing_within(clock), suppress(InputError):  # too many
        everything = model.pairings(MOST_PATHS)
        hopeful = [p for p in everything if (p.priced(duals).reduced_cost or 0.0) <= gap]
        pool = list(dict.fromkeys([*best, *hopeful]))
        start = [1] * len(best) + [0] * (len(pool) - len(best))
        counts, finished = best_counts(-1, model.rows(), pool, start, bound, clock)
        chosen = [pairing for pairing, count in zip(pool, counts or start, strict=True) if count]
        return _better(best, chosen), finished
    return best, False


def _with_more_columns(model: CrewPairing) -> CrewPairing:
    """One pairing a round suits a lecture. A large timetable needs more."""
    other = copy.copy(model)
    other.pairings_per_step = max(model.pairings_per_step, len(model.flights) // 2)
    return other


def _simple_bound(model: CrewPairing) -> float:
    """The fewest crews, with no minute on the ground."""
    in_the_air = sum(flight.arrives - flight.departs for flight in model.flights)
    return model.fixed_cost * greedy.least_crews(model.flights, model.limits) + in_the_air


def _cost(pairings: Sequence[Column]) -> float:
    return math.fsum(pairing.cost for pairing in pairings)


def _better(best: list[Column], other: Sequence[Column]) -> list[Column]:
    trimmed = greedy.without_idle_crews(other)
    return trimmed if trimmed and _cost(trimmed) < _cost(best) else best


def _why_unproven(status: str, last: Step, clock: Clock) -> tuple[str, ...]:
    if status == "optimal" or clock.expired or clock.solver_failed:
        return limit_notes(clock, status)
    if last.status == "time limit":
        return (f"The limit of {clock.limit:g} s was too short to try every promising pairing.",)
    return (TOO_MANY if last.status == "optimal" else last.reason,)


def _infeasible(model: CrewPairing, routes: greedy.Routes) -> Roster:
    reasons = [why for k in range(len(model.flights)) if (why := routes.why_not(k))]
    if len(reasons) > MOST_FLIGHTS_NAMED:
        more = len(reasons) - MOST_FLIGHTS_NAMED
        reasons[MOST_FLIGHTS_NAMED:] = [f"No crew can fly {more:,} more flights either."]
    fix = (
        "Add flights that position a crew, change the base or a limit, or leave those flights out."
    )
    return Roster(
        model=model,
        pairings=(),
        value=math.nan,
        bound=math.nan,
        status="infeasible",
        notes=(*model.notes, *reasons, fix),
        inputs=model.inputs,
        run=ColumnGeneration(model),
    )


def _with_own_rules(model: CrewPairing, clock: Clock, progress: bool) -> Roster:
    """For a pool or a subclass, only its own columns are known to be legal."""
    found = solve_formulation(model, time_limit=clock, progress=progress)
    pairings = [pairing for pairing, count in found.quantities for _ in range(count)]
    return Roster(
        model=model,
        pairings=tuple(sorted(pairings, key=lambda pairing: pairing.entries)),
        value=found.objective,
        bound=found.bound,
        status=found.status,
        notes=tuple(dict.fromkeys([*model.notes, *found.notes])),
        inputs=model.inputs,
        run=found.run,
    )
