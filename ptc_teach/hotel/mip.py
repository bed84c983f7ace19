"""The bilevel problem as one MIP: the guests' optimality conditions become its constraints."""

import contextlib
import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.bounds import Box, Layout
from ptc_teach.hotel.heuristics import Candidate, Polisher
from ptc_teach.hotel.problem import Problem


class SingleLevel:
    """A stay is used only at a reduced cost of 0, and only a full hotel has a dual.

    Each such pair gets a binary with constants from the box or, with ``sos1``, a special ordered
    set. Strong duality makes the revenue linear. Building it raises ``TimeoutError`` when the
    clock runs out.
    """

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        box: Box,
        sos1: bool = False,
        clock: Clock | None = None,
    ) -> None:
        self.clock = clock = clock or Clock()
        clock.check()
        self.problem = problem
        self.layout = layout
        self.box = box
        self.sos1 = sos1
        self.model = model = scip.new_model(cuts=False)
        self.point = [
            model.addVar(lb=min(a, b), ub=b) for a, b in clock.timed(zip(*box, strict=True))
        ]
        self.asking = threading.Lock()  # held while SCIP's thread uses the guests' LPs
        self._flows: list[list[Any]] = []
        # Variables that follow from the others, in order, each with the expression for its value.
        self._follow: list[tuple[Any, Any, str]] = []
        for i, factor, j, room in problem.links():
            model.addCons(self.point[i] <= factor * self.point[j] + room)
        revenues = [self._block(k) for k in range(len(problem.parts))]
        objective = mean = quicksum(w * r for w, r in zip(problem.weights, revenues, strict=True))
        for weight, revenue in zip(
            problem.weights, revenues if problem.kappa else [], strict=False
        ):
            self._follow.append((distance := model.addVar(), revenue - mean, "size"))
            model.addCons(distance >= revenue - mean)
            model.addCons(distance >= mean - revenue)
            objective = objective - problem.kappa * weight * distance
        model.setObjective(objective, "maximize")

    def _block(self, k: int) -> Any:
        model = self.model
        guests = self.problem.parts[k].guests
        (low, high) = self.box
        costs = self.layout.costs[k]
        crowding = self.layout.crowding[k]
        most = np.minimum(guests.demand[guests.request], self.problem.market.capacity[guests.hotel])
        self._flows.append(flow := [model.addVar(ub=rooms) for rooms in self.clock.timed(most)])
        served = [list[Any]() for _ in guests.demand]
        loads = [list[Any]() for _ in guests.capacity]
        for j, (x, base, row) in enumerate(
            zip(flow, guests.base, self.layout.rows[k], strict=True)
        ):
            self.clock.check()
            served[guests.request[j]].append(x)
            for room in guests.rooms[j]:
                loads[room].append(x)
            least = base + sum(a * (low if a > 0 else high)[i] for i, a in row)
            greatest = base + sum(a * (high if a > 0 else low)[i] for i, a in row)
            if least > 1e-6:
                model.chgVarUb(x, 0)
            else:
                self._not_both(
                    x, most[j], base + quicksum(a * self.point[i] for i, a in row), greatest
                )
        for own, rooms in self.clock.timed(zip(served, guests.demand, strict=True)):
            model.addCons(quicksum(own) == rooms)
        for i, (own, rooms) in enumerate(zip(loads, guests.capacity, strict=True), crowding.start):
            self.clock.check()
            if high[i] > 0:
                self._not_both(self.point[i], high[i], rooms - quicksum(own), rooms)
            else:
                model.addCons(quicksum(own) <= rooms)
        terms = [
            (guests.demand, self.point[costs]),
            (-guests.capacity, self.point[crowding]),
            (-guests.base, flow),
        ]
        earned = quicksum(
            a * v for weights, own in terms for a, v in zip(weights, own, strict=True)
        )
        revenue = model.addVar(ub=max(0.0, self.problem.ceilings[k]) * (1 + 1e-9) + 1e-9)
        model.addCons(revenue == earned)
        self._follow.append((revenue, earned, "value"))
        return revenue

    def _not_both(self, variable: Any, most: float, slack: Any, most_slack: float) -> None:
        """The slack is at least 0, and it or the variable is 0."""
        model = self.model
        most_slack = max(0.0, most_slack)
        if self.sos1:
            self._follow.append((named := model.addVar(ub=most_slack), slack, "value"))
            model.addCons(named == slack)
            model.addConsSOS1([variable, named])
        else:
            self._follow.append((used := model.addVar(vtype="B"), variable, "flag"))
            model.addCons(slack >= 0)
            model.addCons(slack <= most_slack * (1 - used))
            model.addCons(variable <= most * used)

    def solution(self, candidate: Candidate, heuristic: Any = None) -> Any:
        """A polished candidate as a solution in the original variables."""
        model = self.model
        solution = self.model.createOrigSol(heuristic)
        assert candidate.point is not None
        flows = zip(self._flows, candidate.outcome.answers, strict=True)
        for own, values in [(self.point, candidate.point), *((x, a.flow) for x, a in flows)]:
            for variable, value in zip(own, values.tolist(), strict=True):
                model.setSolVal(solution, variable, value if abs(value) > 1e-7 else 0.0)
        for variable, expression, kind in self.clock.timed(self._follow):
            value = model.getSolVal(solution, expression)
            value = value if abs(value) > 1e-7 else 0.0
            model.setSolVal(solution, variable, float(value > 0) if kind == "flag" else abs(value))
        return solution

    def prices(self, value_of: Callable[[Any], float]) -> Floats:
        values = [value_of(variable) for variable in self.point[: self.layout.prices]]
        return np.reshape(values, self.problem.shape).clip(0)

    def solve(
        self, clock: Clock, start: Candidate | None = None, polish: Polisher | None = None
    ) -> tuple[Floats | None, float]:
        """The best prices found, and the bound. With ``polish`` it is MIP-H+."""
        model = self.model
        if start and start.point is not None:
            model.addSol(self.solution(start))
        if polish:
            timing = pyscipopt.SCIP_HEURTIMING.AFTERLPNODE
            model.includeHeur(_AskTheGuests(self, polish), "guests", "", "g", timingmask=timing)
        status = scip.optimize(model, clock)
        with self.asking:
            bound = -math.inf if status == "infeasible" else scip.dual_bound(model)
        return self.prices(model.getVal) if model.getNSols() else None, bound


class _AskTheGuests(pyscipopt.Heur):
    """Takes the prices of a node's LP, lets the guests answer, polishes, and submits the result."""

    def __init__(self, mip: SingleLevel, polish: Polisher) -> None:
        self.mip = mip
        self.polish = polish
        self.calls = 0

    def heurexec(self, heurtiming: Any, nodeinfeasible: Any) -> Any:
        self.calls += 1
        results = pyscipopt.SCIP_RESULT
        if nodeinfeasible or (self.calls > 100 and self.calls % 10):  # a call costs several nodes
            return {"result": results.DIDNOTRUN}
        # No exception may pass into SCIP, which would take it for an error.
        with self.mip.asking, contextlib.suppress(TimeoutError, scip.SolverError):
            self.mip.clock.check()
            if self._submit():
                return {"result": results.FOUNDSOL}
        return {"result": results.DIDNOTFIND}

    def _submit(self) -> bool:
        mip = self.mip
        model = self.mip.model
        at_the_node = mip.prices(lambda variable: model.getSolVal(None, variable))
        found = self.polish(mip.problem.project(at_the_node))
        if found.point is None or found.outcome.value <= model.getPrimalbound() + 1e-6:
            return False
        return bool(model.trySol(mip.solution(found, self), printreason=False))
