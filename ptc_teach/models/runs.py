"""A run as a versioned JSON file, and back. The file holds numbers and text, never code."""

import dataclasses
import hashlib
import json
import math
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ptc_teach.colgen.checks import checked_columns
from ptc_teach.colgen.extensions import describe, multiple_of, stated_grain, words_of
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.master import frozen
from ptc_teach.colgen.protocol import Column, Row, Words
from ptc_teach.colgen.smoothing import Smoothed
from ptc_teach.colgen.step import FINAL, PAUSED, Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.atomic import expanded, remember_input
from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import check_size
from ptc_teach.models.rebuilding import described, rebuilt

FORMAT = "ptc-teach run"
VERSION = 1
_NUMBERS = ("objective", "bound", "master_seconds", "pricing_seconds", "artificial")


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
        return {name: _number(getattr(s, name)) for name in _NUMBERS} | {
            "status": s.status,
            "chosen_by": s.chosen_by,
            "first_phase": s.first_phase,
            "conflict": s.conflict,
            "duals": s.dual_values.tolist(),
            "values": [[j, x] for j, x in enumerate(s.values.tolist()) if x],
            "candidates": list(map(column, s.candidates)),
            "new_columns": list(map(column, s.new_columns)),
            "smoothed": s.smoothed
            and [x.tolist() if isinstance(x, np.ndarray) else _number(x) for x in s.smoothed],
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
    content = json.loads(json.dumps(content, allow_nan=False, default=lambda number: number.item()))
    saved = {"format": FORMAT, "version": VERSION, "checksum": _checksum(content), "run": content}
    return json.dumps(saved, separators=(",", ":")).encode()


def load_run(path: str | os.PathLike[str]) -> ColumnGeneration:
    """A run that ``save`` wrote. Runs of the bundled models can also be continued and forked.

    Raises
    ------
    InputError
        If the file is missing, damaged, no saved run, or from a newer version.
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
    labels: dict[object, str] = {}

    def columns(listed: list[Any]) -> tuple[Column, ...]:
        made = [Column(c[0], _tuples(c[1]), c[2], _tuples(c[3]), c[4]) for c in listed]
        labels.update((column[:3], c[5]) for column, c in zip(made, listed, strict=True))
        return tuple(checked_columns(made, len(saved["rows"])))

    known = columns(saved["first_columns"])
    model = rebuilt(saved["model"]) if saved["model"] else Recording(saved, labels)
    rows = _rows(saved)
    steps = list[Step]()
    for number, s in enumerate(saved["steps"], start=1):
        solved = not math.isnan(float(s["objective"]))
        values = [0.0] * len(known) * solved
        for j, x in s["values"]:
            values[j] = x
        if len(s["duals"]) != len(rows) * solved or s["status"] not in ["running", *FINAL, *PAUSED]:
            raise ValueError(f"step {number} does not fit the master")
        fields: dict[str, Any] = {name: float(s[name]) for name in _NUMBERS}
        fields |= {name: columns(s[name]) for name in ("candidates", "new_columns")}
        fields |= {"first_phase": bool(s.get("first_phase")), "conflict": _conflict(s, len(rows))}
        fields |= {"dual_values": frozen(s["duals"]), "values": frozen(values), "columns": known}
        if s.get("smoothed"):
            duals, alpha, misses, centre, best, following = s["smoothed"]
            fields["smoothed"] = Smoothed(
                frozen(duals), alpha, misses, frozen(centre), float(best), following
            )
        steps.append(
            Step(number, status=s["status"], rows=rows, chosen_by=s["chosen_by"], **fields)
        )
        known += steps[-1].new_columns
    run = ColumnGeneration(model, **saved["settings"])
    if run.rows != rows:
        raise ValueError("its rows are not those of its model")
    return run.resumed(steps, known)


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
    if isinstance(data, tuple):
        return all(map(_plain, data))
    return isinstance(data, int | np.integer | str) or (
        isinstance(data, float) and math.isfinite(data)
    )


def _tuples(data: Any) -> Any:
    return tuple(map(_tuples, data)) if isinstance(data, list) else data
