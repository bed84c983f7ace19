"""Names for the rows and the columns of tables."""

from collections import Counter
from collections.abc import Sequence

from ptc_teach.common.errors import InputError


def distinct(names: Sequence[str]) -> list[str]:
    """The names, where those that occur twice get their position.

    >>> distinct(["leg", "rail", "leg"])
    ['leg (#1)', 'rail', 'leg (#3)']
    """
    counts = Counter(names)
    return [f"{name} (#{k + 1})" if counts[name] > 1 else name for k, name in enumerate(names)]


def given_names(argument: str, names: Sequence[object] | None, count: int) -> list[str] | None:
    """An optional argument that has a name for each of so many things."""
    if names is None:
        return None
    if isinstance(names, str) or len(names) != count:
        raise InputError(f"{argument} is {names!r:.60}. Give a list of {count} names.")
    return [str(name) for name in names]


def with_unit(header: str, unit: str) -> str:
    """A column's header, as in "length (mm)"."""
    return f"{header} ({unit})" if unit else header


def measured(amount: float, unit: str = "") -> str:
    """An amount with all the digits that were typed, and its unit if that is known.

    >>> measured(12000.25, "mm"), measured(0.1 + 0.2)
    ('12,000.25 mm', '0.3')
    """
    return f"{amount:,.12g} {unit}".rstrip()
