"""A plan in a manager's words, and the tables of its report and its workbook."""

from dataclasses import dataclass

import pandas as pd

from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Section, counted, figure
from ptc_teach.tours.insight import PlanLike, place_values, unused

EXTRA_PLACE = (
    "'worth' is what one more visitor at an event adds to the best revenue, and 'limited by' says "
    "whether capacity or demand must grow for that. Its basis is 're-solved' where it is exact, "
    "and 'dual' where it is the relaxation's estimate."
)
TIERS = "A package sells in the scenario named beside it and in all scenarios with more demand."
BASIS_IN_WORDS = {"re-solved": "exact", "dual": "an estimate", "no time": "not measured"}


@dataclass(frozen=True, eq=False, kw_only=True)
class SheetSection(Section):
    """A section of the report that stands for a ``sheet`` of the workbook, which holds more."""

    sheet: pd.DataFrame


def decision(plan: PlanLike, packages: pd.DataFrame) -> str:
    """What to sell, in two or three sentences. ``packages`` is the plan's main table."""
    rules = plan.rules
    if packages.empty:
        return "This plan sells nothing. The details say why, for each package type."
    tourists = counted(int(packages["quantity"].sum()), "tourist", "tourists")
    different = counted(len(packages), "package", "different packages")
    groups = f", in groups of {rules.group_size:,}" if rules.group_size > 1 else ""
    if rules.tiers:
        sell = f"Sell {different} to up to {tourists}{groups}, as far as the season's demand goes."
        earns = f"The expected revenue is {figure(plan.revenue)}"
    else:
        sell = f"Sell {different} to {tourists}{groups}."
        earns = f"That earns {figure(plan.revenue)}"
    if rules.inconvenience_cost:
        earns += f", after an inconvenience cost of {figure(rules.inconvenience_cost)} a tourist"
    by_type = packages.groupby("package")["revenue"].sum()
    leader = by_type.idxmax()
    if len(by_type) == 1:
        return f"{sell} {earns}. Only the package type '{leader}' is sold."
    share = f"{100 * by_type.max() / by_type.sum():.0f} %" if plan.revenue > 0 else "none"
    return f"{sell} {earns}. The package type '{leader}' brings in most: {share}."


def sections(plan: PlanLike, packages: pd.DataFrame) -> list[Section]:
    """The decision in full: by package type, and then package by package."""
    rules = plan.rules
    revenue = "expected revenue" if rules.tiers else "revenue"
    how_to_read = ["Each row is one package: its events, its price, and how many to sell."]
    if rules.segments:
        how_to_read.append("It goes to the segment beside it, which pays that price.")
    if rules.tiers:
        how_to_read.append(TIERS)
    shown = packages.rename(columns={"package": "package type", "revenue": revenue})
    return [
        Section(
            "package types",
            "By package type",
            _by_type(packages).rename(columns={"revenue": revenue}),
        ),
        SheetSection("packages", "Packages to sell", shown, " ".join(how_to_read), sheet=packages),
    ]


def _by_type(packages: pd.DataFrame) -> pd.DataFrame:
    of_type = packages.groupby("package")
    totals = pd.DataFrame(
        {
            "different packages": of_type.size(),
            "tourists": of_type["quantity"].sum(),
            "lowest price": of_type["price"].min(),
            "highest price": of_type["price"].max(),
            "revenue": of_type["revenue"].sum(),
        }
    )
    totals["share of revenue"] = totals["revenue"] / totals["revenue"].sum()
    totals = totals.sort_values("revenue", ascending=False, kind="stable")
    return totals.reset_index(names="package type")


def assumptions(plan: PlanLike) -> list[str]:
    rules = plan.rules
    sentences = [
        "A package's price is the sum of its events' values, less its type's discount. Revenue is "
        "not profit: what an event costs you is not counted."
    ]
    if rules.segments:
        sentences.append(
            "Each segment's buyers take any package in their range of prices, whichever events it "
            "holds, as long as no event is sold beyond its capacity or its demand."
        )
    else:
        sentences.append(
            "Every package finds its buyers, whichever events it holds, as long as no event is "
            "sold beyond its capacity or its demand."
        )
    if rules.tiers:
        sentences.append(
            "The revenue is an average over your scenarios, by their probabilities. "
            f"One season earns {_range_of_seasons(plan)}."
        )
    sentences.append("Dates and travel are not planned: check that each package can be toured.")
    return sentences


def _range_of_seasons(plan: PlanLike) -> str:
    """A scenario sells its own tier and all lower ones, each at its full price."""
    rules = plan.rules
    sure = [sale._replace(offer=sale.offer._replace(weight=1.0)) for sale in plan.sales]
    lowest = rules.revenue(sale for sale in sure if sale.offer.tier == 0)
    highest = rules.revenue(sure)
    return f"{figure(lowest)} in '{rules.tiers[0]}', and {figure(highest)} in '{rules.tiers[-1]}'"


def details(plan: PlanLike, clock: Clock) -> list[Section]:
    """The use of each event, the value of an extra place, and what goes unused."""
    return [_event_use(plan), _extra_place(plan, clock.part(0.5)), _unused(plan, clock)]


def _event_use(plan: PlanLike) -> Section:
    events = plan.events
    sheet = events.assign(share_used=events["used"] / events["available"])
    used = counted(int(events["used"].sum()), "place", "places")
    text = (
        f"The plan fills {used} of {int(events['available'].sum()):,}. An event's available places "
        "are its capacity or its demand, whichever is less."
    )
    if plan.rules.tiers:
        text += f" These figures are for the scenario '{plan.rules.tiers[-1]}'."
    return SheetSection("events", "Use of each event", readable(sheet), text, sheet=sheet)


def _extra_place(plan: PlanLike, clock: Clock) -> Section:
    sheet = place_values(plan, clock).sort_values("worth", ascending=False, kind="stable")
    shown = readable(sheet[["event", "type", "available", "limited_by"]])
    shown["extra revenue"] = sheet["worth"]
    shown["this figure is"] = sheet["basis"].map(BASIS_IN_WORDS)
    text = (
        "What one more visitor at an event would add to the best revenue, and so the most that one "
        "more place is worth paying for. 'Limited by' says whether capacity or demand must grow. "
        "Further places need not be worth the same."
    )
    if (sheet["basis"] == "dual").any():
        text += " An estimate may be off: it counts fractions of tourists and of groups."
    return SheetSection("extra place", "The value of an extra place", shown, text, sheet=sheet)


def _unused(plan: PlanLike, clock: Clock) -> Section:
    sheet = unused(plan, clock)
    shown = sheet.rename(columns={"places": "places left", "value": "their value"})
    text = "The package types that the plan does not sell, and the events with places left."
    return SheetSection("unused", "What goes unused, and why", shown, text, sheet=sheet)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """The table with spaces in its headers."""
    return table.rename(columns=lambda name: name.replace("_", " "))
