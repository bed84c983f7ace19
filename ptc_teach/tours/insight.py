"""For an analyst: what one more place is worth, and what goes unused and why."""

from typing import Protocol

import numpy as np
import pandas as pd

from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.arrays import Floats, snapped
from ptc_teach.common.clock import Clock
from ptc_teach.common.gaps import without_noise
from ptc_teach.tours import counts
from ptc_teach.tours.exact import proven_optimum
from ptc_teach.tours.imp import IMP, columns_for
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Rules, Sale

MOST_RESOLVED = 300
SECONDS = 0.5  # what the quickest route to the duals may take, even past the limit


class PlanLike(Protocol):
    """What the analyses read of a ``Plan``, which in turn calls them for its report."""

    @property
    def rules(self) -> Rules: ...

    @property
    def region(self) -> Instance: ...

    @property
    def sales(self) -> tuple[Sale, ...]: ...

    @property
    def revenue(self) -> float: ...

    @property
    def status(self) -> str: ...

    @property
    def events(self) -> pd.DataFrame: ...


def place_values(plan: PlanLike, time_limit: float | Clock | None = 10) -> pd.DataFrame:
    """What one more visitor at each event would add to the best possible revenue.

    Parameters
    ----------
    plan
        From ``solve``.
    time_limit
        Seconds, or None for no limit. Each exact figure takes a solve of its own.

    Returns
    -------
    DataFrame
        ``event, type, available``; ``limited_by``, which of capacity and demand would have to
        grow; ``dual``, the relaxation's estimate; ``worth``; and its ``basis``. That is
        "re-solved" where two proven optima were subtracted, and "dual" past the time limit or
        above 300 events. At a kink the dual may promise more than the place brings. With
        scenarios, the place is added in all of them.

    Examples
    --------
    A bed earns more than its own value, for its guest also visits other events.

    >>> from ptc_teach import tours
    >>> places = place_values(tours.solve(tours.load("lakeland"))).set_index("event")
    >>> float(places.loc["Grand Hotel", "worth"]), places.loc["Grand Hotel", "limited_by"]
    (225.0, 'capacity')
    """
    rules = plan.rules
    clock = Clock.of(time_limit)
    exact = np.full(len(rules.values), np.nan)
    with clock.sheltered(), clock.progress("Valuing extra places"):
        duals = final_duals(rules, clock.part(0.5))
        # A place in every scenario is worth sum_s lambda_es.
        estimates = duals[: rules.limits.size].reshape(rules.limits.shape).sum(axis=0)
        estimates = without_noise(estimates, 100 * max(rules.worths, default=0.0))
        with clock.interruptible():
            if len(exact) <= MOST_RESOLVED:
                _resolve(plan, np.argsort(-estimates, kind="stable").tolist(), exact, clock)
    resolved = ~np.isnan(exact)
    return plan.events[["event", "type", "available"]].assign(
        limited_by=_limited_by(plan.region),
        dual=estimates,
        worth=np.where(resolved, exact, estimates),
        basis=np.select([resolved, ~np.isnan(estimates)], ["re-solved", "dual"], "no time"),
    )


def _limited_by(region: Instance) -> np.ndarray:
    """For each event, which is the lesser: its capacity, or its demand in the best scenario."""
    events = region.events
    demand = events["demand"]
    if (scenarios := region.scenarios) is not None:
        demand = demand * scenarios["demand_factor"].max()
    room = np.floor(snapped(events["capacity"])) - np.floor(snapped(demand))
    return np.select([room < 0, room > 0], ["capacity", "demand"], "both")


