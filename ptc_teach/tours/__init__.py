"""Package tour composition, after A. Novaes (2014), "Column generation models for optimal package
tour composition".
"""

from ptc_teach.tours.bmp import BMP
from ptc_teach.tours.generating import generate, with_scenarios, with_segments
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.loading import load
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.solving import solve

__all__ = [
    "BMP",
    "IMP",
    "Instance",
    "Plan",
    "generate",
    "load",
    "solve",
    "with_scenarios",
    "with_segments",
]
