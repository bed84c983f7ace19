"""Benchmark files that are just numbers and names, separated by white space."""

import os
import re
import warnings
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

from ptc_teach.common.bundled import expanded
from ptc_teach.common.errors import InputError, InputWarning, Problem
from ptc_teach.files.encoding import decode
from ptc_teach.files.grid import check_size
from ptc_teach.files.sources import reading

T = TypeVar("T")


class Words:
    """A file's words in order, each with its line. ``ignore`` is a pattern for comments."""

    def __init__(self, source: str | os.PathLike[str], ignore: str = "$^") -> None:
        path = expanded(source)
        with reading(path):
            check_size(path.name, size=path.stat().st_size)
            text, note = decode(path.read_bytes(), path.name)
        lines = enumerate(text.rstrip("\x1a").splitlines(), start=1)
        self.left = deque(
            (row, word) for row, line in lines for word in re.sub(ignore, " ", line).split()
        )
        self.name = path.name
        self.row = 1
        self.inputs = (path.resolve(),)
        self.notes = (note,) if note else ()
        if note:
            warnings.warn(note, InputWarning, stacklevel=3)

    def fail(self, what: str, fix: str) -> InputError:
        return InputError(Problem(what, fix, self.name, self.row))

    def word(self, what: str) -> str:
        if not self.left:
            raise self.fail(
                f"the file ends before {what}.", "Check its counts, and that it is whole."
            )
        self.row, word = self.left.popleft()
        return word

    def number(self, what: str) -> float:
        word = self.word(what)
        if not re.fullmatch(r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]{1,3})?", word):
            raise self.fail(
                f"'{word[:40]}' stands where {what} should.", "Type a number such as 12.5."
            )
        return float(word)

    def count(self, what: str, least: int = 1) -> int:
        number = self.number(what)
        if number < least or number % 1:
            raise self.fail(f"{what} is {number:g}.", f"Give a whole number of at least {least}.")
        return int(number)

    def build(self, name: str, model: Callable[..., T], *arguments: Any) -> T:
        try:
            return model(*arguments)
        except InputError as error:
            raise InputError(
                *(Problem(str(p), file=f"{self.name}, {name}") for p in error.problems)
            ) from None

    def end(self) -> None:
        if self.left:
            extra = self.word("")
            raise self.fail(f"'{extra[:40]}' comes after the last instance.", "Check the counts.")
