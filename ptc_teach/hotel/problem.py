"""The leader's problem: which blocks count, how much, and how the stages' prices are linked."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, amount, at_most, one_of
from ptc_teach.hotel.guests import Answer, Guests
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.units import Units

MODELS = ("deterministic", 1, 2, 3, 4, 5)
EXACT, CENT = 1e-6, 0.011  # how near a tie counts as one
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


class Problem:
    """``fixed`` holds the first stage at given prices.

    If ``scaled``, its ``market``, prices and revenues are in ``units`` that suit SCIP.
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
        self.fixed = fixed
        _check(market, self.model, terms)
        self.kappa = terms.kappa
        self.delta = terms.delta
        if self.model == 3:
            shift = min(terms.sigma * float(ndtri(terms.epsilon)), terms.overbooking)
            ours = np.arange(len(market.hotels)) < market.chain
            market = replace(market, capacity=(market.capacity + shift * ours).clip(0))
        self.units = Units.of(market) if scaled else Units()
        self.market = market = self.units.applied(market)
        if self.model == 4 and self.delta is not None:
            self.delta /= self.units.money
        self.stages = 2 if self.model in (4, 5) else 1
        self.blocks = [] if self.model in (1, 2, 3) else [(market.first, 1.0, 0)]
        if self.model != "deterministic":
            factor = market.discount_factor if self.stages == 2 else 1.0
            self.blocks += [(s, factor * s.probability, self.stages - 1) for s in market.scenarios]
        self.weights = np.array([weight for _, weight, _ in self.blocks])
        self.shape = self.stages, market.chain, market.qualities
        self._rationed = terms.capacity_mode == "follower"
        self._parts: list[Part] = []
        self._lists: Sequence[Floats] = ()
        self._ceilings: Floats | None = None
        self.stays = self._count_stays()

    def _count_stays(self) -> int:
        market = self.market
        places = market.chain * market.qualities + len(market.hotels) - market.chain
        by_length = [np.count_nonzero(block.demand, axis=(0, 1)) for block, _, _ in self.blocks]
        nights = places * sum(int(count @ np.arange(1, len(count) + 1)) for count in by_length)
        fix = "Take fewer days, groups, hotels, qualities or scenarios, or shorter stays."
        at_most("The number of nights in all possible stays", nights, MOST_STAY_NIGHTS, fix)
        return places * sum(int(count.sum()) for count in by_length)

    def narrowed(self, lists: Sequence[Floats]) -> "Problem":
        """A copy with smaller LPs, which can ``evaluate`` only these prices."""
        other = copy.copy(self)
        other._parts = []
        other._lists = lists
        return other

    def build(self, clock: Clock | None = None) -> list[Part]:
        """Set up each block's LPs, unless that is done. Raises ``TimeoutError``."""
        for block, weight, stage in self.blocks[len(self._parts) :]:
            lists = [prices[stage] for prices in self._lists]
            guests = Guests(self.market, block, self._rationed, clock or Clock(), lists)
            self._parts.append(Part(guests, weight, stage))
        return self._parts

    @property
    def parts(self) -> list[Part]:
        return self.build()

    def value(self, revenues: Floats) -> float:
        mean = float(self.weights @ revenues)
        return mean - self.kappa * float(self.weights @ np.abs(revenues - mean))

    def evaluate(
        self,
        prices: Floats,
        tolerance: float = EXACT,
        optimistic: bool = True,
        clock: Clock | None = None,
    ) -> Outcome:
        answers = []
        revenues = np.zeros(len(self.parts))
        for k, (guests, _, stage) in enumerate(self.parts):
            if (answer := guests.settle(prices[stage], tolerance, optimistic, clock)) is None:
                return Outcome(prices, -np.inf, revenues, [])
            answers.append(answer)
            revenues[k] = guests.paid(prices[stage]) @ answer.flow
        return Outcome(prices, self.value(revenues), revenues, answers)

    def find_ceilings(self, clock: Clock | None = None) -> Floats:
        """By block: guests never pay the chain more than it would save them if it were free."""
        if self._ceilings is None:
            free = np.zeros(self.shape[1:])
            blocks = [guests for guests, _, _ in self.parts]
            savings = [g.answer(None, clock).cost - g.answer(free, clock).cost for g in blocks]
            self._ceilings = np.array(savings)
        return self._ceilings

    @property
    def ceilings(self) -> Floats:
        return self.find_ceilings()

    def links(self) -> list[tuple[int, float, int, float]]:
        """Each (i, factor, j, room) reads price[i] <= factor * price[j] + room, when flattened."""
        place = np.arange(np.prod(self.shape)).reshape(self.shape)
        pairs = zip(place[..., :-1].ravel().tolist(), place[..., 1:].ravel().tolist(), strict=True)
        links = [(lower, 1.0, higher, 0.0) for lower, higher in pairs][::-1]
        if self.delta is not None:
            for first, second in place.reshape(2, -1).T.tolist():
                if self.model == 4:
                    links += [(second, 1.0, first, self.delta), (first, 1.0, second, self.delta)]
                else:
                    links.append((second, 1 + self.delta, first, 0.0))
                    links += [(first, 1 / (1 - self.delta), second, 0.0)] if self.delta < 1 else []
        return links

    def project(self, prices: Floats) -> Floats:
        """The highest prices, up to these, that rise with quality and keep the link."""
        flat = np.broadcast_to(prices, self.shape).clip(0).ravel().tolist()
        links = self.links()
        before = None
        while flat != before:
            before = list(flat)
            for i, factor, j, room in links:
                flat[i] = min(flat[i], factor * flat[j] + room)
        return np.reshape(flat, self.shape)


def _check(market: Market, model: int | str, terms: Terms) -> None:
    one_of("model", model, MODELS)
    one_of("capacity_mode", terms.capacity_mode, ["follower", "leader"])
    if model != "deterministic" and not market.scenarios:
        raise InputError(f"Model {model} needs scenarios. Add some, or use model='deterministic'.")
    users = {"delta": (4, 5), "kappa": (2,), "sigma": (3,), "epsilon": (3,), "overbooking": (3,)}
    for name, models in users.items():
        if (value := getattr(terms, name)) != getattr(Terms, name):
            amount(name, value)
            if model not in models:
                raise InputError(
                    f"{name} belongs to model {' or '.join(map(str, models))}. Choose "
                    "that model, or leave it out."
                )
    if terms.kappa > 0.5:
        raise InputError("kappa is above 0.5, where earning less can look better. Use 0 to 0.5.")
    if not 0 < terms.epsilon < 1:
        raise InputError(f"epsilon is {terms.epsilon}. Give a chance above 0 and below 1.")
    if model == 5 and (terms.delta or 0) > 1:
        raise InputError(
            f"In model 5 delta is a share, and {terms.delta} is above 1. For 5 %, give 0.05."
        )
