"""Keep a copy of a file that a command is told to replace, unless a command wrote it just so.

The user's cache holds the checksum of each output. Without that record a file counts as edited.
"""

import hashlib
import itertools
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from ptc_teach.common.atomic import in_words, real


@contextmanager
def keeping_edits(paths: Sequence[Path]) -> Iterator[dict[Path, Path]]:
    """Around a block that writes the paths. Yields the copy of each that held something else."""
    copies: dict[Path, Path] = {}
    try:
        for path in dict.fromkeys(paths):
            with in_words(path):
                if path.is_file() and path.stat().st_size and not _is_untouched_output(path):
                    copies[path] = _copy_beside(path)
        yield copies
    finally:
        for path, copy in list(copies.items()):
            with suppress(OSError):
                if _checksum(copy) == _checksum(path):  # the block failed, or wrote the same
                    copies.pop(path).unlink()
    for path in paths:
        with suppress(OSError):
            _record_of(path).parent.mkdir(parents=True, exist_ok=True)
            _record_of(path).write_bytes(_checksum(path))


def _copy_beside(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.backup-{k}") for k in itertools.count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    copy.touch(0o600, exist_ok=False)  # private, until it has the original's mode
    try:
        shutil.copyfile(path, copy)
    except BaseException:
        copy.unlink()
        raise
    with suppress(OSError):  # a memory stick has no modes
        shutil.copystat(path, copy)
    return copy


def _is_untouched_output(path: Path) -> bool:
    try:
        return _record_of(path).read_bytes() == _checksum(path)
    except OSError:
        return False


def _record_of(path: Path) -> Path:
    name = hashlib.sha256(os.fsencode(real(path))).hexdigest()
    return user_cache_path("ptc_teach") / "outputs" / name


def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
