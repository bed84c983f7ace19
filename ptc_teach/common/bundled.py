"""Where the datasets and notebooks lie, in an installed package and in a checkout."""

import json
import os
from pathlib import Path
from typing import Any

from ptc_teach.common.atomic import expanded as expanded
from ptc_teach.common.errors import InputError, nearest

Source = str | os.PathLike[str]


def folder(name: str) -> Path:
    """The bundled folder ``datasets`` or ``notebooks``."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name


def examples(model: str) -> dict[str, Path]:
    """A model's bundled instances, by name."""
    return {path.stem: path for path in sorted((folder("datasets") / model).glob("[!.]*"))}


def checked_source(source: object) -> Source:
    if not isinstance(source, str | os.PathLike) or not str(source).strip():
        raise InputError(f"Give load a path or a bundled name, and not {source!r:.40}.")
    return source


def locate(source: object, model: str) -> Path:
    """A path that exists, or else the bundled instance of that name."""
    path = expanded(checked_source(source))
    known = examples(model)
    if os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it bears any name
        return path
    if str(source) in known:
        return known[str(source)]
    close = nearest(str(source), known)
    hint = f"Did you mean '{close}'?" if close else f"The bundled ones are {', '.join(known)}."
    raise InputError(f"There is no file, folder or bundled example '{source}'. {hint}")


def published(work: str) -> dict[str, Any]:
    """The figures that a source prints, each group with the tables that it comes from."""
    path = folder("datasets") / "published" / f"{work}.json"
    return dict(json.loads(path.read_text(encoding="utf-8")))
