"""Timing and printing."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

MISSED: list[str] = []


def timed(
    function: Callable[..., Any], *args: Any, repeats: int = 1, **kwargs: Any
) -> tuple[Any, float]:
    """The result, and the median time in seconds."""
    work, times = partial(function, *args, **kwargs), []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return result, sorted(times)[repeats // 2]


def show(rows: list[dict[str, Any]] | pd.DataFrame) -> None:
    print(pd.DataFrame(rows).to_string(index=False, float_format="{:,.3f}".format), flush=True)


def target(name: str, figure: float, *, least: float = 0, most: float = float("inf")) -> None:
    met = least <= figure <= most
    aim = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{'met   ' if met else 'MISSED'} {name}: {figure:,.2f} ({aim})", flush=True)
    if not met:
        MISSED.append(name)
