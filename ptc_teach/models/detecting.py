"""Tell which model a source is for: by an example's name, a JSON file's keys, or its tables."""

import os
from collections.abc import Sequence
from pathlib import Path

from ptc_teach.common import bundled
from ptc_teach.common.errors import InputError, Problem, nearest
from ptc_teach.contract.model import Model
from ptc_teach.files.document import is_document, read_document
from ptc_teach.files.grid import listing
from ptc_teach.files.reader import Options
from ptc_teach.files.schema import Schema
from ptc_teach.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, sheets_in
from ptc_teach.models.evidence import Evidence, by_headers, by_names, likeliest
from ptc_teach.models.runs import FORMAT as RUN_FORMAT


def detect(source: bundled.Source, models: Sequence[Model], options: Options) -> Model:
    """The one of these models that the source is for."""
    path = bundled.expanded(source)
    if not os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it bears any name
        return _only(_with_example(str(source), models), str(source))
    if is_document(path):
        return _only(_with_keys(path, models, options), path.name)
    return _only(_with_tables(path, models, options), path.resolve().name)


def _only(candidates: Sequence[Model], place: str) -> Model:
    if len(candidates) == 1:
        return candidates[0]
    names = " or ".join(f"'{model.name}'" for model in candidates)
    first = candidates[0].name
    fix = f"Say which, as in model='{first}' or --model {first}, or keep only one model's tables."
    raise InputError(Problem(f"it could be for the model {names}.", fix, place))


def _with_example(name: str, models: Sequence[Model]) -> list[Model]:
    if found := [model for model in models if name in model.examples]:
        return found
    close = nearest(name, [example for model in models for example in model.examples])
    hint = f"Did you mean '{close}'?" if close else "`ptc-teach models` lists the bundled ones."
    raise InputError(f"There is no file, folder or bundled example '{name}'. {hint}")


def _with_keys(path: Path, models: Sequence[Model], options: Options) -> list[Model]:
    """The models that have most of their keys in a JSON file."""
    content = read_document(path, encoding=options.get("encoding")).value
    keys = set(content) if isinstance(content, dict) else set()
    if "format" in keys and content["format"] == RUN_FORMAT:
        fix = "Open it with ptc.load_run or ptc.explore."
        raise InputError(Problem("it is a saved run, and not a model's data.", fix, path.name))
    if "data" in keys and isinstance(content["data"], dict):
        keys |= set(content["data"])
    shared = [len(keys & set(model.json_keys)) for model in models]
    if not any(shared):
        forms = [
            f"{model.name}: {', '.join(model.json_keys)}" for model in models if model.json_keys
        ]
        fix = f"Give a workbook, or one of these sets of keys. {'; '.join(forms)}."
        raise InputError(Problem("it has the keys of no model.", fix, path.name))
    return [model for model, count in zip(models, shared, strict=True) if count == max(shared)]


def _with_tables(path: Path, models: Sequence[Model], options: Options) -> list[Model]:
    """By the tables' names; or else by a format of the model's own; or else by the headers."""
    encoding = options.get("encoding")
    sheets = sheets_in(path, encoding)
    if path.is_file() and path.suffix.lower() in TEXT_SUFFIXES:
        owners = [model for model in models if by_names(model, sheets, options).sheets]
        if owners:  # one table of a folder stands for the folder
            folder = sheets_in(path.parent, encoding)
            return _likeliest([by_names(model, folder, options) for model in owners], path)
    named = [by_names(model, sheets, options) for model in models]
    if contenders := [evidence for evidence in named if evidence.required]:
        return _likeliest(contenders, path)
    if path.is_file() and path.suffix.lower() not in WORKBOOK_SUFFIXES:
        owners = [model for model in models if model.recognises and model.recognises(path)]
        if owners:
            return owners
    headed = [by_headers(model, sheets, options) for model in models]
    if contenders := [evidence for evidence in headed if evidence.required]:
        return _likeliest(contenders, path)
    if len(sheets) == 1:
        sheets[0].read(())  # if it cannot be read at all, that is the thing to say
    raise InputError(_no_model(path, [sheet.name for sheet in sheets], models))


def _likeliest(contenders: Sequence[Evidence], path: Path) -> list[Model]:
    """Where a tie is between models that all lack a table, choosing one would not help."""
    left = likeliest(contenders)
    if len(left) > 1 and not left[0].complete:
        needs = [_tables_for(evidence.model, evidence.missing) for evidence in left]
        what = "it lacks a table, and those that it has fit several models."
        raise InputError(Problem(what, f"Add {'; or '.join(needs)}.", path.resolve().name))
    return [evidence.model for evidence in left]


def _tables_for(model: Model, tables: Sequence[Schema]) -> str:
    names = ", ".join(f"'{table.name}'" for table in tables)
    return f"{names} for {model.name}"


def _no_model(path: Path, found: list[str], models: Sequence[Model]) -> Problem:
    needs = [_tables_for(model, model.tables) for model in models]
    what = f"it has no model's tables (found: {listing(found) if found else 'none'})."
    first = models[0].name
    fix = (
        f"Name them {'; '.join(needs)}. `ptc-teach template` shows each form. Or name the model, "
        f"as in model='{first}' or --model {first}, to learn which of its columns are missing."
    )
    return Problem(what, fix, path.resolve().name)
