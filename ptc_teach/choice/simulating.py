"""Policies on a market's simulated customers: the work behind ``compare`` and the reports."""

from collections.abc import Mapping
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from ptc_teach.choice.market import Market
from ptc_teach.common.arrays import Flags
from ptc_teach.common.clock import Clock
from ptc_teach.revenue.book import Book, Policy
from ptc_teach.revenue.comparing import summary
from ptc_teach.revenue.demand import check_cells, check_draw, draw
from ptc_teach.revenue.linear import DLP
from ptc_teach.revenue.rounds import Rounds
from ptc_teach.revenue.simulator import Resolves, resolve_periods
from ptc_teach.revenue.trial import Score, Trial


class IgnoringChoice(Policy):
    """Plans as if a closed product's customers all went home: each product stays open for the
    share of its forecast that the DLP accepts.
    """

    def resolve(self, book: Book) -> None:
        forecast = book.network.demand(book.period)
        states, state_of_stream = book.states()
        accepted = DLP(book.network, book.clock).expect(forecast).sales(states)
        shares = accepted / forecast.clip(1e-12)
        closes = book.period + shares * (book.network.periods - book.period)
        self._closes = closes[state_of_stream]

    def offer(self, book: Book) -> Flags:
        return np.asarray(self._closes > book.period + 0.5)


class Simulation:
    """Policies that meet the same customers. Making one checks the arguments, and does no work.

    The market comes from ``Market.for_simulation``. The first policy is run first.
    """

    def __init__(
        self,
        market: Market,
        policies: Mapping[str, Policy],
        streams: int,
        resolves: Resolves,
        seed: int,
        clock: Clock,
        executor: Executor | None = None,
    ) -> None:
        self.network = market.network()
        self.names = [*policies, "bound"]
        self.resolves = resolve_periods(resolves, self.network.periods)
        self.streams, self.seed = check_draw(self.network, streams, seed, 0)
        check_cells(self.streams, len(market.fares), "products")
        self._rounds = Rounds(policies, self._deal, ("bound", self._ceiling), executor, clock)
        self._rounds.check(self.network)

    def table(self, baseline: str, bound: float, seats_sold: float, progress: bool) -> pd.DataFrame:
        """Run them. The last row has this bound on the revenue, and the seats that go with it."""
        self._bound = bound
        self._seats_sold = seats_sold
        scores = self._rounds.run(self.streams, self.network.periods, progress)
        table = summary(scores, baseline, self.network.total_seats, self.names)
        table.attrs["notes"] = (*self.network.notes, *self._rounds.notes)
        return table

    def _deal(self, size: int, clock: Clock) -> Trial:
        streams = draw(self.network, size, self.seed, time_limit=clock)
        return Trial(self.network, streams, self.resolves, self.seed)

    def _ceiling(self, trial: Trial, clock: Clock) -> Score:
        size = len(trial.streams)
        return Score(np.full(size, self._bound), np.full(size, self._seats_sold))
