"""BMP: a column is a bunch of packages of one type."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ptc_teach.colgen import pricing as engine, scip
from ptc_teach.colgen.protocol import Choice, Column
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
        self.bunch_limit = bunch_limit
        if bunch_limit is not None:
            self.bunch_limit = whole("bunch_limit", bunch_limit, most=MOST_VISITS)
        if self.bunch_limit is not None and self.bunch_limit < group_size:
            raise InputError(
                f"No group of {group_size} fits in a BMP bunch with bunch_limit={bunch_limit}. "
                f"Raise the limit to {group_size} or more, or use IMP."
            )

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each package type, the bunch with the largest total of value less dual."""
        rules = self.rules
        size = self.rules.group_size
        best_bunch = mip.best_bunch if self.pricing == "mip" else sorting.best_bunch
        for offer in scip.pricing_clock().timed(rules.offers):
            margins = rules.margins(offer, duals)
            overhead = rules.overhead(offer, duals)
            if bunch := best_bunch(rules, offer, margins, overhead, self.caps(offer) // size):
                visits = [(e, y * size) for e, y in enumerate(bunch[0].tolist()) if y]
                yield rules.column(offer, visits, bunch[1] * size)

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """IMP's bound holds here too, since a bunch is a sum of packages."""
        return engine.price(self._singles, duals).bound

    @cached_property
    def _singles(self) -> IMP:
        rules = self.rules
        limits = np.where(rules.limits[-1] >= rules.group_size, rules.limits, 0)
        return IMP(rules.region).under(rules.within(limits, rules.buyers))

    @property
    def options(self) -> dict[str, object]:
        return super().options | {"bunch_limit": self.bunch_limit, "pricing": self.pricing}

    def caps(self, offer: Offer) -> Ints:
        places = self.rules.limits[offer.tier]
        size = self.rules.group_size
        caps: Ints = np.where(places >= size, self.bunch_limit or places, 0) // size * size
        return caps

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        offer = self.offer(source)
        crowd = int(self.caps(offer).sum())
        tourists = Choice(TOURISTS, "bunch", -self.rules.overhead(offer, duals), max(2, crowd))
        return [tourists, *super().choices(source, duals)]

    def check(self, column: Column) -> None:
        super().check(column)
        size = self.rules.group_size
        if column.data % size or any(y % size for _, y in column.entries):
            raise InputError(f"Tourists come in groups of {size}: use multiples of {size}.")
