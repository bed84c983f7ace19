"""Solve an assignment: a greedy answer at once, and then two searches for the proof.

Branch-and-price has the tighter bound, and is the quicker where each agent gets a few jobs. With
many jobs for each, its master converges slowly, and SCIP does better on the compact model.
"""

import math
from dataclasses import dataclass

import numpy as np

from ptc_teach.classics.assignment import greedy
from ptc_teach.classics.assignment.allocation import Allocation
from ptc_teach.classics.assignment.compact import JobToAgent
from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.naming import measured
from ptc_teach.colgen import scip
from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.integer import reaches, rounded_bound
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.contract.results import limit_notes

FEW_JOBS = 60  # up to here, branch-and-price goes first
FIRST_SEARCH_SECONDS = 5.0
SCIP_ERROR = 1e-9  # relative, in its bound


def solve(
    model: Assignment, *, time_limit: float | Clock | None = 10, progress: bool = True
) -> Allocation:
    """Find the agent for each job that gives the most profit, or the least cost.

    Parameters
    ----------
    model
        What ``load`` returns, or any ``Assignment``.
    time_limit
        Seconds, or None for no limit. At the limit, or on Ctrl-C, the best so far comes back.
    progress
        Show a progress line once the work takes over two seconds.

    Returns
    -------
    Allocation
        With the tables ``assignment`` and ``loads``. ``ptc.explore`` shows the tree of its ``run``.

    Raises
    ------
    InputError
        For something that is no assignment, and for a bad time limit.

    Examples
    --------
    >>> answer = solve(Assignment([[6, 9, 4], [4, 8, 9]], [[4, 1, 2], [2, 2, 3]], [5, 3]))
    >>> answer.objective, answer.status
    (24.0, 'optimal')
    >>> answer.tables["assignment"]["agent"].tolist()
    ['agent 1', 'agent 1', 'agent 2']
    """
    if not isinstance(model, Assignment):
        raise InputError(f"Cannot assign a {type(model).__name__}. Give what load returns.")
    clock = Clock.of(time_limit)
    work = _Searches(model, BranchAndPrice(model), model.sign * math.inf)
    with clock.sheltered(), clock.progress("Assignment", progress):
        if not model.has_own_rules:
            work.start(clock)
            if len(model.jobs) <= FEW_JOBS:
                work.branch_and_price(clock.part(0.5, most=FIRST_SEARCH_SECONDS))
            work.compact_model(clock)
        work.branch_and_price(clock)
        return work.answer(clock)


@dataclass
class _Searches:
    """What is known so far. The ``search`` keeps the best answer, whoever found it."""

    model: Assignment
    search: BranchAndPrice
    bound: float
    infeasible: bool = False

    @property
    def status(self) -> str:
        if reaches(self.search.objective, self.bound, self.model.sign):
            return "optimal"
        return "infeasible" if self.infeasible else self.search.status

    @property
    def settled(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def start(self, clock: Clock) -> None:
        self._tighten(greedy.bound_without_capacities(self.model))
        self._propose(greedy.first_answer(self.model, clock.part(0.2)))

    def branch_and_price(self, clock: Clock) -> None:
        if not self.settled and (self.model.has_own_rules or not clock.expired):
            self.search.run(clock, progress=False)
            self._tighten(self.search.bound)

    def compact_model(self, clock: Clock) -> None:
        if self.settled or clock.expired or self.model.profit.size > scip.MOST_VARIABLES:
            return
        with clock.within_limit():
            compact = JobToAgent(self.model, False, clock)
            if self.search.quantities:
                compact.start_from(self._agent_of())
            status = scip.optimize(compact.mip, clock)
            best = compact.best()
            self._propose(best)
            if status == "infeasible":
                self.infeasible = not self.search.quantities
            elif status == "optimal" and best is not None:
                self._tighten(self.search.objective)
            elif status != "failed":
                bound = scip.dual_bound(compact.mip) * compact.unit
                self._tighten(rounded_bound(bound, self.model.sign, self.model.grain, SCIP_ERROR))

    def _propose(self, agent_of: list[int] | None) -> None:
        if agent_of is not None:
            self.search.propose(self.model.loads(agent_of))

    def _tighten(self, bound: float) -> None:
        if self.model.sign * bound < self.model.sign * self.bound:
            self.bound = bound

    def _agent_of(self) -> list[int]:
        loads = [column.data for column, _ in self.search.quantities]
        pairs = sorted((job, agent) for agent, jobs in loads for job in jobs)
        return [agent for _, agent in pairs]

    def answer(self, clock: Clock) -> Allocation:
        status = self.status
        bound = self.search.objective if status == "optimal" else self.bound
        notes = (*self.search.notes, *limit_notes(clock, status))
        if status == "infeasible":
            bound = math.nan
            if not self.model.has_own_rules:  # the search's reason speaks of rows and columns
                notes = (*self.model.notes, _shortage(self.model))
        return Allocation(
            model=self.model,
            agent_of=tuple(self._agent_of()),
            value=self.search.objective,
            bound=bound,
            status=status,
            notes=notes,
            inputs=self.model.inputs,
            run=self.search,
        )


def _shortage(model: Assignment) -> str:
    """Why the jobs do not fit, as far as a sum shows it."""
    fix = "Raise a capacity, let more agents take some jobs, or leave a job out."
    only_choice = model.allowed & (model.allowed.sum(axis=0) == 1)
    for agent, own in enumerate(only_choice):
        needed = model.weight[agent, own].sum()
        if needed > model.capacity[agent] * (1 + 1e-12):
            return (
                f"The jobs that only '{model.shown_agents[agent]}' can take weigh "
                f"{measured(needed, model.unit)}, and its capacity is "
                f"{measured(model.capacity[agent], model.unit)}. {fix}"
            )
    least = np.where(model.allowed, model.weight, np.inf).min(axis=0).sum()
    return (
        f"The jobs cannot all be fitted in. They weigh {measured(least, model.unit)} at the very "
        f"least, and the capacities add up to {measured(model.capacity.sum(), model.unit)}. {fix}"
    )
