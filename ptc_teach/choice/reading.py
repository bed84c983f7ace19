"""Markets from a JSON file, or from an analyst's tables."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np

from ptc_teach.choice.demand import Demand, Logit, PreferenceLists
from ptc_teach.choice.market import Market
from ptc_teach.choice.tables import class_ranks, from_tables
from ptc_teach.common import bundled
from ptc_teach.common.arrays import Floats, Ints, numbers
from ptc_teach.common.errors import InputError, amount, one_of
from ptc_teach.files.document import Node, distinct, finish, is_document, read_document
from ptc_teach.files.grid import key
from ptc_teach.files.reader import Options, Reader


def load(
    source: bundled.Source,
    *,
    horizon: float | None = None,
    no_purchase: Sequence[float] | None = None,
    variant: str | None = None,
    **options: Unpack[Options],
) -> Market:
    """A market from a JSON file, a workbook, a folder of CSV files, or a bundled name.

    ``options`` are ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Parameters
    ----------
    horizon, no_purchase
        The number of periods, and each segment's weight of buying nothing, in place of the file's.
    variant
        Which of a JSON file's ``variants`` of the segments to take. The default is the first.

    Raises
    ------
    InputError
        With the place and the fix: for an unknown leg or product, a negative weight, or arrival
        rates that add up to more than 1.

    Examples
    --------
    >>> load("mnl_hub_7leg")
    Market: 7 legs, 22 products, 10 segments (logit), 1000 periods
    """
    path = bundled.locate(source, "choice")
    horizon = None if horizon is None else amount("horizon", horizon)
    if is_document(path):
        root = read_document(path, **options)
        market = from_document(root, horizon, no_purchase, variant)
        market.inputs, market.notes = (path.resolve(),), (*market.notes, *finish(root))
    elif variant is not None:
        raise InputError(f"{path.name} holds tables, which have no variants. Leave variant= out.")
    else:
        market = from_tables(Reader.open(path, **options), horizon)
    if no_purchase is not None:
        if not isinstance(market.demand, Logit):
            raise InputError("Preference lists have no no-purchase weights. Leave no_purchase out.")
        market.demand = Logit(market.demand.rates, market.demand.weights, no_purchase)
    return market


def from_document(
    root: Node,
    horizon: float | None = None,
    no_purchase: Sequence[float] | None = None,
    variant: str | None = None,
) -> Market:
    legs = root["legs"].each()
    products = root["products"].each()
    leg_ids = _ids(legs)
    product_ids = _ids(products)
    fares = np.array([product["fare"].number() for product in products])
    consumption = np.zeros((len(legs), len(products)), np.int64)
    for j, product in enumerate(products):
        consumption[_positions(product["legs"], leg_ids, "leg"), j] = 1
    listing = _segments(root, variant)
    segments = listing.each()
    rates = np.array([segment["arrival_rate"].number(most=1) for segment in segments])
    if rates.sum() > 1 + 1e-9:
        what = f"the arrival rates add up to {rates.sum():g}, but a period has at most 1 arrival."
        raise listing.fail(what, "Divide them by a factor, and multiply the horizon by it.")
    lists = [_positions(segment["products"], product_ids, "product") for segment in segments]
    model = root.get("choice_model", "mnl" if "weights" in segments[0] else "preference_lists")
    demand: Demand
    if key(model.value) in ("mnl", "logit"):
        demand = _logit(root, segments, rates, lists, len(products), no_purchase)
    elif key(model.value) == "preference lists":
        steps = [
            [t.number(1) for t in s.get("transition", [1] * len(own)).each(len(own), "product")]
            for s, own in zip(segments, lists, strict=True)
        ]
        demand = PreferenceLists(rates, lists, steps, len(products))
    else:
        raise model.fail(f"there is no model {model.value!r}.", "Use 'mnl' or 'preference_lists'.")
    stated = "horizon" in root
    if horizon is None:
        horizon = (root["horizon"] if stated else _first_case(root, "horizon")).number()
    market = Market(
        [leg["capacity"].count() for leg in legs],
        fares,
        consumption,
        demand,
        horizon,
        classes=_classes(root, products, fares),
        legs=_labels(legs, leg_ids, "leg"),
        products=_labels(products, product_ids, "product"),
        segments=_labels(segments, _ids(segments), "segment"),
    )
    market.notes = (root["caution"].name(),) if "caution" in root else ()
    return market


def _ids(items: list[Node]) -> dict[str, int]:
    ids = distinct([item.get("id", k + 1) for k, item in enumerate(items)])
    return {name: k for k, name in enumerate(ids)}


def _positions(listed: Node, ids: dict[str, int], what: str) -> list[int]:
    nodes = listed.each()
    for node in nodes:
        if node.name() not in ids:
            raise node.fail(
                f"there is no {what} {node.name()}.", f"Use the id of one of the {what}s."
            )
    return [ids[name] for name in distinct(nodes)]


def _labels(items: list[Node], ids: dict[str, int], what: str) -> list[str]:
    """Names, told apart by their ids where they agree."""
    plain = (f"{what} {name}" if name.isdigit() else name for name in ids)
    names = [item.get("name", own).name() for item, own in zip(items, plain, strict=True)]
    seen = Counter(names)
    return [f"{n} ({own})" if seen[n] > 1 else n for n, own in zip(names, ids, strict=True)]


def _segments(root: Node, variant: str | None) -> Node:
    if "variants" not in root:
        if variant is not None:
            raise root.fail("it has no variants.", "Leave variant= out.")
        return root["segments"]
    variants = root["variants"]
    if variant is None and "segments" in root:
        return root["segments"]
    if not isinstance(variants.value, dict) or not variants.value:
        raise variants.fail("it names no variant.", "Give each a name and its segments.")
    one_of("variant", name := variant or next(iter(variants.value)), variants.value)
    return variants[name]["segments"]


def _logit(
    root: Node,
    segments: list[Node],
    rates: Floats,
    lists: list[list[int]],
    products: int,
    no_purchase: Any,
) -> Logit:
    weights = np.zeros((len(segments), products))
    for row, segment, own in zip(weights, segments, lists, strict=True):
        row[own] = segment["weights"].array((len(own), "product"))
    name = "no_purchase_weights"
    by_segment = [segment for segment in segments if "no_purchase_weight" in segment]
    in_one_list = not by_segment and name in root
    if no_purchase is not None:
        return Logit(rates, weights, numbers("no_purchase", no_purchase, 1))
    if by_segment:
        nodes = [segment["no_purchase_weight"] for segment in segments]
    else:
        listed = root[name] if in_one_list else _first_case(root, name, segments[0])
        nodes = listed.each(len(segments), "segment")
    for node in (node for node in nodes if not node.number()):
        raise node.fail("it is 0.", "Give a positive weight, however small.")
    return Logit(rates, weights, [node.number() for node in nodes])


def _first_case(root: Node, name: str, owner: Node | None = None) -> Node:
    """A file of experiments may state a setting only in each of its results."""
    for title, cases in list(root.value.items()):
        first = cases[0] if title.startswith("results") and isinstance(cases, list) and cases else 0
        if isinstance(first, dict) and name in first:
            node = root[title].each()[0][name]
            option = name.removesuffix("_weights")
            note = f"{root.file} has no '{name}' of its own, so {node.path} was taken."
            root.notes.append(f"{note} Pass {option}= for another.")
            return node
    return owner["no_purchase_weight"] if owner else root[name]


def _classes(root: Node, products: list[Node], fares: Floats) -> Ints | None:
    classed = sum("fare_class" in product for product in products)
    if 0 < classed < len(products):
        root.notes.append(f"{root.file}: 'fare_class' is left out, as not every product has one.")
    if classed < len(products):
        return None
    return class_ranks([product["fare_class"].name() for product in products], fares)
