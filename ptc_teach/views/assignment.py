"""Generalized assignment: shares of jobs, the block structure, and the agents' loads."""

from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.classics import Assignment
from ptc_teach.classics.assignment.allocation import Allocation
from ptc_teach.classics.naming import measured, with_unit
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.atomic import inputs_of
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.cards import Card, Filling, Hand, by_rows, dealt
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import (
    FRACTIONAL,
    NEW,
    PALE_IDLE,
    PALE_REJECTED,
    PALE_SOLUTION,
    SOLUTION,
)
from ptc_teach.views.kit.knapsack_table import Item, Knapsack, knapsack_table
from ptc_teach.views.kit.lanes import MOST_LANES, Block, lanes
from ptc_teach.views.kit.markup import difference, factor, number
from ptc_teach.views.kit.model_views import ModelViews, Tab, priced_at

MOST_JOBS = 60  # of one agent. More are too fine to draw one by one
MOST_CARDS = 12
LINKING = "linking: stays in the master"
BLOCK = "block: goes to pricing"


def shares(model: Assignment, step: Step) -> Figure:
    """How much of each job each agent has in the master's solution."""
    rows: Rows = [
        {
            "agent": model.agents[a] if model.named_rows else a + 1,
            "job": model.jobs[j] if model.named_rows else j + 1,
            "share": round(float(share), 2),
            "state": _state(share, bool(model.allowed[a, j])),
        }
        for (a, j), share in np.ndenumerate(model.shares(step))
    ]
    return Figure(_shares(model.named_rows), {"rows": rows})


def _state(share: float, allowed: bool) -> str:
    if share > 1 - 1e-6:
        return "integer"
    if share > 1e-6:
        return "fractional"
    return "none" if allowed else "ruled out"


@spec
def _shares(named: bool) -> Any:
    labels = alt.Axis(labelAngle=-40 if named else 0, labelOverlap=not named)
    base = on().encode(
        alt.X("job:O", title="job", sort=None, axis=labels),
        alt.Y("agent:O", title="agent", sort=None),
        tooltip=tips(agent="agent", job="job", share="share#"),
    )
    meanings = {
        "integer": SOLUTION,
        "fractional": FRACTIONAL,
        "none": "#88888822",
        "ruled out": PALE_REJECTED,
    }
    text = base.transform_filter("datum.state == 'fractional'").mark_text(color="black")
    return alt.layer(
        base.mark_rect(stroke="#88888855").encode(colours("state", meanings)),
        text.encode(text="share:Q"),
        title="Each agent's share of each job",
    )


def block_structure(model: Assignment) -> Figure:
    """The compact model's matrix: rows that link all agents, and one small block for each."""
    jobs = len(model.jobs)
    cells = []
    for (a, j), weight in np.ndenumerate(model.weight):
        name = f"{model.agents[a]}, {model.jobs[j]}"
        cells.append((a * jobs + j + 1, name, model.jobs[j], 1.0, LINKING))
        cells.append((a * jobs + j + 1, name, model.agents[a], weight, BLOCK))
    table = pd.DataFrame(cells, columns=["position", "variable", "row", "coefficient", "part"])
    no_labels = alt.Axis(labels=False, ticks=False)
    x = alt.X("position:O", title="variable, agent by agent", axis=no_labels)
    y = alt.Y("row:N", title="constraint", scale=alt.Scale(domain=[*model.jobs, *model.agents]))
    colour = colours("part", {LINKING: SOLUTION, BLOCK: NEW}, labelLimit=220)
    hover = tips(variable="variable", row="constraint", coefficient="coefficient#")
    chart = on().mark_rect().encode(x, y, colour, tooltip=hover)
    figure = Figure.of(chart.properties(title="The compact model's matrix"), table)
    return replace(figure, inputs=inputs_of(model))


