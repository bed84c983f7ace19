"""Assignment, as the shared code knows it."""

from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.assignment.reading import AGENTS, JOBS, load
from ptc_teach.classics.stored import as_formulation
from ptc_teach.contract.model import Model
from ptc_teach.contract.solutions import Solution, solve_formulation as solve


class Allocation(Solution):
    """Assignment in whole numbers."""


MODEL: Model = Model(
    name="assignment",
    title="Assignment",
    tables=(
        AGENTS,
        JOBS,
    ),
    instance=Assignment,
    load=load,
    result=Allocation,
    solve=solve,
    template=lambda: load(MODEL.examples["workshop"]),
    formulations=(as_formulation(Assignment, "Loads", solve),),
    views="ptc_teach.views.assignment",
)
