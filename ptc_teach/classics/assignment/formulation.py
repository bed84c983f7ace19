"""Generalized assignment by Dantzig-Wolfe decomposition: a column is one agent's whole load."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from ptc_teach.colgen import knapsack
from ptc_teach.colgen.integer import Quantities, common_step
from ptc_teach.colgen.protocol import Choice, Column, Row, Words, sign_of
from ptc_teach.colgen.step import Step
from ptc_teach.colgen.subclasses import changed_members
from ptc_teach.common.arrays import Flags, Floats, numbers
from ptc_teach.common.errors import InputError, one_of
from ptc_teach.common.labels import aligned, labels_of, leading, names_of


class Assignment:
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

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> model = Assignment([[6, 9, 4], [4, 8, 9]], [[4, 1, 2], [2, 2, 3]], [5, 3])
    >>> ptc.branch_and_price(model).objective
    24.0
    """

    def __init__(self, profit: Any, weight: Any, capacity: Any, sense: str = "max") -> None:
        one_of("sense", sense, ["max", "min"])
        self.sense = sense
        profit, weight, capacity = _in_one_order(profit, weight, capacity)
        self.agent_names = names_of(profit) or names_of(weight) or names_of(capacity)
        self.job_names = names_of(profit, 1) or names_of(weight, 1)
        self.profit, worthless = _table("profit", profit, -sign_of(self) * math.inf)
        self.weight, too_heavy = _table("weight", weight, math.inf)
        self.capacity = numbers("capacity", capacity, 1)
        if not self.profit.shape == self.weight.shape == (len(self.capacity), self.weight.shape[1]):
            raise InputError(
                f"profit is {self.profit.shape}, weight is {self.weight.shape} and there are "
                f"{len(self.capacity)} capacities. Give each agent a row in both, and a capacity."
            )
        self.weight[worthless | too_heavy] = math.inf
        self.allowed = self._fitting()
        if impossible := [
            f"Job {j + 1} (position {j}) fits nobody: its weights are "
            f"{self.weight[:, j].tolist()}. "
            "Raise a capacity, allow it an agent, or leave the job out."
            for j in np.flatnonzero(~self.allowed.any(axis=0))
        ]:
            raise InputError(*impossible)
        self.agents = [f"agent {a + 1}" for a in range(len(self.capacity))]
        self.jobs = [f"job {j + 1}" for j in range(self.profit.shape[1])]
        self.grain = common_step(np.abs(self.profit).ravel())
        self._sizes = [self.in_whole_steps(a) for a in range(len(self.agents))]
        self._profits: list[list[float]] = self.profit.tolist()
        self._rhs = [1.0] * (len(self.jobs) + len(self.agents))
        objective = "profit" if sense == "max" else "cost"
        self.words = Words("Assignment", objective, "load", "loads", "row", "agent", unit=objective)

    def _fitting(self) -> Flags:
        return self.weight <= self.capacity[:, np.newaxis] * (1 + 1e-14)

    def in_whole_steps(self, agent: int) -> tuple[list[int], int]:
        """The agent's weights and capacity for the knapsack. A job that cannot fit counts as 0."""
        weights = np.where(self._fitting()[agent], self.weight[agent], 0.0)
        room = min(self.capacity[agent], weights.sum())
        return knapsack.in_whole_steps(weights, room, f"weight[{agent}]")

    def rows(self) -> list[Row]:
        """The jobs link the agents. Each agent's own row allows it one load."""
        rhs = iter(self._rhs)
        rows = [Row(job, "=", next(rhs), "jobs") for job in self.jobs]
        return rows + [Row(agent, "<=", next(rhs), "agents") for agent in self.agents]

    def initial_columns(self) -> list[Column]:
        return []

    def price(self, duals: Floats) -> Iterator[Column]:
        """For each agent, a knapsack of the jobs whose profit passes their dual."""
        gains = sign_of(self) * (self.profit - duals[: len(self.jobs)]) * self.allowed
        for a, (row, (sizes, room)) in enumerate(zip(gains.tolist(), self._sizes, strict=True)):
            options = [(j, 1, sizes[j], gain) for j, gain in enumerate(row) if gain > 0]
            yield self.load(a, knapsack.best_fillings(options, room)[0])

    def bound(self, duals: Floats, candidates: Sequence[Column]) -> float | None:
        """Lagrangian bound: each agent takes its best load, and the jobs' duals are paid back."""
        if self._has_own_rows or {column.source for column in candidates} != set(self.agents):
            return None  # a subclass prices in another way
        sign = sign_of(self)
        first = len(self.jobs)
        own_duals = dict(zip(self.agents, duals[first:].tolist(), strict=True))
        gains = [sign * ((c.reduced_cost or 0.0) + own_duals[c.source]) for c in candidates]
        loads = sign * sum(gain for gain in gains if gain > 0)  # an agent may stay idle
        return float(duals[:first] @ self._rhs[:first] + loads)

    @property
    def _has_own_rows(self) -> bool:
        return bool(changed_members(self, Assignment, ["rows"]))

    def load(self, agent: int, jobs: Iterable[int]) -> Column:
        """The column in which an agent takes these jobs, all by position."""
        taken = tuple(sorted(jobs))
        entries = (*((j, 1) for j in taken), (len(self.jobs) + agent, 1))
        profit = float(sum(self._profits[agent][j] for j in taken))
        return Column(profit, entries, self.agents[agent], (agent, taken))

    def shares(self, step: Step) -> Floats:
        """x[agent, job]: the master's solution in the compact model's terms."""
        shares = np.zeros(self.profit.shape)
        for q in step.in_use:
            agent, jobs = step.columns[q].data
            shares[agent, list(jobs)] += step.values[q]
        return shares

    # ----- branch-and-price

    def branch(self, step: Step) -> list[tuple[str, Self]] | None:
        """On the most fractional share. Either way, pricing only has fewer jobs to pick from."""
        if self._has_own_rows:
            return None
        shares = self.shares(step)
        doubt = np.minimum(shares, 1 - shares)
        if doubt.max() < 1e-6:
            return []
        if np.any(shares[~self.allowed] > 1e-6):  # a subclass prices without looking at ``allowed``
            return None
        a, j = map(int, np.unravel_index(doubt.round(6).argmax(), doubt.shape))
        to_it = self._copy()
        not_to_it = self._copy()
        to_it.allowed[:, j] = np.arange(len(self.agents)) == a
        not_to_it.allowed[a, j] = False
        job = self.jobs[j]
        agent = self.agents[a]
        return [(f"{job} to {agent}", to_it), (f"{job} not to {agent}", not_to_it)]

    def whole(self, step: Step) -> Quantities:
        """With whole shares, each agent has one load, or is idle."""
        idle = (self.load(a, []) for a in range(len(self.agents)))
        loads = {load.data[0]: load for load in idle if not load.cost}
        for q in step.in_use:
            if step.values[q] > 0.5:
                loads[step.columns[q].data[0]] = step.columns[q]._replace(reduced_cost=None)
        return tuple((loads[a], 1) for a in sorted(loads))

    def adopt(self, column: Column) -> Column | None:
        agent, jobs = column.data
        return column if jobs and all(self.allowed[agent, j] for j in jobs) else None

    def residual(self, rhs: Sequence[float]) -> Self:
        other = self._copy()
        left = np.array(rhs) > 0.5
        other._rhs = list(rhs)
        other.allowed &= np.outer(left[len(self.jobs) :], left[: len(self.jobs)])
        return other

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

    def _copy(self) -> Self:
        other = copy.copy(self)
        other.allowed = self.allowed.copy()
        return other

    # ----- for people

    def describe(self, column: Column) -> str:
        jobs = ", ".join(str(j + 1) for j in column.data[1])
        return f"jobs {jobs}" if jobs else "no job"

    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again; None for a node of a search."""
        if not np.array_equal(self.allowed, self._fitting()):
            return None
        arrays = {name: getattr(self, name).tolist() for name in ("profit", "capacity")}
        weight = [[w if w < math.inf else "inf" for w in row] for row in self.weight.tolist()]
        return arrays | {"weight": weight, "sense": self.sense}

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
        return {self._pick(column.data[0], j): 1 for j in column.data[1]}

    def _pick(self, a: int, j: int) -> str:
        return f"{self.jobs[j]} (weight {self.weight[a, j]:g})"

    def check(self, column: Column) -> None:
        if not isinstance(column.data, tuple) or column[:2] != self.load(*column.data)[:2]:
            raise InputError("Make the column with model.load(agent, jobs).")
        a, jobs = column.data
        sizes, room = self._sizes[a]
        if sum(sizes[j] for j in jobs) > room or not self._fitting()[a, list(jobs)].all():
            total = self.weight[a, list(jobs)].sum()
            raise InputError(
                f"These jobs weigh {total:g}, and {self.agents[a]} has {self.capacity[a]:g}."
            )
        for j in jobs:
            if not self.allowed[a, j]:
                raise InputError(f"A decision keeps {self.jobs[j]} from {self.agents[a]}.")


def _in_one_order(profit: Any, weight: Any, capacity: Any) -> tuple[Any, Any, Any]:
    agents = leading(labels_of(profit), labels_of(weight), labels_of(capacity))
    jobs = leading(labels_of(profit, 1), labels_of(weight, 1))
    profit = aligned("profit", aligned("profit", profit, agents), jobs, axis=1)
    weight = aligned("weight", aligned("weight", weight, agents), jobs, axis=1)
    return profit, weight, aligned("capacity", capacity, agents)


def _table(name: str, given: Any, forbidding: float) -> tuple[Floats, Flags]:
    """The numbers, with 0 where a pair is forbidden, and those places."""
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a table of numbers.") from None
    for place in np.argwhere(np.isnan(array) | (array == -forbidding)).tolist():
        where = "".join(f"[{k}]" for k in place)
        raise InputError(
            f"{name}{where} is {array[tuple(place)]:g}. "
            f"Give a finite number, or {forbidding:g} to forbid the pair."
        )
    forbidden = array == forbidding
    return numbers(name, np.where(forbidden, 0.0, array), 2, negative=name == "profit"), forbidden
