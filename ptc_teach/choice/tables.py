"""A market's tables, as an analyst keeps them."""

import math
from collections.abc import Sequence

import numpy as np

from ptc_teach.choice.demand import Demand, Logit, PreferenceLists
from ptc_teach.choice.market import Market
from ptc_teach.common.arrays import Floats, Ints
from ptc_teach.files.grid import filled, key
from ptc_teach.files.quantities import plain_numbers
from ptc_teach.files.reader import Reader, Schema
from ptc_teach.files.table import UNNAMED, Table
from ptc_teach.revenue.reading import LEGS, NATURAL

PRODUCTS = Schema(
    "products",
    {"product": ["name"], "fare": ["price"], "legs": ["route"], "class": ["fare class"]},
    optional=["class"],
    natural=NATURAL | {"class": "booking class, price class, class rank, rbd"},
)
SEGMENTS = Schema(
    "segments",
    {
        "segment": ["name"],
        "arrival_rate": ["rate"],
        "customers": ["demand"],
        "no_purchase": ["no purchase weight"],
    },
    optional=["arrival_rate", "customers", "no_purchase"],
    titles=["customer segments", "market segments"],
    natural={
        "segment": "customer segment, market segment, customer type",
        "arrival_rate": "arrival probability, arrival chance, arrivals per period, lambda, λ",
        "customers": "size, arrivals, requests, passengers, total customers, total demand",
        "no_purchase": "no buy, no buy weight, non purchase, non purchase weight, outside option, "
        "outside option weight, outside weight, no purchase preference, no purchase preference "
        "weight, no purchase attraction, weight of no purchase, buy nothing, v0",
    },
)
PREFERENCES = Schema(
    "preferences",
    {"segment": [], "product": [], "weight": [], "transition": [], "rank": []},
    optional=["weight", "transition", "rank"],
    natural={
        "segment": "customer segment, market segment, customer type",
        "product": NATURAL["product"],
        "weight": "preference weight, choice weight, logit weight, mnl weight, product weight, "
        "purchase weight, attraction, attractiveness, attraction value, attraction weight",
        "transition": "transition probability, transition prob, transition chance, "
        "transition rate, buy up, buy up probability, switch probability, chance of moving on",
        "rank": "ranking, order, position, priority, preference rank, preference order",
    },
)
SETTINGS = Schema(
    "settings",
    {"horizon": ["periods"]},
    natural={"horizon": "time horizon, booking horizon"},
    settings=True,
)


def from_tables(reader: Reader, horizon: float | None) -> Market:
    """The market in a workbook or folder. All mistakes are gathered, and raised together."""
    legs, products, segments, preferences = reader.filled(LEGS, PRODUCTS, SEGMENTS, PREFERENCES)
    settings = reader.table(SETTINGS, required=False)
    if settings and horizon is None:
        horizon = float(settings.numbers("horizon", counts=True)[0])
    leg_names = legs.names("leg")
    capacity = legs.numbers("capacity", counts=True)
    product_names = products.names("product")
    fares = products.numbers("fare", price=True)
    segment_names = segments.names("segment")
    consumption = _consumption(products, leg_names)
    class_labels = products.texts("class") if any(products.optional("class")) else None
    rates, horizon = _rates(segments, horizon)
    is_logit = "weight" in preferences.cells
    if is_logit:
        weight_in_row, no_purchase = _weights(preferences, segments)
    else:
        transition_in_row = _transitions(preferences, segments)
    rows = _rows(preferences, segments, segment_names, product_names)
    reader.finish()
    demand: Demand
    if is_logit:
        weights = np.zeros((len(segment_names), len(product_names)))
        for segment, row_of in enumerate(rows):
            weights[segment, list(row_of)] = weight_in_row[list(row_of.values())]
        demand = Logit(rates, weights, no_purchase)
    else:
        transition_in_row = np.nan_to_num(transition_in_row, nan=1)  # a blank: everybody goes on
        lists = [list(row_of) for row_of in rows]
        transitions = [transition_in_row[list(row_of.values())] for row_of in rows]
        demand = PreferenceLists(rates, lists, transitions, len(product_names))
    market = Market(
        capacity,
        fares,
        consumption,
        demand,
        horizon,
        classes=class_ranks(class_labels, fares) if class_labels else None,
        legs=leg_names,
        products=product_names,
        segments=segment_names,
    )
    market.inputs = tuple(reader.paths)
    market.notes = tuple(reader.notes)
    return market


