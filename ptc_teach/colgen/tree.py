"""The books of a branch-and-bound search: its nodes, its best solution, and what is proven."""

import copy
import heapq
import math
from dataclasses import fields
from operator import attrgetter
from typing import Any, Self

import pandas as pd

from ptc_teach.colgen.extensions import (
    Branchable,
    HasTable,
    notes_of,
    offers,
    root_of,
    stated_grain,
    words_of,
)
from ptc_teach.colgen.integer import rounded_bound
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.nodes import Because, Node, OpenNode, Verdict, reason_for
from ptc_teach.colgen.protocol import Quantities, sign_of, tighter
from ptc_teach.colgen.tables import solution_tables
from ptc_teach.common.gaps import relative_gap

BOUND_ERROR = 1e-10  # relative: ten times what pricing may overlook


class SearchTree:
    """What ``BranchAndPrice`` knows at any moment. The method itself is in that class."""

    def __init__(self, formulation: Branchable) -> None:
        self.formulation = formulation
        self.root: Any = root_of(formulation)
        self.nodes: tuple[Node, ...] = ()
        self.objective = math.nan
        self.quantities: Quantities = ()
        self._sign = sign_of(formulation)
        self._grain = stated_grain(self.root)
        self._open = [OpenNode((0, 0, 0), self._sign * math.inf, self.root, "the root", None)]
        self._unproven: tuple[Node, ...] = ()  # left without a proof, so their bounds still count
        self._unbounded = ""  # the status, once a relaxation is unbounded
        self._limit_notes: tuple[str, ...] = ()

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
        reasons = [node.reason for node in self._unproven if self._promising(node.bound)]
        if self.nodes and self.nodes[0].outcome == "infeasible" and self.nodes[0].run:
            reasons.append(self.nodes[0].run.steps[-1].reason)  # it names the rows in conflict
        return (*notes_of(self.formulation), *dict.fromkeys(reasons), *self._limit_notes)

    @property
    def solution(self) -> pd.DataFrame:
        if offers(self.root, HasTable):
            return pd.DataFrame(self.root.table(self.quantities))
        return pd.DataFrame(list(self.quantities), columns=["column", "quantity"])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return solution_tables(self.root, self.quantities)

    @property
    def history(self) -> pd.DataFrame:
        left_out = ("run", "children", "fractional")
        names = [field.name for field in fields(Node) if field.name not in left_out]
        return pd.DataFrame(list(map(attrgetter(*names), self.nodes)), columns=names)

    def copy(self) -> Self:
        """A search that goes on from here by itself."""
        twin = copy.copy(self)
        twin._open = [copy.copy(waiting) for waiting in self._open]
        return twin

    def propose(self, quantities: Quantities | None) -> None:
        """Keep a whole solution if it is the first, or beats the best so far. It is not checked."""
        if quantities is None:
            return
        value = math.fsum(column.cost * count for column, count in quantities)
        if math.isnan(self.objective) or self._sign * value > self._sign * self.objective:
            self.objective = value
            self.quantities = quantities

    def _promising(self, bound: float) -> bool:
        """Whether a node with this bound may hold a better solution:  bound > best."""
        if math.isnan(self.objective):
            return True
        noise = BOUND_ERROR * abs(self.objective)
        if self._grain:
            noise = min(noise, self._grain / 2)
        return not self._sign * (bound - self.objective) <= noise  # a NaN rules nothing out

    def _rounded(self, bound: float) -> float:
        return rounded_bound(bound, self._sign, self._grain, BOUND_ERROR)

    def _tighter(self, known: float, bound: float) -> float:
        return tighter(known, self._rounded(bound), self._sign)

    def _overall(self, bounds: list[float]) -> float:
        """The bound on the whole problem: the weakest among the nodes that are not closed."""
        bounds = bounds + [node.bound for node in self._unproven]
        alive = [self._sign * bound for bound in bounds if self._promising(bound)]
        return self._sign * max(alive) if alive else self.objective

    def _record(self, verdict: Verdict, run: ColumnGeneration | None, best_before: float) -> Node:
        """Replace the first open node by its record and its children.

        The tree changes only in the last lines, so an interrupt before them loses no node.
        """
        rest = self._open.copy()
        waiting = heapq.heappop(rest)
        parent = waiting.parent
        open_bounds = [rest[0].bound] if rest else []
        if verdict.outcome in ("branched", "unproven", "unbounded"):
            open_bounds.append(waiting.bound)
        lp_value = math.nan
        if run and run.steps[-1].status == "optimal":
            lp_value = run.steps[-1].objective
        improved = not math.isnan(self.objective) and self.objective != best_before
        decisions = [decision for decision, _ in verdict.children]
        node = Node(
            number=len(self.nodes) + 1,
            parent=parent.number if parent else None,
            depth=parent.depth + 1 if parent else 0,
            decision=str(waiting.decision),
            outcome=verdict.outcome,
            reason=reason_for(verdict.outcome, waiting.bound, self.objective, run),
            bound=waiting.bound,
            lp_value=lp_value,
            children=tuple(map(str, decisions)),
            best=self.objective,
            overall_bound=self._overall(open_bounds),
            found_by=verdict.found_by if improved else "",
            run=run.fork() if run else None,  # a fork holds the steps but no LP
            fractional=next((d.fractional for d in decisions if isinstance(d, Because)), None),
        )
        for rank, (decision, model) in enumerate(verdict.children):
            priority = (-self._sign * node.bound, -node.depth, rank)
            heapq.heappush(rest, OpenNode(priority, node.bound, model, decision, node))
        if node.outcome in ("unproven", "unbounded"):
            self._unproven += (node,)
        self.nodes += (node,)
        self._open = [] if self._unbounded else rest
        return node

    def __repr__(self) -> str:
        return (
            f"{words_of(self.formulation).title}: {self.status}, objective {self.objective:,.10g}, "
            f"bound {self.bound:,.10g}, nodes {len(self.nodes)}"
        )
