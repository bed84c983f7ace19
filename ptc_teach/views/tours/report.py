"""The pictures in a plan's report."""

from ptc_teach.contract.reports import Report
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.reporting import SheetSection
from ptc_teach.views.kit.figure import Figure
from ptc_teach.views.tours import charts


def pictures(plan: Plan, report: Report) -> dict[str, Figure]:
    """By the name of the section that each belongs to."""
    sections = (*report.sections, *report.details)
    sheets = {part.name: part.sheet for part in sections if isinstance(part, SheetSection)}
    return {
        "package types": charts.revenue_by_type(sheets["packages"], plan.measure),
        "events": charts.event_use(plan.events),
        "extra place": charts.place_values(sheets["extra place"]),
    }
