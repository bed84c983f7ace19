"""Good prices first: climb by random steps, leap from the top, and climb again.

Revenue is a saw with thousands of teeth on a few broad hills. The hills differ in which hotels are
full, and which are left empty so that the others can ask more. Steps find a hill's top, raising
puts the prices on the tips of their teeth, and leaps reach the other hills.
"""

import math
from collections.abc import Iterable

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.moves import Moves
from ptc_teach.hotel.raising import raised
from ptc_teach.hotel.trials import NUDGE, Trial, Trials

REACH = 0.005  # of the highest price: how far one LP raises the prices
WIDE_REACH = 0.2
STAYS_PER_CUT = 50
MANY_STAYS = 2000  # from here on, wide raising costs too much, and the MIP proves nothing
HAIR = 1e-6
MOST_REPAIRS = 12
NO_CROWDING = 1e-7  # of the highest price
NEAR = 0.005  # a climb that comes this near the best revenue is taken to its very top
WANDERING = 0.04  # and from one that ends this near, the search goes on
NOISE = 1e-9  # a share of the revenue that counts as no gain
WORTH_GOING_ON = 1e-4  # a gain that renews a search's patience
DOUBT = 1.0  # over the root of the number of stays: how far the blocks' gains may differ
# A climb that is less than this share below the best ends when so many steps for each hotel in a
# row gain little.
PATIENCE = {NEAR: 18, 0.025: 9, 0.06: 4, math.inf: 1.5}


