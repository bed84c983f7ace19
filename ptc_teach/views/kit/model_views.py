"""The pictures that a model adds to the explorer and to its report, and how they are found."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from ptc_teach.colgen.extensions import Drawn, offers
from ptc_teach.colgen.protocol import Column, Formulation
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.contract.model import Model
from ptc_teach.contract.reports import Report
from ptc_teach.models import registry
from ptc_teach.views.kit.board import Widget
from ptc_teach.views.kit.cards import Hand
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.figure import Figure, Spec


class Tab(NamedTuple):
    """A tab of the explorer: its name, and the chart of a formulation at a step."""

    name: str
    draw: Callable[[Any, Step], Figure]


@dataclass(frozen=True, kw_only=True)
class ModelViews:
    """What the module that a ``Model`` names under ``views`` holds as ``VIEWS``.

    Attributes
    ----------
    tab
        For the runs of its formulations.
    pictures
        From a result and its report to a picture for some of the sections, by their names.
    problem
        From a formulation to a line over the picture of the loop: the task, and what a column is.
    cards
        Pricing in that picture: from a formulation, a step, a pricing problem's name, and the
        column that it found, which is None until it has answered. Without it, each row is a card.
    at_work
        From a formulation, a step and a column, a drawing of how pricing finds that column. It may
        give a sentence instead, which says why there is none.
    widget
        What ``ptc.explore`` opens for an instance that has no formulation to step through.
    """

    tab: Tab | None = None
    pictures: Callable[[Any, Report], Mapping[str, Figure]] | None = None
    problem: Callable[[Any], str] | None = None
    cards: Callable[[Any, Step, str, Column | None], Hand] | None = None
    at_work: Callable[[Any, Step, Column], Drawing | str] | None = None
    widget: Callable[[Any], Widget] | None = None


def priced_at(step: Step) -> Floats:
    """The duals that pricing saw."""
    return step.smoothed.duals if step.smoothed else step.dual_values


def views_of(model: Model | None) -> ModelViews:
    if model is None or model.views is None:
        return ModelViews()
    views: ModelViews = import_module(model.views).VIEWS
    return views


def problem_of(formulation: Formulation) -> str:
    problem = views_of(registry.model_of(formulation)).problem
    if problem is None:
        return "The master has only some of the LP's columns, and pricing searches all of them."
    return problem(formulation)


def tab_of(formulation: Formulation) -> Tab | None:
    if offers(formulation, Drawn):
        return Tab("Model", lambda own, step: Figure(Spec(own.view(step)), {}))
    return views_of(registry.model_of(formulation)).tab
