"""Crew pairing: cover a day's flights with crews' duties, at least cost."""

from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.common import moved

__all__ = ["CrewPairing"]

__getattr__ = moved.forwarding("classics.crew.formulation", "classics.crew.timetable")
