"""The master problem that IMP and BMP share, and its bound. Read this first, and then ``imp``.

Event e has a value v_e and b_e places. Column q earns w_q, takes a_eq places at event e, and is
sold g_q times:

    max   sum_q w_q g_q
    s.t.  sum_q a_eq g_q <= b_e    for each event e    [dual lambda_e]
          g >= 0

A column earns the values of its visits, w_q = sum_e v_e a_eq. So its reduced cost is

    w_q - sum_e lambda_e a_eq  =  sum_e (v_e - lambda_e) a_eq,

and pricing sees each event only through its *margin* m_e = v_e - lambda_e. In IMP a column is one
package, and in BMP it is a bunch of them. ``rules`` works out w_q and m_e, and says how discounts,
inconvenience costs, segments and scenarios change them.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen.protocol import Column, Row
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import one_of
from ptc_teach.tours.explorable import TOURISTS as TOURISTS, Explorable
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Rules, Sale
from ptc_teach.tours.wrapping import packages_in


class TourFormulation(Explorable):
    """The master sells columns within each event's places. A subclass adds ``price``.

    The base class holds what only the explorer needs.
    """

    sense = "max"

    def __init__(
        self, region: Instance, group_size: int, inconvenience_cost: float, pricing: str
    ) -> None:
        one_of("pricing", pricing, ["sorting", "mip"])
        self.rules = Rules(region, group_size, inconvenience_cost)
        self.pricing = pricing

    def rows(self) -> list[Row]:
        """One for each event: sum_q a_eq g_q <= b_e. Scenarios and segments add more."""
        return self.rules.rows()

    def initial_columns(self) -> list[Column]:
        """None, for selling nothing is feasible."""
        return []

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """The Lagrangian bound. The ``candidates`` are the best package of each type.

        Any plan earns at most what its places are worth at the duals, plus the reduced costs of
        the packages that it sells. One of type p has a reduced cost of at most c_p, that of the
        type's candidate.
        """
        most = self._most
        # lambda . b
        worth_of_places = float(most.places.dot(np.maximum(duals, 0)))
        # sum_p N_p max(0, c_p), if at most N_p packages of type p can be sold
        type_by_type = 0.0
        best = 0.0
        for package in candidates:
            reduced_cost = package.reduced_cost or 0.0
            if reduced_cost > 0:
                type_by_type += most.tourists_of[package.source] * reduced_cost
                best = max(best, reduced_cost)
        # N max(0, max_p c_p), if at most N packages can be sold in all
        all_at_the_best = most.tourists * best
        return min(most.revenue, worth_of_places + min(type_by_type, all_at_the_best))

    def first_duals(self) -> Floats:
        """For smoothing: lambda_e = v_e. These duals leave no margin, and their bound is the OACV.

        With scenarios, the row of event e in scenario s gets P(s) v_e.
        """
        rules = self.rules
        probabilities = -np.diff(rules.weights, append=0.0)
        of_events = np.outer(probabilities, rules.region.values).ravel()
        of_segments = np.zeros(len(rules.buyers))
        return np.concatenate([of_events, of_segments])

    @property
    def grain(self) -> float:
        """Every plan's revenue is a multiple of this, so a bound may be rounded down to one."""
        return self.rules.grain

    def sales(self, quantities: Iterable[tuple[Column, int]]) -> list[Sale]:
        """The real packages in whole quantities of columns."""
        sales = []
        for column, times in quantities:
            sales += packages_in(self.rules, self.offer(column.source), column, times)
        return sales

    @cached_property
    def _most(self) -> "_Most":
        return _most_of(self.rules)


class _Most(NamedTuple):
    """What no plan can exceed: b, the OACV, N_p by the name of the offer, and N."""

    places: Floats
    revenue: float
    tourists_of: dict[str, float]
    tourists: float


def _most_of(rules: Rules) -> _Most:
    """A package that needs u_pt events of type t takes that many of the type's C_t places."""
    by_tier = [np.bincount(rules.region.type_of, limits).tolist() for limits in rules.limits]
    tourists_of = {}
    for offer in rules.offers:
        places = by_tier[offer.tier]
        # N_p = min_t C_t / u_pt. If it needs no type, each package still takes some place.
        allowed = [places[t] / least for t, least, _ in offer.pattern if least]
        most = min(allowed, default=sum(places))
        if offer.segment is not None:
            most = min(most, rules.buyers[offer.segment])
        tourists_of[offer.name] = float(most)
    # N = sum_t C_t / min_p sum_t u_pt
    sizes = [sum(least for _, least, _ in offer.pattern) for offer in rules.offers]
    smallest_package = max(1, min(sizes, default=1))
    return _Most(rules.rhs, rules.ceiling, tourists_of, sum(by_tier[-1]) / smallest_package)
