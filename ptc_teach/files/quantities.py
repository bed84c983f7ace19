"""A table's column as numbers: with its decimal mark settled, and its scale applied."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ptc_teach.common.arrays import Floats, snapped
from ptc_teach.files.cells import Cells
from ptc_teach.files.formats import Shown
from ptc_teach.files.grid import as_text, key
from ptc_teach.files.marks import FREE, readings_of
from ptc_teach.files.numbers import Reading, marks_shown, reading
from ptc_teach.files.units import Unit, unit_of

LARGEST = 1e12
SAY_WHICH = "Say which with decimal='.' or decimal=',' (--decimal on the command line)."
UNKNOWN = {"n/a", "na", "n.a.", "nan", "null", "unknown", "?", "tbd", "tbc"}
NONE = {"-", "–", "—", "none", "no", "nil", "no discount"}
UNLIMITED = {"unlimited", "no limit", "∞", "inf", "infinite", "infinity"}
_WITH_UNIT = re.compile(r"(.*\d)\s*(\D{1,20})")


@dataclass
class Quantities:
    """One column. ``Table.numbers`` explains the arguments."""

    table: Cells
    column: str
    required: bool
    share: bool
    counts: bool
    price: bool
    units: Mapping[str, float]
    words: Mapping[str, float]

    def __post_init__(self) -> None:
        self.cells = self.table.column(self.column)
        if self.counts or self.price:
            self.units = {"m": 1e6, **self.units}
        self.header = unit_of(self.table.units.get(self.column, ""), self.units)
        if self.share and unit_of(self.table.headers[self.column]).scale == 0.01:  # "% off"
            self.header = self.header._replace(scale=0.01)

    def read(self) -> Floats:
        """The numbers. A cell that is empty, or a mistake, gives NaN."""
        texts = self._readings()
        kinds = set(map(type, self.cells))
        shown = {}
        if Shown in kinds:
            shown = {i: cell for i, cell in enumerate(self.cells) if type(cell) is Shown}
        beside = {own.unit for own in texts.values()} | {cell.unit for cell in shown.values()}
        units = {text: unit_of(text, self.units) for text in beside}

        decimal = self._decimal_mark(texts)
        known, words = self._known(texts, units, decimal)
        values = _values(self.cells, kinds, known)
        if self._was_a_wrong_guess(values):
            return np.full(len(values), np.nan)
        self._check_units(list(units.values()))
        values = self._scaled(values, texts, shown, units, words)

        fine = (values >= 0) & (values <= LARGEST)
        for i in np.flatnonzero(~fine).tolist():
            text = as_text(self.cells[i])
            if self.required or (text and text not in words):
                self.table.complain(i, self.column, *_mistake(self.cells[i], values[i], decimal))
            values[i] = np.nan
        if self.counts:
            values = snapped(values)
        return values + 0.0  # -0 is 0

    def _readings(self) -> dict[str, Reading]:
        readings = readings_of(self.cells)
        for text, own in readings.items():
            if not own.is_number:
                readings[text] = self._with_unit(text) or own
        return readings

    def _with_unit(self, text: str) -> Reading | None:
        """A number with a word behind it, such as "40k" or "120 seats"."""
        match = _WITH_UNIT.fullmatch(text.strip())
        if not match:
            return None
        digits, word = match.groups()
        unit = unit_of(word, self.units)
        fits = not unit.measure or not (self.counts or self.price or self.share)
        is_word = unit != Unit() or re.search(r"\w\w", word)
        if not (fits and is_word) or unit.unknown or word == "%":
            return None
        number = reading(digits)
        return number._replace(unit=f"{number.unit} {word}")

    def _known(
        self, texts: dict[str, Reading], units: dict[str, Unit], decimal: str | None
    ) -> tuple[dict[str, float], set[str]]:
        """The number for each text that has one, and which of these texts are words."""
        known = {}
        words = set()
        for text, own in texts.items():
            value = own.value(decimal or ".")
            if value is None:
                if (meaning := self._word(text)) is not None:
                    known[text] = meaning
                    words |= {text, text.strip()}
            elif (decimal or not own.ambiguous) and (self.share or "%" not in own.unit):
                scale = units[own.unit].scale
                if scale and own.unit != "%":  # a reading has divided a percentage already
                    value = _times(value, scale)
                known[text] = value
        return known, words

    def _word(self, text: str) -> float | None:
        """The number that a word stands for. NaN is for a word that leaves the cell empty."""
        word = key(text).strip().rstrip("!*")
        if word in self.words:
            return self.words[word]
        if self.price and FREE.fullmatch(word) and text.strip() not in ("€", "£", "$"):
            return 0.0
        if self.required:
            return None
        if word in UNKNOWN:
            self._note(f"'{text.strip()}' was read as an empty cell.")
            return math.nan
        return math.nan if self.share and word in NONE else None

    def _was_a_wrong_guess(self, values: Floats) -> bool:
        """An optional column that was taken for its header alone, but holds only words."""
        if self.required or self.column not in self.table.guessed or not np.isnan(values).all():
            return False
        cells = (cell for cell in self.cells if as_text(cell))
        only_words = all(isinstance(c, str | bool) and as_text(c)[0].isalpha() for c in cells)
        if only_words:
            self.table.ignore(self.column)
        return only_words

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
        words: set[str],
    ) -> Floats:
        """A cell's own scale holds for it. The header's holds for the others, as they look."""
        if self.header.scale is None and not shown:
            return values
        scaled = words | {text for text, r in texts.items() if units[r.unit].scale is not None}
        bare = ~np.array([isinstance(cell, str) and cell in scaled for cell in self.cells], bool)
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
        unit = self.table.units.get(self.column)
        if unit in self.units and not (self.counts or self.price):  # a length, or a time
            self._note(
                f"its numbers were multiplied by {scale:,.15g}, to convert them from {unit}."
            )
        elif scale != 0.01:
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
        proven = marks_shown(readings.values())
        if len(proven) == 2:  # go with the majority, so that the odd cells out are named
            typed = [readings[cell] for cell in self.cells if isinstance(cell, str)]
            points = sum(own.comma is None for own in typed)
            commas = sum(own.point is None for own in typed)
            return "." if points >= commas else ","
        doubtful = {text: own for text, own in readings.items() if own.ambiguous}
        if proven or not doubtful:
            return min(proven, default=".")
        return self._likely_mark(doubtful)

    def _likely_mark(self, doubtful: dict[str, Reading]) -> str | None:
        """For texts such as "1,200". A count is whole, and a comma-separated file uses points."""
        readings = doubtful.values()
        scaled = self.header.scale or any(unit_of(r.unit, self.units).scale for r in readings)
        must_be_whole = self.counts and not scaled
        comma_separated = self.table.delimiter == ","
        gives_wholes = [m for m in ".," if all((r.value(m) or 0) % 1 == 0 for r in readings)]

        if elsewhere := self.table.marks_shown:
            if len(elsewhere) == 2:
                return None
            (mark,) = elsewhere
            suspect = must_be_whole and comma_separated and mark == "," and "," not in gives_wholes
            return None if suspect else mark

        fitting = []
        if must_be_whole:
            fitting = [mark for mark in gives_wholes if mark == "." or not comma_separated]
        elif comma_separated and "," not in "".join(doubtful):
            fitting = ["."]
        if len(fitting) != 1:
            return None
        text = min(doubtful)
        value = doubtful[text].value(fitting[0])
        self._note(f"'{text}' was read as {value:g}, though it has two readings. {SAY_WHICH}")
        return fitting[0]

    def _note(self, text: str) -> None:
        self.table.note(self.column, text)


def plain_numbers(cells: Sequence[Any]) -> list[float]:
    """A column's numbers at a glance, and 0 for whatever is none."""
    texts = readings_of(cells)
    mark = min(marks_shown(texts.values()), default=".")
    values = ((texts[c].value(mark) or 0.0) if isinstance(c, str) else _number(c) for c in cells)
    return [value if math.isfinite(value) else 0.0 for value in values]


def _values(cells: Sequence[Any], kinds: set[type], known: Mapping[str, float]) -> Floats:
    """Each cell's number, or NaN. A column whose cells are of one kind is converted at one go."""
    if kinds == {float}:
        return np.array(cells, float)
    if kinds == {str}:
        return np.array(list(map(known.get, cells)), float)  # None becomes NaN
    each = (known.get(c, math.nan) if isinstance(c, str) else _number(c) for c in cells)
    return np.fromiter(each, float, len(cells))


def _times(values: Any, scale: float) -> Any:
    """Dividing by 100 is exact where multiplying by 0.01 is not."""
    return values * scale if scale >= 1 else values / round(1 / scale)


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
    if both.is_number:
        mark = "comma" if decimal == "," else "point"
        return f"'{text}' does not use the column's decimal {mark}.", "Retype it like the others."
    return f"'{text}' is not a number.", "Type a number, such as 12 or 12.5."
