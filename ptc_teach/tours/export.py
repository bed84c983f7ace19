"""A plan's workbook as tables or as bytes. ``ptc.save`` writes the same to a file."""

import pandas as pd

from ptc_teach.contract.results import ANALYSIS_SECONDS
from ptc_teach.files.writing import workbook_bytes
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.reporting import (
    EXTRA_PLACE as EXTRA_PLACE,
    TIERS as TIERS,
    readable as readable,
)


def plan_tables(plan: Plan, seconds: float = ANALYSIS_SECONDS) -> dict[str, pd.DataFrame]:
    """The sheets of the workbook, with underscores in their headers."""
    sheets = plan.sheets(plan.report(seconds))
    return {name: _underscored(sheet) for name, sheet in sheets.items()}


def package_table(plan: Plan) -> pd.DataFrame:
    """The packages, with a ``revenue`` column that adds up to the plan's."""
    return plan.main_table()


def plan_workbook(plan: Plan, seconds: float = ANALYSIS_SECONDS) -> bytes:
    """The content of the xlsx file. Its analyses share the ``seconds``."""
    return workbook_bytes(plan.sheets(plan.report(seconds)))


def _underscored(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=lambda name: name.replace(" ", "_"))
