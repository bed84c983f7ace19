"""Fitting text into a given width, without cutting a word in two."""

import re
import unicodedata
from functools import lru_cache

FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"  # all have the same widths
_WIDTHS = {
    **dict.fromkeys("ijl'|", 0.23),
    **dict.fromkeys(" \N{NO-BREAK SPACE}.,:;!/ftI[]·", 0.28),
    **dict.fromkeys("r()-", 0.34),
    **dict.fromkeys("ckszvxyJ", 0.5),
    **dict.fromkeys("+−=×<>≤≥", 0.59),
    **dict.fromkeys("mMwW%@…→", 0.95),
}
BOLDER = 1.08


@lru_cache(maxsize=10_000)
def ems(text: str) -> float:
    """How wide a text is, in multiples of its type size. It errs on the wide side.

    >>> ems("ill") < ems("was") < ems("城堡")
    True
    """
    return sum(map(_em, text))


def _em(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.73 if letter.isupper() else 0.57


def shortened(text: str, room: float) -> str:
    """A text in at most so many ems. A list loses whole items, and a name whole words.

    >>> shortened("Salt Mine + Clock Museum + Grand Hotel", 14)
    'Salt Mine + 2 more'
    >>> shortened("Cathedral Organ Night", 9)
    'Cathedral Organ …'
    """
    if ems(text) <= room:
        return text
    items = text.split(" + ")
    for kept in range(min(len(items) - 1, int(room)), 0, -1):
        shorter = " + ".join([*items[:kept], f"{len(items) - kept} more"])
        if ems(shorter) <= room:
            return shorter
    words = text.split(" ")
    for kept in range(min(len(words) - 1, int(2 * room)), 0, -1):
        shorter = " ".join(words[:kept]).rstrip(" +,:→") + " …"
        if ems(shorter) <= room:
            return shorter
    # Not even its first word fits.
    letters = text[: max(0, int(5 * room))]
    while letters and ems(f"{letters}…") > room:
        letters = letters[:-1]
    return f"{letters}…"


def wrapped(text: str, room: float) -> list[str]:
    """A text as lines of at most so many ems. A word that is longer has a line to itself.

    >>> wrapped("Opera on the Lake", 5)
    ['Opera on', 'the Lake']
    """
    lines: list[str] = []
    for word in re.findall(r"[^ \t\r\n]+", text):  # a no-break space holds words together
        if lines and ems(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def in_lines(text: str, room: float, most: int) -> list[str]:
    """As ``wrapped``, but shortened to at most so many lines.

    >>> in_lines("Salt Mine + Clock Museum + Grand Hotel + Harbour Jazz Club", 12, 2)
    ['Salt Mine + Clock', 'Museum + 2 more']
    """
    total = room * most
    lines = wrapped(shortened(text, total), room)
    while len(lines) > most:
        total -= room / 8
        lines = wrapped(shortened(text, total), room)
    return [shortened(line, room) for line in lines]


def whole_words(text: str, letters: object) -> str:
    """A Vega expression for a text in about so many letters. Vega's own limit cuts words in two."""
    start = f"slice({text}, 0, max(1, {letters}))"
    space = f"lastindexof({start}, ' ')"
    return f"length({text}) > {letters} && {space} > 0 ? slice({text}, 0, {space}) + ' …' : {text}"
