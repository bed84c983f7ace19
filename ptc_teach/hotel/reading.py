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
    """Read a hotel market.

    Parameters
    ----------
    source
        A workbook or a folder of CSV files with the tables ``hotels``, ``groups``, ``demand`` and
        ``prices``; a JSON file; or a bundled name.
    **options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Returns
    -------
    Market
        Its ``notes`` say what was left out or needed a judgement.

    Raises
    ------
    InputError
        With the place and the fix; also if the competitors cannot house all demand, for the
        chain's revenue is then unbounded.

    Examples
    --------
    >>> load("seaside")
    Hotel market: 2 of 4 hotels are the chain's; qualities 2, groups 3, days 2, scenarios 2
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
        """What a scenario leaves out is as in stage 1."""
        demand = node["demand"] if "demand" in node else root["stage1"]["demand"]
        priced = node if "competitor_price" in node else root["stage1"]
        prices = priced["competitor_price"]
        return Block(name, probability, demand.array(*demand_shape), prices.array(*price_shape))

    listed = root.get("scenarios", []).each(least=0)
    scenarios = tuple(
        block(name, node["probability"].number(most=1), node)
        for name, node in zip(distinct(_names(listed, "scenario ")), listed, strict=True)
    )
    total = sum(scenario.probability for scenario in scenarios)
    if scenarios and abs(total - 1) > 1e-6:
        raise root["scenarios"].fail(f"the probabilities add up to {total:g}.", "Make that 1.")
    return Market(
        hotels=distinct(_names(ours, "A") + _names(theirs, "B")),
        distance=np.array([node["distance"].number() for node in ours + theirs]),
        capacity=np.array([node["capacity"].count() for node in ours + theirs]),
        chain=len(ours),
        qualities=root["leader_qualities"].whole(1, MOST),
        groups=distinct(_names(groups, "G")),
        alpha=np.array([node["alpha"].number() for node in groups]),
        beta=np.array([node["beta"].number() for node in groups]),
        first=block(FIRST, 1.0, root["stage1"]),
        scenarios=scenarios,
        discount_factor=root.get("discount_factor", 1).number(),
    )


def _names(nodes: list[Node], prefix: str) -> list[Node]:
    """Whatever has no name is numbered."""
    return [node.get("name", f"{prefix}{k + 1}") for k, node in enumerate(nodes)]
