"""An upload button that fetches its files piece by piece.

ipywidgets' own sends them in one message. Jupyter drops the connection at a message of over 10 MB.
"""

from collections.abc import Sequence
from typing import Any

import anywidget
import ipywidgets
import traitlets

from ptc_teach.common.errors import InputError, Problem
from ptc_teach.files.grid import MOST_BYTES
from ptc_teach.views.kit.figure import asset

PIECE = 900_000  # bytes; some proxies allow a message no more than a megabyte


class Chooser(anywidget.AnyWidget, ipywidgets.FileUpload):  # type: ignore[misc]
    """``value`` changes when all files have arrived. ``news`` is the progress, or the failure."""

    value = traitlets.Any(())  # it stays in the kernel
    news = traitlets.Any()
    count = traitlets.Int().tag(sync=True)

    def __init__(self, accept: str) -> None:
        self._esm = asset("chooser.js")
        super().__init__(accept=accept, multiple=True)
        self._upload = ""
        self._files = list[dict[str, Any]]()
        self.on_msg(self._receive)

    @traitlets.observe("value")
    def _count(self, _: object) -> None:
        self.count = len(self.value)

    def _receive(self, _: object, message: dict[str, Any], pieces: Sequence[memoryview]) -> None:
        try:
            if "files" in message:  # a new choice ends any upload that is under way
                self._start(message["upload"], message["files"])
            elif message["upload"] == self._upload:
                self._add(pieces)
            else:
                return
            self._go_on()
        except InputError as error:
            self._upload = ""
            self._files = []
            self.value = ()
            self.news = error

    def _start(self, upload: str, files: list[dict[str, Any]]) -> None:
        if sum(file["size"] for file in files) > MOST_BYTES:
            what = f"it is larger than the limit of {MOST_BYTES // 10**6} MB."
            raise InputError(Problem(what, "Remove what is not needed.", "your upload"))
        self._upload = upload
        self._files = [file | {"upload": upload, "content": bytearray()} for file in files]

    def _missing(self) -> list[int]:
        return [k for k, file in enumerate(self._files) if len(file["content"]) < file["size"]]

    def _add(self, pieces: Sequence[memoryview]) -> None:
        file = self._files[self._missing()[0]]
        if not pieces or not len(pieces[0]):
            what = "the browser could not read it."
            fix = "Save and close it in other programs."
            raise InputError(Problem(what, fix, file["name"]))
        file["content"] += pieces[0]

    def _go_on(self) -> None:
        if missing := self._missing():
            done = sum(len(file["content"]) for file in self._files)
            total = sum(file["size"] for file in self._files)
            self.news = f"Uploading: {done / 1e6:.1f} of {total / 1e6:.1f} MB..."
            start = len(self._files[missing[0]]["content"])
            wanted = {"file": missing[0], "start": start, "end": start + PIECE}
            self.send({"upload": self._upload, **wanted})
            return
        files = self._files
        self._upload = ""
        self._files = []
        self.news = None
        self.value = tuple(
            traitlets.Bunch(file, content=memoryview(file["content"])) for file in files
        )
