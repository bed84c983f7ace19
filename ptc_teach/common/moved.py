"""The import paths and names of the first release, which keep working where the code has moved.

New code uses none of this.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

ROOT = "ptc_teach"
_KIT = ("axes", "board", "figure", "markup", "plain_charts", "sliders", "strips")
_EXPLORER = ("comparison", "duality", "narration", "session", "stepper")
_TABS = ("mathematics", "over_time", "panels", "pricer", "what_if")
_COMMON = ("arrays", "atomic", "bundled", "clock", "errors", "parallel", "piecewise")

# Each module that is gone, and the modules that now hold what it held.
MOVED: dict[str, tuple[str, ...]] = {
    **{name: (f"common.{name}",) for name in _COMMON},
    "rebuilding": ("models.rebuilding",),
    "results": ("contract.results", "contract.information", "contract.plain", "common.gaps"),
    "runs": ("models.runs",),
    "sweeps": ("tours.sweeps",),
    "classics.arc_flow": ("classics.cutting.arc_flow",),
    **{f"views.{name}": (f"views.kit.{name}",) for name in _KIT},
    **{f"views.{name}": (f"views.explorer.{name}",) for name in (*_EXPLORER, *_TABS)},
    "views.overview": ("views.explorer.overview", "views.explorer.column_charts"),
    "views.tree": ("views.explorer.tree", "views.explorer.tree_chart"),
    "views.lens": ("views.kit.chart_rows", "views.kit.axes", "views.explorer.scales"),
    "views.model_views": ("views.kit.model_views", "views.tours.places"),
    # The views of each model.
    "views.tour_charts": ("views.tours.charts",),
    "views.booking": ("views.revenue.booking",),
    "views.revenue_views": ("views.revenue.policies",),
    "views.choice_views": ("views.choice",),
    "views.hotel_views": ("views.hotel.sliders",),
    "views.broadcast_views": ("views.broadcast",),
    "views.classic_views": (
        "views.cutting",
        "views.assignment",
        "views.crew",
        "views.kit.column_lines",
    ),
}
RENAMED = {
    "Desk": "RunTabs",
    "Experiment": "WhatIfPanel",
    "Html": "Markup",
    "Lens": "ChartRows",
    "MOST_STILLS": "MOST_STATIC_STEPS",
    "Moment": "ShownStep",
    "PriceDesk": "PriceSliders",
    "Result": "RevenueResult",
    "STILL_SECONDS": "STATIC_SECONDS",
    "Still": "StaticBoard",
    "StillExplorer": "StaticExplorer",
    "view_of": "tab_of",
}


def forwarding(*homes: str) -> Callable[[str], object]:
    """A module's ``__getattr__``, for the released names that these modules now hold."""

    def look_up(name: str) -> object:
        if not name.startswith("__"):  # tools ask every module for those, and must load nothing
            for wanted in (RENAMED.get(name, name), name):
                for home in homes:
                    members = vars(import_module(f"{ROOT}.{home}"))
                    if wanted in members:
                        return members[wanted]
        raise AttributeError(f"There is no {name!r} in {ROOT}.{homes[0]}.")

    return look_up


class _OldModule(ModuleType):
    """Stands in for a module that has moved. It imports the new one when first used."""

    def __init__(self, name: str, homes: tuple[str, ...]) -> None:
        super().__init__(name, f"Moved to {ROOT}.{homes[0]}.")
        vars(self).update(__spec__=ModuleSpec(name, None), _homes=homes, _displaced={})
        vars(self).update(__getattr__=forwarding(*homes))

    def _home_modules(self) -> list[ModuleType]:
        return [import_module(f"{ROOT}.{home}") for home in vars(self)["_homes"]]

    @property
    def __all__(self) -> list[str]:
        return [name for name in dir(self) if not name.startswith("_")]

    def __dir__(self) -> list[str]:
        return sorted({name for module in self._home_modules() for name in vars(module)})

    def _owner_of(self, name: str) -> ModuleType:
        """A program that sets one of the module's names means the one that is in use."""
        if name.startswith("__"):
            return self
        homes = self._home_modules()
        return next((module for module in homes if name in vars(module)), homes[0])

    def __setattr__(self, name: str, value: object) -> None:
        members = vars(self._owner_of(name))
        if name in members:
            vars(self)["_displaced"].setdefault(name, []).append(members[name])
        members[name] = value

    def __delattr__(self, name: str) -> None:
        """Undo the last assignment. A mock sees no such name here, so it ends by deleting it."""
        members = vars(self._owner_of(name))
        if displaced := vars(self)["_displaced"].get(name):
            members[name] = displaced.pop()
        else:
            del members[name]


def keep_old_paths(package: str) -> None:
    """Let the modules that this package once had be imported as before."""
    for old_name, homes in MOVED.items():
        path = f"{ROOT}.{old_name}"
        parent, _, name = path.rpartition(".")
        if parent == package:
            sys.modules[path] = _OldModule(path, homes)
            vars(sys.modules[package]).setdefault(name, sys.modules[path])
