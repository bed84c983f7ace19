"""One round: solve the master, price its duals, and say what that shows."""

from collections.abc import Callable
from time import perf_counter

from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.checks import users_columns
from ptc_teach.colgen.extensions import is_exact
from ptc_teach.colgen.master import Master
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.colgen.simplex import TROUBLE
from ptc_teach.colgen.smoothing import Smoothed, price_smoothly
from ptc_teach.common.clock import Clock

MOST_ERROR = 1e-7  # in a master whose answer is to prove something


class Round:
    """The work behind one ``Step``. ``play`` fills in the attributes as it goes.

    ``bound`` starts as the best so far, and ``before`` is what smoothing did in the last round.
    """

    def __init__(
        self,
        formulation: Formulation,
        master: Master,
        bound: float,
        pricer: pricing.Pricer | None,
        smoothing: float | str | None,
        before: Smoothed | None,
    ) -> None:
        self.model = formulation
        self.master = master
        self.bound = bound
        self._pricer = pricer
        self._smoothing = smoothing
        self._before = before
        self._sign = sign_of(formulation)
        self.candidates: tuple[Column, ...] = ()
        self.new_columns: list[Column] = []
        self.smoothed: Smoothed | None = None
        self.pricing_seconds = 0.0

    def play(self, clock: Clock | None) -> str:
        """Returns the run's status. Raises ``TimeoutError`` if the clock runs out."""
        master = self.master
        while True:
            self.candidates = tuple[Column, ...]()
            self.smoothed = None
            solution = master.solve(clock)
            if solution.status != "optimal":
                return solution.status
            ask = self._price_first_phase if solution.first_phase else self._price
            if status := self._timed(ask, clock):
                return status
            # Nothing improves. That is the end, unless artificial columns are still in use.
            if not master.solution.artificial:
                return self._proven("optimal")
            if not master.insist(column.cost for column in self.candidates):
                return self._proven("infeasible")

    def _timed(self, ask: Callable[[Clock | None], str], clock: Clock | None) -> str:
        started = perf_counter()
        try:
            with scip.pricing_within(clock):
                return ask(clock)
        except scip.SolverError:
            return TROUBLE
        finally:
            self.pricing_seconds += perf_counter() - started

    def _price(self, clock: Clock | None) -> str:
        """The status, or "" if no column improves."""
        master = self.master
        duals = self.master.solution.duals
        if self._smoothing is None:
            priced = pricing.price(self.model, duals)
        else:
            priced, self.smoothed = price_smoothly(
                self.model, duals, self._smoothing, self._before, master.improving
            )
        self.candidates = priced.candidates
        if priced.bound is not None:
            self.bound = self._sign * min(self._sign * self.bound, self._sign * float(priced.bound))
        if better := master.improving(priced.columns):
            return self._accept(better)
        if priced.claims and pricing.improving(priced.claims, self._sign, duals, 100 * master.unit):
            return "stalled"  # pricing that says otherwise has its sums wrong, and proves nothing
        return self._look_closer(priced.columns, clock) if master.solution.error is None else ""

    def _look_closer(self, columns: list[Column], clock: Clock | None) -> str:
        """Before a run ends, check the master's answer and judge each column by its own terms."""
        before = self.master.solution.duals
        solution = self.master.solve(clock, check=True)
        if solution.status != "optimal":
            return solution.status
        if solution.first_phase:
            return self._price_first_phase(clock)
        moved = abs(solution.duals - before).max(initial=0.0)
        if moved > 1e-13 * abs(before).max(initial=0.0):
            return self._price(clock)
        if self.smoothed:
            self.smoothed = self.smoothed._replace(duals=solution.duals)
        prices = solution.duals.tolist()
        better = self.master.improving(column.priced(prices) for column in columns)
        return self._accept(better) if better else ""

    def _accept(self, better: list[Column]) -> str:
        """The model's columns join the master, or else those of the user's own pricing."""
        if self._pricer:
            offered = pricing.price_with(self._pricer, self.model, self.master.solution.duals)
            better = self.master.improving(offered)
        self.new_columns = better
        return "running" if better else "missed"

    def _price_first_phase(self, clock: Clock | None) -> str:
        """As ``_price``, for columns that help to meet the rows, whatever they cost."""
        self.candidates, better = self._helpful(self.model.price)
        if not better:
            return ""
        if own := self._pricer:
            rows = len(self.master.rows)
            _, better = self._helpful(lambda duals: users_columns(self.model, own(duals), rows))
        self.new_columns = better
        return "running" if better else "missed"

    def _helpful(self, pricer: pricing.Pricer) -> tuple[tuple[Column, ...], list[Column]]:
        """The best column of each pricing problem, and all that improve the first phase."""
        master = self.master
        columns = list[Column]()
        better = list[Column]()
        for columns in pricing.price_without_costs(pricer, master.solution.duals, master.unit):
            if better := master.improving(columns):
                break
        return pricing.best_of_each_source(columns, self._sign), better

    def _proven(self, claim: str) -> str:
        """The claim, if the master's answer passed its check and pricing missed nothing."""
        solution = self.master.solution
        if (solution.error or 0.0) > MOST_ERROR:
            return TROUBLE
        if is_exact(self.model):
            return claim
        meets_bound = abs(self.bound - solution.objective) <= 1e-9 * abs(solution.objective)
        return claim if claim == "optimal" and meets_bound else "unproven"
