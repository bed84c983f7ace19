"""Open a region by its bundled name, or from a folder or a workbook."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ptc_teach.common import bundled
from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import key
from ptc_teach.files.reader import Reader
from ptc_teach.files.sources import TEXT_SUFFIXES, Sheet, beside, only_sheet, sheets_in
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.tables import EVENTS, Tables


def load(
    source: str | os.PathLike[str],
    *,
    packages: pd.DataFrame | str | os.PathLike[str] | None = None,
    columns: Mapping[str, str | None] | None = None,
    constants: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a region.

    Parameters
    ----------
    source
        A folder of CSV files, a workbook (xlsx, xlsb, xls, ods), or a bundled name such as
        ``"50t6"``. A folder of your own wins over a bundled name.
    packages
        The packages table, as a DataFrame or a file, when ``source`` holds only the events.
    columns
        Your headers and ours, as in ``{"Eintritt": "value"}``. None leaves a column out.
    constants
        One value for a column that the file lacks, as in ``{"capacity": 100}``.
    decimal
        ``"."`` or ``","``, for a file that does not settle what ``1,200`` means.
    encoding
        For CSV files that are neither UTF-8 nor UTF-16, such as ``"cp1250"``.

    Returns
    -------
    Instance
        The region. Its ``notes`` say what was left out or needed a judgement.

    Raises
    ------
    InputError
        With every mistake: its file or sheet, row, column, text and fix.

    Examples
    --------
    >>> load("50t6")
    50t6: 50 events of 6 types, 5 package types
    """
    path = bundled.locate(source, "tours")
    whole = path
    sheets = sheets_in(path, encoding)
    table_names = [*Tables._fields, *EVENTS.titles]
    if path.suffix.lower() in TEXT_SUFFIXES and key(path.stem) in table_names:
        whole = path.parent  # one table of a folder stands for the folder
        sheets = sheets_in(whole, encoding)
    else:
        sheets = _with_events_named(sheets)
    notes: list[str] = []
    if packages is not None:
        own, notes = _packages_sheet(packages, encoding)
        if own.path == path:
            notes = []  # the source's other sheets have their own note
        others = [s for s in sheets if s.path != own.path or (s.place != own.place and not s.spare)]
        sheets = [_set_aside(sheet) for sheet in others] + [own]
    reader = Reader(sheets, whole.resolve().name, columns or {}, constants or {}, decimal)
    reader.notes += notes
    return Instance.from_reader(reader, path.resolve().name if path.is_dir() else path.stem)


def _with_events_named(sheets: list[Sheet]) -> list[Sheet]:
    """A lone sheet is the events, unless it has the name of another table."""
    only = only_sheet([sheet for sheet in sheets if not sheet.spare], "events")
    if only is None or key(only.name) in Tables._fields:
        return sheets
    named = dataclasses.replace(only, name="events")
    return [named if sheet is only else sheet for sheet in sheets]


def _set_aside(sheet: Sheet) -> Sheet:
    """The source's own packages give way to ``packages=``. A note names them as left out."""
    return dataclasses.replace(sheet, name="") if key(sheet.name) == "packages" else sheet


def _packages_sheet(packages: object, encoding: str | None) -> tuple[Sheet, list[str]]:
    """The table, and a note if its file holds others."""
    if isinstance(packages, pd.DataFrame):
        return Sheet.of("packages", packages), []
    if not isinstance(packages, str | os.PathLike):
        raise InputError(f"packages is a {type(packages).__name__}. Give a DataFrame or a path.")
    sheets = sheets_in(Path(packages), encoding)
    if (sheet := only_sheet(sheets, "packages")) is None:
        raise InputError(f"{packages} has no table named 'packages'. Rename the one to use.")
    return dataclasses.replace(sheet, name="packages"), beside(sheet, sheets)
