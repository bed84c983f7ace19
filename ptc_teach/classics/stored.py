"""A classic problem is its own formulation, and its constructor's arguments make it again."""

from collections.abc import Callable
from typing import Any, Protocol

from ptc_teach.contract.model import Data, FormulationKind, SavedForm
from ptc_teach.contract.results import Result


class Remakeable(Protocol):
    @property
    def arguments(self) -> dict[str, object] | None:
        """What makes this model again, as plain data; None if nothing does."""


def as_formulation(kind: type[Any], label: str, solve: Callable[..., Result]) -> FormulationKind:
    """The declaration of a class whose instances are stepped through as they are."""
    return FormulationKind(
        kind=kind,
        label=label,
        of=lambda model: model if isinstance(model, kind) else None,
        saved_form=SavedForm(_to_data, lambda data: kind(**data["options"])),
        solve=solve,
    )


def _to_data(model: Remakeable) -> Data | None:
    arguments = model.arguments
    return {"options": arguments} if arguments else None
