"""The tree of a branch-and-price search. A click on a node opens its own run."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import altair as alt

from ptc_teach.colgen.branching import BranchAndPrice, Node
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError
from ptc_teach.views.explorer.stepper import BURST_SECONDS, STILL_SECONDS, Stepper
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Frame
from ptc_teach.views.kit.figure import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    YELLOW,
    Figure,
    Rows,
    on,
    spec,
)
from ptc_teach.views.kit.markup import (
    Html,
    button,
    menu,
    number,
    play_button,
    plot,
    slider,
    step_button,
    tag,
)

MOST_NODES = 300
MOST_LABELS = 9
OUTCOMES = {
    "branched": BLUE,
    "whole": GREEN,
    "pruned": ORANGE,
    "infeasible": PINK,
    "unbounded": RED,
    "unproven": YELLOW,
    "waiting": GREY,
}


class Tree:
    """Steps through a copy of a search, node by node."""

    def __init__(self, search: BranchAndPrice) -> None:
        self.search = search.copy()
        if not self.search.nodes:
            self.search.step()
        self.number = 1
        self.hurrying = False
        self.inputs = inputs_of(search.formulation)
        self.opened: tuple[Node, Stepper] | None = None

    def go(self, number: int) -> None:
        while number > len(self.search.nodes) and not self.search.done:
            self.search.step()
        self.number = max(1, min(number, len(self.search.nodes)))

    @property
    def at_end(self) -> bool:
        return self.search.done and self.number == len(self.search.nodes)

    def hurry(self, seconds: float) -> None:
        clock = Clock(seconds)
        self.go(len(self.search.nodes))
        while not (self.at_end or clock.expired):
            self.go(self.number + 1)

    def act(self, action: str, value: str) -> None:
        hurrying = self.hurrying
        self.hurrying = False
        if action == "tree":
            self.opened = None
        elif self.opened:
            self.opened[1].act(action, value)
        elif action in ("step", "back", "at"):
            self.go(
                {"step": self.number + 1, "back": self.number - 1}.get(action) or int(value or 1)
            )
        elif action == "end" or (action == "continue" and hurrying):
            self.hurry(BURST_SECONDS)
            self.hurrying = not self.at_end
        elif action == "pick" and value:
            node = self.search.nodes[int(value) - 1]
            if node.run is None:
                raise InputError(f"Node {node.number} has no run of its own. {node.reason}")
            self.opened = node, Stepper({"run": node.run})

    def frame(self) -> Frame:
        if self.opened:
            node, stepper = self.opened
            inner = stepper.frame()
            name = tag("span", tag("b", f"Node {node.number}: {node.decision}. "), node.reason)
            back = tag("div", button("Back to the tree", "tree"), name, cls="ptc-bar")
            return Frame([back, *inner.parts], inner.figures, inner.again)
        made = len(self.search.nodes)
        ran = self.search.nodes[: min(self.number, MOST_NODES)]
        finish = ("Stop", "pause") if self.hurrying else ("Run to end", "end")
        names = {"": "a node"} | {str(n.number): f"{n.number}: {n.decision}" for n in ran if n.run}
        controls = [
            button("Back", "back", enabled=self.number > 1, data_key="ArrowLeft"),
            step_button("step", "", not self.at_end),
            play_button(not self.at_end),
            button(*finish, enabled=not self.at_end, data_key="End"),
            button("Reset", "at", 1, data_key="Home"),
            slider("Node shown", "at", self.number, 1, made, f"node {self.number} of {made}"),
            menu("Open", "pick", names, ""),
        ]
        frame = self._framed(controls)
        frame.again = "continue" if self.hurrying else ""
        return frame

    def _framed(self, controls: list[Html]) -> Frame:
        node = self.search.nodes[self.number - 1]
        heading = tag("b", f"Node {node.number}: {node.decision}. ")
        parts = [
            tag("div", *controls, button("Projector", "projector", data_key="f"), cls="ptc-bar"),
            tag(
                "p",
                heading,
                story(node, self.search if self.at_end else None),
                cls="ptc-story",
                role="status",
            ),
            plot("tree", "The search tree, with each node's bound and decision", "ptc-tall"),
        ]
        return Frame(parts, {"tree": figure(self.search.nodes[: self.number])})

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        still = Tree(self.search)
        clock = Clock(STILL_SECONDS)
        with clock.within_limit():
            while not still.search.done and len(still.search.nodes) < MOST_NODES:
                clock.check()
                still.search.step(clock)
        last = min(len(still.search.nodes), MOST_NODES)
        for at in range(1, last + 1):
            still.go(at)
            controls = [
                button("Back", "at", at - 1, enabled=at > 1, data_key="ArrowLeft"),
                step_button("at", at + 1, at < last),
                play_button(at < last),
                slider("Node shown", "at", at, 1, last, f"node {at} of {last}"),
            ]
            yield {"at": at}, still._framed(controls)


def story(node: Node, finished: BranchAndPrice | None) -> str:
    """A node in words, and after the last one the verdict of the ``finished`` search."""
    parts = []
    if not math.isnan(node.lp_value):
        parts.append(f"Column generation gives {number(node.lp_value)}.")
    if node.found_by:
        parts.append(f"{node.found_by.capitalize()} finds a whole solution of {number(node.best)}.")
    parts.append(node.reason)
    if node.children:
        parts.append(f"Branch: {', or '.join(node.children)}.")
    if finished is None:
        parts.append(
            f"Best so far: {number(node.best)}; overall bound {number(node.overall_bound)}."
        )
    else:
        parts.append(_verdict(finished))
    return " ".join(parts)


def _verdict(search: BranchAndPrice) -> str:
    best = number(search.objective)
    left = "No node is left, but some were left unproven:"
    bound = (
        f"the bound is {number(search.bound)}"
        if math.isfinite(search.bound)
        else "there is no bound"
    )
    return {
        "optimal": f"No node is left, so {best} is optimal.",
        "infeasible": "No node is left, so the problem is infeasible.",
        "unbounded": "A whole solution exists, so the problem is unbounded.",
        "infeasible or unbounded": "With no whole solution known, it is infeasible or unbounded.",
        "feasible": f"{left} {best} is the best found, and {bound}.",
        "not found": f"{left} no solution was found, though one may exist.",
    }[search.status]


def figure(nodes: Sequence[Node]) -> Figure:
    """Leaves side by side, each parent above the middle of its children."""
    shown = nodes[:MOST_NODES]
    below = defaultdict[int, dict[str, Node]](dict)
    for node in shown[1:]:
        below[node.parent or 0][node.decision] = node
    rows: Rows = []
    leaves = 0

    def place(node: Node | None, decision: str, depth: int) -> dict[str, Any]:
        nonlocal leaves
        made = below[node.number] if node else {}
        children = [place(made.get(d), d, depth + 1) for d in (node.children if node else ())]
        leaves += not children
        x = sum(child["x"] for child in children) / len(children) if children else leaves - 0.5
        for child in children:
            child.update(parent_x=x, parent_depth=depth)
        row: dict[str, Any] = {"x": x, "depth": depth, "decision": decision, "outcome": "waiting"}
        if node:
            known = node.outcome != "infeasible" and math.isfinite(node.bound)
            bound = number(node.bound) if known else "none"
            row |= {"node": node.number, "outcome": node.outcome, "reason": node.reason}
            row |= {"bound": bound, "pick": str(node.number), "now": node is nodes[-1]}
        rows.append(row)
        return row

    place(shown[0], shown[0].decision, 0)
    depth = max(row["depth"] for row in rows)
    roomy = leaves <= MOST_LABELS and depth <= 6
    for row in rows:
        row.update(x=row["x"] / leaves, labelled=roomy)
        if "parent_x" in row:
            row["parent_x"] /= leaves
    note = "" if roomy else "point at a node for its details"
    note = f"the first {MOST_NODES} of {len(nodes):,} nodes" if len(nodes) > MOST_NODES else note
    extent = [{"depth": -0.3}, {"depth": max(2, depth) + 0.5}]
    return Figure(_chart(), {"rows": rows, "extent": extent, "note": [{"text": note}]})


@spec
def _chart() -> Any:
    x = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, 1]))
    y = alt.Y("depth:Q", axis=None, scale=alt.Scale(reverse=True, nice=False, zero=False))
    hover = tips(node="node", decision="decision", bound="bound", outcome="outcome", reason="why")
    labelled = on().transform_filter("datum.labelled")
    edges = on().transform_filter("datum.depth > 0").mark_rule(color=GREY, opacity=0.5)
    dots = on().transform_calculate(size="(datum.labelled ? 200 : 60) * (datum.now ? 2.2 : 1)")
    return alt.layer(
        on("extent").mark_rule(opacity=0).encode(y),
        edges.encode(x, y, x2="parent_x:Q", y2="parent_depth:Q"),
        dots.mark_circle(opacity=1, cursor="pointer").encode(
            x, y, colours("outcome", OUTCOMES), size=alt.Size("size:Q", scale=None), tooltip=hover
        ),
        labelled.transform_filter("isValid(datum.bound)")
        .mark_text(align="left", dx=13, fontWeight="bold")
        .encode(x, y, text="bound:N"),
        labelled.mark_text(baseline="top", dy=12, limit=130).encode(x, y, text="decision:N"),
        on("note")
        .mark_text(align="right", baseline="bottom", x="width", y=-4)
        .encode(text="text:N"),
        title="The search tree: beside each node its bound, below it its decision",
    )
