"""Numbers as people type them: which readings a text allows, and which a column settles on."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹₽₺₩₪฿₫₴]|(?i:eur|euros?|usd|gbp|chf|czk|pln|huf|sek|nok|dkk|ron|jpy|cny"
    r"|inr|brl|cad|aud|nzd|mxn|zar|try|kč|zł|kr\.?|ft|fr\.?|lei|dollars?|pounds?|rs\.?|rp\.?))"
)
_SIGNS = dict.fromkeys(["EUR", "EURO", "EUROS"], "€")
_SIGNS |= dict.fromkeys(["USD", "US$", "DOLLAR", "DOLLARS"], "$")
_SIGNS |= dict.fromkeys(["GBP", "POUND", "POUNDS"], "£")
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{CURRENCY})? ?(?P<inner_sign>[-+]?) ?"  # -€5 or €-5
    r"(?P<digits>[0-9.,][0-9.,' ]*?)(?:[.,]-+)?"  # 5.- is 5
    rf"(?P<exponent>[eE][-+]?[0-9]{{1,3}})? ?(?P<after>%|{CURRENCY})?"
)


class Reading(NamedTuple):
    """A text's value with a decimal point and with a decimal comma; None where it has none."""

    point: float | None
    comma: float | None
    unit: str = ""

    @property
    def is_number(self) -> bool:
        return self.point is not None or self.comma is not None

    @property
    def ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma

    def value(self, decimal: str) -> float | None:
        return self.comma if decimal == "," else self.point


def reading(text: str) -> Reading:
    """Both readings of a text. A percentage is divided by 100.

    >>> reading("1,200")
    Reading(point=1200.0, comma=1.2, unit='')
    >>> reading("1 200,50 €")
    Reading(point=None, comma=1200.5, unit='€')
    """
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = re.sub(r"\s+", " ", text.replace("’", "'")).strip().lstrip("'")
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    match = _NUMBER.fullmatch(text) if len(text) < 100 else None
    if not match or (match["sign"] and match["inner_sign"]) or (match["before"] and match["after"]):
        return Reading(None, None)
    sign = match["sign"] or match["inner_sign"]
    unit = match["before"] or match["after"] or ""

    def value(decimal: str, thousands: str) -> float | None:
        whole, _, fraction = match["digits"].strip().partition(decimal)
        # In threes, or as in India: 12,34,567.
        grouped = rf"[1-9]\d{{0,2}}(?:([{thousands}' ])\d{{3}}(?:\1\d{{3}})*|(?:,\d\d)+,\d{{3}})"
        plain = re.fullmatch(r"\d*", whole) or re.fullmatch(grouped, whole)
        if not (plain and re.fullmatch(r"\d*", fraction) and whole + fraction):
            return None
        digits = re.sub(r"\D", "", whole)
        number = Decimal(f"{sign}0{digits}.{fraction}0{match['exponent'] or ''}")
        result = float(number / 100 if unit == "%" else number)
        return result if math.isfinite(result) else None

    return Reading(point=value(".", ","), comma=value(",", "."), unit=unit)


def currency(unit: str) -> str:
    """One name for each currency, or nothing for any other text.

    >>> currency("Euros"), currency("€"), currency("seats")
    ('€', '€', '')
    """
    if not re.fullmatch(CURRENCY, unit) and not re.fullmatch(CURRENCY, unit.upper()):
        return ""
    return _SIGNS.get(unit.upper(), unit.upper())


def marks_shown(readings: Iterable[Reading]) -> set[str]:
    """The decimal marks that these texts prove: "12,5" and "1.234.567" both prove a comma."""
    marks = set()
    for point, comma, _ in readings:
        if comma is None and point is not None:
            marks.add(".")
        elif point is None and comma is not None:
            marks.add(",")
    return marks


def unmistakable(number: float) -> str:
    """A number as text that has one reading only.

    >>> unmistakable(1.234), unmistakable(12.0), unmistakable(0.1)
    ('1.2340', '12', '0.1')
    """
    if number.is_integer() and abs(number) < 1e15:
        return str(int(number))
    text = repr(number)
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
