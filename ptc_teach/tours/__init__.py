"""Package tour composition, after A. Novaes (2014), "Column generation models for optimal package
tour composition".
"""

from ptc_teach.tours.bmp import BMP
from ptc_teach.tours.booking import Bookings, ways_to_sell
from ptc_teach.tours.experiments import bottlenecks, pattern_indicators, thesis_table
from ptc_teach.tours.generating import generate, with_scenarios, with_segments
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.insight import place_values, unused
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.loading import load
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.solving import solve
from ptc_teach.tours.uncertainty import scenario_value, simulate

__all__ = [
    "BMP",
    "IMP",
    "Bookings",
    "Instance",
    "Plan",
    "bottlenecks",
    "generate",
    "load",
    "pattern_indicators",
    "place_values",
    "scenario_value",
    "simulate",
    "solve",
    "thesis_table",
    "unused",
    "ways_to_sell",
    "with_scenarios",
    "with_segments",
]
