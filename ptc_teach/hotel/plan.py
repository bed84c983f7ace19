"""The chain's prices, and their report for a hotelier."""

from dataclasses import dataclass

import pandas as pd

from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, Section, counted, figure
from ptc_teach.contract.results import RevenueResult
from ptc_teach.hotel.comparing import against_the_market
from ptc_teach.hotel.market import AMPLE, Market
from ptc_teach.hotel.price_calendar import PriceCalendar
from ptc_teach.hotel.problem import Problem, Terms

WIDE_GAP = 0.2  # from here on, the decision itself carries a warning
ONE_LIST = "One price list holds on every night: only the guests and the competitors' prices vary."
TWO_LISTS = (
    "There is one price list for each stage, and it holds on every night of that stage. Stage 1 is "
    "the period whose demand you know. Stage 2 is a later period with the same calendar, in which "
    "one of the scenarios comes true; its list is the same in all of them."
)
ON_TIES = (
    "The best prices are the most that some guests will pay before they go elsewhere. So never "
    "round them up: post them about 0.1 % lower, all by the same share."
)
GUESTS = (
    "Guests know every price, and spread over the hotels so that their total cost of price, "
    "distance and quality is least. Competitors do not react, and a room costs nothing to let."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PricePlan(RevenueResult):
    """The chain's prices.

    Attributes
    ----------
    revenue
        What the guests pay at these prices, by plain LPs. In model 2, less the penalty for risk.
    prices, stage2_prices
        For a night, by hotel and quality. Only models 4 and 5 have the second; else it is None.
    blocks, stays
        As from ``evaluate``.
    market, terms
        What was solved: the market, and the model with its options.
    calendar
        The rooms that are expected to sell. Its ``by_night()`` and ``by_price()`` are tables.

    Examples
    --------
    >>> from ptc_teach import hotel
    >>> plan = hotel.solve(hotel.load("two-nights"))
    >>> plan.prices.round().to_dict("index")
    {'Ours': {'quality 1': 60.0}}
    >>> [(other.name, round(other.value)) for other in plan.report().comparison.alternatives]
    [("the market's prices", 800), ('the best general discount or surcharge', 1120)]
    """

    title = "Hotel prices"
    prices: pd.DataFrame
    stage2_prices: pd.DataFrame | None
    blocks: pd.DataFrame
    stays: pd.DataFrame
    market: Market
    terms: Terms
    calendar: PriceCalendar

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"prices": self.prices.reset_index()}
        if self.stage2_prices is not None:
            tables["stage 2 prices"] = self.stage2_prices.reset_index()
        return tables | {"revenue": self.blocks, "stays": self.stays}

    @property
    def _is_uncertain(self) -> bool:
        return self.terms.model != "deterministic"

    @property
    def _counted_revenue(self) -> str:
        """What ``revenue`` counts under these terms."""
        if self.terms.kappa:
            return "expected revenue less a charge for risk"
        if self.calendar.stages == 2 and self.market.discount_factor != 1:
            return "expected revenue with stage 2 discounted"
        return "expected revenue" if self._is_uncertain else "revenue"

    def decision(self) -> str:
        calendar = self.calendar
        if not calendar.sells.any():
            if self.status == "optimal":
                return "No price earns the chain anything in this market."
            return "No room sells at the prices that were found. Search for longer."
        ranges = [self._price_range(stage) for stage in range(calendar.stages)]
        charge = ranges[0]
        if calendar.stages == 2:
            charge = f"{ranges[0]} in stage 1, and {ranges[1]} in stage 2"
        sales = f"{figure(round(calendar.sold.sum(), 1) or calendar.sold.sum())} room nights"
        rooms = self.market.capacity[: self.market.chain].sum()
        if 0 < rooms < AMPLE:
            on_offer = rooms * self.market.days * calendar.stages
            sales += f", {100 * calendar.sold.sum() / on_offer:.0f} % of all that it has"
        sells = "expects to sell" if self._is_uncertain else "sells"
        words = f"Charge {charge}. The chain then {sells} {sales}."
        words += f" Its {self._counted_revenue} is {figure(self.revenue)}."
        if unsold := int((~calendar.sells).sum()):
            words += f" No room sells at {unsold:,} of the {calendar.sells.size:,} prices."
        if self.gap > WIDE_GAP:
            words += " Much better prices may exist: the search could not rule that out."
        return words

    def _price_range(self, stage: int) -> str:
        prices = self.calendar.prices[stage][self.calendar.sells[stage]]
        if not len(prices):
            return "no price, as nothing sells,"
        ends = dict.fromkeys([figure(prices.min()), figure(prices.max())])
        return f"{' to '.join(ends)} a night"

    def sections(self) -> list[Section]:
        calendar = self.calendar
        when = TWO_LISTS if calendar.stages == 2 else ONE_LIST
        if self._is_uncertain:
            when += " Rooms and competitors' prices are means over the scenarios, by their chances."
        advice = ON_TIES
        if not calendar.sells.all():
            when += " A price is left out where no room sells at it."
            advice += (
                " A price at which nothing sells is arbitrary: it only has to keep guests away. "
                "Do not post it: closing that quality does the same."
            )
            if self.status != "optimal":
                advice += " A longer search may yet find a lower price that pays."
        return [
            Section("calendar", "The price calendar", calendar.by_night(), when),
            Section("price list", "What each price brings", calendar.by_price(), advice),
        ]

    def comparison(self, clock: Clock) -> Comparison:
        problem = Problem(self.market, self.terms, scaled=True)
        ours = Outcome("these prices", self.revenue, "The price calendar above.")
        return against_the_market(problem, self.calendar.prices, ours, self._counted_revenue, clock)

    def proof(self) -> str:
        if self.status == "optimal":
            return "These prices are proven optimal: on the terms below, no others earn more."
        room = self.bound - self.revenue
        more = figure(room)
        if self.revenue > 0:
            more += f" ({100 * room / self.revenue:,.1f} %)"
        return (
            "These prices are not proven to be the best. It is proven only that no prices earn "
            f"over {figure(self.bound)}, so better ones could add anything from nothing to {more}. "
            "That limit can lie far above what is possible."
        )

    def assumptions(self) -> list[str]:
        full = "A hotel that is full turns guests away."
        if self.terms.capacity_mode == "leader":
            full = (
                "No guest may be turned away: prices must be high enough not to overfill a hotel."
            )
        return [f"{GUESTS} {full}", *self._on_the_scenarios(), *self._on_the_stages()]

    def _on_the_scenarios(self) -> list[str]:
        terms = self.terms
        if not self._is_uncertain:
            unused = " The scenarios were not used." if self.market.scenarios else ""
            return [f"Demand and the competitors' prices are taken as known.{unused}"]
        sentences = []
        if self.calendar.stages == 1:
            sentences.append("Only the scenarios count, by their chances. Stage 1 does not.")
        if terms.kappa:
            mean = float(self.blocks["weight"] @ self.blocks["revenue"])
            sentences.append(
                f"The charge for risk is {terms.kappa:g} times the mean distance of a scenario's "
                f"revenue from the expected revenue, which is {figure(mean)}."
            )
        if shift := terms.capacity_shift:
            rooms = f"{figure(abs(shift))} rooms {'more' if shift > 0 else 'fewer'}"
            sentences.append(
                f"A hotel's capacity is uncertain, so each may sell {rooms} than it has on "
                f"average. That keeps the chance of overfilling it on a night within "
                f"{100 * terms.epsilon:g} %."
            )
        return sentences

    def _on_the_stages(self) -> list[str]:
        if self.calendar.stages == 1:
            return []
        sentences = []
        delta = self.terms.delta
        if delta is not None:
            most = figure(delta) if self.terms.model == 4 else f"{100 * delta:g} %"
            sentences.append(f"No price moves by more than {most} from stage 1 to stage 2.")
        if self.market.discount_factor != 1:
            sentences.append(f"Stage 2's revenue counts {self.market.discount_factor:g} times.")
        return sentences

    def details(self, clock: Clock) -> list[Section]:
        if not self._is_uncertain:
            return []
        chances = [block.probability for block in self.market.scenarios]
        if self.calendar.stages == 2:
            chances.insert(0, 1.0)
        table = pd.DataFrame(
            {"case": self.blocks["block"], "chance": chances, "revenue": self.blocks["revenue"]}
        )
        scenarios = counted(len(self.market.scenarios), "scenario", "scenarios")
        text = f"What these prices earn if a case comes true. The plan weighs {scenarios}."
        return [Section("by scenario", "Revenue by scenario", table, text)]

    def summary(self, most: int = 20) -> str:
        """The headline, the decision and each stage's prices, as plain text."""
        if not self.found:
            return repr(self)
        table = self.calendar.by_price()
        lines = [repr(self), self.decision(), ""]
        lines.append(table.head(most).to_string(index=False, float_format=figure))
        if len(table) > most:
            lines.append(f"... and {len(table) - most:,} more. --out plan.xlsx saves them all.")
        return "\n".join(lines)
