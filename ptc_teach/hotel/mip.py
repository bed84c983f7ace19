"""The bilevel problem as one MIP: the guests' optimality conditions become its constraints.

In the symbols of ``guests``, each block adds::

    primal            sum_{j of k} x_j = d_k,    s_i = K_i - sum_{j in i} x_j >= 0
    dual              r_j = c0_j + l_j T_j + sum_{i of j} mu_i - eta_k >= 0,    mu_i >= 0
    complementarity   x_j r_j = 0,    mu_i s_i = 0
    strong duality    R = sum_k d_k eta_k - sum_i K_i mu_i - sum_j c0_j x_j

The revenue R = sum_j l_j T_j x_j multiplies two variables, and the last line makes it linear.
"""

import contextlib
import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyscipopt
from pyscipopt import quicksum

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.bounds import Box, Layout
from ptc_teach.hotel.guests import Guests
from ptc_teach.hotel.heuristics import Candidate, Polisher
from ptc_teach.hotel.problem import Problem

# A call of the guests costs several nodes. After the first nodes, only every tenth gets one.
FIRST_NODES = 100
THEN_EVERY = 10


class Derived(NamedTuple):
    """A variable that follows from earlier ones: the size of an expression or, for a binary,
    whether that is above 0. A starting solution needs its value.
    """

    variable: Any
    expression: Any
    is_binary: bool = False


class SingleLevel:
    """The MIP. Building it raises ``TimeoutError`` when the clock runs out.

    ``point`` holds the variables T, eta and mu, as the ``layout`` orders them and within the
    ``box``. Each complementary pair gets a binary with big-M constants from the box or, with
    ``sos1``, a special ordered set.
    """

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        box: Box,
        sos1: bool = False,
        clock: Clock | None = None,
    ) -> None:
        self.clock = clock or Clock()
        self.clock.check()
        self.problem = problem
        self.layout = layout
        self.box = box
        self.sos1 = sos1
        self.asking = threading.Lock()  # held while SCIP's thread uses the guests' LPs
        self._flows: list[list[Any]] = []
        self._derived: list[Derived] = []
        self.model = scip.new_model(cuts=False)

        limits = self.clock.timed(zip(box.low, box.high, strict=True))
        self.point = [self.model.addVar(lb=min(low, high), ub=high) for low, high in limits]
        # Prices rise with quality, and the two stages' prices stay near each other.
        for i, factor, j, room in problem.links():
            self.model.addCons(self.point[i] <= factor * self.point[j] + room)
        revenues = [self._add_block(number) for number in range(len(problem.parts))]
        self.model.setObjective(self._objective(revenues), "maximize")

    def _objective(self, revenues: list[Any]) -> Any:
        """mean - kappa sum_e p_e |R_e - mean|, where mean = sum_e p_e R_e."""
        weighted = list(zip(self.problem.weights, revenues, strict=True))
        mean = quicksum(weight * revenue for weight, revenue in weighted)
        if not self.problem.kappa:
            return mean
        objective = mean
        for weight, revenue in weighted:
            deviation = self.model.addVar()
            self.model.addCons(deviation >= revenue - mean)
            self.model.addCons(deviation >= mean - revenue)
            self._derived.append(Derived(deviation, revenue - mean))
            objective = objective - self.problem.kappa * weight * deviation
        return objective

    def _add_block(self, number: int) -> Any:
        """The conditions under which a flow is the guests' best. Returns its revenue R."""
        guests = self.problem.parts[number].guests
        # 0 <= x_j <= min(d_k, K_i)
        most = np.minimum(guests.demand[guests.request], self.problem.market.capacity[guests.hotel])
        flow = [self.model.addVar(ub=rooms) for rooms in self.clock.timed(most)]
        self._flows.append(flow)
        self._use_only_the_best_stays(number, flow, most)
        self._serve_every_request(guests, flow)
        self._crowd_only_full_hotels(number, flow)
        return self._revenue(number, flow)

    def _use_only_the_best_stays(self, number: int, flow: list[Any], most: Floats) -> None:
        """Dual feasibility and complementarity: r_j >= 0 and x_j r_j = 0."""
        guests = self.problem.parts[number].guests
        stays = zip(flow, most, guests.base, self.layout.rows[number], strict=True)
        for x, most_rooms, base, terms in self.clock.timed(stays):
            least, greatest = self.box.range_of(terms)
            if base + least > 1e-6:  # r_j > 0 in all of the box
                self.model.chgVarUb(x, 0)
                continue
            reduced_cost = base + quicksum(a * self.point[i] for i, a in terms)
            self._not_both(x, most_rooms, reduced_cost, base + greatest)

    def _serve_every_request(self, guests: Guests, flow: list[Any]) -> None:
        """Primal feasibility: sum_{j of k} x_j = d_k."""
        stays_of: list[list[Any]] = [[] for _ in guests.demand]
        for x, k in zip(flow, guests.request.tolist(), strict=True):
            stays_of[k].append(x)
        for stays, demand in self.clock.timed(zip(stays_of, guests.demand, strict=True)):
            self.model.addCons(quicksum(stays) == demand)

    def _crowd_only_full_hotels(self, number: int, flow: list[Any]) -> None:
        """Primal feasibility and complementarity: s_i >= 0 and mu_i s_i = 0."""
        guests = self.problem.parts[number].guests
        stays_in: list[list[Any]] = [[] for _ in guests.capacity]
        for x, rooms in self.clock.timed(zip(flow, guests.rooms, strict=True)):
            for i in rooms:
                stays_in[i].append(x)
        duals = self.layout.crowding[number]
        rows = zip(stays_in, guests.capacity, self.point[duals], self.box.high[duals], strict=True)
        for stays, capacity, mu, most_mu in self.clock.timed(rows):
            if most_mu > 0:
                self._not_both(mu, most_mu, capacity - quicksum(stays), capacity)
            else:
                self.model.addCons(quicksum(stays) <= capacity)

    def _revenue(self, number: int, flow: list[Any]) -> Any:
        """Strong duality: R = sum_k d_k eta_k - sum_i K_i mu_i - sum_j c0_j x_j."""
        guests = self.problem.parts[number].guests
        eta = self.point[self.layout.costs[number]]
        mu = self.point[self.layout.crowding[number]]
        terms = [
            *zip(guests.demand, eta, strict=True),
            *zip(-guests.capacity, mu, strict=True),
            *zip(-guests.base, flow, strict=True),
        ]
        earned = quicksum(a * variable for a, variable in terms)
        ceiling = max(0.0, self.problem.ceilings[number])
        revenue = self.model.addVar(ub=ceiling * (1 + 1e-9) + 1e-9)
        self.model.addCons(revenue == earned)
        self._derived.append(Derived(revenue, earned))
        return revenue

    def _not_both(self, variable: Any, most: float, slack: Any, most_slack: float) -> None:
        """Complementarity: the slack is at least 0, and it or the variable is 0."""
        model = self.model
        most_slack = max(0.0, most_slack)
        if self.sos1:
            slack_variable = model.addVar(ub=most_slack)
            model.addCons(slack_variable == slack)
            model.addConsSOS1([variable, slack_variable])
            self._derived.append(Derived(slack_variable, slack))
        else:
            # Big-M: 0 <= slack <= M (1 - z) and variable <= M' z, with z binary.
            used = model.addVar(vtype="B")
            model.addCons(slack >= 0)
            model.addCons(slack <= most_slack * (1 - used))
            model.addCons(variable <= most * used)
            self._derived.append(Derived(used, variable, is_binary=True))

    def solution(self, candidate: Candidate, heuristic: Any = None) -> Any:
        """A polished candidate as a solution in the original variables."""
        assert candidate.point is not None
        model = self.model
        solution = model.createOrigSol(heuristic)
        known = list(zip(self.point, candidate.point.tolist(), strict=True))
        for flow, answer in zip(self._flows, candidate.outcome.answers, strict=True):
            known += zip(flow, answer.flow.tolist(), strict=True)
        for variable, value in known:
            model.setSolVal(solution, variable, _without_noise(value))
        for variable, expression, is_binary in self.clock.timed(self._derived):
            value = _without_noise(model.getSolVal(solution, expression))
            model.setSolVal(solution, variable, float(value > 0) if is_binary else abs(value))
        return solution

    def prices(self, value_of: Callable[[Any], float]) -> Floats:
        """T by stage, hotel and quality, from a function that gives a variable's value."""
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
        prices = self.prices(model.getVal) if model.getNSols() else None
        return prices, bound


