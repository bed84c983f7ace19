"""A JSON file whose every value knows its place, so that a mistake can be named."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ptc_teach.common.arrays import Floats, snapped
from ptc_teach.common.errors import InputError, InputWarning, Problem, nearest
from ptc_teach.files.encoding import decode
from ptc_teach.files.grid import as_text, check_size, key, listing
from ptc_teach.files.quantities import LARGEST
from ptc_teach.files.reader import Options, check_options
from ptc_teach.files.sources import reading
from ptc_teach.files.table import CONTROL, LONGEST_NAME
from ptc_teach.files.text import unfenced

# Keys that describe a file, or hold results, and so are no part of the model.
_DESCRIPTIVE = re.compile(
    r"[/#$_].*|results?(_.*)?|(data_)?notes?|source|name|title|id|comments?|description|tables"
)


class _Object(dict[str, Any]):
    """A JSON object that remembers which keys were read, and which are repeated: a parser keeps
    only the last of those.
    """

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = {key for key, n in Counter(key for key, _ in pairs).items() if n > 1}
        self.read: set[str] = set()

    def spelling(self, name: str) -> str:
        """The key for a name. It may differ in letter case and spaces, or in a plural."""
        if name in self:
            return name
        plain = key(name).replace(" ", "")
        plurals = plain + "s", plain.removesuffix("s")
        for own, value in self.items():
            spelt = key(own).replace(" ", "")
            plural = spelt in plurals and not isinstance(value, str)
            if own not in self.read and (spelt == plain or plural):
                return own
        return name


@dataclass(frozen=True)
class Node:
    """A value, its file, and its path there, such as ``segments[2].weights``."""

    value: Any
    file: str = ""
    path: str = ""
    notes: list[str] = field(default_factory=list)

    def fail(self, what: str, fix: str) -> InputError:
        return InputError(Problem(what, fix, ", ".join(filter(None, [self.file, self.path]))))

    def __contains__(self, name: str) -> bool:
        """Whether this object has the key. A null counts as absent."""
        if not isinstance(self.value, dict):
            raise self.fail(f"{self._shown} is not an object.", 'Write it as {"key": value}.')
        if isinstance(self.value, _Object):
            own = self.value.spelling(name)
            if own in self.value.repeated:
                raise self.fail(f"'{own}' is given more than once.", "Keep one.")
            if own != name:
                self.value[name] = self.value.pop(own)
            self.value.read.add(name)
        return self.value.get(name) is not None

    def __getitem__(self, name: str) -> "Node":
        if name not in self:
            close = nearest(name, [key for key in self.value if key != name], 0.75)
            raise self.fail(f"'{name}' is missing.", f"Rename '{close}'." if close else "Add it.")
        return Node(self.value[name], self.file, f"{self.path}.{name}".lstrip("."))

    def get(self, name: str, default: Any) -> "Node":
        return self[name] if name in self else Node(default, self.file, self.path)

    def overridden(self, name: str) -> None:
        """The caller gave an argument in place of this key, so no note calls the key left out."""
        if isinstance(self.value, _Object):
            self.value.read.add(self.value.spelling(name))

    def each(self, count: int | None = None, of: str = "", least: int = 1) -> list["Node"]:
        """A list's items. With ``count``, there must be one for each ``of``."""
        if not isinstance(self.value, list | tuple):
            raise self.fail(f"{self._shown} is not a list.", "Write it in square brackets.")
        if count is not None and len(self.value) != count:
            what = f"it has {len(self.value)} entries."
            raise self.fail(what, f"Give {count}: one for each {of}.")
        if count is None and len(self.value) < least:
            raise self.fail("it is empty.", "Add an entry.")
        return [Node(item, self.file, f"{self.path}[{k}]") for k, item in enumerate(self.value)]

    def number(self, most: float = LARGEST) -> float:
        numeric = isinstance(self.value, Real) and not isinstance(self.value, bool)
        if not numeric or self.value != self.value:  # NaN differs from itself
            raise self.fail(f"{self._shown} is not a number.", "Type one such as 12.5, unquoted.")
        if self.value < 0:
            raise self.fail(f"{self._shown} is negative.", "Use 0 or more.")
        if not self.value <= most:
            raise self.fail(f"{self._shown} is above {most:g}.", f"Use at most {most:g}.")
        return float(self.value)

    def count(self, most: float = LARGEST) -> float:
        """A number of things, without the rounding error that would cost one of them."""
        number = self.number(most)
        return number if number.is_integer() else float(snapped(number))

    def whole(self, least: int = 0, most: float = LARGEST) -> int:
        number = self.count(most)
        if number % 1 or number < least:
            raise self.fail(f"it is {self._shown}.", f"Give a whole number of at least {least}.")
        return int(number)

    def name(self) -> str:
        """A text, or a number that serves as one."""
        value = self.value
        text = as_text(self.value)
        plain = isinstance(value, str | int) or (isinstance(value, float) and value.is_integer())
        if not (plain and 0 < len(text) <= LONGEST_NAME) or CONTROL.search(text):
            raise self.fail(f"{self._shown} is not a name.", "Give a short text or a whole number.")
        return text

    def array(self, *sizes: tuple[int, str]) -> Floats:
        """Nested lists of numbers. Each size is a count, and what it counts."""
        if not sizes:
            return np.array(self.number())
        rows = [item.array(*sizes[1:]) for item in self.each(*sizes[0])]
        return np.array(rows).reshape([count for count, _ in sizes])

    @property
    def _shown(self) -> str:
        return f"{json.dumps(self.value, default=str, ensure_ascii=False):.40}"


