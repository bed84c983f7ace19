"""The usual ways to do the same job, written as a competent user of each solver would."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Model, Pricer, quicksum
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from ptc_teach import Instance


def lp_model() -> Model:
    """A minimising model whose duals can be trusted."""
    model = Model()
    model.hideOutput()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.disablePropagation()
    return model


def tutorial_loop(region: Instance) -> float:
    """Rebuild the master each round, and price each package type with a MIP."""
    values, places = region.values.tolist(), region.available.tolist()
    by_type = [np.flatnonzero(region.type_of == t).tolist() for t in range(len(region.type_names))]
    packages: list[list[int]] = []
    while True:
        master = lp_model()
        users = [[master.addVar(), master.addVar()] for _ in values]  # no row has just one variable
        for package in packages:
            quantity = master.addVar(obj=-sum(values[e] for e in package))
            for e in package:
                users[e].append(quantity)
        rows = [master.addCons(quicksum(u) <= b) for u, b in zip(users, places, strict=True)]
        master.optimize()
        duals, found = [-master.getDualsolLinear(row) for row in rows], []
        for pattern in region.least.tolist():
            pricing = Model()
            pricing.hideOutput()
            x = [pricing.addVar(vtype="B", obj=v - y) for v, y in zip(values, duals, strict=True)]
            for events, count in zip(by_type, pattern, strict=True):
                pricing.addCons(quicksum(x[e] for e in events) == count)
            pricing.setMaximize()
            pricing.optimize()
            if pricing.getObjVal() > 1e-6:
                found.append([e for e, chosen in enumerate(x) if pricing.getVal(chosen) > 0.5])
        if not found:
            return -master.getObjVal()
        packages += found


class _SortingPricer(Pricer):
    def __init__(self, region: Instance, rows: list) -> None:
        self.values, self.rows, self.patterns = region.values, rows, region.least.tolist()
        self.by_type = [np.flatnonzero(region.type_of == t) for t in range(len(region.type_names))]

    def pricerinit(self) -> None:
        self.rows = [self.model.getTransformedCons(row) for row in self.rows]

    def pricerredcost(self) -> dict:
        margins = self.values + [self.model.getDualsolLinear(row) for row in self.rows]
        order = [e[(-margins[e]).argsort(kind="stable")].tolist() for e in self.by_type]
        for pattern in self.patterns:
            package = [
                e for events, count in zip(order, pattern, strict=True) for e in events[:count]
            ]
            if margins[package].sum() > 1e-6:
                quantity = self.model.addVar(obj=-self.values[package].sum(), pricedVar=True)
                for e in package:
                    self.model.addConsCoeff(self.rows[e], quantity, 1)
        return {"result": SCIP_RESULT.SUCCESS}


def pricer_plugin(region: Instance) -> float:
    """SCIP's own pricing loop, with the same sorting as ours."""
    model = lp_model()
    rows = [model.addCons(quicksum([]) <= b, modifiable=True) for b in region.available.tolist()]
    model.includePricer(_SortingPricer(region, rows), "sorting", "packages by sorting")
    model.optimize()
    return -model.getObjVal()


def compact_in_highs(region: Instance, time_limit: float) -> float | None:
    """The compact model in HiGHS, solved to a proof. None if the time runs out."""
    types, count = len(region.type_names), len(region.package_names)
    package, event = np.nonzero(region.least[:, region.type_of])
    size = len(event)
    y, ones = count + np.arange(size), np.ones(size)

    def matrix(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, height: int):
        return sparse.coo_array((values, (rows, columns)), shape=(height, count + size))

    cells = np.arange(count * types)
    by_type = matrix(package * types + region.type_of[event], y, ones, len(cells))
    wanted = matrix(cells, cells // types, region.least.ravel(), len(cells))
    once = matrix(y - count, y, ones, size) - matrix(y - count, package, ones, size)
    result = milp(
        -np.concatenate([np.zeros(count), region.values[event]]),
        constraints=[
            LinearConstraint(by_type - wanted, 0, 0),
            LinearConstraint(once, ub=0),
            LinearConstraint(matrix(event, y, ones, len(region.values)), ub=region.available),
        ],
        integrality=np.arange(count + size) < count,
        options={"mip_rel_gap": 0, "time_limit": time_limit},
    )
    return -result.fun if result.status == 0 else None
