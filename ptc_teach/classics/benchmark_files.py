"""What the benchmark formats share: how ``load`` tells one from a table, and picks an instance."""

import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

from ptc_teach.common.errors import InputError, InputWarning, Problem
from ptc_teach.files.grid import key, listing
from ptc_teach.files.reader import Options, Schema
from ptc_teach.files.sources import WORKBOOK_SUFFIXES
from ptc_teach.files.words import Words


class Loaded(Protocol):
    inputs: tuple[Path, ...]
    notes: tuple[str, ...]


Instance = TypeVar("Instance", bound=Loaded)


def quiet_words(path: Path) -> list[tuple[int, str]]:
    """A file's words, each with its line; none if it cannot be read as text."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            return list(Words(path).left)
        except InputError:
            return []


def is_number(word: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]{1,3})?", word))


def as_count(word: str) -> int:
    """0 for a word that is no count."""
    return int(word) if word.isdecimal() and len(word) < 10 else 0


def holds_tables(path: Path, schemas: Sequence[Schema]) -> bool:
    """Whether the path is a folder, a workbook, a CSV file or is named after a table."""
    if not path.is_file() or path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".csv", ".tsv"):
        return True
    return any(key(path.stem) in (schema.name, *schema.titles) for schema in schemas)


def refuse_instance(path: Path, instance: object) -> None:
    if instance is not None:
        what = f"instance is {instance!r}, but tables hold only one."
        raise InputError(Problem(what, "Leave it out: it is for benchmark files.", path.name))


def chosen(
    path: Path,
    models: Mapping[str, Instance],
    instance: str | int | None,
    options: Options,
    notes: Sequence[str] = (),
) -> Instance:
    """The instance of this name or number, or else the first, with a note that says so."""
    for option, value in options.items():
        if value:
            what = f"{option}= is for tables, and this is a benchmark file."
            raise InputError(Problem(what, "Leave it out.", path.name))
    names = list(models)
    by_number = {str(number): name for number, name in enumerate(names, start=1)}
    wanted = "1" if instance is None else str(instance)
    name = wanted if wanted in models else by_number.get(wanted)
    if name is None:
        fix = f"Give a number from 1 to {len(names)}"
        fix += "." if names == list(by_number) else f", or one of {listing(names)}."
        raise InputError(Problem(f"it has no instance {instance!r}.", fix, path.name))
    if instance is None and len(names) > 1:
        which = f"{path.name} holds {len(names)} instances, and the first, '{name}', was taken."
        notes = [f"{which} Choose another with instance=2 (--option instance=2).", *notes]
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=3)
    model = models[name]
    model.notes += tuple(notes)
    return model


def from_file(model: Instance, words: Words) -> Instance:
    """The model, which now knows its file."""
    model.inputs = words.inputs
    model.notes = words.notes
    return model
