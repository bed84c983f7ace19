"""Find the tables in a folder, a workbook or a single file, without yet reading them."""

import io
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from ptc_teach.common.atomic import remember_input
from ptc_teach.common.bundled import expanded
from ptc_teach.common.errors import InputError, Problem
from ptc_teach.files import exports, ods, xls, xlsb, xlsx
from ptc_teach.files.encoding import decode
from ptc_teach.files.grid import Grid, check_size, filled, key
from ptc_teach.files.package import Package
from ptc_teach.files.text import read_csv
from ptc_teach.files.worksheet import ListedSheet

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fods")
_ZIP = b"PK\x03\x04"
_OLDEST_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00")
_WEB_PAGE = re.compile(rb"\s*<.*<table[\s>]|\s*<(table|html|!doctype html)[\s>]", re.I | re.DOTALL)
_RESAVE = "Open it in a spreadsheet program and save it again as xlsx, without a password."


@dataclass(frozen=True)
class Sheet:
    """A table that can be read. ``read`` takes the keys of the headers to expect.

    ``small`` says that it is quick to look into. A ``spare`` is a workbook in a folder of tables,
    which counts only if it has the very name of a table that no other file has.
    """

    name: str
    place: str
    read: Callable[[Collection[str]], Grid]
    path: Path | None = None
    hidden: bool = False
    small: bool = False
    spare: bool = False

    @staticmethod
    def of(name: str, frame: pd.DataFrame) -> "Sheet":
        return Sheet(name, name, lambda _: Grid.of(name, frame))

    def is_empty(self) -> bool:
        try:
            return self.small and not any(map(filled, self.read(()).rows))
        except InputError:
            return False


def sheets_in(path: Path, encoding: str | None = None) -> list[Sheet]:
    """A folder's files (or else its one workbook), a workbook's sheets, or one CSV file."""
    path = expanded(path)
    with reading(path):
        if not path.is_dir():
            return _sheets_of_file(path, encoding)
        files = sorted(f for f in path.iterdir() if f.is_file() and f.name[0] not in ".~")
    texts = [file for file in files if file.suffix.lower().strip() in TEXT_SUFFIXES]
    books = [file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES]
    if not texts and len(books) == 1:
        return sheets_in(books[0], encoding)
    return [_file_as_sheet(file, encoding, spare=file in books) for file in texts + books]


def only_sheet(sheets: list[Sheet], name: str) -> Sheet | None:
    """The sheet of this name, or else the only one that holds anything."""
    named = [sheet for sheet in sheets if key(sheet.name) == name]
    if named:
        return named[0]
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if not sheet.is_empty()]
    return sheets[0] if len(sheets) == 1 else None


def _sheets_of_file(path: Path, encoding: str | None) -> list[Sheet]:
    listed = _list_sheets(path, encoding)
    if listed is None:
        return [_file_as_sheet(path, encoding)]

    def read(own: ListedSheet, place: str, _: Collection[str]) -> Grid:
        with reading(path):
            return own.read(place).grid(place)

    sheets = []
    for own in listed:
        place = f"{path.name}, sheet '{own.name}'"
        sheets.append(
            Sheet(own.name, place, partial(read, own, place), path, own.hidden, own.small)
        )
    return sheets


def _list_sheets(path: Path, encoding: str | None) -> list[ListedSheet] | None:
    """A workbook's sheets, or None for plain text. The content decides, as the name may lie."""
    check_size(path.name, size=path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(8192)
    if start.startswith(_ZIP):
        return _list_zipped_sheets(path)
    if start.startswith(xls.OLE) or _OLDEST_XLS.match(start):
        data = path.read_bytes()
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(Problem("it has a password.", _RESAVE, path.name))
        return xls.list_sheets(data)
    start = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # in any encoding
    if start.startswith(b"<") and b"<office:document" in start:
        return ods.list_sheets(io.BytesIO(path.read_bytes()))
    if start.startswith(b"<") and re.search(rb"<(ss:)?Workbook\s[^>]*office:spreadsheet", start):
        return exports.list_xml_sheets(path.read_bytes())
    if _WEB_PAGE.match(start):
        declared = re.search(rb"charset=[\"']?(utf-8|windows-125\d|iso-8859-\d+)", start.lower())
        if declared and not encoding:
            encoding = declared[1].decode()
        text, note = decode(path.read_bytes(), path.name, encoding)
        return exports.list_html_sheets(text, note)
    return None


def _list_zipped_sheets(path: Path) -> list[ListedSheet]:
    with zipfile.ZipFile(path) as archive:
        check_size(path.name, size=sum(member.file_size for member in archive.infolist()))
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as content:
                return ods.list_sheets(content)
    package = Package(path)
    return (
        xlsb.list_sheets(package)
        if package.book.lower().endswith(".bin")
        else xlsx.list_sheets(package)
    )


def _file_as_sheet(path: Path, encoding: str | None, spare: bool = False) -> Sheet:
    """A file that holds one table, and is named after it."""
    # Windows hides known endings, so "events.csv.csv" is a common name.
    name = path.stem[:-4] if path.stem.lower().endswith(".csv") else path.stem

    def read(headers: Collection[str]) -> Grid:
        with reading(path):
            if _list_sheets(path, encoding) is None:
                return read_csv(path, headers, encoding)
        sheets = sheets_in(path, encoding)
        if (sheet := only_sheet(sheets, key(name))) is None:
            what = f"it has no sheet named '{name}', and not just one."
            raise InputError(Problem(what, "Rename the one to use.", path.name))
        return sheet.read(headers).remarking(*beside(sheet, sheets))

    return Sheet(name, path.name, read, path, spare=spare)


def beside(chosen: Sheet, sheets: list[Sheet]) -> list[str]:
    """A note on the other sheets of a file that one table is taken from, if it has any."""
    others = [f"'{s.name}'" for s in sheets if s is not chosen and not s.is_empty()]
    return [f"{chosen.place} was read, and not {', '.join(others)}."] if others else []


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
    except BaseException as error:  # each library has its own, and a Rust panic is no Exception
        what = "it is damaged, has a password, or is not a workbook."
        raise InputError(Problem(what, _RESAVE, path.name)) from error
