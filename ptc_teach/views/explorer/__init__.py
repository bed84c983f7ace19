"""The explorer and its tabs. ``widget`` opens it, ``stepper`` answers its controls, and ``session``
keeps the place in a run. It draws from what the run recorded, and names no model.
"""

from ptc_teach.common import moved
from ptc_teach.views.explorer.widget import (
    Explorer as Explorer,
    StaticExplorer as StaticExplorer,
    explore as explore,
)

__all__: list[str] = []

__getattr__ = moved.forwarding("views.explorer.widget")
