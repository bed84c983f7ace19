"""Give one file new content in steps that can be undone, and keep its links, mode and owner."""

import os
import shutil
import sys
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from ptc_teach.common.errors import InputError


class Replacement:
    """``prepare`` does all that may fail for lack of room. Only ``commit`` touches the target."""

    def __init__(self, target: Path, data: bytes) -> None:
        self.target = target
        self.data = data
        self.draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        self.backup = self.draft.with_suffix(".old")
        self.old: os.stat_result | None = None
        self.in_place = False
        self.begun = False

    def prepare(self, alone: bool) -> None:
        """Write a draft beside the target. A file that is ``alone`` needs no backup."""
        with suppress(FileNotFoundError):
            self.old = self.target.stat()
        self._write_beside(self.draft, self.data)
        if self.old is None:
            return
        # A draft that is moved into place is a new file, which hard links would not follow.
        self.in_place = self.old.st_nlink > 1 or _owner(self.draft.stat()) != _owner(self.old)
        if self.in_place or not alone:
            self._write_beside(self.backup, self.target.read_bytes())

    def commit(self) -> None:
        if self.in_place:
            with self.target.open("r+b") as file:
                self.begun = True
                _fill(file, self.data)
        else:
            self.begun = True
            self.draft.replace(self.target)

    def undo(self) -> None:
        changed = self.begun and (self.in_place or not self.draft.exists())
        if changed and self.old is None:
            with suppress(OSError):
                self.target.unlink()
        elif changed and self.old is not None and self.backup.exists():
            self._restore(self.old)
        self.tidy()

    def tidy(self) -> None:
        for path in (self.draft, self.backup):
            with suppress(OSError):
                path.unlink()

    def _restore(self, old: os.stat_result) -> None:
        try:
            with self.target.open("r+b") as file:
                _fill(file, self.backup.read_bytes())
        except OSError as error:
            with suppress(OSError):
                self.draft.unlink()
            raise InputError(
                f"The save failed, and {self.target} could not be put back ({error.strerror}). "
                f"Its old content is in {self.backup}: rename that."
            ) from error
        with suppress(OSError):
            os.utime(self.target, ns=(old.st_atime_ns, old.st_mtime_ns))

    def _write_beside(self, path: Path, data: bytes) -> None:
        """A new file with the target's owner and mode. Until it has those, it is private."""
        path.touch(0o666 if self.old is None else 0o600, exist_ok=False)
        with path.open("r+b") as file:
            if self.old is not None:
                if sys.platform != "win32":
                    with suppress(OSError):
                        os.chown(path, *_owner(self.old))
                with suppress(OSError):  # a memory stick has no modes
                    shutil.copystat(self.target, path)  # with the access lists
            _fill(file, data)


def make_folder(folder: Path, undo: ExitStack) -> None:
    """Make a folder and its missing parents, each with the callback that removes it again."""
    for missing in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
        undo.callback(_remove_if_empty, missing)
        missing.mkdir(exist_ok=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _fill(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())


def _owner(status: os.stat_result) -> tuple[int, int]:
    return status.st_uid, status.st_gid
