"""Units in which SCIP's absolute tolerances suit fares and quantities of any size."""

from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock

LARGEST_COST = 2.0**20  # against a tolerance of 1e-9, this uses nearly all of a float's digits


class Optimum(NamedTuple):
    value: float
    sales: Floats
    duals: Floats


def mip_unit(earnings: Floats) -> float:
    """What to divide a MIP's objective by, given what each product can earn. Ordinary sums stay."""
    largest = float(earnings.max(initial=0.0))
    return 1.0 if 10 <= largest <= 1e8 else scip.unit_of([largest]) / LARGEST_COST


def most_sold(usage: Floats, limits: Floats, demand: Floats) -> Floats:
    """What each product could sell if it were alone. ``usage`` goes by row and product."""
    fitting = np.full(usage.shape, np.inf)
    np.divide(limits[:, np.newaxis], usage, out=fitting, where=usage > 0)
    return np.asarray(np.minimum(demand, fitting.min(axis=0)))


def best_sales(
    fares: Floats, usage: Floats, limits: Floats, demand: Floats, clock: Clock
) -> Optimum:
    """Maximise fares x subject to usage x <= limits and 0 <= x <= demand, at any scale.

    Each variable is a share of what its product could sell alone, and each row reads "<= 1". One
    product alone is a solution, so no cost is above the optimum, and no rounding error can hide it.
    """
    most = most_sold(usage, limits, demand)
    row_units = np.where(limits > 0, limits, 1.0)
    unit = scip.unit_of((fares * most).tolist()) / LARGEST_COST
    shares = usage * most / row_units[:, np.newaxis]
    lp = scip.new_lp("max")
    lp.addRows([[]] * len(limits), [-lp.infinity()] * len(limits), [1.0] * len(limits))
    columns = [[(i, a) for i, a in enumerate(column) if a] for column in shares.T.tolist()]
    # Where the rows stop a product, its bound must be slack, or it would take their duals.
    bounds = np.where(demand > most, 2.0, 1.0)
    lp.addCols(columns, (fares * most / unit).tolist(), [0.0] * len(fares), bounds.tolist())
    scip.solve_lp(lp, clock)
    if not lp.isOptimal():
        raise scip.SolverError.about("the deterministic LP")
    sales = np.array(lp.getPrimal()).clip(0) * most
    duals = np.array(lp.getDual()) * unit / row_units
    for i in np.flatnonzero(limits == 0):  # the LP never saw the products that such a row shuts out
        shut_out = (usage[i] > 0) & (demand > 0)
        margins = (fares - duals @ usage)[shut_out] / usage[i, shut_out]
        duals[i] = margins.max(initial=0.0)
    return Optimum(float(fares @ sales), sales, duals)
