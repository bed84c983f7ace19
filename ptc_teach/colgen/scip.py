"""Every SCIP setting, and the one way in which a MIP is run."""

import contextlib
import math
import threading
import time
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Any

import pyscipopt

from ptc_teach.colgen.leaving import LP, kept_at_exit
from ptc_teach.colgen.watching import WatchedModel
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError

# The master scales its costs to about 1, so these are relative. The LP is held to a tighter
# tolerance than pricing, or pricing could go on finding a column that the LP declines to use.
LP_TOLERANCE = 1e-9
PRICING_TOLERANCE = 1e-8
ZERO = 1e-7
MOST_VARIABLES = 500_000  # a larger MIP gets nowhere, and takes seconds merely to free
LP_SLICE_SECONDS = 0.5
PATIENCE_SECONDS = 0.4  # how long SCIP gets to stop of its own accord
_PRICING_CLOCK: ContextVar[Clock | None] = ContextVar("pricing clock", default=None)


class SolverError(InputError, RuntimeError):
    """SCIP gave up on a problem whose answer cannot be done without."""

    @staticmethod
    def about(problem: str) -> "SolverError":
        return SolverError(
            f"SCIP could not solve {problem}. The usual cause is numbers of very different "
            "sizes: round the smallest to 0, or lower the largest."
        )


@contextlib.contextmanager
def failure_noted(clock: Clock) -> Iterator[None]:
    """Leave the block if SCIP gives up, for a caller that has an answer without it."""
    try:
        yield
    except SolverError:
        clock.note_failure()


def new_lp(sense: str) -> Any:
    """An empty LP that keeps its basis from one solve to the next."""
    lp = kept_at_exit(LP(sense="maximize" if sense == "max" else "minimize"))
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.DUALFEASTOL, LP_TOLERANCE)
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.FEASTOL, LP_TOLERANCE)
    lp.setIntParam(pyscipopt.SCIP_LPPARAM.PRESOLVING, 0)
    lp.setIntParam(pyscipopt.SCIP_LPPARAM.TIMING, 2)  # wall clock
    return lp


def solve_lp(lp: Any, clock: Clock | None, dual: bool = False) -> float:
    """The primal or dual simplex method, from the last basis. Ask ``lp`` how it ended.

    It works in slices, between which Python can see Ctrl-C. Raises ``TimeoutError`` if time runs
    out, and ``SolverError`` if SCIP breaks off.
    """
    longest = LP_SLICE_SECONDS
    while True:
        seconds = max(0.01, min(clock.remaining, longest)) if clock else longest
        lp.setRealParam(pyscipopt.SCIP_LPPARAM.LPTILIM, seconds)
        started = time.perf_counter()
        objective = _simplex(lp, dual)
        if lp.isOptimal() or time.perf_counter() - started < 0.9 * seconds:
            return objective
        if lp.getDualRay() is not None or lp.getPrimalRay() is not None:
            return objective
        if clock:
            clock.check()
        if not lp.getNIterations():  # the whole slice went into factorising the basis
            longest *= 2


def _simplex(lp: Any, dual: bool) -> float:
    """One slice. After an error, the other method tries from a fresh basis."""
    try:
        return float(lp.solve(dual=dual))
    except Exception:  # PySCIPOpt raises no narrower class
        lp.setIntParam(pyscipopt.SCIP_LPPARAM.FROMSCRATCH, 1)
    try:
        return float(lp.solve(dual=not dual))
    except Exception as error:
        raise SolverError.about("a linear program") from error
    finally:
        lp.setIntParam(pyscipopt.SCIP_LPPARAM.FROMSCRATCH, 0)


def new_model(*, light: bool = False, cuts: bool = True) -> Any:
    """An empty, silent MIP. ``light`` suits small models on which branching alone is quickest.

    Big-M models of complementarity need ``cuts`` off, or SCIP never leaves the root.
    """
    model = kept_at_exit(WatchedModel())
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    # At the default of 1e-6, a row with a million places could be oversold by one. Below 1e-7
    # the LP solver prints complaints, so callers check their rounded solutions as well.
    model.setParam("numerics/feastol", 1e-7)
    if light or not cuts:
        model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    if light:
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
    return model


