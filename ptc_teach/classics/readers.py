"""The file formats of J. E. Beasley's OR-Library and of BPPLIB."""

import os
import re
from collections import Counter, deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ptc_teach.classics.assignment import Assignment
from ptc_teach.classics.cutting import CuttingStock
from ptc_teach.errors import InputError, Problem
from ptc_teach.files.encoding import decode
from ptc_teach.files.grid import check_size
from ptc_teach.files.sources import reading

T = TypeVar("T")
Source = str | os.PathLike[str]


class _Words:
    """A file's words in order, each with its line."""

    def __init__(self, source: Source) -> None:
        path = Path(source)
        with reading(path):
            check_size(path.name, size=path.stat().st_size)
            text, _ = decode(path.read_bytes(), path.name)
        lines = enumerate(text.rstrip("\x1a").splitlines(), start=1)
        self.left = deque((row, word) for row, line in lines for word in line.split())
        self.name, self.row = path.name, 1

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
        if not re.fullmatch(r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?", word := self.word(what)):
            raise self.fail(
                f"'{word[:40]}' stands where {what} should.", "Type a number such as 12.5."
            )
        return float(word)

    def count(self, what: str) -> int:
        if (number := self.number(what)) < 1 or number % 1:
            raise self.fail(f"{what} is {number:g}.", "Give a whole number of at least 1.")
        return int(number)

    def width(self, roll: float) -> float:
        if not 0 < (width := self.number("an item's size")) <= roll:
            raise self.fail(f"an item of {width:g} does not fit {roll:g}.", "Mend or remove it.")
        return width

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


def read_bin_packing(source: Source) -> dict[str, CuttingStock]:
    """OR-Library bin packing, by instance name. Items of one size become one width with a demand.

    The file has the number of instances, then for each its name, ``capacity items best_known``,
    and the sizes.
    """
    words, models = _Words(source), {}
    for _ in range(words.count("the number of instances")):
        if (name := words.word("an instance's name")) in models:
            raise words.fail(f"two instances are named '{name}'.", "Rename one.")
        roll, items = words.number("the capacity"), words.count("the number of items")
        words.number("the best known value")
        orders = Counter(words.width(roll) for _ in range(items))
        models[name] = words.build(name, CuttingStock, list(orders), list(orders.values()), roll)
    words.end()
    return models


def read_bpplib(source: Source) -> CuttingStock:
    """BPPLIB: the count, the capacity, then on each line a size and perhaps its demand."""
    words, orders = _Words(source), Counter[float]()
    items, roll = words.count("the number of items"), words.number("the capacity")
    for _ in range(items):
        width = words.width(roll)
        same_line = words.left and words.left[0][0] == words.row
        orders[width] += words.count("a demand") if same_line else 1
    words.end()
    return words.build("its instance", CuttingStock, list(orders), list(orders.values()), roll)


def read_assignment(source: Source, sense: str = "max") -> list[Assignment]:
    """OR-Library generalized assignment.

    The file has the number of instances, then for each ``agents jobs``, the profits by agent, the
    weights by agent, and the capacities.
    """
    words, models = _Words(source), []
    for k in range(words.count("the number of instances")):
        agents, jobs = words.count("the number of agents"), words.count("the number of jobs")
        tables = [
            [[words.number(what) for _ in range(jobs)] for _ in range(agents)]
            for what in ("a profit", "a weight")
        ]
        capacity = [words.number("a capacity") for _ in range(agents)]
        models.append(words.build(f"instance {k + 1}", Assignment, *tables, capacity, sense))
    words.end()
    return models
