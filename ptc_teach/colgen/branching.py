"""Branch-and-price: a tree search that generates columns at every node.

Start with ``BranchAndPrice._search_one_node``. The comments are for a model that maximises.
"""

from collections.abc import Iterator, Sequence

from ptc_teach.colgen.checks import refuse_class
from ptc_teach.colgen.diving import dive, has_final_solution, inherited, quick_dive
from ptc_teach.colgen.extensions import (
    Branchable as Branchable,
    HasQuickSolution,
    HasResidual,
    RoundsSteps,
    offers,
)
from ptc_teach.colgen.integer import grain_of, integer_phase, status_of_unbounded
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.nodes import Node as Node, OpenNode, Verdict
from ptc_teach.colgen.protocol import Column, Formulation
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.tree import SearchTree
from ptc_teach.common.clock import Clock, limit_notes
from ptc_teach.common.errors import InputError
from ptc_teach.common.protocols import lacking

DIVE_EVERY = 25
SECONDS_WITHOUT_BRANCHING = 10


class BranchAndPrice(SearchTree):
    """A search, which is also its own result.

    Parameters
    ----------
    formulation
        One that has ``branch``, ``whole`` and ``adopt``: see ``extensions.Branchable``.
    diving
        Look for whole solutions at the root and at every 25th node, if the model has ``residual``;
        and at every node, if it has ``rounded``.
    smoothing
        As in ``ColumnGeneration``, for each node.

    Attributes
    ----------
    objective
        The best whole solution's value; NaN while there is none.
    bound, gap
        No solution is better than the bound. The gap is the share between it and the objective.
    status
        "optimal", "infeasible" or "unbounded" with a proof; otherwise "feasible", "not found" or
        "infeasible or unbounded".
    notes
        Sentences on why there is no proof, such as a time limit that cut ``run`` short.
    solution, quantities, tables
        The best solution as the model's table, as pairs of a column and its count, and as tables
        with plain cells for a file.
    nodes, history
        The nodes dealt with so far, as records and as a DataFrame.

    Raises
    ------
    InputError
        If the formulation cannot branch.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> search = ptc.BranchAndPrice(ptc.CuttingStock([3, 4], [5, 7], roll=10), diving=False)
    >>> root = search.step()
    >>> round(root.lp_value, 2), root.bound, root.outcome
    (4.75, 5.0, 'branched')
    >>> search.run().objective, search.status
    (5.0, 'optimal')
    """

    def __init__(
        self, formulation: Branchable, *, diving: bool = True, smoothing: float | str | None = None
    ) -> None:
        refuse_class(formulation)
        absent = lacking(formulation, Branchable)
        if missing := [name for name in ("branch", "whole", "adopt") if name in absent]:
            raise InputError(
                f"A {type(formulation).__name__} cannot branch: it lacks {', '.join(missing)}. "
                "Use ptc.solve, or ptc.integer_phase on its run."
            )
        super().__init__(formulation)
        self.diving = diving
        self.smoothing = smoothing
        self._clock = Clock()

    def _search_one_node(self) -> Node:
        """The method. If the clock runs out it raises ``TimeoutError``, and the node stays open."""
        # 1. Select the open node with the best bound. Prune it if  bound <= best.
        node = self._open[0]
        best_before = self.objective
        if not self._promising(node.bound):
            return self._record(Verdict("pruned"), None, best_before)

        # 2. Bound: solve its relaxation by column generation, from its parent's columns.
        #        bound = min(its parent's bound, z_LP)
        parent_run = node.parent.run if node.parent else None
        columns = inherited(node.model, parent_run.columns if parent_run else ())
        run = self._generate_columns(node.model, columns, parent=parent_run)
        node.bound = self._tighter(node.bound, run.steps[-1].bound)

        # 3. Close the node, or branch.
        if has_final_solution(run.steps[-1]):
            verdict = self._branch(node, run)
        else:
            verdict = self._without_a_solution(node, run)
        return self._record(verdict, run, best_before)

    def _branch(self, node: OpenNode, run: ColumnGeneration) -> Verdict:
        """What follows from the solution x of a node's relaxation."""
        last = run.steps[-1]
        children = node.model.branch(last)

        if children is None:  # the model knows no split that its pricing would respect
            self._choose_among_columns(run)
            return self._left(node, "the master")

        # x is whole:  best = max(best, c x),  and nothing below this node is better.
        if not children:
            self.propose(node.model.whole(last))
            if last.status == "optimal":
                return Verdict("whole", "the master")
            return self._left(node, "the master")

        # x is fractional. A dive may raise the best so far; split the node if still  z_LP > best.
        # After heuristic pricing the master's value is no bound, but it still guides the search.
        if self.diving and offers(node.model, RoundsSteps):
            self.propose(node.model.rounded(last))
        if self._is_time_to_dive:
            self.propose(quick_dive(self.root, last))
        if self._is_time_to_dive and self._promising(node.bound):
            self.propose(dive(self.root, last, self._generate_columns, self._clock))
        if self._promising(self._tighter(node.bound, last.objective)):
            return Verdict("branched", "diving", children)
        return self._left(node, "diving")

    def _without_a_solution(self, node: OpenNode, run: ColumnGeneration) -> Verdict:
        """What follows from a relaxation that has no optimum, or was not solved to the end."""
        last = run.steps[-1]
        if last.status in ("time limit", "interrupted"):
            if node.parent is None:  # with no time left, this only rounds the master's solution
                self._choose_among_columns(run)
                self.propose(quick_dive(self.root, last))
            raise TimeoutError(last.reason)
        if last.status == "infeasible":
            return Verdict("infeasible")
        if last.status == "unbounded":
            self._unbounded = status_of_unbounded(run, self._clock)
            return Verdict("unbounded")
        return self._left(node)

    def _left(self, node: OpenNode, found_by: str = "") -> Verdict:
        """A node that is searched no further. Only its bound can close it."""
        return Verdict("unproven" if self._promising(node.bound) else "pruned", found_by)

    def _generate_columns(
        self,
        model: Formulation,
        columns: Sequence[Column],
        spent: float = 0.0,
        parent: ColumnGeneration | None = None,
    ) -> ColumnGeneration:
        """Column generation, which stops as soon as  spent + bound <= best.

        ``spent`` is the cost of the columns that a dive has fixed. A child only loses solutions,
        so the bound of its ``parent`` holds for it from the start.
        """

        def is_hopeless(step: Step) -> bool:
            self._check_grain(step.new_columns)
            return not self._promising(self._rounded(spent + step.bound))

        run = ColumnGeneration(model, smoothing=self.smoothing, on_step=is_hopeless)
        distinct = list(dict.fromkeys([*run.columns, *columns]))
        run = run.resumed([], distinct, hooks=True)
        if parent:
            run.first_bound = parent.steps[-1].bound
        self._check_grain(run.columns)
        last = run.run(self._clock, progress=False)
        if last.status == "stopped":
            run.pause("cut off")
        return run

    def _check_grain(self, columns: Sequence[Column]) -> None:
        """Stop rounding bounds once a column's cost is no multiple of the grain."""
        if self._grain and not grain_of(self.root, columns):
            self._grain = 0.0

    def _choose_among_columns(self, run: ColumnGeneration) -> None:
        clock = self._clock.part(most=SECONDS_WITHOUT_BRANCHING)
        chosen = integer_phase(run, clock, progress=False)
        if chosen.status in ("optimal", "feasible"):
            self.propose(chosen.quantities)

    @property
    def _is_time_to_dive(self) -> bool:
        return self.diving and len(self.nodes) % DIVE_EVERY == 0 and offers(self.root, HasResidual)

    def step(self, time_limit: float | Clock | None = None) -> Node:
        """Deal with the most promising node.

        Parameters
        ----------
        time_limit
            Seconds for this node, or None for no limit.

        Returns
        -------
        Node
            Its record. A finished search returns its last node again.

        Raises
        ------
        TimeoutError
            If the time runs out first. The node then stays open.
        """
        self._clock = Clock.of(time_limit)
        if self.done:
            return self.nodes[-1]
        self._limit_notes = ()
        try:
            return self._search_one_node()
        except TimeoutError:
            if self._clock.interrupted:
                raise KeyboardInterrupt from None
            raise

    def __iter__(self) -> Iterator[Node]:
        while not self.done:
            yield self.step()

    def run(
        self, time_limit: float | Clock | None = None, progress: bool = True
    ) -> "BranchAndPrice":
        """Search to the end.

        Parameters
        ----------
        time_limit
            Seconds, or None. The limit or Ctrl-C pauses the search, with the best solution so far.
        progress
            Show a progress line once the work takes over two seconds.

        Returns
        -------
        BranchAndPrice
            This search. After a pause, another call goes on.
        """
        clock = Clock.of(time_limit)
        self._clock = clock
        with clock.progress("Branch-and-price", progress), clock.within_limit():
            while not self.done:
                node = self._search_one_node()
                clock.report(
                    f"node {node.number}, best {node.best:,.10g}, bound {self.bound:,.10g}"
                )
                clock.check()
        if self.status in ("feasible", "not found"):
            self._fall_back()
        self._limit_notes = limit_notes(clock, self.status)
        return self

    def _fall_back(self) -> None:
        """Without a proof, try the model's rule of thumb, or else round the root's solution."""
        if offers(self.root, HasQuickSolution):
            self.propose(self.root.quick_solution())
        elif self._clock.expired and self.nodes and self.nodes[0].run:
            self._choose_among_columns(self.nodes[0].run)


def branch_and_price(
    formulation: Branchable,
    time_limit: float | None = 60,
    *,
    diving: bool = True,
    smoothing: float | str | None = None,
    progress: bool = True,
) -> BranchAndPrice:
    """Solve a formulation in integers. To step node by node, use ``BranchAndPrice``.

    Parameters
    ----------
    formulation, diving, smoothing
        As in ``BranchAndPrice``.
    time_limit
        Seconds, or None for no limit. At the limit, or on Ctrl-C, the best so far comes back.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    BranchAndPrice
        The search, with its ``objective``, ``bound``, ``gap``, ``status``, ``notes``, ``tables``
        and ``solution``. ``ptc.save`` writes it, and its ``run()`` goes on after a limit.

    Raises
    ------
    InputError
        If the formulation cannot branch.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> result = ptc.branch_and_price(ptc.CuttingStock([3, 4], [5, 7], roll=10))
    >>> result.objective, result.status
    (5.0, 'optimal')
    """
    search = BranchAndPrice(formulation, diving=diving, smoothing=smoothing)
    return search.run(time_limit, progress)
