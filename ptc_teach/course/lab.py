"""Tell the course's folder from JupyterLab's own flags, and start JupyterLab on that folder."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ptc_teach.common.atomic import expanded

COURSE_FOLDER = "ptc-course"
FIRST_PAGE = "start-here.ipynb"
LOOPBACK = "127.0.0.1"
NEWS = "@jupyterlab/apputils-extension:announcements"


def folder_and_flags(arguments: Sequence[str]) -> tuple[Path, list[str]]:
    """The folder is the first word that is no flag, no flag's value and no notebook to open."""
    for k, word in enumerate(arguments):
        if word.startswith("-") or (k > 0 and _takes_a_value(arguments[k - 1])):
            continue
        if k == 0 or not (word.endswith(".ipynb") or expanded(word).is_file()):
            return expanded(word), [*arguments[:k], *arguments[k + 1 :]]
    return Path(COURSE_FOLDER), list(arguments)


def _takes_a_value(word: str) -> bool:
    if not word.startswith("-") or "=" in word:
        return False
    from jupyterlab.labapp import LabApp

    return word.lstrip("-") not in LabApp.flags


def with_defaults(flags: Sequence[str], folder: Path) -> list[str]:
    """Add our settings to the user's flags. JupyterLab refuses a setting that is given twice."""
    # "--ServerApp.root_dir=x" and "--allow-root" name the settings root_dir and allow_root.
    names = [flag.partition("=")[0] for flag in flags if flag.startswith("-")]
    given = {name.lstrip("-").rpartition(".")[2].replace("-", "_") for name in names}
    ours = []
    if not given & {"notebook_dir", "root_dir"}:
        ours.append(f"--ServerApp.root_dir={folder.resolve()}")
        if "default_url" not in given:
            ours.append(f"--LabApp.default_url=/lab/tree/{FIRST_PAGE}")
    if not given & {"ip", "sock"}:
        # A container's own Jupyter settings often listen on every address. A flag outranks them.
        ours.append(f"--ServerApp.ip={LOOPBACK}")
    if "allow_root" not in given and sys.platform != "win32" and os.geteuid() == 0:
        ours.append("--allow-root")
    return [*ours, *flags]


def start(flags: Sequence[str], folder: Path) -> None:
    from jupyterlab.labapp import LabApp

    _answer_at_once()
    LabApp.serverapp_config = {"tornado_settings": {"page_config_hook": _without_news}}
    LabApp.launch_instance(argv=with_defaults(flags, folder))  # type: ignore[no-untyped-call]


def _answer_at_once() -> None:
    """Turn off Nagle's algorithm on the kernels' sockets, for which Jupyter has no setting.

    A kernel says "busy" just before it answers a click. TCP would hold the answer back until
    the browser has acknowledged that, which takes up to 40 ms.
    """
    from jupyter_server.services.kernels.websocket import KernelWebsocketHandler

    handler: Any = KernelWebsocketHandler
    jupyters_open = handler.open

    def open_without_delay(socket: Any, *arguments: Any, **named: Any) -> Any:
        socket.set_nodelay(True)
        return jupyters_open(socket, *arguments, **named)

    handler.open = open_without_delay


def _without_news(_: object, page: dict[str, Any]) -> dict[str, Any]:
    """Leave out the plug-in that asks about Jupyter's news. No setting of the user's changes."""
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), NEWS]}
