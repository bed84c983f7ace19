"""Cutting stock, as the shared code knows it."""

from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.cutting.reading import PIECES, STOCK, load
from ptc_teach.classics.stored import as_formulation
from ptc_teach.contract.model import Model
from ptc_teach.contract.solutions import Solution, solve_formulation as solve


class CuttingPlan(Solution):
    """Cutting stock in whole numbers."""


MODEL: Model = Model(
    name="cutting",
    title="Cutting stock",
    tables=(
        PIECES,
        STOCK,
    ),
    instance=CuttingStock,
    load=load,
    result=CuttingPlan,
    solve=solve,
    template=lambda: load(MODEL.examples["joinery"]),
    formulations=(as_formulation(CuttingStock, "Patterns", solve),),
    views="ptc_teach.views.cutting",
)
