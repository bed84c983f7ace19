"""A SCIP model that can be left behind, for the moments in which SCIP does not listen.

SCIP cannot be stopped inside a heuristic's own MIP or the search for symmetry, and no other thread
may read a model while it works. So each best solution and bound is copied as it is found.
"""

import contextlib
import ctypes
import math
import weakref
from dataclasses import dataclass, field
from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE


@dataclass(frozen=True)
class Incumbent:
    """A copy of a solution. Its ``values`` go by each variable's address."""

    objective: float = math.nan
    values: dict[int, float] = field(default_factory=dict)

    def value_of(self, expression: Any) -> float:
        return math.fsum(
            coefficient * math.prod(self.values[variable.ptr()] for variable in term.vartuple)
            for term, coefficient in expression.terms.items()
        )


class Recorder(pyscipopt.Eventhdlr):
    """Runs in SCIP's thread, and copies each better solution and bound."""

    def __init__(self, model: "WatchedModel") -> None:
        self.watched = weakref.ref(model)
        self.best: Incumbent | None = None
        self.bound = math.inf

    def eventinit(self) -> None:
        if (model := self.watched()) is not None:
            model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)
            model.catchEvent(SCIP_EVENTTYPE.DUALBOUNDIMPROVED, self)

    def eventexec(self, event: Any) -> None:
        model = self.watched()
        if model is None or model.left_as:
            return
        scip: Any = super(WatchedModel, model)  # SCIP's own answers, and never the copies
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            solution = scip.getBestSol()
            values = {variable.ptr(): solution[variable] for variable in scip.getVars()}
            self.best = Incumbent(scip.getSolObjVal(solution), values)
        else:
            self.bound = scip.getDualbound()


class WatchedModel(pyscipopt.Model):
    """After ``leave``, the questions below are answered from the copies. Ask it no others."""

    def __init__(self) -> None:
        super().__init__()
        self.left_as = ""
        self.best: Incumbent | None = None
        self.bound = math.inf
        self.recorder = Recorder(self)
        self.includeEventhdlr(self.recorder, "recorder", "copies the best solution and bound")
        self.recorder.model = None  # with no cycle, a model is freed as soon as it is dropped

    def watch(self) -> None:
        """Forget what an earlier run found."""
        if self.getStage() == SCIP_STAGE.PROBLEM:
            self.recorder.best = None
            self.recorder.bound = math.inf if self.getObjectiveSense() == "maximize" else -math.inf

    def ask_to_stop(self) -> None:
        if self.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
            with contextlib.suppress(Exception):  # SCIP refuses if it has just left the stage
                self.interruptSolve()
        if self.getStage() == SCIP_STAGE.SOLVING:
            self._interrupt_lp()

    def _interrupt_lp(self) -> None:
        """Or else a root LP keeps a core busy for minutes. PySCIPOpt does not wrap this call.

        Where SCIP's library cannot be reached this way, as on Windows, the LP runs to its end.
        """
        with contextlib.suppress(OSError, AttributeError, ValueError):
            unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
            address = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(
                self.to_ptr(False), b"scip"
            )
            ctypes.CDLL(pyscipopt.scip.__file__).SCIPinterruptLP(ctypes.c_void_p(address), 1)

    def leave(self, status: str) -> None:
        """Stop waiting for SCIP, which ends on its own, and keep what it had found."""
        self.best = self.recorder.best
        self.bound = self.recorder.bound
        self.left_as = status

    def getStatus(self) -> Any:
        return self.left_as or super().getStatus()

    def getNSols(self) -> Any:
        return int(self.best is not None) if self.left_as else super().getNSols()

    def getDualbound(self) -> Any:
        return self.bound if self.left_as else super().getDualbound()

    def getObjVal(self, original: Any = True) -> Any:
        return (self.best or Incumbent()).objective if self.left_as else super().getObjVal(original)

    def getVal(self, expr: Any) -> Any:
        return (self.best or Incumbent()).value_of(expr) if self.left_as else super().getVal(expr)
