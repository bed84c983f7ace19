"""Try many price lists quickly, on one small LP for each block that keeps its basis.

A hotel's qualities share its rooms. So which quality a group takes there does not depend on who
else comes: it is the one of the least  T_q - beta_g q. The LP then needs only one column for each
request and hotel. The symbols are those of ``guests``.
"""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.guests import Answer, Guests
from ptc_teach.hotel.problem import Outcome, Problem

# Guests see every price lower by this share. On a tie they then take the room that pays the chain
# most, which saves the second LP of ``Guests.settle``. Higher by it, they take the other.
NUDGE = 1e-8
Reply = tuple[Guests, Answer]


class LeanGuests(Guests):
    """One block's LP with a single quality in each hotel, which ``taking`` chooses."""

    def _build_lps(self, clock: Clock) -> None:
        self._choice_lp = self._new_lp(self.capacity, clock)
        self._costs = self.base.copy()  # as the LP has them now; inf where a stay is closed

    @property
    def group(self) -> Ints:
        """By stay of the chain's: whose it is."""
        return np.asarray(self.requests[self.request[: self.ours], 1])

    def taking(self, qualities: Ints, perceived: Floats) -> "LeanGuests":
        """A copy, on the same LP, in which each group takes these qualities in our hotels."""
        ours = slice(self.ours)
        hotel = self.hotel[ours]
        group = self.group
        quality = qualities[group, hotel]
        other = copy.copy(self)
        other.quality = np.concatenate([quality, self.quality[self.ours :]])
        other.product = hotel * perceived.shape[2] + quality
        other.base = self.base.copy()
        other.base[ours] = self.nights[ours] * perceived[group, hotel, quality]
        return other

    def answer(self, prices: Floats | None, clock: Clock | None = None) -> Answer:
        """As ``Guests.answer``, but it touches only the columns whose cost changes."""
        if not len(self.base):
            return super().answer(prices, clock)
        costs = self.base.copy()
        if prices is None:
            costs[: self.ours] = np.inf
        else:
            costs[: self.ours] += self.nights[: self.ours] * prices.ravel()[self.product]
        lp = self._choice_lp
        is_open = costs < np.inf
        switched = np.flatnonzero(is_open != (self._costs < np.inf)).tolist()
        changed = np.flatnonzero(is_open & (costs != self._costs))
        self._costs[switched] = np.nan  # unknown, should Ctrl-C cut these loops short
        self._costs[changed] = np.nan
        for j in switched:
            lp.chgBound(j, 0.0, lp.infinity() if is_open[j] else 0.0)
        for j, cost in zip(changed.tolist(), costs[changed].tolist(), strict=True):
            lp.chgObj(j, cost)
        self._costs[:] = costs
        # Unless a room closes, the last flow stays feasible, which suits the primal simplex method.
        return self._solved(clock, dual=not is_open[switched].all())


class Trial(NamedTuple):
    """Prices with the guests' answers, which go by the stays of ``answered_in``.

    ``qualities`` is what a group takes, by stage, group and hotel.
    """

    outcome: Outcome
    answered_in: Problem
    qualities: Ints

    @property
    def prices(self) -> Floats:
        return self.outcome.prices

    @property
    def value(self) -> float:
        return self.outcome.value

    def crowding(self, stage: int) -> Floats:
        """The duals mu of the chain's rooms: a row for each hotel, over a stage's nights."""
        chain = self.prices.shape[1]
        by_block = [
            answer.crowding[: part.guests.our_rooms].reshape(chain, -1)
            for part, answer in zip(self.answered_in.parts, self.outcome.answers, strict=True)
            if part.stage == stage
        ]
        return np.hstack(by_block)


