"""The CDLP again and again, for the seats that each stream has left."""

import contextlib
from typing import NamedTuple

import numpy as np

from ptc_teach.arrays import Flags, Floats, Ints
from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.solving import turn
from ptc_teach.clock import Clock
from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.master import Master
from ptc_teach.colgen.protocol import Column
from ptc_teach.revenue.book import Book
from ptc_teach.revenue.demand import check_cells

HASTY = "Exact pricing took too long for the time limit, so the offers come from greedy pricing."
HASTY_ROUNDS = 10


class Plans(NamedTuple):
    """``periods`` by state and offer, the legs' ``duals`` by state, and each stream's ``state``."""

    offers: Flags
    periods: Floats
    duals: Floats
    state: Ints


class Replanner:
    """One master keeps its columns and its basis, and duals that passed pricing are remembered."""

    def __init__(self, model: CDLP) -> None:
        self.model, self.master = model, Master("max", model.rows())
        self.master.add(model.initial_columns())
        self._final: set[bytes] = set()

    def plans(self, book: Book) -> Plans:
        """Raises ``TimeoutError`` if the book's clock runs out."""
        states, state = book.states()
        values, duals = [], []
        for seats in book.clock.timed(states):
            self.master.limit([*seats.tolist(), book.network.periods - book.period])
            self._solve(book)
            values.append(self.master.solution.values)
            duals.append(self.master.solution.duals[:-1].clip(0))
        check_cells(len(states), len(self.master.columns), "offers")
        periods = np.zeros((len(states), len(self.master.columns)))
        for row, own in zip(periods, values, strict=True):
            row[: len(own)] = own
        used = np.flatnonzero(periods.max(axis=0) > scip.ZERO).tolist()
        columns = self.master.columns
        used.sort(key=lambda k: turn(columns[k]))
        offers = np.array([self.model.offer_of(columns[k]) for k in used], bool)
        offers = offers.reshape(-1, len(book.network.fares))
        return Plans(offers, periods[:, used], np.array(duals), state)

    def _solve(self, book: Book) -> None:
        """Exactly, unless one plan has taken so long that no stream would ever finish."""
        if HASTY not in book.memory.notes:
            share = 0.2 if self.model.control == "any" else 1.0  # greedy cannot keep to a control
            clock = book.clock.part(share)
            try:
                while self._improved(self.model, clock):
                    clock.check()
            except TimeoutError:
                book.clock.check()
                book.memory.notes.add(HASTY)
            else:
                return
        self._solve_hastily(book)

    def _solve_hastily(self, book: Book) -> None:
        """The first plan prices until greedy is spent. Later ones start from its offers."""
        greedy, master = CDLP(self.model.market, "greedy"), self.master
        if book.period == 0:
            known = book.memory.once(
                "offers", lambda: self._generated(greedy, book.clock.part(0.2))
            )
            master.add([column for column in known if column not in master])
        for _ in range(HASTY_ROUNDS if book.period else 0):
            if not self._improved(greedy, book.clock):
                break
        master.solve(book.clock)

    def _generated(self, model: CDLP, clock: Clock) -> tuple[Column, ...]:
        with contextlib.suppress(TimeoutError):
            while self._improved(model, clock):
                clock.check()
        return self.master.columns

    def _improved(self, model: CDLP, clock: Clock) -> bool:
        master = self.master
        solution = master.solve(clock)
        if solution.status != "optimal":  # selling nothing is a plan, and the horizon is finite
            raise scip.SolverError.about("the CDLP")
        if (key := (solution.duals / master.unit).round(12).tobytes()) in self._final:
            return False
        with scip.pricing_within(clock):
            new = master.improving(pricing.price(model, solution.duals).columns)
        master.add(new)
        if not new:
            self._final.add(key)
        return bool(new)
