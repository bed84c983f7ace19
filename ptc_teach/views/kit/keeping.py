"""Free a widget when its cell has run again and no view of it is left.

While a widget is connected to the browser, ipywidgets holds it for good. So does IPython's ``Out``.
A widget that is let go here is an ordinary object again: code that still has it can show it anew.
"""

import weakref
from collections.abc import Iterator
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

# Where a front end does not name its cells, two cells with the same code look like one.
RUNS_OF_EQUAL_CODE = 3


class Discardable(ipywidgets.DOMWidget):  # type: ignore[misc]
    """A widget that is connected only while a notebook shows it."""

    _wanted = True  # a class that sets this to False connects when it is first shown
    _pinned = False  # it is shown at some place that cannot be followed

    def open(self) -> None:
        if self._wanted:
            self._view_count = 0  # the browser counts from here
            super().open()

    @property
    def model_id(self) -> str:
        if not self._wanted:  # a box asks for it, to hold this widget as a child
            self._pinned = True
            self._connect()
        return str(super().model_id)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        self._connect()
        if shell := get_ipython():
            if shell not in _OUTPUTS:
                _OUTPUTS[shell] = _Outputs(shell)
            _OUTPUTS[shell].fresh.append(self)
        return super()._repr_mimebundle_(**options)

    def _connect(self) -> None:
        if not self._wanted:
            self._wanted = True
            for part in _parts(self):
                part.open()

    def _disconnect(self) -> None:
        for part in reversed(list(_parts(self))):
            part.close()
            part._model_id = None
            vars(part).pop("_repr_mimebundle_", None)  # ``close`` hides the method
        self._wanted = False


def _parts(widget: Any) -> Iterator[Any]:
    """All widgets that make up this one, each before the one that holds it."""
    held = [getattr(widget, "layout", None), getattr(widget, "style", None)]
    for part in [*held, *getattr(widget, "children", ())]:
        if isinstance(part, ipywidgets.Widget):
            yield from _parts(part)
    yield widget


class _Outputs:
    """The widgets that each cell has shown."""

    def __init__(self, shell: Any) -> None:
        self.shell = weakref.proxy(shell)
        self.fresh: list[Discardable] = []
        self.by_cell: dict[str, list[list[Discardable]]] = {}
        self.replaced: set[Discardable] = set()
        shell.events.register("pre_run_cell", self.before)
        shell.events.register("post_run_cell", self.after)

    def before(self, _: object) -> None:
        for widget in self.fresh:  # shown between two cells, by a callback
            widget._pinned = True
        self.fresh = []

    def after(self, result: Any) -> None:
        if result is None:
            return
        name = getattr(result.info, "cell_id", None)
        cell, kept = (name, 1) if name else (result.info.raw_cell, RUNS_OF_EQUAL_CODE)
        if self.fresh or cell in self.by_cell:
            runs = [*self.by_cell.get(cell, ()), self.fresh]
            self.by_cell[cell] = runs[-kept:]
            self.fresh = []
            self.replaced.update(widget for run in runs[:-kept] for widget in run)
        shown = {widget for runs in self.by_cell.values() for run in runs for widget in run}
        self.replaced = {widget for widget in self.replaced - shown if not widget._pinned}
        for widget in [widget for widget in self.replaced if not widget._view_count]:
            self.replaced.remove(widget)
            widget._disconnect()
            self._forget(widget)

    def _forget(self, widget: Discardable) -> None:
        results = self.shell.history_manager.output_hist
        for number in [number for number, result in results.items() if result is widget]:
            del results[number]
            for names in (self.shell.user_ns, self.shell.user_ns_hidden):
                if names.get(f"_{number}") is widget:
                    del names[f"_{number}"]


_OUTPUTS: "weakref.WeakKeyDictionary[Any, _Outputs]" = weakref.WeakKeyDictionary()
