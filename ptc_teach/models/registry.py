"""Look up a model's declaration: by its name, or by one of its objects."""

from functools import cache
from importlib import import_module

from ptc_teach.common.errors import one_of
from ptc_teach.contract.model import FormulationKind, Model
from ptc_teach.models.listing import DECLARED_IN


@cache
def models() -> dict[str, Model]:
    """Every model's declaration, by its name."""
    declared: list[Model] = [import_module(module).MODEL for module in DECLARED_IN]
    return {model.name: model for model in declared}


def named(name: str, argument: str = "model") -> Model:
    """The model of this name. ``argument`` is what an error calls the place that gave it."""
    one_of(argument, name, models())
    return models()[name]


def model_of(subject: object) -> Model | None:
    """The model whose instance, result or formulation this is; None for a user's own."""
    for model in models().values():
        kinds = (declared.kind for declared in model.formulations)
        if isinstance(subject, (model.instance, model.result, *kinds)):
            return model
    return None


def formulation_kinds() -> dict[str, FormulationKind]:
    """Every model's formulations, by the names of their classes."""
    declared = (kind for model in models().values() for kind in model.formulations)
    return {formulation.kind.__name__: formulation for formulation in declared}
