"""Cutting stock: cut what is ordered from as few rolls as possible."""

from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.common import moved

__all__ = ["CuttingStock"]

__getattr__ = moved.forwarding("classics.cutting.formulation")
