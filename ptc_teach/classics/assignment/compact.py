"""The assignment model with a variable for each pair, in SCIP."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyscipopt import quicksum

from ptc_teach.classics.assignment.workload import Workload
from ptc_teach.colgen import scip
from ptc_teach.common.clock import Clock


class JobToAgent:
    """y[a][j] is agent a's share of job j. ``relaxed`` lets it be fractional.

    The objective in ``mip`` is in multiples of ``unit``.
    """

    def __init__(self, model: Workload, relaxed: bool, clock: Clock) -> None:
        self.model = model
        self.mip = mip = scip.new_model()
        self.unit = scip.objective_unit(np.unique(model.profit).tolist())
        usable = np.isfinite(model.weight) if relaxed else model.allowed
        vtype = "C" if relaxed else "I"
        self.y: list[list[Any]] = []
        for profits, flags in clock.timed(zip(model.profit / self.unit, usable, strict=True)):
            pairs = zip(profits.tolist(), flags.tolist(), strict=True)
            self.y.append([mip.addVar(vtype=vtype, ub=int(flag), obj=p) for p, flag in pairs])
        for shares in clock.timed(zip(*self.y, strict=True)):
            mip.addCons(quicksum(shares) == 1)  # sum_a y_aj = 1
        for agent, shares_of_agent in clock.timed(enumerate(self.y)):
            weights, room = self._scaled(agent) if relaxed else model.knapsacks[agent]
            load = quicksum(w * share for w, share in zip(weights, shares_of_agent, strict=True))
            mip.addCons(load <= room)  # sum_j w_aj y_aj <= b_a
        if model.sense == "max":
            mip.setMaximize()

    def _scaled(self, agent: int) -> tuple[Sequence[float], float]:
        """The true weights, as shares of the capacity: a part of a job may fit where all cannot."""
        capacity = float(self.model.capacity[agent])
        size = capacity or 1.0
        weights = np.nan_to_num(self.model.weight[agent], posinf=0.0)
        return (weights / size).tolist(), capacity / size

    def start_from(self, agent_of: Sequence[int]) -> None:
        start = self.mip.createSol()
        for job, agent in enumerate(agent_of):
            self.mip.setSolVal(start, self.y[agent][job], 1)
        self.mip.addSol(start)

    def best(self) -> list[int] | None:
        """The agent of each job in SCIP's best solution, if that keeps the capacities exactly."""
        if not self.mip.getNSols():
            return None
        solution = self.mip.getBestSol()
        shares = np.array([[solution[share] for share in own] for own in self.y])
        agent_of = shares.argmax(axis=0)
        for agent, (weights, capacity) in enumerate(self.model.knapsacks):
            if np.dot(weights, agent_of == agent) > capacity:
                return None
        return [int(agent) for agent in agent_of]
