"""Free a widget when its cell has run again and no view of it is left.

While a widget is connected to the browser, ipywidgets holds it for good. So does IPython's ``Out``.
A widget that is let go here is an ordinary object again: code that still has it can show it anew.
"""

import weakref
from collections.abc import Iterator
from typing import Any, Protocol

import ipywidgets
from IPython.core.getipython import get_ipython

from ptc_teach.common.protocols import offers

# Where a front end does not name its cells, two cells with the same code look like one.
RUNS_OF_EQUAL_CODE = 3


class FreedWhenUnused(ipywidgets.DOMWidget):  # type: ignore[misc]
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
    held = []
    if isinstance(widget, ipywidgets.DOMWidget):
        held.append(widget.layout)
    if widget.has_trait("style"):
        held.append(widget.style)
    if isinstance(widget, ipywidgets.Box):
        held += widget.children
    for part in held:
        if isinstance(part, ipywidgets.Widget):
            yield from _parts(part)
    yield widget


class _NamedCell(Protocol):
    """What IPython tells of a cell from version 8.3 on."""

    @property
    def cell_id(self) -> str | None: ...


class _Outputs:
    """The widgets that each cell has shown."""

    def __init__(self, shell: Any) -> None:
        self.shell = weakref.proxy(shell)
        self.fresh: list[FreedWhenUnused] = []
        self.by_cell: dict[str, list[list[FreedWhenUnused]]] = {}
        self.replaced: set[FreedWhenUnused] = set()
        shell.events.register("pre_run_cell", self.before)
        shell.events.register("post_run_cell", self.after)

    def before(self, _: object) -> None:
        for widget in self.fresh:  # shown between two cells, by a callback
            widget._pinned = True
        self.fresh = []

    def after(self, result: Any) -> None:
        if result is None:
            return
        info = result.info
        if offers(info, _NamedCell) and info.cell_id:
            self._record(info.cell_id, kept=1)
        else:
            self._record(info.raw_cell, kept=RUNS_OF_EQUAL_CODE)
        self._free_unused()

    def _record(self, cell: str, kept: int) -> None:
        """The widgets of all but the cell's last ``kept`` runs count as replaced."""
        if self.fresh or cell in self.by_cell:
            runs = [*self.by_cell.get(cell, ()), self.fresh]
            self.by_cell[cell] = runs[-kept:]
            self.fresh = []
            self.replaced.update(*runs[:-kept])

    def _free_unused(self) -> None:
        for runs in self.by_cell.values():
            self.replaced.difference_update(*runs)  # some cell shows them again
        self.replaced = {widget for widget in self.replaced if not widget._pinned}
        unused = [widget for widget in self.replaced if not widget._view_count]
        for widget in unused:
            self.replaced.remove(widget)
            widget._disconnect()
            self._forget(widget)

    def _forget(self, widget: FreedWhenUnused) -> None:
        """Take the widget out of ``Out``, and out of variables such as ``_7``."""
        results = self.shell.history_manager.output_hist
        for number in [number for number, result in results.items() if result is widget]:
            del results[number]
            for names in (self.shell.user_ns, self.shell.user_ns_hidden):
                if names.get(f"_{number}") is widget:
                    del names[f"_{number}"]


_OUTPUTS: "weakref.WeakKeyDictionary[Any, _Outputs]" = weakref.WeakKeyDictionary()
