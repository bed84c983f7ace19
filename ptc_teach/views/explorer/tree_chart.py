"""The picture of a search tree."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import altair as alt

from ptc_teach.colgen.branching import Node
from ptc_teach.views.kit.axes import colours, corner_note, tips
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
    number,
)

MOST_NODES = 300
MOST_LABELS = 9
LETTERS_ACROSS = 140
OUTCOMES = {
    "branched": BLUE,
    "whole": GREEN,
    "pruned": ORANGE,
    "infeasible": PINK,
    "unbounded": RED,
    "unproven": YELLOW,
    "waiting": GREY,
}


def figure(nodes: Sequence[Node]) -> Figure:
    """The nodes made so far, and their children that wait. The last node is the one on show."""
    layout = _Layout(nodes[:MOST_NODES], latest=nodes[-1])
    rows = layout.rows
    depth = max(row["depth"] for row in rows)
    roomy = layout.leaves <= MOST_LABELS and depth <= 6
    for row in rows:
        row["labelled"] = roomy
        row["label"] = _wrapped(row["decision"], LETTERS_ACROSS // layout.leaves)
        row["x"] /= layout.leaves
        if "parent_x" in row:
            row["parent_x"] /= layout.leaves
    note = "" if roomy else "point at a node for its details"
    if len(nodes) > MOST_NODES:
        note = f"the first {MOST_NODES} of {len(nodes):,} nodes"
    extent = [{"depth": -0.3}, {"depth": max(2, depth) + 0.5}]
    return Figure(_chart(), {"rows": rows, "extent": extent, "note": [{"text": note}]})


def _wrapped(decision: str, letters: int) -> str:
    """On two lines, if one would run into its neighbour's."""
    return textwrap.fill(decision, max(letters, 10), max_lines=2, placeholder="…")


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
        if node:
            known = node.outcome != "infeasible" and math.isfinite(node.bound)
            row["node"] = node.number
            row["outcome"] = node.outcome
            row["reason"] = node.reason
            row["bound"] = number(node.bound) if known else "none"
            row["pick"] = str(node.number)
            row["now"] = node is self.latest
        self.rows.append(row)
        return row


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
        labelled.mark_text(baseline="top", dy=12, limit=130, lineBreak="\n").encode(
            x, y, text="label:N"
        ),
        corner_note(),
        title="The search tree: beside each node its bound, below it its decision",
    )
