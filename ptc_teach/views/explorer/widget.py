"""``explore``: the step-through, live in a notebook or static in the book."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.step import Step
from ptc_teach.common.errors import InputError, one_of, whole
from ptc_teach.contract.results import Result
from ptc_teach.models import registry
from ptc_teach.models.loading import load, model_for
from ptc_teach.models.runs import load_run
from ptc_teach.views.explorer.stepper import Stepper
from ptc_teach.views.explorer.tree import Tree
from ptc_teach.views.kit.board import Board, StaticBoard, Widget, show
from ptc_teach.views.kit.figure import Figure, static
from ptc_teach.views.kit.model_views import views_of


class _Controls:
    """What code can do with an explorer, in either form."""

    app: Stepper

    def _changed(self) -> None:
        pass

    @property
    def current(self) -> Step:
        """The step on show."""
        return self.app.session.moment().step

    @property
    def run(self) -> ColumnGeneration:
        """A copy of the branch on show, up to the last step seen."""
        session = self.app.session
        return session.run.fork(session.branch.seen)

    def go(self, step: int | None = None) -> None:
        """Show a step. With no number, run to the end and solve the integer phase."""
        if step is None:
            self.app.session.hurry(None)
        else:
            self.app.session.go(whole("step", step, least=0))
        self.app.session.solve_integer()
        self._changed()

    def figure(self, name: str) -> Figure:
        """A chart as it stands, such as "convergence", "duals", "columns", "pricing", "heat map"
        or "gap". It displays by itself, and ``save`` writes it as SVG or PNG.
        """
        moment = self.app.session.moment()
        figures = dict[str, Figure]()
        for tab in self.app.desk.tabs.values():
            figures |= tab(moment).figures
            if name in figures:
                break
        one_of("The chart's name", name, figures)
        return replace(figures[name], inputs=self.app.inputs)

    def table(self, name: str) -> pd.DataFrame:
        """The table behind a chart."""
        return self.figure(name).table


class Explorer(_Controls, Board):
    """The live explorer."""

    app: Stepper

    def _changed(self) -> None:
        self.send_action("pause")


class StaticExplorer(_Controls, StaticBoard):
    """The explorer with every step worked out beforehand."""

    app: Stepper


def explore(
    subject: Any,
    *,
    half_steps: bool = False,
    size: str = "normal",
    tab: str = "Overview",
) -> Explorer | StaticExplorer | Widget:
    """Step through column generation.

    Parameters
    ----------
    subject
        Any model's instance, with a switch between its formulations; any formulation; a run,
        finished or not; a result that has a run; or the path or name of any of these. It is not
        changed. A branch-and-price search gives its tree, and a model that has no column
        generation gives its own widget.
    half_steps
        Stop between solving the master and pricing.
    size
        "normal", or "projector" for large type.
    tab
        The view to open on, such as "Be the pricer".
    """
    one_of("size", size, ["normal", "projector"])
    large = size == "projector"
    subject = _opened(subject)
    if isinstance(subject, BranchAndPrice):
        return show(Tree(subject), large)
    runs = runs_of(subject)
    if not runs:
        return _own_widget(subject, large)
    app = Stepper(runs, half_steps)
    one_of("tab", tab, app.desk.tabs)
    app.tab = tab
    return StaticExplorer(app, large) if static() else Explorer(app, large)


def runs_of(subject: Any) -> dict[str, ColumnGeneration]:
    """The runs to switch between, by their labels."""
    subject = _opened(subject)
    if isinstance(subject, ColumnGeneration):
        return {"run": subject}
    model = registry.model_of(subject)
    if model is None or not isinstance(subject, model.instance):
        return {"run": ColumnGeneration(subject)}
    formulations = model.formulations_of(subject)
    return {label: ColumnGeneration(formulation) for label, formulation in formulations.items()}


def _opened(subject: Any) -> Any:
    """What a path holds, or the run behind a result."""
    if isinstance(subject, str | os.PathLike):
        return load_run(subject) if _may_be_a_run(subject) else load(subject)
    if not isinstance(subject, Result):
        return subject
    if subject.run is None:
        raise InputError(
            "This plan has no steps: it was not found by column generation. Explore its data."
        )
    return subject.run


def _may_be_a_run(path: str | os.PathLike[str]) -> bool:
    """A JSON file that is no model's data. If it is damaged, ``load_run`` says so."""
    if Path(path).suffix.lower() != ".json":
        return False
    try:
        model_for(path, None, {})
    except InputError:
        return True
    return False


def _own_widget(instance: object, large: bool) -> Widget:
    make = views_of(registry.model_of(instance)).widget
    if make is None:
        raise InputError(f"A {type(instance).__name__} has no steps to explore. Use ptc.solve.")
    widget = make(instance)
    widget.large = large
    return widget
