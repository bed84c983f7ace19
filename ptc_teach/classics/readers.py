"""The file formats of J. E. Beasley's OR-Library and of BPPLIB."""

from ptc_teach.classics.assignment.benchmarks import read_assignment as read_assignment
from ptc_teach.classics.cutting.benchmarks import (
    read_bin_packing as read_bin_packing,
    read_bpplib as read_bpplib,
)
