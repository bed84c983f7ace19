"""A timetable from a file."""

from typing import Unpack

from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.crew.timetable import FLIGHTS as FLIGHTS
from ptc_teach.common import bundled
from ptc_teach.files.reader import Options


def load(source: bundled.Source, **options: Unpack[Options]) -> CrewPairing:
    return CrewPairing(bundled.locate(source, "crew"), **options)
