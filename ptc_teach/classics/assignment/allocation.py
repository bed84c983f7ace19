"""Who does which job, and its report in a planner's words."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptc_teach.classics.assignment import greedy
from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.naming import with_unit
from ptc_teach.common.clock import Clock
from ptc_teach.contract.reports import Comparison, Outcome, Section, counted, figure
from ptc_teach.contract.results import Result

MOST_JOBS_LISTED = 12  # in one cell


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Allocation(Result):
    """An agent for each job.

    Attributes
    ----------
    model, agent_of, value
        The data; for each job its agent, by position; and the objective.
    tables
        ``assignment`` (``job, agent``, ``profit`` or ``cost``, ``weight``), and ``loads`` with a
        row for each agent.
    """

    title = "Assignment"
    model: Assignment
    agent_of: tuple[int, ...]
    value: float

    @property
    def objective(self) -> float:
        return self.value

    @property
    def measure(self) -> str:
        return self.model.measure

    @property
    def sense(self) -> str:
        return self.model.sense

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"assignment": self._assignment(), "loads": self._loads()}

    def _assignment(self) -> pd.DataFrame:
        model = self.model
        agents, jobs = model.shown_agents, model.shown_jobs
        lines = [
            (jobs[j], agents[a], model.profit[a, j], model.weight[a, j])
            for j, a in enumerate(self.agent_of)
        ]
        return pd.DataFrame(lines, columns=["job", "agent", self.measure, "weight"])

    def _loads(self) -> pd.DataFrame:
        model = self.model
        names = model.shown_jobs
        agent_of = np.array(self.agent_of)
        lines = []
        for a, agent in enumerate(model.shown_agents if self.found else []):
            jobs = np.flatnonzero(agent_of == a).tolist()
            listed = ", ".join(names[j] for j in jobs[:MOST_JOBS_LISTED]) or "none"
            if len(jobs) > MOST_JOBS_LISTED:
                listed += f" and {len(jobs) - MOST_JOBS_LISTED:,} more"
            load = float(f"{math.fsum(model.weight[a, jobs]):.14g}")
            capacity = model.capacity[a]
            share = load / capacity if capacity else math.nan
            lines.append((agent, listed, load, capacity, share, math.fsum(model.profit[a, jobs])))
        columns = ["agent", "jobs", "load", "capacity", "share used", self.measure]
        return pd.DataFrame(lines, columns=columns)

    def _second_choices(self) -> pd.DataFrame:
        """The jobs that another agent would do better, those that give up most first."""
        model = self.model
        agents, jobs = model.shown_agents, model.shown_jobs
        merit = np.where(model.allowed, model.sign * model.profit, -np.inf)
        lines = []
        for j, a in enumerate(self.agent_of):
            best = int(merit[:, j].argmax())
            if merit[best, j] > merit[a, j]:
                lines.append((jobs[j], agents[a], agents[best], merit[best, j] - merit[a, j]))
        lost = "profit given up" if self.sense == "max" else "extra cost"
        lines.sort(key=lambda line: -line[-1])
        return pd.DataFrame(lines, columns=["job", "goes to", "best agent for it", lost])

    # ----- the report

    def decision(self) -> str:
        jobs = counted(len(self.agent_of), "job", "jobs")
        agents = counted(len(set(self.agent_of)), "agent", "agents")
        text = f"Give the {jobs} to {agents} as shown below, for a {self.measure} of "
        text += f"{figure(self.value)}."
        moved = len(self._second_choices())
        if not moved:
            return f"{text} Every job goes to the agent that is best for it."
        go = counted(moved, "job does not get its", "jobs do not get their")
        why = "In this answer" if self.model.has_own_rules else "To keep within the capacities"
        return f"{text} {why}, {go} best agent."

    def sections(self) -> list[Section]:
        return [Section("loads", "Each agent's jobs", self._with_units(self._loads()))]

    def details(self, clock: Clock) -> list[Section]:
        sections = [Section("assignment", "Job by job", self._with_units(self._assignment()))]
        moved = self._second_choices()
        if len(moved):
            text = (
                f"Together they make a difference of {figure(moved.iloc[:, -1].sum())}. If you can "
                "add capacity, look first at the agents that would be best for them."
            )
            heading = "Jobs that do not get their best agent"
            sections.insert(0, Section("second choices", heading, moved, text))
        return sections

    def _with_units(self, table: pd.DataFrame) -> pd.DataFrame:
        weights = ("weight", "load", "capacity")
        return table.rename(columns={name: with_unit(name, self.model.unit) for name in weights})

    def comparison(self, clock: Clock) -> Comparison | None:
        """Against two ways of handing out the jobs one by one."""
        model = self.model
        if model.has_own_rules:  # which neither way would keep
            return None
        best = "most profitable" if self.sense == "max" else "cheapest"
        alternatives = [
            Outcome(
                "the biggest jobs first",
                greedy.value_of(model, greedy.biggest_first(model)),
                f"Each job in turn goes to the {best} agent that still has room.",
            ),
            Outcome(
                "the choosiest jobs first",
                greedy.value_of(model, greedy.most_to_lose_first(model)),
                "The same, but first the jobs that lose most if they miss their best agent.",
            ),
        ]
        remarks = tuple(
            f"With {other.name}, a job is left that nobody has room for."
            for other in alternatives
            if math.isnan(other.value)
        )
        if remarks:
            how = "Jobs go to whoever needs the least time or room, and then move if that pays."
            value = greedy.value_of(model, greedy.lightest_first(model))
            alternatives.append(Outcome("saving capacity first", value, how))
        alternatives.sort(key=lambda other: math.isnan(other.value))
        ours = Outcome("this assignment", self.value, "All jobs are placed together.")
        return Comparison(self.measure, self.sense, ours, tuple(alternatives), remarks)

    def assumptions(self) -> list[str]:
        return [
            "Every job is done, whole, by one agent. Only an agent's total load counts: the order "
            "of its jobs, and their due dates, play no part."
        ]
