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
    progress
        Show a progress line once the work takes over two seconds.
    **options
        Arguments of ``solve``, each one value or a list, as in ``group_size=[1, 10, 25]``.

    Returns
    -------
    DataFrame
        One row for each cell: ``region``, the options, ``revenue, bound, gap, status, lp_value,
        oacv, tourists, seconds``, and ``error``. A cell that fails has the status "failed" and its
        error in words. After Ctrl-C, the unfinished cells have the status "not run".

    Raises
    ------
    InputError
        For an option that ``solve`` lacks, something that is no executor, or over 100,000 cells.

    Examples
    --------
    What do larger groups cost?

    >>> from concurrent.futures import ThreadPoolExecutor
    >>> with ThreadPoolExecutor(1) as pool:
    ...     table = sweep("lakeland", group_size=[1, 10, 20], executor=pool)
    >>> table["revenue"].tolist()
    [35790.0, 34840.0, 30820.0]
    """
    for name in options:
        one_of("An option of sweep", name, OPTIONS)
    executor = executor_of(executor)
    clock = Clock()
    named = _named(regions)
    grid = _grid(options, len(named))
    loaded: list[Instance | Exception | None] = [None] * len(named)
    with clock.progress("Loading", progress), clock.interruptible():
        for k, (_, region) in enumerate(named):
            loaded[k] = _loaded(region)
    # A region that could not be loaded has its error, or None, in place of each cell's result.
    regions_to_solve = [region for region in loaded if isinstance(region, Instance)]
    tasks = [(region, chosen, Deadline(clock)) for region in regions_to_solve for chosen in grid]
    results = iter(run_tasks(_cell, tasks, executor, "Sweep", progress, clock))
    rows = []
    for (label, _), outcome in zip(named, loaded, strict=True):
        for chosen in grid:
            result = next(results) if isinstance(outcome, Instance) else outcome
            rows.append({"region": label, **chosen, **_figures(result)})
    return pd.DataFrame(rows, columns=["region", *options, *FIGURES])


def _grid(options: Mapping[str, Any], regions: int) -> list[dict[str, Any]]:
    """Every combination of the options' values."""
    axes = [_listed(values) for values in options.values()]
    size = math.prod(map(len, axes)) * max(1, regions)
    at_most("The number of cells", size, MOST_CELLS, "Sweep fewer regions or values.")
    return [dict(zip(options, values, strict=True)) for values in itertools.product(*axes)]


def _named(regions: Any) -> list[tuple[object, Region]]:
    """Each region with the name to show for it."""
    labelled = isinstance(regions, pd.Series) and not pd.api.types.is_integer_dtype(regions.index)
    if labelled or isinstance(regions, Mapping):
        return list(regions.items())
    return [(r.name if isinstance(r, Instance) else str(r), r) for r in _listed(regions)]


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
    if result is None:
        return {"status": "not run", "error": ""}
    return result | {"error": ""}


def _cell(region: Instance, options: dict[str, Any], deadline: Deadline) -> dict[str, object]:
    # The cell's clock hangs on the sweep's, so that Ctrl-C also stops a cell in another thread.
    seconds = Clock(options.get("time_limit", DEFAULT_SECONDS)).limit
    options = options | {"time_limit": deadline.clock.part(most=seconds)}
    started = time.perf_counter()
    plan = solve(region, progress=False, **options)
    return {
        "revenue": plan.revenue,
        "bound": plan.bound,
        "gap": plan.gap,
        "status": plan.status,
        "lp_value": plan.lp_value,
        "oacv": plan.rules.ceiling,
        "tourists": plan.tourists,
        "seconds": time.perf_counter() - started,
    }
