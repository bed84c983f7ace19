"""Crew pairing, as the shared code knows it."""

from ptc_teach.classics.crew.formulation import CrewPairing
from ptc_teach.classics.crew.reading import SETTINGS, load
from ptc_teach.classics.crew.roster import Roster
from ptc_teach.classics.crew.solving import solve
from ptc_teach.classics.crew.timetable import FLIGHTS
from ptc_teach.classics.stored import as_formulation
from ptc_teach.contract.model import Model, Setting

MODEL: Model = Model(
    name="crew",
    title="Crew pairing",
    tables=(FLIGHTS,),
    optional_tables=(SETTINGS,),
    instance=CrewPairing,
    load=load,
    result=Roster,
    solve=solve,
    template=lambda: load(MODEL.examples["islands"]),
    settings=(
        Setting("duty", "Longest duty (min)", default=600),
        Setting("flying", "Most flying (min)", default=400),
        Setting("connection", "Shortest connection (min)", default=30),
    ),
    formulations=(as_formulation(CrewPairing, "Pairings", solve),),
    views="ptc_teach.views.crew",
)
