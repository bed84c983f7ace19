"""Hotel markets from a JSON file, or from an analyst's tables."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from ptc_teach.common import bundled
from ptc_teach.files.document import Node, distinct, finish, is_document, read_document
from ptc_teach.files.reader import Options, Reader
from ptc_teach.hotel.market import FIRST, Block, Market
from ptc_teach.hotel.tables import MOST, from_tables


def load(source: bundled.Source, **options: Unpack[Options]) -> Market:
    """A market from a JSON file, a workbook, a folder of CSV files, or a bundled name.

    ``options`` are ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Raises
    ------
    InputError
        With the place and the fix; also if the competitors cannot house all demand, for the
        chain's revenue is then unbounded.
    """
    path = bundled.locate(source, "hotel")
    if not is_document(path):
        return from_tables(Reader.open(path, **options))
    root = read_document(path, **options)
    market = _from_document(root.get("data", root.value))
    return replace(market, inputs=(path.resolve(),), notes=finish(root))


def _from_document(root: Node) -> Market:
    ours = root["leader_hotels"].each()
    theirs = root["competitor_hotels"].each()
    groups = root["groups"].each()
    days = root["days"].whole(1, MOST)
    stay = root.get("max_length_of_stay", 1).whole(1, days)
    demand_shape = (days, "day"), (len(groups), "group"), (stay, "length of stay")
    their_qualities = root["competitor_qualities"].whole(1, MOST)
    price_shape = (len(theirs), "competitor"), (their_qualities, "quality"), (days, "day")

    def block(name: str, probability: float, node: Node) -> Block:
        demand, prices = (
            (node if key in node else root["stage1"])[key] for key in ("demand", "competitor_price")
        )
        return Block(name, probability, demand.array(*demand_shape), prices.array(*price_shape))

    listed = root.get("scenarios", []).each(least=0)
    scenarios = tuple(
        block(name, node["probability"].number(most=1), node)
        for name, node in zip(_names(listed, "scenario "), listed, strict=True)
    )
    if scenarios and abs((total := sum(s.probability for s in scenarios)) - 1) > 1e-6:
        raise root["scenarios"].fail(f"the probabilities add up to {total:g}.", "Make that 1.")
    named = [
        n.get("name", f"{side}{k + 1}")
        for side, own in (("A", ours), ("B", theirs))
        for k, n in enumerate(own)
    ]
    return Market(
        hotels=distinct(named),
        distance=np.array([node["distance"].number() for node in ours + theirs]),
        capacity=np.array([node["capacity"].count() for node in ours + theirs]),
        chain=len(ours),
        qualities=root["leader_qualities"].whole(1, MOST),
        groups=_names(groups, "G"),
        alpha=np.array([node["alpha"].number() for node in groups]),
        beta=np.array([node["beta"].number() for node in groups]),
        first=block(FIRST, 1.0, root["stage1"]),
        scenarios=scenarios,
        discount_factor=root.get("discount_factor", 1).number(),
    )


def _names(nodes: list[Node], prefix: str) -> list[str]:
    return distinct([node.get("name", f"{prefix}{k + 1}") for k, node in enumerate(nodes)])
