"""Generalized assignment, as the shared code knows it."""

from ptc_teach.classics.assignment.allocation import Allocation
from ptc_teach.classics.assignment.benchmarks import recognises
from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.assignment.reading import AGENTS, JOBS, load
from ptc_teach.classics.assignment.solving import solve
from ptc_teach.classics.stored import as_formulation
from ptc_teach.contract.model import Model

MODEL: Model = Model(
    name="assignment",
    title="Jobs for agents",
    tables=(AGENTS, JOBS),
    recognises=recognises,
    instance=Assignment,
    load=load,
    result=Allocation,
    solve=solve,
    template=lambda: load(MODEL.examples["workshop"]),
    formulations=(as_formulation(Assignment, "Loads", solve),),
    views="ptc_teach.views.assignment",
)
