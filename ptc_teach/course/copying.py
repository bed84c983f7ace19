"""Copy the course to a folder of the user's, and never over a file that they have edited."""

import hashlib
import itertools
import json
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ptc_teach.common import bundled
from ptc_teach.common.atomic import expanded, write_files
from ptc_teach.common.errors import InputError
from ptc_teach.course.leftovers import is_solution, leftovers, solution_codes

RECORD = ".ptc-teach.json"
SOLUTIONS = "solutions"
CHECKPOINTS = ".ipynb_checkpoints"
MOST_NAMED = 10


def copy_course(folder: Path, solutions: bool = True) -> list[str]:
    """Add the missing notebooks and update the untouched ones. Returns the names of those kept.

    A record in the folder holds the checksum of each file as it was copied: that is how a file
    that the user edited is told from one that a newer version has changed. A folder
    that was made without ``solutions`` stays so.

    Raises
    ------
    InputError
        If a copy without ``solutions`` would leave some in the folder. Nothing is written then.
    """
    source = bundled.folder("notebooks")
    folder = expanded(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the course.")
    if folder.exists() and folder.samefile(source):
        if not solutions:
            raise InputError(f"{folder} is the course itself. Name another folder for the copy.")
        return []
    originals = {path.name: path.read_bytes() for path in sorted(source.glob("*.ipynb"))}
    before = _record_in(folder)
    record = dict(before)
    if not solutions:
        record[SOLUTIONS] = False
    kept = []
    files = {}
    for name, original in originals.items():
        target = folder / name
        data = original if record.get(SOLUTIONS, True) else _without_solutions(original)
        untouched = {before.get(name), _checksum(original)}
        if target.is_file() and target.read_bytes() == data:
            record[name] = _checksum(data)
        elif not os.path.lexists(target) or _may_replace(target, untouched):
            files[target] = data
            record[name] = _checksum(data)
        else:
            kept.append(name)
        # JupyterLab copies a notebook there when it is first opened.
        checkpoint = folder / CHECKPOINTS / f"{target.stem}-checkpoint.ipynb"
        must_be_cleared = not solutions and not checkpoint.parent.is_symlink()
        if must_be_cleared and _may_replace(checkpoint, untouched):
            files[checkpoint] = data
    if not solutions:
        _check_no_solution_is_left(folder, before, originals.values(), files)
    if record != before:
        files[folder / RECORD] = json.dumps(record, indent=1).encode()
    write_files(files)
    return kept


def _record_in(folder: Path) -> dict[str, Any]:
    try:
        record = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    return {name: value for name, value in record.items() if isinstance(value, str | bool)}


def _may_replace(path: Path, untouched: Collection[str | None]) -> bool:
    """A link may lead to the only full copy, and a file that is locked is meant to stay."""
    if not path.is_file() or path.is_symlink():
        return False
    status = path.stat()
    is_free = status.st_nlink <= 1 and bool(status.st_mode & 0o222)
    return is_free and _checksum(path.read_bytes()) in untouched


def _check_no_solution_is_left(
    folder: Path, record: dict[str, Any], originals: Collection[bytes], replaced: Collection[Path]
) -> None:
    is_students = not record.get(SOLUTIONS, True)
    # In a student's copy, code like a solution's is the student's own answer.
    codes = set() if is_students else solution_codes(originals)
    found = leftovers(folder, replaced, codes, was_full=bool(record) and not is_students)
    names = [str(path.relative_to(folder)) for path in itertools.islice(found, MOST_NAMED + 1)]
    if names:
        listed = ", ".join(names[:MOST_NAMED])
        if len(names) > MOST_NAMED:
            listed += " and more"
        raise InputError(
            f"{folder} would still give solutions away, in {listed}. Nothing was changed. "
            "Name a new folder, or move those out of this one."
        )


def _without_solutions(data: bytes) -> bytes:
    notebook = json.loads(data)
    notebook["cells"] = [cell for cell in notebook["cells"] if not is_solution(cell)]
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode()


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