def unit_of(costs: Iterable[float]) -> float:
    """A power of two near the largest cost: dividing by it changes no digit."""
    largest = max(map(abs, costs), default=0.0)
    return 2.0 ** round(math.log2(largest)) if largest else 1.0


def objective_unit(costs: Iterable[float], most: float = 2.0**24) -> float:
    """What to divide a MIP's costs by: SCIP takes tiny ones for 0, and fails on huge ones.

    Costs of ordinary size stay as they are, for SCIP rounds its bounds if they are whole.
    Small ones grow, and none ends up far above ``most``.

    >>> objective_unit([10, 50]), objective_unit([2**-20, 2**-10]), objective_unit([2**40])
    (1.0, 3.0517578125e-05, 65536.0)
    """
    sizes = [abs(cost) for cost in costs if cost] or [32.0]
    smallest = unit_of([min(sizes)])
    largest = unit_of(sizes)
    return max(min(1.0, largest / 32, smallest * 64), largest / most)


def optimize(model: Any, clock: Clock) -> str:
    """Run a MIP until it is solved, time is up or the user interrupts.

    Returns SCIP's status, or "failed" if it broke off with an error. The clock then tells the same:
    it is ``expired``, ``interrupted`` or ``solver_failed``. Whatever the status, ``getNSols``,
    ``getVal``, ``getObjVal`` and ``dual_bound`` give the best that was found.

    SCIP works in a thread of its own, because Python sees Ctrl-C only while it has control.
    """
    if model.left_as:
        return str(model.left_as)
    model.setParam("limits/time", min(model.getSolvingTime() + clock.remaining, 1e20))
    model.watch()
    finished = threading.Event()

    def work() -> None:
        try:
            model.optimizeNogil()
        except Exception:  # PySCIPOpt raises no narrower class
            model.leave(model.left_as or "failed")
        finally:
            finished.set()

    try:
        with clock.interruptible():
            threading.Thread(target=work, daemon=True).start()
            while not (finished.wait(0.05) or clock.expired):
                pass
        with clock.interruptible():
            patience = Clock(PATIENCE_SECONDS)
            while not (finished.is_set() or patience.expired):
                model.ask_to_stop()
                finished.wait(0.01)
    finally:
        if not finished.is_set():
            model.ask_to_stop()
            model.leave("userinterrupt")
    return _reported(str(model.getStatus()), clock)


def _reported(status: str, clock: Clock) -> str:
    """Make the status and the clock agree on why SCIP stopped."""
    if status in ("userinterrupt", "timelimit") and clock.expired:  # SCIP cannot tell which it was
        status = "userinterrupt" if clock.interrupted else "timelimit"
    if status == "timelimit":
        clock.use_up()
    elif status == "userinterrupt":
        clock.interrupt()
    elif status in ("failed", "memlimit"):
        clock.note_failure()
    return status


@contextlib.contextmanager
def pricing_within(clock: Clock | None) -> Iterator[None]:
    """Hand a run's clock to the MIPs that its model solves while pricing."""
    token = _PRICING_CLOCK.set(clock)
    try:
        yield
    finally:
        _PRICING_CLOCK.reset(token)


def pricing_clock() -> Clock:
    """The clock of the run that is pricing, for a model whose pricing is long to ``check``."""
    return _PRICING_CLOCK.get() or Clock()


def solve_pricing(model: Any) -> bool:
    """Solve a pricing MIP to the end, and say if it is feasible. Half an answer proves nothing,
    so this raises ``TimeoutError`` or ``KeyboardInterrupt`` if it is cut short, and
    ``SolverError`` if SCIP fails.
    """
    clock = pricing_clock()
    if (status := optimize(model, clock)) in ("optimal", "infeasible"):
        return status == "optimal"
    if clock.interrupted:
        raise KeyboardInterrupt
    if status == "timelimit":
        raise TimeoutError
    raise SolverError.about("a pricing problem")


def dual_bound(model: Any) -> float:
    """SCIP's bound after a run: infinite if it stopped before it had one."""
    bound = float(model.getDualbound())
    return math.copysign(math.inf, bound) if model.isInfinity(abs(bound)) else bound
