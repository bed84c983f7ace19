"""Charts of tables: bars and lines for any, and one for each analysis."""

from ptc_teach.views.assignment import block_structure as block_structure
from ptc_teach.views.broadcast import schedule
from ptc_teach.views.kit.plain_charts import bars, lines
from ptc_teach.views.revenue.policies import intervals
from ptc_teach.views.tours.charts import (
    bottlenecks as bottlenecks,
    event_use,
    pattern_indicators as pattern_indicators,
    place_values,
    scenario_value,
    simulation,
    thesis_table as thesis_table,
    unused,
)

# What is imported above and not listed here serves the course, and may change.
__all__ = [
    "bars",
    "event_use",
    "intervals",
    "lines",
    "place_values",
    "scenario_value",
    "schedule",
    "simulation",
    "unused",
]
