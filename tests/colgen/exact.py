"""The simplex method in fractions: an oracle that has no tolerance."""

from fractions import Fraction


def solve_exactly(sense, costs, matrix, senses, rhs):
    """The status, and the optimum or None. Two phases, with Bland's rule."""
    rows, real = len(rhs), len(costs) + len(rhs)
    tableau = []
    for i in range(rows):
        slack = {"<=": 1, ">=": -1, "=": 0}[senses[i]]
        flip = -1 if rhs[i] < 0 else 1
        line = [flip * Fraction(float(a)) for a in matrix[i]]
        line += [Fraction(flip * slack * (k == i)) for k in range(rows)]
        line += [Fraction(k == i) for k in range(rows)]
        tableau.append([*line, flip * Fraction(float(rhs[i]))])
    basis = list(range(real, real + rows))

    def pivot(i, j):
        tableau[i] = [a / tableau[i][j] for a in tableau[i]]
        for k, line in enumerate(tableau):
            if k != i:
                tableau[k] = [a - line[j] * b for a, b in zip(line, tableau[i], strict=True)]
        basis[i] = j

    def maximise(gains):
        def worth(j):
            return sum(gains[basis[i]] * tableau[i][j] for i in range(rows))

        while (j := next((j for j in range(real) if gains[j] > worth(j)), None)) is not None:
            ratios = [(x[-1] / x[j], basis[i], i) for i, x in enumerate(tableau) if x[j] > 0]
            if not ratios:
                return None
            pivot(min(ratios)[2], j)
        return worth(-1)

    if maximise([0] * real + [-1] * rows) < 0:
        return "infeasible", None
    for i in range(rows):
        j = next((j for j in range(real) if tableau[i][j]), None)
        if basis[i] >= real and j is not None:
            pivot(i, j)
    sign = 1 if sense == "max" else -1
    best = maximise([sign * Fraction(float(cost)) for cost in costs] + [0] * 2 * rows)
    return ("unbounded", None) if best is None else ("optimal", float(sign * best))
