"""A run as a versioned JSON file, and back. The file holds numbers and text, never code."""

import dataclasses
import hashlib
import json
import math
import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ptc_teach.colgen.checks import checked_columns
from ptc_teach.colgen.extensions import describe, multiple_of, stated_grain, words_of
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.master import frozen
from ptc_teach.colgen.protocol import Column, Row, Words
from ptc_teach.colgen.step import FINAL, PAUSED, Smoothed, Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.atomic import expanded, remember_input
from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import check_size
from ptc_teach.models.rebuilding import described, rebuilt

FORMAT = "ptc-teach run"
VERSION = 1


class Recording:
    """Stands in for a model that the file cannot rebuild. Its steps replay, and that is all."""

    replay_only = True

    def __init__(self, saved: dict[str, Any], labels: dict[object, str]) -> None:
        self.sense = saved["sense"]
        self.words = Words(**saved["words"])
        self.multiple = saved["multiple"]
        self.grain = float(saved["grain"])
        self._rows = _rows(saved)
        self._labels = labels

    def rows(self) -> Sequence[Row]:
        return self._rows

    def initial_columns(self) -> Iterable[Column]:
        return []

    def price(self, duals: Floats) -> Iterable[Column]:
        raise InputError("A saved run of your own model replays, but cannot go on. Run the model.")

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> None:
        return None

    def describe(self, column: Column) -> str:
        return self._labels.get(column[:3], "")


def run_bytes(run: ColumnGeneration) -> bytes:
    """The file's content. Each step lists only the columns that are new to it."""
    model = run.formulation

    def column(c: Column) -> list[Any]:
        data = c.data if _plain(c.data) else None
        return [c.cost, c.entries, c.source, data, c.reduced_cost, describe(model, run.rows, c)]

    def step(s: Step) -> dict[str, Any]:
        return {
            "objective": _number(s.objective),
            "bound": _number(s.bound),
            "master_seconds": _number(s.master_seconds),
            "pricing_seconds": _number(s.pricing_seconds),
            "artificial": _number(s.artificial),
            "status": s.status,
            "chosen_by": s.chosen_by,
            "first_phase": s.first_phase,
            "conflict": s.conflict,
            "duals": s.dual_values.tolist(),
            "values": [[j, x] for j, x in enumerate(s.values.tolist()) if x],
            "candidates": list(map(column, s.candidates)),
            "new_columns": list(map(column, s.new_columns)),
            "smoothed": _smoothed_data(s.smoothed) if s.smoothed else None,
        }

    content = {
        "sense": model.sense,
        "words": dataclasses.asdict(words_of(model)),
        "multiple": multiple_of(model),
        "grain": stated_grain(model),
        "model": described(model),
        "settings": run.settings,
        "rows": [row if _plain(row.name) else row._replace(name=str(row.name)) for row in run.rows],
        "first_columns": list(map(column, run.steps[0].columns if run.steps else run.columns)),
        "steps": list(map(step, run.steps)),
    }
    # The checksum must be that of what a reader sees: lists for tuples, and no NumPy numbers.
    content = json.loads(json.dumps(content, allow_nan=False, default=lambda number: number.item()))
    saved = {"format": FORMAT, "version": VERSION, "checksum": _checksum(content), "run": content}
    return json.dumps(saved, separators=(",", ":")).encode()


def load_run(path: str | os.PathLike[str]) -> ColumnGeneration:
    """A run that ``save`` wrote. Runs of the bundled models can also be continued and forked.

    Parameters
    ----------
    path
        The ``.json`` file. It holds numbers and text, and no code in it is ever run.

    Returns
    -------
    ColumnGeneration
        With all of its steps. A run of a model of your own replays, but cannot go on.

    Raises
    ------
    InputError
        If the file is missing, damaged, no saved run, or from a newer version.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import ptc_teach as ptc
    >>> run = ptc.ColumnGeneration(ptc.IMP(ptc.load("tiny")))
    >>> first = run.step()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ptc.save(run, pathlib.Path(folder, "run.json"))
    ...     loaded = ptc.load_run(pathlib.Path(folder, "run.json"))
    >>> len(loaded.steps), round(loaded.run().objective)
    (1, 880)
    """
    path = expanded(path)
    remember_input(path)
    name = path.name
    again = "Save the run again, or use another copy."
    try:
        check_size(name, size=path.stat().st_size)
        saved = json.loads(path.read_bytes())
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged or cut short: it is not JSON. {again}") from error
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError(f"{name} is not a saved run. Make one with ptc.save(run, 'run.json').")
    if isinstance(saved.get("version"), int) and saved["version"] > VERSION:
        raise InputError(
            f"{name} has format {saved['version']}, which is newer than this ptc_teach reads "
            f"({VERSION}). Upgrade ptc_teach."
        )
    try:
        if saved["version"] != VERSION or saved["checksum"] != _checksum(saved["run"]):
            raise ValueError("its checksum does not match")
        return _run(saved["run"])
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{name} is damaged ({error}). {again}") from error


