"""Solve over a grid of regions and options."""

import inspect
import itertools
import math
import os
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import at_most, one_of
from ptc_teach.common.parallel import Deadline, executor_of, run_tasks
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.loading import load
from ptc_teach.tours.solving import solve

Region = Instance | str | os.PathLike[str]
OPTIONS = ("method", "group_size", "inconvenience_cost", "bunch_limit", "time_limit")
FIGURES = ("revenue", "bound", "gap", "status", "lp_value", "oacv", "tourists", "seconds", "error")
MOST_CELLS = 100_000
DEFAULT_SECONDS = inspect.signature(solve).parameters["time_limit"].default


def sweep(
    regions: Region | Iterable[Region] | Mapping[str, Region],
    *,
    executor: Executor | None = None,
    progress: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Solve every region with every combination of options, in parallel.

    Parameters
    ----------
    regions
        Regions, bundled names or paths: one, a list, or a mapping from the names to show. Files
        are read here, once each, so the workers need no access to them.
    executor
        Any ``concurrent.futures`` executor, or a Dask client. The default is one process for
        each core.
    options
        Arguments of ``solve``, each one value or a list, as in ``group_size=[1, 10, 25]``.

    Returns
    -------
    DataFrame
        One row for each cell: ``region``, the options, ``revenue, bound, gap, status, lp_value,
        oacv, tourists, seconds``, and ``error``. A cell that fails has the status "failed" and its
        error in words. After Ctrl-C, the unfinished cells have the status "not run".
    """
    for name in options:
        one_of("An option of sweep", name, OPTIONS)
    executor = executor_of(executor)
    clock = Clock()
    named = _named(regions)
    axes = [_listed(values) for values in options.values()]
    size = math.prod(map(len, axes)) * max(1, len(named))
    at_most("The number of cells", size, MOST_CELLS, "Sweep fewer regions or values.")
    grid = [dict(zip(options, values, strict=True)) for values in itertools.product(*axes)]
    loaded: list[Instance | Exception | None] = [None] * len(named)
    with clock.progress("Loading", progress), clock.interruptible():
        for k, (_, region) in enumerate(named):
            loaded[k] = _loaded(region)
    cells = list(itertools.product(loaded, grid))
    tasks = [(r, chosen, Deadline(clock)) for r, chosen in cells if isinstance(r, Instance)]
    solved = iter(run_tasks(_cell, tasks, executor, "Sweep", progress, clock))
    names = [name for name, _ in named for _ in grid]
    rows = [
        {"region": name, **chosen, **_figures(next(solved) if isinstance(r, Instance) else r)}
        for name, (r, chosen) in zip(names, cells, strict=True)
    ]
    return pd.DataFrame(rows, columns=["region", *options, *FIGURES])


def _named(regions: Any) -> list[tuple[object, Region]]:
    if isinstance(regions, Mapping) or (
        isinstance(regions, pd.Series) and not pd.api.types.is_integer_dtype(regions.index)
    ):
        return list(regions.items())
    listed = _listed(regions)
    return [(r.name if isinstance(r, Instance) else str(r), r) for r in listed]


def _listed(values: Any) -> list[Any]:
    """One value or many, and never more than it takes to see that there are too many."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    return list(itertools.islice(values, MOST_CELLS + 1))


def _loaded(region: Region) -> Instance | Exception:
    try:
        return region if isinstance(region, Instance) else load(region)
    except Exception as error:  # it becomes a row of the table, like any other failure
        return error


def _figures(result: dict[str, object] | BaseException | None) -> dict[str, object]:
    if isinstance(result, BaseException):
        return {"status": "failed", "error": f"{type(result).__name__}: {result}"}
    return {"error": "", **(result or {"status": "not run"})}


def _cell(region: Instance, options: dict[str, Any], deadline: Deadline) -> dict[str, object]:
    # The cell's clock hangs on the sweep's, so that Ctrl-C also stops a cell in another thread.
    seconds = Clock(options.get("time_limit", DEFAULT_SECONDS)).limit
    options = options | {"time_limit": deadline.clock.part(most=seconds)}
    started = time.perf_counter()
    plan = solve(region, progress=False, **options)
    figures = {name: getattr(plan, name) for name in FIGURES if hasattr(plan, name)}
    return figures | {"oacv": plan.rules.ceiling, "seconds": time.perf_counter() - started}
