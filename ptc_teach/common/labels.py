"""Arguments that carry pandas labels are matched by label, and never by position alone."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

import pandas as pd

from ptc_teach.common.errors import InputError

Labels = list[Hashable]


def labels_of(given: Any, axis: int = 0) -> Labels | None:
    """The labels of a Series, of a mapping, or of one axis of a DataFrame. Otherwise None."""
    if isinstance(given, pd.DataFrame) or (isinstance(given, pd.Series) and axis == 0):
        return list(given.axes[axis])
    return list(given) if isinstance(given, Mapping) and axis == 0 else None


def names_of(given: Any, axis: int = 0) -> list[str] | None:
    """The labels as text, if they are names and not just row numbers."""
    labels = labels_of(given, axis)
    return None if labels is None or _are_row_numbers(labels) else list(map(str, labels))


def leading(*candidates: Labels | None) -> Labels | None:
    """The labels that set the order: the first that are names, or else the first of any kind."""
    present = [labels for labels in candidates if labels is not None]
    named = [labels for labels in present if not _are_row_numbers(labels)]
    return next(iter(named + present), None)


def aligned(name: str, given: Any, order: Iterable[Hashable] | None, axis: int = 0) -> Any:
    """The argument in the order of these labels. One with no labels comes back as it is.

    Row numbers, such as a filtered DataFrame leaves, name nothing: where they cannot be matched,
    the positions count. Names that cannot be matched are an error.

    >>> aligned("demands", pd.Series({"rail": 5, "leg": 1}), ["leg", "rail"]).tolist()
    [1, 5]
    """
    given = pd.Series(given) if isinstance(given, Mapping) and axis == 0 else given
    own = labels_of(given, axis)
    wanted = own if order is None else list(order)
    if own is None or wanted is None or own == wanted:
        return given
    position = {str(label): k for k, label in enumerate(own)}
    each_is_there_once = len(position) == len(own) == len(wanted)
    if each_is_there_once and set(position) == set(map(str, wanted)):
        return given.take([position[str(label)] for label in wanted], axis=axis)
    only_one_has_names = _are_row_numbers(own) != _are_row_numbers(wanted)
    if only_one_has_names or _is_default(own) or _is_default(wanted):
        return given
    raise InputError(
        f"{name} is labelled {_listed(own)}, but the other arguments have {_listed(wanted)}. "
        "Give each label once in all of them, or pass plain lists in one order."
    )


def in_order_of(name: str, given: Any, names: Any) -> Any:
    """Labelled figures in the order of some names: by those, or else by the names' own labels.

    >>> in_order_of("rooms", {"Inn": 5, "Grand": 70}, ["Grand", "Inn"]).tolist()
    [70, 5]
    """
    listed = list(names)
    if set(labels_of(given) or ()) == set(listed):
        return aligned(name, given, listed)
    return aligned(name, given, labels_of(names) or listed)


def in_one_order(**arguments: Any) -> list[Any]:
    """Arguments with one entry for each of the same things, in the order of the leading labels.

    >>> _, means = in_one_order(fares={"Y": 500, "M": 300}, means=pd.Series({"M": 14, "Y": 8}))
    >>> means.tolist()
    [8, 14]
    """
    order = leading(*map(labels_of, arguments.values()))
    return [aligned(name, given, order) for name, given in arguments.items()]


def _are_row_numbers(labels: Labels) -> bool:
    return all(isinstance(label, Integral) for label in labels)


def _is_default(labels: Labels) -> bool:
    return labels == list(range(len(labels)))


def _listed(labels: Labels) -> str:
    shown = ", ".join(map(str, labels[:8]))
    return f"{shown}, ..." if len(labels) > 8 else shown
