"""Tables as CSV and as workbooks, with text kept as text and nothing cut."""

import csv
import io
import math
import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from itertools import count
from numbers import Integral, Real
from typing import Any, TypeGuard

import pandas as pd

from ptc_teach.common.errors import InputError, InputWarning, Problem, at_most
from ptc_teach.files.numbers import unmistakable
from ptc_teach.files.text import guarded

SHARES = ("discount", "probability")
# What a sheet holds. Excel counts text in UTF-16, where an emoji is two characters.
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
LONGEST_CELL = 32_767
LONGEST_NAME = 31
USE_CSV = "Save it as CSV."
Rows = list[list[Any]]
_CONTROL = "[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_OVERLAP = re.compile(f"(?i)_x[0-9a-f]{{4}}(?:_x[0-9a-f]{{4}}|{_CONTROL})")


def csv_bytes(table: pd.DataFrame, *, to_load: bool = False) -> bytes:
    """UTF-8 with the mark by which Excel knows it. A table ``to_load`` must suit the reader."""

    def text(cell: object) -> str:
        if _empty(cell):
            return ""
        if _is_number(cell):
            return unmistakable(float(cell))
        return guarded(str(cell))

    buffer = io.StringIO()
    # Where Excel splits at semicolons, an unquoted "a;=1+1" would become a formula.
    rows = [[text(cell) for cell in row] for row in _rows(table)]
    if to_load:
        longest = max((len(cell) for row in rows for cell in row), default=0)
        at_most("The length of a cell", longest, csv.field_size_limit(), "Use shorter names.")
    risky = any(re.search("[;\t]", cell) for row in rows for cell in row)
    csv.writer(buffer, quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL).writerows(rows)
    try:
        return buffer.getvalue().encode("utf-8-sig")
    except UnicodeEncodeError as error:
        raise _not_text(error) from error


def workbook_bytes(sheets: Mapping[str, pd.DataFrame], *, to_load: bool = False) -> bytes:
    """A formatted xlsx workbook.

    The columns in ``SHARES`` show as percentages, and in an answer so do those whose names start
    with the word "share". Text that is too long for one cell goes on in further columns. It would
    not load back like that, so a workbook that is meant ``to_load`` refuses it.
    """
    import xlsxwriter

    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    codes = {"text": "@", "whole": "#,##0", "decimal": "#,##0.00##", "share": "0.0#%"}
    # Cells formatted as text also keep a range such as 1-3 from turning into a date.
    formats = {name: book.add_format({"num_format": code}) for name, code in codes.items()}
    formats["tiny"] = book.add_format()
    formats["heading"] = book.add_format({"bold": True, "bg_color": "#DDEBF7", "bottom": 1})
    try:
        for name, table in sheets.items():
            at_most(f"The number of rows of '{name}'", len(table) + 1, MOST_ROWS, USE_CSV)
            rows = _within_cells(name, _rows(table), to_load)
            at_most(f"The number of columns of '{name}'", len(rows[0]), MOST_COLUMNS, USE_CSV)
            _fill(book.add_worksheet(_sheet_name(name, book.sheetnames)), rows, formats, to_load)
        book.close()
    except UnicodeEncodeError as error:
        raise _not_text(error) from error
    except xlsxwriter.exceptions.FileSizeError as error:
        raise InputError(f"The workbook would be larger than 2 GB. {USE_CSV}") from error
    return buffer.getvalue()


def _fill(sheet: Any, rows: Rows, formats: Mapping[str, object], to_load: bool) -> None:
    shares = [_holds_shares(header, to_load) for header in rows[0]]
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if _empty(cell):
                continue
            if i and _is_number(cell):
                cell_format = formats[_format_name(float(cell), shares[j])]
                failed = sheet.write_number(i, j, _EveryDigit(cell), cell_format)
            else:
                failed = _write_text(sheet, i, j, str(cell), formats["text" if i else "heading"])
            if failed:  # XlsxWriter raises nothing: it cuts or drops the cell, and returns a code
                what = "a workbook cannot hold this cell."
                raise InputError(Problem(what, USE_CSV, sheet.name, i + 1, str(rows[0][j])[:40]))
    for j in range(len(rows[0])):
        longest = max(len(str(row[j])) for row in rows[:500])
        sheet.set_column(j, j, min(max(longest + 4, 10), 90))
    sheet.freeze_panes(1, 0)


