"""Generalized assignment by Dantzig-Wolfe decomposition: a column is one agent's whole load.

Load q of agent a has a set of jobs that fit its capacity, earns p_q, and is taken if x_q = 1:

    max sum_q p_q x_q   subject to   sum_{q has j} x_q = 1    for each job, with the dual u_j,
                                     sum_{q of a} x_q <= 1    for each agent, with the dual v_a.
"""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from ptc_teach.classics.assignment.workload import Workload
from ptc_teach.colgen import knapsack
from ptc_teach.colgen.integer import Quantities, common_step
from ptc_teach.colgen.nodes import Because
from ptc_teach.colgen.protocol import Choice, Column, Row, Words
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError

RULES = ("rows", "price", "load", "check")  # what says which loads there are, and what they earn


class Assignment(Workload):
    """Give each job to exactly one agent, within the agents' capacities.

    Parameters
    ----------
    profit, weight
        Tables indexed by agent and then job. Views and solutions count both from 1. DataFrames
        are matched by their labels, which a solution then lists too. To forbid a pair, give it the
        weight ``inf``, the cost ``inf`` or the profit ``-inf``.
    capacity
        One for each agent.
    sense
        "max", or "min" to read ``profit`` as a cost.
    agent_names, job_names, unit
        For reports: names in place of the labels, and the unit of weights and capacities.
    named_rows
        Call the master's rows by those names, and not "job 1" and "agent 1".

    Raises
    ------
    InputError
        For tables that do not match, and for a job that fits nobody.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> model = Assignment([[6, 9, 4], [4, 8, 9]], [[4, 1, 2], [2, 2, 3]], [5, 3])
    >>> search = ptc.branch_and_price(model)
    >>> search.objective, search.solution["agent"].tolist()
    (24.0, [1, 1, 2])
    """

    def __init__(
        self,
        profit: Any,
        weight: Any,
        capacity: Any,
        sense: str = "max",
        *,
        agent_names: Sequence[str] | None = None,
        job_names: Sequence[str] | None = None,
        named_rows: bool = False,
        unit: str = "",
    ) -> None:
        super().__init__(profit, weight, capacity, sense)
        self._name(agent_names, job_names, named_rows, unit)
        self.grain = common_step(np.abs(self.profit).ravel())
        self.words = Words(
            "Assignment", self.measure, "load", "loads", "row", "agent", unit=self.measure
        )
        self._profits: list[list[float]] = self.profit.tolist()
        self._rhs = [1.0] * (len(self.jobs) + len(self.agents))

    # ----- column generation

    def rows(self) -> list[Row]:
        """The jobs link the agents. Each agent's own row allows it one load."""
        rhs = iter(self._rhs)
        rows = [Row(job, "=", next(rhs), "jobs") for job in self.jobs]
        return rows + [Row(agent, "<=", next(rhs), "agents") for agent in self.agents]

    def initial_columns(self) -> list[Column]:
        return []

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each agent, a knapsack of the jobs whose profit passes their dual."""
        job_duals = duals[: len(self.jobs)]
        gains = self.sign * (self.profit - job_duals) * self.allowed
        for agent, own_gains in enumerate(gains.tolist()):
            # max sum_j (p_aj - u_j) y_j  subject to  sum_j w_aj y_j <= b_a.
            # The reduced cost is that less v_a.
            weights, capacity = self.knapsacks[agent]
            items = [(j, 1, weights[j], gain) for j, gain in enumerate(own_gains) if gain > 0]
            yield self.load(agent, knapsack.best_fillings(items, capacity)[0])

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """Lagrangian bound: each agent takes its best load, and the jobs' duals are paid back."""
        if self._has_own_rows or {column.source for column in candidates} != set(self.agents):
            return None  # a subclass prices in another way
        # L(u) = sum_j u_j + sum_a max(0, the best knapsack of a), as an agent may stay idle.
        jobs = len(self.jobs)
        agent_duals = dict(zip(self.agents, duals[jobs:].tolist(), strict=True))
        knapsacks = [(load.reduced_cost or 0.0) + agent_duals[load.source] for load in candidates]
        loads = sum(value for value in knapsacks if self.sign * value > 0)
        return float(duals[:jobs] @ self._rhs[:jobs] + loads)

    def load(self, agent: int, jobs: Iterable[int]) -> Column:
        """The column in which an agent takes these jobs, all by position."""
        taken = tuple(sorted(jobs))
        entries = (*((j, 1) for j in taken), (len(self.jobs) + agent, 1))
        profit = float(sum(self._profits[agent][j] for j in taken))
        return Column(profit, entries, self.agents[agent], (agent, taken))

    def shares(self, step: Step) -> Floats:
        """y[agent, job]: the master's solution in the compact model's terms."""
        shares = np.zeros(self.profit.shape)
        for q in step.in_use:
            agent, jobs = step.columns[q].data
            shares[agent, list(jobs)] += step.values[q]
        return shares

    # ----- branch-and-price

    @property
    def has_own_rules(self) -> bool:
        """Whether a subclass changes the loads. A greedy rule or the compact model would not."""
        return bool(changed_members(self, Assignment, RULES))

    @property
    def _has_own_rows(self) -> bool:
        return bool(changed_members(self, Assignment, ["rows"]))

    def branch(self, step: Step) -> list[tuple[str, Self]] | None:
        """On the most fractional share. Either way, pricing only has fewer jobs to pick from."""
        if self._has_own_rows:
            return None
        shares = self.shares(step)
        distance_from_whole = np.minimum(shares, 1 - shares)
        if distance_from_whole.max() < 1e-6:
            return []
        if np.any(shares[~self.allowed] > 1e-6):  # a subclass prices without looking at ``allowed``
            return None
        a, j = divmod(int(distance_from_whole.round(6).argmax()), len(self.jobs))
        to_it = self._copy()
        to_it.allowed[:, j] = np.arange(len(self.agents)) == a  # y_aj = 1
        not_to_it = self._copy()
        not_to_it.allowed[a, j] = False  # y_aj = 0
        share = f"share of {self.jobs[j]} at {self.agents[a]}"
        return [
            (Because.of(f"{self.jobs[j]} to {self.agents[a]}", share, shares[a, j]), to_it),
            (f"{self.jobs[j]} not to {self.agents[a]}", not_to_it),
        ]

    def whole(self, step: Step) -> Quantities:
        """With whole shares, each agent has one load, or is idle."""
        idle = (self.load(a, []) for a in range(len(self.agents)))
        loads = {load.data[0]: load for load in idle if not load.cost}
        for q in step.in_use:
            if step.values[q] > 0.5:
                agent, _ = step.columns[q].data
                loads[agent] = step.columns[q]._replace(reduced_cost=None)
        return tuple((loads[a], 1) for a in sorted(loads))

    def adopt(self, column: Column) -> Column | None:
        agent, jobs = column.data
        return column if jobs and all(self.allowed[agent, j] for j in jobs) else None

    def residual(self, rhs: Sequence[float]) -> Self:
        open_jobs, free_agents = np.split(np.array(rhs) > 0.5, [len(self.jobs)])
        other = self._copy()
        other._rhs = list(rhs)
        other.allowed &= np.outer(free_agents, open_jobs)
        return other

    def _copy(self) -> Self:
        other = copy.copy(self)
        other.allowed = self.allowed.copy()
        return other

    # ----- solutions

    def loads(self, agent_of: Sequence[int]) -> Quantities:
        """A solution as columns, from the agent of each job."""
        jobs: list[list[int]] = [[] for _ in self.agents]
        for job, agent in enumerate(agent_of):
            jobs[agent].append(job)
        return tuple((self.load(agent, own), 1) for agent, own in enumerate(jobs))

    def table(self, quantities: Quantities) -> pd.DataFrame:
        """``job, agent, profit, weight``, a row for each job; with labels, their names too."""
        pairs = sorted((j, column.data[0]) for column, _ in quantities for j in column.data[1])
        lines = [(j + 1, a + 1, self.profit[a, j], self.weight[a, j]) for j, a in pairs]
        table = pd.DataFrame(lines, columns=["job", "agent", "profit", "weight"])
        if self.job_names:
            table["job_name"] = [self.job_names[j] for j, _ in pairs]
        if self.agent_names:
            table["agent_name"] = [self.agent_names[a] for _, a in pairs]
        return table

    def describe(self, column: Column) -> str:
        _, jobs = column.data
        if not jobs:
            return "no job"
        if self.named_rows:
            return ", ".join(self.jobs[j] for j in jobs)
        return "jobs " + ", ".join(str(j + 1) for j in jobs)

    # ----- the explorer: a student builds a load

    def sources(self) -> dict[str, str]:
        rooms = zip(self.agents, self.capacity, strict=True)
        return {agent: f"weights that add up to at most {room:g}" for agent, room in rooms}

    def choices(self, source: str, duals: Floats) -> list[Choice]:
        a = self.agents.index(source)
        jobs = np.flatnonzero(self.allowed[a]).tolist()
        return [Choice(self._pick(a, j), "jobs", float(self.profit[a, j] - duals[j])) for j in jobs]

    def assemble(self, source: str, picks: Mapping[str, int]) -> Column:
        a = self.agents.index(source)
        return self.load(a, [j for j in range(len(self.jobs)) if picks.get(self._pick(a, j))])

    def picks(self, column: Column) -> dict[str, int]:
        a, jobs = column.data
        return {self._pick(a, j): 1 for j in jobs}

    def _pick(self, a: int, j: int) -> str:
        return f"{self.jobs[j]} (weight {self.weight[a, j]:g})"

    def check(self, column: Column) -> None:
        if not isinstance(column.data, tuple) or column[:2] != self.load(*column.data)[:2]:
            raise InputError("Make the column with model.load(agent, jobs).")
        a, jobs = column.data
        weights, capacity = self.knapsacks[a]
        if sum(weights[j] for j in jobs) > capacity or not self._fitting()[a, list(jobs)].all():
            total = self.weight[a, list(jobs)].sum()
            raise InputError(
                f"These jobs weigh {total:g}, and {self.agents[a]} has {self.capacity[a]:g}."
            )
        for j in jobs:
            if not self.allowed[a, j]:
                raise InputError(f"A decision keeps {self.jobs[j]} from {self.agents[a]}.")
