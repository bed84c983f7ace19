"""Homework that differs by student: a notebook for each, and an answer key."""

import hashlib
import json
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ptc_teach import broadcast, choice, hotel, revenue, tours
from ptc_teach.classics import CuttingStock
from ptc_teach.colgen import ColumnGeneration, branch_and_price
from ptc_teach.common.atomic import check_target, expanded, write_files
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.files.grid import listing
from ptc_teach.files.writing import csv_bytes

KEY = "answer-key.csv"
MOST_STUDENTS = 5_000
SECONDS = 120  # for one task, which seldom takes a second
IMPORTS = "import ptc_teach as ptc\nfrom ptc_teach import broadcast, choice, hotel, revenue"


class Task(NamedTuple):
    """``code`` sets up the data. Each question has a value as its answer, for those are unique."""

    title: str
    code: str
    answers: dict[str, float]


def tasks(random: np.random.Generator) -> Iterator[Task]:
    """The order of the draws is part of every sheet that was ever handed out."""
    seed = int(random.integers(10**9))
    yield _on_tours(random, seed)
    yield _on_cutting(random)
    yield _on_revenue(random)
    yield _on_cases(seed)


def _proven(solve: Callable[..., Any], *model: Any, **options: Any) -> Any:
    """A solver that is stopped gives its best so far, and that is no answer for a key."""
    clock = Clock(SECONDS)
    answer = solve(*model, **options, time_limit=clock, progress=False)
    if clock.interrupted:
        raise KeyboardInterrupt
    if answer.status != "optimal":
        raise InputError("One task could not be solved with a proof. Choose another seed.")
    return answer


def _on_tours(random: np.random.Generator, seed: int) -> Task:
    size = int(random.integers(5, 16))
    region = tours.generate(20, 3, 3, seed=seed)
    relaxation = _proven(ColumnGeneration(tours.IMP(region)).run)
    plan = _proven(tours.solve, region, group_size=size)
    return Task(
        "Package tours (chapters 1 to 8)",
        f"region = ptc.generate(20, 3, 3, seed={seed})",
        {
            "What is the OACV of this random region?": region.oacv,
            "What is the optimum of IMP's relaxation?": relaxation.objective,
            f"What does the best plan in groups of {size} earn?": plan.revenue,
        },
    )


def _on_cutting(random: np.random.Generator) -> Task:
    widths = sorted(random.choice(np.arange(15, 60), 4, replace=False).tolist())
    demands = random.integers(10, 90, 4).tolist()
    stock = CuttingStock(widths, demands, 100)
    run = ColumnGeneration(stock)
    relaxation = _proven(run.run)
    tree = branch_and_price(stock, time_limit=None, progress=False)
    if not tree.done:  # with no time limit, only Ctrl-C pauses it
        raise KeyboardInterrupt
    return Task(
        "Cutting stock (chapters 10 to 13)",
        f"stock = ptc.CuttingStock({widths}, {demands}, roll=100)",
        {
            "By hand: with one width to a roll, what does the LP need?": run.steps[0].objective,
            "What is the optimum of the relaxation?": relaxation.objective,
            "How many whole rolls are needed?": tree.objective,
        },
    )


def _on_revenue(random: np.random.Generator) -> Task:
    high, low, mean, spread = random.integers([300, 80, 25, 5], [600, 250, 60, 15]).tolist()
    protected = revenue.protection_levels([high, low], [mean, 0], [spread, 0], "littlewood")[0]
    scale = round(random.uniform(0.5, 1), 3)
    market = choice.load("mnl_parallel_flights").scaled(capacity=scale)
    return Task(
        "Revenue management (chapters 15 to 22)",
        f'market = choice.load("mnl_parallel_flights").scaled(capacity={scale})',
        {
            f"By hand: the fares are {high} and {low}, and the high demand is normal with "
            f"the mean {mean} and the standard deviation {spread}. What does Littlewood's rule "
            "protect?": protected,
            "What is the CDLP's bound for the market above?": _proven(choice.solve, market).revenue,
        },
    )


def _on_cases(seed: int) -> Task:
    town = hotel.generate(1, 2, scenarios=0, seed=seed)
    book = broadcast.generate(3, 24, 0.7, 6, seed=seed)
    return Task(
        "Cases (chapters 24 to 27)",
        f"town = hotel.generate(1, 2, scenarios=0, seed={seed})\n"
        f"book = broadcast.generate(3, 24, 0.7, 6, seed={seed})",
        {
            "What do the hotel's best prices earn?": _proven(hotel.solve, town).revenue,
            "What does the best TV schedule earn?": _proven(broadcast.solve, book).revenue,
        },
    )


