"""The master in the CPLEX LP format."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from ptc_teach.colgen.protocol import Column, Formulation, Row


def lp_text(formulation: Formulation, rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """Rows are numbered, and keep only the letters and digits of their names.

    So no name can be read as a keyword, an operator or a new line.
    """
    terms: list[list[tuple[int, float]]] = [[] for _ in rows]
    for j, column in enumerate(columns):
        for i, coefficient in column.entries:
            terms[i].append((j, coefficient))
    lines = ["Maximize" if formulation.sense == "max" else "Minimize"]
    lines.append(f" objective: {_sum((j, column.cost) for j, column in enumerate(columns))}")
    lines.append("Subject To")
    for i, row in enumerate(rows):
        name = f"r{i + 1}_{_letters_and_digits(str(row.name))[:60]}"
        lines.append(f" {name}: {_sum(terms[i])} {row.sense} {float(row.rhs)!r}")
    if not columns:
        lines += ["Bounds", " x1 = 0"]
    return "\n".join([*lines, "End", ""])


def _letters_and_digits(name: str) -> str:
    without_accents = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub("[^A-Za-z0-9]+", "_", without_accents)


def _sum(terms: Iterable[tuple[int, float]]) -> str:
    parts = [f"{float(a):+.17g} x{j + 1}" for j, a in terms] or ["0 x1"]
    return "\n   ".join(" ".join(parts[k : k + 6]) for k in range(0, len(parts), 6))
