"""The one widget. Python keeps the state and describes each frame; ``board.js`` draws it.

A frame is HTML plus rows for the charts in it. Each chart is built once and then only gets new
rows. With every frame worked out beforehand, the same script runs in a page with no kernel.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, Protocol

import anywidget
import traitlets
from markupsafe import Markup

from ptc_teach.common.errors import InputError
from ptc_teach.common.protocols import offers
from ptc_teach.views.kit.drawable import without_reserved_names
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.figure import Figure, asset, for_script, scripts, static
from ptc_teach.views.kit.lifetime import FreedWhenUnused
from ptc_teach.views.kit.markup import tag

MOST_FRAMES = 10_000
NEEDS_A_KERNEL = "A static page holds a frame for each. Use fewer, or show it in a notebook."


@dataclass
class Frame:
    """``again`` is an action that the browser sends as soon as it has drawn this frame.

    The ``drawings`` are in the ``parts`` already, and are listed for code to find them.
    """

    parts: list[Markup]
    figures: dict[str, Figure] = field(default_factory=dict)
    again: str = ""
    drawings: dict[str, Drawing] = field(default_factory=dict)

    def content(self) -> dict[str, Any]:
        plots = {
            name: {"spec": figure.spec.key, "data": without_reserved_names(figure.data)}
            for name, figure in self.figures.items()
        }
        return {"parts": self.parts, "plots": plots, "again": self.again}

    def specs(self) -> dict[str, Any]:
        return {figure.spec.key: figure.spec.body for figure in self.figures.values()}


def said(text: str) -> Frame:
    """A sentence in place of a picture."""
    return Frame([tag("p", text)])


# Frames, each with the state that it shows.
StaticFrames = Iterator[tuple[Mapping[str, object], Frame]]


class App(Protocol):
    """What a board shows."""

    def act(self, action: str, value: str) -> None:
        """Answer a control."""

    def frame(self) -> Frame:
        """What to show now."""

    def static_frames(self) -> StaticFrames:
        """Every frame of the static form, the first one first, each with the state that it shows.

        In these frames a control's action names a part of the state, and its value sets it.
        """


class _ReleasedApp(Protocol):
    """An app that has ``static_frames`` under the name of the first release."""

    def stills(self) -> StaticFrames: ...


@cache
def _loader() -> str:
    version = hashlib.sha256(scripts().encode()).hexdigest()[:12]
    return asset("loader.js").replace("VERSION", version)


class Board(FreedWhenUnused, anywidget.AnyWidget):
    """An app, live in a notebook."""

    _wanted = False
    _script_is_due = True  # once the page has it, it is left out of the state: see loader.js
    script = traitlets.Unicode().tag(
        sync=True, to_json=lambda _, board: scripts() if board._script_is_due else ""
    )
    shown = traitlets.Unicode().tag(sync=True)
    specs = traitlets.Unicode().tag(sync=True)
    large = traitlets.Bool().tag(sync=True)

    def __init__(self, app: App, large: bool = False) -> None:
        self._esm = _loader()
        self._css = asset("board.css")
        super().__init__(large=large)
        self.app = app
        self.error = ""
        self._serial = 0
        self._last = app.frame()
        self._spec_keys = list[str]()
        self._show()
        self.on_msg(self._receive)

    def open(self) -> None:
        self._script_is_due = True
        super().open()

    def _receive(self, _: object, message: dict[str, Any], __: object) -> None:
        if "script" in message:
            self._script_is_due = message["script"] == "wanted"
            if self._script_is_due:
                self.send_state("script")
            return
        self.send_action(str(message.get("action")), str(message.get("value", "")))

    def send_action(self, action: str, value: object = "") -> None:
        """Do what a control does. An error is shown in the widget, in words."""
        self.error = ""
        for work in (partial(self.app.act, action, str(value)), self._refresh):
            try:
                work()
            except KeyboardInterrupt:
                self.error = "Interrupted. The steps made so far are kept."
            except InputError as error:
                self.error = str(error)
            except Exception as error:
                self.error = (
                    f"That did not work: {error or 'no reason given'} ({type(error).__name__})."
                )
        self._show()

    def _refresh(self) -> None:
        self._last = self.app.frame()

    def _show(self) -> None:
        self._serial += 1
        content = self._last.content() | {"serial": self._serial, "error": self.error}
        specs = self._last.specs()
        with self.hold_sync():
            if list(specs) != self._spec_keys:
                self._spec_keys = list(specs)
                self.specs = json.dumps(specs)
            self.shown = json.dumps(content, separators=(",", ":"))


class StaticBoard:
    """An app's static form: it needs ``figure.scripts()`` on the page, and no kernel."""

    def __init__(self, app: App, large: bool = False) -> None:
        self.app = app
        self.large = large

    def html(self) -> Markup:
        pool = _Pool()
        frames = dict[str, int]()
        specs = dict[str, Any]()
        first: Mapping[str, object] = {}
        app = self.app
        make_frames = app.stills if offers(app, _ReleasedApp) else app.static_frames
        for state, frame in make_frames():
            if not frames:
                first = state
            key = "|".join(map(str, state.values()))
            frames[key] = pool.add(frame.content())
            specs |= frame.specs()
        bundle = {"start": first, "frames": frames, "pool": pool.items, "specs": specs}
        target = "document.currentScript.previousElementSibling"
        data = for_script(bundle)
        return Markup(
            f"<div></div><script>ptcBoard.static({target}, {data}, {int(self.large)})</script>"
        )

    def _repr_html_(self) -> str:
        return str(self.html())


Widget = Board | StaticBoard


def show(app: App, large: bool = False) -> Widget:
    """The app, live in a notebook or static in the book."""
    return StaticBoard(app, large) if static() else Board(app, large)


class _Pool:
    """Stores each part once, however many frames hold it. Rows are its smallest parts."""

    def __init__(self) -> None:
        self.items: list[Any] = []
        self._places: dict[str, int] = {}

    def add(self, value: Any, whole: bool = False) -> int:
        """The value's place among the items. A dictionary that is kept ``whole`` is one item."""
        if isinstance(value, list):
            item: Any = {"list": [self.add(part, whole=True) for part in value]}
        elif isinstance(value, dict) and not whole:
            item = {"map": {name: self.add(part) for name, part in value.items()}}
        else:
            item = [value]
        place = self._places.setdefault(json.dumps(item), len(self.items))
        if place == len(self.items):
            self.items.append(item)
        return place
