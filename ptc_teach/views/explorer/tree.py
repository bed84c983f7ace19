"""The tree of a branch-and-price search. A click on a node opens its own run."""

import math

from markupsafe import Markup

from ptc_teach.colgen.branching import BranchAndPrice, Node
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.views.explorer.stepper import BURST_SECONDS, LOOP, STATIC_SECONDS, Stepper
from ptc_teach.views.explorer.tree_chart import MOST_NODES, figure
from ptc_teach.views.kit.board import Frame, StaticFrames
from ptc_teach.views.kit.markup import (
    button,
    menu,
    number,
    play_button,
    plot,
    slider,
    step_button,
    tag,
)
from ptc_teach.views.kit.model_views import problem_of


class Tree:
    """Steps through a copy of a search, node by node. A node opens with ``halves``, on ``tab``."""

    def __init__(self, search: BranchAndPrice, halves: bool = False, tab: str = LOOP) -> None:
        self.halves = halves
        self.tab = tab
        self.search = search.copy()
        if not self.search.nodes:
            self.search.step()
        self.number = 1
        self.running = False
        self.inputs = inputs_of(search.formulation)
        self.opened: tuple[Node, Stepper] | None = None
        root = self.search.nodes[0]
        if root.run and tab != LOOP:
            Stepper({"run": root.run}, halves, tab)  # it refuses a tab that the model lacks

    def go(self, number: int) -> None:
        while number > len(self.search.nodes) and not self.search.done:
            self.search.step()
        self.number = max(1, min(number, len(self.search.nodes)))

    @property
    def at_end(self) -> bool:
        return self.search.done and self.number == len(self.search.nodes)

    def run_for(self, seconds: float) -> None:
        clock = Clock(seconds)
        self.go(len(self.search.nodes))
        while not (self.at_end or clock.expired):
            self.go(self.number + 1)

    def act(self, action: str, value: str) -> None:
        was_running = self.running
        self.running = False
        if action == "tree":
            self.opened = None
        elif self.opened:
            self.opened[1].act(action, value)
        elif action == "step":
            self.go(self.number + 1)
        elif action == "back":
            self.go(self.number - 1)
        elif action == "at":
            self.go(int(value or 1))
        elif action == "end" or (action == "continue" and was_running):
            self.run_for(BURST_SECONDS)
            self.running = not self.at_end
        elif action == "pick" and value:
            node = self.search.nodes[int(value) - 1]
            if node.run is None:
                raise InputError(f"Node {node.number} has no run of its own. {node.reason}")
            self.opened = node, Stepper({"run": node.run}, self.halves, self.tab)

    def frame(self) -> Frame:
        if self.opened:
            node, stepper = self.opened
            inner = stepper.frame()
            heading = tag("b", f"Node {node.number}: {node.decision}. ")
            name = tag("span", heading, _inheritance(node), node.reason)
            back = tag("div", button("Back to the tree", "tree"), name, cls="ptc-bar")
            return Frame([back, *inner.parts], inner.figures, inner.again, inner.drawings)
        last = len(self.search.nodes)
        if not self.search.done:  # each child that waits will be a node
            last = max(last + 1, 1 + sum(len(node.children) for node in self.search.nodes))
        place = f"node {self.number} of {last}{'' if self.search.done else ' or more'}"
        ran = self.search.nodes[: min(self.number, MOST_NODES)]
        finish = ("Stop", "pause") if self.running else ("Run to end", "end")
        names = {"": "a node"} | {str(n.number): f"{n.number}: {n.decision}" for n in ran if n.run}
        controls = [
            button("Back", "back", enabled=self.number > 1, data_key="ArrowLeft"),
            step_button("step", "", not self.at_end),
            play_button(not self.at_end),
            button(*finish, enabled=not self.at_end, data_key="End"),
            button("Reset", "at", 1, data_key="Home"),
            slider("Node shown", "at", self.number, 1, last, place),
            menu("Open", "pick", names, ""),
        ]
        frame = self._framed(controls)
        frame.again = "continue" if self.running else ""
        return frame

    def _framed(self, controls: list[Markup]) -> Frame:
        node = self.search.nodes[self.number - 1]
        heading = tag("b", f"Node {node.number}: {node.decision}. ")
        text = story(node, self.search if self.at_end else None)
        parts = [
            tag("div", *controls, button("Projector", "projector", data_key="f"), cls="ptc-bar"),
            tag("p", heading, text, cls="ptc-story", role="status"),
            plot("tree", "The search tree, with each node's bound and decision", "ptc-tall"),
            tag("p", self._setting(), cls="ptc-note"),
        ]
        return Frame(parts, {"tree": figure(self.search.nodes[: self.number])})

    def _setting(self) -> str:
        return (
            f"{problem_of(self.search.formulation)} Each node solves its LP by column generation, "
            "and no integer solution below it can beat that bound."
        )

    def static_frames(self) -> StaticFrames:
        copy = Tree(self.search)
        clock = Clock(STATIC_SECONDS)
        with clock.within_limit():
            while not copy.search.done and len(copy.search.nodes) < MOST_NODES:
                clock.check()
                copy.search.step(clock)
        last = min(len(copy.search.nodes), MOST_NODES)
        for at in range(1, last + 1):
            copy.go(at)
            controls = [
                button("Back", "at", at - 1, enabled=at > 1, data_key="ArrowLeft"),
                step_button("at", at + 1, at < last),
                play_button(at < last),
                slider("Node shown", "at", at, 1, last, f"node {at} of {last}"),
            ]
            yield {"at": at}, copy._framed(controls)

    # The names under which these were first released.
    hurry = run_for
    hurrying = property(lambda self: self.running)

    def stills(self) -> StaticFrames:
        return self.static_frames()


def story(node: Node, finished: BranchAndPrice | None) -> str:
    """A node in words, and after the last one the verdict of the ``finished`` search."""
    parts = []
    if not math.isnan(node.lp_value):
        parts.append(f"Column generation gives {number(node.lp_value)}.")
    if node.found_by:
        parts.append(
            f"{node.found_by.capitalize()} finds an integer solution of {number(node.best)}."
        )
    parts.append(node.reason)
    if node.children:
        if node.fractional:
            parts.append(f"The fraction: {node.fractional.name} = {number(node.fractional.value)}.")
        parts.append(f"Branch: {', or '.join(node.children)}.")
    if finished is None:
        parts.append(
            f"Best so far: {number(node.best)}; overall bound {number(node.overall_bound)}."
        )
    else:
        parts.append(_verdict(finished))
    return " ".join(parts)


def _inheritance(node: Node) -> str:
    if node.run is None or not math.isfinite(node.run.first_bound):
        return ""
    return f"It starts from the bound {number(node.run.first_bound)} of node {node.parent}. "


def _verdict(search: BranchAndPrice) -> str:
    best = number(search.objective)
    left = "No node is left, but some were left unproven:"
    bound = "there is no bound"
    if math.isfinite(search.bound):
        bound = f"the bound is {number(search.bound)}"
    return {
        "optimal": f"No node is left, so {best} is optimal.",
        "infeasible": "No node is left, so the problem is infeasible.",
        "unbounded": "An integer solution exists, so the problem is unbounded.",
        "infeasible or unbounded": "With no integer solution known, it is infeasible or unbounded.",
        "feasible": f"{left} {best} is the best found, and {bound}.",
        "not found": f"{left} no solution was found, though one may exist.",
    }[search.status]
