"""A declared formulation as plain data, and back, so that a saved run can go on."""

import inspect

from ptc_teach.colgen.extensions import is_exact
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.contract.model import Data
from ptc_teach.models.registry import formulation_kinds


def described(formulation: Formulation) -> Data | None:
    """What makes the formulation again. A subclass is the user's own, and may price differently."""
    name = type(formulation).__name__
    declared = formulation_kinds().get(name)
    if declared is None or declared.saved_form is None or declared.kind is not type(formulation):
        return None
    if _has_an_assigned_method(formulation):
        return None
    data = declared.saved_form.to_data(formulation)
    if data is None:
        return None
    # Heuristic pricing may be one of the saved options, or the user's own change.
    if not is_exact(formulation) and is_exact(declared.saved_form.from_data(data)):
        return None
    return {"kind": name} | data


def rebuilt(saved: Data) -> Formulation:
    saved_form = formulation_kinds()[saved["kind"]].saved_form
    if saved_form is None:
        raise ValueError(f"a {saved['kind']} cannot be made again")
    return saved_form.from_data(saved)


def _has_an_assigned_method(formulation: Formulation) -> bool:
    methods = dict(inspect.getmembers_static(type(formulation), inspect.isfunction))
    return any(name in methods for name in vars(formulation))