def write_homework(folder: Path, students: Sequence[str], seed: int = 1) -> Path:
    """Write ``students/NAME.ipynb`` for each, and return the path of the key beside that folder.

    A sheet follows from the seed and the name alone, so a late student changes no other's.
    All files are written or none, also after Ctrl-C.
    """
    folder = expanded(folder)
    names = _checked(students)
    seed = whole("seed", seed, 0)
    _check_new(folder)
    check_target(folder / KEY, ())  # before the work, not after it
    files = {}
    key: list[tuple[str, str, str, float]] = []
    clock = Clock()
    taken = set[str]()
    with clock.progress("Homework"):
        for k, name in enumerate(names, start=1):
            clock.report(f"student {k} of {len(names)}")
            digest = hashlib.sha256(f"{seed} {name}".encode()).digest()
            sheet = list(tasks(np.random.default_rng(list(digest))))
            stem = _file_stem(name)
            while _case_blind(stem) in taken:
                stem += f"-{digest.hex()[:6]}"
            taken.add(_case_blind(stem))
            files[folder / "students" / f"{stem}.ipynb"] = _notebook(name, sheet)
            key += _key_rows(name, sheet)
    table = pd.DataFrame(key, columns=["student", "number", "question", "answer"])
    _check_new(folder)  # it may have been filled meanwhile
    write_files(files | {folder / KEY: csv_bytes(table)})
    return folder / KEY


def _key_rows(student: str, sheet: list[Task]) -> Iterator[tuple[str, str, str, float]]:
    for number, task in enumerate(sheet, start=1):
        for letter, (question, answer) in zip("abc", task.answers.items(), strict=False):
            yield student, f"{number}{letter}", question, round(float(answer), 3)


def check_class_size(students: float) -> None:
    at_most("The number of students", students, MOST_STUDENTS, "Split the class.")


def _check_new(folder: Path) -> None:
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} exists already, and is left as it is. Choose a new folder.")


def _checked(students: Sequence[str]) -> list[str]:
    """An accent may be typed as part of its letter or after it. NFC makes those one name."""
    names = [unicodedata.normalize("NFC", name.strip()) for name in students if name.strip()]
    if not names:
        raise InputError("Give at least one student.")
    check_class_size(len(names))
    twice = [f"'{name}'" for name, count in Counter(names).items() if count > 1]
    if twice:
        raise InputError(f"Give no name twice: {listing(twice)}. Add a number to namesakes.")
    return names


def _in_a_word(character: str) -> bool:
    """Letters and digits, and the vowel signs, accents and joiners that Python's isalnum omits."""
    return unicodedata.category(character)[0] in "LNM" or character in "\u200c\u200d"


def _file_stem(name: str) -> str:
    """The prefix keeps it from being a name that Windows reserves, such as CON."""
    words = "".join(c if _in_a_word(c) or c == "_" else " " for c in name).split()
    short = "-".join(words)[:60].encode()[:200]  # a file's name holds 255 bytes
    return "homework-" + short.decode(errors="ignore")


def _case_blind(stem: str) -> str:
    """Equal for names that are one file on Windows or macOS."""
    folded = unicodedata.normalize("NFKD", stem).upper().casefold()
    return folded.replace("\u200c", "").replace("\u200d", "")


def _notebook(student: str, sheet: list[Task]) -> bytes:
    # As character references, a name's punctuation stays text in Markdown.
    name = "".join(c if _in_a_word(c) or c == " " else f"&#{ord(c)};" for c in student)
    parts = [
        ("markdown", f"# Homework for {name}\n\nAll data are random. Give two decimals."),
        ("code", IMPORTS),
    ]
    for number, task in enumerate(sheet, start=1):
        parts += [("markdown", f"## {number}. {task.title}"), ("code", task.code)]
        for letter, question in zip("abc", task.answers, strict=False):
            parts += [("markdown", f"**{number}{letter}.** {question}"), ("code", "")]
    cells = []
    for k, (kind, source) in enumerate(parts):
        cell: dict[str, Any] = {"cell_type": kind, "id": f"cell-{k}", "metadata": {}}
        cell["source"] = source
        if kind == "code":
            cell |= {"execution_count": None, "outputs": []}
        cells.append(cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {
        "cells": cells,
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1).encode()
