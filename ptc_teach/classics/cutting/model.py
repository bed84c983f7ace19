"""Cutting stock, as the shared code knows it."""

from ptc_teach.classics.cutting.benchmarks import recognises
from ptc_teach.classics.cutting.cut_list import CutList
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.cutting.mixed_stock import MixedStock
from ptc_teach.classics.cutting.plan import CuttingPlan
from ptc_teach.classics.cutting.reading import PIECES, STOCK, load
from ptc_teach.classics.cutting.solving import solve
from ptc_teach.classics.stored import as_formulation
from ptc_teach.contract.model import Model, Setting

MODEL: Model = Model(
    name="cutting",
    title="Cutting stock",
    tables=(PIECES, STOCK),
    recognises=recognises,
    instance=CutList,
    load=load,
    result=CuttingPlan,
    solve=solve,
    template=lambda: load(MODEL.examples["joinery"]),
    settings=(Setting("kerf", "Kerf (saw width)", default=0.0),),
    formulations=(
        as_formulation(CuttingStock, "Patterns", solve),
        as_formulation(MixedStock, "Patterns by stock", solve),
    ),
    views="ptc_teach.views.cutting",
)
