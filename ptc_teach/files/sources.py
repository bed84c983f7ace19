"""Find the tables in a folder, a workbook or a single file, without yet reading them."""

import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from ptc_teach.atomic import remember_input
from ptc_teach.errors import InputError, Problem
from ptc_teach.files import ods, xls, xlsx
from ptc_teach.files.grid import Grid, check_size
from ptc_teach.files.text import read_csv

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    """A table that can be read. ``read`` takes the keys of the headers to expect."""

    name: str
    place: str
    read: Callable[[Collection[str]], Grid]
    path: Path | None = None

    @staticmethod
    def of(name: str, frame: pd.DataFrame) -> "Sheet":
        return Sheet(name, name, lambda _: Grid.of(name, frame))


def sheets_in(path: Path, encoding: str | None = None) -> list[Sheet]:
    """A folder's CSV files (or else its one workbook), a workbook's sheets, or one CSV file."""
    path = path.expanduser()
    with reading(path):
        if not path.is_dir():
            return _sheets_of_file(path, encoding)
        files = sorted(f for f in path.iterdir() if f.is_file() and f.name[0] not in ".~")
    texts = [file for file in files if file.suffix.lower().strip() in TEXT_SUFFIXES]
    books = [file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES]
    if not texts and len(books) == 1:
        return sheets_in(books[0], encoding)
    return [_text_sheet(file, encoding) for file in texts]


def _sheets_of_file(path: Path, encoding: str | None) -> list[Sheet]:
    check_size(path.name, size=path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4)
    if start == _ZIP:
        with zipfile.ZipFile(path) as archive:
            check_size(path.name, size=sum(member.file_size for member in archive.infolist()))
            kind = ods if "content.xml" in archive.namelist() else xlsx
    elif start == _OLE or path.suffix.lower() in WORKBOOK_SUFFIXES:
        kind = xls
    else:
        return [_text_sheet(path, encoding)]

    def read(grid: Callable[[str], Grid], place: str, _: Collection[str]) -> Grid:
        with reading(path):
            return grid(place)

    return [
        Sheet(name, place := f"{path.name}, sheet '{name}'", partial(read, grid, place), path)
        for name, grid in kind.sheets(path).items()
    ]


def _text_sheet(path: Path, encoding: str | None) -> Sheet:
    def read(headers: Collection[str]) -> Grid:
        with reading(path):
            return read_csv(path, headers, encoding)

    # Windows hides known endings, so "events.csv.csv" is a common name.
    name = path.stem[:-4] if path.stem.lower().endswith(".csv") else path.stem
    return Sheet(name, path.name, read, path)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Every file is read in here: no save will replace it, and a failure names it."""
    try:
        if path.is_file():
            remember_input(path)
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except OSError as error:
        what = f"it cannot be opened ({error.strerror or error})."
        fix = "Check the path, and close the file in other programs."
        raise InputError(Problem(what, fix, str(path))) from error
    except (
        BaseException
    ) as error:  # each library has its own errors, and a Rust panic is no Exception
        what = "it is damaged, has a password, or is not a workbook."
        fix = "Open it in a spreadsheet program and save it again as xlsx, without a password."
        raise InputError(Problem(what, fix, path.name)) from error
