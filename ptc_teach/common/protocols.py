"""Ask whether an object follows a ``Protocol``, with the same answer on every version of Python.

``isinstance`` would do, but from Python 3.12 on it overlooks the members that a wrapper passes on
through ``__getattr__``. A heuristic in such a wrapper would then pass for exact.
"""

import inspect
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any, TypeGuard, TypeVar

P = TypeVar("P")


def offers(subject: object, protocol: Callable[..., P]) -> TypeGuard[P]:
    """Whether the subject has all that the protocol declares. It need not inherit from it.

    Parameters
    ----------
    subject
        Any object. Its members may come from its class, from itself or from ``__getattr__``.
    protocol
        A ``Protocol``. Its methods count only if they can be called, so None switches one off.

    Returns
    -------
    bool
        Where it is True, a type checker lets you use the protocol's members.

    Examples
    --------
    >>> from ptc_teach.classics import CuttingStock
    >>> from ptc_teach.colgen.extensions import Branchable
    >>> offers(CuttingStock([3, 4], [5, 7], roll=10), Branchable), offers("text", Branchable)
    (True, False)
    """
    return not lacking(subject, protocol)


def lacking(subject: object, protocol: Any) -> list[str]:
    """The members that the protocol declares and the subject does not have."""
    missing = []
    for name, is_method in members(protocol).items():
        try:
            member = attrgetter(name)(subject)
        except AttributeError:
            missing.append(name)
            continue
        if is_method and not callable(member):
            missing.append(name)
    return missing


@cache
def members(protocol: type) -> dict[str, bool]:
    """What a protocol declares, in order: True for each method and False for each property."""
    return {
        name: inspect.isfunction(member)
        for base in reversed(protocol.__mro__)
        for name, member in vars(base).items()
        if not name.startswith("_")
    }
