"""Small formulations that know nothing of tours."""

import itertools

import numpy as np

from ptc_teach import Column, Row


class Listed:
    """An LP whose columns are all known. Pricing looks through them."""

    def __init__(self, sense, costs, matrix, senses, rhs):
        self.sense, self.senses, self.rhs = sense, senses, rhs
        self.columns = [Column.of(c, a) for c, a in zip(costs, np.transpose(matrix), strict=True)]

    def rows(self):
        return [
            Row(f"r{i}", s, b) for i, (s, b) in enumerate(zip(self.senses, self.rhs, strict=True))
        ]

    def initial_columns(self):
        return []

    def price(self, duals):
        best = max if self.sense == "max" else min
        return [best(self.columns, key=lambda column: column.priced(duals).reduced_cost)]

    def bound(self, duals, candidates):
        return None


def textbook(scale=1):
    return Listed("max", [scale, scale], [[1, 2], [2, 1]], ["<=", "<="], [21, 24])


def rolls(widths, demands, roll):
    ranges = [range(roll // width + 1) for width in widths]
    patterns = [p for p in itertools.product(*ranges) if 0 < np.dot(p, widths) <= roll]
    return Listed("min", [1] * len(patterns), np.transpose(patterns), [">="] * len(widths), demands)
