"""The picture of a search tree."""

import math
import re
from collections.abc import Sequence
from typing import Any

import altair as alt

from ptc_teach.colgen.branching import Node
from ptc_teach.views.kit.axes import colours, corner_note, tips
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import (
    BOUND,
    FRACTIONAL,
    IDLE,
    PALE_IDLE,
    PALE_REJECTED,
    PALE_SOLUTION,
    REJECTED,
)
from ptc_teach.views.kit.lettering import FONT, ems, in_lines
from ptc_teach.views.kit.markup import number

MOST_NODES = 300
MOST_LABELS = 9  # leaves
MOST_LEVELS = 7
MOST_NUMBERS = 40  # leaves
EMS_ACROSS = 66  # of the whole chart
EMS_DOWN = 31
WIDEST = 0.33
OUTCOMES = {
    "branched": FRACTIONAL,
    "integer": PALE_SOLUTION,
    "pruned": PALE_REJECTED,
    "infeasible": REJECTED,
    "unbounded": BOUND,
    "unproven": IDLE,
    "waiting": PALE_IDLE,
}
RARE = ("unbounded", "unproven")  # the key lists them only if the tree has one


def figure(nodes: Sequence[Node]) -> Figure:
    """The nodes made so far, and their children that wait. The last node is the one on show."""
    layout = _Layout(nodes[:MOST_NODES], latest=nodes[-1])
    rows = layout.rows
    levels = max(4, 1 + max(row["depth"] for row in rows))
    roomy = layout.leaves <= MOST_LABELS and levels <= MOST_LEVELS
    height = 0.8 if roomy else min(0.7, levels / 16)  # of a box, as a share of its level's
    zoom = 1.2 if levels <= 5 and roomy else 1.0
    for row in rows:
        row["x"] /= layout.leaves
        if "parent_x" in row:
            row["parent_x"] /= layout.leaves
    for row in rows:
        width = _room_beside(row, rows) if roomy else min(0.04, 0.9 / layout.leaves)
        row.update(half_width=width / 2, half_height=height / 2, zoom=zoom)
        if roomy:
            lines = int(height * EMS_DOWN / levels / 1.1 / zoom)
            row["label"] = _label(row, width * EMS_ACROSS / zoom, lines)
        elif layout.leaves <= MOST_NUMBERS and levels <= MOST_NUMBERS / 2:
            row["label"] = str(row.get("node", ""))
    note = "" if roomy else "point at a node for its details"
    if len(nodes) > MOST_NODES:
        note = f"the first {MOST_NODES} of {len(nodes):,} nodes"
    extent = [{"depth": -0.5}, {"depth": levels - 0.5}]
    seen = {row["outcome"] for row in rows}
    outcomes = tuple(name for name in OUTCOMES if name in seen or name not in RARE)
    return Figure(_chart(outcomes), {"rows": rows, "extent": extent, "note": [{"text": note}]})


def _room_beside(row: dict[str, Any], rows: Rows) -> float:
    """The widest that a node's box can be, as a share of the chart, among those of its level."""
    level = [other["x"] for other in rows if other["depth"] == row["depth"] and other is not row]
    distances = [abs(x - row["x"]) for x in level]
    return float(min(WIDEST, 2 * row["x"], 2 * (1 - row["x"]), *distances) * 0.96)


def _bound_together(decision: str) -> str:
    """A line does not break between a word and its number, or within "2 or more"."""
    return re.sub(
        r"(?<=[^\W\d]) (?=\d)|(?<=\d) (?=or )|(?<=\d or) ", "\N{NO-BREAK SPACE}", decision
    )


def _label(row: dict[str, Any], room: float, most: int) -> str:
    """A node's number and decision, its bound, and the fraction that it branched on."""
    if "node" not in row:
        return "\n".join(in_lines(row["decision"], room, most))
    in_short = {"infeasible": "infeasible", "integer": f"solution {row['bound']}"}
    short = in_short.get(row["outcome"], f"bound {row['bound']}")
    facts = [row["finding"] if ems(row["finding"]) <= room else short]
    if "fraction" in row:
        fits = ems(row["split"]) <= room
        facts.append(row["split"] if fits else f"fraction {row['fraction']}")
    heading = in_lines(
        f"#{row['node']} · {_bound_together(row['decision'])}", room, max(1, most - len(facts))
    )
    return "\n".join([*heading, *facts])


