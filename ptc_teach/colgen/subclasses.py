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
        if name in vars(model) or getattr(type(model), name, None) is not getattr(base, name, None)
    ]
