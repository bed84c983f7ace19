"""The chain's prices, and their report for a hotelier."""

import math
from dataclasses import dataclass

import pandas as pd

from ptc_teach.common.clock import Clock
from ptc_teach.contract.plain import summary_html
from ptc_teach.contract.reports import Comparison, Outcome, Section, counted, figure, in_full
from ptc_teach.contract.results import RevenueResult
from ptc_teach.hotel.comparing import against_the_market
from ptc_teach.hotel.market import AMPLE, Market
from ptc_teach.hotel.posting import PostedPrices
from ptc_teach.hotel.price_calendar import PriceCalendar
from ptc_teach.hotel.problem import Problem, Terms

WIDE_GAP = 0.2  # from here on, the decision itself carries a warning
COSTLY_ROUNDING = 0.01
ONE_LIST = "One price list holds on every night: only the guests and the competitors' prices vary."
TWO_LISTS = (
    "There is one price list for each stage, and it holds on every night of that stage. Stage 1 is "
    "the period whose demand you know. Stage 2 is a later period with the same calendar, in which "
    "one of the scenarios comes true; its list is the same in all of them."
)
ON_TIES = (
    "These are the exact prices, the most that some guests will pay. The posted ones are a "
    "little lower."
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
    posted
        What to put on sale: its ``prices`` and ``stage2_prices`` are in whole steps, just below the
        guests' ties, and NaN for a room that is not sold. Its ``revenue`` is what they earn if all
        ties go against the chain.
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
    >>> plan.posted.table.values.tolist(), round(plan.posted.revenue, 2)
    ([['Ours', 59.98]], 1199.6)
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
    posted: PostedPrices

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"prices": self.prices.reset_index()}
        if self.stage2_prices is not None:
            tables["stage 2 prices"] = self.stage2_prices.reset_index()
        return tables | {
            "revenue": self.blocks,
            "stays": self.stays,
            "posted prices": self.posted.table,
        }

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
        words += f" {self._on_the_posted_revenue()}"
        if unsold := int((~calendar.sells).sum()):
            words += f" No room sells at {unsold:,} of the {calendar.sells.size:,} prices."
        if self.gap > WIDE_GAP:
            words += " Much better prices may exist: the search could not rule that out."
        return words

    def _on_the_posted_revenue(self) -> str:
        if math.isnan(self.posted.revenue):
            return "There was no time to work out what the rounding of the posted prices costs."
        earned = figure(self.posted.revenue)
        words = f"As posted, it is {earned} even if all who do not mind choose against the chain."
        if self.posted.turns_guests_away and self.terms.capacity_mode == "leader":
            words += " But some guests must then be turned away."
        return words

    def _price_range(self, stage: int) -> str:
        prices = self.posted.lists[stage].to_numpy()[self.calendar.sells[stage]]
        if not len(prices):
            return "no price, as nothing sells,"
        ends = dict.fromkeys([in_full(float(prices.min())), in_full(float(prices.max()))])
        return f"{' to '.join(ends)} a night"

    def sections(self) -> list[Section]:
        calendar = self.calendar
        when = TWO_LISTS if calendar.stages == 2 else ONE_LIST
        if self._is_uncertain:
            when += " Rooms and competitors' prices are means over the scenarios, by their chances."
        if not calendar.sells.all():
            when += " A price is left out where no room sells at it."
        when += f" {ON_TIES}"
        posting = self._on_posting()
        return [
            Section("posted prices", "Prices to post", self.posted.table, posting, unrounded=True),
            Section("calendar", "The price calendar", calendar.by_night(), when),
            Section("price list", "What each price brings", calendar.by_price(), ON_TIES),
        ]

    def _on_posting(self) -> str:
        posted = self.posted
        words = (
            f"For a room and a night, in steps of {in_full(posted.step)}. Each is just below the "
            "price at which some guests would go elsewhere, so never round it up."
        )
        if not self.calendar.sells.all():
            words += " Do not offer a room that is marked as not sold: no guest takes it."
        if posted.revenue < (1 - COSTLY_ROUNDING) * self.revenue:
            lost = figure(self.revenue - posted.revenue)
            words += f" Posting them so may cost {lost}. A finer price_step may lose less."
        if posted.turns_guests_away and self.terms.capacity_mode == "leader":
            words += " Just below a tie all who did not mind come, so some must be turned away."
        return words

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

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.notes, [self.posted.table] if self.found else [])

    def summary(self, most: int = 20) -> str:
        """The headline, the decision and the posted prices, as plain text."""
        if not self.found:
            return repr(self)
        table = self.posted.table
        shown = table.head(most).map(lambda cell: in_full(cell) if type(cell) is float else cell)
        lines = [repr(self), self.decision(), "", shown.to_string(index=False)]
        if len(table) > most:
            lines.append(f"... and {len(table) - most:,} more. --out plan.xlsx saves them all.")
        return "\n".join(lines)