def _holds_shares(header: object, to_load: bool) -> bool:
    """In a model's data a header may be the user's own name, such as the type "share taxi"."""
    starts_with_share = str(header).partition(" ")[0] == "share"
    return header in SHARES or (starts_with_share and not to_load)


def _format_name(number: float, is_share: bool) -> str:
    if 0 < abs(number) < 1e-3:  # fixed decimals would show it as 0
        return "tiny"
    if is_share:
        return "share"
    return "decimal" if number % 1 else "whole"


class _EveryDigit(float):
    """XlsxWriter keeps 16 digits, and a float may need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def _write_text(sheet: Any, row: int, column: int, text: str, cell_format: object) -> Any:
    """Returns whether it failed.

    A file writes a control character as _x000B_. XlsxWriter protects text that looks so, but not
    where two such overlap, and takes text in <r> for markup. Cut into runs, both stay text.
    """
    looks_like_markup = text.startswith("<r>") and text.endswith("</r>")
    if not (looks_like_markup or _OVERLAP.search(text)):
        return sheet.write_string(row, column, text, cell_format)
    if re.search(_CONTROL, text):  # in a run, it would be protected twice
        return True
    runs = [text[0], text[1], *filter(None, re.split("(?<=_)", text[2:]))]
    return sheet.write_rich_string(row, column, *runs, cell_format)


def _within_cells(name: str, rows: Rows, refuse: bool) -> Rows:
    """The rows, with further columns after each one whose text does not fit."""
    for j in reversed(range(len(rows[0]))):
        long = {i: list(_pieces(row[j])) for i, row in enumerate(rows) if _too_long(row[j])}
        if not long:
            continue
        header = str(rows[0][j])[:200]
        if refuse:
            what = f"this cell is longer than the {LONGEST_CELL:,} characters that Excel holds."
            fix = "Save the tables to a folder, as CSV files."
            raise InputError(Problem(what, fix, name, min(long) + 1, header))
        width = max(map(len, long.values()))
        long.setdefault(0, [rows[0][j], *(f"{header} (part {k + 1})" for k in range(1, width))])
        for i, row in enumerate(rows):
            pieces = long.get(i, [row[j]])
            row[j : j + 1] = pieces + [None] * (width - len(pieces))
    return rows


def _too_long(cell: object) -> bool:
    if not isinstance(cell, str) or len(cell) <= LONGEST_CELL // 2:
        return False
    return len(cell.encode("utf-16-le")) // 2 > LONGEST_CELL


def _pieces(text: str) -> Iterator[str]:
    """Parts that add up to the text. They end between the names of a list, if it is one."""
    while _too_long(text):
        head = _start(text, LONGEST_CELL)
        ends = (head.rfind(mark) + len(mark) for mark in (" + ", " | ", ", ", " ") if mark in head)
        end = next(ends, len(head))
        yield text[:end]
        text = text[end:]
    yield text


def _start(text: str, length: int) -> str:
    """As much of the text as Excel counts as this length."""
    return text[:length].encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


def _sheet_name(name: object, taken: Collection[str]) -> str:
    """The nearest name that Excel allows."""
    plain = re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]", "_", str(name))
    taken = {other.lower() for other in taken}
    for number in count(1):
        ending = "" if number == 1 else f" ({number})"
        start = _start(plain, LONGEST_NAME - len(ending)).strip("'") or "table"
        allowed = start + ending
        if allowed.lower() not in taken:
            break
    if allowed != str(name):
        note = f"Excel allows no sheet called {name!r}, so it is called {allowed!r}."
        warnings.warn(note, InputWarning, stacklevel=2)
    return allowed


def _not_text(error: UnicodeEncodeError) -> InputError:
    around = error.object[max(0, error.start - 20) : error.end + 20]
    return InputError(f"{around!r} has half a character, which no file can hold. Type it again.")


def _rows(table: pd.DataFrame) -> Rows:
    return [list(table.columns), *table.astype(object).to_numpy().tolist()]


def _is_number(cell: object) -> TypeGuard[float]:
    """A whole number with more digits than a float keeps is written as text."""
    if isinstance(cell, Integral):
        return not isinstance(cell, bool) and abs(int(cell)) <= 2**53
    return isinstance(cell, Real)


def _empty(cell: object) -> bool:
    if isinstance(cell, float):
        return not math.isfinite(cell)
    return cell is None or cell is pd.NA or cell is pd.NaT
