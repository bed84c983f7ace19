"""BMP: a column is a bunch of packages of one type.

A bunch is for n tourists, of whom y_e visit event e. With the margins m_e = v_e - lambda_e and the
inconvenience cost f, the pricing problem of package type p is

    max   sum_e m_e y_e - f n
    s.t.  sum_{e of type t} y_e = u_pt n    for each event type t
          0 <= y_e <= min(n, b_e)           nobody visits an event twice
          y and n whole

With n = 1 this is IMP's. Every bunch is a sum of packages (see ``wrapping``), so both relaxations
have the same optimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ptc_teach.colgen import pricing as engine, scip
from ptc_teach.colgen.protocol import Choice, Column, Words
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.errors import InputError, whole
from ptc_teach.tours import mip, sorting
from ptc_teach.tours.formulation import TOURISTS, TourFormulation
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Offer

MOST_VISITS = 10**12


class BMP(TourFormulation):
    """The bunch master problem: a column says how many of n tourists visit each event.

    A bunch may be sold more than once. An upper bound on that would cut the relaxation.

    Parameters
    ----------
    region
        Its ranges, discounts and scenarios all apply. Segments have no BMP form.
    bunch_limit
        l: the most visits to one event in a bunch. It stands in for the event's own places.
    group_size
        r: n and the visits are multiples of it.
    inconvenience_cost
        f: what each package sold takes off its price.
    pricing
        "sorting", or "mip" for the same answer from SCIP.

    Raises
    ------
    InputError
        For a region with segments, a bad option, or a ``bunch_limit`` below the ``group_size``.

    Examples
    --------
    One column serves a crowd, and the relaxation ends where IMP's does.

    >>> import ptc_teach as ptc
    >>> bmp = BMP(ptc.load("lakeland"))
    >>> run = ptc.ColumnGeneration(bmp)
    >>> bmp.describe(run.step().new_columns[0])
    '180 tourists over 9 events'
    >>> round(run.run().objective)
    35790
    """

    label = "BMP"
    nouns = ("bunch", "bunches")

    def __init__(
        self,
        region: Instance,
        *,
        bunch_limit: int | None = None,
        group_size: int = 1,
        inconvenience_cost: float = 0,
        pricing: str = "sorting",
    ) -> None:
        super().__init__(region, group_size, inconvenience_cost, pricing)
        if self.rules.segments:
            raise InputError(
                "A region with segments has no BMP form: a bunch does not fix the price of each "
                "package in it. Use IMP (method='imp') or the exact method."
            )
        self.bunch_limit = _checked_limit(bunch_limit, group_size)

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each package type, the bunch with the largest reduced cost."""
        rules = self.rules
        r = rules.group_size
        best_bunch = mip.best_bunch if self.pricing == "mip" else sorting.best_bunch
        for offer in scip.pricing_clock().timed(rules.offers):
            # m_e = v_e - lambda_e for each visit, and f for each tourist
            margins = rules.margins(offer, duals)
            overhead = rules.overhead(offer, duals)
            # max m . y - f n. Counting in groups of r makes y and n multiples of r.
            bunch = best_bunch(rules, offer, margins, overhead, self.caps(offer) // r)
            if bunch is not None:
                y, n = bunch
                visits = [(e, r * groups) for e, groups in enumerate(y.tolist()) if groups]
                # w = v . y - f n. The loop works out the reduced cost w - lambda . y.
                yield rules.column(offer, visits, r * n)

    def caps(self, offer: Offer) -> Ints:
        """y_e <= b_e, or y_e <= l under a bunch limit, in whole groups."""
        places = self.rules.limits[offer.tier]
        r = self.rules.group_size
        most = places if self.bunch_limit is None else self.bunch_limit
        caps: Ints = np.where(places >= r, most // r * r, 0)
        return caps

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """IMP's bound at the same duals. It holds here too, since a bunch is a sum of packages."""
        return engine.price(self._single_packages, duals).bound

    # ----- bookkeeping

    @cached_property
    def _single_packages(self) -> IMP:
        """IMP over the events that have room for a group."""
        rules = self.rules
        limits = np.where(rules.limits[-1] >= rules.group_size, rules.limits, 0)
        return IMP(rules.region).under(rules.within(limits, rules.buyers))

    @property
    def options(self) -> dict[str, object]:
        return super().options | {"bunch_limit": self.bunch_limit, "pricing": self.pricing}

    def sources(self) -> dict[str, str]:
        """A package type's pattern holds for each tourist of a bunch."""
        return {name: f"{rule}, for each tourist" for name, rule in super().sources().items()}

    @property
    def words(self) -> Words:
        pick = (
            "value − dual, for one visit. A bunch serves many tourists at once: say how many, and "
            "how many of them visit each event"
        )
        return replace(super().words, pick=pick)

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        """The events, and before them the number of tourists."""
        offer = self.offer(source)
        caps = self.caps(offer)
        usable = self.rules.usable[offer.tier]
        # n <= sum_{e of type t} y_e / u_pt, for each type that the package needs
        by_type = [caps[usable[t]].sum() // least for t, least, _ in offer.pattern if least]
        most = max(2, int(min([caps.sum(), *by_type])))
        tourists = Choice(TOURISTS, "bunch", -self.rules.overhead(offer, duals), most)
        return [tourists, *super().choices(source, duals)]

    def check(self, column: Column) -> None:
        super().check(column)
        size = self.rules.group_size
        if column.data % size or any(y % size for _, y in column.entries):
            raise InputError(f"Tourists come in groups of {size}: use multiples of {size}.")


def _checked_limit(bunch_limit: int | None, group_size: int) -> int | None:
    if bunch_limit is None:
        return None
    limit = whole("bunch_limit", bunch_limit, most=MOST_VISITS)
    if limit < group_size:
        raise InputError(
            f"No group of {group_size} fits in a BMP bunch with bunch_limit={bunch_limit}. "
            f"Raise the limit to {group_size} or more, or use IMP."
        )
    return limit
