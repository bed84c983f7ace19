"""Copy the course to a folder of the user's, and never over a file that they have edited."""

import hashlib
import json
from pathlib import Path

from ptc_teach import bundled
from ptc_teach.atomic import write_files
from ptc_teach.errors import InputError

RECORD = ".ptc-teach.json"


def copy_course(folder: Path) -> list[str]:
    """Add the missing notebooks and update the untouched ones. Returns the names of those kept.

    A record in the folder holds the checksum of each file as it was copied: that is how a file
    that the user edited is told from one that a newer version has changed.
    """
    source = bundled.folder("notebooks")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the course.")
    if folder.exists() and folder.samefile(source):
        return []
    try:
        record = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        record = {}
    before, kept, files = dict(record), [], {}
    for original in sorted(source.glob("*.ipynb")):
        target, data = folder / original.name, original.read_bytes()
        theirs = _checksum(target.read_bytes()) if target.is_file() else None
        if theirs == _checksum(data):
            record[original.name] = theirs
        elif theirs is None or theirs == record.get(original.name):
            files[target], record[original.name] = data, _checksum(data)
        else:
            kept.append(original.name)
    if record != before:
        files[folder / RECORD] = json.dumps(record, indent=1).encode()
    folder.mkdir(parents=True, exist_ok=True)
    write_files(files)
    return kept


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