class Climber:
    """Its methods raise ``TimeoutError`` when the ``clock`` runs out. ``best`` stands even then.

    Attributes
    ----------
    best
        The best trial whose prices are allowed; None until there is one.
    failed_leaps
        How many in a row have led to nothing much better.
    """

    def __init__(self, trials: Trials, clock: Clock, seed: int) -> None:
        self.trials = trials
        self.problem = trials.problem
        self.clock = clock
        self.moves = Moves(self.problem, trials.highest_price(clock), seed)
        self.best: Trial | None = None
        self.failed_leaps = 0
        self._last_top: Trial | None = None
        self._raised: Trial | None = None
        self._doubt = DOUBT / math.sqrt(self.problem.stays or 1)
        self._cuts = self.problem.stays // STAYS_PER_CUT if self.problem.stays < MANY_STAYS else 0

    def attempt(self, prices: Floats, holder: Trial | None = None) -> Trial | None:
        """What the prices earn, or higher ones if the mode "leader" needs that.

        None if no such prices were found, or if they are unlikely to beat the ``holder``.
        """
        if not self.problem.rationed:
            trial = self._without_crowding(prices)
        elif holder:
            trial = self.trials.challenge(holder, prices, self._doubt, self.clock)
        else:
            trial = self.trials(prices, self.clock)
        if trial and self._gains(trial, self.best):
            self.best = trial
            self.clock.report(f"best {trial.value * self.problem.units.revenue:,.2f}")
        return trial

    def _without_crowding(self, prices: Floats) -> Trial | None:
        """Raise each overfull hotel until it has room on its worst night. That may fill others."""
        trial: Trial | None = self.trials(prices, self.clock)
        # A night's mu is l times the rise that would deter a stay of l nights. So that the price
        # lands on the tie and not beyond, the longest stays are supposed first.
        longest = min(self.problem.market.first.demand.shape[2], MOST_REPAIRS // 2)
        for repair in range(MOST_REPAIRS):
            if trial is None or not self._turns_guests_away(trial):
                return trial
            higher = self.moves.to_the_ties(trial, share=1.0, part=1 / max(1, longest - repair))
            trial = self.trials.challenge(trial, higher, 1.0, self.clock)
        return None

    def _turns_guests_away(self, trial: Trial, tolerance: float = NO_CROWDING) -> bool:
        most = max(trial.crowding(stage).max() for stage in range(self.problem.stages))
        return bool(most > tolerance * self.moves.highest)

    def open(self, prices: Floats) -> None:
        """Have a ``best``: these prices or, in the mode "leader", perhaps some that deter all."""
        self.attempt(self.moves.allowed(prices))
        if self.best is None:
            self.attempt(self.moves.allowed(np.full(prices.shape, 2 * self.moves.highest)))

    def survey(self, given: Iterable[Floats] = ()) -> None:
        """Try these prices and a grid of simple lists."""
        for prices in (*map(self.moves.allowed, given), *self.moves.starts()):
            self._landed(prices)

    def climb(self) -> None:
        """From the best prices so far."""
        if self.best:
            self._climb(self.best)

    def leap(self) -> None:
        """Leap and climb. The next leap starts from that top, unless it is far below the best."""
        before = self.best
        if self._last_top and self.problem.market.qualities > 1:
            self._last_top = self._cut_and_raise(self._last_top)
        if self._last_top is None or self._shortfall(self._last_top) > WANDERING:
            self._last_top = before
        leaps = self.moves.leaps(self._last_top) if self._last_top else []
        landed = [trial for trial in map(self._landed, leaps) if trial]
        if landed:
            top = self._climb(max(landed, key=lambda trial: trial.value))
            self._mix_the_stages(top)
            if self._shortfall(top) <= WANDERING:
                self._last_top = top
        gained = self.best and self._gains(self.best, before, WORTH_GOING_ON)
        self.failed_leaps = 0 if gained else self.failed_leaps + 1

    def _cut_and_raise(self, trial: Trial) -> Trial:
        """Tempt guests into one room at a time, and then see what all will pay where they are.

        That finds the lists in which several qualities sell, each at a price of its own.
        """
        for _ in range(self._cuts):
            tempted = self.attempt(self.moves.one_room_cut(trial))
            if tempted:
                tempted = self._raise(tempted, WIDE_REACH)
                trial = tempted if self._gains(tempted, trial) else trial
        return trial

    def _mix_the_stages(self, top: Trial) -> None:
        """Without a link, a climb may have found a better list for just one of the two stages."""
        problem = self.problem
        if self.best and problem.stages == 2 and problem.delta is None:
            self.attempt(np.stack([top.prices[0], self.best.prices[1]]))
            self.attempt(np.stack([self.best.prices[0], top.prices[1]]))

    def finished(self, clock: Clock) -> Trial | None:
        """The best, with its guests' flow exactly optimal. It ends within the clock's time.

        In a trial that holds only for the nudged prices, which a hair's raising puts right.
        """
        self.clock = clock.part(0.6)
        with self.clock.within_limit(), scip.failure_noted(clock):
            if self.best and self.best is not self._raised:
                self._raise(self.best)
        best = self.best
        if best is None:
            return None
        prices = None
        with clock.within_limit(), scip.failure_noted(clock):
            prices = raised(self.trials, best, HAIR * self.moves.highest, clock)
        if prices is None:
            if not self.problem.rationed and self._turns_guests_away(best, tolerance=0.0):
                return None
            prices = best.prices * (1 - NUDGE)
        return best._replace(outcome=best.answered_in.outcome(prices, best.outcome.answers))

    def _landed(self, prices: Floats) -> Trial | None:
        """The prices, or those that take up their crowding if that earns more."""
        trial = self.attempt(prices)
        if trial is None or not self._turns_guests_away(trial):
            return trial
        higher = self.attempt(self.moves.to_the_ties(trial, share=0.2))
        return higher if higher and self._gains(higher, trial) else trial

    def _climb(self, trial: Trial) -> Trial:
        """Take each step that earns more, and try it again. Give up sooner far below the best."""
        failures = 0
        prices = self.moves.step(trial)
        while failures < self._patience(trial):
            other = None if np.array_equal(prices, trial.prices) else self.attempt(prices, trial)
            failures += 1
            if other and self._gains(other, trial):
                if self._gains(other, trial, 0.001 + 0.1 * self._shortfall(trial)):
                    failures = 0
                prices = self.moves.allowed(2 * other.prices - trial.prices)
                trial = other
            else:
                prices = self.moves.step(trial)
        if self._shortfall(trial) < NEAR:
            self._raise(trial)
        return trial

    def _patience(self, trial: Trial) -> float:
        shortfall = self._shortfall(trial)
        steps = next(steps for below, steps in PATIENCE.items() if shortfall < below)
        return steps * self.problem.market.chain

    def _raise(self, trial: Trial, reach: float = REACH) -> Trial:
        """On the new ties the guests may move the chain's way, and then prices can rise again."""
        reach *= self.moves.highest
        while (prices := raised(self.trials, trial, reach, self.clock)) is not None:
            higher = self.attempt(prices)
            if not (higher and self._gains(higher, trial, WORTH_GOING_ON / 10)):
                break
            trial = higher
        self._raised = self.best
        return trial

    def _shortfall(self, trial: Trial) -> float:
        """By what share the trial earns less than the best."""
        return 1 - trial.value / self.best.value if self.best and self.best.value > 0 else 0.0

    @staticmethod
    def _gains(trial: Trial, other: Trial | None, share: float = NOISE) -> bool:
        to_beat = -math.inf if other is None else other.value + share * abs(other.value)
        return trial.value > to_beat
