"""A table's column as numbers: with its decimal mark settled, and its scale applied."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ptc_teach.common.arrays import Floats, snapped
from ptc_teach.files.formats import Shown
from ptc_teach.files.grid import as_text, key
from ptc_teach.files.numbers import Reading, marks_shown, reading
from ptc_teach.files.units import Unit, unit_of

if TYPE_CHECKING:
    from ptc_teach.files.table import Table

LARGEST = 1e12
SAY_WHICH = "Say which with decimal='.' or decimal=',' (--decimal on the command line)."
FREE = re.compile(
    r"free( (entry|entrance|admission|of charge))?|(entry|entrance|admission) free|no (charge|fee)"
    r"|complimentary|foc|gr[aá]tis|gratuite?|gratuit[oa]|(eintritt )?frei|kostenlos|zdarma|nil|zero"
    r"|[€£$] ?[-–]?|[-–]? ?[€£$]"  # how the accounting format shows 0
)
UNKNOWN = {"n/a", "na", "n.a.", "nan", "null", "unknown", "?", "tbd", "tbc"}
NONE = {"-", "–", "—", "none", "no", "nil", "no discount"}
UNLIMITED = {"unlimited", "no limit", "∞", "inf", "infinite", "infinity"}
_PLAIN = re.compile(r"[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")
_WITH_UNIT = re.compile(r"(.*\d)\s*(\D{1,20})")


@dataclass
class Quantities:
    """One column. ``Table.numbers`` explains the arguments."""

    table: "Table"
    column: str
    required: bool
    share: bool
    counts: bool
    price: bool
    units: Mapping[str, float]
    words: Mapping[str, float]

    def __post_init__(self) -> None:
        self.cells = self.table.column(self.column)
        self.units = ({"m": 1e6} if self.counts or self.price else {}) | dict(self.units)
        self.header = unit_of(self.table.units.get(self.column, ""), self.units)
        if self.share and unit_of(self.table.headers[self.column]).scale == 0.01:  # "% off"
            self.header = self.header._replace(scale=0.01)

    def read(self) -> Floats:
        texts = _readings(self.cells)
        cells = self.cells
        texts |= {t: r for t in texts if texts[t][:2] == (None, None) and (r := self._with_unit(t))}
        kinds = set(map(type, cells))
        shown = {i: c for i, c in enumerate(cells if Shown in kinds else ()) if type(c) is Shown}
        beside = {r.unit for r in texts.values()} | {cell.unit for cell in shown.values()}
        units = {text: unit_of(text, self.units) for text in beside}
        decimal = self._decimal_mark(texts)
        known, said = self._known(texts, units, decimal)
        if kinds == {float}:
            values = np.array(cells, float)
        elif kinds == {str}:
            values = np.array(list(map(known.get, cells)), float)  # None becomes NaN
        else:
            each = (known.get(c, math.nan) if isinstance(c, str) else _number(c) for c in cells)
            values = np.fromiter(each, float, len(cells))
        if self._was_a_wrong_guess(values):
            return np.full(len(cells), np.nan)
        self._check_units(list(units.values()))
        values = self._scaled(values, texts, shown, units, said)
        for i in np.flatnonzero(~((values >= 0) & (values <= LARGEST))).tolist():
            if self.required or (as_text(cells[i]) and as_text(cells[i]) not in said):
                self.table.complain(i, self.column, *_mistake(cells[i], values[i], decimal))
            values[i] = np.nan
        return (snapped(values) if self.counts else values) + 0.0  # -0 is 0

    def _with_unit(self, text: str) -> Reading | None:
        """A number with a word behind it, such as "40k" or "120 seats"."""
        if match := _WITH_UNIT.fullmatch(text.strip()):
            number = reading(match[1])
            unit = unit_of(match[2], self.units)
            fits = not unit.measure or not (self.counts or self.price or self.share)
            is_word = unit != Unit() or re.search(r"\w\w", match[2])
            if fits and is_word and not unit.unknown and match[2] != "%":
                return number._replace(unit=f"{number.unit} {match[2]}")
        return None

    def _known(
        self, texts: dict[str, Reading], units: dict[str, Unit], decimal: str | None
    ) -> tuple[dict[str, float], set[str]]:
        """The number for each text that has one, and which of these texts are words."""
        known = {}
        said = set()
        for text, r in texts.items():
            if (value := r.value(decimal or ".")) is None:
                if (value := self._word(text)) is not None:
                    known[text] = value
                    said |= {text, text.strip()}
            elif (decimal or not r.ambiguous) and (self.share or "%" not in r.unit):
                own = 1 if r.unit == "%" else units[r.unit].scale or 1
                known[text] = value if own == 1 else _times(value, own)
        return known, said

    def _word(self, text: str) -> float | None:
        word = key(text).strip().rstrip("!*")
        if word in self.words:
            return self.words[word]
        if self.price and FREE.fullmatch(word) and text.strip() not in ("€", "£", "$"):
            return 0.0
        if not self.required and word in UNKNOWN:
            self._note(f"'{text.strip()}' was read as an empty cell.")
        return math.nan if not self.required and word in UNKNOWN | self._nothing else None

    @property
    def _nothing(self) -> set[str]:
        return NONE if self.share else set()

    def _was_a_wrong_guess(self, values: Floats) -> bool:
        """An optional column that was taken for its header alone, but holds only words."""
        if self.required or self.column not in self.table.guessed or not np.isnan(values).all():
            return False
        cells = (cell for cell in self.cells if as_text(cell))
        if wrong := all(isinstance(c, str | bool) and as_text(c)[0].isalpha() for c in cells):
            self.table.ignore(self.column)
        return wrong

    def _check_units(self, units: list[Unit]) -> None:
        currencies = sorted({unit.currency for unit in units} - {""})
        measures = sorted({unit.measure for unit in units} - {""})
        for name, found in (("currencies", currencies), ("units", measures)):
            if len(found) > 1:
                what = f"it mixes the {name} {' and '.join(found)}."
                self.table.complain(None, self.column, what, "Convert them to one.")
        if self.share and (currencies or self.header.currency):
            what = "it holds money, and not a share."
            fix = "Write ten per cent as 0.1 or 10%."
            self.table.complain(None, self.column, what, fix)
        if self.header.unknown and self.header.scale is None:
            remark = self.table.units[self.column]
            self._note(f"its numbers were taken as they stand, whatever '{remark}' means.")

    def _scaled(
        self,
        values: Floats,
        texts: dict[str, Reading],
        shown: dict[int, Shown],
        units: dict[str, Unit],
        said: set[str],
    ) -> Floats:
        """A cell's own scale holds for it. The header's holds for the others, as they look."""
        if self.header.scale is None and not shown:
            return values
        scaled = said | {text for text, r in texts.items() if units[r.unit].scale is not None}
        bare = np.array([not (isinstance(cell, str) and cell in scaled) for cell in self.cells])
        shrunk = None
        for i, cell in shown.items():
            if "%" in cell.unit and (self.counts or self.price):
                values[i] = np.nan
            elif (own := units[cell.unit].scale) is not None:
                values[i] = _times(cell, own / cell.divisor)
                bare[i] = False
            elif self.header.scale is not None:
                values[i] = cell / cell.divisor
            elif cell.divisor != 1:
                shrunk = cell
        if shrunk is not None:
            self._note(
                f"its format shows {float(shrunk):,.15g} as {shrunk.text}. The former counts."
            )
        scale = self._header_scale(values[bare])
        return np.where(bare, _times(values, scale), values)

    def _header_scale(self, bare: Floats) -> float:
        scale = self.header.scale or 1
        if scale == 1 or not np.any(bare > 0):
            return 1
        if scale != 0.01:
            self._note(f"its numbers were multiplied by {scale:,.15g}, as the header says.")
        elif not self.share:
            what = "it holds percentages."
            fix = "Give plain numbers, and no % in the header."
            self.table.complain(None, self.column, what, fix)
        elif not np.any(bare >= 1):  # under "discount (%)", 10 is 10%, but 0.1 hardly is 0.1%
            self.table.notes.append(
                f"{self.table.place}: '{self.table.headers[self.column]}' holds numbers below 1, "
                "and 0.1 was read as 10%. If you mean less, type the % sign in the cells."
            )
            return 1
        return scale

    def _decimal_mark(self, readings: dict[str, Reading]) -> str | None:
        """The option decides; then the column, the rest of the table, and the kind of file."""
        table = self.table
        if table.decimal:
            return table.decimal
        shown = marks_shown(readings.values())
        if len(shown) == 2:  # go with the majority, so that the odd cells out are named
            typed = [readings[cell] for cell in self.cells if isinstance(cell, str)]
            points = sum(r.comma is None for r in typed)
            commas = sum(r.point is None for r in typed)
            return "." if points >= commas else ","
        doubtful = {text: r for text, r in readings.items() if r.ambiguous}
        if shown or not doubtful:
            return min(shown, default=".")
        # Tests of a reading: a count is whole, and a comma-separated file uses decimal points.
        scaled = self.header.scale or any(
            unit_of(r.unit, self.units).scale for r in doubtful.values()
        )
        counts = self.counts and not scaled
        elsewhere = table.marks_shown
        whole = [m for m in ".," if all((r.value(m) or 0) % 1 == 0 for r in doubtful.values())]
        if len(elsewhere) == 1:
            mark = min(elsewhere)
            return None if counts and table.delimiter == "," and mark not in [*whole, "."] else mark
        if counts:
            fits = [m for m in whole if m == "." or table.delimiter != ","]
        else:
            fits = ["."] if table.delimiter == "," and "," not in "".join(doubtful) else []
        if len(fits) != 1 or elsewhere:
            return None
        text = min(doubtful)
        value = doubtful[text].value(fits[0])
        self._note(f"'{text}' was read as {value:g}, though it has two readings. {SAY_WHICH}")
        return fits[0]

    def _note(self, text: str) -> None:
        self.table.note(self.column, text)


def marks_in(columns: Sequence[Sequence[Any]]) -> set[str]:
    """The decimal marks that the columns of numbers among these prove."""
    marks: set[str] = set()
    for cells in columns:
        readings = [r for text, r in _readings(cells[:5000]).items() if text.strip()]
        numeric = [r for r in readings if r.point is not None or r.comma is not None]
        if len(numeric) + sum(bool(FREE.fullmatch(key(c))) for c in _few(cells)) >= len(readings):
            marks |= marks_shown(numeric)
    return marks


def _few(cells: Sequence[Any]) -> set[str]:
    return {cell for cell in cells[:5000] if isinstance(cell, str) and cell[:1].isalpha()}


def plain_numbers(cells: Sequence[Any]) -> list[float]:
    """A column's numbers at a glance, and 0 for whatever is none."""
    texts = _readings(cells)
    mark = min(marks_shown(texts.values()), default=".")
    values = ((texts[c].value(mark) or 0.0) if isinstance(c, str) else _number(c) for c in cells)
    return [value if math.isfinite(value) else 0.0 for value in values]


