"""The pricing subproblem of one round: from the master's duals to the columns that join it."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.checks import users_columns
from ptc_teach.colgen.master import NOTHING, DeadEndError, Master
from ptc_teach.colgen.protocol import Column, Formulation, sign_of, tighter
from ptc_teach.colgen.simplex import TROUBLE
from ptc_teach.colgen.smoothing import price_smoothly
from ptc_teach.colgen.step import Smoothed, Step
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock


class Subproblem:
    """Asks the formulation for columns, and keeps what the round's record needs.

    Parameters
    ----------
    formulation, master
        The model, and the LP whose duals are priced.
    last, bound
        The step before this round, if there is one, and the best bound so far.
    own_pricing, smoothing, most
        The run's ``pricing``, ``smoothing`` and ``columns_per_step``.

    Attributes
    ----------
    bound, candidates, smoothed
        As in ``Step``.
    clock, seconds
        What a long pricing routine looks at, and the time that pricing has taken.
    """

    def __init__(
        self,
        formulation: Formulation,
        master: Master,
        last: Step | None,
        bound: float,
        own_pricing: pricing.Pricer | None,
        smoothing: float | str | None,
        most: int | None,
    ) -> None:
        self.formulation = formulation
        self.own_pricing = own_pricing
        self.bound = bound
        self.candidates: tuple[Column, ...] = ()
        self.smoothed: Smoothed | None = None
        self.clock: Clock | None = None
        self.seconds = 0.0
        self._master = master
        self._sign = sign_of(formulation)
        self._smoothing = smoothing
        self._smoothed_before = last.smoothed if last else None
        self._most = most
        self._duals = NOTHING  # those last priced, and the columns that the model offered there
        self._offered: list[Column] = []

    def price(self, duals: Floats) -> list[Column]:
        """The new columns that improve the master at these duals, the best first.

        Raises ``DeadEndError`` if pricing contradicts itself or fails.
        """
        with self._timed():
            if self._master.solution.first_phase:
                return self._price_first_phase(duals)

            # The model solves  max_j { c_j - y a_j },  which also bounds the full master.
            priced = self._ask_the_model(duals)
            if priced.bound is not None:
                self.bound = tighter(self.bound, float(priced.bound), self._sign)

            # Keep the columns with  c_j - y a_j > 0.
            improving = self._master.improving(priced.columns)
            if not improving and self._claims_to_improve(priced, duals):
                raise DeadEndError("stalled")  # its sums are wrong, so it proves nothing
            return self._chosen(improving, duals)

    def price_again(self, duals: Floats) -> list[Column]:
        """As ``price``, once the duals are checked. The model is asked only if they have moved."""
        moved = abs(duals - self._duals).max(initial=0.0)
        noise = 1e-13 * abs(self._duals).max(initial=0.0)
        if self._master.solution.first_phase or moved > noise:
            return self.price(duals)
        if self.smoothed:
            self.smoothed = self.smoothed._replace(duals=duals)
        with self._timed():
            improving = self._master.improving(pricing.priced_at(self._offered, duals))
            return self._chosen(improving, duals)

    def forget(self) -> None:
        """Drop what was found at the last duals, for the master has changed."""
        self.candidates = ()
        self.smoothed = None

    def _ask_the_model(self, duals: Floats) -> pricing.Priced:
        model = self.formulation
        if self._smoothing is None:
            priced = pricing.price(model, duals)
        else:
            priced, self.smoothed = price_smoothly(
                model, duals, self._smoothing, self._smoothed_before, self._master.improving
            )
        self.candidates = priced.candidates
        self._duals = duals
        self._offered = priced.columns
        return priced

    def _claims_to_improve(self, priced: pricing.Priced, duals: Floats) -> bool:
        """Whether the model's own reduced costs plainly call a column improving."""
        if not priced.claims:
            return False
        return bool(pricing.improving(priced.claims, self._sign, duals, 100 * self._master.unit))

    def _chosen(self, improving: list[Column], duals: Floats) -> list[Column]:
        """The model's columns join the master, or else those of the user's own pricing."""
        if improving and self.own_pricing:
            offered = pricing.price_with(self.own_pricing, self.formulation, duals)
            improving = self._master.improving(offered)
            if not improving:
                raise DeadEndError("missed")
        return improving[: self._most]

    def _price_first_phase(self, duals: Floats) -> list[Column]:
        """The columns that help to meet the rows, whatever they cost:  0 - y a_j > 0."""
        offered, improving = self._helpful(self.formulation.price, duals)
        self.candidates = pricing.best_of_each_source(offered, self._sign)
        own = self.own_pricing
        if improving and own:
            model = self.formulation
            _, improving = self._helpful(lambda y: users_columns(model, own(y), len(y)), duals)
            if not improving:
                raise DeadEndError("missed")
        return improving[: self._most]

    def _helpful(self, pricer: pricing.Pricer, duals: Floats) -> tuple[list[Column], list[Column]]:
        """The columns that a pricing routine offers to the first phase, and those that help."""
        offered: list[Column] = []
        for offered in pricing.price_without_costs(pricer, duals, self._master.unit):
            if improving := self._master.improving(offered):
                return offered, improving
        return offered, []

    @contextmanager
    def _timed(self) -> Iterator[None]:
        started = perf_counter()
        try:
            with scip.pricing_within(self.clock):
                yield
        except scip.SolverError as error:
            raise DeadEndError(TROUBLE) from error
        finally:
            self.seconds += perf_counter() - started
