"""The file formats of J. E. Beasley's OR-Library and of BPPLIB."""

import os
from collections import Counter

from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.files.words import Words

Source = str | os.PathLike[str]


def _width(words: Words, roll: float) -> float:
    if not 0 < (width := words.number("an item's size")) <= roll:
        raise words.fail(f"an item of {width:g} does not fit {roll:g}.", "Mend or remove it.")
    return width


def read_bin_packing(source: Source) -> dict[str, CuttingStock]:
    """OR-Library bin packing, by instance name. Items of one size become one width with a demand.

    The file has the number of instances, then for each its name, ``capacity items best_known``,
    and the sizes. A file of one instance may leave the number out.
    """
    words = Words(source)
    models = {}
    named_first = words.left and words.left[0][1][0].isalpha()
    for _ in range(1 if named_first else words.count("the number of instances")):
        if (name := words.word("an instance's name")) in models:
            raise words.fail(f"two instances are named '{name}'.", "Rename one.")
        roll = words.number("the capacity")
        items = words.count("the number of items")
        words.number("the best known value")
        orders = Counter(_width(words, roll) for _ in range(items))
        models[name] = words.build(name, CuttingStock, list(orders), list(orders.values()), roll)
    words.end()
    return models


def read_bpplib(source: Source) -> CuttingStock:
    """BPPLIB: the count, the capacity, then on each line a size and perhaps its demand."""
    words = Words(source)
    orders = Counter[float]()
    items = words.count("the number of items")
    roll = words.number("the capacity")
    for _ in range(items):
        width = _width(words, roll)
        same_line = words.left and words.left[0][0] == words.row
        orders[width] += words.count("a demand") if same_line else 1
    words.end()
    return words.build("its instance", CuttingStock, list(orders), list(orders.values()), roll)


def _is_one_assignment(words: Words) -> bool:
    """Whether the file starts with ``agents jobs``, and not with the number of instances."""
    sizes = [int(word) if word.isdecimal() and len(word) < 10 else 0 for _, word in words.left]

    def fits(start: int, instances: int) -> bool:
        for _ in range(min(instances, len(sizes))):
            agents, jobs, *_ = [*sizes[start : start + 2], 0, 0]
            start += 2 + 2 * agents * jobs + agents
        return start == len(sizes)

    if len(sizes) < 3 or fits(1, sizes[0]):
        return False
    # If neither fits, the first line shows what was meant, and so which mistake to name.
    return fits(0, 1) or words.left[0][0] == words.left[1][0] != words.left[2][0]


def read_assignment(source: Source, sense: str = "max") -> list[Assignment]:
    """OR-Library generalized assignment.

    The file has the number of instances, then for each ``agents jobs``, the profits by agent, the
    weights by agent, and the capacities. A file of one instance may leave the number out.
    """
    words = Words(source)
    models = []
    for k in range(1 if _is_one_assignment(words) else words.count("the number of instances")):
        agents = words.count("the number of agents")
        jobs = words.count("the number of jobs")
        tables = [
            [[words.number(what) for _ in range(jobs)] for _ in range(agents)]
            for what in ("a profit", "a weight")
        ]
        capacity = [words.number("a capacity") for _ in range(agents)]
        models.append(words.build(f"instance {k + 1}", Assignment, *tables, capacity, sense))
    words.end()
    return models
