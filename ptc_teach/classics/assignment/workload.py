"""The jobs, the agents and what each pair earns and weighs: the data of an assignment."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ptc_teach.classics.naming import distinct, given_names, with_unit
from ptc_teach.colgen import knapsack
from ptc_teach.common.arrays import Flags, Floats, numbers
from ptc_teach.common.errors import InputError, one_of
from ptc_teach.common.labels import aligned, labels_of, leading, names_of


class Workload:
    """What ``Assignment`` is given, checked and in one order.

    Attributes
    ----------
    profit, weight, capacity
        p[a, j], w[a, j] and b[a]. A forbidden pair weighs infinitely much.
    sign
        +1 for profits and -1 for costs.
    allowed
        Whether agent a may take job j. A node of a search allows less.
    agent_names, job_names
        The names that were given, if any.
    agents, jobs
        What the master calls their rows.
    knapsacks
        Each agent's weights and capacity, in whole steps.
    inputs, notes
        The files that it was read from, and what the reader has to say about them.
    """

    inputs: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()

    def __init__(self, profit: Any, weight: Any, capacity: Any, sense: str) -> None:
        one_of("sense", sense, ["max", "min"])
        self.sense = sense
        self.sign = 1 if sense == "max" else -1
        profit, weight, capacity = _in_one_order(profit, weight, capacity)
        self.profit, worthless = _table("profit", profit, -self.sign * math.inf)
        self.weight, too_heavy = _table("weight", weight, math.inf)
        self.capacity = numbers("capacity", capacity, 1)
        if not self.profit.shape == self.weight.shape == (len(self.capacity), self.weight.shape[1]):
            raise InputError(
                f"profit is {self.profit.shape}, weight is {self.weight.shape} and there are "
                f"{len(self.capacity)} capacities. Give each agent a row in both, and a capacity."
            )
        self.weight[worthless | too_heavy] = math.inf
        self.allowed = self._fitting()
        self._check_jobs()
        self.knapsacks = [self.in_whole_steps(a) for a in range(len(self.capacity))]
        self.agent_names = names_of(profit) or names_of(weight) or names_of(capacity)
        self.job_names = names_of(profit, 1) or names_of(weight, 1)
        self.agents = [f"agent {a + 1}" for a in range(len(self.capacity))]
        self.jobs = [f"job {j + 1}" for j in range(self.profit.shape[1])]

    def _name(
        self, agents: Sequence[str] | None, jobs: Sequence[str] | None, rows: bool, unit: str
    ) -> None:
        self.agent_names = given_names("agent_names", agents, len(self.agents)) or self.agent_names
        self.job_names = given_names("job_names", jobs, len(self.jobs)) or self.job_names
        self.named_rows = bool(rows)
        self.unit = str(unit)
        if rows:
            names = distinct([*self.shown_jobs, *self.shown_agents])
            self.agents = names[len(self.jobs) :]
            self.jobs = names[: len(self.jobs)]

    def _fitting(self) -> Flags:
        return self.weight <= self.capacity[:, np.newaxis] * (1 + 1e-14)

    def _check_jobs(self) -> None:
        impossible = [
            f"Job {j + 1} (position {j}) fits nobody: its weights are "
            f"{self.weight[:, j].tolist()}. "
            "Raise a capacity, allow it an agent, or leave the job out."
            for j in np.flatnonzero(~self.allowed.any(axis=0))
        ]
        if impossible:
            raise InputError(*impossible)

    def in_whole_steps(self, agent: int) -> tuple[list[int], int]:
        """The agent's weights and capacity for the knapsack. A job that cannot fit counts as 0."""
        fits = self.weight[agent] <= self.capacity[agent] * (1 + 1e-14)
        weights = np.where(fits, self.weight[agent], 0.0)
        room = min(self.capacity[agent], weights.sum())
        return knapsack.in_whole_steps(weights, room, f"weight[{agent}]")

    @property
    def measure(self) -> str:
        return "profit" if self.sense == "max" else "cost"

    @property
    def shown_agents(self) -> list[str]:
        """A name of its own for each agent."""
        return distinct(self.agent_names or self.agents)

    @property
    def shown_jobs(self) -> list[str]:
        return distinct(self.job_names or self.jobs)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """``agents`` and ``jobs``, from which ``load`` makes this assignment again."""
        j, a = np.nonzero(np.isfinite(self.weight.T))
        agents = {"agent": self.shown_agents, with_unit("capacity", self.unit): self.capacity}
        jobs = {
            "job": np.array(self.shown_jobs, dtype=object)[j].tolist(),
            "agent": np.array(self.shown_agents, dtype=object)[a].tolist(),
            self.measure: self.profit[a, j],
            with_unit("weight", self.unit): self.weight[a, j],
        }
        return {"agents": pd.DataFrame(agents), "jobs": pd.DataFrame(jobs)}

    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again; None for a node of a search."""
        if not np.array_equal(self.allowed, self._fitting()):
            return None
        options = {
            "agent_names": self.agent_names,
            "job_names": self.job_names,
            "named_rows": self.named_rows,
            "unit": self.unit,
        }
        return {
            "profit": self.profit.tolist(),
            "capacity": self.capacity.tolist(),
            "weight": [[w if w < math.inf else "inf" for w in row] for row in self.weight.tolist()],
            "sense": self.sense,
            **{name: value for name, value in options.items() if value},
        }

    def __repr__(self) -> str:
        aim = "most profit" if self.sense == "max" else "least cost"
        return f"{type(self).__name__}: {len(self.jobs):,} jobs, {len(self.agents):,} agents, {aim}"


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
    mistakes = np.argwhere(np.isnan(array) | (array == -forbidding)).tolist()
    if mistakes:
        where = "".join(f"[{k}]" for k in mistakes[0])
        raise InputError(
            f"{name}{where} is {array[tuple(mistakes[0])]:g}. "
            f"Give a finite number, or {forbidding:g} to forbid the pair."
        )
    forbidden = array == forbidding
    return numbers(name, np.where(forbidden, 0.0, array), 2, negative=name == "profit"), forbidden
