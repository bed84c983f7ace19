"""What ``explore`` and ``compare`` are given, as the runs or formulations that it stands for."""

import os
from pathlib import Path
from typing import Any

from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.common.errors import InputError
from ptc_teach.contract.results import Result
from ptc_teach.models import registry
from ptc_teach.models.loading import load, model_for
from ptc_teach.models.runs import load_run

Runnable = ColumnGeneration | Formulation


def opened(subject: Any) -> Any:
    """What a path or an example's name holds, or the run behind a result. All else is itself."""
    if isinstance(subject, str | os.PathLike):
        return load_run(subject) if _may_be_a_run(subject) else load(subject)
    if not isinstance(subject, Result):
        return subject
    if subject.run is None:
        raise InputError(
            "This plan has no steps: it was not found by column generation. Explore its data."
        )
    return subject.run


def runnables_of(subject: Any) -> dict[str, Runnable]:
    """An instance's formulations by their labels, if it has any. All else stands for itself."""
    model = registry.model_of(subject)
    if model is None or not isinstance(subject, model.instance):
        return {"run": subject}
    return dict(model.formulations_of(subject))


def _may_be_a_run(path: str | os.PathLike[str]) -> bool:
    """A JSON file that is no model's data. If it is damaged, ``load_run`` says so."""
    if Path(path).suffix.lower() != ".json":
        return False
    try:
        model_for(path, None, {})
    except InputError:
        return True
    return False
