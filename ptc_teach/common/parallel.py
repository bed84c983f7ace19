"""Run independent tasks side by side. A failure or an interrupt loses no finished result."""

import multiprocessing
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from typing import Any, Generic, Protocol, TypeVar

from tqdm import tqdm

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.common.protocols import lacking, offers

T = TypeVar("T")


class Deadline:
    """A clock for a task. A thread shares it, interrupts included. Another process gets a clock
    that ends at the same time of day, however long the task has waited.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def __getstate__(self) -> dict[str, float]:
        return {"seconds": self.clock.remaining, "sent": time.time()}

    def __setstate__(self, state: dict[str, float]) -> None:
        waited = max(0.0, time.time() - state["sent"])
        self.clock = Clock(max(0.0, state["seconds"] - waited))


class _Call(Generic[T]):
    """A call that is like no other. Dask would answer an equal one with the result that it kept."""

    def __init__(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> None:
        self.function = function
        self.arguments = arguments
        self.token = uuid.uuid4().hex

    def __dask_tokenize__(self) -> str:
        return self.token

    def run(self) -> T:
        return self.function(*self.arguments)


class Submits(Protocol):
    """All that is needed of an executor."""

    def submit(self, function: Callable[..., T], /, *arguments: Any) -> "Future[T]":
        """Start the call."""


class HasExecutor(Protocol):
    """A Dask client, whose own futures are not those of the standard library."""

    def get_executor(self) -> Executor:
        """An executor that sends its tasks to the client's cluster."""


def executor_of(given: Any) -> Executor | None:
    """The executor itself, or a Dask client's."""
    if given is None:
        return None
    is_a_class = isinstance(given, type)
    executor: Executor = given
    if offers(given, HasExecutor) and not is_a_class:
        executor = given.get_executor()
    if is_a_class or lacking(executor, Submits):
        raise InputError(
            f"executor is {given!r:.60}. Give a concurrent.futures executor or a Dask client."
        )
    return executor


def run_tasks(
    function: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    label: str,
    progress: bool = True,
    clock: Clock | None = None,
) -> list[T | BaseException | None]:
    """For each task its result, the error that it raised, or None if the clock stopped it first.

    With no executor there is one process for each core. An executor that is given stays open.
    """
    executor = executor_of(executor)
    clock = clock or Clock()
    results: list[T | BaseException | None] = [None] * len(tasks)
    with tqdm(total=len(tasks), desc=label, delay=0.5, leave=False, disable=not progress) as bar:

        def collect(pool: Executor, positions: Sequence[int]) -> None:
            futures: dict[Future[T], int] = {}
            try:
                for k in clock.timed(positions):
                    try:
                        futures[pool.submit(_Call.run, _Call(function, tasks[k]))] = k
                    except BrokenExecutor as error:
                        results[k] = error
                waiting = set(futures)
                while waiting:
                    clock.check()
                    done, waiting = wait(waiting, timeout=0.1)  # short, so that Windows sees Ctrl-C
                    bar.update(len(done))
                    if any(map(_was_interrupted, done)):
                        raise KeyboardInterrupt
            finally:
                for future, k in futures.items():
                    if future.done() and not future.cancelled() and not _was_interrupted(future):
                        results[k] = future.exception() or future.result()
                    elif executor is not None:
                        future.cancel()

        with clock.within_limit():
            if executor is not None:
                collect(executor, range(len(tasks)))
            elif tasks:
                _in_own_pool(collect, results)
    return results


def _was_interrupted(future: "Future[Any]") -> bool:
    """Ctrl-C in a terminal reaches the workers too, and may reach them first."""
    return not future.cancelled() and isinstance(future.exception(), KeyboardInterrupt)


def _in_own_pool(collect: Callable[[Executor, Sequence[int]], None], results: list[Any]) -> None:
    # Unlike the standard pool, loky's needs no ``if __name__ == "__main__"`` on Windows.
    # Its count of cores heeds the process's affinity and a container's quota.
    from loky import ProcessPoolExecutor, cpu_count

    def attempt(positions: Sequence[int]) -> list[int]:
        pool = ProcessPoolExecutor(min(cpu_count(), len(positions), 32))
        try:
            collect(pool, positions)
        finally:
            pool.shutdown(kill_workers=True)
        return [k for k in positions if isinstance(results[k], BrokenExecutor)]

    # A process that dies takes the whole pool with it. Halving finds the task that is to blame.
    batches: list[Sequence[int]] = [range(len(results))]
    while batches:
        batch = batches.pop()
        lost = attempt(batch)
        if len(batch) > 1:
            middle = len(lost) // 2
            batches += [half for half in (lost[middle:], lost[:middle]) if half]


class SecondCore:
    """One more process, whose tasks run in turn while this one goes on with its own work.

    It is only a help: a task that fails or comes too late gives None. Leaving ``with`` ends it.
    """

    def __init__(self) -> None:
        from loky import ProcessPoolExecutor

        self._pool = ProcessPoolExecutor(1)

    @staticmethod
    def exists() -> bool:
        from loky import cpu_count

        return cpu_count() > 1 and not multiprocessing.current_process().daemon

    def __enter__(self) -> "SecondCore":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(kill_workers=True)

    def submit(self, function: Callable[..., T], *arguments: Any) -> "Future[T]":
        try:
            future: Future[T] = self._pool.submit(function, *arguments)
        except (OSError, RuntimeError) as error:  # this machine starts no process
            future = Future()
            future.set_exception(error)
        return future

    @staticmethod
    def result(future: "Future[T]", clock: Clock) -> T | None:
        """What the task gave, if it ends before the clock does."""
        with clock.within_limit():
            while not (future.done() or clock.expired):
                wait([future], timeout=0.02)
        return future.result() if future.done() and not future.exception() else None
