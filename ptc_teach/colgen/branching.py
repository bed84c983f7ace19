"""Branch-and-price: a tree search that generates columns at every node."""

import copy
import heapq
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ptc_teach.colgen.diving import dive, has_final_solution, inherited
from ptc_teach.colgen.extensions import (
    Branchable as Branchable,
    HasQuickSolution,
    HasResidual,
    HasTable,
    notes_of,
    offers,
    root_of,
    stated_grain,
    words_of,
)
from ptc_teach.colgen.integer import (
    Quantities,
    grain_of,
    integer_phase,
    rounded_bound,
    status_of_unbounded,
)
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.nodes import Node as Node, OpenNode, reason_for
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.colgen.step import Step
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.common.gaps import relative_gap
from ptc_teach.common.protocols import lacking

DIVE_EVERY = 25
BOUND_ERROR = 1e-10  # relative: ten times what pricing may overlook
SECONDS_WITHOUT_BRANCHING = 10


class _Verdict(NamedTuple):
    """What became of a node, and where a solution that it gave came from."""

    outcome: str
    found_by: str = ""
    children: Sequence[tuple[str, Any]] = ()


class BranchAndPrice:
    """A search, which is also its own result.

    Attributes
    ----------
    objective
        The best whole solution's value; NaN while there is none.
    bound
        No solution is better.
    status
        "optimal", "infeasible" or "unbounded" with a proof; otherwise "feasible", "not found" or
        "infeasible or unbounded". ``notes`` says why a finished search has no proof.
    solution
        The model's table of the best solution. ``quantities`` has it as columns.
    nodes, history
        The nodes dealt with so far, as records and as a DataFrame.
    """

    def __init__(
        self, formulation: Branchable, *, diving: bool = True, smoothing: float | str | None = None
    ) -> None:
        if missing := [
            m for m in ("branch", "whole", "adopt") if m in lacking(formulation, Branchable)
        ]:
            raise InputError(
                f"A {type(formulation).__name__} cannot branch: it lacks {', '.join(missing)}. "
                "Use ptc.integer_phase on its run or, for package tours, ptc.solve."
            )
        self.formulation = formulation
        self.diving = diving
        self.smoothing = smoothing
        self.root: Any = root_of(formulation)
        self.nodes: tuple[Node, ...] = ()
        self.objective = math.nan
        self.quantities = tuple[tuple[Column, int], ...]()
        self._sign = sign_of(formulation)
        self._grain = stated_grain(self.root)
        self._open = [OpenNode((0, 0, 0), self._sign * math.inf, self.root, "the root", None)]
        self._unproven: tuple[Node, ...] = ()
        self._unbounded = ""  # the status, once a relaxation is unbounded
        self._clock = Clock()

    @property
    def done(self) -> bool:
        return not self._open

    @property
    def bound(self) -> float:
        return self._overall([waiting.bound for waiting in self._open])

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def status(self) -> str:
        if self._unbounded:
            return self._unbounded
        if math.isnan(self.objective):
            return "infeasible" if self.done and not self._unproven else "not found"
        return "optimal" if self.bound == self.objective else "feasible"

    @property
    def notes(self) -> tuple[str, ...]:
        reasons = (node.reason for node in self._unproven if self._promising(node.bound))
        return (*notes_of(self.formulation), *dict.fromkeys(reasons))

    @property
    def solution(self) -> pd.DataFrame:
        if offers(self.root, HasTable):
            return pd.DataFrame(self.root.table(self.quantities))
        return pd.DataFrame(list(self.quantities), columns=["column", "quantity"])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"solution": self.solution}

    @property
    def history(self) -> pd.DataFrame:
        fields = [name for name in Node.__dataclass_fields__ if name not in ("run", "children")]
        return pd.DataFrame([[getattr(n, f) for f in fields] for n in self.nodes], columns=fields)

    def copy(self) -> "BranchAndPrice":
        """A search that goes on from here by itself."""
        twin = copy.copy(self)
        twin._open = [copy.copy(waiting) for waiting in self._open]
        return twin

    def step(self, time_limit: float | Clock | None = None) -> Node:
        """Deal with the most promising node. A finished search returns its last node again.

        If the time runs out first, it raises ``TimeoutError`` and the node stays open.
        """
        clock = Clock.of(time_limit)
        try:
            return self._step(clock)
        except TimeoutError:
            if clock.interrupted:
                raise KeyboardInterrupt from None
            raise

    def _step(self, clock: Clock) -> Node:
        self._clock = clock
        if self.done:
            return self.nodes[-1]
        waiting, best_before = self._open[0], self.objective  # it stays open until it is settled
        parent = waiting.parent
        run = None
        verdict = _Verdict("pruned")
        if self._promising(waiting.bound):
            columns = inherited(waiting.model, parent.run.columns if parent and parent.run else ())
            run = self._solve(waiting.model, columns)
            waiting.bound = self._tighter(waiting.bound, run.steps[-1].bound)
            verdict = self._judge(waiting, run)

        bound = waiting.bound
        rest = self._open.copy()
        heapq.heappop(rest)
        still_open = [bound] if verdict.outcome in ("branched", "unproven", "unbounded") else []
        improved = not math.isnan(self.objective) and self.objective != best_before
        node = Node(
            number=len(self.nodes) + 1,
            parent=parent.number if parent else None,
            depth=parent.depth + 1 if parent else 0,
            decision=waiting.decision,
            outcome=verdict.outcome,
            reason=reason_for(verdict.outcome, bound, self.objective, run),
            bound=bound,
            lp_value=run.steps[-1].objective
            if run and run.steps[-1].status == "optimal"
            else math.nan,
            children=tuple(decision for decision, _ in verdict.children),
            best=self.objective,
            overall_bound=self._overall([w.bound for w in rest[:1]] + still_open),
            found_by=verdict.found_by if improved else "",
            run=run.fork() if run else None,  # a fork holds the steps but no LP
        )
        for k, (decision, model) in enumerate(verdict.children):
            priority = (-self._sign * bound, -node.depth, k)
            heapq.heappush(rest, OpenNode(priority, bound, model, decision, node))
        if node.outcome in ("unproven", "unbounded"):
            self._unproven += (node,)
        self._open, self.nodes = [] if self._unbounded else rest, (*self.nodes, node)
        return node

    def _judge(self, waiting: OpenNode, run: ColumnGeneration) -> _Verdict:
        """What a node's run shows. Raises ``TimeoutError`` if the run was cut short."""
        last = run.steps[-1]
        if last.status in ("time limit", "interrupted"):
            if waiting.parent is None:  # with no time left, this only rounds the master's solution
                self._choose_among_columns(run)
            raise TimeoutError(last.reason)
        if last.status == "infeasible":
            return _Verdict("infeasible")
        if last.status == "unbounded":
            self._unbounded = status_of_unbounded(run, self._clock)
            return _Verdict("unbounded")
        if not has_final_solution(last):
            return self._left(waiting)
        children = waiting.model.branch(last)
        if children is None:
            self._choose_among_columns(run)
            return self._left(waiting, "the master")
        proven = last.status == "optimal"
        if not children:
            self._offer(waiting.model.whole(last))
            return _Verdict("whole", "the master") if proven else self._left(waiting, "the master")
        if self._dives and self._promising(waiting.bound):
            self._offer(dive(self.root, last, self._solve, self._clock))
        # After heuristic pricing the master's value is no bound, but it still guides the search.
        if self._promising(self._tighter(waiting.bound, last.objective)):
            return _Verdict("branched", "diving", children)
        return self._left(waiting, "diving")

    def _left(self, waiting: OpenNode, found_by: str = "") -> _Verdict:
        """A node that is searched no further. Only its bound can close it."""
        return _Verdict("unproven" if self._promising(waiting.bound) else "pruned", found_by)

    def _choose_among_columns(self, run: ColumnGeneration) -> None:
        clock = self._clock.part(most=SECONDS_WITHOUT_BRANCHING)
        chosen = integer_phase(run, clock, progress=False)
        if not math.isnan(chosen.objective):
            self._offer(chosen.quantities)

    def __iter__(self) -> Iterator[Node]:
        while not self.done:
            yield self.step()

    def run(
        self, time_limit: float | Clock | None = None, progress: bool = True
    ) -> "BranchAndPrice":
        """Search to the end. A time limit or Ctrl-C pauses it, with the best solution so far."""
        clock = Clock.of(time_limit)
        with clock.progress("Branch-and-price", progress), clock.within_limit():
            while not self.done:
                node = self._step(clock)
                clock.report(
                    f"node {node.number}, best {node.best:,.10g}, bound {self.bound:,.10g}"
                )
                clock.check()
        if self.status in ("feasible", "not found") and offers(self.root, HasQuickSolution):
            self._offer(self.root.quick_solution())
        return self

    @property
    def _dives(self) -> bool:
        return self.diving and offers(self.root, HasResidual) and len(self.nodes) % DIVE_EVERY == 0

    def _solve(
        self, model: Formulation, columns: Sequence[Column], spent: float = 0.0
    ) -> ColumnGeneration:
        """Column generation, which stops as soon as its bound rules out a better solution."""

        def hopeless(step: Step) -> bool:
            if self._grain and not grain_of(self.root, step.new_columns):
                self._grain = 0.0
            return not self._promising(self._rounded(spent + step.bound))

        run = ColumnGeneration(model, smoothing=self.smoothing, on_step=hopeless)
        run = run.resumed([], list(dict.fromkeys([*run.columns, *columns])), hooks=True)
        self._grain = self._grain and grain_of(self.root, run.columns)
        if run.run(self._clock, progress=False).status == "stopped":
            run.pause("cut off")
        return run

    def _offer(self, quantities: Quantities | None) -> None:
        if quantities is not None:
            value = math.fsum(column.cost * count for column, count in quantities)
            if not self._sign * value <= self._sign * self.objective:  # also if there is none yet
                self.objective = value
                self.quantities = quantities

    def _promising(self, bound: float) -> bool:
        noise = min(BOUND_ERROR * abs(self.objective), self._grain / 2 or math.inf)
        return not self._sign * (bound - self.objective) <= noise

    def _tighter(self, known: float, bound: float) -> float:
        return self._sign * min(self._sign * known, self._sign * self._rounded(bound))

    def _rounded(self, bound: float) -> float:
        return rounded_bound(bound, self._sign, self._grain, BOUND_ERROR)

    def _overall(self, bounds: list[float]) -> float:
        bounds = bounds + [node.bound for node in self._unproven]
        alive = [self._sign * bound for bound in bounds if self._promising(bound)]
        return self._sign * max(alive) if alive else self.objective

    def __repr__(self) -> str:
        return (
            f"{words_of(self.formulation).title}: {self.status}, objective {self.objective:,.10g}, "
            f"bound {self.bound:,.10g}, nodes {len(self.nodes)}"
        )


def branch_and_price(
    formulation: Branchable,
    time_limit: float | None = 60,
    *,
    diving: bool = True,
    smoothing: float | str | None = None,
    progress: bool = True,
) -> BranchAndPrice:
    """Solve a formulation in whole numbers. To step node by node, use ``BranchAndPrice``.

    Returns the search, with its ``objective``, ``bound``, ``status`` and ``solution``.

    >>> from ptc_teach.classics import CuttingStock
    >>> result = branch_and_price(CuttingStock([3, 4], [5, 7], roll=10))
    >>> result.objective, result.status
    (5.0, 'optimal')
    """
    search = BranchAndPrice(formulation, diving=diving, smoothing=smoothing)
    return search.run(time_limit, progress)
