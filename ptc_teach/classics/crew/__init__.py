"""Crew pairing: cover a day's flights with crews' duties, at least cost."""

from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.crew.reading import load
from ptc_teach.classics.crew.solving import solve
from ptc_teach.common import moved

__all__ = ["CrewPairing", "load", "solve"]

__getattr__ = moved.forwarding(
    "classics.crew.formulation", "classics.crew.labelling", "classics.crew.timetable"
)
