"""Write files whole or not at all, and never over an input.

A subject names its own inputs. Besides those, every file that a loader has read in this process is
kept safe, unless it is still just what ``write_files`` put there: that one is an output.
"""

import hashlib
import os
import stat
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Protocol

from ptc_teach.common.errors import InputError
from ptc_teach.common.protocols import offers
from ptc_teach.common.replacing import Replacement, make_folder

_LOADED: set[Path] = set()
_FINGERPRINTS: set[tuple[object, ...]] = set()  # by these, an input is known after a rename
_WRITTEN: dict[Path, bytes] = {}


class HasInputs(Protocol):
    """Something that was read from files, which no save may then replace."""

    @property
    def inputs(self) -> Sequence[str | os.PathLike[str]]:
        """Their paths, in a tuple or a list."""


def expanded(path: str | os.PathLike[str]) -> Path:
    """The path with ``~`` as the home folder. A file called "~plan.xlsx" keeps its name."""
    given = Path(path)
    if len(given.parts) == 1 and given.name != "~":
        return given
    with suppress(RuntimeError):  # there is no such user
        return given.expanduser()
    return given


def real(path: Path) -> Path:
    """Where the file really is, at the end of any symbolic links."""
    return Path(os.path.realpath(expanded(path)))


def remember_input(path: Path) -> Path:
    """Note that a model is read from this file, so that no save replaces it. Returns it in full."""
    full = real(path)
    _LOADED.add(full)
    with suppress(OSError):
        _FINGERPRINTS.add(_fingerprint(full))
    return full


def inputs_of(*subjects: object) -> tuple[Path, ...]:
    """The files that these say they were read from. A model of your own need not say."""
    named: list[object] = []
    for subject in subjects:
        # Such a model may also mean something else by "inputs", as in a factory's raw materials.
        if offers(subject, HasInputs) and isinstance(subject.inputs, tuple | list):
            named += subject.inputs
    return tuple(Path(path) for path in named if isinstance(path, str | os.PathLike))


def inputs_in(folder: Path, inputs: Collection[Path] = ()) -> set[Path]:
    """The files of a folder that no save may replace, by their names in that folder."""
    with suppress(OSError):
        own = _identities(inputs)
        loaded = _identities(_LOADED)
        files = (path for path in expanded(folder).iterdir() if path.is_file())
        return {path for path in files if _is_input(real(path), own, loaded)}
    return set()


def check_target(path: Path, inputs: Collection[Path], *, renew: bool = False) -> None:
    """Refuse an input under any name, a read-only file, and whatever is no ordinary file."""
    with in_words(path):
        target = real(path)
        try:
            mode = target.stat().st_mode
        except FileNotFoundError:
            return
        if stat.S_ISDIR(mode):
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not stat.S_ISREG(mode):
            raise InputError(f"{path} is not an ordinary file. Choose another name.")
        own = _identities(inputs)
        if renew:
            is_protected = _identity(target) in own
        else:
            is_protected = _is_input(target, own, _identities(_LOADED))
        if is_protected:
            raise InputError(f"{path} is an input, and is never replaced. Choose another name.")
        # The administrator may write to any file, so the mode is asked as well.
        if not (mode & 0o222 and os.access(target, os.W_OK)):
            raise InputError(f"{path} is read-only. Make it writable, or choose another name.")


def write_files(
    files: Mapping[Path, bytes], inputs: Collection[Path] = (), *, renewed: Collection[Path] = ()
) -> None:
    """Write all of the files, or else leave everything as it was, also after Ctrl-C.

    ``renewed`` are files that may be replaced although they were loaded: a saved run that goes on.
    """
    names: dict[object, Path] = {}
    for path in files:
        check_target(path, inputs, renew=path in renewed)
        other = names.setdefault(_identity(real(path)), path)
        if other != path:
            raise InputError(f"{other} and {path} are one file. Remove the link between them.")
    changes = {path: Replacement(real(path), data) for path, data in files.items()}
    with ExitStack() as undo:  # after a failure it runs its callbacks, the latest first
        for path, change in changes.items():
            with in_words(path):
                make_folder(change.target.parent, undo)
                undo.callback(change.undo)
                change.prepare(alone=len(changes) == 1)
        for path, change in changes.items():
            with in_words(path):
                change.commit()
        undo.pop_all()
    with ExitStack() as backups:
        for change in changes.values():
            backups.callback(change.tidy)
        for change in changes.values():
            _WRITTEN[change.target] = hashlib.sha256(change.data).digest()


@contextmanager
def in_words(path: Path) -> Iterator[None]:
    """Turn the system's refusal into an ``InputError``."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:  # a ValueError is a name that no file can have
        cause = error.strerror if isinstance(error, OSError) else None
        raise InputError(
            f"Cannot write {path}: {cause or error}. "
            "Close it in other programs, or choose another place."
        ) from error


def _is_input(target: Path, own: Collection[object], loaded: Collection[object]) -> bool:
    if _identity(target) in own:
        return True
    was_read = _identity(target) in loaded or _fingerprint(target) in _FINGERPRINTS
    return was_read and not _is_output(target)


def _is_output(target: Path) -> bool:
    return target in _WRITTEN and _WRITTEN[target] == hashlib.sha256(target.read_bytes()).digest()


def _identities(paths: Collection[Path]) -> set[object]:
    return {_identity(real(path)) for path in list(paths)}


def _identity(path: Path) -> object:
    """What all names of one file share. Some network drives do not number their files."""
    try:
        status = path.stat()
    except OSError:
        return path
    return (status.st_dev, status.st_ino) if status.st_ino else path


def _fingerprint(path: Path) -> tuple[object, ...]:
    """A deleted file's number is given to a new one, but not with its size and time."""
    status = path.stat()
    return _identity(path), status.st_size, status.st_mtime_ns
