"""Nested booking limits as an answer, and how they are put to a revenue manager."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptc_teach.choice.fixed import BookingLimits
from ptc_teach.choice.plans import ChoicePlan, some_of
from ptc_teach.contract.reports import Section, counted, figure

MOST_IN_A_SENTENCE = 4
MOST_IN_A_CELL = 6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NestedPlan(ChoicePlan):
    """Booking limits. Its ``revenue`` is for demand at its mean.

    Attributes
    ----------
    limits
        ``leg, class, closes, allocation, limit``. Class 1 is the highest, ``closes`` is the period
        in which the plan closes the class, and ``allocation`` is its planned sales.
    market
        What was solved.
    policy
        These limits, with standard nesting. ``compare`` takes it.

    Examples
    --------
    >>> from ptc_teach import choice
    >>> demand = choice.PreferenceLists([0.5], [[1, 0]], [[1, 0.5]], products=2)
    >>> market = choice.Market([30], [100, 70], [[1, 1]], demand, horizon=100, legs=["Leeds"])
    >>> choice.nested_limits(market).decision()
    'On Leeds, sell at most 10 seats in class 2. With demand as forecast, the plan earns 2,700.'
    """

    title = "Nested booking limits"
    limits: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"limits": self.limits}

    @property
    def policy(self) -> BookingLimits:
        by_leg_and_class = self.limits["limit"].to_numpy().reshape(len(self.market.legs), -1)
        return BookingLimits(self.market, by_leg_and_class)

    def heading(self) -> str:
        return "Booking limits by leg and class"

    def decision(self) -> str:
        if not self.revenue:
            return "This plan sells nothing. Check seats, fares and customers."
        limits = self._limits_in_use()
        binding = limits[(limits["class"] > 1) & (limits["booking limit"] < limits["seats"])]
        if binding.empty:
            action = "Keep every class open while seats last."
        elif len(binding) > MOST_IN_A_SENTENCE:
            legs = counted(binding["leg"].nunique(), "leg", "legs")
            action = f"Limit the cheaper classes on {legs}, as the table shows."
            if closed := int((binding["booking limit"] == 0).sum()):
                action += f" Of those {len(binding):,} limits, {closed:,} keep a class closed."
        else:
            rows = binding[["leg", "class", "booking limit"]].itertuples(index=False)
            action = " ".join(self._in_words(*row) for row in rows)
        return f"{action} With demand as forecast, the plan earns {figure(self.revenue)}."

    def _in_words(self, leg: str, fare_class: int, limit: int) -> str:
        classes = f"class {fare_class}"
        if fare_class <= self.market.classes.max():
            classes += " and below"
        if not limit:
            return f"On {leg}, keep {classes} closed."
        return f"On {leg}, sell at most {counted(limit, 'seat', 'seats')} in {classes}."

    def _limits_in_use(self) -> pd.DataFrame:
        """A row for each leg and class that has a product."""
        market = self.market
        rows = []
        for planned in self.limits.to_dict("records"):
            leg = market.legs.index(planned["leg"])
            uses_it = (market.consumption[leg] > 0) & (market.classes == planned["class"] - 1)
            names = [market.products[j] for j in np.flatnonzero(uses_it)]
            row = {
                "leg": planned["leg"],
                "seats": market.capacity[leg],
                "class": planned["class"],
                "booking limit": planned["limit"],
                "planned sales": round(planned["allocation"], 1),
                "planned last period": round(planned["closes"]),
                "products": some_of(names, MOST_IN_A_CELL),
            }
            if names:
                rows.append(row)
        return pd.DataFrame(rows)

    def sections(self) -> list[Section]:
        text = (
            "Class 1 is the highest. A limit is the most seats that its class and all cheaper "
            "ones may sell together. A product is on sale while its class has room on all of its "
            f"legs. The season has {figure(self.market.horizon)} periods."
        )
        return [Section("booking limits", "The limits to set", self._limits_in_use(), text)]

    def proof(self) -> str:
        proven = self._proof_among("plan that closes classes from the cheapest up")
        return f"{proven} The limits are the planned sales, rounded to whole seats."
