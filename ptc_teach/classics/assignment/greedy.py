"""Assignments by rules of thumb: a planner's own, and a better one to start the search from."""

import math

import numpy as np

from ptc_teach.classics.assignment.workload import Workload
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock

# What a unit of capacity is taken to be worth, against the spread of the profits per unit of
# weight. The dearer it is, the likelier that all jobs fit.
CAPACITY_PRICES = (1.0, 0.5, 2.0, 0.25, 4.0)


def biggest_first(model: Workload) -> list[int] | None:
    """Take the jobs by falling size, and give each to the best agent that still has room."""
    sizes = np.where(model.allowed, model.weight, 0.0).sum(axis=0) / model.allowed.sum(axis=0)
    return _in_turn(model, model.sign * model.profit, np.argsort(-sizes, kind="stable").tolist())


def most_to_lose_first(model: Workload, merit: Floats | None = None) -> list[int] | None:
    """The same, by falling regret: how much worse a job's second agent is than its best.

    ``merit`` ranks the agents for each job. By default it is the profit.
    """
    merit = model.sign * model.profit if merit is None else merit
    ranked = np.sort(np.where(model.allowed, merit, -np.inf), axis=0)
    regret = ranked[-1] - ranked[-2] if len(ranked) > 1 else np.zeros(len(model.jobs))
    return _in_turn(model, merit, np.argsort(-regret, kind="stable").tolist())


def lightest_first(model: Workload) -> list[int] | None:
    """Give each job to the agent for which it weighs least, and then move it if that pays."""
    agent_of = most_to_lose_first(model, -np.where(model.allowed, model.weight, 0.0))
    return None if agent_of is None else improved(model, agent_of)


def _in_turn(model: Workload, merit: Floats, jobs: list[int]) -> list[int] | None:
    """The agent of each job; None if a job is left that fits nowhere."""
    room = [capacity for _, capacity in model.knapsacks]
    preferences = _preferences(model, merit)
    agent_of = [0] * len(jobs)
    for job in jobs:
        fitting = (a for a in preferences[job] if model.knapsacks[a][0][job] <= room[a])
        agent = next(fitting, None)
        if agent is None:
            return None
        agent_of[job] = agent
        room[agent] -= model.knapsacks[agent][0][job]
    return agent_of


def _preferences(model: Workload, merit: Floats) -> list[list[int]]:
    """For each job, the agents that may take it, the best first."""
    ranking = np.argsort(np.where(model.allowed, -merit, np.inf), axis=0, kind="stable")
    counts = model.allowed.sum(axis=0).tolist()
    return [agents[:count] for agents, count in zip(ranking.T.tolist(), counts, strict=True)]


def improved(model: Workload, agent_of: list[int]) -> list[int]:
    """Move each job to a better agent that has room for it, if there is one."""
    agent_of = list(agent_of)
    room = [capacity for _, capacity in model.knapsacks]
    for job, agent in enumerate(agent_of):
        room[agent] -= model.knapsacks[agent][0][job]
    for job, agents in enumerate(_preferences(model, model.sign * model.profit)):
        room[agent_of[job]] += model.knapsacks[agent_of[job]][0][job]
        agent_of[job] = next(a for a in agents if model.knapsacks[a][0][job] <= room[a])
        room[agent_of[job]] -= model.knapsacks[agent_of[job]][0][job]
    return agent_of


def first_answer(model: Workload, clock: Clock) -> list[int] | None:
    """The best of the rules above, with the merit p_aj - price * w_aj for several prices."""
    found = [biggest_first(model), most_to_lose_first(model), lightest_first(model)]
    weight = np.where(model.allowed, model.weight, 0.0)
    spread = float(model.profit[model.allowed].std()) or 1.0
    usual_price = spread / (float(weight[model.allowed].mean()) or 1.0)
    for factor in CAPACITY_PRICES:
        if clock.expired and any(found):
            break
        merit = model.sign * model.profit - factor * usual_price * weight
        found.append(most_to_lose_first(model, merit))
    answers = [improved(model, agent_of) for agent_of in found if agent_of]
    return max(answers, key=lambda answer: model.sign * value_of(model, answer), default=None)


def value_of(model: Workload, agent_of: list[int] | None) -> float:
    """The profit or the cost; NaN if there is no assignment."""
    if agent_of is None:
        return math.nan
    return math.fsum(model.profit[agent_of, range(len(agent_of))].tolist())


def bound_without_capacities(model: Workload) -> float:
    """The objective if every job had its best agent."""
    best = np.where(model.allowed, model.sign * model.profit, -np.inf).max(axis=0)
    return model.sign * math.fsum(best.tolist())
