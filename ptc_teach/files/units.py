"""What stands beside a name or a number: a scale such as '000, a currency, or another unit."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ptc_teach.files.grid import key
from ptc_teach.files.numbers import CURRENCY, currency

_SCALES = {
    1e-2: "% percent percentage pct perc prozent",
    1e-3: "‰ permille",
    1e-4: "bp bps",
    10.0: "tens x10",
    12.0: "dozen dozens",
    1e2: "hundred hundreds",
    1e3: "k thousand thousands thsd ths thous thou tsd tausend mille milliers tis tys",
    1e5: "lakh lakhs",
    1e6: "million millions mn mln mio mill mm millionen millones",
    1e7: "crore crores",
    1e9: "billion billions bn bln mrd",
}
SCALES = {word: scale for scale, words in _SCALES.items() for word in words.split()}
# Words that change no number.
COUNTED = re.compile(
    r"(person|visitor|tourist|guest|customer|passenger|place|seat|room|ticket|unit|night|request"
    r"|booking|piece|count|number|period|share|fraction)s?|people|pax|pers|pcs|pp|each|off|no|qty|#"
)
MEASURES = {"km", "m", "mi", "mile", "miles", "s", "sec", "secs", "seconds", "min", "minutes"}
_LINKS = {"in", "of", "en", "x", "per", "/", "*"}
_NO_SCALE_AFTER = {"per", "max", "min", "to", "from", "under", "over", "0"}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_MONEY = re.compile(rf"([kmt]?)({CURRENCY})([km]|mn|mm|bn|0+s?)?")


class Unit(NamedTuple):
    """``scale`` multiplies the number, if one is given. ``unknown`` words were not understood."""

    scale: float | None = None
    currency: str = ""
    measure: str = ""
    unknown: bool = False


def unit_of(text: str, known: Mapping[str, float] | None = None) -> Unit:
    """``known`` gives the scales that depend on the column: "m" may be millions or minutes.

    >>> unit_of("'000 visitors").scale, unit_of("€m", {"m": 1e6}).scale, unit_of("per 1000").scale
    (1000.0, 1000000.0, None)
    """
    unit = Unit()
    scales = SCALES | dict(known or {})
    words = _words(text)
    for before, word in zip(("", *words), words, strict=False):
        zeros = re.fullmatch(r"x?1?(000+|00(?=s)|(?<=x1)00)s?", word)
        if (zeros or word in scales) and before not in _NO_SCALE_AFTER:
            scale = 10.0 ** len(zeros[1]) if zeros else scales[word]
            # "Hundreds of thousands" multiply, but a scale that is said twice counts once.
            if unit.scale and unit.scale != scale:
                scale *= unit.scale
            unit = unit._replace(scale=scale)
        elif word in MEASURES:
            unit = unit._replace(measure=word)
        elif currency(word):
            unit = unit._replace(currency=currency(word))
        elif word not in _LINKS and not COUNTED.fullmatch(word):
            unit = unit._replace(unknown=True)
    return unit


def is_unit(text: str) -> bool:
    return bool(_words(text)) and not unit_of(text).unknown


def scales(text: str) -> bool:
    """Whether a text has a word that multiplies numbers, in some column or other."""
    return unit_of(text, {"m": 1e6}).scale is not None


@lru_cache(maxsize=4096)
def splits(header: str) -> list[tuple[str, str]]:
    """The ways to take a header as a name and a unit, from the longest name to the shortest.

    >>> splits("Visitors '000 (est.)")[1:]
    [("visitors '000", 'est.'), ('visitors', "'000 est.")]
    """
    whole = key(_powers_written_out(header))
    unit = " ".join(_BRACKETS.findall(whole))
    name = re.sub(r"(?<=[a-z])(?=[%€£$'’/]|0{3})", " ", _BRACKETS.sub(" ", whole))
    stripped = (word.strip(",:;*") for word in name.split())
    words = [word for word in stripped if word]
    found = [(key(header), ""), (" ".join(words), unit)]
    # Scales in front, as in "thousands of visitors".
    while len(words) > 1 and (scales(words[0]) or (words[0] == "of" and len(found) > 2)):
        unit = f"{words.pop(0)} {unit}".strip()
        found.append((" ".join(words), unit))
    while len(words) > 1 and is_unit(words[-1]):
        word = words.pop()
        unit = f"{word} {unit}".strip()
        # A noun, or "min", is a unit only after "in", "per" or a scale: not in "hotel rooms".
        if word != "min" and not COUNTED.fullmatch(word):
            found.append((" ".join(words), unit))
    return found


def _powers_written_out(text: str) -> str:
    """10³, 10^3, 10**3 and 1e3 all become 1000."""
    text = re.sub("10([³⁶⁹])", lambda power: f"10^{'³⁶⁹'.index(power[1]) * 3 + 3}", text)
    return re.sub(r"(?:10\^|10\*\*|1[eE]\+?0?)([369])\b", lambda p: "1" + "0" * int(p[1]), text)


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    text = key(_powers_written_out(text[:200])).replace("×", "x").replace("per cent", "percent")
    text = re.sub(r"(?<=\d)[,.'’ ](?=000)|['’‘`´]|(?<=\bx) (?=\d)", "", text)
    words: list[str] = []
    for word in re.findall(r"[%‰/*]|[^\s%‰/*,.:;()\[\]{}]+", text):
        money = None if currency(word) else _MONEY.fullmatch(word)
        if money:  # "k€" and "€m" are a currency and a scale, and "TEUR" is thousands of euros
            before, sign, after = money.groups()
            words += [before.replace("t", "k"), sign, after]
        else:
            words.append(word)
    return tuple(word for word in words if word)
