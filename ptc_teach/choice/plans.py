"""What the two kinds of plan share: their market, their worth, and what they take for granted."""

from collections.abc import Sequence
from dataclasses import dataclass

from ptc_teach.choice.market import Market
from ptc_teach.choice.worth import worth
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, figure
from ptc_teach.contract.results import RevenueResult
from ptc_teach.revenue.book import Policy

PLANNED = "The planned revenue is for demand exactly as forecast. With random demand, expect less."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChoicePlan(RevenueResult):
    """A way to sell in a ``market``. Its ``revenue`` is for demand at its mean."""

    market: Market

    @property
    def policy(self) -> Policy:
        """The plan just as its report prints it, for ``compare``."""
        raise NotImplementedError

    def comparison(self, clock: Clock) -> Comparison:
        return worth(self.market, self.policy, self.revenue, clock)

    def assumptions(self) -> list[str]:
        return [
            "The forecast is taken to be right: how many customers come, and what they buy when "
            "a product is closed. The gain depends on both.",
            "Every kind of customer comes at a steady rate all season, takes one seat a leg, and "
            "never cancels. If business travellers book late, solve again as the season goes on.",
        ]

    def _proof_among(self, rivals: str) -> str:
        """What is proven. The ``rivals`` are the plans that the bound holds for, as in "plan"."""
        start = "If demand comes exactly as forecast,"
        if self.status == "optimal":
            return f"{start} it is proven that no {rivals} earns more than {figure(self.bound)}."
        return (
            f"This plan is not proven to be the best. {start} it earns {figure(self.revenue)}, "
            f"and no {rivals} earns more than {figure(self.bound)}: a gap of at most "
            f"{100 * self.gap:.3g} %."
        )


def some_of(names: Sequence[str], most: int) -> str:
    """The names in a sentence, cut short if there are too many.

    >>> some_of(["A", "B", "C"], 3), some_of(["A", "B", "C", "D"], 3)
    ('A, B and C', 'A, B and 2 more')
    """
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
