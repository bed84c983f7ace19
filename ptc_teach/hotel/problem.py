"""The leader's problem: which blocks count, how much, and how the stages' prices are linked."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, at_most, one_of
from ptc_teach.hotel.guests import Answer, Guests
from ptc_teach.hotel.market import Block, Market
from ptc_teach.hotel.units import Units

MODELS = ("deterministic", 1, 2, 3, 4, 5)
MODELS_OF_OPTION = {
    "delta": (4, 5),
    "kappa": (2,),
    "sigma": (3,),
    "epsilon": (3,),
    "overbooking": (3,),
}
# How near a tie counts as one: for a solver's prices, and for prices that are rounded to cents.
EXACT = 1e-6
CENT = 0.011
MOST_STAY_NIGHTS = 10_000_000


class Part(NamedTuple):
    """A block's guests, the weight of its revenue, and the price list that it sees."""

    guests: Guests
    weight: float
    stage: int


class Outcome(NamedTuple):
    """``prices`` go by stage, hotel and quality. ``value`` is -inf if they are not allowed."""

    prices: Floats
    value: float
    revenues: Floats
    answers: list[Answer]


@dataclass(frozen=True)
class Terms:
    """The options of ``solve`` that say what is to be solved."""

    model: int | str | None = None
    capacity_mode: str = "follower"
    delta: float | None = None
    kappa: float = 0.0
    sigma: float = 0.0
    epsilon: float = 0.5
    overbooking: float = 0.0

    @property
    def capacity_shift(self) -> float:
        """Model 3: P(load > K + sigma Z) <= epsilon means load <= K + sigma Phi^-1(epsilon)."""
        return min(self.sigma * float(ndtri(self.epsilon)), self.overbooking)


class Link(NamedTuple):
    """price[lower] <= factor * price[upper] + room, in the flattened prices."""

    lower: int
    factor: float
    upper: int
    room: float


class Problem:
    """Maximise the weighted revenue of some blocks, over prices that keep the ``links``.

    ``fixed`` holds the first stage at given prices. If ``scaled``, its ``market``, prices and
    revenues are in ``units`` that suit SCIP.

    Attributes
    ----------
    shape
        That of the prices T: stages, the chain's hotels, and qualities.
    blocks, weights
        Each block that counts, with the weight of its revenue and its stage; and those weights.
    stays
        How many columns the guests' LPs have in all.
    rationed
        Whether a full hotel of the chain turns guests away.
    """

    def __init__(
        self, market: Market, terms: Terms, fixed: Floats | None = None, scaled: bool = False
    ) -> None:
        if not isinstance(market, Market):
            raise InputError(
                f"Give a market from hotel.load or hotel.generate, not {market!r:.40}."
            )
        default: int | str = 4 if market.scenarios else "deterministic"
        self.model = default if terms.model is None else terms.model
        _check(market, self.model, terms)
        if self.model == 3:
            market = _with_more_rooms(market, terms.capacity_shift)
        self.units = Units.of(market) if scaled else Units()
        self.market = self.units.applied(market)
        self.fixed = fixed
        self.kappa = terms.kappa
        self.delta = terms.delta
        if self.model == 4 and self.delta is not None:
            self.delta /= self.units.money
        self.stages = 2 if self.model in (4, 5) else 1
        self.shape = self.stages, market.chain, market.qualities
        self.blocks = _blocks_that_count(self.market, self.model)
        self.weights = np.array([weight for _, weight, _ in self.blocks])
        self.stays = self._count_stays()
        self.rationed = terms.capacity_mode == "follower"
        self._parts: list[Part] = []
        self._lists: Sequence[Floats] = ()
        self._ceilings: Floats | None = None

    def _count_stays(self) -> int:
        market = self.market
        competitors = len(market.hotels) - market.chain
        places = market.chain * market.qualities + competitors  # where a request can stay
        requests = 0
        nights = 0
        for block, _, _ in self.blocks:
            by_length = np.count_nonzero(block.demand, axis=(0, 1))
            requests += int(by_length.sum())
            nights += int(by_length @ np.arange(1, len(by_length) + 1))
        what = "The number of nights in all possible stays"
        fix = "Take fewer days, groups, hotels, qualities or scenarios, or shorter stays."
        at_most(what, places * nights, MOST_STAY_NIGHTS, fix)
        return places * requests

    def narrowed(self, lists: Sequence[Floats]) -> "Problem":
        """A copy with smaller LPs, which can ``evaluate`` only these prices."""
        other = copy.copy(self)
        other._parts = []
        other._lists = lists
        return other

    def answered_by(self, guests: Sequence[Guests]) -> "Problem":
        """A copy in which these are the blocks' guests."""
        other = self.narrowed(())
        for own, (_, weight, stage) in zip(guests, self.blocks, strict=True):
            other._parts.append(Part(own, weight, stage))
        return other

    def build(self, clock: Clock | None = None) -> list[Part]:
        """Set up each block's LPs, unless that is done. Raises ``TimeoutError``."""
        for block, weight, stage in self.blocks[len(self._parts) :]:
            lists = [prices[stage] for prices in self._lists]
            guests = Guests(self.market, block, self.rationed, clock or Clock(), lists)
            self._parts.append(Part(guests, weight, stage))
        return self._parts

    @property
    def parts(self) -> list[Part]:
        return self.build()

    def value(self, revenues: Floats) -> float:
        """The objective: mean - kappa sum_e p_e |R_e - mean|, where mean = sum_e p_e R_e."""
        mean = float(self.weights @ revenues)
        deviation = float(self.weights @ np.abs(revenues - mean))
        return mean - self.kappa * deviation

    def evaluate(
        self,
        prices: Floats,
        tolerance: float = EXACT,
        optimistic: bool = True,
        clock: Clock | None = None,
    ) -> Outcome:
        """Let each block's guests answer the prices of its stage."""
        answers = []
        for guests, _, stage in self.parts:
            answer = guests.settle(prices[stage], tolerance, optimistic, clock)
            if answer is None:
                return Outcome(prices, -np.inf, np.zeros(len(self.parts)), [])
            answers.append(answer)
        return self.outcome(prices, answers)

    def outcome(self, prices: Floats, answers: list[Answer]) -> Outcome:
        """What the guests pay at these prices, if they stay where the answers put them."""
        revenues = np.zeros(len(answers))
        for e, (guests, _, stage) in enumerate(self.parts):
            revenues[e] = guests.paid(prices[stage]) @ answers[e].flow  # R_e = sum_j l_j T_j x_j
        return Outcome(prices, self.value(revenues), revenues, answers)

    def find_ceilings(self, clock: Clock | None = None) -> Floats:
        """By block: guests never pay the chain more than it would save them if it were free."""
        if self._ceilings is None:
            free = np.zeros(self.shape[1:])
            savings = []
            for guests, _, _ in self.parts:
                without_the_chain = guests.answer(None, clock).cost
                savings.append(without_the_chain - guests.answer(free, clock).cost)
            self._ceilings = np.array(savings)
        return self._ceilings

    @property
    def ceilings(self) -> Floats:
        return self.find_ceilings()

    def links(self) -> list[Link]:
        """The constraints on the prices alone."""
        return self._links

    @cached_property
    def _links(self) -> list[Link]:
        place = np.arange(np.prod(self.shape)).reshape(self.shape)
        # T_q <= T_{q+1}, from the top quality down, so that one pass of ``project`` settles them.
        plainer = place[..., :-1].ravel()[::-1].tolist()
        links = [Link(lower, 1.0, lower + 1, 0.0) for lower in plainer]
        if self.delta is None:
            return links
        for first, second in place.reshape(2, -1).T.tolist():
            if self.model == 4:  # -delta <= T2 - T1 <= delta
                links.append(Link(second, 1.0, first, self.delta))
                links.append(Link(first, 1.0, second, self.delta))
            else:  # (1 - delta) T1 <= T2 <= (1 + delta) T1
                links.append(Link(second, 1 + self.delta, first, 0.0))
                if self.delta < 1:
                    links.append(Link(first, 1 / (1 - self.delta), second, 0.0))
        return links

    def project(self, prices: Floats) -> Floats:
        """The highest prices, up to these, that rise with quality and keep the link."""
        flat = np.broadcast_to(prices, self.shape).clip(0).ravel().tolist()
        links = self.links()
        before = None
        while flat != before:
            before = list(flat)
            for lower, factor, upper, room in links:
                flat[lower] = min(flat[lower], factor * flat[upper] + room)
        return np.reshape(flat, self.shape)

    def project_up(self, prices: Floats) -> Floats:
        """The lowest prices, from these up, that rise with quality and keep the link."""
        flat = np.broadcast_to(prices, self.shape).clip(0).ravel().tolist()
        links = self.links()[::-1]
        for _ in range(self.stages):  # a price that the other stage pushed up may push back
            for lower, factor, upper, room in links:
                flat[upper] = max(flat[upper], (flat[lower] - room) / factor)
        return np.reshape(flat, self.shape)