class Trials:
    """Call it with prices. Like building it, that raises ``TimeoutError`` when a clock runs out.

    A full hotel always turns guests away here. Prices that suit the mode "leader" are those at
    which none of the chain's rooms has any crowding.
    """

    def __init__(self, problem: Problem, clock: Clock) -> None:
        market = problem.market
        self.problem = problem
        self.perceived = market.perceived()[:, : market.chain, : market.qualities]
        plain = replace(market, qualities=1)
        self.guests = [LeanGuests(plain, block, True, clock) for block, _, _ in problem.blocks]
        self._by_weight = np.argsort(-problem.weights, kind="stable").tolist()
        self._without_the_chain: list[Answer] = []

    def __call__(self, prices: Floats, clock: Clock, optimistic: bool = True) -> Trial:
        seen = prices * (1 - NUDGE if optimistic else 1 + NUDGE)
        qualities = self._qualities(seen)
        blocks = range(len(self.guests))
        replies = [self._reply(e, seen, qualities, clock) for e in clock.timed(blocks)]
        return self._trial(prices, qualities, replies)

    def challenge(self, holder: Trial, prices: Floats, doubt: float, clock: Clock) -> Trial | None:
        """As a call, but None as soon as the prices seem to earn less than the ``holder``.

        The weightiest blocks go first. The others get the benefit of the ``doubt``: they might gain
        this share of their revenue. A stage whose prices are the holder's is not solved again.
        """
        blocks = self.problem.blocks
        seen = prices * (1 - NUDGE)
        qualities = self._qualities(seen)
        held = holder.outcome
        replies = [
            (part.guests, held.answers[e]) for e, part in enumerate(holder.answered_in.parts)
        ]
        has_changed = (prices != holder.prices).any(axis=(1, 2))
        waiting = [e for e in self._by_weight if has_changed[blocks[e][2]]]
        hope = doubt * float(self.problem.weights[waiting] @ held.revenues[waiting])
        for e in clock.timed(waiting):
            if hope < 0:
                return None
            _, weight, stage = blocks[e]
            guests, answer = self._reply(e, seen, qualities, clock)
            replies[e] = guests, answer
            revenue = guests.paid(prices[stage]) @ answer.flow
            hope += weight * (revenue - (1 + doubt) * held.revenues[e])
        return self._trial(prices, qualities, replies)

    def _qualities(self, prices: Floats) -> Ints:
        """By stage, group and hotel: the quality of the least  T_q + u_q."""
        return np.asarray((prices[:, np.newaxis] + self.perceived).argmin(axis=3))

    def _reply(self, block: int, prices: Floats, qualities: Ints, clock: Clock) -> Reply:
        _, _, stage = self.problem.blocks[block]
        guests = self.guests[block].taking(qualities[stage], self.perceived)
        return guests, guests.answer(prices[stage], clock)

    def _trial(self, prices: Floats, qualities: Ints, replies: list[Reply]) -> Trial:
        answered_in = self.problem.answered_by([guests for guests, _ in replies])
        outcome = answered_in.outcome(prices, [answer for _, answer in replies])
        return Trial(outcome, answered_in, qualities)

    def without_the_chain(self, clock: Clock) -> list[Answer]:
        """By block: what the guests do if there are only the competitors."""
        for guests in clock.timed(self.guests[len(self._without_the_chain) :]):
            self._without_the_chain.append(guests.answer(None, clock))
        return self._without_the_chain

    def ceiling(self, clock: Clock) -> float:
        """Guests never pay the chain more than it would save them if it were free."""
        without = self.without_the_chain(clock)
        free = self(np.zeros(self.problem.shape), clock).outcome.answers
        savings = [before.cost - after.cost for before, after in zip(without, free, strict=True)]
        return float(self.problem.weights @ savings)

    def highest_price(self, clock: Clock) -> float:
        """The most that any guest would pay for a night, while the chain has no other guest."""
        highest = 0.0
        best_room = self.perceived.min(axis=2)  # by group and hotel
        for guests, answer in zip(self.guests, self.without_the_chain(clock), strict=True):
            ours = slice(guests.ours)
            theirs = slice(guests.ours, None)
            # eta_k = min (c0_j + sum_i mu_i) over the competitors' stays of k
            costs = guests.base + guests.over_stays(answer.crowding)
            eta = np.full(len(guests.demand), np.inf)
            np.minimum.at(eta, guests.request[theirs], costs[theirs])
            a_night = eta[guests.request[ours]] / guests.nights[ours]
            worth = a_night - best_room[guests.group, guests.hotel[ours]]
            highest = float(worth.max(initial=highest))
        return highest
