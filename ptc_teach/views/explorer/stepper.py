"""The explorer as an app: its controls, its tabs, and what each action does."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from pathlib import Path

import numpy as np
from markupsafe import Markup

from ptc_teach.colgen.extensions import Buildable, is_recording, offers
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.errors import InputError, one_of
from ptc_teach.models import registry
from ptc_teach.views.explorer import loop, mathematics, narration, panels
from ptc_teach.views.explorer.pricer import Pricer
from ptc_teach.views.explorer.session import Session, ShownStep
from ptc_teach.views.explorer.what_if import WhatIfPanel
from ptc_teach.views.kit.board import Frame, StaticFrames, said
from ptc_teach.views.kit.figure import static
from ptc_teach.views.kit.markup import (
    button,
    menu,
    play_button,
    plot,
    slider,
    step_button,
    tag,
)
from ptc_teach.views.kit.model_views import tab_of, views_of

LOOP = "The loop"
OVERVIEW = "Overview"
AT_WORK = "Pricing at work"
OVER_TIME = "Duals over time"
PRICER = "Be the pricer"
MATHEMATICS = "Mathematics"
WHAT_IF = "What if"
BURST_SECONDS = 0.3
STATIC_SECONDS = 60.0
MOST_STATIC_STEPS = 250
MOST_STATIC_AT_WORK = 15
NOT_KEPT = f"This page keeps that picture for the first {MOST_STATIC_AT_WORK} steps and the last."


class RunTabs:
    """One formulation's session, with the tabs that it supports."""

    def __init__(self, run: ColumnGeneration) -> None:
        self.session = Session(run)
        model = run.formulation
        live = not is_recording(model)
        self.pricer = Pricer(model) if offers(model, Buildable) and model.sources() else None
        self.what_if = WhatIfPanel(self.session.run) if live and run.rows else None
        self.tabs: dict[str, Callable[[ShownStep], Frame]] = {LOOP: loop.panel}
        self.tabs[OVERVIEW] = panels.main
        if views_of(registry.model_of(model)).at_work:
            self.tabs[AT_WORK] = panels.at_work
        if self.pricer:
            self.tabs[PRICER] = self.pricer.panel
        self.tabs[OVER_TIME] = panels.along_the_steps
        self.tabs[MATHEMATICS] = mathematics.panel
        if self.what_if:
            self.tabs[WHAT_IF] = self.what_if.panel
        if own := tab_of(model):
            name, draw = own
            box = plot(name.lower(), f"The model's own view: {name}", "ptc-tall")
            self.tabs[name] = lambda shown: Frame([box], {name.lower(): draw(model, shown.step)})
        self.tabs["Plan"] = panels.plan

    experiment = property(lambda self: self.what_if)  # the name under which it was first released


