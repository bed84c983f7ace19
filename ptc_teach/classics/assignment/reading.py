"""An assignment from a workshop's tables."""

from typing import Unpack

import numpy as np

from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.common import bundled
from ptc_teach.files.reader import Options, Reader, Schema

AGENTS = Schema("agents", {"agent": ["name"], "capacity": []})
JOBS = Schema("jobs", {"job": ["name"], "agent": [], "profit": [], "weight": []})


def load(source: bundled.Source, **options: Unpack[Options]) -> Assignment:
    reader = Reader.open(bundled.locate(source, "assignment"), **options)
    agents, jobs = reader.filled(AGENTS, JOBS)
    capacity = agents.numbers("capacity")
    names, job_of = np.unique(jobs.texts("job"), return_inverse=True)
    agent_of = jobs.among("agent", agents.names("agent"))
    profit = np.zeros((len(agents), len(names)))
    weight = np.full(profit.shape, np.inf)
    profit[agent_of, job_of] = jobs.numbers("profit")
    weight[agent_of, job_of] = jobs.numbers("weight")
    reader.finish()
    return Assignment(profit, weight, capacity)
