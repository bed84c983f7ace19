"""Column generation for any problem: the loop, its master, its records and the integer phase."""

from ptc_teach.colgen.branching import BranchAndPrice, branch_and_price
from ptc_teach.colgen.checker import check_formulation
from ptc_teach.colgen.integer import integer_phase
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Column, Formulation, Row, Words
from ptc_teach.colgen.sensitivity import what_if
from ptc_teach.colgen.step import Step

__all__ = [
    "BranchAndPrice",
    "Column",
    "ColumnGeneration",
    "Formulation",
    "Row",
    "Step",
    "Words",
    "branch_and_price",
    "check_formulation",
    "integer_phase",
    "what_if",
]
