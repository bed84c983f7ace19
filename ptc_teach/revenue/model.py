"""Capacity control on a network, as the shared code knows it."""

from ptc_teach.contract.model import Model, Setting
from ptc_teach.revenue.controls import Controls
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.reading import load
from ptc_teach.revenue.solving import solve
from ptc_teach.revenue.tables import CURVES, LEGS, PRODUCTS
from ptc_teach.revenue.topaloglu import is_topaloglu

MODEL: Model = Model(
    name="revenue",
    title="Booking limits and bid prices",
    tables=(LEGS, PRODUCTS),
    optional_tables=(CURVES,),
    recognises=is_topaloglu,
    instance=Network,
    load=load,
    result=Controls,
    solve=solve,
    template=lambda: load(MODEL.examples["airline"]),
    settings=(Setting("demand_factor", "Demand factor", default=1.0, most=100),),
    views="ptc_teach.views.revenue",
)
