"""TV spot scheduling, as the shared code knows it."""

import dataclasses

from ptc_teach.broadcast.by_break import ByBreak
from ptc_teach.broadcast.by_order import ByOrder
from ptc_teach.broadcast.orders import OrderBook
from ptc_teach.broadcast.reading import load
from ptc_teach.broadcast.schedule import Schedule
from ptc_teach.broadcast.solving import solve, solve_decomposition
from ptc_teach.broadcast.tables import BREAKS, ORDERS, SPOTS
from ptc_teach.contract.model import Data, FormulationKind, Model, SavedForm


def _to_data(formulation: ByOrder | ByBreak) -> Data | None:
    """None for a subclass of ``OrderBook``, which may have rules of its own, and for a node."""
    book = formulation.book
    if type(book) is not OrderBook or not formulation.is_root:
        return None
    names = [field.name for field in dataclasses.fields(OrderBook) if not field.kw_only]
    return {"options": {}, "book": {name: vars(book)[name] for name in names}}


def _declared(kind: type[ByOrder] | type[ByBreak], label: str) -> FormulationKind:
    saved_form = SavedForm(_to_data, lambda data: kind(OrderBook(**data["book"])))
    return FormulationKind(
        kind=kind, label=label, of=kind, saved_form=saved_form, solve=solve_decomposition
    )


MODEL: Model = Model(
    name="broadcast",
    title="TV schedule",
    tables=(BREAKS, ORDERS, SPOTS),
    json_keys=("break_max", "spot_length", "spot_breaks", "order_spots", "order_revenue"),
    instance=OrderBook,
    load=load,
    result=Schedule,
    solve=solve,
    template=lambda: load(MODEL.examples["prime-time"]),
    formulations=(_declared(ByOrder, "By order"), _declared(ByBreak, "By break")),
    views="ptc_teach.views.broadcast",
)
