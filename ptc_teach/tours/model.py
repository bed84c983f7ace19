"""Package tours, as the shared code knows them."""

from ptc_teach.contract.model import FormulationKind, Model, Setting
from ptc_teach.tours.bmp import BMP
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.loading import load
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.solving import solve, solve_own_formulation
from ptc_teach.tours.stored import saved_form
from ptc_teach.tours.tables import EVENTS, PACKAGES, SCENARIOS, SEGMENTS

MODEL: Model = Model(
    name="tours",
    title="Package tours",
    tables=(EVENTS, PACKAGES),
    optional_tables=(SEGMENTS, SCENARIOS),
    instance=Instance,
    load=load,
    result=Plan,
    solve=solve,
    template=lambda: load(MODEL.examples["lakeland"]),
    settings=(
        Setting("group_size", "Group size", default=1, least=1, most=10**6),
        Setting("inconvenience_cost", "Inconvenience cost", default=0.0),
    ),
    formulations=(
        FormulationKind(
            kind=IMP,
            label="IMP",
            of=IMP,
            saved_form=saved_form(IMP),
            solve=solve_own_formulation,
        ),
        FormulationKind(
            kind=BMP,
            label="BMP",
            of=lambda region: BMP(region) if region.segments is None else None,
            saved_form=saved_form(BMP),
            solve=solve_own_formulation,
        ),
    ),
    views="ptc_teach.views.tours",
)
