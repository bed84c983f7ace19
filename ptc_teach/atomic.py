"""Write files whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Collection, Mapping
from pathlib import Path

from ptc_teach.errors import InputError

_LOADED: set[Path] = set()


def remember_input(path: Path) -> Path:
    """Note that a model is read from this file, so that no save replaces it. Returns it in full."""
    full = path.expanduser().resolve()
    _LOADED.add(full)
    return full


def check_target(path: Path, inputs: Collection[Path]) -> None:
    """Refuse a path that is one of the inputs, under any name, or that is a folder."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input, and is never replaced. Choose another name.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")


def write_files(files: Mapping[Path, bytes], inputs: Collection[Path] = ()) -> None:
    """Write all files beside their targets first, and only then move them into place."""
    drafts: dict[Path, Path] = {}
    try:
        for path in files:
            check_target(path, inputs)
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
            with draft.open("xb") as file:
                drafts[path] = draft
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Close it in other programs, or choose another place."
        ) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
