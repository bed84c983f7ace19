"""Let Python exit in silence while an LP or a MIP is still held.

PySCIPOpt frees each through a function of its own module. Late in Python's shutdown that function
is gone, and freeing prints "Error in sys.excepthook". So what is still alive at exit is never
freed: the operating system takes its memory back anyway.
"""

import atexit
import ctypes
import weakref
from typing import Any

import pyscipopt

_ALIVE: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()


class LP(pyscipopt.LP):
    """Unlike its parent, it can be referred to weakly."""


def kept_at_exit(solver: Any) -> Any:
    _ALIVE[id(solver)] = solver
    return solver


@atexit.register
def _keep_for_good() -> None:
    for solver in list(_ALIVE.values()):
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(solver))
