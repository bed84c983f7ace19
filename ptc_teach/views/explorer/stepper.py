"""The explorer as an app: its controls, its tabs, and what each action does."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import numpy as np

from ptc_teach.colgen.extensions import Buildable, is_recording, offers
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.errors import InputError
from ptc_teach.views.explorer import mathematics, narration, panels
from ptc_teach.views.explorer.pricer import Pricer
from ptc_teach.views.explorer.session import Session, ShownStep
from ptc_teach.views.explorer.what_if import Experiment
from ptc_teach.views.kit.board import Frame
from ptc_teach.views.kit.figure import static
from ptc_teach.views.kit.markup import (
    Html,
    button,
    menu,
    play_button,
    plot,
    slider,
    step_button,
    tag,
)
from ptc_teach.views.kit.model_views import tab_of

OVERVIEW = "Overview"
PRICER = "Be the pricer"
WHAT_IF = "What if"
BURST_SECONDS = 0.3
STILL_SECONDS = 60.0
MOST_STILLS = 250


class RunTabs:
    """One formulation's session, with the tabs that it supports."""

    def __init__(self, run: ColumnGeneration) -> None:
        self.session = Session(run)
        model = run.formulation
        live = not is_recording(model)
        self.pricer = Pricer(model) if offers(model, Buildable) and model.sources() else None
        self.experiment = Experiment(run) if live and run.rows else None
        tabs: dict[str, Callable[[ShownStep], Frame] | None] = {
            OVERVIEW: panels.main,
            PRICER: self.pricer.panel if self.pricer else None,
            "Duals over time": panels.along_the_steps,
            "Mathematics": mathematics.panel,
            WHAT_IF: self.experiment.panel if self.experiment else None,
        }
        if own := tab_of(model):
            name, draw = own
            box = plot(name.lower(), f"The model's own view: {name}", "ptc-tall")
            tabs[name] = lambda moment: Frame([box], {name.lower(): draw(model, moment.step)})
        self.tabs = {name: tab for name, tab in (tabs | {"Plan": panels.plan}).items() if tab}


