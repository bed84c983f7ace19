"""Run independent tasks side by side. A failure or an interrupt loses no finished result."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from typing import Any, TypeVar

from tqdm import tqdm

from ptc_teach.errors import InputError

T = TypeVar("T")


def run_tasks(
    function: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    label: str,
    progress: bool = True,
) -> list[T | BaseException | None]:
    """For each task its result, the error that it raised, or None if an interrupt came first.

    With no executor there is one process for each core. An executor that is given stays open.
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            "executor must be a concurrent.futures executor, or client.get_executor()."
        )
    results: list[T | BaseException | None] = [None] * len(tasks)
    with tqdm(total=len(tasks), desc=label, delay=0.5, leave=False, disable=not progress) as bar:

        def collect(pool: Executor, positions: Sequence[int]) -> None:
            futures: dict[Future[T], int] = {}
            try:
                for k in positions:
                    try:
                        futures[pool.submit(function, *tasks[k])] = k
                    except BrokenExecutor as error:
                        results[k] = error
                waiting = set(futures)
                while waiting:
                    done, waiting = wait(waiting, timeout=0.1)  # short, so that Windows sees Ctrl-C
                    bar.update(len(done))
            finally:
                for future, k in futures.items():
                    if future.done() and not future.cancelled():
                        results[k] = future.exception() or future.result()
                    elif executor is not None:
                        future.cancel()

        try:
            if executor is not None:
                collect(executor, range(len(tasks)))
            elif tasks:
                _in_own_pool(collect, results)
        except KeyboardInterrupt:
            pass
    return results


def _in_own_pool(collect: Callable[[Executor, Sequence[int]], None], results: list[Any]) -> None:
    # Unlike the standard pool, loky's needs no ``if __name__ == "__main__"`` on Windows.
    from loky import ProcessPoolExecutor

    def attempt(positions: Sequence[int]) -> list[int]:
        pool = ProcessPoolExecutor(min(os.cpu_count() or 1, len(positions), 32))
        try:
            collect(pool, positions)
        finally:
            pool.shutdown(kill_workers=True)
        return [k for k in positions if isinstance(results[k], BrokenExecutor)]

    # A process that dies takes the whole pool with it. Halving finds the task that is to blame.
    batches: list[Sequence[int]] = [range(len(results))]
    while batches:
        batch = batches.pop()
        if (lost := attempt(batch)) and len(batch) > 1:
            batches += [half for half in (lost[len(lost) // 2 :], lost[: len(lost) // 2]) if half]
