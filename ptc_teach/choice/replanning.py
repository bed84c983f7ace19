"""The CDLP again and again, for the seats that each stream has left."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.solving import turn
from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.master import Master
from ptc_teach.colgen.protocol import Column
from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.book import Book
from ptc_teach.revenue.demand import check_cells

HASTY = "Exact pricing took too long for the time limit, so the offers come from greedy pricing."
HASTY_ROUNDS = 3


class Plans(NamedTuple):
    """``periods`` by state and offer, the legs' ``duals`` by state, and each stream's ``state``."""

    offers: Flags
    periods: Floats
    duals: Floats
    state: Ints


class Replanner:
    """One master keeps its columns and its basis, and duals that passed pricing are remembered.

    Under a time limit that exact pricing cannot meet, it goes on from the offers known by then
    with a few rounds of greedy pricing. ``unproven`` offers, from a run that has already met that
    fate, make it do so from the start.
    """

    def __init__(self, model: CDLP, unproven: Sequence[Column] = ()) -> None:
        self.model = model
        self.master = Master("max", model.rows())
        self.master.add(model.initial_columns())
        self._optimal_duals: set[bytes] = set()
        self._may_hurry = model.control == "any"  # greedy pricing cannot keep to a control
        self._unproven = unproven if self._may_hurry else ()

    def plans(self, book: Book) -> Plans:
        """Raises ``TimeoutError`` if the book's clock runs out."""
        states, state_of_stream = book.states()
        periods_left = book.network.periods - book.period
        values = []
        duals = []
        for seats_left in book.clock.timed(states):
            self.master.limit([*seats_left.tolist(), periods_left])
            self._solve(book)
            values.append(self.master.solution.values)
            duals.append(self.master.solution.duals[:-1].clip(0))
        columns = self.master.columns
        check_cells(len(states), len(columns), "offers")
        periods = np.zeros((len(states), len(columns)))
        for row, own in zip(periods, values, strict=True):
            row[: len(own)] = own  # an earlier state knew fewer columns
        used = np.flatnonzero(periods.max(axis=0) > scip.ZERO).tolist()
        used.sort(key=lambda k: turn(columns[k]))
        offers = np.array([self.model.offer_of(columns[k]) for k in used], bool)
        offers = offers.reshape(-1, len(book.network.fares))
        return Plans(offers, periods[:, used], np.array(duals), state_of_stream)

    def _solve(self, book: Book) -> None:
        is_in_a_hurry = bool(self._unproven) or HASTY in book.memory.notes
        if is_in_a_hurry or not self._solve_exactly(book):
            self._solve_hastily(book)

    def _solve_exactly(self, book: Book) -> bool:
        """Returns False if that took too long, and greedy pricing may take over."""
        clock = book.clock.part(0.2 if self._may_hurry else 1.0)
        try:
            while self._improved(self.model, clock):
                clock.check()
        except TimeoutError:
            if book.clock.expired or not self._may_hurry:
                raise
            return False
        return True

    def _solve_hastily(self, book: Book) -> None:
        master = self.master
        greedy = CDLP(self.model.market, "greedy")
        book.memory.notes.add(HASTY)
        if book.period == 0:
            known = book.memory.once("offers", lambda: self._unproven or master.columns)
            master.add([column for column in known if column not in master])
        for _ in range(HASTY_ROUNDS):
            if not self._improved(greedy, book.clock):
                break
        master.solve(book.clock)

    def _improved(self, model: CDLP, clock: Clock) -> bool:
        """One round of column generation. Returns whether it added a column."""
        master = self.master
        solution = master.solve(clock)
        if solution.status != "optimal":  # selling nothing is a plan, and the horizon is finite
            raise scip.SolverError.about("the CDLP")
        duals_key = (solution.duals / master.unit).round(12).tobytes()
        if duals_key in self._optimal_duals:
            return False
        with scip.pricing_within(clock):
            new = master.improving(pricing.price(model, solution.duals).columns)
        master.add(new)
        if not new:
            self._optimal_duals.add(duals_key)
        return bool(new)
