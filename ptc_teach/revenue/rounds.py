"""A comparison in rounds, so that a time limit or Ctrl-C leaves a result.

In each round every policy meets the same streams, and each round has more of them than the one
before. A round starts afresh, so its figures are those of a comparison with just so many streams,
and the last one's do not depend on the rounds before it.
"""

import math
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import NamedTuple

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.common.parallel import Deadline, executor_of, run_tasks
from ptc_teach.revenue.book import Memory, Policy
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.trial import Score, Trial

GROWTH = 16  # from round to round, so that the early ones add a fifteenth to the work
SHORT_SLOTS = 250_000  # with no time limit, so many streams times periods go in one round
LONG_STREAM = 10_000
GRACE_SECONDS = 1.0


class Round(NamedTuple):
    streams: int
    seconds: float


class Rounds:
    """Runs the policies, of which the first is the floor, beside a ceiling.

    ``deal`` gives the trial with so many streams, and ``ceiling`` what nothing can beat on it.
    """

    def __init__(
        self,
        policies: Mapping[str, Policy],
        deal: Callable[[int, Clock], Trial],
        ceiling: tuple[str, Callable[[Trial, Clock], Score | None]],
        executor: Executor | None,
        clock: Clock,
    ) -> None:
        self.policies = policies
        self.deal = deal
        self.clock = clock
        self.executor = executor_of(executor)
        self.ceiling_name, self.ceiling = ceiling
        if self.ceiling_name in policies:
            raise InputError(
                f"The table has a row '{self.ceiling_name}'. Give that policy another name."
            )
        self.floor, *self.others = policies
        self.scores: dict[int, dict[str, Score]] = {}
        self.memories = {name: Memory() for name in policies}
        self.failures: dict[str, BaseException] = {}
        self.seconds = dict.fromkeys(self.others, 0.0)
        self.notes: tuple[str, ...] = ()

    def check(self, network: Network) -> None:
        """Refuse a policy that cannot work, before any work. On an executor it just fails."""
        if self.executor is not None:
            return
        for policy in self.policies.values():
            # A user's subclass may have lifted the very restriction that its parent checks.
            if type(policy).__module__.startswith("ptc_teach."):
                policy.check_network(network)

    def run(self, streams: int, periods: int, progress: bool) -> dict[str, Score]:
        """The scores on the most streams that all policies with any result have finished."""
        with self.clock.progress("Simulating", progress), self.clock.within_limit():
            self._play(streams, first_size(streams, periods, self.clock))
        with_a_result = set[str]().union(*self.scores.values())
        complete = [size for size, scores in self.scores.items() if with_a_result <= set(scores)]
        size = max(complete, default=0)
        scores = self.scores.get(size, {})
        self.notes = tuple(self._notes(scores, size, streams))
        for note in self.notes:
            warnings.warn(note, stacklevel=3)
        names = [*self.policies, self.ceiling_name]
        return {name: scores[name] for name in names if name in scores}

    def _play(self, streams: int, size: int) -> None:
        """Play ever larger rounds, from this ``size`` up to so many ``streams``."""
        clock = self.clock
        started = clock.elapsed
        trial = self._open(size, clock.overtime(GRACE_SECONDS))
        # Until its speed is known, a policy leaves half of the time to the others.
        share = 0.5 if len(self.others) > 1 else 1.0
        racing = self._race(trial, self.others, share)
        slow = [name for name in self.others if name not in racing and name not in self.failures]
        rounds = [Round(size, clock.elapsed - started)]
        while size < streams and (racing or not self.others):
            size = next_size(rounds, streams, clock.remaining)
            if not size:
                return
            started = clock.elapsed
            trial = self._open(size, clock)
            racing = self._race(trial, racing, 1.0)
            rounds.append(Round(size, clock.elapsed - started))
        self._race(trial, slow, 1.0)  # time is left, so they may try again

    def _open(self, size: int, clock: Clock) -> Trial:
        """Start a round with its floor and its ceiling."""
        self.clock.report(f"{size:,} streams")
        trial = self.deal(size, clock)
        floor = trial.score(self.policies[self.floor], clock, self.memories[self.floor])
        self.scores[size] = {self.floor: floor}
        ceiling = self.ceiling(trial, clock)
        if ceiling is not None:
            self.scores[size][self.ceiling_name] = ceiling
        return trial

    def _race(self, trial: Trial, names: list[str], share: float) -> list[str]:
        """Score these policies, each within a share of the time left. Returns those that end."""
        size = len(trial.streams)
        deadline = Deadline(self.clock)
        tasks = [(trial, self.policies[n], deadline, share, self.memories[n]) for n in names]
        if self.executor is not None:
            self.clock.check()
            results = run_tasks(_attempt, tasks, self.executor, "Policies", False, self.clock)
            for name, result in zip(names, results, strict=True):
                self._record(name, size, result)
        else:
            for name, task in self.clock.timed(zip(names, tasks, strict=True)):
                self.clock.report(f"{name} on {size:,} streams")
                try:
                    self._record(name, size, _attempt(*task))
                except InputError as refusal:
                    if all(other == name or other in self.failures for other in self.others):
                        raise  # there is no other row to keep
                    self._record(name, size, refusal)
        return [name for name in names if name in self.scores[size]]

    def _record(self, name: str, size: int, result: "Attempt | BaseException | None") -> None:
        if isinstance(result, BaseException):
            self.failures[name] = result
            for scores in self.scores.values():
                scores.pop(name, None)
        elif result is not None:
            self.memories[name] = result.memory
            self.seconds[name] += result.seconds
            if result.score is not None:
                self.scores[size][name] = result.score

    def _notes(self, scores: Mapping[str, Score], size: int, streams: int) -> list[str]:
        notes = [f"The policy '{name}' failed: {error}" for name, error in self.failures.items()]
        finished = [name for name in self.others if name in scores]
        notes += [f"{name}: {note}" for name in finished for note in self.memories[name].notes]
        cut = []
        if size < streams:
            cause = "was interrupted" if self.clock.interrupted else "ran out of time"
            cut.append(f"The comparison {cause}: the table has {size:,} of {streams:,} streams.")
            if len(finished) > 1:
                slowest = max(finished, key=lambda name: self.seconds[name])
                cut.append(f"The slowest policy was {slowest}.")
        missing = [name for name in self.policies if name not in {*scores, *self.failures}]
        if missing:
            cut.append(f"These policies did not finish: {', '.join(missing)}.")
        return [*notes, " ".join(cut)] if cut else notes


