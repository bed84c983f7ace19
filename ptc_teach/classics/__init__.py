"""Cutting stock, generalized assignment and crew pairing, on the same engine as the tours."""

from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.compact import solve_compact as solve_compact
from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.readers import read_assignment, read_bin_packing, read_bpplib
from ptc_teach.common import moved

# What is imported above and not listed here serves the course, and may change.
__all__ = [
    "Assignment",
    "CrewPairing",
    "CuttingStock",
    "read_assignment",
    "read_bin_packing",
    "read_bpplib",
]

moved.keep_old_paths(__name__)