def _without_noise(value: float) -> float:
    return value if abs(value) > scip.ZERO else 0.0


class _AskTheGuests(pyscipopt.Heur):
    """Takes the prices of a node's LP, lets the guests answer, polishes, and submits the result."""

    def __init__(self, mip: SingleLevel, polish: Polisher) -> None:
        self.mip = mip
        self.polish = polish
        self.calls = 0

    def heurexec(self, heurtiming: Any, nodeinfeasible: Any) -> Any:
        self.calls += 1
        results = pyscipopt.SCIP_RESULT
        is_due = self.calls <= FIRST_NODES or self.calls % THEN_EVERY == 0
        if nodeinfeasible or not is_due:
            return {"result": results.DIDNOTRUN}
        # No exception may pass into SCIP, which would take it for an error.
        with self.mip.asking, contextlib.suppress(TimeoutError, scip.SolverError):
            self.mip.clock.check()
            if self._submit():
                return {"result": results.FOUNDSOL}
        return {"result": results.DIDNOTFIND}

    def _submit(self) -> bool:
        mip = self.mip
        model = mip.model
        at_the_node = mip.prices(lambda variable: model.getSolVal(None, variable))
        found = self.polish(mip.problem.project(at_the_node))
        if found.point is None or found.outcome.value <= model.getPrimalbound() + 1e-6:
            return False
        return bool(model.trySol(mip.solution(found, self), printreason=False))
