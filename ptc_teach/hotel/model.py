"""Hotel pricing, as the shared code knows it."""

from ptc_teach.contract.model import Model, Setting
from ptc_teach.hotel.market import Market
from ptc_teach.hotel.plan import PricePlan
from ptc_teach.hotel.reading import load
from ptc_teach.hotel.solving import solve
from ptc_teach.hotel.tables import DEMAND, GROUPS, HOTELS, PRICES, SCENARIOS, SETTINGS

MODEL: Model = Model(
    name="hotel",
    title="Hotel prices",
    tables=(HOTELS, GROUPS, DEMAND, PRICES),
    optional_tables=(SCENARIOS, SETTINGS),
    json_keys=("leader_hotels", "competitor_hotels", "groups", "days", "stage1"),
    instance=Market,
    load=load,
    result=PricePlan,
    solve=solve,
    template=lambda: load(MODEL.examples["seaside"]),
    settings=(Setting("delta", "Largest price change in stage 2 (0: any)", default=0.0),),
    views="ptc_teach.views.hotel",
)
