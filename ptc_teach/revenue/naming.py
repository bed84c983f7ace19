"""Legs and products go by their names wherever an argument carries them."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Ints
from ptc_teach.common.errors import InputError
from ptc_teach.common.labels import Labels, aligned, labels_of, leading


def numbered(what: str, count: int) -> list[str]:
    return [f"{what} {k + 1}" for k in range(count)]


def are_names(labels: Labels | None) -> bool:
    """Row numbers name nothing, and nor do labels that repeat."""
    if labels is None or len(set(map(str, labels))) < len(labels):
        return False
    return not all(isinstance(label, Integral) for label in labels)


def order_and_names(
    what: str, names: Any, *labels: Labels | None
) -> tuple[Labels | None, list[Any] | None]:
    """The order for the labelled arguments, and the names to show: those given, else the labels.

    >>> order_and_names("leg", None, None, ["B", "A"])
    (['B', 'A'], ['B', 'A'])
    >>> order_and_names("leg", ["A", "B"], ["B", "A"])
    (['A', 'B'], ['A', 'B'])
    """
    order = leading(*labels)
    if names is None:
        if order is not None and are_names(order):
            return order, list(map(str, order))
        return order, None
    if isinstance(names, str | set | frozenset) or not isinstance(names, Iterable):
        raise InputError(f"{what}s is {names!r:.40}. Give a list, with a name for each {what}.")
    listed = list(names)
    if order is None or set(map(str, order)) == set(map(str, listed)):
        return listed, listed.copy()  # the names are the labels, and give their order
    if isinstance(names, pd.Series | Mapping):  # from each label to its name
        return order, list(aligned(f"{what}s", names, order))
    if are_names(order):  # other names than the labels, which matching them will report
        return listed, listed.copy()
    return order, listed


def as_table(given: Any) -> Any:
    """Rows that carry labels of their own, as one table with those labels as its columns."""
    if isinstance(given, Mapping):
        rows = as_table(list(given.values()))
        return pd.DataFrame(rows).set_axis(list(given))
    if not isinstance(given, list | tuple):
        return given
    order = leading(*map(labels_of, given))
    if order is None:
        return given
    return pd.DataFrame([list(aligned("A row", row, order)) for row in given], columns=order)


def entries(given: Any) -> Any:
    """A mapping's values, in the order of its labels. Anything else comes back as it is."""
    return list(given.values()) if isinstance(given, Mapping) else given


class Axis(NamedTuple):
    """A network's legs or products: their names, and the labels that its arguments carried."""

    what: str
    names: list[str]
    labels: Labels | None = None

    def positions(self, name: str, labels: Labels | None) -> Ints:
        """Where each of them stands in an argument with these labels.

        Where either side has no names, the positions count.

        >>> Axis("leg", ["A", "B", "C"]).positions("prices", ["B", "C", "A"]).tolist()
        [2, 0, 1]
        """
        if labels is None:
            return np.arange(len(self.names))
        own = pd.Series(range(len(labels)), labels)
        uses_names = bool(set(map(str, labels)) & set(map(str, self.names)))
        if not uses_names and self.labels is not None:
            return np.asarray(aligned(name, own, self.labels), np.int64)
        if not uses_names and self.names == numbered(self.what, len(self.names)):
            return np.arange(len(self.names))
        return np.asarray(aligned(name, own, self.names), np.int64)
