"""The stages of a search for prices. Whenever it is cut short, it has its best so far."""

import contextlib
import math
from collections.abc import Callable, Sequence

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.gaps import verdict
from ptc_teach.hotel import heuristics
from ptc_teach.hotel.bounds import Box, Layout, loose_ceiling, rough_box, valid_box
from ptc_teach.hotel.climbing import MANY_STAYS
from ptc_teach.hotel.good_first import GoodFirst
from ptc_teach.hotel.heuristics import Candidate, Node, Polisher
from ptc_teach.hotel.mip import SingleLevel
from ptc_teach.hotel.problem import Outcome, Problem
from ptc_teach.hotel.trials import Trial

NODES = 200
NODES_PER_PRICE = 7
IN_THE_BOX = 10
SECONDS = 0.6  # what the first prices, and the last check, may each take even past the limit
NAIVE_SECONDS = 1.2  # what the naive prices may take past the limit: without them there is nothing
BEFORE_THE_MIP = 0.3  # the share of the time for good prices, where a proof is in reach
FOR_THE_MIP = 0.8  # of the rest: if it ends with no proof, more climbing is the better use
CLOSING_SECONDS = 1.5  # at most: what a search that needs all its time leaves for the last steps
TOLERANCE = 1e-7
MOST_STAYS = scip.MOST_VARIABLES // 2
TOO_LARGE = (
    f"With over {MOST_STAYS:,} possible stays the MIP is too large, so only prices were searched."
)
Hook = Callable[[Node], object]


