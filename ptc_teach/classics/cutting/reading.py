"""A cut list from a joiner's tables."""

from typing import Unpack

import pandas as pd

from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.common import bundled
from ptc_teach.files.reader import Options, Reader, Schema

PIECES = Schema("pieces", {"piece": ["name"], "length": ["width"], "quantity": ["demand"]})
STOCK = Schema("stock", {"stock": ["name"], "length": ["width"]})


def load(source: bundled.Source, **options: Unpack[Options]) -> CuttingStock:
    reader = Reader.open(bundled.locate(source, "cutting"), **options)
    pieces, stock = reader.filled(PIECES, STOCK)
    widths = pd.Series(pieces.numbers("length"), pieces.names("piece"))
    demands = pieces.wholes("quantity", 0, 10**12)
    rolls = stock.numbers("length")
    for row in range(1, len(stock)):
        stock.complain(row, "stock", "it is a second stock length.", "Keep one.")
    reader.finish()
    return CuttingStock(widths, demands, rolls[0])
