"""Slips in a formulation's optional members. The engine would pass over most of them in silence.

A model has members of its own, so one counts as a slip only if it has the shape of an extension.
"""

import inspect
from collections.abc import Iterator, Mapping
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from ptc_teach.colgen import extensions
from ptc_teach.colgen.extensions import Branchable, Buildable, Changeable, HasParameters, offers
from ptc_teach.colgen.protocol import Formulation, Words
from ptc_teach.colgen.sensitivity import RHS
from ptc_teach.common.protocols import lacking, members

Members = Mapping[str, object]

DECLARED: dict[str, Any] = {
    name: member
    for protocol in extensions.EXTENSIONS
    for name, member in inspect.getmembers_static(protocol)
    if name in members(protocol) and name not in members(Formulation)
}
VALUES: dict[str, Any] = {
    "exact": bool | np.bool_,
    "multiple": Integral,
    "grain": Real,
    "words": Words,
}
OTHER_WORDS = ("gain", "grains", "grant", "grin")  # one letter from "grain", and meant as they are


def extension_slips(formulation: Formulation) -> list[str]:
    """Each member that looks misspelt, has the wrong form, or is half of an extension."""
    own = dict(inspect.getmembers_static(formulation))  # this runs none of the model's properties
    return [
        *_misspelt(formulation, own),
        *_malformed(own),
        *_incomplete(formulation, own),
    ]


def _misspelt(formulation: Formulation, own: Members) -> Iterator[str]:
    absent = [name for name in DECLARED if name not in own]
    for name, member in own.items():
        if name.startswith("_") or name in DECLARED or name in OTHER_WORDS:
            continue
        for meant in absent:
            if _are_alike(name, meant) and _has_the_form_of(meant, member):
                yield (
                    f"{type(formulation).__name__} has '{name}', which the library never uses. "
                    f"If you meant {_shown(meant)}, rename it."
                )


def _malformed(own: Members) -> Iterator[str]:
    for name, declared in DECLARED.items():
        member = own.get(name)
        if not inspect.isfunction(member):
            continue
        if name in VALUES:
            yield f"'{name}' is a method, but is read as a value. Assign it, or add @property."
        elif inspect.isfunction(declared) and not _has_the_form_of(name, member):
            yield f"'{name}' cannot be called as {_shown(name)}. Change or rename it."


def _incomplete(formulation: Formulation, own: Members) -> Iterator[str]:
    # Each needs so many of these members to look intended: "check" and "adopt" also serve alone.
    for protocol, purpose, signs, least in (
        (Branchable, "Branch-and-price", ("branch", "whole"), 1),
        (Buildable, "Be the pricer", ("sources", "choices", "assemble", "picks"), 2),
    ):
        absent = lacking(formulation, protocol)
        present = [name for name in signs if name not in absent]
        is_switched_off = any(name in own and own[name] is None for name in absent)
        if absent and len(present) >= least and not is_switched_off:
            yield (
                f"{purpose} is half there: the model has {', '.join(present)}, but also needs "
                f"{', '.join(map(_shown, absent))}."
            )
    if not offers(formulation, Changeable) and _has_parameters_to_change(formulation):
        yield f"What if is half there: parameters(row) also needs {_shown('changed')}."


def _has_parameters_to_change(formulation: Formulation) -> bool:
    """The engine changes a right-hand side itself, but no other figure."""
    positions = range(len(tuple(formulation.rows())))
    if not offers(formulation, HasParameters):
        return False
    try:
        return any(name != RHS for row in positions for name in dict(formulation.parameters(row)))
    except (TypeError, ValueError, LookupError):  # the model means something else by the word
        return False


def _are_alike(name: str, meant: str) -> bool:
    """Whether they differ only in style, or by one slip of the hand after the first letter.

    >>> [_are_alike(name, "exact") for name in ("is_exact", "Exact", "excat", "extract")]
    [True, True, True, False]
    """

    def plain(word: str) -> str:
        return word.lower().removeprefix("is_").removeprefix("get_").replace("_", "")

    def with_a_letter_less(word: str) -> set[str]:
        return {word, *(word[:k] + word[k + 1 :] for k in range(1, len(word)))}

    return bool(with_a_letter_less(plain(name)) & with_a_letter_less(plain(meant)))


def _has_the_form_of(name: str, member: object) -> bool:
    """Whether it could serve as that member: a value of its type, or a method with its call."""
    if not inspect.isfunction(DECLARED[name]):
        return name in VALUES and isinstance(member, VALUES[name] | property | cached_property)
    if not inspect.isfunction(member):
        return False
    arguments = _arguments(name)
    # A function that is assigned to the instance gets no ``self``.
    is_assigned = next(iter(inspect.signature(member).parameters), "") != "self"
    return _takes(member, 1 + len(arguments)) or (is_assigned and _takes(member, len(arguments)))


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function, follow_wrapped=False).bind(*[None] * count)
    except TypeError:
        return False
    return True


def _arguments(name: str) -> list[str]:
    return list(inspect.signature(DECLARED[name]).parameters)[1:]


def _shown(name: str) -> str:
    """A member as the manual writes it."""
    is_method = inspect.isfunction(DECLARED.get(name))
    return f"{name}({', '.join(_arguments(name))})" if is_method else name
