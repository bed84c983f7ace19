"""``save``: see what it is given, gather the files, and write all of them or none."""

import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.integer import IntegerSolution
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.atomic import expanded, in_words, inputs_of, write_files
from ptc_teach.common.errors import InputError
from ptc_teach.contract.model import Tabular
from ptc_teach.contract.results import ANALYSIS_SECONDS, Result
from ptc_teach.contract.solutions import Solution
from ptc_teach.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ptc_teach.files.writing import csv_bytes, workbook_bytes
from ptc_teach.models.runs import FORMAT, run_bytes
from ptc_teach.saving.answers import RESULT_FORMS, check_form, result_files
from ptc_teach.saving.folders import check_no_new_table, check_no_stray_table


class _Output(NamedTuple):
    """What to write, and what not to write over. A run may replace a saved run that was loaded."""

    files: dict[Path, bytes]
    inputs: tuple[Path, ...]
    is_a_run: bool = False


def save(subject: Any, path: str | os.PathLike[str]) -> None:
    """Write something to a file, whole or not at all, and never over a file that was loaded.

    Parameters
    ----------
    subject
        What ``solve`` or ``load`` returns, a run, a widget or a figure.
    path
        Its ending names the form.

        ======================  ============================================================
        subject                 path
        ======================  ============================================================
        any model's result      ``.xlsx``, ``.csv`` (the main table), ``.json``, or ``.html``
        any model's data        ``.xlsx``, or a folder for CSV files
        a run or an explorer    ``.json`` to load again, or ``.html`` with a slider
        a figure                ``.svg``, ``.png``, ``.pdf`` or ``.html``
        ======================  ============================================================

        A result's workbook and page are its report. They compare it with the obvious alternative,
        which may take up to 10 seconds.

    Raises
    ------
    InputError
        If the path names no such form, is an input, or cannot be written.

    Examples
    --------
    >>> import tempfile
    >>> import ptc_teach as ptc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "plan.json")
    ...     ptc.save(ptc.solve("tiny"), path)
    ...     json.loads(path.read_text(encoding="utf-8"))["status"]
    'optimal'
    """
    save_all(subject, [path])


def save_all(
    subject: Any, paths: Iterable[str | os.PathLike[str]], seconds: float = ANALYSIS_SECONDS
) -> None:
    """``save`` in several forms: all of them are written, or none. A report has the seconds."""
    paths = list(paths)
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Give the path as a text or a Path, not {path!r:.40}.")
    output = _output(subject, [expanded(path) for path in paths], seconds)
    check_no_new_table(output.files, output.inputs)
    renewed = [path for path in output.files if output.is_a_run and _is_saved_run(path)]
    write_files(output.files, output.inputs, renewed=renewed)


def _output(subject: object, paths: Sequence[Path], seconds: float) -> _Output:
    if isinstance(subject, BranchAndPrice | IntegerSolution):
        subject = Solution.of(subject)
    if isinstance(subject, Result):
        return _Output(result_files(subject, paths, seconds), subject.inputs)
    if isinstance(subject, ColumnGeneration):
        files = {path: _run_file(subject, path) for path in paths}
        return _Output(files, inputs_of(subject.formulation), is_a_run=True)
    if isinstance(subject, Tabular):
        files = {}
        for path in paths:
            with in_words(path):
                files |= _table_files(subject, path)
        return _Output(files, inputs_of(subject))
    from ptc_teach.saving import pictures  # only these need the drawing libraries

    files = {path: pictures.picture_bytes(subject, path) for path in paths}
    return _Output(files, pictures.inputs_behind(subject), pictures.holds_a_run(subject))


def _table_files(instance: Tabular, path: Path) -> dict[Path, bytes]:
    tables = instance.tables
    if path.suffix.lower() == ".xlsx":
        return {path: workbook_bytes(tables, to_load=True)}
    looks_like_file = path.suffix.lower() in (*RESULT_FORMS, *TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
    if path.is_file() or (looks_like_file and not path.is_dir()):
        raise InputError(f"Cannot save tables as '{path.name}'. Name an .xlsx file or a folder.")
    files = {path / f"{name}.csv": csv_bytes(table, to_load=True) for name, table in tables.items()}
    check_no_stray_table(path, files)
    return files


def _run_file(run: ColumnGeneration, path: Path) -> bytes:
    check_form(path, "run", (".json", ".html"))
    if path.suffix.lower() == ".json":
        return run_bytes(run)
    from ptc_teach.saving import pictures

    return pictures.run_page(run)


def _is_saved_run(path: Path) -> bool:
    with suppress(OSError, ValueError, RecursionError):
        saved = json.loads(path.read_bytes()) if path.is_file() else None
        return isinstance(saved, dict) and saved.get("format") == FORMAT
    return False