def _consumption(products: Table, legs: list[str]) -> Ints:
    consumption = np.zeros((len(legs), len(products)), np.int64)
    routes = products.lists("legs", products.texts("legs", legs), legs, "leg", "+,;\n")
    for j, route in enumerate(routes):
        used = [leg for _, leg in route]
        if len(set(used)) < len(used):
            products.complain(j, "legs", "it names a leg twice.", "A product takes one seat a leg.")
        consumption[used, j] = 1
    return consumption


def _weights(preferences: Table, segments: Table) -> tuple[Floats, Floats]:
    """For the logit model: each row's weight, and each segment's weight of buying nothing."""
    preferences.ignore("transition")
    preferences.ignore("rank")
    if "no_purchase" not in segments.cells:
        segments.complain(None, "no_purchase", "weights need this column.", "Add it.")
    no_purchase = segments.numbers("no_purchase", share=True)
    for k in np.flatnonzero(no_purchase == 0).tolist():
        segments.complain(k, "no_purchase", "it is 0.", "Give a positive weight, however small.")
    return preferences.numbers("weight", share=True), no_purchase


def _transitions(preferences: Table, segments: Table) -> Floats:
    """For preference lists: the chance that a customer goes on to each row's product."""
    if filled(segments.cells.get("no_purchase", ())) and "transition" not in preferences.cells:
        for header, cells in preferences.unread():
            is_an_index = key(header) == "id" or key(header).startswith(UNNAMED)
            if not is_an_index and any(plain_numbers(cells)):
                what = "the segments have no-purchase weights, but no column here is the weight."
                fix = f"Rename this to 'weight', or leave it out with columns={{{header!r}: None}}."
                preferences.complain(None, header, what, fix)
    segments.ignore("no_purchase")
    chances = preferences.numbers("transition", required=False, share=True)
    for k in np.flatnonzero(chances > 1).tolist():
        preferences.complain(k, "transition", "it is above 1.", "Give a chance from 0 to 1.")
    return chances


def _rates(segments: Table, horizon: float | None) -> tuple[Floats, float]:
    """From arrival rates and a horizon, or from the customers expected in all."""
    if "customers" in segments.guessed and "arrival_rate" in segments.cells:
        segments.ignore("customers")
    column = "customers" if "customers" in segments.cells else "arrival_rate"
    if column == "customers":
        segments.ignore("arrival_rate")
        customers = segments.numbers(column, counts=True)
        horizon = horizon or max(1, math.ceil(2 * np.nansum(customers)))
        rates = customers / horizon
    else:
        rates = segments.numbers(column, share=True)
        if column not in segments.cells:
            segments.complain(None, column, "this column is missing.", "Add it, or 'customers'.")
        elif horizon is None:
            fix = "Add a table 'settings' with a column 'horizon', or pass horizon=."
            segments.complain(None, column, "rates need a number of periods.", fix)
    total = np.nansum(rates)
    if total > 1 + 1e-9:
        what = f"the arrival rates add up to {total:g}, but a period has at most 1 arrival."
        segments.complain(int(np.nanargmax(rates)), column, what, "Use more, shorter periods.")
    return rates, horizon or 0.0


def _rows(
    preferences: Table, segments: Table, segment_names: list[str], product_names: list[str]
) -> list[dict[int, int]]:
    """For each segment, the row of each of its products: by rank, or in the table's order."""
    rows: list[dict[int, int]] = [{} for _ in segment_names]
    segment_of = preferences.among("segment", segment_names)  # -1 for an unknown name
    product_of = preferences.among("product", product_names)
    ranks = preferences.numbers("rank", required=False)
    for row in np.argsort(ranks, kind="stable").tolist():  # rows with no rank come last
        segment = segment_of[row]
        product = product_of[row]
        if segment < 0:
            continue
        if product >= 0 and product in rows[segment]:
            preferences.complain(row, "product", "this segment lists it twice.", "Delete one row.")
        rows[segment].setdefault(product, row)
    for segment, row_of in enumerate(rows):
        if not row_of:
            fix = "Add some, or delete the row."
            segments.complain(segment, "segment", "it has no preferences.", fix)
    return rows


def class_ranks(labels: Sequence[str], fares: Floats) -> Ints:
    """Classes from 0 for the highest: by their numbers, or if they have names by their mean fare.

    >>> class_ranks(["L", "H", "L"], np.array([4.0, 8, 5])).tolist()
    [1, 0, 1]
    """
    if all(label.isdecimal() for label in labels):
        order = sorted(set(labels), key=int)
    else:
        mean_fare = {label: fares[np.array(labels) == label].mean() for label in set(labels)}
        order = sorted(mean_fare, key=lambda label: (-mean_fare[label], label))
    return np.array([order.index(label) for label in labels])
