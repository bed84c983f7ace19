"""A result's four forms: a workbook, its main table as CSV, JSON, and a report."""

import json
from collections.abc import Collection, Sequence
from pathlib import Path

from ptc_teach.common.atomic import check_target, inputs_of
from ptc_teach.common.errors import InputError
from ptc_teach.contract.results import Result
from ptc_teach.files.writing import csv_bytes, workbook_bytes
from ptc_teach.saving.folders import check_no_new_table

RESULT_FORMS = (".xlsx", ".csv", ".json", ".html")


def check_form(path: Path, what: str, forms: Sequence[str]) -> None:
    if path.suffix.lower() not in forms:
        raise InputError(
            f"Cannot save a {what} as '{path.name}'. End the name in {' or '.join(forms)}."
        )


def check_result_path(path: Path, inputs: Collection[Path]) -> None:
    """Refuse a path that a result from these inputs cannot be saved to."""
    check_target(path, inputs)
    check_form(path, "plan", RESULT_FORMS)
    check_no_new_table([path], inputs)


def check_plan_path(path: Path, region: object) -> None:
    """As ``check_result_path``, for the inputs of an instance."""
    check_result_path(path, inputs_of(region))


def result_files(result: Result, paths: Sequence[Path], seconds: float) -> dict[Path, bytes]:
    """Each path's content. The workbook and the page show one report, which has the seconds."""
    for path in paths:
        check_result_path(path, result.inputs)
    forms = {path.suffix.lower() for path in paths}
    content = {}
    if ".csv" in forms:
        content[".csv"] = csv_bytes(result.main_table())
    if ".json" in forms:
        text = json.dumps(result.to_dict(), indent=1, ensure_ascii=False)
        content[".json"] = text.encode(errors="backslashreplace")
    if ".xlsx" in forms or ".html" in forms:
        report = result.report(seconds)
    if ".xlsx" in forms:
        content[".xlsx"] = workbook_bytes(result.sheets(report))
    if ".html" in forms:
        from ptc_teach.views.report import report_page  # only a page needs the drawing libraries

        content[".html"] = report_page(result, report).encode(errors="xmlcharrefreplace")
    return {path: content[path.suffix.lower()] for path in paths}
