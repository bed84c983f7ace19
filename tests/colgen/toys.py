"""Small formulations that know nothing of tours."""

import copy
import itertools
import math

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


class Whole(Listed):
    """The same in whole numbers. A decision is a row that bounds one variable."""

    def __init__(self, *program):
        super().__init__(*program)
        self.columns = [column._replace(data=j) for j, column in enumerate(self.columns)]

    def totals(self, step):
        return {step.columns[q].data: step.values[q] for q in step.in_use}

    def branch(self, step):
        for j, x in self.totals(step).items():
            if abs(x - round(x)) > 1e-6:
                return [self.decided(j, "<=", math.floor(x)), self.decided(j, ">=", math.ceil(x))]
        return []

    def decided(self, j, sense, limit):
        child, column = copy.copy(self), self.columns[j]
        child.senses, child.rhs = [*self.senses, sense], [*self.rhs, limit]
        child.columns = self.columns.copy()
        child.columns[j] = column._replace(entries=(*column.entries, (len(self.rhs), 1.0)))
        return f"x{j} {sense} {limit}", child

    def whole(self, step):
        return tuple((self.columns[j], round(x)) for j, x in self.totals(step).items())

    def adopt(self, column):
        return self.columns[column.data]


def textbook(scale=1):
    return Listed("max", [scale, scale], [[1, 2], [2, 1]], ["<=", "<="], [21, 24])


def rolls(widths, demands, roll):
    ranges = [range(roll // width + 1) for width in widths]
    patterns = [p for p in itertools.product(*ranges) if 0 < np.dot(p, widths) <= roll]
    return Listed("min", [1] * len(patterns), np.transpose(patterns), [">="] * len(widths), demands)
