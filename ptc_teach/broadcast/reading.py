"""Order books from a JSON file, or from an analyst's tables."""

from dataclasses import replace
from typing import Unpack

from ptc_teach.broadcast.orders import LONGEST, OrderBook, numbered
from ptc_teach.broadcast.tables import from_tables
from ptc_teach.common import bundled
from ptc_teach.files.document import Node, finish, is_document, read_document
from ptc_teach.files.reader import Options, Reader


def load(source: bundled.Source, **options: Unpack[Options]) -> OrderBook:
    """Read an order book.

    Parameters
    ----------
    source
        A workbook or a folder of CSV files with the tables ``breaks``, ``orders`` and ``spots``; a
        JSON file; or a bundled name.
    **options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Returns
    -------
    OrderBook
        Its ``notes`` say what was left out or needed a judgement.

    Raises
    ------
    InputError
        With the place and the fix.

    Examples
    --------
    >>> load("prime-time").breaks
    ['19:55', '20:25', '20:55', '21:30', '22:10']
    """
    path = bundled.locate(source, "broadcast")
    if not is_document(path):
        return from_tables(Reader.open(path, **options))
    root = read_document(path, **options)
    book = _from_document(root.get("data", root.value))
    return replace(book, inputs=(path.resolve(),), notes=finish(root))


def _from_document(root: Node) -> OrderBook:
    longest = [node.whole(0, LONGEST) for node in root["break_max"].each()]
    minima = root.get("break_min", [0] * len(longest)).each(len(longest), "break")
    seconds = [node.whole(1, LONGEST) for node in root["spot_length"].each()]
    spot_breaks = root["spot_breaks"].each(len(seconds), "spot")
    allowed = [_positions(node, len(longest), "break") for node in spot_breaks]
    orders = root["order_spots"].each()
    order_of: dict[int, int] = {}
    for o, node in enumerate(orders):
        for s in _positions(node, len(seconds), "spot", least=1):
            if s in order_of:
                raise node.fail(f"spot {s} is in order {order_of[s]} too.", "Keep it in one.")
            order_of[s] = o
    for s in range(len(seconds)):
        if s not in order_of:
            fix = "Add it to one, or remove it."
            raise root["order_spots"].fail(f"spot {s} is in no order.", fix)
    return OrderBook(
        breaks=numbered("break", len(longest)),
        shortest=[node.whole(0, most) for node, most in zip(minima, longest, strict=True)],
        longest=longest,
        orders=numbered("order", len(orders)),
        revenue=root["order_revenue"].array((len(orders), "order")).tolist(),
        spots=numbered("spot", len(seconds)),
        seconds=seconds,
        allowed=allowed,
        order_of=[order_of[s] for s in range(len(seconds))],
        conflicts=[
            _positions(n, len(seconds), "spot") for n in root.get("conflicts", []).each(least=0)
        ],
    )


def _positions(listed: Node, count: int, what: str, least: int = 0) -> list[int]:
    nodes = listed.each(least=least)
    for node in nodes:
        if node.whole() >= count:
            raise node.fail(f"there is no {what} {node.value}.", f"Count from 0 to {count - 1}.")
    return sorted({node.whole() for node in nodes})