def _finding(node: Node, bound: str) -> str:
    """What a node showed, for a box with room to say more than its bound."""
    if node.outcome == "whole":
        return f"integer solution {bound}"
    if node.outcome == "pruned":
        return f"bound {bound}: cannot beat {number(node.best)}"
    if node.outcome == "infeasible":
        return "infeasible"
    if math.isfinite(node.lp_value) and number(node.lp_value) != bound:
        return f"LP {number(node.lp_value)}, so bound {bound}"
    return f"bound {bound}"


class _Layout:
    """Leaves side by side, one unit apart, and each parent above the middle of its children."""

    def __init__(self, nodes: Sequence[Node], latest: Node) -> None:
        self.made = {(node.parent, node.decision): node for node in nodes[1:]}
        self.latest = latest
        self.rows: Rows = []
        self.leaves = 0
        self._place(nodes[0], nodes[0].decision, depth=0)

    def _place(self, node: Node | None, decision: str, depth: int) -> dict[str, Any]:
        """Add the rows of a node and of all below it. None is a node that still waits."""
        children = []
        if node:
            for below in node.children:
                child = self.made.get((node.number, below))
                children.append(self._place(child, below, depth + 1))
        if children:
            x = sum(child["x"] for child in children) / len(children)
        else:
            x = self.leaves + 0.5
            self.leaves += 1
        for placed in children:
            placed.update(parent_x=x, parent_depth=depth)
        row: dict[str, Any] = {"x": x, "depth": depth, "decision": decision, "outcome": "waiting"}
        row["split"] = "nothing"
        if node:
            known = node.outcome != "infeasible" and math.isfinite(node.bound)
            row["node"] = node.number
            row["outcome"] = "integer" if node.outcome == "whole" else node.outcome
            row["reason"] = node.reason
            row["bound"] = number(node.bound) if known else "none"
            row["finding"] = _finding(node, row["bound"])
            row["pick"] = str(node.number)
            row["now"] = node is self.latest
            if node.fractional:
                row["fraction"] = number(node.fractional.value)
                row["split"] = f"{node.fractional.name} = {row['fraction']}"
        self.rows.append(row)
        return row


@spec
def _chart(outcomes: tuple[str, ...]) -> Any:
    def x(field: str) -> alt.X:
        return alt.X(f"{field}:Q", axis=None, scale=alt.Scale(domain=[0, 1]))

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", axis=None, scale=alt.Scale(reverse=True, nice=False, zero=False))

    hover = tips(node="node", decision="decision", bound="bound", outcome="outcome", reason="why")
    hover += tips(split="branched on")
    nodes = on().transform_calculate(
        left="datum.x - datum.half_width",
        right="datum.x + datum.half_width",
        top="datum.depth - datum.half_height",
        bottom="datum.depth + datum.half_height",
        elbow="datum.depth - 0.5",
        start="datum.parent_depth + datum.half_height",
    )
    # An edge runs down from the parent, across between two levels, and down: never through a box.
    edges = nodes.transform_filter("datum.depth > 0").mark_rule(color=IDLE, strokeWidth=1.5)
    size = f"datum.zoom * min(width / {EMS_ACROSS + 2}, height / {EMS_DOWN - 1})"
    labels = nodes.transform_filter("isValid(datum.label)").mark_text(
        color=alt.ExprRef("datum.outcome == 'infeasible' ? 'white' : 'black'"),
        font=FONT,
        fontSize=alt.ExprRef(size),
        lineHeight=alt.ExprRef(f"1.1 * {size}"),
        dy=alt.ExprRef(f"-0.55 * {size} * (length(split(datum.label, '\\n')) - 1)"),
        lineBreak="\n",
        cursor="pointer",
    )
    outline = alt.condition("datum.now", alt.value(3), alt.value(0.5))
    return alt.layer(
        on("extent").mark_rule(opacity=0).encode(y("depth")),
        edges.encode(x("parent_x"), y("start"), y2="elbow:Q"),
        edges.encode(x("parent_x"), y("elbow"), x2="x:Q"),
        edges.encode(x("x"), y("elbow"), y2="top:Q"),
        nodes.mark_rect(cornerRadius=4, stroke="#777", cursor="pointer").encode(
            x("left"),
            y("top"),
            colours("outcome", {name: OUTCOMES[name] for name in outcomes}),
            x2="right:Q",
            y2="bottom:Q",
            strokeWidth=outline,
            tooltip=hover,
        ),
        labels.encode(x("x"), y("depth"), text="label:N", tooltip=hover),
        corner_note(),
        title="The search tree: each node's decision, its bound, and the fraction that it splits",
    )
