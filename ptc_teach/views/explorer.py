"""``explore``: the step-through, live in a notebook or static in the book."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ptc_teach.broadcast import ByBreak, ByOrder, OrderBook
from ptc_teach.choice import CDLP, Market
from ptc_teach.choice.solving import OfferPlan
from ptc_teach.colgen.branching import BranchAndPrice
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.protocol import Formulation
from ptc_teach.colgen.step import Step
from ptc_teach.errors import InputError, one_of, whole
from ptc_teach.runs import load_run
from ptc_teach.tours import BMP, IMP, Instance, Plan, load
from ptc_teach.views.board import Board, Still, Widget, show
from ptc_teach.views.figure import Figure, static
from ptc_teach.views.stepper import Stepper
from ptc_teach.views.tree import Tree

Explorable = (
    Instance
    | OrderBook
    | Market
    | OfferPlan
    | Formulation
    | ColumnGeneration
    | Plan
    | str
    | os.PathLike[str]
)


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
        moment, figures = self.app.session.moment(), dict[str, Figure]()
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


class StillExplorer(_Controls, Still):
    """The explorer with every step worked out beforehand."""

    app: Stepper


def explore(
    subject: Explorable | BranchAndPrice,
    *,
    half_steps: bool = False,
    size: str = "normal",
    tab: str = "Overview",
) -> Explorer | StillExplorer | Widget:
    """Step through column generation.

    Parameters
    ----------
    subject
        A region (with a switch between IMP and BMP), a market of customers who choose, a book of
        TV orders, any formulation, a run, finished or not, a plan that has a run, or the path of a
        saved run. It is not changed. A branch-and-price search gives its tree.
    half_steps
        Stop between solving the master and pricing.
    size
        "normal", or "projector" for large type.
    tab
        The view to open on, such as "Be the pricer".
    """
    one_of("size", size, ["normal", "projector"])
    if isinstance(subject, BranchAndPrice):
        return show(Tree(subject), large=size == "projector")
    app = Stepper(runs_of(subject), half_steps)
    one_of("tab", tab, app.desk.tabs)
    app.tab = tab
    return (StillExplorer if static() else Explorer)(app, large=size == "projector")


def runs_of(subject: Explorable) -> dict[str, ColumnGeneration]:
    if isinstance(subject, str | os.PathLike):
        subject = load_run(subject) if Path(subject).suffix.lower() == ".json" else load(subject)
    if isinstance(subject, OrderBook):
        forms: dict[str, Formulation] = {"By order": ByOrder(subject), "By break": ByBreak(subject)}
        return {name: ColumnGeneration(form) for name, form in forms.items()}
    if isinstance(subject, Market):
        subject = CDLP(subject)
    if isinstance(subject, Plan | OfferPlan):
        if subject.run is None:
            raise InputError("An exact plan has no steps. Explore its region, or use method='imp'.")
        subject = subject.run
    if isinstance(subject, Instance):
        runs = {"IMP": ColumnGeneration(IMP(subject))}
        return runs | ({"BMP": ColumnGeneration(BMP(subject))} if subject.segments is None else {})
    return {"run": subject if isinstance(subject, ColumnGeneration) else ColumnGeneration(subject)}
