"""The exact method: choose the route that suits the region, and say what counts as a proof."""

from collections.abc import Iterable

from ptc_teach.colgen.integer import reaches, rounded_bound
from ptc_teach.colgen.loop import Hook
from ptc_teach.common.clock import Clock
from ptc_teach.tours import compact, counts, segmented
from ptc_teach.tours.rules import Rules


def exact_sales(
    rules: Rules, clock: Clock, on_step: Hook | Iterable[Hook] | None = None
) -> compact.Result:
    """The best sales found in the time, and a bound on all others."""
    groups = rules.in_groups()
    if not groups.offers:
        sales, bound = compact.Result([], 0.0)
    elif groups.segments:
        sales, bound = segmented.solve(groups, clock, on_step)
    elif counts.applies(groups):
        sales, bound = counts.solve(groups, clock)
    else:
        sales, bound = compact.solve(groups, clock)
    return compact.Result(rules.in_tourists(sales), bound * rules.group_size)


def proven_optimum(rules: Rules, clock: Clock) -> float | None:
    """The best revenue, or None if the time is too short to prove it."""
    sales, bound = exact_sales(rules, clock)
    revenue = rules.revenue(sales)
    return revenue if proves(rules, revenue, bound) else None


def proves(rules: Rules, revenue: float, bound: float) -> bool:
    """Whether a revenue meets its bound, once that is rounded down to what a plan can earn."""
    return reaches(revenue, rounded_bound(min(bound, rules.ceiling), 1, rules.grain), 1)
