"""``explore``: the step-through, live in a notebook or static in the book."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.step import Step
from ptc_teach.common.errors import InputError, InputWarning, one_of, whole
from ptc_teach.models import registry
from ptc_teach.views.explorer.stepper import LOOP, OVERVIEW, Stepper
from ptc_teach.views.explorer.subjects import opened, runnables_of
from ptc_teach.views.explorer.tree import Tree
from ptc_teach.views.kit.board import Board, Frame, StaticBoard, Widget, show
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.figure import Figure, static
from ptc_teach.views.kit.model_views import views_of

T = TypeVar("T")


class _Controls:
    """What code can do with an explorer, in either form."""

    app: Stepper

    def _changed(self) -> None:
        """Draw again, if there is a page to draw on."""

    @property
    def current(self) -> Step:
        """The step on show."""
        return self.app.session.shown_step().step

    @property
    def run(self) -> ColumnGeneration:
        """A copy of the branch on show, up to the last step seen."""
        session = self.app.session
        return session.run.fork(session.branch.seen)

    def go(self, step: int | None = None) -> None:
        """Show a step. With no number, run to the end and solve the integer phase."""
        if step is None:
            self.app.session.run_for(None)
        else:
            self.app.session.go(whole("step", step, least=0))
        self.app.session.solve_integer()
        self._changed()

    def figure(self, name: str) -> Figure:
        """A chart as it stands, such as "convergence", "duals", "columns", "pricing", "heat map"
        or "gap". It displays by itself, and ``save`` writes it as SVG or PNG.
        """
        figure = self._find("The chart's name", name, lambda frame: frame.figures)
        return replace(figure, inputs=self.app.inputs)

    def drawing(self, name: str = "loop") -> Drawing:
        """The drawing "loop" or "pricing at work" as it stands, to display or to ``save``."""
        drawing = self._find("The drawing's name", name, lambda frame: frame.drawings)
        drawing.inputs = self.app.inputs
        return drawing

    def _find(self, what: str, name: str, pictures_of: Callable[[Frame], dict[str, T]]) -> T:
        shown = self.app.session.shown_step()
        pictures = dict[str, T]()
        for tab in self.app.run_tabs.tabs.values():
            pictures |= pictures_of(tab(shown))
            if name in pictures:
                break
        one_of(what, name, pictures)
        return pictures[name]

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
    tab: str = "The loop",
) -> Explorer | StaticExplorer | Widget:
    """Step through column generation, or open a model's own widget.

    Parameters
    ----------
    subject
        Any model's instance, with a switch between its formulations; any formulation; a run,
        finished or not; a result that has a run; an example's name; or the path of an instance or
        of a saved run. It is not changed. A branch-and-price search gives its tree, and an instance
        that has no column generation gives its model's own widget.
    half_steps
        Stop between solving the master and pricing. In a tree, it holds for a node that is opened.
    size
        "normal", or "projector" for large type.
    tab
        The view to open on, such as "Be the pricer". In a tree, it holds for a node that is opened.

    Returns
    -------
    widget
        It displays by itself in a notebook. The explorer of a run also answers to code: ``go``
        shows a step, ``current`` is that step, ``run`` is a copy of the run so far, ``figure``
        and ``table`` give a chart and its data, and ``drawing`` gives the picture of the loop.

    Raises
    ------
    InputError
        If the subject has nothing to step through, or has no such tab.

    Examples
    --------
    >>> explorer = explore("tiny")
    >>> explorer.go(3)
    >>> round(explorer.current.objective)
    560
    >>> explorer.go()  # to the end
    >>> explorer.current.status, round(explorer.current.objective)
    ('optimal', 880)
    """
    one_of("size", size, ["normal", "projector"])
    large = size == "projector"
    for_a_run = _given_for_a_run(half_steps, tab)
    subject = opened(subject)
    if isinstance(subject, BranchAndPrice):
        if for_a_run and static():
            note = f"The static form of a tree opens no node, so it has no use for {for_a_run}."
            warnings.warn(note, InputWarning, stacklevel=2)
        return show(Tree(subject, half_steps, tab), large)
    runs = runs_of(subject)
    if not runs:
        return _own_widget(subject, large, for_a_run)
    app = Stepper(runs, half_steps, tab)
    return StaticExplorer(app, large) if static() else Explorer(app, large)


def runs_of(subject: Any) -> dict[str, ColumnGeneration]:
    """The runs to switch between, by their labels."""
    return {
        label: own if isinstance(own, ColumnGeneration) else ColumnGeneration(own)
        for label, own in runnables_of(opened(subject)).items()
    }


def _given_for_a_run(half_steps: bool, tab: str) -> str:
    """Those arguments that only the explorer of a run can use, in words."""
    given = []
    if half_steps:
        given.append("half_steps=")
    if tab not in (LOOP, OVERVIEW):
        given.append("tab=")
    return " and ".join(given)


def _own_widget(instance: object, large: bool, for_a_run: str) -> Widget:
    kind = type(instance).__name__
    make = views_of(registry.model_of(instance)).widget
    if make is None:
        raise InputError(f"This {kind} has no steps to explore. Use ptc.solve.")
    if for_a_run:
        raise InputError(
            f"This {kind} opens a widget of its own, with no steps or tabs. Leave out {for_a_run}."
        )
    widget = make(instance)
    widget.large = large
    return widget
