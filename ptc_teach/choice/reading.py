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

    Parameters
    ----------
    source
        The path or the name. A file of your own wins over a bundled name.
    horizon, no_purchase
        The number of periods, and each segment's weight of buying nothing, in place of the file's.
    variant
        Which of a JSON file's ``variants`` of the segments to take. The default is the first.
    **options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Returns
    -------
    Market
        Its ``notes`` say what was left out or needed a judgement.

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
        market.inputs = (path.resolve(),)
        market.notes = (*market.notes, *finish(root))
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
    """The market in a JSON file. The other arguments are those of ``load``."""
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
        transitions = list(map(_transitions, segments, lists))
        demand = PreferenceLists(rates, lists, transitions, len(products))
    else:
        raise model.fail(f"there is no model {model.value!r}.", "Use 'mnl' or 'preference_lists'.")
    if horizon is None:
        stated = root["horizon"] if "horizon" in root else _first_case(root, "horizon")
        horizon = stated.number()
    else:
        root.overridden("horizon")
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
    names = {}
    for item, own_id in zip(items, ids, strict=True):
        default = f"{what} {own_id}" if own_id.isdigit() else own_id
        names[own_id] = item.get("name", default).name()
    uses = Counter(names.values())
    return [name if uses[name] == 1 else f"{name} ({own_id})" for own_id, name in names.items()]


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
    name = variant or next(iter(variants.value))
    one_of("variant", name, variants.value)
    return variants[name]["segments"]


def _transitions(segment: Node, products: list[int]) -> list[float]:
    given = segment.get("transition", [1] * len(products))
    return [chance.number(most=1) for chance in given.each(len(products), "product")]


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
    if no_purchase is not None:
        root.overridden("no_purchase_weights")
        for segment in segments:
            segment.overridden("no_purchase_weight")
        return Logit(rates, weights, numbers("no_purchase", no_purchase, 1))
    nodes = _no_purchase_weights(root, segments)
    for node in nodes:
        if not node.number():
            raise node.fail("it is 0.", "Give a positive weight, however small.")
    return Logit(rates, weights, [node.number() for node in nodes])


def _no_purchase_weights(root: Node, segments: list[Node]) -> list[Node]:
    """They stand with each segment, or else in one list."""
    if any("no_purchase_weight" in segment for segment in segments):
        return [segment["no_purchase_weight"] for segment in segments]
    name = "no_purchase_weights"
    listed = root[name] if name in root else _first_case(root, name, segments[0])
    return listed.each(len(segments), "segment")


def _first_case(root: Node, name: str, owner: Node | None = None) -> Node:
    """A file of experiments may state a setting only in each of its results."""
    for title, cases in list(root.value.items()):
        is_results = title.startswith("results") and isinstance(cases, list)
        if is_results and cases and isinstance(cases[0], dict) and name in cases[0]:
            node = root[title].each()[0][name]
            option = name.removesuffix("_weights")
            note = f"{root.file} has no '{name}' of its own, so {node.path} was taken."
            root.notes.append(f"{note} Pass {option}= for another.")
            return node
    return owner["no_purchase_weight"] if owner else root[name]  # raises: it is missing


def _classes(root: Node, products: list[Node], fares: Floats) -> Ints | None:
    classed = sum("fare_class" in product for product in products)
    if 0 < classed < len(products):
        root.notes.append(f"{root.file}: 'fare_class' is left out, as not every product has one.")
    if classed < len(products):
        return None
    return class_ranks([product["fare_class"].name() for product in products], fares)
