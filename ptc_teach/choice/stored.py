"""The CDLP as plain data, and back, so that a saved run can go on."""

from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.demand import Logit, PreferenceLists
from ptc_teach.choice.market import Market
from ptc_teach.contract.model import Data


def to_data(cdlp: CDLP) -> Data | None:
    """None if the market or its demand is of a subclass, which may have rules of its own."""
    market = cdlp.market
    demand = _demand_data(market)
    if type(market) is not Market or demand is None:
        return None
    plain = {
        "capacity": market.capacity.tolist(),
        "fares": market.fares.tolist(),
        "consumption": market.consumption.tolist(),
        "classes": market.classes.tolist(),
        "horizon": market.horizon,
        "legs": market.legs,
        "products": market.products,
        "segments": market.segments,
        "demand": demand,
    }
    return {"options": cdlp.arguments, "market": plain}


def from_data(data: Data) -> CDLP:
    plain = data["market"]["demand"]
    demand = Logit(**plain) if "weights" in plain else PreferenceLists(**plain)
    market = Market(**data["market"] | {"demand": demand})
    return CDLP(market, **data["options"])


def _demand_data(market: Market) -> Data | None:
    demand = market.demand
    if type(demand) is Logit:
        return {
            "rates": demand.rates.tolist(),
            "weights": demand.weights.tolist(),
            "no_purchase": demand.no_purchase.tolist(),
        }
    if type(demand) is PreferenceLists:
        lists = [demand.list_of(segment) for segment in range(len(demand.rates))]
        padded = zip(demand.transitions.tolist(), lists, strict=True)
        return {
            "rates": demand.rates.tolist(),
            "lists": lists,
            "transitions": [chances[: len(products)] for chances, products in padded],
            "products": demand.products,
        }
    return None
