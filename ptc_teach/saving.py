"""``save``: write an answer, an instance, a run or a chart, in the form that the path names."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ptc_teach.atomic import check_target, expanded, in_words, inputs_of, write_files
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import words_of
from ptc_teach.errors import InputError
from ptc_teach.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ptc_teach.files.writing import csv_bytes, workbook_bytes
from ptc_teach.folders import check_no_new_table, check_no_stray_table
from ptc_teach.results import Result
from ptc_teach.runs import FORMAT, run_bytes
from ptc_teach.tours import Instance, Plan, export

PLAN_FORMS = (".xlsx", ".csv", ".json", ".html")


def save(subject: Any, path: str | os.PathLike[str]) -> None:
    """Write something to a file, whole or not at all, and never over a file that was loaded.

    ========================  ==========================================================
    subject                   path
    ========================  ==========================================================
    a tour plan               ``.xlsx``, ``.csv``, ``.json``, or ``.html`` for a report
    another model's answer    ``.xlsx``, or ``.csv`` for its main table
    a region, market or book  ``.xlsx``, or a folder for CSV files
    a run or an explorer      ``.json`` to load again, or ``.html`` with a slider
    a figure                  ``.svg``, ``.png``, ``.pdf`` or ``.html``
    ========================  ==========================================================

    Raises
    ------
    InputError
        If the path names no such form, is an input, or cannot be written.
    """
    save_all(subject, [path])


def save_all(
    subject: Any,
    paths: Iterable[str | os.PathLike[str]],
    seconds: float = export.ANALYSIS_SECONDS,
) -> None:
    """``save`` in several forms: all of them are written, or none.

    A plan's workbook and report hold analyses, which share the ``seconds``.
    """
    paths = list(paths)
    analysed = sum(str(path).lower().endswith((".xlsx", ".html")) for path in paths)
    inputs, files = _inputs_of(subject), dict[Path, bytes]()
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Give the path as a text or a Path, not {path!r:.40}.")
        files |= _files(subject, expanded(path), seconds / max(1, analysed))
    check_no_new_table(files, inputs)
    renewed = [path for path in files if _holds_a_run(subject) and _is_saved_run(path)]
    write_files(files, inputs, renewed=renewed)


def check_plan_path(path: Path, region: Instance) -> None:
    """Refuse a path that a plan for this region cannot be saved to."""
    check_target(path, region.inputs)
    _check_form(path, "plan", PLAN_FORMS)
    check_no_new_table([path], region.inputs)


def _inputs_of(subject: Any) -> tuple[Path, ...]:
    if isinstance(subject, ColumnGeneration):
        subject = subject.formulation
    return inputs_of(getattr(subject, "app", subject))


def _files(subject: Any, path: Path, seconds: float) -> dict[Path, bytes]:
    if isinstance(subject, Plan):
        check_plan_path(path, subject.region)
        return {path: _plan_bytes(subject, path.suffix.lower(), seconds)}
    if isinstance(subject, Result):
        _check_form(path, "result", (".xlsx", ".csv"))
        if path.suffix.lower() == ".csv":
            return {path: csv_bytes(next(iter(subject.tables.values())))}
        return {path: workbook_bytes(subject.sheets())}
    if isinstance(getattr(subject, "tables", None), dict):
        with in_words(path):
            return _instance_files(subject, path)
    if isinstance(subject, ColumnGeneration) or hasattr(subject, "app"):
        return {path: _run_bytes(subject, path)}
    if hasattr(subject, "bytes_for"):
        return {path: subject.bytes_for(path)}
    raise InputError(
        f"Cannot save a {type(subject).__name__}. Give what load or solve "
        "returns, a run or a figure."
    )


def _check_form(path: Path, what: str, forms: tuple[str, ...]) -> None:
    if path.suffix.lower() not in forms:
        raise InputError(
            f"Cannot save a {what} as '{path.name}'. End the name in {' or '.join(forms)}."
        )


def _plan_bytes(plan: Plan, form: str, seconds: float) -> bytes:
    if form == ".xlsx":
        return export.plan_workbook(plan, seconds)
    if form == ".csv":
        return csv_bytes(export.package_table(plan))
    if form == ".json":
        text = json.dumps(plan.to_dict(), indent=1, ensure_ascii=False)
        return text.encode(errors="backslashreplace")
    from ptc_teach.views.report import report

    return report(plan, seconds).encode(errors="xmlcharrefreplace")


def _instance_files(instance: Any, path: Path) -> dict[Path, bytes]:
    tables = instance.tables
    if path.suffix.lower() == ".xlsx":
        return {path: workbook_bytes(tables, to_load=True)}
    looks_like_file = path.suffix.lower() in (*PLAN_FORMS, *TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
    if path.is_file() or (looks_like_file and not path.is_dir()):
        raise InputError(f"Cannot save tables as '{path.name}'. Name an .xlsx file or a folder.")
    files = {path / f"{name}.csv": csv_bytes(table, to_load=True) for name, table in tables.items()}
    check_no_stray_table(path, files)
    return files


def _holds_a_run(subject: Any) -> bool:
    return isinstance(subject, ColumnGeneration) or hasattr(type(subject), "run")


def _is_saved_run(path: Path) -> bool:
    with suppress(OSError, ValueError, RecursionError):
        saved = json.loads(path.read_bytes()) if path.is_file() else None
        return isinstance(saved, dict) and saved.get("format") == FORMAT
    return False


def _run_bytes(subject: Any, path: Path) -> bytes:
    _check_form(path, "run", (".json", ".html"))
    is_run = isinstance(subject, ColumnGeneration)
    run = subject if is_run else getattr(subject, "run", None)
    if path.suffix.lower() == ".json":
        if run is None:
            raise InputError("This widget holds no run. Save it as .html.")
        return run_bytes(run)
    from ptc_teach.views.board import Still
    from ptc_teach.views.figure import page
    from ptc_teach.views.markup import join, tag
    from ptc_teach.views.stepper import Stepper

    still = Still(Stepper({"run": subject})) if is_run else Still(subject.app, subject.large)
    title = words_of(run.formulation).title if run else "ptc_teach"
    return page(title, join([tag("h1", title), still.html()])).encode(errors="xmlcharrefreplace")