class Stepper:
    """Steps through one run, or through one of several that a switch chooses between."""

    def __init__(self, runs: Mapping[str, ColumnGeneration], halves: bool = False) -> None:
        self.runs = dict(runs)
        self.halves = halves
        self.tab = OVERVIEW
        self.hurrying = False
        self._desks: dict[str, RunTabs] = {}
        self._choose(next(iter(runs)))

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that the models were read from, which no save may replace."""
        return inputs_of(*(run.formulation for run in self.runs.values()))

    def _choose(self, name: str) -> None:
        if name not in self._desks:
            self._desks[name] = RunTabs(self.runs[name])
            self._desks[name].session.go(1, priced=not self.halves)
        self.name, self.desk = name, self._desks[name]
        self.session = self.desk.session
        self.tab = self.tab if self.tab in self.desk.tabs else OVERVIEW

    def act(self, action: str, value: str) -> None:
        session = self.session
        desk = self.desk
        hurrying = self.hurrying
        self.hurrying = False
        match action.partition(" ")[0]:
            case "step":
                session.forward(self.halves)
            case "back":
                session.back(self.halves)
            case "at":
                session.go(min(int(value), session.branch.seen))
            case "reset":
                session.reset(self.halves)
            case "end" | "continue":
                if action == "end" or hurrying:
                    session.hurry(BURST_SECONDS)
                    self.hurrying = not session.at_end
            case "pause":
                pass
            case "integer":
                session.solve_integer()
            case "halves":
                self.halves = not self.halves
                session.go(session.number, priced=session.priced or not self.halves)
            case "model":
                self._choose(value)
            case "branch":
                session.switch(int(value))
            case "tab" if value in desk.tabs:
                self.tab = value
                self.hurrying = hurrying
            case "pick":
                self._pick(value)
            case "add" if desk.pricer:
                session.add_by_hand(desk.pricer.column(), self.halves)
                desk.pricer.picks = {}
                desk.pricer.remark = ""
            case "source" | "clear" | "hint" | "toggle" | "count" if desk.pricer:
                desk.pricer.act(action, value, session.moment(priced=True))
            case "row" | "parameter" | "value" | "re-solve" if desk.experiment:
                desk.experiment.act(action, value, session.run)
            case _:
                raise InputError(f"This explorer has no '{f'{action} {value}'.strip()}'.")

    def _pick(self, value: str) -> None:
        session = self.session
        (kind, _, position) = value.partition(" ")
        chosen = (int(position), None) if kind == "row" else (None, int(position) if kind else None)
        again = chosen == (session.lane, session.column)
        session.lane, session.column = (None, None) if again else chosen

    def frame(self) -> Frame:
        session = self.session
        # On the pricer's tab, the narration must not give the answer away.
        moment = session.moment(priced=False if self.tab == PRICER else None)
        first = session.number == 1 and not (self.halves and session.priced)
        finish = ("Stop", "pause") if self.hurrying else ("Run to end", "end")
        text = f"step {session.number} of {session.branch.seen}"
        controls = [
            button("Back", "back", enabled=not first, data_key="ArrowLeft", title="Left arrow"),
            step_button("step", "", not session.at_end),
            play_button(not session.at_end),
            button(*finish, enabled=not session.at_end, data_key="End", title="End"),
            button("Reset", "reset", data_key="Home", title="Home"),
            slider("Step shown", "at", session.number, 1, session.branch.seen, text),
            button("Half steps", "halves", pressed=self.halves, data_key="h", title="H"),
        ]
        if len(session.branches) > 1:
            names = {str(k): branch.name for k, branch in enumerate(session.branches)}
            controls.append(menu("Branch", "branch", names, session.branches.index(session.branch)))
        frame = self._framed(moment, controls, list(self.desk.tabs), _inspector(moment))
        frame.again = "continue" if self.hurrying else "integer" if session.needs_integer else ""
        return frame

    def _framed(
        self, moment: ShownStep, controls: list[Html], tabs: list[str], corner: Html
    ) -> Frame:
        if len(self.runs) > 1:
            controls += [
                button(name, "model", name, pressed=name == self.name) for name in self.runs
            ]
        controls.append(button("Projector", "projector", data_key="f", title="Full screen (F)"))
        story = narration.story(moment)
        if self.session.needs_integer and moment.priced:
            story += " Looking for a plan in whole numbers..."
        heading = tag(
            "b", f"Step {moment.step.number}{'' if self.session.priced else ', the master'}. "
        )
        names = [
            button(name, "tab", name, pressed=name == self.tab, data_key=k, title=f"Key {k}")
            for k, name in enumerate(tabs, start=1)
        ]
        body = self.desk.tabs[self.tab](moment)
        parts = [
            tag("div", *controls, cls="ptc-bar", role="group", aria_label=moment.lens.words.title),
            tag("p", heading, story, cls="ptc-story", role="status"),
            tag("div", *names, corner, cls="ptc-bar ptc-tabs", role="group", aria_label="Views"),
        ]
        return Frame(parts + body.parts, body.figures)

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        still = Stepper({name: self._run_of(name) for name in self.runs}, self.halves)
        for name in sorted(self.runs, key=lambda name: name != self.name):
            still._choose(name)
            yield from still._stills_of_one(self.tab)

    def _run_of(self, name: str) -> ColumnGeneration:
        return self._desks[name].session.run if name in self._desks else self.runs[name]

    def _stills_of_one(self, first_tab: str) -> Iterator[tuple[Mapping[str, object], Frame]]:
        session = self.session
        session.finish(STILL_SECONDS, progress=not static())
        session.solve_integer()
        count = session.number
        numbers = np.unique(np.linspace(1, count, min(count, MOST_STILLS)).round()).astype(int)
        stops = [(int(n), priced) for n in numbers for priced in (False, True)[not self.halves :]]
        readable = len(session.run.rows) <= mathematics.MOST_ROWS
        hidden = [PRICER, WHAT_IF] + ["Mathematics"] * (not readable)
        tabs = [name for name in self.desk.tabs if name not in hidden]
        last = len(stops) - 1
        note = (
            tag("span", f"{len(numbers)} of the steps are kept")
            if len(numbers) < count
            else Html("")
        )
        for at, stop in enumerate(stops):
            session.go(*stop)
            moment = session.moment()
            for tab in sorted(tabs, key=lambda name: name != first_tab):
                self.tab = tab
                controls = [
                    button("Back", "at", at - 1, enabled=at > 0, data_key="ArrowLeft"),
                    step_button("at", at + 1, at < last),
                    play_button(at < last),
                    button("Run to end", "at", last, enabled=at < last, data_key="End"),
                    button("Reset", "at", 0, data_key="Home"),
                    slider("Step shown", "at", at, 0, last, f"step {stop[0]} of {count}"),
                ]
                state = {"model": self.name, "tab": self.tab, "at": at}
                yield state, self._framed(moment, controls, tabs, note)


def _inspector(moment: ShownStep) -> Html:
    """What a click on a chart does, for the keyboard."""
    lens = moment.lens
    options = {"": "nothing"}
    options |= {f"row {lane}": name for lane, name in enumerate(lens.names)}
    latest = range(max(0, len(moment.columns) - 100), len(moment.columns))
    shown = {*latest, *([] if moment.column is None else [moment.column])}
    options |= {f"column {j}": f"{lens.words.column} {j + 1}" for j in sorted(shown)}
    chosen = f"row {moment.lane}" if moment.column is None else f"column {moment.column}"
    return menu("Inspect", "pick", options, chosen)
