"""What branch-and-price records of each node."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ptc_teach.colgen.extensions import Branchable as Branchable
from ptc_teach.colgen.loop import ColumnGeneration


class Fractional(NamedTuple):
    """What a node branches on: a quantity that must be an integer, and its value there."""

    name: str
    value: float


class Because(str):
    """A decision in words that also keeps the fraction that it rules out, for the tree's picture.

    >>> Because.of("job 1 to A", "job 1 at A", 0.5).fractional.value
    0.5
    """

    fractional: Fractional

    @classmethod
    def of(cls, decision: str, name: str, value: float) -> "Because":
        words = cls(decision)
        words.fractional = Fractional(name, float(value))
        return words


@dataclass(frozen=True, repr=False)
class Node:
    """One node, once it is dealt with.

    ``outcome`` is "branched", "whole", "pruned", "infeasible", "unbounded" or "unproven", and
    ``reason`` says why. An unproven node was left without a proof that nothing in it is better.
    ``bound`` holds for this node and is rounded where the objective is whole; ``lp_value`` is NaN
    unless its relaxation was solved. ``best`` and ``overall_bound`` are the search's after it, and
    ``found_by`` is "diving" or "the master" if it gave a better solution. ``run`` is None if its
    parent's bound already pruned it. ``fractional`` is what it branched on, if the model says so.
    """

    number: int
    parent: int | None
    depth: int
    decision: str
    outcome: str
    reason: str
    bound: float
    lp_value: float
    children: tuple[str, ...]
    best: float
    overall_bound: float
    found_by: str
    run: ColumnGeneration | None
    fractional: Fractional | None = None

    def __repr__(self) -> str:
        return f"Node({self.number}: {self.decision}, bound {self.bound:,.10g}, {self.outcome})"


@dataclass(order=True)
class OpenNode:
    """A node that waits. The best bound goes first and, among equals, the deepest."""

    priority: tuple[float, int, int]
    bound: float = field(compare=False)
    model: Branchable = field(compare=False)
    decision: str = field(compare=False)
    parent: Node | None = field(compare=False)


class Verdict(NamedTuple):
    """What became of a node, where a solution that it gave came from, and its children."""

    outcome: str
    found_by: str = ""
    children: Sequence[tuple[str, Branchable]] = ()


def reason_for(outcome: str, bound: float, best: float, run: ColumnGeneration | None) -> str:
    """Why a node ended as it did, in a sentence."""
    if outcome == "unproven" and run is not None:
        last = run.steps[-1]
        if last.status != "optimal":
            return last.reason
        return (
            "The model has no way to branch here, so only the columns at hand were searched. A "
            "subclass with a rule of its own needs its own branch, whole and adopt to go further."
        )
    whose = "Its parent's bound" if run is None else "Its bound"
    return {
        "branched": f"Its solution is fractional, and its bound of {bound:,.10g} leaves hope.",
        "whole": "Its solution is integer, so nothing below it can be better.",
        "infeasible": "No columns can satisfy its decisions.",
        "unbounded": "Its columns improve the objective without limit.",
        "pruned": f"{whose} of {bound:,.10g} cannot beat the best solution, {best:,.10g}.",
    }[outcome]
