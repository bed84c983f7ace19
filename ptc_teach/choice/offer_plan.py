"""The CDLP's answer, and how it is put to a revenue manager."""

from dataclasses import dataclass
from functools import cached_property
from textwrap import fill

import numpy as np
import pandas as pd

from ptc_teach.choice.fixed import Timetable
from ptc_teach.choice.plans import ChoicePlan, some_of
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.arrays import Flags, Floats
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Section, counted, figure

MOST_IN_A_SENTENCE = 4
MOST_IN_A_CELL = 8
MOST_IN_A_TABLE = 15  # beyond, the products are sorted by what matters
PRICE_OF = "price of "  # and a leg's name: a column of the offers
RIVALS = {
    "any": "plan",
    "bid prices": "plan that bid prices can carry out",
    "classes": "plan that fare classes can carry out",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OfferPlan(ChoicePlan):
    """Which products to offer in which periods. Its ``revenue`` is for demand at its mean.

    Attributes
    ----------
    offers
        ``start, periods, products, revenue``, the largest set first. With the control "bid
        prices" it has a column for each leg too, with prices that open just that set.
    legs
        ``leg, capacity, sold, dual``.
    market, control
        What was solved.
    policy
        The offers in whole periods, as the report prints them. ``compare`` takes it.
    run
        The column generation run behind it.

    Examples
    --------
    >>> from ptc_teach import choice
    >>> plan = choice.solve(choice.load("east-coast"))
    >>> plan.legs["dual"].round(2).tolist()
    [48.33, 36.03]
    >>> plan.policy.ends.tolist()
    [314, 371, 500]
    """

    title = "Offer sets"
    offers: pd.DataFrame
    legs: pd.DataFrame
    control: str = "any"
    run: ColumnGeneration

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        listed = self.offers.assign(products=self.offers["products"].map(" + ".join))
        return {"offers": listed, "legs": self.legs}

    @cached_property
    def policy(self) -> Timetable:
        earns = self.offers["revenue"].to_numpy(float) > 0
        return Timetable.rounded(self._flags[earns], self._periods[earns], self.market.horizon)

    @cached_property
    def _flags(self) -> Flags:
        """By offer and product: whether it is open."""
        products = pd.Index(self.market.products)
        flags = np.array([products.isin(offer) for offer in self.offers["products"]], bool)
        return flags.reshape(-1, len(products))

    @property
    def _periods(self) -> Floats:
        return self.offers["periods"].to_numpy(float)

    def _names(self, flags: Flags) -> list[str]:
        return [self.market.products[j] for j in np.flatnonzero(flags)]

    # ----- the report

    def heading(self) -> str:
        return "What to offer, and when"

    def decision(self) -> str:
        if not self.revenue:
            return "This plan offers nothing, and earns nothing. Check seats, fares and customers."
        offers = self.policy.offers
        always = np.asarray(offers.all(axis=0))
        never = np.asarray(~offers.any(axis=0))
        sentences = [*self._what_to_close(never), *self._what_to_ration(~always & ~never)]
        if always.any():
            which = "every product" if always.all() else "everything else"
            sentences.append(f"Keep {which} on sale while seats last.")
        load = self.legs["sold"].sum() / self.legs["capacity"].sum()
        sentences.append(
            f"With demand as forecast, that fills {100 * load:.0f} % of the seats "
            f"and earns {figure(self.revenue)}."
        )
        return " ".join(sentences)

    def _what_to_close(self, never: Flags) -> list[str]:
        names = self._names(never)
        if len(names) > MOST_IN_A_SENTENCE:
            return [f"Keep {len(names):,} of the {len(never):,} products closed all season."]
        return [f"Keep {some_of(names, MOST_IN_A_SENTENCE)} closed all season."] if names else []

    def _what_to_ration(self, sometimes: Flags) -> list[str]:
        products = np.flatnonzero(sometimes).tolist()
        if len(products) > MOST_IN_A_SENTENCE:
            return [f"Offer {len(products):,} products only in the periods that are shown below."]
        clauses = [f"{self.market.products[j]} only in {self._when_open(j)}" for j in products]
        if not clauses:
            return []
        return [f"Of the {self.policy.ends[-1]:,} periods, offer {'; '.join(clauses)}."]

    def _when_open(self, product: int) -> str:
        spells = self.policy.spells(product)
        if not spells:
            return "never"
        if self.policy.offers[:, product].all():
            return "all season"
        words = [_from_to(first, last) for first, last in spells]
        is_one_period = len(spells) == 1 and spells[0][0] == spells[0][1]
        return f"{'period' if is_one_period else 'periods'} {some_of(words, len(words))}"

    def sections(self) -> list[Section]:
        sections = [self._timetable(), self._products(), self._seats()]
        if self.control == "bid prices" and self.revenue:
            sections.insert(1, self._bid_prices())
        return sections

    def _timetable(self) -> Section:
        offers = self.policy.offers
        before = np.vstack([np.ones_like(offers[0]), offers[:-1]])  # at first, everything is open
        opened = [self._names(flags) for flags in offers & ~before]
        closed = [self._names(flags) for flags in before & ~offers]
        if offers[0].sum() <= MOST_IN_A_CELL:
            opened[0] = self._names(offers[0])
        else:
            opened[0] = ["everything else" if closed[0] else "everything"]
        table = self._steps()
        table["close"] = [some_of(names, MOST_IN_A_CELL) for names in closed]
        table["open"] = [some_of(names, MOST_IN_A_CELL) for names in opened]
        periods = counted(int(self.policy.ends[-1]), "period", "equal periods")
        text = (
            f"The booking season is cut into {periods}. Each row after the first lists only what "
            "changes. A product also closes as soon as one of its legs is full."
        )
        if max(map(len, opened + closed)) > MOST_IN_A_CELL:
            text += " Long lists are cut short; the table by product has every name."
        return Section("timetable", "Offers by period", table, text)

    def _steps(self) -> pd.DataFrame:
        timetable = self.policy
        table = pd.DataFrame({"from period": timetable.starts, "to period": timetable.ends})
        table["share of the season"] = np.diff(timetable.ends, prepend=0) / timetable.ends[-1]
        return table

    def _bid_prices(self) -> Section:
        rows = [(self._flags == offer).all(axis=1).argmax() for offer in self.policy.offers]
        prices = self.offers[[PRICE_OF + leg for leg in self.market.legs]].iloc[rows]
        table = self._steps().iloc[:, :2].join(prices.reset_index(drop=True))
        text = "A product is open if its fare is at least the sum of its legs' prices."
        return Section("bid prices", "The bid prices that make these offers", table, text)

    def _products(self) -> Section:
        market = self.market
        sales = self._periods @ market.demand.sales(self._flags)
        table = pd.DataFrame({"product": market.products, "fare": market.fares})
        table["on sale"] = [self._when_open(j) for j in range(len(table))]
        table["planned tickets"] = sales.round(1)
        table["planned revenue"] = self._rounded(sales * market.fares)
        text = "Some customers of a closed product buy another, and the rest are lost."
        if len(table) > MOST_IN_A_TABLE:
            offers = self.policy.offers
            is_steady = (offers == offers[0]).all(axis=0)
            table = table.iloc[np.lexsort((-sales * market.fares, is_steady))]
            text += " Products that open or close come first, and then those that earn most."
        return Section("by product", "Offers by product", table, text)

    def _rounded(self, revenues: Floats) -> Floats:
        """Cents are noise beside thousands."""
        return revenues.round() if self.revenue >= 1000 else revenues

    def _seats(self) -> Section:
        legs = self.legs
        table = pd.DataFrame({"leg": legs["leg"], "seats": legs["capacity"]})
        table["planned sales"] = legs["sold"].round(1)
        table["share filled"] = legs["sold"] / legs["capacity"].where(legs["capacity"] > 0)
        table["worth of one more seat"] = legs["dual"].clip(lower=0)
        text = "With demand as forecast, one more seat on a leg adds at most this much revenue."
        if self.status != "optimal":
            text = "The plan is not proven best, so the worth of a seat is only an estimate."
        return Section("by leg", "Seats, and what one more is worth", table, text)

    def proof(self) -> str:
        ceiling = "That is a ceiling and not a forecast: with random demand, no such plan earns"
        return f"{self._proof_among(RIVALS[self.control])} {ceiling} more on average."

    def assumptions(self) -> list[str]:
        offers = self.policy.offers
        if not (offers[1:] & ~offers[:-1]).any():
            return super().assumptions()
        reopening = (
            "Your reservation system must be able to open a product that was closed. If it cannot, "
            "ask for booking limits instead, with choice.nested_limits."
        )
        return [*super().assumptions(), reopening]

    def details(self, clock: Clock) -> list[Section]:
        market = self.market
        demand = market.demand
        if demand.has_own_sales:  # then the segments' purchases need not add up to the sales
            return []
        bought = np.zeros(demand.listed.shape)  # by segment and rank
        for offer, periods in zip(self._flags, self._periods, strict=True):
            bought += periods * demand.by_rank(offer)
        customers = market.horizon * demand.rates
        buyers = bought.sum(axis=1)
        table = pd.DataFrame({"segment": market.segments, "customers": customers.round(1)})
        table["planned tickets"] = buyers.round(1)
        table["share who buy"] = buyers / np.where(customers > 0, customers, np.nan)
        table["planned revenue"] = self._rounded((bought * market.fares[demand.listed]).sum(axis=1))
        return [Section("by segment", "Who buys", table, "With demand as forecast.")]

    def summary(self, most: int = 20) -> str:
        """The headline, the decision and the first steps of the timetable, as plain text."""
        if not self.found or not self.revenue:
            return super().summary(most)
        steps = self._timetable().table
        lines = [repr(self), fill(self.decision(), 100, break_on_hyphens=False), ""]
        for first, last, _, closed, opened in steps.head(most).itertuples(index=False):
            lines.append(f"{'Period' if first == last else 'Periods'} {_from_to(first, last)}:")
            for verb, names in (("close ", closed), ("open  ", opened)):
                if names:
                    lines.append(_indented(verb + names))
        if len(steps) > most:
            lines.append(f"... and {len(steps) - most:,} more. --out plan.xlsx saves them all.")
        return "\n".join(lines)


def _from_to(first: int, last: int) -> str:
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def _indented(text: str) -> str:
    return fill(text, 100, initial_indent="  ", subsequent_indent=" " * 8, break_on_hyphens=False)
