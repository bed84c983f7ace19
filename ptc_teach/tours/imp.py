"""IMP: a column is one package.

A package of type p holds u_pt distinct events of each type t. With the margins
m_e = v_e - lambda_e, the pricing problem of package type p is

    c_p = max   sum_e m_e x_e
          s.t.  sum_{e of type t} x_e = u_pt    for each event type t
                x_e in {0, 1}

The types share no constraint, so it needs no solver: take the u_pt best events of each. The package
improves the master if its reduced cost c_p is positive, and the loop ends when none is.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby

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

    Raises
    ------
    InputError
        For something that is not a region, and for a bad option.

    Examples
    --------
    The first duals are 0, so pricing starts with the dearest package of each type.

    >>> import ptc_teach as ptc
    >>> imp = IMP(ptc.load("lakeland"))
    >>> run = ptc.ColumnGeneration(imp)
    >>> best = run.step().new_columns[0]
    >>> best.source, best.reduced_cost
    ('Culture trail', 281.0)
    >>> imp.describe(best)
    'Water Palace + Grand Hotel + Opera on the Lake + Salt Mine + Modern Art Gallery'
    >>> round(run.run().objective)
    35790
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
        """For each package type, the package with the largest reduced cost."""
        if self.pricing == "mip":
            return self._price_by_mip(duals)
        if self.rules.segments:
            return self._price_within_bands(duals)
        return self._price_by_sorting(duals)

    def _price_by_sorting(self, duals: Floats) -> Iterator[Column]:
        rules = self.rules
        for offers in self._offers_with_equal_margins:
            # m_e = v_e - lambda_e
            margins = rules.margins(offers[0], duals)
            # The events of each type t, from the largest m_e to the smallest.
            ranking = sorting.ranked(rules.usable[offers[0].tier], margins)
            for offer in scip.pricing_clock().timed(offers):
                # x_e = 1 for the first u_pt events of each type t
                for events in sorting.best_packages(offer, ranking, margins, self.columns_per_type):
                    # w = sum_e v_e x_e. The loop works out c_p = w - sum_e lambda_e x_e.
                    yield rules.package(offer, events)

    def _price_within_bands(self, duals: Floats) -> Iterator[Column]:
        """A segment adds the row low <= sum_e v_e x_e <= high, which makes it a knapsack."""
        rules = self.rules
        for offers in self._offers_with_equal_margins:
            margins = rules.margins(offers[0], duals)
            ranking = sorting.ranked(rules.usable[offers[0].tier], margins)
            for offer, events in self._knapsacks.best_packages(offers, ranking, margins):
                yield rules.package(offer, events)

    def _price_by_mip(self, duals: Floats) -> Iterator[Column]:
        """The pricing problem as it is written, handed to SCIP."""
        rules = self.rules
        for offer in scip.pricing_clock().timed(rules.offers):
            margins = rules.margins(offer, duals)
            if events := mip.best_package(rules, offer, margins):
                yield rules.package(offer, events)

    # ----- bookkeeping

    @cached_property
    def _offers_with_equal_margins(self) -> list[list[Offer]]:
        """Neighbours of one tier and one discount share a sorting. In a plain region, all do."""
        runs = groupby(self.rules.offers, key=lambda offer: (offer.tier, offer.factor))
        return [list(offers) for _, offers in runs]

    @cached_property
    def _knapsacks(self) -> bands.BandPricing:
        return bands.BandPricing(self.rules)

    @property
    def multiple(self) -> int:
        return self.rules.group_size

    @property
    def options(self) -> dict[str, object]:
        own = {"columns_per_type": self.columns_per_type, "pricing": self.pricing}
        return super().options | own

    def caps(self, offer: Offer) -> Ints:
        """x_e <= 1, and 0 for an event with no places."""
        caps: Ints = np.minimum(self.rules.limits[offer.tier], 1)
        return caps

    def check(self, column: Column) -> None:
        super().check(column)
        if column.data != 1:
            raise InputError("A column of IMP is one package, for one tourist. Bunches are BMP's.")


def columns_for(rules: Rules) -> int:
    """How many packages of each type IMP should add a round."""
    events = len(rules.values)
    if events <= LARGE:
        return 1
    fair_share = MOST_COLUMNS // max(1, len(rules.offers))
    return max(1, min(events, fair_share))
