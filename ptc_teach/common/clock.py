"""One time limit shared by the phases of a solve, with its interrupt flag and progress line."""

import math
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from ptc_teach.common.errors import amount

QUIET_SECONDS = 2.0
SOLVER_FAILED = (
    "SCIP broke off with an error, usually a sign of numbers of very different sizes; "
    "this is the best that had been found."
)
T = TypeVar("T")


@dataclass
class _Shared:
    interrupted: bool = False
    solver_failed: bool = False
    sheltered: bool = False
    news: str = ""


class Clock:
    """Counts down from ``limit`` seconds. An interrupt uses up whatever is left."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit in (None, math.inf) else amount("time_limit", limit)
        self.started = time.perf_counter()
        self._shared = _Shared()
        self._assured = 0.0  # the seconds that even an interrupt leaves

    @staticmethod
    def of(limit: "float | Clock | None") -> "Clock":
        return limit if isinstance(limit, Clock) else Clock(limit)

    def part(self, share: float = 1.0, most: float = math.inf) -> "Clock":
        """A clock for one phase: a share of the time left. An interrupt stops both clocks."""
        part = Clock(min(share * self.remaining, most))
        part._shared = self._shared
        if self._assured:
            part._assured = min(share * (self._assured - self.elapsed), most)
        return part

    @property
    def interrupted(self) -> bool:
        return self._shared.interrupted

    def interrupt(self) -> None:
        """What Ctrl-C does."""
        self._shared.interrupted = True

    @property
    def solver_failed(self) -> bool:
        """Whether SCIP broke off with an error in some phase."""
        return self._shared.solver_failed

    def note_failure(self) -> None:
        self._shared.solver_failed = True

    def overtime(self, seconds: float, extra: float = 0.0) -> "Clock":
        """A clock for what an answer cannot do without: the time left and any ``extra``.

        It has at least so many seconds, even past the limit or after an interrupt.
        """
        longer = Clock(max(seconds, self.remaining + extra))
        longer._shared = self._shared
        longer._assured = seconds
        return longer

    def report(self, news: str) -> None:
        """Set what the progress line says."""
        self._shared.news = news

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        allowed = self._assured if self.interrupted else self.limit
        return max(0.0, allowed - self.elapsed)

    @property
    def expired(self) -> bool:
        if self.limit == math.inf and not self._shared.interrupted:  # asked in inner loops
            return False
        return self.remaining <= 0

    def check(self) -> None:
        """Raise ``TimeoutError`` if the time is up. ``within_limit`` catches it."""
        if self.expired:
            raise TimeoutError

    def timed(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a ``check`` before each."""
        for item in items:
            self.check()
            yield item

    def batches(self, items: Iterable[T], size: int = 5000) -> Iterator[list[T]]:
        """The items in lists, with a ``check`` before each: for loops whose turns are quick."""
        rest = iter(items)
        while batch := list(islice(rest, size)):
            self.check()
            yield batch

    def use_up(self) -> None:
        """A solver stopped for time. Its own clock may be a hair ahead of this one."""
        if self.limit < math.inf:
            self.started -= self.remaining

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Leave the block quietly on Ctrl-C, so that the caller can return its best result."""
        before = self._shared.sheltered
        try:
            self._shared.sheltered = False
            yield
        except KeyboardInterrupt:
            self.interrupt()
        finally:
            self._shared.sheltered = before

    @contextmanager
    def within_limit(self) -> Iterator[None]:
        """As ``interruptible``, and also when a ``check`` finds that the time is up."""
        try:
            with self.interruptible():
                yield
        except TimeoutError:
            if not self.expired:
                raise

    @contextmanager
    def sheltered(self) -> Iterator[None]:
        """Outside ``interruptible`` blocks, let a first Ctrl-C only use up the time.

        It then cannot strike between two phases, or while the answer is being put together.
        """

        def on_ctrl_c(*_: object) -> None:
            if self.interrupted or not self._shared.sheltered:
                raise KeyboardInterrupt
            self.interrupt()

        # Only the main thread may handle a signal, and a program's own handler is left alone.
        in_main_thread = threading.current_thread() is threading.main_thread()
        ours = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        before = self._shared.sheltered
        self._shared.sheltered = True
        try:
            if ours:
                signal.signal(signal.SIGINT, on_ctrl_c)
            yield
        finally:
            self._shared.sheltered = before
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextmanager
    def progress(self, label: str, show: bool = True) -> Iterator[None]:
        """Show the time used and the latest report on standard error, once work runs long."""
        finished = threading.Event()

        def tick() -> None:
            if finished.wait(QUIET_SECONDS):
                return
            from tqdm import tqdm

            limited = self.limit < math.inf
            shape = "{bar:20} {n:.0f} of {total:g} s" if limited else "{n:.0f} s"
            with tqdm(
                total=self.limit if limited else None,
                initial=min(self.elapsed, self.limit),
                desc=label,
                bar_format="{desc}: " + shape + "{postfix}",
                leave=False,
            ) as bar:
                while not finished.wait(0.5):
                    bar.n = min(self.elapsed, self.limit)
                    bar.set_postfix_str(self._shared.news)

        ticker = threading.Thread(target=tick, daemon=True)
        started = time.perf_counter()
        if show:
            ticker.start()
        try:
            yield
        finally:
            finished.set()
            if show and time.perf_counter() - started > QUIET_SECONDS / 2:  # else it drew nothing
                ticker.join()


def limit_notes(clock: Clock, status: str) -> tuple[str, ...]:
    """A note for an answer that the clock, or an error in SCIP, cut short.

    >>> limit_notes(Clock(0), "feasible")
    ('The search reached its limit of 0 s; this is the best that it had found.',)
    """
    if status in ("optimal", "infeasible", "unbounded"):
        return ()
    if not clock.expired:
        return (SOLVER_FAILED,) if clock.solver_failed else ()
    cause = "was interrupted" if clock.interrupted else f"reached its limit of {clock.limit:g} s"
    if status in ("not found", "infeasible or unbounded"):
        return (f"The search {cause} before it had found an answer.",)
    return (f"The search {cause}; this is the best that it had found.",)
