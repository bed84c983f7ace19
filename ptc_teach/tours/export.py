"""A plan as the tables that an analyst hands on."""

import pandas as pd

from ptc_teach.files.writing import workbook_bytes
from ptc_teach.tours.insight import place_values, unused
from ptc_teach.tours.plan import Plan

ANALYSIS_SECONDS = 10.0
EXTRA_PLACE = (
    "'worth' is what one more visitor at an event adds to the best revenue, and 'limited by' says "
    "whether capacity or demand must grow for that. Its basis is 're-solved' where it is exact, "
    "and 'dual' where it is the relaxation's estimate."
)
TIERS = "A package sells in the scenario named beside it and in all scenarios with more demand."


def plan_tables(plan: Plan, seconds: float = ANALYSIS_SECONDS) -> dict[str, pd.DataFrame]:
    """The sheets of the workbook, which the report shows too. Two analyses share the seconds."""
    rules = plan.rules
    each = min(seconds, ANALYSIS_SECONDS) / 2
    summary = [
        ("region", plan.region.name),
        ("expected revenue" if rules.tiers else "revenue", plan.revenue),
        (
            "status",
            "optimal (proven)" if plan.status == "optimal" else "feasible (not proven optimal)",
        ),
        ("no plan earns more than", plan.bound),
        ("gap to that bound", f"{plan.gap:.3%}"),
        ("tourists", plan.tourists),
        ("different packages", len(plan.sales)),
        ("method", plan.method),
        ("group size", rules.group_size),
        ("inconvenience cost", rules.inconvenience_cost),
        *(("note", note) for note in [*plan.notes, *[TIERS] * bool(rules.tiers), EXTRA_PLACE]),
    ]
    events = plan.events
    places = place_values(plan, each)
    return {
        "summary": pd.DataFrame(summary, columns=["item", "figure"]),
        "packages": package_table(plan),
        "events": events.assign(share_used=events["used"] / events["available"]),
        "extra place": places.sort_values("worth", ascending=False, kind="stable"),
        "unused": unused(plan, each),
    }


def package_table(plan: Plan) -> pd.DataFrame:
    """The packages, with a ``revenue`` column that adds up to the plan's."""
    table = plan.listing()
    rules = plan.rules
    revenue = [float(f"{rules.revenue([plan.sales[k]]):.14g}") for k in table.index]
    return table.assign(revenue=revenue)


def plan_workbook(plan: Plan, seconds: float = ANALYSIS_SECONDS) -> bytes:
    sheets = {name: readable(table) for name, table in plan_tables(plan, seconds).items()}
    return workbook_bytes(sheets)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=lambda name: name.replace("_", " "))
