"""Every SCIP setting, and the one way in which a MIP is run."""

import contextlib
import math
import threading
from collections.abc import Iterable
from typing import Any

import pyscipopt

from ptc_teach.clock import Clock

# The master scales its costs to about 1, so these are relative. The LP is held to a tighter
# tolerance than pricing, or pricing could go on finding a column that the LP declines to use.
LP_TOLERANCE = 1e-9
PRICING_TOLERANCE = 1e-8
ZERO = 1e-7


def new_lp(sense: str) -> Any:
    """An empty LP that keeps its basis from one solve to the next."""
    lp = pyscipopt.LP(sense="maximize" if sense == "max" else "minimize")
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.DUALFEASTOL, LP_TOLERANCE)
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.FEASTOL, LP_TOLERANCE)
    lp.setIntParam(pyscipopt.SCIP_LPPARAM.PRESOLVING, 0)
    return lp


def new_model(*, light: bool = False) -> Any:
    """An empty, silent MIP. ``light`` suits small models on which branching alone is quickest."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    # At the default of 1e-6, a row with a million places could be oversold by one. Below 1e-7
    # the LP solver prints complaints, so callers check their rounded solutions as well.
    model.setParam("numerics/feastol", 1e-7)
    if light:
        model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
    return model


def unit_of(costs: Iterable[float]) -> float:
    """A power of two near the largest cost: dividing by it changes no digit."""
    largest = max(map(abs, costs), default=0.0)
    return 2.0 ** round(math.log2(largest)) if largest else 1.0


def optimize(model: Any, clock: Clock) -> str:
    """Run a MIP until it is solved, time is up or the user interrupts. Returns SCIP's status.

    SCIP works in a thread of its own, because Python sees Ctrl-C only while it has control.
    """
    model.setParam("limits/time", min(model.getSolvingTime() + clock.remaining, 1e20))
    failures: list[Exception] = []
    finished = threading.Event()

    def work() -> None:
        try:
            model.optimizeNogil()
        except Exception as failure:
            failures.append(failure)
        finally:
            finished.set()

    threading.Thread(target=work, daemon=True).start()
    while not finished.is_set():
        with clock.interruptible():
            if clock.interrupted:
                # SCIP refuses the call between two of its stages; the next turn tries again.
                with contextlib.suppress(Exception):
                    model.interruptSolve()
            finished.wait(0.05)
    if failures:
        raise failures[0]
    return str(model.getStatus())


def dual_bound(model: Any) -> float:
    """SCIP's bound after a run: infinite if it stopped before it had one."""
    bound = float(model.getDualbound())
    return math.copysign(math.inf, bound) if model.isInfinity(abs(bound)) else bound
