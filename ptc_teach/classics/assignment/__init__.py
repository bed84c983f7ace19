"""Generalized assignment: give each job to one agent, within the agents' capacities."""

from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.assignment.reading import load
from ptc_teach.classics.assignment.solving import solve
from ptc_teach.common import moved

__all__ = ["Assignment", "load", "solve"]

__getattr__ = moved.forwarding("classics.assignment.formulation")