def _times(values: Any, scale: float) -> Any:
    """Dividing by 100 is exact where multiplying by 0.01 is not."""
    return values * scale if scale >= 1 else values / round(1 / scale)


def _readings(cells: Sequence[Any]) -> dict[str, Reading]:
    readings = {}
    for text in (cell for cell in set(cells) if isinstance(cell, str)):
        if text.isascii() and text.isdigit():
            readings[text] = Reading(float(text), float(text))
        elif _PLAIN.fullmatch(text):
            readings[text] = Reading(float(text), None)
        else:
            readings[text] = reading(text)
    return readings


def _number(cell: Any) -> float:
    if type(cell) is float:
        return cell
    if not isinstance(cell, Real | Decimal) or isinstance(cell, bool):
        return math.nan
    try:
        return float(cell)
    except OverflowError:
        return math.inf


def _mistake(cell: object, value: float, decimal: str | None) -> tuple[str, str]:
    text = as_text(cell)[:80]
    if not text:
        return "the number is missing.", "Fill it in, or delete the row."
    if value < 0:
        return f"'{text}' is negative.", "Use 0 or more."
    if value > LARGEST:
        return f"'{text}' is above the limit of {LARGEST:g}.", "Use a larger unit."
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return f"'{text}' is a date or a time.", "Format the cell as a number and type it again."
    both = reading(text)
    if both.unit == "%":
        return f"'{text}' is a percentage.", "Type a plain number."
    if both.ambiguous:
        return f"'{text}' is ambiguous: it could be {both.point:g} or {both.comma:g}.", SAY_WHICH
    if both.point is not None or both.comma is not None:
        mark = "comma" if decimal == "," else "point"
        return f"'{text}' does not use the column's decimal {mark}.", "Retype it like the others."
    return f"'{text}' is not a number.", "Type a number, such as 12 or 12.5."