class Attempt(NamedTuple):
    """What comes back from a policy's task. It has no ``score`` if its time ran out."""

    score: Score | None
    memory: Memory
    seconds: float


def _attempt(
    trial: Trial, policy: Policy, deadline: Deadline, share: float, memory: Memory
) -> Attempt:
    clock = deadline.clock.part(share)
    try:
        score = trial.score(policy, clock, memory)
    except TimeoutError:
        score = None
    return Attempt(score, memory, clock.elapsed)


def first_size(streams: int, periods: int, clock: Clock) -> int:
    """Under a time limit two streams, the fewest that give an interval, or one long one."""
    is_short = streams * periods <= SHORT_SLOTS
    if clock.limit < math.inf or (clock.interrupted and not is_short):
        return min(streams, 2 if periods < LONG_STREAM else 1)
    return streams if is_short else _rung(streams, 8)


def next_size(rounds: list[Round], streams: int, seconds: float) -> int:
    """The next round's streams, as far as they should fit into these seconds; 0 if no more do.

    >>> next_size([Round(2, 0.1)], 1000, math.inf)
    62
    >>> next_size([Round(2, 0.1), Round(62, 0.7)], 1000, 2.0)
    172
    """
    last = rounds[-1]
    fitting = last.streams + (0.9 * seconds - last.seconds) / _seconds_per_stream(rounds)
    if len(rounds) == 1 and fitting < 4 and seconds > 0:
        fitting = 8 * last.streams  # the first round may have been all set-up, and is safe anyway
    size = int(min(_rung(streams, 4 * last.streams), fitting + 1e-9))
    return size if size == streams or size > 1.2 * last.streams else 0


def _seconds_per_stream(rounds: list[Round]) -> float:
    """What one more stream adds to a round."""
    last = rounds[-1]
    mean = max(last.seconds, 1e-9) / last.streams
    if len(rounds) == 1 or last.seconds <= rounds[-2].seconds:
        return mean
    # Much of a small round goes into the periods, however many streams there are.
    before = rounds[-2]
    marginal = (last.seconds - before.seconds) / (last.streams - before.streams)
    return max(marginal, mean / 4)


def _rung(streams: int, least: int) -> int:
    """The fewest streams, from ``least`` on, that reach ``streams`` in whole steps of growth."""
    while streams // GROWTH >= least:
        streams //= GROWTH
    return streams
