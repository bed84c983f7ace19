"""Crew pairing, as the shared code knows it."""

from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.crew.reading import FLIGHTS, load
from ptc_teach.classics.stored import as_formulation
from ptc_teach.contract.model import Model
from ptc_teach.contract.solutions import Solution, solve_formulation as solve


class Roster(Solution):
    """Crew pairing in whole numbers."""


MODEL: Model = Model(
    name="crew",
    title="Crew pairing",
    tables=(FLIGHTS,),
    instance=CrewPairing,
    load=load,
    result=Roster,
    solve=solve,
    template=lambda: load(MODEL.examples["flights"]),
    formulations=(as_formulation(CrewPairing, "Pairings", solve),),
    views="ptc_teach.views.crew",
)