def distinct(nodes: Sequence[Node]) -> list[str]:
    """The names in these nodes, of which no two may agree."""
    first: dict[str, Node] = {}
    for node in nodes:
        earlier = first.setdefault(node.name(), node)
        if earlier is not node:
            raise node.fail(f"'{node.name()}' is a duplicate of {earlier.path}.", "Change one.")
    return list(first)


def is_document(path: Path) -> bool:
    return path.suffix.lower() == ".json" and not path.is_dir()


def read_document(path: Path, **options: Unpack[Options]) -> Node:
    check_options(options)
    for name in ("columns", "constants"):
        if options.get(name):
            what = f"{name}= is for tables."
            raise InputError(Problem(what, "Leave it out for JSON.", path.name))
    with reading(path):
        check_size(path.name, size=path.stat().st_size)
        text, note = decode(path.read_bytes(), path.name, options.get("encoding"))
    fix = "Mend the brackets, commas and quotes there."
    try:
        value = json.loads(unfenced(text), object_pairs_hook=_Object)
    except json.JSONDecodeError as error:
        what = f"this is not JSON ({error.msg})."
        raise InputError(Problem(what, fix, path.name, error.lineno)) from None
    except (ValueError, RecursionError):
        what = "this is not JSON (too long or too deep)."
        raise InputError(Problem(what, fix, path.name)) from None
    return Node(value, path.name, notes=[note] if note else [])


def finish(root: Node) -> tuple[str, ...]:
    """Warn of the notes on a file that has been read, and return them. One names unused keys."""
    unread = [f"'{path}'" for path in dict.fromkeys(_unread(root.value, ""))]
    notes = list(root.notes)
    if unread:
        notes.append(f"{root.file}: left out: {listing(unread)}.")
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=3)
    return tuple(notes)


def _unread(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, list):
        for item in value:
            if isinstance(item, _Object):
                yield from _unread(item, f"{path}[]")
    elif isinstance(value, _Object) and value.read:
        for name, item in value.items():
            own = f"{path}.{name}".lstrip(".")
            if _DESCRIPTIVE.fullmatch(name.lower()) or item in (None, [], ""):
                continue
            if name in value.read:
                yield from _unread(item, own)
            elif path != "variants":
                yield own
