"""A student's changes to a bundled model, which its shortcuts must not drop."""

from collections.abc import Iterable


def changed_members(model: object, base: type, names: Iterable[str]) -> list[str]:
    """Which of these members are not ``base``'s own: a subclass or an assignment replaced them.

    >>> class Loud(Exception):
    ...     def __str__(self):
    ...         return "!"
    >>> changed_members(Loud(), Exception, ["__str__", "add_note"])
    ['__str__']
    """
    return [
        name
        for name in names
        if name in vars(model) or _definition(type(model), name) is not _definition(base, name)
    ]


def _definition(kind: type, name: str) -> object:
    """What the first class in the line of inheritance defines under this name, or None."""
    return next((vars(parent)[name] for parent in kind.__mro__ if name in vars(parent)), None)
