"""Solve over a grid of regions and options."""

import itertools
import os
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from ptc_teach.errors import one_of
from ptc_teach.parallel import run_tasks
from ptc_teach.tours import Instance, load, solve

Region = Instance | str | os.PathLike[str]
OPTIONS = ("method", "group_size", "inconvenience_cost", "bunch_limit", "time_limit")
FIGURES = ("revenue", "bound", "gap", "status", "lp_value", "oacv", "tourists", "seconds", "error")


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
        Regions, bundled names or paths: one, a list, or a mapping from the names to show.
    executor
        Any ``concurrent.futures`` executor, such as a Dask client's ``get_executor()``. The
        default is one process for each core.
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
    if isinstance(regions, Instance | str | os.PathLike):
        regions = [regions]
    if isinstance(regions, Mapping):
        named = list(regions.items())
    else:
        named = [(r.name if isinstance(r, Instance) else str(r), r) for r in regions]
    axes = [
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        for values in options.values()
    ]
    grid = [dict(zip(options, values, strict=True)) for values in itertools.product(*axes)]
    cells = list(itertools.product(named, grid))
    tasks = [(region, chosen) for (_, region), chosen in cells]
    rows = []
    for ((name, _), chosen), result in zip(
        cells, run_tasks(_cell, tasks, executor, "Sweep", progress), strict=True
    ):
        if isinstance(result, BaseException):
            result = {"status": "failed", "error": f"{type(result).__name__}: {result}"}
        rows.append({"region": name, **chosen, "error": "", **(result or {"status": "not run"})})
    return pd.DataFrame(rows, columns=["region", *options, *FIGURES])


def _cell(region: Region, options: dict[str, Any]) -> dict[str, object]:
    region = region if isinstance(region, Instance) else load(region)
    started = time.perf_counter()
    plan = solve(region, progress=False, **options)
    figures = {name: getattr(plan, name) for name in FIGURES if hasattr(plan, name)}
    return figures | {"oacv": plan.rules.ceiling, "seconds": time.perf_counter() - started}