class Search:
    """``best`` is an outcome with no answers until some allowed prices have been evaluated.

    ``bound`` holds for all prices. Both are in the problem's units. The answers in ``best`` go
    by the stays of ``answered_in``. If it ``ran_out_of_time``, the little that the clock still has
    is for posting the prices.
    """

    def __init__(self, problem: Problem, clock: Clock, seed: int = 1) -> None:
        self.problem = problem
        self.clock = clock
        self.good_first = GoodFirst(problem, seed)
        self.naive = list(heuristics.naive_prices(problem).values())
        self.best = Outcome(self.naive[-1], -math.inf, np.zeros(len(problem.weights)), [])
        ceilings = [loose_ceiling(problem.market, block) for block, _, _ in problem.blocks]
        self.bound = float(problem.weights @ ceilings)
        self._found: list[Candidate] = []
        self.notes: list[str] = []
        self._proven = math.inf
        self.answered_in = problem
        self.ran_out_of_time = False

    def run(
        self,
        method: str,
        nodes: int = NODES,
        on_node: Hook | None = None,
        starts: Sequence[Floats] = (),
        patience: float = NAIVE_SECONDS,
    ) -> "Search":
        """Search by one of ``solve``'s methods, also from the prices in ``starts``.

        ``patience`` is what the naive prices may take past the limit.
        """
        clock = self.clock
        if method == "mip-h+":
            self._good_prices_then_a_proof(nodes, on_node, starts, patience)
        else:
            self._as_in_the_thesis(method, nodes, on_node, starts, patience)
        if clock.interrupted and not self.best.answers and self.problem.fixed is None:
            with clock.within_limit(), scip.failure_noted(clock):
                self._follow_the_market(patience)
        noise = 10 * TOLERANCE * abs(self.best.value) + 1e-6
        if self._proven >= self.best.value - noise:
            self.bound = min(self.bound, self._proven)
        else:  # these prices earn more than SCIP's bound allows
            clock.note_failure()
        return self

    def _good_prices_then_a_proof(
        self, nodes: int, on_node: Hook | None, starts: Sequence[Floats], patience: float
    ) -> None:
        """The default. The multipath search has a part only if one of its options was given."""
        clock = self.clock
        wants_multipath = on_node is not None or nodes != NODES
        mip_goes_next = wants_multipath or self.problem.stays < MANY_STAYS
        share = BEFORE_THE_MIP if mip_goes_next else 1.0
        good = self._climb(starts, patience, self._before_closing(share))
        has_time_left = mip_goes_next or self.good_first.has_settled
        if has_time_left and not clock.expired:
            self.clock = clock.part(FOR_THE_MIP)  # every step of the proof goes by this one
            starts = [good.prices] if good else starts
            self._as_in_the_thesis("plain-mip-h+", nodes * wants_multipath, on_node, starts, None)
            has_time_left = not self.clock.expired
            self.clock = clock
            is_proven = self._proven <= self.best.value * (1 + TOLERANCE)
            if not (has_time_left or is_proven or clock.expired):  # so climb in what time is left
                self.good_first.go_on(self.best.prices, self._before_closing())
                good = self.good_first.best(clock.part(0.5).overtime(SECONDS / 2)) or good
        self.ran_out_of_time = not has_time_left and clock.limit < math.inf
        if good and not self.best.value >= good.value * (1 - 1e-9):
            self._keep(good.outcome, good.answered_in)

    def _before_closing(self, share: float = 1.0) -> Clock:
        """A share of the time left, which spares some for setting and posting the prices."""
        remaining = self.clock.remaining
        return self.clock.part(share, most=remaining - min(CLOSING_SECONDS, 0.25 * remaining))

    def _climb(self, starts: Sequence[Floats], patience: float, clock: Clock) -> Trial | None:
        """The best prices that climbing finds. It also lowers the ``bound``."""
        search = self.good_first
        opening = self.clock.overtime(patience, extra=patience)
        with opening.within_limit(), scip.failure_noted(clock), contextlib.suppress(TimeoutError):
            search.open(self.naive[-1], opening)
            search.search(starts, clock)
        self.bound = min(self.bound, search.bound)
        return search.best(self.clock.part(0.5).overtime(SECONDS / 2))

    def _as_in_the_thesis(
        self,
        method: str,
        nodes: int,
        on_node: Hook | None,
        starts: Sequence[Floats],
        patience: float | None,
    ) -> None:
        """With no ``patience`` there are good prices already, and nothing runs past the limit."""
        problem = self.problem
        clock = self.clock
        opening = clock if patience is None else clock.overtime(SECONDS)
        with clock.within_limit(), scip.failure_noted(clock):
            # In a large market the first polished prices may not come in time.
            naive_first = method == "naive" or problem.stays >= MANY_STAYS
            if patience is not None and naive_first and problem.fixed is None:
                self._follow_the_market(patience)
            problem.build(opening)
            self.bound = min(self.bound, float(problem.weights @ problem.find_ceilings(opening)))
            if method != "naive":
                self._improve(method, nodes, on_node, starts, opening)
        self._confirm()

    def _follow_the_market(self, patience: float) -> None:
        """Evaluate the naive prices, on LPs that hold only the stays that matter at them."""
        clock = self.clock.overtime(patience, extra=patience)
        narrowed = self.problem.narrowed(self.naive)
        narrowed.build(clock)
        for prices in self.naive:
            self._keep(narrowed.evaluate(prices, clock=clock), narrowed)

    def _improve(
        self,
        method: str,
        nodes: int,
        on_node: Hook | None,
        starts: Sequence[Floats],
        opening: Clock,
    ) -> None:
        """Polish some first prices, search from them by cuts, and then solve the MIP."""
        problem = self.problem
        clock = self.clock
        all_free = problem.fixed is None
        layout = Layout(problem, opening)
        box, is_valid = self._box(layout, opening)
        polish = Polisher(problem, layout, box, opening)
        highest = problem.project(box.high[: layout.prices].reshape(problem.shape))
        naive = self.naive if all_free else []
        for prices in (highest, *starts, *naive):
            self._found.append(polish(prices))
        if method == "polished":
            return

        wants_mip = method != "multipath"
        has_a_box = is_valid or method == "restricted"  # which makes a box of its own
        by_mip = wants_mip and has_a_box and problem.stays <= MOST_STAYS
        if not by_mip:
            share_of_time = 1.0
        elif method == "restricted":
            share_of_time = 0.5
        else:
            share_of_time = 0.2
            nodes = min(nodes, NODES_PER_PRICE * layout.prices)
        if all_free and nodes:
            self._found += heuristics.multipath(polish, nodes, clock.part(share_of_time), on_node)

        if by_mip:
            self._branch(method, polish)
        elif wants_mip and is_valid:
            self.notes.append(TOO_LARGE)
        elif wants_mip and not clock.solver_failed:
            clock.use_up()  # it was for want of time that there is no proof

    def _box(self, layout: Layout, clock: Clock) -> tuple[Box, bool]:
        """With long stays a valid box takes an LP for each dual. Heuristics can do without."""
        attempt = clock.part(0.6)
        with attempt.within_limit(), scip.failure_noted(attempt):
            return valid_box(self.problem, layout, attempt), True
        return rough_box(self.problem, layout, clock), False

    def _branch(self, method: str, polish: Polisher) -> None:
        """Solve the MIP, starting from the best prices so far."""
        clock = self.clock
        box = polish.box
        ranked = self._ranked()
        points = [candidate.point for candidate in ranked if candidate.point is not None]
        if method == "restricted" and points:
            leading = np.array(points[:IN_THE_BOX])
            box = Box(leading.min(axis=0), leading.max(axis=0))
        clock.report("branch and bound")
        mip = SingleLevel(self.problem, polish.layout, box, sos1=method == "sos1", clock=clock)
        at_the_nodes = polish if method == "plain-mip-h+" else None
        prices, proven = mip.solve(clock, ranked[0], at_the_nodes)
        if method != "restricted":  # a box that was guessed proves nothing
            self._proven = proven
        if prices is not None:
            polish.clock = clock.overtime(SECONDS)
            self._found.append(polish(prices, tolerance=1e-4))

    def _confirm(self) -> None:
        """Let the guests answer the best prices afresh. With no time, their last answer stands."""
        leaders = self._ranked()[:3]
        clock = self.clock.overtime(SECONDS)
        if not leaders:
            return
        confirmed = False
        with clock.within_limit(), scip.failure_noted(clock):
            for candidate in leaders:
                self._keep(self.problem.evaluate(candidate.outcome.prices, clock=clock))
                confirmed = True
        if not confirmed:
            self._keep(leaders[0].outcome)

    def _ranked(self) -> list[Candidate]:
        return sorted(self._found, key=lambda candidate: -candidate.outcome.value)

    def _keep(self, outcome: Outcome, problem: Problem | None = None) -> None:
        if outcome.value > self.best.value or not self.best.answers:
            self.best = outcome
            self.answered_in = problem or self.problem

    def verdict(self) -> tuple[float, float, str]:
        """The revenue, the bound and the status, in the market's own units."""
        revenue = self.best.value if self.best.answers else math.nan
        bound, status = verdict(revenue, self.bound, TOLERANCE)
        if self.bound - revenue <= 1e-7:  # where nothing can be earned, the bound is only noise
            bound = revenue
            status = "optimal"
        unit = self.problem.units.revenue
        return revenue * unit, bound * unit, status


def search(
    problem: Problem,
    method: str,
    clock: Clock,
    nodes: int = NODES,
    on_node: Hook | None = None,
    starts: Sequence[Floats] = (),
) -> tuple[Outcome, float]:
    """The best outcome that a ``Search`` finds, and its bound on all prices."""
    done = Search(problem, clock).run(method, nodes, on_node, starts)
    if done.answered_in is problem:
        return done.best, done.bound
    return problem.evaluate(done.best.prices), done.bound  # with answers for all of its stays