def _run(saved: dict[str, Any]) -> ColumnGeneration:
    labels: dict[object, str] = {}  # each column in words, for a model that cannot be rebuilt
    rows = _rows(saved)

    def columns(listed: list[Any]) -> tuple[Column, ...]:
        made = []
        for cost, entries, source, data, reduced_cost, label in listed:
            column = Column(cost, _tuples(entries), source, _tuples(data), reduced_cost)
            labels[column[:3]] = label
            made.append(column)
        return tuple(checked_columns(made, len(rows)))

    known = columns(saved["first_columns"])
    model = rebuilt(saved["model"]) if saved["model"] else Recording(saved, labels)
    steps = []
    for number, saved_step in enumerate(saved["steps"], start=1):
        step = _step(number, saved_step, rows, known, columns)
        steps.append(step)
        known += step.new_columns
    run = ColumnGeneration(model, **saved["settings"])
    if run.rows != rows:
        raise ValueError("its rows are not those of its model")
    return run.resumed(steps, known)


def _step(
    number: int,
    saved: dict[str, Any],
    rows: tuple[Row, ...],
    known: tuple[Column, ...],
    read_columns: Callable[[list[Any]], tuple[Column, ...]],
) -> Step:
    """``known`` are the master's columns. An unsolved master has no values and no duals."""
    is_solved = not math.isnan(float(saved["objective"]))
    values = [0.0] * len(known) if is_solved else []
    for j, x in saved["values"]:
        values[j] = x
    dual_count = len(rows) if is_solved else 0
    if len(saved["duals"]) != dual_count or saved["status"] not in ["running", *FINAL, *PAUSED]:
        raise ValueError(f"step {number} does not fit the master")
    return Step(
        number=number,
        objective=float(saved["objective"]),
        bound=float(saved["bound"]),
        status=saved["status"],
        rows=rows,
        dual_values=frozen(saved["duals"]),
        columns=known,
        values=frozen(values),
        candidates=read_columns(saved["candidates"]),
        new_columns=read_columns(saved["new_columns"]),
        master_seconds=float(saved["master_seconds"]),
        pricing_seconds=float(saved["pricing_seconds"]),
        artificial=float(saved["artificial"]),
        chosen_by=saved["chosen_by"],
        smoothed=_smoothed(saved["smoothed"]) if saved.get("smoothed") else None,
        first_phase=bool(saved.get("first_phase")),
        conflict=_conflict(saved, len(rows)),
    )


def _smoothed_data(smoothed: Smoothed) -> list[Any]:
    duals, alpha, mispricings, centre, centre_bound, next_alpha = smoothed
    return [duals.tolist(), alpha, mispricings, centre.tolist(), _number(centre_bound), next_alpha]


def _smoothed(data: list[Any]) -> Smoothed:
    duals, alpha, mispricings, centre, centre_bound, next_alpha = data
    return Smoothed(
        frozen(duals), alpha, mispricings, frozen(centre), float(centre_bound), next_alpha
    )


def _rows(saved: dict[str, Any]) -> tuple[Row, ...]:
    return tuple(Row(*_tuples(row)) for row in saved["rows"])


def _conflict(step: dict[str, Any], row_count: int) -> tuple[int, ...]:
    conflict = tuple(step.get("conflict", ()))
    if not set(conflict) <= set(range(row_count)):
        raise ValueError("a step names a row that the master lacks")
    return conflict


def _checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _number(value: float) -> float | str:
    return value if math.isfinite(value) else str(value)


def _plain(data: object) -> bool:
    """Whether JSON can hold it, and give it back the same."""
    if isinstance(data, tuple):
        return all(map(_plain, data))
    if isinstance(data, float):
        return math.isfinite(data)
    return isinstance(data, int | np.integer | str)


def _tuples(data: Any) -> Any:
    return tuple(map(_tuples, data)) if isinstance(data, list) else data
