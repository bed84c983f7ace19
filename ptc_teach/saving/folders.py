"""Which files of a folder a load would take for a model's tables. A save must not add one."""

from collections.abc import Collection, Iterable
from pathlib import Path

from ptc_teach.common.atomic import check_target, expanded, inputs_in, real
from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import key
from ptc_teach.files.reader import Schema
from ptc_teach.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ptc_teach.models import registry


def check_no_new_table(paths: Iterable[Path], inputs: Collection[Path]) -> None:
    """Refuse a file that the next load of an input's folder would read as one of its tables."""
    for path in paths:
        for place in {expanded(path), real(path)}:
            if not (_is_text(place) or _is_workbook(place)):
                continue
            read = inputs_in(place.parent, inputs)
            texts = {_name(source) for source in read if _is_text(source)}
            books = {_name(source) for source in read if _is_workbook(source)}
            # One workbook holds all tables by itself, and its neighbours do not matter.
            tables = texts | books if texts or len(books) > 1 else set()
            if _is_table(place, _schemas(tables), texts):
                check_target(path, inputs)
                raise InputError(
                    f"{path} would be read as one of the input's tables. Choose another name."
                )


def check_no_stray_table(folder: Path, files: Collection[Path]) -> None:
    """Refuse a folder with a file that would be read along with these, which are all tables."""
    names = set(map(_name, files))
    others = sorted(set(folder.iterdir()) - set(files)) if folder.is_dir() else []
    schemas = _schemas(names) if others else []
    for other in others:
        if other.is_file() and _is_table(other, schemas, names):
            raise InputError(
                f"{other} would become part of these tables. Move it, or choose another folder."
            )


def _is_table(path: Path, schemas: list[Schema], texts: set[str]) -> bool:
    """A workbook counts only under the very name of a table that none of the ``texts`` has."""
    if _is_text(path):
        return any(_name(path) in _titles(schema) for schema in schemas)
    missing = [schema.name for schema in schemas if not _titles(schema) & texts]
    return _is_workbook(path) and _name(path) in missing


def _schemas(tables: set[str]) -> list[Schema]:
    """All tables, the optional ones too, of the model that has most of these."""
    if not tables:
        return []
    models = [list(model.all_tables) for model in registry.models().values()]

    def found(schemas: list[Schema]) -> int:
        return sum(bool(_titles(schema) & tables) for schema in schemas)

    # One model's tables may all be among another's: of equals, the smaller is meant.
    best = max(models, key=lambda schemas: (found(schemas), -len(schemas)))
    return best if found(best) else []


def _titles(schema: Schema) -> set[str]:
    return {key(title) for title in (schema.name, *schema.titles)}


def _name(path: Path) -> str:
    return key(path.stem.lower().removesuffix(".csv"))


def _is_text(path: Path) -> bool:
    return path.suffix.lower().strip() in TEXT_SUFFIXES


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES
