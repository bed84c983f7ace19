"""IMP: a column is one package."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.colgen.protocol import Column
from ptc_teach.common.arrays import MOST_COUNTED, Floats, Ints
from ptc_teach.common.errors import InputError, whole
from ptc_teach.tours import bands, mip, sorting
from ptc_teach.tours.formulation import TourFormulation
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.rules import Offer, Rules

# Above this many events, IMP takes too many rounds with one package of each type a round.
LARGE = 150
MOST_COLUMNS = 20_000  # in one round: nothing can stop the master while it takes them in


class IMP(TourFormulation):
    """The integer master problem: how many tourists buy each package.

    Parameters
    ----------
    region
        Its ranges, discounts, segments and scenarios all apply.
    group_size
        r: the integer phase sells multiples of it. The relaxation ignores it.
    inconvenience_cost
        f: what each package sold takes off its price.
    columns_per_type
        Offer up to this many packages of each type a round, with no event in common.
    pricing
        "sorting" (with segments, dynamic programming), or "mip" for the same answer from SCIP.
    """

    label = "IMP"
    nouns = ("package", "packages")

    def __init__(
        self,
        region: Instance,
        *,
        group_size: int = 1,
        inconvenience_cost: float = 0,
        columns_per_type: int = 1,
        pricing: str = "sorting",
    ) -> None:
        super().__init__(region, group_size, inconvenience_cost, pricing)
        self.columns_per_type = whole("columns_per_type", columns_per_type, most=MOST_COUNTED)

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each package type, the events of each type with the largest value less dual."""
        rules = self.rules
        clock = scip.pricing_clock()
        sorted_for = tabled_for = None
        for offer in clock.timed(rules.offers):
            if sorted_for != (offer.tier, offer.factor):  # neighbours often share their margins
                sorted_for = offer.tier, offer.factor
                margins = rules.margins(offer, duals)
                order = sorting.ranked(rules.usable[offer.tier], margins)
            packages: list[list[int] | None]
            if self.pricing == "mip" or offer.name in self._needs_mip:
                packages = [mip.best_package(rules, offer, margins)]
            elif offer.segment is None:
                packages = list(sorting.best_packages(offer, order, margins, self.columns_per_type))
            else:
                if tabled_for != (offer.package, offer.tier):  # one table serves all segments
                    tabled_for = offer.package, offer.tier
                    few = bands.undominated(rules, offer, order)
                    search = bands.BandSearch(rules, offer, few, margins, self._step, clock)
                packages = [search.best(offer)]
            for package in packages:
                if package:
                    yield rules.package(offer, package)

    @cached_property
    def _step(self) -> float:
        return bands.value_step(self.rules)

    @cached_property
    def _needs_mip(self) -> set[str]:
        rules = self.rules
        clock = scip.pricing_clock()
        banded = clock.timed(rules.offers if rules.segments else [])
        return {offer.name for offer in banded if not bands.solvable(rules, offer, self._step)}

    @property
    def multiple(self) -> int:
        return self.rules.group_size

    @property
    def options(self) -> dict[str, object]:
        return super().options | {
            "columns_per_type": self.columns_per_type,
            "pricing": self.pricing,
        }

    def caps(self, offer: Offer) -> Ints:
        caps: Ints = np.minimum(self.rules.limits[offer.tier], 1)
        return caps

    def check(self, column: Column) -> None:
        super().check(column)
        if column.data != 1:
            raise InputError("A column of IMP is one package, for one tourist. Bunches are BMP's.")


def columns_for(rules: Rules) -> int:
    """How many packages of each type IMP should add a round."""
    events = len(rules.values)
    return 1 if events <= LARGE else max(1, min(events, MOST_COLUMNS // max(1, len(rules.offers))))