class Stepper:
    """Steps through one run, or through one of several that a switch chooses between.

    "Run to end" works in bursts, so that it shows its progress and can be stopped. While it is
    ``running``, each frame asks the browser to send "continue".
    """

    def __init__(
        self, runs: Mapping[str, ColumnGeneration], halves: bool = False, tab: str = LOOP
    ) -> None:
        self.runs = dict(runs)
        self.halves = halves
        self.tab = tab
        self.running = False
        self._opened: dict[str, RunTabs] = {}
        self._choose(next(iter(runs)))
        one_of("tab", tab, self.run_tabs.tabs)

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that the models were read from, which no save may replace."""
        return inputs_of(*(run.formulation for run in self.runs.values()))

    def _choose(self, name: str) -> None:
        if name not in self._opened:
            self._opened[name] = RunTabs(self.runs[name])
            self._opened[name].session.go(1, priced=not self.halves)
        self.name = name
        self.run_tabs = self._opened[name]
        self.session = self.run_tabs.session
        if self.tab not in self.run_tabs.tabs:
            self.tab = LOOP

    def act(self, action: str, value: str) -> None:
        session = self.session
        pricer = self.run_tabs.pricer
        what_if = self.run_tabs.what_if
        was_running = self.running
        self.running = False  # any action stops it, but for those that say otherwise
        match action.partition(" ")[0]:
            case "step":
                session.forward(self.halves)
            case "back":
                session.back(self.halves)
            case "at":
                session.go(min(int(value), session.fewest_steps))
            case "reset":
                session.reset(self.halves)
            case "end" | "continue":
                if action == "end" or was_running:
                    session.run_for(BURST_SECONDS)
                    self.running = not session.at_end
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
            case "tab" if value in self.run_tabs.tabs:
                self.tab = value
                self.running = was_running
            case "pick":
                self._pick(value)
            case "add" if pricer:
                session.add_by_hand(pricer.column(), self.halves)
                pricer.picks = {}
                pricer.remark = ""
            case "source" | "clear" | "hint" | "toggle" | "count" if pricer:
                pricer.act(action, value, session.shown_step(priced=True))
            case "row" | "parameter" | "value" | "re-solve" if what_if:
                what_if.act(action, value, session.run)
            case _:
                asked = f"{action} {value}".strip()
                raise InputError(f"This explorer has no '{asked}'.")

    def _pick(self, value: str) -> None:
        """Select "row 3" or "column 7". Picking the same again, or nothing, ends the selection."""
        session = self.session
        kind, _, position = value.partition(" ")
        lane = int(position) if kind == "row" else None
        column = int(position) if kind not in ("row", "") else None
        if (lane, column) == (session.lane, session.column):
            lane = column = None
        session.lane = lane
        session.column = column
        if self.tab not in (OVERVIEW, OVER_TIME) and (lane, column) != (None, None):
            self.tab = OVERVIEW  # where a selection shows

    def frame(self) -> Frame:
        session = self.session
        # On the pricer's tab, the narration must not give the answer away.
        shown = session.shown_step(priced=False if self.tab == PRICER else None)
        first = session.number == 1 and not (self.halves and session.priced)
        finish = ("Stop", "pause") if self.running else ("Run to end", "end")
        last = session.fewest_steps
        text = f"step {session.number} of {last}{'' if session.finished else ' or more'}"
        controls = [
            button("Back", "back", enabled=not first, data_key="ArrowLeft", title="Left arrow"),
            step_button("step", "", not session.at_end),
            play_button(not session.at_end),
            button(*finish, enabled=not session.at_end, data_key="End", title="End"),
            button("Reset", "reset", data_key="Home", title="Home"),
            slider("Step shown", "at", session.number, 1, last, text),
            button("Half steps", "halves", pressed=self.halves, data_key="h", title="H"),
        ]
        if len(session.branches) > 1:
            names = {str(k): branch.name for k, branch in enumerate(session.branches)}
            controls.append(menu("Branch", "branch", names, session.branches.index(session.branch)))
        frame = self._framed(shown, controls, list(self.run_tabs.tabs), _inspector(shown))
        if self.running:
            frame.again = "continue"
        elif session.needs_integer:
            frame.again = "integer"
        return frame

    def _framed(
        self,
        shown: ShownStep,
        controls: list[Markup],
        tabs: list[str],
        corner: Markup,
        body: Frame | None = None,
    ) -> Frame:
        if len(self.runs) > 1:
            controls += [
                button(name, "model", name, pressed=name == self.name) for name in self.runs
            ]
        controls.append(button("Projector", "projector", data_key="f", title="Full screen (F)"))
        story = narration.story(shown)
        if self.session.needs_integer and shown.priced:
            story += " Looking for an integer plan..."
        half = "" if self.session.priced else ", the master"
        heading = tag("b", f"Step {shown.step.number}{half}. ")
        names = [
            button(name, "tab", name, pressed=name == self.tab, data_key=k, title=f"Key {k}")
            for k, name in enumerate(tabs, start=1)
        ]
        body = body or self.run_tabs.tabs[self.tab](shown)
        parts = [
            tag("div", *controls, cls="ptc-bar", role="group", aria_label=shown.words.title),
            tag("p", heading, story, cls="ptc-story", role="status"),
            tag("div", *names, corner, cls="ptc-bar ptc-tabs", role="group", aria_label="Views"),
        ]
        return Frame(parts + body.parts, body.figures, drawings=body.drawings)

    def static_frames(self) -> StaticFrames:
        copy = Stepper({name: self._run_of(name) for name in self.runs}, self.halves)
        for name in _starting_with(self.name, self.runs):
            copy._choose(name)
            yield from copy._static_frames_of_run(self.tab)

    def _run_of(self, name: str) -> ColumnGeneration:
        return self._opened[name].session.run if name in self._opened else self.runs[name]

    def _static_frames_of_run(self, first_tab: str) -> StaticFrames:
        session = self.session
        session.finish(STATIC_SECONDS, progress=not static())
        session.solve_integer()
        count = session.number
        kept = np.unique(np.linspace(1, count, min(count, MOST_STATIC_STEPS)).round()).astype(int)
        halves = (False, True) if self.halves else (True,)
        stops = list(product(kept.tolist(), halves))
        last = len(stops) - 1

        hidden = [PRICER, WHAT_IF]  # they need a kernel
        if len(session.run.rows) > mathematics.MOST_ROWS:
            hidden.append(MATHEMATICS)
        tabs = [name for name in self.run_tabs.tabs if name not in hidden]
        notes = []
        if len(kept) < count:
            notes.append(f"{len(kept)} of the steps are kept")
        if not session.finished:
            notes.append("the run was cut short")
        if first_tab in hidden:
            notes.append(f"{first_tab} is left out of this static form")
        note = tag("span", "; ".join(notes)) if notes else Markup()

        for at, (number, priced) in enumerate(stops):
            session.go(number, priced)
            shown = session.shown_step()
            for tab in _starting_with(first_tab, tabs):
                self.tab = tab
                controls = [
                    button("Back", "at", at - 1, enabled=at > 0, data_key="ArrowLeft"),
                    step_button("at", at + 1, at < last),
                    play_button(at < last),
                    button("Run to end", "at", last, enabled=at < last, data_key="End"),
                    button("Reset", "at", 0, data_key="Home"),
                    slider("Step shown", "at", at, 0, last, f"step {number} of {count}"),
                ]
                state = {"model": self.name, "tab": self.tab, "at": at}
                is_left_out = tab == AT_WORK and MOST_STATIC_AT_WORK < number < count
                body = said(NOT_KEPT) if is_left_out else None
                yield state, self._framed(shown, controls, tabs, note, body)

    # The names under which these were first released.
    desk = property(lambda self: self.run_tabs)
    hurrying = property(lambda self: self.running)

    def stills(self) -> StaticFrames:
        return self.static_frames()


def _starting_with(first: str, names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: name != first)


def _inspector(shown: ShownStep) -> Markup:
    """What a click on a chart does, for the keyboard."""
    options = {"": "nothing"}
    options |= {f"row {lane}": name for lane, name in enumerate(shown.chart_rows.names)}
    offered = set(range(len(shown.columns))[-100:])
    if shown.column is not None:
        offered.add(shown.column)
    options |= {f"column {j}": f"{shown.words.column} {j + 1}" for j in sorted(offered)}
    chosen = f"row {shown.lane}" if shown.column is None else f"column {shown.column}"
    return menu("Inspect", "pick", options, chosen)
