"""The default method's first part: good prices and a bound, on two cores if that pays."""

import math
from collections.abc import Sequence

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.parallel import Deadline, SecondCore
from ptc_teach.hotel.climbing import MANY_STAYS, Climber
from ptc_teach.hotel.levels import level_bound
from ptc_teach.hotel.problem import Problem
from ptc_teach.hotel.trials import Trial, Trials

STAYS_PER_LEAP = 40  # the search ends after one fruitless leap in a row for so many stays
FEW_STAYS = 500  # below this, the MIP soon has a better bound than the levels
SECONDS_FOR_TWO = 5.0  # with less, a second process would spend most of its time starting
SURVEY_SECONDS = 0.3  # what the simple lists may take, even past the limit
BOUND_SHARE = 0.15  # of the time, if the bound has no core of its own


class GoodFirst:
    """The first prices that it tries get the ``opening`` clock, which may run past the limit.

    Attributes
    ----------
    bound
        On all prices, in the problem's units.
    has_settled
        Whether the search ended because its leaps led nowhere, and not for want of time.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self.seed = seed
        self.bound = math.inf
        self.has_settled = False
        self.trials: Trials | None = None
        self._climber: Climber | None = None

    def open(self, prices: Floats, opening: Clock) -> None:
        """Have some answer, and the simple ceiling. Raises ``TimeoutError``."""
        self.trials = self.trials or Trials(self.problem, opening)
        self._climber = Climber(self.trials, opening, self.seed)
        self._climber.open(prices)
        self.bound = self.trials.ceiling(opening)

    def search(self, starts: Sequence[Floats], clock: Clock) -> None:
        """After ``open``: climb until the leaps lead nowhere, or the clock runs out."""
        climber = self._climber
        assert climber is not None
        climber.clock = clock.overtime(SURVEY_SECONDS)
        with climber.clock.within_limit():
            climber.survey(starts)
        climber.clock = clock
        is_long = self.problem.stays >= MANY_STAYS and clock.remaining >= SECONDS_FOR_TWO
        with clock.within_limit(), scip.failure_noted(clock):
            if is_long and SecondCore.exists():
                self._on_two_cores(climber, clock)
            else:
                self._on_one_core(climber, clock)

    def _on_one_core(self, climber: Climber, clock: Clock) -> None:
        climber.climb()
        if self.problem.stays >= FEW_STAYS:
            self.bound = min(self.bound, level_bound(climber.trials, clock.part(BOUND_SHARE)))
        _leap_until_settled(climber)
        self.has_settled = True

    def _on_two_cores(self, climber: Climber, clock: Clock) -> None:
        """The second works out the bound, and then searches with another seed."""
        bare = self.problem.narrowed(())  # LPs cannot be sent
        with SecondCore() as second:
            bound = second.submit(_bound_apart, bare, Deadline(clock.part(0.7)))
            prices = second.submit(_search_apart, bare, self.seed + 1, Deadline(clock.part(0.97)))
            with clock.within_limit(), scip.failure_noted(clock):
                climber.climb()
                _leap_until_settled(climber)
                self.has_settled = True
            self.bound = min(self.bound, second.result(bound, clock) or math.inf)
            theirs = second.result(prices, clock)
        if theirs is not None:
            climber.clock = clock.overtime(1.0)
            with climber.clock.within_limit():
                climber.attempt(theirs)

    def go_on(self, prices: Floats, clock: Clock) -> None:
        """Take up the search again, also from these prices, until the clock runs out."""
        climber = self._climber
        with clock.within_limit(), scip.failure_noted(clock):
            if climber and climber.best:
                climber.clock = clock
                climber.attempt(prices)
                while not clock.expired:
                    climber.leap()

    @property
    def failed_leaps(self) -> int:
        """How many climbs in a row, at the end, found nothing much better."""
        return self._climber.failed_leaps if self._climber else 0

    def best(self, clock: Clock) -> Trial | None:
        """The best prices, set exactly on their ties as far as the clock allows."""
        return self._climber.finished(clock) if self._climber else None


def _leap_until_settled(climber: Climber) -> None:
    while climber.failed_leaps < climber.problem.stays // STAYS_PER_LEAP:
        climber.leap()


def _bound_apart(problem: Problem, deadline: Deadline) -> float:
    return level_bound(Trials(problem, deadline.clock), deadline.clock)


def _search_apart(problem: Problem, seed: int, deadline: Deadline) -> Floats | None:
    clock = deadline.clock
    climber = Climber(Trials(problem, clock), clock, seed)
    with clock.within_limit(), scip.failure_noted(clock):
        climber.survey()
        climber.climb()
        _leap_until_settled(climber)
    return climber.best.prices if climber.best else None
