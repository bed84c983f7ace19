"""Find the row that a cell refers to: by its name, or by a time or date however it is shown."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ptc_teach.files.grid import key

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_HALF_DAY = r"\s*([ap])\.?m\b\.?"
_TIME = re.compile(rf"(\d\d?)(?:[:h](\d\d)(?::(\d\d))?(?:{_HALF_DAY}|\s*h\b)?|{_HALF_DAY}|h\b)")
_DAY_WORD = re.compile(
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?"
    r"|(nov|dec)(ember)?|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
)
DateParts = dict[str, int]


class _Split(NamedTuple):
    """A way to read pieces as names. Of two, the lesser is the better."""

    unknown: int  # how many of the names
    names: int
    last_start: int  # the piece at which the last name starts
    last_name: str


class Lookup:
    """Known names. ``stored`` gives the number behind a name that a format made: 7 for F007."""

    def __init__(self, known: Sequence[str], stored: Mapping[str, str]) -> None:
        self.known = known
        self.stored = stored
        self._found = {name: [k] for k, name in enumerate(known)}
        self._counts: dict[str, int] = {}

    def matches(self, text: str) -> list[int]:
        """The positions of the names that the text may mean. Just one is a find."""
        text = text.strip()
        if text not in self._found:
            spelt = self._spellings.get(key(text))
            self._found[text] = spelt or self._by_number(text) or self._by_date(text)
        return self._found[text]

    def parts(self, text: str, separators: str) -> list[tuple[str, str]]:
        """The names in a list, each with the separator before it. A whole name wins over one.

        >>> Lookup(["Economy+", "Feeder"], {}).parts("Economy+ + Feeder", "+|")
        [('', 'Economy+'), ('+', 'Feeder')]
        """
        pieces = re.split(f"([{re.escape(separators)}])", text)
        marks = ["", *pieces[1::2]]
        longest = 1 + sum(map(self._most, set(marks)))  # the most pieces in one name
        if "," in marks:  # as in "March 1, 2027"
            longest += 1
        if longest == 1:
            return list(zip(marks, map(str.strip, pieces[::2]), strict=True))
        best = self._best_splits(pieces, longest)
        found = []
        end = len(marks)
        while end:
            split = best[end]
            found.append((marks[split.last_start], split.last_name))
            end = split.last_start
        return found[::-1]

    def _best_splits(self, pieces: list[str], longest: int) -> list[_Split]:
        """For each k, the best way to read the first k pieces. Separators stand between them.

        best[end] = min over start of best[start] + the name from piece start up to piece end
        """
        best = [_Split(0, 0, 0, "")]
        for end in range(1, len(pieces) // 2 + 2):
            options = []
            for start in range(max(0, end - longest), end):
                name = "".join(pieces[2 * start : 2 * end - 1]).strip()
                before = best[start]
                if name and self.matches(name):
                    options.append(_Split(before.unknown, before.names + 1, start, name))
                elif start == end - 1:
                    options.append(_Split(before.unknown + 1, before.names + 1, start, name))
            best.append(min(options))
        return best

    def _most(self, mark: str) -> int:
        """How often a separator occurs within one name."""
        if mark and mark not in self._counts:
            self._counts[mark] = max((name.count(mark) for name in self.known), default=0)
        return self._counts.get(mark, 0)

    def _by_number(self, text: str) -> list[int]:
        return self._numbers.get(self._number(text), [])

    def _number(self, text: str) -> str:
        text = self.stored.get(text, text)
        plain = re.fullmatch(r"0*(\d+?)(?:\.0*|(\.\d*[1-9])0*)?", text)
        return plain[1] + (plain[2] or "") if plain else text

    @cached_property
    def _spellings(self) -> dict[str, list[int]]:
        return self._grouped(key)

    @cached_property
    def _numbers(self) -> dict[str, list[int]]:
        return self._grouped(self._number)

    def _grouped(self, by: Callable[[str], str]) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for name, k in {name: k for k, name in enumerate(self.known)}.items():
            groups.setdefault(by(name), []).append(k)
        return groups

    def _by_date(self, text: str) -> list[int]:
        found = set()
        for day_first in (True, False):
            if meant := date_parts(text, day_first):
                found |= {k for k, own in self._dates[day_first] if _within(meant, own)}
        return sorted(found)

    @cached_property
    def _dates(self) -> dict[bool, list[tuple[int, DateParts]]]:
        """The names that are dates or times, with the day read first and with the month first."""
        dates: dict[bool, list[tuple[int, DateParts]]] = {True: [], False: []}
        for k, name in enumerate(self.known):
            for day_first, found in dates.items():
                if own := date_parts(name, day_first):
                    found.append((k, own))
        return dates


def _within(meant: DateParts, own: DateParts) -> bool:
    """Whether ``own`` has all that is meant. It may leave the year and the weekday unsaid."""
    unsaid = {"year": meant.get("year"), "weekday": meant.get("weekday"), "time": 0}
    own_in_full = (unsaid if "day" in own else {}) | own
    return all(own_in_full.get(part) == value for part, value in meant.items())


def date_parts(text: str, day_first: bool) -> DateParts:
    """What a text says of a year, month, day, weekday and time. Nothing, if it says anything else.

    >>> date_parts("Mon 8:15 PM", True), date_parts("1.3.", True)
    ({'time': 72900, 'weekday': 0}, {'day': 1, 'month': 3})
    """
    text = key(text)[:60]
    text = re.sub(r"(?<![\d.])(\d\d?)\.(\d\d)(?![\d.])", r"\1:\2", text)  # 20.15 is a time
    found: DateParts = {}
    if time := _TIME.search(text):
        found["time"] = _seconds(time)
        text = text.replace(time[0], " ", 1)
    for word in re.findall(r"[^\W\d]+", text):
        if _DAY_WORD.fullmatch(word) and word[:3] in MONTHS:
            found["month"] = MONTHS.index(word[:3]) + 1
        elif _DAY_WORD.fullmatch(word):
            found["weekday"] = WEEKDAYS.index(word[:3])
        elif word not in ("t", "at", "of", "st", "nd", "rd", "th", "uhr"):
            return {}
    numbers = re.findall(r"\d+", text)
    parts = ["day", "month", "year"] if day_first else ["month", "day", "year"]
    if numbers and len(numbers[0]) == 4:
        parts = ["year", "month", "day"]
    parts = [part for part in parts if part not in found]
    if len(numbers) > len(parts) or (len(numbers) == 1 and "month" not in found):
        return {}
    return _checked(found | dict(zip(parts, map(int, numbers), strict=False)))


def _seconds(time: re.Match[str]) -> int:
    """Since midnight."""
    hours, minutes, seconds = (int(part or 0) for part in time.group(1, 2, 3))
    if half := time[4] or time[5]:
        hours = hours % 12 + (12 if half == "p" else 0)
    return 3600 * hours + 60 * minutes + seconds


def _checked(found: DateParts) -> DateParts:
    """Nothing for a day that does not exist. A whole date also tells its weekday."""
    if found.get("year", 100) < 100:
        found["year"] += 2000
    try:
        date = datetime.date(found.get("year", 2000), found.get("month", 1), found.get("day", 1))
    except (ValueError, OverflowError):
        return {}
    return {"weekday": date.weekday()} | found if {"year", "day"} <= set(found) else found
