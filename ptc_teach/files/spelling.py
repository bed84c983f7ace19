"""When two texts are one name: spelt another way, or with a slip of the keys."""

import re
from collections.abc import Iterable

from ptc_teach.files.grid import key

_FILLERS = re.compile(
    r"\b(?:(?:number|no|nr|num) of|expected|exp|estimated|est|forecast(?:ed)?|projected|average"
    r"|avg|mean|available|name|id|code|label|the)\b"
)
_NUMBERING = re.compile(r"\d+|\b\w\b")  # "hall 2" and "hall B" are no slips for "hall 1"
# Words in their own right, though one key away from another that a table is likely to hold.
_REAL = re.compile(
    r"(hostel|hotel|motel|diner|dinner|desert|dessert|lunch|launch|train|trail|trial|place|palace"
    r"|plane|sport|port|spot|bar|barn|beach|bench|cave|cafe|light|flight|night|sight|site|suite"
    r"|tour|tower|fort|forest|cart|car|card|boat|bath|meal|medal|metal|mall|hall|hill|track|trek"
    r"|height|weight|eight|peak|speak|pear|rang|range|rank|date|day|daily|clash|class|glass)s?"
)


def loose(name: str, also: str = "") -> str:
    """A name without plurals, spaces, and words that add nothing, of which ``also`` is one.

    >>> loose("Expected no. of visitors"), loose("DiscountRate"), loose("Leg seats", also="leg")
    ('visitor', 'discountrate', 'seat')
    """
    text = key(name).replace(".", "").replace("'s ", " ")
    words = [_singular(word) for word in _FILLERS.sub(" ", text).split() or text.split()]
    return "".join([word for word in words if word != also] or words)


def _singular(word: str) -> str:
    word = re.sub(r"sses$", "ss", word)
    word = re.sub(r"ies$", "y", word)
    return re.sub(r"(?<=\w{2}[^s])s$", "", word)


def slip_of(typed: str, known: Iterable[str]) -> str | None:
    """The known name that ``typed`` misses by a slip of the keys, and not by being another word.

    >>> [slip_of(word, ["museum", "hotel"]) for word in ("musuem", "mausoleum", "hostel")]
    ['museum', None, None]
    """
    text = key(typed)
    for name in known:
        meant = key(name)
        numbered = _NUMBERING.sub("", text) == _NUMBERING.sub("", meant)
        if numbered or abs(len(text) - len(meant)) > 2 or max(len(text), len(meant)) < 4:
            continue
        if text.rstrip("s") == meant.rstrip("s"):
            return name
        if not _REAL.fullmatch(text) and _one_key_apart(text, meant):
            return name
    return None


def _one_key_apart(a: str, b: str) -> bool:
    """One letter is left out, added or wrong, or two are swapped.

    A wrong letter makes another word of a short one, as does a wrong first letter: hiking, biking.
    """
    same = next((k for k, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if same is None:
        return abs(len(a) - len(b)) == 1
    rest_a = a[same:]
    rest_b = b[same:]
    swapped = rest_a[:2] == rest_b[1::-1] and rest_a[2:] == rest_b[2:]
    wrong = rest_a[1:] == rest_b[1:] and same > 0 and len(a) > 4
    added = rest_a[1:] == rest_b
    left_out = rest_a == rest_b[1:]
    return swapped or wrong or added or left_out