def _blocks_that_count(market: Market, model: int | str) -> list[tuple[Block, float, int]]:
    """Each with the weight of its revenue, and the stage whose prices it sees."""
    first = (market.first, 1.0, 0)
    if model == "deterministic":  # R_1(T)
        return [first]
    if model in (1, 2, 3):  # sum_e p_e R_e(T)
        return [(block, block.probability, 0) for block in market.scenarios]
    # R_1(T1) + discount sum_e p_e R_e(T2)
    discount = market.discount_factor
    return [first, *[(block, discount * block.probability, 1) for block in market.scenarios]]


def _with_more_rooms(market: Market, shift: float) -> Market:
    """The market in which each of the chain's hotels has so many rooms more, or fewer."""
    capacity = market.capacity.copy()
    capacity[: market.chain] += shift
    return replace(market, capacity=capacity.clip(0))


def _check(market: Market, model: int | str, terms: Terms) -> None:
    one_of("model", model, MODELS)
    one_of("capacity_mode", terms.capacity_mode, ["follower", "leader"])
    if model != "deterministic" and not market.scenarios:
        raise InputError(f"Model {model} needs scenarios. Add some, or use model='deterministic'.")
    given = vars(terms)
    defaults = vars(Terms())
    for name, models in MODELS_OF_OPTION.items():
        if given[name] == defaults[name]:
            continue
        amount(name, given[name])
        if model not in models:
            owners = " or ".join(map(str, models))
            raise InputError(
                f"{name} belongs to model {owners}. Choose that model, or leave it out."
            )
    if terms.kappa > 0.5:
        raise InputError("kappa is above 0.5, where earning less can look better. Use 0 to 0.5.")
    if not 0 < terms.epsilon < 1:
        raise InputError(f"epsilon is {terms.epsilon}. Give a chance above 0 and below 1.")
    if model == 5 and (terms.delta or 0) > 1:
        raise InputError(
            f"In model 5 delta is a share, and {terms.delta} is above 1. For 5 %, give 0.05."
        )
