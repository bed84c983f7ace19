"""Cutting stock: cut what is ordered from as few rolls as possible."""

from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.cutting.reading import load
from ptc_teach.classics.cutting.solving import solve
from ptc_teach.common import moved

__all__ = ["CuttingStock", "load", "solve"]

__getattr__ = moved.forwarding(
    "classics.cutting.formulation", "classics.cutting.cut_list", "classics.cutting.arc_flow"
)
