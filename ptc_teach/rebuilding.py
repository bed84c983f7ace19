"""The bundled models as plain data, and back, so that a saved run can go on."""

import dataclasses
import inspect
import warnings
from typing import Any

import pandas as pd

from ptc_teach import choice
from ptc_teach.broadcast import ByBreak, ByOrder, OrderBook
from ptc_teach.classics import Assignment, CrewPairing, CuttingStock
from ptc_teach.colgen.protocol import Formulation, is_exact
from ptc_teach.errors import InputWarning
from ptc_teach.tours import BMP, IMP, Instance

KINDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (IMP, BMP, Assignment, CrewPairing, CuttingStock, choice.CDLP, ByOrder, ByBreak)
}


def described(model: Any) -> dict[str, Any] | None:
    """What rebuilds a bundled model. A subclass is the user's own, and may price differently."""
    if type(model) not in KINDS.values() or _was_changed(model):
        return None
    kind = {"kind": type(model).__name__}
    if isinstance(model, IMP | BMP):
        region = model.rules.region
        tables = {name: table.to_dict("list") for name, table in region.tables.items()}
        return kind | {"options": model.options, "name": region.name, "tables": tables}
    if isinstance(model, ByOrder | ByBreak):
        names = [field.name for field in dataclasses.fields(OrderBook) if not field.kw_only]
        return kind | {"options": {}, "book": {name: getattr(model.book, name) for name in names}}
    if isinstance(model, choice.CDLP):
        return kind | {"options": model.arguments, "market": _market(model.market)}
    return kind | {"options": model.arguments} if model.arguments else None


def _was_changed(model: Any) -> bool:
    """Whether a method was assigned to it, or it holds a subclass of a bundled class."""
    kind = type(model)
    if any(inspect.isfunction(getattr(kind, name, None)) for name in vars(model)):
        return True
    if isinstance(model, choice.CDLP):
        plain_demand = type(model.market.demand) in (choice.Logit, choice.PreferenceLists)
        return type(model.market) is not choice.Market or not plain_demand
    if isinstance(model, ByOrder | ByBreak) and type(model.book) is not OrderBook:
        return True
    return not is_exact(model)


def _market(market: choice.Market) -> dict[str, Any]:
    demand = market.demand
    plain: dict[str, Any] = {"rates": demand.rates.tolist()}
    if isinstance(demand, choice.Logit):
        plain |= {"weights": demand.weights.tolist(), "no_purchase": demand.no_purchase.tolist()}
    elif isinstance(demand, choice.PreferenceLists):
        for name, table in (("lists", demand.listed), ("transitions", demand.transitions)):
            plain[name] = [
                row[own].tolist() for row, own in zip(table, demand.listed >= 0, strict=True)
            ]
        plain["products"] = demand.products
    arrays = {
        name: getattr(market, name).tolist()
        for name in ("capacity", "fares", "consumption", "classes")
    }
    others = {name: getattr(market, name) for name in ("horizon", "legs", "products", "segments")}
    return arrays | others | {"demand": plain}


def rebuilt(saved: dict[str, Any]) -> Formulation:
    instance: list[object] = []
    if "tables" in saved:
        tables = {name: pd.DataFrame(table) for name, table in saved["tables"].items()}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            instance = [Instance(**tables, name=saved["name"])]
    elif "book" in saved:
        instance = [OrderBook(**saved["book"])]
    elif "market" in saved:
        plain = saved["market"]["demand"]
        demand = choice.Logit(**plain) if "weights" in plain else choice.PreferenceLists(**plain)
        instance = [choice.Market(**saved["market"] | {"demand": demand})]
    model: Formulation = KINDS[saved["kind"]](*instance, **saved["options"])
    return model
