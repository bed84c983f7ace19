"""Customer choice, as the shared code knows it."""

from ptc_teach.choice import stored
from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.market import Market
from ptc_teach.choice.plans import ChoicePlan
from ptc_teach.choice.reading import load
from ptc_teach.choice.solving import solve, solve_cdlp
from ptc_teach.choice.tables import PREFERENCES, PRODUCTS, SEGMENTS, SETTINGS
from ptc_teach.contract.model import FormulationKind, Model, SavedForm, Setting
from ptc_teach.revenue.reading import LEGS

MODEL: Model = Model(
    name="choice",
    title="Offers to customers who choose",
    tables=(LEGS, PRODUCTS, SEGMENTS, PREFERENCES),
    optional_tables=(SETTINGS,),
    json_keys=("legs", "products", "segments", "variants"),
    instance=Market,
    load=load,
    result=ChoicePlan,
    solve=solve,
    template=lambda: load(MODEL.examples["east-coast"]),
    settings=(Setting("demand_factor", "Demand factor", default=1.0, most=100),),
    formulations=(
        FormulationKind(
            kind=CDLP,
            label="CDLP",
            of=CDLP,
            saved_form=SavedForm(stored.to_data, stored.from_data),
            solve=solve_cdlp,
        ),
    ),
    views="ptc_teach.views.choice",
)