def loads(result: Allocation) -> Figure:
    """Each agent's capacity, filled with its jobs."""
    model = result.model
    names = model.shown_jobs
    agent_of = np.array(result.agent_of)
    drawn = {}
    for a, agent in enumerate(model.shown_agents[:MOST_LANES]):
        jobs = [(names[j], model.weight[a, j]) for j in np.flatnonzero(agent_of == a)]
        if len(jobs) > MOST_JOBS:
            jobs = [(f"{len(jobs):,} jobs", sum(weight for _, weight in jobs))]
        blocks = []
        start = 0.0
        for name, weight in jobs:
            blocks.append(Block(start, start + weight, name, measured(weight, model.unit), "job"))
            start += weight
        free = model.capacity[a] - start
        if free > 1e-9 * start or not blocks:
            detail = measured(round(free, 9), model.unit)
            blocks.append(Block(start, model.capacity[a], "free", detail, "free capacity"))
        drawn[agent] = blocks
    meanings = {"job": PALE_SOLUTION, "free capacity": PALE_IDLE}
    axis = with_unit("load", model.unit)
    return lanes(drawn, len(model.agents), "How each agent's capacity is used", axis, meanings)


def problem(model: Assignment) -> str:
    goal = "most profit" if model.sign > 0 else "least cost"
    return (
        f"Give each job to exactly one agent, for the {goal}. A column is a load, a set of jobs "
        "that fits one agent. Each agent takes at most one."
    )


def cards(model: Assignment, step: Step, source: str, column: Column | None) -> Hand:
    """A card for each job that one agent may take, over the room that they compete for."""
    if model.has_own_rules or source not in model.agents:
        return by_rows(model, step, source, column)
    agent = model.agents.index(source)
    taken = column.data[1] if column else ()
    duals = step.dual_values[: len(model.jobs)]
    margins = model.profit[agent] - duals  # p_aj - u_j
    allowed = np.flatnonzero(model.allowed[agent]).tolist()
    claims = sorted(allowed, key=lambda j: (j not in taken, -model.sign * margins[j]))
    held = []
    for j in sorted(claims[:MOST_CARDS]):
        name = f"{model.jobs[j]} ({number(model.weight[agent, j])})"
        working = difference(model.profit[agent, j], duals[j])
        margin = number(margins[j], signed=True)
        held.append(Card(name, working, margin, j in taken, j, bool(duals[j])))
    which = "" if len(held) == len(allowed) else f" These are {len(held)} of {len(allowed):,}."
    rule = (
        f"A card is a job that this agent may do, with its weight there: {model.measure} − dual = "
        f"margin. Pricing packs the best sum of margins into the agent's capacity.{which}"
    )
    pieces = [(float(model.weight[agent, j]), model.jobs[j]) for j in taken]
    room = float(model.capacity[agent])
    filling = Filling(f"The capacity of {source}: {measured(room, model.unit)}", room, pieces)
    own_dual = factor(step.dual_values[len(model.jobs) + agent])
    terms = f"margins {number(margins[list(taken)].sum())} − the agent's dual {own_dual}"
    return Hand(rule, dealt(held), terms, filling)


def knapsack_at_work(model: Assignment, step: Step, column: Column) -> Drawing | str:
    """The knapsack of the agent whose load this is."""
    duals = priced_at(step).tolist()
    agent, jobs = column.data
    weights, capacity = model.knapsacks[agent]
    gains = (model.sign * (model.profit[agent] - duals[: len(model.jobs)])).tolist()
    allowed = np.flatnonzero(model.allowed[agent]).tolist()
    items = [Item(model.jobs[j], weights[j], gains[j], 1, int(j in jobs)) for j in allowed]
    sizes = (model.weight[agent, j] / weights[j] for j in allowed if 0 < weights[j] <= capacity)
    room = with_unit(f"room of {model.agents[agent]}", model.unit)
    worth = sum(gains[j] for j in jobs)
    own_dual = duals[len(model.jobs) + agent]
    ending = (
        f"These jobs are worth {number(worth)}. With the agent's own dual of {number(own_dual)}, "
        f"the reduced cost is {number(column.priced(duals).reduced_cost or 0, signed=True)}."
    )
    margin = "profit − dual" if model.sign > 0 else "dual − cost"
    knapsack = Knapsack(items, capacity, float(next(sizes, 1)), room)
    return knapsack_table(knapsack, f"Pricing as a knapsack: a job is worth {margin}", ending)


VIEWS = ModelViews(
    tab=Tab("Shares", shares),
    pictures=lambda result, _: {"loads": loads(result)},
    problem=problem,
    cards=cards,
    at_work=knapsack_at_work,
)