def _resolve(plan: PlanLike, events: list[int], worth: Floats, clock: Clock) -> None:
    """Fill in worth_e = z(b + 1_e) - z(b) for these events in turn, until time runs out."""
    rules = plan.rules
    best = plan.revenue if plan.status == "optimal" else proven_optimum(rules, clock.part(0.2))
    if best is None:
        return
    for e in events:
        if clock.expired:
            return
        limits = rules.limits.copy()
        limits[:, e] += 1
        larger = rules.within(limits, rules.buyers, rules.group_size)
        if np.array_equal(limits // rules.group_size, rules.limits // rules.group_size):
            worth[e] = 0.0  # it completes no group
        elif (better := proven_optimum(larger, clock.part(0.3))) is not None:
            worth[e] = without_noise(np.array(better - best), best)


def final_duals(rules: Rules, clock: Clock) -> Floats:
    """Optimal duals of the relaxation, by row; NaN if time runs out."""
    # An event with no places is in no column, so its dual would come out as 0. Give it a sliver.
    scale = 1 if rules.limits.all() else 1000
    rules = rules.within(np.maximum(rules.limits * scale, 1), rules.buyers * scale)
    with clock.within_limit(), scip.failure_noted(clock):
        if counts.applies(rules):
            model = counts.CountsModel(rules)
            model.relax(clock.overtime(SECONDS))
            if model.relaxed:
                return model.duals()
        else:
            formulation = IMP(rules.region, columns_per_type=columns_for(rules)).under(rules)
            last = ColumnGeneration(formulation).run(clock, progress=False)
            if last.status == "optimal":
                return last.dual_values
    return np.full(len(rules.rhs), np.nan)


def unused(plan: PlanLike, time_limit: float | Clock | None = 10) -> pd.DataFrame:
    """The package types that do not sell and the events with places left, each with the reason.

    Parameters
    ----------
    plan
        From ``solve``.
    time_limit
        Seconds, or None for no limit. The reason for a package type needs the final duals.

    Returns
    -------
    DataFrame
        ``kind`` ("package type" or "event"), ``name``, ``places`` left, their ``value``, and
        ``reason``.

    Examples
    --------
    The places left are all that lies between the plan and the OACV.

    >>> from ptc_teach import tours
    >>> plan = tours.solve(tours.load("lakeland"))
    >>> float(unused(plan)["value"].sum()), plan.region.oacv - plan.revenue
    (5985.0, 5985.0)
    """
    clock = Clock.of(time_limit)
    with clock.sheltered(), clock.progress("Finding the reasons"):
        rows = [("package type", name, 0, 0.0, why) for name, why in _unsold(plan, clock)]
        rows += _spare(plan)
    return pd.DataFrame(rows, columns=["kind", "name", "places", "value", "reason"])


def _spare(plan: PlanLike) -> list[tuple[str, str, int, float, str]]:
    """A row for each event with places left."""
    region = plan.region
    events = plan.events
    tourists = np.zeros(len(region.package_names), np.int64)
    for offer, _, quantity in plan.sales:
        tourists[offer.package] += quantity
    # By event type: the tourists whose package may hold it, and its events with room for a group.
    visitors = (tourists @ (region.most > 0)).tolist()
    spare = events["unused"].to_numpy()
    free = np.bincount(region.type_of, spare >= plan.rules.group_size)
    by_type = [_why_spare(plan, t, free) for t in range(len(region.type_names))]
    used = events["used"].tolist()
    types = region.type_of.tolist()
    rows = []
    for e in np.flatnonzero(spare).tolist():
        if spare[e] < plan.rules.group_size:
            why = f"The places left are too few for a group of {plan.rules.group_size}."
        elif used[e] == visitors[types[e]] > 0:
            why = "Every tourist who could visit it already does."
        else:
            why = by_type[types[e]]
        value = spare[e] * region.values[e]
        rows.append(("event", region.event_names[e], int(spare[e]), value, why))
    return rows


def _why_spare(plan: PlanLike, t: int, free: np.ndarray) -> str:
    """Why no further package of any type takes an event of type t."""
    region = plan.region
    left_out = np.array([name in region.left_out for name in region.package_names], bool)
    users = np.flatnonzero((region.most[:, t] > 0) & ~left_out)
    if not len(users):
        return "No package type that can be filled includes its type."
    short = region.least[users] > free
    if short.any(axis=1).all():
        names = [region.type_names[k] for k in np.flatnonzero(short.any(axis=0))]
        return (
            "Each package with it also needs an event of a type that has run short: "
            f"{', '.join(names)}."
        )
    if plan.rules.segments:
        return "The segments have no more buyers at the prices that the places left would make."
    if plan.rules.inconvenience_cost and plan.status == "optimal":
        return "A package of the places left would not earn more than the inconvenience cost."
    if plan.status == "optimal":
        return "Its places add nothing to the revenue."
    return "The search stopped before it found a use for it."


def _best_reduced_costs(rules: Rules, clock: Clock) -> dict[int, float] | None:
    """By package type, at the final duals. None if time runs out."""
    duals = final_duals(rules, clock)
    pricing_clock = clock.overtime(SECONDS)
    model = IMP(rules.region).under(rules)
    best = dict[int, float]()
    if np.isnan(duals).any():
        return None
    with pricing_clock.within_limit(), scip.pricing_within(pricing_clock):
        for column in pricing.price(model, duals).candidates:
            p = model.offer(column.source).package
            best[p] = max(best.get(p, -np.inf), column.reduced_cost or 0.0)
        return best
    return None


def _unsold(plan: PlanLike, clock: Clock) -> list[tuple[str, str]]:
    """Each package type that the plan does not sell, with the reason."""
    rules = plan.rules
    region = plan.region
    sold = {sale.offer.package for sale in plan.sales}
    idle = [p for p in range(len(region.package_names)) if p not in sold]
    best = _best_reduced_costs(rules, clock) if idle else {}
    possible = {offer.package for offer in rules.in_groups().offers}
    reasons = []
    for p in idle:
        name = region.package_names[p]
        if name in region.left_out:
            why = f"It cannot be filled: {region.left_out[name]}."
        elif p not in possible:
            why = f"Too few events have room for a group of {rules.group_size}."
        elif best is None:
            why = "Time ran out before the reason was found."
        elif p not in best:
            why = "None of its packages has a price that a segment pays."
        elif best[p] < -1e-7 * max(rules.worths):
            costs = " and its inconvenience cost" if rules.inconvenience_cost else ""
            why = (
                f"Even its best package is {-best[p]:,.6g} short of what its places earn "
                f"elsewhere{costs}."
            )
        else:
            why = "It ties with the types that sell: its places earn as much in those."
        reasons.append((name, why))
    return reasons
