"""Number formats that change what a cell says: 50%, 0042, or 40 for 40,000.

Calamine gives no formats, and openpyxl and xlrd give only their codes, so the codes are read here.
A format that only rounds or groups digits is no concern of ours: the stored number counts.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from ptc_teach.files.numbers import currency, reading

BUILT_IN = {9: "0%", 10: "0.00%"}
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|.', re.IGNORECASE | re.DOTALL)
_DIGITS = ("0", "#", "?")
_SHOWN = re.compile(r"(\D*?)(\d(?:[\d.,'’\s]*\d)?)(\D*)")


class Shown(float):
    """A stored number, and how the screen shows it.

    The digits on the screen are the number over ``divisor``, and ``unit`` is the text beside them:
    0.5 shown as 50% has the divisor 0.01 and the unit "%".
    """

    __slots__ = ("divisor", "text", "unit")
    divisor: float
    text: str
    unit: str

    @staticmethod
    def of(number: float, text: str, divisor: float, unit: str) -> "Shown":
        shown = Shown(number)
        shown.text = text
        shown.divisor = divisor
        shown.unit = unit
        return shown


@dataclass(frozen=True)
class Format:
    """The format of positive numbers: its digits, with any text among them, and the text around."""

    before: str
    digits: tuple[str, ...]
    after: str
    divisor: float

    @property
    def unit(self) -> str:
        return f"{self.before} {self.after}".strip()

    @property
    def plain(self) -> bool:
        """Whether it shows the number as it is, at most with a currency."""
        code = "".join(self.digits)
        as_stored = code.lower() == "general" or re.fullmatch(r"[#?,]*0?(\.[0#?]*)?", code)
        bare = not self.unit or currency(self.unit)
        return bool(code and as_stored and bare) and self.divisor == 1

    def show(self, number: float) -> Shown:
        """
        >>> parse('"F"000').show(42).text, parse('#,##0,"k"').show(40_000).text
        ('F042', '40k')
        """
        text = self.before + self._digits(number / self.divisor) + self.after
        return Shown.of(number, text.strip(), self.divisor, self.unit)

    def _digits(self, number: float) -> str:
        if not self.digits:
            return ""
        if self.digits[0].lower() == "general":
            return f"{number:.15g}"
        point = self.digits.index(".") if "." in self.digits else len(self.digits)
        decimals = sum(token in _DIGITS for token in self.digits[point:])
        whole, _, fraction = f"{abs(number):.{decimals}f}".partition(".")
        left = list(whole)
        text = ""
        for token in reversed(self.digits[:point]):  # places are filled from the right
            if token in _DIGITS and left:
                text = left.pop() + text
            elif token == "0":
                text = "0" + text
            elif token not in (*_DIGITS, ","):
                text = _literal(token) + text
        sign = "-" if number < 0 else ""
        text = sign + "".join(left) + text
        return f"{text}.{fraction}" if fraction else text


@cache
def parse(code: str) -> Format | None:
    """An Excel format code. None for dates, text, fractions and scientific notation."""
    tokens = _TOKEN.findall(code)
    if ";" in tokens:  # what follows is for negative numbers, 0 and text
        tokens = tokens[: tokens.index(";")]
    places = [k for k, token in enumerate(tokens) if token in _DIGITS or token.lower() == "general"]
    if not places:  # ";;;" shows nothing at all
        return Format("", (), "", 1) if code.startswith(";") else None
    if any(token in tuple("dmyhsDMYHSEe/@") for token in tokens):
        return None
    first = places[0]
    last = places[-1] + 1
    if first > 0 and tokens[first - 1] == ".":
        first -= 1
    ending = "".join(tokens[last:]).removeprefix(".")
    commas = len(ending) - len(ending.lstrip(","))  # each one after the digits divides by 1,000
    before = "".join(map(_literal, tokens[:first]))
    after = "".join(_literal(token) for token in tokens[last:] if token not in (",", "."))
    divisor = 1000.0**commas / 100 ** tokens.count("%")
    return Format(before, tuple(tokens[first:last]), after, divisor)


def formats_that_matter(ids: Iterable[int], codes: Mapping[int, str]) -> dict[int, Format]:
    """Of a workbook's styles, each given by its format's id, those that change what a cell says.

    Currencies tell something only where there are several.
    """
    parsed = (parse(codes.get(number, BUILT_IN.get(number, ""))) for number in ids)
    formats = {style: own for style, own in enumerate(parsed) if own}
    mixed = len({currency(own.unit) for own in formats.values()} - {""}) > 1
    return {k: own for k, own in formats.items() if not own.plain or (mixed and own.unit)}


def as_seen(number: float, text: str) -> float:
    """For files that store what the screen shows, and so need no format code.

    >>> as_seen(40_000, "40 k").divisor, as_seen(1200.5, "1,200.50")
    (1000, 1200.5)
    """
    if text == f"{number:.15g}":
        return number
    match = _SHOWN.fullmatch(text)
    if not match:
        patterned = re.fullmatch(r"\D*\d+([-:/]\d+)+\D*", text) and number % 1 == 0  # as 12-345
        return Shown.of(number, text, 1, "") if patterned else number
    before, figure, after = match.groups()
    unit = f"{before} {after}".strip()
    both = reading(figure)
    digits = [value for value in (both.point, both.comma) if value is not None]
    divisors = (0.01, 1) if "%" in unit else (1, 1000, 10**6, 10**9)
    fitting = (d for d in divisors for x in digits if _rounds(number / d, x))
    divisor = next(fitting, 1)
    if divisor == 1 and not unit and not re.match(r"0\d", text):
        return number
    return Shown.of(number, text, divisor, unit)


def _rounds(number: float, shown: float) -> bool:
    return abs(number - shown) <= (min(0.5, shown / 2) or 0.5)


def _literal(token: str) -> str:
    if token[0] == "[":  # a currency such as [$€-407], or else a colour or a condition
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    if token[0] in "_*":  # padding
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
